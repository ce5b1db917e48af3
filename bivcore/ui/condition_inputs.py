"""Asking for the conditions that answers are given at: the use stress, the covariates and the mission times."""

from dataclasses import replace

import streamlit as st

from bivcore.answers.conditions import Conditions, regressors_at, usual_values
from bivcore.answers.predict import with_telling_times
from bivcore.data.covariates import Covariate
from bivcore.data.sample import Sample
from bivcore.inference.result import Result
from bivcore.numerics import as_typed
from bivcore.ui import widgets as w
from bivcore.ui.workspace import workspace
from bivcore.wording.tables import in_unit
from bivcore.words import say

MOST_IN_VIEW = 4  # covariates; more are folded away
_AS_IT_BEGAN = say(
    "Switch this on only if you know that [the same mechanism goes on|the risk keeps its course] after the data end. "
    "Answers beyond the data then rest on that knowledge."
)


def _value(covariate: Covariate, data: Sample, value: float | str | None) -> float | str | None:
    """None stands for the usual value."""
    usual = workspace().keep(f"usual:{covariate.name}", data, lambda: usual_values(covariate, data))
    own = "Each its own" if len(usual) > 1 else covariate.shown(usual[0])
    if not covariate.levels:
        number = None if value is None else float(value)
        return w.optional(covariate.name, number, key=f"at:{covariate.name}", placeholder=own, width=150)
    levels: dict[float | str | None, str] = {None: own} if len(usual) > 1 else {}
    levels |= {None if len(usual) == 1 and level == own else level: level for level in covariate.levels}
    return w.choose(covariate.name, levels, value if value in levels else None, f"at:{covariate.name}", width=170)


def mission_times(result: Result, conditions: Conditions) -> Conditions:
    """The conditions with the times that are typed in, which then hold on every page."""
    work = workspace()
    with w.refusals():
        hint = ", ".join(as_typed(time) for time in w.kept(result, _usual_times, replace(conditions, mission_times=())))
        label = in_unit(result.problem.data, say("[Mission times]"))
        typed = w.number_list(label, conditions.mission_times, placeholder=hint, width=260)
        conditions = replace(conditions, mission_times=typed)
        work.conditions = replace(work.conditions, mission_times=typed)
    return conditions


def asked_conditions(result: Result, times: bool = True) -> Conditions:
    """A refused entry is shown, and the last good one stays in force."""
    work, problem = workspace(), result.problem
    conditions, data, law = work.conditions_for(result), problem.data, problem.model.law
    row = st.container(horizontal=True, vertical_alignment="bottom")
    if law is not None:
        with w.refusals(), row:
            label = "Use stress" if data.stress_name.lower() == "stress" else f"Use stress ({data.stress_name})"
            stress = w.optional(label, conditions.use_stress, placeholder=as_typed(law.reference), width=180)
            law.regressor(law.reference if stress is None else stress)
            conditions = replace(conditions, use_stress=stress)
    many = len(data.covariates) > MOST_IN_VIEW
    with w.refusals(), st.expander("The covariates' values").container(horizontal=True) if many else row:
        values = {each.name: _value(each, data, conditions.at.get(each.name)) for each in data.covariates}
        asked = replace(conditions, at={name: value for name, value in values.items() if value is not None})
        regressors_at(problem, asked)
        conditions = asked
    if times:
        with row:
            conditions = mission_times(result, conditions)
    work.conditions = replace(conditions, truth=work.conditions.truth)
    return conditions


def ask_as_it_began() -> None:
    work = workspace()
    chosen = w.switch("The curve goes on as it began", work.conditions.as_it_began, help=_AS_IT_BEGAN)
    work.conditions = replace(work.conditions, as_it_began=chosen)


def _usual_times(result: Result, conditions: Conditions) -> tuple[float, ...]:
    return with_telling_times(result, conditions).times(result.problem.data)
