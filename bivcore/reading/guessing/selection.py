"""Whether units are in the file only because they failed in time, as in a list of claims."""

from itertools import product

import numpy as np

from bivcore.errors import Answer
from bivcore.numerics import Array
from bivcore.reading import codes, dates, patterns
from bivcore.reading.doubts import GraveDoubt
from bivcore.reading.guessing import evidence
from bivcore.reading.guessing.search import Search, answer
from bivcore.reading.profile import Profile
from bivcore.reading.roles import PAIRED, standard_role
from bivcore.reading.table import key
from bivcore.reading.vocabulary import words
from bivcore.words import say

_DAYS_IN = {"h": 1 / 24, "week": 7.0, "wk": 7.0, "month": 30.44, "y": 365.25}


def _shows_survivors(time: Profile) -> bool:
    """A blank date is a survivor. Among numbers, a blank or two are more likely slips."""
    slips = 0 if time.dated else max(1, codes.SLIPS * time.filled.size)
    return time.marked or bool(np.sum(~time.filled) > slips)


def _is_named_limit(column: Profile) -> bool:
    """With words in it, a column called seen_by might as well name a doctor."""
    return key(column.header) == "seen_by" and (column.numeric or not column.values)


def _only_failures(search: Search, times: list[Profile]) -> bool:
    if search.has("lower", "x_lower", "last_seen", "censored") or any(map(_shows_survivors, times)):
        return False
    told = [search[role] for role in search.columns if role.endswith(("failed", "censored")) and role != "first_failed"]
    if any(len(status.values) > 1 or evidence.running(status).any() for status in told + evidence.statuses(search)):
        return False
    modes = [search["first_failed"]] if search.has("first_failed") else evidence.modes(search)
    return all(each.filled.all() and not each.values & {*codes.RUNNING_WORDS, "0", "none"} for each in modes)


def _days(column: Profile) -> Array:
    """Roughly: in whichever order of day and month makes more dates."""
    readings = [np.array([dates.parse(cell, order) for cell in column.cells]) for order in ("dmy", "mdy")]
    return max(readings, key=lambda days: int(np.isfinite(days).sum()))


def _in_days(time: Profile) -> Array:
    named = words(time.header)
    return time.numbers * next((n for unit, n in _DAYS_IN.items() if any(w.startswith(unit) for w in named)), 1.0)


def _sign_of_a_limit(time: Profile, other: Profile) -> str:
    """What shows that `other` limits the times that could be in the file; empty where nothing does."""
    closing = f"The later {other.title} is, the less {time.title} can be, up to one closing date"
    if _is_named_limit(other):
        return f"A column is called {other.title}"
    if other.dated:
        start = _days(other)
        life = _days(time) - start if time.dated else _in_days(time)
        wall = f"{time.title} stops at one closing date, however late {other.title} is" if time.dated else closing
        return wall if patterns.closes_on_a_date(start, life) else ""
    if time.dated or not evidence.could_be_time(other) or other.hints("temperature", "stress", "count"):
        return ""
    if patterns.keeps_below(time.numbers, other.numbers) or (other.hints("limit") and time.never_above(other)):
        return f"{time.title} is never above {other.title}"
    return closing if patterns.closes_on_a_date(other.numbers, time.numbers) else ""


def _with_units_missing(search: Search, time: Profile, other: Profile, times: list[Profile]) -> list[Answer]:
    """A start and a lifetime add up to the closing date either way round, so only the user can say which is which."""
    missing = say("[Units] that had not yet [failed|had the event] are missing")
    if search.has("lower", "upper") or search.told.keys() & set(PAIRED):
        return [answer(missing, seen_by=other)]
    if time.dated:
        return [answer(missing, seen_by=other, time=time, origin=other)]
    if other not in times or time.never_above(other) or _is_named_limit(other):
        return [answer(missing, seen_by=other, time=time)]
    first, second = sorted((time, other), key=lambda each: each.index)
    return [
        answer(
            missing + say("; {life} is the [lifetime], and it began at {start}", life=life.title, start=start.title),
            seen_by=start,
            time=life,
        )
        for start, life in ((first, second), (second, first))
    ]


def require_whole_fleet(search: Search, times: list[Profile]) -> None:
    """`times` are the columns that are, or may be, lifetimes."""
    if not search.open("seen_by") or not _only_failures(search, times):
        return
    others = [*times, *search.spare(), *([search["origin"]] if search.has("origin") else [])]
    named = [each for each in search.profiles if _is_named_limit(each) and each.index not in search.told.values()]
    for time, other in product(times, dict.fromkeys([*named, *others])):
        if (
            other is time
            or time in named
            or (other.dated and other in times)
            or not (sign := _sign_of_a_limit(time, other))
        ):
            continue
        question = say(
            "{sign}, and no [unit] is [still running]. So the file may hold only the [units] that [failed|had the "
            "event] soon enough to be recorded, which would make [lives] look far too short.",
            sign=sign,
        )
        whole = answer(say("Every [unit] is in the file"), seen_by=None)
        answers = [*_with_units_missing(search, time, other, times), whole]
        if other in times and time.never_above(other):
            late = say("Every [unit] is in the file, from the age {low} to {high}", low=time.title, high=other.title)
            answers.append(answer(late, entry=time, time=other, seen_by=None))
        raise GraveDoubt(question, answers)


def find_limit(search: Search) -> None:
    """A column called seen_by is taken only where it can be a limit."""
    named = list(filter(_is_named_limit, search.spare()))
    if len(named) != 1 or not search.open("seen_by") or search.wanted == 2 or search.has("unit", "entry"):
        return
    below = [p for p in search.profiles if p is not named[0] and evidence.could_be_time(p) and p.never_above(named[0])]
    below = [each for each in below if each.hints("time", "upper") or each.index == search.columns.get("time")]
    if below and _only_failures(search, below):
        search.take(seen_by=named[0])


def check_selection(search: Search) -> None:
    """Two times that are named as a pair, by the user or by their headers, are in order for reasons of their own."""
    times = [search.time_of(role) for role in search.lifetimes]
    named = [each for each in times if each.index in search.told.values() or standard_role(each.header) in ("x", "y")]
    if len(named) < 2:
        require_whole_fleet(search, times)
