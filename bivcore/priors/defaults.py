"""The default prior: proper, weak, and tied to the data's own scales so that no unit of measurement matters.

Each distribution gives the priors of its own parameters. Those of the effects and of the dependence are here.
"""

from dataclasses import replace

import numpy as np

from bivcore.models.centre import Centre, cause_of
from bivcore.models.model import Model
from bivcore.models.parameters import CORRELATION, Parameter
from bivcore.priors.single import (
    Z90,
    BetweenCorrelations,
    Hazard,
    LifeExponent,
    LoadFactor,
    LogNormal,
    Normal,
    OfDistribution,
    Prior,
    Site,
)

LIFE_RATIO_SD = 4.0  # of the log ratio of lives across the tested stresses: 95% within a factor of 2,500
# The same for one lifetime, many modes, or beside covariates: voltage tests with few failures often span more.
WIDE_LIFE_RATIO_SD = 10.0
EFFECT_SD = 1.5  # of the log ratio of lives between two levels, or across two sds: 95% within a factor of 19
BEND_SD = 0.6  # the same for each bend of a curved effect, which is seldom as large as a straight one
LOAD_FACTOR_CORRELATION = 0.7  # of the two survivors' log load factors


def bound_to(prior: Prior, parameter: Parameter, model: Model, centre: Centre) -> Prior:
    """A user's prior, told which shapes and which curve its parameter goes with."""
    if isinstance(prior, Hazard):
        anchor = replace(centre.anchor(parameter), log_time=np.log(prior.time))
        return replace(prior, site=Site(model, cause_of(parameter), anchor, ()))
    return replace(prior, shapes=parameter.shapes) if hasattr(prior, "shapes") else prior  # type: ignore[type-var]


def _of_coefficient(parameter: Parameter, model: Model, centre: Centre) -> Prior:
    sd = EFFECT_SD
    if parameter.kind == "slope" or model.term_of(parameter).stress_law:
        sd = LIFE_RATIO_SD if model.modes == 2 and not model.terms else WIDE_LIFE_RATIO_SD
    if parameter.kind == "effect" and model.term_of(parameter).is_bend:
        sd = BEND_SD
    if parameter.acts_on != "time":  # a log hazard ratio or log odds ratio, of much the same size
        return Normal(0.0, sd / centre.spreads[parameter.column])
    return LifeExponent(0.0, sd / centre.spreads[parameter.column], parameter.shapes)


def _of_survivor(parameter: Parameter, model: Model, mean: float, sd: float) -> Prior:
    before = {k: model.rate_name(k) if parameter.kind == "after" else None for k in (1, 2)}
    other = (model.survivor_name(1), before[1]) if parameter.cause == 2 else None
    return LoadFactor(mean, sd, LOAD_FACTOR_CORRELATION, before[cause_of(parameter)], other)


def default_prior(name: str, model: Model, centre: Centre) -> Prior:
    parameter = model[name]
    if parameter.is_coefficient:
        return _of_coefficient(parameter, model, centre)
    if parameter.kind == "strength" and model.clustered and model.dependence and model.dependence.law:
        return LogNormal(*model.dependence.law.prior)
    if parameter.prior and parameter.domain == CORRELATION:
        mean, sd = parameter.prior
        return BetweenCorrelations(np.tanh(mean - Z90 * sd), np.tanh(mean + Z90 * sd))
    if parameter.prior and parameter.cause is None:
        return (LogNormal if parameter.logged else Normal)(*parameter.prior)
    if parameter.prior and not model.five_rates:
        return _of_survivor(parameter, model, *parameter.prior)
    cause, anchor = cause_of(parameter), centre.anchor(parameter)
    site, distribution = Site(model, cause, anchor, centre.regressors[cause]), model.distributions[cause]
    if parameter.is_rate:
        return Hazard(float(np.exp(anchor.log_time)), *distribution.rate_prior(anchor), site)
    if parameter.kind == "shape":
        return LogNormal(*distribution.prior(parameter.role, {}, anchor))
    return OfDistribution(parameter.role, site)
