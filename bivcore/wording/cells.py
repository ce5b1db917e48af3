"""A table's numbers as text: rounded to their uncertainty, and lined up."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from bivcore.answers.rounding import to_figures, to_interval
from bivcore.numerics import number

FIGURE_SPACE, POINT_SPACE = "\u2007", "\u2008"  # as wide as a digit, and as a decimal point
_DECIMALS = {"LOO score": 1, "Behind the": 1, "AICc": 1, "BIC": 1, "R-hat": 3}
_ROUGH = re.compile(r"\b(SD|SE)\b|error|p-value|Bayes factor|Pareto|Sensitivity|To the data|^Distance$")


def _cell(value: Any, heading: str) -> str:
    if isinstance(value, int | np.integer):
        return f"{value:,}"
    if not isinstance(value, float):
        return "–" if value is None else str(value)
    if np.isfinite(value) and heading.startswith(("Sure of", "Weight")):
        return "over 99.9%" if value > 0.999 else "under 0.1%" if value < 0.001 else f"{value:.1%}"
    if np.isfinite(value) and (decimals := next((n for start, n in _DECIMALS.items() if heading.startswith(start)), 0)):
        return f"{value:,.{decimals}f}"
    if heading.startswith(("Time", "Tested")):  # the user's own numbers
        return number(value, 7)
    return to_figures(value, 2) if _ROUGH.search(heading) or np.isinf(value) else number(value, 4)


def _intervals(table: pd.DataFrame) -> Iterator[tuple[int, int]]:
    """The places of an estimate and of its lower limit. Limits are headed "… from" and "… to".

    The estimate is the column before them, or else the estimate of the interval before.
    """
    names, estimate, last = [str(name) for name in table], None, -3
    for i in range(1, len(names) - 1):
        if names[i].endswith(" from") and names[i + 1].endswith(" to"):
            if i - 1 != last + 1 and table.dtypes.iloc[i - 1].kind == "f":
                estimate = i - 1
            if estimate is not None:
                yield estimate, i
            last = i


def through_first_interval(table: pd.DataFrame) -> pd.DataFrame:
    """Without the columns after it, but for the true values of simulated data."""
    end = next((lower + 2 for _, lower in _intervals(table)), len(table.columns))
    return table[[name for i, name in enumerate(table) if i < end or name == "True value"]]


def shown(table: pd.DataFrame) -> pd.DataFrame:
    """A table as text, for reading."""
    values = table.astype(object).to_numpy()
    cells = [[_cell(value, str(name)) for value, name in zip(row, table, strict=True)] for row in values]
    for estimate, lower in reversed(list(_intervals(table))):  # an estimate goes by its first interval
        for row, texts in zip(values, cells, strict=True):
            for i in (estimate, lower, lower + 1):
                if isinstance(row[i], float):
                    texts[i] = to_interval(row[i], row[estimate], row[lower], row[lower + 1])
    names = [str(name) for name in table]
    for i, name in enumerate(names):  # a study's results go by their Monte Carlo errors
        if f"{name}, MC error" in names:
            for value, error, texts in zip(values[:, i], table[f"{name}, MC error"], cells, strict=True):
                if isinstance(value, float) and 0 < error < np.inf:
                    texts[i] = to_interval(value, value, value - 2 * error, value + 2 * error)
    return pd.DataFrame(cells, table.index, table.columns, dtype=object)


def numeric(table: pd.DataFrame) -> list[bool]:
    return [dtype.kind in "fiu" for dtype in table.dtypes]


def aligned(table: pd.DataFrame, digit: str = FIGURE_SPACE, point: str = POINT_SPACE) -> pd.DataFrame:
    """As `shown`, and padded so that the decimal points line up when numbers are set to the right."""
    texts = shown(table)
    for column in np.flatnonzero(numeric(table)):
        cells = texts.iloc[:, column].tolist()
        tails = [len(found[0]) if (found := re.search(r"\.\d+$", cell)) else 0 for cell in cells]
        longest = max(tails, default=0)
        for row, (cell, tail) in enumerate(zip(cells, tails, strict=True)):
            if longest and re.fullmatch(r"[-\d,.]+", cell):
                texts.iat[row, column] = cell + (digit * (longest - tail) if tail else point + digit * (longest - 1))
    return texts
