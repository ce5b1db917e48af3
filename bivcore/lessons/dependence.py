"""What dependence looks like."""

import numpy as np

from bivcore.data.sample import BOTH
from bivcore.lessons.lesson import ROW_HEIGHT, Choice, Lesson, Scene, Slider
from bivcore.models.families import families, family_of
from bivcore.models.joint import draw_pairs
from bivcore.plots.style import ACCENT, COLOURS, MAIN, Panel, axis, dots, line, panels
from bivcore.studies.archetypes import typical_pair
from bivcore.wording.models import story_of
from bivcore.words import say

_MODELS = {each.title: each.name for each in families().values() if each.mechanisms and not each.times_the_wait}
_SYSTEMS = {"series": say("[Series system|First event]"), "parallel": say("[Parallel system|Second event]")}
TOP = 3.5


def show(model: str, strength: float, shape: float) -> Scene:
    process = typical_pair(_MODELS[model], strength, shape)
    x, y = draw_pairs(process, 150, np.random.default_rng(1))
    times = np.linspace(0.03, TOP, 41)
    ties = float(process.order_probabilities()[BOTH][0]) if family_of(_MODELS[model]).has_shock else 0.0
    density = process.joint_density(times[None, :], times[:, None])
    contours = {
        "type": "contour",
        "x": times,
        "y": times,
        "z": np.sqrt(density),
        "showscale": False,
        "hoverinfo": "skip",
        "colorscale": [[0, "rgba(123,104,200,0)"], [1, "rgba(123,104,200,0.4)"]],
        "line": {"width": 0, "smoothing": 0},
        "ncontours": 8,
    }
    cloud = [contours, dots(x[x != y], y[x != y], "Pairs, over their density", MAIN, size=5)]
    if ties:
        cloud.append(dots(x[x == y], y[x == y], f"Ties: {ties:.0%} of pairs", ACCENT, "diamond", 7))

    alone = process.survival("x", times)
    curves, gaps = [], {}
    for system, assumed in (("series", alone**2), ("parallel", 1 - (1 - alone) ** 2)):
        actual = process.survival(system, times)
        gaps[system] = actual - assumed
        curves += [
            line(times, actual, _SYSTEMS[system], COLOURS[system]),
            line(times, assumed, _SYSTEMS[system] + ", if independent", COLOURS[system], "dot"),
        ]
    tau = float(process.kendall_tau()[0])
    across, up = (axis(say("[Life] of {name} (in medians)", name=name), range=[0, TOP]) for name in "xy")
    parts: list[Panel] = [
        (cloud, across, up),
        (curves, axis("Time (in medians)"), axis(say("[System reliability|Survival]"), tickformat=".0%")),
    ]
    takeaway = say(
        "{story}. Dependence [helps a series system and hurts a parallel system|delays the first event and hastens "
        "the second]: here, assuming independence overstates [the parallel system's reliability|survival to the "
        "second event] by up to {points:.0f} points. Kendall's tau (0 is no link, 1 a perfect one) is {tau:.2f}.",
        story=story_of(family_of(_MODELS[model])),
        points=100 * abs(gaps["parallel"].min()),
        tau=abs(tau),
    )
    return Scene(panels(parts, row_height=ROW_HEIGHT), takeaway, gaps | {"tau": tau, "ties": ties})


LESSON = Lesson(
    "What does dependence look like, and what does ignoring it cost?",
    {
        "model": Choice("Model", "Marshall–Olkin", tuple(_MODELS)),
        "strength": Slider("Strength of dependence", 0.5, 0.0, 0.95, 0.05),
        "shape": Slider("Weibull shape", 1.5, 1.0, 4.0, 0.25),
    },
    show,
)
