"""Marginal densities: of the posterior, of the prior, and of several methods at once."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import plotly.graph_objects as go
from scipy.special import logit

from bivcore.answers.predict import label
from bivcore.checks.verdict import computation_failed
from bivcore.inference.problem import Problem
from bivcore.inference.result import Result
from bivcore.inference.spec import METHODS
from bivcore.inference.summary import summary
from bivcore.models.centre import cause_of
from bivcore.models.parameters import SHARE, Parameter, shape_of
from bivcore.numerics import Array, exp, log, normalised, number
from bivcore.plots.style import (
    ACCENT,
    CYCLE,
    GREY,
    MAIN,
    PARAMETER_COLOURS,
    Panel,
    axis,
    bars,
    line,
    log_ticks,
    panels,
    shade,
    text,
    time_title,
    wrapped,
)
from bivcore.priors.single import Discrete, Hazard, Life
from bivcore.words import capitalised


def _unit(problem: Problem, parameter: Parameter) -> str:
    """Of a rate or a threshold, where the data name a unit."""
    data = problem.data
    if not data.unit and data.time_scale == 1:
        return ""
    unit = data.unit or "time unit"
    unit = unit if data.time_scale == 1 else f"({number(data.time_scale, 6)} {unit})"
    if parameter.is_rate:
        return f"1/{unit}^β" if {*parameter.shapes} & {*problem.model.parameters} else f"1/{unit}"
    return unit if parameter.role == "threshold" else ""


def parameter_title(problem: Problem, name: str, width: int = 60) -> str:
    words, unit = problem.model[name].label, _unit(problem, problem.model[name])
    return wrapped(words + f", {unit}" if unit else words, width)


def is_positive(parameter: Parameter) -> bool:
    """Whether its working value is its logarithm."""
    return parameter.logged and parameter.domain.floor == 0


def is_wide(result: Result, name: str) -> bool:
    """Whether a parameter needs a logarithmic axis."""
    return is_positive(result.problem.model[name]) and bool(
        np.ptp(np.quantile(result.logs[name], [0.01, 0.99])) > np.log(30)
    )


def _smoothed(values: Array, tail: float = 0.0005) -> tuple[Array, Array]:
    from arviz_stats.base import array_stats  # slow to import, and not every command needs it

    low, high = np.quantile(values, [tail, 1 - tail])
    if high - low < 1e-12:
        return np.array([low, low]), np.array([0.0, 1.0])
    with np.errstate(all="ignore"):
        grid, density, _ = array_stats.kde(
            values[(values >= low) & (values <= high)], grid_len=256, bw="scott", bw_fct=1.2
        )
    return grid, density


def _drawn(parameter: Parameter, grid: Array, density: Array, wide: bool) -> tuple[Array, Array]:
    """A density on the working scale, for the axis that it is drawn on."""
    if parameter.signed:
        return grid, density
    grid = np.clip(grid, -700, 700)
    return parameter.natural(grid), density if wide else density / parameter.stretch(grid)


def _posterior_density(result: Result, name: str) -> tuple[Array, Array]:
    if f"marginal_{name}" in result.arrays:
        grid, density = result.arrays[f"marginal_{name}"][:, ::5]
        return grid[density > 1e-3 * density.max()], density[density > 1e-3 * density.max()]
    parameter, values = result.problem.model[name], result.flat(20_000)[name]
    if parameter.domain != SHARE:
        return _smoothed(values)
    # Smoothed as a share: on the scale of log odds, the noise in a tail would be magnified near 0 and 1.
    shares, density = _smoothed(parameter.natural(values))
    grid = logit(np.clip(shares, 1e-12, 1 - 1e-12))
    return grid, density * parameter.stretch(grid)


def prior_density(problem: Problem, name: str, grid: Array | None = None, wide: bool = True) -> tuple[Array, Array]:
    """A proper prior's marginal density on the working scale: its conditional density, averaged over prior draws."""
    draws = problem.priors.draw(600 if name in problem.priors.singles else 20_000, np.random.default_rng(0))
    if grid is None:
        low, high = np.quantile(draws[name], [0.005, 0.995])
        grid = np.linspace(max(low - (high - low) / 10, high - 80), high + min((high - low) / 10, 3), 150)
    if name in problem.priors.singles:
        values = np.exp(problem.priors.singles[name].log_density(grid[:, None], draws))
        return grid, values.mean(axis=1)
    # A rate under a joint prior. The bins are even on the axis that is drawn, or the narrow ones would show as noise.
    along, values = (grid, draws[name]) if wide else (exp(grid), exp(draws[name]))
    counts, edges = np.histogram(values, np.linspace(along[0], along[-1], 25))
    per_bin = np.interp(along, (edges[1:] + edges[:-1]) / 2, counts / values.size)
    return grid, per_bin * ((1 if wide else along) / max(edges[1] - edges[0], np.finfo(float).tiny))


def _density_axes(problem: Problem, name: str, wide: bool) -> tuple[dict[str, Any], dict[str, Any]]:
    return axis(parameter_title(problem, name), wide), axis("Density", showticklabels=False, rangemode="tozero")


def _discrete_prior(problem: Problem, name: str) -> Discrete | None:
    return problem.priors.discrete_shape if name == "shape" else None


def _shape_bars(values: Any, chances: Any, name: str, colour: str) -> dict[str, Any]:
    return bars([f"{value:.4g}" for value in values], list(chances), name, colour)


def prior_figure(problem: Problem, name: str) -> go.Figure:
    colour = PARAMETER_COLOURS.get(name, MAIN)
    if prior := _discrete_prior(problem, name):
        chances = _shape_bars(prior.values, prior.weights, "", colour)
        panel: Panel = [chances], axis("Shape", type="category"), axis("Probability")
    else:
        wide = is_positive(problem.model[name])
        life = problem.model.distributions[cause_of(problem.model[name])].life if problem.model[name].is_rate else ""
        if life and isinstance(problem.priors.of(name), Life | Hazard):  # stated in terms of time, and so drawn in them
            draws = problem.priors.draw(10_000, np.random.default_rng(0))
            lives = np.log(problem.data.time_scale) - draws[name] / shape_of(draws, problem.model[name].shapes)
            curve, title = _smoothed(lives, 0.02), time_title(problem.data, capitalised(life))
        else:
            curve, title = prior_density(problem, name), parameter_title(problem, name)
        x, y = _drawn(problem.model[name], *curve, wide)
        ticks = log_ticks(x.min(), x.max()) if wide and 1e-300 < x.min() < x.max() < 1e300 else {}
        panel = [shade(x, 0 * y, y, colour), line(x, y, "", colour)], axis(title, wide, **ticks), axis(visible=False)
    return panels([panel], row_height=70, margin={"l": 20, "r": 20, "t": 5, "b": 50})


def _marginal_panel(result: Result, name: str, truth: Mapping[str, float]) -> Panel:
    problem, colour = result.problem, PARAMETER_COLOURS.get(name, MAIN)
    if (prior := _discrete_prior(problem, name)) and result.bayesian:
        chances = [each["probability"] for each in result.info["shape_probabilities"]]
        both = [_shape_bars(prior.values, prior.weights, "Prior", GREY), _shape_bars(prior.values, chances, "", colour)]
        return both, axis(text(label(result, name)), type="category"), axis("Probability")
    wide = is_wide(result, name)
    grid, density = _posterior_density(result, name)
    x, y = _drawn(problem.model[name], grid, density, wide)
    row = summary(result).loc[name]
    inside = (x >= row["lower"]) & (x <= row["upper"])
    traces = [shade(x[inside], 0 * y[inside], y[inside], colour, opacity=0.3), line(x, y, "", colour)]
    if result.bayesian and problem.priors.proper:
        before = _drawn(problem.model[name], *prior_density(problem, name, grid[::4], wide), wide)
        traces.append(line(*before, "Prior", GREY, "dash", 2))
    if name in truth and (truth[name] or not wide):
        traces.append(line([truth[name]] * 2, [0, y.max()], "True value", ACCENT, "dot"))
    across, up = _density_axes(problem, name, wide)
    if wide and 1e-300 < x.min() < x.max() < 1e300:  # without their range, which could cut off a true value
        across |= {key: value for key, value in log_ticks(x.min(), x.max()).items() if key != "range"}
    return traces, across, up


def varying(result: Result) -> list[str]:
    """The parameters that have a distribution to show."""
    held = (*result.unidentified, *result.info.get("at_zero", ()))
    return [name for name in result.problem.free if name not in held]


def marginals(result: Result, truth: Mapping[str, float]) -> go.Figure:
    return panels([_marginal_panel(result, name, truth) for name in varying(result)])


def methods_overlaid(base: Result, results: Mapping[str, Result]) -> go.Figure:
    """The sound methods set the axes, so the curve of one that failed may lie outside them."""
    sound = [method for method, result in results.items() if not computation_failed(result)]
    parts: list[Panel] = []
    for name in (name for name in varying(base) if not _discrete_prior(base.problem, name)):
        shown = [method for method, result in results.items() if name in varying(result)]
        leaders = [method for method in shown if method in sound] or shown
        wide, traces = is_wide(base if base.problem.spec.method in leaders else results[leaders[0]], name), {}
        for method in shown:
            i = list(METHODS).index(method)
            curve = _drawn(base.problem.model[name], *_posterior_density(results[method], name), wide)
            title = METHODS[method].split(" (")[0] + ("" if method in sound else " (failed)")
            traces[method] = line(*curve, title, CYCLE[i], ("solid", "dash", "dot")[i % 3])
        values, heights = (np.concatenate([traces[method][key] for method in leaders]) for key in "xy")
        ends = np.array([values.min(), values.max()])
        x, y = _density_axes(base.problem, name, wide)
        x["range"], y["range"] = log(ends) / np.log(10) if wide else ends, [0, 1.1 * heights.max()]
        parts.append(([*traces.values()], x, y))
    return panels(parts)


def weight_panel(result: Result) -> Panel:
    """How few draws carry the weight."""
    share = np.cumsum(np.sort(normalised(result.arrays["log_weights"]))[::-1])
    ranks = np.unique(np.geomspace(1, share.size, 200).round().astype(int))
    traces = [
        line(ranks, share[ranks - 1], "These weights", MAIN),
        line(ranks, ranks / share.size, "Equal weights", GREY, "dot"),
    ]
    x = axis("Number of heaviest draws", True, **log_ticks(1, max(share.size, 2)))
    return traces, x, axis("Share of the weight", tickformat=".0%")


def importance_diagnostics(result: Result) -> go.Figure:
    """The weights, and the drawn shapes against the density that they were drawn from."""
    parts = [weight_panel(result)]
    if "shape_grid" in result.arrays:
        heights, edges = np.histogram(np.exp(result.arrays["proposed_shape"]), 50, density=True)
        drawn = bars((edges[1:] + edges[:-1]) / 2, heights, "Shapes drawn", CYCLE[2])
        curve = line(result.arrays["shape_grid"], result.arrays["shape_density"], "Their density", ACCENT)
        parts.append(([drawn, curve], axis("Weibull shape (β)", range=[edges[0], edges[-1]]), axis("Density")))
    return panels(parts, row_height=320, bargap=0)
