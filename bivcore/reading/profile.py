"""What a column looks like: its header's words, and a spread of its cells."""

import re
from functools import cached_property

import numpy as np
import pandas as pd

from bivcore.numerics import Array
from bivcore.reading.codes import STATUS_WORDS, folded
from bivcore.reading.numbers import MISSING, looks_numeric
from bivcore.reading.roles import hints
from bivcore.reading.table import Table, as_text

_LOOKED_AT = 2000


class Profile:
    def __init__(self, table: Table, index: int) -> None:
        self.index, self.header, self.title = index, table.headers[index], table.title(index)
        column = table.columns[index]
        # The first rows show pairs and counters; the spread guards against a file that is sorted by status.
        spread = np.linspace(0, len(column) - 1, min(len(column), _LOOKED_AT // 2)).astype(int)
        rows = np.union1d(np.arange(min(len(column), _LOOKED_AT // 2)), spread)
        rows = rows[~np.isin(table.lines[rows], list(table.misshapen))] if len(table.misshapen) < len(column) else rows
        self.rows = rows
        cells = [cell[:200] for cell in as_text(column.iloc[rows]).tolist()]
        codes = {cell: folded(cell) for cell in set(cells)}
        self.cells = ["" if codes[cell] in MISSING else codes[cell] for cell in cells]
        self.counts = pd.Series([cell for cell in self.cells if cell], dtype=object).value_counts()
        self.values: set[str] = set(self.counts.index)
        self.filled = int(self.counts.sum())

    def hints(self, *kinds: str) -> bool:
        return any(hints(self.header, kind) for kind in kinds)

    @cached_property
    def numeric(self) -> bool:
        numbers = [value for value in self.values if looks_numeric(value)]
        return len(numbers) > len(self.values) / 2 or self.counts[numbers].sum() > 0.9 * self.filled

    @cached_property
    def numbers(self) -> Array:
        """Roughly: good enough to order by, and NaN where there is none."""
        bare = pd.Series([re.sub(r"[<>≥=+ ']|[.,](?=.*[.,])", "", cell) for cell in self.cells], dtype=object)
        return pd.to_numeric(bare.str.replace("[,:]", ".", regex=True), errors="coerce").to_numpy(dtype=float)

    @cached_property
    def whole(self) -> bool:
        return all(value.isdecimal() for value in self.values)

    @property
    def counting(self) -> bool:
        """Numbers its rows."""
        head = self.numbers[: _LOOKED_AT // 2]
        return self.whole and head.size > 3 and bool(np.all(np.diff(head) == np.diff(self.rows[: head.size])))

    @property
    def yes_or_no(self) -> bool:
        return bool(self.values) and self.values <= STATUS_WORDS.keys()
