"""Curves, lives, and answers to engineers' questions."""

from collections.abc import Callable

import streamlit as st

from bivcore.analysis.analysis import Analysis
from bivcore.answers.bands import identified
from bivcore.level import current_level
from bivcore.plots import reliability as plots
from bivcore.topics import on_page
from bivcore.topics.topic import FROM_THE_MODELS, Screen
from bivcore.ui import navigation, question_forms, shown
from bivcore.ui import widgets as w
from bivcore.ui.condition_inputs import asked_conditions
from bivcore.ui.screen import screen_for
from bivcore.words import say


def hazards(analysis: Analysis, screen: Screen) -> None:
    w.chart(w.kept(analysis.predictions, plots.hazard_curves, analysis.conditions, screen.targets), "hazards")
    caption = "The [rate of failure|event rate] among those still [working|event-free]{at}, with {bands}."
    w.aside(say(caption, at=analysis.at, bands=current_level().named("bands")))


def joint_survival(analysis: Analysis, screen: Screen) -> None:
    w.chart(w.kept(analysis.predictions, plots.joint_surface, analysis.conditions), "joint_survival")
    caption = "The chance that each [component] [outlasts|is event-free at] the time on its own axis{at}."
    w.aside(say(caption, at=analysis.at))


def questions(analysis: Analysis, screen: Screen) -> None:
    question_forms.ask(analysis.predictions, analysis.conditions, screen.targets)


def views_of(analysis: Analysis) -> dict[str, tuple[Callable[[Analysis, Screen], None], str]]:
    """Each one's drawing, and the inputs that it takes: the topics, around three views that only a page can give."""
    topics = on_page("Reliability", analysis)
    views = {topic.view: (topic.show, topic.takes) for topic in topics if not topic.on_request}
    if analysis.has_estimates:
        views["Hazards"] = hazards, "times"
        if "parallel" in analysis.data.shown_targets and identified(analysis.leader, "x"):
            views["Joint survival"] = joint_survival, "times"
    views["Questions"] = questions, "conditions"
    return views | {topic.view: (topic.show, topic.takes) for topic in topics if topic.on_request}


with navigation.page("Reliability"):
    analysis = shown.need_analysis()
    verdict, data, views = st.container(), analysis.data, views_of(analysis)
    with st.container(horizontal=True, vertical_alignment="center"):
        view = w.view("Reliability", list(views))
        show, takes = views[view]
        targets = data.shown_targets
        more = targets != data.all_targets and not data.layout.targets.what_ifs
        if more and st.toggle(w.md(say("[Parallel system|Second event] too")), key="parallel too"):
            targets = data.all_targets
    if takes != "nothing":
        analysis = analysis.under(asked_conditions(analysis.leader, times=takes == "times"))
    with verdict:
        shown.judge(analysis)
    from_the_data = {topic.view for topic in on_page("Reliability", analysis) if not topic.source(analysis)}
    if analysis.unmodelled and view not in from_the_data:
        w.aside(FROM_THE_MODELS)
    show(analysis, screen_for(analysis, targets))
