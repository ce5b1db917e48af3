"""The dashboard's home page."""

import streamlit as st

from bivcore.ui import data_sources, navigation

with navigation.page("Home", "When two lifetimes depend on each other"):
    st.markdown(
        "Two engines on one aircraft, two eyes of one patient, two ways for one part to fail. "
        "**bivcore** estimates how long each lasts and how long the pair does, without pretending that they are "
        "independent, and it tells you when an answer should not be trusted."
    )
    example, own = st.columns(2, border=True)
    with example:
        st.subheader("See it work", anchor=False)
        st.markdown("Fit 37 pairs of times to a goal in football matches, and go straight to the results.")
        navigation.example_button("Posterior", type="primary")
    with own:
        st.subheader("Use your own data", anchor=False)
        if data_sources.uploader():
            navigation.go("Data")
    steps = {
        "Data": "Load a file as it is. Units still running, rounded times and accelerated tests are all welcome.",
        "Model and priors": "Keep the suggested model, or choose a common shock, load sharing or both.",
        "Reliability": "Read curves, MTTF and B10 lives, each with its uncertainty.",
        "Compare models": "Learn in plain words whether the two are dependent, and how.",
    }
    for (name, words), column in zip(steps.items(), st.columns(len(steps)), strict=True):
        with column:
            navigation.link(name)
            st.caption(words)
    navigation.link("Teaching lab", "Teaching? The lab needs no data.")
