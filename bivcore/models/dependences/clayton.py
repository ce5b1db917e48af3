"""Clayton's copula: C(u, v) = (u^(−θ) + v^(−θ) − 1)^(−1/θ), with θ above zero."""

from typing import Any

import numpy as np

from bivcore.models.dependences.base import Archimedean, theta_parameter
from bivcore.models.dependences.gamma_frailty import GammaLaw
from bivcore.models.parameters import ZERO_OR_MORE
from bivcore.numerics import Array
from bivcore.words import say

STEEPEST = 500.0  # θH, beyond which a sum of e^(θH) could overflow; Kendall's tau would be above 0.95


class Clayton(Archimedean):
    name, title = "clayton", "Clayton copula"
    story = say("Each [component] keeps its own curve, and long [lives] go together most.")
    gist, cluster_gist = "Linked late", "One curve, with linked members"
    strength, typical = theta_parameter(ZERO_OR_MORE, prior=(-0.3, 1.2), example=2.0), (0, 5)
    law = GammaLaw()  # of variance θ

    def log_pair(self, theta: Any, a: Array, b: Array, events: int) -> Array:
        """With A = e^(θa) + e^(θb) − 1: D_0 = A^(−1/θ), and D_1 = D_0 · e^(θa)/A.

        D_2 = (1 + θ) · D_0 · e^(θ(a + b))/A².
        """
        a, b = theta * a, theta * b
        low, high = np.minimum(a, b), np.maximum(a, b)
        excess = np.log1p(-np.exp(low - high) * np.expm1(-low))  # ln A, less the larger of θa and θb
        log_survival = (high + excess) / -theta
        if events == 2:
            return log_survival + (low - high) - 2 * excess + np.log1p(theta)
        return log_survival + (a - high) - excess if events else log_survival

    def tau(self, theta: Array) -> Array:
        return theta / (theta + 2)

    def given_frailty(self, theta: Any, cumulative: Array) -> Array:
        """G = (e^(θH) − 1)/θ."""
        return np.expm1(np.minimum(theta * cumulative, STEEPEST)) / theta

    def from_frailty(self, theta: Any, given: Array) -> Array:
        return np.log1p(theta * given) / theta

    def log_slope(self, theta: Any, cumulative: Array, fails: bool) -> Any:
        """ln G′ = θH. What is cut off θH in G counts against the member, whether it fails or not."""
        steep = theta * cumulative
        return np.minimum(steep, STEEPEST) * fails - np.maximum(steep - STEEPEST, 0)
