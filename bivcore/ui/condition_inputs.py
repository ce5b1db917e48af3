"""Asking for the use stress and the mission times."""

from dataclasses import replace

import streamlit as st

from bivcore.answers.outlook import Outlook
from bivcore.checks.verdict import outlook_warnings
from bivcore.inference.result import Result
from bivcore.ui import widgets as w
from bivcore.ui.workspace import workspace


def outlook_inputs(result: Result) -> Outlook:
    """A refused entry is shown, and the last good one stays in force."""
    work = workspace()
    outlook, data, law = work.outlook, result.problem.data, result.problem.model.law
    row = st.container(horizontal=True)
    if law is not None:
        with w.refusals(), row:
            label = "Use stress" + f" ({data.stress_name})" * (data.stress_name.lower() != "stress")
            stress = w.optional(label, outlook.use_stress, placeholder=f"{law.reference:g}", width=220)
            law.load(law.reference if stress is None else stress)
            outlook = replace(outlook, use_stress=stress)
    with w.refusals(), row:
        hint = ", ".join(f"{time:g}" for time in w.kept(result, _usual_times))
        label = "Mission times" + f" ({data.unit})" * bool(data.unit)
        outlook = replace(
            outlook, mission_times=w.number_list(label, outlook.mission_times, placeholder=hint, width=320)
        )
    w.notices(list(outlook_warnings(result, work.outlook_for(result) if law is None else outlook)))
    work.outlook = outlook
    return work.outlook_for(result)


def _usual_times(result: Result) -> tuple[float, ...]:
    return Outlook().times(result.problem.data)
