"""Reliability and hazard curves, the joint survival surface and the life–stress plot."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from bivcore.answers import predict
from bivcore.answers.bands import CURVE_DRAWS, band_of, identified, process_of
from bivcore.answers.effects import life_by_stress
from bivcore.answers.empirical import moved, seen_targets
from bivcore.answers.outlook import Outlook
from bivcore.checks import sensitivity
from bivcore.comparison.ranking import Ranking
from bivcore.data.empirical import Steps, kaplan_meier
from bivcore.data.sample import Sample
from bivcore.inference.problem import Problem
from bivcore.inference.result import Result
from bivcore.models.joint import Joint
from bivcore.numerics import Array, spread_indices
from bivcore.plots.data import reliability_axis, step_trace, thinning_note
from bivcore.plots.style import (
    ACCENT,
    COLOURS,
    CYCLE,
    DASHES,
    GREY,
    MOST_POINTS,
    axis,
    banded,
    dots,
    figure,
    line,
    panels,
    text,
    time_title,
)


def _longest(data: Sample) -> float:
    return max(float(times.point.max()) for times in data.bounds)


def horizon(result: Result, outlook: Outlook) -> Array:
    """Times that cover the data, as moved to the use stress, and the mission times."""
    lives = [moved(result, target, outlook).time for target in result.problem.data.targets[:2]]
    top = max(1.1 * np.quantile(np.concatenate(lives), 0.995), *(1.05 * time for time in outlook.mission_times), 0)
    return top * np.linspace(0, 1, 81) ** 1.5


def _true_process(result: Result, outlook: Outlook) -> Joint | None:
    """The truth behind simulated data, where it can be written in the fitted model."""
    model = result.problem.model
    if set(outlook.truth) != set(model.parameters):
        return None
    return process_of(result, model.point(outlook.truth), outlook)


def _empirical(result: Result, targets: Sequence[str], outlook: Outlook) -> dict[str, Steps]:
    found = {t: moved(result, t, outlook) for t in targets if t in seen_targets(result)}
    return {target: kaplan_meier(lives) for target, lives in found.items() if lives.time.size}


def _components_then_systems(
    result: Result, traces: Callable[[str], list[dict[str, Any]]], x: dict[str, Any], y: dict[str, Any], note: str = ""
) -> go.Figure:
    data = result.problem.data
    kinds = (data.own_targets, data.shown_targets[len(data.names) :])
    groups = ([target for target in kind if identified(result, target)] for kind in kinds)
    return panels(
        [([trace for t in group for trace in traces(t)], x, y) for group in groups if group], row_height=350, note=note
    )


def reliability_curves(result: Result, outlook: Outlook) -> go.Figure:
    data, times = result.problem.data, horizon(result, outlook)
    curves, truth = _empirical(result, data.shown_targets, outlook), _true_process(result, outlook)

    def traces(target: str) -> list[dict[str, Any]]:
        name, fitted = text(data.label(target)), predict.survival(result, target, times, outlook, CURVE_DRAWS)
        drawn = banded(times, fitted, name, COLOURS[target], DASHES[target])
        if target in curves:
            drawn.append(step_trace(curves[target], f"{name}, data", target, 1, showlegend=False, legendgroup=name))
        if truth is not None:
            drawn.append(line(times, truth.survival(target, times), "True curves", ACCENT, "dot", 2))
        return drawn

    x = axis(time_title(data), range=[0, times[-1]])
    return _components_then_systems(result, traces, x, reliability_axis(), thinning_note(curves))


def hazard_curves(result: Result, outlook: Outlook) -> go.Figure:
    data, times = result.problem.data, horizon(result, outlook)[4:]

    def traces(target: str) -> list[dict[str, Any]]:
        found = predict.hazard(result, target, times, outlook)
        return banded(times, found, text(data.label(target)), COLOURS[target], DASHES[target])

    y = axis(text(f"Hazard (1/{data.unit or 'time unit'})"), rangemode="tozero")
    return _components_then_systems(result, traces, axis(time_title(data)), y)


def joint_surface(result: Result, outlook: Outlook) -> go.Figure:
    data, times = result.problem.data, np.linspace(0, horizon(result, outlook)[-1], 41)
    process = process_of(result, result.flat(150) if result.bayesian else result.central, outlook)
    values = process.joint_survival(times[None, :, None], times[:, None, None]).mean(axis=-1)
    surface = {
        "type": "contour",
        "x": times,
        "y": times,
        "z": values,
        "colorscale": "Cividis",
        "contours": {
            "start": 0.1,
            "end": 0.9,
            "size": 0.1,
            "showlabels": True,
            "labelformat": ".0%",
        },
        "colorbar": {"title": {"text": "Both last"}, "tickformat": ".0%"},
    }
    x, y = (axis(time_title(data, name)) for name in data.names)
    return figure([surface], x, y, height=480)


def life_stress(result: Result, outlook: Outlook, target: str, percent: float) -> go.Figure:
    data, law = result.problem.data, result.problem.model.law
    assert law is not None
    use = law.reference if outlook.use_stress is None else outlook.use_stress
    tested = data.levels[[0, -1]]
    stresses = np.linspace(min(use, tested[0]), max(use, tested[1]), 21)
    colour, level = COLOURS[target], predict.b_level(percent)

    def lives(part: Result, logs: dict[str, Array]) -> Array:
        return life_by_stress(part, logs, outlook, stresses, target, level)

    traces = banded(stresses, band_of(result, lives, draws=CURVE_DRAWS), f"B{percent:g} life", colour)
    note = ""
    if target in data.targets:
        seen = data.lifetimes(target)
        kept = spread_indices(seen.time.size, MOST_POINTS)
        note = f"{MOST_POINTS:,} of {seen.time.size:,} rows" * (kept.size < seen.time.size)
        for name, failed, symbol in (("Failed", True, "circle"), ("Still running", False, "triangle-up-open")):
            rows = kept[seen.failed[kept] == failed]
            traces += [
                dots(np.asarray(seen.stress)[rows], seen.time[rows], name, colour if failed else GREY, symbol)
            ] * bool(rows.size)
    shapes, labels = [], []
    if not tested[0] <= use <= tested[1]:
        edge = tested[0] if use < tested[0] else tested[1]
        box = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "x0": use, "x1": edge, "line": {"width": 0}}
        shapes.append(box | {"fillcolor": "rgba(230,159,0,0.15)"})
        labels.append({"x": (use + edge) / 2, "yref": "paper", "y": 0.03, "text": "Extrapolated", "showarrow": False})
    x = axis(
        text(data.stress_name) + (f" ({'' if law.unit == 'K' else '°'}{law.unit})" if law.name == "arrhenius" else "")
    )
    return figure(
        traces,
        x,
        axis(time_title(data, "Life"), True),
        note,
        shapes=shapes,
        annotations=labels,
        height=430,
    )


def prior_curves(problem: Problem) -> go.Figure:
    data, traces = problem.data, []
    times = 1.5 * _longest(data) * np.linspace(0, 1, 50) ** 2
    for target in data.own_targets:
        traces += banded(
            times, sensitivity.prior_survival(problem, target, times), text(data.label(target)), COLOURS[target]
        )
    return figure(traces, axis(time_title(data)), reliability_axis(), height=300)


def models_overlaid(ranking: Ranking, outlook: Outlook, target: str) -> go.Figure:
    best = ranking.entries[0].result
    times, curves = horizon(best, outlook), _empirical(best, [target], outlook)
    traces = [step_trace(steps, "Kaplan–Meier", target, 1.5) for steps in curves.values()]
    for trace in traces:
        trace["line"]["color"] = GREY
    for i, entry in enumerate(ranking.entries[: len(CYCLE)]):
        found = predict.survival(entry.result, target, times, outlook, 300).estimate
        dash = "solid" if i == 0 else "dash"
        traces.append(line(times, found, entry.model.title, CYCLE[i % len(CYCLE)], dash, 2))
    x = axis(time_title(ranking.data), range=[0, times[-1]])
    return figure(traces, x, reliability_axis(), thinning_note(curves), legend={"orientation": "v"})
