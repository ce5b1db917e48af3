"""The commands fit, show and compare."""

from collections.abc import Mapping
from itertools import combinations
from pathlib import Path
from typing import Any

from bivcore.answers.conditions import Conditions, conditions_phrase, covariate_values, regressors_at
from bivcore.answers.effects import effects_basis
from bivcore.answers.forecast import forecast
from bivcore.answers.removal import without_mode
from bivcore.api import Fit
from bivcore.checks.predictive import joint_test
from bivcore.cli import settings, terminal
from bivcore.comparison import findings
from bivcore.data.options import Source
from bivcore.data.sample import Sample
from bivcore.errors import InputError
from bivcore.export import document, formats, saved
from bivcore.export.writing import same_file, write_file
from bivcore.inference.result import Result
from bivcore.inference.solve import run
from bivcore.inference.spec import Spec
from bivcore.reading import reader
from bivcore.wording import answer, prose, tables
from bivcore.wording.cells import Table
from bivcore.words import say

_LIVES, _RELIABILITY = say("[Lives]"), say("[Reliability]")


def _data(given: Mapping[str, Any]) -> Sample:
    name, content = reader.load(given["file"])
    if saved.is_saved(content):
        raise InputError(f"{name} is a saved analysis, not a data file. Open it with: bivcore show {name}")
    return reader.read_source(Source(name, content, settings.read_options(given)))


def _tables(result: Result, conditions: Conditions, given: Mapping[str, Any]) -> dict[str, Table]:
    """Answers first, and the parameters after."""
    at, model = conditions_phrase(result.problem, conditions), result.problem.model
    found: dict[str, Table] = {
        _LIVES + at: tables.lives(result, conditions),
        _RELIABILITY + at: tables.reliability(result, conditions),
    }
    found |= {"Effects": tables.effects(result), "Dependence": tables.dependence(result, conditions)}
    if model.law is not None:
        found["Acceleration"] = tables.acceleration(result, conditions)
    if given.get("forecast") is not None:
        found[say("[Failures] to come, among the [units] [still running]")] = tables.forecast(result, given["forecast"])
    if mode := given.get("without"):
        found[say("[Designing out|Eliminating] {mode}{at}", mode=mode, at=at)] = tables.without_mode(
            without_mode(result, mode, conditions), result.problem.data
        )
    found |= {
        "Estimates": tables.estimates(result, conditions.truth),
        say("Rates and [lives]{at}", at=at): tables.scales(result, conditions),
    }
    found |= (
        {"Sampling": tables.diagnostics(result)} if result.bayesian else {"95% intervals": tables.intervals(result)}
    )
    if given["checks"]:
        found |= {
            "Checks of fit": tables.checks_of_fit(result),
            "Kolmogorov–Smirnov": tables.kolmogorov_smirnov(result),
        }
        found |= {"Prior sensitivity": tables.prior_sensitivity(result)} if result.bayesian else {}
    return {title: table for title, table in found.items() if len(table)}


def _print(result: Result, conditions: Conditions, given: Mapping[str, Any]) -> None:
    problem, shown = result.problem, _tables(result, conditions, given)
    terminal.write(problem.data.sentence(), *problem.data.notes, prose.model_and_method(problem))
    terminal.write("", *answer.opening(result, conditions).lines())
    for title, table in shown.items():
        terminal.show(title, table)
        if title == "Effects":
            terminal.write(effects_basis(result))
    terminal.write(*prose.fit_figures(result))
    if given["checks"] and problem.data.tally.failures:
        terminal.write(joint_test(result).words(), prose.shapes_sentence(result))
        terminal.write(*([prose.law_sentence(result)] if problem.model.law else []))


def _print_comparison(comparison: findings.Comparison, conditions: Conditions) -> None:
    ranking, data = comparison.ranking, comparison.ranking.data
    at, answers = conditions_phrase(ranking.blend.problem, conditions), comparison.answers(conditions)
    terminal.write(data.sentence(), *data.notes)
    terminal.write("", *answer.opening(comparison.best, conditions, comparison).lines())
    if more := [each for each in answers if each.topic not in ("dependence", "mechanism", "wear-out")]:
        terminal.write("", *(finding.question + "\n  " + finding.words for finding in more))
    for title, table in zip((_LIVES, _RELIABILITY), tables.averaged(comparison, conditions), strict=True):
        terminal.show(title + at, table)
    terminal.show("Models, most probable first", tables.ranking(ranking))
    terminal.write(*(finding.evidence for finding in answers if finding.evidence), *prose.left_out_sentences(ranking))


def _asked_for(result: Result, conditions: Conditions, given: Mapping[str, Any]) -> dict[str, Any]:
    found = {}
    if given.get("forecast") is not None:
        found["forecast"] = document.records(forecast(result, given["forecast"]))
    if given.get("without"):
        found["without"] = document.records(without_mode(result, given["without"], conditions))
    return found


def _write(analysis: saved.Analysis, given: Mapping[str, Any]) -> None:
    result, conditions, _ = analysis
    regressors_at(result.problem, conditions)  # refuses a bad use stress before anything is written
    fitted = Fit(*analysis)
    for key, path in _outputs(given).items():
        # Again, since two new names prove to be one file only once it exists, as where letter case is ignored.
        _require_separate_outputs(given)
        if key == "save":
            fitted.save(path)
        elif key == "report":
            fitted.report(path, given["words"])
        elif key == "latex":
            found = _tables(result, conditions, given).values()
            write_file(path, "\n".join(formats.to_latex(table, given["words"]) for table in found))
        elif path.suffix == ".npz":
            write_file(path, formats.draws_npz(result))
        else:
            write_file(path, formats.to_csv(formats.draws_frame(result)))


def _deliver(analysis: saved.Analysis, given: Mapping[str, Any]) -> None:
    result, conditions, comparison = analysis
    _write(analysis, given)
    if given["as_json"]:
        print(formats.to_json(Fit(*analysis).to_dict(given["checks"]) | _asked_for(result, conditions, given)))
        return
    with terminal.speaking(given["words"]):
        if comparison is not None:
            _print_comparison(comparison, conditions)
            terminal.write("", "The saved fit")
        _print(result, conditions, given)


def _outputs(given: Mapping[str, Any]) -> dict[str, Path]:
    return {key: given[key] for key in ("save", "report", "draws_file", "latex") if given.get(key)}


def _require_separate_outputs(given: Mapping[str, Any]) -> None:
    for first, second in combinations([given["file"], *_outputs(given).values()], 2):
        if same_file(first, second):
            raise InputError(f"Writing {second} would overwrite {first}. Give each output its own file name.")


def _prepared(given: Mapping[str, Any]) -> tuple[Sample, Spec, Conditions]:
    _require_separate_outputs(given)
    conditions, data = settings.conditions(given), _data(given)
    covariate_values(data, conditions)
    return data, settings.spec(given, data), conditions


def fit(given: Mapping[str, Any]) -> None:
    data, spec, conditions = _prepared(given)
    with terminal.progress_bar() as progress:
        result = run(data, spec, progress)
    _deliver(saved.Analysis(result, conditions), given)


def show(given: Mapping[str, Any]) -> None:
    _require_separate_outputs(given)
    analysis = saved.load(reader.load(given["file"], saved.MOST_BYTES)[1])
    _deliver(analysis._replace(conditions=settings.conditions(given, analysis.conditions)), given)


def compare(given: Mapping[str, Any]) -> None:
    data, spec, conditions = _prepared(given)
    with terminal.progress_bar() as progress:
        comparison = findings.compare(data, spec, progress)
        # What is saved or reported beside the comparison is its best model, as `fit` would give it.
        best = run(data, comparison.best_spec(), progress) if _outputs(given) else None
    if best is not None:
        _write(saved.Analysis(best, conditions, comparison), given)
    if given["as_json"]:
        print(formats.to_json(document.comparison_document(comparison, conditions)))
    else:
        with terminal.speaking(given["words"]):
            _print_comparison(comparison, conditions)
