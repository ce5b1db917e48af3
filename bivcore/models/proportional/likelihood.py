"""The log-likelihood from counts and sums of t^shape, vectorised over draws.

ℓ = Σ over kinds of event of (their count · the log of their rate) + Σ over failures of ln(shape · t^(shape − 1) · e^η)
− Σ over states of (the state's total rate · the t^shape · e^η spent in it) + the terms of `rows` for what was not seen.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from bivcore.data.sample import BOTH, Sample
from bivcore.models.model import Model
from bivcore.models.proportional.powersums import BLOCK, PowerSums, Spans
from bivcore.models.proportional.process import Proportional
from bivcore.models.proportional.rows import Formula, Rows, Term, sort_rows
from bivcore.numerics import Array, bounded_exp, merge_equal

# With more stress levels than this, a sum for each would cost more than going row by row.
MOST_LEVELS = 40


def _event_factors(process: Proportional) -> Array:
    """The log factor that each kind of event brings, in the order of `_event_counts`."""
    speed = process.log_total + np.log(process.shape)
    return np.array([*process.log_share, *process.log_survivor.values(), speed, process.shape - 1, process.slope])


def _event_counts(rows: Rows) -> Iterator[Any]:
    yield from (rows.cause == k for k in (BOTH, 1, 2))
    yield from (rows.second & (rows.alone == k) for k in (1, 2))
    yield from (rows.events, rows.log_jacobian, rows.events * (0.0 if rows.regressor is None else rows.regressor))


def _both_working(process: Proportional, log_times: Array, regressor: Array | None) -> Array:
    return -process.cumulative(log_times[0], regressor)


def _working_alone(cause: int) -> Formula:
    return lambda process, log_times, regressor: (
        -process.survivor[cause] * process.span(log_times[0], log_times[1], regressor)
    )


def _exposures(rows: Rows) -> Iterator[tuple[int, Term]]:
    """The time spent in each state: 0 with both working, k after component k is out."""
    together = np.flatnonzero(rows.log_first > -np.inf)
    yield 0, Term(_both_working, together, rows.log_first[None, together])
    for k in (1, 2):
        alone = np.flatnonzero(rows.alone == k)
        yield k, Term(_working_alone(k), alone, np.array([rows.log_first[alone], rows.log_last[alone]]))


class SummedLikelihood:
    """Most rows enter through counts and sums alone; the others are merged where equal and worked in blocks."""

    approximate = False

    def __init__(self, sample: Sample, model: Model) -> None:
        self.model = model
        self.rows = rows = sort_rows(sample, model)
        self.counts = np.array([rows.count @ counts for counts in _event_counts(rows)])
        terms = list(rows.terms)
        groups: list[Spans] = []
        self._states: list[tuple[int, float]] = []
        levels = [0.0] if rows.regressor is None else np.unique(rows.regressor).tolist()
        for state, term in _exposures(rows):
            if len(levels) > MOST_LEVELS:
                terms += [term] if term.rows.size else []
                continue
            for level in levels:
                at = slice(None) if rows.regressor is None else rows.regressor[term.rows] == level
                log_times = term.log_times[:, at]
                if log_times.size:
                    groups.append(Spans(log_times[0] if state else None, log_times[-1], rows.count[term.rows[at]]))
                    self._states.append((state, level))
        self._sums = PowerSums(groups) if groups else None
        self._terms = [self._merged(term) for term in terms]
        self.cost = sum(count.size for *_, count in self._terms)  # rows worked out afresh for every draw

    def _merged(self, term: Term) -> tuple[Formula, Array, Array | None, Array]:
        regressor = None if self.rows.regressor is None else self.rows.regressor[term.rows]
        kept, count = merge_equal(
            [*term.log_times, *([] if regressor is None else [regressor])], self.rows.count[term.rows]
        )
        return term.formula, term.log_times[:, kept, None], None if regressor is None else regressor[kept, None], count

    def __call__(self, logs: Mapping[str, Array]) -> Array:
        process = self.model.closed_process(logs)
        total = self.counts @ _event_factors(process)
        if self._sums is not None:
            for (state, level), log_sum in zip(self._states, self._sums(process.shape), strict=True):
                exponent = process.log_total + log_sum + (process.slope * level if level else 0.0)
                total -= bounded_exp(exponent + process.log_survivor[state] if state else exponent)
        step = max(BLOCK // 4 // total.size, 1)
        for formula, log_times, regressor, count in self._terms:
            for start in range(0, count.size, step):
                rows = slice(start, start + step)
                total += count[rows] @ formula(
                    process, log_times[:, rows], None if regressor is None else regressor[rows]
                )
        return total

    def pointwise(self, logs: Mapping[str, Array]) -> Array:
        """One unit's log-likelihood for each row, as an array (rows, draws)."""
        process, rows = self.model.closed_process(logs), self.rows
        values = np.array(list(_event_counts(rows)), dtype=float).T @ _event_factors(process)
        for term in (*rows.terms, *(term for _, term in _exposures(rows))):
            regressor = None if rows.regressor is None else rows.regressor[term.rows, None]
            values[term.rows] += term.formula(process, term.log_times[:, :, None], regressor)
        return values

    def log_exposures(self, shape: Array, slope: float = 0.0) -> Array:
        """For closed forms: log Σ of the t^shape spent in each state (both, 1 out, 2 out), as (3, shapes)."""
        totals = np.full((3, shape.size), -np.inf)
        if self._sums is not None:
            for (state, level), log_sum in zip(self._states, self._sums(shape), strict=True):
                totals[state] = np.logaddexp(totals[state], log_sum + slope * level)
        return totals
