"""Opens a workbook, and picks the sheet that holds the table."""

import io
import zipfile
from dataclasses import replace

import numpy as np

from bivcore.errors import InputError, Notice, Question, line_list, listing
from bivcore.reading.dates import looks_like_date
from bivcore.reading.numbers import looks_numeric
from bivcore.reading.sheets.cells import Book, Sheet
from bivcore.reading.sheets.merged import unmerged
from bivcore.reading.sheets.ods import open_ods
from bivcore.reading.sheets.xlsx import open_xlsb, open_xlsx
from bivcore.reading.table import MOST_UNPACKED, Table, TooLarge, from_rows
from bivcore.words import say

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DAMAGED = "The workbook cannot be opened: it is damaged, protected by a password, or no spreadsheet. Save it as CSV."


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLE))


def _open(content: bytes) -> Book:
    if content.startswith(_OLE):
        from bivcore.reading.sheets.xls import open_xls

        return open_xls(content)
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED:
        raise InputError(
            f"The workbook unpacks to more than the limit of {MOST_UNPACKED // 2**20} MB. Save the sheet as CSV."
        )
    if "content.xml" in archive.namelist():
        return open_ods(archive)
    return open_xlsb(content) if "xl/workbook.bin" in archive.namelist() else open_xlsx(archive)


def _could_hold_the_table(book: Book, name: str) -> bool:
    try:
        rows = list(book[name](60).rows.values())[:60]
    except InputError as error:  # a sheet that is only too long, or has a stray cell, may well be the one meant
        return not (isinstance(error, TooLarge) and error.what == "columns")
    return sum(looks_numeric(cell) or looks_like_date(cell) for row in rows for cell in row if cell) > 3


def _chosen(book: Book, sheet: str | None) -> str:
    names = list(book)
    if sheet is None:
        tables = [name for name in names[:50] if len(names) == 1 or _could_hold_the_table(book, name)]
        if len(tables) > 1:
            raise Question("The workbook has several sheets with numbers.", "sheet", {name: name for name in tables})
        return (tables or names)[0]
    if sheet in names:
        return sheet
    if not (sheet.isdecimal() and 1 <= int(sheet) <= len(names)):
        raise InputError(f'The workbook has no sheet "{sheet}". Choose {listing(names, "or")}.')
    return names[int(sheet) - 1]


def _hidden_rows(lines: list[int]) -> Notice:
    return Notice(
        "hidden-rows",
        f"The sheet has hidden or filtered rows ({line_list(lines)}), which are read like the others. "
        "If they should not count, delete them, or copy the visible rows to a new sheet.",
    )


def _covered_rows(lines: list[int]) -> Notice:
    message = say(
        "Merged cells cover the whole of {lines}, and each such line is read as a row of its own. If a merged block "
        "stands for one [unit], unmerge it.",
        lines=line_list(lines),
    )
    return Notice("reading-doubt", message)


def _table(sheet: Sheet) -> Table:
    own = {line: cells for line, cells in sheet.rows.items() if any(cells)}
    rows, filled, columns = unmerged(own, sheet.merged)
    hidden, covered = sorted(sheet.hidden & rows.keys()), sorted(rows.keys() - own.keys())
    return replace(
        from_rows(list(rows.values()), np.array(list(rows), dtype=int)),
        notes=(f"Read merged cells as holding the value that they show, on {line_list(filled)}.",) if filled else (),
        cautions=tuple(notice(lines) for notice, lines in ((_hidden_rows, hidden), (_covered_rows, covered)) if lines),
        merged=frozenset(columns),
        day_zero=sheet.day_zero,
    )


def read_workbook(content: bytes, sheet: str | None) -> Table:
    try:
        book = _open(content)
        sheet = _chosen(book, sheet)
        found = book[sheet](None)
    except InputError:
        raise
    except BaseException as error:  # three parsers have many ways to fail, and Calamine's panic is no Exception
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise InputError(_DAMAGED) from None
    table = _table(found)
    notes = (f"Read the sheet {sheet}.",) if len(book) > 1 else ()
    return replace(table, sheets=tuple(book), sheet=sheet, notes=notes + table.notes)
