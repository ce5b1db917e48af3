"""What stresses and covariates go with: ratios of lives, hazard ratios, activation energies and exponents."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr

from bivcore.answers.bands import Band, band_of, pooled
from bivcore.answers.conditions import USUAL, Conditions, covariate_values
from bivcore.answers.predict import band_frame
from bivcore.data.sample import Sample
from bivcore.inference.result import Result, remembered
from bivcore.models.model import Model
from bivcore.models.parameters import Logs, Parameter, shape_of
from bivcore.models.stress import LAWS, StressLaw
from bivcore.models.terms import Factor
from bivcore.numerics import Array, exp
from bivcore.words import say


class Contrast(NamedTuple):
    """One set of conditions against another."""

    these: str
    those: str  # empty for a step from any value
    regressor: float

    def words(self, joiner: str) -> str:
        name = self.these.partition(" = ")[0]
        return f"{self.these} {joiner} {self.those.removeprefix(f'{name} = ')}" if self.those else self.these


class Effect(NamedTuple):
    parameter: str
    covariates: tuple[str, ...]  # or the stress's name; two for an interaction
    target: str | None  # the component or mode whose life it is; None for all alike
    of: str  # that, by name
    contrasts: tuple[Contrast, ...]  # one for each of the covariates
    where: str  # the other covariates' values that it holds at, if it is part of an interaction
    life_ratio: Band
    probability: float  # that the ratio is on the side of 1 where its estimate is; a confidence under mle
    ratio_name: str  # "hazard ratio", "odds ratio", or nothing where there is none
    ratio: Band | None
    exponent_name: str  # for a stress
    exponent: Band | None

    @property
    def label(self) -> str:
        return " × ".join(each.words("against") for each in self.contrasts)

    def sentence(self) -> str:
        """An association, never worded as a cause."""
        first, *others = self.contrasts
        life = say("the [life] of {whose}", whose=self.of) if self.of else say("[life]")
        direction = ("longer", "larger") if self.life_ratio.estimate > 1 else ("shorter", "smaller")
        chance = "over 99.9%" if self.probability > 0.999 else f"{self.probability:.{int(self.probability > 0.99)}%}"
        ratio = self.life_ratio.words("times as large" if others else "times as long", 2)
        if others:
            lead = f"With {others[0].words('rather than')}, the ratio of " + life + f" for {first.these} is"
        else:
            where = f", where {self.where}," if self.where else ""
            lead = f"With {first.words('rather than')}{where or ','} " + life + " is"
        return lead + f" {ratio}, and {chance} sure to be {direction[bool(others)]}."


def _across(name: str, law: StressLaw, values: Array) -> Contrast:
    low, high = float(values.min()), float(values.max())
    return Contrast(f"{name} = {high:g}", f"{name} = {low:g}", float(law.regressor(high) - law.regressor(low)))


def _contrast(factor: Factor, data: Sample) -> Contrast:
    covariate = next(each for each in data.covariates if each.name == factor.covariate)
    name, values = covariate.name, covariate.values
    if factor.law is None:
        return Contrast(f"{name} = {factor.level_name}", f"{name} = {covariate.levels[0]}", 1.0)
    if covariate.transform or np.all((values == values.min()) | (values == values.max())):
        return _across(name, factor.law, values)
    step = float(10 ** np.round(np.log10(values.std())))  # a round step, about as large as the spread
    return Contrast(f"{name} higher by {step:g}", "", step)


def _reference(factor: Factor, data: Sample) -> str:
    covariate = next(each for each in data.covariates if each.name == factor.covariate)
    return f"{covariate.name} = {covariate.shown(covariate.values.min())}"


def life_exponent(name: str, cause: int, result: Result, logs: Logs) -> Array:
    """The fall in the cause's log life for a unit of its regressor: coefficient / shape, where it rescales time."""
    model = result.problem.model
    if model[name].acts_on == "time":
        return logs[name] / shape_of(logs, model.steepness_names(cause))
    return _fall_in_life(name, cause, result, logs)


def _fall_in_life(name: str, cause: int, result: Result, logs: Logs) -> Array:
    """An effect on the hazard or the cured share has a ratio of lives for each percentile. This is at the one that half
    of the cause's failures reach, across the regressor's spread about the failures' mean conditions.
    """
    problem = result.problem
    column, centre = problem.model[name].column, problem.centre
    means, step = np.array([mean for _, mean in centre.regressors[cause]]), centre.spreads[column]
    level = -np.log1p(-centre.anchors[cause].share / 2)
    ends = (means + sign * step / 2 * (np.arange(means.size) == column) for sign in (-1, 1))
    low, high = (problem.model.general_process(logs, end[None]).curves[cause].inverse(level) for end in ends)
    return (low - high) / step


def _causes(result: Result, parameter: Parameter) -> list[tuple[int, str | None]]:
    """A shared coefficient still means a different ratio of lives for each shape."""
    model, targets = result.problem.model, result.problem.data.own_targets
    if model.alike or model.modes == 1:
        return [(1, None)]
    if parameter.cause is not None:
        return [(parameter.cause, targets[parameter.cause - 1])]
    if any(part.problem.model.separate_shapes for part, _ in result.blend or ((result, 1.0),)):
        return list(enumerate(targets, 1))
    return [(1, None)]


def _probability(result: Result, name: str) -> float:
    if not result.bayesian:
        return float(ndtr(abs(result.known[name]["estimate"]) / result.known[name]["sd"]))
    values, weights = pooled(result, lambda _, logs: logs[name])
    above = float(weights @ (values > 0) / weights.sum())
    return max(above, 1 - above)


def _ratio_name(model: Model, acts_on: str) -> str:
    """A shock mixes in another hazard, and load sharing or a frailty spoils a ratio of odds."""
    ratios = {model.distributions[k].ratio for k in model.own_causes}
    ratio = {"hazard": "hazard ratio", "cured": "odds ratio"}.get(acts_on, ratios.pop() if len(ratios) == 1 else "")
    plain = model.family.shared_cause is None or model.family.shared_cause.is_copula
    if ratio == "odds ratio" and (model.family.has_shock or model.family.shares_load or not plain):
        return ""
    return ratio


def _effects(result: Result, parameter: Parameter) -> Iterator[Effect]:
    data, model, name = result.problem.data, result.problem.model, parameter.name
    if parameter.kind == "slope":
        assert model.law is not None
        law: StressLaw | None = model.law
        covariates, contrasts, where = (data.stress_name,), (_across(data.stress_name, model.law, data.levels),), ""
    else:
        term = model.term_of(parameter)
        law, covariates = term.stress_law, tuple(factor.covariate for factor in term.factors)  # type: ignore[assignment]
        contrasts = tuple(_contrast(factor, data) for factor in term.factors)  # type: ignore[assignment]
        crossed = [
            t.factors for t in model.terms if len(t.factors) > len(term.factors) and term.factors[0] in t.factors
        ]
        where = ", ".join(dict.fromkeys(_reference(f, data) for each in crossed for f in each if f not in term.factors))
    regressor = float(np.prod([contrast.regressor for contrast in contrasts]))
    ratio_name = "" if result.blend else _ratio_name(model, parameter.acts_on)
    ratio = band_of(result, lambda _, logs: exp(regressor * logs[name])) if ratio_name else None
    for cause, target in _causes(result, parameter):
        exponent = band_of(result, partial(life_exponent, name, cause))
        ends = sorted(float(exp(-regressor * end)) for end in exponent[1:])
        yield Effect(
            name,
            covariates,
            target,
            "" if target is None else data.label(target),
            contrasts,
            where,
            Band(float(exp(-regressor * exponent.estimate)), *ends),
            _probability(result, name),
            ratio_name,
            ratio,
            LAWS[law.name] if law else "",
            exponent if law else None,
        )


@remembered
def effects_of(result: Result) -> list[Effect]:
    problem = result.problem
    estimated = [
        name for name in problem.model.coefficients if name in problem.free and name not in result.unidentified
    ]
    return [effect for name in estimated for effect in _effects(result, problem.model[name])]


def effects_basis(result: Result) -> str:
    """Whom the effects are about."""
    families = [part.problem.model.family for part, _ in result.blend or ((result, 1.0),)]
    within = {family.shared_cause is not None and not family.shared_cause.is_copula for family in families}
    words: str = say("A [ratio of lives|time ratio] means much the same within a [unit] and between populations.")
    if within == {True}:
        words = say("These compare [units] that are equally frail, and so describe the change within one [unit].")
    if within == {False}:
        words = "These compare whole populations."
    differs = any(np.ptp(covariate.values, axis=0).any() for covariate in result.problem.data.covariates)
    if differs and any(family.shares_load for family in families):
        words += say(
            " Under load sharing, a ratio is for a change to both [components]; within a pair that differs, the "
            "first [failure] affects the other, and the gap is not the same."
        )
    return words


def stress_exponent(result: Result) -> Band:
    """slope / shape, for the first component or mode."""
    return band_of(result, partial(life_exponent, result.problem.model.coefficients_of(1)[0], 1))


def acceleration_table(result: Result, conditions: Conditions = USUAL) -> pd.DataFrame:
    """How many times shorter life is at each tested stress than at the use stress.

    Where the causes differ in shape or slope no one factor holds at every age, and this is the system's at its median.
    """
    problem, law = result.problem, result.problem.model.law
    assert law is not None
    levels = problem.data.levels
    levels = levels if levels.size <= 12 else np.quantile(levels, np.linspace(0, 1, 5))
    use = law.reference if conditions.use_stress is None else conditions.use_stress

    def factors(part: Result, logs: Logs) -> Array:
        if part.problem.model.separate_shapes or len(part.problem.model.of_kind("slope")) > 1:
            lives = life_by_stress(part, logs, conditions, np.r_[use, levels], "series", 0.5)
            return lives[0] / lives[1:]
        slope = problem.model.coefficients[0]
        return exp((law.regressor(levels) - law.regressor(use))[:, None] * life_exponent(slope, 1, part, logs))

    found = band_of(result, factors)
    return band_frame({level: found.part(i) for i, level in enumerate(levels)}, ["stress"])


def life_by_stress(
    result: Result, logs: Logs, conditions: Conditions, stresses: Array, target: str, level: float
) -> Array:
    """A life at each stress, with the covariates as in the conditions, as (stresses, draws)."""
    problem = result.problem
    values = {name: each[:, None] for name, each in covariate_values(problem.data, conditions).items()}
    process = problem.model.process(logs, problem.model.regressors(stresses, values))
    return process.life(target, level) * problem.data.time_scale
