"""Lessons for a projector. Every control is in the URL, so a link reopens the scene."""

import streamlit as st

from bivcore.lessons import LESSONS
from bivcore.lessons.lesson import Choice, Lesson
from bivcore.ui import navigation
from bivcore.ui import widgets as w


@st.fragment
def stage(lesson: Lesson) -> None:
    """A fragment, so that a slider redraws the figure and not the whole page."""
    values: dict[str, object] = {}
    for (name, control), column in zip(
        lesson.controls.items(), st.columns(len(lesson.controls), gap="large"), strict=True
    ):
        if isinstance(control, Choice):
            start = control.options.index(control.default)
            values[name] = column.selectbox(w.md(control.label), control.options, start, key=name, bind="query-params")
        else:
            limits = (control.least, control.most, control.default, control.step)
            values[name] = column.slider(w.md(control.label), *limits, key=name, bind="query-params")
    scene = lesson.show(**values)
    w.chart(scene.figure, "lesson")
    st.markdown(f"##### {w.md(scene.takeaway)}", anchors=False)


with navigation.page("Teaching lab", ""):
    lesson = LESSONS[w.view("lesson", list(LESSONS), bind="query-params")]
    w.heading(lesson.question)
    stage(lesson)
