"""A file's cells, with the file's own line numbers, and the limits on its size."""

from __future__ import annotations

import datetime
import re
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from bivcore.errors import InputError, Notice
from bivcore.numerics import Array
from bivcore.reading.sheets.cells import DAY_ZERO, cell_text
from bivcore.words import say

MOST_BYTES = 200 * 2**20
MOST_ROWS = 2_000_000
MOST_COLUMNS = 200
MOST_CELLS = 30_000_000
MOST_UNPACKED = 500 * 2**20
SUMMARY = say("looks like a summary of the rows above, not a [unit]")


class TooLarge(InputError):
    def __init__(self, found: int, limit: int, what: str) -> None:
        super().__init__(
            f"The table has {found:,} {what}, above the limit of {limit:,}. "
            "Keep only the columns that you need, and merge equal rows with a count column."
        )
        self.what = what


def require_size(rows: int, columns: int) -> None:
    for found, limit, what in (
        (rows, MOST_ROWS, "rows"),
        (columns, MOST_COLUMNS, "columns"),
        (rows * columns, MOST_CELLS, "cells"),
    ):
        if found > limit:
            raise TooLarge(found, limit, what)


def require_bytes(size: int, most: int = MOST_BYTES) -> None:
    if size > most:
        raise InputError(
            f"The file is larger than the limit of {most // 2**20} MB. Keep only the columns that you need."
        )


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of stripped text ("" where empty), or of numbers where they came from a data frame."""

    columns: list[pd.Series]
    lines: Array
    headers: list[str] = field(default_factory=list)
    separator: str | None = None  # None where cells were never text to be split
    # Rows that did not split into the header's columns, by line.
    misshapen: dict[int, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    cautions: tuple[Notice, ...] = ()
    sheets: tuple[str, ...] = ()
    sheet: str | None = None
    merged: frozenset[int] = frozenset()  # the columns in which a number was merged over several rows
    day_zero: datetime.date = DAY_ZERO  # that the numbers of dates count from

    def rows(self, kept: Array) -> Table:
        if kept.all():
            return self
        return replace(self, columns=[c[kept].reset_index(drop=True) for c in self.columns], lines=self.lines[kept])

    @property
    def summaries(self) -> Array:
        """Which rows hold a total or the like."""
        return np.isin(self.lines, [line for line, problem in self.misshapen.items() if problem == SUMMARY])

    def title(self, column: int) -> str:
        return self.headers[column] or f"column {column + 1}"

    def locate(self, name: str | int) -> list[int]:
        """The columns with this header or, if none has it, the column at this 1-based position."""
        text = str(name).strip()
        exact = [i for i, header in enumerate(self.headers) if header == text]
        loose = [i for i, header in enumerate(self.headers) if key(header) == key(text) != ""]
        placed = [int(text) - 1] if text.isdecimal() and 1 <= int(text) <= len(self.columns) else []
        return placed if isinstance(name, int) else exact or loose or placed

    def name_of(self, column: int) -> str | int:
        """The header, where that picks this column out; else the position."""
        header = self.headers[column]
        return header if header and self.locate(header) == [column] else column + 1

    def occupied(self) -> list[int]:
        """The columns that have a header or any cell."""
        return [i for i, column in enumerate(self.columns) if self.headers[i] or filled(column).any()]

    def text(self, column: int) -> pd.Series:
        return as_text(self.columns[column])

    def preview(self, rows: Array) -> pd.DataFrame:
        """Some rows as text, indexed by line, under headers made distinct by their positions."""
        cells = {f"{i + 1}: {self.title(i)}": as_text(self.columns[i].iloc[rows]).tolist() for i in self.occupied()}
        return pd.DataFrame(cells, index=pd.Index(self.lines[rows], name="line"))


def key(header: str) -> str:
    """A header without its letter case and spacing."""
    return re.sub(r"[\W_]+", "_", re.sub(r"(?<=[a-z])(?=[A-Z])", "_", header).casefold()).strip("_")


def is_text(column: pd.Series) -> bool:
    return column.dtype != float


def as_text(column: pd.Series) -> pd.Series:
    return column if is_text(column) else column.astype("str").fillna("").str.removesuffix(".0")


def filled(column: pd.Series) -> Array:
    return (column != "").to_numpy() if is_text(column) else column.notna().to_numpy()


def from_rows(rows: list[list[str]], lines: Array, separator: str | None = None) -> Table:
    width = max(map(len, rows), default=0)
    require_size(len(rows), width)
    columns = [pd.Series([row[i] if i < len(row) else "" for row in rows], dtype="str") for i in range(width)]
    return Table([column.str.strip() for column in columns], np.asarray(lines), separator=separator)


def from_frame(frame: pd.DataFrame) -> Table:
    """A data frame's rows are numbered as they would be in a CSV file with a header."""
    require_size(*frame.shape)
    columns = []
    for _, column in frame.items():
        if column.dtype.kind in "iuf":
            columns.append(pd.Series(column.to_numpy(dtype=float, na_value=np.nan)))
        else:
            columns.append(pd.Series([cell_text(value) for value in column], dtype="str").str.strip())
    return Table(columns, np.arange(len(frame)) + 2, [str(name).strip() for name in frame.columns])
