"""Cumulative incidence on a page."""

import streamlit as st

from bivcore.answers.conditions import Conditions, conditions_phrase
from bivcore.answers.groups import grouping_columns
from bivcore.inference.result import Result
from bivcore.plots.incidence import group_incidence, stacked_incidence
from bivcore.ui import widgets as w
from bivcore.wording import incidence

HEIGHT = 400


def curves(result: Result, conditions: Conditions, unmodelled: bool) -> None:
    """By group, where a covariate makes groups and no conditions were asked for."""
    columns, place, column = grouping_columns(result), st.container(), ""
    if columns:
        options = {"": f"Curves{conditions_phrase(result.problem, conditions)}"}
        options |= {name: f"Curves by {name}" for name in columns}
        asked = conditions.at or conditions.use_stress is not None
        first = next((name for name, each in columns.items() if each.levels and not asked), "")
        column = w.choose("Curves", options, first, "incidence by", label_visibility="collapsed", width=360)
    with place:
        if column:
            w.chart(w.kept(result, group_incidence, column), "incidence")
        else:
            w.chart(w.kept(result, stacked_incidence, conditions, unmodelled, HEIGHT), "incidence")
    w.aside(incidence.BY_GROUP if column else incidence.caption(result, conditions, unmodelled))


def table(result: Result, conditions: Conditions, unmodelled: bool) -> None:
    if len(found := w.kept(result, incidence.table, conditions, unmodelled)):
        w.aside(incidence.TITLE + conditions_phrase(result.problem, conditions) + ":")
        w.table(found, "incidence")
