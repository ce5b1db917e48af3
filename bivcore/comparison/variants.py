"""The ways in which effects may act, which are rivals in the ranking as the kinds of dependence are."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from bivcore.data.covariates import Covariate
from bivcore.data.sample import Sample
from bivcore.inference.spec import Spec
from bivcore.inference.suitability import failures_by_level
from bivcore.models.model import Model
from bivcore.models.splines import FEWEST_VALUES
from bivcore.models.structure import variant_words

# Prior odds against the plain effect. A curve for each group, or a bend, is a stronger claim than another scale.
ANOTHER_SCALE, OWN_CURVE, CURVED = 0.5, 0.3, 0.3
MOST_LEVELS = 6  # each with a curve of its own
FEWEST_FAILURES = 5  # of each cause in a level, to give it one


class Variant(NamedTuple):
    """Settings of `fit`, by their own names."""

    effects: str = "shared"
    effects_on: str | None = None
    own_curve: str | None = None
    curved: tuple[str, ...] = ()

    @classmethod
    def of(cls, spec: Spec) -> "Variant":
        return cls(spec.effects, spec.effects_on, spec.own_curve, spec.curved)

    @property
    def changes(self) -> dict[str, Any]:
        """Those that are not at their defaults."""
        return {name: value for name, value in self._asdict().items() if value != self._field_defaults[name]}

    @property
    def words(self) -> str:
        return ", ".join(variant_words(self.own_curve, self.curved, [self.effects_on], self.effects == "separate"))

    @property
    def log_prior(self) -> float:
        scale, own = ANOTHER_SCALE if self.effects_on else 1, OWN_CURVE if self.own_curve else 1
        return float(np.log(scale * own * CURVED ** len(self.curved)))


def _on_its_own(data: Sample) -> list[Covariate]:
    """The covariates that are in no interaction, and are not stresses."""
    crossed = {name for term in data.terms if len(term) > 1 for name in term}
    return [each for each in data.covariates if each.name not in crossed and not each.transform]


def groups(data: Sample) -> dict[str, bool]:
    """The covariates that make a few groups, and whether each group has the failures for a curve of its own."""
    few = (c for c in _on_its_own(data) if (c.levels or np.unique(c.values).size == 2) and len(c.levels) <= MOST_LEVELS)
    return {each.name: bool(failures_by_level(data, each).min() >= FEWEST_FAILURES) for each in few}


def may_bend(data: Sample) -> list[str]:
    numbers = (each for each in _on_its_own(data) if not each.levels)
    return [each.name for each in numbers if np.unique(each.values).size >= FEWEST_VALUES]


def other_ways(model: Model) -> list[str]:
    """What else the covariates could act on."""
    one_hazard = not model.levels and all(each.ratio == "hazard ratio" for each in model.choice.distributions)
    if one_hazard or all(term.stress_law for term in model.linear_terms):
        return []
    cured = all(each.feature == "cure" for each in model.choice.distributions)
    return [way for way in ("time", "hazard", *["cured"] * cured) if way != model.usual_way]


def one_step_from(variant: Variant, model: Model, data: Sample) -> Iterator[Variant]:
    """Every variant with one more change. `model` has this one; what the user chose is never changed."""
    if model.effects_on is None:
        yield from (variant._replace(effects_on=way) for way in other_ways(model))
    if model.modes > 1 and not model.alike and model.effects == "shared" and model.coefficients:
        yield variant._replace(effects="separate")
    if not model.levels:
        yield from (variant._replace(own_curve=name) for name, enough in groups(data).items() if enough)
    for name in may_bend(data):
        if name not in model.curved:
            yield variant._replace(curved=tuple(sorted((*variant.curved, name))))
