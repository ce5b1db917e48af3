"""Service records: dates of failure or last sight, turned into days since each unit went into service."""

import numpy as np

from bivcore.errors import Answer, Doubt, line_list
from bivcore.numerics import Array
from bivcore.reading import dates
from bivcore.reading.cells import Reading
from bivcore.reading.numbers import MISSING, Numbers
from bivcore.reading.profile import Profile
from bivcore.reading.sheets.cells import DAY_ZERO
from bivcore.words import say


class DatedReading(Reading):
    def read_columns(self, times: list[int], others: list[int]) -> dict[int, Numbers]:
        entry, origin = self.columns.get("entry"), self.columns["origin"]
        aged = entry is not None and not ((profile := Profile(self.table, entry)).dated or profile.serial)
        dated = [i for i in times if not (aged and i == entry)]  # entry alone may be an age
        found = super().read_columns([i for i in times if i not in dated], others)
        cells = {i: self.table.text(i) for i in (origin, *dated)}
        days = dates.read_dates(cells, self.options.dates, self.table.day_zero)
        if self.table.day_zero != DAY_ZERO:
            self.notes.append(f"The workbook numbers its dates from {self.table.day_zero}, and they were read so.")
        self._origin, unmarked = days[origin], np.zeros(self.bad.size, dtype=bool)
        self._latest = max(np.max(each, initial=0, where=~np.isnan(each)) for each in days.values())
        self.fault(
            np.isnan(self._origin),
            origin,
            say("is not a date; give the day that the [unit] [went into service|entered the study]"),
        )
        self._end = self._end_of_records(days)
        for i in dated:
            missing = cells[i].str.lower().isin(MISSING).to_numpy()
            self.fault(np.isnan(days[i]) & ~missing, i, "is not a date; write it as 2024-03-31")
            # A unit that went into service after the records began was watched from new.
            day = np.maximum(days[i], self._origin) if i == entry else days[i]
            self.fault(day < self._origin, i, f"is before the date in {self.title(origin)}; correct one of them")
            found[i] = Numbers(np.round(day - self._origin, 9), missing, unmarked, unmarked)
        self.notes.append(say("[Lifetimes] are in days since {title}.", title=self.title(origin)))
        return found

    def _end_of_records(self, days: dict[int, Array]) -> float:
        if self.options.as_of is None:
            return np.nan
        end = dates.given(self.options.as_of, self.options.dates)
        for column, day in days.items():
            late = f"is after {dates.written(end)}, the date that the records are said to end; correct one of them"
            self.fault(day >= np.floor(end) + 1, column, late)
        return end

    def ages_at_end(self) -> Array:
        """Each unit's age when the last day of the records is over."""
        if self.options.as_of is None:
            latest = dates.written(self._latest)
            raise Doubt(
                say("To allow for the [units] that are missing, the date at which the records end is needed."),
                [Answer(f"On {latest}, the latest date in the file (or give your own)", {"as_of": latest})],
            )
        return np.floor(self._end) + 1 - self._origin

    def ages_of_blanks(self, role: str, blank: Array) -> Array | None:
        """A unit with no date of failure was still running when last seen, or when the records end."""
        self.require_value(role)
        age = np.maximum(self._end - self._origin, 0)
        if "last_seen" in self.columns:
            seen = self.time("last_seen").values
            age = np.where(np.isnan(seen), age, seen)
            self.fault(
                blank & np.isnan(age), "last_seen", say("is blank, and so is the date of [failure|the event]; give one")
            )
        elif self.options.as_of is None and np.any(blank & ~self.bad):
            latest = dates.written(self._latest)
            raise Doubt(
                say(
                    "{title} has no date on {lines}. To count these as [still running], the date at which the records "
                    "end is needed.",
                    title=self.title(role),
                    lines=line_list(self.table.lines[blank]),
                ),
                [Answer(f"On {latest}, the latest date in the file (or give your own)", {"as_of": latest})],
            )
        return age
