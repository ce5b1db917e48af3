"""Readable output for a terminal. Users' text is never taken as markup."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import pandas as pd
from rich import box
from rich.console import Console
from rich.progress import Progress as Bar
from rich.table import Table

from bivcore.cli.spelling import printable
from bivcore.numerics import Progress
from bivcore.wording.cells import aligned, numeric
from bivcore.wording.glossary import Vocabulary

_VOCABULARY = ContextVar[Vocabulary]("vocabulary")


def _console(stderr: bool = False) -> Console:
    width = None if (sys.stderr if stderr else sys.stdout).isatty() else 200
    return Console(markup=False, highlight=False, emoji=False, stderr=stderr, width=width)


@contextmanager
def speaking(vocabulary: Vocabulary) -> Iterator[None]:
    token = _VOCABULARY.set(vocabulary)
    try:
        yield
    finally:
        _VOCABULARY.reset(token)


def _printable(words: str) -> str:
    return printable(_VOCABULARY.get(Vocabulary())(words), sys.stdout)


def say(*sentences: str) -> None:
    for sentence in sentences:
        _console().print(_printable(sentence))


def show(title: str, table: pd.DataFrame) -> None:
    drawn = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    texts = aligned(table, " ", " ").map(_printable)
    for column, (name, right) in enumerate(zip(table, numeric(table), strict=True)):
        heading = _printable(str(name))
        if right and len(texts):  # by hand, since Rich would strip the padding that lines up the points
            width = max(*map(len, texts.iloc[:, column]), len(heading) if len(table.columns) < 7 else 0)
            texts.iloc[:, column], heading = texts.iloc[:, column].str.rjust(width), heading.rjust(width)
        drawn.add_column(heading, overflow="fold")
    for row in texts.to_numpy():
        drawn.add_row(*row)
    say("", title)
    _console().print(drawn)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Drawn on standard error, and only for a person watching."""
    with Bar(console=_console(stderr=True), transient=True, disable=not sys.stderr.isatty()) as bar:
        task = bar.add_task("", total=1.0)
        yield lambda share, doing: bar.update(task, completed=share, description=printable(doing, sys.stderr))
