"""The commands fit, show and compare."""

from collections.abc import Mapping
from itertools import combinations
from pathlib import Path
from typing import Any

from bivcore.answers.conditions import Conditions, conditions_phrase, covariate_values, regressors_at
from bivcore.answers.effects import effects_basis
from bivcore.answers.removal import without_mode
from bivcore.checks.influence import Influence
from bivcore.checks.predictive import joint_test
from bivcore.checks.verdict import prior_influence
from bivcore.cli import settings, terminal
from bivcore.comparison import findings
from bivcore.comparison.backtest import backtest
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
from bivcore.wording import answer, classical, clusters, contrasts, incidence, influence, prose, tables
from bivcore.wording.backtest import backtest_sentences
from bivcore.wording.cells import Table
from bivcore.words import say

_LIVES, _RELIABILITY = say("[Lives]"), say("[Reliability]")
_TO_COME = say("[Failures] to come, among the [units] [still running]")


def _data(given: Mapping[str, Any]) -> Sample:
    name, content = reader.load(given["file"])
    if saved.is_saved(content):
        raise InputError(f"{name} is a saved analysis, not a data file. Open it with: bivcore show {name}")
    return reader.read_source(Source(name, content, settings.read_options(given)))


def _reliability(analysis: saved.Analysis, given: Mapping[str, Any]) -> dict[str, Table]:
    """At the mission times; with the incidence, which clinicians want first."""
    result, conditions, comparison = analysis
    own = tables.averaged_reliability(comparison, conditions) if comparison else tables.reliability(result, conditions)
    result, at = _averaged(analysis), conditions_phrase(result.problem, conditions)
    found: dict[str, Table] = {_RELIABILITY + at: own}
    shares = {incidence.TITLE + at: incidence.table(result, conditions, bool(comparison and comparison.unmodelled))}
    return shares | found if given["words"] == "clinical" else found | shares


def _averaged(analysis: saved.Analysis) -> Result:
    return analysis.comparison.ranking.averaged(analysis.conditions) if analysis.comparison else analysis.result


def _influence(analysis: saved.Analysis) -> Influence | None:
    result, conditions, comparison = analysis
    return comparison.prior_influence(conditions) if comparison else prior_influence(result, conditions)


def _unasked(analysis: saved.Analysis) -> dict[str, Table]:
    result, conditions, comparison = analysis
    within = comparison.ranking.for_effects if comparison else result
    differing = comparison.ranking.for_contrasts(conditions) if comparison else result
    lives = tables.averaged_lives(comparison, conditions) if comparison else tables.lives(result, conditions)
    found: dict[str, Table] = {
        _LIVES + conditions_phrase(result.problem, conditions): lives,
        "Effects": tables.effects(within),
        contrasts.TITLE: contrasts.table(differing, conditions),
        classical.COX: classical.hazard_ratio_table(within),
        classical.LOG_RANK: classical.log_rank_table(within),
        clusters.TITLE: clusters.table(comparison.ranking.blend if comparison else result),
    }
    if comparison is None:
        found["Dependence"] = tables.dependence(result, conditions)
    if result.problem.model.law is not None:
        found["Acceleration"] = tables.acceleration(within, conditions)
    return found


def _answers(analysis: saved.Analysis, given: Mapping[str, Any], every: bool = True) -> dict[str, Table]:
    """Averaged over the models, if they were compared. Unless `every`, only those that an option asked for."""
    result, conditions = _averaged(analysis), analysis.conditions
    found = _reliability(analysis, given) if every or conditions.mission_times else {}
    found |= _unasked(analysis) if every else {}
    if of_priors := _influence(analysis):
        found[influence.TITLE] = influence.table(of_priors)
    if given["forecast"] is not None:
        found[_TO_COME] = tables.forecast(result, given["forecast"])
    if mode := given["without"]:
        at = conditions_phrase(result.problem, conditions)
        found[say("[Designing out|Eliminating] {mode}{at}", mode=mode, at=at)] = tables.without_mode(
            without_mode(result, mode, conditions), result.problem.data
        )
    return {title: table for title, table in found.items() if len(table)}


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
        found |= (
            {"Prior sensitivity": influence.sensitivity_table(result)} if influence.by_power_scaling(result) else {}
        )
    return {title: table for title, table in found.items() if len(table)}


def _captions(title: str, analysis: saved.Analysis) -> list[str]:
    """What is said under a table."""
    result, _, comparison = analysis
    if title == _TO_COME:
        return [*prose.forecast_basis(result.problem.data)]
    if title == influence.TITLE and (found := _influence(analysis)):
        return [influence.caption(found)]
    if title == clusters.TITLE:
        return [clusters.caption(comparison.ranking.blend if comparison else result)]
    if title == "Effects":
        return [effects_basis(comparison.ranking.for_effects if comparison else result)]
    return [contrasts.BASIS] if title == contrasts.TITLE else []


def _print_evidence(comparison: findings.Comparison, conditions: Conditions, said: list[Finding]) -> None:
    found = comparison.answers(conditions)
    topics = {"mechanism", "effect", *(each.topic for each in said)}
    if more := [each for each in found if each.topic not in topics]:
        terminal.write("", *(finding.question + "\n  " + finding.words for finding in more))
    terminal.show("Models, most probable first", tables.ranking(comparison.ranking))
    terminal.write(*(each.evidence for each in found if each.evidence), *prose.left_out_sentences(comparison.ranking))


def _print_answer(analysis: saved.Analysis, given: Mapping[str, Any]) -> None:
    """Everything is worked out before the first line, so that a refusal is not preceded by half an answer."""
    result, conditions, comparison = analysis
    data, shown = result.problem.data, _answers(analysis, given, given["tables"])
    tried = backtest(*analysis) if given["checks"] and data.tally.failures else None  # it bears on the verdict
    opening = answer.opening(*analysis)
    basis = prose.model_and_method(result.problem) if comparison is None else prose.averaged_sentence(conditions)
    terminal.write(*opening.lines(), "", "The data: " + data.sentence(), *data.notes, basis)
    for title, table in shown.items():
        terminal.show(title, table)
        terminal.write(*_captions(title, analysis))
    if tried:
        terminal.write("", "Backtest", *backtest_sentences(tried, data))
    if not given["tables"]:
        terminal.write(say("For [lives|percentiles], [reliability] and every other table, add --tables."))
        return
    terminal.write(*filter(None, [classical.note(comparison.ranking.for_effects if comparison else result)]))
    if comparison is not None:
        _print_evidence(comparison, conditions, opening.findings)


def _print_details(result: Result, conditions: Conditions, checks: bool, every: bool) -> None:
    for title, table in _details(result, conditions, checks, every).items():
        terminal.show(title, table)
    terminal.write(*prose.fit_figures(result))
    if checks and result.problem.data.tally.failures:
        terminal.write(joint_test(result).words(), prose.shapes_sentence(result))
        terminal.write(*([prose.law_sentence(result)] if result.problem.model.law else []))


def _asked_for(result: Result, conditions: Conditions, given: Mapping[str, Any]) -> dict[str, Any]:
    return document.asked_for(result, conditions, given["forecast"], given["without"])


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
            found = (_answers(analysis, given) | _details(result, conditions, given["checks"])).values()
            write_file(path, "\n".join(formats.to_latex(table, given["words"]) for table in found))
        elif path.suffix == ".npz":
            write_file(path, formats.draws_npz(result))
        else:
            write_file(path, formats.to_csv(formats.draws_frame(result)))


def _deliver(analysis: saved.Analysis, given: Mapping[str, Any]) -> None:
    result, conditions, comparison = analysis
    _write(analysis, given)
    if given["as_json"]:
        found = Fit(*analysis).to_dict(given["checks"]) | _asked_for(result, conditions, given)
        if comparison is not None:
            found["comparison"] |= _asked_for(comparison.ranking.averaged(conditions), conditions, given)
        print(formats.to_json(found))
        return
    with terminal.speaking(given["words"]):
        _print_answer(analysis, given)
        if comparison is not None and not (given["tables"] or given["checks"]):
            return
        if comparison is not None:
            terminal.write("", "One model alone: " + prose.model_and_method(result.problem))
            terminal.write("For its own answers, add --one-model.")
        _print_details(result, conditions, given["checks"], given["tables"])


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
    with at_level(conditions.intervals):
        _deliver(saved.Analysis(result, conditions), given)


def show(given: Mapping[str, Any]) -> None:
    _require_separate_outputs(given)
    analysis = saved.load(reader.load(given["file"], saved.MOST_BYTES)[1])
    analysis = analysis._replace(comparison=None) if given["one_model"] else analysis
    conditions = settings.conditions(given, analysis.conditions)
    with at_level(conditions.intervals):
        _deliver(analysis._replace(conditions=conditions), given)


def compare(given: Mapping[str, Any]) -> None:
    data, spec, conditions = _prepared(given)
    with terminal.progress_bar() as progress:
        comparison = findings.compare(data, spec, progress)
        # What is saved or reported beside the comparison is its best model, as `fit` would give it.
        best = run(data, comparison.best_spec(), progress) if _outputs(given) else None
    with at_level(conditions.intervals):
        _deliver_comparison(comparison, best, conditions, given)


def _deliver_comparison(
    comparison: findings.Comparison, best: Result | None, conditions: Conditions, given: Mapping[str, Any]
) -> None:
    if best is not None:
        _write(saved.Analysis(best, conditions, comparison), given)
    if given["as_json"]:
        found = document.comparison_document(comparison, conditions, given["checks"])
        print(formats.to_json(found | _asked_for(comparison.ranking.averaged(conditions), conditions, given)))
    else:
        with terminal.speaking(given["words"]):
            _print_answer(saved.Analysis(comparison.best, conditions, comparison), given)
