"""A Python script and a command that reproduce a result."""

import shlex
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from bivcore.answers.conditions import Conditions
from bivcore.export.formats import plain
from bivcore.inference.result import Result
from bivcore.reading.writer import source_of
from bivcore.version import __version__

_FLAGS = {
    "covariates": "covariate",
    "columns": "column",
    "labels": "label",
    "corrections": "correct",
    "priors": "prior",
    "knots": "knot",
    "fixed": "fix",
}
_ALWAYS = ("model", "distribution", "method", "chains", "draws", "seed")


def _settings(options: Any) -> dict[str, Any]:
    """The fields of a dataclass that are not at their defaults, and those that every analysis should state."""
    default = type(options)()
    values = {field.name: getattr(options, field.name) for field in fields(options)}
    stated = {name: value for name, value in values.items() if value != getattr(default, name) or name in _ALWAYS}
    return plain(stated)  # the repr of a NumPy scalar is not plain Python


def script(result: Result, conditions: Conditions) -> str:
    """Users' text enters only through repr, so it cannot become code."""
    source = source_of(result.problem.data)

    def call(first: str, options: Any) -> str:
        keywords = (f"{name}={value!r}" for name, value in _settings(options).items())
        return "".join(f"\n    {argument}," for argument in (first, *keywords)) + "\n"

    asked = {"stress": conditions.use_stress, "at": plain(dict(conditions.at)) or None}
    stress = ", ".join(f"{name}={value!r}" for name, value in asked.items() if value is not None)
    times = repr(list(conditions.times(result.problem.data)))
    return (
        f"# Made by bivcore {__version__}. Run it in the folder that holds the data file.\n"
        "import bivcore\n\n"
        f"data = bivcore.read({call(repr(source.name), source.options)})\n"
        f"fit = bivcore.fit({call('data', result.problem.spec)})\n"
        "print(fit.verdict)\n"
        "print(fit.summary().to_string())\n"
        f"print(fit.reliability({', '.join(filter(None, (times, stress)))}).to_string())\n"
        f"print(fit.lives({stress}).to_string())\n"
    ) + ("print(fit.effects().to_string())\n" if result.problem.model.coefficients else "")


def command(result: Result, conditions: Conditions, file: str = "") -> str:
    """Quoted for a POSIX shell. `file` stands in for the path that the data were read from."""
    source = source_of(result.problem.data)
    file = file or source.name
    words = ["bivcore", "fit", f"./{file}" if file.startswith("-") else file]
    for name, value in (_settings(source.options) | _settings(result.problem.spec)).items():
        flag = "--" + _FLAGS.get(name, name).replace("_", "-")
        if isinstance(value, Mapping):
            words += [word for key, item in value.items() for word in (flag, f"{key}={item}")]
        elif isinstance(value, list):
            words += [word for item in value for word in (flag, str(item))]
        else:
            words += [flag] if value is True else [flag, str(value)]
    words += [] if conditions.use_stress is None else ["--use-stress", str(conditions.use_stress)]
    words += [word for name, value in conditions.at.items() for word in ("--at", f"{name}={value}")]
    return shlex.join(words + [word for time in conditions.mission_times for word in ("--mission-time", str(time))])
