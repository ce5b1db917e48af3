"""How a cause's hazard changes with age.

Its cumulative hazard is G(w), where w = shape · ln t + ln rate + the effects of the covariates.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from bivcore.numerics import LIMIT, Array, bounded_exp, log


@dataclass(frozen=True)
class Curve:
    title: str
    cumulative: Callable[[Any], Array]  # G(w)
    log_slope: Callable[[Any, Any], Array]  # log G′(w), given w and G(w)
    inverse: Callable[[Any], Array]  # the w at which G has a value: the height on this curve's probability paper
    life: str  # what rate^(−1/shape) is
    ratio: str  # what exp(effect) is, if anything
    far: float  # a w in the extreme tail at which G is still a number


_REACH, _KNOTS = 9, 128  # the table of the lognormal's G covers |w| up to the first, with so many knots to a unit


@cache
def _lognormal_cubics() -> tuple[Array, ...]:
    """Hermite's cubic between each two knots, highest power first."""
    w = np.arange(-_REACH * _KNOTS, _REACH * _KNOTS + 2) / _KNOTS
    value = -log_ndtr(-w)
    slope, rise = np.exp(value - w * w / 2) / np.sqrt(2 * np.pi) / _KNOTS, np.diff(value)
    return slope[:-1] + slope[1:] - 2 * rise, 3 * rise - 2 * slope[:-1] - slope[1:], slope[:-1], value[:-1]


def _lognormal_cumulative(w: Any) -> Array:
    """−ln Φ(−w), from a table that is good to seven figures or more, and four times as quick as SciPy's function."""
    if np.size(w) < 500:
        return -log_ndtr(-w)
    place = (np.clip(w, -_REACH, _REACH) + _REACH) * _KNOTS
    knot = place.astype(np.intp)
    place -= knot
    highest, *lower = _lognormal_cubics()
    value = highest.take(knot, mode="clip")
    for coefficients in lower:
        value *= place
        value += coefficients.take(knot, mode="clip")
    if w.max() > _REACH:  # below the table, G is under 1e-18 and its last value will do
        beyond = w > _REACH
        value[beyond] = -log_ndtr(-w[beyond])
    return value


WEIBULL = Curve(
    "Weibull", bounded_exp, lambda w, _: np.minimum(w, LIMIT), log, "characteristic life", "hazard ratio", 140
)
LOGLOGISTIC = Curve(
    "log-logistic",
    lambda w: np.maximum(w, 0) + np.log1p(np.exp(-np.abs(w))),
    lambda w, cumulative: w - cumulative,
    lambda cumulative: cumulative + log(-np.expm1(-cumulative)),
    "median life",
    "odds ratio",
    1e6,
)
LOGNORMAL = Curve(
    "lognormal",
    _lognormal_cumulative,
    # Far out, the two large terms would cancel to noise; no slope that matters is above e²⁰.
    lambda w, cumulative: np.minimum(cumulative - 0.5 * w * w - 0.5 * np.log(2 * np.pi), 20.0),
    lambda cumulative: -ndtri_exp(-cumulative),
    "median life",
    "",
    1e6,
)
CURVES = {"weibull": WEIBULL, "lognormal": LOGNORMAL, "loglogistic": LOGLOGISTIC}


@dataclass(frozen=True)
class Clock:
    title: str
    curve: Curve
    shapes: str  # "none", "common" or "separate"


DISTRIBUTIONS = {"exponential": Clock("exponential", WEIBULL, "none")}
DISTRIBUTIONS |= {name: Clock(curve.title, curve, "common") for name, curve in CURVES.items()}
DISTRIBUTIONS |= {
    f"separate-{name}": Clock(f"{c.title} with separate shapes", c, "separate") for name, c in CURVES.items()
}
