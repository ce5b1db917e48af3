"""What the data say with no model: Kaplan–Meier curves and the total time on test."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import betaincinv

from bivcore.data.sample import Lifetimes, Sample, Times
from bivcore.level import current_level
from bivcore.numerics import Array, spread_indices
from bivcore.words import say

SIZED_TIMES = 100  # at which the variance of a sum of estimates is worked out; it changes slowly between them


class Steps(NamedTuple):
    """At each distinct time: the failures, the units at risk just before, and the survival just after."""

    time: Array
    failures: Array
    at_risk: Array
    survival: Array
    on_test: Array  # the time under observation so far, summed over the units
    size: Array | None = None  # of a sample with no censoring that is as precise, where Greenwood's formula cannot say

    @property
    def before(self) -> Array:
        return np.r_[1.0, self.survival[:-1]]

    def at(self, times: Array | float) -> Array:
        return np.r_[1.0, self.survival][np.searchsorted(self.time, times, side="right")]


def lynden_bell(lives: Lifetimes) -> Steps:
    """Kaplan–Meier in reversed time, for failures that are seen only by a limit a (Lynden-Bell, 1971, MNRAS 155).

    With d failures at s, and n rows that have t ≤ s ≤ a: F(t)/F(greatest a) = Π over s > t of (1 − d/n).
    """
    assert lives.seen_by is not None
    time, index = np.unique(lives.time, return_inverse=True)
    failures = np.bincount(index, lives.count)
    closed = np.bincount(np.searchsorted(time, np.maximum(lives.seen_by, lives.time), "right"), lives.count, time.size)
    at_risk = np.cumsum(failures) - np.cumsum(closed)[: time.size]
    failed = np.r_[np.cumprod((1 - failures / at_risk)[:0:-1])[::-1], 1.0]
    return Steps(time, failures, at_risk, 1 - lives.share_seen * failed, np.full(time.size, np.nan))


def estimator_of(data: Sample) -> str:
    """What a caption calls the steps that are drawn beside a fit."""
    return "Kaplan–Meier" if data.seen_by is None else "Lynden-Bell, scaled to end on the fitted curve"


def why_no_steps(data: Sample, targets: Iterable[str]) -> str:
    """Why some of these lifetimes have no steps to draw. Claims alone have Lynden-Bell's, under that name."""
    reasons = (data.layout.why_no_estimate(target) for target in targets if data.seen_by is None)
    return next(filter(None, reasons), "")


def failing_at(data: Sample, end: str) -> Sample:
    """With each failure that lies in an interval put at its "lower" or "upper" end, though never before its entry."""
    earliest = np.nextafter(0.0 if data.entry is None else data.entry, np.inf)
    times = (
        Times.of(np.where(t.failed, np.maximum(getattr(t, end), earliest), t.lower), t.failed) for t in data.bounds
    )
    return replace(data, times=tuple(times), resolution=None)


def kaplan_meier(lives: Lifetimes) -> Steps:
    """Unlike SciPy's, it takes a count and an entry age for each row. Claims alone get their own estimate."""
    if lives.seen_by is not None:
        return lynden_bell(lives)
    time, index = np.unique(lives.time, return_inverse=True)
    failures = np.bincount(index, weights=lives.count * lives.failed, minlength=time.size)
    at_risk = np.cumsum(np.bincount(index, weights=lives.count, minlength=time.size)[::-1])[::-1]
    exposure = at_risk * np.diff(time, prepend=0.0)
    if lives.entry is not None:  # a unit is not at risk until after it enters
        entered = np.searchsorted(time, lives.entry, side="right")
        at_risk = at_risk - np.cumsum(np.bincount(entered, lives.count, time.size + 1)[::-1])[::-1][1:]
        missed = np.bincount(entered, lives.count * (lives.entry - np.r_[0.0, time][entered]), time.size + 1)[:-1]
        exposure = at_risk * np.diff(time, prepend=0.0) - missed
    return Steps(time, failures, at_risk, np.cumprod(1 - failures / at_risk), np.cumsum(exposure))


def design_effect(cluster: Array, count: Array, scores: Array) -> float:
    """How many times as variable a sum of centred scores is as it would be with independent rows (Kish, 1965).

    It is Σ (a cluster's sum)² / Σ score², and is taken as at least 1.
    """
    return max(float(np.sum(np.bincount(cluster, count * scores) ** 2) / max(count @ scores**2, 1e-300)), 1.0)


def influences(lives: Lifetimes, steps: Steps, until: float = np.inf) -> Array:
    """Each row's on −ln S at a time: its own failure's 1/(n − d), less Σ d/(n·(n − d)) while at risk."""
    left = np.maximum(steps.at_risk - steps.failures, 0.5)
    running = np.r_[0.0, np.cumsum((steps.time <= until) * steps.failures / (steps.at_risk * left))]
    entry = 0 * lives.time if lives.entry is None else lives.entry
    entered, ended = (np.searchsorted(steps.time, each, side="right") for each in (entry, lives.time))
    return (lives.failed & (lives.time <= until)) / left[ended - 1] - (running[ended] - running[entered])


def variance_of_sum(terms: Iterable[tuple[float, Lifetimes, Steps]], time: float) -> float:
    """Of Σ c·S(t), from each c and the lifetimes behind its S, which are of the same units.

    A unit's influence on the sum is Σ c·S·(its influence on −ln S), and the variance is the sum of their squares.
    """
    rows, scores = [], []
    for factor, lives, steps in terms:
        assert lives.rows is not None
        rows.append(lives.rows)
        scores.append(np.sqrt(lives.count) * factor * steps.at(time) * influences(lives, steps, time))
    return float(np.sum(np.bincount(np.concatenate(rows), np.concatenate(scores)) ** 2))


def _either_lasting(x: Lifetimes, y: Lifetimes, both: Lifetimes) -> Steps:
    """S_x + S_y − S_both, for as long as all three are watched.

    Kaplan–Meier of the last failure is wrong where each component's watch has an end of its own: a pair that has
    lost one is then watched for longer than a whole one.
    """
    terms = [(sign, lives, kaplan_meier(lives)) for sign, lives in ((1.0, x), (1.0, y), (-1.0, both))]
    time = np.unique(np.r_[x.time, y.time])
    time = time[time <= min(steps.time[-1] for *_, steps in terms)]
    survival = np.clip(np.round(sum(sign * steps.at(time) for sign, _, steps in terms), 12), 0, 1)
    marks = spread_indices(time.size, SIZED_TIMES)
    variance = np.array([variance_of_sum(terms, each) for each in time[marks]])
    spread, units = (survival * (1 - survival))[marks], both.count.sum()
    sizes = np.where(spread * variance > 0, np.minimum(spread / np.maximum(variance, 1e-300), units), units)
    size = np.interp(time, time[marks], sizes)
    before = np.r_[1.0, survival[:-1]]
    return Steps(time, size * np.maximum(before - survival, 0), size * before, survival, np.nan * time, size)


def model_free(data: Sample, target: str, lifetimes: Callable[[str], Lifetimes] | None = None) -> Steps | None:
    """A target's reliability, from the data's `lifetimes` or others of the same units. None if none was watched."""
    summed = target == "parallel" and data.shows.own_lives
    parts = [*map(lifetimes or data.lifetimes, ("x", "y", "series") if summed else (target,))]
    if not all(each.time.size for each in parts):
        return None
    return _either_lasting(*parts) if summed else kaplan_meier(*parts)


def effective_sizes(steps: Steps) -> Array:
    """At each step, the sample size that Greenwood's variance implies."""
    if steps.size is not None:
        return steps.size
    left = steps.at_risk - steps.failures
    spread = steps.survival * np.cumsum(steps.failures / (steps.at_risk * np.maximum(left, 0.5)))
    return np.where(spread > 0, (1 - steps.survival) / np.maximum(spread, 1e-300), steps.at_risk)


def share_limits(share: Array, size: Array, tail: float) -> tuple[Array, Array]:
    """Clopper and Pearson's. Unlike the usual limits, they hold for a share of none, and for very few units."""
    some, rest = size * share, size * (1 - share)
    lower = np.where(some > 0, betaincinv(np.maximum(some, 1e-9), rest + 1, tail), 0.0)
    return lower, np.where(rest > 0, betaincinv(some + 1, np.maximum(rest, 1e-9), 1 - tail), 1.0)


def survival_limits(steps: Steps, inflation: float = 1.0) -> tuple[Array, Array]:
    """Pointwise. Clusters make the sample smaller in effect, by the `inflation` of the variance."""
    return share_limits(steps.survival, effective_sizes(steps) / inflation, current_level().tails[0])


def scaled_ttt(steps: Steps) -> tuple[Array, Array]:
    """The scaled TTT curve up to the last failure.

    Both axes are scaled by their values there, so a constant hazard gives the diagonal under any censoring.
    """
    failed = steps.failures > 0
    area = np.cumsum(steps.before * np.diff(steps.time, prepend=0.0))[failed]
    share = 1 - steps.survival[failed]
    return np.r_[0.0, share / share[-1]], np.r_[0.0, area / area[-1]]


HAZARD_SHAPES = {
    "rising": say("a rising hazard[ (wear-out)|]"),
    "falling": say("a falling hazard (early [failures])"),
    "bathtub": "a bathtub hazard, falling and then rising, which no one curve here describes",
    "hump": "a hump-shaped hazard, rising and then falling, as a lognormal's does",
    "constant": "no clear departure from a constant hazard",
    "unknown": say("nothing, with so few [failures]"),
}


def _departures(on_test: Array, counts: Array) -> tuple[Array, float]:
    """How far the TTT plot lies above its diagonal at each failure but the last, and their mean in standard errors."""
    total = counts.sum()
    gap = (on_test / on_test[-1] - (np.cumsum(counts) - (counts - 1) / 2) / total)[:-1]
    return gap, float(np.average(gap, weights=counts[:-1]) * np.sqrt(12 * total))


def hazard_shape(steps: Steps) -> str:
    """A key of HAZARD_SHAPES.

    Under a constant hazard, the total times on test at the failures are uniform order statistics, whatever the
    censoring (Barlow and Campo), so departures are judged against that noise.
    """
    failed = steps.failures > 0
    counts = steps.failures[failed]
    total = counts.sum()
    if total < 5 or counts.size < 3 or np.isnan(steps.on_test[0]):
        return "unknown"
    gap, trend = _departures(steps.on_test[failed], counts)
    if min(gap.max(), -gap.min()) > max(0.7 / np.sqrt(total), 0.02):
        return "bathtub" if gap.argmin() < gap.argmax() else "hump"
    # Early failures use up so little time on test that a later rise can hide them, so they are judged on their own.
    early = np.cumsum(counts) <= total / 4
    if trend > 1.96 and early.sum() >= 5 and _departures(steps.on_test[failed][early], counts[early])[1] < -2.58:
        return "bathtub"
    return "constant" if abs(trend) < 1.96 else "rising" if trend > 0 else "falling"
