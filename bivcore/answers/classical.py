"""What papers report beside our effects: Cox's hazard ratios, the log-rank test and the numbers at risk."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from bivcore.answers.bands import Band
from bivcore.answers.compared import contrasts_of, label_of, plain_model, where_it_holds
from bivcore.answers.cox import LogRank, Watched, cox, log_rank
from bivcore.answers.groups import Group, group_lifetimes, groups_of
from bivcore.data.covariates import Covariate
from bivcore.data.sample import OWN_TARGETS, Lifetimes, Sample
from bivcore.inference.result import Result, remembered
from bivcore.level import current_level
from bivcore.numerics import Array, exp
from bivcore.words import say

MOST_MARKS = 8  # times at which the numbers at risk are given: as many as fit under a figure
NOT_FOR_CLAIMS = say(
    "There are no Cox hazard ratios, log-rank tests or numbers at risk, since those need the [units] that are "
    "[still running], and the file leaves them out."
)
NOT_FOR_INTERVALS = say(
    "There are no Cox hazard ratios, log-rank tests or numbers at risk, since some [failures] are known only to lie "
    "between two times, and those methods need their order. Our own effects allow for that."
)


class HazardRatio(NamedTuple):
    comparison: str  # the label of our own effect
    where: str
    target: str | None  # None for all the failures together
    failures: int
    log_ratio: float  # NaN where there is no finite estimate
    error: float

    @property
    def ratio(self) -> Band:
        return Band(*(float(exp(self.log_ratio + z * self.error)) for z in (0, *ndtri(current_level().tails))))

    @property
    def longer(self) -> float:
        """The confidence that the hazard is lower, and so life longer."""
        return float(ndtr(-self.log_ratio / self.error))

    @property
    def p_value(self) -> float:
        return float(2 * ndtr(-abs(self.log_ratio) / self.error))


class GroupTest(NamedTuple):
    covariate: str
    target: str | None
    groups: tuple[str, ...]
    test: LogRank


class Classical(NamedTuple):
    hazard_ratios: tuple[HazardRatio, ...] = ()
    log_ranks: tuple[GroupTest, ...] = ()
    why_not: str = ""


def watched(data: Sample, target: str, columns: Array) -> Watched:
    """At the times as recorded, so that rounding makes ties. Other modes censor a mode.

    `columns` is (1 or 2 components, rows, any).
    """
    cause = OWN_TARGETS.index(target) + 1 if target in OWN_TARGETS else None
    side = data.side_of(cause) if cause else 0
    times = data.times[side]
    failed = data.failures_of(cause) if cause else times.failed
    entry = np.full(failed.size, -np.inf) if data.entry is None else np.where(data.entry > 0, data.entry, -np.inf)
    rows = np.flatnonzero(times.observed & (times.point > entry))
    own = columns[min(side, len(columns) - 1)]
    unit = rows if data.case_index is None else data.case_index[rows]
    return Watched(times.point[rows], failed[rows], data.count[rows], entry[rows], unit, own[rows])


def together(strata: list[Watched]) -> Watched:
    return Watched(*map(np.concatenate, zip(*strata, strict=True)))


def _strata(data: Sample, target: str | None, columns: Array, alike: bool) -> list[Watched]:
    """A pair's components have a baseline each, unless they are alike."""
    if target is not None or not data.shows.waits:
        return [watched(data, target or data.targets[0], columns)]
    each = [watched(data, side, columns) for side in data.own_targets]
    return [together(each)] if alike else each


def _targets(result: Result) -> tuple[str | None, ...]:
    data = result.problem.data
    apart = data.shows.only_the_first or (data.shows.waits and not result.problem.model.alike)
    return (None, *data.own_targets) if apart else (None,)


def _hazard_ratios(result: Result, target: str | None) -> Iterator[HazardRatio]:
    """For the same contrasts as our effects, each adjusted for the other covariates and the stress."""
    data, model = result.problem.data, plain_model(result)
    regressors = model.regressors_of(data)
    assert regressors is not None
    strata = _strata(data, target, regressors, model.alike)
    found = cox(strata, robust=data.shows.waits and target is None, clustered=data.grouped)
    failures = int(sum(each.count @ each.failed for each in strata))
    for column, term in enumerate([*[None] * (model.law is not None), *model.terms]):
        contrasts = contrasts_of(result, term)
        step = np.prod([contrast.regressor for contrast in contrasts])
        middle, error = step * found.coefficients[column], abs(step) * found.errors[column]
        label, where = label_of(contrasts), where_it_holds(model, term, data)
        yield HazardRatio(label, where, target, failures, float(middle), float(error))


def _group_tests(result: Result, covariate: Covariate) -> Iterator[GroupTest]:
    data = result.problem.data
    groups = groups_of(data, covariate)
    members = np.stack([np.array([*group.rows.values()]) for group in groups], axis=-1) * 1.0
    for target in _targets(result):
        strata = [each.in_groups() for each in _strata(data, target, members, result.problem.model.alike)]
        if test := log_rank(strata, robust=data.shows.waits and target is None, clustered=data.grouped):
            yield GroupTest(covariate.name, target, tuple(group.label for group in groups), test)


def _why_not(data: Sample) -> str:
    if data.seen_by is not None:
        return NOT_FOR_CLAIMS
    if data.history is not None:
        return "There are no Cox hazard ratios or log-rank tests, since those do not add up the ageing of each step."
    return NOT_FOR_INTERVALS if any(times.boxed.any() for times in data.times) else ""


def applies(data: Sample) -> bool:
    return bool(data.covariates and data.tally.failures) and not _why_not(data)


@remembered
def hazard_ratios(result: Result) -> tuple[HazardRatio, ...]:
    if not applies(result.problem.data):
        return ()
    return tuple(each for target in _targets(result) for each in _hazard_ratios(result, target))


@remembered
def classical(result: Result) -> Classical:
    """Empty without covariates or failures."""
    data = result.problem.data
    if not applies(data):
        return Classical(why_not=_why_not(data) if data.covariates and data.tally.failures else "")
    tests = tuple(test for covariate in data.covariates for test in _group_tests(result, covariate))
    return Classical(hazard_ratios(result), tests)


def round_times(longest: float) -> Array:
    """From zero, in even steps of 1, 2 or 5 times a power of ten."""
    power = 10 ** np.floor(np.log10(longest / MOST_MARKS))
    step = next(power * each for each in (1, 2, 5, 10) if longest / (power * each) < MOST_MARKS)
    return np.array([float(f"{k * step:.3g}") for k in range(int(longest / step) + 1)])


def _number_at_risk(lives: Lifetimes, time: float) -> int:
    entered = True if lives.entry is None else (lives.entry < time) | (lives.entry == 0)
    return int(lives.count @ ((lives.time >= time * (1 - 1e-12)) & entered))  # a rounded time may be a hair out


class AtRisk(NamedTuple):
    group: Group
    lives: Lifetimes
    numbers: dict[float, int]  # by time


def numbers_at_risk(data: Sample, covariate: Covariate) -> list[AtRisk]:
    found = [
        (group, lives) for group in groups_of(data, covariate) if (lives := group_lifetimes(data, group)).time.size
    ]
    times = round_times(max(lives.time.max() for _, lives in found)).tolist()
    return [AtRisk(group, lives, {t: _number_at_risk(lives, t) for t in times}) for group, lives in found]
