"""The home page's examples, each a click from its answer."""

from typing import NamedTuple

import streamlit as st

from bivcore.answers.conditions import Conditions
from bivcore.reading.catalogue import EXAMPLES, example_source
from bivcore.ui import comparing
from bivcore.ui import widgets as w
from bivcore.ui.workspace import workspace


class Story(NamedTuple):
    question: str
    setting: str
    words: str = "engineering"
    conditions: Conditions = Conditions()
    alike: bool = False


STORIES = {
    "simulated_eyes.csv": Story(
        "Does the treatment work?",
        "One eye of each patient was treated, and the other was not.",
        "clinical",
        alike=True,
    ),
    "simulated_pumps.csv": Story(
        "What is failing in the field?", "Pumps fail in three ways, and many are still running."
    ),
    "simulated_capacitors.csv": Story(
        "How long will it last in use?",
        "Capacitors were tested under heat and voltage, and will run at 60 °C and 25 V.",
        conditions=Conditions(60, at={"volts": 25}),
    ),
}


def _open(name: str) -> None:
    work = workspace()
    work.open(example_source(name))
    work.conditions = STORIES[name].conditions
    work.spec = work.suggestion = work.spec.changed(alike=STORIES[name].alike)


def example_button() -> None:
    """For pages that need a comparison, or an effect, to show anything."""
    if st.button("Run an example", icon=":material/play_arrow:", help=EXAMPLES["simulated_eyes.csv"].about):
        _open("simulated_eyes.csv")
        comparing.compare_then(None)


def story_cards() -> None:
    chosen = None
    for (name, story), column in zip(STORIES.items(), st.columns(len(STORIES), border=True), strict=True):
        with column:
            if st.button(story.question, icon=":material/play_arrow:", width="stretch"):
                chosen = name
            w.paragraph(story.setting)
            w.aside(EXAMPLES[name].about)
    if chosen is not None:
        _open(chosen)
        workspace().words = STORIES[chosen].words
        comparing.compare_then("Answer")
