"""Merged ranges: a workbook holds the value in the first cell alone, where the user sees it in all."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from bivcore.reading.dates import looks_like_date
from bivcore.reading.numbers import looks_numeric
from bivcore.reading.sheets.cells import Merged
from bivcore.reading.table import require_size

Rows: TypeAlias = dict[int, list[str]]


class Unmerged(NamedTuple):
    rows: Rows
    lines: list[int]  # on which a cell was filled
    columns: set[int]  # in which a number was copied downwards


def _is_value(cell: str) -> bool:
    return looks_numeric(cell) or looks_like_date(cell)


def _first_cell(rows: Rows, span: Merged) -> str:
    cells = rows.get(span.lines.start, [])
    return cells[span.columns.start] if span.columns.start < len(cells) else ""


def _covered_lines(rows: Rows, spans: Sequence[Merged], start: int) -> set[int]:
    """The rows of data that have no cell of their own. Where every row is merged downwards, the rows are only tall."""
    lines: set[int] = set()
    for span in spans:
        if _is_value(_first_cell(rows, span)):
            require_size(len(lines) + len(span.lines), 1)
            lines.update(line for line in span.lines if line not in rows)
    data = [line for line, cells in rows.items() if line >= start and any(map(_is_value, cells))]
    heights = {len(span.lines) for span in spans if span.lines.start >= start}
    return set() if len(heights) == 1 and all(line + 1 in lines for line in data) else lines


def unmerged(rows: Rows, merged: Sequence[Merged]) -> Unmerged:
    """`rows` are those that hold something. A title is not spread sideways, where it would pass for a header."""
    spans = [span for span in merged if _first_cell(rows, span)]
    if not spans:
        return Unmerged(rows, [], set())
    start = min((line for line, cells in rows.items() if any(map(_is_value, cells))), default=0)
    width, last = max(map(len, rows.values())), max(rows)
    covered = _covered_lines(rows, spans, start)
    require_size(len(rows) + len(covered), width)
    whole = {line: (rows.get(line, []) + [""] * width)[:width] for line in sorted(rows.keys() | covered)}
    lines, columns, stop = set[int](), set[int](), max([last, *covered]) + 1
    for span in spans:
        value = _first_cell(rows, span)
        alone = sum(map(bool, rows[span.lines.start])) == 1 and not _is_value(value)
        end = span.columns.start + 1 if alone or span.lines.start < start else min(span.columns.stop, width + 1)
        for line in filter(whole.__contains__, range(span.lines.start, min(span.lines.stop, stop))):
            cells = [value] * (end - span.columns.start)
            if whole[line][span.columns.start : end] != cells:
                whole[line][span.columns.start : end] = cells
                lines.add(line)
        columns.update(span.columns[:1] if len(span.lines) > 1 and _is_value(value) else ())
    return Unmerged(whole, sorted(line for line in lines if line >= start), columns)
