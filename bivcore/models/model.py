"""A model: a kind of dependence, a clock, and the effects of a stress and of covariates."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from bivcore.data.sample import BOTH, Sample
from bivcore.errors import InputError, listing, require_choice
from bivcore.models.distributions import DISTRIBUTIONS, WEIBULL, Curve
from bivcore.models.families import Family, family_of
from bivcore.models.joint import Joint
from bivcore.models.parameters import POSITIVE, REAL, ZERO_OR_MORE, Logs, Parameter, shape_of
from bivcore.models.process import Process
from bivcore.models.proportional.process import Proportional
from bivcore.models.shared_causes import independence
from bivcore.models.stress import StressLaw
from bivcore.models.terms import Term
from bivcore.numerics import LOG_ZERO, Array, log_add

EFFECTS = ("shared", "separate")
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


@dataclass(frozen=True)
class Model:
    name: str
    distribution: str
    law: StressLaw | None = None
    modes: int = 2  # components or failure modes
    alike: bool = False
    effects: str = "shared"
    terms: tuple[Term, ...] = ()
    names: tuple[str, ...] = field(default=("x", "y"), compare=False)

    def __post_init__(self) -> None:
        family = self.family
        require_choice("distribution", self.distribution, DISTRIBUTIONS)
        require_choice("kind of effects", self.effects, EFFECTS)
        if family.survivor == "boost" and not self.common_weibull:
            raise InputError(
                "The Block–Basu model is defined only where both components have one exponential or Weibull clock. "
                "Choose one of those, or use freund for load sharing on this clock."
            )
        if self.modes == 1 and family.mechanisms:
            raise InputError(
                f"The {family.title} model ties lifetimes together, and these data have only one. "
                "Use the model independent."
            )
        if self.modes > 2 and (family.has_shock or family.shares_load):
            raise InputError(
                f"The {family.title} model is for two components, and these data have {self.modes} failure modes. "
                "Use the model independent."
            )

    @cached_property
    def family(self) -> Family:
        return family_of(self.name)

    @property
    def curve(self) -> Curve:
        return DISTRIBUTIONS[self.distribution].curve

    @property
    def separate_shapes(self) -> bool:
        return DISTRIBUTIONS[self.distribution].shapes == "separate" and self.modes > 1

    @property
    def with_separate_shapes(self) -> str:
        """The clock with this one's curve, and a shape for each cause."""
        return next(
            name for name, each in DISTRIBUTIONS.items() if each.curve is self.curve and each.shapes == "separate"
        )

    @property
    def common_weibull(self) -> bool:
        return self.curve is WEIBULL and not self.separate_shapes

    @property
    def five_rates(self) -> bool:
        """Whether this is one of the source papers' models: constant rates on one clock."""
        return self.common_weibull and self.family.shared_cause is None and not self.family.has_factors

    @cached_property
    def proportional(self) -> bool:
        """Whether the closed forms apply."""
        return self.five_rates and self.modes == 2 and not self.terms and len(self.coefficients) <= 1

    @property
    def title(self) -> str:
        if self.modes == 1:
            return (self.curve.title if self.distribution != "exponential" else self.distribution).capitalize()
        return f"{self.family.title}, {DISTRIBUTIONS[self.distribution].title}" + (
            ", components alike" if self.alike else ""
        )

    @property
    def causes(self) -> tuple[int, ...]:
        own = tuple(range(1, self.modes + 1))
        return (*own, BOTH) if self.family.has_shared_rate else own

    def _number(self, cause: int) -> int:
        """Components that are alike take the first's parameters."""
        return min(cause, 1) if self.alike else cause

    def rate_name(self, cause: int) -> str:
        return f"lambda{self._number(cause)}"

    def survivor_name(self, cause: int) -> str:
        number = self._number(cause)
        return f"{self.family.survivor}{number}" if self.family.has_factors else f"lambda{number}_after"

    def shape_names(self, cause: int | None = None) -> tuple[str, ...]:
        """That of one cause, or those of all the components."""
        if not self.separate_shapes:
            return () if self.distribution == "exponential" else ("shape",)
        causes = range(1, self.modes + 1) if cause is None else [cause]
        return tuple(dict.fromkeys(f"shape{self._number(k)}" for k in causes))

    def _listed(self) -> Iterator[Parameter]:
        own = [1] if self.alike else list(range(1, self.modes + 1))
        who = {k: "either" if self.alike else self.names[k - 1] for k in own} | {BOTH: "the shock"}
        other = {k: "the other" if self.alike else self.names[k % self.modes] for k in own}

        def of_cause(name: str, kind: str, symbol: str, words: str, k: int) -> Parameter:
            domain = ZERO_OR_MORE if (kind, k) == ("rate", BOTH) or name.startswith("added") else POSITIVE
            return Parameter(name, kind, symbol.format(k).translate(_SUBSCRIPTS), words, domain, k, self.shape_names(k))

        for k in own:
            words = "Failure rate" if self.modes == 1 else f"Own failure rate of {who[k]}"
            yield of_cause(self.rate_name(k), "rate", "λ{}", words, k)
        if self.family.has_shared_rate:
            yield of_cause("lambda0", "rate", "λ{}", "Shared failure rate", BOTH)
        for k in own:
            after = f"{who[k]} after {other[k]} fails"
            if self.family.survivor == "rate":
                yield of_cause(self.survivor_name(k), "after", "λ{}′", f"Rate of {after}", k)
            if self.family.survivor == "ageing":
                yield of_cause(self.survivor_name(k), "factor", "c{}", f"Speed of ageing of {after}", k)
            if self.family.survivor == "added":
                yield of_cause(self.survivor_name(k), "factor", "d{}", f"Added hazard of {after}", k)
        shape = f"{self.curve.title[0].upper()}{self.curve.title[1:]} shape"
        if self.separate_shapes:
            for k in [*own, BOTH] if self.family.has_shock else own:
                yield of_cause(f"shape{k}", "shape", "β{}", f"{shape} of {who[k]}", k)
        elif self.distribution != "exponential":
            yield Parameter("shape", "shape", "β", shape)
        if self.family.shared_cause is not None:
            yield self.family.shared_cause.strength
        apart = self.effects == "separate" and self.modes > 1
        for column, term in enumerate((None, *self.terms) if self.law else self.terms):
            for cause in own if apart else [None]:
                number, on = ("", "") if cause is None else (str(cause), f" on {who[cause]}")
                place = (REAL, cause, self.shape_names(cause), column)
                if term is None:
                    symbol = f"b{number}".translate(_SUBSCRIPTS)
                    yield Parameter(f"slope{number}", "slope", symbol, f"Stress coefficient{on}", *place)
                else:
                    yield Parameter(f"effect{number}[{term.name}]", "effect", "", f"Effect of {term.name}{on}", *place)

    @cached_property
    def table(self) -> dict[str, Parameter]:
        return {parameter.name: parameter for parameter in self._listed()}

    def __getitem__(self, name: str) -> Parameter:
        """A parameter, or a refusal."""
        if name not in self.table:
            hint = ""
            if name == "shape" and self.distribution == "exponential":
                hint = " A shape needs the Weibull clock."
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

    def coefficients_of(self, cause: int) -> list[str]:
        """Those that act on a component, one for each column of the loads."""
        return [name for name in self.coefficients if self.table[name].cause in (None, self._number(cause))]

    def term_of(self, parameter: Parameter) -> Term:
        return self.terms[parameter.column - (self.law is not None)]

    def point(self, values: Mapping[str, float]) -> Logs:
        """One complete set of parameter values, on the working scale."""
        logs = {name: np.array([self[name].working(value)]) for name, value in values.items()}
        if missing := [name for name in self.parameters if name not in logs]:
            raise InputError(f"No value was given for {listing(missing)}. Give each one, as in --truth {missing[0]}=1.")
        return {name: logs[name] for name in self.parameters}

    def regressors(self, stress: Any, values: Mapping[str, Array]) -> Array | None:
        """What the coefficients multiply, as (1 or 2 components, rows if there are any, columns)."""
        columns = [term.regressor(values) for term in self.terms]
        if self.law is not None:
            columns.insert(0, self.law.regressor(self.law.reference if stress is None else stress)[None])
        return np.stack(np.broadcast_arrays(*columns), axis=-1) if columns else None

    def regressors_of(self, sample: Sample) -> Array | None:
        return self.regressors(sample.stress, {covariate.name: covariate.values for covariate in sample.covariates})

    def shifts(self, logs: Mapping[str, Array], regressors: Array | None) -> dict[int, Any]:
        """What the loads add to each cause's log rate; to the shock's, the mean of the components'."""
        if regressors is None:
            return dict.fromkeys(self.causes, 0.0)
        same = len(regressors) == 1 and (self.effects == "shared" or self.alike)
        shifts: dict[int, Any] = {}
        for k in range(1, self.modes + 1):
            if same and shifts:
                shifts[k] = shifts[1]
            else:
                shifts[k] = regressors[min(k, len(regressors)) - 1] @ np.array(
                    [logs[name] for name in self.coefficients_of(k)]
                )
        if self.family.has_shared_rate:
            shifts[BOTH] = shifts[1] if same else (shifts[1] + shifts[2]) / 2
        return shifts

    def _rates(self, logs: Mapping[str, Array], shifts: Mapping[int, Any]) -> tuple[dict[int, Any], dict[int, Any]]:
        """Each cause's log rate while both work, and the log factor on a survivor's rate or speed of ageing."""
        rates = {k: logs[self.rate_name(k)] + shifts[k] for k in self.causes}
        if self.family.survivor == "boost":
            shared = rates.pop(BOTH)
            boost = log_add(0.0, shared - log_add(rates[1], rates[2]))
            factors = {k: log_add(0.0, shared - rate) - boost for k, rate in rates.items()}
            return {k: rate + boost for k, rate in rates.items()}, factors
        if self.family.survivor == "rate":
            return rates, {k: logs[self.survivor_name(k)] - logs[self.rate_name(k)] for k in (1, 2)}
        return rates, {k: logs[self.survivor_name(k)] for k in (1, 2) if self.family.survivor}

    def five_log_rates(self, logs: Mapping[str, Array]) -> tuple[Any, ...]:
        """θ1, θ2, θ0, a1 and a2: each component failing first, both at once, and each as the survivor."""
        rates, factors = self._rates(logs, self.shifts(logs, None))
        if self.family.survivor == "rate":
            after = [logs[self.survivor_name(k)] for k in (1, 2)]
        elif factors:
            after = [rates[k] + factors[k] for k in (1, 2)]
        else:
            after = [log_add(rates[k], rates[BOTH]) if BOTH in rates else rates[k] for k in (1, 2)]
        return rates[1], rates[2], rates.get(BOTH, LOG_ZERO), *after

    def closed_process(self, logs: Mapping[str, Array]) -> Proportional:
        slope = logs[self.coefficients[0]] if self.coefficients else 0.0
        return Proportional.of(self.five_log_rates(logs), shape_of(logs), slope, self.family.has_shock)

    def general_process(self, logs: Mapping[str, Array], regressors: Array | None = None) -> Process:
        rates, factors = self._rates(logs, self.shifts(logs, regressors))
        shapes = {k: shape_of(logs, self.shape_names(k)) for k in rates}
        shared_cause, strength = self.family.shared_cause, None
        if shared_cause is not None:
            value = logs[shared_cause.strength.name]
            strength = shared_cause.strength.natural(np.clip(value, -40, 12) if shared_cause.strength.logged else value)
        formula = independence if shared_cause is None else shared_cause.formula
        return Process(self.curve, rates, shapes, factors, self.family.survivor, formula, strength, shared_cause)

    def process(self, logs: Mapping[str, Array], regressors: Array | None = None) -> Joint:
        """The lifetimes at these loads, or at the references. With rows of loads, its arrays are (rows, draws)."""
        if not self.proportional:
            return self.general_process(logs, regressors)
        return self.closed_process(logs) if regressors is None else self.closed_process(logs).at(regressors[0])
