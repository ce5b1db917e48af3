"""Five rates with one Weibull shape: the closed forms of the source papers' models.

Time is measured as Λ = θ · t^shape, the cumulative hazard of the first failure, which then has rate 1; d is a span of
Λ. The first failure is by cause k with the chance θk/θ, and its survivor goes on at a constant rate r. The fields are
arrays with an entry a draw; times broadcast against them, so a column of times gives an array (times, draws).
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import exprel, gammaln

from bivcore.data.sample import BOTH
from bivcore.models.joint import OUTLASTS, Joint
from bivcore.numerics import LIMIT, Array, bounded_exp, exp, log, log_add

# The tanh–sinh rule on (0, 1), which is untroubled by powers of t and 1 − t at the ends.
_STEPS = np.linspace(-3.2, 3.2, 65)[:, None]
_NODES, _COMPLEMENTS = (1 / (1 + np.exp(sign * np.pi * np.sinh(_STEPS))) for sign in (-1, 1))
_WEIGHTS = 0.1 * np.pi * np.cosh(_STEPS) * _NODES * _COMPLEMENTS


def _decayed(rate: Any, d: Any) -> Array:
    """∫₀ᵈ exp(−rate·s) ds, for a rate of zero too."""
    rate = np.maximum(rate, 1e-30)
    return np.expm1(d * -rate) / -rate


def log_convolution(r: Any, d: Any) -> Array:
    """log B(1, r, d) = log ∫₀ᵈ exp(−s − r·(d−s)) ds: a first failure at some s, and the survivor lasting to d."""
    return log(_decayed(np.abs(1 - r), d)) - np.minimum(r, 1) * d


def log_double(r: Any, d: Any) -> Array:
    """log ∫₀ᵈ e⁻ˢ (1 − exp(−r·(d−s))) ds: both failures within d, without the cancellation of a difference."""
    p, q = np.minimum(r, 1) * d, np.maximum(r, 1) * d
    small = np.minimum(q, 1e-3)
    low = np.minimum(p, small)
    series = 1 / 2 - (low + small) / 6 + (low * low + low * small + small * small) / 24
    closed = (_decayed(p, 1.0) - np.exp(-p) * _decayed(q - p, 1.0)) / np.maximum(q, 1e-3)
    return log(r * d) + log(d * np.where(q < 1e-3, series, closed))


@dataclass(frozen=True, eq=False)
class Proportional(Joint):
    log_total: Array  # log θ
    log_share: tuple[Array, Array, Array]  # log θk/θ, indexed by the cause: BOTH, 1, 2
    log_survivor: dict[int, Array]  # log (survivor's rate / θ), by the component that failed first
    shape: Array
    slope: Array

    @classmethod
    def of(cls, log_rates: tuple[Any, ...], shape: Any, slope: Any, has_shock: bool) -> Proportional:
        first1, first2, shock, after1, after2 = log_rates
        total = log_add(log_add(first1, first2), shock) if has_shock else log_add(first1, first2)
        zero = np.zeros_like(total)
        shares = (shock - total, first1 - total, first2 - total)
        return cls(total, shares, {1: after2 - total, 2: after1 - total}, zero + shape, zero + slope)

    @cached_property
    def share(self) -> tuple[Array, ...]:
        return tuple(bounded_exp(share) for share in self.log_share)

    @cached_property
    def survivor(self) -> dict[int, Array]:
        return {cause: bounded_exp(rate) for cause, rate in self.log_survivor.items()}

    def at(self, regressor: Any) -> Proportional:
        """The process under another stress."""
        return replace(self, log_total=self.log_total + self.slope * regressor)

    def rescaled(self, factor: float) -> Proportional:
        """The same process, for times that are `factor` times as large."""
        return replace(self, log_total=self.log_total - self.shape * np.log(factor))

    def cumulative(self, log_time: Any, regressor: Any = None) -> Array:
        exponent = self.shape * log_time + self.log_total
        return bounded_exp(exponent if regressor is None else exponent + self.slope * regressor)

    def span(self, log_start: Any, log_end: Any, regressor: Any = None) -> Array:
        """The span of Λ between two times, exact however close they are."""
        return -self.cumulative(log_end, regressor) * np.expm1(self.shape * (log_start - log_end))

    def log_time(self, log_cumulative: Any) -> Array:
        return (log_cumulative - self.log_total) / self.shape

    def log_lasting(self, target: str, d: Any) -> Array:
        """log P(the target lasts a further d | both components work now)."""
        return self._mixture(1.0, {k: self.share[k] for k in OUTLASTS[target]}, d)

    def log_closing(self, target: str, d: Any) -> Array:
        """The log density, in Λ, of the target failing a further d from now."""
        direct = sum(self.share[k] for k in (BOTH, 1, 2) if k not in OUTLASTS[target])
        return self._mixture(direct, {k: self.share[k] * self.survivor[k] for k in OUTLASTS[target]}, d)

    def _mixture(self, direct: Any, indirect: dict[int, Array], d: Any) -> Array:
        """log(direct·e⁻ᵈ + Σ weight·B(1, r, d)), with the slowest decay taken out so that nothing underflows."""
        slowest: Any = 1.0
        for cause in indirect:
            slowest = np.minimum(slowest, self.survivor[cause])
        total = direct * np.exp((slowest - 1) * d)
        for cause, weight in indirect.items():
            rate = self.survivor[cause]
            term = weight * _decayed(np.abs(1 - rate), d)
            total = total + (term if len(indirect) == 1 else term * np.exp((slowest - np.minimum(rate, 1)) * d))
        return log(total) - slowest * d

    def log_alive(self, target: str, time: Any, since: Any = None) -> Array:
        if since is None:
            return self.log_lasting(target, self.cumulative(time))
        return self.log_lasting(target, self.cumulative(time) - self.cumulative(since)) - self.cumulative(since)

    def log_ending(self, target: str, time: Any) -> Array:
        cumulative = self.cumulative(time)
        return self.log_closing(target, cumulative) + np.log(cumulative * self.shape)

    def log_history(self, first: int, start: Any, end: Any, fails: bool) -> Array:
        cumulative = self.cumulative(start)
        total = (
            self.log_share[first]
            + np.log(cumulative * self.shape)
            - cumulative
            - self.survivor[first] * self.span(start, end)
        )
        return total + self.log_survivor[first] + np.log(self.cumulative(end) * self.shape) if fails else total

    def hazard(self, target: str, time: Any) -> Array:
        cumulative = self.cumulative(log(time))
        # Far out, the hazard in Λ has long been constant, and the two logarithms would swamp their difference.
        near = np.minimum(cumulative, 1e9)
        return np.exp(self.log_closing(target, near) - self.log_lasting(target, near)) * cumulative * self.shape / time

    def life(self, target: str, reliability: Any) -> Array:
        low = np.zeros_like(self.shape) + np.log(-np.log(reliability))
        if OUTLASTS[target]:
            # No target fails before the first failure, or after two stages at the slowest rate.
            slowest = np.minimum(np.minimum(self.survivor[1], self.survivor[2]), 1)
            width = np.log(2 * np.log(2 / reliability) / slowest) - low
            for _ in range(40):
                width = width / 2
                low = low + width * (self.log_lasting(target, np.exp(low + width)) > np.log(reliability))
        return exp(self.log_time(low))

    def _moment_factor(self, target: str, order: int) -> Array:
        """E[T^order], over that of the first failure: 1 + Σ share · (r^(−s) − 1)/(1 − r), s = order/shape."""
        power = order / self.shape
        factor = np.ones_like(power)
        for k in OUTLASTS[target]:
            rate = np.log(self.survivor[k])
            factor = factor + self.share[k] * power * exprel(np.minimum(-power * rate, LIMIT)) / exprel(rate)
        return factor

    def mean_life(self, target: str) -> Array:
        """The first failure is Weibull, with the mean Γ(1 + 1/shape) · θ^(−1/shape)."""
        first = gammaln(1 + 1 / self.shape) + self.log_time(0.0)
        return exp(first + np.log(self._moment_factor(target, 1)))

    def life_variance(self, target: str) -> Array:
        second = gammaln(1 + 2 / self.shape) + 2 * self.log_time(0.0)
        return exp(second) * self._moment_factor(target, 2) - self.mean_life(target) ** 2

    def correlation(self) -> Array:
        """Pearson's correlation of the two lifetimes."""
        power = 1 / self.shape
        with np.errstate(over="ignore", invalid="ignore"):  # an extreme draw's moments overflow, and give NaN
            # The two waits are G·t and G·(1 − t)/r, with G ~ gamma(2) and t uniform; only t needs quadrature.
            product = self.share[BOTH]
            for k in (1, 2):
                inner = (_NODES * (_NODES + _COMPLEMENTS / self.survivor[k])) ** power
                product = product + self.share[k] * (1 + 2 * power) * np.sum(_WEIGHTS * inner, axis=0)
            ratio = np.exp(2 * gammaln(1 + power) - gammaln(1 + 2 * power))
            means = [self._moment_factor(target, 1) for target in "xy"]
            spreads = [self._moment_factor(t, 2) - ratio * mean**2 for t, mean in zip("xy", means, strict=True)]
            return (product - ratio * means[0] * means[1]) / np.sqrt(spreads[0] * spreads[1])

    def order_probabilities(self) -> dict[int, Array]:
        return {k: np.exp(self.log_share[k]) for k in (BOTH, 1, 2)}

    def incidences(self, times: Any) -> dict[int, Array]:
        failed = -np.expm1(-self.cumulative(log(times)))
        return {k: share * failed for k, share in self.order_probabilities().items()}

    def kendall_tau(self) -> Array:
        """Two units agree if the one with the earliest failure also loses its other component the sooner."""
        agree = {k: (self.survivor[k] + self.share[k] / 2) / (self.survivor[k] + 1) for k in (1, 2)}
        return self.share[BOTH] + sum(self.share[k] * (2 * agree[k] - 1) for k in (1, 2))

    def draw(self, size: int, rng: np.random.Generator, entry: Array | None = None) -> tuple[Array, Array, Array]:
        (first, wait), pick = rng.standard_exponential((2, size, 1)), rng.random((size, 1))
        if entry is not None:
            first = first + self.cumulative(log(entry)[:, None])
        cause = np.where(pick < self.share[1], 1, np.where(pick <= 1 - self.share[BOTH], 2, BOTH))
        last = first + wait * sum((cause == k) / self.survivor[k] for k in (1, 2))
        early, late = (
            np.exp(np.clip(self.log_time(np.log(cumulative)), -690, 690))[:, 0] for cumulative in (first, last)
        )
        return early, late, cause[:, 0]
