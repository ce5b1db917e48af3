"""The answer on one screen, with its tables and its models folded away beneath."""

from dataclasses import replace

import streamlit as st

from bivcore.answers.clusters import with_frailty
from bivcore.answers.conditions import Conditions, conditions_phrase
from bivcore.checks.verdict import requested_warnings
from bivcore.comparison.findings import Comparison
from bivcore.data.sample import Sample
from bivcore.inference.solve import run
from bivcore.ui import answering, clusters, comparing, incidence, navigation, results, stories
from bivcore.ui import widgets as w
from bivcore.ui.condition_inputs import ask_as_it_began, asked_conditions
from bivcore.ui.workspace import workspace
from bivcore.wording import answer, prose, tables
from bivcore.wording.headline import LIFE, subjects, usual_subject
from bivcore.words import say


def contrast_button(data: Sample) -> bool:
    """Where a column such as the treatment tells a pair's components apart, it can be given a ratio of lives."""
    column, work = data.columns.get("component"), workspace()
    if not column or work.spec.alike or any(each.name == column for each in data.covariates):
        return False
    if pressed := st.button(w.md(f"Measure the effect of {column}"), icon=":material/compare_arrows:", type="tertiary"):
        work.add_covariate(column)
        if work.sample is None:
            navigation.go("Data")
        work.choose(alike=True)
    return pressed


def next_steps(comparison: Comparison) -> None:
    if comparison.best.problem.model.conditional:
        navigation.link("Effects", "The effects in full")
    elif comparison.ranking.data.spare:
        navigation.link("Data", "Use more columns")
    navigation.link("Reliability", "More questions")
    navigation.link("Compare models", "The evidence")
    navigation.link("Report and save", "Get the report")


def what_is_asked(comparison: Comparison) -> tuple[Conditions, str | None]:
    """The conditions, and the covariate that the headline is to be about; None leaves that to the data."""
    blend = comparison.ranking.blend
    label = "Change the conditions" if blend.problem.model.conditional else say("[Mission times]")
    with st.popover(w.md(label), icon=":material/tune:"):
        conditions = asked_conditions(blend)
        ask_as_it_began()
    conditions = replace(conditions, as_it_began=workspace().conditions.as_it_began)
    if not (names := subjects(blend.problem.data)):
        return conditions, None
    options = {name: f"By {name}" for name in names} | {LIFE: say("How long they [last|stay event-free]")}
    usual = usual_subject(blend, conditions, comparison)
    chosen = w.choose("Lead with", options, usual, f"lead:{usual}", label_visibility="collapsed", width=220)
    return conditions, None if chosen == usual else chosen


def details(comparison: Comparison, conditions: Conditions) -> None:
    blend, work = comparison.ranking.blend, workspace()
    at = conditions_phrase(blend.problem, conditions)
    asked = bool(conditions.mission_times)  # the headline gives only the last of them
    key = "answer tables, asked for" if asked else "answer tables"
    box = st.expander(w.md(say("[Lives|Percentiles] and [reliability]{at}", at=at)), asked, key=key, on_change="rerun")
    if box.open:
        with box:
            lives, reliability = work.keep(
                "answer tables", (comparison, conditions), lambda: tables.averaged(comparison, conditions)
            )
            w.table(reliability, "reliability")
            incidence.table(comparison.ranking.averaged(conditions), conditions, bool(comparison.unmodelled))
            w.table(lives, "lives")
    if with_frailty(blend) is not None:
        box = st.expander("Which clusters are frailest", key="answer clusters", on_change="rerun")
        if box.open:
            with box:
                clusters.frailties(blend)
    with st.expander("The models that this is averaged over"):
        comparing.ranked_models(comparison)


def compared(comparison: Comparison) -> None:
    work = workspace()
    work.one_model = False  # the pages that this one leads to go on with its numbers
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(w.md(answer.what_was_read(comparison.ranking.data)), width="stretch")
        conditions, about = what_is_asked(comparison)
    opening = work.keep(
        "answer",
        (comparison, conditions, about, *requested_warnings(comparison.ranking.averaged(conditions))),
        lambda: answer.opening(comparison.best, conditions, comparison, about),
    )
    averaged, basis = comparison.ranking.averaged(conditions), prose.averaged_sentence(conditions)
    remedies, steps = answering.show(averaged, conditions, opening, comparison.unmodelled, basis)
    with steps:
        next_steps(comparison)
        pressed = contrast_button(comparison.ranking.data)
    with steps if opening.verdict.level == "good" else remedies:
        pressed |= results.remedy_buttons(comparison.best, opening.notices, mend=False)
        results.link_to_misfit(opening.notices)
    if pressed:
        with remedies:
            comparing.compare_then(None)
    details(comparison, conditions)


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
    conditions = asked_conditions(result, times=False)
    with answering.show(result, conditions, w.kept(result, answer.opening, conditions))[1]:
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
