"""What the values of a status column mean."""

import re
import unicodedata
from collections.abc import Mapping

import numpy as np
import pandas as pd

from bivcore.data.sample import UNKNOWN
from bivcore.errors import Question
from bivcore.numerics import Array
from bivcore.reading.numbers import MISSING
from bivcore.reading.table import Table

# What a cell can turn out to be, besides a cause.
FAILED, RUNNING, BLANK, UNREADABLE = 1, UNKNOWN, -2, -3
FAILED_WORDS = ("f", "fail", "failed", "failure", "event", "dead", "died", "death", "d", "broken", "exact", "observed")
RUNNING_WORDS: tuple[str, ...] = (
    "s",
    "c",
    "cens",
    "censor",
    "censored",
    "suspend",
    "suspended",
    "suspension",
    "running",
    "alive",
)
RUNNING_WORDS += ("survived", "working", "ok", "right censored", "still running", "no failure", "not failed", "+")
# Yes and no answer the column's own question; the other words mean the same under any header.
_YES, _NO = (
    ("1", "true", "t", "yes", "y", "wahr", "vrai", "ja", "oui"),
    ("0", "false", "no", "n", "falsch", "faux", "nein", "non"),
)
STATUS_WORDS = dict.fromkeys((*FAILED_WORDS, *_YES), FAILED) | dict.fromkeys((*RUNNING_WORDS, *_NO), RUNNING)
STATUS_CHOICES = {"failed": "Failed", "censored": "Still running"}


def folded(cell: str) -> str:
    """A code without its letter case and spacing; 1.0 is 1."""
    return re.sub(r"^(-?\d+)[.,]0+$", r"\1", " ".join(unicodedata.normalize("NFKC", cell).casefold().split()))


def distinct(table: Table, column: int) -> tuple[Array, list[str], list[str]]:
    """Each row's index among the distinct codes, those codes folded, and as they are first spelled."""
    index, spelled = pd.factorize(table.text(column))
    merged, values = pd.factorize(pd.Series([folded(cell) for cell in spelled], dtype="str"))
    return merged[index], list(values), list(spelled[np.unique(merged, return_index=True)[1]])


def told_labels(labels: Mapping[str, str], role: str, meanings: Mapping[str, int]) -> dict[str, int]:
    """The labels that speak of this column; ROLE:TEXT speaks of one column alone, and wins."""
    usable = sorted(labels.items(), key=lambda label: label[0].startswith(f"{role}:"))
    return {folded(text.removeprefix(f"{role}:")): meanings[meaning] for text, meaning in usable if meaning in meanings}


def read_status(table: Table, column: int, role: str, labels: Mapping[str, str], header_says_censored: bool) -> Array:
    index, values, spelled = distinct(table, column)
    told = told_labels(labels, role, {"failed": FAILED, "censored": RUNNING})
    inverted = role.endswith("censored")
    codes = {value: count for value, count in zip(values, np.bincount(index), strict=True) if value not in MISSING}
    one_or_two = "2" in codes and "0" not in codes
    # Under a header such as "cens", 1 means censored to some and failed to others.
    doubtful = one_or_two or (header_says_censored and not inverted)

    def meaning(value: str) -> int | None:
        """None where the user has to say."""
        if value in told or value not in codes:
            return told.get(value, BLANK)
        if value in (*_YES, *_NO) or (value == "f" and "t" in codes):
            if len(codes) == 2 and (others := [told[code] for code in codes if code in told]):
                return FAILED if others[0] == RUNNING else RUNNING
            return None if doubtful else FAILED if (value in _YES) != inverted else RUNNING
        if value in STATUS_WORDS:  # under an inverted header, F alone could be "false"
            return None if value == "f" and inverted and len(codes) == 1 else STATUS_WORDS[value]
        # A rare odd value is a slip; a common one is a code of the user's own.
        common = len(codes) <= 6 and (codes[value] > max(1, index.size / 20) or len(codes) <= 2)
        return None if common or (value == "2" and one_or_two) else UNREADABLE

    meanings = [meaning(value) for value in values]
    if None in meanings:
        text = spelled[meanings.index(None)]
        question = f'In {table.title(column)}, "{text}" could mean failed or still running.'
        raise Question(question, "labels", STATUS_CHOICES, text, role)
    return np.array(meanings)[index]
