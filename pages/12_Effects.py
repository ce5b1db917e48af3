"""What treatments, groups and stresses go with."""

import streamlit as st

from bivcore.analysis.analysis import Analysis
from bivcore.export.figures import answer_figure
from bivcore.topics import on_page
from bivcore.ui import answering, comparing, navigation, results, shown, stories
from bivcore.ui import widgets as w
from bivcore.ui.screen import screen_for
from bivcore.ui.workspace import workspace
from bivcore.wording.differences import unasked_differences
from bivcore.words import say


def unmeasured(analysis: Analysis) -> bool:
    """The differences that the Answer page states, though their columns are no covariates. Whether there are any."""
    naming = analysis.data.columns.get("component", "")
    stated = [each for each in w.kept(analysis, unasked_differences) if each.difference.column or naming]
    for each in stated:
        column = each.difference.column or naming
        results.findings([each.finding])
        if answering.measure_button(analysis.data, column):
            (comparing.compare_then if analysis.is_average else navigation.fit_then)(None)
    if stated and not analysis.effects():
        first = stated[0].headline
        drawn = w.kept(analysis, answer_figure, first.column, workspace().words, answering.HEIGHT, first.target)
        w.chart(drawn.figure, "unmeasured")
        w.aside(drawn.caption)
    return bool(stated)


with navigation.page("Effects"):
    if workspace().source is None:
        navigation.need_data(stories.example_button)
    analysis = shown.need_analysis()
    shown.judge(analysis)
    if unmeasured(analysis) and not analysis.effects():
        st.stop()
    if not analysis.effects():
        data, remedy = analysis.data, "add a column for it to your file, and upload that"
        if data.spare or data.stress is not None or "component" in data.columns:
            remedy = "tick its column on the Data page, and fit again"
        st.info(w.md(f"This fit has no treatment, group or stress in it. To measure the effect of one, {remedy}."))
        navigation.link("Data", "Go to Data")
        st.stop()
    screen = screen_for(analysis)
    for topic in on_page("Effects", analysis):
        topic.show(analysis, screen)
    navigation.link("Reliability", say("[Lives|Percentiles] and curves at values of your choice"))
