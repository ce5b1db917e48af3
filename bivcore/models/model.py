"""A dependence model on a clock, with or without a stress law."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from bivcore.errors import InputError, listing, require_choice
from bivcore.models.families import FAMILIES, PARAMETERS, Family
from bivcore.models.proportional.process import Process
from bivcore.models.stress import StressLaw
from bivcore.numerics import LOG_ZERO, Array, exp, log_add

CLOCKS = {"exponential": "exponential", "weibull": "Weibull"}
# Parameter values on the working scale: the logarithm of each rate and of the shape, and the slope as it is.
# A rate in the user's units can underflow (1e12 seconds to the power 30); its logarithm cannot.
Logs = dict[str, Array]


def natural(name: str, working: Any) -> Array:
    return np.asarray(working) if name == "slope" else exp(working)


def working(name: str, value: float) -> float:
    return value if name == "slope" else float(np.log(value)) if value > 0 else LOG_ZERO


def shape_of(logs: Mapping[str, Array]) -> Any:
    return np.exp(np.clip(logs["shape"], -12, 12)) if "shape" in logs else 1.0


@dataclass(frozen=True)
class Model:
    name: str
    clock: str
    law: StressLaw | None = None

    def __post_init__(self) -> None:
        require_choice("model", self.name, FAMILIES)
        require_choice("clock", self.clock, CLOCKS)

    @property
    def family(self) -> Family:
        return FAMILIES[self.name]

    @property
    def title(self) -> str:
        return f"{self.family.title}, {CLOCKS[self.clock]}"

    @property
    def rates(self) -> tuple[str, ...]:
        return self.family.parameters

    @cached_property
    def parameters(self) -> tuple[str, ...]:
        return (*self.rates, *["shape"] * (self.clock == "weibull"), *["slope"] * (self.law is not None))

    def load(self, stress: Any) -> Any:
        return 0.0 if self.law is None or stress is None else self.law.load(stress)

    def process(self, logs: Mapping[str, Array]) -> Process:
        rates = self.family.rates(*(logs[name] for name in self.rates))
        total = log_add(rates.first1, rates.first2)
        if self.family.has_shock:
            total = log_add(total, rates.shock)
        zero = np.zeros_like(total)
        return Process(
            total,
            (rates.shock - total, rates.first1 - total, rates.first2 - total),
            {1: rates.after2 - total, 2: rates.after1 - total},
            zero + shape_of(logs),
            zero + logs.get("slope", 0.0),
        )

    def require_parameter(self, name: str) -> None:
        if name not in self.parameters:
            hint = {"shape": " A shape needs the Weibull clock.", "slope": " A slope needs a stress law."}.get(name, "")
            raise InputError(
                f'The model ({self.title}) has no parameter "{name}". It has {listing(self.parameters)}.{hint}'
            )

    def checked(self, name: str, value: float) -> float:
        """A parameter's value on the working scale, or a refusal."""
        self.require_parameter(name)
        if not (np.isfinite(value) and (value > 0 or name == "slope" or (name == "lambda0" and value == 0))):
            need = "a finite number" if name == "slope" else "zero or more" if name == "lambda0" else "above zero"
            raise InputError(f"{name} is set to {value:g}, but it must be {need}.")
        return working(name, value)

    def point(self, values: Mapping[str, float]) -> Logs:
        """One complete set of parameter values, on the working scale."""
        logs = {name: np.array([self.checked(name, value)]) for name, value in values.items()}
        if missing := [name for name in self.parameters if name not in logs]:
            raise InputError(f"No value was given for {listing(missing)}. Give each one, as in --truth {missing[0]}=1.")
        return {name: logs[name] for name in self.parameters}


def is_rate(name: str) -> bool:
    return PARAMETERS[name].is_rate
