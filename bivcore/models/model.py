"""A model: its parameters, and the way from their values and some conditions to the process of its lifetimes."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from bivcore.data.sample import BOTH, Sample
from bivcore.data.terminal import Sides
from bivcore.errors import InputError, listing
from bivcore.models.distributions.base import Curve, Values
from bivcore.models.distributions.cured import Cured
from bivcore.models.drift import Drifting, Reach, log_multipliers
from bivcore.models.joint import Joint
from bivcore.models.levels import SLOTS, ByLevel, shares_of_levels, slot_of
from bivcore.models.members import Members
from bivcore.models.naming import listed_parameters
from bivcore.models.parameters import Logs, Parameter, count_draws, shape_of
from bivcore.models.process import Process
from bivcore.models.proportional.process import Proportional
from bivcore.models.structure import Structure
from bivcore.models.survivors.base import ConstantFactor
from bivcore.models.terms import Term
from bivcore.numerics import LOG_ZERO, Array, log_add

T = TypeVar("T")


@dataclass(frozen=True)
class Model(Structure):
    # Its parameters

    @cached_property
    def table(self) -> dict[str, Parameter]:
        return {parameter.name: parameter for parameter in listed_parameters(self)}

    def __getitem__(self, name: str) -> Parameter:
        """A parameter, or a refusal."""
        if name not in self.table:
            hint = ""
            if name == "shape" and self.distribution == "exponential":
                hint = " A shape needs the Weibull distribution."
            if name == "slope" and self.law is None:
                hint = " A slope needs a stress law."
            raise InputError(
                f'The model ({self.title}) has no parameter "{name}". It has {listing(self.parameters)}.{hint}'
            )
        return self.table[name]

    @cached_property
    def parameters(self) -> tuple[str, ...]:
        return tuple(self.table)

    def of_kind(self, *kinds: str) -> tuple[str, ...]:
        return tuple(name for name, parameter in self.table.items() if parameter.kind in kinds)

    @cached_property
    def rates(self) -> tuple[str, ...]:
        return self.of_kind("rate", "after")

    @cached_property
    def coefficients(self) -> tuple[str, ...]:
        return self.of_kind("slope", "effect")

    @cached_property
    def in_order(self) -> tuple[str, ...]:
        """Each parameter after those that its coordinate or its prior may depend on."""
        curves = (name for names in self.role_names.values() for name in names.values())
        return tuple(dict.fromkeys([*self.of_kind("shape"), *self.coefficients, *curves, *self.parameters]))

    def coefficients_of(self, cause: int) -> list[str]:
        """Those that act on a component, one for each column of the design matrix."""
        return [name for name in self.coefficients if self.table[name].cause in (None, self.number(cause))]

    def after_the_end(self, terminal: str | None) -> tuple[str, ...]:
        """The parameters of the earlier event once a terminal one has come, which bear on nothing that can be seen."""
        survivors = self.of_kind("after", "factor") if terminal and not self.alike else ()
        return tuple(name for name in survivors if self[name].cause == Sides.of(terminal).earlier + 1)

    def term_of(self, parameter: Parameter) -> Term:
        return self.terms[parameter.column - (self.law is not None)]

    def point(self, values: Mapping[str, float]) -> Logs:
        """One complete set of parameter values, on the working scale."""
        logs = {name: np.array([self[name].working(value)]) for name, value in values.items()}
        if missing := [name for name in self.parameters if name not in logs]:
            raise InputError(f"No value was given for {listing(missing)}. Give each one, as in --truth {missing[0]}=1.")
        return {name: logs[name] for name in self.parameters}

    def values_of(self, cause: int, logs: Mapping[str, Array]) -> Values:
        """A cause's working values by role, as far as they are known."""
        return {role: logs[name] for role, name in self.role_names[cause].items() if name in logs}

    # Its effects

    def regressors(self, stress: Any, values: Mapping[str, Array]) -> Array | None:
        """The design matrix, as (1 or 2 components, rows if there are any, columns)."""
        columns = [term.regressor(values) for term in self.terms]
        if self.law is not None:
            columns.insert(0, self.law.regressor(self.law.reference if stress is None else stress)[None])
        return np.stack(np.broadcast_arrays(*columns), axis=-1) if columns else None

    def regressors_of(self, sample: Sample) -> Array | None:
        return self.regressors(sample.stress, {covariate.name: covariate.values for covariate in sample.covariates})

    def acting(self, regressors: Array, way: str) -> Array:
        """The columns that have coefficients, with zeros in those that act in another way."""
        return (
            regressors if self.accelerated else regressors[..., : len(self.acts_on)] * [w == way for w in self.acts_on]
        )

    def log_paces(self, logs: Mapping[str, Array], regressors: Array | None) -> dict[int, Any]:
        """The log of how many times as fast each cause ages as at the references, by the effects that rescale time."""
        shifts = self.shifts(logs, None if regressors is None else self.acting(regressors, "time"))
        return {k: shift / shape_of(logs, self.steepness_names(k)) for k, shift in shifts.items()}

    def shifts(self, logs: Mapping[str, Array], regressors: Array | None) -> dict[int, Any]:
        """Each cause's linear predictor η = regressors · coefficients; the shock's is the mean of the components'."""
        if regressors is None or not self.acts_on:
            return dict.fromkeys(self.causes, 0.0 if regressors is None else np.zeros((*regressors.shape[1:-1], 1)))
        same = len(regressors) == 1 and (self.effects == "shared" or self.alike)
        shifts: dict[int, Any] = {}
        for k in self.affected_causes:
            if same and shifts:
                shifts[k] = shifts[1]
            else:
                coefficients = np.array([logs[name] for name in self.coefficients_of(k)])
                own = regressors[min(self.component(k), len(regressors)) - 1]
                shifts[k] = own[..., : len(coefficients)] @ coefficients
        if self.family.has_shared_rate:
            shifts[BOTH] = shifts[1] if same else (shifts[1] + shifts[2]) / 2
        return shifts

    # Its lifetimes

    @cached_property
    def proportional(self) -> bool:
        """Whether the closed forms of `models.proportional` apply. This is the one place that decides it."""
        plain = not self.terms and len(self.coefficients) <= 1 and self.reach is None
        return self.five_rates and self.modes == 2 and plain

    def by_cost(self, closed: T, searched: T, integrated: T | None = None) -> T:
        """A budget, by whether a life has a closed form, takes a search, or takes a search over integrals."""
        if self.proportional:
            return closed
        return integrated if integrated is not None and (self.family.shares_load or self.unlike_load) else searched

    def baselines(self, logs: Mapping[str, Array]) -> dict[int, Curve]:
        """Each cause's curve at the references; a flexible one's is at the `origin`, if there is one."""
        return {k: each.curve(self.values_of(k, logs)) for k, each in self.distributions.items()}

    def process(self, logs: Mapping[str, Array], regressors: Array | None = None) -> Joint:
        """The lifetimes at these regressors, or at the references. With rows of them, its arrays are (rows, draws)."""
        if self.needed or self.unlike_load:
            return self._members(logs, regressors)
        if not self.proportional:
            return self.general_process(logs, regressors)
        return self.closed_process(logs) if regressors is None else self.closed_process(logs).at(regressors[0])

    def closed_process(self, logs: Mapping[str, Array]) -> Proportional:
        slope = logs[self.coefficients[0]] if self.coefficients else 0.0
        return Proportional.of(self.five_log_rates(logs), shape_of(logs), slope, self.family.has_shock)

    def five_log_rates(self, logs: Mapping[str, Array]) -> tuple[Any, ...]:
        """θ1, θ2, θ0, a1 and a2: each component failing first, both at once, and each as the survivor."""
        rates, own = self._rates_and_own(logs)
        if isinstance(rule := self.family.survivor, ConstantFactor):
            before, after = rule.log_rates_before_and_after(rates, own)
        else:
            before, after = rates, {k: log_add(rates[k], rates[BOTH]) if BOTH in rates else rates[k] for k in (1, 2)}
        return before[1], before[2], before.get(BOTH, LOG_ZERO), after[1], after[2]

    def general_process(
        self, logs: Mapping[str, Array], regressors: Array | None = None, baselines: dict[int, Curve] | None = None
    ) -> Process:
        """Give the `baselines` of these values to save making them again for each block of rows."""
        curves, rule, dependence = baselines or self.baselines(logs), self.family.survivor, self.dependence
        if regressors is None and self.origin:  # the baselines are then not the curves at the references
            regressors = np.zeros((1, len(self.origin)))
        if regressors is not None:
            curves = self._affected(curves, logs, regressors)
        if rule is not None:
            curves, factors = rule.loaded(curves, *self._rates_and_own(logs))
        if self.reach is not None:
            curves = self._drifting(curves, self.reach, logs, regressors)
        if self.levels:
            curves = self._by_level(curves, regressors)
        loads = {} if rule is None else rule.loads(curves, factors, logs)
        first = {k: curve for k, curve in curves.items() if k not in self.fresh}
        return Process(first, rule, loads, dependence, dependence and dependence.strength_at(logs))

    def _rates_and_own(self, logs: Mapping[str, Array]) -> tuple[dict[int, Array], dict[int, Array]]:
        """Each cause's log rate; and each component's own parameter as the survivor, if it has one."""
        rule = self.family.survivor
        own = {k: logs[self.survivor_name(k)] for k in (1, 2) if rule and rule.own}
        return {k: logs[self.rate_name(k)] for k in self.causes}, own

    def _affected(self, curves: dict[int, Curve], logs: Mapping[str, Array], regressors: Array) -> dict[int, Curve]:
        for way in dict.fromkeys(self.acts_on):
            own = self.acting(regressors, way)
            shifts = self.shifts(logs, own)
            if way == "time" and self.origin:
                moved = self.shifts(logs, own - self.origin)
                shifts |= {k: shift for k, shift in moved.items() if curves[k].distribution.knots}
            if self.levels:
                shifts = {slot: shifts[slot % SLOTS] * self._steeper(slot, way, logs) for slot in curves}
            curves = {slot: affected(curve, way, shifts[slot]) for slot, curve in curves.items()}
        return curves

    def _steeper(self, slot: int, way: str, logs: Mapping[str, Array]) -> Any:
        """A level's shape over the first level's, so that an effect rescales time by one factor at every level."""
        own, first = (shape_of(logs, self.steepness_names(each)) for each in (slot, slot % SLOTS))
        return own / first if way == "time" else 1.0

    def _drifting(
        self, curves: dict[int, Curve], reach: Reach, logs: Mapping[str, Array], regressors: Array | None
    ) -> dict[int, Curve]:
        ends = dict(enumerate([max(reach.log_times), *reach.log_times]))  # the shock is cause 0
        ends |= {k: ends[component] for k, component in self.fresh.items()}
        paces, draws = self.log_paces(logs, regressors), count_draws(logs)
        walks = {k: log_multipliers(reach.seed, self.number(k), draws) for k in self.causes}
        return {
            k: Drifting.of(curve, ends[k % SLOTS] - paces[k % SLOTS], walks[k % SLOTS]) for k, curve in curves.items()
        }

    def _by_level(self, curves: dict[int, Curve], regressors: Array | None) -> dict[int, Curve]:
        """From a curve for each slot to one for each cause. A shock is at the first component's level."""
        if regressors is None or regressors.shape[-1] == len(self.acts_on):
            return {k: curves[k] for k in self.causes}
        shares, levels = shares_of_levels(regressors[..., len(self.acts_on) :]), range(len(self.levels))
        return {
            k: ByLevel.of([curves[slot_of(k, g)] for g in levels], shares[min(self.component(k) or 1, len(shares)) - 1])
            for k in self.causes
        }

    def _members(self, logs: Mapping[str, Array], regressors: Array | None) -> Members:
        """Under these conditions, with one member at each level of the `position`."""
        baselines = self.baselines(logs)
        one = self.general_process(logs, regressors, baselines)
        found = Members(**vars(one), size=self.members, needed=self.needed, load=self.family.cluster_load)
        if self.position is None:
            return found
        own = np.array([False] * bool(self.law) + [each.factors[0].covariate == self.position for each in self.terms])
        given = np.zeros((1, own.size)) if regressors is None else regressors
        member, setting = shares_of_levels(given[0][..., own]).argmax(axis=-1), None
        if found.load:  # its curves are costly, so equal conditions are worked out once
            distinct, setting = np.unique((given[0] * ~own).reshape(-1, own.size), axis=0, return_inverse=True)
            given, setting = distinct[None], setting.reshape(member.shape)
        indicators = np.eye(self.members)[:, 1:] @ np.eye(own.size)[own]
        unlike = (self.general_process(logs, np.where(own, each, given), baselines).curves[1] for each in indicators)
        return replace(found, unlike=tuple(unlike), member=member, setting=setting)


def affected(curve: Curve, way: str, effect: Any) -> Curve:
    """The curve under an effect that acts in one of the ways of EFFECTS_ON. A positive one shortens life."""
    if way == "time":
        return curve.hastened(effect)
    if way == "hazard":
        return replace(curve, log_factor=effect)
    distribution = curve.distribution  # a shock has no cured share
    return distribution.less_often_cured(curve, effect) if isinstance(distribution, Cured) else curve
