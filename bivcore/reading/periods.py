"""Labels of months, weeks, quarters and the like, as numbers that rise by one from each period to the next."""

import datetime
import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from bivcore.numerics import Array
from bivcore.reading import dates

_ABOUT_RETURNS = re.compile(r"\b(returns?|returned|claims?|failures?|failed|in service|in|of)\b")
_YEAR = r"(?P<year>(?:19|20)\d\d)"
_MONTH_AND_YEAR = (
    rf"{_YEAR}[-/. m]?(?P<month>\d\d?|[^\W\d]{{3,}})",
    rf"(?P<month>\d\d?)[-/. ]{_YEAR}",
    r"(?P<month>[^\W\d]{3,})[-/.,' ]*(?P<year>\d{4}|\d\d)",
)
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_PERIOD = r"months?|weeks?|wk|quarters?|years?|periods?|age|mis|[mwq]"


class Scale(NamedTuple):
    unit: str  # empty where the labels are bare numbers
    number: Callable[[str], float]  # NaN for what is no such label
    cycle: int = 0  # how many periods pass before a label comes round again


def _date(label: str, order: str) -> datetime.date | None:
    day = dates.parse(label, order)
    return None if np.isnan(day) else datetime.date.fromisoformat(dates.written(day))


def _month_of_year(label: str) -> float:
    month = int(label) if label.isdecimal() else dates.month_named(label)
    return month - 1 if 1 <= month <= 12 else np.nan


def _month_name(label: str) -> float:
    return _month_of_year(label.rstrip(".")) if label.rstrip(".").isalpha() else np.nan


def _month(label: str, order: str) -> float:
    if date := _date(label, order):
        return 12 * date.year + date.month - 1
    for pattern in _MONTH_AND_YEAR:
        if found := re.fullmatch(pattern, label):
            return 12 * dates.full_year(found["year"]) + _month_of_year(found["month"])
    return np.nan


def _year_and(mark: str, label: str) -> tuple[int, int] | None:
    """Of a label such as 2025-Q1 or Q1 2025."""
    part = rf"{mark} ?(?P<part>\d\d?)"
    found = re.fullmatch(rf"{_YEAR}[-/ ]?{part}", label) or re.fullmatch(rf"{part}[-/ ]{_YEAR}", label)
    return (int(found["year"]), int(found["part"])) if found else None


def _quarter(label: str, order: str) -> float:
    found = _year_and("q", label)
    return 4 * found[0] + found[1] - 1 if found else _month(label, order) // 3


def _week(label: str, order: str) -> float:
    """Weeks begin on Mondays, and the first of a year holds 4 January."""
    if found := _year_and("(?:w|wk|cw|kw)", label):
        return (datetime.date(found[0], 1, 4).toordinal() - 1) // 7 + found[1] - 1
    date = _date(label, order)
    return (date.toordinal() - 1) // 7 if date else np.nan


def _count(label: str) -> float:
    found = re.fullmatch(rf"(?:(?:{_PERIOD})[ _]?)?(\d{{1,4}})(?: ?(?:{_PERIOD}))?", label)
    return int(found[1]) if found else np.nan


_SCALES = (
    *(
        Scale(unit, partial(number, order=order))
        for unit, number in (("weeks", _week), ("months", _month), ("quarters", _quarter))
        for order in ("dmy", "mdy")
    ),
    Scale("months", _month_name, 12),
    Scale("", _count),
)


def numbered(labels: Sequence[str], scale: Scale) -> Array:
    """Labels that come round again are taken to run forwards."""
    bare = (" ".join(_ABOUT_RETURNS.sub("", label[:60].lower()).split()).strip("_") for label in labels)
    numbers = np.array([scale.number(label) for label in bare], dtype=float)
    if scale.cycle and (known := np.flatnonzero(np.isfinite(numbers))).size:
        numbers[known[1:]] = numbers[known[0]] + np.cumsum(np.diff(numbers[known]) % scale.cycle)
    return numbers


def across(headers: Sequence[str]) -> tuple[Scale, Array] | None:
    """The finest scale on which some headers mostly follow one another, and each header's number on it."""
    for scale in _SCALES:
        # Bare names of months are numbered in the order in which they stand, which may be the newest first.
        for numbers in (numbered(headers, scale), *[numbered(headers[::-1], scale)[::-1]] * bool(scale.cycle)):
            steps = np.diff(np.sort(numbers[np.isfinite(numbers)]))
            if steps.size and steps.all() and np.mean(steps == 1) >= 0.5:
                return scale, numbers
    return None


def label_after(last: int, later: int, unit: str, scale: Scale) -> str:
    """The name of the period so many after the one numbered `last`. `unit` says what bare numbers count."""
    number = last + later
    if scale.cycle:  # with no year to tell them apart, later rounds are numbered
        return _MONTHS[number % 12] + (f" (year {(later + 11) // 12})" if later > 12 else "")
    if scale.unit == "months":
        return f"{_MONTHS[number % 12]} {number // 12}"
    if scale.unit == "quarters":
        return f"Q{number % 4 + 1} {number // 4}"
    if scale.unit == "weeks":
        return f"Week of {datetime.date.fromordinal(7 * number + 1)}"
    return f"{unit.removesuffix('s').capitalize()} {number}"
