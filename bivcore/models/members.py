"""A cluster as a system of n members, which works while K of them do.

Without a shared load, inclusion and exclusion over the sets S of members gives (Feller, 1968, volume 1, IV.5)

    R(t) = Σ over |S| ≥ K of (−1)^(|S| − K) · C(|S| − 1, K − 1) · P(all of S work at t).
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from itertools import combinations
from math import comb
from typing import Any

import numpy as np

from bivcore.data.sample import SYSTEM
from bivcore.models.dependences.shared_load import log_at_least
from bivcore.models.distributions.base import Curve
from bivcore.models.process import Process
from bivcore.models.unlike_load import Course, courses
from bivcore.numerics import Array, log_add, log_signed_sum

HALF = np.log(0.5)


@dataclass(frozen=True, eq=False, kw_only=True)
class Members(Process):
    """Any target but the system is one member, whose curve is that of cause 1."""

    size: int
    needed: int | None
    load: bool  # whether the members share one
    unlike: tuple[Curve, ...] = ()  # each member's curve, where they differ
    # For unlike members under a load, by row: which is the one member, and which of the curves' rows are its fellows'.
    member: Any = None
    setting: Any = None

    def rescaled(self, factor: float) -> Members:
        unlike = tuple(curve.rescaled(factor) for curve in self.unlike)
        return replace(self, curves={1: self.curves[1].rescaled(factor)}, unlike=unlike)

    @cached_property
    def _courses(self) -> tuple[Course, Course]:
        """Of the one member, and of the system."""
        times, values = courses(self.unlike, self.needed or 1, self.strength)
        times = times[:, self.setting]
        return Course(times, values[:, self.member, self.setting]), Course(times, values[:, -1, self.setting])

    def _sets(self) -> Iterator[tuple[int, tuple[int, ...]]]:
        """Each set of members, with its weight in the sum. Where they are alike, one stands for all of its size."""
        assert self.needed is not None
        for size in range(self.needed, self.size + 1):
            weight = (-1) ** (size - self.needed) * comb(size - 1, self.needed - 1)
            if self.unlike:
                yield from ((weight, each) for each in combinations(range(self.size), size))
            else:
                yield weight * comb(self.size, size), (0,) * size

    def _log_set(self, cumulative: list[Array], hazards: list[Array], fails: bool) -> Array:
        """ln D₀ for some members; or ln Σ h·D₁, the density of the first failure among them."""
        totals = dict(enumerate(cumulative))
        if not fails:
            return self.log_derivative(totals)
        if not self.unlike:
            return np.log(len(totals)) + hazards[0] + self.log_derivative(totals, (0,))
        return reduce(log_add, (hazards[i] + self.log_derivative(totals, (i,)) for i in totals))

    def _log_system(self, time: Any, fails: bool) -> Array:
        """The log of its reliability, or of its density."""
        assert self.needed is not None
        curves = self.unlike or (self.curves[1],)
        cumulative = [curve.cumulative(time) for curve in curves]
        hazards: list[Any] = [curve.hazards(time)[1] if fails else 0.0 for curve in curves]
        if self.load:
            return log_at_least(self.size, self.needed, self.strength, cumulative[0], fails) + hazards[0]
        weights, sets = zip(*self._sets(), strict=True)
        terms = [self._log_set([cumulative[i] for i in each], [hazards[i] for i in each], fails) for each in sets]
        late = log_signed_sum(
            [t + np.log(abs(w)) for t, w in zip(terms, weights, strict=True)], np.sign(weights).tolist()
        )
        if fails:
            return late
        # The weights sum to 1, so the chance of having failed is the same sum, and keeps its digits while it is small.
        failed = sum(-weight * np.expm1(term) for weight, term in zip(weights, terms, strict=True))
        return np.where(late > HALF, np.log1p(-np.clip(failed, 0, 0.5)), late)

    def log_alive(self, target: str, time: Any, since: Any = None) -> Array:
        if self.load and self.unlike:
            return self._courses[target == SYSTEM].log_alive(time)
        return self._log_system(time, False) if target == SYSTEM else super().log_alive(target, time, since)

    def log_ending(self, target: str, time: Any) -> Array:
        if self.load and self.unlike:
            return self._courses[target == SYSTEM].log_ending(time)
        return self._log_system(time, True) if target == SYSTEM else super().log_ending(target, time)

    def _invertible(self, target: str) -> bool:
        return target != SYSTEM and super()._invertible(target)

    def _has_no_mean(self, target: str) -> Array:
        """For the system, and for unlike members under a load, the integral decides."""
        unseen = target == SYSTEM or (self.load and self.unlike)
        return np.zeros(1, dtype=bool) if unseen else super()._has_no_mean(target)
