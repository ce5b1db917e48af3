"""Frank's copula: with g(x) = e^(−θx) − 1, C(u, v) = −ln(1 + g(u)·g(v)/g(1))/θ, for θ of either sign."""

from typing import Any

import numpy as np

from bivcore.models.dependences.base import Archimedean, theta_parameter
from bivcore.models.parameters import REAL
from bivcore.numerics import Array, gauss_legendre, log
from bivcore.words import say


class Frank(Archimedean):
    name, title = "frank", "Frank copula"
    story = say("Each [component] keeps its own curve, and the link is even at all ages; it may also be negative.")
    gist = "Linked evenly"
    strength, typical = theta_parameter(REAL, prior=(0.0, 6.0), example=2.0), (0, 13)
    most_members = 2  # with more, a negative θ can give a negative probability

    def log_pair(self, theta: Any, a: Array, b: Array, events: int) -> Array:
        """With u = e^(−a), v = e^(−b) and A = 1 + g(u)·g(v)/g(1): D_0 = −ln A / θ.

        D_1 = u · e^(−θu) · g(v)/(g(1)·A), and D_2 = −θ · uv · e^(−θ(u + v))/(g(1)·A²).
        """
        theta = np.copysign(np.clip(np.abs(theta), 1e-9, 300), theta)
        u, v = np.exp(-np.minimum(a, 300)), np.exp(-np.minimum(b, 300))
        g_1, g_v = np.expm1(-theta), np.expm1(-theta * v)
        # A, as two terms of one sign, which cannot cancel.
        inner = (np.exp(-theta * u) * g_v + np.exp(-theta * v) * np.expm1(theta * (v - 1))) / g_1
        if events == 2:
            return np.log(-theta / g_1) - theta * (u + v) - 2 * np.log(inner) - a - b
        if events:
            return np.log(g_v / g_1) - np.log(inner) - theta * u - a
        above_one = np.expm1(-theta * u) * (g_v / g_1)  # A − 1, which keeps its digits where A is near 1
        log_inner = np.where(above_one > -0.5, np.log1p(np.maximum(above_one, -0.5)), np.log(inner))
        return log(log_inner / -theta)

    def tau(self, theta: Array) -> Array:
        """1 − 4·(1 − D(θ))/θ, with Debye's integral D(θ) = ∫₀^θ x/(eˣ − 1) dx / θ. It is odd in θ."""
        nodes, weights = gauss_legendre(48)
        size = np.maximum(np.abs(theta), 1e-3)
        points = nodes[:, None] * size
        debye = weights @ (points * np.exp(-points) / -np.expm1(-points))
        return np.sign(theta) * (1 - 4 / size * (1 - debye))
