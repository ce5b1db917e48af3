"""Cumulative incidence with no model: the Aalen–Johansen estimate."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import betaincinv

from bivcore.data.empirical import kaplan_meier
from bivcore.data.sample import Sample
from bivcore.level import current_level
from bivcore.numerics import Array


class Incidence(NamedTuple):
    """Just after each distinct time, from time 0 on."""

    time: Array
    estimate: Array
    variance: Array
    at_risk: Array

    def at(self, time: float) -> tuple[float, float, float] | None:
        """With limits: Clopper and Pearson's, on the sample size that the variance implies. None past the data."""
        if time > self.time[-1]:
            return None
        i = np.searchsorted(self.time, time, side="right") - 1
        share, variance = float(self.estimate[i]), self.variance[i]
        size = share * (1 - share) / variance if variance > 0 and 0 < share < 1 else self.at_risk[i]
        struck, spared = size * share, size * (1 - share)
        tails = current_level().tails
        lower = betaincinv(struck, spared + 1, tails[0]) if struck > 0 else 0.0
        return share, float(lower), float(betaincinv(struck + 1, spared, tails[1]) if spared > 0 else 1.0)


def aalen_johansen(data: Sample, cause: int) -> Incidence:
    """Of series data. With n at risk, d failures of which e are the cause's, and S the survival just before:

    F(t) = Σ S·e/n,
    Var F(t) = Σ (F(t) − F)²·d/(n·(n − d)) + S²·e·(n − e)/n³ − 2·(F(t) − F)·S·e/n²    (Marubini and Valsecchi).
    """
    lives = data.lifetimes("series")
    steps = kaplan_meier(lives)
    e = kaplan_meier(replace(lives, failed=lives.failed & (data.first[lives.rows] == cause))).failures
    n, d, before = steps.at_risk, steps.failures, steps.before
    total = np.cumsum(before * e / n)
    spread, joint = d / (n * np.maximum(n - d, 0.5)), before * e / n**2
    variance = total**2 * np.cumsum(spread) - 2 * total * np.cumsum(total * spread + joint)
    variance += np.cumsum(total**2 * spread + before**2 * e * (n - e) / n**3 + 2 * total * joint)
    return Incidence(np.r_[0.0, steps.time], np.r_[0.0, total], np.r_[0.0, variance], np.r_[n[0], n])
