"""A starting specification that suits the data."""

import re

import numpy as np

from bivcore.data.sample import Sample
from bivcore.inference.spec import Spec
from bivcore.models.families import cluster_models
from bivcore.words import say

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


def suggested_model(data: Sample) -> tuple[str, str]:
    """The model, and why."""
    if data.cluster is not None and data.tally.failures:
        return cluster_models()[0], say("the [units] come in clusters")
    if len(data.names) != 2:
        return "independent", say("there is one [lifetime]") if len(data.names) == 1 else say(
            "[failure modes] show no dependence"
        )
    if data.terminal and data.tally.both_failed:
        return "freund", "the risk of the terminal event may change after the other"
    if data.tally.ties:
        return "marshall-olkin", say("some [units] [fail|have the event] in both [components] at once")
    if data.scheme == "paired" and all(np.any(data.times[2 - k].failed & (data.first == k)) for k in (1, 2)):
        return "freund", say("there are no ties, and each [component] is seen to [fail|have the event] as the survivor")
    return "independent", "there are no ties, and these data say little of what a survivor does"


def suggested_spec(data: Sample) -> Spec:
    """Failure modes seldom share a shape. A covariate that only tells the components apart needs them alike."""
    modes = data.scheme == "series" and len(data.names) > 1 and data.tally.failures and not data.tally.ties
    alike = any(len(each.values) == 2 and not np.ptp(each.values, axis=1).any() for each in data.covariates)
    spec = Spec(suggested_model(data)[0], "separate-weibull" if modes else "weibull", alike=alike)
    if data.levels.size < 2:
        return spec
    unit = _temperature_unit(data.stress_name)
    law = "arrhenius" if unit else "power" if data.levels[0] > 0 else "exponential"
    return spec.changed(stress_law=law, stress_unit=unit or "C")
