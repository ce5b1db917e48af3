"""A test of dependence that assumes no model for either lifetime."""

import numpy as np
from scipy.special import ndtr

from bivcore.checks.residuals import Exposure, exposure
from bivcore.comparison.hastening import hastening
from bivcore.data.empirical import kaplan_meier
from bivcore.data.sample import Lifetimes
from bivcore.inference.result import Result
from bivcore.numerics import Array

MOST_UNITS = 50_000  # ample for any dependence that matters
# The log-rank and Wilcoxon tests are close kin, so Bonferroni's factor of two would be too harsh.
EFFECTIVE_TESTS = 1.5
TINY = 1e-300  # a variance of zero then gives a statistic of zero


def _scores(lives: Exposure, count: Array) -> Array:
    """Log-rank and Wilcoxon scores, as (2, rows), which depend on the lifetimes through their order alone.

    A row that enters at e and leaves at t, with δ = 1 if it fails, scores

        δ·w(t) − Σ w(s)·d(s)/n(s), over the failure times s in (e, t],

    where d(s) of the n(s) at risk fail at s. The weight w is 1 for the log-rank score. For Wilcoxon's it is
    Kaplan–Meier's survival, midway down its step. An interval is taken at its middle.
    """
    time = (lives.lower + lives.upper) / 2
    seen = time > lives.entry
    steps = kaplan_meier(Lifetimes(time[seen], lives.failed[seen], count[seen], None, lives.entry[seen]))
    at, entered = (np.searchsorted(steps.time, each, side="right") for each in (time, lives.entry))
    scores = []
    for weight in (np.ones(steps.time.size), (steps.before + steps.survival) / 2):
        spent = np.r_[0.0, np.cumsum(weight * steps.failures / steps.at_risk)]
        scores.append(seen * (lives.failed * np.r_[0.0, weight][at] - spent[at] + spent[entered]))
    return np.array(scores)


def rank_test(result: Result) -> float:
    """The p-value, for paired data. The fit serves only to put units with different covariates on one scale.

    With the two components' scores a and b of one kind, and sums over the n units,

        z = Σ a·b / √V,    V = max(Σ a²·b², Σ a² · Σ b² / n)

    is about standard normal under independence. The p-value is the two-sided one of the larger |z| of the two kinds,
    times EFFECTIVE_TESTS. See Cuzick (1982), "Rank tests for association with right censored data", Biometrika 69.
    """
    problem = result.problem
    if problem.data.shows.competition:  # a terminal event censors the other, so the scores are never independent
        return hastening(result).p_value
    data = problem.data.thinned(MOST_UNITS, np.random.default_rng(problem.spec.seed))
    x, y = (_scores(exposure(problem.model, result.central, data, target), data.count) for target in "xy")
    products = x * y
    # The larger of two variances: the products' own is too small by chance in small samples.
    variance = np.maximum(products**2 @ data.count, (x**2 @ data.count) * (y**2 @ data.count) / data.tally.units)
    sizes = np.abs(products @ data.count) / np.sqrt(variance + TINY)
    two_sided = 2 * ndtr(-sizes.max())
    return float(min(EFFECTIVE_TESTS * two_sided, 1.0))
