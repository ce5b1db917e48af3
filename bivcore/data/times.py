"""Lifetimes as they were seen, and the codes for what ended them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bivcore.numerics import Array

# Which component failed first. Codes from 1 up are the components' or modes' own numbers.
BOTH, UNKNOWN = 0, -1
MASKED = -2  # a failure was seen, but not its mode. With UNKNOWN, none was seen, or not their order.
MOST_MODES = 8
# A target is a lifetime that can be asked about. These stand for each component or mode, in order.
OWN_TARGETS = ("x", "y", *(f"mode{k}" for k in range(3, MOST_MODES + 1)))
TARGETS = ("x", "y", "series", "parallel")  # of a pair
SYSTEM = "system"  # the target of a cluster that works while so many of its members do


@dataclass(frozen=True, eq=False)
class Times:
    """Lifetimes known to lie in (lower, upper].

    Equal bounds are an exact failure; no upper bound is a unit still running; (0, ∞) is not observed.
    """

    lower: Array
    upper: Array

    def __post_init__(self) -> None:
        self.lower.flags.writeable = self.upper.flags.writeable = False

    @classmethod
    def of(cls, time: Array, failed: Array) -> Times:
        return cls(np.array(time, dtype=float), np.where(failed, time, np.inf))

    def __getitem__(self, rows: Array) -> Times:
        return Times(self.lower[rows], self.upper[rows])

    @cached_property
    def failed(self) -> Array:
        return self.upper < np.inf

    @cached_property
    def exact(self) -> Array:
        return self.lower == self.upper

    @property
    def boxed(self) -> Array:
        return self.failed & ~self.exact

    @property
    def observed(self) -> Array:
        return self.failed | (self.lower > 0)

    @cached_property
    def point(self) -> Array:
        """One time a row, for plots and starting values only: the middle of an interval."""
        return np.where(self.failed, (self.lower + self.upper) / 2, self.lower)

    def rounded(self, step: float) -> Times:
        half = np.where(self.exact, step / 2, 0.0)
        return Times(np.maximum(self.lower - half, 0.0), self.upper + half)


@dataclass(frozen=True, eq=False)
class Lifetimes:
    """One right-censored lifetime a row."""

    time: Array
    failed: Array
    count: Array
    stress: Array | None
    entry: Array | None = None
    rows: Array | None = None  # of the sample that they came from
    seen_by: Array | None = None
    share_seen: float = 1.0  # with `seen_by`: the share taken to fail by the greatest of them, which only a fit can say
