"""Which numbers a page shows: after a comparison the averaged ones, with one model's own a click away."""

import streamlit as st

from bivcore.analysis.analysis import Analysis
from bivcore.checks.verdict import Verdict
from bivcore.errors import Notice
from bivcore.ui import comparing, navigation, prior_use, results
from bivcore.ui import widgets as w
from bivcore.ui.condition_inputs import ask_as_it_began
from bivcore.ui.workspace import workspace
from bivcore.wording import prose
from bivcore.wording.answer import what_was_read


def judgement(analysis: Analysis) -> tuple[Verdict, list[Notice]]:
    return analysis.verdict, analysis.warnings


def judge(analysis: Analysis, full: bool = False, link: bool = True) -> None:
    """The verdict, with the clicks that would mend it. A good one is shown only in `full`."""
    work, (found, notices) = workspace(), w.kept(analysis, judgement)
    if full or found.level != "good":
        results.verdict_box(found, notices)
    present = analysis.comparison is work.present_comparison if analysis.is_average else not work.stale
    if found.level == "good" or not present:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        pressed = results.remedy_buttons(analysis.leader, notices, mend=not analysis.is_average)
        if link:
            results.link_to_misfit(notices)
    if pressed:
        (comparing.compare_then if analysis.is_average else navigation.fit_then)(None)


def need_analysis() -> Analysis:
    """Under a line that says which it is, and the switches that change that."""
    work = workspace()
    comparison = work.present_comparison
    if comparison is None:
        return work.analysis(results.need_fit())
    line = st.container()
    with st.container(horizontal=True, gap="medium"):
        work.one_model = w.switch("One model alone", work.one_model, help="The best, or the one that you chose.")
        if not work.one_model:
            ask_as_it_began()
    with line:
        if work.one_model:
            return work.analysis(results.need_fit())
        analysis = work.average_of(comparison)
        w.aside(what_was_read(analysis.data) + " " + prose.averaged_sentence(analysis))
        prior_use.in_average(comparison)
    return analysis
