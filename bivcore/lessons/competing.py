"""Competing risks: what one minus Kaplan–Meier does and does not estimate."""

from functools import cache

import numpy as np

from bivcore.data.empirical import kaplan_meier
from bivcore.data.incidence import aalen_johansen
from bivcore.lessons.lesson import ROW_HEIGHT, SAMPLE, Lesson, Scene, Slider, watched_until
from bivcore.models.joint import draw_pairs
from bivcore.numerics import Array
from bivcore.plots.style import ACCENT, COLOURS, MAIN, Panel, axis, line, panels
from bivcore.studies.archetypes import typical_pair
from bivcore.words import say

UNITS, POPULATION, SHAPE = 1000, 50_000, 1.5
END = 1.5  # of the watch, in median lives under cause A alone


@cache
def _lives(strength: float, units: int, seed: int) -> tuple[Array, Array]:
    """Each unit's times to the two causes, of which only the earlier is ever seen."""
    pair = typical_pair("gamma-frailty" if strength else "independent", strength, SHAPE)
    first, second = draw_pairs(pair, units, np.random.default_rng(seed))
    return first, second


def show(rival: float, link: float, sample: int) -> Scene:
    times = np.linspace(0, END, 61)
    sooner = rival ** (1 / SHAPE)  # on a Weibull, this multiplies the hazard by `rival`
    a, b = _lives(link, POPULATION, 0)
    real, alone = (np.searchsorted(np.sort(each), times) / POPULATION for each in (a[a < b / sooner], a))
    a, b = _lives(link, UNITS, sample)
    data = watched_until(END, a, b / sooner)
    steps, incidence = kaplan_meier(data.lifetimes("x")), aalen_johansen(data, 1)
    naive = line(np.r_[0, steps.time], np.r_[0, 1 - steps.survival], "One minus Kaplan–Meier", ACCENT, shape="hv")
    counted = line(incidence.time, incidence.estimate, "Cumulative incidence", COLOURS["series"], shape="hv")
    y = axis(say("Share that [fails from|has] cause A"), range=[0, 1], tickformat=".0%")
    parts: list[Panel] = [
        ([line(times, truth, "The truth", MAIN, "dot", 4), *traces], axis(f"Time (in medians), {world}"), y)
        for truth, traces, world in (
            (real, [naive, counted], "<b>as things are</b>"),
            (alone, [naive], "<b>if cause B were removed</b>"),
        )
    ]
    facts = {"real": real[-1], "alone": alone[-1], "naive": naive["y"][-1], "incidence": counted["y"][-1]}
    takeaway = say(
        "By the end, cause A takes {real:.0%} of [units], and the cumulative incidence says {incidence:.0%}. "
        "One minus Kaplan–Meier says {naive:.0%}, as if those lost to cause B were still at risk. ",
        **facts,
    )
    takeaway += (
        "With linked causes it misses the world without B too, and no data of this kind can show the link."
        if link
        else "That describes a world without B, and only if the causes are independent. Link them, and see."
    )
    return Scene(panels(parts, row_height=ROW_HEIGHT), takeaway, facts)


LESSON = Lesson(
    say("Two causes compete. How many [units] does cause A take?"),
    {
        "rival": Slider("Hazard of cause B, as a multiple of A's", 1.5, 0.25, 3.0, 0.25),
        "link": Slider("Link between the causes", 0.0, 0.0, 0.9, 0.1),
        "sample": SAMPLE,
    },
    show,
)
