"""The probability that a pair of lifetimes lies in a box.

Inclusion–exclusion on the joint survival function cancels for small boxes. Here the probability is a sum over
the ways that the box can be reached (who fails first, and in which stretch of time), each of them positive.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from bivcore.data.sample import BOTH, UNKNOWN
from bivcore.models.proportional.process import Process, log_double, log_relay
from bivcore.numerics import Array, log, log_sum


class Route(NamedTuple):
    """One way to reach a box."""

    cause: int
    instant: bool  # the first failure is at a known time, not within a window
    ending: str  # the survivor's failure: "exact", "window", "open" (unseen), "same" (same window) or "none"


# A route's four log times: the first failure's window, then the survivor's.
Marks = tuple[Array, Array, Array, Array]


def routes(bounds: tuple[Array, Array, Array, Array], order: Array) -> Iterator[tuple[Route, Array, Marks]]:
    """Every route, with the rows that it applies to. `bounds` are log times: x's lower and upper, then y's."""
    x, y = bounds[:2], bounds[2:]
    start, end = np.maximum(x[0], y[0]), np.minimum(x[1], y[1])
    overlap = start < end
    allowed = (order == UNKNOWN) | (order == BOTH)
    touching = (start == end) & (((x[0] == x[1]) & (y[0] < start)) | ((y[0] == y[1]) & (x[0] < start)))
    yield Route(BOTH, False, "none"), allowed & overlap, (start, end, end, end)
    yield Route(BOTH, True, "none"), allowed & touching, (start, end, end, end)
    for cause, (low, high), (other_low, other_high) in ((1, x, y), (2, y, x)):
        allowed = (order == UNKNOWN) | (order == cause)
        unseen = other_high == np.inf
        endings = {"exact": other_low == other_high, "open": unseen, "window": (other_low < other_high) & ~unseen}
        for ending, rows in endings.items():
            before = (low, np.minimum(high, other_low), other_low, other_high)
            yield Route(cause, False, ending), allowed & rows & (low < high) & (low < other_low), before
            yield (
                Route(cause, False, ending),
                allowed & rows & overlap & (end < other_high),
                (start, end, end, other_high),
            )
        yield Route(cause, False, "same"), allowed & overlap, (start, end, end, end)
        yield Route(cause, True, "window"), allowed & (low == high) & (low < other_high), (low, low, start, other_high)


def _log_route(process: Process, route: Route, marks: Any, load: Array | None) -> Array:
    start, end, resume, finish = marks
    total = process.log_share[route.cause] - process.clock(start, load)
    if route.ending == "none":
        return total if route.instant else total + log(-np.expm1(-process.span(start, end, load)))
    rate = process.survivor[route.cause]
    if route.ending == "same":
        return total + log_double(rate, process.span(start, end, load))
    if not route.instant:
        total += log_relay(rate, process.span(start, end, load))
    total -= rate * process.span(end, resume, load)
    if route.ending == "window":
        total += log(-np.expm1(-rate * process.span(resume, finish, load)))
    return total + process.log_survivor[route.cause] if route.ending == "exact" else total


def log_box(ways: tuple[Route, ...], process: Process, marks: Array, load: Array | None) -> Array:
    """The log probability of rows that share their routes; `marks` holds four log times for each route."""
    terms = [_log_route(process, route, marks[4 * i : 4 * i + 4], load) for i, route in enumerate(ways)]
    return terms[0] if len(terms) == 1 else log_sum(np.array(terms), axis=0)
