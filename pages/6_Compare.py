"""The comparison in full: every finding with its evidence, and the ranking."""

from functools import partial

import streamlit as st

from bivcore.export.formats import to_csv
from bivcore.plots.reliability import models_overlaid
from bivcore.ui import comparing, navigation, results, shown, stories
from bivcore.ui import widgets as w
from bivcore.ui.condition_inputs import ask_as_it_began, asked_conditions
from bivcore.ui.workspace import workspace
from bivcore.wording import answer, prose, tables
from bivcore.words import joined, say

with navigation.page("Compare models"):
    work, data = workspace(), navigation.need_data(stories.example_button)
    w.aside(answer.what_was_read(data))
    comparison = comparing.need_comparison("Compare all models")
    ranking, top = comparison.ranking, st.container()
    with st.container(horizontal=True, vertical_alignment="center"):
        ask_as_it_began()
        analysis = work.average_of(comparison)
        w.aside(prose.averaged_sentence(analysis))
    conditions = asked_conditions(analysis.leader)
    found, notices = w.kept(analysis.under(conditions), shown.judgement)
    with top:
        results.verdict_box(found, notices)
    left, right = st.columns([6, 5], gap="large")
    with left:
        w.heading("The findings")
        findings = work.keep("findings", (ranking, conditions), partial(comparison.answers, conditions))
        results.findings(findings, evidence=True)
    with right:
        w.heading("The ranking")
        w.aside("Each model's probability, which is its weight in the averaged answer.")
        comparing.ranked_models(comparison)
    results.remarks(found, notices)

    targets = {target: data.label(target) for target in data.targets}
    w.heading(say("[Reliability] under the leading models"))
    usual = "parallel" if "parallel" in targets else data.targets[0]
    target = w.choose("Of", targets, usual, width=320) if len(targets) > 1 else usual
    overlay = work.keep("overlay", (ranking, conditions, target), lambda: models_overlaid(ranking, conditions, target))
    w.chart(overlay, "models")
    with st.expander("Scores: LOO, AICc, BIC and Bayes factors"):
        w.aside(
            say(
                "The LOO score says how well a model predicts a [unit] that it has not seen; higher is better. A model "
                "less than about 4, or two standard errors, behind is as good. Lower AICc and BIC are better. "
                "Bayes factors are against the first row."
            )
        )
        w.table(tables.ranking(ranking), "ranking")
    if ranking.left_out:
        with st.expander(f"Why {len(ranking.left_out)} models are not ranked"):
            w.paragraph(w.without_flags(joined("\n", prose.left_out_sentences(ranking))))
            reasons = tables.left_out(ranking).unrounded(work.words)
            w.download("Each one's reason, as CSV", lambda: to_csv(reasons), "left_out.csv")
