"""Running the comparison of models, and going on with one of them."""

from functools import partial
from typing import Any

import streamlit as st

from bivcore.comparison import findings
from bivcore.inference.spec import Spec
from bivcore.ui import navigation, prior_use, waiting
from bivcore.ui import widgets as w
from bivcore.ui.workspace import Workspace, workspace
from bivcore.wording.models import story_of
from bivcore.wording.stated import require_sound
from bivcore.words import say


def _to_compare(work: Workspace) -> tuple[Any, Spec]:
    return work.sample, work.comparison_spec


def compare_then(destination: str | None) -> None:
    """With no failures there is nothing to compare, and the Answer page gives a bound instead."""
    work = workspace()
    assert work.sample is not None
    with navigation.leading_to(destination, "Change the settings"):
        if work.present_comparison is None and (work.sample.tally.failures or destination != "Answer"):
            require_sound(work.for_comparing, work.sample)
            compare = partial(findings.compare, *_to_compare(work))
            waiting.run("comparison", compare, Workspace.take, _to_compare, destination)


def need_comparison(label: str) -> findings.Comparison:
    comparison = workspace().present_comparison
    if comparison is None and not navigation.need_data().tally.failures:
        st.info(w.md(say("With no [failures], nothing tells the models apart. The data still give a bound on [life].")))
        navigation.link("Answer", "Get the bound")
        st.stop()
    if comparison is None:
        waiting.stop_during("comparison")
        w.paragraph(
            "This tries every model that applies, checks the best against your data, and answers in plain words."
        )
        if st.button(label, type="primary", icon=":material/play_arrow:"):
            compare_then(None)
        st.stop()
    prior_use.in_average(comparison)
    return comparison


def ranked_models(comparison: findings.Comparison) -> None:
    """A button for each, which makes it the present fit."""
    ranking, chosen = comparison.ranking, None
    with st.container(gap="xxsmall"):
        for rank, entry in enumerate(ranking.entries):
            weight = float(ranking.weights[rank])
            with st.container(horizontal=True, vertical_alignment="center"):
                if st.button("Use", key=f"use:{rank}", help="Make this the present fit."):
                    chosen = rank
                share = f"{weight:.0%}" if weight >= 0.01 else "under 1%"
                story = story_of(entry.model.family) + ": " if entry.model.family.mechanisms else ""
                st.progress(min(weight, 1.0), f"**{share}** · {w.md(story + entry.model.title)}")
    if chosen is not None:
        work = workspace()
        work.use(comparison.best_spec(chosen))
        work.one_model, work.epoch = True, work.epoch + 1
        navigation.fit_then("Posterior")
