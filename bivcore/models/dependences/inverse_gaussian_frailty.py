"""An inverse-Gaussian frailty, of mean 1 and variance v."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from bivcore.models.dependences.base import Frailty, Hazards, total_of, variance_parameter
from bivcore.models.frailties import KnownDensity
from bivcore.numerics import Array, gauss_legendre
from bivcore.words import say


class InverseGaussianLaw(KnownDensity):
    most_in_closed_form = 12  # with more, the rule is as exact as the sum, and shorter

    def log_moment(self, variance: Array, failures: Array, total: Array) -> Array:
        """With r = √(1 + 2vΛ): D_d = e^(−2Λ/(1 + r)) · r^(−d) · Σ_{k<d} (d − 1 + k)!/(k!·(d − 1 − k)!) · (v/2r)^k."""
        root, d = np.sqrt(1 + 2 * variance * total), failures[:, None]
        ratio, series = variance / (2 * root), np.ones_like(root)
        for k in range(int(failures.max(initial=0)) - 1, 0, -1):  # by Horner's rule
            series = 1 + series * ratio * ((d - 1 + k) * np.maximum(d - k, 0) / k)
        return np.log(series) - d * np.log(root) - 2 * total / (1 + root)

    def log_density(self, variance: Array, log_frailty: Array) -> Array:
        half = np.clip(log_frailty / 2, -200, 200)
        return -np.log(2 * np.pi * variance) / 2 - half - 2 * np.sinh(half) ** 2 / variance

    def exponents(self, variance: Array) -> tuple[Any, Any, Any]:
        return -0.5, 0.5 / variance, 0.5 / variance

    def draw(self, variance: float, total: Array, rng: np.random.Generator) -> Array:
        return rng.wald(1 / np.sqrt(1 + 2 * variance * total), 1 / variance)


class InverseGaussianFrailty(Frailty):
    name, title = "inverse-gaussian-frailty", "Inverse-Gaussian frailty"
    story = say(
        "A few [units] are much frailer than the rest, in both [components]; the link shows most among short [lives]."
    )
    gist = cluster_gist = "A few are very frail"
    strength, typical = variance_parameter(prior=(0.2, 1.5)), (0, 10)
    law = InverseGaussianLaw()

    def log_derivative(self, variance: Any, hazards: Hazards, events: Sequence[int]) -> Array:
        """With r = √(1 + 2vΛ): D_0 = exp(−2Λ/(1 + r)), D_1 = D_0/r, and D_2 = (1 + v/r) · D_0/r²."""
        total = total_of(hazards)
        root = np.sqrt(1 + 2 * variance * total)
        log_survival = -2 * total / (1 + root)
        if len(events) == 2:
            return log_survival + np.log((1 + variance / root) / root**2)
        return log_survival - np.log(root) if events else log_survival

    def tau(self, variance: Array) -> Array:
        """1 − 4∫ Λ·D₁(Λ)² dΛ, integrated over the survival probability D₀."""
        survival, weights = gauss_legendre(32, crowded=True)
        level = -np.log(survival)[:, None]
        return 1 - 4 * (weights * survival) @ (level * (1 + variance * level / 2) / (1 + variance * level))
