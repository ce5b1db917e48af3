"""Reading a TTT plot."""

from functools import cache

import numpy as np

from bivcore.data.empirical import Steps, hazard_shape, kaplan_meier
from bivcore.data.sample import Lifetimes
from bivcore.lessons.lesson import ROW_HEIGHT, SAMPLE, Choice, Lesson, Scene, Slider
from bivcore.models.joint import Joint, draw_pairs
from bivcore.models.model import Model
from bivcore.plots.data import ttt_axes, ttt_trace
from bivcore.plots.style import ACCENT, GREY, MAIN, Panel, axis, line, panels
from bivcore.words import say

SAMPLES = 100


def _pair(shape: float, *rates: float) -> Joint:
    model = Model("freund", "weibull")
    return model.process(model.point(dict(zip(model.parameters, (*rates, shape), strict=True))))


def _weibull(shape: float, rate: float = 1.0) -> tuple[Joint, str]:
    return _pair(shape, *[rate / 2] * 4), "series"


# Each lifetime is the earliest of one or two systems' failures.
HAZARDS = {
    "rising": ([_weibull(2.0)], "bows above the diagonal"),
    "falling": ([_weibull(0.6)], "sags below the diagonal"),
    "bathtub": ([_weibull(0.5, 0.8), _weibull(5.0, 0.3)], "starts below the diagonal and ends above it"),
    "hump": ([(_pair(1.3, 3.4, 0.6, 0.25, 5.0), "parallel")], "starts above the diagonal and ends below it"),
    "constant": ([_weibull(1.0)], "follows the diagonal"),
}


def _samples(hazard: str, size: int, count: int, rng: np.random.Generator) -> list[Steps]:
    systems = [
        (np.min if kind == "series" else np.max)(draw_pairs(p, size * count, rng), axis=0)
        for p, kind in HAZARDS[hazard][0]
    ]
    times = np.min(systems, axis=0).reshape(count, size)
    return [kaplan_meier(Lifetimes(row, np.ones(size, dtype=bool), np.ones(size), None)) for row in times]


@cache
def _truth(hazard: str) -> Steps:
    return _samples(hazard, 20_000, 1, np.random.default_rng(0))[0]


def show(hazard: str, units: int, sample: int) -> Scene:
    rng = np.random.default_rng(sample)
    samples, truth = _samples(hazard, units, SAMPLES, rng), _truth(hazard)
    right = float(np.mean([hazard_shape(steps) == hazard for steps in samples]))
    times = np.linspace(0.01, 1, 100) * np.quantile(truth.time, 0.95)
    rate = sum(process.hazard(kind, times) for process, kind in HAZARDS[hazard][0])
    curves = [ttt_trace(steps, "Other samples", GREY, width=1, opacity=0.45) for steps in samples[1:13]]
    curves += [
        line([0, 1], [0, 1], "", GREY, "dot"),
        ttt_trace(truth, "The truth", MAIN),
        ttt_trace(samples[0], "One sample", ACCENT),
    ]
    across, up = axis("Time (any unit)"), axis("Hazard (per unit of time)", rangemode="tozero")
    parts: list[Panel] = [([line(times, rate, "The truth", MAIN)], across, up), (curves, *ttt_axes())]
    takeaway = f"Under a {hazard} hazard the TTT curve {HAZARDS[hazard][1]}. Small samples are noisy: " + say(
        "with {units} [units], the shape is read correctly in {right:.0%} of samples.", units=units, right=right
    )
    return Scene(panels(parts, row_height=ROW_HEIGHT), takeaway, {"truth": truth, "right": right})


LESSON = Lesson(
    "What does a total-time-on-test (TTT) plot say about the hazard, and how far can it be believed?",
    {
        "hazard": Choice("Hazard", "bathtub", tuple(HAZARDS)),
        "units": Slider(say("[Units]"), 30, 10, 300, 5),
        "sample": SAMPLE,
    },
    show,
)
