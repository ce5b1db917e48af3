"""What a unit has besides its lifetimes: a count, a stress and an age at entry."""

from dataclasses import replace

import numpy as np

from bivcore.data.sample import Times
from bivcore.errors import Notice, line_list, listing
from bivcore.numerics import Array
from bivcore.reading.cells import Reading
from bivcore.reading.layouts import Units
from bivcore.reading.vocabulary import words
from bivcore.words import say

_MOST_UNITS = 1e9  # in one row
_ENTRY_WORDS = {"entry", "enter", "entered", "truncation", "trunc", "ltrunc"}


def _of_units(reading: Reading, units: Units, role: str, values: Array) -> Array:
    own = values[units.rows[0]]
    reading.fault(values != own[units.owner], role, say("differs from the other row of its [unit]"))
    return own


def _doubt_merged_counts(reading: Reading, column: int) -> None:
    if column in reading.table.merged:
        message = say(
            "Some counts in {title} are merged over several rows, and each of those rows is given the whole count. If "
            "the rows share it, unmerge the cells and give each row its own.",
            title=reading.title(column),
        )
        reading.cautions.append(Notice("reading-doubt", message))


def _plain(reading: Reading, where: str | int, what: str, needed: bool) -> tuple[Array, Array]:
    values, missing, running, before = reading.numbers(where)
    reading.fault((missing & needed) | running | before, where, f"is not a plain number; give the {what}")
    return values, missing


def read_count(reading: Reading, where: str | int, needed: bool = False) -> tuple[Array, Array]:
    """A column's counts, and which are blank."""
    values, missing = _plain(reading, where, "count", needed)
    unfit = (values < 0) | (values > _MOST_UNITS) | (values != values.round())
    reading.fault(unfit & ~missing, where, say("is not a whole number of [units]"))
    _doubt_merged_counts(reading, reading.column(where))
    return values, missing


def counts_of(reading: Reading, units: Units) -> Array:
    if "count" in reading.columns:
        return _of_units(reading, units, "count", read_count(reading, "count", needed=True)[0])
    return np.ones(units.rows.shape[1]) if units.count is None else units.count


def stresses_of(reading: Reading, units: Units) -> Array | None:
    if "stress" not in reading.columns:
        return None
    return _of_units(reading, units, "stress", _plain(reading, "stress", "stress", needed=True)[0])


def doubt_own_entries(reading: Reading) -> None:
    """A pair has one age at entry. To leave out each member's own, as couples have, makes lives look far too long."""
    named = [header for header in reading.table.headers if _ENTRY_WORDS & {*words(header)}]
    if len(named) > 1:
        message = say(
            "{columns} look like an age at entry for each [component], which cannot be fitted as a pair. These answers "
            "leave that out, so [lives] may look far too long. Fit each [component] alone, with its own entry.",
            columns=listing(named),
        )
        reading.cautions.append(Notice("grave-doubt", message))


def late_entry(reading: Reading, units: Units) -> tuple[Units, Array | None]:
    """Each unit's age at entry; and the units, with no failure placed before it."""
    if "entry" not in reading.columns:
        return units, units.entry
    values, missing, running, before = reading.time("entry")
    reading.fault(running | before, "entry", "has a censoring mark; give the age at entry alone")
    if missing.any():
        lines = line_list(reading.table.lines[missing])
        reading.notes.append(
            say(
                "{title} is blank, so [watched from new|followed from time 0], on {lines}.",
                title=reading.title("entry"),
                lines=lines,
            )
        )
    entry = _of_units(reading, units, "entry", np.where(missing, 0.0, values))
    problem = say(
        "is not before the [unit]'s [failure] or last sight; give the age at which the [unit] came under "
        "observation, or 0 if [it was watched from new|follow-up began at time 0]"
    )
    watched = []
    for times in units.times:
        lower = np.where(times.boxed & (times.lower == 0), entry, times.lower)
        late = (entry > 0) & times.observed & ((entry >= times.upper) | (entry > lower))
        reading.fault(late[units.owner], "entry", problem)
        watched.append(Times(lower, times.upper))
    return replace(units, times=tuple(watched)), entry
