"""Martingale residuals: each unit's failures seen, less those that a fit expects of it."""

from typing import NamedTuple

import numpy as np

from bivcore.answers.empirical import cumulative_hazards
from bivcore.data.sample import Sample
from bivcore.models.model import Model
from bivcore.models.parameters import Logs
from bivcore.numerics import Array

NARROW = 1e-7  # an interval of less than this relative width is taken as exact, since its formula would lose digits
LARGEST_HAZARD = 1e6  # keeps sums finite where a fit gives a row no chance


class Exposure(NamedTuple):
    """One lifetime of every row, on the scale of its fitted cumulative hazard."""

    entry: Array
    lower: Array
    upper: Array  # equal to `lower`, unless the failure is known only to lie between them
    failed: Array

    def excess(self, cuts: Array) -> Array:
        """Failures seen less failures expected, up to each cut of the scale, as (rows, cuts).

        On this scale a lifetime is a unit exponential. A row that enters at e and leaves at h, with δ = 1 if it
        fails, has the martingale residual (Therneau, Grambsch and Fleming, 1990, Biometrika 77)

            M(c) = δ·[h ≤ c] − min(h, c) + min(e, c).

        For a failure in (a, b] it is the expectation within that, which has mean zero under any plan of inspection:

            M(c) = (min(b, c)·exp(a − b) − min(a, c)) / (1 − exp(a − b)) + min(e, c).
        """
        entry, lower, upper, failed = (values[:, None] for values in self)
        excess: Array = (failed & (lower <= cuts)) - np.minimum(lower, cuts)
        rows = np.flatnonzero(self.upper - self.lower > NARROW * self.upper)
        low, high = np.minimum(lower[rows], cuts), np.minimum(upper[rows], cuts)
        width = upper[rows] - lower[rows]
        excess[rows] = (high * np.exp(-width) - low) / -np.expm1(-width)
        return excess + np.minimum(entry, cuts)

    @property
    def total(self) -> Array:
        return self.excess(np.array([np.inf]))[:, 0]


def exposure(model: Model, logs: Logs, sample: Sample, target: str) -> Exposure:
    known = 1 - sample.share_masked if target in sample.own_targets else 1.0  # a mode is seen only when it is named

    def hazards(times: Array) -> Array:
        return np.minimum(known * cumulative_hazards(model, logs, sample, target, times), LARGEST_HAZARD)

    entry = np.zeros(sample.count.size) if sample.entry is None else hazards(sample.entry)
    whole = target in sample.targets and (target in sample.own_targets or not sample.shows.waits)
    if not whole:  # a mode, or a pair's first failure: its intervals are taken at their middles
        lives, time, failed = sample.lifetimes(target), np.zeros(entry.size), np.zeros(entry.size, dtype=bool)
        time[lives.rows], failed[lives.rows] = lives.time, lives.failed
        lower = np.maximum(hazards(time), entry)
        return Exposure(entry, lower, lower, failed)
    times = sample.bounds[target == "y"]
    lower = np.maximum(hazards(times.lower), entry)
    upper = np.maximum(hazards(np.where(times.failed, times.upper, times.lower)), lower) if times.boxed.any() else lower
    return Exposure(entry, lower, upper, times.failed)
