"""Whether a model can be fitted to a sample at all, and if not, why."""

import numpy as np

from bivcore.data.covariates import Covariate
from bivcore.data.sample import Sample
from bivcore.errors import InputError, listing, plural
from bivcore.models.dependences import DEPENDENCES
from bivcore.models.exposure import changes
from bivcore.models.model import Model
from bivcore.numerics import number
from bivcore.schemes import scheme_for
from bivcore.words import say

MOST_COEFFICIENTS, MOST_OWN_CURVES = 60, 12


def ties_refusal(sample: Sample, title: str) -> str:
    step = sample.suggested_resolution()
    hint = f" (these times lie on a grid of {number(step, 6)})" if step else ""
    return (
        f"The data have {plural(sample.exact_ties, 'exact tie')}, and {title} gives a tie zero probability. "
        "Choose a model with a common shock (marshall-olkin or proschan-sullo) or, if the ties come from rounding, "
        f"give the resolution{hint}."
    )


def why_not_model(sample: Sample, model: Model, fixed: frozenset[str] = frozenset()) -> str | None:
    """The reason that a model cannot fit these data, if there is one."""
    family = model.family
    if changes(model, sample) and any(role.before_failures for role in model.curve.roles):
        return "A threshold cannot be fitted under a stress that changes. Choose another curve."
    if sample.seen_by is not None and model.curve.feature == "cure" and "cured" not in fixed:
        return say(
            "A file of [failures] alone cannot show a share that never [fails|has the event]. Choose a curve without "
            "one, or give the share if you know it (--fix cured=0.9)."
        )
    if sample.exact_ties and not family.has_shock and not sample.shows.waits:
        return ties_refusal(sample, f"the {family.title} model")
    if sample.exact_ties and family.times_the_wait:
        return ties_refusal(sample, f"a {family.title.lower()}")
    if reason := scheme_for(sample).why_not(sample, model, fixed):
        return reason
    if model.modes > family.most_members:
        others = [each.name for each in DEPENDENCES.values() if each.is_copula and model.modes <= each.most_members]
        return say(
            "The {title} is for two [lifetimes]. For more [modes], use {others}.",
            title=family.title,
            others=listing([*others, "a frailty"], "or"),
        )
    return None


def require_law(sample: Sample, law: str | None) -> None:
    """Without one, the answer would describe the test's own steps, and no constant stress."""
    if sample.history is not None and law is None and sample.levels.size > 1:
        raise InputError(
            say(
                "The stress changes during a [unit]'s [life|follow-up], so a stress law must say how fast it ages at "
                "each. Choose the power law for a voltage or a load (--stress-law power), or Arrhenius for a "
                "temperature (--stress-law arrhenius)."
            )
        )


def _require_distinct(model: Model, regressors: np.ndarray, groups: np.ndarray, where: str = "") -> None:
    """No column may follow from the groups' own rates and the columns before it."""
    titles = [*(["the stress"] if model.law else []), *(term.name for term in model.terms)]
    kept: list[int] = []
    centred = np.array(regressors)
    for group in np.unique(groups):
        centred[groups == group] -= regressors[groups == group].mean(axis=0)
    sizes = np.linalg.norm(regressors - regressors.mean(axis=0), axis=0)
    reduced = np.asarray(np.linalg.qr(centred / np.where(sizes > 0, sizes, 1), mode="r"))
    for column, title in enumerate(titles):
        weights = np.linalg.lstsq(reduced[:, kept], reduced[:, column])[0]
        if np.linalg.norm(reduced[:, column] - reduced[:, kept] @ weights) > 1e-7 and np.ptp(regressors[:, column]):
            kept.append(column)
        elif model.law is None or column:  # one stress level is allowed, and warned of
            partners = [titles[i] for i, weight in zip(kept, weights, strict=True) if abs(weight) > 1e-6]
            if partners:
                cause = (
                    f"follows exactly from {listing(partners)}, so their effects cannot be told apart. Leave one out"
                )
            elif np.ptp(regressors[:, column]):
                cause = say(
                    "only tells the two [components] apart, and each already has a rate of its own. Declare the "
                    "[components] alike (--alike) to get its effect, or leave it out"
                )
            else:
                cause = f"is the same in every row{where}, so it has no effect to estimate. Leave it out"
            raise InputError(f"The covariate {title} " + cause + ".")


def require_estimable(sample: Sample, model: Model) -> None:
    if len(model.coefficients) > MOST_COEFFICIENTS:
        raise InputError(
            f"These covariates need {len(model.coefficients)} coefficients, above the limit of {MOST_COEFFICIENTS}. "
            "Use fewer covariates, merge a category's rarer levels, or share the effects between the causes."
        )
    regressors = model.regressors_of(sample)
    if regressors is None or not model.terms:
        return
    if len(model.levels) > MOST_OWN_CURVES:
        raise InputError(
            f"{model.own_curve} has {len(model.levels)} levels, and at most {MOST_OWN_CURVES} can have a curve each. "
            "Merge some, or use it as a covariate."
        )
    if len(regressors) > 1 and model.effects == "separate" and not model.alike:
        for own, name in zip(regressors, model.names, strict=True):
            _require_distinct(model, own, np.zeros(len(own)), f" for {name}")
    else:
        groups = np.repeat(np.arange(len(regressors)), regressors.shape[1]) * (0 if model.alike else 1)
        _require_distinct(model, np.concatenate(regressors), groups)


def failures_by_level(sample: Sample, covariate: Covariate) -> np.ndarray:
    """Of each cause at each of the covariate's values, as (causes, values)."""
    values, causes = np.unique(covariate.values), range(1, len(sample.names) + 1)
    own = (covariate.values[min(k, len(covariate.values)) - 1] for k in causes)
    return np.array(
        [(sample.count * sample.failures_of(k)) @ (v[:, None] == values) for k, v in zip(causes, own, strict=True)]
    )


def levels_without_failures(sample: Sample, model: Model) -> list[str]:
    """As "column = level", for categories and columns of two values."""
    found = []
    own = range(1, model.modes + 1)
    for covariate in sample.covariates:
        values = np.unique(covariate.values)
        if covariate.levels or values.size == 2:
            failed = [covariate.values[min(k, len(covariate.values)) - 1][sample.failures_of(k)] for k in own]
            found += [f"{covariate.name} = {covariate.shown(v)}" for v in np.setdiff1d(values, np.concatenate(failed))]
    return found


def failing_levels(sample: Sample) -> int:
    if sample.stress is None:
        return 0
    return np.unique(sample.stress[sample.times[0].failed | sample.times[-1].failed]).size
