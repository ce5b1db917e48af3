"""Whether the earlier event goes with a sooner terminal one, with no model (Mantel and Byar, 1974)."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from bivcore.answers.bands import Band
from bivcore.answers.empirical import cumulative_hazards
from bivcore.data.sample import Sample
from bivcore.data.terminal import cut_short, times_of
from bivcore.inference.result import Result, remembered_by_level
from bivcore.level import current_level
from bivcore.numerics import Array

MOST_UNITS = 20_000  # ample for any ratio that matters


class Hastening(NamedTuple):
    p_value: float
    ratio: Band  # of the terminal event's hazard after the earlier event, to that without it; NaN if it has no bounds


def _beyond(values: Array, count: Array, times: Array) -> Array:
    """The units whose value is at least each time."""
    order = np.argsort(values)
    return count.sum() - np.r_[0.0, np.cumsum(count[order])][np.searchsorted(values[order], times)]


def mantel_byar(data: Sample, entry: Array, earlier: Array, terminal: Array) -> Hastening:
    """The log-rank test with a unit changing group at its earlier event. The times may be on any common scale.

    At each time, d₀ of the n₀ without the earlier event have the terminal one, and d₁ of the n₁ with it. With d and n
    their sums, R = Σ d₁·n₀/n, S = Σ d₀·n₁/n and V = Σ d·n₀·n₁/n², z = (R − S)/√V. Mantel and Haenszel's hazard ratio
    is R/S, and its logarithm has the variance V/(R·S) (Greenland and Robins, 1985).
    """
    first, last = times_of(data)
    ill, count = first.failed, data.count
    times, index = np.unique(terminal, return_inverse=True)
    d0, d1 = (np.bincount(index, count * rows) for rows in (cut_short(first, last), ill & last.failed))
    n0 = _beyond(earlier, count, times) - _beyond(entry, count, times)
    n1 = _beyond(terminal[ill], count[ill], times) - _beyond(earlier[ill], count[ill], times)
    n = np.maximum(n0 + n1, 1)
    r, s, v = np.sum(d1 * n0 / n), np.sum(d0 * n1 / n), np.sum((d0 + d1) * n0 * n1 / n**2)
    p_value = float(2 * ndtr(-abs(r - s) / np.sqrt(v))) if v > 0 else 1.0
    if not r * s > 0:
        return Hastening(p_value, Band(np.nan, np.nan, np.nan))
    factor = np.exp(current_level().z * np.sqrt(v / (r * s)))
    return Hastening(p_value, Band(r / s, r / s / factor, r / s * factor))


@remembered_by_level
def hastening(result: Result) -> Hastening:
    """The fit serves only to put units with different covariates on one scale: the terminal event's hazard."""
    problem = result.problem
    data = problem.data.thinned(MOST_UNITS, np.random.default_rng(problem.spec.seed))
    times = [np.zeros(data.count.size) if data.entry is None else data.entry, *(t.lower for t in times_of(data))]
    if problem.model.conditional:
        times = [
            cumulative_hazards(problem.model, result.central, data, data.layout.targets.leading, each) for each in times
        ]
    return mantel_byar(data, *times)
