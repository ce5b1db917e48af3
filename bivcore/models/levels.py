"""A curve for each level of a category. A cause at a level has a slot, which holds its own parameters."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Any

import numpy as np

from bivcore.models.distributions.base import Curve
from bivcore.numerics import LOG_ZERO, Array, log, log_add, solve_rising

SLOTS = 10  # a level, which is more than there can be causes. The first level's slots are the causes' own numbers.


def slot_of(cause: int, level: int) -> int:
    return cause + SLOTS * level


def cause_and_level(slot: int) -> tuple[int, int]:
    return slot % SLOTS, slot // SLOTS


def shares_of_levels(indicators: Array) -> Array:
    """From the design matrix's columns for every level but the first, each level's indicator, along the last axis."""
    others = np.clip(indicators, 0, 1)
    return np.concatenate([1 - others.sum(axis=-1, keepdims=True), others], axis=-1)


@dataclass(frozen=True, eq=False)
class ByLevel(Curve):
    """H = Σ indicator_g · H_g, so that each row has its own level's curve. Its other fields are the first level's."""

    curves: tuple[Curve, ...] = ()
    indicators: tuple[Array, ...] = ()  # each broadcasts against the draws

    @classmethod
    def of(cls, curves: list[Curve], shares: Array) -> Curve:
        present = [g for g in range(shares.shape[-1]) if shares[..., g].any()]
        if len(present) == 1 and shares.ndim == 1:
            return curves[present[0]]
        own = tuple(curves[g] for g in present)
        return cls(own[0].distribution, own[0].values, None, None, own, tuple(shares[..., g, None] for g in present))

    def _mixed(self, values: Any) -> Array:
        return reduce(np.add, (share * value for share, value in zip(self.indicators, values, strict=True)))

    def cumulative(self, log_time: Any) -> Array:
        return self._mixed(curve.cumulative(log_time) for curve in self.curves)

    def hazards(self, log_time: Any) -> tuple[Array, Array]:
        cumulatives, log_hazards = zip(*(curve.hazards(log_time) for curve in self.curves), strict=True)
        each = (np.maximum(log(share) + own, LOG_ZERO) for share, own in zip(self.indicators, log_hazards, strict=True))
        return self._mixed(cumulatives), reduce(log_add, each)

    def inverse(self, cumulative: Any) -> Array:
        if len(self.curves) == 1:
            return self._mixed([self.curves[0].inverse(cumulative)])

        def excess(log_time: Array) -> Array:
            return np.log(np.maximum(self.cumulative(log_time), 1e-300)) - np.log(cumulative)

        return solve_rising(excess, self._mixed(curve.inverse(cumulative) for curve in self.curves), self.slope)

    @cached_property
    def middle(self) -> Array:
        return self._mixed(curve.middle for curve in self.curves)

    @property
    def slope(self) -> Any:
        return self._mixed(curve.slope for curve in self.curves)

    @property
    def landmarks(self) -> list[Array]:
        return [self._mixed(each) for each in zip(*(curve.landmarks for curve in self.curves), strict=True)]

    @property
    def far_tail(self) -> None:
        return None

    def rescaled(self, factor: float) -> Curve:
        return replace(self, curves=tuple(curve.rescaled(factor) for curve in self.curves))
