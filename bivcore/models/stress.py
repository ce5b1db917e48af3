"""Stress laws: how a stress speeds up ageing."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from bivcore.errors import InputError
from bivcore.numerics import Array
from bivcore.words import say

# Each law, and the name of slope / shape under it.
LAWS = {
    "power": say("[Life exponent|Exponent]"),
    "arrhenius": "Activation energy (eV)",
    "exponential": say("[Life|Time] coefficient"),
}
# Each temperature unit, as kelvin = (value + offset) × size.
TEMPERATURES = {"C": (273.15, 1.0), "K": (0.0, 1.0), "F": (459.67, 5 / 9)}
KELVIN_PER_EV = 11604.518  # the reciprocal of Boltzmann's constant


@dataclass(frozen=True)
class StressLaw:
    name: str
    reference: float
    unit: str = "C"

    def regressor(self, stress: Any) -> Array:
        """g(V) − g(V_ref): what the slope multiplies. g is ln V, −11604.518/kelvin or V (Nelson, 1990)."""
        return self._transformed(np.asarray(stress, dtype=float)) - self._transformed(np.asarray(self.reference))

    def _transformed(self, stress: Array) -> Array:
        if not np.isfinite(stress).all():
            raise InputError("A stress is not a finite number. Check the reference and use stresses.")
        if self.name == "exponential":
            return stress
        if self.name == "power":
            if np.any(stress <= 0):
                raise InputError(
                    f"The power law needs stresses above zero, but one is {stress.min():g}. Use the exponential law."
                )
            return np.log(stress)
        offset, size = TEMPERATURES[self.unit]
        if np.any(stress + offset <= 0):
            raise InputError(
                f"A temperature of {stress.min():g} {self.unit} is at or below absolute zero. Check the stress unit."
            )
        return -KELVIN_PER_EV / ((stress + offset) * size)
