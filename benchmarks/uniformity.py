"""An exact test that ranks are uniform, which holds for any number of them.

The statistic γ is the least, over the cuts between ranks, of the binomial tail beyond the count of ranks below that
cut (Säilynoja, Bürkner and Vehtari, 2022, Statistics and Computing 32). The p-value is the chance that uniform ranks
reach so small a tail at some cut.
"""

from collections.abc import Sequence

import numpy as np
from scipy import stats

SAME = 1 + 1e-9  # tails within this factor differ by rounding alone


def uniformity(ranks: Sequence[int], possible: int) -> float:
    """The p-value, for ranks from 0 to `possible` − 1.

    Uniform ranks are independent Poisson counts at each value, given their sum. So the count below each cut is a walk,
    which is followed until it first meets such a tail.
    """
    n, cuts = len(ranks), np.arange(1, possible)
    counts, shares = np.arange(n + 1), cuts[:, None] / possible
    tails = np.minimum(stats.binom.cdf(counts, n, shares), stats.binom.sf(counts - 1, n, shares))
    below = np.cumsum(np.bincount(ranks, minlength=possible))[:-1]
    extreme = tails <= SAME * tails[cuts - 1, below].min()
    step = np.trim_zeros(stats.poisson.pmf(counts, n / possible), "b")
    walk, chance = (counts == 0) * 1.0, 0.0
    for stops, rest in zip(extreme, stats.poisson.pmf(n - counts, n * (1 - shares)), strict=True):
        walk = np.convolve(walk, step)[: n + 1]
        chance += walk[stops] @ rest[stops]
        walk[stops] = 0
    return min(float(chance / stats.poisson.pmf(n, n)), 1.0)
