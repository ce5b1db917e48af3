"""Whether a cluster's members fare alike, by their residuals; and the warnings that clusters call for."""

from collections.abc import Iterator

import numpy as np
from scipy.special import chdtrc

from bivcore.answers.empirical import cumulative_hazards
from bivcore.checks.residuals import Exposure, exposure
from bivcore.data.sample import Sample
from bivcore.errors import Notice, plural
from bivcore.inference.result import Result
from bivcore.numerics import Array
from bivcore.words import say

FEWEST_CLUSTERS = 10  # a variance from fewer is uncertain by half of itself, and so is all that rests on it
NEVER = 1e250  # an age by which all that will ever fail have done so


def likeness(sample: Sample, residuals: Array) -> Array:
    """Each row's residuals (rows, cuts) times the sum of its fellows', over its cluster's size."""
    index = sample.cluster_index
    return residuals * (sample.by_case(residuals)[index] - residuals) / np.bincount(index)[index, None]


def homogeneity_p(data: Sample, residuals: Array) -> float:
    """A test for a frailty of any distribution, after Commenges and Andersen (1995, Lifetime Data Analysis 1).

    With centred residuals M and sums over pairs within clusters, z = Σ M_i·M_j / √(2·Σ M_i²·M_j²). Its skew is that of
    χ² on (Σ w)²/Σ w² degrees of freedom, where w is a cluster's Σ M².
    """
    centred = residuals - np.average(residuals, weights=data.count)
    first, second, fourth = (np.bincount(data.cluster_index, data.count * centred**power) for power in (1, 2, 4))
    variance = 2 * np.sum(second**2 - fourth)
    if variance <= 0:
        return 1.0
    degrees = second.sum() ** 2 / np.sum(second**2)
    return float(chdtrc(degrees, max(degrees + np.sum(first**2 - second) * np.sqrt(2 * degrees / variance), 0)))


def timing_scores(lives: Exposure, ever: Array) -> Array:
    """How early each member failed, among those that ever do; `ever` is its cumulative hazard in the end.

    With c = e^(−ever), the share of those still to fail is s = (e^(−H) − c)/(1 − c). A failure scores 2s − 1, as in
    Wilcoxon's test. A survivor scores what it can expect: s − 1, times its chance of not being cured. So the mean is
    zero under any censoring, once the score at entry is taken away.
    """
    cured = np.exp(-ever)

    def to_come(hazard: Array) -> Array:
        return np.maximum(np.exp(-hazard) - cured, 0) / (1 - cured)

    def expected(hazard: Array) -> Array:
        return (to_come(hazard) - 1) * -np.expm1(np.minimum(hazard - ever, 0))

    failed = to_come(lives.lower) + to_come(lives.upper) - 1
    return np.where(lives.failed, failed, expected(lives.lower)) - expected(lives.entry)


def homogeneity_test(result: Result) -> float:
    """Beside a cure the residuals tell mostly whether members fail, so when they do is tested too (Bonferroni)."""
    data, model = result.problem.data, result.problem.model
    lives = exposure(model, result.central, data, "x")
    whether = homogeneity_p(data, lives.total)
    if model.curve.feature != "cure":
        return whether
    ever = cumulative_hazards(model, result.central, data, "x", np.full(data.count.size, NEVER))
    return min(2 * min(whether, homogeneity_p(data, timing_scores(lives, ever))), 1.0)


def cluster_warnings(result: Result, compared: bool) -> Iterator[Notice]:
    data = result.problem.data
    if not data.grouped or not data.tally.failures:
        return
    title = data.columns.get("cluster", "cluster")
    if not compared and not result.problem.model.members_depend:
        message = say(
            "This model takes [units] with the same {title} as independent. If they fare alike, the intervals are too "
            "narrow. Allow for that with --model gamma-frailty.",
            title=title,
        )
        yield Notice("repeated-units", message)
    if data.cases < FEWEST_CLUSTERS:
        message = say(
            "With only {clusters} ({title}), the data say little of how clusters differ. Answers for a new cluster, "
            "and the effect of anything given to whole clusters, are less sure than their intervals may suggest. To "
            "speak of these clusters alone, use the column as a covariate instead.",
            clusters=plural(data.cases, "cluster"),
            title=title,
        )
        yield Notice("few-clusters", message)
