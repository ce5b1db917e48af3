"""Curves, lives, and answers to engineers' questions."""

import streamlit as st

from bivcore.answers.bands import identified
from bivcore.answers.outlook import conditions_phrase
from bivcore.data.sample import TARGETS
from bivcore.plots import reliability as plots
from bivcore.ui import navigation, question_forms
from bivcore.ui import widgets as w
from bivcore.ui.condition_inputs import outlook_inputs
from bivcore.wording import prose, tables

with navigation.page("Reliability"):
    result, _ = navigation.need_fit()
    outlook = outlook_inputs(result)
    data, stressed = result.problem.data, result.problem.model.law is not None
    at = conditions_phrase(result.problem, outlook)
    known = [target for target in TARGETS if identified(result, target)]
    views = [
        "Curves",
        "MTTF and B-lives",
        *["Life and stress"] * stressed,
        "Hazards",
        *["Joint survival"] * ("x" in known),
    ]
    view = w.view("Reliability", [*views, "Questions"])

    if view in ("Curves", "Hazards"):
        if view == "Curves":
            w.chart(w.kept(result, plots.reliability_curves, outlook), "reliability")
            moved = ", moved to this stress by the fitted law" * stressed
            w.aside(
                f"Reliability{at}, with 95% bands. Thin steps are the data (Kaplan–Meier){moved}. "
                "Click the legend to hide a curve."
            )
            w.table(w.kept(result, tables.reliability, outlook), "reliability")
        else:
            w.chart(w.kept(result, plots.hazard_curves, outlook), "hazards")
            w.aside(f"How fast those still working fail{at}, with 95% bands.")
    elif view == "MTTF and B-lives":
        percents = w.number_list("B-lives to give (% failed)", (1, 10, 50), width=320, persist_state="session")[:6]
        w.aside(f"Lives{at}." + " Estimates are posterior medians." * result.bayesian)
        w.table(w.kept(result, tables.lives, outlook, percents), "lives")
    elif view == "Life and stress":
        with st.container(horizontal=True):
            target = w.choose("Life of", {t: data.label(t) for t in known}, "series", width=300)
            percent = w.quantity("B-life (% failed)", 10, width=160)
        w.chart(w.kept(result, plots.life_stress, outlook, target, percent), "life_stress")
        w.say(w.kept(result, prose.exponent_sentence))
        w.aside(f"How many times faster life is used up at each tested stress than{at}:")
        w.table(w.kept(result, tables.acceleration, outlook), "acceleration")
        w.aside(f"Rates and characteristic lives{at}:")
        w.table(w.kept(result, tables.scales, outlook), "rates")
    elif view == "Joint survival":
        w.chart(w.kept(result, plots.joint_surface, outlook), "joint_survival")
        w.aside(f"The chance that each component outlasts the time on its own axis{at}.")
    else:
        question_forms.ask(result, outlook)
