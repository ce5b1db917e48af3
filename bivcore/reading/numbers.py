"""Cells to numbers: decimal marks, thousands separators, durations and censoring marks."""

import re
import unicodedata
from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from bivcore.data.options import ReadOptions
from bivcore.errors import Notice, Question
from bivcore.numerics import Array
from bivcore.reading.table import Table, is_text

# A spreadsheet's "no value" is a gap in a time, but says nothing of whether a unit survived.
NO_VALUE = ("#n/a", "#na", "#null!", "#nv")
MISSING: tuple[str, ...] = (
    "",
    "na",
    "n/a",
    "n.a.",
    "n.a",
    "<na>",
    "nan",
    "nat",
    "null",
    "none",
    "nil",
    "missing",
    "\\n",
)
MISSING += (".", "-", "--", "–", "—", "?", "*", *NO_VALUE)
_ENDLESS = ("inf", "+inf", "infinity", "∞")
_FAR_ABOVE = 30  # times: the two sorts of cell then lie too far apart to be one sample
_GAP = "[ '’_\u00a0\u202f\u2009]"
_EXPONENT = "(?:e[+-]?[0-9]+)?"
_DURATION = r"[0-9]+:[0-5][0-9](?::[0-5][0-9])?(?:[.,][0-9]+)?"
_NUMERIC = re.compile(
    rf"[<>≥]?=?\s*[-+−]?(?:[.,]?[0-9][0-9.,:]*(?:{_GAP}[0-9]{{3}}[0-9.,]*)*{_EXPONENT})\s*[+⁺]?", re.I
)


def looks_numeric(cell: str) -> bool:
    return len(cell) < 400 and _NUMERIC.fullmatch(unicodedata.normalize("NFKC", cell)) is not None


def _grammar(mark: str, thousands: str) -> str:
    whole = f"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:(?:[{thousands}]|{_GAP})[0-9]{{3}})+)"
    return f"[-+]?(?:{whole}(?:[{mark}][0-9]*)?|[{mark}][0-9]+){_EXPONENT}"


def is_number(cell: str) -> bool:
    """Under one decimal mark or the other; stricter than `looks_numeric`."""
    return any(
        re.fullmatch(f"[<>]?{_grammar(mark, other)}[+]?", cell, re.I) for mark, other in ((".", ","), (",", "."))
    )


class Numbers(NamedTuple):
    values: Array  # NaN where missing or unreadable
    missing: Array
    running: Array  # written as 34.3+ or >34.3
    before: Array  # written as <34.3


class _Cells:
    """A column's text without its censoring marks, and the cells that make sense under each decimal mark."""

    def __init__(self, column: pd.Series) -> None:
        text, nowhere = column.str.lower(), np.zeros(len(column), dtype=bool)
        self.missing = text.isin(MISSING).to_numpy()
        self.endless = self.running = self.before = nowhere
        self.colons = np.zeros(len(text), dtype=int)
        # Most columns hold nothing but plain numbers, and can skip every other pattern.
        self.plain = not text[~self.missing].str.contains("[^0-9.e-]").any()
        if not self.plain:
            if text.str.contains("[！-～]").any():  # full-width digits and signs
                text = text.str.translate({code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)})
            self.endless = text.isin(_ENDLESS).to_numpy()
            self.running = text.str.contains("^[>≥]|[+⁺]$").to_numpy()
            self.before = text.str.startswith("<").to_numpy() & ~self.missing
            if text.str.contains("[+⁺>≥<−']").any():
                text = text.str.replace(r"^'|^[<>≥]=?\s*|\s*[+⁺]$", "", regex=True).str.replace("−", "-")
            if text.str.contains(":", regex=False).any():
                self.colons = np.where(text.str.fullmatch(_DURATION), text.str.count(":"), 0)
        self.text = text
        self.fits = {
            "point": text.str.fullmatch(_grammar(".", ",")).to_numpy(),
            "comma": text.str.fullmatch(_grammar(",", ".")).to_numpy(),
        }
        either = self.fits["point"] & self.fits["comma"]
        self.votes = {mark: int(np.sum(fits & ~either)) for mark, fits in self.fits.items()}
        self.two_ways = either & text.str.contains("[.,]").to_numpy()
        self.has_whole = bool(np.any(either & ~self.two_ways))

    def values(self, mark: str, minutes_first: bool) -> Array:
        text = self.text.where(self.fits[mark], "nan")
        if not (self.plain and mark == "point"):
            noise = f"[{',' if mark == 'point' else '.'}]|{_GAP}"
            if text.str.contains(noise).any():
                text = text.str.replace(noise, "", regex=True)
            text = text.str.replace(",", ".").str.lstrip("+")
        # Arrow's conversion is correctly rounded, so that equal times stay equal in every form.
        values = np.asarray(pa.array(text).cast(pa.float64())).copy()
        for colons in (1, 2):
            if (rows := self.colons == colons).any():
                parts = self.text[rows].str.replace(",", ".").str.split(":", expand=True).to_numpy(dtype=float)
                seconds = parts @ 60.0 ** np.arange(colons, -1, -1)
                values[rows] = seconds / 3600 if colons == 2 or minutes_first else seconds / 60
        values[self.endless] = np.inf
        return values


def _decimal_mark(table: Table, column: int, cells: Mapping[int, _Cells], counts: bool) -> str:
    own = cells[column]
    votes = {mark: sum(other.votes[mark] for other in cells.values()) for mark in own.votes}
    if any(own.votes.values()):
        return max(votes, key=lambda mark: (own.votes[mark], votes[mark]))
    if not own.two_ways.any():
        return "point"
    if bool(votes["point"]) != bool(votes["comma"]):
        return "point" if votes["point"] else "comma"
    commas = own.two_ways & own.text.str.contains(",", regex=False).to_numpy()
    # A point is a decimal point, unless the file has a continental look.
    continental = table.separator == ";" or (
        table.separator in ("\t", " ", "|") and any(c.has_whole and c.two_ways.any() for c in cells.values())
    )
    if not commas.any() and not continental:
        return "point"
    if counts and (own.has_whole or not own.text[own.two_ways].str.endswith("000").all()):  # a count has no fraction
        return "point" if commas.any() else "comma"
    row = int(np.argmax(commas if commas.any() else own.two_ways))
    cell = own.text.iloc[row]
    small, large = cell.replace(",", "."), re.sub("[.,]", "", cell)
    as_point, as_comma = (large, small) if commas.any() else (small, large)
    raise Question(
        f'On line {table.lines[row]}, "{cell}" in {table.title(column)} could be {as_point} (if the decimal mark is a '
        f"point) or {as_comma} (if it is a comma).",
        "decimal",
        {"point": f"It is {as_point}", "comma": f"It is {as_comma}"},
    )


def _doubt_of_thousands(title: str, cells: _Cells, values: Array) -> list[Notice]:
    """Whole numbers in the hundreds, beside small ones that all have three decimals, as in 850 and 1.039."""
    whole = values[~cells.two_ways & np.isfinite(values)]
    if any(cells.votes.values()) or not (cells.two_ways.any() and whole.size):
        return []
    if whole.max() >= 1000 or np.median(whole) < _FAR_ABOVE * np.median(values[cells.two_ways]):
        return []
    cell = cells.text[cells.two_ways].iloc[0]
    message = f'In {title}, "{cell}" was read with a decimal point, though the whole numbers there are far larger. '
    return [
        Notice(
            "grave-doubt", message + "If the point parts thousands, make the decimal mark a comma (--decimal comma)."
        )
    ]


def read_numbers(
    table: Table, columns: list[int], options: ReadOptions, counts: Collection[int] = ()
) -> tuple[dict[int, Numbers], list[str], list[Notice]]:
    """Several columns at once, since one column can show what another's commas mean; with notes and cautions."""
    cells = {i: _Cells(table.columns[i]) for i in columns if is_text(table.columns[i])}
    forms = {colons for column in cells.values() for colons in (1, 2) if np.any(column.colons == colons)}
    if forms == {1, 2} and options.durations is None:
        choices = {"h:m": "Hours and minutes", "m:s": "Minutes and seconds"}
        raise Question(
            "Some durations have three parts; one like 12:30 could be in hours or minutes.", "durations", choices
        )
    notes = []
    if forms:
        meaning = "hours" if 2 in forms else "the unit of their first part, so that 12:30 is 12.5"
        notes.append(f"Durations were read in {meaning}.")
    found, cautions = {}, []
    for i in columns:
        if i in cells:
            mark = options.decimal or _decimal_mark(table, i, cells, i in counts)
            values = cells[i].values(mark, minutes_first=2 in forms and options.durations == "m:s")
            found[i] = Numbers(values, cells[i].missing, cells[i].running, cells[i].before)
            if options.decimal is None:
                cautions += _doubt_of_thousands(table.title(i), cells[i], values)
        else:
            values = table.columns[i].to_numpy()
            found[i] = Numbers(values, np.isnan(values), *np.zeros((2, values.size), dtype=bool))
    return found, notes, cautions
