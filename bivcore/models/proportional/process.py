"""The one process behind every model: five rates and a clock.

Time on the clock is measured so that, while both components work, the first failure has rate 1.
The fields are arrays with an entry a draw; times and clock readings broadcast against them,
so a column of times gives an array (times, draws).
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from bivcore.data.sample import BOTH
from bivcore.numerics import Array, log

# Exponents are held within this, so that a product of two exponentials cannot overflow.
LIMIT = 300.0
# The causes of a first failure that each lifetime outlasts.
OUTLASTS = {"x": (2,), "y": (1,), "series": (), "parallel": (1, 2)}


def bounded_exp(exponent: Any) -> Array:
    return np.exp(np.minimum(np.maximum(exponent, -LIMIT), LIMIT))


def _decayed(rate: Any, d: Any) -> Array:
    """∫₀ᵈ exp(−rate·s) ds, for a rate of zero too."""
    rate = np.maximum(rate, 1e-30)
    return np.expm1(d * -rate) / -rate


def log_relay(r: Any, d: Any) -> Array:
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
class Process:
    log_total: Array  # log θ
    log_share: tuple[Array, Array, Array]  # log θk/θ, indexed by the cause: BOTH, 1, 2
    log_survivor: dict[int, Array]  # log (survivor's rate / θ), by the component that failed first
    shape: Array
    slope: Array

    def __getitem__(self, draws: Any) -> Process:
        first = self.log_share
        return Process(
            self.log_total[draws],
            (first[0][draws], first[1][draws], first[2][draws]),
            {cause: rate[draws] for cause, rate in self.log_survivor.items()},
            self.shape[draws],
            self.slope[draws],
        )

    @cached_property
    def share(self) -> tuple[Array, ...]:
        return tuple(bounded_exp(share) for share in self.log_share)

    @cached_property
    def survivor(self) -> dict[int, Array]:
        return {cause: bounded_exp(rate) for cause, rate in self.log_survivor.items()}

    def at(self, load: Any) -> Process:
        """The process under another stress."""
        return replace(self, log_total=self.log_total + self.slope * load)

    def rescaled(self, factor: float) -> Process:
        """The same process, for times that are `factor` times as large."""
        return replace(self, log_total=self.log_total - self.shape * np.log(factor))

    def clock(self, log_time: Any, load: Any = None) -> Array:
        exponent = self.shape * log_time + self.log_total
        return bounded_exp(exponent if load is None else exponent + self.slope * load)

    def span(self, log_start: Any, log_end: Any, load: Any = None) -> Array:
        """The clock time between two times, exact however close they are."""
        return -self.clock(log_end, load) * np.expm1(self.shape * (log_start - log_end))

    def log_time(self, log_clock: Any) -> Array:
        return (log_clock - self.log_total) / self.shape

    def log_alive(self, target: str, d: Any) -> Array:
        """log P(the target lasts a further clock time d | both components work now)."""
        return self._mixture(1.0, {k: self.share[k] for k in OUTLASTS[target]}, d)

    def log_ending(self, target: str, d: Any) -> Array:
        """The log density, on the clock, of the target failing a further d from now."""
        direct = sum(self.share[k] for k in (BOTH, 1, 2) if k not in OUTLASTS[target])
        return self._mixture(direct, {k: self.share[k] * self.survivor[k] for k in OUTLASTS[target]}, d)

    def _mixture(self, direct: Any, relayed: dict[int, Array], d: Any) -> Array:
        """log(direct·e⁻ᵈ + Σ weight·B(1, r, d)), with the slowest decay taken out so that nothing underflows."""
        slowest: Any = 1.0
        for cause in relayed:
            slowest = np.minimum(slowest, self.survivor[cause])
        total = direct * np.exp((slowest - 1) * d)
        for cause, weight in relayed.items():
            rate = self.survivor[cause]
            term = weight * _decayed(np.abs(1 - rate), d)
            total = total + (term if len(relayed) == 1 else term * np.exp((slowest - np.minimum(rate, 1)) * d))
        return log(total) - slowest * d
