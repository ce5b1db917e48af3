"""Finds where the table starts, and opens a file as a table with headers."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from bivcore.data.options import ReadOptions
from bivcore.errors import InputError, plural
from bivcore.reading import periods
from bivcore.reading.dates import looks_like_date
from bivcore.reading.numbers import MISSING, looks_numeric
from bivcore.reading.roles import familiar
from bivcore.reading.sheets.workbook import is_workbook, read_workbook
from bivcore.reading.table import SUMMARY, Table, as_text, filled, from_frame, is_text, require_bytes
from bivcore.reading.text import read_text
from bivcore.reading.vocabulary import UNITS, hints, says_only
from bivcore.words import say

_LONGEST = 400  # characters of a header
_CHART_HEAD = 20  # rows that are searched for the periods of a chart
_TOTAL = re.compile(r"(grand )?(total|sum|mean|average|median)s?:?", re.IGNORECASE)


def _find_header(table: Table) -> tuple[int | None, int]:
    """The header's row, if there is one, and the first row of data."""
    head = np.array([column.iloc[:300].str.slice(0, _LONGEST).tolist() for column in table.columns], dtype=object).T
    numeric = np.vectorize(looks_numeric)(head)
    numeric |= np.vectorize(looks_like_date)(head)
    words = ~numeric & ~np.vectorize(lambda cell: cell.lower() in MISSING)(head)
    bulk = slice(len(head) // 3 if len(head) > 2 else len(head) - 1, None)
    counted = numeric[bulk].sum(axis=0)
    numbers = (counted > 0) & (counted >= words[bulk].sum(axis=0))
    if not numbers.any():
        return 0, 1
    usual = numbers & (counted >= counted.max() / 2)
    whole = np.flatnonzero(numeric[:, usual].all(axis=1) & ~words[:, numbers].any(axis=1))
    least = min(2, int((numeric | words)[bulk].any(axis=0).sum()))
    named = [i for i in range(min(len(head), 60)) if words[i].sum() >= least and not numeric[i, numbers].any()]
    # A line of metadata can look like data, so a header of familiar names is believed wherever it stands.
    early = [i for i in named if not whole.size or i < whole[0] or (i < 12 and sum(map(familiar, head[i])) > 1)]
    early = [
        i for i in early if words[i, usual].sum() >= max(usual.sum() - 1, 1) or sum(map(familiar, set(head[i]))) > 1
    ]
    if not early:
        return None, int(np.argmax(numeric.any(axis=1) | (words.sum(axis=1) > 1)))

    def merit(i: int) -> tuple[int, int, bool]:
        # Between equals the first wins: a wrong guess then shows as a bad row, where the last would lose data.
        adjoins = i + 1 < len(head) and table.lines[i + 1] == table.lines[i] + 1
        return sum(map(familiar, set(head[i]))), len(set(head[i][words[i]])), adjoins

    row = max(early, key=merit)
    return row, row + 1


def _chart_header(table: Table) -> tuple[int, list[str]] | None:
    """The row of a chart's periods, which may be dates or numbers; and its headers, some from the row above."""
    above = [""] * len(table.columns)
    for row in range(min(table.lines.size - 1, _CHART_HEAD)):
        cells = [column.iloc[row][:_LONGEST] for column in table.columns]
        numeric = np.array([looks_numeric(cell) or looks_like_date(cell) for cell in cells])
        headers = [cell or over for cell, over in zip(cells, above, strict=True)]
        found = periods.across(cells) if any(hints(header, "shipped") for header in headers) else None
        if found and not np.any(numeric & np.isnan(found[1])):
            return row, headers
        if numeric.sum() > 1:
            break
        above = cells
    return None


def _row_names_shift(headers: list[str], body: Table) -> list[str]:
    """R writes row names with no header above them, which leaves the header one cell short."""
    width = max(i for i, header in enumerate(headers) if header) + 1
    if body.separator is None or not headers[0] or width >= len(headers) or not filled(body.columns[width]).all():
        return headers
    first = body.columns[0]
    counting = first.iloc[:1000].tolist() == [str(i + 1) for i in range(min(len(first), 1000))]
    labels = first.is_unique and not any(map(looks_numeric, first.iloc[:1000]))
    return ["", *headers[:-1]] if counting or labels else headers


def _misshapen(body: Table, headers: list[str]) -> dict[int, str]:
    found = dict(body.misshapen)
    if any(headers) and body.separator is not None:
        width = max(i for i, header in enumerate(headers) if header) + 1
    else:
        shares = [filled(column).mean() for column in body.columns]
        width = (
            len(shares) if body.separator is None else max(i for i, s in enumerate(shares) if s >= max(shares) / 2) + 1
        )
    for column in body.columns[width:]:
        problem = "has more cells than the table has columns (an unquoted comma in a number, perhaps)"
        found |= dict.fromkeys(body.lines[filled(column)].tolist(), problem)
    if found and body.separator == "\t":
        gaps = np.any([~filled(column) for column in body.columns[:width]], axis=0)
        doubled = found.keys() & set(body.lines[gaps].tolist())
        found |= dict.fromkeys(doubled, "has two tabs in a row, which push its last cells out of their columns")
    for row in range(max(body.lines.size - 5, 0), body.lines.size):
        if any(_TOTAL.fullmatch(column.iloc[row]) for column in body.columns):
            found[int(body.lines[row])] = SUMMARY
    return found


def _holds_units(cells: list[str]) -> bool:
    named = [cell for cell in cells if cell.strip("-")]
    unit = re.compile(rf"[(\[]\D+[)\]]|{UNITS}|[hsd]|ms|°?[CFK]|k?V", re.IGNORECASE)
    return bool(named) and all(unit.fullmatch(cell) for cell in named)


def _with_unit(header: str, cell: str) -> str:
    unit = cell.strip("()[] ")
    return f"{header} ({unit})" if header and unit.strip("-") else header


def _with_header(table: Table, header_line: int | None) -> Table:
    row: int | None
    chart = _chart_header(table) if header_line is None else None
    if chart:
        row, start = chart[0], chart[0] + 1
    elif header_line is None:
        row, start = _find_header(table)
    elif header_line == 0:
        row, start = None, 0
    elif header_line in table.lines:
        row = int(np.searchsorted(table.lines, header_line))
        start = row + 1
    else:
        raise InputError(f"Line {header_line} is empty, so it cannot be the header. Give another line, or 0 for none.")
    body = table.rows(np.arange(table.lines.size) >= start)
    ruled = body.lines.size and all(re.fullmatch(r"[-=:+–]*", column.iloc[0]) for column in body.columns)
    body = body.rows(np.arange(body.lines.size) >= bool(ruled))  # a rule under the header
    if not body.lines.size:
        raise InputError(say("The file has a header but no rows of data. Add a row for each [unit]."))
    headers, notes = [""] * len(table.columns), table.notes
    if row is not None:
        written = chart[1] if chart else [column.iloc[row][:_LONGEST] for column in table.columns]
        headers = _row_names_shift([" ".join(cell.removeprefix("# ").split()) for cell in written], body)
        if body.lines.size > 1 and _holds_units(cells := [column.iloc[0] for column in body.columns]):
            headers = list(map(_with_unit, headers, cells))
            notes += (f"Read line {body.lines[0]} as the columns' units.",)
            body = body.rows(np.arange(body.lines.size) > 0)
    if above := (start if row is None else row):
        notes += (f"Passed over {plural(above, 'line')} above the table, which starts on line {table.lines[above]}.",)
    return replace(body, headers=headers, misshapen=_misshapen(body, headers), notes=notes)


def _corrected(table: Table, options: ReadOptions) -> Table:
    columns, misshapen = list(table.columns), dict(table.misshapen)
    for place, value in options.corrections.items():
        line, column = map(int, place.split(":"))
        if line not in table.lines or not 1 <= column <= len(columns):
            raise InputError(f"There is no cell at line {line}, column {column} to correct. Check the correction.")
        columns[column - 1] = as_text(columns[column - 1]).mask(table.lines == line, value.strip())
        misshapen.pop(line, None)
    return replace(table, columns=columns, misshapen=misshapen)


def _without_codes(table: Table, codes: Sequence[str | float]) -> Table:
    """Blanks the cells that hold a code for a missing value. A unit's identifier is never one."""
    columns, notes = list(table.columns), list(table.notes)
    for code in map(str, codes):
        spelling = re.escape(code.strip().removesuffix(".0").lower()) + (r"([.,]0+)?" if looks_numeric(code) else "")
        for i in table.occupied():
            cells = as_text(columns[i])
            found = cells.str.lower().str.fullmatch(spelling) & (cells != "")
            if found.any() and not says_only(table.headers[i], "unit"):
                columns[i] = cells.mask(found, "") if is_text(columns[i]) else columns[i].mask(found)
                notes.append(f"Read {code} as missing in {plural(found.sum(), 'cell')} of {table.title(i)}.")
    return replace(table, columns=columns, notes=tuple(notes))


def open_table(source: bytes | pd.DataFrame, options: ReadOptions) -> Table:
    if isinstance(source, pd.DataFrame):
        table = from_frame(source)
    else:
        require_bytes(len(source))
        table = read_workbook(source, options.sheet) if is_workbook(source) else read_text(source, options.encoding)
    table = _corrected(table, options)
    if table.columns:
        table = table.rows(np.any([filled(column) for column in table.columns], axis=0))
    if not table.columns or not table.lines.size:
        raise InputError(say("The table is empty. It needs a row for each [unit], with [its lifetime|an event time]."))
    if options.corrections:
        note = f"Corrected {plural(len(options.corrections), 'cell')} (line:column {', '.join(options.corrections)})."
        table = replace(table, notes=(*table.notes, note))
    return _without_codes(table if table.headers else _with_header(table, options.header_line), options.missing)
