"""Figures of the data alone."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from bivcore.data.empirical import Steps, scaled_ttt, survival_limits
from bivcore.data.sample import BOTH, UNKNOWN, Sample
from bivcore.data.times import MASKED
from bivcore.numerics import spread_indices
from bivcore.plots.style import (
    ACCENT,
    COLOURS,
    DASHES,
    GREY,
    MAIN,
    MOST_POINTS,
    axis,
    curve_name,
    dots,
    figure,
    line,
    shade,
    text,
    time_title,
    wrapped,
)
from bivcore.words import say

MOST_STEPS = 400

MOST_PROFILES = 12  # more lines cannot be told apart


def _times_by_cause(data: Sample, shown: Sample, note: str) -> go.Figure:
    names = [say("{name} [failed|came] first", name=name) for name in data.names]
    names = names if data.shows.causes else [say("[Failures]")]
    kinds: dict[int, tuple[str, str]] = {
        k: (name, COLOURS[t]) for k, (name, t) in enumerate(zip(names, data.own_targets, strict=True), 1)
    }
    kinds |= {
        BOTH: ("Both at once", ACCENT),
        MASKED: (say("Unknown [mode]"), MAIN),
        UNKNOWN: (say("[Still running]"), GREY),
    }
    kinds = {k: kind for k, kind in kinds.items() if np.any(shown.first == k)}
    traces = []
    for row, (k, (_, colour)) in enumerate(kinds.items()):
        times = shown.bounds[0].point[shown.first == k]
        symbol = "triangle-right-open" if k == UNKNOWN else "circle"
        traces.append(dots(times, np.full(times.size, row), "", colour, symbol, hoverinfo="x"))
    labels = [wrapped(name, 18) for name, _ in kinds.values()]
    y = axis(tickvals=list(range(len(kinds))), ticktext=labels, range=[len(kinds) - 0.5, -0.5], zeroline=False)
    margin = {"l": 130, "r": 15, "t": 40, "b": 58}
    return figure(
        traces, axis(time_title(data), rangemode="tozero"), y, note, margin=margin, height=160 + 60 * len(kinds)
    )


def scatter(data: Sample) -> go.Figure:
    """Pairs against each other, or system times by cause. A triangle points the way that the true time lies."""
    rows = data.count.size
    note = f"A random {MOST_POINTS:,} of {rows:,} rows" if rows > MOST_POINTS else ""
    shown = data.rows(np.random.default_rng(0).choice(rows, MOST_POINTS, replace=False)) if note else data
    x, y, first = shown.bounds[0], shown.bounds[-1], shown.first
    if not data.shows.waits:
        return _times_by_cause(data, shown, note)
    one, two = map(text, data.names)
    seen = x.observed & y.observed
    groups = (
        (say("Both [failed|events]"), x.failed & y.failed & (first != BOTH), MAIN, "circle"),
        ("Tie", first == BOTH, ACCENT, "diamond"),
        (one + say(" [still running]"), seen & ~x.failed & y.failed, COLOURS["x"], "triangle-right-open"),
        (two + say(" [still running]"), seen & x.failed & ~y.failed, COLOURS["y"], "triangle-up-open"),
        (say("Both [still running]"), seen & ~x.failed & ~y.failed, GREY, "triangle-ne-open"),
        (say("One [tested|observed] alone"), ~seen, GREY, "x"),
    )
    top = max(x.point.max(), y.point.max()) * 1.03
    traces = [line([0, top], [0, top], "", GREY, "dot", 1, hoverinfo="skip")]
    traces += [dots(x.point[at], y.point[at], name, colour, symbol) for name, at, colour, symbol in groups if at.any()]
    return figure(traces, axis(time_title(data, data.names[0])), axis(time_title(data, data.names[1])), note)


def thinning_note(curves: dict[str, Steps]) -> str:
    return f"Steps drawn at {MOST_STEPS} times" if any(each.time.size > MOST_STEPS for each in curves.values()) else ""


def step_trace(
    steps: Steps, name: str, colour: str, width: float = 2.5, start: float = 0, **more: Any
) -> dict[str, Any]:
    kept = spread_indices(steps.time.size, MOST_STEPS)
    times, survival = np.r_[start, steps.time[kept]], np.r_[1, steps.survival[kept]]
    return line(times, survival, name, colour, width=width, shape="hv", **more)


def steps_with_limits(steps: Steps, name: str, colour: str) -> list[dict[str, Any]]:
    kept = spread_indices(steps.time.size, MOST_STEPS)
    lower, upper = (np.repeat(limit[kept], 2)[:-1] for limit in survival_limits(steps))
    return [shade(np.repeat(steps.time[kept], 2)[1:], lower, upper, colour, name), step_trace(steps, name, colour)]


def reliability_axis(lowest: float = 0.0) -> dict[str, Any]:
    """It closes in on curves that stay high, as those of most field data do."""
    reach = max(1.15 * (1 - lowest), 1e-3) if lowest > 0.6 else 1.0
    ticks = ".0%" if reach > 0.08 else ".2~%"
    return axis(
        say("[Reliability] (share still [working|event-free])"), range=[1 - reach, 1 + reach / 50], tickformat=ticks
    )


def kaplan_meier_curves(data: Sample, curves: dict[str, Steps]) -> go.Figure:
    traces = [step_trace(steps, curve_name(data, t), COLOURS[t], dash=DASHES[t]) for t, steps in curves.items()]
    lowest = min((steps.survival[-1] for steps in curves.values()), default=0.0)
    return figure(traces, axis(time_title(data)), reliability_axis(lowest), thinning_note(curves))


def ttt_trace(steps: Steps, name: str, colour: str, **more: Any) -> dict[str, Any]:
    share, area = scaled_ttt(steps)
    kept = spread_indices(share.size, MOST_STEPS)
    return line(share[kept], area[kept], name, colour, **more)


def ttt_axes() -> tuple[dict[str, Any], dict[str, Any]]:
    return axis(say("Share of the [failures]")), axis("Share of the total time on test")


def ttt_figure(traces: list[dict[str, Any]], note: str = "") -> go.Figure:
    diagonal = line([0, 1], [0, 1], "Constant hazard", GREY, "dot", 1.5)
    return figure([diagonal, *traces], *ttt_axes(), note)


def ttt_curves(data: Sample, curves: dict[str, Steps]) -> go.Figure:
    traces = [ttt_trace(steps, curve_name(data, t), COLOURS[t], dash=DASHES[t]) for t, steps in curves.items()]
    return ttt_figure(traces, thinning_note(curves))


def stress_profile(data: Sample, height: int = 340) -> go.Figure:
    """The commonest profiles of a stress that changes, with each row where it ended."""
    history, times = data.history, data.times[0]
    assert history is not None and data.stress is not None
    common, traces = np.argsort(-np.bincount(history.which, data.count), kind="stable")[:MOST_PROFILES], []
    for k in common:
        end = np.max(times.point[history.which == k], initial=0)
        met = history.starts[k] < end
        corners = np.repeat(np.r_[history.starts[k, met], end], 2)[1:-1]
        traces.append(line(corners, np.repeat(history.stresses[k, met], 2), "", GREY, width=1.5))
    shown = spread_indices(data.count.size, MOST_POINTS)
    for words, failed, symbol in (say("[Failures]"), True, "circle"), (say("[Still running]"), False, "circle-open"):
        if (rows := shown[times.failed[shown] == failed]).size:
            traces.append(dots(times.point[rows], data.stress[rows], words, MAIN, symbol))
    note = f"{MOST_PROFILES} of {len(history.starts):,} profiles" if len(history.starts) > MOST_PROFILES else ""
    return figure(traces, axis(time_title(data), rangemode="tozero"), axis(text(data.stress_name)), note, height=height)
