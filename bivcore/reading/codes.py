"""What the values of a status column mean."""

import re
import unicodedata
from collections.abc import Mapping

import numpy as np
import pandas as pd

from bivcore.data.sample import UNKNOWN
from bivcore.errors import Answer, Doubt
from bivcore.numerics import Array
from bivcore.reading.numbers import MISSING
from bivcore.reading.roles import says_censored
from bivcore.reading.table import Table, as_text
from bivcore.words import joined, say

# What a cell can turn out to be, besides a cause.
FAILED, RUNNING, BLANK, UNREADABLE, BEFORE, BETWEEN = 1, UNKNOWN, -2, -3, -4, -5
NO_MODE = -6  # a failure of unknown mode
FAILED_WORDS: tuple[str, ...] = ("f", "fail", "failed", "failure", "event", "dead", "died", "death", "d", "deceased")
FAILED_WORDS += ("broken", "exact", "observed", "uncensored", "ausfall", "ausgefallen")
RUNNING_WORDS: tuple[str, ...] = ("s", "c", "cens", "censor", "censored", "suspend", "suspended", "suspension", "+")
RUNNING_WORDS += ("running", "alive", "living", "survived", "survivor", "working", "ok", "right censored", "unfailed")
RUNNING_WORDS += ("right-censored", "still running", "no failure", "not failed", "in service", "runout", "zensiert")
# In German, French, Spanish, Portuguese, Italian and Dutch.
RUNNING_WORDS += ("in betrieb", "läuft", "läuft noch", "intakt", "kein ausfall", "nicht ausgefallen", "durchläufer")
RUNNING_WORDS += ("en service", "en marche", "en fonctionnement", "censuré", "suspendu", "vivant")
RUNNING_WORDS += ("en servicio", "en funcionamiento", "funcionando", "censurado", "suspendido", "vivo")
RUNNING_WORDS += ("em serviço", "em operação", "suspenso", "in servizio", "in funzione", "funzionante", "censurato")
RUNNING_WORDS += ("in bedrijf", "gecensureerd")
# Yes and no answer the column's own question; the other words mean the same under any header.
YES = ("1", "true", "t", "yes", "y", "wahr", "vrai", "ja", "oui")
NO = ("0", "false", "no", "n", "falsch", "faux", "nein", "non")
STATUS_WORDS = dict.fromkeys((*FAILED_WORDS, *YES), FAILED) | dict.fromkeys((*RUNNING_WORDS, *NO), RUNNING)
# Kinds of censoring, which mean this only in a column that is known to be a status.
INSPECTION_WORDS = {
    f"{side}{ending}": meaning
    for side, meaning in (("right", RUNNING), ("left", BEFORE), ("interval", BETWEEN))
    for ending in ("", " censored", "-censored", "censored")
}
MOST_CODES = 6  # that a status has, with every kind of censoring
SLIPS = 0.05  # the share of a column's cells that may be slips of the hand
_PLAINLY = {"failed": say("[failed|an event]"), "censored": say("[still running]")}


def folded(cell: str) -> str:
    """A code without its letter case and spacing; 1.0 is 1."""
    return re.sub(r"^(-?\d+)[.,]0+$", r"\1", " ".join(unicodedata.normalize("NFKC", cell).casefold().split()))


def distinct(table: Table, column: int) -> tuple[Array, list[str], list[str]]:
    """Each row's index among the distinct codes, those codes folded, and as they are first spelled."""
    index, found = pd.factorize(table.columns[column], use_na_sentinel=False)
    spelled = pd.Index(as_text(pd.Series(found)))
    merged, values = pd.factorize(pd.Series([folded(cell) for cell in spelled], dtype="str"))
    return merged[index], list(values), list(spelled[np.unique(merged, return_index=True)[1]])


def told_labels(labels: Mapping[str, str], role: str, meanings: Mapping[str, int]) -> dict[str, int]:
    """The labels that speak of this column; ROLE:TEXT speaks of one column alone, and wins."""
    usable = sorted(labels.items(), key=lambda label: label[0].startswith(f"{role}:"))
    return {folded(text.removeprefix(f"{role}:")): meanings[meaning] for text, meaning in usable if meaning in meanings}


def read_status(table: Table, column: int, role: str, labels: Mapping[str, str], beside_modes: bool) -> Array:
    index, values, spelled = distinct(table, column)
    told = told_labels(labels, role, {"failed": FAILED, "censored": RUNNING})
    inverted = role.endswith("censored")
    codes = {value: count for value, count in zip(values, np.bincount(index), strict=True) if value not in MISSING}
    one_or_two = "2" in codes and "0" not in codes
    # Under a header such as "cens", 1 means censored to some and failed to others.
    doubtful = one_or_two or (says_censored(table.headers[column]) and not inverted)

    def meaning(value: str) -> int | None:
        """None where the user has to say."""
        if value in told or value not in codes:
            return told.get(value, BLANK)
        if value in (*YES, *NO) or (value == "f" and "t" in codes):
            if len(codes) == 2 and (others := [told[code] for code in codes if code in told]):
                return FAILED if others[0] == RUNNING else RUNNING
            return None if doubtful else FAILED if (value in YES) != inverted else RUNNING
        if value in STATUS_WORDS:  # under an inverted header, F alone could be "false"
            return None if value == "f" and inverted and len(codes) == 1 else STATUS_WORDS[value]
        if value in INSPECTION_WORDS:
            return INSPECTION_WORDS[value]
        # A rare odd value is a slip; a common one is a code of the user's own.
        common = len(codes) <= MOST_CODES and (codes[value] > max(1, SLIPS * index.size) or len(codes) <= 2)
        return None if common or (value == "2" and one_or_two) else UNREADABLE

    meanings = [meaning(value) for value in values]
    if None in meanings:
        unclear = [text for text, meaning in zip(spelled, meanings, strict=True) if meaning is None]
        text, *others = sorted(unclear) if len(unclear) == len(codes) == 2 else unclear[:1]
        answers = []
        for own, other in (("failed", "censored"), ("censored", "failed")):
            said = {text: own} | dict.fromkeys(others, other)
            words = joined(", and ", (code + " means " + _PLAINLY[meaning] for code, meaning in said.items()))
            scope = f"{role}:" if beside_modes else ""  # the same code may stand for a mode
            answers.append(Answer(words, {"labels": {scope + code: meaning for code, meaning in said.items()}}))
        question = 'In {title}, "{text}" could mean [failed|an event] or [still running].'
        raise Doubt(say(question, title=table.title(column), text=text), answers, role)
    return np.array(meanings)[index]
