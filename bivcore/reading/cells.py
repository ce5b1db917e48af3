"""One pass over a table's cells: numbers, times and statuses, collecting every bad cell on the way."""

import numpy as np

from bivcore.data.options import ReadOptions
from bivcore.data.sample import Times
from bivcore.errors import BadCell, Notice, line_list
from bivcore.numerics import Array
from bivcore.reading import codes
from bivcore.reading.numbers import Numbers, read_numbers
from bivcore.reading.roles import TIMES, Roles, bound_roles, says_censored
from bivcore.reading.table import Table, as_text

MOST_LISTED = 1000


class Reading:
    def __init__(self, table: Table, roles: Roles, options: ReadOptions, measures: list[int]) -> None:
        """`measures` are the columns of numbers that have no role."""
        self.table, self.columns, self.options = table, roles.columns, options
        self.bad = np.isin(table.lines, list(table.misshapen))
        self.cells = [BadCell(int(n), 0, "", "", table.misshapen[n]) for n in table.lines[self.bad][:MOST_LISTED]]
        self.cautions: list[Notice] = list(roles.cautions)
        self._misshapen = self.bad.copy()
        self._faulted: dict[int, Array] = {}
        wanted = [column for role, column in self.columns.items() if role in (*TIMES, "stress", "count")]
        self._numbers, self.notes = read_numbers(table, wanted + measures, options)

    def _column(self, where: str | int) -> int:
        return self.columns[where] if isinstance(where, str) else where

    def title(self, where: str | int) -> str:
        return self.table.title(self._column(where))

    def fault(self, rows: Array, where: str | int, problem: str) -> None:
        """Records a problem in a column, given by role or position; a cell is blamed only for its first."""
        if not rows.any():
            return
        column = self._column(where)
        known = self._faulted.get(column, self._misshapen)
        listed = np.flatnonzero(rows & ~known)[:MOST_LISTED]
        self._faulted[column], self.bad = known | rows, self.bad | rows
        for row, value in zip(listed, as_text(self.table.columns[column].iloc[listed]), strict=True):
            self.cells.append(BadCell(int(self.table.lines[row]), column + 1, self.title(column), value[:60], problem))

    def numbers(self, where: str | int, endless: bool = False) -> Numbers:
        found = self._numbers[self._column(where)]
        unreadable = np.isnan(found.values) & ~found.missing
        self.fault(unreadable, where, "is not a number; write it as digits alone, without units or dates")
        if not endless:
            self.fault(np.isinf(found.values), where, "is infinite; give the value that was recorded")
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

    def lifetimes(self, role: str) -> tuple[Times, str, Array]:
        """One component's or system's times, the role to blame for them, and the rows that give none."""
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
        time = np.where(missing, 0.0, time)
        return Times(np.where(before, 0.0, time), np.where(running, np.inf, time)), role, missing

    def note_blanks(self, role: str, blank: Array) -> None:
        if (lines := self.table.lines[blank & ~self.bad]).size:
            self.notes.append(f"{self.title(role)} is blank, so not observed, on {line_list(lines)}.")

    def _bounded(self, role: str, status: tuple[Array, str] | None) -> tuple[Times, str, Array]:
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
        return Times(lower, upper), high_role, low.missing & high.missing

    def check_failures(self, times: Times, role: str) -> None:
        zero = (times.upper == 0) & (self.options.resolution is None)
        self.fault(zero, role, "is a failure at time zero; correct it or, if times were rounded, give the resolution")
