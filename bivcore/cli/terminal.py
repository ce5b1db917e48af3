"""Readable output for a terminal. Users' text is never taken as markup."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TextIO

from rich import box
from rich.console import Console
from rich.progress import Progress as Bar
from rich.table import Table as Drawing

from bivcore.cli.spelling import printable
from bivcore.numerics import Progress
from bivcore.wording.cells import Table
from bivcore.words import VOCABULARIES, worded

_VOCABULARY = ContextVar("vocabulary", default=VOCABULARIES[0])


def _console(stderr: bool = False) -> Console:
    width = None if (sys.stderr if stderr else sys.stdout).isatty() else 200
    return Console(markup=False, highlight=False, emoji=False, stderr=stderr, width=width)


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
    for sentence in sentences:
        _console().print(_printable(sentence))


def show(title: str, table: Table) -> None:
    drawn = Drawing(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    texts = table.aligned(_VOCABULARY.get(), " ", " ").map(_printable)
    for column, (name, right) in enumerate(zip(texts.columns, table.numeric, strict=True)):
        heading = _printable(str(name))
        if right and len(texts):  # by hand, since Rich would strip the padding that lines up the points
            width = max(*map(len, texts.iloc[:, column]), len(heading) if len(table.columns) < 7 else 0)
            texts.iloc[:, column], heading = texts.iloc[:, column].str.rjust(width), heading.rjust(width)
        drawn.add_column(heading, overflow="fold")
    for row in texts.to_numpy():
        drawn.add_row(*row)
    write("", title)
    _console().print(drawn)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Drawn on standard error, and only for a person watching."""
    with Bar(console=_console(stderr=True), transient=True, disable=not sys.stderr.isatty()) as bar:
        task = bar.add_task("", total=1.0)
        yield lambda share, doing: bar.update(task, completed=share, description=_printable(doing, sys.stderr))
