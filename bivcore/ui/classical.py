"""The part of the Effects page that papers report."""

import streamlit as st

from bivcore.answers.classical import applies
from bivcore.inference.result import Result
from bivcore.plots.classical import at_risk_curves
from bivcore.ui import widgets as w
from bivcore.ui.workspace import workspace
from bivcore.wording import classical


def as_papers_report_it(result: Result, column: str) -> None:
    """Open unasked in clinical words, whose readers look for it."""
    data, words = result.problem.data, workspace().words
    if not data.covariates:
        return
    label = f"{classical.TITLE}: Kaplan–Meier, log-rank and Cox"
    box = st.expander(label, words == "clinical", key=f"as papers report it:{words}", on_change="rerun")
    if not box.open:
        return
    with box:
        if applies(data):
            w.chart(w.kept(result, at_risk_curves, column), "kaplan_meier")
            w.aside(classical.curves_caption(data))
            w.heading(classical.COX)
            w.table(w.kept(result, classical.hazard_ratio_table), "cox")
            w.heading(classical.LOG_RANK)
            w.table(w.kept(result, classical.log_rank_table), "log_rank")
        w.aside(classical.note(result))
