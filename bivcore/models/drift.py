"""Doubt about what comes after the data: beyond the last age seen, the log hazard leaves its curve by a random walk.

With W a Brownian motion in log time that starts at that age, h(z) = e^W(z) · h₀(z). W is held level between a few
nodes, so that H = constant + e^W · H₀ on each stretch.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from bivcore.models.distributions.base import NEVER, Curve
from bivcore.numerics import Array, count_passed

# The walk's sd after one unit of log time. On real data that were cut short, 0.5 to 0.7 predicted what followed best.
DRIFT_SD = 0.6
NODES = np.array([0, 0.1, 0.25, 0.45, 0.7, 1.0, 1.4, 2.0, 3.0, 4.5])  # in log time from the start


class Reach(NamedTuple):
    """Where a model's curves start to drift."""

    log_times: tuple[float, ...]  # of each component or mode, at the references
    seed: int


@lru_cache(maxsize=64)
def log_multipliers(seed: int, cause: int, draws: int) -> Array:
    """W before the start and midway along each stretch, as (stretches + 1, draws). A lone draw does not drift."""
    middles = np.r_[(NODES[1:] + NODES[:-1]) / 2, NODES[-1]]
    steps = np.random.default_rng([seed, cause]).standard_normal((middles.size, draws)) * (draws > 1)
    walk = DRIFT_SD * np.cumsum(np.sqrt(np.diff(middles, prepend=0))[:, None] * steps, axis=0)
    return np.r_[np.zeros((1, draws)), walk]


@dataclass(frozen=True, eq=False)
class Drifting(Curve):
    start: Any = np.inf  # a log time
    walk: Any = None  # as `log_multipliers` gives it

    @classmethod
    def of(cls, curve: Curve, start: Any, walk: Array) -> Drifting:
        return cls(curve.distribution, curve.values, curve.log_pace, curve.log_factor, start, walk)

    @cached_property
    def _stretches(self) -> tuple[Array, Array, Array]:
        """On each: e^W, and H's constant; and H at its start. The last axes of each are those of the curve."""
        own = np.array([Curve.cumulative(self, np.atleast_1d(self.start + node)) for node in NODES])
        factors = np.broadcast_to(
            np.exp(self.walk).reshape(len(self.walk), *[1] * (own.ndim - 2), -1), (len(self.walk), *own.shape[1:])
        )
        constants = np.r_[0 * own[:1], np.cumsum((factors[:-1] - factors[1:]) * own, axis=0)]
        return factors, constants, constants[:-1] + factors[:-1] * own

    def _on(self, stretch: Array) -> tuple[Array, Array]:
        factors, constants, _ = self._stretches
        place = stretch * factors[0].size + np.arange(factors[0].size).reshape(factors.shape[1:])
        return factors.take(place), constants.take(place)

    def _drifted(self, log_time: Any, cumulative: Array) -> tuple[Array, Any]:
        """H and e^W, from H₀."""
        beyond = log_time - self.start
        if not np.any(beyond > 0):
            return cumulative, 1.0
        factor, constant = self._on(count_passed(beyond, NODES))
        return np.maximum(constant + factor * cumulative, 0), factor

    def cumulative(self, log_time: Any) -> Array:
        return self._drifted(log_time, super().cumulative(log_time))[0]

    def hazards(self, log_time: Any) -> tuple[Array, Array]:
        own, log_hazard = super().hazards(log_time)
        cumulative, factor = self._drifted(log_time, own)
        return cumulative, log_hazard + np.log(factor)

    def inverse(self, cumulative: Any) -> Array:
        factor, constant = self._on(count_passed(cumulative, self._stretches[2]))
        return np.minimum(super().inverse(np.maximum((cumulative - constant) / factor, 1e-300)), NEVER)

    def hastened(self, effect: Any) -> Curve:
        return replace(super().hastened(effect), start=self.start - effect / self.steepness)  # type: ignore[call-arg]
