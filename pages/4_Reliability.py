"""Curves, lives, and answers to engineers' questions."""

import streamlit as st

from bivcore.answers.bands import identified
from bivcore.answers.clusters import with_frailty
from bivcore.answers.conditions import Conditions, conditions_phrase
from bivcore.answers.incidence import has_incidence
from bivcore.data.empirical import estimator_of
from bivcore.level import current_level
from bivcore.plots import effects
from bivcore.plots import reliability as plots
from bivcore.ui import clusters, incidence, navigation, question_forms, shown, states
from bivcore.ui import widgets as w
from bivcore.ui.condition_inputs import asked_conditions
from bivcore.ui.workspace import workspace
from bivcore.wording import prose, tables
from bivcore.words import say

LIVES, STRESS = say("[MTTF and B-lives|Mean and percentiles]"), say("[Life] and stress")
FORECAST, REMOVAL = say("[Failures] to come"), say("[Design out|Eliminate] a [mode]")
REMARKS_ON_LIVES = ("beyond-data", "infinite-mean", "modes-independent", "terminal-event")
VIEWS_OF_TIMES = ("Curves", "States", "Incidence", "Hazards", "Joint survival")


def life_and_stress(answers: shown.Answers, conditions: Conditions, known: list[str]) -> None:
    result = answers.result
    data, at = result.problem.data, conditions_phrase(result.problem, conditions)
    stresses = {name: name for name in effects.stresses_of(result)}
    with st.container(horizontal=True):
        labels = {target: data.label(target) for target in known}
        target = w.choose(say("[Life of|Time to]"), labels, "series", width=300) if known[1:] else known[0]
        percent = w.quantity(say("[B-life (% failed)|Percentile (%)]"), 10, width=220)
        first = w.choose("Against", stresses, "", width=200) if len(stresses) > 1 else stresses.popitem()[0]
        stresses.pop(first, None)
        second = w.choose("And", stresses, "", width=200) if len(stresses) > 1 else next(iter(stresses), None)
    cells = st.columns(2 if second else 1, gap="large")
    with cells[0]:
        w.chart(w.kept(result, effects.life_stress, conditions, target, percent, first), "life_stress")
    if second and data.tally.failures:
        with cells[1]:
            figure = w.kept(result, effects.life_over_stresses, conditions, target, percent, first, second)
            w.chart(figure, "life_over_stresses")
    if data.covariates:
        w.aside(f"Whatever is not on an axis stays{at}.")
    w.paragraph(w.kept(answers.within, prose.exponent_sentence))
    if result.problem.model.law is not None:
        w.aside(
            say("How many times as fast [life is used up|the event comes]")
            + f" at each tested {data.stress_name} as{at}:"
        )
        w.table(w.kept(answers.within, tables.acceleration, conditions), "acceleration")
    if not answers.comparison and len(scales := w.kept(result, tables.scales, conditions)):
        w.aside(f"Each cause's scale and rate{at}:")
        w.table(scales, "rates", brief=True)


with navigation.page("Reliability"):
    answers = shown.need_answers()
    result = answers.result
    verdict, data = st.container(), result.problem.data
    estimated = bool(data.tally.failures) or result.bayesian
    offered = {
        "Curves": True,
        "States": data.shows.survivor and has_incidence(data),
        "Incidence": has_incidence(data),
        LIVES: True,
        "Clusters": with_frailty(result) is not None,
        STRESS: bool(effects.stresses_of(result)),
        "Hazards": estimated,
        "Joint survival": estimated and "parallel" in data.shown_targets and identified(result, "x"),
        "Questions": True,
        FORECAST: estimated and data.tally.censored > 0,
        REMOVAL: estimated and data.shows.only_the_first and len(data.names) > 1,
    }
    with st.container(horizontal=True, vertical_alignment="center"):
        view = w.view("Reliability", [name for name, applies in offered.items() if applies])
        targets = data.shown_targets
        if (
            targets != data.all_targets
            and not data.layout.targets.what_ifs
            and st.toggle(w.md(say("[Parallel system|Second event] too")), key="parallel too")
        ):
            targets = data.all_targets
    # Only the inputs that bear on the view are shown. A forecast takes each unit under its own conditions.
    conditions = workspace().conditions_for(result)
    if view not in (FORECAST, "Clusters"):
        conditions = asked_conditions(result, times=view in VIEWS_OF_TIMES)
    at = conditions_phrase(result.problem, conditions)
    with verdict:
        answers.judge(conditions)

    if view == "Curves" and answers.comparison and answers.comparison.unmodelled:
        w.chart(w.kept(result, plots.unmodelled_curves, targets), "reliability")
        w.aside(prose.UNMODELLED)
        w.table(answers.reliability(conditions, targets), "reliability")
    elif view == "Curves":
        w.chart(w.kept(result, plots.reliability_curves, conditions, targets), "reliability")
        moved = ", moved to these conditions by the fitted effects" if result.problem.model.conditional else ""
        w.aside(
            say(
                "[Reliability]{at}, with {bands}. Thin steps are the data ({steps}){moved}. "
                "Click the legend to hide a curve.",
                at=at,
                bands=current_level().named("bands"),
                steps=estimator_of(result.problem.data),
                moved=moved,
            )
        )
        w.table(answers.reliability(conditions, targets), "reliability")
    elif view == "States":
        states.curves(result, conditions, bool(answers.comparison and answers.comparison.unmodelled))
    elif view == "Incidence":
        unmodelled = bool(answers.comparison and answers.comparison.unmodelled)
        incidence.curves(result, conditions, unmodelled)
        incidence.table(result, conditions, unmodelled)
    elif view == "Clusters":
        clusters.frailties(result)
    elif view == "Hazards":
        w.chart(w.kept(result, plots.hazard_curves, conditions, targets), "hazards")
        w.aside(
            say(
                "The [rate of failure|event rate] among those still [working|event-free]{at}, with {bands}.",
                at=at,
                bands=current_level().named("bands"),
            )
        )
    elif view == LIVES:
        percents = w.number_list(
            say("[B-lives to give (% failed)|Percentiles to give (%)]"), (1, 10, 50), width=320, persist_state="session"
        )[:6]
        lead = say("[Lives]{at}: on average, and until each share has [failed|had the event].", at=at)
        w.aside(lead + " Estimates are posterior medians." if result.bayesian else lead)
        w.table(answers.lives(conditions, percents, targets), "lives")
        w.notices([n for n in answers.warnings(conditions) if n.code in REMARKS_ON_LIVES])
    elif view == STRESS:
        life_and_stress(answers, conditions, [target for target in targets if identified(result, target)] or ["series"])
    elif view == "Joint survival":
        w.chart(w.kept(result, plots.joint_surface, conditions), "joint_survival")
        w.aside(
            say("The chance that each [component] [outlasts|is event-free at] the time on its own axis{at}.", at=at)
        )
    elif view == FORECAST:
        question_forms.failures_to_come(result)
    elif view == REMOVAL:
        question_forms.designing_out(result, conditions)
    else:
        question_forms.ask(result, conditions, targets)
