"""The frailty Z that a cluster's members share, for any number of members and failures.

Z has a law with one parameter, v. With d exact failures and cumulative hazards that sum to Λ, a cluster's likelihood is
its hazards times D_d(Λ) = E[Z^d · e^(−ZΛ)] (Duchateau and Janssen, 2008, The Frailty Model). A failure within an
interval over which the cumulative hazard gains Δ puts the further factor 1 − e^(−ZΔ) inside that mean.
Arrays are (clusters, draws), and v is (draws,).
"""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from bivcore.numerics import Array, bounded_exp, log_sum

# The rule in u = ln Z: u = mode + sd·STRETCH·sinh(s/STRETCH), at even steps of s. The left tail is the long one.
STRETCH, REACH, NODES = 3.0, (-7.0, 5.6), 19
DRAWING_REACH, DRAWING_NODES = (-11.0, 7.0), 73  # a cluster with no failure has a longer tail still
MOST_STEPS, LONGEST_STEP, CENTRED = 60, 3.0, 0.05  # of Newton's method; a mode within 0.05 sd serves the rule


class Intervals(NamedTuple):
    """The failures that are known only to lie between two times."""

    gains: Array  # Δ, as (intervals, draws)
    cluster: Array  # of each
    counts: csr_array  # (clusters, intervals)


class Seen(NamedTuple):
    """All that some clusters' data say of their frailties."""

    failures: Array  # d, as (clusters,)
    total: Array  # Λ
    intervals: Intervals | None = None


class FrailtyLaw(ABC):
    most_in_closed_form: float = np.inf  # failures in a cluster; with more, `log_integral` is used
    # The mean and sd of ln v: 95% from 0.016 to 5.7. Among many members even a slight likeness matters.
    prior = (-1.2, 1.5)

    @abstractmethod
    def log_moment(self, variance: Array, failures: Array, total: Array) -> Array:
        """ln D_d(Λ), where `failures` is (clusters,)."""

    @abstractmethod
    def log_integral(self, variance: Array, seen: Seen, fineness: int) -> Array:
        """The same, with the factors of any intervals inside the mean."""

    @abstractmethod
    def quantiles(self, variance: Array, seen: Seen, shares: Array) -> Array:
        """Of Z given the cluster's own data, at `shares`; both are (any, clusters, draws)."""

    @abstractmethod
    def draw(self, variance: float, total: Array, rng: np.random.Generator) -> Array:
        """Z, given that the members have outlasted the cumulative hazard `total`."""


class KnownDensity(FrailtyLaw):
    """A generalised inverse-Gaussian law, over which `Integrand` integrates."""

    @abstractmethod
    def log_density(self, variance: Array, log_frailty: Array) -> Array:
        """Of u = ln Z."""

    @abstractmethod
    def exponents(self, variance: Array) -> tuple[Any, Any, Any]:
        """The p, b and c for which that is p·u − b·e^u − c·e^(−u), and a constant."""

    def log_integral(self, variance: Array, seen: Seen, fineness: int) -> Array:
        return Integrand(self, variance, *seen).log_integral(fineness)

    def quantiles(self, variance: Array, seen: Seen, shares: Array) -> Array:
        return Integrand(self, variance, *seen).quantiles(shares)


class Integrand(NamedTuple):
    """Z^d · e^(−ZΛ) · Π (1 − e^(−ZΔ)) times the frailty's density. Its logarithm is concave in u = ln Z."""

    frailty: KnownDensity
    variance: Array
    failures: Array
    total: Array
    intervals: Intervals | None = None

    def log_at(self, log_frailty: Array) -> Array:
        frailty = np.exp(np.minimum(log_frailty, 50))
        value = self.frailty.log_density(self.variance, log_frailty) + self.failures[:, None] * log_frailty
        if self.intervals is not None:
            gains, cluster, counts = self.intervals
            value = value + counts @ np.log(-np.expm1(-np.maximum(frailty[cluster] * gains, 1e-300)))
        return value - frailty * self.total

    def _peak(self) -> tuple[Array, Array]:
        """The mode in u, and the sd that the curvature there implies.

        Without intervals, e^u is the root of a quadratic. With them, Newton's method starts from that root for exact
        failures in the middles. With x = ZΔ, an interval adds q = x/(eˣ − 1) to the slope and q·(q + x − 1) to the
        curvature.
        """
        p, b, c = self.frailty.exponents(self.variance)
        p, b = p + self.failures[:, None], b + self.total
        near_p, near_b = p, b
        if self.intervals is not None:
            gains, cluster, counts = self.intervals
            near_p = p + counts.sum(axis=1)[:, None]
            near_b = b + counts @ np.minimum(gains / 2, (b / np.maximum(p, 1))[cluster])
        mode = np.log((near_p + np.sqrt(near_p**2 + 4 * near_b * c)) / (2 * near_b))
        for _ in range(MOST_STEPS):
            rising, falling = b * np.exp(mode), c * bounded_exp(-mode)
            slope, curvature = p - rising + falling, rising + falling
            if self.intervals is None:
                break
            x = np.clip(np.exp(mode)[cluster] * gains, 1e-12, 100)
            q = x / np.expm1(x)
            slope, curvature = slope + counts @ q, curvature + counts @ np.maximum(q * (q + x - 1), 0)
            if np.all(slope**2 < CENTRED**2 * curvature):
                break
            mode = np.minimum(mode + np.clip(slope / (curvature + 1e-300), -LONGEST_STEP, LONGEST_STEP / 3), 50)
        return mode, 1 / np.sqrt(curvature + 1e-12)

    def _rule(self, steps: Array) -> tuple[Array, Array, Array]:
        """The log of each node's share of the integral, as (nodes, clusters, draws); and the mode and sd."""
        mode, sd = self._peak()
        widths = np.log((steps[1] - steps[0]) * np.cosh(steps / STRETCH))[:, None, None] + np.log(sd)
        return np.array([self.log_at(mode + sd * _stretched(step)) for step in steps]) + widths, mode, sd

    def log_integral(self, fineness: int = 1) -> Array:
        """By the trapezoidal rule, whose error falls exponentially for such an integrand."""
        return log_sum(self._rule(np.linspace(*REACH, NODES * max(fineness, 1)))[0], axis=0)

    def quantiles(self, shares: Array) -> Array:
        steps = np.linspace(*DRAWING_REACH, DRAWING_NODES)
        logs, mode, sd = self._rule(steps)
        masses = np.exp(logs - log_sum(logs, axis=0))
        below = np.cumsum(masses, axis=0) - masses
        cells = np.array([np.clip((share - below) / (masses + 1e-300), 0, 1).sum(axis=0) for share in shares])
        return np.exp(mode + sd * _stretched(steps[0] + (cells - 0.5) * (steps[1] - steps[0])))


def _stretched(steps: Any) -> Array:
    return STRETCH * np.sinh(steps / STRETCH)
