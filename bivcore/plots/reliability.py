"""Reliability and hazard curves, and the joint survival surface."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import plotly.graph_objects as go

from bivcore.answers import predict
from bivcore.answers.bands import CURVE_DRAWS, Band, identified, pooled, process_of
from bivcore.answers.conditions import USUAL, Conditions
from bivcore.answers.empirical import moved, seen_targets
from bivcore.answers.reach import reach, share_failed
from bivcore.checks import sensitivity
from bivcore.comparison.ranking import Ranking
from bivcore.data.empirical import Steps, estimator_of, model_free, survival_limits
from bivcore.data.sample import Sample
from bivcore.inference.problem import Problem
from bivcore.inference.result import Result
from bivcore.level import current_level
from bivcore.models.joint import Joint
from bivcore.models.parameters import Logs
from bivcore.numerics import Array
from bivcore.plots.data import reliability_axis, step_trace, steps_with_limits, thinning_note
from bivcore.plots.style import (
    ACCENT,
    COLOURS,
    CYCLE,
    DASHES,
    GREY,
    GROUP_COLOURS,
    PAST_THE_DATA,
    Panel,
    axis,
    banded,
    curve_name,
    figure,
    line,
    log_ticks,
    panels,
    shaded_from,
    text,
    time_title,
)
from bivcore.words import say

HEADROOM = 1.5  # of a hazard's axis, for its course beyond the data
MANYFOLD = 15  # a hazard that falls, and varies more than this, is drawn on a log axis
MOST_FOLD = 1e6  # that such an axis spans
NEARLY_ALL = 0.95  # with so many failed, the last few lives are not worth the room
INTEGRATED_DRAWS, SURFACE_DRAWS = 300, 150  # fewer than a curve's, since each costs far more


def _longest(data: Sample) -> float:
    return max(float(times.point.max()) for times in data.bounds)


def horizon(result: Result, conditions: Conditions) -> Array:
    """Times that cover the data, as moved to the use stress, some way past them, and the mission times."""
    data = result.problem.data
    lives = [moved(result, target, conditions).time for target in data.targets[:2]]
    ends = [reach(result, target, conditions) for target in data.targets[:2] if share_failed(data, target) < NEARLY_ALL]
    top = PAST_THE_DATA * max([np.quantile(np.concatenate(lives), 0.995), *ends])
    top = max([top, *(1.05 * time for time in conditions.mission_times)])
    return top * np.linspace(0, 1, 61) ** 1.5


def _dash(problem: Problem, target: str) -> str:
    """Components that are alike may have one curve, and a solid second line would hide the first."""
    return "dash" if target == "y" and problem.model.alike else DASHES[target]


def _draws(result: Result) -> int:
    """Fewer where each point of a curve is an integral."""
    models = [part.problem.model for part, _ in result.parts]
    return min(model.by_cost(CURVE_DRAWS, CURVE_DRAWS, INTEGRATED_DRAWS) for model in models)


def _beyond(result: Result, groups: Sequence[Sequence[str]], conditions: Conditions, end: float) -> dict[str, Any]:
    """Each panel is shaded from where the data end for all of its curves."""
    return shaded_from([max(reach(result, target, conditions) for target in group) for group in groups if group], end)


def _true_process(result: Result, conditions: Conditions) -> Joint | None:
    """The truth behind simulated data, where it can be written in the fitted model."""
    model = result.problem.model
    if result.is_average or set(conditions.truth) != set(model.parameters):
        return None
    return process_of(result, model.point(conditions.truth), conditions)


def _empirical(result: Result, targets: Sequence[str], conditions: Conditions) -> dict[str, Steps]:
    lifetimes = partial(moved, result, conditions=conditions)
    found = {t: model_free(result.problem.data, t, lifetimes) for t in targets if t in seen_targets(result)}
    return {target: steps for target, steps in found.items() if steps}


def _grouped(result: Result, targets: Sequence[str]) -> list[list[str]]:
    """Components in one panel, and a pair's systems in another. Modes go with the one system that they make."""
    data = result.problem.data
    known = [target for target in targets if identified(result, target)]
    own, systems = [t for t in known if t in data.own_targets], [t for t in known if t not in data.own_targets]
    return [group for group in ([own, systems] if data.shows.survivor else [own + systems]) if group]


def reliability_curves(
    result: Result, conditions: Conditions, targets: Sequence[str] = (), height: int = 350
) -> go.Figure:
    """With no failures there is no estimate, and the line is the lower bound."""
    data, times = result.problem.data, horizon(result, conditions)
    targets = targets or data.shown_targets
    curves, truth, lows = _empirical(result, targets, conditions), _true_process(result, conditions), [1.0]

    def traces(target: str) -> list[dict[str, Any]]:
        name, colour = curve_name(data, target, conditions), COLOURS[target]
        fitted = predict.survival(result, target, times, conditions, _draws(result))
        if np.isnan(fitted.estimate).all():
            name += f": at least this ({current_level().percent} bound)"
            fitted = fitted._replace(estimate=fitted.lower)
        drawn = banded(times, fitted, name, colour, _dash(result.problem, target))
        lows.append(np.min(fitted.lower))
        if target in curves:
            drawn.append(step_trace(curves[target], name + ", data", colour, 1, showlegend=False, legendgroup=name))
            lows.append(curves[target].survival[-1])
        if truth is not None:
            drawn.append(line(times, truth.survival(target, times), "True curves", ACCENT, "dot", 2))
        return drawn

    groups = _grouped(result, targets)
    drawn = [[trace for target in group for trace in traces(target)] for group in groups]
    x, y = axis(time_title(data), range=[0, times[-1]]), reliability_axis(min(lows))
    beyond = _beyond(result, groups, conditions, times[-1])
    return panels([(each, x, y) for each in drawn or [[]]], row_height=height, note=thinning_note(curves), **beyond)


def member_curves(result: Result, members: dict[str, Conditions], height: int = 380) -> go.Figure:
    times = min((horizon(result, each) for each in members.values()), key=np.max)
    bands = [predict.survival(result, "x", times, each, _draws(result)) for each in members.values()]
    drawn = [banded(times, *each) for each in zip(bands, map(text, members), GROUP_COLOURS, strict=False)]
    x = axis(time_title(result.problem.data), range=[0, times[-1]])
    y = reliability_axis(min(band.lower[-1] for band in bands))
    beyond = shaded_from([max(reach(result, "x", each) for each in members.values())], times[-1])
    return figure([trace for each in drawn for trace in each], x, y, height=height, **beyond)


def unmodelled_curves(result: Result, targets: Sequence[str], height: int = 310) -> go.Figure:
    """For when no model fits: Kaplan–Meier with its limits, and the nearest model dotted."""
    data, times = result.problem.data, horizon(result, USUAL)
    curves, traces = _empirical(result, targets, USUAL), []
    for target, steps in curves.items():
        name, colour = curve_name(data, target), COLOURS[target]
        traces += steps_with_limits(steps, name, colour)
        fitted = predict.survival(result, target, times, draws=100).estimate
        traces.append(line(times, fitted, "", colour, "dot", 1.5, legendgroup=name))
    y = reliability_axis(min((survival_limits(steps)[0][-1] for steps in curves.values()), default=0.0))
    x, beyond = axis(time_title(data), range=[0, times[-1]]), _beyond(result, [targets], USUAL, times[-1])
    return figure(traces, x, y, thinning_note(curves), height=height, **beyond)


def _hazard_axis(title: str, bands: Sequence[Band], within: Array) -> dict[str, Any]:
    """Fitted to the hazards within the data, since those beyond may dwarf them."""
    estimates = np.concatenate([np.empty(0), *(band.estimate[within] for band in bands)])
    heights = np.concatenate([estimates, *(band.upper[within] for band in bands)])
    top = HEADROOM * float(np.max(heights[np.isfinite(heights)], initial=0)) or 1.0
    estimates = estimates[np.isfinite(estimates)]
    if estimates.size and 0 < MANYFOLD * estimates.min() < estimates.max() and any(_falls(b, within) for b in bands):
        return axis(title, True, **log_ticks(max(estimates.min() / 3, top / MOST_FOLD), top))
    return axis(title, range=[0, top])


def _falls(band: Band, within: Array) -> bool:
    """From the start. A hazard that only rises is plain on a linear axis."""
    return bool(band.estimate[0] > 2 * band.estimate[within].min())


def hazard_curves(result: Result, conditions: Conditions, targets: Sequence[str] = ()) -> go.Figure:
    data, times = result.problem.data, horizon(result, conditions)[3:]
    title = text(f"Hazard (1/{data.unit})" if data.unit else "Hazard")

    def panel(group: Sequence[str]) -> Panel:
        found = {target: predict.hazard(result, target, times, conditions) for target in group}
        traces = []
        for target, band in found.items():
            name = curve_name(data, target, conditions)
            traces += banded(times, band, name, COLOURS[target], _dash(result.problem, target))
        y = _hazard_axis(title, list(found.values()), times <= max(reach(result, "series", conditions), times[0]))
        return traces, axis(time_title(data), range=[0, times[-1]]), y

    groups = _grouped(result, targets or data.shown_targets) or [[]]
    return panels([*map(panel, groups)], row_height=350, **_beyond(result, groups, conditions, times[-1]))


def joint_surface(result: Result, conditions: Conditions) -> go.Figure:
    data, times = result.problem.data, np.linspace(0, horizon(result, conditions)[-1], 41)

    def both_last(part: Result, logs: Logs) -> Array:
        return process_of(part, logs, conditions).joint_survival(times[None, :, None], times[:, None, None])

    draws, weights = (
        pooled(result, both_last, SURFACE_DRAWS) if result.bayesian else (both_last(result, result.central), None)
    )
    values = np.average(draws, axis=-1, weights=weights)
    surface = {
        "type": "contour",
        "x": times,
        "y": times,
        "z": values,
        "colorscale": [[0, "#DCEBF7"], [1, "#3D9BDC"]],  # pale enough for black labels, in either theme
        "line": {"color": "#333333"},
        "contours": {
            "start": 0.1,
            "end": 0.9,
            "size": 0.1,
            "showlabels": True,
            "labelformat": ".0%",
        },
        "colorbar": {"title": {"text": say("Both [last|event-free]")}, "tickformat": ".0%"},
    }
    x, y = (axis(time_title(data, name)) for name in data.names)
    return figure([surface], x, y, height=480)


def prior_curves(problem: Problem) -> go.Figure:
    data, traces = problem.data, []
    times = 1.5 * _longest(data) * np.linspace(0, 1, 50) ** 2
    for target in data.own_targets:
        band = sensitivity.prior_survival(problem, target, times)
        traces += banded(times, band, curve_name(data, target), COLOURS[target], _dash(problem, target))
    return figure(traces, axis(time_title(data)), reliability_axis(), height=300)


def models_overlaid(ranking: Ranking, conditions: Conditions, target: str) -> go.Figure:
    best = ranking.entries[0].result
    times, curves = horizon(best, conditions), _empirical(best, [target], conditions)
    traces = [step_trace(steps, estimator_of(best.problem.data), GREY, 1.5) for steps in curves.values()]
    for i, entry in enumerate(ranking.entries[: len(CYCLE) - 1]):
        found = predict.survival(entry.result, target, times, conditions, 100).estimate
        dash = "solid" if i == 0 else "dash"
        traces.append(line(times, found, entry.model.title, CYCLE[i % len(CYCLE)], dash, 2))
    x = axis(time_title(ranking.data), range=[0, times[-1]])
    y = reliability_axis(min(np.min(trace["y"]) for trace in traces))
    beyond = _beyond(best, [[target]], conditions, times[-1])
    return figure(traces, x, y, thinning_note(curves), legend={"orientation": "v"}, **beyond)
