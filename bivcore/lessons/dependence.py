"""What dependence looks like."""

import numpy as np

from bivcore.data.sample import BOTH
from bivcore.lessons.lesson import ROW_HEIGHT, Choice, Lesson, Scene, Slider
from bivcore.models.families import FAMILIES
from bivcore.models.joint import draw_pairs
from bivcore.models.model import Model
from bivcore.plots.style import ACCENT, COLOURS, MAIN, Panel, axis, dots, line, panels

_MODELS = {
    family.title: name for name, family in FAMILIES.items() if family.mechanisms and Model(name, "weibull").proportional
}
TOP = 3.0


def show(model: str, strength: float, shape: float) -> Scene:
    chosen = Model(_MODELS[model], "weibull")
    shared = strength * ("lambda0" in chosen.rates)
    values = {"lambda1": 1 - shared, "lambda2": 1 - shared, "lambda0": shared, "shape": shape}
    process = chosen.closed_process(
        chosen.point({name: values.get(name, 1 / (1 - strength)) for name in chosen.parameters})
    )
    # Time is in mean component lives, so that only the dependence changes from one setting to the next.
    process = process.rescaled(1 / float(process.mean_life("x")[0]))
    x, y = draw_pairs(process, 150, np.random.default_rng(1))
    times = np.linspace(0.03, TOP, 41)
    ties = float(process.order_probabilities()[BOTH][0])
    density = process.joint_density(times[None, :], times[:, None])
    contours = {
        "type": "contour",
        "x": times,
        "y": times,
        "z": np.sqrt(density),
        "showscale": False,
        "hoverinfo": "skip",
    }
    contours |= {
        "colorscale": [[0, "rgba(123,104,200,0)"], [1, "rgba(123,104,200,0.4)"]],
        "line": {"width": 0, "smoothing": 0},
        "ncontours": 8,
    }
    cloud = [contours, dots(x[x != y], y[x != y], "Pairs, over their density", MAIN, size=5)]
    if ties:
        cloud.append(dots(x[x == y], y[x == y], f"Ties: {ties:.0%} of the mass", ACCENT, "diamond", 7))

    alone = process.survival("x", times)
    curves, gaps = [], {}
    for system, assumed in (("series", alone**2), ("parallel", 1 - (1 - alone) ** 2)):
        actual = process.survival(system, times)
        gaps[system] = actual - assumed
        curves += [
            line(times, actual, system.capitalize(), COLOURS[system]),
            line(times, assumed, f"{system.capitalize()}, if independent", COLOURS[system], "dot"),
        ]
    correlation = float(process.correlation()[0])
    parts: list[Panel] = [
        (cloud, axis("Life of x (mean lives)", range=[0, TOP]), axis("Life of y (mean lives)", range=[0, TOP])),
        (curves, axis("Time (mean lives)"), axis("System reliability", tickformat=".0%")),
    ]
    takeaway = (
        f"The correlation is {abs(correlation):.2f}. Dependence helps a series system and hurts a parallel one: here, "
        "assuming independence overstates the redundant pair's reliability "
        f"by up to {100 * abs(gaps['parallel'].min()):.0f} points."
    )
    return Scene(panels(parts, row_height=ROW_HEIGHT), takeaway, gaps | {"correlation": correlation, "ties": ties})


LESSON = Lesson(
    "What does dependence look like, and what does ignoring it cost?",
    {
        "model": Choice("Model", "Marshall–Olkin", tuple(_MODELS)),
        "strength": Slider("Strength of dependence", 0.5, 0.0, 0.95, 0.05),
        "shape": Slider("Weibull shape", 1.5, 1.0, 4.0, 0.25),
    },
    show,
)
