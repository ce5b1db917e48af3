"""The part of the Effects page that shows differences, and how they change."""

import streamlit as st

from bivcore.answers.compared import curved_covariates
from bivcore.plots import contrasts as plots
from bivcore.ui import widgets as w
from bivcore.ui.condition_inputs import mission_times
from bivcore.ui.shown import Answers
from bivcore.ui.workspace import workspace
from bivcore.wording import contrasts


def differences(answers: Answers, column: str) -> None:
    """`column` is the one that the curves are grouped by; a stress has no differences."""
    data = answers.result.problem.data
    names = [each.name for each in data.covariates]
    if not names or not data.tally.failures:
        return
    w.heading("How much difference, and when")
    name, targets = column if column in names else names[0], data.layout.targets.compared
    with st.container(horizontal=True):
        target = targets[0]
        if len(targets) > 1:
            target = w.choose("Difference for", {each: data.label(each) for each in targets}, target, width=260)
        conditions = mission_times(answers.result, workspace().conditions_for(answers.result))
    result = answers.comparison.ranking.for_contrasts(conditions) if answers.comparison else answers.result
    bends = name in curved_covariates(answers.within)
    places = st.columns(2, gap="large") if bends else [st.container()]
    with places[0]:
        w.chart(w.kept(result, plots.difference_over_time, conditions, name, target), "difference")
        w.aside(contrasts.OVER_TIME)
    if bends:
        with places[1]:
            w.chart(w.kept(result, plots.curved_effect, conditions, name, target), "curved_effect")
            w.aside(contrasts.ALONG_CURVE)
    w.table(w.kept(result, contrasts.table, conditions), "differences")
    w.aside(contrasts.BASIS)
