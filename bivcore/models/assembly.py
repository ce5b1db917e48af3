"""From a model, values of its parameters and some conditions, to the process that gives its lifetimes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from bivcore.data.sample import BOTH
from bivcore.models.dependences.shared_load import load_on
from bivcore.models.distributions.base import Curve
from bivcore.models.distributions.cured import Cured
from bivcore.models.drift import Drifting, Reach, log_multipliers
from bivcore.models.joint import Joint
from bivcore.models.levels import SLOTS, ByLevel, shares_of_levels, slot_of
from bivcore.models.members import Members
from bivcore.models.parameters import shape_of
from bivcore.models.process import Process
from bivcore.models.proportional.process import Proportional
from bivcore.models.survivors.jolt import jolts
from bivcore.numerics import LOG_ZERO, Array, log_add

if TYPE_CHECKING:
    from bivcore.models.model import Model

STRENGTHS = (-40, 12)  # the log strengths of a frailty or a copula within which its formula holds its digits


def _affected(model: Model, curves: dict[int, Curve], logs: Mapping[str, Array], regressors: Array) -> dict[int, Curve]:
    for way in dict.fromkeys(model.acts_on):
        own = model.acting(regressors, way)
        shifts = model.shifts(logs, own)
        if way == "time" and model.origin:
            moved = model.shifts(logs, own - model.origin)
            shifts |= {k: shift for k, shift in moved.items() if curves[k].distribution.knots}
        if model.levels:
            shifts = {slot: shifts[slot % SLOTS] * _steeper(model, slot, way, logs) for slot in curves}
        curves = {slot: affected(curve, way, shifts[slot]) for slot, curve in curves.items()}
    return curves


def _steeper(model: Model, slot: int, way: str, logs: Mapping[str, Array]) -> Any:
    """A level's shape over the first level's, so that an effect rescales time by one factor at every level."""
    own, first = (shape_of(logs, model.steepness_names(each)) for each in (slot, slot % SLOTS))
    return own / first if way == "time" else 1.0


def _log_factors(model: Model, logs: Mapping[str, Array]) -> dict[int, Any]:
    """On each survivor's hazard, or on its speed of ageing; or the odds of its jolt."""
    if model.fresh:
        return dict.fromkeys((1, 2), 0.0)
    if model.family.survivor == "rate":
        return {k: logs[model.survivor_name(k)] - logs[model.rate_name(k)] for k in (1, 2)}
    return {k: logs[model.survivor_name(k)] for k in (1, 2) if model.family.has_factors}


def five_log_rates(model: Model, logs: Mapping[str, Array]) -> tuple[Any, ...]:
    """θ1, θ2, θ0, a1 and a2: each component failing first, both at once, and each as the survivor."""
    rates = {k: logs[model.rate_name(k)] for k in model.causes}
    if model.family.survivor == "rate":
        after = [logs[model.survivor_name(k)] for k in (1, 2)]
    elif model.family.survivor == "boost":
        rates, factors = block_basu(rates)
        after = [rates[k] + factors[k] for k in (1, 2)]
    else:
        after = [log_add(rates[k], rates[BOTH]) if BOTH in rates else rates[k] for k in (1, 2)]
    return rates[1], rates[2], rates.get(BOTH, LOG_ZERO), *after


def closed_process(model: Model, logs: Mapping[str, Array]) -> Proportional:
    slope = logs[model.coefficients[0]] if model.coefficients else 0.0
    return Proportional.of(five_log_rates(model, logs), shape_of(logs), slope, model.family.has_shock)


def _drifting(
    model: Model, curves: dict[int, Curve], reach: Reach, logs: Mapping[str, Array], regressors: Array | None
) -> dict[int, Curve]:
    ends = dict(enumerate([max(reach.log_times), *reach.log_times]))  # the shock is cause 0
    ends |= {k: ends[component] for k, component in model.fresh.items()}
    paces, draws = model.log_paces(logs, regressors), len(logs["lambda1"])
    walks = {k: log_multipliers(reach.seed, model.number(k), draws) for k in model.causes}
    return {k: Drifting.of(curve, ends[k % SLOTS] - paces[k % SLOTS], walks[k % SLOTS]) for k, curve in curves.items()}


def _by_level(model: Model, curves: dict[int, Curve], regressors: Array | None) -> dict[int, Curve]:
    """From a curve for each slot to one for each cause. A shock is at the first component's level."""
    if regressors is None or regressors.shape[-1] == len(model.acts_on):
        return {k: curves[k] for k in model.causes}
    shares, levels = shares_of_levels(regressors[..., len(model.acts_on) :]), range(len(model.levels))
    return {
        k: ByLevel.of([curves[slot_of(k, g)] for g in levels], shares[min(model.component(k) or 1, len(shares)) - 1])
        for k in model.causes
    }


def general_process(
    model: Model, logs: Mapping[str, Array], regressors: Array | None = None, baselines: dict[int, Curve] | None = None
) -> Process:
    """Give the `baselines` of these values to save making them again for each block of rows."""
    curves, factors = baselines or model.baselines(logs), _log_factors(model, logs)
    if regressors is None and model.origin:  # the baselines are then not the curves at the references
        regressors = np.zeros((1, len(model.origin)))
    if regressors is not None:
        curves = _affected(model, curves, logs, regressors)
    if model.family.survivor == "boost":
        rates, factors = block_basu({k: curve.values["rate"] for k, curve in curves.items()})
        curves = {k: replace(curves[k], values={**curves[k].values, "rate": rate}) for k, rate in rates.items()}
    if model.reach is not None:
        curves = _drifting(model, curves, model.reach, logs, regressors)
    if model.levels:
        curves = _by_level(model, curves, regressors)
    shared, strength = load_on(model.members) if model.family.cluster_load else model.family.shared_cause, None
    if shared is not None:
        value = logs[shared.strength.name]
        strength = shared.strength.natural(np.clip(value, *STRENGTHS) if shared.strength.logged else value)
    first = {k: curve for k, curve in curves.items() if k not in model.fresh}
    after = jolts(first, factors, logs) if model.family.survivor == "jolt" else {k: curves[k] for k in model.fresh}
    return Process(first, factors, model.family.survivor, shared, strength, after)


def _members(model: Model, logs: Mapping[str, Array], regressors: Array | None) -> Members:
    """Under these conditions, with one member at each level of the `position`."""
    baselines = model.baselines(logs)
    one = general_process(model, logs, regressors, baselines)
    found = Members(**vars(one), size=model.members, needed=model.needed, load=model.family.cluster_load)
    if model.position is None:
        return found
    own = np.array([False] * bool(model.law) + [each.factors[0].covariate == model.position for each in model.terms])
    given = np.zeros((1, own.size)) if regressors is None else regressors
    member, setting = shares_of_levels(given[0][..., own]).argmax(axis=-1), None
    if found.load:  # its curves are costly, so equal conditions are worked out once
        distinct, setting = np.unique((given[0] * ~own).reshape(-1, own.size), axis=0, return_inverse=True)
        given, setting = distinct[None], setting.reshape(member.shape)
    indicators = np.eye(model.members)[:, 1:] @ np.eye(own.size)[own]
    unlike = (general_process(model, logs, np.where(own, each, given), baselines).curves[1] for each in indicators)
    return replace(found, unlike=tuple(unlike), member=member, setting=setting)


def process(model: Model, logs: Mapping[str, Array], regressors: Array | None = None) -> Joint:
    """The lifetimes at these regressors, or at the references. With rows of them, its arrays are (rows, draws)."""
    if model.needed or model.unlike_load:
        return _members(model, logs, regressors)
    if not model.proportional:
        return general_process(model, logs, regressors)
    return closed_process(model, logs) if regressors is None else closed_process(model, logs).at(regressors[0])


def affected(curve: Curve, way: str, effect: Any) -> Curve:
    """The curve under an effect that acts in one of the ways of EFFECTS_ON. A positive one shortens life."""
    if way == "time":
        return curve.hastened(effect)
    if way == "hazard":
        return replace(curve, log_factor=effect)
    distribution = curve.distribution  # a shock has no cured share
    return distribution.less_often_cured(curve, effect) if isinstance(distribution, Cured) else curve


def block_basu(log_rates: Mapping[int, Any]) -> tuple[dict[int, Any], dict[int, Any]]:
    """Block and Basu's model as load sharing: the log rates while both work, and the log factor on each survivor's.

    While both work, component k fails at λk·(λ1 + λ2 + λ0)/(λ1 + λ2); as the survivor, at λk + λ0.
    """
    shared = log_rates[BOTH]
    boost = log_add(0.0, shared - log_add(log_rates[1], log_rates[2]))
    factors = {k: log_add(0.0, shared - log_rates[k]) - boost for k in (1, 2)}
    return {k: log_rates[k] + boost for k in (1, 2)}, factors
