"""Prior to posterior, and what censoring costs."""

import numpy as np

from bivcore.inference.solve import run
from bivcore.inference.spec import Spec
from bivcore.lessons.lesson import ROW_HEIGHT, SAMPLE, Lesson, Scene, Slider
from bivcore.models.joint import draw_pairs
from bivcore.models.model import Model
from bivcore.numerics import Array
from bivcore.plots.style import ACCENT, COLOURS, GREY, MAIN, Panel, axis, dots, line, panels, shade
from bivcore.priors.single import Gamma
from bivcore.schemes.design import Design, observed_pairs
from bivcore.words import say

MOST_UNITS, PRIOR_FAILURES = 100, 4.0


def _posterior(x: Array, y: Array, end: float, prior: Gamma) -> Gamma:
    """Of x's rate, which is a gamma again. Only x is censored, so that there is always a failure to fit."""
    if not x.size:
        return prior
    design = Design.for_pairs((np.full(x.size, end), np.full(x.size, np.inf)))
    data = observed_pairs(np.minimum(x, y), np.maximum(x, y), np.where(x < y, 1, 2), design)
    priors = dict.fromkeys(("lambda1", "lambda2"), f"gamma({prior.shape},{prior.rate})")
    spec = Spec("independent", "exponential", method="exact", priors=priors, chains=1, draws=50)
    row = run(data, spec).known["lambda1"]
    return Gamma((row["estimate"] / row["sd"]) ** 2, row["estimate"] / row["sd"] ** 2)


def show(seen: int, guess: float, stop: float, sample: int) -> Scene:
    model = Model("independent", "exponential")
    truth = model.process(model.point({"lambda1": 1, "lambda2": 1}))
    x, y = draw_pairs(truth, MOST_UNITS, np.random.default_rng(sample))
    x, y, prior = x[:seen], y[:seen], Gamma(PRIOR_FAILURES, PRIOR_FAILURES / guess)
    censored, complete = (_posterior(x, y, end, prior) for end in (stop, np.inf))
    rates = np.linspace(0.02, 4, 200)
    before, after, uncensored = (np.exp(g.log_density(np.log(rates), {})) / rates for g in (prior, censored, complete))
    curves = [
        line(rates, before, "Prior", GREY, "dash"),
        shade(rates, 0 * rates, after, MAIN),
        line(rates, after, "Posterior", MAIN),
        line(rates, uncensored, say("Had all [run to failure|been followed to the event]"), MAIN, "dot", 1.5),
        line([1, 1], [0, uncensored.max()], "True rate", ACCENT, "dot"),
    ]
    failed, units = x <= stop, np.arange(seen) + 1
    lives = [
        dots(x[failed], units[failed], say("[Failed|Had the event]"), COLOURS["x"], "x"),
        dots(np.full(np.sum(~failed), stop), units[~failed], say("[Still running]"), GREY, "triangle-right-open"),
    ]
    arrival = axis(say("[Unit], in order of arrival"), range=[0, max(seen, 5) + 1])
    parts: list[Panel] = [
        (lives, axis("Time (years)", range=[0, 1.05 * stop]), arrival),
        (curves, axis(say("[Failure] rate (per year)")), axis("Density", showticklabels=False)),
    ]
    spreads = {"censored": censored.shape**-0.5, "complete": complete.shape**-0.5}
    takeaway = say(
        "Precision comes from [failures], not from [units]. With [{failed} of {seen} units failed|events in {failed} "
        "of {seen} subjects], the rate is known to ±{censored:.0%}; had all [run to failure|been followed to the "
        "event], to ±{complete:.0%}. The prior counts as {prior:g} [failures], so the data soon outweigh it.",
        failed=failed.sum(),
        seen=seen,
        prior=PRIOR_FAILURES,
        **spreads,
    )
    facts = spreads | {"failures": failed.sum(), "mean": censored.shape / censored.rate}
    return Scene(panels(parts, row_height=ROW_HEIGHT), takeaway, facts)


LESSON = Lesson(
    say("How do data move a prior, and what does stopping a [test|study] early cost?"),
    {
        "seen": Slider(say("[Units] seen so far"), 12, 0, MOST_UNITS, 1),
        "guess": Slider("Prior guess of the rate", 2.0, 0.25, 3.0, 0.25),
        "stop": Slider(say("[Test stops|Follow-up ends] at (years)"), 0.7, 0.1, 4.0, 0.1),
        "sample": SAMPLE,
    },
    show,
)
