"""What a user's prior speaks of: a life where it was given as a life, a share where it was given as a share."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from bivcore.errors import listing
from bivcore.models.centre import cause_of
from bivcore.models.model import Model
from bivcore.models.naming import who
from bivcore.models.parameters import Logs, Parameter, shape_of
from bivcore.numerics import Array, exp, log, log_sum
from bivcore.priors.parse import JOINT, numbers, split
from bivcore.words import capitalised, lowered, say


class Quantity(NamedTuple):
    key: str  # as the JSON names it
    label: str
    working: Callable[[Logs], Array]  # on a scale without bounds: a logarithm, a log odds, or itself
    natural: Callable[[Array], Array]  # from that scale to the user's
    is_time: bool = False  # then it is given in the file's own units, whatever the times were divided by
    has_sides: bool = False  # its working value's sign is an answer: an effect's direction, or wear-out


def _itself(parameter: Parameter) -> Quantity:
    is_time = parameter.role == "threshold"
    return Quantity("value", parameter.label, lambda logs: logs[parameter.name], parameter.natural, is_time)


def _whose(parameter: Parameter, model: Model) -> str:
    if parameter.kind == "after" or model.levels:
        return " that goes with the " + lowered(parameter.words)
    return "" if model.modes == 1 else " of " + who(model, cause_of(parameter))


def _share(parameter: Parameter, model: Model) -> Quantity:
    """Of λ1 + λ2 + λ0."""
    rates = [model.rate_name(1), model.rate_name(2), "lambda0"]
    others = [name for name in rates if name != parameter.name]
    return Quantity(
        f"share[{parameter.name}]",
        f"Share of {parameter.symbol} in the total rate",
        lambda logs: logs[parameter.name] - log_sum(np.array([logs[name] for name in others]), axis=0),
        expit,
    )


def _hazard(parameter: Parameter, model: Model, time: float) -> Quantity:
    cause = cause_of(parameter)

    def log_hazard(logs: Logs) -> Array:
        values = {**model.values_of(cause, logs), "rate": logs[parameter.name]}
        return log(model.distributions[cause].curve(values).cumulative(np.log(time)))

    return Quantity(
        "hazard", "Cumulative hazard" + _whose(parameter, model) + " by the time that you gave", log_hazard, exp
    )


def _single(name: str, text: str, models: Sequence[Model]) -> Quantity:
    model, family = models[0], split(text)[0]
    parameter = model[name]

    def on_log_life(logs: Logs) -> Array:
        return -logs[name] / shape_of(logs, parameter.shapes)

    if family == "life":
        lives = dict.fromkeys(each.distributions[cause_of(each[name])].life for each in models)
        return Quantity(
            family, capitalised(listing([*lives], "or")) + _whose(parameter, model), on_log_life, exp, is_time=True
        )
    if family == "life-ratio":
        return Quantity(family, parameter.words + say(" as a [life|time] ratio"), on_log_life, exp)
    if family == "life-exponent":
        return Quantity(family, parameter.words + " / shape", lambda logs: -on_log_life(logs), np.asarray)
    if family == "defective":
        return Quantity(family, say("Share that [is defective|ever has the event]"), lambda logs: -logs[name], expit)
    if family == "hazard":
        return _hazard(parameter, model, numbers(name, text)[0])
    return _share(parameter, model) if family == "share" else _itself(parameter)


def _together(text: str, model: Model) -> list[Quantity]:
    if split(text)[0] != "gamma-dirichlet":
        return [_itself(model[name])._replace(key=f"value[{name}]") for name in model.rates]
    rates = model.of_kind("rate")
    total = Quantity("total", "Total rate", lambda logs: log_sum(np.array([logs[name] for name in rates]), axis=0), exp)
    return [total, *(_share(model[name], model) for name in rates)]


def stated_quantities(name: str, text: str, models: Sequence[Model]) -> list[Quantity]:
    """One for a parameter's prior, and several for a prior on the rates together.

    They are of the first model's parameters, with a label that is true of all the models.
    """
    if name == JOINT:
        return _together(text, models[0])
    parameter = models[0][name]
    return [_single(name, text, models)._replace(has_sides=parameter.is_coefficient or parameter.kind == "shape")]
