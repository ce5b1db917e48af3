"""Curves that agree within the data, and part beyond them."""

from functools import cache

import numpy as np

from bivcore.data.empirical import kaplan_meier
from bivcore.data.sample import Sample
from bivcore.inference.problem import Problem
from bivcore.inference.screening import laplace_fit
from bivcore.inference.spec import Spec
from bivcore.lessons.lesson import ROW_HEIGHT, SAMPLE, Choice, Lesson, Scene, Slider, watched_until
from bivcore.models.joint import Joint, draw_pairs
from bivcore.models.model import Model
from bivcore.plots.style import COLOURS, GREY, MAIN, Panel, axis, line, panels, shaded_from
from bivcore.words import say

UNITS, HORIZON = 300, 20.0  # the horizon is in years
RULED_OUT = np.log(100)  # a curve is dismissed once the data favour another by a hundred to one
PARTED = 0.05  # a gap in reliability that would change a decision
CURVES = {
    "weibull": ("Weibull", COLOURS["x"]),
    "lognormal": ("Lognormal", COLOURS["y"]),
    "loglogistic": ("Log-logistic", COLOURS["parallel"]),
    "cured-weibull": ("Weibull with a plateau", COLOURS["series"]),
}
# Under each, about three in ten have failed by 3 years.
TRUTHS = {
    "Levels off": ("cured-weibull", {"rate": 0.13, "shape": 1.5, "cured": 0.4}),
    "Keeps falling": ("weibull", {"rate": 0.07, "shape": 1.5}),
}


@cache
def _truth(truth: str) -> Joint:
    distribution, values = TRUTHS[truth]
    model = Model("independent", distribution)
    return model.process(model.point({name: values.get(name, values["rate"]) for name in model.parameters}))


def _observed(truth: str, years: float, sample: int) -> Sample:
    """The same units at every length of follow-up."""
    lives, _ = draw_pairs(_truth(truth), UNITS, np.random.default_rng(sample))
    return watched_until(years, lives)


def show(years: float, truth: str, sample: int) -> Scene:
    data = _observed(truth, years, sample)
    fits = {name: laplace_fit(Problem(data, Spec("independent", name))) for name in CURVES}
    best = max(fit.log_evidence for fit in fits.values())
    standing = [name for name, fit in fits.items() if fit.log_evidence > best - RULED_OUT]
    steps, parts, curves = kaplan_meier(data.lifetimes("x")), list[Panel](), {}
    for end, title in ((years, "Years: within the data"), (HORIZON, "Years: and beyond them")):
        times = np.linspace(end / 200, end, 100)
        traces = [line(np.r_[0, steps.time], np.r_[1, steps.survival], "The data", GREY, width=2, shape="hv")]
        for name, fit in fits.items():
            curves[end, name] = fit.problem.model.process(fit.logs).survival("x", times[:, None]).ravel()
            traces.append(line(times, curves[end, name], *CURVES[name], opacity=1 if name in standing else 0.25))
        traces.append(line(times, _truth(truth).survival("x", times[:, None]).ravel(), "The truth", MAIN, "dot", 4))
        parts.append((traces, axis(title, range=[0, end]), axis(say("[Reliability]"), range=[0, 1], tickformat=".0%")))
    within = float(np.ptp([curves[years, name] for name in standing], axis=0).max())
    low, high = np.quantile([curves[HORIZON, name][-1] for name in standing], [0, 1])
    if len(standing) > 1:
        takeaway = (
            f"Within the data, {len(standing)} curves fit, and differ by {100 * within:.1f} points at most. At "
            f"{HORIZON:g} years they give from {low:.0%} to {high:.0%}. "
        ) + ("A good fit says little of what comes after." if high - low > PARTED else "Little is left to guess.")
    else:
        takeaway = f"One curve is left, and it gives {low:.0%} at {HORIZON:g} years. Even it could yet turn."
    takeaway += " Lengthen the follow-up: a curve fades once the data rule it out."
    figure = panels(parts, row_height=ROW_HEIGHT, **shaded_from([HORIZON, years], HORIZON))
    return Scene(figure, takeaway, {"standing": standing, "within": within, "beyond": (low, high)})


LESSON = Lesson(
    "Several curves fit the data. Do they agree on what comes after?",
    {
        "years": Slider("Years of follow-up", 3, 2, 15, 1),
        "truth": Choice("The truth", "Levels off", tuple(TRUTHS)),
        "sample": SAMPLE,
    },
    show,
)
