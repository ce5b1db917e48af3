"""A Python script and a command that reproduce a result."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from bivcore.analysis.analysis import Analysis
from bivcore.answers.conditions import USUAL, Conditions
from bivcore.comparison.findings import Comparison
from bivcore.export.formats import plain
from bivcore.reading.writer import source_of
from bivcore.shells import POSIX, for_shells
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
_ONE_MODELS = ("model", "distribution", "method", "burn_in", "thin")  # settings that a comparison does not take


def _settings(options: Any) -> dict[str, Any]:
    """The fields of a dataclass that are not at their defaults, and those that every analysis should state."""
    default = type(options)()
    values = {field.name: getattr(options, field.name) for field in fields(options)}
    stated = {name: value for name, value in values.items() if value != getattr(default, name) or name in _ALWAYS}
    return plain(stated)  # the repr of a NumPy scalar is not plain Python


def _of_comparison(comparison: Comparison) -> dict[str, Any]:
    return {name: value for name, value in _settings(comparison.ranking.spec).items() if name not in _ONE_MODELS}


def _call(first: str, settings: Mapping[str, Any]) -> str:
    keywords = (f"{name}={value!r}" for name, value in settings.items())
    return "".join(f"\n    {argument}," for argument in (first, *keywords)) + "\n"


def _comparing(comparison: Comparison, conditions: Conditions) -> str:
    asked = {name: value for name, value in _settings(conditions).items() if name != "truth"}
    return (
        "\n# The answer, averaged over the models\n"
        f"answer = bivcore.compare({_call('data', _of_comparison(comparison) | asked)})\n"
        'print(answer["verdict"]["message"])\n'
        'print(*answer["reliability"], *answer["lives"], *answer["effects"], sep="\\n")\n'
        "\n# One model alone\n"
    )


def script(analysis: Analysis) -> str:
    """Users' text enters only through repr, so it cannot become code."""
    result, conditions, comparison = analysis.fit, analysis.conditions, analysis.comparison
    source = source_of(result.problem.data)
    asked = {"stress": conditions.use_stress, "at": plain(dict(conditions.at)) or None}
    stress = ", ".join(f"{name}={value!r}" for name, value in asked.items() if value is not None)
    level = {name: value for name, value in _settings(conditions).items() if name in ("level", "one_sided")}
    times = repr(list(conditions.times(result.problem.data)))
    return (
        f"# Made by bivcore {__version__}. Run it in the folder that holds the data file.\n"
        "import bivcore\n\n"
        f"data = bivcore.read({_call(repr(source.name), _settings(source.options))})\n"
        f"{_comparing(comparison, conditions) if comparison else ''}"
        f"fit = bivcore.fit({_call('data', _settings(result.problem.spec) | level)})\n"
        "print(fit.verdict)\n"
        "print(fit.summary().to_string())\n"
        f"print(fit.reliability({', '.join(filter(None, (times, stress)))}).to_string())\n"
        f"print(fit.lives({stress}).to_string())\n"
    ) + ("print(fit.effects().to_string())\n" if result.problem.model.conditional else "")


def _command(name: str, file: str, settings: Mapping[str, Any], conditions: Conditions) -> list[str]:
    words = ["bivcore", name, f"./{file}" if file.startswith("-") else file]
    for setting, value in settings.items():
        flag = "--" + _FLAGS.get(setting, setting).replace("_", "-")
        if setting == "curved":
            words += [word for item in value for word in ("--covariate", f"{item}:curved")]
        elif isinstance(value, Mapping):
            words += [word for key, item in value.items() for word in (flag, f"{key}={item}")]
        elif isinstance(value, list):
            words += [word for item in value for word in (flag, str(item))]
        else:
            words += [flag] if value is True else [flag, str(value)]
    words += [] if conditions.use_stress is None else ["--use-stress", str(conditions.use_stress)]
    words += [word for key, value in conditions.at.items() for word in ("--at", f"{key}={value}")]
    words += [] if conditions.level == USUAL.level else ["--level", str(conditions.level)]
    words += ["--one-sided"] if conditions.one_sided else []
    return words + [word for time in conditions.mission_times for word in ("--mission-time", str(time))]


def commands(analysis: Analysis, file: str = "") -> dict[str, str]:
    """By shell; a comparison's line goes first. `file` stands in for the data's own path."""
    result, conditions, comparison = analysis.fit, analysis.conditions, analysis.comparison
    source = source_of(result.problem.data)
    file, reading = file or source.name, _settings(source.options)
    fit = _command("fit", file, reading | _settings(result.problem.spec), conditions)
    if comparison is None:
        return for_shells([fit])
    beyond = {"as_it_began": True} if conditions.as_it_began else {}
    return for_shells([_command("compare", file, reading | _of_comparison(comparison) | beyond, conditions), fit])


def command(analysis: Analysis, file: str = "") -> str:
    """For a POSIX shell. Unless a name holds a sign such as $ or %, it suits those of Windows too."""
    return commands(analysis, file)[POSIX]
