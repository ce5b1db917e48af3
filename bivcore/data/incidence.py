"""Cumulative incidence with no model: the Aalen–Johansen estimate."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bivcore.data.empirical import kaplan_meier, share_limits
from bivcore.data.sample import Sample
from bivcore.data.times import MASKED
from bivcore.level import current_level
from bivcore.numerics import Array

NEARBY = 15  # failures: enough for a share, and few enough to follow its change with age


class Incidence(NamedTuple):
    """Just after each distinct time, from time 0 on."""

    time: Array
    estimate: Array
    variance: Array
    at_risk: Array

    @property
    def sizes(self) -> Array:
        """The sample size that each variance implies."""
        spread = self.estimate * (1 - self.estimate)
        return np.where((self.variance > 0) & (spread > 0), spread / np.maximum(self.variance, 1e-300), self.at_risk)

    def at(self, time: float) -> tuple[float, float, float] | None:
        """With its limits. None past the data."""
        if time > self.time[-1]:
            return None
        i = np.searchsorted(self.time, time, side="right") - 1
        lower, upper = share_limits(self.estimate[i], self.sizes[i], current_level().tails[0])
        return float(self.estimate[i]), float(lower), float(upper)


def _share_nearby(own: Array, known: Array) -> Array:
    """At each time: the cause's share of the failures of known mode, within a run of about NEARBY of those."""
    runs = max(int(known.sum() // NEARBY), 1)
    run = np.minimum(np.maximum(np.cumsum(known) - 1, 0) * runs // known.sum(), runs - 1).astype(int)
    return np.bincount(run, own)[run] / np.bincount(run, known)[run]


def aalen_johansen(data: Sample, cause: int) -> Incidence:
    """Of series data. With n at risk, d failures of which e are the cause's, and S the survival just before:

    F(t) = Σ S·e/n,
    Var F(t) = Σ (F(t) − F)²·d/(n·(n − d)) + S²·e·(n − e)/n³ − 2·(F(t) − F)·S·e/n²    (Marubini and Valsecchi).

    Failures of unknown mode are shared out as the known ones near them are, and the variance is divided by the share
    of all failures that are known.
    """
    lives = data.lifetimes("series")
    steps = kaplan_meier(lives)
    e, masked = (
        kaplan_meier(replace(lives, failed=lives.failed & (data.first[lives.rows] == k))).failures
        for k in (cause, MASKED)
    )
    if masked.any():
        e = e + masked * _share_nearby(e, steps.failures - masked)
    n, d, before = steps.at_risk, steps.failures, steps.before
    total = np.cumsum(before * e / n)
    spread, joint = d / (n * np.maximum(n - d, 0.5)), before * e / n**2
    variance = total**2 * np.cumsum(spread) - 2 * total * np.cumsum(total * spread + joint)
    variance += np.cumsum(total**2 * spread + before**2 * e * (n - e) / n**3 + 2 * total * joint)
    variance /= 1 - data.share_masked
    return Incidence(np.r_[0.0, steps.time], np.r_[0.0, total], np.r_[0.0, variance], np.r_[n[0], n])
