"""What stresses and covariates go with: ratios of lives, hazard ratios, activation energies and exponents."""

from collections.abc import Iterator, Sequence
from itertools import groupby, product
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr

from bivcore.answers.bands import Band, band_of, pooled
from bivcore.answers.compared import (
    Contrast,
    along_curve,
    contrasts_of,
    covariate_named,
    label_of,
    plain_model,
    where_it_holds,
)
from bivcore.answers.conditions import USUAL, Conditions, covariate_values
from bivcore.answers.predict import band_frame
from bivcore.data.empirical import kaplan_meier
from bivcore.data.sample import Sample
from bivcore.inference.result import Result, remembered_by_level
from bivcore.level import current_level
from bivcore.models.model import Model
from bivcore.models.naming import who
from bivcore.models.parameters import Logs, Parameter, shape_of
from bivcore.models.stress import LAWS
from bivcore.models.terms import Term
from bivcore.numerics import Array, exp, repeated
from bivcore.words import b_life, say

PERCENTS = (50, 25, 10, 5, 1, 0.1, 0.01)  # at one of which a ratio of lives is stated, if it is not the same at all
MOSTLY_ACCELERATED = 0.8  # the weight of models with one ratio at every percentile, above which none is named
ALL_BUT_EQUAL = 1.05  # ratios of lives this close read as one, and are told as one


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
    percent: float | None = None  # whose life the ratio is of; None if it holds at every percentile
    lent: bool = False  # whether one coefficient serves for every failure mode
    whose_life: str = ""  # as "the life of the left component", where it is `of` one

    @property
    def label(self) -> str:
        return label_of(self.contrasts)

    def sentence(self) -> str:
        """An association, never worded as a cause."""
        first, *others = self.contrasts
        life: str = say("[life]") if self.percent is None else b_life(self.percent)
        life = self.whose_life if self.of else life if self.percent is None else "the " + life
        direction = ("longer", "larger") if self.life_ratio.estimate > 1 else ("shorter", "smaller")
        chance = "over 99.9%" if self.probability > 0.999 else f"{self.probability:.{int(self.probability > 0.99)}%}"
        ratio = self.life_ratio.words("times as large" if others else "times as long", 2)
        if others:
            lead = f"With {others[0].words('rather than')}, the ratio of " + life + f" for {first.these} is"
        else:
            where = f", where {self.where}," if self.where else ""
            lead = f"With {first.words('rather than')}{where or ','} " + life + " is"
        lent = say(" That takes one effect to hold for every [failure mode].") if self.lent else ""
        return lead + f" {ratio}, and {chance} sure to be {direction[bool(others)]}." + lent


def telling_percent(data: Sample, cause: int) -> float:
    """A round percentile that about half of the cause's failures come before, so that the data bound it."""
    seen = data.lifetimes(data.layout.targets.of_causes[cause - 1])
    reached = 100 * (1 - kaplan_meier(seen).survival.min(initial=1.0))
    return next((percent for percent in PERCENTS if percent <= 0.6 * reached), PERCENTS[-1])


def _coefficient(model: Model, term: Term | None, cause: int) -> str | None:
    """The name of the coefficient by which a term acts on a cause, if it has one. No term stands for the stress."""
    names = model.coefficients_of(cause)
    return next((n for n in names if (None if model[n].kind == "slope" else model.term_of(model[n])) == term), None)


class _Question(NamedTuple):
    """How a cause's life differs between two sets of conditions; each model answers it in its own way."""

    term: Term | None
    contrasts: tuple[Contrast, ...]
    cause: int
    percent: float
    along_curve: bool = False

    @property
    def regressor(self) -> float:
        return float(np.prod([contrast.regressor for contrast in self.contrasts]))

    def coefficient(self, model: Model) -> str | None:
        return None if self.along_curve else _coefficient(model, self.term, self.cause)

    def accelerated(self, model: Model) -> bool:
        """Whether the model gives the same ratio at every percentile."""
        name = _coefficient(model, self.term, self.cause)
        return name is not None and model[name].acts_on == "time"

    def log_ratio(self, result: Result, logs: Logs) -> Array:
        """Where an effect rescales time, −regressor × coefficient / shape; otherwise from the lives themselves."""
        model = result.problem.model
        if (name := self.coefficient(model)) and self.accelerated(model):
            return -self.regressor * logs[name] / shape_of(logs, model.steepness_names(self.cause))
        # Two corners for one covariate; for an interaction, four: the difference of two differences.
        corners = product((0, 1), repeat=len(self.contrasts))
        return np.sum([(-1) ** sum(corner) * self._log_life(result, logs, corner) for corner in corners], axis=0)

    def _log_life(self, result: Result, logs: Logs, corner: tuple[int, ...]) -> Array:
        """Of the cause alone, with the other covariates at their usual values, or their references if crossed."""
        data, model = result.problem.data, result.problem.model
        chosen = [contrast.values[side] for contrast, side in zip(self.contrasts, corner, strict=True)]
        values = covariate_values(data, USUAL)
        stress = None if data.stress is None else np.median(repeated(data.stress, data.count))
        if self.term is None:
            stress = chosen[0]
        else:
            names = [factor.covariate for factor in self.term.factors]
            crossed = {other for term in data.terms if names[0] in term for other in term}
            values |= {name: np.array([covariate_named(data, name).values.min()]) for name in crossed}
            values |= {name: np.array([value]) for name, value in zip(names, chosen, strict=True)}
        process = model.general_process(logs, model.regressors(stress, values))
        curve = process.loads[model.fresh[self.cause]].wait if self.cause in model.fresh else process.curves[self.cause]
        assert curve is not None
        return curve.inverse(-np.log1p(-self.percent / 100))

    def longer(self, result: Result, logs: Logs) -> Array:
        """Positive where life is longer. A coefficient's sign says so even where a life is never reached."""
        name = self.coefficient(result.problem.model)
        return -self.regressor * logs[name] if name else self.log_ratio(result, logs)


def _causes(result: Result, parameter: Parameter) -> list[tuple[int, str | None]]:
    """A shared coefficient still means a different ratio of lives for each shape."""
    model, targets = result.problem.model, result.problem.data.own_targets
    models = [part.problem.model for part, _ in result.parts]
    # Only where every model gives the survivor a curve of its own is there a life after the first failure to speak of.
    fresh = [(k, targets[model.fresh[k] - 1]) for k in model.fresh if all(each.fresh for each in models)]
    if parameter.cause in model.fresh:
        return [each for each in fresh if each[0] == parameter.cause]
    if model.alike or model.modes == 1:
        return [(1, None)]
    if parameter.cause is not None:
        return [(parameter.cause, targets[parameter.cause - 1])]
    if any(each.separate_shapes or each.effects == "separate" for each in models):
        return [*enumerate(targets, 1), *fresh]
    return [(1, None)]


def _probability(result: Result, question: _Question, log_ratio: Band) -> float:
    if result.bayesian:
        values, weights = pooled(result, question.longer)
        above = float(weights[values > 0].sum() / weights.sum())
        return max(above, 1 - above)
    if name := question.coefficient(result.problem.model):
        return float(ndtr(abs(result.known[name]["estimate"]) / result.known[name]["sd"]))
    nearer = log_ratio.lower if log_ratio.estimate > 0 else log_ratio.upper  # the profile's limit on the side of zero
    return float(np.nan_to_num(ndtr(current_level().z * log_ratio.estimate / (log_ratio.estimate - nearer)), nan=0.5))


def _ratio_name(model: Model, acts_on: str) -> str:
    """A shock mixes in another hazard, and load sharing or a frailty spoils a ratio of odds."""
    ratios = {model.distributions[k].ratio for k in model.own_causes}
    ratio = {"hazard": "hazard ratio", "cured": "odds ratio"}.get(acts_on, ratios.pop() if len(ratios) == 1 else "")
    if model.levels and acts_on == "time":  # each level's shape gives another
        return ""
    if ratio == "odds ratio" and (model.family.has_shock or model.family.shares_load or not model.family.keeps_curves):
        return ""
    return ratio


def _subject(result: Result, cause: int, target: str | None) -> tuple[str | None, str]:
    """An effect's target, and its name. A fresh curve is no target."""
    data, model = result.problem.data, result.problem.model
    if cause in model.fresh:
        return None, who(model, cause)
    return target, "" if target is None else data.label(target)


def _whose_life(result: Result, cause: int, percent: float | None) -> str:
    data, model = result.problem.data, result.problem.model
    own = model.component(cause)
    whose: str = data.in_sentence(data.own_targets[own - 1])
    if cause in model.fresh:
        whose = "the survivor" if model.alike else whose + " after " + data.in_sentence(data.own_targets[2 - own])
    if not data.layout.words.reaching:
        return "the " + (say("[life]") if percent is None else b_life(percent)) + " of " + whose
    return "the time to " + whose + ("" if percent is None else f", at its {b_life(percent).clinical},")


def _effect(result: Result, name: str, question: _Question, target: str | None, where: str) -> Effect:
    data, model, term = result.problem.data, result.problem.model, question.term
    law = model.law if term is None else term.stress_law
    log_ratio, own = band_of(result, question.log_ratio), question.coefficient(model)
    ratio_name = _ratio_name(model, model[own].acts_on) if own and not result.blend else ""
    ratio = band_of(result, lambda _, logs: exp(question.regressor * logs[str(own)])) if ratio_name else None
    steady = sum(weight for part, weight in result.parts if question.accelerated(part.problem.model))
    percent = None if steady > MOSTLY_ACCELERATED else question.percent
    by_mode = data.shows.only_the_first and target is not None and term is not None and not result.blend
    return Effect(
        name,
        (data.stress_name,) if term is None else tuple(factor.covariate for factor in term.factors),
        *_subject(result, question.cause, target),
        question.contrasts,
        where,
        Band(*(float(exp(each)) for each in log_ratio)),
        _probability(result, question, log_ratio),
        ratio_name,
        ratio,
        LAWS[law.name] if law else "",
        _exponent(result, question, log_ratio) if law else None,
        percent,
        by_mode and own is not None and model[own].cause is None,
        _whose_life(result, question.cause, percent),
    )


def _exponent(result: Result, question: _Question, log_ratio: Band) -> Band:
    """The fall in log life for a unit of the regressor. With one level there is no ratio, but there may be a prior."""
    if not (regressor := question.regressor):
        return stress_exponent(result)
    return Band(-log_ratio.estimate / regressor, *sorted(-end / regressor for end in log_ratio[1:]))


def _effects(result: Result, plain: Model, parameter: Parameter, percents: dict[int, float]) -> Iterator[Effect]:
    term = None if parameter.kind == "slope" else plain.term_of(parameter)
    curved = [] if term is None else along_curve(result, term)
    steps: list[tuple[Contrast, ...]] = [(each,) for each in curved]
    for contrasts in steps or [contrasts_of(result, term)]:
        for cause, target in _causes(result, parameter):
            question = _Question(term, contrasts, cause, percents[plain.component(cause)], bool(curved))
            yield _effect(result, parameter.name, question, target, where_it_holds(plain, term, result.problem.data))


@remembered_by_level
def effects_of(result: Result) -> list[Effect]:
    """Of every term, but for those whose coefficient is fixed or has no estimate."""
    plain, passed_over = plain_model(result), {*result.problem.spec.fixed, *result.unidentified}
    names = [name for name in plain.coefficients if name not in passed_over]
    percents = {cause: telling_percent(result.problem.data, cause) for cause in plain.own_causes if names}
    return [effect for name in names for effect in _effects(result, plain, plain[name], percents)]


def _spanning(bands: Sequence[Band | None]) -> Band:
    estimates, lows, highs = np.array(bands).T
    return Band(estimates.mean(), lows.min(), highs.max())


def distinct_effects(result: Result) -> list[Effect]:
    """A shared coefficient has a ratio for each shape. Where they all but agree, one with the widest limits serves."""
    found = []
    for _, group in groupby(effects_of(result), lambda effect: (effect.parameter, effect.label)):
        effects = list(group)
        ratios = np.array([effect.life_ratio.estimate for effect in effects])
        if len(effects) > 1 and ratios.max() < ALL_BUT_EQUAL * ratios.min():
            exponent = effects[0].exponent and _spanning([effect.exponent for effect in effects])
            life_ratio = _spanning([effect.life_ratio for effect in effects])
            effects = [effects[0]._replace(of="", life_ratio=life_ratio, exponent=exponent)]
        found += effects
    return found


def effects_basis(result: Result) -> str:
    """Whom the effects are about."""
    families = [part.problem.model.family for part, _ in result.parts]
    within = {not family.keeps_curves for family in families}
    words: str = say("A [ratio of lives|time ratio] means much the same within a [unit] and between populations.")
    if within == {True}:
        words = say("These compare [units] that are equally frail, and so describe the change within one [unit].")
    if result.problem.model.clustered and True in within:
        words = say("These compare [units] in one cluster, or in clusters that are equally frail.")
    if any(family.cluster_load for family in families):
        words = say("These compare like clusters, with as many of their members [failed|having had the event].")
    if within == {False}:
        words = "These compare whole populations."
    differs = any(np.ptp(covariate.values, axis=0).any() for covariate in result.problem.data.covariates)
    if differs and any(family.shares_load for family in families):
        words += say(
            " Under load sharing, a ratio is for a change to both [components]; within a pair that differs, the "
            "first [failure] affects the other, and the gap is not the same."
        )
    return words


def _life_exponent(result: Result, logs: Logs) -> Array:
    model = result.problem.model
    return logs[model.coefficients_of(1)[0]] / shape_of(logs, model.steepness_names(1))


def stress_exponent(result: Result) -> Band:
    """slope / shape, for the first component or mode."""
    return band_of(result, _life_exponent)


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
        model = part.problem.model
        if model.separate_shapes or len(model.of_kind("slope")) > 1:
            lives = life_by_stress(part, logs, conditions, np.r_[use, levels], "series", 0.5)
            return lives[0] / lives[1:]
        return exp((law.regressor(levels) - law.regressor(use))[:, None] * _life_exponent(part, logs))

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
