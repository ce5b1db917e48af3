"""Text files to cells: the encoding and the separator."""

import codecs
import csv
import io
import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from bivcore.data.numbers import looks_numeric
from bivcore.data.table import Table, from_rows, require_size
from bivcore.errors import InputError

SPACES = " "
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

        words = b" ".join(re.findall(rb"[^\s,;]*[\x80-\xff][^\s,;]*", content[:200_000]))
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
        numeric = [row for row in split if any(looks_numeric(cell.strip()) for cell in row)]
        scores[candidate] = (len(numeric) + len(split) / 10) / len(rows)
        # "1,5 2,5" splits at commas too, but leaves two numbers in one cell.
        if candidate == ",":
            scores[candidate] -= np.mean([bool(re.search(r"\d,\d+\+? +>?\d+(,\d|\s|$)", line)) for line in lines])
    best = max(scores.values())
    return next(candidate for candidate, score in scores.items() if score >= 0.6 * best)


def _delimited(text: str, separator: str, first_line: int) -> Table:
    raw = np.frombuffer(text.encode(), dtype=np.uint8)
    breaks = np.flatnonzero(raw == ord("\n"))
    marks = np.flatnonzero(raw == ord(separator))
    quoted = '"' in text
    if quoted:  # read strictly, so that a stray quotation mark cannot swallow the rows after it
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        ends, width = [], 1
        try:
            for row in reader:
                ends.append(reader.line_num)
                width = max(width, len(row))
        except csv.Error:
            ends.append(reader.line_num + 100)
        starts = np.array([0, *ends[:-1]])
        if (long := np.flatnonzero(ends - starts > 4)).size:
            raise _unclosed(starts[long[0]] + first_line)
    else:
        width = 1 + int(np.diff(np.searchsorted(marks, np.r_[-1, breaks, raw.size])).max())
        starts = np.arange(breaks.size + 1)
    require_size(starts.size - 1, width)
    try:
        frame = pd.read_csv(
            io.StringIO(text),
            sep=separator,
            header=None,
            names=range(width),
            dtype="str",
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
            index_col=False,
        )
    except pd.errors.ParserError:
        raise _unclosed(starts[-1] + first_line) from None
    columns = [frame[name].fillna("").str.strip() for name in frame]
    return Table(columns, starts[: len(frame)] + first_line, separator=separator)


def _unclosed(line: int) -> InputError:
    return InputError(f'A quotation mark (") on line {line} is never closed. Remove it, or close it.')


def _aligned(lines: list[str]) -> list[list[str]] | None:
    """Cells cut at the gaps that run down the whole table, if there are such gaps."""
    body = [line for line in lines if line.strip()]
    while len(body) > 2 and not any(map(looks_numeric, _words(body[1]))):
        body.pop(0)
    width = max(map(len, body))
    if len(body) > 50_000 or width > 2000:
        return None
    used = np.zeros(width + 2, dtype=bool)
    for line in body:
        used[1 : len(line) + 1] |= np.frombuffer(line.encode("utf-32-le"), dtype=np.uint32) != ord(" ")
    spans = np.flatnonzero(np.diff(used)).reshape(-1, 2)
    rows = [[line[start:end].strip() for start, end in spans] for line in lines]
    merged = any(" " in cell and all(map(looks_numeric, cell.split())) for row in rows for cell in row)
    return rows if len(spans) > 1 and not merged else None


def _spaced(text: str, first_line: int) -> Table:
    lines = text.expandtabs().split("\n")
    numbers = np.arange(len(lines)) + first_line
    plain = str.split if '"' not in text else _words
    widths = np.array([len(plain(line)) for line in lines])
    if np.ptp(widths[widths > 0]) == 0 and plain is str.split:
        return replace(
            _delimited("\n".join("\t".join(line.split()) for line in lines), "\t", first_line), separator=SPACES
        )
    if np.ptp(widths[widths > 0]):
        wide = [re.split(" {2,}", line.strip()) for line in lines]
        sizes = [len(row) for row in wide if any(map(looks_numeric, row))]
        if (
            sizes
            and min(sizes) == max(sizes) > 1
            and len(sizes) >= np.count_nonzero(widths) - 5
            and len(wide[np.flatnonzero(widths)[-1]]) > 1
        ):
            header_fits = any(len(row) == sizes[0] and not any(map(looks_numeric, row)) for row in wide[:50])
            if header_fits:
                return from_rows(wide, numbers, SPACES)
        if rows := _aligned(lines):
            return from_rows(rows, numbers, SPACES)
    usual = Counter(widths[widths > 0].tolist()).most_common(1)[0][0]
    # With spaces alone between cells, a short row does not show which cell is missing.
    short = dict.fromkeys(numbers[(widths > 0) & (widths < usual)].tolist(), f"has fewer than the usual {usual} cells")
    return replace(from_rows([plain(line) for line in lines], numbers, SPACES), misshapen=short)


def read_text(content: bytes, encoding: str | None) -> Table:
    text, notes = decode(content, encoding)
    require_size(text.count("\n") - 1, 1)
    declared = re.match(r'"?sep=([\t,;| ])"?[^\w\n]*\n', text, re.IGNORECASE)
    first_line = 2 if declared else 1
    text = text[declared.end() :] if declared else text
    lines = [line[:20_000] for line in text[:400_000].split("\n") if re.search(r"\w", line)][:200]
    if not lines:
        raise InputError("The file is empty. It needs a row for each unit, such as 12.5,30.1 under the header x,y.")
    separator = declared[1] if declared else _separator(lines)
    table = _spaced(text, first_line) if separator == SPACES else _delimited(text, separator, first_line)
    return replace(table, notes=notes)
