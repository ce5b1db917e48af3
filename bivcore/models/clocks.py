"""How a cause's hazard changes with age.

Its cumulative hazard is G(w), where w = shape · ln t + ln rate + the effects of the covariates.
"""

from collections.abc import Callable
from dataclasses import dataclass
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
    lambda w: -log_ndtr(-w),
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


CLOCKS = {"exponential": Clock("exponential", WEIBULL, "none")}
CLOCKS |= {name: Clock(curve.title, curve, "common") for name, curve in CURVES.items()}
CLOCKS |= {f"separate-{name}": Clock(f"{c.title} with separate shapes", c, "separate") for name, c in CURVES.items()}
