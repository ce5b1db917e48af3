"""A gamma frailty, of mean 1 and variance v."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.special import betaln, gammaln

from bivcore.models.dependences.base import Frailty, Hazards, total_of, variance_parameter
from bivcore.models.frailties import KnownDensity
from bivcore.numerics import Array
from bivcore.words import say

STIRLING = 1e4  # a gamma's shape beyond which the series is exact, and the plain formula loses digits
TERMS_A_BETA = 12  # terms of a product that cost as much as one beta function


class GammaLaw(KnownDensity):
    def log_moment(self, variance: Array, failures: Array, total: Array) -> Array:
        """D_d = (1 + vΛ)^(−1/v − d) · Π_{j<d} (1 + jv), and the product is v^d · Γ(d)/B(1/v, d)."""
        distinct, which = np.unique(np.maximum(failures, 1), return_inverse=True)
        d = distinct[:, None]
        if distinct.max(initial=1) <= TERMS_A_BETA * distinct.size:
            terms = np.log1p(np.arange(distinct.max(initial=1))[:, None] * variance)
            product = (np.arange(len(terms)) < d) @ terms
        else:
            product = np.where(d > 1, d * np.log(variance) + gammaln(d) - betaln(1 / variance, d), 0.0)
        return product[which] - (1 / variance + failures[:, None]) * np.log1p(variance * total)

    def log_density(self, variance: Array, log_frailty: Array) -> Array:
        k = 1 / variance
        constant = np.where(k > STIRLING, np.log(k / (2 * np.pi)) / 2 - variance / 12, k * np.log(k) - k - gammaln(k))
        return constant + k * (log_frailty - np.expm1(np.minimum(log_frailty, 100)))

    def exponents(self, variance: Array) -> tuple[Any, Any, Any]:
        return 1 / variance, 1 / variance, 0.0

    def draw(self, variance: float, total: Array, rng: np.random.Generator) -> Array:
        return rng.gamma(1 / variance, 1 / (1 / variance + total))


class GammaFrailty(Frailty):
    name, title = "gamma-frailty", "Gamma frailty"
    story = say(
        "Some [units] are frailer than others, in both [components] alike; the link shows most among long [lives]."
    )
    gist, cluster_gist = "Frailty varies", "Some clusters are frailer"
    strength, typical = variance_parameter(prior=(-0.3, 1.2)), (0, 3)
    law = GammaLaw()

    def log_derivative(self, variance: Any, hazards: Hazards, events: Sequence[int]) -> Array:
        """With q = 1 + vΛ: D_0 = q^(−1/v), D_1 = D_0/q, and D_2 = (1 + v) · D_0/q²."""
        log_q = np.log1p(variance * total_of(hazards))
        log_power = log_q * -(1 / variance + len(events))
        return log_power + np.log1p(variance) if len(events) == 2 else log_power

    def tau(self, variance: Array) -> Array:
        return variance / (variance + 2)
