"""The commands fit, show and compare."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import pandas as pd
from typer import Argument

from bivcore.answers.predict import Outlook, process_of
from bivcore.api import Fit
from bivcore.checks.cautions import verdict
from bivcore.checks.predictive import joint_test
from bivcore.cli import options as o
from bivcore.cli import terminal
from bivcore.comparison import findings
from bivcore.data.options import Source
from bivcore.data.sample import Sample
from bivcore.errors import InputError
from bivcore.export import document, formats, saved
from bivcore.inference.result import Result
from bivcore.inference.solve import run
from bivcore.inference.spec import METHODS, Spec
from bivcore.reading import reader
from bivcore.wording import prose, tables


def _data(given: Mapping[str, Any]) -> Sample:
    name, content = reader.load(given["file"])
    if saved.is_saved(content):
        raise InputError(f"{name} is a saved analysis, not a data file. Open it with: bivcore show {name}")
    return reader.read_source(Source(name, content, o.read_options(given)))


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
    if given.get("save"):
        fitted.save(given["save"])
    if given["report"]:
        fitted.report(given["report"])
    if path := given["draws_file"]:
        path.write_bytes(
            formats.draws_npz(result) if path.suffix == ".npz" else formats.to_csv(formats.draws_frame(result))
        )
    if path := given["latex"]:
        path.write_text(
            "\n".join(map(formats.to_latex, _tables(result, outlook, given["checks"]).values())), encoding="utf-8"
        )
    if given["as_json"]:
        print(formats.to_json(fitted.to_dict(given["checks"])))
    else:
        _print(result, outlook, given["checks"])


def _require_separate_outputs(given: Mapping[str, Any]) -> None:
    paths = [given[key].resolve() for key in ("file", "save", "report", "draws_file", "latex") if given.get(key)]
    if len(set(paths)) < len(paths):
        raise InputError("An output would overwrite the input, or another output. Give each its own file name.")


def fit(
    file: o.File,
    model: o.Model = Spec.model,
    clock: o.Clock = Spec.clock,
    stress_law: o.StressLaw = None,
    stress_unit: o.StressUnit = "C",
    reference_stress: o.ReferenceStress = None,
    prior: o.Prior = None,
    fix: o.Fix = None,
    method: o.Method = Spec.method,
    chains: o.Chains = Spec.chains,
    draws: o.Draws = Spec.draws,
    seed: o.Seed = Spec.seed,
    burn_in: o.BurnIn = Spec.burn_in,
    thin: o.Thin = Spec.thin,
    scheme: o.Scheme = None,
    column: o.Column = None,
    label: o.Label = None,
    time_scale: o.TimeScale = 1.0,
    resolution: o.Resolution = None,
    unit: o.Unit = None,
    sheet: o.Sheet = None,
    header_line: o.HeaderLine = None,
    encoding: o.Encoding = None,
    decimal: o.Decimal = None,
    durations: o.Durations = None,
    correct: o.Correct = None,
    skip_bad_rows: o.SkipBadRows = False,
    use_stress: o.UseStress = None,
    mission_time: o.MissionTime = None,
    checks: o.Checks = False,
    as_json: o.Json = False,
    report: o.Report = None,
    save: o.Save = None,
    draws_file: o.DrawsFile = None,
    latex: o.Latex = None,
) -> None:
    """Fit one model to a data file."""
    given = dict(locals())
    _require_separate_outputs(given)
    spec, outlook, data = o.spec(given), o.outlook(given), _data(given)
    with terminal.progress_bar() as progress:
        result = run(data, spec, progress)
    _deliver(result, outlook, given)


def show(
    file: Annotated[Path, Argument(help="A saved analysis (.bivcore).")],
    use_stress: o.UseStress = None,
    mission_time: o.MissionTime = None,
    checks: o.Checks = False,
    as_json: o.Json = False,
    report: o.Report = None,
    draws_file: o.DrawsFile = None,
    latex: o.Latex = None,
) -> None:
    """Reopen a saved analysis, without fitting again."""
    given = dict(locals())
    _require_separate_outputs(given)
    result, outlook = saved.load(reader.load(file, saved.MOST_BYTES)[1])
    _deliver(result, o.outlook(given, outlook), given)


def compare(
    file: o.File,
    stress_law: o.StressLaw = None,
    stress_unit: o.StressUnit = "C",
    reference_stress: o.ReferenceStress = None,
    prior: o.Prior = None,
    fix: o.Fix = None,
    chains: o.Chains = Spec.chains,
    draws: o.Draws = findings.DRAWS,
    seed: o.Seed = Spec.seed,
    scheme: o.Scheme = None,
    column: o.Column = None,
    label: o.Label = None,
    time_scale: o.TimeScale = 1.0,
    resolution: o.Resolution = None,
    unit: o.Unit = None,
    sheet: o.Sheet = None,
    header_line: o.HeaderLine = None,
    encoding: o.Encoding = None,
    decimal: o.Decimal = None,
    durations: o.Durations = None,
    correct: o.Correct = None,
    skip_bad_rows: o.SkipBadRows = False,
    use_stress: o.UseStress = None,
    mission_time: o.MissionTime = None,
    as_json: o.Json = False,
) -> None:
    """Fit every model that applies, and rank them."""
    given = dict(locals())
    spec, outlook, data = o.spec(given), o.outlook(given), _data(given)
    with terminal.progress_bar() as progress:
        comparison = findings.compare(data, spec, progress)
    ranking, answers = comparison.ranking, comparison.answers(outlook)
    if as_json:
        print(formats.to_json(document.comparison_document(ranking, answers)))
        return
    terminal.say(data.sentence(), *data.notes)
    terminal.show("Models, best first", tables.ranking(ranking))
    terminal.say(*(f"{finding.question}\n  {finding.words}" for finding in answers), "")
    terminal.say(*prose.left_out_sentences(ranking), *(f"- {notice.message}" for notice in ranking.warnings))
