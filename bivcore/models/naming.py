"""A model's parameters, each with its name and its words, in the order of its tables and saved files."""

from collections.abc import Iterator
from dataclasses import replace

from bivcore.data.sample import BOTH
from bivcore.models.joint import partner
from bivcore.models.levels import slot_of
from bivcore.models.parameters import POSITIVE, REAL, ZERO_OR_MORE, Parameter
from bivcore.models.structure import Structure
from bivcore.words import say

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def _symbol(pattern: str, number: int | str) -> str:
    return pattern.format(number).replace("_after", "′").translate(_SUBSCRIPTS)


def _distinct(model: Structure) -> list[int]:
    """The components or modes that have parameters of their own, and any fresh curves."""
    return list(dict.fromkeys(map(model.number, model.affected_causes)))


def who(model: Structure, cause: int) -> str:
    if cause in model.fresh:
        k = model.fresh[cause]
        return "the survivor" if model.alike else f"{model.names[k - 1]} after {model.names[partner(k) - 1]}"
    return "the shock" if cause == BOTH else "either" if model.alike else model.names[cause - 1]


def _shapes(model: Structure, cause: int) -> tuple[str, ...]:
    names = model.role_names[cause]
    return (names["shape"],) if "shape" in names else ()


def _rates(model: Structure) -> Iterator[Parameter]:
    for k in _distinct(model):
        words = say("[Failure] rate") if model.modes == 1 else say("Own [failure] rate of {who}", who=who(model, k))
        yield Parameter(
            model.rate_name(k), "rate", _symbol("λ{}", model.tag(k)), words, POSITIVE, k, _shapes(model, k), role="rate"
        )
    if model.family.has_shared_rate:
        shapes = _shapes(model, BOTH)
        yield Parameter("lambda0", "rate", "λ₀", say("Shared [failure] rate"), ZERO_OR_MORE, BOTH, shapes, role="rate")


def _survivors(model: Structure) -> Iterator[Parameter]:
    if model.family.survivor is None or (own := model.family.survivor.own) is None:
        return
    for k in _distinct(model):
        other = "the other" if model.alike else model.names[k % model.modes]
        words = say(
            "{what} of {who} after {other} [fails|has the event]", what=own.words, who=who(model, k), other=other
        )
        name, symbol = model.survivor_name(k), _symbol(own.symbol, k)
        yield replace(own, name=name, symbol=symbol, words=words, cause=k, shapes=_shapes(model, k))


def _curves(model: Structure) -> Iterator[Parameter]:
    """The parameters of the distributions, but for their rates. One that is shared comes up for each cause."""
    for k in [*_distinct(model), *[BOTH] * model.family.has_shock]:
        for role in (role for role in model.distributions[k].roles if role.kind != "rate"):
            name = model.role_names[k][role.name]
            if model.owns(k, role):
                symbol, words = (
                    role.symbol and _symbol(role.symbol + "{}", model.tag(k)),
                    f"{role.words} of {who(model, k)}",
                )
                yield Parameter(name, role.kind, symbol, words, role.domain, k, _shapes(model, k), role=role.name)
            else:
                yield Parameter(name, role.kind, role.symbol, role.words, role.domain, role=role.name)


def _coefficients(model: Structure) -> Iterator[Parameter]:
    apart = model.effects == "separate" and model.modes > 1
    for column, term in enumerate((None, *model.linear_terms) if model.law else model.linear_terms):
        for cause in _distinct(model) if apart else [None]:
            number, on = ("", "") if cause is None else (model.tag(cause), f" on {who(model, cause)}")
            acts_on = model.acts_on[column]
            place = (REAL, cause, model.steepness_names(cause) if acts_on == "time" else (), column, acts_on)
            if term is None:
                yield Parameter(f"slope{number}", "slope", _symbol("b{}", number), f"Stress coefficient{on}", *place)
            else:
                yield Parameter(f"effect{number}[{term.name}]", "effect", "", f"Effect of {term.name}{on}", *place)


def _at_each_level(model: Structure, parameter: Parameter) -> Iterator[Parameter]:
    """The first level's keeps the plain name."""
    for level, label in enumerate(model.levels):
        slot = slot_of(1 if parameter.cause is None else parameter.cause, level)
        words, shapes = parameter.words + f", where {label.replace('=', ' = ', 1)}", _shapes(model, slot)
        yield replace(parameter, name=model.role_names[slot][parameter.role], words=words, shapes=shapes, level=level)


def listed_parameters(model: Structure) -> Iterator[Parameter]:
    for part in (_rates, _survivors, _curves):
        for parameter in part(model):
            yield from _at_each_level(model, parameter) if part is not _survivors and model.levels else [parameter]
    yield from model.family.shared_parameters
    yield from _coefficients(model)
