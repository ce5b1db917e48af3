"""Checks of one lifetime at a time: Kolmogorov–Smirnov, and residuals under stress."""

import numpy as np
import pandas as pd
from scipy.special import gammaincinv, kolmogorov

from bivcore.answers.bands import identified
from bivcore.answers.empirical import cumulative_hazards, residuals, seen_targets
from bivcore.checks.phrases import sentences
from bivcore.data.empirical import kaplan_meier, why_no_steps
from bivcore.data.sample import Lifetimes
from bivcore.errors import listing
from bivcore.inference.result import TAILS, Result, remembered
from bivcore.words import say

MOST_LEVELS, STRESS_GROUPS = 12, 6  # more levels have too few failures each, and are grouped by quantile
KS_CAVEAT = (
    "The parameters were estimated from these same data, so the p-values are optimistic: a small one is evidence "
    "against the model, a large one is little support. With censoring or intervals there is no p-value; "
    "the bootstrap test allows for all of this."
)


def shown_targets(result: Result) -> list[str]:
    """The components or modes, and the system that the data show, where they have failures."""
    data = result.problem.data
    seen = [target for target in seen_targets(result) if target != "parallel" or not data.shows.first_failure]
    return [target for target in seen if identified(result, target) and data.lifetimes(target).failed.any()]


def not_shown(result: Result) -> str:
    """Why the main lifetimes cannot be set against the data, if they cannot."""
    data = result.problem.data
    if not (missing := [target for target in data.main_targets if why_no_steps(data, [target])]):
        return ""
    names = listing([data.in_sentence(target) for target in missing])
    lead = say("The figures for {names} could not be checked against an estimate from the data alone.", names=names)
    return sentences(lead, why_no_steps(data, missing))


def ks_distance(residual: Lifetimes) -> tuple[float, float]:
    """The distance between Kaplan–Meier and the fit, and its asymptotic p-value where nothing is censored.

    The residuals r = H(t) are unit exponential under the fit, so D = sup |Ŝ(r) − exp(−r)|, taken on both sides of
    each step. √n·D is referred to Kolmogorov's distribution.
    """
    steps = kaplan_meier(residual)
    fitted = np.exp(-steps.time)
    distance = float(max(np.abs(steps.survival - fitted).max(), np.abs(steps.before - fitted).max()))
    complete = residual.failed.all() and residual.entry is None
    return distance, float(kolmogorov(np.sqrt(residual.count.sum()) * distance)) if complete else np.nan


@remembered
def ks_table(result: Result) -> pd.DataFrame:
    rows = [ks_distance(residuals(result, target)) for target in shown_targets(result)]
    table = pd.DataFrame(rows, columns=["distance", "p_value"], index=pd.Index(shown_targets(result), name="target"))
    data = result.problem.data
    return table.assign(p_value=np.nan) if data.has_intervals or data.grouped else table


def _by_step(result: Result) -> Lifetimes:
    """The residuals, with a row for each step that a unit lived through."""
    spans = result.problem.data.by_step()
    start, stop = (
        cumulative_hazards(result.problem.model, result.central, spans, "x", np.asarray(times))
        for times in (spans.entry, spans.times[0].point)
    )
    return Lifetimes(stop, spans.times[0].failed, spans.count, spans.stress, start)


def stress_residuals(result: Result) -> pd.DataFrame:
    """Failures seen over failures expected at each stress level, with a Poisson interval; 1 is a perfect fit.

    With d seen and E = Σ (H(exit) − H(entry)) expected, the limits are the 2.5% point of Gamma(d) and the 97.5% point
    of Gamma(d + 1), each over E (Garwood, 1936, Biometrika 28).
    """
    data = result.problem.data
    lives = (
        _by_step(result) if data.history else residuals(result, "series" if data.shows.first_failure else "parallel")
    )
    exposed = lives.time if lives.entry is None else lives.time - lives.entry
    assert lives.stress is not None
    levels = lives.stress
    if data.levels.size > MOST_LEVELS:
        levels = (
            pd.Series(levels).groupby(pd.qcut(levels, STRESS_GROUPS, labels=False, duplicates="drop")).transform("mean")
        )
    sums = pd.DataFrame({"stress": levels, "failures": lives.count * lives.failed, "expected": lives.count * exposed})
    table = sums.groupby("stress").sum()
    return table.assign(
        ratio=table["failures"] / table["expected"],
        lower=np.nan_to_num(gammaincinv(table["failures"], TAILS[0])) / table["expected"],
        upper=gammaincinv(table["failures"] + 1, TAILS[1]) / table["expected"],
    )
