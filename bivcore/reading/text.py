"""Text files to cells: the encoding and the separator."""

import codecs
import csv
import io
import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from bivcore.errors import InputError
from bivcore.reading.dates import looks_like_date
from bivcore.reading.numbers import is_number, looks_numeric
from bivcore.reading.table import MOST_CELLS, Table, filled, from_rows, require_size
from bivcore.words import say

SPACES = " "
_ROWS_COMPARED = 1000
_END = "\x03"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WORD = re.compile(r'"([^"]*)"|([^ \t]+)')


def _code_page(content: bytes) -> str:
    """Western European, unless whole words are outside ASCII: a few accents cannot tell code pages apart."""
    if re.search(rb"[\x80-\xff]{3}", content):
        from charset_normalizer import from_bytes

        words = b" ".join(word[:200] for word in re.split(rb"[\s,;]", content[:200_000]) if not word.isascii())
        pages = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "cp950", "cp1250"]
        if best := from_bytes(words, cp_isolation=pages).best():
            return best.encoding
    return "cp1252"


def decode(content: bytes, encoding: str | None) -> tuple[str, tuple[str, ...]]:
    """The text, with plain line ends, and a note if the encoding had to be guessed."""
    head = content[:4000]
    chosen = encoding or next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if chosen is None and head.count(0) > len(head) / 4:
        chosen = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    notes: tuple[str, ...] = ()
    try:
        text = content.decode(chosen or "utf-8")
    except (UnicodeError, LookupError):
        if chosen is not None:
            raise InputError(
                f"The file cannot be read as {chosen}. Save it as UTF-8, or name its --encoding."
            ) from None
        chosen = _code_page(content)
        text = content.decode(chosen, errors="replace")
        notes = (f"The file is not UTF-8, and was read as {chosen}. If names look wrong, set the encoding.",)
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if re.search("[\0-\x08]", text[:4000]) or "\0" in text:
        raise InputError("This is not a table that can be read. Use CSV, TSV, plain text, xlsx, xls or ods.")
    return text.replace("\r\n", "\n").replace("\r", "\n"), notes


def _words(line: str) -> list[str]:
    return [quoted or bare for quoted, bare in _WORD.findall(line)]


def _separator(lines: list[str]) -> str:
    """The separator that leaves the most rows with an even number of cells and whole numbers in them.

    Commas come after tabs and semicolons, because they may be decimal marks.
    """
    scores = {}
    for candidate in ("\t", ";", "|", ",", SPACES):
        rows = [
            _words(line) if candidate == SPACES else next(csv.reader([line], delimiter=candidate)) for line in lines
        ]
        split = [row for row in rows if len(row) > 1]
        numeric = [
            row for row in split if any(looks_numeric(cell.strip()) or looks_like_date(cell.strip()) for cell in row)
        ]
        scores[candidate] = (len(numeric) + len(split) / 10) / len(rows)
    # "1,5 2,5" splits at commas too; but there, every comma is inside one of several words that is a number.
    spaced = [_words(line) for line in lines if "," in line]
    inside = [len(row) > 1 and all(is_number(word) for word in row if "," in word) for row in spaced]
    if all(inside):
        scores[","] = 0.0
    best = max(scores.values())
    return next(candidate for candidate, score in scores.items() if score >= 0.6 * best)


def _columns(rows: pa.Array) -> list[pd.Series]:
    """From a list of cells for each row; short rows are filled with empty cells."""
    offsets, cells = np.asarray(rows.offsets), pc.utf8_trim_whitespace(rows.values)
    widths = np.diff(offsets)
    require_size(len(rows) - 1, int(widths.max()))
    picks = (pa.array(offsets[:-1] + i, mask=widths <= i) for i in range(widths.max()))
    return [pd.Series(cells.take(pick).fill_null(""), dtype="str") for pick in picks]


def _lines(text: str) -> pa.Array:
    return pc.split_pattern(pa.array([text], pa.large_string()), "\n").values


def _unquoted(rows: pa.Array) -> pa.Array | None:
    """The rows without their quotation marks, if each pair encloses one whole cell."""
    cells = pc.utf8_trim_whitespace(rows.values)
    if not pc.all(pc.match_substring_regex(cells.filter(pc.match_substring(cells, '"')), '^"[^"]*"$')).as_py():
        return None
    return type(rows).from_arrays(rows.offsets, pc.utf8_trim(cells, '"'))


def _numbers_in(cells: list[str]) -> tuple[int, ...]:
    return tuple(i for i, cell in enumerate(cells) if looks_numeric(cell.strip()))


def _holds_rows(row: list[str], separator: str, width: int, usual: set[tuple[int, ...]]) -> bool:
    """Whether the lines that a quoted cell runs over look like rows of the table, as after a stray quotation mark.

    `usual` holds the places of the numbers in the other rows. A list in a remark has its numbers elsewhere.
    """
    lines = [line.split(separator) for line in separator.join(row).split("\n")]
    numbers = len(_numbers_in(row))
    alike = [len(cells) >= width and sum(map(looks_numeric, cells)) >= max(numbers, 1) for cells in lines]
    return sum(alike) > 1 and (not usual or any(_numbers_in(cells) in usual for cells in lines[1:]))


def _quoted(text: str, separator: str, first_line: int) -> Table:
    """The slow way, for quoted cells that hold separators, line breaks or quotation marks."""
    csv.field_size_limit(max(csv.field_size_limit(), len(text) + 10))
    # A mark that is never closed swallows the added last line.
    reader = csv.reader(io.StringIO(f"{text}\n{_END}"), delimiter=separator, skipinitialspace=True)
    rows, starts = [], [first_line]
    for row in reader:
        rows.append(row)
        starts.append(reader.line_num + first_line)
    width = Counter(len(row) for row in rows[:-1] or rows if row).most_common(1)
    spanning = np.flatnonzero(np.diff(starts) > 1).tolist() if width else []
    usual = {_numbers_in(row) for row in rows[:_ROWS_COMPARED] if spanning and "\n" not in "".join(row)} - {()}
    stray = [i for i in spanning if _holds_rows(rows[i], separator, max(width[0][0], len(rows[i]), 2), usual)]
    if stray or rows[-1] != [_END]:
        line = starts[stray[0] if stray else -2]
        raise InputError(f'A quotation mark (") on line {line} is never closed. Remove it, or close it.')
    return Table(_columns(pa.array(rows[:-1], pa.list_(pa.large_string()))), np.array(starts[:-2]), separator=separator)


def _delimited(text: str, separator: str, first_line: int) -> Table:
    if text.count(separator) > MOST_CELLS:
        require_size(text.count("\n") + 1, text.count(separator) // (text.count("\n") + 1) + 1)
    rows = pc.split_pattern(_lines(text), separator)
    if '"' in text and (rows := _unquoted(rows)) is None:
        return _quoted(text, separator, first_line)
    return Table(_columns(rows), np.arange(len(rows)) + first_line, separator=separator)


def _aligned(lines: list[str]) -> list[list[str]] | None:
    """Cells cut at the gaps that run down the whole table, if there are such gaps."""
    body = [line for line in lines if line.strip()]
    while len(body) > 2 and not any(map(looks_numeric, _words(body[1]))):
        body.pop(0)
    width = max(map(len, body))
    if width > 2000 or sum("  " in line for line in body) < len(body) / 2:
        return None
    used = np.zeros(width + 2, dtype=bool)
    for line in body:
        used[1 : len(line) + 1] |= np.frombuffer(line.encode("utf-32-le"), dtype=np.uint32) != ord(" ")
    spans = np.flatnonzero(np.diff(used)).reshape(-1, 2)
    rows = [[line[start:end].strip() for start, end in spans] for line in lines]
    merged = any(" " in cell and all(map(looks_numeric, cell.split())) for row in rows for cell in row)
    return rows if len(spans) > 1 and not merged else None


def _double_spaced(lines: list[str]) -> list[list[str]] | None:
    """Cells parted by two or more spaces, if that gives the header and every row of numbers the same width."""
    rows = [re.split(" {2,}", line.strip()) for line in lines]
    numeric = [any(map(looks_numeric, line.split())) for line in lines]
    usual = Counter(len(row) for row, counts in zip(rows, numeric, strict=True) if counts).most_common(1)
    header = next((i for i, row in enumerate(rows[:50]) if usual and len(row) == usual[0][0] > 1), None)
    return rows if header is not None and all(len(r) == usual[0][0] or r == [""] for r in rows[header:]) else None


def _spaced(text: str, first_line: int) -> Table:
    if '"' in text:
        rows = pa.array([_words(line) for line in text.split("\n")], pa.list_(pa.large_string()))
    else:
        rows = pc.utf8_split_whitespace(pc.utf8_trim_whitespace(_lines(text)))
    table = Table(_columns(rows), np.arange(len(rows)) + first_line, separator=SPACES)
    widths = np.sum([filled(column) for column in table.columns], axis=0)
    if np.ptp(widths[widths > 0]) == 0:
        return table
    if len(rows) < 100_000:
        lines = text.expandtabs().split("\n")
        if cells := _double_spaced(lines) or _aligned(lines):
            return from_rows(cells, table.lines, SPACES)
    # With spaces alone between cells, a short row does not show which cell is missing.
    usual = int(np.bincount(widths[widths > 0]).argmax())
    short = table.lines[(widths > 0) & (widths < usual)].tolist()
    return replace(table, misshapen=dict.fromkeys(short, f"has fewer than the usual {usual} cells"))


def read_text(content: bytes, encoding: str | None) -> Table:
    text, notes = decode(content, encoding)
    require_size(text.count("\n") - 1, 1)
    declared = re.match(r'"?sep=([\t,;| ])"?[^\w\n]*\n', text, re.IGNORECASE)
    first_line = 2 if declared else 1
    text = text[declared.end() :] if declared else text
    lines = [line[:20_000] for line in text[:400_000].split("\n") if re.search(r"\w", line)][:200]
    if not lines:
        raise InputError(
            say("The file is empty. It needs a row for each [unit], such as 12.5,30.1 under the header x,y.")
        )
    separator = declared[1] if declared else _separator(lines)
    table = _spaced(text, first_line) if separator == SPACES else _delimited(text, separator, first_line)
    return replace(table, notes=notes)
