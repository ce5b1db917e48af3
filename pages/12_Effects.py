"""What treatments, groups and stresses go with."""

import streamlit as st

from bivcore.topics import on_page
from bivcore.ui import navigation, shown, stories
from bivcore.ui import widgets as w
from bivcore.ui.screen import screen_for
from bivcore.ui.workspace import workspace
from bivcore.words import say

with navigation.page("Effects"):
    if workspace().source is None:
        navigation.need_data(stories.example_button)
    analysis = shown.need_analysis()
    shown.judge(analysis)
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
