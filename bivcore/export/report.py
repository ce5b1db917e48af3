"""The self-contained HTML report."""

from importlib.resources import files
from typing import Any

import jinja2
import plotly.graph_objects as go
import plotly.io as pio
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from bivcore.answers.outlook import Outlook, conditions_phrase
from bivcore.checks import marginal
from bivcore.checks.predictive import joint_test
from bivcore.checks.verdict import all_warnings, verdict
from bivcore.comparison.findings import Comparison
from bivcore.export import code
from bivcore.export.formats import shown
from bivcore.inference.result import Result
from bivcore.inference.spec import METHODS
from bivcore.plots import chains, checks, densities, likelihood, reliability
from bivcore.plots import data as data_plots
from bivcore.wording import prose, tables

WIDTH = 720  # pixels: the printable width of A4 and Letter


def _sections(result: Result, outlook: Outlook, comparison: Comparison | None) -> dict[str, list[Any]]:
    """Each section's sentences, tables and figures, in order."""
    problem, data = result.problem, result.problem.data
    estimates = [tables.estimates(result, outlook.truth), tables.scales(result), tables.dependence(result)]
    if result.bayesian:
        estimates += ["Marginal posteriors, with 95% intervals shaded.", densities.marginals(result, outlook.truth)]
        estimates += [tables.diagnostics(result), *([chains.traces(result)] if result.kind == "chains" else [])]
    else:
        estimates += [tables.intervals(result), likelihood.profile_curves(result)]
    answers = ["Bands are 95% intervals; thin steps are Kaplan–Meier.", reliability.reliability_curves(result, outlook)]
    answers += [tables.reliability(result, outlook), tables.lives(result, outlook)]
    fit = [joint_test(result).words(), prose.shapes_sentence(result)]
    fit += (
        [checks.probability_plots(result), tables.kolmogorov_smirnov(result), marginal.KS_CAVEAT]
        if marginal.shown_targets(result)
        else []
    )
    fit += [tables.prior_sensitivity(result)] if result.bayesian else []
    if problem.model.law is not None:
        answers += [
            prose.exponent_sentence(result),
            reliability.life_stress(result, outlook, "series", 10),
            tables.acceleration(result, outlook),
        ]
        fit += [prose.law_sentence(result)]
    sections = {
        "Data": [data.sentence(), *data.notes, tables.counts(data), data_plots.scatter(data)],
        "Model": [
            f"{problem.model.title}. {problem.model.family.story}",
            *([tables.priors(problem)] if result.bayesian else []),
        ],
        f"Reliability{conditions_phrase(problem, outlook)}": answers,
        "Estimates": estimates,
        "Checks": fit,
    }
    if comparison is not None:
        sentences = [f"{finding.question} {finding.words}" for finding in comparison.answers(outlook)]
        sections["Which model"] = [
            *sentences,
            tables.ranking(comparison.ranking),
            *(n.message for n in comparison.warnings(outlook)),
        ]
    return sections


def _block(item: Any, place: str) -> dict[str, Any]:
    if isinstance(item, str):
        return {"words": item}
    if isinstance(item, go.Figure):
        drawn = go.Figure(item).update_layout(template="plotly_white", width=WIDTH, font_size=11)
        # Plotly escapes its JSON for a script element, and the figure's labels were escaped when it was made.
        html = pio.to_html(drawn, include_plotlyjs=False, full_html=False, div_id=place, config={"displaylogo": False})
        return {"figure": Markup(html)}
    return {
        "header": list(item.columns),
        "rows": shown(item).to_numpy().tolist(),
        "numeric": [d.kind in "fiu" for d in item.dtypes],
    }


def report(result: Result, outlook: Outlook, comparison: Comparison | None = None) -> str:
    source = files("bivcore.export").joinpath("report.html").read_text(encoding="utf-8")
    template = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True).from_string(source)
    sections = {
        title: [_block(item, f"figure-{i}-{j}") for j, item in enumerate(items)]
        for i, (title, items) in enumerate(_sections(result, outlook, comparison).items())
    }
    paragraph, references = prose.methods_paragraph(result)
    data = result.problem.data
    return template.render(
        names=data.names,
        file=data.source.name if data.source else "",
        model=result.problem.model.title,
        method=METHODS[result.problem.spec.method],
        verdict=verdict(result, outlook),
        warnings=all_warnings(result, outlook),
        sections=sections,
        paragraph=paragraph,
        references=references,
        command=code.command(result, outlook),
        plotly=Markup(get_plotlyjs()),
    )
