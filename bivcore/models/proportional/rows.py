"""Sorts a sample's rows by what was seen, into the pieces that the likelihood multiplies."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from bivcore.data.sample import BOTH, UNKNOWN, Sample
from bivcore.models.model import Model
from bivcore.models.proportional import boxes
from bivcore.models.proportional.process import Proportional, log_convolution
from bivcore.models.routes import by_pattern, routes
from bivcore.numerics import Array, log

Formula = Callable[[Proportional, Array, Array | None], Array]


@dataclass(frozen=True, eq=False)
class Term:
    """A factor that has to be worked out row by row, for the rows that have it."""

    formula: Formula
    rows: Array
    log_times: Array  # the formula's log times, (its times, rows)


@dataclass(frozen=True, eq=False)
class Rows:
    """Each row's history as far as it is known, and terms for the rest. Times are logs, divided by the time scale."""

    count: Array
    regressor: Array | None
    cause: Array  # the first failure, where it is seen at an exact time; else UNKNOWN
    log_first: Array  # both components work until here
    alone: Array  # 1 or 2: that component is out and the other works on alone; else 0
    log_last: Array  # ... until here
    second: Array  # ... and then fails
    events: Array  # distinct exact failure times
    log_jacobian: Array  # the sum of their logarithms
    terms: tuple[Term, ...]


def _unseen_gap(target: str, failed: bool, process: Proportional, log_times: Array, regressor: Array | None) -> Array:
    """Both worked at the first time; only the target was watched from there to the second."""
    gap = process.span(log_times[0], log_times[1], regressor)
    return process.log_closing(target, gap) if failed else process.log_lasting(target, gap)


def _parallel_running(process: Proportional, log_times: Array, regressor: Array | None) -> Array:
    return process.log_lasting("parallel", process.cumulative(log_times[0], regressor))


def _parallel_failed(cause: int, process: Proportional, log_times: Array, regressor: Array | None) -> Array:
    """The density in Λ of the last failure, after `cause` failed unseen: share · r · B(1, r, Λ)."""
    convolution = log_convolution(process.survivor[cause], process.cumulative(log_times[0], regressor))
    return convolution + (process.log_share[cause] + process.log_survivor[cause])


def _box_terms(rows: Array, bounds: tuple[Array, Array, Array, Array], order: Array) -> Iterator[Term]:
    for ways, alike, log_times in by_pattern(list(routes(bounds, order))):
        yield Term(partial(boxes.log_box, ways), rows[alike], log_times)


def sort_rows(sample: Sample, model: Model) -> Rows:
    x, y, order = sample.layout.as_pairs()
    shift = np.log(sample.time_scale)
    log_x, log_y = log(x.lower) - shift, log(y.lower) - shift
    log_first, log_last = np.minimum(log_x, log_y), np.maximum(log_x, log_y)
    boxed = x.boxed | y.boxed
    plain = ~boxed
    terms: list[Term] = []

    def add(formula: Formula, rows: Array, *log_times: Array) -> None:
        if rows.any():
            terms.append(Term(formula, np.flatnonzero(rows), np.array([log_time[rows] for log_time in log_times])))

    if not sample.shows.first_failure:
        system = sample.bounds[0]
        add(_parallel_running, ~system.failed, log_last)
        for k in (1, 2):
            add(partial(_parallel_failed, k), system.exact & (sample.cause == k), log_last)
        boxed, plain = system.boxed, plain & system.failed
    if boxed.any():
        bounds = (log_x[boxed], log(x.upper[boxed]) - shift, log_y[boxed], log(y.upper[boxed]) - shift)
        terms.extend(_box_terms(np.flatnonzero(boxed), bounds, order[boxed]))

    tied = x.exact & y.exact & (x.lower == y.lower)
    cause = np.where(tied, BOTH, UNKNOWN).astype(np.int8)
    alone, second = np.zeros(cause.size, np.int8), np.zeros(cause.size, bool)
    for k, lead, other, target in ((1, x, y, "y"), (2, y, x, "x")):
        cause[plain & lead.exact & ~tied & (lead.lower <= other.lower)] = k
        gap = plain & (lead.lower < other.lower)
        # Without load sharing, it does not matter what became of a component after watching it stopped.
        if model.family.shares_load:
            for failed in (True, False):
                add(
                    partial(_unseen_gap, target, failed),
                    gap & ~lead.exact & (other.exact == failed),
                    log_first,
                    log_last,
                )
            gap &= lead.exact
        alone[gap] = k
        second |= gap & other.exact

    y_counts = y.exact & ~tied
    return Rows(
        count=sample.count,
        regressor=None if model.law is None else model.law.regressor(sample.stress),
        cause=cause,
        log_first=np.where(plain, log_first, -np.inf),
        alone=alone,
        log_last=log_last,
        second=second,
        events=x.exact.astype(np.int8) + y_counts,
        log_jacobian=np.where(x.exact, log_x, 0.0) + np.where(y_counts, log_y, 0.0),
        terms=tuple(terms),
    )
