"""The answer on one screen, with its tables and its models folded away beneath."""

from dataclasses import replace

import streamlit as st

from bivcore.analysis.analysis import Analysis
from bivcore.analysis.subject import LIFE, leading_covariates, usual_covariate
from bivcore.comparison.findings import Comparison
from bivcore.data.sample import Sample
from bivcore.inference.solve import run
from bivcore.topics.clusters import FRAILTIES
from bivcore.topics.incidence import INCIDENCE
from bivcore.topics.lives import LIVES
from bivcore.topics.reliability import RELIABILITY
from bivcore.ui import answering, comparing, navigation, results, stories
from bivcore.ui import widgets as w
from bivcore.ui.condition_inputs import ask_as_it_began, asked_conditions
from bivcore.ui.screen import fold, screen_for
from bivcore.ui.workspace import workspace
from bivcore.wording import answer, prose
from bivcore.words import say


def next_steps(analysis: Analysis) -> None:
    if analysis.leader.problem.model.conditional:
        navigation.link("Effects", "The effects in full")
    elif analysis.data.spare:
        navigation.link("Data", "Use more columns")
    navigation.link("Reliability", "More questions")
    navigation.link("Compare models", "The evidence")
    navigation.link("Report and save", "Get the report")


def what_is_asked(analysis: Analysis) -> tuple[Analysis, str | None]:
    """Under the conditions; and the covariate that the headline is to be about, where None leaves that to the data."""
    label = "Change the conditions" if analysis.leader.problem.model.conditional else say("[Mission times]")
    with st.popover(w.md(label), icon=":material/tune:"):
        conditions = asked_conditions(analysis.leader)
        ask_as_it_began()
    analysis = analysis.under(replace(conditions, as_it_began=workspace().conditions.as_it_began))
    if not (names := leading_covariates(analysis.data)):
        return analysis, None
    options = {name: f"By {name}" for name in names} | {LIFE: say("How long they [last|stay event-free]")}
    usual = usual_covariate(analysis)
    chosen = w.choose("Lead with", options, usual, f"lead:{usual}", label_visibility="collapsed", width=220)
    return analysis, None if chosen == usual else chosen


def details(analysis: Analysis) -> None:
    screen = screen_for(analysis)
    asked = bool(analysis.conditions.mission_times)  # the headline gives only the last of them
    if box := fold(RELIABILITY.section + analysis.at, asked, "answer tables"):
        with box:
            w.table(w.kept(analysis, RELIABILITY.table), RELIABILITY.name)
            if INCIDENCE.applies(analysis):
                INCIDENCE.show_table(analysis, screen)
            w.table(w.kept(analysis, LIVES.table), LIVES.name)
    if FRAILTIES.applies(analysis) and (box := fold("Which clusters are frailest")):
        with box:
            FRAILTIES.show(analysis, screen)


def compared(comparison: Comparison) -> None:
    work = workspace()
    work.one_model = False  # the pages that this one leads to go on with its numbers
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(w.md(answer.what_was_read(comparison.ranking.data)), width="stretch")
        analysis, about = what_is_asked(work.average_of(comparison))
    opening = w.kept(analysis, answer.opening, about)
    remedies, steps = answering.show(analysis, opening, prose.averaged_sentence(analysis))
    with steps:
        next_steps(analysis)
        pressed = answering.measure_button(analysis.data, analysis.data.columns.get("component", ""))
    with steps if opening.verdict.level == "good" else remedies:
        pressed |= results.remedy_buttons(analysis.leader, opening.notices, mend=False)
        results.link_to_misfit(opening.notices)
    if pressed:
        with remedies:
            comparing.compare_then(None)
    details(analysis)
    with st.expander("The models that this is averaged over"):
        comparing.ranked_models(comparison)


def bounded(data: Sample) -> None:
    """With no failures there is nothing to compare, but a known shape gives a lower bound on life."""
    work = workspace()
    why = say(
        "[Nothing has failed|No event has occurred], so the data cannot show a curve. "
        "Give its shape, and they give a bound on [life]."
    )
    st.info(w.md(why))
    hint = say(
        "From experience of like [products|subjects]. "
        "1 is a constant hazard, and more than 1 is [wear-out|a rising one]."
    )
    shape = w.optional("Weibull shape", work.spec.fixed.get("shape"), help=hint, placeholder="Such as 2", width=200)
    if shape is None:
        return
    work.use(work.spec.changed(model="independent", distribution="weibull"))
    work.state("shape", shape)
    work.result = result = work.keep("bound", (data, work.spec), lambda: run(data, work.spec))
    analysis = work.analysis(result).under(asked_conditions(result, times=False))
    with answering.show(analysis, w.kept(analysis, answer.opening))[1]:
        navigation.link("Reliability", "More questions")


with navigation.page("Answer", ""):
    sample = navigation.need_data(stories.example_button)
    if not workspace().present_comparison:  # once there is an answer, its headline is the title
        st.title("Answer", anchor=False)
        w.aside(answer.what_was_read(sample))
    if sample.tally.failures:
        compared(comparing.need_comparison("Get the answer"))
    else:
        bounded(sample)
