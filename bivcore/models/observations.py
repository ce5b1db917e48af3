"""Sorts a sample's rows by what was seen, and gives each kind its formula under the general process.

Times are logarithms, of the times divided by the time scale. A formula takes a row's log times as an array
(its times, rows, 1), and gives the log-likelihood as (rows, draws).
"""

from collections.abc import Callable, Iterator
from functools import partial, reduce
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from bivcore.data.sample import BOTH, UNKNOWN, Sample
from bivcore.data.times import MASKED
from bivcore.models.process import Process
from bivcore.models.quadrature import Rule
from bivcore.models.routes import Route, by_pattern, routes
from bivcore.numerics import Array, gauss_legendre, log, log_add, log_signed_sum

Formula = Callable[[Process, Array], Array]
Bounds = tuple[Array, Array, Array, Array]  # x's lower and upper, then y's
# A box smaller than this, in log time, would lose too many digits to inclusion and exclusion.
SMALLEST_BOX = 1e-6
# The widths of window, in log time, at which a quadrature takes more nodes; and its nodes. A search for a peak asks
# for few points at a time, so that fewer kinds of row save as much as fewer nodes do.
RULES, ROUGH_RULES = ((0.02, 0.3, 2.5), (2, 4, 8, 14)), ((0.02,), (1, 4))
LEAST_CHANCE = 1e-12  # is added to that of being in the file: below it, 1 − S is rounding, and makes false peaks
ROUGH = 0  # the fineness that asks for the second


class Piece(NamedTuple):
    """A factor of the likelihood, for the rows that have it."""

    formula: Formula
    rows: Array
    log_times: Array  # (its times, rows)
    nodes: int = 0  # of its quadratures
    terms: int = 1  # of its sum


def _first(cause: int | None, process: Process, log_times: Array) -> Array:
    """The density of the first failure, by a cause; with None, P(no failure yet)."""
    return process.log_first(cause, log_times[0])


def _entered(process: Process, log_times: Array) -> Array:
    """Late entry: the row is divided by P(every component worked at its entry)."""
    return -process.log_first(None, log_times[0])


def _seen_by(process: Process, log_times: Array) -> Array:
    """Right truncation: the row is divided by 1 − S(a), the chance of failing by its limit."""
    return -np.log(LEAST_CHANCE - np.expm1(process.log_first(None, log_times[0])))


def _between(process: Process, log_times: Array) -> Array:
    """A first failure within an interval, by any cause: S(lower) − S(upper)."""
    return log_signed_sum([process.log_first(None, log_time) for log_time in log_times], [1, -1])


def _by_any_cause(process: Process, log_times: Array) -> Array:
    """A failure of unknown mode: the sum of the causes' densities."""
    return process.log_ending("series", log_times[0])


def _first_within(cause: int, rule: Rule, process: Process, log_times: Array) -> Array:
    """∫ over the interval of the density of a first failure by this cause."""
    return process.log_integral(cause, log_times[0], log_times[1], partial(process.log_first, cause), rule)


def _history(first: int, fails: bool, process: Process, log_times: Array) -> Array:
    """One component fails at the first time; the other fails at, or works until, the second."""
    return process.log_history(first, log_times[0], log_times[1], fails)


def _tie(step: float | None, process: Process, log_times: Array) -> Array:
    """A shock; or, as the limit of fine rounding, the mean of the densities on the two sides of the diagonal."""
    time, has_shock = log_times[0], BOTH in process.curves
    if has_shock and step is None:
        return process.log_first(BOTH, time)
    near = log_add(*(process.log_history(k, time, time, True) for k in (1, 2))) - time + np.log((step or 1.0) / 2)
    return log_add(near, process.log_first(BOTH, time)) if has_shock else near


def _unseen(early: tuple[int, ...], fails: bool, rule: Rule, process: Process, log_times: Array) -> Array:
    """Under load sharing: both worked at the first time, and the `early` ones may have failed before the second."""
    start, end = log_times
    direct = [k for k in process.curves if k not in early] if fails else [None]
    indirect = [
        process.log_integral(k, start, end, partial(process.log_history, k, end=end, fails=fails), rule) for k in early
    ]
    return reduce(log_add, [*(process.log_first(k, end) for k in direct), *indirect])


def _parallel_running(process: Process, log_times: Array) -> Array:
    """P(both worked at the first time, and at least one at the second)."""
    return process.log_alive("parallel", log_times[1], log_times[0])


def _corners(ways: tuple[tuple[int, int, bool, bool], ...], process: Process, log_times: Array) -> Array:
    """Σ sign · S(x, y) over a box's corners, with S differentiated in any exact time.

    A way is its sign, the component that is seen earlier, and whether that one and the other fail at their times.
    """
    terms = [process.log_apart(way[1], log_times[2 * i], log_times[2 * i + 1], *way[2:]) for i, way in enumerate(ways)]
    return terms[0] if len(terms) == 1 else log_signed_sum(terms, [way[0] for way in ways])


def _box(process: Process, log_times: Array) -> Array:
    """The same for two intervals and no shock, where the four corners share their hazards."""
    x, y = ([process.curves[k].cumulative(end) for end in ends] for k, ends in ((1, log_times[:2]), (2, log_times[2:])))
    terms = [process.log_derivative({1: one, 2: two}) for one in x for two in y]
    return log_signed_sum(terms, [1, -1, -1, 1])


def _route(route: Route, rule: Rule, process: Process, log_times: Array) -> Array:
    """∫ over the first failure's window of its density, times the chance or density of the survivor's ending."""
    start, end, resume, finish = log_times

    def given(time: Array) -> Array:
        if route.ending == "none":
            return process.log_first(BOTH, time)
        if route.ending in ("exact", "open"):
            return process.log_history(route.cause, time, resume, route.ending == "exact")
        ends = (time, end) if route.ending == "same" else (resume, finish)
        return log_signed_sum([process.log_history(route.cause, time, at, False) for at in ends], [1, -1])

    return given(start) if route.instant else process.log_integral(route.cause, start, end, given, rule)


def _routed(ways: tuple[tuple[Route, Rule], ...], process: Process, log_times: Array) -> Array:
    """The sum over a row's routes, each of which has four of the log times."""
    terms = (_route(*way, process, log_times[4 * i : 4 * i + 4]) for i, way in enumerate(ways))
    return reduce(np.logaddexp, terms)


class Sorter:
    def __init__(self, sample: Sample, has_shock: bool, shares_load: bool, fineness: int) -> None:
        self.sample = sample.unheaped()
        self.has_shock, self.shares_load, self.fineness = has_shock, shares_load, fineness
        self.entry = self._log_times(np.zeros(sample.count.size) if sample.entry is None else sample.entry)
        self.log_jacobian = np.zeros(sample.count.size)  # the formulas give densities of log times

    def _log_times(self, times: Array) -> Array:
        return log(times) - np.log(self.sample.time_scale)

    def _rules(self, low: Array, high: Array) -> Iterator[tuple[Rule, Array]]:
        """Quadratures, and the windows that each suits: the wider, the more nodes."""
        widths, sizes = ROUGH_RULES if self.fineness == ROUGH else RULES
        with np.errstate(invalid="ignore"):  # rows that have no such window
            kind = np.searchsorted(widths, high - low)
        for i, nodes in enumerate(sizes):
            yield gauss_legendre(nodes * max(self.fineness, 1), crowded=i == 3), kind == i

    @staticmethod
    def _piece(formula: Formula, rows: Array, *log_times: Array, nodes: int = 0) -> Iterator[Piece]:
        if rows.any():
            yield Piece(formula, np.flatnonzero(rows), np.array([log_time[rows] for log_time in log_times]), nodes)

    def _integrated(self, formula: Any, rows: Array, low: Array, high: Array) -> Iterator[Piece]:
        if rows.any():
            for rule, suited in self._rules(low, high):
                yield from self._piece(partial(formula, rule), rows & suited, low, high, nodes=rule[0].size)

    def pieces(self) -> Iterator[Piece]:
        sample = self.sample
        yield from self._piece(_entered, self.entry > -np.inf, self.entry)
        if sample.seen_by is not None:
            yield from self._piece(_seen_by, sample.seen_by > 0, self._log_times(sample.seen_by))
        first_only = not sample.shows.survivor and (sample.order_known or len(sample.names) != 2)
        yield from self._first_failures() if first_only else self._pairs()

    def _first_failures(self) -> Iterator[Piece]:
        times, cause = self.sample.bounds[0], self.sample.first
        low, high = np.maximum(self._log_times(times.lower), self.entry), self._log_times(times.upper)
        self.log_jacobian = np.where(times.exact, low, 0.0)
        yield from self._piece(partial(_first, None), ~times.failed, low)
        for k in np.unique(cause[times.failed]).tolist():
            yield from self._piece(
                _by_any_cause if k == MASKED else partial(_first, k), times.exact & (cause == k), low
            )
            if k == MASKED or len(self.sample.names) == 1:
                yield from self._piece(_between, times.boxed & (cause == k), low, high)
            else:
                yield from self._integrated(partial(_first_within, k), times.boxed & (cause == k), low, high)

    def _pairs(self) -> Iterator[Piece]:
        sample = self.sample
        x, y, order = sample.layout.as_pairs()
        x_low, y_low = (np.maximum(self._log_times(times.lower), self.entry) for times in (x, y))
        bounds = (x_low, self._log_times(x.upper), y_low, self._log_times(y.upper))
        tied = x.exact & y.exact & (x.lower == y.lower)
        self.log_jacobian = np.where(x.exact, x_low, 0.0) + np.where(y.exact & ~tied, y_low, 0.0)
        step = sample.tie_step and sample.tie_step / sample.time_scale
        yield from self._piece(partial(_tie, step), tied, x_low)
        rest, boxed = ~tied, x.boxed | y.boxed
        if not sample.shows.first_failure:
            running = ~sample.bounds[0].failed
            rest = rest & ~running
            if self.shares_load:
                yield from self._integrated(partial(_unseen, (1, 2), False), running, self.entry, x_low)
            else:
                yield from self._piece(_parallel_running, running, self.entry, x_low)
        if self.shares_load:
            yield from self._sharing_load(rest & ~boxed, (x.exact, y.exact), (x_low, y_low))
            yield from self._by_routes(rest & boxed, bounds, order)
            return
        with np.errstate(invalid="ignore"):
            widths = [np.where(t.boxed, np.minimum(bounds[i + 1] - bounds[i], 1), 1) for i, t in ((0, x), (2, y))]
        # An order within overlapping windows is no corner of the joint survival function.
        ordered = (order != UNKNOWN) & boxed & ~x.exact & ~y.exact
        awkward = ordered | (widths[0] * widths[1] < SMALLEST_BOX)
        yield from self._by_routes(rest & awkward, bounds, order)
        plain_box = x.boxed & y.boxed & (not self.has_shock)
        yield from self._piece(_box, rest & ~awkward & plain_box, *bounds)
        yield from self._by_corners(rest & ~awkward & ~plain_box, bounds, order)

    def _sharing_load(self, rows: Array, exact: tuple[Array, Array], lows: tuple[Array, Array]) -> Iterator[Piece]:
        """Under load sharing, the rows without intervals."""
        yield from self._piece(partial(_first, None), rows & ~exact[0] & ~exact[1] & (lows[0] == lows[1]), lows[0])
        for k, own, other in ((1, 0, 1), (2, 1, 0)):
            start, end = lows[own], lows[other]
            for fails in (True, False):
                alike = rows & (exact[other] == fails)
                yield from self._piece(partial(_history, k, fails), alike & exact[own] & (start <= end), start, end)
                yield from self._integrated(
                    partial(_unseen, (k,), fails), alike & ~exact[own] & (start < end), start, end
                )

    def _by_routes(self, rows: Array, bounds: Bounds, order: Array) -> Iterator[Piece]:
        index = np.flatnonzero(rows)
        if not index.size:
            return
        ways = [way for way in routes(tuple(b[index] for b in bounds), order[index]) if way[0].cause or self.has_shock]  # type: ignore[arg-type]
        for chosen, alike, log_times in by_pattern(ways):
            # Every route of a row takes the rule that suits its widest window.
            widest = np.max(log_times[1::4] - log_times[0::4], axis=0)
            for rule, suited in self._rules(np.zeros(1), widest):
                if suited.any():
                    formula = partial(_routed, tuple((route, rule) for route in chosen))
                    yield Piece(formula, index[alike[suited]], log_times[:, suited], rule[0].size * len(chosen))

    def _by_corners(self, rows: Array, bounds: Bounds, order: Array) -> Iterator[Piece]:
        """Inclusion and exclusion over the joint survival function, or its derivative at an exact time."""
        index = np.flatnonzero(rows)
        x_low, x_high, y_low, y_high = (bound[index] for bound in bounds)
        x_exact, y_exact = x_low == x_high, y_low == y_high
        # A component that is known to have failed first did so just short of its partner, and not with it.
        x_first = (order[index] == 1) & y_exact
        y_first = (order[index] == 2) & x_exact
        everywhere = np.ones(index.size, dtype=bool)
        x_ends = ((1, x_low, everywhere), (-1, x_high, ~x_exact & (x_high < np.inf)))
        y_ends = ((1, y_low, everywhere), (-1, y_high, ~y_exact & (y_high < np.inf)))
        ways = []
        for (x_sign, x, has_x), (y_sign, y, has_y) in product(x_ends, y_ends):
            # Only a shock makes the order matter, and fewer kinds of row are quicker.
            x_early = (x < y) | ((x == y) & (x_first | ~(y_exact | y_first))) | (not self.has_shock)
            for x_fails, y_fails in product((False, True), repeat=2):
                applies = has_x & has_y & (x_exact == x_fails) & (y_exact == y_fails)
                ways.append(((x_sign * y_sign, 1, x_fails, y_fails), applies & x_early, (x, y)))
                ways.append(((x_sign * y_sign, 2, y_fails, x_fails), applies & ~x_early, (y, x)))
        for chosen, alike, log_times in by_pattern(ways):
            yield Piece(partial(_corners, chosen), index[alike], log_times, terms=len(chosen))
