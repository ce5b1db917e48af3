"""The models that a comparison may try, and how probable each is beforehand."""

from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from bivcore.comparison.variants import Variant
from bivcore.data.sample import Sample
from bivcore.inference.problem import Problem
from bivcore.inference.spec import Spec
from bivcore.models.distributions.choice import choice_of
from bivcore.models.distributions.location_scale import WEIBULL
from bivcore.models.families import Family, families, family_of, mixed_models

Key = tuple[Any, ...]  # a model and a distribution; and then a Variant, unless the effects are the plain ones

# The prior probability of independence, of each mechanism alone, and of several together. Models share it by weight.
PRIOR = {(): 0.4, ("shock",): 0.16, ("load-sharing",): 0.16, ("shared-cause",): 0.16, "several": 0.12}
# Causes can have curves of different kinds in many more ways than of one kind, so each of those ways is less probable.
UNLIKE = 0.25


class PriorWeight(NamedTuple):
    """Logarithms, up to a constant. A comparison keeps its own, so that adding a model moves no saved answer."""

    family: float  # of the kind of dependence
    effects: float  # of the way that the effects act, against the plain way
    curves: float  # of the distributions, against the Weibull

    @property
    def total(self) -> float:
        return self.family + self.effects + self.curves


def _story(family: Family) -> tuple[str, ...] | str:
    return "several" if len(family.mechanisms) > 1 else family.mechanisms


@cache
def log_family_prior(name: str) -> float:
    """Those that time the survivor's wait, which few data can show, have like shares on top of the others'."""
    family, rivals = family_of(name), map(family_of, (*families(), *mixed_models()))
    total = sum(each.weight for each in rivals if _story(each) == _story(family) and not each.times_the_wait)
    return float(np.log(PRIOR[_story(family)] * family.weight / total))


def variant_of(key: Key) -> Variant:
    return key[2] if key[2:] else Variant()


def keyed(model: str, distribution: str, variant: Variant) -> Key:
    return (model, distribution, variant) if variant.changes else (model, distribution)


def key_of(spec: Spec) -> Key:
    return keyed(spec.model, spec.distribution, Variant.of(spec))


def key_named(row: Mapping[str, Any]) -> Key:
    """From a model as the JSON names it."""
    settings = {name: row[name] for name in Variant._fields if name in row}
    return keyed(row["model"], row["clock"], Variant.of(Spec(**settings)))


def spec_for(key: Key, spec: Spec) -> Spec:
    return spec.changed(model=key[0], distribution=key[1], method="auto", **variant_of(key).changes)


def prior_weight(key: Key) -> PriorWeight:
    listed = choice_of(key[1]).distributions
    curves = np.prod([each.weight / WEIBULL.weight for each in listed]) * (UNLIKE if len(listed) > 1 else 1)
    return PriorWeight(log_family_prior(key[0]), variant_of(key).log_prior, float(np.log(curves)))


def log_prior(key: Key) -> float:
    """For the search. Once the models are ranked, ask the ranking's own `prior_weights`."""
    return prior_weight(key).total


def problem_for(key: Key, data: Sample, spec: Spec, whole: Sample | None = None) -> Problem:
    """`whole` is the sample that the data are a part of."""
    own = spec_for(key, spec).suited_to(whole or data)
    return Problem(data, own, own.model_for(whole) if whole and whole is not data else None)
