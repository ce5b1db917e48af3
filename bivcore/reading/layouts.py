"""Turns a table's columns into lifetimes for each layout, collecting every bad cell on the way."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from bivcore.data.options import ReadOptions
from bivcore.data.sample import UNKNOWN, Times
from bivcore.errors import BadCell, InputError, line_list, listing, plural
from bivcore.numerics import Array
from bivcore.reading import codes
from bivcore.reading.numbers import MISSING, Numbers, read_numbers
from bivcore.reading.roles import Roles, bound_roles, says_censored
from bivcore.reading.table import Table, as_text

MOST_LISTED = 1000
_NUMERIC_ROLES = ("x", "y", "time", "stress", "count", *(b for role in ("x", "y", "time") for b in bound_roles(role)))
Fields = dict[str, Any]


class Reading:
    """One pass over a table."""

    def __init__(self, table: Table, roles: Roles, options: ReadOptions) -> None:
        self.table, self.columns, self.options = table, roles.columns, options
        self.bad = np.isin(table.lines, list(table.misshapen))
        self.cells = [BadCell(int(n), 0, "", "", table.misshapen[n]) for n in table.lines[self.bad][:MOST_LISTED]]
        self._misshapen = self.bad.copy()
        self._faulted: dict[int, Array] = {}
        wanted = [column for role, column in self.columns.items() if role in _NUMERIC_ROLES]
        self._numbers, self.notes = read_numbers(table, wanted, options)

    def fault(self, rows: Array, role: str, problem: str) -> None:
        """Records a problem; a cell is blamed only for its first."""
        column = self.columns[role]
        known = self._faulted.get(column, self._misshapen)
        listed = np.flatnonzero(rows & ~known)[:MOST_LISTED]
        self._faulted[column], self.bad = known | rows, self.bad | rows
        for row, value in zip(listed, as_text(self.table.columns[column].iloc[listed]), strict=True):
            self.cells.append(
                BadCell(int(self.table.lines[row]), column + 1, self.table.title(column), value[:60], problem)
            )

    def numbers(self, role: str, endless: bool = False) -> Numbers:
        found = self._numbers[self.columns[role]]
        unreadable = np.isnan(found.values) & ~found.missing
        self.fault(unreadable, role, "is not a number; write it as digits alone, without units or dates")
        if not endless:
            self.fault(np.isinf(found.values), role, "is infinite; give the value that was recorded")
        return found

    def time(self, role: str, endless: bool = False) -> Numbers:
        found = self.numbers(role, endless)
        self.fault(found.values < 0, role, "is negative; a time must be above zero")
        extreme = (found.values > 0) & np.isfinite(found.values) & ((found.values < 1e-100) | (found.values > 1e100))
        self.fault(extreme, role, "is outside 1e-100 to 1e100; change the time unit")
        return found

    def status(self, prefix: str) -> tuple[Array, str] | None:
        for role in (f"{prefix}failed", f"{prefix}censored", "failed", "censored"):
            if role in self.columns:
                column = self.columns[role]
                status = codes.read_status(
                    self.table, column, role, self.options.labels, says_censored(self.table.headers[column])
                )
                self.fault(
                    status == codes.UNREADABLE, role, "is not a status; write 1 for failed or 0 for still running"
                )
                return status, role
        return None

    def lifetimes(self, role: str) -> tuple[Times, str]:
        """One component's or system's times, and the role to blame for them."""
        status = self.status("" if role == "time" else f"{role}_")
        if role not in self.columns:
            return self._bounded(role, status)
        time, missing, marked, before = self.time(role)
        running = marked | missing
        if status is not None:
            meaning, name = status
            own = role == "time" or name.startswith(role)
            self.fault(
                (meaning == codes.BLANK) & ~running & ~before, name, "is blank; say whether this time is a failure"
            )
            self.fault(
                (meaning == codes.FAILED) & missing & own, role, "is blank, but its status says failed; give the time"
            )
            self.fault(
                (meaning == codes.FAILED) & marked, role, "is marked as still running, but its status says failed"
            )
            self.fault(
                (meaning == codes.RUNNING) & before, role, "is marked as failed, but its status says still running"
            )
            running = running | (meaning == codes.RUNNING)
        if (blank := self.table.lines[missing & ~self.bad]).size and "first_failed" not in self.columns:
            errors = " (a spreadsheet's formula errors read as blanks)" * bool(self.table.sheets)
            self.notes.append(
                f"{self.table.title(self.columns[role])} is blank, so not observed, on {line_list(blank)}{errors}."
            )
        time = np.where(missing, 0.0, time)
        return Times(np.where(before, 0.0, time), np.where(running, np.inf, time)), role

    def _bounded(self, role: str, status: tuple[Array, str] | None) -> tuple[Times, str]:
        low_role, high_role = bound_roles(role)
        low, high = self.time(low_role), self.time(high_role, endless=True)
        lower, upper = np.where(low.missing, 0.0, low.values), np.where(high.missing, np.inf, high.values)
        self.fault(upper < lower, high_role, "is below the lower bound; swap or correct them")
        for found, name in ((low, low_role), (high, high_role)):
            self.fault(found.running | found.before, name, "has a censoring mark; leave a bound blank instead")
        if status is not None:
            running = status[0] == codes.RUNNING
            self.fault(
                running & (lower < upper) & (upper < np.inf),
                high_role,
                "bounds a failure, but the status says still running",
            )
            self.fault(
                (status[0] == codes.FAILED) & (upper == np.inf), high_role, "is blank, but the status says failed"
            )
            upper = np.where(running, np.inf, upper)
        return Times(lower, upper), high_role

    def check_failures(self, times: Times, role: str) -> None:
        zero = (times.upper == 0) & (self.options.resolution is None)
        self.fault(zero, role, "is a failure at time zero; correct it or, if times were rounded, give the resolution")

    def covariates(self) -> Fields:
        fields: Fields = {"count": np.ones(self.bad.size), "stress": None}
        for role in ("stress", "count"):
            if role in self.columns:
                found = self.numbers(role)
                self.fault(
                    found.missing | found.running | found.before, role, f"is not a plain number; give the {role}"
                )
                fields[role] = np.array(found.values)
        if "count" in self.columns:
            count = fields["count"]
            self.fault(
                (count < 0) | (count > 1e9) | (count != np.round(count)), "count", "is not a whole number of units"
            )
        return fields


def _component_name(table: Table, column: int, side: str) -> str:
    return table.headers[column] or side


def _wide(reading: Reading) -> Fields:
    (x, x_role), (y, y_role) = reading.lifetimes("x"), reading.lifetimes("y")
    reading.check_failures(x, x_role)
    reading.check_failures(y, y_role)
    reading.fault(~x.observed & ~y.observed, x_role, "leaves the row with no time above zero; give at least one")
    marked = [side for side in "xy" if {f"{side}_failed", f"{side}_censored"} & set(reading.columns)]
    if len(marked) == 1 and not {"failed", "censored"} & set(reading.columns):
        reading.notes.append(
            f"Only {marked[0]} has a status column: the other's times count as failures, unless marked."
        )
    names = []
    for side, role in (("x", x_role), ("y", y_role)):
        words = _component_name(reading.table, reading.columns[role], side)
        names.append(words if role == side else re.sub(r"(?i)[\W_]*(upper|high|hi|to|end)\b", "", words) or side)
    fields = reading.covariates()
    return fields | {
        "times": (x, y),
        "names": tuple(names) if names[0] != names[1] else ("x", "y"),
        "kept": ~reading.bad,
    }


def _system(reading: Reading) -> Fields:
    times, role = reading.lifetimes("time")
    has_status = bool({"failed", "censored"} & set(reading.columns)) or role != "time"
    column = reading.columns["first_failed"]
    cause, names, notes = codes.read_causes(
        reading.table, column, reading.options.labels, ~times.failed | reading.bad, has_status
    )
    reading.notes += notes
    reading.fault(cause == codes.UNREADABLE, "first_failed", "is not a cause; write 1, 2, both or censored")
    reading.fault(
        (cause == codes.BLANK) & times.failed, "first_failed", "is blank for a failure; say which failed first"
    )
    reading.fault(
        (cause >= 0) & ~times.failed & times.observed,
        "first_failed",
        "names a failure, but the system is marked as still running",
    )
    reading.fault(
        (cause < 0) & times.boxed & (times.lower == 0),
        "first_failed",
        "is censored, but has no time at which it was last seen working",
    )
    times = Times(times.lower, np.where(cause < 0, np.inf, times.upper))
    reading.check_failures(times, role)
    reading.fault(~times.observed, role, "is blank or zero; give the system's time")
    fields = reading.covariates()
    return fields | {"times": (times,), "cause": np.maximum(cause, UNKNOWN), "names": names, "kept": ~reading.bad}


def _sides(reading: Reading, unit: Array) -> tuple[Array, tuple[str, str]]:
    """Whether each row is x (0) or y (1), and the components' names."""
    if "component" not in reading.columns:
        return pd.Series(unit).groupby(unit).cumcount().to_numpy(), ("first row", "second row")
    column = reading.columns["component"]
    index, values, spelled = codes.distinct(reading.table, column)
    counts = np.bincount(index)
    named = sorted((i for i, value in enumerate(values) if value not in MISSING), key=lambda i: -counts[i])
    title = reading.table.title(column)
    if len(named) < 2 or (len(named) > 2 and counts[named[2]] > counts[named[1]] / 4):
        shown = listing([spelled[i] for i in named[:6]] or ["nothing"])
        raise InputError(
            f"The component column {title} must hold two values, but it holds {shown}. Choose another column."
        )
    numbers = pd.to_numeric(pd.Series([values[i] for i in named[:2]]), errors="coerce")
    numeric = bool(numbers.notna().all())
    pair = [named[i] for i in np.argsort(numbers if numeric else [values[i] for i in named[:2]])]
    reading.fault(~np.isin(index, pair), "component", f"is neither {spelled[pair[0]]} nor {spelled[pair[1]]}")
    one, two = (f"{title} {spelled[i]}" if numeric else spelled[i] for i in pair)
    return (index == pair[1]).astype(int), (one, two)


def _long(reading: Reading) -> Fields:
    times, role = reading.lifetimes("time")
    reading.check_failures(times, role)
    ids = reading.table.text(reading.columns["unit"])
    reading.fault((ids == "").to_numpy(), "unit", "is blank; give the unit that this row belongs to")
    unit, distinct = pd.factorize(ids)
    side, names = _sides(reading, unit)
    repeated = (side > 1) | pd.Series(2 * unit + side).duplicated(keep=False).to_numpy() & ~reading.bad
    reading.fault(repeated, "unit", "has too many rows; a unit has one row for each of its two components")
    first = np.unique(unit, return_index=True)[1]
    fields = reading.covariates()
    for name in set(fields) & set(reading.columns):
        reading.fault(fields[name] != fields[name][first][unit], name, "differs from the other row of its unit")
    pair = []
    for k in (0, 1):
        lower, upper, rows = np.zeros(distinct.size), np.full(distinct.size, np.inf), side == k
        lower[unit[rows]], upper[unit[rows]] = times.lower[rows], times.upper[rows]
        pair.append(Times(lower, upper))
    reading.fault((~pair[0].observed & ~pair[1].observed)[unit], role, "leaves its unit with no time above zero")
    # Half a pair would pass for a component tested alone, so a bad row takes its whole unit with it.
    kept = np.bincount(unit, weights=reading.bad) == 0
    if alone := int(np.sum((np.bincount(unit) == 1) & kept)):
        reading.notes.append(f"{plural(alone, 'unit')} with only one row: the other component counts as not observed.")
    fields = {name: None if values is None else values[first] for name, values in fields.items()}
    return fields | {"times": tuple(pair), "names": names, "kept": kept, "left_out": ~kept[unit]}


READERS: dict[str, Callable[[Reading], Fields]] = {"wide": _wide, "long": _long, "system": _system}
