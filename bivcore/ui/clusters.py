"""The choice of a model for clusters."""

import streamlit as st

from bivcore.models.distributions.choice import choice_of
from bivcore.models.families import cluster_models, family_of
from bivcore.ui import widgets as w
from bivcore.ui.workspace import Workspace


def model_titles() -> dict[str, str]:
    def title(name: str) -> str:
        family = family_of(name)
        return f"{family.dependence.cluster_gist if family.dependence else 'Clusters do not matter'} ({family.title})"

    return {name: title(name) for name in cluster_models()}


def choose_model(work: Workspace) -> None:
    cured = choice_of(work.spec.distribution).of(1).feature == "cure"
    titles = {name: title for name, title in model_titles().items() if cured or not family_of(name).spares_the_cured}
    name = w.choose("How clusters differ", titles, work.spec.model, width=400)
    if name != work.spec.model:
        work.choose(model=name)
        st.rerun()
