"""A prior as its user stated it, which keeps its meaning when the model or the scale of the times changes."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from bivcore.data.sample import BOTH, Sample
from bivcore.models.dependences.base import THETA
from bivcore.models.model import Model
from bivcore.models.parameters import Parameter
from bivcore.priors import parse
from bivcore.priors.mixture import SHOCK_RATES
from bivcore.priors.suits import why_not_joint, why_unsuited
from bivcore.words import edited, lowered, say

_WITHOUT_A_UNIT = ("share", "flat", "jeffreys", "component-tests")
_POWERS_OF_TIME = {"threshold": 1, "growth": -1}  # the unit of each role that has one, besides a rate


def times_among(family: str, parameter: Parameter | None) -> tuple[str, ...]:
    """The arguments of a form that are times."""
    of_a_time = parameter is not None and parameter.role == "threshold" and family in ("between", "fixed")
    if family == "life" or of_a_time:
        return parse.FORMS[family].arguments
    return ("time",) if family == "hazard" else ()


def _multiplied(family: str, values: list[float], factor: float) -> list[float]:
    """The same belief about a quantity that is `factor` times as large."""
    if family in ("gamma", "gamma-dirichlet"):
        return [values[0], values[1] / factor, *values[2:]]
    if family == "lognormal":
        return [values[0] + math.log(factor), values[1]]
    return values if family == "power" else [value * factor for value in values]


def _measure(parameter: Parameter, model: Model) -> object:
    """What else sets the meaning of a parameter of this name: its copula, its stress law, and whose it is."""
    if parameter.name == THETA:
        return model.family.name
    law = model.law.name if model.law and parameter.kind == "slope" else None
    stress = model.law.reference if model.law and parameter.is_rate else None  # at which the rate holds
    return law, stress, None if parameter.cause in (None, BOTH) else (model.alike, model.names)


@dataclass(frozen=True)
class Stated:
    name: str
    value: str | float  # a prior's text, or a value that is known
    model: Model  # that it was stated for
    time_scale: float  # that its numbers refer to

    @property
    def parameter(self) -> Parameter | None:
        return None if self.name == parse.JOINT else self.model[self.name]

    @property
    def text(self) -> str:
        return self.value if isinstance(self.value, str) else f"fixed({self.value!r})"

    @property
    def family(self) -> str:
        return parse.split(self.text)[0]

    @property
    def numbers(self) -> list[float]:
        """Unchecked, and only for a form whose arguments are numbers."""
        return [float(part) for part in parse.split(self.text)[1]]

    @property
    def covers(self) -> tuple[str, ...]:
        """The parameters that can then have no prior of their own."""
        return SHOCK_RATES if self.name == parse.JOINT and self.family != "power" else ()

    @property
    def power_of_time(self) -> int | None:
        """The unit of its parameter. None for a rate in t^shape, whose unit is as uncertain as the shape."""
        parameter = self.parameter or self.model["lambda1"]
        if parameter.is_rate:
            return None if parameter.shapes else -1
        return _POWERS_OF_TIME.get(parameter.role, 0)

    @property
    def in_divided_times(self) -> bool:
        """Whether it has numbers that are no times, and yet depend on the unit of time."""
        free = self.family in _WITHOUT_A_UNIT or (self.family == "power" and self.numbers == [1])
        return self.power_of_time != 0 and not free and not times_among(self.family, self.parameter)

    def rescaled(self, time_scale: float) -> "Stated":
        """For times divided by another number. It is left as it was, if the same belief has no such form there."""
        shrink, family, power = self.time_scale / time_scale, self.family, self.power_of_time
        times = times_among(family, self.parameter)
        if shrink == 1 or not (times or self.in_divided_times):
            return replace(self, time_scale=time_scale)
        if times:
            named = zip(parse.FORMS[family].arguments, self.numbers, strict=True)
            values = [value * shrink if argument in times else value for argument, value in named]
        elif power is None:
            return self
        else:
            values = _multiplied(family, self.numbers, shrink**power)
        value = parse.written(family, values) if isinstance(self.value, str) else values[0]
        return replace(self, value=value, time_scale=time_scale)

    def means_the_same_in(self, model: Model) -> bool:
        """Whether or not that model has the parameter."""
        parameter = self.parameter
        return parameter is None or _measure(parameter, model) == _measure(parameter, self.model)

    def name_in(self, model: Model) -> str | None:
        """A component's prior follows it, if the columns are read in another order."""
        parameter = self.parameter
        if parameter is None or (self.name in model.table and self.means_the_same_in(model)):
            return self.name
        if model.names == self.model.names or model.law != self.model.law or parameter.cause in (None, BOTH):
            return None
        return next((each.name for each in model.table.values() if each.words == parameter.words), None)

    def why_not_in(self, model: Model, sample: Sample) -> str | None:
        name = self.name_in(model)
        if name is None:
            there = self.name in model.table
            return "the parameter means something else in this model" if there else "this model has no such parameter"
        if self.time_scale != sample.time_scale:
            return say(
                "it was given for times divided by {scale:g}, and on another scale a rate depends on the shape",
                scale=self.time_scale,
            )
        if self.family == "discrete" and not model.proportional:
            return "a few possible shapes need the exact method, which this model does not have"
        if name != parse.JOINT:
            return why_unsuited(self.family, model[name], model)
        refusal = why_not_joint(self.family, model, sample)
        return refusal and edited(lowered(refusal[0]), lambda words: words.removesuffix("."))


class SetAside(NamedTuple):
    prior: Stated
    why: str


def stated_in(priors: Mapping[str, str], fixed: Mapping[str, float], model: Model, sample: Sample) -> list[Stated]:
    given: dict[str, str | float] = {**priors, **fixed}
    return [Stated(name, value, model, sample.time_scale) for name, value in given.items()]


def settings_of(stated: Iterable[Stated]) -> dict[str, Any]:
    """The settings `priors` and `fixed`. Of two for one parameter, the first holds."""
    given: dict[str, str | float] = {}
    for each in stated:
        given.setdefault(each.name, each.value)
    priors = {name: value for name, value in given.items() if isinstance(value, str)}
    return {"priors": priors, "fixed": {name: value for name, value in given.items() if name not in priors}}


def carried(stated: Iterable[Stated], model: Model, sample: Sample) -> tuple[list[Stated], list[SetAside]]:
    """Those that a model takes, as it names them, and the rest. Of two for one parameter, it takes the first."""
    taken: dict[str, Stated] = {}
    aside, covered = [], set[str]()
    for each in sorted(stated, key=lambda each: each.name != parse.JOINT):
        prior = each.rescaled(sample.time_scale)
        name, why = prior.name_in(model) or "", prior.why_not_in(model, sample)
        if not why and name in covered:
            why = "your prior for the rates together covers it"
        if not why and name in taken:
            why = "you have given it another since"
        if why:
            aside.append(SetAside(prior, why))
        else:
            taken[name] = replace(prior, name=name, model=model)
            covered.update(prior.covers)
    return list(taken.values()), aside
