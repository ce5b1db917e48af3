"""The span of ages that each row of a table of counts stands for."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from bivcore.errors import Answer, Doubt, InputError
from bivcore.numerics import Array
from bivcore.reading.cells import Reading
from bivcore.reading.profile import RANGE, Profile
from bivcore.words import say

_CALENDAR = (1900, 2100)  # whole numbers that follow one another between these are years, not ages


class Intervals(NamedTuple):
    lower: Array
    upper: Array  # infinite for a last row such as "10+"
    words: str  # how they were found
    could_be_exact: bool = False  # the times are uneven, as those of single failures are


def groups_of(reading: Reading) -> Array:
    """Which of the tables that are stacked in the file each row belongs to: by its stress, or by labels that recur."""
    counts = {column for role, column in reading.columns.items() if role != "stress"}
    group = np.zeros(reading.bad.size, dtype=int)
    for column in set(reading.table.occupied()) - counts:
        each = Profile(reading.table, column)
        labels = not each.numeric or each.hints("class", "temperature", "stress") or each.says_only("measure")
        if column in reading.columns.values() or (labels and each.filled.all() and min(each.repeats) > 1):
            group = pd.factorize(group * (each.ids.max() + 2) + each.ids)[0]
    return group


def _neighbour(times: Array, group: Array, step: int) -> Array:
    """The time before each (1) or after it (-1) in its own group; NaN where there is none."""
    rows = pd.DataFrame({"group": group, "time": times})
    distinct = rows.dropna().drop_duplicates().sort_values("time")
    distinct["other"] = distinct.groupby("group")["time"].shift(step)
    return rows.merge(distinct, how="left")["other"].to_numpy()


def _is_even(times: Array) -> bool:
    steps = np.diff(np.unique(times[np.isfinite(times)]))
    return bool(steps.size > 1 and np.allclose(steps, steps[0]))


def _without_gaps(lower: Array, upper: Array) -> tuple[Array, Array]:
    """Whole numbers are labelled in two ways: 0-4, 5-9 runs up to 5 and 10; and 1-5, 6-10 from 0 and 5."""
    starts, ends = np.unique(lower[np.isfinite(lower)]), np.unique(upper[np.isfinite(upper)])
    if starts.size < 2 or not np.array_equal(starts[1:], ends[: starts.size - 1] + 1):
        return lower, upper
    widths = ends[: starts.size] - starts[: ends.size]
    if starts[0] != 1 and np.all(widths == widths[0]):
        return lower, upper + 1
    return np.maximum(lower - 1, 0), upper


def _from_ranges(reading: Reading) -> Intervals:
    parts = reading.table.text(reading.columns["time"]).str.lower().str.extract(f"^{RANGE}$")
    lower, upper = (pd.to_numeric(parts[k].str.replace(",", "."), errors="coerce").to_numpy(float) for k in (0, 1))
    values, _, open_ended, _ = reading.peek("time")
    lower, upper = np.where(open_ended, values, lower), np.where(open_ended, np.inf, upper)
    reading.fault(np.isnan(lower), "time", "is not a range like the others; write it as 10-20")
    lower, upper = _without_gaps(lower, upper)
    reading.fault(upper <= lower, "time", "does not end after it starts; correct it")
    return Intervals(lower, upper, f"Each row is the range in {reading.title('time')}")


def _from_bounds(reading: Reading) -> Intervals:
    low, high = reading.time("lower"), reading.time("upper", endless=True)
    reading.fault(low.missing & high.missing, "lower", "is blank; give the age at which the row starts")
    lower, upper = _without_gaps(np.where(low.missing, 0, low.values), np.where(high.missing, np.inf, high.values))
    reading.fault(upper < lower, "upper", "is below the lower bound; swap or correct them")
    return Intervals(lower, upper, f"Each row runs from {reading.title('lower')} to {reading.title('upper')}")


def _from_starts(reading: Reading, role: str, group: Array) -> Intervals:
    starts, _, open_ended, _ = reading.time(role)
    starts = np.where(np.isfinite(starts), starts, np.nan)
    after, before = _neighbour(starts, group, -1), _neighbour(starts, group, 1)
    upper = np.where(open_ended, np.inf, np.where(np.isnan(after), 2 * starts - before, after))
    reading.fault(np.isnan(upper), role, "starts a row that has no end; give the columns lower and upper")
    return Intervals(starts, upper, f"Each row starts at its {reading.title(role)}, and runs to the next")


def _from_ends(reading: Reading, role: str, group: Array) -> Intervals:
    ends, _, open_ended, _ = reading.time(role)
    ends = np.where(np.isfinite(ends), ends, np.nan)
    reading.fault(open_ended, role, "has a censoring mark; give the age at which the row ends")
    before = _neighbour(ends, group, 1)
    first = np.zeros(ends.size)
    if "at_risk" in reading.columns and _is_even(ends):  # a life table may begin at any age
        first = np.maximum(2 * ends - np.nan_to_num(_neighbour(ends, group, -1), nan=np.inf), 0)
    words = f"Each row ends at its {reading.title(role)}, and starts at the one before"
    return Intervals(np.where(np.isnan(before), first, before), ends, words, not _is_even(ends))


def _require_ages_from_zero(reading: Reading, role: str, times: Array) -> None:
    if not _is_even(times):
        return
    (first, second), title = np.unique(times)[:2], reading.title(role)
    if second - first == 1 and _CALENDAR[0] < first < _CALENDAR[1]:
        raise InputError(
            say("{title} holds years of the calendar. Give the age of the [units] in each row.", title=title)
        )
    if role == "time" and "at_risk" in reading.columns and first > 1.5 * (second - first):
        name = reading.table.name_of(reading.columns[role])
        answers = [
            Answer(f"The first row {verb} at {first:g}", {"columns": {"time": "", bound: name}})
            for verb, bound in (("starts", "lower"), ("ends", "upper"))
        ]
        raise Doubt(f"{title} does not begin at 0, and could be the start of each row or its end.", answers)


def intervals_of(reading: Reading, group: Array, failures: Array) -> Intervals:
    roles = [role for role in ("time", "lower", "upper") if role in reading.columns]
    if len(roles) == 2:
        return _from_bounds(reading)
    (role,) = roles
    if role == "time" and Profile(reading.table, reading.columns[role]).ranged:
        return _from_ranges(reading)
    times, blank, _, _ = reading.time(role)
    reading.fault(blank, role, "is blank; give the age that the row's counts belong to")
    _require_ages_from_zero(reading, role, times)
    if role == "lower" or (role == "time" and failures[times == 0].any()):
        return _from_starts(reading, role, group)
    return _from_ends(reading, role, group)
