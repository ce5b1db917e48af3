"""OpenDocument workbooks, read as a stream: libraries unfold their repeated empty rows, at gigabytes a stray cell."""

import datetime
import re
import zipfile
from functools import partial
from xml.etree.ElementTree import Element, iterparse

from bivcore.errors import InputError
from bivcore.reading.sheets.cells import DAY_ZERO, UNCOMPUTED, Book, Merged, Sheet, cell_text, duration_text
from bivcore.reading.table import require_size

_TABLE, _OFFICE, _TEXT = (f"{{urn:oasis:names:tc:opendocument:xmlns:{n}:1.0}}" for n in ("table", "office", "text"))
_NUMBER = r"(\d{1,15}(?:\.\d+)?)"
_DURATION = re.compile(rf"(-?)P(?:{_NUMBER}D)?(?:T(?:{_NUMBER}H)?(?:{_NUMBER}M)?(?:{_NUMBER}S)?)?")


def _text(cell: Element) -> str:
    for space in cell.iter(f"{_TEXT}s"):
        space.text = " "
    kind = cell.get(f"{_OFFICE}value-type")
    shown = "\n".join("".join(line.itertext()) for line in cell.iterfind(f"{_TEXT}p"))
    if re.match(r"#[A-Z/0]+[!?]?$|Err:\d", shown):
        return shown if shown.startswith("#") else f"#{shown}"
    if kind in ("float", "percentage", "currency"):
        return cell_text(float(cell.get(f"{_OFFICE}value", "nan")))
    if kind == "time" and (parts := _DURATION.fullmatch(cell.get(f"{_OFFICE}time-value", ""))):
        seconds = sum(float(n or 0) * size for n, size in zip(parts.groups()[1:], (86400, 3600, 60, 1), strict=True))
        return duration_text(-seconds if parts[1] else seconds)
    if kind in ("date", "boolean"):
        return cell.get(f"{_OFFICE}{kind}-value", shown).removesuffix("T00:00:00")
    if kind is None and cell.get(f"{_TABLE}formula") and cell.find(f"{_TEXT}p") is None:
        return UNCOMPUTED
    return shown or cell.get(f"{_OFFICE}string-value", "")


def _cells(row: Element, lines: range) -> tuple[list[str], list[Merged]]:
    cells: list[str] = []
    merged: list[Merged] = []
    width = 0
    for cell in row:
        start, width = width, width + int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        # A cell under a merged one may keep an old value, which nobody sees.
        if cell.tag != f"{_TABLE}covered-table-cell" and (text := _text(cell)):
            require_size(len(lines), width)
            cells += [""] * (start - len(cells)) + [text] * (width - start)
            down, across = (int(cell.get(f"{_TABLE}number-{way}-spanned", 1)) for way in ("rows", "columns"))
            if down * across > 1:
                merged += [Merged(range(line, line + down), range(start, start + across)) for line in lines]
    return cells, merged


def _given(sheet: Sheet | InputError, most: int | None) -> Sheet:
    if isinstance(sheet, InputError):
        raise sheet
    return sheet


def open_ods(archive: zipfile.ZipFile) -> Book:
    book: Book = {}
    sheet: Sheet | InputError = Sheet({}, set())
    line = held = 0
    merged: list[Merged] = []
    day_zero = DAY_ZERO
    for _, element in iterparse(archive.open("content.xml")):
        if element.tag == f"{_TABLE}table-row" and isinstance(sheet, Sheet):
            lines = range(line + 1, line + 1 + int(element.get(f"{_TABLE}number-rows-repeated", 1)))
            line = lines.stop - 1
            try:
                cells, spans = _cells(element, lines)
                merged += spans
                if cells:
                    held += len(lines)
                    require_size(held, len(cells))
                    sheet.rows.update(dict.fromkeys(lines, cells))
                    sheet.hidden.update(lines if element.get(f"{_TABLE}visibility", "visible") != "visible" else ())
            except InputError as error:  # it matters only if this sheet is the one wanted
                sheet = error
        elif element.tag == f"{_TABLE}table":
            sheet = sheet._replace(merged=merged, day_zero=day_zero) if isinstance(sheet, Sheet) else sheet
            book[element.get(f"{_TABLE}name", "")] = partial(_given, sheet)
            sheet, line, merged = Sheet({}, set()), 0, []
        elif element.tag == f"{_TABLE}null-date":
            day_zero = datetime.date.fromisoformat(element.get(f"{_TABLE}date-value", str(DAY_ZERO))[:10])
        if element.tag in (f"{_TABLE}table-row", f"{_TABLE}table"):
            element.clear()
    return book
