"""Cells to dates, as days since 1970."""

import datetime
import re
import unicodedata
from collections.abc import Mapping

import numpy as np
import pandas as pd

from bivcore.errors import InputError, Question
from bivcore.numerics import Array
from bivcore.reading.sheets.cells import DAY_ZERO

_EPOCH = datetime.datetime(1970, 1, 1)
# How the months begin in English, German, French, Spanish, Italian, Portuguese and Dutch.
_MONTHS: tuple[str, ...] = (
    "jan|ene|gen",
    "feb|fev",
    "mar|mrz|mrt|maa",
    "apr|avr|abr",
    "may|mai|mag|mei",
    "jun|juin|giu",
)
_MONTHS += ("jul|juil|lug", "aug|aou|ago", "sep|set", "oct|okt|ott|out", "nov", "dec|dez|dic")
_CLOCK = r"(?:(?:t|,? )(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)? ?(?:z|utc|([+-]\d\d):?(\d\d))?)?"
_GAP = r"[-/.年月] ?"
_DIGITS = re.compile(rf"(\d{{1,4}})({_GAP})(\d\d?){_GAP}(\d{{1,4}})[.日]?{_CLOCK}")
_NAMED = re.compile(
    r"(?:[a-z]+, )?(?:(\d{4}|\d\d?)(?:st|nd|rd|th|er)?[-/. ]*(?:de )?([a-z]{3,10})|([a-z]{3,10})[-/. ]+(\d\d?)"
    rf"(?:st|nd|rd|th)?(?!\d))[-/., ]*(?:de )?(\d{{4}}|\d\d){_CLOCK}"
)


def _bare(cell: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", cell[:60].lower()) if not unicodedata.combining(c))


def full_year(year: str) -> int:
    return int(year) if len(year) == 4 else int(year) + (2000 if int(year) < 50 else 1900)


def month_named(name: str) -> int:
    """From 1; 0 for a word that is no month."""
    return next((k for k, start in enumerate(_MONTHS, 1) if re.match(start, _bare(name))), 0)


def _day(year: str, month: str | int, day: str, clock: tuple[str | None, ...]) -> float:
    if len(year) not in (2, 4) or len(day) > 2:
        return np.nan
    hour, minute, second, half, zone, zone_minutes = clock
    hours = int(hour or 0) % 12 + 12 * (half == "pm") if half else int(hour or 0)
    try:
        moment = datetime.datetime(full_year(year), int(month), int(day), hours, int(minute or 0))
    except ValueError:
        return np.nan
    offset = 60 * int(zone) + int(f"{zone[0]}{zone_minutes}") if zone else 0
    return ((moment - _EPOCH).total_seconds() + float(second or 0) - 60 * offset) / 86400


def looks_like_serial(cell: str) -> bool:
    return re.fullmatch(r"[2-5]\d{4}(\.\d+)?|(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d", cell) is not None


def parse(cell: str, order: str, day_zero: datetime.date = DAY_ZERO) -> float:
    """NaN for what is no date. `order`, such as "dmy", matters only where the cell does not show it."""
    cell = _bare(cell)
    if looks_like_serial(cell):
        compact = cell.isdecimal() and len(cell) == 8
        serial = float(cell) - (_EPOCH.date() - day_zero).days
        return _day(cell[:4], cell[4:6], cell[6:], (None,) * 6) if compact else serial
    if found := _DIGITS.fullmatch(cell):
        parts = dict(zip("ymd" if len(found[1]) == 4 else order, found.group(1, 3, 4), strict=True))
        return _day(parts["y"], parts["m"], parts["d"], found.groups()[4:])
    if found := _NAMED.fullmatch(cell):
        month = month_named(found[2] or found[3])
        day, year = found[1] or found[4], found[5]
        return (
            _day(day, month, year, found.groups()[5:]) if len(day) == 4 else _day(year, month, day, found.groups()[5:])
        )
    return np.nan


def looks_like_date(cell: str) -> bool:
    if len(cell) < 6 or looks_like_serial(cell) or cell.isalpha():
        return False
    return any(np.isfinite(parse(cell, order)) for order in ("dmy", "mdy"))


def written(day: float) -> str:
    return (_EPOCH + datetime.timedelta(days=day)).date().isoformat()


def _in_words(day: float) -> str:
    moment = _EPOCH + datetime.timedelta(days=day)
    return f"{moment.day} {moment:%B %Y}"


def _order(cells: list[str]) -> str:
    """The order of day, month and year that makes dates of the most cells; a question where two do equally well."""
    unsure = [cell for cell in cells if (found := _DIGITS.fullmatch(_bare(cell))) and len(found[1]) < 4]
    orders = ("dmy", "mdy", "ymd") if any(re.match(r"\d\d-\d\d-\d\d\b", cell) for cell in unsure) else ("dmy", "mdy")
    days = {order: np.array([parse(cell, order) for cell in unsure], dtype=float) for order in orders}
    valid = {order: int(np.isfinite(found).sum()) for order, found in days.items()}
    best, *rivals = (order for order in orders if valid[order] == max(valid.values()))
    for rival in rivals:
        if (differ := np.flatnonzero(np.abs(days[best] - days[rival]) > 0)).size:
            readings = {order: days[order][differ[0]] for order in (best, *rivals)}
            choices = {order: f"It is {_in_words(day)}" for order, day in readings.items() if np.isfinite(day)}
            raise Question(f'In the date "{unsure[differ[0]]}", day and month could be swapped.', "dates", choices)
    return best


def read_dates(
    columns: Mapping[int, pd.Series], order: str | None, day_zero: datetime.date = DAY_ZERO
) -> dict[int, Array]:
    """Several columns at once, since one can show which comes first in another, the day or the month."""
    index, cells = pd.factorize(pd.concat(columns.values()))
    iso = cells.where(cells.str.fullmatch(r"\d{4}-\d\d-\d\d([T ][\d:.]+)?"))  # in bulk, as most files are
    days = np.array(
        (pd.to_datetime(iso, format="ISO8601", errors="coerce") - _EPOCH) / pd.Timedelta(days=1), dtype=float
    )
    others = cells[np.isnan(days)].tolist()
    order = order or _order(others)
    days[np.isnan(days)] = [parse(cell, order, day_zero) for cell in others]
    return dict(zip(columns, np.split(days[index], len(columns)), strict=True))


def given(text: str, order: str | None) -> float:
    """The date of the option `as_of`."""
    day = read_dates({0: pd.Series([text], dtype="str")}, order)[0][0]
    if np.isnan(day):
        raise InputError(f'"{text}" is not a date. Write it as --as-of 2024-03-31.')
    return float(day)
