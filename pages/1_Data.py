"""Load data, say how to read them, and take a first look."""

import streamlit as st

from bivcore.ui import columns, data_sources, navigation, reading
from bivcore.ui import widgets as w
from bivcore.ui.overview import overview
from bivcore.ui.workspace import workspace

with navigation.page("Data"):
    work = workspace()
    data_sources.choose_source()
    if work.source is not None:
        reading.refusal(work)
        if work.sample is not None:
            reading.restatement(work)
            with st.container(horizontal=True, vertical_alignment="center"):
                pressed = st.button("Fit", type="primary", icon=":material/play_arrow:")
                navigation.link("Model and priors", w.md(f"Model: {work.spec.model_for(work.sample).title}. Change it"))
            if pressed:
                navigation.fit_then("Posterior")
        columns.first_rows(work)
        reading.units(work)
        reading.settings(work)
    if work.sample is not None:
        overview(work.sample)
