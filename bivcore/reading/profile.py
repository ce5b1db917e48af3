"""What a column looks like: its header's words, and a spread of its cells."""

import re
from collections import Counter
from functools import cached_property

import numpy as np
import pandas as pd

from bivcore.numerics import Array
from bivcore.reading import codes, dates, vocabulary
from bivcore.reading.numbers import MISSING, looks_numeric
from bivcore.reading.table import Table, as_text

_LOOKED_AT = 1000
_FEW = 12
_BOUND = r"(\d+(?:[.,]\d+)?)"
RANGE = rf"[\[(]?\s*{_BOUND}\s*(?:[-–—;]|to|,(?=.*[\])]))\s*<?\s*{_BOUND}\s*[\])]?"  # 10-20, 10 to <20, [10, 20)
# Bodies and parts weigh more than this in their usual units, and differ by less than this factor.
_LIGHTEST, _HEAVIER = 2, 8


class Profile:
    def __init__(self, table: Table, index: int) -> None:
        self.index, self.header, self.title = index, table.headers[index], table.title(index)
        self.name = table.name_of(index)
        self._column = column = table.columns[index]
        # The first rows show pairs and counters; the spread guards against a file that is sorted by status.
        head = np.arange(min(len(column), _LOOKED_AT))
        rows = np.union1d(head, np.linspace(0, len(column) - 1, head.size).astype(int))
        whole = rows[~np.isin(table.lines[rows], list(table.misshapen))]
        self._rows = whole if whole.size else rows
        written = [cell[:200] for cell in as_text(column.iloc[self._rows]).tolist()]
        folded = {cell: codes.folded(cell) for cell in set(written)}
        self.cells = np.array(["" if folded[cell] in MISSING else folded[cell] for cell in written], dtype=object)
        self.filled: Array = self.cells != ""
        self.counts = Counter(self.cells[self.filled].tolist())
        if len(self.counts) <= _FEW and len(column) > rows.size:  # a rare code must not go unseen
            rare = {codes.folded(cell[:200]) for cell in as_text(pd.Series(column.unique()[: 10 * _FEW]))}
            self.counts.update(sorted(rare - set(MISSING) - self.counts.keys()))
        self.values = set(self.counts)

    def hints(self, *kinds: str) -> bool:
        return vocabulary.hints(self.header, *kinds)

    def says_only(self, kind: str, *allowed: str) -> bool:
        return vocabulary.says_only(self.header, kind, *allowed)

    def likeness(self, other: "Profile") -> int:
        return vocabulary.likeness(self.header, other.header)

    @cached_property
    def rows_a_value(self) -> float:
        """In the whole column: among the rows that are looked at, a long file's values seldom meet again."""
        return len(self._column) / max(self._column.nunique(), 1)

    @cached_property
    def dated(self) -> bool:
        some = list(self.counts)[:50]
        written = sum(map(dates.looks_like_date, some)) > len(some) / 2
        return written or (self.hints("date", "origin") and self.serial)

    @cached_property
    def serial(self) -> bool:
        """Holds numbers that could all be dates: a spreadsheet's count of days, or 20190110."""
        return bool(self.values) and all(map(dates.looks_like_serial, self.values))

    @cached_property
    def ranged(self) -> bool:
        return sum(re.fullmatch(RANGE, value) is not None for value in self.values) > len(self.values) / 2

    @cached_property
    def numeric(self) -> bool:
        numbers = [value for value in self.values if looks_numeric(value)]
        return len(numbers) > len(self.values) / 2 or sum(map(self.counts.__getitem__, numbers)) > self.filled.sum() / 2

    @cached_property
    def numbers(self) -> Array:
        """Roughly: good enough to order by, and NaN where there is none."""
        bare = [re.sub(r"[<>≥= ']|\+$|[.,](?=\d{3}[.,])", "", cell) for cell in self.cells]
        plain = [re.sub("[,:]", ".", cell, count=1).replace(":", "") for cell in bare]
        return pd.to_numeric(pd.Series(plain, dtype=object), errors="coerce").to_numpy(dtype=float)

    @cached_property
    def known(self) -> Array:
        """The finite numbers, or a lone zero where there are none."""
        finite = self.numbers[np.isfinite(self.numbers)]
        return finite if finite.size else np.zeros(1)

    @cached_property
    def whole(self) -> bool:
        return all(value.isdecimal() for value in self.values)

    @cached_property
    def counting(self) -> bool:
        """Numbers its rows."""
        head = self.numbers[:_LOOKED_AT]
        return self.whole and head.size > 3 and np.array_equal(np.diff(head), np.diff(self._rows[: head.size]))

    @property
    def coded(self) -> bool:
        """A few small whole numbers, over and over."""
        return self.whole and len(self.values) <= min(_FEW, self.filled.sum() / 2) and self.known.max() <= _FEW

    @property
    def few_codes(self) -> bool:
        """Two to four recurring codes or words, as a status or a mode has."""
        return 2 <= len(self.values) <= min(4, self.filled.sum() / 2) and (self.coded or not self.numeric)

    @property
    def marked(self) -> bool:
        """Has censoring marks, which only a time can have."""
        return self.numeric and any(value.endswith("+") for value in self.values)

    @property
    def yes_or_no(self) -> bool:
        """Every value could be a status, bar a rare slip."""
        others = sum(count for value, count in self.counts.items() if value not in codes.STATUS_WORDS)
        return bool(self.values) and others <= codes.SLIPS * self.filled.sum()

    @property
    def spoken(self) -> bool:
        """Says failed and censored in so many words, or by their initials."""
        said = self.values & {*codes.FAILED_WORDS, *codes.RUNNING_WORDS}
        initials = self.values in ({"f", "s"}, {"f", "c"})
        return initials or (self.yes_or_no and any(len(value) > 3 for value in said))

    @property
    def weighs_rows(self) -> bool:
        """Could hold sampling weights. Under a bare "weight", numbers of one size that are far from 1 are a body's."""
        if not self.numeric or len(self.values) < 2 or self.known.min() < 0:
            return False
        if self.hints("sampling") or (self.hints("weight") and self.hints("design")):
            return True
        bodily = self.known.min() > _LIGHTEST and self.known.max() < _HEAVIER * self.known.min()
        return self.says_only("weight") and not bodily and "(" not in self.header

    @cached_property
    def ids(self) -> Array:
        """For every row of the table, the index of its value; -1 where it is blank."""
        index, values = pd.factorize(self._column)
        return np.where(np.append(values.isin(["", "NA"]), True)[index], -1, index)

    @cached_property
    def repeats(self) -> Array:
        """How many rows each value has."""
        rows = np.bincount(self.ids[self.ids >= 0])
        return rows[rows > 0]

    def never_above(self, other: "Profile") -> bool:
        """In all rows but a slip or two, and not by always being equal."""
        both = ~np.isnan(self.numbers) & ~np.isnan(other.numbers)
        own, theirs = self.numbers[both], other.numbers[both]
        return not both.any() or bool(np.sum(own > theirs) <= codes.SLIPS * both.sum() and np.any(own < theirs))

    def mirrors(self, other: "Profile") -> bool:
        """Parts the rows in the same way."""
        return len(set(zip(self.cells, other.cells, strict=True))) == len(set(self.cells)) == len(set(other.cells))
