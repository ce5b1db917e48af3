"""A starting specification that suits the data."""

import re

import numpy as np

from bivcore.data.layouts.nouns import BY_ROW_ORDER
from bivcore.data.sample import Sample
from bivcore.inference.spec import Spec
from bivcore.schemes import scheme_for

_TEMPERATURES = {
    "K": r"kelvin|[(\[]k[)\]]",
    "F": r"fahrenheit|°f|deg_?f|[(\[]f[)\]]",
    "C": r"celsius|°c|deg_?c|(?<![a-z])temp(?!l|o)",
}
_STRESSES = r"stress|volt|(?<![a-z])(kv|load|rpm|amps?|rh)(?![a-z])|pressure|humid"


def _temperature_unit(name: str) -> str | None:
    return next((unit for unit, words in _TEMPERATURES.items() if re.search(words, name.casefold())), None)


def stress_transform(name: str, lowest: float) -> str | None:
    """How a column would enter as a further stress ("" for as it is), if its name is that of one."""
    if _temperature_unit(name):
        return "arrhenius"
    if re.search(_STRESSES, name.casefold()):
        return "power" if lowest > 0 else ""
    return None


def must_be_alike(data: Sample) -> bool:
    """Whether nothing but the order of the rows tells a pair's components apart, or a covariate does just that."""
    unordered = data.shows.own_lives and data.names == BY_ROW_ORDER
    return unordered or any(len(each.values) == 2 and not np.ptp(each.values, axis=1).any() for each in data.covariates)


def suggested_spec(data: Sample) -> Spec:
    """Failure modes seldom share a shape."""
    modes = data.shows.only_the_first and len(data.names) > 1 and data.tally.failures and not data.tally.ties
    alike = must_be_alike(data)
    spec = Spec(scheme_for(data).suggested_model(data)[0], "separate-weibull" if modes else "weibull", alike=alike)
    if data.levels.size < 2:
        return spec
    unit = _temperature_unit(data.stress_name)
    law = "arrhenius" if unit else "power" if data.levels[0] > 0 else "exponential"
    return spec.changed(stress_law=law, stress_unit=unit or "C")
