"""Clusters of n like members that share a load: with j failed, each survivor's hazard is c_j = (n/(n − j))^γ times h.

On the scale of the cumulative hazard H, the number failed steps from j to j + 1 at the constant rate r_j = (n − j)·c_j.
"""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np

from bivcore.models.dependences.base import Dependence, Hazards
from bivcore.models.parameters import REAL, Parameter
from bivcore.numerics import Array
from bivcore.words import say

MOST_MEMBERS = 8  # with more, the inversion below loses its digits
MOST_UNLIKE = 6  # members with a curve each, since every set of them is a state of its own
EXPONENTS = (-4.0, 8.0)  # beyond these the survivors never fail, or fail at once
SMALLEST_HAZARD, LARGEST_HAZARD = 1e-8, 1e6  # beyond these the inversion would be all rounding, or overflow
TAU_STEPS, TAU_CLUSTERS = 25, 4000  # exponents at which Kendall's tau is simulated, to about 0.01
# The upper half of Talbot's contour, as tuned by Trefethen, Weideman and Schmelzer (2006, BIT 46).
_NODES = 32
_ANGLES = (np.arange(_NODES // 2) + 0.5) * 2 * np.pi / _NODES
_CONTOUR = _NODES * (0.5017 * _ANGLES / np.tan(0.6407 * _ANGLES) - 0.6122 + 0.2645j * _ANGLES)
_SLOPES = 0.5017 / np.tan(0.6407 * _ANGLES) - 0.5017 * 0.6407 * _ANGLES / np.sin(0.6407 * _ANGLES) ** 2 + 0.2645j


def factor(members: int, failed: Any, exponent: Any) -> Array:
    """c_j. Once all have failed it is that of the last survivor, and multiplies no one."""
    return (members / np.maximum(members - failed, 1)) ** np.clip(exponent, *EXPONENTS)


def _log_mixture(rates: list[Array], weights: Sequence[Any], hazard: Array) -> Array:
    """ln Σ_j P_j(H)·w_j, where P_j is the chance that j members have failed.

    P_j has the Laplace transform Π_{i<j} r_i / Π_{i≤j} (s + r_i). Its partial fractions cancel near γ = 1, so it is
    inverted numerically, shifted by the slowest rate so that the tail keeps its digits.
    """
    total = np.clip(hazard, 1e-100, LARGEST_HAZARD)
    slowest, found = np.minimum(rates[0], rates[-1]), 0.0
    for node, weight in zip(_CONTOUR, 2 * np.exp(_CONTOUR) * _SLOPES, strict=True):
        transform: Any = 0.0
        for rate, share in zip(reversed(rates), reversed(weights), strict=True):
            transform = (share + rate * total * transform) / (node + (rate - slowest) * total)
        found = found + (weight * transform).imag
    return np.log(np.maximum(found, 1e-300)) - slowest * np.minimum(hazard, 1e200)


def _rates(members: int, exponent: Any) -> list[Array]:
    return [(members - j) * factor(members, j, exponent) for j in range(members)]


def log_at_least(members: int, needed: int, exponent: Any, hazard: Array, fails: bool) -> Array:
    """The log chance that so many members work, with w_j = 1 up to j = n − K; or its density in H, r_(n−K)·P_(n−K)."""
    rates = _rates(members, exponent)[: members - needed + 1]
    return _log_mixture(rates, [*[0.0] * (len(rates) - 1), rates[-1]] if fails else [1.0] * len(rates), hazard)


def hazards_at_failure(members: int, exponent: float, clusters: int, rng: np.random.Generator) -> Array:
    """The H at which each member fails, as (clusters, members), in no order."""
    failed = np.arange(members)
    waits = rng.standard_exponential((clusters, members)) / ((members - failed) * factor(members, failed, exponent))
    return rng.permuted(np.cumsum(waits, axis=1), axis=1)


@cache
def _taus(members: int) -> tuple[Array, Array]:
    from scipy.stats import kendalltau  # slow to import

    exponents = np.linspace(*EXPONENTS, TAU_STEPS)
    drawn = (hazards_at_failure(members, each, TAU_CLUSTERS, np.random.default_rng(0)) for each in exponents)
    return exponents, np.array([kendalltau(each[:, 0], each[:, 1]).statistic for each in drawn])


class SharedLoad(Dependence):
    """It takes the form of a frailty, so that one member's curve follows in the same way."""

    name, title = "shared-load", "Shared load"
    story = say("Each [failure] in a cluster changes the risk of the members that are left.")
    gist = cluster_gist = "The members share a load"
    mechanism = "load-sharing"
    # The prior is of a hazard in proportion to the load, give or take.
    strength, typical = Parameter("load_exponent", "strength", "γ", "Load exponent", REAL, prior=(1.0, 1.5)), (0, 3)

    def __init__(self, members: int = 2) -> None:
        self.members = members

    def among(self, members: int) -> Dependence:
        return SharedLoad(members)

    def log_derivative(self, exponent: Any, hazards: Hazards, events: Sequence[int]) -> Array:
        """For one member: with w_j = (n − j)/n for its survival, and r_j/n for its density in H."""
        members, total = self.members, hazards[1]
        rates = _rates(members, exponent)
        weights = [(rates[j] if events else members - j) / members for j in range(members)]
        first_to_fail = -np.maximum(total, 1e-100)  # so early that no other member has failed
        return np.where(total < SMALLEST_HAZARD, first_to_fail, _log_mixture(rates, weights, total))

    def tau(self, exponent: Array) -> Array:
        return np.interp(exponent, *_taus(self.members))
