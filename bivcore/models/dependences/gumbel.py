"""Gumbel's copula: C(u, v) = exp(−((−ln u)^θ + (−ln v)^θ)^(1/θ)), with θ of 1 or more."""

from typing import Any

import numpy as np

from bivcore.models.dependences.base import Archimedean, theta_parameter
from bivcore.models.parameters import ABOVE_ONE
from bivcore.numerics import Array, log_add
from bivcore.words import say


class Gumbel(Archimedean):
    name, title = "gumbel", "Gumbel copula"
    story = say("Each [component] keeps its own curve, and early [failures] go together most.")
    gist = "Linked early"
    strength, typical = theta_parameter(ABOVE_ONE, prior=(-1.0, 1.2), example=2.0), (1, 3.5)

    def log_pair(self, theta: Any, a: Array, b: Array, events: int) -> Array:
        """With T = (a^θ + b^θ)^(1/θ): D_0 = e^(−T), and D_1 = D_0 · (a/T)^(θ − 1).

        D_2 = D_0 · (ab/T²)^(θ − 1) · (1 + (θ − 1)/T).
        """
        log_a, log_b = np.log(a + 1e-130), np.log(b + 1e-130)
        log_total = log_add(theta * log_a, theta * log_b) / theta
        total = np.exp(log_total)
        if events == 2:
            return (theta - 1) * (log_a + log_b - 2 * log_total) + np.log1p((theta - 1) / total) - total
        return (theta - 1) * (log_a - log_total) - total if events else -total

    def tau(self, theta: Array) -> Array:
        return 1 - 1 / theta
