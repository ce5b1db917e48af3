"""Whether rounding, or shared inspections, could account for tied failure times."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import pdtrc

from bivcore.data.sample import Sample, Times
from bivcore.inference.result import Result
from bivcore.models.replication import Replicator
from bivcore.models.simulation import simulate
from bivcore.numerics import number

MOST_TIMES, SIMULATED_UNITS = 5000, 20_000


class Grain(NamedTuple):
    step: float | None  # failures this close would be recorded as a tie; None if nothing suggests a step
    sign: str = ""  # what shows that failures were found at inspections, if anything does
    own_dates: bool = False  # each unit is inspected on dates of its own


def _recurrence_step(x: Times, y: Times, digits: float) -> float | None:
    """Failures of different units share no shock, so how often their times coincide shows how coarse the record is."""
    times = np.sort(np.r_[x.lower[x.exact], y.lower[y.exact & (y.lower != x.upper)]])
    reach = np.ptp(np.quantile(times, [0.25, 0.75])) / 4 if times.size > 3 else 0.0
    equal, near = (
        np.sum(np.searchsorted(times, times + gap, "right") - np.arange(1, times.size + 1)) for gap in (0, reach)
    )
    if not reach or equal < 3:
        return None
    by_digits = near * digits / (2 * reach)
    if equal < 2 * by_digits or pdtrc(equal - 1, by_digits) > 1e-3:
        return None
    return float(2 * reach * equal / near)


def _visiting_step(x: Times, y: Times, digits: float) -> float | None:
    """Where each unit is inspected on its own dates, a pair's failures are tied or at least one visit apart.

    A shock leaves no such hole. Small gaps are then spread evenly, so of those up to three times the least, the chance
    that m others all miss the first third of that range is (2/3)^m.
    """
    gaps = np.sort(np.abs(x.lower - y.lower)[x.exact & y.exact & (x.lower != y.lower)])
    if not gaps.size or gaps[0] < 2.5 * digits:
        return None
    others = np.searchsorted(gaps, 3 * gaps[0], "right") - 1
    return float(gaps[0]) if (2 / 3) ** others < 0.01 else None


def time_grain(data: Sample) -> Grain:
    digits = data.suggested_resolution()
    if not data.exact_ties or data.scheme != "paired":
        return Grain(digits)
    x, y = (times[np.arange(min(data.count.size, MOST_TIMES))] for times in data.times)
    recurrence, visit = _recurrence_step(x, y, digits or 0.0), _visiting_step(x, y, digits or 0.0)
    if visit and visit > 2 * (recurrence or 0.0):
        return Grain(visit, f"a pair's failures are either tied or at least {number(visit)} apart", True)
    return Grain(recurrence, "the same failure times recur across units") if recurrence else Grain(digits)


def whole_visits_apart(data: Sample, step: float, rng: np.random.Generator) -> Sample:
    """Simulated pairs as such inspections would space them: the later failure moves to a whole number of steps on."""
    x, y = data.times
    first, gap = np.minimum(x.lower, y.lower), np.abs(x.lower - y.lower)
    last = first + step * np.floor(gap / step + rng.random(gap.size))
    moved = (np.where(x.exact & y.exact & (t.lower > first), last, t.lower) for t in data.times)
    return replace(data, times=tuple(Times.of(time, t.failed) for time, t in zip(moved, data.times, strict=True)))


def ties_by_rounding(result: Result, step: float) -> tuple[float, float]:
    """How many ties the fit would give if times were rounded to the step, and the chance of as many as were seen."""
    problem, rng = result.problem, np.random.default_rng(result.problem.spec.seed)
    replicator = Replicator(problem.data.thinned(SIMULATED_UNITS // 4, rng))
    design = replicator.design(rng, max(SIMULATED_UNITS // 4 // replicator.sample.count.size, 1))
    x, y = simulate(problem.model, result.central, design, rng, problem.data.time_scale).times
    both = x.exact & y.exact
    # Close pairs are counted over a window wide enough to hold some, and scaled to the step.
    gaps = np.abs(x.lower - y.lower)[both]
    window = max(step, np.quantile(gaps, 0.04)) if gaps.size else step
    expected = problem.data.tally.units * np.sum(np.maximum(1 - gaps / window, 0)) * step / window / both.size
    return float(expected), float(pdtrc(problem.data.exact_ties - 1, expected))
