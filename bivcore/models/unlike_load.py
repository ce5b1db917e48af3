"""Members with a curve each that share a load: with j failed, survivor i has the hazard c_j·h_i(t).

The set of those that have failed is a Markov chain, which is stepped through a grid of times. Over a step in which
the survivors' cumulative hazards gain a in all, a set keeps e^(−a) of the chance that it had, and (1 − e^(−a))/a of
what flows into it. What it loses goes to the larger sets, in proportion to each survivor's gain.
"""

from collections.abc import Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from scipy.special import exprel

from bivcore.models.dependences.shared_load import factor
from bivcore.models.distributions.base import Curve
from bivcore.models.joint import log_cumulative
from bivcore.models.process import LATEST
from bivcore.models.quadrature import before
from bivcore.numerics import Array, log

# Each member's cumulative hazard at the grid's times, closest where most fail. Lives are then good to about 0.5%.
_LEVELS = np.exp(np.interp(np.arange(112), [0, 8, 48, 100, 111], np.log([1e-7, 2e-5, 0.03, 5, 60])))


class Course(NamedTuple):
    """ln(−ln R) at log times that rise along the first axis. It is taken as straight between them, and beyond."""

    times: Array
    values: Array

    def _at(self, time: Any) -> tuple[Array, Array]:
        """The value, and its slope."""
        shape = np.broadcast_shapes(np.shape(time), self.times.shape[1:])
        padded = (-1, *[1] * (len(shape) + 1 - self.times.ndim), *self.times.shape[1:])
        step = np.zeros((1, *shape), dtype=int)
        for edge in self.times[1:-1]:
            step += edge < time
        (start, low), (end, high) = (
            [np.take_along_axis(a.reshape(padded), step + k, 0)[0] for a in self] for k in (0, 1)
        )
        slope = np.maximum(high - low, 1e-12) / np.maximum(end - start, 1e-12)
        return np.clip(low + slope * (time - start), -LATEST, LATEST), slope

    def log_alive(self, time: Any) -> Array:
        return -np.exp(self._at(time)[0])

    def log_ending(self, time: Any) -> Array:
        value, slope = self._at(time)
        return value + np.log(slope) - np.exp(value)


def _grid(curves: Sequence[Curve], exponent: Array) -> Array:
    """An even selection from every member's own times. A load that falls stretches the last of them."""
    members = len(curves)
    stretch = np.maximum(1 / factor(members, members, exponent), 1)
    shape = np.broadcast_arrays(*(curve.middle for curve in curves), stretch)[0]
    levels = before(_LEVELS, shape) * stretch ** before(np.linspace(0, 1, _LEVELS.size), shape) + 0 * shape
    times = np.sort(np.concatenate([curve.inverse(levels) for curve in curves]), axis=0)
    return np.clip(times[np.linspace(0, len(times) - 1, _LEVELS.size).astype(int)], -LATEST, LATEST)


def courses(curves: Sequence[Curve], needed: int, exponent: Array) -> tuple[Array, Array]:
    """The log times; and ln(−ln R) at them, with each member and then the system along the second axis."""
    members, times = len(curves), _grid(curves, exponent)
    gains = [np.maximum(np.diff(curve.cumulative(times), axis=0, prepend=0), 1e-300) for curve in curves]
    inflows: dict[frozenset[int], Array] = {frozenset(): 0 * times}
    # For each member and the system, the chances of working and of having failed; each keeps its digits while small.
    chances = np.zeros((members + 1, 2, *times.shape))
    for failed in (frozenset(each) for size in range(members + 1) for each in combinations(range(members), size)):
        inflow, survivors = inflows.pop(failed), [i for i in range(members) if i not in failed]
        total = sum((gains[i] for i in survivors), 0 * times)
        rate = np.minimum(total * factor(members, len(failed), exponent), 1e200)
        kept, arriving, held = np.exp(-rate), inflow * exprel(-rate), np.empty((len(times) + 1, *times.shape[1:]))
        held[0] = not failed
        for step in range(len(times)):
            held[step + 1] = held[step] * kept[step] + arriving[step]
        outflow = -held[:-1] * np.expm1(-rate) + (inflow - arriving)
        for i in survivors:
            inflows[failed | {i}] = inflows.get(failed | {i}, 0.0) + outflow * (gains[i] / total)
        for i, down in enumerate([*(i in failed for i in range(members)), len(survivors) < needed]):
            chances[i, int(down)] += held[1:]
    working, lost = chances[:, 0], chances[:, 1]
    values = log_cumulative(np.where(lost < working, np.log1p(-np.minimum(lost, 0.5)), log(working)))
    return times, values.swapaxes(0, 1)
