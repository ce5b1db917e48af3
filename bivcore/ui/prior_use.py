"""The line above a page's results that says which of the user's priors they used, and why not the others."""

import streamlit as st

from bivcore.comparison.findings import Comparison
from bivcore.ui import widgets as w
from bivcore.ui.workspace import workspace
from bivcore.wording.stated import use_in_average, use_in_fit
from bivcore.words import joined


def _show(used: str, unused: list[str]) -> None:
    if used:
        w.aside(used)
    if unused:
        st.info(w.md(joined("\n", unused)), icon=":material/info:")


def in_fit() -> None:
    """A fit that is out of date says that instead."""
    work = workspace()
    if work.sample is not None and not work.stale:
        _show(*use_in_fit(work.spec, work.stated, work.set_aside, work.sample))


def in_average(comparison: Comparison) -> None:
    work = workspace()
    if comparison is work.present_comparison:
        offered = work.for_comparing
        aside = [each for each in work.set_aside if each.prior not in offered]
        _show(*use_in_average(comparison.ranking, offered, aside, comparison.ranking.data))
