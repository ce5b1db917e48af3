"""The commands fit, show and compare."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from typing import Any

from bivcore.analysis.analysis import Analysis, Grounds
from bivcore.answers.conditions import Conditions, conditions_phrase, covariate_values, regressors_at
from bivcore.checks.predictive import joint_test
from bivcore.cli import settings, terminal
from bivcore.comparison import findings
from bivcore.comparison.finding import Finding
from bivcore.data.options import Source
from bivcore.data.sample import Sample
from bivcore.errors import InputError
from bivcore.export import document, formats, saved
from bivcore.export.writing import same_file, write_file
from bivcore.fitted import Fit
from bivcore.inference.result import Result
from bivcore.inference.solve import run
from bivcore.inference.spec import Spec
from bivcore.level import at_level, current_level
from bivcore.reading import reader
from bivcore.topics import TOPICS, in_order
from bivcore.topics.priors import by_power_scaling, sensitivity_table
from bivcore.topics.topic import Printed
from bivcore.wording import answer, prose, tables
from bivcore.wording.cells import Table
from bivcore.words import say


def _data(given: Mapping[str, Any]) -> Sample:
    name, content = reader.load(given["file"])
    if saved.is_saved(content):
        raise InputError(f"{name} is a saved analysis, not a data file. Open it with: bivcore show {name}")
    return reader.read_source(Source(name, content, settings.read_options(given)))


def _printed(analysis: Analysis, words: str, every: bool = True) -> list[Printed]:
    """Unless `every`, only the topics that an option asked for."""
    topics = [each for each in in_order(words) if (every or each.is_asked_for(analysis)) and each.is_given(analysis)]
    parts = (
        part._replace(beneath=[*topic.source(analysis), *part.beneath])
        for topic in topics
        for part in topic.printed(analysis)
    )
    return [part for part in parts if part.table or (part.table is None and part.beneath)]


def _details(result: Result, conditions: Conditions, checks: bool, every: bool = True) -> dict[str, Table]:
    """One model's parameters and checks."""
    found: dict[str, Table] = {"Estimates": tables.estimates(result, conditions.truth)}
    if not every:
        found["Estimates"] = Table(found["Estimates"].main)
    else:
        at = conditions_phrase(result.problem, conditions)
        found[say("Rates and [lives]{at}", at=at)] = tables.scales(result, conditions)
        if result.bayesian:
            found["Sampling"] = tables.diagnostics(result)
        else:
            found[current_level().named("intervals")] = tables.intervals(result)
    if checks:
        found |= {
            "Checks of fit": tables.checks_of_fit(result),
            "Kolmogorov–Smirnov": tables.kolmogorov_smirnov(result),
        }
        found |= {"Prior sensitivity": sensitivity_table(result)} if by_power_scaling(result) else {}
    return {title: table for title, table in found.items() if len(table)}


def _print_grounds(grounds: Grounds, said: list[Finding]) -> None:
    topics = {"mechanism", "effect", *(each.topic for each in said)}
    if more := [each for each in grounds.findings if each.topic not in topics]:
        terminal.write("", *(finding.question + "\n  " + finding.words for finding in more))
    terminal.show("Models, most probable first", tables.ranking(grounds.ranking))
    evidence = (each.evidence for each in grounds.findings if each.evidence)
    terminal.write(*evidence, *prose.left_out_sentences(grounds.ranking))


def _print_answer(analysis: Analysis, given: Mapping[str, Any]) -> None:
    """Everything is worked out before the first line, so that a refusal is not preceded by half an answer."""
    problem, parts = analysis.fit.problem, _printed(analysis, given["words"], given["tables"])
    opening = answer.opening(analysis)
    basis = prose.averaged_sentence(analysis) if analysis.is_average else prose.model_and_method(problem)
    terminal.write(*opening.lines(), "", "The data: " + problem.data.sentence(), *problem.data.notes, basis)
    for title, table, beneath in parts:
        if table is None:
            terminal.write("", title)
        else:
            terminal.show(title, table)
        terminal.write(*beneath)
    if not given["tables"]:
        terminal.write(say("For [lives|percentiles], [reliability] and every other table, add --tables."))
        return
    terminal.write(*(note for topic in TOPICS if topic.is_given(analysis) for note in topic.footnotes(analysis)))
    if grounds := analysis.grounds():
        _print_grounds(grounds, opening.findings)


def _print_details(result: Result, conditions: Conditions, checks: bool, every: bool) -> None:
    for title, table in _details(result, conditions, checks, every).items():
        terminal.show(title, table)
    terminal.write(*prose.fit_figures(result))
    if checks and result.problem.data.tally.failures:
        terminal.write(joint_test(result).words(), prose.shapes_sentence(result))
        terminal.write(*([prose.law_sentence(result)] if result.problem.model.law else []))


def _as_asked(analysis: Analysis, given: Mapping[str, Any]) -> Analysis:
    regressors_at(analysis.fit.problem, analysis.conditions)  # refuses a bad use stress before anything is written
    analysis = replace(analysis, period=given["forecast"], mode=given["without"])
    return analysis.backtested() if given["checks"] else analysis


def _write(analysis: Analysis, given: Mapping[str, Any]) -> None:
    result, fitted = analysis.fit, Fit._of(analysis)
    for key, path in _outputs(given).items():
        # Again, since two new names prove to be one file only once it exists, as where letter case is ignored.
        _require_separate_outputs(given)
        if key == "save":
            fitted.save(path)
        elif key == "report":
            fitted.report(path, given["words"])
        elif key == "latex":
            found = [part.table for part in _printed(analysis, given["words"]) if part.table]
            found += _details(result, analysis.conditions, given["checks"]).values()
            write_file(path, "\n".join(formats.to_latex(table, given["words"]) for table in found))
        elif path.suffix == ".npz":
            write_file(path, formats.draws_npz(result))
        else:
            write_file(path, formats.to_csv(formats.draws_frame(result)))


def _deliver(analysis: Analysis, given: Mapping[str, Any]) -> None:
    analysis = _as_asked(analysis, given)
    _write(analysis, given)
    if given["as_json"]:
        print(formats.to_json(document.whole_document(analysis, given["checks"])))
        return
    with terminal.speaking(given["words"]):
        _print_answer(analysis, given)
        if analysis.is_average and not (given["tables"] or given["checks"]):
            return
        if analysis.is_average:
            terminal.write("", "One model alone: " + prose.model_and_method(analysis.fit.problem))
            terminal.write("For its own answers, add --one-model.")
        _print_details(analysis.fit, analysis.conditions, given["checks"], given["tables"])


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
    _fit_one(given, *_prepared(given))


def _fit_one(given: Mapping[str, Any], data: Sample, spec: Spec, conditions: Conditions) -> None:
    with terminal.progress_bar() as progress:
        result = run(data, spec, progress)
    with at_level(conditions.intervals):
        _deliver(Analysis(result, conditions), given)


def show(given: Mapping[str, Any]) -> None:
    _require_separate_outputs(given)
    analysis = saved.load(reader.load(given["file"], saved.MOST_BYTES)[1])
    analysis = analysis.alone() if given["one_model"] else analysis
    conditions = settings.conditions(given, analysis.conditions)
    with at_level(conditions.intervals):
        _deliver(analysis.under(conditions), given)


def compare(given: Mapping[str, Any]) -> None:
    data, spec, conditions = _prepared(given)
    if not data.tally.failures:  # nothing tells the models apart, but one model gives bounds
        _fit_one(given, data, spec, conditions)
        return
    with terminal.progress_bar() as progress:
        comparison = findings.compare(data, spec, progress)
        # What is saved or reported beside the comparison is its best model, as `fit` would give it.
        best = run(data, comparison.best_spec(), progress) if _outputs(given) else None
    with at_level(conditions.intervals):
        analysis = _as_asked(Analysis.of(comparison, conditions), given)
        if best is not None:
            _write(replace(analysis, fit=best), given)
        if given["as_json"]:
            print(formats.to_json(document.document(analysis)))
        else:
            with terminal.speaking(given["words"]):
                _print_answer(analysis, given)
