"""A starting specification that suits the data."""

import re

import numpy as np

from bivcore.data.sample import Sample
from bivcore.inference.spec import Spec

_TEMPERATURES = {"K": r"kelvin|[(\[]k[)\]]", "F": r"fahrenheit|°f|deg_?f|[(\[]f[)\]]", "C": r"celsius|°c|deg_?c|temp"}


def suggested_model(data: Sample) -> tuple[str, str]:
    """The model, and why."""
    if data.tally.ties:
        return "marshall-olkin", "some units fail in both components at once"
    if data.scheme == "paired" and all(np.any(data.times[2 - k].failed & (data.first == k)) for k in (1, 2)):
        return "freund", "there are no ties, and each component is seen to fail as the survivor"
    return "independent", "there are no ties, and these data say little of what a survivor does"


def suggested_spec(data: Sample) -> Spec:
    model = suggested_model(data)[0]
    if data.levels.size < 2:
        return Spec(model)
    unit = next((unit for unit, words in _TEMPERATURES.items() if re.search(words, data.stress_name.casefold())), None)
    law = "arrhenius" if unit else "power" if data.levels[0] > 0 else "exponential"
    return Spec(model, stress_law=law, stress_unit=unit or "C")
