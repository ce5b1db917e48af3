"""Excel's xlsx workbooks.

Calamine reads them fast, but gives errors and uncomputed formulas as blanks, knows nothing of hidden rows, and holds
a sheet as a full rectangle. So each sheet's XML is looked over, and mended, before Calamine sees it.
"""

import io
import re
import zipfile
from functools import partial
from xml.etree import ElementTree

from bivcore.errors import InputError
from bivcore.reading.sheets.cells import DAY_ZERO, DAY_ZERO_1904, UNCOMPUTED, Book, Merged, Sheet, cell_text
from bivcore.reading.table import require_size

_MOST_SPARSE = 500_000  # cells in a rectangle that is nearly empty
_FILLED = re.compile(rb'<(?:\w+:)?c\b[^<>]*? r="([A-Z]{1,3})(\d{1,9})"[^<>]*(?<!/)>(?!</)')
_HIDDEN = re.compile(rb'<(?:\w+:)?row\b(?=[^<>]*\bhidden="(?:1|true)")[^<>]*? r="(\d{1,9})"')
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell\b[^<>]*? ref="([A-Z]{1,3})(\d{1,9}):([A-Z]{1,3})(\d{1,9})"')
_FROM_1904 = re.compile(rb'\bdate1904="(?:1|true)"')
_UNCOMPUTED = re.compile(
    rb'<((?:\w+:)?)c\b[^<>]*? (r="\w+")[^<>]*(?<!t="str")>'
    rb"<\1f\b[^<>]*(?:/>|>[^<]*</\1f>)(?:<\1v ?/>|<\1v></\1v>)?</\1c>"
)
# Formatted as a date or a duration, a number this large has no such value.
_EXTREME = re.compile(rb' s="\d+"([^<>]*>(?:<f\b[^<>]*(?:/>|>[^<]*</f>))?<(?:\w+:)?v>-?(?:\d{7}|[\d.]{1,30}[eE]\+?\d))')


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**i for i, letter in enumerate(letters[::-1]))


def _require_compact(xml: bytes) -> None:
    cells = _FILLED.findall(xml)
    if not cells:
        return
    lowest = max(cells, key=lambda cell: int(cell[1]))
    widest = max(cells, key=lambda cell: (len(cell[0]), cell[0]))
    rows, columns = int(lowest[1]), _column_number(widest[0])
    if rows * columns > max(_MOST_SPARSE, 30 * len(cells)):
        far = b"".join(lowest if rows > 2 * len(cells) else widest).decode()
        raise InputError(
            f"The cell {far} lies far from the others, and makes a table of {rows:,} rows and {columns:,} columns that "
            "is nearly empty. Delete that cell, or copy the table to a new sheet."
        )
    require_size(rows, columns)


def _mended(xml: bytes) -> bytes:
    xml = _EXTREME.sub(rb"\1", re.sub(rb' t="e"(?=[^<>]*>)', b' t="str"', xml))
    if re.search(rb"<(?:\w+:)?f\b", xml):
        xml = _UNCOMPUTED.sub(rb'<\1c \2 t="str"><\1v>' + UNCOMPUTED.encode() + rb"</\1v></\1c>", xml)
    return xml


def _merged(xml: bytes) -> list[Merged]:
    found = _MERGED.findall(xml) if b"mergeCell" in xml else []
    return [
        Merged(range(int(top), int(bottom) + 1), range(_column_number(left) - 1, _column_number(right)))
        for left, top, right, bottom in found
    ]


def _paths(archive: zipfile.ZipFile) -> dict[str, str]:
    """Each worksheet's place in the archive."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links if link.get("Type", "").endswith("/worksheet")}
    paths = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        if target := targets.get(next((value for name, value in sheet.items() if name.endswith("}id")), None)):
            paths[sheet.get("name", "")] = "xl/" + target.removeprefix("/").removeprefix("xl/")
    return paths


def _rows(content: bytes, name: str, most: int | None) -> dict[int, list[str]]:
    from python_calamine import CalamineWorkbook

    cells = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_name(name)
    last_row, last_column = cells.end or (0, 0)
    require_size(last_row, last_column + 1)
    rows = cells.to_python(skip_empty_area=False, nrows=most)
    return {line: [cell_text(value) for value in row] for line, row in enumerate(rows, 1)}


def _sheet(archive: zipfile.ZipFile, name: str, path: str, most: int | None) -> Sheet:
    xml = archive.read(path)
    _require_compact(xml)
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as alone:
        alone.writestr(path, _mended(xml))
        for member in set(archive.namelist()):
            if member != path and member.endswith((".xml", ".rels")) and not member.startswith("xl/worksheets/"):
                alone.writestr(member, archive.read(member))
    hidden = {int(line) for line in _HIDDEN.findall(xml)} if b"hidden=" in xml else set()
    day_zero = DAY_ZERO_1904 if _FROM_1904.search(archive.read("xl/workbook.xml")) else DAY_ZERO
    return Sheet(_rows(buffer.getvalue(), name, most), hidden, _merged(xml), day_zero)


def open_xlsx(archive: zipfile.ZipFile) -> Book:
    return {name: partial(_sheet, archive, name, path) for name, path in _paths(archive).items()}


def open_xlsb(content: bytes) -> Book:
    """The binary form cannot be looked over, and is taken as Calamine gives it."""
    from python_calamine import CalamineWorkbook

    def sheet(name: str, most: int | None) -> Sheet:
        return Sheet(_rows(content, name, most), set())

    return {name: partial(sheet, name) for name in CalamineWorkbook.from_filelike(io.BytesIO(content)).sheet_names}
