"""An answer on the screen: its verdict, one sentence, a few large figures, a plot, and short lines that unfold."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from bivcore.analysis.analysis import Analysis
from bivcore.checks.phrases import sentences
from bivcore.checks.verdict import REMARKS
from bivcore.data.sample import Sample
from bivcore.export.figures import answer_figure
from bivcore.ui import navigation, results
from bivcore.ui import widgets as w
from bivcore.ui.workspace import workspace
from bivcore.wording.answer import Opening
from bivcore.wording.brief import brief
from bivcore.wording.lead import Headline
from bivcore.words import joined

HEIGHT = 370  # of the plot, which then ends within a laptop's screen
_STYLE = """<style>
.st-key-headline h2 {font-size: 1.65rem; line-height: 1.25; padding: .2rem 0 .8rem}
.st-key-figures [data-testid="stMetricValue"] {font-size: 1.75rem; font-weight: 600; padding: 0}
.st-key-figures [data-testid="stMetric"] :is(p, div) {white-space: normal}
.st-key-lines summary {padding-block: .1rem; min-height: 2rem}
</style>"""


def _headline(headline: Headline) -> None:
    st.html(_STYLE)
    st.container(key="headline").header(w.md(headline.sentence), anchor=False)
    with st.container(horizontal=True, key="figures"):
        for figure in headline.figures:
            with st.container(gap=None):
                st.metric(w.md(figure.label), w.md(figure.value))
                w.aside(figure.limits)


def _lines(opening: Opening) -> None:
    with st.container(gap="xxsmall", key="lines"):
        if opening.verdict.level == "good":
            lead, _, why = w.in_words(opening.verdict.message).partition(": ")
            with st.expander(f":green[**{w.md(lead)}:** {w.md(why)}]", icon=":material/check_circle:"):
                w.paragraph(joined("\n", results.passed(opening.verdict, opening.notices)))
        for finding in opening.rest:
            with st.expander(f"**{w.md(finding.question)}** {w.md(brief(finding.words))}"):
                w.paragraph(finding.words)
                if finding.evidence:
                    w.aside(finding.evidence)


def measure_button(data: Sample, column: str) -> bool:
    """Makes a covariate of a column that was compared unasked. If it names the components, they become alike."""
    work, names_them = workspace(), column == data.columns.get("component")
    if not column or (names_them and work.spec.alike) or any(each.name == column for each in data.covariates):
        return False
    if pressed := st.button(w.md(f"Measure the effect of {column}"), icon=":material/compare_arrows:", type="tertiary"):
        work.add_covariate(column)
        if work.sample is None:
            navigation.go("Data")
        if names_them:
            work.choose(alike=True)
    return pressed


def show(analysis: Analysis, opening: Opening, basis: str = "") -> tuple[DeltaGenerator, DeltaGenerator]:
    """A verdict that is not good goes first. Gives a place for buttons under it, and one beneath the short lines."""
    with st.container(gap="xsmall"):
        if opening.verdict.level != "good":
            results.verdict_box(opening.verdict, opening.notices, parts=False)
        remedies = st.container(horizontal=True, vertical_alignment="center")
        _headline(opening.headline)
    left, right = st.columns([7, 5], gap="medium")
    with right:
        _lines(opening)
        steps = st.container(horizontal=True, vertical_alignment="center", gap="xsmall")
    with left, st.container(gap=None):
        column, words = opening.headline.column, workspace().words
        drawn = w.kept(analysis, answer_figure, column, words, HEIGHT, opening.headline.target)
        w.chart(drawn.figure, "answer")
        w.aside(drawn.caption)
    w.aside(sentences(basis, *(notice.message for notice in opening.notices if notice.code in REMARKS)))
    return remedies, steps
