"""Whether rounding, or shared inspections, could account for tied failure times."""

from typing import NamedTuple

import numpy as np
from scipy.special import pdtrc

from bivcore.data.sample import Sample
from bivcore.inference.result import Result
from bivcore.models.replication import Replicator
from bivcore.models.simulation import simulate

MOST_TIMES, SIMULATED_UNITS = 5000, 20_000


class Grain(NamedTuple):
    step: float | None  # failures this close would be recorded as a tie; None if nothing suggests a step
    recurring: bool  # times recur across units more than the recorded digits explain


def time_grain(data: Sample) -> Grain:
    """Failures of different units share no shock, so how often their times coincide shows how coarse the record is."""
    step = data.suggested_resolution()
    if not data.exact_ties or data.scheme != "paired":
        return Grain(step, False)
    x, y = (times[np.arange(min(data.count.size, MOST_TIMES))] for times in data.times)
    times = np.sort(np.r_[x.lower[x.exact], y.lower[y.exact & (y.lower != x.upper)]])
    reach = np.ptp(np.quantile(times, [0.25, 0.75])) / 4 if times.size > 3 else 0.0
    equal, near = (
        np.sum(np.searchsorted(times, times + gap, "right") - np.arange(1, times.size + 1)) for gap in (0, reach)
    )
    if not reach or equal < 3:
        return Grain(step, False)
    by_digits = near * (step or 0.0) / (2 * reach)
    if equal < 2 * by_digits or pdtrc(equal - 1, by_digits) > 1e-3:
        return Grain(step, False)
    return Grain(float(2 * reach * equal / near), True)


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
