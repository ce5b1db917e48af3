"""Why the parametrisation matters."""

from functools import cache

import numpy as np

from bivcore.inference.intervals import maximum_of, profile_of
from bivcore.inference.solve import run
from bivcore.inference.spec import Spec
from bivcore.lessons.lesson import ROW_HEIGHT, SAMPLE, Lesson, Scene, Slider
from bivcore.models.joint import draw_pairs
from bivcore.plots.style import ACCENT, GREY, MAIN, Panel, axis, line, panels
from bivcore.studies.scenario import Scenario
from bivcore.words import say

SAMPLES, SHOWN = 4000, 40


def scenario(failures: int) -> Scenario:
    return Scenario({"lambda1": 1, "lambda2": 1}, failures, "independent", "exponential")


@cache
def factors(failures: int) -> dict[str, tuple[float, float]]:
    """Each interval as multiples of the estimate. A rate scales with time, so one fit gives them for every sample."""
    data = scenario(failures).simulate(np.random.default_rng(0))
    spec = Spec("independent", "exponential", chains=1, draws=50)
    likelihood = run(data, spec.changed(method="mle"))
    bayes = run(data, spec.changed(method="exact", priors={"rates": "power(1)"}))
    wald, posterior = likelihood.known["lambda1"], bayes.known["lambda1"]
    profile = profile_of(likelihood.problem, maximum_of(likelihood), "lambda1")
    ends = {
        "Wald": (wald["wald_lower"], wald["wald_upper"]),
        "Log-Wald": (wald["lower"], wald["upper"]),
        "Profile": (profile.lower, profile.upper),
        "Bayesian": (posterior["lower"], posterior["upper"]),
    }
    return {name: (low / wald["estimate"], high / wald["estimate"]) for name, (low, high) in ends.items()}


def show(failures: int, sample: int) -> Scene:
    truth = scenario(failures)
    lives, _ = draw_pairs(truth.true_model.process(truth.logs), SAMPLES * failures, np.random.default_rng(sample))
    estimates = 1 / lives.reshape(SAMPLES, failures).mean(axis=1)
    shown = np.quantile(estimates, (np.arange(SHOWN) + 0.5) / SHOWN)
    parts: list[Panel] = []
    misses = {}
    for name, (low, high) in factors(failures).items():
        misses[name] = float(np.mean(estimates * high < 1)), float(np.mean(estimates * low > 1))
        covers = (shown * low <= 1) & (shown * high >= 1)
        traces = [line([1, 1], [0, SHOWN + 1], "True rate", GREY, "dot")]
        for words, rows, colour in (("Covers it", covers, MAIN), ("Misses it", ~covers, ACCENT)):
            x = np.outer(shown[rows], [low, high, np.nan]).ravel()
            traces.append(line(x, np.repeat(np.flatnonzero(rows) + 1, 3), words, colour, width=3))
        title = f"<b>{name}</b>: rate (per year)<br>{misses[name][0]:.1%} too low, {misses[name][1]:.1%} too high"
        parts.append((traces, axis(title, range=[-1.5 / failures**0.5, 1 + 7 / failures**0.5]), axis(visible=False)))
    takeaway = (
        "A 95% interval should miss 2.5% of the time on each side. In small samples Wald's misses almost always fall "
        "low and log-Wald's mostly high; profile and Bayesian intervals, "
        "which no change of scale alters, are better balanced."
    )
    return Scene(panels(parts, 4, ROW_HEIGHT), takeaway, misses)


LESSON = Lesson(
    "Four 95% intervals from the same small samples: do they keep their promise?",
    {"failures": Slider(say("[Failures] in a sample"), 5, 2, 60, 1), "sample": SAMPLE},
    show,
)
