"""What treatments, groups and stresses go with."""

import streamlit as st

from bivcore.answers.effects import effects_basis
from bivcore.answers.groups import MOST_GROUPS, grouping_columns
from bivcore.level import current_level
from bivcore.plots import effects as plots
from bivcore.ui import navigation, shown, stories
from bivcore.ui import widgets as w
from bivcore.ui.classical import as_papers_report_it
from bivcore.ui.contrasts import differences
from bivcore.ui.workspace import workspace
from bivcore.wording import prose, tables
from bivcore.wording.effects import distinct_effects, effect_sentences, uneven_effects
from bivcore.words import say

with navigation.page("Effects"):
    if workspace().source is None:
        navigation.need_data(stories.example_button)
    answers = shown.need_answers()
    result = answers.within
    answers.judge(workspace().conditions_for(result))
    effects, columns = distinct_effects(result), grouping_columns(result)
    data = result.problem.data
    if not effects:
        remedy = "add a column for it to your file, and upload that"
        if data.spare or data.stress is not None or "component" in data.columns:
            remedy = "tick its column on the Data page, and fit again"
        st.info(w.md(f"This fit has no treatment, group or stress in it. To measure the effect of one, {remedy}."))
        navigation.link("Data", "Go to Data")
        st.stop()

    told = [*uneven_effects(result), *(effect_sentences(effect, data) for effect in effects)]
    st.markdown("\n".join(f"- {w.md(each)}" for each in told))
    w.aside(effects_basis(result) + " " + prose.ASSOCIATION)
    left, right = st.columns(2, gap="large")
    with left:
        w.heading(say("[Life|Time] ratios"))
        w.chart(w.kept(result, plots.forest), "life_ratios")
        w.aside(
            f"With {current_level().named('intervals')}. One that crosses the dotted line leaves room for no effect."
        )
    if columns:
        with right:
            w.heading("Curves by group")
            place = st.container()
            column = w.choose("Group by", {name: name for name in columns}, next(iter(columns)), width=260)
            with place:
                w.chart(w.kept(answers.result, plots.group_curves, column, 330), "groups")
            most = f" Only the {MOST_GROUPS} largest are drawn." if len(columns[column].levels) > MOST_GROUPS else ""
            w.aside(f"{prose.GROUPS}{most}")
    w.table(w.kept(result, tables.effects), "effects")
    if answers.comparison:
        w.aside("Our own hazard or odds ratios belong to one model. To see any, switch on One model alone.")
    if columns:
        differences(answers, column)
        as_papers_report_it(result, column)
    navigation.link("Reliability", say("[Lives|Percentiles] and curves at values of your choice"))
