"""A sheet's rows as text, whatever the format of the workbook."""

import datetime
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import pandas as pd

# The day that a date's number counts from: in most workbooks, and in those on the 1904 system.
DAY_ZERO, DAY_ZERO_1904 = datetime.date(1899, 12, 30), datetime.date(1904, 1, 1)


class Merged(NamedTuple):
    """A range of cells that shows the value of its first."""

    lines: range
    columns: range  # from 0


class Sheet(NamedTuple):
    rows: dict[int, list[str]]  # by line; empty ones may be left out
    hidden: set[int]  # lines
    merged: Sequence[Merged] = ()
    day_zero: datetime.date = DAY_ZERO


# Each sheet by name, read only when it is called for, and then only as far as the given number of rows.
Book: TypeAlias = dict[str, Callable[[int | None], Sheet]]
UNCOMPUTED = "=(a formula)"


def duration_text(seconds: float) -> str:
    minutes, rest = divmod(abs(seconds), 60)
    return f"{'-' if seconds < 0 else ''}{int(minutes // 60)}:{int(minutes % 60):02}:{rest:09.6f}"


def cell_text(value: object) -> str:
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        return duration_text(value.total_seconds())
    if isinstance(value, float):
        text = repr(float(value)).removesuffix(".0")
        # A cell that holds a number is never ambiguous, so it must not look like 1.234 for a thousand.
        return text + "0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text) else text
    return str(value).removesuffix(" 00:00:00") if isinstance(value, datetime.datetime) else str(value)
