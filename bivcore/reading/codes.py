"""What the values of a status or failure-mode column mean."""

import re
import unicodedata
from collections.abc import Mapping

import numpy as np
import pandas as pd

from bivcore.data.sample import BOTH, UNKNOWN
from bivcore.errors import Question, listing
from bivcore.numerics import Array
from bivcore.reading.numbers import MISSING
from bivcore.reading.table import Table

# What a cell can turn out to be, besides a cause.
FAILED, RUNNING, BLANK, UNREADABLE = 1, UNKNOWN, -2, -3
_FAILED = ("f", "fail", "failed", "failure", "event", "dead", "died", "death", "d", "broken", "exact", "observed")
_RUNNING: tuple[str, ...] = (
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
_RUNNING += ("survived", "working", "ok", "right censored", "still running", "no failure", "not failed", "+")
# Yes and no answer the column's own question; the other words mean the same under any header.
_YES, _NO = (
    ("1", "true", "t", "yes", "y", "wahr", "vrai", "ja", "oui"),
    ("0", "false", "no", "n", "falsch", "faux", "nein", "non"),
)
STATUS_WORDS = dict.fromkeys((*_FAILED, *_YES), FAILED) | dict.fromkeys((*_RUNNING, *_NO), RUNNING)
_CAUSES = {"1": 1, "2": 2, "both": BOTH, "censored": RUNNING}
_CAUSE_WORDS = _CAUSES | {"x": 1, "y": 2} | dict.fromkeys(("tie", "tied", "simultaneous", "1+2", "1&2"), BOTH)
_CAUSE_WORDS |= dict.fromkeys((word for word in (*_RUNNING, "none") if len(word) > 1), RUNNING)
CAUSE_CHOICES = {"1": "The first component", "2": "The second component", "both": "Both at once"}
CAUSE_CHOICES["censored"] = "Still running, or another mode"
STATUS_CHOICES = {"failed": "Failed", "censored": "Still running"}


def folded(cell: str) -> str:
    """A code without its letter case and spacing; 1.0 is 1."""
    return re.sub(r"^(-?\d+)[.,]0+$", r"\1", " ".join(unicodedata.normalize("NFKC", cell).casefold().split()))


def distinct(table: Table, column: int) -> tuple[Array, list[str], list[str]]:
    """Each row's index among the distinct codes, those codes folded, and as they are first spelled."""
    index, spelled = pd.factorize(table.text(column))
    merged, values = pd.factorize(pd.Series([folded(cell) for cell in spelled], dtype="str"))
    return merged[index], list(values), list(spelled[np.unique(merged, return_index=True)[1]])


def _told(labels: Mapping[str, str], role: str, meanings: Mapping[str, int]) -> dict[str, int]:
    """The labels that speak of this column; ROLE:TEXT speaks of one column alone, and wins."""
    usable = sorted(labels.items(), key=lambda label: label[0].startswith(f"{role}:"))
    return {folded(text.removeprefix(f"{role}:")): meanings[meaning] for text, meaning in usable if meaning in meanings}


def read_status(table: Table, column: int, role: str, labels: Mapping[str, str], header_says_censored: bool) -> Array:
    index, values, spelled = distinct(table, column)
    told = _told(labels, role, {"failed": FAILED, "censored": RUNNING})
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


def read_causes(
    table: Table, column: int, labels: Mapping[str, str], running: Array, has_status: bool
) -> tuple[Array, tuple[str, str], list[str]]:
    """Each row's cause, the names of the two modes, and notes. `running` marks rows known to be censored."""
    index, values, spelled = distinct(table, column)
    told = _told(labels, "first_failed", _CAUSES)
    meanings = {value: told.get(value, _CAUSE_WORDS.get(value, UNREADABLE)) for value in values}
    failing = np.bincount(index, weights=~running, minlength=len(values))
    for value, rows in zip(values, failing, strict=True):
        if meanings[value] == UNREADABLE and not rows:
            meanings[value] = RUNNING
        elif meanings[value] == UNREADABLE and value in MISSING and has_status:
            meanings[value] = BLANK
    unknown = sorted(value for value in values if meanings[value] == UNREADABLE)
    words = [value for value in unknown if value not in MISSING and not value.lstrip("-").isdecimal()]
    unclaimed = [cause for cause in (1, 2) if cause not in meanings.values()]
    # Two modes with names of their own are the two components, whichever way round.
    if len(words) == len(unclaimed) == 2:
        meanings |= dict(zip(words, unclaimed, strict=True))
    for value in unknown:
        slip = not unclaimed and value in words and failing[values.index(value)] == 1 and not told and "1" in values
        if meanings[value] == UNREADABLE and not slip and len(values) <= 30:
            text = spelled[values.index(value)]
            shown = f'"{text}"' if text else "a blank"
            question = f"In {table.title(column)}, it is not clear what {shown} means."
            if value == "0":
                question = f'In {table.title(column)}, "0" means still running to some, and both at once to others.'
            raise Question(question, "labels", CAUSE_CHOICES, text, "first_failed")

    def spellings(cause: int) -> list[str]:
        return [text for value, text in zip(values, spelled, strict=True) if meanings[value] == cause]

    one, two = ("/".join(t for t in spellings(k) if not t[:1].isdecimal()) or f"component {k}" for k in (1, 2))
    others = [text for text in spellings(RUNNING) if folded(text) in told and folded(text) not in _CAUSE_WORDS and text]
    notes = [f"Counted {listing(others)} as censoring."] if others else []
    return np.array([meanings[value] for value in values])[index], (one, two), notes
