"""A test of dependence that assumes no model for either lifetime."""

import numpy as np
from scipy.special import ndtr

from bivcore.checks.residuals import Exposure, exposure
from bivcore.data.empirical import kaplan_meier
from bivcore.data.sample import Lifetimes
from bivcore.inference.result import Result
from bivcore.numerics import Array

MOST_UNITS = 50_000


def _scores(lives: Exposure, count: Array) -> Array:
    """Log-rank and Wilcoxon scores, which depend on the lifetimes through their order alone."""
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
    """The p-value, for paired data. The fit serves only to put units with different covariates on one scale."""
    problem = result.problem
    data = problem.data.thinned(MOST_UNITS, np.random.default_rng(problem.spec.seed))
    x, y = (_scores(exposure(problem.model, result.central, data, target), data.count) for target in "xy")
    products = x * y
    # The larger of two variances: the products' own is too small by chance in small samples.
    variance = np.maximum(products**2 @ data.count, (x**2 @ data.count) * (y**2 @ data.count) / data.tally.units)
    sizes = np.abs(products @ data.count) / np.sqrt(variance + 1e-300)
    return float(min(1.5 * 2 * ndtr(-sizes.max()), 1.0))  # the two tests are close kin, and count as one and a half
