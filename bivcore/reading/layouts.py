"""Turns a table's rows into units, for each layout."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bivcore.data.calendar import Calendar
from bivcore.data.layouts.nouns import BY_ROW_ORDER
from bivcore.data.sample import UNKNOWN, Times
from bivcore.data.times import MASKED
from bivcore.errors import InputError, listing, plural
from bivcore.numerics import Array
from bivcore.reading import codes
from bivcore.reading.cells import Reading
from bivcore.reading.modes import read_modes
from bivcore.reading.numbers import MISSING
from bivcore.reading.roles import standard_role
from bivcore.words import say


@dataclass(frozen=True, eq=False)
class Units:
    times: tuple[Times, ...]
    names: tuple[str, ...]
    rows: Array  # each unit's row of the table, (1, units); or each component's, (2, units)
    owner: Array  # each row's unit, or the first of them
    cause: Array | None = None
    # Where a row of counts makes several units: their counts, and what else the layout itself shows.
    count: Array | None = None
    entry: Array | None = None
    unit: str = ""
    calendar: Calendar | None = None

    @classmethod
    def by_row(cls, times: tuple[Times, ...], names: tuple[str, ...], cause: Array | None = None) -> "Units":
        rows = np.arange(times[0].lower.size)
        return cls(times, names, rows[None], rows, cause)


def _name(reading: Reading, role: str, lifetime: str) -> str:
    """A lifetime's header or, for bounds, what is left of the upper one's."""
    header = reading.table.headers[reading.columns[role]]
    if role != lifetime:
        header = re.sub(r"(?i)(?:^|[\W_]+)(upper|high|hi|to|end|right|r|u)\b|(upper|high)\b", "", header).strip(" _.")
    return header or lifetime


def read_wide(reading: Reading) -> Units:
    (x, x_role, x_blank), (y, y_role, y_blank) = reading.lifetimes("x"), reading.lifetimes("y")
    reading.check_failures(x, x_role)
    reading.check_failures(y, y_role)
    reading.fault(x_blank & y_blank, x_role, "leaves the row with no time above zero; give at least one")
    reading.note_blanks(x_role, x_blank)
    reading.note_blanks(y_role, y_blank)
    marked = [side for side in "xy" if {f"{side}_failed", f"{side}_censored"} & set(reading.columns)]
    if len(marked) == 1 and not {"failed", "censored"} & set(reading.columns):
        reading.notes.append(
            say(
                "Only {side} has a status column: the other's times count as [failures], unless marked.", side=marked[0]
            )
        )
    names = _name(reading, x_role, "x"), _name(reading, y_role, "y")
    return Units.by_row((x, y), names if names[0] != names[1] else ("x", "y"))


def read_system(reading: Reading) -> Units:
    """One time a row, with or without its failure mode."""
    times, role, blank = reading.lifetimes("time")
    survivor = say("is blank for a [unit] that is [still running]; give the age that it had reached when last seen")
    reading.fault(blank & (reading.outcomes["time"] == codes.RUNNING), role, survivor)
    reading.fault(
        blank, role, say("is blank; give the time of [failure|the event], or the time last seen [working|event-free]")
    )
    cause, names = np.where(times.failed, 1, UNKNOWN), tuple[str, ...]()
    masked = np.zeros(cause.size, dtype=bool)
    if "first_failed" in reading.columns:
        has_status = bool({"failed", "censored"} & set(reading.columns)) or role != "time"
        cause, names = read_modes(reading, times, has_status)
        said, masked = reading.outcomes["time"], (cause == codes.NO_MODE) & times.failed
        cause = np.where(masked, 1, np.where(cause == codes.NO_MODE, codes.RUNNING, cause))  # for now, any failure
        reading.outcomes["time"] = np.where(cause == codes.RUNNING, cause, np.where(cause >= 0, codes.FAILED, said))
        for rows, problem in (
            (cause == codes.UNREADABLE, say("is not a cause; write the [mode], both or censored")),
            (
                (cause == codes.BLANK) & times.failed,
                say("is blank for [a failure]; say which [failed|came] first, or write unknown"),
            ),
            (
                (cause >= 0) & ~times.failed & ~blank,
                say("names [a failure], but the [system|subject] is marked as [still running]"),
            ),
            (
                (cause < 0) & times.boxed & (times.lower == 0),
                say("is censored, but has no time last seen [working|event-free]"),
            ),
        ):
            reading.fault(rows, "first_failed", problem)
        times = Times(times.lower, np.where(cause < 0, np.inf, times.upper))
    reading.check_failures(times, role)
    if len(names) < 2:
        cause, names = np.where(times.failed, 1, UNKNOWN), (_name(reading, role, "time"),)
    return Units.by_row((times,), names, np.where(masked & (len(names) > 1), MASKED, np.maximum(cause, UNKNOWN)))


def _sides(reading: Reading, unit: Array) -> tuple[Array, tuple[str, str]]:
    """Whether each row is x (0) or y (1), and the components' names."""
    if "component" not in reading.columns:
        return pd.Series(unit).groupby(unit).cumcount().to_numpy(), BY_ROW_ORDER
    index, values, spelled = codes.distinct(reading.table, reading.columns["component"])
    counts = np.bincount(index)
    named = sorted((i for i, value in enumerate(values) if value not in MISSING), key=lambda i: -counts[i])
    title = reading.title("component")
    if len(named) < 2 or (len(named) > 2 and counts[named[2]] > counts[named[1]] / 4):
        shown = listing([spelled[i] for i in named[:6]] or ["nothing"])
        raise InputError(
            say(
                "The [component] column {title} must hold two values, but it holds {shown}. Choose another column.",
                title=title,
                shown=shown,
            )
        )
    numbers = pd.to_numeric(pd.Series([values[i] for i in named[:2]]), errors="coerce")
    numeric = bool(numbers.notna().all())
    pair = [named[i] for i in np.argsort(numbers if numeric else [values[i] for i in named[:2]])]
    firsts = index[np.unique(unit, return_index=True)[1]]
    told = reading.options.columns
    if "unit" in told and "component" not in told and standard_role(title) != "component" and np.all(firsts == pair[1]):
        pair.reverse()  # told only the unit, x is each unit's first row wherever the rows keep one order
    reading.fault(~np.isin(index, pair), "component", f"is neither {spelled[pair[0]]} nor {spelled[pair[1]]}")
    one, two = (f"{title} {spelled[i]}" if numeric else spelled[i] for i in pair)
    return (index == pair[1]).astype(int), (one, two)


def read_long(reading: Reading) -> Units:
    times, role, blank = reading.lifetimes("time")
    reading.check_failures(times, role)
    ids = reading.table.text(reading.columns["unit"])
    reading.fault((ids == "").to_numpy(), "unit", say("is blank; give the [unit] that this row belongs to"))
    unit, distinct = pd.factorize(ids)
    side, names = _sides(reading, unit)
    repeated = (side > 1) | pd.Series(2 * unit + side).duplicated(keep=False).to_numpy() & ~reading.bad
    reading.fault(
        repeated, "unit", say("has too many rows; a [unit] has one row for each of [its two components|two members]")
    )
    reading.fault(
        (np.bincount(unit, weights=~blank) == 0)[unit], role, say("leaves its [unit] with no time above zero")
    )
    reading.note_blanks(role, blank)
    pair, rows = [], np.tile(np.unique(unit, return_index=True)[1], (2, 1))
    for k in (0, 1):
        lower, upper, own = np.zeros(distinct.size), np.full(distinct.size, np.inf), np.flatnonzero(side == k)
        lower[unit[own]], upper[unit[own]], rows[k, unit[own]] = times.lower[own], times.upper[own], own
        pair.append(Times(lower, upper))
    if alone := int(np.sum((np.bincount(unit) == 1) & ~reading.bad[rows[0]])):
        note = say(" with only one row: the other [component] counts as not observed.")
        reading.notes.append(plural(alone, say("[unit]")) + note)
    return Units(tuple(pair), names, rows, unit)
