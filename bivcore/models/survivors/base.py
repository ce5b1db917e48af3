"""What a rule for the survivor must say: one component's hazard at t, once its partner has failed at s.

Times are logarithms, as `Joint` describes: s is `start`, t is `end`, and a hazard is given as ln(t·h).
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from bivcore.models.distributions.base import Curve
from bivcore.models.parameters import POSITIVE, Domain, Parameter
from bivcore.numerics import Array, bounded_exp, exp

Curves = dict[int, Curve]
ByCause = Mapping[int, Any]
# The mean and sd of a log load factor: 95% between 0.2 and 17. Kendall's tau is then spread much as it is under a
# frailty or a copula, so that their evidences compare.
LOAD_FACTOR_PRIOR = (0.7, 1.1)
SHORTEST_WAIT = 1e-15  # as a share of the time; a shorter one is lost in rounding


def factor_parameter(
    stem: str, symbol: str, words: str, domain: Domain = POSITIVE, prior: tuple[float, float] = LOAD_FACTOR_PRIOR
) -> Parameter:
    """One for each component, whose number takes the place of the braces."""
    return Parameter(stem + "{}", "factor", symbol + "{}", words, domain, prior=prior, example=2.0)


def share_since(start: Any, end: Any) -> Array:
    """(t − s)/t."""
    return -np.expm1(np.minimum(start - end, 0))


@dataclass(frozen=True, eq=False)
class Load:
    """What one component bears as the survivor, at each draw of the parameters."""

    log_factor: Any = 0.0
    wait: Curve | None = None  # a curve in the time since its partner failed
    shared: Mapping[str, Array] = field(default_factory=dict)  # the rule's other parameters, on the working scale

    def rescaled(self, factor: float) -> Load:
        return self if self.wait is None else replace(self, wait=self.wait.rescaled(factor))

    def wait_hazards(self, start: Any, end: Any) -> tuple[Array, Array]:
        """Of the wait: H′(t − s), and ln(t·h′(t − s))."""
        assert self.wait is not None
        since = share_since(start, end)
        log_since = np.log(np.maximum(since, SHORTEST_WAIT))
        cumulative, log_hazard = self.wait.hazards(end + log_since)
        return np.where(since > 0, cumulative, 0.0), log_hazard - log_since


class Survivor(ABC):
    name: str  # as --model takes it
    title: str
    story: str  # in a sentence
    gist: str  # in a few words, which set it apart in a list of the others
    sources: tuple[str, ...] = ()  # for a report to cite

    own: Parameter | None = None  # that each component has, as `factor_parameter` gives
    shared: tuple[Parameter, ...] = ()  # that the two share, of the kind "wait", each with its prior
    factor_on = ""  # what its load factor multiplies, for a table; empty if no one factor sums the rule up
    factor_varies = False  # with age, so that it is given at a typical life

    weight = 1.0  # its prior probability, against the other models of load sharing
    most_frailties: int | None = None  # that a comparison adds to it, from the first; by default, all

    times_the_wait = False  # its load has a `wait`, whose hazard can start infinite
    restarts = False  # the wait is a further cause, with the parameters of the component's own distribution
    has_shared_rate = False  # it takes lambda0, though nothing fails at once
    wait_has_mean = False  # whatever the tail of the component's own curve
    weibull_only = ""  # the refusal of any other curve than one Weibull for both, if it must have that

    @abstractmethod
    def hazards(self, curve: Curve, load: Load, start: Any, end: Any) -> tuple[Array, Array]:
        """The survivor's cumulative hazard from 0 to t, and its log hazard at t. `curve` is its own, H."""

    def loaded(self, curves: Curves, log_rates: ByCause, own: ByCause) -> tuple[Curves, ByCause]:
        """The curves while both work, and each survivor's log factor, which is usually its `own` parameter.

        The `curves` have the effects in, and the rates are those at the references.
        """
        return curves, own

    def loads(self, curves: Curves, log_factors: ByCause, logs: Mapping[str, Array]) -> dict[int, Load]:
        shared = {each.name: logs[each.name] for each in self.shared}
        found = {k: Load(log_factors.get(k, 0.0), None, shared) for k in (1, 2)}
        return {k: Load(load.log_factor, self.wait(k, curves, load), shared) for k, load in found.items()}

    def wait(self, component: int, curves: Curves, load: Load) -> Curve | None:
        """The curve in the time since, if it `times_the_wait`."""
        return None

    def load_factor(self, log_factor: Array) -> Array:
        """How many times as high the hazard is, or as fast the ageing."""
        return exp(log_factor)

    def typical(self, strength: float) -> dict[str, float]:
        """Values for a picture, where `strength` runs from 0 to below 1. Any that are left out are 1/(1 − strength)."""
        return {}


class ConstantFactor(Survivor):
    """The survivor's hazard is c·h(t). On one Weibull that gives the source papers' models, which have closed forms."""

    factor_on = "hazard"

    @abstractmethod
    def log_rates_before_and_after(self, log_rates: ByCause, own: ByCause) -> tuple[ByCause, ByCause]:
        """Each cause's rate while both work, and each component's as the survivor."""

    def hazards(self, curve: Curve, load: Load, start: Any, end: Any) -> tuple[Array, Array]:
        """H(s) + c·(H(t) − H(s))."""
        before, (cumulative, log_hazard) = curve.cumulative(start), curve.hazards(end)
        since = np.maximum(cumulative - before, 0)
        return before + bounded_exp(load.log_factor) * since, log_hazard + load.log_factor
