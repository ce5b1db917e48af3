"""Choosing the lifetime's curve: by its picture and story first, and then among the distributions that tell it."""

from typing import NamedTuple

import streamlit as st

from bivcore.data.sample import Sample
from bivcore.models.distributions import DISTRIBUTIONS
from bivcore.models.distributions.choice import SEPARATE, choice_of
from bivcore.plots.diagram import curve_picture
from bivcore.ui import widgets as w
from bivcore.ui.model_choice import card_button, not_offered, why_not
from bivcore.ui.workspace import Workspace
from bivcore.words import say


class Story(NamedTuple):
    title: str
    meaning: str
    curves: tuple[str, ...]  # the usual one first


STORIES = (
    Story(
        "A steady trend",
        say("The risk keeps rising, keeps falling or stays level."),
        ("weibull", "exponential", "gompertz", "threshold-weibull"),
    ),
    Story("Rises, then falls", say("Those that get past a peak do better."), ("lognormal", "loglogistic", "gengamma")),
    Story(
        say("[Some never fail|Some are cured]"),
        "The curve levels off above zero.",
        ("cured-weibull", "cured-lognormal", "cured-loglogistic"),
    ),
    Story("Two populations", say("A [weak batch fails|high-risk group has the event] early."), ("mixture",)),
    Story("A bathtub", say("Early [failures], a lull, and then [wear-out|a rise]."), ("bathtub",)),
    Story("Any course", "The data draw the curve.", ("flexible", "flexible-gentle", "flexible-sharp")),
)
_ALL_FAILED = say("Every [unit] here [failed|had the event], so the data show none that never would.")


def story_of(name: str) -> Story:
    """A distribution that no story lists goes with the first."""
    return next((story for story in STORIES if name in story.curves), STORIES[0])


def curve_cards(work: Workspace, data: Sample) -> list[str]:
    """Gives the distributions to choose among. Where each cause has a curve of its own, that is all, with no cards."""
    model, choice = work.spec.model, choice_of(work.spec.distribution)
    reasons = work.keep("why not curves", (data, model), lambda: {n: why_not(model, n, data) for n in DISTRIBUTIONS})
    if not data.tally.censored:
        cured = (name for name, each in DISTRIBUTIONS.items() if each.feature == "cure")
        reasons = reasons | {name: reasons[name] or _ALL_FAILED for name in cured}
    used = [each.name for each in choice.distributions]
    allowed = [name for name in DISTRIBUTIONS if not reasons[name] or name in used]
    if used[1:]:
        return allowed
    present = story_of(used[0])
    offered = {story: names for story in STORIES if (names := [name for name in story.curves if name in allowed])}
    for (story, names), column in zip(offered.items(), st.columns(len(STORIES), gap="xsmall"), strict=False):
        with column, st.container(border=True, gap="xxsmall", height="stretch"):
            if card_button(story.title, story == present):
                work.choose(
                    distribution=choice_of(SEPARATE * choice.separate + names[0]).name, effects_on=None, knots=()
                )
                st.rerun()
            st.image(curve_picture(story.curves[0]), width="stretch")
            w.aside(story.meaning)
    not_offered({story.title: reasons[story.curves[0]] or "" for story in STORIES if story not in offered})
    return [name for name in allowed if story_of(name) == present]
