"""Checks of one lifetime at a time: Kolmogorov–Smirnov, and residuals under stress."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import gammaincinv, kolmogorov

from bivcore.answers.predict import identified, process_of
from bivcore.data.empirical import kaplan_meier
from bivcore.data.sample import Lifetimes
from bivcore.inference.result import TAILS, Result, remembered
from bivcore.numerics import exp

KS_CAVEAT = (
    "The parameters were estimated from these same data, so the p-values are optimistic: a small one is evidence "
    "against the model, a large one is little support. With censoring or intervals there is no p-value; "
    "the bootstrap test allows for all of this."
)


def shown_targets(result: Result) -> list[str]:
    """X, Y and the minimum, or the system, where they have failures."""
    data = result.problem.data
    return [t for t in data.targets[:3] if identified(result, t) and data.lifetimes(t).failed.any()]


def at_stress(result: Result, target: str, stress: float | None = None) -> Lifetimes:
    """The lifetimes, moved by the fitted stress law to one stress (the reference, unless given)."""
    model, lives = result.problem.model, result.problem.data.lifetimes(target)
    if model.law is None:
        return lives
    process = model.process(result.central)
    shift = (model.load(lives.stress) - model.load(stress)) * process.slope / process.shape
    return replace(lives, time=lives.time * exp(np.clip(shift, -200, 200)))


def residuals(result: Result, target: str) -> Lifetimes:
    """Cox–Snell residuals: the fitted cumulative hazards, which are unit exponential under a true model."""
    lives, process = at_stress(result, target), process_of(result, result.central)
    return replace(lives, time=-process.log_alive(target, process.clock(np.log(lives.time))))


def ks_distance(residual: Lifetimes) -> tuple[float, float]:
    """The distance between Kaplan–Meier and the fit, and its asymptotic p-value where nothing is censored."""
    steps = kaplan_meier(residual)
    fitted = np.exp(-steps.time)
    distance = float(max(np.abs(steps.survival - fitted).max(), np.abs(steps.before - fitted).max()))
    return distance, float(kolmogorov(np.sqrt(residual.count.sum()) * distance)) if residual.failed.all() else np.nan


@remembered
def ks_table(result: Result) -> pd.DataFrame:
    rows = [ks_distance(residuals(result, target)) for target in shown_targets(result)]
    table = pd.DataFrame(rows, columns=["distance", "p_value"], index=pd.Index(shown_targets(result), name="target"))
    return table.assign(p_value=np.nan) if result.problem.data.has_intervals else table


def stress_residuals(result: Result) -> pd.DataFrame:
    """Failures seen over failures expected at each stress level, with a Poisson interval; 1 is a perfect fit."""
    data = result.problem.data
    lives = residuals(result, "parallel" if data.scheme == "parallel" else "series")
    assert lives.stress is not None
    levels = lives.stress
    if data.levels.size > 12:
        levels = pd.Series(levels).groupby(pd.qcut(levels, 6, labels=False, duplicates="drop")).transform("mean")
    sums = pd.DataFrame(
        {"stress": levels, "failures": lives.count * lives.failed, "expected": lives.count * lives.time}
    )
    table = sums.groupby("stress").sum()
    return table.assign(
        ratio=table["failures"] / table["expected"],
        lower=np.nan_to_num(gammaincinv(table["failures"], TAILS[0])) / table["expected"],
        upper=gammaincinv(table["failures"] + 1, TAILS[1]) / table["expected"],
    )
