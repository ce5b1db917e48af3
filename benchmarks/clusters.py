"""Clusters: how time grows with the rows, and whether a treatment of whole centres that does nothing is found to work.

python -m benchmarks.clusters [--speed]
"""

import sys
import time
from typing import Any

import numpy as np
import pandas as pd

import bivcore
from bivcore.answers.conditions import Conditions
from bivcore.comparison.backtest import backtest

SHAPE, SCALE, END = 1.5, 100.0, 150.0
SETS = 60


def centres(clusters: int, sizes: tuple[int, int], variance: float, rng: np.random.Generator) -> Any:
    """Simulated, with a gamma frailty. Every other centre is treated."""
    centre = np.repeat(np.arange(clusters), rng.integers(*sizes, clusters))
    frailty = rng.gamma(1 / variance, variance, clusters)
    life = SCALE * (rng.exponential(size=centre.size) / frailty[centre]) ** (1 / SHAPE)
    table = {"time": np.minimum(life, END), "failed": (life < END) * 1, "centre": centre, "treated": centre % 2}
    return bivcore.read(pd.DataFrame(table), columns={"cluster": "centre"}, covariates=["treated"])


def honesty(variance: float) -> None:
    rng, rows = np.random.default_rng(1), []
    truth = SCALE * ((0.9**-variance - 1) / variance) ** (1 / SHAPE)
    for seed in range(SETS):
        data = centres(24, (5, 40), variance, rng)
        fit, naive = (bivcore.fit(data, model, draws=500, seed=seed) for model in (None, "independent"))
        found = [np.prod(each.summary().loc["effect[treated]", ["lower", "upper"]]) > 0 for each in (fit, naive)]
        b10 = fit.lives([10]).loc[("x", "B10")]
        rows.append([*found, b10["lower"] < truth < b10["upper"], any("misfit" in w.code for w in fit.warnings)])
    names = ("effect found", "found if independent", "B10 covered", "misfit warned of")
    print(f"variance {variance}, of {SETS} sets:", dict(zip(names, np.sum(rows, axis=0).tolist(), strict=True)))


def false_alarms(clusters: int, size: int, variance: float) -> None:
    """Whole clusters are at one of three stresses, and in one of two groups that do not differ."""
    rng, cluster, rows = np.random.default_rng(2), np.repeat(np.arange(clusters), size), []
    for _ in range(SETS):
        stress, frailty = 1 + cluster % 3, rng.gamma(1 / variance, variance, clusters)[cluster]
        life = SCALE * (rng.exponential(size=cluster.size) / frailty) ** (1 / SHAPE) / np.sqrt(stress)
        table = {"time": np.minimum(life, END), "failed": (life < END) * 1, "cluster": cluster, "stress": stress}
        data = bivcore.read(pd.DataFrame(table | {"z": cluster // 3 % 2}), covariates=["z"])
        found = bivcore.fit(data, stress_law="power", draws=200)
        codes, trial = {each.code for each in found.warnings}, backtest(found._result, Conditions()).trials[0]
        rows.append(["shapes-differ-by-stress" in codes, any("settled" in code for code in codes), not trial.agrees])
    names = ("shapes differ", "settled later", "backtest fails")
    print(
        f"{clusters} clusters of {size}, of {SETS} sets:", dict(zip(names, np.sum(rows, axis=0).tolist(), strict=True))
    )


def speed(clusters: int, sizes: tuple[int, int]) -> None:
    data, seconds = centres(clusters, sizes, 0.4, np.random.default_rng(1)), []
    for work in (lambda: bivcore.fit(data).verdict, lambda: bivcore.compare(data)):
        begun = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - begun)
    print(
        f"{data.tally.units:,} rows in {clusters:,}: fit and verdict {seconds[0]:.1f} s, comparison {seconds[1]:.1f} s"
    )


if __name__ == "__main__":
    if "--speed" not in sys.argv:
        for each in (0.1, 0.5):
            honesty(each)
        false_alarms(24, 20, 1.0)
        false_alarms(12, 40, 0.5)
    for clusters, sizes in ((180, (1, 116)), (1800, (1, 116)), (12, (5000, 5001))):
        speed(clusters, sizes)
