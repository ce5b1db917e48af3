"""The source papers' examples, computed live beside their printed values."""

from functools import partial

import streamlit as st

from bivcore.answers.conditions import Conditions
from bivcore.checks.verdict import warnings_of
from bivcore.published import PAPERS, reproduce
from bivcore.ui import navigation, waiting
from bivcore.ui import widgets as w
from bivcore.ui.workspace import workspace
from bivcore.wording import prose, tables

with navigation.page("Published examples"):
    w.aside("Each paper's worked example is computed afresh, and set beside the figures that it prints.")
    names = {paper.title: name for name, paper in PAPERS.items()}
    name = names[w.view("Paper", list(names))]
    paper, slot = PAPERS[name], f"published:{name}"
    w.paragraph(f"{paper.citation}.")
    if slot not in workspace().finished:
        if waiting.cancelled() and not st.button("Compute it now", type="primary"):
            st.stop()
        waiting.run(
            "example", partial(reproduce, name), lambda work, found: work.finished.update({slot: found}), lambda _: slot
        )
        st.rerun()
    lines, result = workspace().finished[slot]
    w.aside(result.problem.data.sentence() + " " + prose.model_and_method(result.problem))
    if st.button("Open this analysis", help="It replaces the data and the fit that you have now."):
        workspace().adopt(result, Conditions())
        navigation.go("Posterior")
    w.notices(warnings_of(result))
    w.table(tables.published(lines), name)
    if result.bayesian:
        w.table(tables.priors(result.problem), "priors")
