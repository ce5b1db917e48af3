"""The answer on one screen: what was read, the verdict, a few sentences, the curves and the next step."""

from collections.abc import Sequence

import streamlit as st

from bivcore.answers.clusters import with_frailty
from bivcore.answers.conditions import Conditions, conditions_phrase
from bivcore.answers.groups import grouping_columns
from bivcore.answers.incidence import has_incidence
from bivcore.comparison.findings import Comparison
from bivcore.data.empirical import estimator_of
from bivcore.data.sample import Sample
from bivcore.inference.result import Result
from bivcore.inference.solve import run
from bivcore.level import current_level
from bivcore.plots.effects import group_curves
from bivcore.plots.reliability import reliability_curves, unmodelled_curves
from bivcore.ui import clusters, comparing, incidence, navigation, results, states, stories
from bivcore.ui import widgets as w
from bivcore.ui.condition_inputs import ask_as_it_began, asked_conditions
from bivcore.ui.workspace import workspace
from bivcore.wording import answer, prose, tables
from bivcore.wording.lives import main_targets
from bivcore.words import say

HEIGHT = 310
BESIDE_THE_ANSWER = ("beyond-data", "models-disagree", "modes-independent")  # the other remarks go at the foot


def curves(result: Result, conditions: Conditions, unmodelled: Sequence[str]) -> None:
    """By group, where a covariate makes groups and no conditions were asked for."""
    data, columns = result.problem.data, grouping_columns(result)
    if data.terminal and not columns:
        states.curves(result, conditions, bool(unmodelled), HEIGHT)
        return
    if has_incidence(data) and not data.terminal and workspace().words == "clinical":
        incidence.curves(result, conditions, bool(unmodelled), HEIGHT)
        return
    targets = data.shown_targets if data.scheme in ("series", "single") else main_targets(data)
    if unmodelled:
        w.chart(w.kept(result, unmodelled_curves, targets, HEIGHT), "answer")
        w.aside(prose.UNMODELLED)
        return
    place, at = st.container(), conditions_phrase(result.problem, conditions)
    options = {"": f"Curves{at}"} | {name: f"Curves by {name}" for name in columns}
    asked = any([conditions.at, conditions.use_stress is not None, data.needed])
    grouped = [name for name, each in columns.items() if each.levels and name != data.columns.get("component")]
    column = grouped[0] if grouped and not asked else ""
    if at:
        column = w.choose("Curves", options, column, label_visibility="collapsed")
    with place:
        if column and at:
            w.chart(w.kept(result, group_curves, column, HEIGHT), "answer")
        else:
            w.chart(w.kept(result, reliability_curves, conditions, targets, HEIGHT - 60), "answer")
    moved = ", moved to these conditions by the fitted effects" if at and not column else ""
    w.aside(f"Bands are {current_level().named('intervals')}. Thin steps are the data ({estimator_of(data)}){moved}.")


def body(result: Result, conditions: Conditions, opening: answer.Opening, unmodelled: Sequence[str] = ()) -> None:
    results.verdict_box(opening.verdict, opening.notices)
    left, right = st.columns([6, 5], gap="medium")
    with left:
        results.findings(opening.findings)
        w.notices([notice for notice in opening.notices if notice.code in BESIDE_THE_ANSWER])
    with right, st.container(gap="xxsmall"):
        curves(result, conditions, unmodelled)


def contrast_button(data: Sample) -> bool:
    """Where a column such as the treatment tells a pair's components apart, its effect may be the very question."""
    column, work = data.columns.get("component"), workspace()
    if not column or work.spec.alike or any(each.name == column for each in data.covariates):
        return False
    if pressed := st.button(w.md(f"Measure the effect of {column}"), icon=":material/compare_arrows:"):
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


def compared() -> None:
    comparison = comparing.need_comparison("Get the answer")
    blend, work = comparison.ranking.blend, workspace()
    work.one_model = False  # the pages that this one leads to go on with its numbers
    top, steps = st.container(gap="xsmall"), st.container(horizontal=True, vertical_alignment="center")
    with st.container(horizontal=True, vertical_alignment="center"):
        ask_as_it_began()
        w.aside(prose.averaged_sentence(work.conditions))
    with steps:
        remedies = st.container(horizontal=True, width="content")
        conditional = blend.problem.model.conditional
        label = "Change the conditions" if conditional else say("[Mission times]")
        with st.popover(w.md(label), icon=":material/tune:"):
            conditions = asked_conditions(blend)
        next_steps(comparison)
    opening = work.keep(
        "answer", (comparison, conditions), lambda: answer.opening(comparison.best, conditions, comparison)
    )
    notices = opening.notices
    with remedies:
        pressed = results.remedy_buttons(comparison.best, notices, mend=False) or contrast_button(blend.problem.data)
        results.link_to_misfit(notices)
    with top:
        if pressed:
            comparing.compare_then(None)
        body(comparison.ranking.averaged(conditions), conditions, opening, comparison.unmodelled)
    at = conditions_phrase(blend.problem, conditions)
    asked = bool(conditions.mission_times)  # nothing else on the page answers them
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
    results.remarks(opening.verdict, notices, BESIDE_THE_ANSWER)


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
    spec = work.spec.changed(model="independent", distribution="weibull", fixed={**work.spec.fixed, "shape": shape})
    work.spec = spec.suited_to(data)
    work.result = result = work.keep("bound", (data, work.spec), lambda: run(data, work.spec))
    conditions = asked_conditions(result, times=False)
    body(result, conditions, w.kept(result, answer.opening, conditions))
    navigation.link("Reliability", "More questions")


with navigation.page("Answer"):
    sample = navigation.need_data(stories.example_button)
    w.aside(answer.what_was_read(sample))
    if sample.tally.failures:
        compared()
    else:
        bounded(sample)
