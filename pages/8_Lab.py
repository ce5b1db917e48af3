"""Lessons for a projector. Every control is in the URL, so a link reopens the scene."""

import streamlit as st

from bivcore.lessons import LESSONS
from bivcore.lessons.lesson import Choice, Lesson
from bivcore.ui import navigation
from bivcore.ui import widgets as w


def write_address(title: str) -> None:
    for name, control in LESSONS[title].controls.items():
        value = st.session_state[f"{title}:{name}"]
        if value == control.default:
            st.query_params.pop(name, None)
        else:
            st.query_params[name] = value if isinstance(control, Choice) else f"{value:g}"


def clear_address() -> None:
    for name in {name for lesson in LESSONS.values() for name in lesson.controls}:
        st.query_params.pop(name, None)


@st.fragment
def stage(title: str, lesson: Lesson) -> None:
    """A fragment, so that a slider redraws the figure and not the whole page.

    The controls show what the address says, and a move changes the address. Streamlit's own binding will not do: it
    loses a control whose name two lessons share.
    """
    values: dict[str, object] = {}
    columns = st.columns(len(lesson.controls), gap="large")
    for (name, control), column in zip(lesson.controls.items(), columns, strict=True):
        key, label = f"{title}:{name}", w.md(control.label)
        st.session_state[key] = values[name] = control.read(st.query_params.get(name, ""))
        if isinstance(control, Choice):
            column.selectbox(label, control.options, key=key, on_change=write_address, args=(title,))
        else:
            column.slider(
                label, control.least, control.most, step=control.step, key=key, on_change=write_address, args=(title,)
            )
    scene = lesson.show(**values)
    w.chart(scene.figure, "lesson")
    st.markdown(f"##### {w.md(scene.takeaway)}", anchors=False)


with navigation.page("Teaching lab", ""):
    title = w.view("lesson", list(LESSONS), bind="query-params", on_change=clear_address)
    w.heading(LESSONS[title].question)
    stage(title, LESSONS[title])
