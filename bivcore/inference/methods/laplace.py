"""Laplace's approximation to each marginal posterior (Tierney and Kadane), as in Achcar's paper."""

from typing import Any

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.special import ndtr

from bivcore.errors import Notice
from bivcore.inference.machinery import profile
from bivcore.inference.machinery.optimise import highest
from bivcore.inference.methods import auto
from bivcore.inference.problem import Problem
from bivcore.inference.result import TAILS, Result
from bivcore.models.parameters import Logs
from bivcore.numerics import Array, Progress, normalised, silent, spread_indices
from bivcore.words import say

COMPARED = 16_000  # draws whose lives are set against the sampler's; fewer where a life needs a search


def why_not(problem: Problem) -> str | None:
    return "it needs a known or continuous shape" if problem.priors.discrete_shape is not None else None


def _marginal(section: profile.Section, middle: float, start: Array, sd: float) -> tuple[Array, Array]:
    """A fine grid, and the probability at each of its points.

    p(v) ∝ (the posterior's maximum with this parameter held at v) · √det Σ(v), with Σ(v) the others' covariance there.
    """
    found = profile.trace(section, middle, start, sd / 3, depth=12.0)
    volumes = [np.linalg.slogdet(peak.covariance(widest=100.0))[1] / 2 for peak in found.peaks]
    grid = np.interp(np.linspace(0, found.values.size - 1, 1500), np.arange(found.values.size), found.values)
    heights = PchipInterpolator(found.values, np.maximum(found.heights + volumes, found.heights.max() - 1e3))(grid)
    return grid, normalised(heights + np.log(np.gradient(grid)))


def _quantiles(grid: Array, chances: Array, shares: Array) -> Array:
    return np.interp(shares, np.cumsum(chances) - chances / 2, grid)


def sample(problem: Problem, rng: np.random.Generator, progress: Progress) -> Result:
    coordinates = problem.coordinates()
    density = problem.log_posterior(coordinates)
    peak = highest(density, problem.starts(coordinates, density))[0]
    covariance = peak.covariance(widest=30.0)
    sds = np.sqrt(np.diag(covariance))
    normals = np.linalg.cholesky(covariance) @ rng.standard_normal((sds.size, problem.spec.kept))
    at_peak, nearby = coordinates.logs(peak.point[:, None]), coordinates.logs(peak.point[:, None] + normals / 100)

    # Curves need joint draws: a normal copula joins the marginals of the centred coordinates.
    points, known, arrays = np.empty_like(normals), {}, {}
    for i, name in enumerate(problem.free):
        progress(i / sds.size, f"Integrating for {name}")
        others = np.delete(peak.point, i)
        grid, chances = _marginal(profile.coordinate_section(density, i), peak.point[i], others, sds[i])
        points[i] = _quantiles(grid, chances, ndtr(normals[i] / sds[i]))
        if name in problem.model.rates:
            section = profile.parameter_section(
                problem.log_posterior,
                lambda value, name=name: problem.coordinates(holding={name: value}),  # type: ignore[misc]
            )
            grid, chances = _marginal(section, at_peak[name][0], others, 100 * nearby[name].std())
        else:
            along = np.repeat(peak.point[:, None], grid.size, axis=1)
            along[i] = grid
            grid = coordinates.logs(along)[name]
        values = problem.model[name].natural(grid)
        lower, median, upper = problem.model[name].natural(
            _quantiles(grid, chances, np.array([TAILS[0], 0.5, TAILS[1]]))
        )
        mean, unit = chances @ values, np.abs(values).max() or 1.0
        sd = unit * np.sqrt(chances @ ((values - mean) / unit) ** 2)
        known[name] = {"estimate": mean, "sd": sd, "median": median, "lower": lower, "upper": upper}
        arrays[f"marginal_{name}"] = np.array([grid, chances / np.gradient(grid)])
    logs = coordinates.logs(points)
    notices = _checked_against_sampler(problem, known, logs, rng)
    return Result.of(problem, "independent", logs, known=known, arrays=arrays, notices=notices)


def _checked_against_sampler(
    problem: Problem, known: dict[str, dict[str, float]], logs: Logs, rng: np.random.Generator
) -> tuple[Notice, ...]:
    """The approximation has no error estimate of its own, and sampling costs less than it does."""
    sampled, shares = auto.sample(problem, rng, silent), np.array([TAILS[0], 0.5, TAILS[1]])

    def agrees(draws: Array, quantiles: Any) -> bool:
        allowed = np.array([0.02, 0.06, 0.02]) + np.array([0.5, 1.5, 0.5]) / np.sqrt(draws.size / 2)
        return bool(np.all(np.abs(np.mean(draws.reshape(-1, 1) < quantiles, axis=0) - shares) <= allowed))

    off = [n for n, row in known.items() if not agrees(sampled.draws[n], [row["lower"], row["median"], row["upper"]])]
    # Right marginals can still be wrongly joined, which would show in the curves.
    kept = spread_indices(problem.spec.kept, problem.model.by_cost(COMPARED, COMPARED // 8))
    theirs, ours = (
        problem.model.process({name: values.ravel()[kept] for name, values in each.items()})
        for each in (sampled.logs, logs)
    )
    joined = all(
        agrees(theirs.life(target, 0.5), np.quantile(ours.life(target, 0.5), shares, method="lower"))
        for target in problem.data.all_targets
    )
    if joined and not off:
        return ()
    what = problem.in_words(off) if off else say("[lives|percentiles] and curves")
    message = say(
        "The Laplace approximation is poor for {what}: it disagrees with sampling. Use the default method.", what=what
    )
    return (Notice("poor-approximation", message),)
