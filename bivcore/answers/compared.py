"""Which values of a stress or a covariate are set against each other. It is the same whatever the model."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from bivcore.answers.conditions import Conditions
from bivcore.data.covariates import Covariate
from bivcore.data.sample import Sample
from bivcore.inference.result import Result
from bivcore.models.model import Model
from bivcore.models.stress import StressLaw
from bivcore.models.terms import Factor, Term, build_terms
from bivcore.numerics import Array, as_typed, digits_apart, repeated

LOW_MIDDLE_HIGH = (0.1, 0.5, 0.9)  # the quantiles between which a curved effect is stated
QUARTILES = (0.25, 0.75)  # between which a number's differences in reliability are stated
MOSTLY = 0.5  # the weight of the models with a bend, or with separate effects, above which effects are stated so


class Contrast(NamedTuple):
    """One set of conditions against another."""

    these: str
    those: str  # empty for a step from any value
    regressor: float
    values: tuple[float, float] = (np.nan, np.nan)  # these and those, as the covariate holds them

    def words(self, joiner: str) -> str:
        name = self.these.partition(" = ")[0]
        return f"{self.these} {joiner} {self.those.removeprefix(f'{name} = ')}" if self.those else self.these

    @property
    def turned_round(self) -> "Contrast":
        return Contrast(self.those, self.these, -self.regressor, (self.values[1], self.values[0]))


def _between(name: str, high: float, low: float, regressor: float) -> Contrast:
    these, those = (f"{name} = {as_typed(value, digits_apart([high, low]))}" for value in (high, low))
    return Contrast(these, those, regressor, (high, low))


def curved_weight(result: Result, name: str) -> float:
    return sum(weight for part, weight in result.parts if name in part.problem.model.curved)


def own_curve_weight(result: Result, name: str) -> float:
    return sum(weight for part, weight in result.parts if name == part.problem.model.own_curve)


def plain_model(result: Result) -> Model:
    """With one coefficient for each term, and no bend or own curve. It only names the effects."""
    data, model = result.problem.data, result.problem.model
    apart = sum(weight for part, weight in result.parts if part.problem.model.effects == "separate") > MOSTLY
    terms = build_terms(data.covariates, data.terms, result.problem.spec.stress_unit)
    return replace(model, terms=terms, levels=(), origin=(), effects="separate" if apart else "shared")


def covariate_named(data: Sample, name: str) -> Covariate:
    return next(each for each in data.covariates if each.name == name)


def across(name: str, law: StressLaw, values: Array) -> Contrast:
    """The highest value against the lowest."""
    low, high = float(values.min()), float(values.max())
    regressor = float(law.regressor(high) - law.regressor(low))
    return _between(name, high, low, regressor)


def _round_quantiles(values: Array, shares: tuple[float, ...]) -> list[float]:
    """To about a tenth of the spread, so that they read well."""
    digits = 1 - int(np.round(np.log10(values.std())))
    found = np.unique(np.clip(np.round(np.quantile(values, shares), digits), values.min(), values.max()))
    return found.tolist() if found.size > 1 else [float(values.min()), float(values.max())]


def _steps(covariate: Covariate, count: Array, shares: tuple[float, ...]) -> Iterator[Contrast]:
    marks, name = _round_quantiles(repeated(covariate.values, count), shares), covariate.name
    for low, high in pairwise(marks):
        yield _between(name, high, low, high - low)


def per_unit(factor: Factor, data: Sample) -> Contrast:
    """A level against the reference; a stress or a two-valued number across its range; any other number by a step."""
    covariate = covariate_named(data, factor.covariate)
    name, values = covariate.name, covariate.values
    if factor.law is None:
        return Contrast(f"{name} = {factor.level_name}", f"{name} = {covariate.levels[0]}", 1.0, (factor.level or 0, 0))
    if covariate.transform or np.all((values == values.min()) | (values == values.max())):
        return across(name, factor.law, values)
    values = repeated(values, data.count)
    step, middle = float(10 ** np.round(np.log10(values.std()))), float(np.median(values))  # about the spread
    return Contrast(f"{name} higher by {as_typed(step)}", "", step, (middle + step / 2, middle - step / 2))


def along_curve(result: Result, term: Term) -> list[Contrast]:
    """The middle against low values and high against the middle, if the term's effect mostly bends."""
    name = term.factors[0].covariate
    bends = name in curved_covariates(result)
    data = result.problem.data
    return list(_steps(covariate_named(data, name), data.count, LOW_MIDDLE_HIGH)) if bends else []


def stated_values(result: Result) -> Iterator[tuple[str, Contrast]]:
    """For each covariate, by name, the definite values between which differences are given."""
    data = result.problem.data
    for term in build_terms(data.covariates, [(c.name,) for c in data.covariates], result.problem.spec.stress_unit):
        name, usual = term.factors[0].covariate, per_unit(term.factors[0], data)
        plain = [usual] if usual.those else list(_steps(covariate_named(data, name), data.count, QUARTILES))
        yield from ((name, each) for each in along_curve(result, term) or plain)
    for covariate in data.covariates:
        yield from ((covariate.name, each) for each in _against_control(covariate))


def _against_control(covariate: Covariate) -> Iterator[Contrast]:
    """Where the reference is a treatment, the other treatments against the control."""
    if control := covariate.control:
        labels = [f"{covariate.name} = {level}" for level in covariate.levels]
        yield from (
            Contrast(labels[k], labels[control], 1.0, (k, control)) for k in range(1, len(labels)) if k != control
        )


def _reference(factor: Factor, data: Sample) -> str:
    covariate = covariate_named(data, factor.covariate)
    return f"{covariate.name} = {covariate.shown(covariate.values.min())}"


def contrasts_of(result: Result, term: Term | None) -> tuple[Contrast, ...]:
    """One for each of a term's covariates. No term stands for the stress."""
    data, law = result.problem.data, result.problem.model.law
    if term is None:
        assert law is not None
        return (across(data.stress_name, law, data.levels),)
    return tuple(per_unit(factor, data) for factor in term.factors)


def where_it_holds(model: Model, term: Term | None, data: Sample) -> str:
    """The references of the covariates that a term is crossed with."""
    if term is None:
        return ""
    crossed = [t.factors for t in model.terms if len(t.factors) > len(term.factors) and term.factors[0] in t.factors]
    return ", ".join(dict.fromkeys(_reference(f, data) for each in crossed for f in each if f not in term.factors))


def label_of(contrasts: tuple[Contrast, ...]) -> str:
    return " × ".join(each.words("against") for each in contrasts)


def own_curve_groups(result: Result) -> dict[str, Conditions]:
    """The groups that mostly have a curve each, by a label such as "base = D"."""
    own = (each for each in result.problem.data.covariates if own_curve_weight(result, each.name) > MOSTLY)
    values = ((each.name, each.shown(value)) for each in own for value in np.unique(each.values))
    return {f"{name} = {value}": Conditions(at={name: value}) for name, value in values}


def curved_covariates(result: Result) -> list[str]:
    """Those whose effect mostly bends."""
    return [each.name for each in result.problem.data.covariates if curved_weight(result, each.name) > MOSTLY]
