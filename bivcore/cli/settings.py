"""The core's settings, from the options given on the command line."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from bivcore.answers.conditions import Conditions
from bivcore.data.options import ReadOptions
from bivcore.data.sample import Sample
from bivcore.errors import InputError
from bivcore.inference.spec import Spec, default_model

Texts = list[str] | None
_KEPT_UNLESS_GIVEN = ("as_it_began", "level", "one_sided")


def pairs(flag: str, texts: Texts, at_last: bool = False) -> dict[str, str]:
    found: dict[str, str] = {}
    for text in texts or ():
        name, equals, value = text.rpartition("=") if at_last else text.partition("=")
        if not equals:
            raise InputError(f'{flag} "{text}" has no "=". Write it as NAME=VALUE.')
        if found.setdefault(name.strip(), value) != value:
            raise InputError(f"{flag} gives {name} twice, differently. Keep one.")
    return found


def to_number(flag: str, name: str, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f'{flag} {name}: "{text}" is not a number. Write it as {name}=1.5.') from None


def numbers(flag: str, texts: Texts) -> dict[str, float]:
    return {name: to_number(flag, name, text) for name, text in pairs(flag, texts, at_last=True).items()}


def _among(kind: type, given: Mapping[str, Any]) -> dict[str, Any]:
    return {field.name: given[field.name] for field in fields(kind) if field.name in given}


def read_options(given: Mapping[str, Any]) -> ReadOptions:
    columns, corrections = pairs("--column", given["column"]), pairs("--correct", given["correct"])
    labels = pairs("--label", given["label"], at_last=True)
    repeated: dict[str, Any] = {"covariates": given["covariate"] or (), "missing": given["missing"] or ()}
    return ReadOptions(**_among(ReadOptions, given) | repeated, columns=columns, labels=labels, corrections=corrections)


def spec(given: Mapping[str, Any], data: Sample) -> Spec:
    """A parameter's name may hold "=", and its prior or value never does."""
    settings: dict[str, Any] = _among(Spec, given) | {"model": given.get("model") or default_model(data)}
    settings.pop("own_curve", None)  # it is taken in reading
    settings["knots"] = given.get("knot") or ()
    return Spec(**settings, priors=pairs("--prior", given["prior"], at_last=True), fixed=numbers("--fix", given["fix"]))


def conditions(given: Mapping[str, Any], base: Conditions | None = None) -> Conditions:
    base = base or Conditions()
    stress = base.use_stress if given["use_stress"] is None else given["use_stress"]
    return Conditions(
        stress,
        tuple(given["mission_time"] or base.mission_times),
        base.truth,
        {**base.at, **pairs("--at", given["at"])},
        **{name: getattr(base, name) if given.get(name) is None else given[name] for name in _KEPT_UNLESS_GIVEN},
    )
