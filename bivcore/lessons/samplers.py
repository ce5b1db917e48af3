"""How samplers work and fail: a random walk on a posterior's contours, and collapsing importance weights."""

from functools import cache
from typing import Any

import numpy as np

from bivcore.inference.machinery.optimise import Density, maximise
from bivcore.inference.methods import importance
from bivcore.inference.problem import Problem
from bivcore.inference.solve import run
from bivcore.inference.spec import Spec
from bivcore.inference.summary import mixing
from bivcore.lessons.lesson import ROW_HEIGHT, SAMPLE, Lesson, Scene, Slider
from bivcore.numerics import Array, normalised
from bivcore.plots.densities import weight_panel
from bivcore.plots.style import ACCENT, CYCLE, GREY, MAIN, Panel, axis, dots, grey_strip, line, panels
from bivcore.studies.scenario import Scenario
from bivcore.words import say

STEPS, FRAMES, GRID, PROPOSALS = 400, 16, 301, 2000
_CORNERS = np.array([[-1.2, 1.0, -1.2, 1.0], [-0.9, -0.9, 0.6, 0.6]])


@cache
def _posterior() -> tuple[Density, Array, dict[str, Any]]:
    """A posterior in two parameters, its mode, and its contours."""
    data = Scenario({"lambda1": 1, "lambda2": 1, "shape": 1.5}, 15, "independent").simulate(np.random.default_rng(3))
    problem = Problem(data, Spec("independent", fixed={"lambda2": 1.0}))
    density = problem.log_posterior(problem.coordinates())
    peak = maximise(density, np.zeros(2))
    low, high = peak.point + _CORNERS.min(axis=1) - 0.4, peak.point + _CORNERS.max(axis=1) + 0.4
    x, y = np.linspace(low, high, GRID).T
    table = density(np.array([grid.ravel() for grid in np.meshgrid(x, y)])).reshape(GRID, GRID) - peak.value
    edged = np.pad(table, 1, constant_values=-np.inf)

    def looked_up(points: Array) -> Array:
        """A step at a time, a fine table is ten times quicker than the density itself."""
        column, row = (((points.T - low) / (high - low) * (GRID - 1)).round().clip(-1, GRID).astype(int) + 1).T
        return edged[row, column]

    contours = {"type": "contour", "x": x[::10], "y": y[::10], "z": np.exp(table[::10, ::10] / 3), "showscale": False}
    contours |= {
        "colorscale": [[0, GREY], [1, GREY]],
        "contours": {"coloring": "lines"},
        "ncontours": 7,
        "hoverinfo": "skip",
    }
    return looked_up, peak.point, contours


def _random_walk(step: float, rng: np.random.Generator) -> Array:
    """Four Metropolis chains from far apart, as (steps, parameters, chains)."""
    density, mode, _ = _posterior()
    point = mode[:, None] + _CORNERS
    current, path = density(point), [point]
    for _step in range(STEPS - 1):
        trial = point + step * rng.standard_normal(point.shape)
        proposed = density(trial)
        accept = proposed - current > -rng.standard_exponential(4)
        point, current = np.where(accept, trial, point), np.where(accept, proposed, current)
        path.append(point)
    return np.array(path)


def _animation(path: Array) -> dict[str, Any]:
    ends = np.unique(np.geomspace(2, STEPS, FRAMES).round().astype(int))
    frames = [
        {"traces": [1, 2, 3, 4], "data": [{"type": "scatter", "x": c[0], "y": c[1]} for c in path[:end].T.astype("f4")]}
        for end in ends
    ]
    play = {
        "label": "▶ Play",
        "method": "animate",
        "args": [None, {"frame": {"duration": 220, "redraw": True}, "transition": {"duration": 0}}],
    }
    menu = {
        "type": "buttons",
        "buttons": [play],
        "x": 0.005,
        "y": 0.99,
        "xanchor": "left",
        "bgcolor": "white",
        "font": {"color": "black"},
    }
    return {"frames": frames, "updatemenus": [menu]}


def show_chains(step: float, burn: int, sample: int) -> Scene:
    path, contours = _random_walk(10**step, np.random.default_rng(sample)), _posterior()[2]
    found = [mixing(chains) for chains in path[burn:].transpose(1, 2, 0)]
    rhat, accepted = max(float(each["rhat"]) for each in found), float(np.mean(np.diff(path[:, 0], axis=0) != 0))
    walks = [line(c[0], c[1], f"Chain {i + 1}", CYCLE[i], width=1.3) for i, c in enumerate(path.T)]
    traces = [line(np.arange(STEPS), c[1], f"Chain {i + 1}", CYCLE[i], width=1.3) for i, c in enumerate(path.T)]
    x = axis(say("Log [failure] rate"), range=list(contours["x"][[0, -1]]))
    y = axis("Log shape", range=list(contours["y"][[0, -1]]))
    parts: list[Panel] = [([contours, *walks], x, y), (traces, axis("Step (burn-in shaded)"), y)]
    dropped = grey_strip(2, 0, burn, 0.2)
    figure = panels(parts, row_height=ROW_HEIGHT, shapes=[dropped], **_animation(path))
    state = "agree, for so short a run" if rhat < 1.1 else "disagree, so the run must not be used"
    takeaway = (
        f"{accepted:.0%} of steps are accepted and R-hat is {min(rhat, 99):.2f}: the chains {state}. Tiny steps crawl, "
        "huge steps are refused and stick, and R-hat exposes both. Burn-in removes only the walk in from the start."
    )
    return Scene(figure, takeaway, {"rhat": rhat, "accepted": accepted, "path": path})


def show_weights(pairs: int, sample: int) -> Scene:
    truth = {"lambda1": 1, "lambda2": 1, "lambda0": 1}
    data = Scenario(truth, 200, distribution="exponential").simulate(np.random.default_rng(sample))
    priors = dict.fromkeys(truth, "gamma(2,1)")
    spec = Spec(distribution="exponential", method="exact", priors=priors, chains=1, draws=PROPOSALS)
    exact = run(data.rows(np.arange(pairs)), spec)
    weighted = importance.as_printed(exact.problem)
    weights = normalised(weighted.arrays["log_weights"])
    x, y = (np.exp(weighted.arrays[f"proposed_{name}"]) for name in ("lambda1", "lambda2"))
    heavy = np.argsort(weights)[-30:]
    true_x, true_y = (exact.draws[name][0] for name in ("lambda1", "lambda2"))
    cloud = [
        dots(true_x[:150], true_y[:150], "The true posterior", GREY, size=5, opacity=0.8),
        dots(x[:150], y[:150], "Proposals", MAIN, size=5, opacity=0.8),
        dots(x[heavy], y[heavy], "The heaviest, by weight", ACCENT, size=3 + 50 * np.sqrt(weights[heavy]), opacity=0.6),
    ]
    parts = [
        (cloud, axis(say("Own [failure] rate of x (per year)")), axis(say("Own [failure] rate of y (per year)"))),
        weight_panel(weighted),
    ]
    effective = weighted.info["effective_draws"]
    takeaway = (
        f"With {pairs} pairs, {PROPOSALS:,} draws are worth {effective:.0f}. More data make it worse: proposal and "
        "posterior both narrow, they overlap less, and a few draws take all the weight."
    )
    return Scene(panels(parts, row_height=ROW_HEIGHT), takeaway, {"effective": effective})


CHAINS = Lesson(
    "How does a Markov chain explore a posterior, and how can we tell when it has not?",
    {
        "step": Slider("Step size, as a power of ten", -0.5, -2.0, 1.0, 0.25),
        "burn": Slider("Burn-in (steps dropped)", 50, 0, 200, 10),
        "sample": SAMPLE,
    },
    show_chains,
)
WEIGHTS = Lesson(
    "Why can importance sampling fail just when the data are plentiful?",
    {"pairs": Slider(say("Pairs of [lifetimes]"), 20, 2, 200, 2), "sample": SAMPLE},
    show_weights,
)
