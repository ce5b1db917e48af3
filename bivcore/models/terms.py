"""Covariates as the columns that coefficients multiply: each is zero at its reference."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from bivcore.data.covariates import Covariate
from bivcore.models.stress import StressLaw
from bivcore.numerics import Array


@dataclass(frozen=True)
class Factor:
    """One level of a category, or a number measured from its lowest value."""

    covariate: str
    level: int | None = None
    level_name: str = ""
    law: StressLaw | None = None

    @property
    def name(self) -> str:
        return self.covariate if self.level is None else f"{self.covariate}={self.level_name}"

    def regressor(self, values: Any) -> Array:
        return (np.asarray(values) == self.level) * 1.0 if self.law is None else self.law.regressor(values)


@dataclass(frozen=True)
class Term:
    factors: tuple[Factor, ...]  # one, or those of an interaction

    @property
    def name(self) -> str:
        return "*".join(factor.name for factor in self.factors)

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
