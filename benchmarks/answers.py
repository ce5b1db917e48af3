"""Are the plain-word answers true? Simulated worlds with a known truth, many of them outside every model here.

python -m benchmarks.answers [--sets 10] [--n 200] [--only NAME]
"""

import argparse
from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy import stats

import bivcore
from bivcore.numerics import Array

Generator = np.random.Generator
MECHANISMS = ("shock", "load-sharing", "shared-cause")


class World(NamedTuple):
    draw: Callable[[Generator, int], Array]  # lifetimes, (2, n), where any covariates are 0
    present: tuple[str, ...] = ()  # of MECHANISMS
    model: tuple[str, str] | None = None  # the product's own model and clock, if it has this world
    wears: bool | None = True  # None where that has no plain answer
    watch: str = "dropout"  # or "series", "inspected", "rounded" or "visited"
    effect: float | None = None  # the life ratio for `dose`; `noise` then has none


def _weibull(rng: Generator, n: int, shapes: Any) -> Array:
    return rng.weibull(np.reshape(shapes, (-1, 1)), (2, n))


def _lognormal_frailty(rng: Generator, n: int) -> Array:
    return _weibull(rng, n, 2.5) * rng.lognormal(0, 0.45, n)


def _gamma_frailty(rng: Generator, n: int) -> Array:
    return _weibull(rng, n, [1.8, 3.0]) * rng.gamma(1.25, 0.8, n) ** np.array([[-1 / 1.8], [-1 / 3.0]])


def _student_copula(rng: Generator, n: int) -> Array:
    chances = stats.t(4).cdf(stats.multivariate_t([0, 0], [[1, 0.65], [0.65, 1]], df=4).rvs(n, random_state=rng).T)
    return stats.weibull_min(2.2).ppf(chances)


def _opposed(rng: Generator, n: int) -> Array:
    return np.exp(0.3 * rng.multivariate_normal([0, 0], [[1, -0.5], [-0.5, 1]], n).T)


def _shock(rng: Generator, n: int) -> Array:
    return np.minimum(_weibull(rng, n, 3.0), 3 * rng.exponential(size=n))


def _frail_shock(rng: Generator, n: int) -> Array:
    return np.minimum(_weibull(rng, n, 2.0), 1.3 * rng.weibull(2.0, n)) * rng.lognormal(0, 0.5, n)


def _hurried(rng: Generator, n: int) -> Array:
    lives = rng.lognormal(0, 0.4, (2, n))
    return lives.min(axis=0) + (lives - lives.min(axis=0)) / 3


def _damaged(rng: Generator, n: int) -> Array:
    """A failure brings the survivor a further, constant hazard."""
    lives = _weibull(rng, n, 2.0)
    return np.minimum(lives, lives.min(axis=0) + 0.3 * rng.exponential(size=n))


def _jolted(rng: Generator, n: int) -> Array:
    """A failure takes a fixed bite out of the survivor's life, and fells it soon if less than that is left."""
    lives = _weibull(rng, n, 3.0)
    left = lives - lives.min(axis=0)
    return lives.min(axis=0) + np.maximum(left - 0.3, left / 4)


def _bathtub(rng: Generator, n: int) -> Array:
    return np.minimum(_weibull(rng, n, 5.0), 12 * _weibull(rng, n, 0.6))


WORLDS = {
    "independent, unlike shapes": World(
        lambda r, n: _weibull(r, n, [1.0, 3.5]), (), ("independent", "separate-weibull")
    ),
    "independent, early failures": World(lambda r, n: _weibull(r, n, 0.65), (), ("independent", "weibull"), False),
    "independent, gamma lives": World(lambda r, n: r.gamma(4, 0.25, (2, n))),
    "independent, bathtub": World(_bathtub, wears=None),
    "independent, inspected": World(
        lambda r, n: _weibull(r, n, 2.0), (), ("independent", "weibull"), watch="inspected"
    ),
    "gamma frailty": World(_gamma_frailty, ("shared-cause",), ("gamma-frailty", "separate-weibull")),
    "lognormal frailty, rounded": World(_lognormal_frailty, ("shared-cause",), watch="rounded"),
    "Student copula": World(_student_copula, ("shared-cause",)),
    "opposed lives": World(_opposed, ("shared-cause",)),
    "random shock on wear-out": World(_shock, ("shock",), ("marshall-olkin", "separate-weibull")),
    "faster ageing, lognormal": World(_hurried, ("load-sharing",), ("cumulative-exposure", "lognormal")),
    "damage to the survivor": World(_damaged, ("load-sharing",), ("added-hazard", "weibull")),
    "series, two modes": World(
        lambda r, n: _weibull(r, n, [0.8, 4.0]), (), ("independent", "separate-weibull"), watch="series"
    ),
    "series, hidden frailty": World(_lognormal_frailty, ("shared-cause",), watch="series"),
    "a dose, independent": World(lambda r, n: _weibull(r, n, 2.0), (), ("independent", "weibull"), effect=0.5),
    "a dose, on a frailty": World(_lognormal_frailty, ("shared-cause",), effect=1.6),
    "a bite out of the survivor": World(_jolted, ("load-sharing",)),
    "a shock, on a frailty": World(_frail_shock, ("shock", "shared-cause")),
    "independent, each on its own visits": World(lambda r, n: _weibull(r, n, 2.0), watch="visited"),
}


def observed(world: World, n: int, rng: Generator) -> tuple[pd.DataFrame, dict[str, Any]]:
    """The table, and how to read it. About a fifth of the lifetimes are censored."""
    lives, dose = 100 * world.draw(rng, n), np.arange(n) % 2
    lives = lives * (world.effect or 1.0) ** dose
    if world.watch == "visited":  # recorded at the nearest of the unit's own visits, as if exact
        offsets = rng.uniform(0, 6, n)
        lives = offsets + 6 * np.round((lives - offsets) / 6).clip(0)
    ends = 450 * rng.exponential(size=(2, n) if world.watch == "dropout" else n)
    time, failed = np.minimum(lives, ends), lives <= ends
    if world.watch == "series":
        mode = np.where(lives.min(axis=0) > ends, "censored", 1 + lives.argmin(axis=0))
        return pd.DataFrame({"time": time.min(axis=0), "first_failed": mode}), {"scheme": "series"}
    if world.watch == "inspected":
        lower = np.minimum(np.floor(lives / 20) * 20, 140)
        upper = np.where(lower < 140, lower + 20, np.nan)
        return pd.DataFrame({"x_lower": lower[0], "x_upper": upper[0], "y_lower": lower[1], "y_upper": upper[1]}), {}
    time = np.ceil(time) if world.watch == "rounded" else time
    frame = pd.DataFrame({"x": time[0], "x_failed": 1 * failed[0], "y": time[1], "y_failed": 1 * failed[1]})
    if world.effect is None:
        return frame, {}
    return frame.assign(dose=dose, noise=rng.normal(size=n)), {"covariates": ["dose", "noise"]}


def score(name: str, n: int, seed: int) -> Counter[str]:
    world, tally = WORLDS[name], Counter[str]()
    frame, options = observed(world, n, np.random.default_rng([seed, list(WORLDS).index(name)]))
    data = bivcore.read(frame, **options)
    out = bivcore.compare(data, at=None if world.effect is None else {"dose": 0, "noise": 0})
    truths = {"dependence": bool(world.present), "wear-out": world.wears} | {m: m in world.present for m in MECHANISMS}
    effects = iter((True, False))
    for finding in out["findings"]:
        truth = next(effects) if finding["topic"] == "effect" else truths.get(finding["topic"])
        if truth is not None:
            hidden = world.watch == "series" and finding["topic"] != "wear-out"  # the data cannot show it
            tally.update(claims=1, false=finding["answer"] == ("no" if truth else "yes"))
            tally.update(there=truth and not hidden, found=truth and not hidden and finding["answer"] == "yes")
    many, good = 100 * world.draw(np.random.default_rng(0), 400_000), out["verdict"]["level"] == "good"
    lives = {"series": many.min(axis=0)} | (
        {} if world.watch == "series" else {"x": many[0], "parallel": many.max(axis=0)}
    )
    for row in out["lives"]:
        if row["target"] in lives and row["life"] != "mean":
            value = np.percentile(lives[row["target"]], float(row["life"][1:]))
            missed = not row["lower"] <= value <= (row["upper"] or np.inf)
            tally.update(intervals=1, missed=missed, silent=missed and good)
    if world.model is not None:
        alone = bivcore.fit(data, *world.model, draws=500).verdict
        tally.update(inside=1, alarm=not good, flagged="can be trusted" not in alone)
    return tally


def rates(tally: Counter[str]) -> dict[str, float]:
    over = {"false": "claims", "found": "there", "missed": "intervals", "silent": "intervals"}
    over |= {"alarm": "inside", "flagged": "inside"}
    return {name: tally[name] / tally[total] if tally[total] else np.nan for name, total in over.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for flag, default in (("--sets", 10), ("--n", 200), ("--jobs", -1)):
        parser.add_argument(flag, type=int, default=default)
    parser.add_argument("--only", choices=WORLDS)
    options = parser.parse_args()
    tallies = {}
    for name in [options.only] if options.only else WORLDS:
        found = Parallel(options.jobs)(delayed(score)(name, options.n, seed) for seed in range(options.sets))
        tallies[name] = sum(found, Counter[str]())
    tallies["all"] = sum(tallies.values(), Counter[str]())
    print(pd.DataFrame({name: rates(tally) for name, tally in tallies.items()}).T.round(3).to_string())
    print(dict(tallies["all"]))


if __name__ == "__main__":
    main()
