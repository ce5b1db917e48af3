"""Whether a fitted curve agrees with all of the data, and whether a gap is large enough to move an answer."""

from typing import NamedTuple

import numpy as np

from bivcore.checks import rules
from bivcore.checks.residuals import Exposure, exposure
from bivcore.data.sample import Sample
from bivcore.inference.problem import Problem
from bivcore.models.parameters import Logs
from bivcore.numerics import Array

MOST_ROWS = 250_000  # with more, a gap that matters shows in a random part all the same
SHARES = np.array([0.01, 0.02, 0.04, 0.08, 0.15, 0.3, 0.5, 0.7, 0.85, 0.95, 1.0])  # of the failures, at each cut
NEARBY = 2.0  # a heap of equal times can have drawn its failures from this factor of the cumulative hazard either side


class Gap(NamedTuple):
    """Between the failures seen up to a cut, and those that the fit expects."""

    share: float  # of the failures, that come before the cut
    size: float  # in standard errors; above zero where more were seen
    ratio: float  # the gap over the number expected, which is the relative error of the cumulative hazard


def _heaps(lives: Exposure, times: Array, count: Array, cuts: Array) -> tuple[Array, Array]:
    """The most failures recorded at one time: at each cut, and near it."""
    exact = lives.failed & (lives.lower == lives.upper)
    _, which = np.unique(times[exact], return_inverse=True)
    heap, hazard = np.bincount(which, count[exact])[which, None], lives.lower[exact, None]
    at, near = hazard == cuts, (hazard > cuts / NEARBY) & (hazard < cuts * NEARBY)
    return np.max(heap * at, axis=0, initial=0), np.max(heap * near, axis=0, initial=0)


def _recorded_times(data: Sample, target: str) -> Array:
    lives, times = data.lifetimes(target), np.zeros(data.count.size)
    times[lives.rows] = lives.time
    return times


def gaps(problem: Problem, logs: Logs, target: str) -> list[Gap]:
    """With O failures seen up to a cut and E expected, O − E sums the martingale residuals, and has the variance E.

    That is the noise of the model-free estimate, and no less than that of its distance from a fit. A curve agrees
    with a heap if it passes anywhere through that step, and a heap nearby may have drawn half of its failures from
    across the cut; so much is taken off the gap. The size is then the signed
    root of the Poisson deviance, √(2·(O·ln(O/E) − O + E)), which is near normal for small counts too.
    """
    data = problem.data
    if data.count.size > MOST_ROWS:
        data = data.thinned(MOST_ROWS, np.random.default_rng(problem.spec.seed))
    lives = exposure(problem.model, logs, data, target)
    if not lives.failed.any():
        return []
    middles, count = ((lives.lower + lives.upper) / 2)[lives.failed], data.count[lives.failed]
    cuts = np.quantile(middles, SHARES, weights=count, method="inverted_cdf")
    residuals = lives.excess(cuts)
    excess = data.count @ residuals
    widths = np.maximum(lives.upper - lives.lower, 1e-300)[lives.failed, None]
    seen = count @ np.clip((cuts - lives.upper[lives.failed, None]) / widths + 1, 0, 1)
    expected = np.maximum(seen - excess, 1e-9)
    at, near = _heaps(lives, _recorded_times(data, target), data.count, cuts)
    allowance = np.where(excess > 0, np.maximum(at, near / 2), (near - at) / 2)
    gap = np.sign(excess) * np.maximum(np.abs(excess) - allowance, 0)
    observed = np.maximum(expected + gap, 1e-9)
    sizes = np.sign(gap) * np.sqrt(np.maximum(2 * (observed * np.log(observed / expected) - gap), 0))
    if data.grouped:  # the variance is then that between the clusters' sums
        sums = data.by_case(data.count[:, None] * residuals)
        sizes /= np.sqrt(np.maximum(len(sums) * sums.var(axis=0) / expected, 1))
    return [Gap(*map(float, each)) for each in zip(SHARES, sizes, gap / expected, strict=True)]


def widest_gap(problem: Problem, logs: Logs, target: str) -> Gap:
    """The surest of those that are large enough to matter; a gap of nothing, if none is."""
    large = [gap for gap in gaps(problem, logs, target) if rules.gap_matters(gap.ratio)]
    return max(large, key=lambda gap: abs(gap.size), default=Gap(1.0, 0.0, 0.0))
