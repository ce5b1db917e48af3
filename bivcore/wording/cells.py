"""Tables whose columns each declare how their numbers are written."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bivcore.answers.rounding import settled, to_figures, to_interval
from bivcore.level import current_level
from bivcore.numerics import number
from bivcore.words import worded

FIGURE_SPACE, POINT_SPACE = "\u2007", "\u2008"  # as wide as a digit, and as a decimal point
BLANK = "–"
Format = Callable[[float], str]


def precise(value: float) -> str:
    return number(value, 4)


def rough(value: float) -> str:
    """For errors, p-values and the like, whose third figure means nothing."""
    return to_figures(value, 2)


def as_given(value: float) -> str:
    """For the user's own numbers."""
    return number(value, 7)


def chance(value: float) -> str:
    """A count of draws cannot show certainty."""
    return "over 99.9%" if value > 0.999 else "under 0.1%" if value < 0.001 else f"{value:.1%}"


def decimals(places: int) -> Format:
    return lambda value: f"{value:,.{places}f}"


class Column(NamedTuple):
    heading: str
    values: list[Any]  # unrounded, for downloads
    cells: list[str]  # for reading
    numeric: bool
    is_limit: bool = False  # of the estimate before it

    @property
    def blank(self) -> bool:
        return all(pd.isna(value) for value in self.values)


def words(heading: str, values: Iterable[str | None]) -> Column:
    values = list(values)
    return Column(heading, values, [BLANK if value is None else value for value in values], False)


def _cell(value: Any, written: Format) -> str:
    if isinstance(value, int | np.integer):
        return f"{value:,}"
    return written(value) if np.isfinite(value) else rough(value)


def numbers(heading: str, values: Iterable[Any], written: Format = precise) -> Column:
    """Whole numbers are counts, and are written in full."""
    values = [np.nan if value is None else value for value in values]
    return Column(heading, values, [_cell(value, written) for value in values], True)


def within(heading: str, values: Iterable[Any], band: Sequence[Iterable[Any]]) -> Column:
    """Numbers rounded to the uncertainty of `band`, which is each row's estimate, lower limit and upper limit."""
    column, bands = numbers(heading, values), list(zip(*band, strict=True))
    if all(np.isnan(lower) and np.isnan(upper) for _, lower, upper in bands):
        return column
    rows = zip(column.values, column.cells, bands, strict=True)
    return column._replace(cells=[to_interval(v, *each) if isinstance(v, float) else cell for v, cell, each in rows])


def interval(heading: str, band: Sequence[Iterable[Any]], limits: str = "") -> list[Column]:
    """An estimate and its two limits, which are headed by their level unless `limits` names them."""
    headings = (heading, f"{limits} from", f"{limits} to") if limits else (heading, *current_level().headings)
    estimate, *ends = (within(name, values, band) for name, values in zip(headings, band, strict=True))
    return [estimate, *(end._replace(is_limit=True) for end in ends)]


def chances(heading: str, band: Sequence[Iterable[Any]]) -> list[Column]:
    """As `interval`. One that is all but 0 or 1 reads so, and keeps its value for a download."""
    rounded = [[*map(settled, part)] for part in band]
    return [each._replace(values=list(part)) for each, part in zip(interval(heading, rounded), band, strict=True)]


def simulated(heading: str, values: Iterable[Any], errors: Iterable[Any]) -> list[Column]:
    """A study's results, rounded to their Monte Carlo errors, and then those errors."""
    column, beside = numbers(heading, values), numbers(heading + ", MC error", errors, rough)
    cells = [
        to_interval(value, value, value - 2 * error, value + 2 * error) if 0 < error < np.inf else cell
        for value, cell, error in zip(column.values, column.cells, beside.values, strict=True)
    ]
    return [column._replace(cells=cells), beside]


def filled(columns: Iterable[Column]) -> list[Column]:
    return [column for column in columns if not column.blank]


def _aligned(cells: list[str], digit: str, point: str) -> list[str]:
    tails = [len(found[0]) if (found := re.search(r"\.\d+$", cell)) else 0 for cell in cells]
    longest = max(tails, default=0)
    if not longest:
        return cells
    paddings = [digit * (longest - tail) if tail else point + digit * (longest - 1) for tail in tails]
    return [cell + pad if re.fullmatch(r"[-\d,.]+", cell) else cell for cell, pad in zip(cells, paddings, strict=True)]


@dataclass(frozen=True)
class Table:
    """Not a DataFrame, which would drop the clinical wording of its text."""

    main: Sequence[Column]
    more: Sequence[Column] = ()  # a page may fold these away

    @property
    def columns(self) -> list[Column]:
        return [*self.main, *self.more]

    @property
    def numeric(self) -> list[bool]:
        return [column.numeric for column in self.columns]

    def __len__(self) -> int:
        return len(self.main[0].values) if self.main else 0

    def _frame(self, contents: Sequence[Sequence[Any]], vocabulary: str) -> pd.DataFrame:
        frame = pd.DataFrame({i: [worded(item, vocabulary) for item in items] for i, items in enumerate(contents)})
        return frame.set_axis([worded(column.heading, vocabulary) for column in self.columns], axis=1)

    def unrounded(self, vocabulary: str) -> pd.DataFrame:
        return self._frame([column.values for column in self.columns], vocabulary)

    def shown(self, vocabulary: str) -> pd.DataFrame:
        """As text, for reading."""
        return self._frame([column.cells for column in self.columns], vocabulary)

    def aligned(self, vocabulary: str, digit: str = FIGURE_SPACE, point: str = POINT_SPACE) -> pd.DataFrame:
        """As `shown`, and padded so that the decimal points line up when numbers are set to the right."""
        padded = [_aligned(each.cells, digit, point) if each.numeric else each.cells for each in self.columns]
        return self._frame(padded, vocabulary)
