"""The numbers that a prior's form starts from, which suit the data wherever a unit of time is in them."""

import math
from collections.abc import Sequence

import numpy as np

from bivcore.data.sample import Sample
from bivcore.inference.problem import Problem
from bivcore.inference.screening import laplace_fit
from bivcore.inference.spec import Spec
from bivcore.models.centre import find_centre
from bivcore.models.parameters import Parameter
from bivcore.numerics import LIMIT, log_sum
from bivcore.priors.mixture import SHOCK_RATES
from bivcore.priors.parse import JOINT

_PLAIN: dict[str, tuple[float, ...]] = {
    "share": (0.05, 0.4),
    "defective": (0.01, 0.5),
    "between": (0.7, 3),
    "fixed": (1,),
    "gamma": (2, 1),
    "lognormal": (0, 1),
    "normal": (0, 5),
    "life-exponent": (0, 2),
    "life-ratio": (0.5, 2),
    "power": (1,),
}
_OF_A_SHARE = {"between": (0.2, 0.8), "fixed": (0.5,)}  # a threshold's are shares of the first failure
# In failures. A rate in t^shape moves with the shape, so a firmer prior on it also narrows the shape: on the motors,
# whose shape has an sd of 0.78 under the default prior, this leaves 0.67, and a worth of 3 leaves 0.21.
VAGUE_WORTH = 0.1


def _rounded(value: float, figures: int = 1) -> float:
    return float(f"{value:.{figures}g}")


def _rate_in_data(names: Sequence[str], data: Sample, spec: Spec) -> float:
    """The sum of these rates at the posterior's peak, with the default priors on all the rates."""
    rates = (JOINT, *spec.model_for(data).rates)
    priors = {name: text for name, text in spec.priors.items() if name not in rates and "discrete" not in text}
    fixed = {name: value for name, value in spec.fixed.items() if name not in rates}
    peak = laplace_fit(Problem(data, spec.changed(priors=priors, fixed=fixed, method="auto"))).logs
    return math.exp(np.clip(log_sum(np.concatenate([peak[name] for name in names])), -LIMIT, LIMIT))


def _of_a_rate(family: str, rate: float) -> Sequence[float]:
    vague = VAGUE_WORTH, _rounded(VAGUE_WORTH / rate)
    return {
        "gamma": vague,
        "gamma-dirichlet": (*vague, 1, 1, 1),
        "lognormal": (round(math.log(rate), 1), 5),
        "between": (_rounded(rate / 100), _rounded(rate * 100)),
        "fixed": (_rounded(rate, 2),),
    }[family]


def first_values(family: str, parameter: Parameter | None, data: Sample, spec: Spec) -> Sequence[float]:
    """In the divided times that priors refer to. Without a parameter, they are for the rates together."""
    if family == "gamma-dirichlet":
        return _of_a_rate(family, _rate_in_data(SHOCK_RATES, data, spec))
    if parameter is None:
        return _PLAIN.get(family, ())
    if parameter.is_rate and family in ("gamma", "lognormal", "between", "fixed"):
        return _of_a_rate(family, _rate_in_data([parameter.name], data, spec))
    if parameter.domain.ceiling and family in _OF_A_SHARE:
        return _OF_A_SHARE[family]
    if family in ("between", "fixed") and parameter.domain.floor:
        return [parameter.domain.floor + value for value in _PLAIN[family]]
    typical, scale = find_centre(data, Spec("independent").model_for(data)).time * data.time_scale, data.time_scale
    if parameter.role == "threshold" and family in _OF_A_SHARE:
        first = min(typical, *(times.upper.min() for times in data.bounds))
        return [_rounded(first * share, 2) / scale for share in _OF_A_SHARE[family]]
    if family == "life":
        return _rounded(typical / 2) / scale, _rounded(typical * 8) / scale
    return (_rounded(typical) / scale, 0.5, 2) if family == "hazard" else _PLAIN.get(family, ())
