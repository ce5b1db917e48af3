"""Fit every model, rank them, and answer in sentences."""

from functools import partial

import streamlit as st

from bivcore.comparison import findings
from bivcore.data.sample import TARGETS
from bivcore.plots.reliability import models_overlaid
from bivcore.ui import navigation
from bivcore.ui import widgets as w
from bivcore.ui.condition_inputs import outlook_inputs
from bivcore.ui.workspace import workspace
from bivcore.wording import prose, tables

with navigation.page("Compare models"):
    work, data = workspace(), navigation.need_data()
    spec = findings.comparison_spec(work.spec)
    comparison = work.comparison_for(data, spec)
    if comparison is None:
        st.markdown(
            "Are the components dependent, and how? This fits every model that applies, under the default priors."
        )
        if not st.button("Compare all models", type="primary"):
            st.stop()
        with w.working() as progress:
            work.comparison = findings.compare(data, spec, progress)
        st.rerun()

    ranking = comparison.ranking
    best = ranking.entries[0]
    outlook = outlook_inputs(best.result)
    for finding in work.keep("answers", (ranking, outlook), partial(comparison.answers, outlook)):
        st.markdown(f"**{w.md(finding.question)}**  \n{w.md(finding.words)}")
    w.notices(comparison.warnings(outlook))

    st.subheader("The ranking", anchor=False)
    st.caption(
        "The LOO score says how well a model predicts a unit that it has not seen; higher is better. A model less than "
        "about 4, or two standard errors, behind is as good. Lower AICc and BIC are better. "
        "Bayes factors are against the first row."
    )
    w.table(tables.ranking(ranking), "ranking")
    if st.button(w.md(f"Go on with {best.model.title}")):
        work.spec, work.epoch = work.spec.changed(model=best.model.name, clock=best.model.clock), work.epoch + 1
        navigation.fit_then("Posterior")
    if ranking.left_out:
        with st.expander(f"Why {len(ranking.left_out)} models are not ranked"):
            w.say("\n".join(prose.left_out_sentences(ranking)))
    targets = {target: data.label(target) for target in (TARGETS if data.scheme == "paired" else data.targets)}
    target = w.choose("Reliability under each model", targets, "parallel", width=320)
    w.chart(
        work.keep("overlay", (ranking, outlook, target), lambda: models_overlaid(ranking, outlook, target)), "models"
    )
