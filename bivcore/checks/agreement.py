"""Whether a fit agrees with all of the data, and whether a gap is large enough to move an answer.

`gaps` holds one model's hazards against the failures. `disagreements` holds the very shares that an answer shows
against the layout's model-free estimates, and so sees what the likelihood and its residuals may both get wrong.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri, stdtrit

from bivcore.answers.bands import Band, band_of, identified
from bivcore.answers.empirical import seen_targets
from bivcore.answers.groups import MOST_GROUPS, mean_over
from bivcore.answers.incidence import causes_of, has_incidence
from bivcore.checks import rules
from bivcore.checks.residuals import Exposure, exposure
from bivcore.data import empirical
from bivcore.data.incidence import aalen_johansen
from bivcore.data.sample import Sample
from bivcore.data.times import Times
from bivcore.inference.problem import Problem
from bivcore.inference.result import Result, remembered
from bivcore.models.exposure import changes
from bivcore.models.joint import Joint
from bivcore.models.parameters import Logs
from bivcore.numerics import Array

MOST_ROWS = 250_000  # with more, a gap that matters shows in a random part all the same
SHARES = np.array([0.01, 0.02, 0.04, 0.08, 0.15, 0.3, 0.5, 0.7, 0.85, 0.95, 1.0])  # of the failures, at each cut
FEWEST_AT_RISK = 10  # with fewer, one failure moves a model-free estimate by more than its limits allow for
DRAWS = 200  # of the fit, whose limits need only be rough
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
        data = data.merged()
    if data.distinct > MOST_ROWS:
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


class Claim(NamedTuple):
    """A share that has failed: of a target, which a life and a reliability both state; or by one cause."""

    target: str
    cause: int | None = None

    @property
    def watched(self) -> str:
        """The lifetime that the units at risk have not ended."""
        return self.target if self.cause is None else "series"


class Disagreement(NamedTuple):
    claim: Claim
    row: int  # one of the units that it is about, which all have the same conditions
    start: float  # the share is of those running at this age
    time: float
    fitted: float
    seen: float


def _claims(result: Result) -> list[Claim]:
    data = result.problem.data
    fair = [t for t in seen_targets(result) if not data.layout.why_no_estimate(t) and identified(result, t)]
    causes = causes_of(result) if has_incidence(data) and "series" in fair else {}
    first = data.lifetimes("series") if causes else None
    if first and not np.isin(data.first[first.rows][first.failed], [*causes.values()]).all():
        causes = {}  # the models share out the failures that have no one cause, and a count cannot
    return [*map(Claim, fair), *(Claim(*each) for each in causes.items())]


def _alike(result: Result) -> list[Array]:
    """The rows at each set of conditions, if there are few. Other data have no estimate at any one set."""
    data, model = result.problem.data, result.problem.model
    if (regressors := model.regressors_of(data)) is None:
        return [np.arange(data.count.size)]
    patterns, which = np.unique(np.hstack([*regressors]), axis=0, return_inverse=True)
    few = len(patterns) <= MOST_GROUPS and not changes(model, data)
    return [np.flatnonzero(which.ravel() == k) for k in range(len(patterns))] if few else []


def _once_enough_entered(data: Sample, target: str) -> tuple[Sample, float] | None:
    """Those running at the first age with enough at risk, and that age. Nobody was watched before the first entry."""
    lives = data.lifetimes(target)
    if lives.entry is None or lives.rows is None:
        return data, 0.0
    ages, change = np.r_[lives.time, lives.entry], np.r_[-lives.count, lives.count]
    order = np.argsort(ages, kind="stable")
    enough = ages[order][np.cumsum(change[order]) >= FEWEST_AT_RISK]
    if not enough.size:
        return None
    later = lives.time > enough[0]
    return replace(data.rows(lives.rows[later]), entry=np.maximum(lives.entry[later], enough[0])), float(enough[0])


def _ages(data: Sample, claim: Claim) -> Array:
    """From the first failures to the last, for as long as enough are at risk."""
    steps = empirical.model_free(data, claim.watched)
    if steps is None:
        return np.empty(0)
    kept = np.logical_and.accumulate(steps.at_risk >= FEWEST_AT_RISK) & (steps.failures > 0)
    if steps.failures[kept].sum() < rules.LEAST_FAILURES:
        return np.empty(0)
    return np.unique(np.quantile(steps.time[kept], SHARES, weights=steps.failures[kept], method="inverted_cdf"))


def _seen(data: Sample, claim: Claim, ages: Array, tail: float) -> Band:
    """With no model. The limits make room for half of the largest step nearby, as `gaps` does for a heap."""
    if claim.cause is None:
        steps = empirical.model_free(data, claim.target)
        assert steps is not None
        time, share = np.r_[0.0, steps.time], np.r_[0.0, 1 - steps.survival]
        sizes = np.r_[steps.at_risk[0], empirical.effective_sizes(steps)]
    else:
        curve = aalen_johansen(data, claim.cause)
        time, share, sizes = curve.time, curve.estimate, curve.sizes
    at = np.searchsorted(time, ages, side="right") - 1
    sizes, jumps = sizes[at], np.diff(share, prepend=0.0)
    if data.case_index is not None:
        lives = data.lifetimes(claim.target)
        own, cases = empirical.kaplan_meier(lives), data.case_index[lives.rows]
        sizes /= [empirical.design_effect(cases, lives.count, empirical.influences(lives, own, age)) for age in ages]
        # That effect is itself estimated, from the clusters, so Student's limits take the place of the normal's.
        sizes *= (ndtri(tail) / stdtrit(max(data.cases - 1, 1), tail)) ** 2
    near = np.array([jumps[(share > each / NEARBY) & (share < each * NEARBY)].max(initial=0) for each in share[at]])
    least = np.maximum(share[at] - np.maximum(jumps[at], near / 2), 0)
    most = np.minimum(share[at] + near / 2, 1)
    return Band(share[at], empirical.share_limits(least, sizes, tail)[0], empirical.share_limits(most, sizes, tail)[1])


def _at_worst(data: Sample) -> Sample:
    """Failures at the start of their intervals. With rounding, the units lost in a step may have left before them."""
    early = empirical.failing_at(data, "lower")
    if not data.resolution:
        return early
    sooner = (
        Times.of(np.where(t.failed, t.lower, np.maximum(t.lower - data.resolution, 0)), t.failed) for t in early.times
    )
    return replace(early, times=tuple(sooner))


def _seen_anywhere_in_intervals(data: Sample, claim: Claim, ages: Array, tail: float) -> Band:
    seen = _seen(data, claim, ages, tail)
    if not data.has_intervals:
        return seen
    early, late = (_seen(each, claim, ages, tail) for each in (_at_worst(data), empirical.failing_at(data, "upper")))
    return seen._replace(lower=late.lower, upper=early.upper)


def _fitted(result: Result, rows: Array, claim: Claim, start: float, ages: Array) -> Band:
    data = result.problem.data
    times = np.r_[max(start, 1e-12 * ages[0]), ages][:, None] / data.time_scale

    def failed(process: Joint, target: str) -> Array:
        shares = 1 - process.survival(target, times) if claim.cause is None else process.incidence(claim.cause, times)
        if not start:
            return shares[1:]
        return (shares[1:] - shares[0]) / np.maximum(process.survival(claim.watched, times[0]), 1e-300)

    members = {claim.target: np.isin(np.arange(data.count.size), rows[:1])}
    return band_of(result, mean_over(result, members, failed), mean=True, draws=DRAWS)


def _disagreeing(result: Result, rows: Array, claim: Claim, curves: int) -> Iterator[Disagreement]:
    part = result.problem.data.rows(rows).thinned(MOST_ROWS, np.random.default_rng(result.problem.spec.seed))
    data, start = _once_enough_entered(part, claim.watched) or (None, 0.0)
    if data is None or not (ages := _ages(data, claim)).size:
        return
    seen = _seen_anywhere_in_intervals(data, claim, ages, rules.tail_of_each(curves * SHARES.size))
    fitted = _fitted(result, rows, claim, start, ages)
    for i, age in enumerate(ages):
        if rules.shown_share_fails(fitted.part(i), seen.part(i)):
            yield Disagreement(claim, int(rows[0]), start, float(age), fitted.estimate[i], seen.estimate[i])


@remembered
def disagreements(result: Result) -> list[Disagreement]:
    """Of a Bayesian fit or an average, the widest first."""
    claims, cells = _claims(result), _alike(result)
    curves = len(claims) * len(cells)
    found = (each for rows in cells for claim in claims for each in _disagreeing(result, rows, claim, curves))
    return sorted(found, key=lambda each: -abs(each.fitted - each.seen))
