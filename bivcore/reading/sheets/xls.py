"""Excel's older xls workbooks."""

import io
import re
from functools import partial
from typing import Any

import xlrd

from bivcore.reading.sheets.cells import DAY_ZERO, DAY_ZERO_1904, Book, Merged, Sheet, cell_text, duration_text
from bivcore.reading.table import require_size

_LAST_DATE = 2_958_465


def _text(book: Any, cell: Any) -> str:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, "#VALUE!")
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return str(bool(cell.value))
    if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < _LAST_DATE - 1500:
        form = book.format_map[book.xf_list[cell.xf_index].format_key].format_str
        if cell.value < 1 or re.search(r"\[(h+|m+|s+)\]", form, re.IGNORECASE):
            return duration_text(round(cell.value * 86400, 3))
        return cell_text(xlrd.xldate_as_datetime(cell.value, book.datemode))
    return cell_text(cell.value)


def _sheet(book: Any, name: str, most: int | None) -> Sheet:
    sheet = book.sheet_by_name(name)
    rows: dict[int, list[str]] = {}
    for i in range(min(sheet.nrows, most or sheet.nrows)):
        cells = [_text(book, cell) for cell in sheet.row(i)]
        while cells and not cells[-1]:  # formatted, but empty
            cells.pop()
        if cells:
            require_size(len(rows), len(cells))
            rows[i + 1] = cells
    hidden = {i + 1 for i, row in sheet.rowinfo_map.items() if row.hidden}
    merged = [Merged(range(top + 1, bottom + 1), range(left, right)) for top, bottom, left, right in sheet.merged_cells]
    return Sheet(rows, hidden, merged, DAY_ZERO_1904 if book.datemode else DAY_ZERO)


def open_xls(content: bytes) -> Book:
    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, on_demand=True, logfile=io.StringIO()
    )
    return {name: partial(_sheet, book, name) for name in book.sheet_names()}
