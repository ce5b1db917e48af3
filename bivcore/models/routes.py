"""The ways that a pair of lifetimes can come to lie in a box: who fails first, and in which stretch of time.

Inclusion–exclusion on the joint survival function cancels for small boxes. A sum over routes has positive terms only.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from bivcore.data.sample import BOTH, UNKNOWN
from bivcore.numerics import Array

Way = TypeVar("Way")


class Route(NamedTuple):
    """One way to reach a box."""

    cause: int
    instant: bool  # the first failure is at a known time, not within a window
    ending: str  # the survivor's failure: "exact", "window", "open" (unseen), "same" (same window) or "none"


# A route's four log times: the first failure's window, then the survivor's.
LogTimes = tuple[Array, Array, Array, Array]


def routes(bounds: tuple[Array, Array, Array, Array], order: Array) -> Iterator[tuple[Route, Array, LogTimes]]:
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


def by_pattern(ways: Sequence[tuple[Way, Array, Sequence[Array]]]) -> Iterator[tuple[tuple[Way, ...], Array, Array]]:
    """Given each way with its rows and log times: the rows that share their ways, and those ways' log times."""
    found = [way for way in ways if way[1].any()]
    pattern = np.sum([applies.astype(np.int64) << i for i, (_, applies, _) in enumerate(found)], axis=0)
    for code in np.unique(pattern) if found else ():
        alike = np.flatnonzero(pattern == code)
        if chosen := [way for i, way in enumerate(found) if code >> i & 1]:
            log_times = np.array([log_time[alike] for _, _, own in chosen for log_time in own])
            yield tuple(way for way, _, _ in chosen), alike, log_times
