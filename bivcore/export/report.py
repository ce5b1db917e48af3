"""The self-contained HTML report."""

from importlib.resources import files
from typing import Any

import jinja2
import plotly.graph_objects as go
import plotly.io as pio
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from bivcore.analysis.analysis import Analysis
from bivcore.checks import marginal
from bivcore.checks.predictive import joint_test
from bivcore.checks.verdict import PARTS, REMARKS
from bivcore.comparison.finding import Finding
from bivcore.data.sample import Sample
from bivcore.errors import listing, require_vocabulary
from bivcore.export import code
from bivcore.export.figures import in_words
from bivcore.inference.result import Result
from bivcore.level import at_level, current_level
from bivcore.plots import chains, checks, densities, likelihood
from bivcore.plots import data as data_plots
from bivcore.topics import in_order
from bivcore.topics.dependence import DEPENDENCE
from bivcore.topics.effects import EFFECTS
from bivcore.topics.lives import LIVES
from bivcore.topics.priors import by_power_scaling, sensitivity_table
from bivcore.wording import answer, prose, tables
from bivcore.wording.cells import Table
from bivcore.words import say, worded

WIDTH = 720  # pixels: the printable width of A4 and Letter


def _estimates(alone: Analysis) -> list[Any]:
    result, conditions = alone.fit, alone.conditions
    items: list[Any] = [tables.estimates(result, conditions.truth), tables.scales(result, conditions)]
    if not densities.varying(result):
        return items
    items.append(DEPENDENCE.table(alone))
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
    items += [marginal.not_shown(result)]
    if marginal.shown_targets(result):
        items += [f"Probability plots, on {prose.papers(model)}.", checks.probability_plots(result)]
        items += [tables.kolmogorov_smirnov(result), marginal.KS_CAVEAT]
    items += [prose.law_sentence(result)] if model.law else []
    return [*items, sensitivity_table(result)] if by_power_scaling(result) else items


def _which_model(analysis: Analysis) -> list[Any]:
    if not (grounds := analysis.grounds()):
        return []
    return [*grounds.findings, tables.ranking(grounds.ranking), *prose.left_out_sentences(grounds.ranking)]


def _model(analysis: Analysis) -> list[Any]:
    """After a comparison, this one model has a verdict of its own."""
    alone, problem, model = analysis.alone(), analysis.fit.problem, analysis.fit.problem.model
    story = " " + model.family.story if model.modes == 2 else ""
    items: list[Any] = [prose.model_and_method(problem) + story]
    if analysis.is_average:
        items += [
            "The rest of this report is about this one model alone. Its figures are not the averaged answer.",
            alone.verdict.message,
        ]
        items += [notice.message for notice in alone.warnings if notice.code not in REMARKS]
        items += [LIVES.table(alone), EFFECTS.table(alone)]
    return [*items, tables.priors(problem)] if analysis.fit.bayesian else items


def _sections(analysis: Analysis, words: str) -> dict[str, list[Any]]:
    """Each section's sentences, tables and figures, in order."""
    data, found = analysis.fit.problem.data, dict[str, list[Any]]()
    for topic in in_order(words):
        given = [*topic.source(analysis), *topic.reported(analysis)] if topic.is_given(analysis) else []
        found.setdefault(topic.section, []).extend(given)
    return found | {
        "Which model": _which_model(analysis),
        "Data": [data.sentence(), *data.notes, tables.counts(data), data_plots.scatter(data)],
        "One model alone" if analysis.is_average else "Model": _model(analysis),
        "Estimates": _estimates(analysis.alone()),
        "Checks": _checks(analysis.fit),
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


def report(analysis: Analysis, words: str = "engineering") -> str:
    """It always has the backtest, which its verdict heeds."""
    require_vocabulary(words)
    with at_level(analysis.conditions.intervals):
        return _report(analysis.backtested(), words)


def _title(data: Sample) -> str:
    if len(data.names) == 1:
        return say("Analysis of [lifetimes]")
    lead = "Times to " if data.layout.words.reaching else say("[Lifetimes] of ")
    return lead + listing([data.in_sentence(target) for target in data.own_targets])


def _report(analysis: Analysis, words: str) -> str:
    data, model = analysis.fit.problem.data, analysis.fit.problem.model
    source = files("bivcore.export").joinpath("report.html").read_text(encoding="utf-8")
    # Every value is put into the chosen words as the template prints it.
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, finalize=lambda value: worded(value, words)
    )
    sections = {
        title: [_block(item, f"figure-{i}-{j}", words) for j, item in enumerate(items)]
        for i, (title, items) in enumerate(_sections(analysis, words).items())
        if items
    }
    opening = answer.opening(analysis)
    paragraph, references = prose.methods_paragraph(analysis)
    return environment.from_string(source).render(
        title=_title(data),
        read=answer.what_was_read(data),
        basis=prose.averaged_sentence(analysis) if analysis.is_average else "Model: " + model.title + ".",
        verdict=opening.verdict,
        parts=PARTS,
        headline=opening.headline,
        findings=opening.rest,
        warnings=[notice for notice in opening.notices if notice.code not in REMARKS],
        remarks=[notice for notice in opening.notices if notice.code in REMARKS],
        sections=sections,
        paragraph=paragraph,
        references=references,
        command=code.command(analysis, data.file_name),
        plotly=Markup(get_plotlyjs()),
    )
