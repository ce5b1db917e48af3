"""Whether a cluster's members fare alike, by their residuals; and the warnings that clusters call for."""

from collections.abc import Iterator

import numpy as np
from scipy.special import chdtrc

from bivcore.checks.residuals import exposure
from bivcore.data.sample import Sample
from bivcore.errors import Notice, plural
from bivcore.inference.result import Result
from bivcore.numerics import Array
from bivcore.words import say

FEWEST_CLUSTERS = 10  # a variance from fewer is uncertain by half of itself, and so is all that rests on it
SECOND_LOOK = 10  # the factor on the second test's p-value, so that it adds at most a tenth to the false alarms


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


def homogeneity_test(result: Result) -> float:
    """Whole residuals tell mostly whether members fail, so those up to the median failure are tried too, for when."""
    data = result.problem.data
    lives = exposure(result.problem.model, result.central, data, "x")
    middle = np.quantile(lives.upper, 0.5, weights=data.count * lives.failed, method="inverted_cdf")
    early = homogeneity_p(data, lives.excess(np.array([middle]))[:, 0])
    return min(homogeneity_p(data, lives.total), SECOND_LOOK * early)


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
