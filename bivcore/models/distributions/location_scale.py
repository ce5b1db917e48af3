"""Distributions whose log life has a location and a scale: H = G(w), with w = shape · ln t + ln rate.

An effect adds to w, which rescales time by exp(effect / shape). See Meeker and Escobar (1998), chapter 4.
"""

from abc import abstractmethod
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from bivcore.models.distributions.base import RATE, Curve, Distribution, Role, Values
from bivcore.numerics import LIMIT, Array, bounded_exp, log
from bivcore.words import say


def shape_role(title: str) -> Role:
    return Role("shape", "shape", "β", f"{title[0].upper()}{title[1:]} shape", example=1.5)


class LocationScale(Distribution):
    steepness: str | None = "shape"
    regular, weight = True, 0.15
    far = 1e6  # a w in the extreme tail, at which G is still a number

    @abstractmethod
    def standard(self, w: Any) -> Array:
        """G(w)."""

    @abstractmethod
    def log_standard_hazard(self, w: Any, cumulative: Any) -> Array:
        """ln G′(w), given G(w) too."""

    def cumulative(self, values: Values, log_time: Any) -> Array:
        return self.standard(self.slope(values) * log_time + values["rate"])

    def hazards(self, values: Values, log_time: Any) -> tuple[Array, Array]:
        """t·h = shape · G′(w)."""
        w = self.slope(values) * log_time + values["rate"]
        cumulative = self.standard(w)
        return cumulative, self.log_standard_hazard(w, cumulative) + np.log(self.slope(values))

    def inverse(self, values: Values, cumulative: Any) -> Array:
        return (self.height(cumulative) - values["rate"]) / self.slope(values)

    def far_tail(self, values: Values) -> tuple[Array, Array]:
        near, far = ((w - values["rate"]) / self.slope(values) for w in (self.far, 1.5 * self.far))
        return near, far

    def hastened(self, curve: Curve, effect: Any) -> Curve:
        return replace(curve, values={**curve.values, "rate": curve.values["rate"] + effect})


class Weibull(LocationScale):
    """G(w) = eʷ, so H = rate · t^shape."""

    story: str
    name, title, story = "weibull", "Weibull", say("Rises or falls with [age|time]")
    roles: tuple[Role, ...] = (shape_role(title), RATE)
    life, ratio, far = say("[characteristic life|Weibull scale]"), "hazard ratio", 140

    def standard(self, w: Any) -> Array:
        return bounded_exp(w)

    def log_standard_hazard(self, w: Any, cumulative: Any) -> Array:
        return np.minimum(w, LIMIT)


class Exponential(Weibull):
    """A Weibull with shape 1."""

    name, title, story = "exponential", "exponential", "Constant"
    roles, steepness = (RATE,), None


class LogLogistic(LocationScale):
    """G(w) = ln(1 + eʷ), so the odds of having failed are rate · t^shape."""

    name, title, story = "loglogistic", "log-logistic", "Rises, falls; long tail"
    roles = (shape_role(title), RATE)
    life, ratio, paper = say("median [life]"), "odds ratio", title

    def standard(self, w: Any) -> Array:
        return np.maximum(w, 0) + np.log1p(np.exp(-np.abs(w)))

    def log_standard_hazard(self, w: Any, cumulative: Any) -> Array:
        return w - cumulative

    def height(self, cumulative: Any) -> Array:
        return cumulative + log(-np.expm1(-cumulative))


TABLE_REACH, TABLE_KNOTS = 9, 128  # the table of the lognormal's G covers |w| up to the first, with so many to a unit


@cache
def _lognormal_cubics() -> tuple[Array, ...]:
    """Hermite's cubic between each two knots, highest power first."""
    w = np.arange(-TABLE_REACH * TABLE_KNOTS, TABLE_REACH * TABLE_KNOTS + 2) / TABLE_KNOTS
    value = -log_ndtr(-w)
    slope, rise = np.exp(value - w * w / 2) / np.sqrt(2 * np.pi) / TABLE_KNOTS, np.diff(value)
    return slope[:-1] + slope[1:] - 2 * rise, 3 * rise - 2 * slope[:-1] - slope[1:], slope[:-1], value[:-1]


class Lognormal(LocationScale):
    """G(w) = −ln Φ(−w), so ln t is normal with σ = 1/shape and μ = −ln rate / shape."""

    name, title, story = "lognormal", "lognormal", "Rises, then falls"
    roles = (shape_role(title), RATE)
    life, paper = say("median [life]"), title

    def standard(self, w: Any) -> Array:
        """From a table that is good to seven figures or more, and four times as quick as SciPy's function."""
        flat = np.ravel(w)
        within = flat.clip(-TABLE_REACH, TABLE_REACH)
        beyond = within != flat
        place = (within + TABLE_REACH) * TABLE_KNOTS
        with np.errstate(invalid="ignore"):  # NaN stays NaN
            knot = place.astype(np.intp)
        place -= knot
        highest, *lower = _lognormal_cubics()
        value = highest.take(knot, mode="clip")
        for coefficients in lower:
            value *= place
            value += coefficients.take(knot, mode="clip")
        if beyond.any():
            value[beyond] = -log_ndtr(-flat[beyond])
        return value.reshape(np.shape(w))

    def log_standard_hazard(self, w: Any, cumulative: Any) -> Array:
        """ln φ(w) + G(w). Far out, the two large terms would cancel to noise; no slope that matters is above e²⁰."""
        return np.minimum(cumulative - 0.5 * w * w - 0.5 * np.log(2 * np.pi), 20.0)

    def height(self, cumulative: Any) -> Array:
        return -ndtri_exp(-cumulative)


EXPONENTIAL, WEIBULL, LOGNORMAL, LOGLOGISTIC = Exponential(), Weibull(), Lognormal(), LogLogistic()
