"""The self-contained HTML report."""

from importlib.resources import files
from typing import Any

import jinja2
import plotly.graph_objects as go
import plotly.io as pio
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from bivcore.answers.classical import applies
from bivcore.answers.compared import curved_covariates
from bivcore.answers.conditions import Conditions, conditions_phrase
from bivcore.answers.effects import effects_basis, effects_of
from bivcore.answers.groups import grouping_columns
from bivcore.answers.incidence import has_incidence
from bivcore.checks import marginal
from bivcore.checks.predictive import joint_test
from bivcore.checks.verdict import PARTS, REMARKS, all_warnings, prior_influence, verdict
from bivcore.comparison.backtest import backtest
from bivcore.comparison.finding import Finding
from bivcore.comparison.findings import Comparison
from bivcore.errors import listing, require_vocabulary
from bivcore.export import code
from bivcore.export.figures import curves_caption, in_words
from bivcore.inference.result import Result
from bivcore.level import at_level, current_level
from bivcore.plots import chains, checks, densities, effects, likelihood, reliability
from bivcore.plots import data as data_plots
from bivcore.plots.backtest import backtest_curves
from bivcore.plots.classical import at_risk_curves
from bivcore.plots.clusters import frailty_ranks
from bivcore.plots.contrasts import curved_effect, difference_over_time
from bivcore.plots.data import stress_profile
from bivcore.plots.incidence import group_incidence, stacked_incidence
from bivcore.plots.states import state_shares
from bivcore.wording import answer, classical, clusters, contrasts, incidence, influence, prose, tables
from bivcore.wording.backtest import backtest_sentences
from bivcore.wording.cells import Table
from bivcore.wording.terminal import states_caption
from bivcore.words import say, worded

WIDTH = 720  # pixels: the printable width of A4 and Letter
MOST_GROUPED = 4  # covariates that get curves by group


def _answer(result: Result, conditions: Conditions, comparison: Comparison | None) -> list[Any]:
    """Averaged over the models, if they were compared."""
    if comparison is None:
        found = tables.lives(result, conditions), tables.reliability(result, conditions)
    else:
        result, found = comparison.ranking.averaged(conditions), tables.averaged(comparison, conditions)
        if comparison.unmodelled:
            return [prose.UNMODELLED, reliability.unmodelled_curves(result, comparison.unmodelled), *found]
    items = [
        say("[Reliability]") + conditions_phrase(result.problem, conditions) + ". " + curves_caption(result, conditions)
    ]
    return [*items, reliability.reliability_curves(result, conditions, height=270), *found]


def _differences(result: Result, conditions: Conditions) -> list[Any]:
    data, table = result.problem.data, contrasts.table(result, conditions)
    if not len(table):
        return []
    items, target = [contrasts.BASIS, table], data.layout.targets.compared[0]
    whose = data.whose(", for ", target)
    for name in [each.name for each in data.covariates][:MOST_GROUPED]:
        items += [
            f"By {name}" + whose + ". " + contrasts.OVER_TIME,
            difference_over_time(result, conditions, name, target),
        ]
    for name in curved_covariates(result):
        items += [
            f"Along {name}" + whose + ". " + contrasts.ALONG_CURVE,
            curved_effect(result, conditions, name, target),
        ]
    return items


def _effects(result: Result, conditions: Conditions, comparison: Comparison | None) -> list[Any]:
    within = result if comparison is None else comparison.ranking.for_effects
    result = result if comparison is None else comparison.ranking.averaged(conditions)
    if not effects_of(within):
        return []
    items = [effects_basis(within) + " " + prose.ASSOCIATION, effects.forest(within), tables.effects(within)]
    for column in list(grouping_columns(result))[:MOST_GROUPED]:
        items += [f"By {column}. {prose.GROUPS}", effects.group_curves(result, column, 320)]
    items += _differences(comparison.ranking.for_contrasts(conditions) if comparison else result, conditions)
    stresses, target = list(effects.stresses_of(result)), "x" if result.problem.model.modes == 1 else "series"
    if result.problem.data.history is not None:
        items += ["The steps of stress in the test.", stress_profile(result.problem.data, 280)]
    if stresses:
        items += [prose.exponent_sentence(within), effects.life_stress(result, conditions, target, 10, stresses[0])]
    if len(stresses) > 1:
        items.append(effects.life_over_stresses(result, conditions, target, 10, *stresses[:2]))
    return [*items, tables.acceleration(within, conditions)] if result.problem.model.law else items


def _incidence(result: Result, conditions: Conditions, comparison: Comparison | None) -> list[Any]:
    if not has_incidence(result.problem.data):
        return []
    result = result if comparison is None else comparison.ranking.averaged(conditions)
    asked = result, conditions, bool(comparison and comparison.unmodelled)
    items = [incidence.caption(*asked), stacked_incidence(*asked), incidence.table(*asked)]
    if result.problem.data.shows.survivor:
        items += [states_caption(result, conditions_phrase(result.problem, conditions), asked[2]), state_shares(*asked)]
    for column in list(grouping_columns(result))[:MOST_GROUPED]:
        items += [f"By {column}. " + incidence.BY_GROUP, group_incidence(result, column)]
    return items


def _clusters(result: Result) -> list[Any]:
    table = clusters.table(result)
    return [clusters.caption(result), frailty_ranks(result), table] if len(table) else []


def _classical(result: Result) -> list[Any]:
    data, note = result.problem.data, classical.note(result)
    if not applies(data):
        return [note] if note else []
    found: list[Any] = [note, classical.hazard_ratio_table(result), "Log-rank tests:", classical.log_rank_table(result)]
    for covariate in data.covariates[:MOST_GROUPED]:
        found += [f"By {covariate.name}. " + classical.curves_caption(data), at_risk_curves(result, covariate.name)]
    return found


def _backtest(result: Result, conditions: Conditions, comparison: Comparison | None) -> list[Any]:
    data = result.problem.data
    if not data.tally.failures:
        return []
    found = backtest(result, conditions, comparison)
    return [*backtest_sentences(found, data), *([backtest_curves(found, data)] if found.trials else [])]


def _estimates(result: Result, conditions: Conditions) -> list[Any]:
    items: list[Any] = [tables.estimates(result, conditions.truth), tables.scales(result, conditions)]
    if not densities.varying(result):
        return items
    items.append(tables.dependence(result, conditions))
    if not result.bayesian:
        return [*items, tables.intervals(result), likelihood.profile_curves(result)]
    items += [
        f"Marginal posteriors, with the central {current_level().between:.0%} shaded.",
        densities.marginals(result, conditions.truth),
    ]
    return [*items, tables.diagnostics(result), *([chains.traces(result)] if result.kind == "chains" else [])]


def _checks(result: Result) -> list[Any]:
    model = result.problem.model
    if not result.problem.data.tally.failures:
        return []
    items = [tables.checks_of_fit(result), *(item for pair in checks.misfit_figures(result) for item in pair)]
    items += [joint_test(result).words(), prose.shapes_sentence(result) if model.modes > 1 else ""]
    if marginal.shown_targets(result):
        items += [f"Probability plots, on {prose.papers(model)}.", checks.probability_plots(result)]
        items += [tables.kolmogorov_smirnov(result), marginal.KS_CAVEAT]
    items += [prose.law_sentence(result)] if model.law else []
    return [*items, influence.sensitivity_table(result)] if influence.by_power_scaling(result) else items


def _comparison(comparison: Comparison, conditions: Conditions) -> list[Any]:
    ranking = comparison.ranking
    return [*comparison.answers(conditions), tables.ranking(ranking), *prose.left_out_sentences(ranking)]


def _model(result: Result, conditions: Conditions, compared: bool) -> list[Any]:
    """After a comparison, this one model has a verdict of its own."""
    problem, model = result.problem, result.problem.model
    story = " " + model.family.story if model.modes == 2 else ""
    items: list[Any] = [prose.model_and_method(problem) + story]
    if compared:
        items += [
            "The rest of this report is about this one model alone. Its figures are not the averaged answer.",
            verdict(result, conditions).message,
        ]
        items += [notice.message for notice in all_warnings(result, conditions) if notice.code not in REMARKS]
        items += [tables.lives(result, conditions), tables.effects(result)]
    return [*items, tables.priors(problem)] if result.bayesian else items


def _sections(result: Result, conditions: Conditions, comparison: Comparison | None) -> dict[str, list[Any]]:
    """Each section's sentences, tables and figures, in order."""
    data = result.problem.data
    return {
        say("[Lives|Percentiles] and [reliability]"): _answer(result, conditions, comparison),
        influence.TITLE: influence.section(
            comparison.prior_influence(conditions) if comparison else prior_influence(result, conditions)
        ),
        incidence.TITLE: _incidence(result, conditions, comparison),
        "Effects": _effects(result, conditions, comparison),
        classical.TITLE: _classical(result if comparison is None else comparison.ranking.blend),
        clusters.TITLE: _clusters(result if comparison is None else comparison.ranking.blend),
        "Backtest": _backtest(result, conditions, comparison),
        "Which model": [] if comparison is None else _comparison(comparison, conditions),
        "Data": [data.sentence(), *data.notes, tables.counts(data), data_plots.scatter(data)],
        "Model" if comparison is None else "One model alone": _model(result, conditions, comparison is not None),
        "Estimates": _estimates(result, conditions),
        "Checks": _checks(result),
    }


def _block(item: str | Finding | go.Figure | Table, place: str, vocabulary: str) -> dict[str, Any]:
    if isinstance(item, str):
        return {"words": item}
    if isinstance(item, Finding):
        return {"question": item.question, "words": item.words, "evidence": item.evidence}
    if isinstance(item, go.Figure):
        drawn = in_words(item, vocabulary)
        drawn.update_layout(width=WIDTH, font_size=11)
        # Plotly escapes its JSON for a script element, and the figure's labels were escaped when it was made.
        html = pio.to_html(drawn, include_plotlyjs=False, full_html=False, div_id=place, config={"displaylogo": False})
        return {"figure": Markup(html)}
    texts = item.aligned(vocabulary)
    return {"header": list(texts.columns), "rows": texts.to_numpy().tolist(), "numeric": item.numeric}


def report(
    result: Result, conditions: Conditions, comparison: Comparison | None = None, words: str = "engineering"
) -> str:
    with at_level(conditions.intervals):
        return _report(result, conditions, comparison, words)


def _report(
    result: Result, conditions: Conditions, comparison: Comparison | None = None, words: str = "engineering"
) -> str:
    require_vocabulary(words)
    data, model = result.problem.data, result.problem.model
    source = files("bivcore.export").joinpath("report.html").read_text(encoding="utf-8")
    # Every value is put into the chosen words as the template prints it.
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, finalize=lambda value: worded(value, words)
    )
    contents = _sections(result, conditions, comparison)
    if words == "clinical":  # whose readers want the incidence first
        contents = {incidence.TITLE: []} | contents
    sections = {
        title: [_block(item, f"figure-{i}-{j}", words) for j, item in enumerate(items)]
        for i, (title, items) in enumerate(contents.items())
        if items
    }
    opening = answer.opening(result, conditions, comparison)
    paragraph, references = prose.methods_paragraph(result, comparison.ranking if comparison else None)
    return environment.from_string(source).render(
        title=say("[Lifetimes] of ") + listing(data.names) if len(data.names) > 1 else say("Analysis of [lifetimes]"),
        read=answer.what_was_read(data),
        basis="Model: " + model.title + "." if comparison is None else prose.averaged_sentence(conditions),
        verdict=opening.verdict,
        parts=PARTS,
        headline=opening.headline,
        findings=opening.rest,
        warnings=[notice for notice in opening.notices if notice.code not in REMARKS],
        remarks=[notice for notice in opening.notices if notice.code in REMARKS],
        sections=sections,
        paragraph=paragraph,
        references=references,
        command=code.command(result, conditions, data.file_name, comparison),
        plotly=Markup(get_plotlyjs()),
    )
