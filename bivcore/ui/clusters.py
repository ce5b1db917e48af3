"""Clusters on a page: the choice of their model, and each one's frailty."""

import streamlit as st

from bivcore.inference.result import Result
from bivcore.models.families import family_of
from bivcore.models.frailties import CLUSTER_MODELS
from bivcore.plots.clusters import frailty_ranks
from bivcore.ui import widgets as w
from bivcore.ui.workspace import Workspace
from bivcore.wording import clusters

_MEANINGS = {
    "gamma-frailty": "Some clusters are frailer",
    "inverse-gaussian-frailty": "A few are very frail",
    "clayton": "One curve, with linked members",
    "shared-load": "The members share a load",
    "independent": "Clusters do not matter",
}
MODEL_TITLES = {name: f"{_MEANINGS[name]} ({family_of(name).title})" for name in CLUSTER_MODELS}


def choose_model(work: Workspace) -> None:
    name = w.choose("How clusters differ", MODEL_TITLES, work.spec.model, width=400)
    if name != work.spec.model:
        work.choose(model=name)
        st.rerun()


def frailties(result: Result) -> None:
    w.chart(w.kept(result, frailty_ranks), "frailties")
    w.aside(clusters.caption(result))
    w.table(w.kept(result, clusters.table), "frailties")
