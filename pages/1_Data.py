"""Load data, say how to read them, and take a first look."""

import streamlit as st

from bivcore.ui import columns, comparing, data_sources, navigation, reading
from bivcore.ui import widgets as w
from bivcore.ui.overview import overview
from bivcore.ui.workspace import workspace
from bivcore.words import say

with navigation.page("Data"):
    work = workspace()
    data_sources.choose_source()
    if work.priors_left_behind:
        st.info("The priors that you gave were for the last file, and are not used for this one.")
    reading.refusal(work)
    if work.source is None:
        w.aside(
            say(
                "A file needs a row for each [unit], with its time and whether [it failed or was still running|the "
                "event occurred]. Pairs, [failure modes], groups and dates are recognised too, and you are asked "
                "about anything unclear."
            )
        )
    else:
        if work.sample is not None:
            reading.restatement(work)
            with st.container(horizontal=True, vertical_alignment="center"):
                asked = st.button("Get the answer", type="primary", icon=":material/lightbulb:")
                pressed = st.button("Fit", icon=":material/play_arrow:", help="Fits just the one model.")
                navigation.link("Model and priors", "Model: " + work.spec.model_for(work.sample).title + ". Change it")
            if asked:
                comparing.compare_then("Answer")
            if pressed:
                navigation.fit_then("Posterior")
        columns.first_rows(work)
        reading.units(work)
        reading.settings(work)
    if work.sample is not None:
        overview(work.sample)
