"""The general process: competing causes on their own clocks, a rule for the survivor, and a bond.

Times are logarithms throughout, as `Joint` describes.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from itertools import pairwise
from typing import Any

import numpy as np

from bivcore.data.sample import BOTH, OWN_TARGETS
from bivcore.models.distributions import Curve
from bivcore.models.joint import OUTLASTS, Joint, log_cumulative
from bivcore.models.shared_causes import Formula, SharedCause
from bivcore.numerics import (
    LOG_ZERO,
    Array,
    bounded_exp,
    exp,
    gauss_legendre,
    log,
    log_add,
    log_signed_sum,
    log_sum,
    solve_rising,
)

Rule = tuple[Array, Array]  # nodes and weights on (0, 1)
_PANEL = gauss_legendre(12, crowded=True)
# A mean life is integrated between the times at these reliabilities.
_STAGES = np.array([0.999, 0.6, 0.02, 1e-9])
TAU_POINTS, TAU_LATTICE = 509, (1, 232, 151)


def _before(nodes: Array, *arrays: Any) -> Array:
    """The nodes, along a new axis ahead of those of the arrays."""
    return nodes.reshape(-1, *[1] * max(np.ndim(array) for array in arrays))


@dataclass(frozen=True, eq=False)
class Process(Joint):
    curve: Curve
    log_rates: dict[int, Array]  # by cause, with the effects in; BOTH is the shock
    shapes: dict[int, Any]
    log_factors: dict[int, Array]  # on each component as the survivor; empty without load sharing
    survivor: str  # what the factors do, as in Family
    formula: Formula
    strength: Any = None
    shared_cause: SharedCause | None = None

    def rescaled(self, factor: float) -> Process:
        return replace(self, log_rates={k: v - self.shapes[k] * np.log(factor) for k, v in self.log_rates.items()})

    @cached_property
    def middle(self) -> Array:
        """A log time by which the first failure has usually come."""
        return reduce(np.minimum, (-rate / self.shapes[k] for k, rate in self.log_rates.items()))

    def cumulative(self, cause: int, time: Any) -> Array:
        return self.curve.cumulative(self.shapes[cause] * time + self.log_rates[cause])

    def hazards(self, cause: int, time: Any) -> tuple[Array, Array]:
        """The cumulative hazard, and the log hazard in log time."""
        w = self.shapes[cause] * time + self.log_rates[cause]
        cumulative = self.curve.cumulative(w)
        return cumulative, self.curve.log_slope(w, cumulative) + np.log(self.shapes[cause])

    def log_watched(self, ends: Mapping[int, Any], failures: Sequence[Sequence[int]] = ()) -> Array:
        """Each cause was watched until its end, where each failure came from one of the causes that it lists.

        This holds without load sharing, and with it up to the first failure.
        """
        hazards: dict[int, Array] = {}
        total: Any = 0.0
        for causes in failures:
            found = [self.hazards(k, ends[k]) for k in causes]
            hazards |= {k: hazards[0] for k, hazards in zip(causes, found, strict=True)}
            total = total + reduce(log_add, (hazards[1] for hazards in found))
        hazards |= {k: self.cumulative(k, end) for k, end in ends.items() if k not in hazards}
        value = self.formula(self.strength, hazards, [causes[0] for causes in failures])
        return value + total if failures else value

    def log_first(self, cause: int | None, time: Any) -> Array:
        """The log density of the first failure, by one cause; with None, log P(there has been none)."""
        if cause is not None and cause not in self.log_rates:
            return LOG_ZERO + 0 * self.log_first(None, time)
        return self.log_watched(dict.fromkeys(self.log_rates, time), () if cause is None else [[cause]])

    def _ending(self, component: int) -> list[int]:
        """The causes that end a component's life, without load sharing."""
        return [component, BOTH] if BOTH in self.log_rates else [component]

    def log_apart(self, early: int, start: Any, end: Any, early_fails: bool, late_fails: bool) -> Array:
        """Without load sharing: one component is seen at `start`, and the other at `end`, which is no sooner."""
        late = self._ending(3 - early)
        failures = [causes for causes, fails in (([early], early_fails), (late, late_fails)) if fails]
        return self.log_watched({early: start} | dict.fromkeys(late, end), failures)

    def _alone(self, survivor: int, start: Any, end: Any, so_far: Array) -> tuple[Array, Array]:
        """Under load sharing: the survivor's cumulative hazard at `end`, and its log hazard there."""
        log_factor = self.log_factors[survivor]
        factor = bounded_exp(log_factor)
        if self.survivor == "ageing":
            before = np.exp(np.minimum(start - end, 0))
            stretch = log(before + factor * (1 - before))  # its age on its own clock, over the true time
            cumulative, hazard = self.hazards(survivor, end + stretch)
            return cumulative, hazard + (log_factor - stretch)
        cumulative, hazard = self.hazards(survivor, end)
        if self.survivor == "added":  # the factor times its own hazard at its characteristic or median life
            life = -self.log_rates[survivor] / self.shapes[survivor]
            added = log_factor + self.hazards(survivor, life)[1] + (end - life)
            return cumulative - bounded_exp(added) * np.expm1(np.minimum(start - end, 0)), log_add(hazard, added)
        return so_far + factor * np.maximum(cumulative - so_far, 0), hazard + log_factor

    def log_history(self, first: int, start: Any, end: Any, fails: bool) -> Array:
        if not self.log_factors:
            return self.log_apart(first, start, end, True, fails)
        other = 3 - first
        afresh = (first, other) if self.survivor in ("ageing", "added") else (first,)
        hazards = {k: self.cumulative(k, start) for k in self.log_rates if k not in afresh}
        hazards[first], total = self.hazards(first, start)
        hazards[other], second = self._alone(other, start, end, hazards.get(other, np.zeros(1)))
        if fails:
            return total + second + self.formula(self.strength, hazards, (first, other))
        return total + self.formula(self.strength, hazards, (first,))

    def log_integral(self, cause: int, low: Any, high: Any, integrand: Callable[[Array], Array], rule: Rule) -> Array:
        """Over the time of a first failure by this cause.

        The nodes are spaced in u, a logistic function of the cause's clock, in which its density is nearly flat.
        """
        shape = self.shapes.get(cause, 1.0)
        a, b = (np.exp(np.clip(shape * (end - self.middle), -300, 300)) for end in (low, high))
        width = b / (1 + b) / (1 + a) * -np.expm1(shape * (low - high))
        nodes, weights = (_before(part, width) for part in rule)
        log_u, log_rest = log(a / (1 + a) + width * nodes), log(1 / (1 + b) + width * (1 - nodes))
        times = np.clip(self.middle + (log_u - log_rest) / shape, low, high)  # they stray where a and b were clipped
        values = integrand(times) - log_u - log_rest
        return log_sum(values + np.log(weights), axis=0) + log(width / shape)

    def _log_spanned(self, cause: int, low: Any, high: Any, integrand: Callable[[Array], Array]) -> Array:
        """The same over any span, however long: in two panels, which meet where first failures are common."""
        low = np.maximum(low, -1e4)
        high = np.maximum(high, low)
        meeting = np.clip(self.middle, low, high)
        parts = [self.log_integral(cause, a, b, integrand, _PANEL) for a, b in ((low, meeting), (meeting, high))]
        return log_sum(np.array(parts), axis=0)

    def _log_after_first(self, target: str, time: Any, since: Any, fails: bool) -> list[Array]:
        """The ways in which a first failure goes before the target's own."""
        return [
            self._log_spanned(k, since, time, lambda start, k=k: self.log_history(k, start, time, fails))  # type: ignore[misc]
            for k in OUTLASTS[target]
        ]

    def log_alive(self, target: str, time: Any, since: Any = None) -> Array:
        if target == "series":
            return self.log_first(None, time)
        if self.log_factors:
            time = np.maximum(time, -1e4)
            indirect = self._log_after_first(target, time, -np.inf if since is None else since, False)
            return reduce(log_add, indirect, self.log_first(None, time))
        if target == "parallel":
            either = [self.log_alive(each, time, since) for each in "xy"]
            return log_signed_sum([*either, self.log_first(None, time)], [1, 1, -1])
        others = {} if since is None else dict.fromkeys(self.log_rates, since)
        return self.log_watched(others | dict.fromkeys(self._ending(OWN_TARGETS.index(target) + 1), time))

    def log_ending(self, target: str, time: Any) -> Array:
        if target == "series" or self.log_factors:
            direct = [self.log_first(k, time) for k in self.log_rates if k not in OUTLASTS[target]]
            return reduce(log_add, [*direct, *self._log_after_first(target, time, -np.inf, True)])
        if target == "parallel":
            return log_signed_sum([self.log_ending(each, time) for each in ("x", "y", "series")], [1, 1, -1])
        causes = self._ending(OWN_TARGETS.index(target) + 1)
        return self.log_watched(dict.fromkeys(causes, time), [causes])

    def _log_time_at(self, target: str, log_reliability: Any, tolerance: float = 1e-8) -> Array:
        level = log_cumulative(log_reliability)
        slope = reduce(np.maximum, self.shapes.values())
        return solve_rising(lambda t: log_cumulative(self.log_alive(target, t)) - level, self.middle, slope, tolerance)

    def life(self, target: str, reliability: Any) -> Array:
        return exp(self._log_time_at(target, np.log(reliability)))

    def _tail_index(self, target: str, near: Array, far: Array) -> Array:
        """The power of time at which the target's reliability falls between two late times, by its slowest way."""
        ways: list[Callable[[Array], Array]] = [lambda time: self.log_alive(target, time)]
        if self.log_factors:
            ways = [lambda t, k=k: self.log_history(k, self.middle, t, False) for k in OUTLASTS[target]]  # type: ignore[misc]
            ways.append(lambda time: self.log_first(None, time))
        return reduce(np.minimum, ((way(near) - way(far)) / (far - near) for way in ways))

    def _has_no_mean(self, target: str) -> Array:
        if self.shared_cause is not None and self.shared_cause.is_copula and target == "series":
            return np.zeros(1, dtype=bool)  # its formula underflows out there; the integral's own tail decides
        if target == "parallel" and not self.log_factors:
            return self._has_no_mean("x") | self._has_no_mean("y")
        if self.survivor == "added":  # a survivor's wait has a mean, so only the first failure can lack one
            target = "series"
        own = target in OWN_TARGETS and not self.log_factors
        causes = self._ending(OWN_TARGETS.index(target) + 1) if own else list(self.log_rates)
        near, far = (
            reduce(np.minimum, ((w - self.log_rates[k]) / self.shapes[k] for k in causes))
            for w in (self.curve.far, 1.5 * self.curve.far)
        )
        return self._tail_index(target, near, far) <= 1

    @cached_property
    def _means(self) -> dict[str, Array]:
        return {}

    def mean_life(self, target: str) -> Array:
        if target not in self._means:
            if target == "parallel" and self.log_factors:  # the first and last failures are x and y, in some order
                x, y, series = (self.mean_life(each) for each in ("x", "y", "series"))
                self._means[target] = x + y - np.where(series < np.inf, series, 0.0)
            else:
                self._means[target] = self._integrated_mean(target)
        return self._means[target]

    def _integrated_mean(self, target: str) -> Array:
        """∫ R(t) dt by quadrature, and a power law for what lies beyond."""
        log_times = self._log_time_at(target, np.log(_before(_STAGES, self.middle)), 0.1)
        early, weights = (_before(part, self.middle) for part in gauss_legendre(3))
        parts = list(self.log_alive(target, log_times[0] + np.log(early)) + log_times[0] + np.log(weights))
        nodes, weights = (_before(part, self.middle) for part in gauss_legendre(10))
        for low, high in pairwise(log_times):
            times = low + (high - low) * nodes
            parts += list(self.log_alive(target, times) + times + log(np.maximum(high - low, 0) * weights))
        index = self._tail_index(target, log_times[-1], log_times[-1] + 0.1)
        parts.append(self.log_alive(target, log_times[-1]) + log_times[-1] - np.log(np.maximum(index - 1, 1e-300)))
        return np.where(self._has_no_mean(target) | (index <= 1), np.inf, exp(log_sum(np.array(parts), axis=0)))

    def order_probabilities(self) -> dict[int, Array]:
        end = self._log_time_at("series", np.log(1e-7), 1e-2)
        parts = {
            k: np.exp(self._log_spanned(k, -np.inf, end, lambda time, k=k: self.log_first(k, time)))  # type: ignore[misc]
            for k in self.log_rates
        }
        total = np.sum(list(parts.values()), axis=0)
        return {BOTH: 0 * total} | {k: part / total for k, part in parts.items()}

    def kendall_tau(self) -> Array:
        """In closed form for a bond alone; otherwise from a fixed, evenly spread set of pairs."""
        if not self.log_factors and BOTH not in self.log_rates:
            return np.zeros_like(self.middle) if self.shared_cause is None else self.shared_cause.tau(self.strength)
        # A lattice, so that the result is the same every time and its error is about 0.003.
        chances = (np.arange(TAU_POINTS)[:, None] * np.array(TAU_LATTICE)[:, None, None] + 0.5) / TAU_POINTS % 1
        first, last, cause = self._from_chances(chances, None, 1e-2)
        x, y = np.where(cause == 2, last, first), np.where(cause == 1, last, first)
        return np.array([rank_correlation(*pair) for pair in zip(x.T, y.T, strict=True)])

    def _from_chances(self, chances: Array, entry: Any, tolerance: float = 1e-8) -> tuple[Array, Array, Array]:
        """Turns three uniform numbers into the first failure's log time, the last's, and the first's cause."""
        so_far = 0.0 if entry is None else self.log_first(None, entry)
        first = self._log_time_at("series", np.log(chances[0]) + so_far, tolerance)
        densities = np.array([self.log_first(k, first) for k in self.log_rates])
        shares = np.cumsum(np.exp(densities - densities.max(axis=0)), axis=0)
        cause = np.array(list(self.log_rates))[np.sum(shares[:-1] < chances[1] * shares[-1], axis=0)]
        last = first
        if {1, 2} == set(self.log_rates) - {BOTH}:
            for k in (1, 2):
                wait = self.log_wait(k, first, np.log(chances[2]), tolerance)
                last = np.where(cause == k, np.logaddexp(first, wait), last)
        return first, last, cause

    def draw(self, size: int, rng: np.random.Generator, entry: Array | None = None) -> tuple[Array, Array, Array]:
        chances = 1 - rng.random((3, size, 1))
        first, last, cause = self._from_chances(chances, None if entry is None else log(entry)[:, None])
        return np.exp(np.clip(first[:, 0], -690, 690)), np.exp(np.clip(last[:, 0], -690, 690)), cause[:, 0]


def rank_correlation(x: Array, y: Array) -> float:
    from scipy.stats import kendalltau  # slow to import, and few models need it

    return float(kendalltau(x, y, method="asymptotic").statistic)
