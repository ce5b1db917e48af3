"""How strongly a column's header and contents together speak for a time or a status."""

import re

import numpy as np

from bivcore.numerics import Array
from bivcore.reading import codes
from bivcore.reading.guessing.search import Search
from bivcore.reading.modes import MOST_LABELS
from bivcore.reading.profile import Profile
from bivcore.reading.roles import Named, standard_role
from bivcore.reading.vocabulary import is_named_after, words

# A header may say just what a column is ("time to failure"), say more besides ("wait time"), or only allow it.
PLAIN, NAMED, POSSIBLE, NONE = 3, 2, 1, 0
NEARLY_ALL = 0.9  # of the rows: what is left may be gaps and slips
_MOST_NEGATIVE = 0.34  # a share of negative times up to a third may be slips or codes; more is a measurement
_LARGEST_STATUS = 9  # a status code has one digit


def _is_flag(column: Profile) -> bool:
    return column.yes_or_no or (column.values == {"1", "2"} and column.cells.size > 2)


def _has_status_codes(column: Profile) -> bool:
    """Whether the cells bear out a header that hints at a status. A bare "state" may be a region."""
    few = len(column.values) <= codes.MOST_CODES and (not column.numeric or column.known.max() <= _LARGEST_STATUS)
    return _is_flag(column) or (few and not column.hints("time") and words(column.header) != ("state",))


def _would_ask_needlessly(search: Search, column: Profile) -> bool:
    """Codes other than yes and no bring a question, which a named pair gets only for a header that leaves no doubt."""
    plain = re.search(
        r"status|event|state|fail(ed|ure)?\b|delta|dead|observed|cens|suspended", " ".join(words(column.header))
    )
    return search.named == Named.TWO_LIFETIMES and not column.yes_or_no and not plain


def _unnamed_status_rank(search: Search, column: Profile) -> int:
    if words(column.header) == ("e",) and column.yes_or_no:  # T and E, as Python's users write
        return PLAIN if any(words(other.header) == ("t",) for other in search.profiles) else POSSIBLE
    varied = len(column.values & {*codes.STATUS_WORDS, "2"}) > 1 or column.spoken
    explained = column.hints("trait", "component", "temperature", "stress")
    return POSSIBLE if _is_flag(column) and varied and not explained else NONE


def status_rank(search: Search, column: Profile) -> int:
    if not search.headed:
        return PLAIN if column.yes_or_no else NONE
    if column.hints("mode") or column.dated or not column.header:
        return NONE
    if column.spoken and (len(column.values) > 1 or column.hints("status")):
        return PLAIN
    if column.hints("status") and _has_status_codes(column) and not _would_ask_needlessly(search, column):
        return PLAIN if column.says_only("status", "unit") or column.says_only("status", "time") else NAMED
    return _unnamed_status_rank(search, column)


def statuses(search: Search, least: int = NAMED) -> list[Profile]:
    return [column for column in search.spare() if status_rank(search, column) >= least]


def own_flag(search: Search, time: Profile) -> Profile | None:
    """The one column of yes and no that a time is named after. An initial alone ties it only to a known event."""
    named = [each for each in search.spare() if each.yes_or_no and is_named_after(time.header, each.header)]
    found = [
        each for each in named if each.hints("status", "outcome") or set(words(each.header)) < set(words(time.header))
    ]
    return found[0] if len(found) == 1 and not found[0].hints("trait") else None


def status_in_use(search: Search) -> Profile | None:
    return next((search[role] for role in ("failed", "censored") if search.has(role)), None)


def running(status: Profile) -> Array:
    """Which of the profiled rows seem to be survivors."""
    inverted = status.hints("survivor")
    survivors = {*codes.RUNNING_WORDS, "right", *(codes.YES if inverted else codes.NO)}
    return np.array([cell in survivors for cell in status.cells], dtype=bool)


def could_be_time(column: Profile) -> bool:
    binary = column.values <= {"0", "1"} and column.filled.sum() > 3
    return column.numeric and not column.dated and not binary and float(np.mean(column.known < 0)) <= _MOST_NEGATIVE


def survivors_by(status: Profile | None, rows: Profile) -> Array:
    """As `running`; with no status, none of the rows."""
    return running(status) if status else np.zeros(rows.cells.size, dtype=bool)


def _names_or_groups_units(column: Profile) -> bool:
    """Under "treated" or "engine", numbers that vary freely are times; a few, or in order, are codes."""
    free = len(column.values) > column.filled.sum() / 2 and (not column.whole or np.any(np.diff(column.known) < 0))
    naming = column.whole and (column.says_only("unit") or "id" in words(column.header))
    return bool((column.hints("class") and not free) or (naming and not (free and column.says_only("thing"))))


def _unnamed_time_rank(search: Search, column: Profile) -> int:
    if standard_role(column.header) in ("x", "y") or column.marked:
        return NAMED
    if column.hints("age"):
        return NAMED if column.hints("status", "exit") else POSSIBLE
    if column.hints("measure", "temperature", "stress", "count", "mode", "label") or column.counting:
        return NONE
    if _names_or_groups_units(column) or column.weighs_rows:
        return NONE
    if any(column.likeness(status) for status in statuses(search)):
        return NAMED
    return POSSIBLE if column.header or not search.headed else NONE


def time_rank(search: Search, column: Profile) -> int:
    if not could_be_time(column) or (status_rank(search, column) >= NAMED and not column.hints("time")):
        return NONE
    if column.hints("entry") and not column.hints("exit"):
        return NONE
    if column.hints("time") and not column.hints("age"):
        calendar = words(column.header) in (("day",), ("week",), ("month",), ("hour",), ("cycle",))
        return PLAIN if column.says_only("time", "status", "exit", "count") and not calendar else NAMED
    return _unnamed_time_rank(search, column)


def is_mode(search: Search, column: Profile) -> bool:
    """By its header, or by a word for survivors among its labels."""
    if len(column.values) > MOST_LABELS or column.dated or np.any(column.known % 1):
        return False
    if not search.headed and {"1", "2"} <= column.values <= {"0", "1", "2", "3", "both", "censored"}:
        return True
    if standard_role(column.header) == "first_failed":
        return True
    if column.says_only("kind", "status") and column.hints("status"):  # "failure type", but not "censoring type"
        return not column.values <= {*codes.STATUS_WORDS, *codes.INSPECTION_WORDS}
    if column.hints("mode") or ("first" in words(column.header) and column.says_only("kind")):
        return not column.hints("time") or not column.numeric
    survivors = column.values & {word for word in codes.RUNNING_WORDS if word.startswith(("cens", "susp", "running"))}
    others = column.values - codes.STATUS_WORDS.keys() - codes.INSPECTION_WORDS.keys()
    return bool(survivors) and len(others) > 1


def modes(search: Search) -> list[Profile]:
    return [column for column in search.spare() if is_mode(search, column)]
