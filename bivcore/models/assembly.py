"""From a model, values of its parameters and some conditions, to the process that gives its lifetimes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from bivcore.data.sample import BOTH
from bivcore.models.distributions.base import Curve
from bivcore.models.distributions.cured import Cured
from bivcore.models.drift import Drifting, Reach, log_multipliers
from bivcore.models.joint import Joint
from bivcore.models.levels import SLOTS, ByLevel, shares_of_levels, slot_of
from bivcore.models.members import Members
from bivcore.models.parameters import shape_of
from bivcore.models.process import Process
from bivcore.models.proportional.process import Proportional
from bivcore.models.survivors.base import ConstantFactor
from bivcore.numerics import LOG_ZERO, Array, log_add

if TYPE_CHECKING:
    from bivcore.models.model import Model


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


def _rates_and_own(model: Model, logs: Mapping[str, Array]) -> tuple[dict[int, Array], dict[int, Array]]:
    """Each cause's log rate; and each component's own parameter as the survivor, if it has one."""
    rule = model.family.survivor
    own = {k: logs[model.survivor_name(k)] for k in (1, 2) if rule and rule.own}
    return {k: logs[model.rate_name(k)] for k in model.causes}, own


def five_log_rates(model: Model, logs: Mapping[str, Array]) -> tuple[Any, ...]:
    """θ1, θ2, θ0, a1 and a2: each component failing first, both at once, and each as the survivor."""
    rates, own = _rates_and_own(model, logs)
    if isinstance(rule := model.family.survivor, ConstantFactor):
        before, after = rule.log_rates_before_and_after(rates, own)
    else:
        before, after = rates, {k: log_add(rates[k], rates[BOTH]) if BOTH in rates else rates[k] for k in (1, 2)}
    return before[1], before[2], before.get(BOTH, LOG_ZERO), after[1], after[2]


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
    curves, rule, dependence = baselines or model.baselines(logs), model.family.survivor, model.dependence
    if regressors is None and model.origin:  # the baselines are then not the curves at the references
        regressors = np.zeros((1, len(model.origin)))
    if regressors is not None:
        curves = _affected(model, curves, logs, regressors)
    if rule is not None:
        curves, factors = rule.loaded(curves, *_rates_and_own(model, logs))
    if model.reach is not None:
        curves = _drifting(model, curves, model.reach, logs, regressors)
    if model.levels:
        curves = _by_level(model, curves, regressors)
    loads = {} if rule is None else rule.loads(curves, factors, logs)
    first = {k: curve for k, curve in curves.items() if k not in model.fresh}
    return Process(first, rule, loads, dependence, dependence and dependence.strength_at(logs))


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
