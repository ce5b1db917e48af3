"""Two shares at one time, and the gap between them: for a covariate's values, a pair's components or raw groups."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from bivcore.answers.bands import Band, OfFit, band_of, process_of
from bivcore.answers.conditions import Conditions
from bivcore.answers.contrasts import Compared, Measure
from bivcore.data.empirical import kaplan_meier, survival_limits
from bivcore.data.sample import Lifetimes
from bivcore.inference.result import Result
from bivcore.level import USUAL_LEVEL, at_level, current_level
from bivcore.models.parameters import Logs
from bivcore.numerics import Array

DRAWS = 2000


class Gap(NamedTuple):
    these: Band
    those: Band
    difference: Band  # these less those
    sure: float  # the chance that it has the sign of its estimate, at whatever level the limits are shown

    @property
    def complement(self) -> "Gap":
        """For the shares that have failed, and not those that last."""
        estimate, lower, upper = self.difference
        return Gap(self.these.complement, self.those.complement, Band(-estimate, -upper, -lower), self.sure)


def _gap(bands: Callable[[], list[Band]]) -> Gap:
    """The chance is Φ(z·d/(d − l)), where d is the difference and l its limit on the side of zero."""
    shown = bands()
    estimate, lower, upper = (shown if current_level() == USUAL_LEVEL else at_level(USUAL_LEVEL)(bands)())[2]
    arm = estimate - lower if estimate > 0 else upper - estimate
    sure = float(ndtr(USUAL_LEVEL.z * abs(estimate) / arm)) if arm > 0 else 0.5
    return Gap(shown[0], shown[1], shown[2], sure)


def _fitted(result: Result, these: OfFit, those: OfFit, draws: int) -> Gap:
    def both(part: Result, logs: Logs) -> Array:
        first, second = np.ravel(these(part, logs)), np.ravel(those(part, logs))
        return np.array([first, second, first - second])

    def bands() -> list[Band]:
        found = band_of(result, both, mean=True, draws=draws)
        return [Band(*map(float, found.part(i))) for i in range(3)]

    return _gap(bands)


def between_values(result: Result, compared: Compared, measure: Measure) -> Gap:
    """Each side is averaged over the other covariates, as the table of differences is."""
    these, those = (partial(compared.mean, side, measure) for side in (0, 1))
    return _fitted(result, these, those, compared.draws(result))


def between_components(result: Result, targets: Sequence[str], time: float, conditions: Conditions) -> Gap:
    """Of the first target's reliability against the second's."""

    def lasting(target: str, part: Result, logs: Logs) -> Array:
        return process_of(part, logs, conditions).survival(target, time)

    return _fitted(result, partial(lasting, targets[0]), partial(lasting, targets[1]), DRAWS)


def share_lasting(lives: Lifetimes, time: float) -> Band:
    """By Kaplan–Meier."""
    steps = kaplan_meier(lives)
    lower, upper = survival_limits(steps)
    last = max(int(np.searchsorted(steps.time, time, side="right")) - 1, 0)
    if steps.time[last] > time:  # before the first time: none of n has failed, and Sⁿ is the tail
        return Band(1.0, current_level().tails[0] ** (1 / steps.at_risk[0]), 1.0)
    return Band(float(steps.survival[last]), float(lower[last]), float(upper[last]))


def between_samples(these: Lifetimes, those: Lifetimes, time: float) -> Gap:
    """Each limit of the difference joins the two arms on its side in quadrature (Newcombe, 1998)."""

    def bands() -> list[Band]:
        a, b = share_lasting(these, time), share_lasting(those, time)
        gap = a.estimate - b.estimate
        below = np.hypot(a.estimate - a.lower, b.upper - b.estimate)
        return [a, b, Band(gap, gap - below, gap + np.hypot(a.upper - a.estimate, b.estimate - b.lower))]

    return _gap(bands)
