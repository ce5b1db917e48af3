"""Does the curve keep its shape from one stress to another, as every stress law assumes?"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, fdtrc, xlogy

from bivcore.answers.groups import grouping_columns
from bivcore.checks import rules
from bivcore.checks.assumptions import FEWEST_FAILURES, MOST_LEVELS, tested
from bivcore.checks.phrases import p_value_words
from bivcore.checks.residuals import Exposure, exposure
from bivcore.data.empirical import design_effect
from bivcore.data.sample import Sample, Times
from bivcore.errors import Notice
from bivcore.inference.machinery.optimise import Density, Peak, maximise
from bivcore.inference.problem import Problem
from bivcore.inference.result import Result, remembered
from bivcore.inference.spec import Spec
from bivcore.numerics import Array, as_typed, number
from bivcore.words import say

SMALL_SAMPLE = 2.0  # with d failures at a level the statistic's mean is about 1 + 2/d times too large, by simulation


class StressShapes(NamedTuple):
    stress: str
    target: str
    levels: tuple[float, ...]
    steepness: tuple[float, ...]  # at each level, as a multiple of the fit's
    p_value: float  # already multiplied by the number of tests made


def _weibull_at(lives: Exposure, count: Array, rows: Array) -> tuple[Density, Peak] | None:
    """The log-likelihood of a Weibull for these rows' residuals, in a log rate and the log shape, and its peak."""
    rows = rows & ((lives.upper > lives.entry) | lives.failed)
    entry, lower, upper, failed = (values[rows] for values in lives)
    if count[rows] @ failed < FEWEST_FAILURES or np.ptp(upper[failed]) <= 1e-6 * upper[failed].max():
        return None
    lower, upper = (np.where(failed & (lower == upper), np.maximum(end, 1e-300), end) for end in (lower, upper))
    times = Times(lower, np.where(failed, upper, np.inf))
    late = entry if entry.any() else None
    sample = Sample.of_one_lifetime(times, count[rows], late)
    problem = Problem(sample, Spec("independent", "weibull", method="mle"))
    coordinates = problem.coordinates()
    density = problem.log_likelihood(coordinates)
    peak = maximise(density, problem.starts(coordinates, density)[:, 0], tolerance=1e-5, rounds=40)
    return (density, peak) if peak.converged else None


def _among_clusters(lives: Exposure, data: Sample, levels: list[Array], shapes: Array) -> tuple[float, int]:
    """The design effect on the shapes, and its degrees of freedom. `levels` holds each level's rows.

    With H by its level's own Weibull, a row's score for the log shape is δ·(1 + ln H) − H·ln H, less what the score
    for the rate explains of that.
    """
    scores, groups = np.zeros(data.count.size), np.zeros(data.count.size, dtype=int)
    for k, rows in enumerate(levels):
        failed, count = lives.failed[rows], data.count[rows]
        ages = np.array([lives.entry[rows], (lives.lower + lives.upper)[rows] / 2])
        ages = (ages / ages.max()) ** shapes[k]
        entry, end = ages * (count @ failed) / (count @ (ages[1] - ages[0]))
        rate = failed - (end - entry)
        shape = failed * (1 + np.log(np.maximum(end, 1e-300))) - xlogy(end, end) + xlogy(entry, entry)
        scores[rows] = shape - np.polyval(np.polyfit(rate, shape, 1, w=np.sqrt(count)), rate)
        groups[rows] = data.cluster_index[rows] * len(levels) + k
    size = np.unique(groups[np.any(levels, axis=0)]).size
    degrees = max(size - len(levels), 1)
    return design_effect(groups, data.count, scores) * size / degrees, degrees


def _test(name: str, target: str, lives: Exposure, data: Sample, stress: Array) -> StressShapes | None:
    """Whatever the fit's curve, its cumulative hazards are exponential at every level if it is right.

    So each level's are given a Weibull, with a rate of its own, so that a wrong law is not taken for this. With L
    levels, 2·(max ℓ with a shape each − max ℓ with one shape) is referred to χ² on L − 1 degrees of freedom. A new
    mechanism mostly moves the shape one way, so a log shape that is linear in the stress is tried too, on 1 degree.
    Among clusters, the statistic is divided by their design effect, and referred to F (Rao and Scott, 1981).
    """
    count = data.count
    fits = {level: fit for level in np.unique(stress) if (fit := _weibull_at(lives, count, stress == level))}
    if len(fits) < 2:
        return None
    densities, peaks = zip(*fits.values(), strict=True)
    rates, shapes = np.array([peak.point for peak in peaks]).T
    levels, size = np.array([*fits]), len(fits)
    failures = np.array([count @ (lives.failed & (stress == level)) for level in levels])
    powers = np.vander((levels - levels.mean()) / levels.std(), 2, increasing=True)

    def pooled(points: Array) -> Array:
        """Each level's log rate, and then a polynomial's coefficients for the log shape."""
        own = powers[:, : len(points) - size] @ points[size:]
        return np.sum([density(np.array([points[k], own[k]])) for k, density in enumerate(densities)], axis=0)

    common = maximise(pooled, np.r_[rates, np.average(shapes, weights=failures)], tolerance=1e-5, rounds=40)
    if not common.converged:
        return None
    rivals = {size - 1: sum(peak.value for peak in peaks)}  # by their degrees of freedom
    if size > 2:
        rivals[1] = maximise(pooled, np.r_[common.point, 0.0], tolerance=1e-5, rounds=40).value
    excess = 1 + SMALL_SAMPLE * float(np.mean(1 / failures))
    gains = {k: max(2 * (top - common.value), 0.0) / excess for k, top in rivals.items()}
    if not data.grouped:
        p_value = min(float(chdtrc(k, gain)) for k, gain in gains.items())
    else:
        inflation, degrees = _among_clusters(lives, data, [stress == level for level in levels], np.exp(shapes))
        p_value = min(float(fdtrc(k, degrees, gain / k / inflation)) for k, gain in gains.items())
    return StressShapes(name, target, tuple(levels.tolist()), tuple(np.exp(shapes).tolist()), p_value * len(rivals))


@remembered
def stress_shapes_test(result: Result) -> StressShapes | None:
    """The plainest, over the stresses and the causes. None without a few failures at each of two levels."""
    problem, model = result.problem, result.problem.model
    names = [name for name, each in grouping_columns(result).items() if each.transform]
    if not names or not problem.data.tally.failures:
        return None
    data = tested(problem.data, problem.spec, costly=True)
    stresses = {data.stress_name: data.stress} | {each.name: each.values[0] for each in data.covariates}
    tests = [
        _test(name, target, exposure(model, result.central, data, target), data, np.asarray(stresses[name]))
        for name in names
        if np.unique(np.asarray(stresses[name])).size <= MOST_LEVELS
        for target in data.layout.targets.of_failures
    ]
    made = [test for test in tests if test]
    plainest = min(made, key=lambda test: test.p_value, default=None)
    return plainest and plainest._replace(p_value=min(plainest.p_value * len(made), 1.0))


def stress_shape_warnings(result: Result) -> Iterator[Notice]:
    test, data = stress_shapes_test(result), result.problem.data
    if test and rules.rejects(test.p_value):
        message = say(
            "The shape of the curve{whose} changes with {stress}: it is about {ratio} times as steep at {steepest} "
            "as at {flattest} ({chance}). The [failure mechanism|mechanism] may have changed, so extrapolation to "
            "other levels is unsafe. Fit only the levels nearest to the one that you care about.",
            whose=data.whose(" of ", test.target),
            stress=test.stress,
            ratio=number(max(test.steepness) / min(test.steepness), 2),
            steepest=as_typed(test.levels[int(np.argmax(test.steepness))]),
            flattest=as_typed(test.levels[int(np.argmin(test.steepness))]),
            chance=p_value_words(test.p_value),
        )
        yield Notice("shapes-differ-by-stress", message)
