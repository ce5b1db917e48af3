"""The dashboard's home page."""

import streamlit as st

from bivcore.ui import data_sources, navigation, stories
from bivcore.ui import widgets as w
from bivcore.words import say

with navigation.page("Home", say("How long do they [last|stay event-free], and what makes a difference?")):
    w.paragraph(
        "Two eyes of one patient, two engines on one aircraft, several ways for one part to fail. bivcore "
        "estimates how long each lasts without pretending that they are independent, and it tells you when an "
        "answer should not be trusted."
    )
    w.heading("Use your own data")
    if data_sources.uploader():
        navigation.go("Data")
    w.heading("Or see it work")
    stories.story_cards()
    with st.container(horizontal=True, vertical_alignment="center"):
        navigation.example_button("Posterior", help="Fits one model to 37 real pairs of times to a goal in football.")
        navigation.link("Teaching lab", "Teaching? The lab needs no data.")
        navigation.link("Published examples", "The papers' examples")
