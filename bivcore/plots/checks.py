"""Figures that set a fit against its data."""

from typing import Any

import numpy as np
import plotly.graph_objects as go
from scipy.integrate import cumulative_trapezoid

from bivcore.answers import predict
from bivcore.answers.bands import CURVE_DRAWS, Band, process_of
from bivcore.answers.empirical import moved
from bivcore.checks import marginal
from bivcore.checks.predictive import predictive_checks
from bivcore.data.empirical import kaplan_meier
from bivcore.inference.result import Result
from bivcore.numerics import Array, spread_indices
from bivcore.plots.data import MOST_STEPS, thinning_note, ttt_figure, ttt_trace
from bivcore.plots.style import (
    ACCENT,
    COLOURS,
    GREY,
    MAIN,
    Panel,
    axis,
    banded,
    bars,
    dots,
    figure,
    line,
    panels,
    text,
    whiskers,
    wrapped,
)

_PERCENTS = np.array([0.01, 0.1, 1, 5, 10, 25, 50, 75, 90, 99])


def _weibull_scale(survival: Array) -> Array:
    return np.log(-np.log(np.clip(survival, 1e-12, 1 - 1e-12)))


def probability_plots(result: Result) -> go.Figure:
    """On these axes a Weibull lifetime is a straight line. Points sit at the middles of the Kaplan–Meier steps."""
    data, parts, curves = result.problem.data, list[Panel](), {}
    for target in marginal.shown_targets(result):
        steps = curves[target] = kaplan_meier(moved(result, target))
        failed = np.flatnonzero(steps.failures)
        failed = failed[spread_indices(failed.size, MOST_STEPS)]
        heights = _weibull_scale((steps.before + steps.survival)[failed] / 2)
        times = np.geomspace(steps.time[failed[0]] / 1.2, steps.time[failed[-1]] * 1.2, 50)
        fitted = Band(*map(_weibull_scale, predict.survival(result, target, times, draws=CURVE_DRAWS)))
        traces = [
            *banded(times, fitted, "", COLOURS[target]),
            dots(steps.time[failed], heights, "", COLOURS[target], size=6),
        ]
        ticks: dict[str, Any] = {
            "tickvals": _weibull_scale(1 - _PERCENTS / 100),
            "ticktext": [f"{p:g}%" for p in _PERCENTS],
            "zeroline": False,
        }
        x = axis(wrapped(f"{data.label(target)} ({data.unit or 'units of the data'})", 32), True)
        parts.append((traces, x, axis("Share failed", range=[heights.min() - 1, heights.max() + 0.7], **ticks)))
    return panels(parts, 3, 340, note=thinning_note(curves))


def fitted_ttt(result: Result) -> go.Figure:
    data, process, traces, curves = result.problem.data, process_of(result, result.central), [], {}
    for target in marginal.shown_targets(result):
        steps = curves[target] = kaplan_meier(moved(result, target))
        times = steps.time[steps.failures > 0][-1] * np.linspace(0, 1, 300) ** 4
        survival = process.survival(target, times)
        area, name = cumulative_trapezoid(survival, times, initial=0), text(data.label(target))
        traces.append(line((1 - survival) / max(1 - survival[-1], 1e-300), area / area[-1], name, COLOURS[target]))
        traces.append(ttt_trace(steps, f"{name}, data", COLOURS[target], width=1, showlegend=False, legendgroup=name))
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
    return panels(parts or [([], axis(), axis())], 3, 210, bargap=0.05, note=note, gap=95)


def stress_residuals(result: Result) -> go.Figure:
    table = marginal.stress_residuals(result)
    stress, ratio = table.index.to_numpy(), table["ratio"].to_numpy()
    points = dots(
        stress,
        ratio,
        "Failures seen ÷ expected",
        MAIN,
        size=10,
        error_y=whiskers(ratio, table["lower"], table["upper"]),
    )
    level = line(stress[[0, -1]], [1, 1], "A perfect fit", GREY, "dot", 1.5)
    return figure(
        [level, points],
        axis(text(result.problem.data.stress_name)),
        axis("Seen ÷ expected", rangemode="tozero"),
        height=340,
    )
