"""Sums of t^shape over many rows, at a cost that does not depend on the number of rows."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from bivcore.numerics import Array, log

NODES = 16
DEEPEST = 5  # halvings of a panel before exact sums take over
BLOCK = 1 << 16  # array entries worked on at once: few enough to stay in the processor's cache
_POINTS = chebyshev.chebpts1(NODES)
_FIT = np.linalg.inv(chebyshev.chebvander(_POINTS, NODES - 1))


@dataclass(frozen=True, eq=False)
class Spans:
    """Rows that add up to Σ count·(end^shape − start^shape)."""

    log_start: Array | None  # None where every span starts at zero
    log_end: Array
    count: Array


class PowerSums:
    """The logarithm of several such sums, as functions of the log shape.

    Each is interpolated on fixed panels, built when first needed. A panel whose trailing Chebyshev
    coefficients could move the log-likelihood by 1e-5 is halved; exact sums are the last resort.
    """

    def __init__(self, groups: Sequence[Spans]) -> None:
        self._groups = groups
        self._tops = np.array([group.log_end.max() for group in groups])[:, None]
        self._rows = sum(group.count.size for group in groups)
        self._tolerance = max(min(1e-5 / sum(group.count.sum() for group in groups), 1e-9), 1e-13)
        self._panels: dict[tuple[float, float], Array | None] = {}
        self._known: dict[float, Array] = {}

    def __call__(self, shape: Array) -> Array:
        """An array (groups, draws)."""
        least, most = float(shape.min()), float(shape.max())
        if least == most:
            if least not in self._known:
                self._known = {least: self._exact(shape[:1]) + self._tops * least}
            return self._known[least]
        values = np.empty((len(self._groups), shape.size))
        if self._rows * shape.size <= BLOCK // 4:
            values = self._exact(shape)
        else:
            position = np.log(shape)
            panel = np.round(position)
            for centre in range(round(math.log(least)), round(math.log(most)) + 1):
                draws = np.flatnonzero(panel == centre)
                values[:, draws] = self._interpolated(position[draws], centre, 0.5)
        return values + self._tops * shape

    def _interpolated(self, position: Array, centre: float, half: float) -> Array:
        too_few = position.size <= NODES and (centre, half) not in self._panels
        if too_few or half < 0.5**DEEPEST:
            return self._exact(np.exp(position))
        if (centre, half) not in self._panels:
            fitted = self._exact(np.exp(centre + half * _POINTS)) @ _FIT.T
            self._panels[centre, half] = fitted if np.abs(fitted[:, -2:]).max() < self._tolerance else None
        coefficients = self._panels[centre, half]
        if coefficients is not None:
            return coefficients @ chebyshev.chebvander((position - centre) / half, NODES - 1).T
        values = np.empty((len(self._groups), position.size))
        for side, draws in ((-1, position < centre), (1, position >= centre)):
            values[:, draws] = self._interpolated(position[draws], centre + side * half / 2, half / 2)
        return values

    def _exact(self, shape: Array) -> Array:
        """The log sums with each group's largest time divided out."""
        sums = np.zeros((len(self._groups), shape.size))
        step = max(BLOCK // max(shape.size, 1), 1)
        power = shape[:, None]
        for total, group, top in zip(sums, self._groups, self._tops, strict=True):
            for start in range(0, group.count.size, step):
                rows = slice(start, start + step)
                terms = np.exp(power * (group.log_end[rows] - top))
                if group.log_start is not None:
                    terms *= -np.expm1(power * (group.log_start[rows] - group.log_end[rows]))
                total += terms @ group.count[rows]
        return log(sums)
