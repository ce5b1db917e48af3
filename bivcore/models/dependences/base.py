"""What a frailty or a copula must say: how the causes' cumulative hazards combine into one survival probability.

D_0 is the chance that every cause is outlasted, as a function of their cumulative hazards. D_d is D_0 differentiated,
with the sign changed, by the cumulative hazard of each of the d causes whose events were seen. A history then has the
likelihood (the hazards at its events) · D_d. Hazards are arrays (rows, draws), and the strength is (draws,).
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import partial, reduce
from typing import Any

import numpy as np

from bivcore.errors import InputError
from bivcore.models.frailties import FrailtyLaw
from bivcore.models.parameters import ZERO_OR_MORE, Parameter
from bivcore.numerics import Array

Hazards = Mapping[int, Array]  # cumulative, by cause
# On the working scale: within these, a formula holds its digits. A correlation stops 1e-10 short of ±1.
STRENGTHS, CORRELATIONS = (-40, 12), (-12, 12)
THETA = "theta"  # every copula's parameter, though each has a scale of its own
variance_parameter = partial(Parameter, "frailty", "strength", "v", "Variance of the frailty", ZERO_OR_MORE)
theta_parameter = partial(Parameter, THETA, "strength", "θ", "Strength of dependence")


def total_of(hazards: Hazards) -> Array:
    """Λ, the sum of the cumulative hazards."""
    return reduce(np.add, hazards.values())


def independence(hazards: Hazards) -> Array:
    """D_d = e^(−Λ)."""
    return -total_of(hazards)


class Dependence(ABC):
    name: str  # as --model takes it
    title: str
    story: str  # in a sentence
    gist: str  # in a few words, which set it apart in a list of the others
    # With a default prior that spreads Kendall's tau over about 0.03 to 0.8, so that the evidences compare.
    strength: Parameter
    typical: tuple[float, float]  # the strength at independence, and at the strongest that a picture or lesson shows
    weight = 1.0  # its prior probability, against the other models of its mechanism
    mechanism = "shared-cause"
    most_members: float = np.inf  # the lifetimes that it can tie together
    is_copula = False  # each lifetime keeps its own curve

    @abstractmethod
    def log_derivative(self, strength: Any, hazards: Hazards, events: Sequence[int], /) -> Array:
        """ln D_d, where `events` lists none, one or two of the causes."""

    @abstractmethod
    def tau(self, strength: Array, /) -> Array:
        """Kendall's, where nothing else ties the two."""

    def strength_at(self, logs: Mapping[str, Array]) -> Array:
        working = logs[self.strength.name]
        if not self.strength.signed:
            working = np.clip(working, *(STRENGTHS if self.strength.logged else CORRELATIONS))
        return self.strength.natural(working)

    # In a cluster, which can have any number of events, the members must be independent given some frailty Z. One with
    # the cumulative hazard H then has Z·G(H).

    law: FrailtyLaw | None = None  # of Z; without one, it is not for clusters
    cluster_gist = ""

    def among(self, members: int) -> "Dependence":
        """As it is in clusters of this size."""
        return self

    def given_frailty(self, strength: Any, cumulative: Array, /) -> Array:
        """G(H)."""
        return cumulative

    def from_frailty(self, strength: Any, given: Array, /) -> Array:
        """The inverse of G."""
        return given

    def log_slope(self, strength: Any, cumulative: Array, fails: bool, /) -> Any:
        """A member's further term in the log-likelihood: ln G′(H) if it fails there."""
        return 0.0


class Frailty(Dependence):
    """Z multiplies all of a unit's hazards, so D_d = E[Z^d · e^(−ZΛ)] (Hougaard, 2000, chapter 7).

    It can be added to a shock or to load sharing.
    """


class Copula(Dependence):
    """D_0 = C(e^(−a), e^(−b)) for two cumulative hazards a and b (Nelsen, 2006, chapter 4). C must be symmetric."""

    is_copula = True
    most_members: float = 2

    @abstractmethod
    def log_pair(self, theta: Any, a: Array, b: Array, events: int) -> Array:
        """ln D_d for so many events. A lone event is that of a."""

    def log_derivative(self, strength: Any, hazards: Hazards, events: Sequence[int]) -> Array:
        first, *others = (hazards[k] for k in sorted(hazards, key=lambda k: k not in events))
        if not others:
            return -first
        second = reduce(partial(self.folded, strength), others)
        return self.log_pair(strength, first, second, len(events))

    def folded(self, theta: Any, a: Array, b: Array) -> Array:
        """One cumulative hazard that stands for two, so that a third lifetime can be joined."""
        raise InputError(f"The {self.title} ties two lifetimes together, and no more. Use a frailty.")


class Archimedean(Copula):
    """It is associative: C(u, v, w) = C(u, C(v, w))."""

    most_members = np.inf

    def folded(self, theta: Any, a: Array, b: Array) -> Array:
        return np.maximum(-self.log_pair(theta, a, b, 0), 0)
