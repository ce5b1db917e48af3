"""The Gompertz distribution: h = rate · e^(growth · t). With growth below zero, a share e^(rate/growth) never fails."""

from typing import Any

import numpy as np

from bivcore.models.distributions.base import NEVER, RATE, Anchor, Distribution, Role, Values
from bivcore.models.parameters import REAL
from bivcore.numerics import LIMIT, LOG_ZERO, Array, bounded_exp
from bivcore.words import say

GROWTH_SD = 1.0  # of growth × the sd of the failure times, which is about 1.3 for a steep Gompertz curve
MIDDLE_80 = 2.56  # the sds that the middle 80% of a normal distribution spans


def _log_mean_growth(x: Any) -> Array:
    """ln((eˣ − 1)/x), without overflow."""
    size = np.maximum(np.abs(x), 1e-100)
    return np.maximum(x, 0) + np.log(-np.expm1(-size) / size)


class Gompertz(Distribution):
    name, title, story = "gompertz", "Gompertz", say("Doubles or halves at a steady pace")
    roles = (Role("growth", "form", "b", "Growth rate of the hazard", REAL), RATE)
    weight = 0.03

    def hazards(self, values: Values, log_time: Any) -> tuple[Array, Array]:
        """H = rate · (e^(growth · t) − 1)/growth."""
        log_time = np.clip(log_time, -2 * LIMIT, LIMIT)
        x, plain = values["growth"] * np.exp(log_time), values["rate"] + log_time
        return bounded_exp(plain + _log_mean_growth(x)), np.clip(plain + x, LOG_ZERO, LIMIT)

    def inverse(self, values: Values, cumulative: Any) -> Array:
        """t = ln(1 + growth · H/rate)/growth."""
        growth = np.copysign(np.maximum(np.abs(values["growth"]), 1e-150), values["growth"])
        log_x = np.log(np.abs(growth)) + np.log(cumulative) - values["rate"]
        falling = -np.log1p(-np.exp(np.minimum(log_x, -1e-15)))
        log_time = np.log(np.maximum(np.where(growth > 0, np.logaddexp(0, log_x), falling), 1e-300) / np.abs(growth))
        return np.where((growth < 0) & (log_x >= 0), NEVER, log_time)

    def middle(self, values: Values) -> Array:
        limit = bounded_exp(values["rate"]) / np.maximum(-values["growth"], 1e-150)
        return self.inverse(values, np.minimum(np.log(2), limit / 2))

    def slope(self, values: Values) -> Any:
        return 1 + np.maximum(values["growth"], 0) * bounded_exp(self.middle(values)) / 2

    def offset(self, role: str, values: Values, anchor: Anchor) -> Any:
        if role != "rate":
            return None
        return anchor.log_time + _log_mean_growth(values["growth"] * bounded_exp(anchor.log_time))

    def scale(self, role: str, anchor: Anchor) -> Any:
        """The sd of the failure times, from the range of their middle 80%; no less than their rough shape implies."""
        low, high = np.exp(anchor.quantiles((0.1, 0.9)))
        return bounded_exp(anchor.log_time) * max((high - low) / MIDDLE_80, 0.5 / anchor.shape)

    def prior(self, role: str, values: Values, anchor: Anchor) -> tuple[Any, Any]:
        return 0.0, GROWTH_SD / self.scale(role, anchor)

    def prior_words(self, role: str, anchor: Anchor) -> str:
        return f"normal(0, {self.prior(role, {}, anchor)[1]:.3g})"

    def starts(self, anchor: Anchor) -> list[dict[str, float]]:
        return [{"growth": growth} for growth in (-0.5, 0.1, 1.0)]
