"""Sorts a sample's rows by what was seen, into the pieces that the likelihood multiplies."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from bivcore.data.sample import BOTH, UNKNOWN, Sample, Times
from bivcore.models.model import Model
from bivcore.models.proportional import boxes
from bivcore.models.proportional.process import Process, log_relay
from bivcore.numerics import Array, log

Formula = Callable[[Process, Array, Array | None], Array]


@dataclass(frozen=True, eq=False)
class Term:
    """A factor that has to be worked out row by row, for the rows that have it."""

    formula: Formula
    rows: Array
    marks: Array  # the formula's log times, (marks, rows)


@dataclass(frozen=True, eq=False)
class Rows:
    """Each row's history as far as it is known, and terms for the rest. Times are logs, divided by the time scale."""

    count: Array
    load: Array | None
    cause: Array  # the first failure, where it is seen at an exact time; else UNKNOWN
    log_first: Array  # both components work until here
    alone: Array  # 1 or 2: that component is out and the other works on alone; else 0
    log_last: Array  # ... until here
    second: Array  # ... and then fails
    events: Array  # distinct exact failure times
    log_times: Array  # the sum of their logarithms
    terms: tuple[Term, ...]


def _unseen_gap(target: str, failed: bool, process: Process, marks: Array, load: Array | None) -> Array:
    """Both worked at the first mark; only the target was watched from there to the second."""
    gap = process.span(marks[0], marks[1], load)
    return process.log_ending(target, gap) if failed else process.log_alive(target, gap)


def _parallel_running(process: Process, marks: Array, load: Array | None) -> Array:
    return process.log_alive("parallel", process.clock(marks[0], load))


def _parallel_failed(cause: int, process: Process, marks: Array, load: Array | None) -> Array:
    relay = log_relay(process.survivor[cause], process.clock(marks[0], load))
    return relay + (process.log_share[cause] + process.log_survivor[cause])


def _as_pairs(sample: Sample) -> tuple[Times, Times, Array]:
    """Bounds on both components, and the order of failure where it is known beyond those bounds."""
    if sample.cause is None:
        return sample.bounds[0], sample.bounds[1], np.full(sample.count.size, UNKNOWN)
    system, cause = sample.bounds[0], sample.cause
    low, high = system.lower, system.upper
    pair = []
    for own, other in ((1, 2), (2, 1)):
        if sample.scheme == "series":
            later = cause == other
            pair.append(Times(np.where(later & (not sample.order_known), high, low), np.where(later, np.inf, high)))
        else:
            earlier = cause == own
            pair.append(Times(np.where(earlier, 0.0, low), np.where(earlier & (not sample.order_known), low, high)))
    return pair[0], pair[1], cause if sample.order_known else np.full(cause.size, UNKNOWN)


def _box_terms(rows: Array, bounds: tuple[Array, Array, Array, Array], order: Array) -> Iterator[Term]:
    found = [way for way in boxes.routes(bounds, order) if way[1].any()]
    pattern = np.sum([applies.astype(np.int64) << i for i, (_, applies, _) in enumerate(found)], axis=0)
    for code in np.unique(pattern):
        alike = np.flatnonzero(pattern == code)
        ways = [way for i, way in enumerate(found) if code >> i & 1]
        marks = np.array([mark[alike] for _, _, four in ways for mark in four])
        yield Term(partial(boxes.log_box, tuple(route for route, _, _ in ways)), rows[alike], marks)


def sort_rows(sample: Sample, model: Model) -> Rows:
    x, y, order = _as_pairs(sample)
    shift = np.log(sample.time_scale)
    log_x, log_y = log(x.lower) - shift, log(y.lower) - shift
    log_first, log_last = np.minimum(log_x, log_y), np.maximum(log_x, log_y)
    boxed = x.boxed | y.boxed
    plain = ~boxed
    terms: list[Term] = []

    def add(formula: Formula, rows: Array, *marks: Array) -> None:
        if rows.any():
            terms.append(Term(formula, np.flatnonzero(rows), np.array([mark[rows] for mark in marks])))

    if sample.scheme == "parallel":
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
        load=None if model.law is None else model.load(sample.stress),
        cause=cause,
        log_first=np.where(plain, log_first, -np.inf),
        alone=alone,
        log_last=log_last,
        second=second,
        events=x.exact.astype(np.int8) + y_counts,
        log_times=np.where(x.exact, log_x, 0.0) + np.where(y_counts, log_y, 0.0),
        terms=tuple(terms),
    )
