"""What the data say with no model: Kaplan–Meier curves and the total time on test."""

from typing import NamedTuple

import numpy as np
from scipy.special import betaincinv

from bivcore.data.sample import Lifetimes, Sample
from bivcore.level import current_level
from bivcore.numerics import Array
from bivcore.words import say


class Steps(NamedTuple):
    """At each distinct time: the failures, the units at risk just before, and the survival just after."""

    time: Array
    failures: Array
    at_risk: Array
    survival: Array
    on_test: Array  # the time under observation so far, summed over the units

    @property
    def before(self) -> Array:
        return np.r_[1.0, self.survival[:-1]]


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


def influences(lives: Lifetimes, steps: Steps) -> Array:
    """Each row's on −ln S at the last of the steps: its own failure's 1/(n − d), less Σ d/(n·(n − d)) while at risk."""
    left = np.maximum(steps.at_risk - steps.failures, 0.5)
    running = np.r_[0.0, np.cumsum(steps.failures / (steps.at_risk * left))]
    entry = 0 * lives.time if lives.entry is None else lives.entry
    entered, ended = (np.searchsorted(steps.time, each, side="right") for each in (entry, lives.time))
    return lives.failed / left[ended - 1] - (running[ended] - running[entered])


def survival_limits(steps: Steps, inflation: float = 1.0) -> tuple[Array, Array]:
    """Pointwise limits: Clopper and Pearson's, on the sample size that Greenwood's variance implies.

    Unlike the usual limits, they hold before the first failure and with very few failures. Clusters make that size
    smaller, by the `inflation` of the variance.
    """
    left = steps.at_risk - steps.failures
    greenwood = np.cumsum(steps.failures / (steps.at_risk * np.maximum(left, 0.5)))
    survival = steps.survival
    size = np.where(greenwood * survival > 0, (1 - survival) / np.maximum(greenwood * survival, 1e-300), steps.at_risk)
    working, failed = size * survival / inflation, size * (1 - survival) / inflation
    tails = current_level().tails
    lower = np.where(working > 0, betaincinv(np.maximum(working, 1e-9), failed + 1, tails[0]), 0.0)
    return lower, np.where(failed > 0, betaincinv(working + 1, np.maximum(failed, 1e-9), tails[1]), 1.0)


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
