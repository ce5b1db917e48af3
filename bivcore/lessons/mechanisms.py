"""Guessing the kind of dependence from a scatter, and watching the evidence grow."""

from functools import cache

import numpy as np

from bivcore.data.sample import Sample
from bivcore.inference.problem import Problem
from bivcore.inference.screening import laplace_fit
from bivcore.inference.spec import Spec
from bivcore.lessons.lesson import ROW_HEIGHT, Choice, Lesson, Scene, Slider
from bivcore.models.families import STORIES
from bivcore.numerics import Array, normalised
from bivcore.plots.style import ACCENT, COLOURS, GREY, MAIN, Panel, axis, dots, line, log_ticks, panels
from bivcore.schemes.design import Design, observed_pairs
from bivcore.studies.archetypes import typical_pair
from bivcore.words import say

# Each story's model, its strength and its colour. The strengths give a like Kendall's tau.
RIVALS = {
    "none": ("independent", 0.0, GREY),
    "shock": ("marshall-olkin", 0.35, ACCENT),
    "load-sharing": ("freund", 0.7, COLOURS["x"]),
    "shared-cause": ("gamma-frailty", 0.3, COLOURS["series"]),
}
MYSTERIES = ("load-sharing", "shock", "shared-cause", "shared-cause", "load-sharing", "shock", "load-sharing")
SIZES = (5, 10, 20, 40, 80, 160, 400)
STEP = 0.1  # times are rounded, or a single tie would give a shock away
NO_GUESS = "Not yet"


@cache
def _pairs(mystery: int) -> Sample:
    name, strength, _ = RIVALS[MYSTERIES[mystery - 1]]
    drawn = typical_pair(name, strength, 2.0).draw(SIZES[-1], np.random.default_rng(mystery))
    never = np.full(SIZES[-1], np.inf)
    return observed_pairs(*drawn, Design.for_pairs((never, never), resolution=STEP))


@cache
def chances(mystery: int, pairs: int) -> Array:
    """Each story's probability after the first so many pairs, from even odds."""
    data = _pairs(mystery).rows(np.arange(pairs))
    return normalised(np.array([laplace_fit(Problem(data, Spec(name))).log_evidence for name, *_ in RIVALS.values()]))


def _scatter(mystery: int, pairs: int) -> Panel:
    """Pairs that coincide make a larger dot."""
    data = _pairs(mystery)
    top, seen = np.quantile([each.lower for each in data.times], 0.99), data.rows(np.arange(pairs)).merged()
    x, y = (each.lower for each in seen.times)
    traces = [line([0, top], [0, top], "", GREY, "dot", 1), dots(x, y, "", MAIN, size=6 * np.sqrt(seen.count))]
    across, up = (axis(say("[Life] of {name} (in medians)", name=name), range=[0, top]) for name in "xy")
    return traces, across, up


def show(mystery: int, pairs: int, story: str) -> Scene:
    truth, x = MYSTERIES[mystery - 1], axis("Pairs seen", True, **log_ticks(SIZES[0], SIZES[-1]))
    y = axis("Probability of each story", range=[-0.02, 1.02], tickformat=".0%")
    if story == NO_GUESS:
        even = [line([SIZES[0], SIZES[-1]], [0.25, 0.25], "Even odds, until you guess", GREY, "dot")]
        takeaway = (
            "A shock piles pairs on the diagonal. Load sharing draws them close to it, at every age. "
            "A shared cause fans them out along it. Which is this? Choose your guess."
        )
        return Scene(panels([_scatter(mystery, pairs), (even, x, y)], row_height=ROW_HEIGHT), takeaway, {})
    sizes = [*(size for size in SIZES if size < pairs), pairs]
    history = dict(zip(RIVALS, np.transpose([chances(mystery, size) for size in sizes]), strict=True))
    curves = [
        line(sizes, history[name], STORIES[name], colour, "solid" if name == truth else "dash", mode="lines+markers")
        for name, (*_, colour) in RIVALS.items()
    ]
    chance = float(history[truth][-1])
    takeaway = (
        f"{'Right' if story == STORIES[truth] else 'No'}: it is {STORIES[truth].lower()}. After {pairs} pairs the data "
        f"give that {'over 99%' if chance > 0.99 else f'{chance:.0%}'}. "
    ) + say(
        "Move the slider: that two [lives|event times] are linked shows sooner than how, "
        "and with few pairs the wrong story can lead."
    )
    facts = {"truth": truth, "chance": chance, "linked": 1 - float(history["none"][-1])}
    return Scene(panels([_scatter(mystery, pairs), (curves, x, y)], row_height=ROW_HEIGHT), takeaway, facts)


LESSON = Lesson(
    "Shock, load sharing or a shared cause?",
    {
        "mystery": Slider("Mystery", 1, 1, len(MYSTERIES), 1),
        "pairs": Slider("Pairs seen", 40, SIZES[0], SIZES[-1], 5),
        "story": Choice("Your guess", NO_GUESS, (NO_GUESS, *(STORIES[story] for story in RIVALS if story != "none"))),
    },
    show,
)
