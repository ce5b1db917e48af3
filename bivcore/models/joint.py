"""What curves, predictions and checks ask of any model's lifetimes.

A target is a component or mode ("x", "y", "mode3", …), or the "series" or "parallel" system. Parameters are arrays
with an entry a draw, and times broadcast against them, so a column of times gives an array (times, draws).
The methods that begin with `log_` take log times, and their densities are those of log times.
"""

from abc import ABC, abstractmethod
from typing import Any, Self

import numpy as np

from bivcore.numerics import Array, exp, log, solve_rising

# The causes of a first failure that each lifetime of a pair outlasts.
OUTLASTS = {"x": (2,), "y": (1,), "series": (), "parallel": (1, 2)}
# Under a fresh start, each component's curve as the survivor is a further cause, with this number.
AFTER = {1: 3, 2: 4}


def partner(component: int) -> int:
    """The other of a pair, whose components are 1 and 2."""
    return 3 - component


def log_cumulative(log_survival: Any) -> Array:
    """The log cumulative hazard, which is close to a straight line in log time."""
    return np.log(np.clip(-log_survival, 1e-300, 1e300))


class Joint(ABC):
    @abstractmethod
    def rescaled(self, factor: float) -> Self:
        """The same lifetimes, `factor` times as long."""

    @abstractmethod
    def log_alive(self, target: str, time: Any, since: Any = None) -> Array:
        """log P(the target works at `time`, and every component worked at `since`)."""

    @abstractmethod
    def log_ending(self, target: str, time: Any) -> Array:
        """The log density of the target's failure."""

    @abstractmethod
    def log_history(self, first: int, start: Any, end: Any, fails: bool) -> Array:
        """The log density of one component failing alone at `start`; the other works until, or fails at, `end`."""

    @abstractmethod
    def life(self, target: str, reliability: Any) -> Array:
        """The time at which reliability falls to a value: the B10 life is that at 0.9."""

    @abstractmethod
    def mean_life(self, target: str) -> Array: ...

    @abstractmethod
    def order_probabilities(self) -> dict[int, Array]:
        """The chance that each cause strikes first."""

    @abstractmethod
    def incidences(self, times: Any) -> dict[int, Array]:
        """For each cause, the chance that it is the first to strike, and has by each time: ∫ of that density."""

    @abstractmethod
    def kendall_tau(self) -> Array: ...

    @abstractmethod
    def draw(self, size: int, rng: np.random.Generator, entry: Array | None = None) -> tuple[Array, Array, Array]:
        """Times of the first and last failures, and the first's cause, for units that worked at their entry ages."""

    def survival(self, target: str, time: Any) -> Array:
        return np.exp(np.minimum(self.log_alive(target, log(time)), 0.0))

    def hazard(self, target: str, time: Any) -> Array:
        return exp(self.log_ending(target, np.log(time)) - self.log_alive(target, np.log(time))) / time

    def incidence(self, cause: int, times: Any) -> Array:
        return self.incidences(times)[cause]

    def joint_survival(self, x: Any, y: Any) -> Array:
        early, late = log(np.minimum(x, y)), log(np.maximum(x, y))
        return np.exp(np.where(x < y, self.log_alive("y", late, early), self.log_alive("x", late, early)))

    def joint_density(self, x: Any, y: Any) -> Array:
        """The density off the diagonal; the mass on it is the shock's chance of striking first."""
        early, late = np.log(np.minimum(x, y)), np.log(np.maximum(x, y))
        return np.exp(np.where(x < y, *(self.log_history(k, early, late, True) for k in (1, 2)))) / (x * y)

    def survivor_survival(self, failed_first: int, at: float, further: Any) -> Array:
        """P(the survivor lasts a further time | its partner failed, alone, at a time)."""
        ends = (self.log_history(failed_first, np.log(at), np.log(at + wait), False) for wait in (further, 0.0))
        return np.exp(np.minimum(next(ends) - next(ends), 0.0))

    def survivor_life(self, failed_first: int, at: float, reliability: float) -> Array:
        """The further time at which `survivor_survival` falls to a reliability."""
        return exp(self.log_wait(failed_first, np.log(at), np.log(reliability)))

    def log_wait(self, first: int, start: Any, log_reliability: Any, tolerance: float = 1e-8) -> Array:
        outset, level = self.log_history(first, start, start, False), log_cumulative(log_reliability)

        def excess(wait: Array) -> Array:
            return log_cumulative(self.log_history(first, start, np.logaddexp(start, wait), False) - outset) - level

        # The wait at the survivor's first hazard, which is nearly right for a short one.
        steady = start + level - (self.log_history(first, start, start, True) - outset)
        return solve_rising(excess, np.clip(np.nan_to_num(steady), start - 30, start + 1), 1.0, tolerance)


def draw_pairs(process: Joint, size: int, rng: np.random.Generator, entry: Array | None = None) -> tuple[Array, Array]:
    first, last, cause = process.draw(size, rng, entry)
    return np.where(cause == 2, last, first), np.where(cause == 1, last, first)
