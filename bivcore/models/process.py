"""The general process: competing causes with a curve each, a rule for the survivor, and a frailty or a copula.

Times are logarithms throughout, as `Joint` describes, so a hazard here is t·h. With D_d the dependence's formula
for d events (see `dependences.base`), a history has the likelihood (the hazards at its failures) · D_d(H₁, H₂, …).
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property, partial, reduce
from typing import Any

import numpy as np

from bivcore.data.sample import BOTH, OWN_TARGETS
from bivcore.models.dependences.base import Dependence, Hazards, independence
from bivcore.models.distributions.base import Curve
from bivcore.models.joint import OUTLASTS, Joint, log_cumulative, partner
from bivcore.models.quadrature import Integrand, Rule, before, log_area, log_last_stretch, log_panel, log_panels
from bivcore.models.survivors.base import Load, Survivor
from bivcore.numerics import (
    LOG_ZERO,
    Array,
    exp,
    gauss_legendre,
    log,
    log_add,
    log_signed_sum,
    log_sum,
    solve_rising,
)

_PANEL = gauss_legendre(12, crowded=True)
EARLIEST, LATEST = -1e4, 690.0  # log times that stand for 0, and for never
# A mean life is integrated between the times at these reliabilities; an irregular curve needs more.
_STAGES = np.array([0.999, 0.6, 0.02, 1e-9])
_MORE_STAGES = np.array([0.9999, 0.97, 0.85, 0.7, 0.5, 0.3, 0.12, 0.02, 1e-4, 1e-9])
FEWEST_SPLIT = 8  # nodes. A rule with fewer is for a narrow window, which needs no splitting at landmarks.
LAST_STRETCH = 0.4  # in log time, before a survivor's end: where a wait's first, steep part lies
TAU_POINTS, TAU_LATTICE = 509, (1, 232, 151)  # a rank-1 lattice in the unit cube: its size, and its generator


@dataclass(frozen=True, eq=False)
class Process(Joint):
    curves: dict[int, Curve]  # by cause, with the effects in; BOTH is the shock
    survivor: Survivor | None
    loads: dict[int, Load]  # on each component as the survivor; empty without load sharing
    dependence: Dependence | None
    strength: Any

    def rescaled(self, factor: float) -> Process:
        curves = {k: curve.rescaled(factor) for k, curve in self.curves.items()}
        return replace(self, curves=curves, loads={k: load.rescaled(factor) for k, load in self.loads.items()})

    def without(self, cause: int | None) -> Process:
        return replace(self, curves={k: curve for k, curve in self.curves.items() if k != cause})

    def log_derivative(self, hazards: Hazards, events: Sequence[int] = ()) -> Array:
        """ln D_d."""
        if self.dependence is None:
            return independence(hazards)
        return self.dependence.log_derivative(self.strength, hazards, events)

    @cached_property
    def middle(self) -> Array:
        """A log time by which the first failure has usually come."""
        return reduce(np.minimum, (curve.middle for curve in self.curves.values()))

    @cached_property
    def regular(self) -> bool:
        return all(curve.regular for curve in self.curves.values())

    def log_watched(self, ends: Mapping[int, Any], failures: Sequence[Sequence[int]] = ()) -> Array:
        """Each cause was watched until its end, where each failure came from one of the causes that it lists.

        Σ over failures of ln Σ h_k, plus ln D_d. This holds without load sharing, and with it up to the first failure.
        """
        hazards: dict[int, Array] = {}
        total: Any = 0.0
        for causes in failures:
            found = [self.curves[k].hazards(ends[k]) for k in causes]
            hazards |= {k: cumulative for k, (cumulative, _) in zip(causes, found, strict=True)}
            total = total + reduce(log_add, (log_hazard for _, log_hazard in found))
        hazards |= {k: self.curves[k].cumulative(end) for k, end in ends.items() if k not in hazards}
        value = self.log_derivative(hazards, [causes[0] for causes in failures])
        return value + total if failures else value

    def log_first(self, cause: int | None, time: Any) -> Array:
        """The log density of the first failure, by one cause; with None, log P(there has been none)."""
        if cause is not None and cause not in self.curves:
            return LOG_ZERO + 0 * self.log_first(None, time)
        return self.log_watched(dict.fromkeys(self.curves, time), () if cause is None else [[cause]])

    def _ending(self, component: int) -> list[int]:
        """The causes that end a component's life, without load sharing."""
        return [component, BOTH] if BOTH in self.curves else [component]

    def log_apart(self, early: int, start: Any, end: Any, early_fails: bool, late_fails: bool) -> Array:
        """Without load sharing: one component is seen at `start`, and the other at `end`, which is no sooner."""
        late = self._ending(partner(early))
        failures = [causes for causes, fails in (([early], early_fails), (late, late_fails)) if fails]
        return self.log_watched({early: start} | dict.fromkeys(late, end), failures)

    def log_history(self, first: int, start: Any, end: Any, fails: bool) -> Array:
        """h_first(s) · D₁, or h_first(s) · h_survivor(t) · D₂ if the survivor fails, in logs.

        The survivor's cumulative hazard runs to t = `end`, by its rule; every other cause's stops at s = `start`.
        """
        if self.survivor is None:
            return self.log_apart(first, start, end, True, fails)
        other = partner(first)
        alone, second = self.survivor.hazards(self.curves[other], self.loads[other], start, end)
        hazards = {other: alone} | {k: curve.cumulative(start) for k, curve in self.curves.items() if k == BOTH}
        hazards[first], total = self.curves[first].hazards(start)
        if fails:
            return total + second + self.log_derivative(hazards, (first, other))
        return total + self.log_derivative(hazards, (first,))

    @cached_property
    def _landmarks(self) -> list[Array]:
        """In order. One that all draws share is given once, so that they share its panel's nodes too."""
        found = [landmark for curve in self.curves.values() for landmark in curve.landmarks]
        if self._knotted:
            found += [knot for curve in self.curves.values() for knot in curve.knots]
        ordered = np.sort(np.broadcast_arrays(*found), axis=0)
        return [each[..., :1] if np.all(each == each[..., :1]) else each for each in ordered]

    @property
    def _knotted(self) -> bool:
        """Whether every curve is a power of time between knots. Split at them all, an integrand is then very smooth."""
        return all(curve.distribution.knots for curve in self.curves.values())

    def log_integral(self, cause: int, low: Any, high: Any, integrand: Integrand, rule: Rule) -> Array:
        """ln ∫ exp(integrand) over the log time of a first failure by this cause."""
        return self._log_up_to(partial(self._log_smooth, cause, rule=rule), low, high, integrand, rule[0].size)

    def _log_up_to(
        self, integral: Callable[..., Array], low: Any, high: Any, integrand: Integrand, nodes: int = 0
    ) -> Array:
        """A wait's hazard can be infinite at its start, so the last stretch then has a rule of its own."""
        if self.survivor is None or not self.survivor.times_the_wait:
            return integral(low, high, integrand)
        split = np.maximum(low, high - LAST_STRETCH) + 0 * self.middle
        return np.logaddexp(integral(low, split, integrand), log_last_stretch(integrand, split, high, nodes))

    def _log_smooth(self, cause: int, low: Any, high: Any, integrand: Integrand, rule: Rule) -> Array:
        slope = self.curves[cause].slope if cause in self.curves else 1.0
        if self.regular or rule[0].size < FEWEST_SPLIT:
            return log_panel(integrand, low, high, self.middle, slope, rule)
        shorter = gauss_legendre(max(rule[0].size * 2 // 3, FEWEST_SPLIT), crowded=True)
        return log_panels(integrand, np.maximum(low, EARLIEST), high, self._landmarks, slope, shorter, self._knotted)

    def _log_spanned(self, cause: int, low: Any, high: Any, integrand: Integrand) -> Array:
        """The same over any span, however long: in two panels, which meet where first failures are common."""
        low = np.maximum(low, EARLIEST)
        high = np.maximum(high, low)
        if not self.regular:
            return log_panels(integrand, low, high, self._landmarks, self.curves[cause].slope, _PANEL, self._knotted)
        meeting = np.clip(self.middle, low, high)
        parts = [self._log_smooth(cause, a, b, integrand, _PANEL) for a, b in ((low, meeting), (meeting, high))]
        return log_sum(np.array(parts), axis=0)

    def _log_after_first(self, target: str, time: Any, since: Any, fails: bool) -> list[Array]:
        """The ways in which a first failure goes before the target's own."""
        return [
            self._log_up_to(
                partial(self._log_spanned, k), since, time, partial(self.log_history, k, end=time, fails=fails)
            )
            for k in OUTLASTS[target]
        ]

    def log_alive(self, target: str, time: Any, since: Any = None) -> Array:
        """Under load sharing: P(no failure by t) + Σ ∫ (a first failure at s that the target outlasts until t) ds.

        Otherwise it is D₀ of the causes that end the target; for the parallel system, R_x + R_y − R_series.
        """
        if target == "series":
            return self.log_first(None, time)
        if self.loads:
            time = np.maximum(time, EARLIEST)
            indirect = self._log_after_first(target, time, -np.inf if since is None else since, False)
            return reduce(log_add, indirect, self.log_first(None, time))
        if target == "parallel":
            either = [self.log_alive(each, time, since) for each in "xy"]
            return log_signed_sum([*either, self.log_first(None, time)], [1, 1, -1])
        others = {} if since is None else dict.fromkeys(self.curves, since)
        return self.log_watched(others | dict.fromkeys(self._ending(OWN_TARGETS.index(target) + 1), time))

    def log_ending(self, target: str, time: Any) -> Array:
        """The target fails with the first failure, or as the survivor of one at some earlier time."""
        if target == "series" or self.loads:
            direct = [self.log_first(k, time) for k in self.curves if k not in OUTLASTS[target]]
            return reduce(log_add, [*direct, *self._log_after_first(target, time, -np.inf, True)])
        if target == "parallel":
            return log_signed_sum([self.log_ending(each, time) for each in ("x", "y", "series")], [1, 1, -1])
        causes = self._ending(OWN_TARGETS.index(target) + 1)
        return self.log_watched(dict.fromkeys(causes, time), [causes])

    def _invertible(self, target: str) -> bool:
        """Whether the target's reliability is one curve's own."""
        return self.dependence is None and len(self.curves) == 1 and not self.loads

    def _log_time_at(self, target: str, log_reliability: Any, tolerance: float = 1e-8) -> Array:
        """The root of ln(−ln R) against log time, which is nearly straight."""
        if self._invertible(target):
            return next(iter(self.curves.values())).inverse(np.maximum(-log_reliability, 1e-300))
        level = log_cumulative(log_reliability)
        slope = reduce(np.maximum, (curve.slope for curve in self.curves.values()))

        def of_some(times: Array, wanted: Array) -> Array:
            some = _of_draws(self, np.nonzero(wanted)[-1])
            return log_cumulative(some.log_alive(target, times)) - np.broadcast_to(level, wanted.shape)[wanted]

        integrated = self.loads and target != "series" and self.middle.ndim == 1
        return solve_rising(
            lambda t: log_cumulative(self.log_alive(target, t)) - level,
            self.middle,
            slope,
            tolerance,
            of_some if integrated else None,
        )

    def life(self, target: str, reliability: Any) -> Array:
        return exp(self._log_time_at(target, np.log(reliability)))

    def _tail_index(self, target: str, near: Array, far: Array) -> Array:
        """The power of time at which the target's reliability falls between two late times, by its slowest way."""
        ways: list[Callable[[Array], Array]] = [partial(self.log_alive, target)]
        if self.loads:
            ways = [partial(self.log_history, k, self.middle, fails=False) for k in OUTLASTS[target]]
            ways.append(partial(self.log_first, None))
        return reduce(np.minimum, ((way(near) - way(far)) / (far - near) for way in ways))

    def _has_no_mean(self, target: str) -> Array:
        """Whether reliability ends by falling no faster than 1/t. If that cannot be seen, the integral decides."""
        if target == "parallel" and not self.loads:
            return self._has_no_mean("x") | self._has_no_mean("y")
        # A copula's formula for the series system underflows out there.
        lost = self.dependence is not None and self.dependence.is_copula and target == "series"
        if self.survivor is not None and self.survivor.wait_has_mean:  # so only the first failure can lack one
            target = "series"
        own = target in OWN_TARGETS and not self.loads
        tails = [self.curves[k].far_tail for k in (self._ending(OWN_TARGETS.index(target) + 1) if own else self.curves)]
        if lost or any(tail is None for tail in tails):
            return np.zeros(1, dtype=bool)
        near, far = (reduce(np.minimum, ends) for ends in zip(*tails, strict=True))
        return self._tail_index(target, near, far) <= 1

    @cached_property
    def _means(self) -> dict[str, Array]:
        return {}

    def mean_life(self, target: str) -> Array:
        if target not in self._means:
            if target == "parallel" and self.loads:  # the first and last failures are x and y, in some order
                x, y, series = (self.mean_life(each) for each in ("x", "y", "series"))
                self._means[target] = x + y - np.where(series < np.inf, series, 0.0)
            else:
                self._means[target] = self._integrated_mean(target)
        return self._means[target]

    def _integrated_mean(self, target: str) -> Array:
        """∫ R(t) dt by quadrature up to a late time T, and R(T)·T/(a − 1) for a tail that falls as t⁻ᵃ beyond it."""
        stages, tolerance = (_STAGES, 0.1) if self.regular else (_MORE_STAGES, 0.02)
        ends = np.minimum(self._log_time_at(target, np.log(before(stages, self.middle)), tolerance), LATEST)
        index = self._tail_index(target, ends[-1], ends[-1] + 0.1)
        tail = self.log_alive(target, ends[-1]) + ends[-1] - np.log(np.maximum(index - 1, 1e-300))
        mean = exp(np.logaddexp(log_area(partial(self.log_alive, target), ends), tail))
        return np.where(self._has_no_mean(target) | (index <= 1) | (ends[-1] == LATEST), np.inf, mean)

    def order_probabilities(self) -> dict[int, Array]:
        """Among the units that ever fail."""
        end = np.minimum(self._log_time_at("series", np.log(1e-7), 1e-2), LATEST)
        parts = {k: np.exp(self._log_spanned(k, -np.inf, end, partial(self.log_first, k))) for k in self.curves}
        total = np.maximum(np.sum(list(parts.values()), axis=0), 1e-300)
        return {BOTH: 0 * total} | {k: part / total for k, part in parts.items()}

    def incidences(self, times: Any) -> dict[int, Array]:
        """The integrals share out the chance of any failure, so that with the reliability they sum to 1 exactly."""
        end = np.maximum(log(times), EARLIEST)
        failed = -np.expm1(np.minimum(self.log_first(None, end), 0.0))
        parts = [self._log_spanned(k, -np.inf, end + 0 * failed, partial(self.log_first, k)) for k in self.curves]
        logs = np.maximum(parts, LOG_ZERO)
        shares = np.exp(logs - logs.max(axis=0))
        return {BOTH: 0 * failed} | dict(zip(self.curves, failed * shares / shares.sum(axis=0), strict=True))

    def kendall_tau(self) -> Array:
        """In closed form for a frailty or a copula alone; otherwise from a fixed, evenly spread set of pairs."""
        if not self.loads and BOTH not in self.curves:
            return np.zeros_like(self.middle) if self.dependence is None else self.dependence.tau(self.strength)
        # A lattice, so that the result is the same every time and its error is about 0.003.
        chances = (np.arange(TAU_POINTS)[:, None] * np.array(TAU_LATTICE)[:, None, None] + 0.5) / TAU_POINTS % 1
        first, last, cause = self._from_chances(chances, None, 1e-2)
        x, y = np.where(cause == 2, last, first), np.where(cause == 1, last, first)
        return np.array([rank_correlation(*pair) for pair in zip(x.T, y.T, strict=True)])

    def _from_chances(self, chances: Array, entry: Any, tolerance: float = 1e-8) -> tuple[Array, Array, Array]:
        """Turns three uniform numbers into the first failure's log time, the last's, and the first's cause."""
        so_far = 0.0 if entry is None else self.log_first(None, entry)
        first = np.minimum(self._log_time_at("series", np.log(chances[0]) + so_far, tolerance), LATEST)
        never = first == LATEST
        start = np.where(never, self.middle, first)
        densities = np.maximum([self.log_first(k, start) for k in self.curves], LOG_ZERO)
        shares = np.cumsum(np.exp(densities - densities.max(axis=0)), axis=0)
        cause = np.array(list(self.curves))[np.sum(shares[:-1] < chances[1] * shares[-1], axis=0)]
        last = first
        if {1, 2} == set(self.curves) - {BOTH}:
            for k in (1, 2):
                wait = self.log_wait(k, start, np.log(chances[2]), tolerance)
                last = np.where(cause == k, np.logaddexp(first, wait), last)
        return first, np.minimum(last, LATEST), cause

    def draw(self, size: int, rng: np.random.Generator, entry: Array | None = None) -> tuple[Array, Array, Array]:
        chances = 1 - rng.random((3, size, 1))
        first, last, cause = self._from_chances(chances, None if entry is None else log(entry)[:, None])
        return np.exp(np.maximum(first[:, 0], -LATEST)), np.exp(np.maximum(last[:, 0], -LATEST)), cause[:, 0]


def _of_draws(whole: Any, draws: Array) -> Any:
    """A process, or any part of one, at some of its draws. They lie along the last axis of every array in it."""
    if isinstance(whole, Process | Curve | Load):
        return replace(whole, **{each.name: _of_draws(getattr(whole, each.name), draws) for each in fields(whole)})
    if isinstance(whole, dict):
        return {key: _of_draws(value, draws) for key, value in whole.items()}
    if type(whole) in (list, tuple):
        return type(whole)(_of_draws(value, draws) for value in whole)
    return whole[..., draws] if isinstance(whole, np.ndarray) and whole.ndim and whole.shape[-1] > 1 else whole


def rank_correlation(x: Array, y: Array) -> float:
    from scipy.stats import kendalltau  # slow to import, and few models need it

    return float(kendalltau(x, y, method="asymptotic").statistic)
