"""Steps that several layouts take alike."""

from typing import Any

import numpy as np

from bivcore.data.layouts.base import Account, Layout
from bivcore.data.rows import Rows, Tally
from bivcore.data.times import BOTH, OWN_TARGETS, UNKNOWN, Lifetimes, Times
from bivcore.errors import plural
from bivcore.numerics import Array
from bivcore.words import Text, say

UNITS = say("[units]")
_SYSTEM_LABELS = {
    "series": say("[Series system (first failure)|First event]"),
    "parallel": say("[Parallel system (last failure)|Second event]"),
}
_SYSTEM_NOUNS = {
    "series": say("the [series system|first event]"),
    "parallel": say("the [parallel system|second event]"),
}
_CLAIMS_ALONE = say("A file of [failures] alone does not show what share [failed|had the event].")
_BOTH_ENTERED = say(
    "Both [components] had to [work|be event-free] at a pair's late entry, so the entrants are a fair sample for the "
    "first [failure] alone."
)


def label(rows: Rows, target: str) -> str:
    return _SYSTEM_LABELS.get(target) or rows.names[OWN_TARGETS.index(target)]


def noun(rows: Rows, target: str) -> Text:
    """A component may be named after a column and a code, such as "trt 0", which does not read as a name."""
    if target in _SYSTEM_NOUNS:
        return _SYSTEM_NOUNS[target]
    name, column = label(rows, target), rows.columns.get("component")
    if column and name.startswith(f"{column} "):
        return say("the [component] with {column} = {code}", column=column, code=name.removeprefix(f"{column} "))
    return Text(name)


def whole_units(rows: Rows) -> Tally:
    """With a unit's spans counted as one."""
    n, spans = rows.tally, rows.earlier_spans
    return n._replace(units=n.units - spans, neither_failed=n.neither_failed - spans)


def cut_at(rows: Rows, age: float) -> dict[str, Any]:
    """Every lifetime is censored at the age. An interval goes by its middle."""
    seen = [each.failed & (each.point <= age) for each in rows.times]
    times = tuple(
        Times(
            np.where(each.failed & ~failed, age, np.minimum(each.lower, age)),
            np.where(failed, np.minimum(each.upper, age), np.inf),
        )
        for each, failed in zip(rows.times, seen, strict=True)
    )
    return {"times": times, "cause": None if rows.cause is None else np.where(seen[0], rows.cause, UNKNOWN)}


# With one time a row


def has_one_time(rows: Rows) -> bool:
    return len(rows.times) == 1 and rows.cause is not None and rows.terminal is None


def as_recorded(rows: Rows) -> Lifetimes:
    return rows.watched(rows.bounds[0].point, rows.bounds[0].failed)


def why_not_as_recorded(rows: Rows) -> str:
    return "" if rows.seen_by is None else _CLAIMS_ALONE


def ended_by(rows: Rows, cause: int) -> Array:
    return (rows.first == cause) | (rows.first == BOTH)


def known_order(rows: Rows) -> Array:
    return rows.first if rows.order_known else np.full(rows.count.size, UNKNOWN)


def lifetimes_account(rows: Rows, units: str) -> Account:
    n = whole_units(rows)
    failed = say("{n:,} [failed|had the event]", n=n.failures)
    return Account([units, failed], {say("[still running]"): n.neither_failed})


def systems_account(rows: Rows, system: str, event: str) -> Account:
    """Of series or parallel systems, whose life ends at the first or the second event."""
    n = whole_units(rows)
    units = plural(n.units, say("[{system} system|subject]", system=system))
    counts: dict[str, int] = {}
    for k, name in enumerate(rows.names, 1):
        verb = say("[failed|came] first") if k == 1 else "did"
        counts[f"where {name} " + verb] = int(rows.count[rows.first == k].sum())
    counts[say("where both [failed|came] together")] = n.ties
    counts[say("where the [mode] is unknown")] = rows.masked
    counts[say("[still running]")] = n.neither_failed
    return Account([units + say("[| followed to a {event} event]", event=event)], counts)


# With two times a row

PAIRED_HAZARD_RATIOS = say(
    "With the [components] together, the variance is the robust one, which allows for the pairing."
)


def has_two_times(rows: Rows) -> bool:
    return len(rows.times) == len(rows.names) == 2 and rows.cause is None


def pair_lifetimes(rows: Rows, target: str) -> Lifetimes:
    x, y = rows.bounds
    if target == "series":
        time = np.minimum(x.point, y.point)
        failed = (x.failed & (x.point == time)) | (y.failed & (y.point == time))
        if rows.resolution:  # the middle of a rounded time can exceed an equal censoring time by a hair
            failed = failed | (rows.first != UNKNOWN)
        return rows.watched(time, failed)
    if target == "parallel":
        failed = x.failed & y.failed
        watched = np.minimum(np.where(x.failed, np.inf, x.lower), np.where(y.failed, np.inf, y.lower))
        return rows.watched(np.where(failed, np.maximum(x.point, y.point), watched), failed)
    own = {"x": x, "y": y}[target]
    return rows.watched(own.point, own.failed)


def why_not_of_a_pair(rows: Rows, target: str) -> str:
    return "" if rows.entry is None or target == "series" else _BOTH_ENTERED


class TwoTimesARow(Layout):
    """For a layout to declare, if each row is a unit with a time for each of two components."""

    @property
    def case_index(self) -> Array | None:
        return None

    def failures_of(self, cause: int) -> Array:
        return self.rows.times[cause - 1].failed

    def lifetimes(self, target: str) -> Lifetimes:
        return pair_lifetimes(self.rows, target)

    def as_pairs(self) -> tuple[Times, Times, Array]:
        return self.rows.bounds[0], self.rows.bounds[1], np.full(self.rows.count.size, UNKNOWN)

    def cut_at(self, age: float) -> dict[str, Any]:
        return cut_at(self.rows, age)


class OneLifetimeARow(Layout):
    """For a layout to declare, if each row is one lifetime, with one way to end."""

    @property
    def whole(self) -> bool:
        return has_one_time(self.rows) and len(self.rows.names) == 1

    def failures_of(self, cause: int) -> Array:
        return ended_by(self.rows, cause)

    def as_pairs(self) -> tuple[Times, Times, Array]:
        raise ValueError("One lifetime makes no pair.")

    def cut_at(self, age: float) -> dict[str, Any]:
        return cut_at(self.rows, age)


class SystemARow(Layout):
    """For a layout to declare, if each row is a unit with one time, and the cause that came first."""

    def label(self, target: str) -> str:
        return label(self.rows, target)

    def in_sentence(self, target: str) -> Text:
        return noun(self.rows, target)

    @property
    def case_index(self) -> Array | None:
        return None

    def cut_at(self, age: float) -> dict[str, Any]:
        return cut_at(self.rows, age)
