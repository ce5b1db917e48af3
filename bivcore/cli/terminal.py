"""Readable output for a terminal. Users' text is never taken as markup."""

import sys
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import pairwise
from typing import TextIO

from rich import box
from rich.console import Console
from rich.progress import Progress as Bar
from rich.table import Table as Drawing

from bivcore.cli.spelling import printable
from bivcore.numerics import Progress
from bivcore.wording.cells import Table
from bivcore.words import VOCABULARIES, worded

WIDTH, LONGEST_WORDS = 100, 20  # columns; and those that a table's column of words may count on
_VOCABULARY = ContextVar("vocabulary", default=VOCABULARIES[0])


def _console(stderr: bool = False) -> Console:
    console = Console(markup=False, highlight=False, emoji=False, stderr=stderr)
    console.width = min(console.width, WIDTH) if (sys.stderr if stderr else sys.stdout).isatty() else WIDTH
    return console


@contextmanager
def speaking(vocabulary: str) -> Iterator[None]:
    token = _VOCABULARY.set(vocabulary)
    try:
        yield
    finally:
        _VOCABULARY.reset(token)


def _printable(words: str, stream: TextIO | None = None) -> str:
    return printable(worded(words, _VOCABULARY.get()), stream or sys.stdout)


def write(*sentences: str) -> None:
    """A line that is indented, or is an item of a list, stays so as it wraps."""
    width = _console().width
    for line in "\n".join(map(_printable, sentences)).splitlines() or [""] * len(sentences):
        indent = "  " * line.startswith(("  ", "- "))
        print(textwrap.fill(line, width, subsequent_indent=indent, break_on_hyphens=False))


def _parts(table: Table, widths: list[int], room: int) -> list[list[int]]:
    """A wide table's columns in parts that each fit. Each begins with those that name the row, and keeps an estimate
    with its limits."""
    limits = [column.is_limit for column in table.columns]
    keys = max(limits.index(True) - 1 if any(limits) else [*table.numeric, True].index(True), 1)
    starts = [column for column in range(keys, len(widths)) if column == keys or not limits[column]]
    parts = [[*range(keys)]]
    for start, end in pairwise([*starts, len(widths)]):
        if len(parts[-1]) > keys and sum(widths[each] + 2 for each in [*parts[-1], *range(start, end)]) > room:
            parts.append([*range(keys)])
        parts[-1] += range(start, end)
    return parts


def show(title: str, table: Table) -> None:
    texts = table.aligned(_VOCABULARY.get(), " ", " ").map(_printable)
    headings, widths = [_printable(str(name)) for name in texts.columns], []
    for column, right in enumerate(table.numeric):
        cells = max(map(len, texts.iloc[:, column]), default=0)
        widths.append(max(cells if right else min(cells, LONGEST_WORDS), *map(len, headings[column].split()), 0))
        if right and len(texts):  # by hand, since Rich would strip the padding that lines up the points
            widths[-1] = max(widths[-1], len(headings[column]) if len(headings) < 7 else 0)
            texts.iloc[:, column] = texts.iloc[:, column].str.rjust(widths[-1])
            headings[column] = headings[column].rjust(widths[-1])
    write("", title)
    for part in _parts(table, widths, _console().width - 2):
        drawn = Drawing(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
        for column in part:
            drawn.add_column(headings[column], overflow="fold", width=widths[column] if table.numeric[column] else None)
        for row in texts.to_numpy()[:, part]:
            drawn.add_row(*row)
        _console().print(drawn)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Drawn on standard error, and only for a person watching."""
    with Bar(console=_console(stderr=True), transient=True, disable=not sys.stderr.isatty()) as bar:
        task = bar.add_task("", total=1.0)
        yield lambda share, doing: bar.update(task, completed=share, description=_printable(doing, sys.stderr))
