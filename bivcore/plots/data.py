"""Figures of the data alone."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from bivcore.data.empirical import Steps, scaled_ttt
from bivcore.data.sample import BOTH, UNKNOWN, Sample
from bivcore.numerics import spread_indices
from bivcore.plots.style import (
    ACCENT,
    COLOURS,
    DASHES,
    GREY,
    MAIN,
    MOST_POINTS,
    axis,
    dots,
    figure,
    line,
    text,
    time_title,
)

MOST_STEPS = 400


def scatter(data: Sample) -> go.Figure:
    """Pairs against each other, or system times by cause. A triangle points the way that the true time lies."""
    rows = data.count.size
    note = f"A random {MOST_POINTS:,} of {rows:,} rows" * (rows > MOST_POINTS)
    shown = data.rows(np.random.default_rng(0).choice(rows, MOST_POINTS, replace=False)) if note else data
    x, y, first = shown.bounds[0], shown.bounds[-1], shown.first
    one, two = map(text, data.names)
    if data.scheme != "paired":
        kinds = ((1, f"{one} first", COLOURS["x"]), (2, f"{two} first", COLOURS["y"]), (BOTH, "Both at once", ACCENT))
        traces = [
            dots(
                x.point[first == k],
                [name] * np.sum(first == k),
                "",
                colour,
                "triangle-right-open" if k == UNKNOWN else "circle",
            )
            for k, name, colour in (*kinds, (UNKNOWN, "Still running", GREY))
        ]
        return figure(traces, axis(time_title(data), rangemode="tozero"), axis(type="category", automargin=True), note)
    seen = x.observed & y.observed
    groups = (
        ("Both failed", x.failed & y.failed & (first != BOTH), MAIN, "circle"),
        ("Tie", first == BOTH, ACCENT, "diamond"),
        (f"{one} still running", seen & ~x.failed & y.failed, COLOURS["x"], "triangle-right-open"),
        (f"{two} still running", seen & x.failed & ~y.failed, COLOURS["y"], "triangle-up-open"),
        ("Both still running", seen & ~x.failed & ~y.failed, GREY, "triangle-ne-open"),
        ("One tested alone", ~seen, GREY, "x"),
    )
    top = max(x.point.max(), y.point.max()) * 1.03
    traces = [line([0, top], [0, top], "", GREY, "dot", 1, hoverinfo="skip")]
    traces += [dots(x.point[at], y.point[at], name, colour, symbol) for name, at, colour, symbol in groups if at.any()]
    return figure(traces, axis(time_title(data, data.names[0])), axis(time_title(data, data.names[1])), note)


def thinning_note(curves: dict[str, Steps]) -> str:
    return f"Steps drawn at {MOST_STEPS} times" * any(steps.time.size > MOST_STEPS for steps in curves.values())


def step_trace(steps: Steps, name: str, target: str, width: float = 2.5, **more: Any) -> dict[str, Any]:
    kept = spread_indices(steps.time.size, MOST_STEPS)
    dash = DASHES[target] if width > 2 else "solid"
    return line(
        np.r_[0, steps.time[kept]],
        np.r_[1, steps.survival[kept]],
        name,
        COLOURS[target],
        dash,
        width,
        shape="hv",
        **more,
    )


def reliability_axis() -> dict[str, Any]:
    return axis("Reliability (share still working)", range=[0, 1.02], tickformat=".0%")


def kaplan_meier_curves(data: Sample, curves: dict[str, Steps]) -> go.Figure:
    traces = [step_trace(steps, text(data.label(target)), target) for target, steps in curves.items()]
    return figure(traces, axis(time_title(data)), reliability_axis(), thinning_note(curves))


def ttt_trace(steps: Steps, name: str, colour: str, **more: Any) -> dict[str, Any]:
    share, area = scaled_ttt(steps)
    kept = spread_indices(share.size, MOST_STEPS)
    return line(share[kept], area[kept], name, colour, **more)


def ttt_figure(traces: list[dict[str, Any]], note: str = "") -> go.Figure:
    diagonal = line([0, 1], [0, 1], "Constant hazard", GREY, "dot", 1.5)
    return figure([diagonal, *traces], axis("Share of the failures"), axis("Share of the total time on test"), note)


def ttt_curves(data: Sample, curves: dict[str, Steps]) -> go.Figure:
    traces = [ttt_trace(steps, text(data.label(t)), COLOURS[t], dash=DASHES[t]) for t, steps in curves.items()]
    return ttt_figure(traces, thinning_note(curves))
