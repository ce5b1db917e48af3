"""Spreadsheets (xlsx, xls, ods) and data frames to cells."""

import datetime
import io
import re
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd

from bivcore.errors import InputError, Question, listing
from bivcore.reading.numbers import looks_numeric
from bivcore.reading.table import MOST_UNPACKED, Table, from_rows, require_size

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DAMAGED = "The workbook cannot be opened: it is damaged, protected by a password, or no spreadsheet. Save it as CSV."


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLE))


def _require_modest(content: bytes) -> None:
    """Checks sizes before anything is unpacked into memory: a sheet is held as a full rectangle of cells."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED:
            raise InputError(
                f"The workbook unpacks to more than the limit of {MOST_UNPACKED // 2**20} MB. Save the sheet as CSV."
            )
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                sheet = archive.read(name)
                last = re.match(rb'<row[^>]*? r="(\d+)"', sheet[sheet.rfind(b"<row ") :][:400])
                filled = set(re.findall(rb'<c r="([A-Z]{2,3})\d+"[^>]*[^/>]>', sheet))
                columns = (sum((c - 64) * 26**i for i, c in enumerate(letters[::-1])) for letters in filled)
                require_size(int(last[1]) if last else 1, max(columns, default=1))


def cell_text(value: object) -> str:
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(abs(value.total_seconds()), 60)
        return f"{'-' * (value.days < 0)}{int(minutes // 60)}:{int(minutes % 60):02}:{seconds:09.6f}"
    if isinstance(value, float):
        text = repr(float(value)).removesuffix(".0")
        # A cell that holds a number is never ambiguous, so it must not look like 1.234 for a thousand.
        return text + "0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text) else text
    return "" if value is None or value is pd.NA or value is pd.NaT else str(value)


def read_workbook(content: bytes, sheet: str | None) -> Table:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if content.startswith(_ZIP):
            _require_modest(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = tuple(book.sheet_names)
        if sheet is None:
            heads = {name: book.get_sheet_by_name(name).to_python(nrows=60) for name in names[: 50 * (len(names) > 1)]}
            tables = [
                n for n, rows in heads.items() if sum(looks_numeric(cell_text(c)) for row in rows for c in row) > 3
            ]
            if len(tables) > 1:
                raise Question("The workbook has several sheets with numbers.", "sheet", {n: n for n in tables})
            sheet = (tables or names)[0]
        elif sheet not in names:
            if not (sheet.isdecimal() and 1 <= int(sheet) <= len(names)):
                raise InputError(f'The workbook has no sheet "{sheet}". Choose {listing(names, "or")}.')
            sheet = names[int(sheet) - 1]
        cells = book.get_sheet_by_name(sheet)
        last_row, last_column = cells.end or (0, 0)
        require_size(last_row, last_column + 1)
        rows = [[cell_text(value) for value in row] for row in cells.to_python(skip_empty_area=False)]
    except (CalamineError, zipfile.BadZipFile, zipfile.zlib.error, RuntimeError, EOFError, IndexError):  # type: ignore[attr-defined]
        raise InputError(_DAMAGED) from None
    notes = (f"Read the sheet {sheet}.",) * (len(names) > 1)
    return replace(from_rows(rows, np.arange(len(rows)) + 1), sheets=names, sheet=sheet, notes=notes)


def read_frame(frame: pd.DataFrame) -> Table:
    """A data frame's rows are numbered as they would be in a CSV file with a header."""
    require_size(*frame.shape)
    columns = []
    for _, column in frame.items():
        if column.dtype.kind in "iuf":
            columns.append(pd.Series(column.to_numpy(dtype=float, na_value=np.nan)))
        else:
            columns.append(pd.Series([cell_text(value) for value in column], dtype="str").str.strip())
    return Table(columns, np.arange(len(frame)) + 2, [str(name).strip() for name in frame.columns])
