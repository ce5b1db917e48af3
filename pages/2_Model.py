"""Choose a model, priors and a method, and fit."""

import streamlit as st

from bivcore.errors import InputError
from bivcore.inference.solve import why_not_method
from bivcore.ui import curve_choice, model_choice, modelling, navigation
from bivcore.ui import widgets as w
from bivcore.ui.priors import prior_editor
from bivcore.ui.workspace import workspace
from bivcore.wording import prose
from bivcore.words import say

with navigation.page("Model and priors"):
    work, data = workspace(), navigation.need_data()
    action = st.container(horizontal=True, vertical_alignment="center")
    if len(data.names) > 1:
        w.heading("How do they depend on each other?")
        model_choice.model_cards(work, data)
        model_choice.guidance(work, data)
    w.heading(say("How does the risk change with [age|time]?"))
    curves = curve_choice.curve_cards(work, data)
    # A refusal here ends the page, or Fit would run the last settings and not those on show.
    with st.container(horizontal=True):
        work.use(modelling.distribution_and_stress(work.spec, data, curves))
        if data.layout.name == "clusters":
            model_choice.cluster_model(work)
        else:
            model_choice.added_frailty(work, data)
    priors, method = st.container(), st.expander("Method and sampler settings", work.spec.method != "auto")
    bottom = st.container()
    with method, w.refusals():
        work.spec = modelling.method_settings(work.spec)
    with priors, w.refusals():
        st.subheader("Priors", anchor=False)
        if work.spec.method == "mle":
            st.caption("Maximum likelihood uses only the values that are known exactly.")
        else:
            w.aside("The defaults are weak, and scaled to your data. Change one only if you know something more.")
        prior_editor(work, data)
    with action, w.refusals():
        if reason := why_not_method(work.problem(), work.spec.method):
            raise InputError(reason)
        with method:
            modelling.method_limits(work)
        for place, key in ((action, "fit above"), (bottom, "fit below")):
            with place:
                if st.button("Fit", type="primary", icon=":material/play_arrow:", key=key):
                    work.one_model = True
                    navigation.fit_then("Posterior")
        w.aside(prose.model_and_method(work.problem()))
