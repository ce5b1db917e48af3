"""The commands fit, show and compare."""

from collections.abc import Mapping
from itertools import combinations
from pathlib import Path
from typing import Any

import pandas as pd

from bivcore.answers.predict import Outlook, process_of
from bivcore.api import Fit
from bivcore.checks.cautions import verdict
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
from bivcore.inference.spec import METHODS
from bivcore.reading import reader
from bivcore.wording import prose, tables


def _data(given: Mapping[str, Any]) -> Sample:
    name, content = reader.load(given["file"])
    if saved.is_saved(content):
        raise InputError(f"{name} is a saved analysis, not a data file. Open it with: bivcore show {name}")
    return reader.read_source(Source(name, content, settings.read_options(given)))


def _tables(result: Result, outlook: Outlook, checks: bool) -> dict[str, pd.DataFrame]:
    at = prose.stress_phrase(result, outlook.use_stress)
    found = {"Estimates": tables.estimates(result, outlook.truth)}
    found |= (
        {"Sampling": tables.diagnostics(result)} if result.bayesian else {"95% intervals": tables.intervals(result)}
    )
    found |= {
        f"Rates and lives{at}": tables.scales(result, outlook.use_stress),
        "Dependence": tables.dependence(result),
    }
    found |= {f"Reliability{at}": tables.reliability(result, outlook), f"Lives{at}": tables.lives(result, outlook)}
    if result.problem.model.law is not None:
        found["Acceleration"] = tables.acceleration(result, outlook)
    if checks:
        found["Kolmogorov–Smirnov"] = tables.kolmogorov_smirnov(result)
        found |= {"Prior sensitivity": tables.prior_sensitivity(result)} if result.bayesian else {}
    return found


def _print(result: Result, outlook: Outlook, checks: bool) -> None:
    problem = result.problem
    terminal.say(
        problem.data.sentence(), *problem.data.notes, f"{problem.model.title}; {METHODS[problem.spec.method]}."
    )
    for title, table in _tables(result, outlook, checks).items():
        terminal.show(title, table)
    terminal.say(*prose.fit_figures(result))
    if problem.model.law is not None:
        terminal.say(prose.exponent_sentence(result), *([prose.law_sentence(result)] if checks else []))
    if checks:
        terminal.say(joint_test(result).words(), prose.shapes_sentence(result))
    terminal.say(
        "", verdict(result).message, *(f"- {notice.message}" for notice in document.all_warnings(result, outlook))
    )


def _deliver(result: Result, outlook: Outlook, given: Mapping[str, Any]) -> None:
    process_of(result, result.central, outlook.use_stress)  # refuses a bad use stress before anything is written
    fitted = Fit(result, outlook)
    for key, path in _outputs(given).items():
        # Again, since two new names prove to be one file only once it exists, as where letter case is ignored.
        _require_separate_outputs(given)
        if key == "save":
            fitted.save(path)
        elif key == "report":
            fitted.report(path)
        elif key == "latex":
            write_file(path, "\n".join(map(formats.to_latex, _tables(result, outlook, given["checks"]).values())))
        elif path.suffix == ".npz":
            write_file(path, formats.draws_npz(result))
        else:
            write_file(path, formats.to_csv(formats.draws_frame(result)))
    if given["as_json"]:
        print(formats.to_json(fitted.to_dict(given["checks"])))
    else:
        _print(result, outlook, given["checks"])


def _outputs(given: Mapping[str, Any]) -> dict[str, Path]:
    return {key: given[key] for key in ("save", "report", "draws_file", "latex") if given.get(key)}


def _require_separate_outputs(given: Mapping[str, Any]) -> None:
    for first, second in combinations([given["file"], *_outputs(given).values()], 2):
        if same_file(first, second):
            raise InputError(f"Writing {second} would overwrite {first}. Give each output its own file name.")


def fit(given: Mapping[str, Any]) -> None:
    _require_separate_outputs(given)
    spec, outlook, data = settings.spec(given), settings.outlook(given), _data(given)
    with terminal.progress_bar() as progress:
        result = run(data, spec, progress)
    _deliver(result, outlook, given)


def show(given: Mapping[str, Any]) -> None:
    _require_separate_outputs(given)
    result, outlook = saved.load(reader.load(given["file"], saved.MOST_BYTES)[1])
    _deliver(result, settings.outlook(given, outlook), given)


def compare(given: Mapping[str, Any]) -> None:
    spec, outlook, data = settings.spec(given), settings.outlook(given), _data(given)
    with terminal.progress_bar() as progress:
        comparison = findings.compare(data, spec, progress)
    ranking, answers = comparison.ranking, comparison.answers(outlook)
    if given["as_json"]:
        print(formats.to_json(document.comparison_document(ranking, answers)))
        return
    terminal.say(data.sentence(), *data.notes)
    terminal.show("Models, best first", tables.ranking(ranking))
    terminal.say(*(f"{finding.question}\n  {finding.words}" for finding in answers), "")
    terminal.say(*prose.left_out_sentences(ranking), *(f"- {notice.message}" for notice in ranking.warnings))
