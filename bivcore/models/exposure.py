"""Cumulative exposure: a stress that changes acts through the ageing that it has done so far (Nelson, 1980).

With x the law's regressor and b = slope/shape, a unit ages at the pace exp(b·x). A row that has spent the time Δⱼ in
each step is as old as one held at the row's own stress x₀ throughout would be at the equivalent time

    u(t) = Σⱼ Δⱼ(t)·exp(b·(xⱼ − x₀)).

So H(t) = H₀(u), and the density of ln t is that of ln u times t·u′(t)/u.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from bivcore.data.history import History
from bivcore.data.sample import Sample, Times
from bivcore.models.model import Model
from bivcore.numerics import Array

MOST_LOG_PACE = 300.0  # keeps the sums finite at any draw
ROUGH_LOG_RATIO = 4.0  # of the lives at the ends of the tested stresses: a typical value, for starts and priors


class Path(NamedTuple):
    """Each row's steps, as (rows, steps): when they start, and xⱼ − x₀."""

    starts: Array
    rises: Array

    def _steps(self, exponent: Any) -> Any:
        """Each step's start and end, as (rows, 1), and its pace, as (rows, draws)."""
        ends = np.c_[self.starts[:, 1:], np.full(len(self.starts), np.inf)]
        for start, end, rise in zip(self.starts.T, ends.T, self.rises.T, strict=True):
            yield start[:, None], end[:, None], np.exp(np.clip(rise[:, None] * exponent, -MOST_LOG_PACE, MOST_LOG_PACE))

    def equivalent(self, times: Array, exponent: Any) -> Array:
        """u(t), as (…, rows, draws), from finite times as (…, rows, 1)."""
        steps = self._steps(exponent)
        return np.asarray(sum((np.minimum(times, end) - np.minimum(times, start)) * pace for start, end, pace in steps))

    def log_pace(self, times: Array, exponent: Any) -> Array:
        """ln u′(t), from times as (rows, 1). A time that rounding has carried just past a change is still before it."""
        step = np.sum(self.starts[:, 1:] < times * (1 - 1e-12), axis=1, keepdims=True)
        return np.clip(np.take_along_axis(self.rises, step, axis=1) * exponent, -MOST_LOG_PACE, MOST_LOG_PACE)

    def clock_times(self, equivalent: Array, exponent: Any) -> Array:
        """The inverse of u, for one draw and one equivalent time a row."""
        left, times = equivalent[:, None], np.zeros((equivalent.size, 1))
        for start, end, pace in self._steps(exponent):
            length = np.subtract(end, start, out=np.zeros_like(end), where=start < np.inf)
            with np.errstate(over="ignore", invalid="ignore"):  # a unit that never fails
                spent = np.minimum(left / pace, length)
                times, left = times + spent, np.where(spent < length, 0.0, np.fmax(left - spent * pace, 0.0))
        return times[:, 0]


def changes(model: Model, sample: Sample) -> bool:
    return model.law is not None and sample.history is not None


def path_of(model: Model, history: History | None, stress: Any) -> Path:
    assert model.law is not None and history is not None
    rises = model.law.regressor(history.stresses)[history.which] - model.law.regressor(stress)[:, None]
    return Path(history.starts[history.which], rises)


def life_exponent(model: Model, logs: Mapping[str, Array]) -> Array:
    return model.log_paces(logs, np.eye(1, 1 + len(model.terms)))[1]


def equivalent_times(model: Model, logs: Mapping[str, Array], sample: Sample, times: Array, rows: Any = None) -> Array:
    """Under one set of values, for these rows or for all. Under a constant stress they are the times themselves."""
    if not changes(model, sample):
        return times
    own = sample if rows is None else sample.rows(rows)
    return path_of(model, own.history, own.stress).equivalent(times[:, None], life_exponent(model, logs))[:, 0]


def roughly_constant(model: Model, sample: Sample) -> tuple[Sample, float]:
    """The sample at its equivalent times under a typical exponent, and that exponent."""
    assert model.law is not None
    exponent = ROUGH_LOG_RATIO / (float(np.ptp(model.law.regressor(sample.levels))) or 1.0)
    times, path = sample.bounds[0], path_of(model, sample.history, sample.stress)
    moved = Times.of(path.equivalent(times.point[:, None], exponent)[:, 0], times.failed)
    return replace(sample, times=(moved,), resolution=None, history=None), exponent
