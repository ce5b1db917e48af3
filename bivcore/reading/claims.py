"""A file of claims alone: the age by which each unit had to fail, to be in it."""

import re

import numpy as np

from bivcore.data.sample import heaped_at_limit
from bivcore.errors import Answer, Doubt, InputError, Notice
from bivcore.numerics import Array
from bivcore.reading import dates, patterns
from bivcore.reading.cells import Reading
from bivcore.reading.layouts import Units
from bivcore.reading.service import DatedReading
from bivcore.words import say

_REMEDY = say("give the age that the [unit] would have had when the records closed")
_DAYS_IN = {"day": 1.0, "week": 7.0, "month": 365.25 / 12, "year": 365.25}


def _require_plain_claims(reading: Reading, units: Units, entry: Array | None) -> None:
    whole = say("add the [units] that are [still running], as rows or as counts, and leave seen_by out")
    if len(units.names) > 1:
        raise InputError(
            say(
                "The role seen_by is for one [lifetime], and these data have more. Fit one, or count every [failure] "
                "alike (--scheme single); or {whole}.",
                whole=whole,
            )
        )
    if entry is not None and entry.any():
        raise InputError(say("The role seen_by cannot be used with late entry. Instead, {whole}.", whole=whole))
    if np.any(~units.times[0].failed & ~reading.bad):
        raise InputError(
            say(
                "{title} is taken as the age by which a [unit] had to [fail|have the event] to be in the file, but "
                "some [units] in it are [still running]. If none is missing, use --column seen_by= with no name.",
                title=reading.title("seen_by"),
            )
        )


def _as_recorded(reading: Reading, limit: Array, heaped: bool) -> Array:
    """Where ages are whole months, a limit of 6 lets in every failure that is recorded as 6."""
    step = reading.options.resolution
    if step is None:
        if heaped:
            message = say(
                "Many times equal their limit in {title}, so they seem to be rounded, which matters here. Give the "
                "step that they are rounded to (--resolution).",
                title=reading.title("seen_by"),
            )
            reading.cautions.append(Notice("reading-doubt", message))
        return limit
    steps = limit[~reading.bad] / step
    if not np.allclose(steps, steps.round(), rtol=0, atol=1e-6):
        return limit
    reading.notes.append(f"Each limit in {reading.title('seen_by')} takes in the whole of its last rounding step.")
    return limit + step / 2


def _when_records_end(latest: str) -> Doubt:
    return Doubt(
        say("To allow for the [units] that are missing, the time at which the records end is needed."),
        [
            Answer(
                say("At {latest}, the last [failure] in the file (or give your own)", latest=latest), {"as_of": latest}
            )
        ],
    )


def _days_in_unit(reading: Reading, unit: str) -> float:
    """Hours and miles of use do not follow from the calendar."""
    days = _DAYS_IN.get(unit.casefold().removesuffix("s"))
    if days is None:
        raise InputError(
            say(
                "{title} says when each [unit] began, so the [lifetimes] must be in days, weeks, months or years. If "
                "they are, say which (--unit days). If not, add a column called seen_by, with the age that each "
                "[unit] would have had when the records closed.",
                title=reading.title("seen_by"),
            )
        )
    return days


def _since_dates(reading: Reading, lives: Array, unit: str) -> Array:
    """Each unit's age when the last day of the records is over."""
    days, options = _days_in_unit(reading, unit), reading.options
    start = dates.read_dates(
        {0: reading.table.text(reading.columns["seen_by"])}, options.dates, reading.table.day_zero
    )[0]
    reading.fault(np.isnan(start), "seen_by", "is not a date; write it as 2024-03-31")
    if options.as_of is None:
        raise _when_records_end(dates.written(np.max(start + days * lives, initial=0, where=~reading.bad)))
    return (np.floor(dates.given(options.as_of, options.dates)) + 1 - start) / days


def _since_numbers(reading: Reading, lives: Array) -> Array:
    """The limits themselves or, with the time at which the records end, starts on the lifetimes' own scale."""
    given, missing, running, before = reading.time("seen_by")
    reading.fault(missing | running | before, "seen_by", "is not a plain age; " + _REMEDY)
    if isinstance(reading, DatedReading):  # closing dates, which it has turned into ages
        return given
    if (end := reading.options.as_of) is None:
        if not patterns.keeps_below(lives, given) and patterns.closes_on_a_date(given, lives):
            raise _when_records_end(f"{np.max(given + lives, initial=0, where=~reading.bad):.12g}")
        return given
    if not re.fullmatch(r"\d+(\.\d+)?", end):
        raise InputError(
            f"{reading.title('seen_by')} holds numbers, so the end of the records must be a number on the same scale, "
            f'and not "{end}". If that column holds ages already, give no end.'
        )
    return np.round(float(end) - given, 9)  # or rounding error would put a failure past its limit


def limits_of(reading: Reading, units: Units, entry: Array | None, count: Array, unit: str) -> Array | None:
    """`unit` is that of the lifetimes."""
    if "seen_by" not in reading.columns:
        return None
    _require_plain_claims(reading, units, entry)
    if isinstance(reading, DatedReading) and reading.columns["seen_by"] == reading.columns["origin"]:
        return reading.ages_at_end()
    times = units.times[0]
    limit = _since_dates(reading, times.lower, unit) if reading.dated_starts else _since_numbers(reading, times.lower)
    problem = say("is before the [failure]; ") + _REMEDY
    if reading.options.as_of is not None and not isinstance(reading, DatedReading):
        values = {"title": reading.title("seen_by"), "end": reading.options.as_of}
        reading.notes.append(
            say("Each [unit] began at {title}, and is here because it [failed|had the event] by {end}.", **values)
        )
        problem = say("puts the [failure] after the records end, at {end}; correct one of them", **values)
    early = np.where(times.exact, limit < times.lower, limit <= times.lower) | (limit <= 0)
    reading.fault(early & ~reading.bad, "seen_by", problem)
    return _as_recorded(reading, limit, heaped_at_limit(times.exact & (times.lower == limit), np.nan_to_num(count)))
