"""Priors written as text, such as gamma(2, 0.5)."""

import math
import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

from bivcore.errors import InputError, listing
from bivcore.models.parameters import CORRELATION, SHARE, Parameter
from bivcore.priors import single
from bivcore.priors.joint import GammaDirichlet
from bivcore.priors.single import Prior

JOINT = "rates"  # the name under which a prior on several rates is given


class Form(NamedTuple):
    make: Callable[..., object]
    arguments: tuple[str, ...]
    suits: tuple[str, ...]  # kinds of parameter, as `_traits` gives them


_ANY = ("any",)
FORMS = {
    "gamma": Form(single.Gamma, ("shape", "rate"), ("unbounded",)),
    "lognormal": Form(single.LogNormal, ("meanlog", "sdlog"), ("unbounded",)),
    "defective": Form(single.Defective, ("low", "high"), ("cured",)),
    "normal": Form(single.Normal, ("mean", "sd"), ("signed",)),
    "between": Form(single.Between, ("low", "high"), _ANY),
    "life": Form(single.Life, ("low", "high"), ("rate",)),
    "share": Form(single.Share, ("low", "high"), ("lambda0",)),
    "hazard": Form(single.Hazard, ("time", "median", "sdlog"), ("rate",)),
    "life-exponent": Form(single.LifeExponent, ("mean", "sd"), ("coefficient",)),
    "life-ratio": Form(single.LifeRatio, ("low", "high"), ("coefficient",)),
    "power": Form(single.Power, ("c",), ("rate", JOINT)),
    "flat": Form(single.Flat, (), ("coefficient",)),
    "fixed": Form(float, ("value",), _ANY),
    "discrete": Form(single.Discrete, ("value:weight", "…"), ("shape",)),
    "gamma-dirichlet": Form(GammaDirichlet, ("a", "b", "a0", "a1", "a2"), (JOINT,)),
    "jeffreys": Form(str, (), (JOINT,)),
    "component-tests": Form(str, ("size or variance",), (JOINT,)),
}
_SIGNED = ("meanlog", "mean", "c", "value")


def _traits(parameter: Parameter) -> set[str]:
    traits = {"rate": parameter.is_rate, "coefficient": parameter.is_coefficient, "signed": parameter.signed}
    traits |= {"unbounded": parameter.domain.ceiling is None, "cured": parameter.role == "cured"}
    return {"any", parameter.name, *(trait for trait, has in traits.items() if has)}


def forms_for(parameter: Parameter | None) -> list[str]:
    """Those that suit a parameter or, with None, the rates together."""
    traits = {JOINT} if parameter is None else _traits(parameter)
    return [family for family, form in FORMS.items() if traits & set(form.suits)]


def usage(family: str) -> str:
    arguments = FORMS[family].arguments
    return f"{family}({','.join(arguments)})" if arguments else family


def split(text: str) -> tuple[str, list[str]]:
    """A prior's family and its arguments, still as text; no family if it is not written as one."""
    match = re.fullmatch(r"\s*([A-Za-z_-]+)\s*(?:\((.*)\))?\s*", str(text))
    if not match:
        return "", []
    parts = [part.strip() for part in match[2].split(",")] if match[2] and match[2].strip() else []
    return match[1].lower().replace("_", "-"), parts


def written(family: str, values: Iterable[float]) -> str:
    return f"{family}({','.join(f'{value:.12g}' for value in values)})"


def require_suited(parameter: Parameter | None, text: str) -> None:
    family, name, forms = split(text)[0], JOINT if parameter is None else parameter.name, forms_for(parameter)
    if family not in forms:
        why = f"does not suit {name}" if family in FORMS else "is not understood"
        if family == "normal":
            why += ", which cannot be negative"
        raise InputError(f"The prior {name}={text} {why}. Use {listing([usage(form) for form in forms], 'or')}.")


class Impossible(InputError):
    """A prior's numbers are refused. A form shows `why` alone, or names the `box` that is not above zero."""

    why = box = ""


def _refusal(name: str, text: str, why: str, box: str = "") -> Impossible:
    error = Impossible(f"The prior {name}={text} is impossible: {why}. Write it as {usage(split(text)[0])}.")
    error.why, error.box = why, box
    return error


def _number(name: str, text: str, argument: str, part: str, either_sign: bool = False) -> float:
    try:
        value = float(part)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise _refusal(name, text, f'"{part}" is not a finite number')
    if value <= 0 and argument not in _SIGNED and not either_sign:
        raise _refusal(name, text, f"its {argument} must be above zero", argument)
    return value


def numbers(name: str, text: str, either_sign: bool = False) -> list[float]:
    family, parts = split(text)
    arguments = FORMS[family].arguments
    if len(parts) != len(arguments):
        raise _refusal(name, text, f"it takes {len(arguments)} values, not {len(parts)}")
    values = [_number(name, text, argument, part, either_sign) for argument, part in zip(arguments, parts, strict=True)]
    if arguments == ("low", "high") and values[0] >= values[1]:
        raise _refusal(name, text, "low must be below high")
    if family in ("share", "defective") and values[1] >= 1:
        raise _refusal(name, text, "a share lies between 0 and 1")
    return values


def _discrete(name: str, text: str, parts: list[str]) -> single.Discrete:
    pairs = [part.partition(":") for part in parts]
    values = tuple(_number(name, text, "shape", value) for value, _, _ in pairs)
    weights = [_number(name, text, "weight", weight or "1") for _, _, weight in pairs]
    if not 0 < len(values) == len(set(values)) <= 200:
        raise _refusal(name, text, "it needs from 1 to 200 different values")
    return single.Discrete(values, tuple(weight / sum(weights) for weight in weights))


def parse(parameter: Parameter, text: str) -> Prior | float:
    """One parameter's prior, or its value if it is fixed."""
    require_suited(parameter, text)
    name, (family, parts) = parameter.name, split(text)
    if family == "discrete":
        return _discrete(name, text, parts)
    values = numbers(name, text, parameter.domain == CORRELATION)
    if family == "between" and parameter.domain == CORRELATION:
        if values[0] <= -1 or values[1] >= 1:
            raise _refusal(name, text, "a correlation lies between −1 and 1")
        return single.BetweenCorrelations(*values)
    if family == "between" and parameter.domain is SHARE:
        if values[1] >= 1:
            raise _refusal(name, text, "a share lies between 0 and 1")
        return single.BetweenShares(*values)
    if family == "between" and (floor := parameter.domain.floor):
        if values[0] <= floor:
            raise _refusal(name, text, f"low must be above {floor:g}")
        values = [value - floor for value in values]
    made = FORMS[family].make(*values)
    assert isinstance(made, Prior | float)
    return single.KeptPositive(made) if parameter.signed and isinstance(made, Prior) and made.positive else made
