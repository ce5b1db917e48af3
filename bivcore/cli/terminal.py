"""Readable output for a terminal. Users' text is never taken as markup."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

import pandas as pd
from rich import box
from rich.console import Console
from rich.progress import Progress as Bar
from rich.table import Table

from bivcore.cli.spelling import printable
from bivcore.export.formats import shown
from bivcore.numerics import Progress


def _console(stderr: bool = False) -> Console:
    width = None if (sys.stderr if stderr else sys.stdout).isatty() else 200
    return Console(markup=False, highlight=False, emoji=False, stderr=stderr, width=width)


def _printable(words: str) -> str:
    return printable(words, sys.stdout)


def say(*sentences: str) -> None:
    for sentence in sentences:
        _console().print(_printable(sentence))


def show(title: str, table: pd.DataFrame) -> None:
    drawn = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for name, dtype in table.dtypes.items():
        drawn.add_column(_printable(str(name)), justify="right" if dtype.kind in "fiu" else "left", overflow="fold")
    for row in shown(table).to_numpy():
        drawn.add_row(*map(_printable, row))
    say("", title)
    _console().print(drawn)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Drawn on standard error, and only for a person watching."""
    with Bar(console=_console(stderr=True), transient=True, disable=not sys.stderr.isatty()) as bar:
        task = bar.add_task("", total=1.0)
        yield lambda share, doing: bar.update(task, completed=share, description=printable(doing, sys.stderr))
