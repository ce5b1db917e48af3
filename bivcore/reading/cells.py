"""One pass over a table's cells: numbers, times and statuses, collecting every bad cell on the way."""

import re
from functools import cached_property

import numpy as np

from bivcore.data.options import ReadOptions
from bivcore.data.sample import Times
from bivcore.errors import Answer, BadCell, Doubt, InputError, Notice, line_list
from bivcore.numerics import Array
from bivcore.reading import codes
from bivcore.reading.doubts import as_warning
from bivcore.reading.numbers import NO_VALUE, Numbers, read_numbers
from bivcore.reading.profile import Profile
from bivcore.reading.roles import TALLY, TIMES, Named, Roles, bound_roles
from bivcore.reading.table import Table, as_text
from bivcore.words import say

MOST_LISTED = 1000


def _missing_code(values: Array) -> str | None:
    """A run of nines that lies far from every other value, which is seldom a measurement."""
    distinct = np.unique(values[np.isfinite(values)])
    if distinct.size < 4:
        return None
    if re.fullmatch(r"9{3,}(\.9+)?", highest := f"{distinct[-1]:.12g}") and distinct[-1] > 5 * distinct[-2]:
        return highest
    lowest = f"{distinct[0]:.12g}"
    return lowest if re.fullmatch("-9{2,}", lowest) and distinct[1] > distinct[0] / 5 else None


class Reading:
    def __init__(self, table: Table, roles: Roles, options: ReadOptions, measures: list[int]) -> None:
        """`measures` are the columns of numbers that have no role."""
        self.table, self.columns, self.options = table, roles.columns, options
        self.returns = roles.returns
        self.bad = np.isin(table.lines, list(table.misshapen))
        self.cells = [BadCell(int(n), 0, "", "", table.misshapen[n]) for n in table.lines[self.bad][:MOST_LISTED]]
        self.cautions: list[Notice] = [*table.cautions, *roles.cautions]
        self._misshapen, self._named = self.bad.copy(), roles.named
        # For each lifetime, what each row says of it, however bad its other cells: FAILED, RUNNING or BLANK.
        self.outcomes: dict[str, Array] = {}
        self._faulted: dict[int, Array] = {}
        self.notes: list[str] = []
        times = [column for role, column in self.columns.items() if role in TIMES]
        stress = [self.columns["stress"]] if "stress" in self.columns else []
        counts = [column for role, column in self.columns.items() if role in ("count", "shipped", *TALLY)]
        self._numbers = self.read_columns(times, [*stress, *counts, *self.returns, *measures])
        for column in () if options.missing else times + stress + measures:
            if column in self._numbers and (code := _missing_code(self._numbers[column].values)):
                question = f"In {self.title(column)}, {code} lies far from every other value, as a code would."
                answers = [Answer("It means missing", {"missing": code}), Answer("It is real", {"missing": "none"})]
                self.doubt(Doubt(question, answers), Named.TWO_LIFETIMES)

    def doubt(self, doubt: Doubt, enough: Named) -> None:
        """A question or, for a call that names enough, a warning."""
        if self._named < enough:
            raise doubt
        self.cautions.append(as_warning(doubt))

    def read_columns(self, times: list[int], others: list[int]) -> dict[int, Numbers]:
        closed = self.options.as_of is not None and "seen_by" not in self.columns
        if "origin" not in self.columns and (closed or "last_seen" in self.columns):
            raise InputError(
                say("A date of last sight needs a [date into service|start date]. Name it with --column origin=NAME.")
            )
        if self.dated_starts:
            times = [column for column in times if column != self.columns["seen_by"]]
        tallied = [*self.returns, *(column for role, column in self.columns.items() if role in ("shipped", *TALLY))]
        found, notes, cautions = read_numbers(self.table, times + others, self.options, tallied)
        self.cautions += cautions
        self.notes += notes
        return found

    @cached_property
    def dated_starts(self) -> bool:
        """Whether `seen_by` holds the dates on which lifetimes began, though those are given as numbers."""
        if "seen_by" not in self.columns or "origin" in self.columns:
            return False
        profile = Profile(self.table, self.columns["seen_by"])
        return profile.dated or (profile.serial and all(len(value) == len("20190120") for value in profile.values))

    def ages_of_blanks(self, role: str, blank: Array) -> Array | None:
        """The age of each survivor whose time is blank; None where a blank means not observed."""
        return None

    def require_value(self, where: str | int) -> None:
        """Where a blank means a survivor, a spreadsheet's error must not pass for one."""
        errors = self.table.text(self.column(where)).str.lower().isin(NO_VALUE).to_numpy()
        self.fault(errors, where, "is a spreadsheet's error; give the value, or leave the cell empty if there is none")

    def column(self, where: str | int) -> int:
        return self.columns[where] if isinstance(where, str) else where

    def title(self, where: str | int) -> str:
        return self.table.title(self.column(where))

    def fault(self, rows: Array, where: str | int, problem: str) -> None:
        """Records a problem in a column, given by role or position; a cell is blamed only for its first."""
        if not rows.any():
            return
        column = self.column(where)
        known = self._faulted.get(column, self._misshapen)
        listed = np.flatnonzero(rows & ~known)[:MOST_LISTED]
        self._faulted[column], self.bad = known | rows, self.bad | rows
        for row, value in zip(listed, as_text(self.table.columns[column].iloc[listed]), strict=True):
            self.cells.append(BadCell(int(self.table.lines[row]), column + 1, self.title(column), value[:60], problem))

    def peek(self, where: str | int) -> Numbers:
        """A column's numbers, with no cell blamed for not being one."""
        return self._numbers[self.column(where)]

    def numbers(self, where: str | int, endless: bool = False) -> Numbers:
        found = self.peek(where)
        unreadable = np.isnan(found.values) & ~found.missing
        if unreadable.any():
            cells = self.table.text(self.column(where))
            dated = unreadable & cells.str.match(r"\d+[-/.]\w+[-/.]\d+").to_numpy()
            self.fault(dated, where, "is a date; give a number without units or dates, or name the column of origin")
            errors, formulas = (unreadable & cells.str.startswith(mark).to_numpy() for mark in "#=")
            self.fault(errors, where, "is a spreadsheet's error; mend its formula, or type the value")
            self.fault(formulas, where, "is a formula with no result; open the file in a spreadsheet, and save it")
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
                    self.table, column, role, self.options.labels, "first_failed" in self.columns
                )
                self.fault(
                    status == codes.UNREADABLE,
                    role,
                    say("is not a status; write 1 for [failed|an event] or 0 for [still running]"),
                )
                return status, role
        return None

    def _record(self, role: str, status: tuple[Array, str] | None, failed: Array, running: Array) -> None:
        """`failed` and `running` are what the times show, and give way to a status."""
        if status is not None:
            said = np.isin(status[0], (codes.FAILED, codes.BEFORE, codes.BETWEEN))
            failed, running = said | (failed & (status[0] != codes.RUNNING)), running | (status[0] == codes.RUNNING)
        self.outcomes[role] = np.where(failed, codes.FAILED, np.where(running, codes.RUNNING, codes.BLANK))

    def lifetimes(self, role: str) -> tuple[Times, str, Array]:
        """One component's or system's times, the role to blame for them, and the rows that give none."""
        status = self.status("" if role == "time" else f"{role}_")
        if role not in self.columns:
            bounded = self._bounded(role, status)
            self._record(role, status, bounded[0].failed, (bounded[0].upper == np.inf) & ~bounded[2])
            return bounded
        time, missing, marked, before = self.time(role)
        running = marked | missing
        survivors = missing if status is None else missing & (status[0] != codes.FAILED)
        if survivors.any() and (ages := self.ages_of_blanks(role, survivors)) is not None:
            time, missing = np.where(survivors, ages, time), missing & ~survivors
        self._record(role, status, ~running & ~np.isnan(time) & (status is None), running & ~missing)
        if status is not None:
            meaning, name = status
            before = before | (meaning == codes.BEFORE)
            self.fault(meaning == codes.BETWEEN, name, "needs two columns of bounds; give the roles lower and upper")
            own = role == "time" or name.startswith(role)
            self.fault(
                (meaning == codes.BLANK) & ~running & ~before,
                name,
                say("is blank; say whether this time is [a failure]"),
            )
            self.fault(
                (meaning == codes.FAILED) & missing & own,
                role,
                say("is blank, but its status says [failed|there was an event]; give the time"),
            )
            self.fault(
                (meaning == codes.FAILED) & marked,
                role,
                say("is marked as [still running], but its status says [failed|there was an event]"),
            )
            self.fault(
                (meaning == codes.RUNNING) & before,
                role,
                say("is marked as [failed|an event], but its status says [still running]"),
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
        self.require_value(low_role)
        self.require_value(high_role)
        lower, upper = np.where(low.missing, 0.0, low.values), np.where(high.missing, np.inf, high.values)
        self.fault(upper < lower, high_role, "is below the lower bound; swap or correct them")
        for found, name in ((low, low_role), (high, high_role)):
            self.fault(found.running | found.before, name, "has a censoring mark; leave a bound blank instead")
        if status is not None:
            running = status[0] == codes.RUNNING
            self.fault(
                running & (lower < upper) & (upper < np.inf),
                high_role,
                say("bounds [a failure], but the status says [still running]"),
            )
            before = (status[0] == codes.BEFORE) & ((lower == upper) | (upper == np.inf))  # one time, in either column
            lower, upper = np.where(before, 0.0, lower), np.where(before, lower, upper)
            lower = np.where(running & low.missing & ~high.missing, upper, lower)
            self.fault(
                np.isin(status[0], (codes.FAILED, codes.BETWEEN)) & (upper == np.inf),
                high_role,
                say("is blank, but the status says [failed|there was an event]"),
            )
            upper = np.where(running, np.inf, upper)
        return Times(lower, upper), high_role, low.missing & high.missing

    def check_failures(self, times: Times, role: str) -> None:
        zero = (times.upper == 0) & (self.options.resolution is None)
        self.fault(
            zero, role, say("is [a failure] at time zero; correct it or, if times were rounded, give the resolution")
        )
