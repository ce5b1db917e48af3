"""Covariates as the columns that coefficients multiply: each is zero at its reference."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from bivcore.data.covariates import Covariate
from bivcore.errors import InputError
from bivcore.models.splines import FEWEST_VALUES, Bend, bends_of
from bivcore.models.stress import StressLaw
from bivcore.numerics import Array


@dataclass(frozen=True)
class Factor:
    """One level of a category, a number measured from its lowest value, or a bend in its effect."""

    covariate: str
    level: int | None = None
    level_name: str = ""
    law: StressLaw | None = None
    bend: Bend | None = None
    between: tuple[float, float] | None = None  # the two values of a number that stands for two groups

    @property
    def name(self) -> str:
        if self.bend is not None:
            return f"{self.covariate}~{self.bend.number}"
        return self.covariate if self.level is None else f"{self.covariate}={self.level_name}"

    def regressor(self, values: Any) -> Array:
        if self.bend is not None:
            return self.bend.regressor(values)
        if self.between is not None:
            return (np.asarray(values) - self.between[0]) / (self.between[1] - self.between[0])
        return (np.asarray(values) == self.level) * 1.0 if self.law is None else self.law.regressor(values)


@dataclass(frozen=True)
class Term:
    factors: tuple[Factor, ...]  # one, or those of an interaction

    @property
    def name(self) -> str:
        return "*".join(factor.name for factor in self.factors)

    @property
    def is_bend(self) -> bool:
        return self.factors[0].bend is not None

    @property
    def stress_law(self) -> StressLaw | None:
        """The law, if this is a further stress."""
        law = self.factors[0].law
        return law if len(self.factors) == 1 and law is not None and law.name != "exponential" else None

    def regressor(self, values: Mapping[str, Any]) -> Array:
        total: Any = 1.0
        for factor in self.factors:
            total = total * factor.regressor(values[factor.covariate])
        return total


def factors_of(covariate: Covariate, temperature_unit: str) -> list[Factor]:
    if covariate.levels:
        return [Factor(covariate.name, i, level) for i, level in enumerate(covariate.levels) if i]
    law = StressLaw(covariate.transform or "exponential", float(covariate.values.min()), temperature_unit)
    return [Factor(covariate.name, law=law)]


def build_terms(
    covariates: Sequence[Covariate], wanted: Sequence[Sequence[str]], temperature_unit: str = "C"
) -> tuple[Term, ...]:
    factors = {covariate.name: factors_of(covariate, temperature_unit) for covariate in covariates}
    return tuple(Term(chosen) for names in wanted for chosen in product(*(factors[name] for name in names)))


def _alone(covariates: Sequence[Covariate], wanted: Sequence[Sequence[str]], name: str, purpose: str) -> Covariate:
    covariate = next((each for each in covariates if each.name == name), None)
    if covariate is None:
        raise InputError(f'"{name}" is not a covariate, so it cannot {purpose}. Use it first, with --covariate {name}.')
    if any(name in term and len(term) > 1 for term in wanted):
        raise InputError(f"{name} is part of an interaction, so it cannot {purpose} too. Leave one of the two out.")
    return covariate


def bend_terms(covariates: Sequence[Covariate], wanted: Sequence[Sequence[str]], name: str, count: Array) -> list[Term]:
    covariate = _alone(covariates, wanted, name, "act along a curve")
    if covariate.levels or covariate.transform or np.unique(covariate.values).size < FEWEST_VALUES:
        raise InputError(
            f"To act along a curve, {name} must be a plain number with {FEWEST_VALUES} or more different values. "
            f"Take it as a category instead ({name}:categorical)."
        )
    return [Term((Factor(name, bend=bend),)) for bend in bends_of(covariate.values, count)]


def level_terms(
    covariates: Sequence[Covariate], wanted: Sequence[Sequence[str]], name: str
) -> tuple[tuple[str, ...], list[Term]]:
    """Each level's label, such as base=D; and an indicator for each but the first."""
    covariate = _alone(covariates, wanted, name, "give each level a curve")
    values = np.unique(covariate.values)
    labels = tuple(f"{name}={covariate.shown(value)}" for value in values)
    if covariate.levels:
        return labels, [Term((factor,)) for factor in factors_of(covariate, "C")]
    if values.size != 2:
        raise InputError(f"To give each value of {name} a curve, take it as a category ({name}:categorical).")
    return labels, [Term((Factor(name, between=(float(values[0]), float(values[1]))),))]
