"""Readable output for a terminal. Users' text is never taken as markup."""

import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import pandas as pd
from rich import box
from rich.console import Console
from rich.progress import Progress as Bar
from rich.table import Table

from bivcore.export.formats import shown
from bivcore.numerics import Progress


def _console(stderr: bool = False) -> Console:
    width = None if (sys.stderr if stderr else sys.stdout).isatty() else 200
    return Console(markup=False, highlight=False, emoji=False, stderr=stderr, width=width)


def printable(words: str) -> str:
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", words)


def say(*sentences: str) -> None:
    for sentence in sentences:
        _console().print(printable(sentence))


def show(title: str, table: pd.DataFrame) -> None:
    drawn = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for name, dtype in table.dtypes.items():
        drawn.add_column(printable(str(name)), justify="right" if dtype.kind in "fiu" else "left", overflow="fold")
    for row in shown(table).to_numpy():
        drawn.add_row(*map(printable, row))
    say("", title)
    _console().print(drawn)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Drawn on standard error, and only for a person watching."""
    with Bar(console=_console(stderr=True), transient=True, disable=not sys.stderr.isatty()) as bar:
        task = bar.add_task("", total=1.0)
        yield lambda share, doing: bar.update(task, completed=share, description=doing)
