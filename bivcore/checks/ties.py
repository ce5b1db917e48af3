"""How failure times were recorded: whether that could account for ties, and how to imitate it in a simulation."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import pdtrc

from bivcore.data.sample import Sample, Times
from bivcore.inference.problem import Problem
from bivcore.inference.result import Result
from bivcore.models.parameters import Logs
from bivcore.numerics import Array, merge_equal, number, repeated
from bivcore.schemes import simulate
from bivcore.schemes.design import Design
from bivcore.schemes.replication import Replicator
from bivcore.words import say

MOST_TIMES, SIMULATED_UNITS = 5000, 5000  # enough to show a step, and to count close pairs
FEWEST_TIMES = 4  # for quartiles
REACH = 0.25  # of the interquartile range: near enough for the density of the times to be about level
# Times recur if their coincidences are no accident or two, are well over what the digits give, and are beyond chance.
FEWEST_EQUAL, EXCESS_EQUAL, RECURRENCE_LEVEL = 3, 2, 1e-3
COARSE = 0.5  # the share of the times of unlike pairs that recur, from which a record is plainly coarse
LEAST_HOLE = 2.5  # in steps of the last digit, since rounding alone leaves a least gap of one or two
HOLE_WINDOW, HOLE_LEVEL = 3, 0.01  # in least gaps, near enough to be evenly filled; and how often a shock may pass
# Visits on a schedule that all units share leave a hole too, and then the times recur at about the same step.
OWN_DATES = 2
CLOSEST = 0.04  # the share of the simulated gaps that gives their density near zero
EARLIEST, AFTER_ENTRY = 0.25, 1 + 1e-9  # a time rounded to zero is put at this share of a step, and just after entry


class Grain(NamedTuple):
    step: float | None  # failures this close would be recorded as a tie; None if nothing suggests a step
    sign: str = ""  # what shows that failures were found at inspections, if anything does
    own_dates: bool = False  # each unit is inspected on dates of its own


def _failure_times(x: Times, y: Times, count: Array) -> Array:
    """In order, with a tied pair's only once."""
    second = y.exact & (y.lower != x.upper)
    return np.sort(repeated(np.r_[x.lower[x.exact], y.lower[second]], np.r_[count[x.exact], count[second]]))


def _recurrence_step(x: Times, y: Times, count: Array, digits: float) -> float | None:
    """Failures of different units share no shock, so how often their times coincide shows how coarse the record is.

    Of the pairs of times within r of each other, a grid of step h makes a share of about h/2r equal. The equal pairs
    are tested as a Poisson count against that share, with h the step of the last digit. If they are too many, the
    step is h = 2r·equal/near.

    Pairs that are equal in both times may be one record for a batch. They count as one, unless the record is so coarse
    that half the times recur among unlike pairs too.
    """
    times = _failure_times(x, y, np.ones(count.size))
    repeats = np.unique(times, return_counts=True)[1]
    if repeats[repeats > 1].sum() >= COARSE * times.size:
        times = _failure_times(x, y, count)
    reach = REACH * np.ptp(np.quantile(times, [0.25, 0.75])) if times.size >= FEWEST_TIMES else 0.0
    equal, near = (
        np.sum(np.searchsorted(times, times + gap, "right") - np.arange(1, times.size + 1)) for gap in (0, reach)
    )
    if not reach or equal < FEWEST_EQUAL:
        return None
    by_digits = near * digits / (2 * reach)
    if equal < EXCESS_EQUAL * by_digits or pdtrc(equal - 1, by_digits) > RECURRENCE_LEVEL:
        return None
    return float(2 * reach * equal / near)


def _visiting_step(x: Times, y: Times, digits: float) -> float | None:
    """Where each unit is inspected on its own dates, a pair's failures are tied or at least one visit apart.

    A shock leaves no such hole. Small gaps are then spread evenly, so of those up to three times the least, the chance
    that m others all miss the first third of that range is (2/3)^m.
    """
    gaps = np.sort(np.abs(x.lower - y.lower)[x.exact & y.exact & (x.lower != y.lower)])
    if not gaps.size or gaps[0] < LEAST_HOLE * digits:
        return None
    others = np.searchsorted(gaps, HOLE_WINDOW * gaps[0], "right") - 1
    chance = (1 - 1 / HOLE_WINDOW) ** others
    return float(gaps[0]) if chance < HOLE_LEVEL else None


def time_grain(data: Sample) -> Grain:
    digits = data.suggested_resolution()
    if not data.exact_ties or not data.shows.waits:
        return Grain(digits)
    part = data.thinned(MOST_TIMES, np.random.default_rng(0))
    rows, count = merge_equal([end for times in part.times for end in (times.lower, times.upper)], part.count)
    x, y = (times[rows] for times in part.times)
    recurrence, visit = _recurrence_step(x, y, count, digits or 0.0), _visiting_step(x, y, digits or 0.0)
    if visit and visit > OWN_DATES * (recurrence or 0.0):
        return Grain(visit, say("a pair's [failures] are either tied or at least {gap} apart", gap=number(visit)), True)
    return Grain(recurrence, say("the same [failure] times recur across [units]")) if recurrence else Grain(digits)


def _moved(times: Times, rows: Array, to: Array) -> Times:
    """With the exact failures in `rows` at new times. Intervals and censored times stay as they are."""
    return Times(np.where(rows, to, times.lower), np.where(rows, to, times.upper))


def whole_visits_apart(data: Sample, step: float, rng: np.random.Generator) -> Sample:
    """Simulated pairs as such inspections would space them: the later failure moves to a whole number of steps on."""
    x, y = data.times
    first, gap = np.minimum(x.lower, y.lower), np.abs(x.lower - y.lower)
    last = first + step * np.floor(gap / step + rng.random(gap.size))
    return replace(data, times=tuple(_moved(t, x.exact & y.exact & (t.lower > first), last) for t in data.times))


def _clear_of_zero(data: Sample, step: float) -> Sample:
    """Rounded times are taken as exact, as the data's are, and an exact failure must come after zero and entry."""
    floor = EARLIEST * step if data.entry is None else np.maximum(EARLIEST * step, data.entry * AFTER_ENTRY)
    return replace(data, times=tuple(_moved(t, t.exact, np.clip(t.lower, floor, data.seen_by)) for t in data.times))


def simulate_as_recorded(problem: Problem, logs: Logs, design: Design, rng: np.random.Generator) -> Sample:
    """New units from a fit, with their times rounded or spaced as the data's seem to be."""
    data, model, grain = problem.data, problem.model, time_grain(problem.data)
    ties_are_shocks = model.family.has_shock and not data.tie_step
    if grain.own_dates and grain.step and not ties_are_shocks:
        return whole_visits_apart(simulate(model, logs, design, rng, data.time_scale), grain.step, rng)
    step = (data.tie_step or data.suggested_resolution()) if data.shows.waits else None
    if not step:
        return simulate(model, logs, design, rng, data.time_scale)
    return _clear_of_zero(simulate(model, logs, replace(design, resolution=step), rng, data.time_scale), step)


def ties_by_rounding(result: Result, step: float) -> tuple[float, float]:
    """How many ties the fit would give if times were rounded to the step, and the chance of as many as were seen.

    Two failures a gap g apart round to one time with chance max(1 − g/step, 0). The mean of that over simulated
    units, times the data's units, is the expectation; the count is taken as Poisson. Only the share of pairs whose
    failures were both timed, and not found within intervals, can give an exact tie.
    """
    problem, rng = result.problem, np.random.default_rng(result.problem.spec.seed)
    replicator = Replicator(problem.data.thinned(SIMULATED_UNITS, rng))
    design = replicator.design(rng, max(SIMULATED_UNITS // replicator.sample.count.size, 1))
    design = replace(design, inspections=None)
    x, y = simulate(problem.model, result.central, design, rng, problem.data.time_scale).times
    both = x.exact & y.exact
    # Close pairs are counted over a window wide enough to hold some, and scaled to the step.
    gaps = np.abs(x.lower - y.lower)[both]
    window = max(step, np.quantile(gaps, CLOSEST)) if gaps.size else step
    expected = problem.data.tally.units * np.sum(np.maximum(1 - gaps / window, 0)) * step / window / both.size
    one, two = problem.data.times
    expected *= problem.data.count @ (one.exact & two.exact) / problem.data.tally.both_failed
    return float(expected), float(pdtrc(problem.data.exact_ties - 1, expected))
