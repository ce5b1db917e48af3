"""Figures that set a fit against its data."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import plotly.graph_objects as go
from scipy.integrate import cumulative_trapezoid

from bivcore.answers import predict
from bivcore.answers.bands import CURVE_DRAWS, Band, process_of
from bivcore.answers.empirical import moved
from bivcore.checks import marginal
from bivcore.checks.assumptions import stress_law_test
from bivcore.checks.misfit import Check, quick_checks
from bivcore.checks.predictive import predictive_checks
from bivcore.checks.rules import WARNING_LEVEL
from bivcore.data.empirical import kaplan_meier
from bivcore.errors import listing
from bivcore.inference.result import Result
from bivcore.numerics import Array, spread_indices
from bivcore.plots.data import MOST_STEPS, thinning_note, ttt_figure, ttt_trace
from bivcore.plots.effects import group_curves
from bivcore.plots.style import (
    ACCENT,
    COLOURS,
    GREY,
    MAIN,
    MOST_POINTS,
    Panel,
    axis,
    banded,
    bars,
    curve_name,
    dots,
    figure,
    line,
    log_ticks,
    panels,
    text,
    time_title,
    whiskers,
    wrapped,
)
from bivcore.schemes import simulate
from bivcore.schemes.replication import Replicator
from bivcore.words import say

_PERCENTS = np.array([0.01, 0.1, 1, 5, 10, 25, 50, 75, 90, 99])


def _height(result: Result, target: str, survival: Array) -> Array:
    """On a cause's own paper; a system's is the first cause's."""
    own = result.problem.data.own_targets
    distribution = result.problem.model.distributions[own.index(target) + 1 if target in own else 1]
    return distribution.height(-np.log(np.clip(survival, 1e-12, 1 - 1e-12)))


def probability_plots(result: Result, targets: Sequence[str] = ()) -> go.Figure:
    """On the distribution's paper, where a plain curve is a straight line. Points sit midway up the data's steps."""
    data, parts, curves = result.problem.data, list[Panel](), {}

    for target in targets or marginal.shown_targets(result):
        height = partial(_height, result, target)
        steps = curves[target] = kaplan_meier(moved(result, target))
        failed = np.flatnonzero(steps.failures * steps.before)  # with late entry, the curve can reach zero early
        failed = failed[spread_indices(failed.size, MOST_STEPS)]
        heights = height((steps.before + steps.survival)[failed] / 2)
        times = np.geomspace(steps.time[failed[0]] / 1.2, steps.time[failed[-1]] * 1.2, 30)
        fitted = Band(*map(height, predict.survival(result, target, times, draws=CURVE_DRAWS)))
        colour, spare = COLOURS[target], 0.15 * np.ptp(heights) + 0.3
        traces = [*banded(times, fitted, "", colour), dots(steps.time[failed], heights, "", colour, size=6)]
        ticks = {"tickvals": height(1 - _PERCENTS / 100), "ticktext": [f"{p:g}%" for p in _PERCENTS]}
        title = time_title(data, data.label(target) if data.shows.causes else "Time")
        span = [heights.min() - spare, heights.max() + spare]
        y = axis(say("Share [failed|with the event]"), range=span, zeroline=False) | ticks
        parts.append((traces, axis(title, True, **log_ticks(times[0], times[-1])), y))
    return panels(parts, 2 if len(parts) == 4 else 3, 340 if len(parts) < 4 else 280, note=thinning_note(curves))


def dependence_check(result: Result) -> go.Figure:
    """The pairs beside as many from the fit, watched in the same way."""
    problem, rng = result.problem, np.random.default_rng(result.problem.spec.seed)
    replicator = Replicator(problem.data.thinned(MOST_POINTS, rng))
    new = simulate(problem.model, result.central, replicator.design(rng), rng, problem.data.time_scale)
    top = 1.05 * max(times.point.max() for times in replicator.sample.bounds)
    parts: list[Panel] = []
    for words, sample, colour in (("Your data", replicator.sample, ACCENT), ("New data from the model", new, MAIN)):
        x, y = sample.bounds
        kinds = ((x.failed & y.failed, words, "circle"), (~(x.failed & y.failed), "", "circle-open"))
        traces = [dots(x.point[at], y.point[at], name, colour, symbol, 6, opacity=0.6) for at, name, symbol in kinds]
        across, up = (axis(time_title(problem.data, name), range=[0, top]) for name in problem.data.names)
        parts.append((traces, across, up))
    return panels(parts, row_height=340)


def fitted_ttt(result: Result) -> go.Figure:
    data, process, traces, curves = result.problem.data, process_of(result, result.central), [], {}
    for target in marginal.shown_targets(result):
        steps = curves[target] = kaplan_meier(moved(result, target))
        times = steps.time[steps.failures > 0][-1] * np.linspace(0, 1, 300) ** 4
        survival = process.survival(target, times)
        area, name = cumulative_trapezoid(survival, times, initial=0), curve_name(data, target)
        traces.append(line((1 - survival) / max(1 - survival[-1], 1e-300), area / area[-1], name, COLOURS[target]))
        traces.append(ttt_trace(steps, name + ", data", COLOURS[target], width=1, showlegend=False, legendgroup=name))
    return ttt_figure(traces, thinning_note(curves))


def predictive_histograms(result: Result) -> go.Figure:
    checks, note = predictive_checks(result)
    parts: list[Panel] = []
    for check in checks:
        low, high = np.quantile(check.replicated, [0.005, 0.995])
        whole = np.all(check.replicated == check.replicated.round()) and high - low < 40
        heights, edges = np.histogram(
            check.replicated, np.arange(np.floor(low) - 0.5, high + 1) if whole else 24, (low, high)
        )
        traces = [bars((edges[1:] + edges[:-1]) / 2, heights, "New data from the model", MAIN, opacity=0.6)]
        traces.append(line([check.observed] * 2, [0, heights.max()], "Your data", ACCENT, width=3))
        parts.append((traces, axis(wrapped(check.label, 34)), axis("Replicates")))
    return panels(parts or [([], axis(), axis())], 3, 220, bargap=0.05, note=note, gap=105)


def misfit_figures(result: Result) -> list[tuple[str, go.Figure]]:
    """For each failed check, what is off and a figure that shows it. Those of the curves share one."""
    data, model, found = result.problem.data, result.problem.model, []
    failed = sorted((check for check in quick_checks(result) if check.failed), key=lambda check: -abs(check.size))

    def words(checks: Sequence[Check], hint: str) -> str:
        return "The data have " + listing([check.words for check in checks]) + f" than the model allows. {hint}"

    if (curves := [c for c in failed if c.kind in ("curve", "early")]) and (seen := marginal.shown_targets(result)):
        targets = [target for target in seen if target in {check.about for check in curves}]
        found.append((words(curves, "Look for points that leave the band."), probability_plots(result, targets)))
    for check in failed:
        if check.kind == "dependence":
            drawn = dependence_check(result) if data.shows.waits else predictive_histograms(result)
            found.append((words([check], "Your data should look like new data from the model."), drawn))
        elif check.kind in ("effect", "separate-effects"):
            column = next((t.factors[0].covariate for t in model.terms if t.name == check.about), data.stress_name)
            found.append((words([check], "Look for steps that leave their band."), group_curves(result, column)))
    if (law := stress_law_test(result)) and law.p_value < WARNING_LEVEL:
        hint = "The stress law misses some levels. Under the right law, each 95% interval would reach 1."
        found.append((hint, stress_residuals(result)))
    return found


def stress_residuals(result: Result) -> go.Figure:
    table = marginal.stress_residuals(result)
    stress, ratio = table.index.to_numpy(), table["ratio"].to_numpy()
    limits = whiskers(ratio, table["lower"], table["upper"])
    points = dots(stress, ratio, say("[Failures] seen ÷ expected"), MAIN, size=10, error_y=limits)
    level = line(stress[[0, -1]], [1, 1], "A perfect fit", GREY, "dot", 1.5)
    x, y = axis(text(result.problem.data.stress_name)), axis("Seen ÷ expected", rangemode="tozero")
    return figure([level, points], x, y, height=340)
