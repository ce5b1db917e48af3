"""Which options each command takes. The work is in `analyse` and `simulate`, imported only when a command runs."""

from collections.abc import Callable
from importlib import import_module
from inspect import Signature
from typing import Any

from bivcore.cli import options as o
from bivcore.errors import InputError, require_vocabulary
from bivcore.words import VOCABULARIES, worded


def _command(module: str, name: str, about: str, *groups: o.Options) -> Callable[..., None]:
    """Help lists the options in this order."""

    def run(**given: Any) -> None:
        words = given.get("words", VOCABULARIES[0])
        require_vocabulary(words)
        try:
            getattr(import_module(f"bivcore.cli.{module}"), name)(given)
        except InputError as error:
            raise InputError(worded(error.message, words)) from None

    run.__name__, run.__doc__ = name, about
    run.__signature__ = Signature([each for group in groups for each in group.values()])  # type: ignore[attr-defined]
    return run


def _only(group: o.Options, *keys: str) -> o.Options:
    return {key: group[key] for key in keys}


def _all_but(group: o.Options, *keys: str) -> o.Options:
    return {key: each for key, each in group.items() if key not in keys}


_SAMPLING = _only(o.READING, "scheme", "resolution") | _only(o.METHOD, "seed")
COMMANDS = (
    _command(
        "analyse",
        "fit",
        "Fit one model to a data file.",
        o.DATA_FILE,
        o.MODEL,
        o.METHOD,
        o.READING,
        _all_but(o.OUTPUT, "one_model", "as_it_began"),
    ),
    _command(
        "analyse",
        "compare",
        "Fit every model that applies, and rank them.",
        o.DATA_FILE,
        _all_but(o.MODEL, "model", "distribution"),
        _only(o.METHOD | o.FEWER_DRAWS, "chains", "draws", "seed"),
        o.READING,
        _all_but(o.OUTPUT, "one_model", "draws_file", "latex"),
    ),
    _command(
        "analyse",
        "show",
        "Reopen a saved analysis, without fitting again.",
        o.SAVED_FILE,
        _only(o.OUTPUT, "one_model", "as_it_began") | _all_but(o.OUTPUT, "save"),
    ),
    _command(
        "simulate",
        "simulate",
        "Simulate data from a model, as CSV.",
        o.TRUTH,
        o.ONE_SAMPLE,
        _all_but(o.MODEL, "reference_stress", "prior", "fix"),
        _SAMPLING,
    ),
    _command(
        "simulate",
        "study",
        "Measure estimators' bias, error and coverage by simulation. An interrupted study resumes when run again.",
        o.TRUTH,
        o.STUDY,
        _all_but(o.MODEL, "reference_stress", "fix"),
        _SAMPLING,
        _only(o.OUTPUT, "as_json"),
    ),
)
