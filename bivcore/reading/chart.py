"""A chart of warranty returns: a row for each shipment, and a column for each period of return or of age."""

import re
from dataclasses import replace

import numpy as np

from bivcore.data.calendar import MOST_NAMED, Calendar
from bivcore.errors import InputError, plural
from bivcore.numerics import Array
from bivcore.reading import periods
from bivcore.reading.cells import Reading
from bivcore.reading.counts import counted_units, counts_in, doubt_running_totals, survivors_at
from bivcore.reading.layouts import Units
from bivcore.words import say

_FIRST_YEAR = 1900  # a period with a greater number is a year


def _unit(reading: Reading, scale: periods.Scale, numbers: Array) -> str:
    if scale.unit or numbers[0] > _FIRST_YEAR:
        return scale.unit or "years"
    named = re.search("month|week|quarter|year", " ".join(reading.table.headers).lower())
    return f"{named[0]}s" if named else "periods"


def _calendar_ages(reading: Reading, scale: periods.Scale, returned: Array) -> Array:
    """For each cell, the periods from shipment to return."""
    shipped = periods.numbered(reading.table.text(reading.columns["shipped_in"]).tolist(), scale)
    reading.fault(np.isnan(shipped), "shipped_in", "is not a period like those in the header; write it as they are")
    if returned.size < scale.cycle:  # each name stands for one month, in whatever order the rows are
        shipped = returned[0] - 1 + (shipped - returned[0] + 1) % scale.cycle
    elif scale.cycle:
        returned = returned + scale.cycle * np.ceil(
            (np.min(shipped, initial=scale.cycle, where=shipped >= 0) - returned[0]) / scale.cycle
        )
    ages = returned - np.nan_to_num(shipped, nan=returned[-1])[:, None]
    problem = "is more than a period before the first column of returns; add the columns between, with 0 for none"
    reading.fault(ages[:, 0] > 1, "shipped_in", problem)
    return ages


def _last_age_on_calendar(reading: Reading, ages: Array, blank: Array) -> Array:
    """Where several shipments are blank beyond one age, their warranty has run out, and returns go unseen."""
    reached, oldest = ages[:, -1], np.max(ages, initial=0, where=~blank)
    if np.sum(reached > oldest) > 1:
        note = say(
            "No cell is filled beyond the age of {age:g}, so [units] count as [watched|followed] only that far.",
            age=oldest,
        )
        reading.notes.append(note)
        reached = np.minimum(reached, oldest)
    if gaps := int(np.sum(blank & (ages > 0) & (ages <= reached[:, None]))):
        reading.notes.append(f"Read {plural(gaps, 'blank cell')} within the chart as no returns.")
    return reached


def _last_age_by_age(reading: Reading, columns: list[int], ages: Array, blank: Array) -> Array:
    """A blank is an age that the shipment has not reached."""
    reached = np.max(ages, axis=1, initial=-1, where=~blank)
    for k, column in enumerate(columns):
        problem = "is blank, though a later age is not; write 0 for no returns, here and up to the age reached"
        reading.fault(blank[:, k] & (ages[:, k] < reached), column, problem)
    if ages[0, 0] > 1:
        raise InputError(f"The ages of the chart begin at {ages[0, 0]:g}. Add the earlier columns, with 0 for none.")
    return reached


def _starts_at_once(ages: Array, returns: Array, blank: Array) -> bool:
    """Whether units can come back in the period of their shipment. Zeros that only pad the chart do not show it."""
    own, padding = ages == 0, (ages < 0) & ~blank
    return bool(returns[own].any() or ((own & ~blank).any() and not padding.any()))


def _restated(shipments: int, unit: str, at_once: bool, at_end: bool) -> str:
    values = {
        "period": unit.removesuffix("s"),
        "shipments": plural(shipments, "shipment"),
        "end": 1.5 if at_once else 1,
    }
    if at_once:
        start = say("Some [units] can come back in the {period} of shipment, so ages count from its middle. ", **values)
    else:
        start = say("Ages count from the end of the {period} of shipment. ", **values)
    if at_end:
        dating = say(
            "A return in the next {period} is taken to come at exactly the age {end}, as in Weibull++. That dates "
            "every return late, and overstates [wear-out|the rise in risk]; --counted during does not.",
            **values,
        )
    else:
        dating = say(
            "A return in the next {period} came at some age from {start:g} to {end}. To date each at the end of its "
            "{period}, as Weibull++ does, use --counted at-end.",
            start=0.5 * at_once,
            **values,
        )
    opening = say(
        "Read a chart of returns from {shipments}; [units] that have not come back are [still running]. ", **values
    )
    return opening + start + dating


def read_chart(reading: Reading) -> Units:
    if reading.options.counted == "before":
        raise InputError("Returns are counted in their own periods. Use --counted during or --counted at-end.")
    found = periods.across([reading.table.headers[i] for i in reading.returns])
    assert found is not None
    scale, numbers = found
    cells = [counts_in(reading, column) for column in reading.returns]
    returns, blank = (np.column_stack(part) for part in zip(*cells, strict=True))
    width = np.max(np.flatnonzero(~blank.all(axis=0)), initial=0) + 1  # the periods after these are still to come
    columns, numbers, returns, blank = (
        list(reading.returns[:width]),
        numbers[:width],
        returns[:, :width],
        blank[:, :width],
    )
    if "shipped_in" in reading.columns:
        ages = _calendar_ages(reading, scale, numbers)
        reached = _last_age_on_calendar(reading, ages, blank)
    else:
        ages = np.tile(numbers, (len(returns), 1))
        reached = _last_age_by_age(reading, columns, ages, blank)
    shipped, unsaid = counts_in(reading, "shipped")
    reading.fault(unsaid, "shipped", say("is blank; give the number of [units] shipped"))
    reading.fault(returns.sum(axis=1) > shipped, "shipped", "is less than the returns in its row; correct one of them")
    for k, column in enumerate(columns):
        reading.fault((ages[:, k] < 0) & (returns[:, k] > 0), column, "counts returns before the shipment; move them")
    doubt_running_totals(reading, np.diff(returns)[(ages[:, :-1] > 0) & ~blank[:, 1:]])

    at_once, at_end = _starts_at_once(ages, returns, blank), reading.options.counted == "at-end"
    upper, last = (np.maximum(each + 0.5 * at_once, 0) for each in (ages, reached))
    lower = upper if at_end else np.maximum(upper - 1, 0)
    unit = _unit(reading, scale, numbers)
    reading.notes.append(_restated(len(shipped), unit, at_once, at_end))
    left = np.maximum(shipped - returns.sum(axis=1), 0)
    units = counted_units("age", survivors_at(last, left), *zip(lower.T, upper.T, returns.T, strict=True))
    if "shipped_in" not in reading.columns:
        return replace(units, unit=unit)
    coming = tuple(periods.label_after(int(numbers[-1]), k, unit, scale) for k in range(1, MOST_NAMED + 1))
    new = int(left @ ((ages[:, -1] == 0) & (last == 0) & ~reading.bad))
    warranty = float(last.max()) if np.any(reached < ages[:, -1]) else None
    return replace(units, unit=unit, calendar=Calendar(coming, new, warranty))
