"""Whether units are in the file only because they failed in time, as in a list of claims."""

from itertools import product

import numpy as np

from bivcore.errors import InputError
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


def _only_failures(search: Search, times: list[Profile]) -> bool:
    if search.has("lower", "x_lower", "last_seen", "censored") or any(t.marked or not t.filled.all() for t in times):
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


def require_whole_fleet(search: Search, times: list[Profile]) -> None:
    """`times` are the columns that are, or may be, lifetimes."""
    if not search.open("seen_by") or not _only_failures(search, times):
        return
    others = [*times, *search.spare(), *([search["origin"]] if search.has("origin") else [])]
    for time, other in product(times, dict.fromkeys(others)):
        if other is time or (other.dated and other in times) or not (sign := _sign_of_a_limit(time, other)):
            continue
        question = say(
            "{sign}, and no [unit] is [still running]. So the file may hold only the [units] that [failed|had the "
            "event] soon enough to be recorded, which would make [lives] look far too short.",
            sign=sign,
        )
        own = {} if search.has(*PAIRED, "lower", "upper") else {"time": time}
        own |= {"origin": other} if time.dated else {}
        answers = [
            answer(say("[Units] that had not yet [failed|had the event] are missing"), None, seen_by=other, **own),
            answer(say("Every [unit] is in the file"), seen_by=None),
        ]
        if other in times and time.never_above(other):
            late = say("Every [unit] is in the file, from the age {low} to {high}", low=time.title, high=other.title)
            answers.append(answer(late, entry=time, time=other, seen_by=None))
        raise GraveDoubt(question, answers)


def find_limit(search: Search) -> None:
    """A column called seen_by is taken only where it can be a limit: it might as well name a doctor."""
    named = [each for each in search.spare() if key(each.header) == "seen_by" and each.numeric]
    if len(named) != 1 or not search.open("seen_by") or search.wanted == 2 or search.has("unit", "entry"):
        return
    below = [p for p in search.profiles if p is not named[0] and evidence.could_be_time(p) and p.never_above(named[0])]
    below = [each for each in below if each.hints("time", "upper") or each.index == search.columns.get("time")]
    if below and _only_failures(search, below):
        search.take(seen_by=named[0])


def _require_an_age(search: Search, time: Profile) -> None:
    """A start on a calendar shows that there is a limit, but is not that limit."""
    limit = search["seen_by"]
    if limit.dated:
        start = not search.has("origin")
    else:
        age = time.dated or patterns.keeps_below(time.numbers, limit.numbers)
        start = not age and patterns.closes_on_a_date(limit.numbers, time.numbers)
    if start:
        raise InputError(
            say(
                "{title} says when each [unit] began, and the fit needs the age that it would have had when the "
                "records closed. Add a column called seen_by, with the closing date less {title}, in the units of "
                "the [lifetimes]. Better still, add the [units] that are [still running], as rows or as counts.",
                title=limit.title,
            )
        )


def check_selection(search: Search) -> None:
    """Two times that are named as a pair, by the user or by their headers, are in order for reasons of their own."""
    times = [search.time_of(role) for role in search.lifetimes]
    if search.has("seen_by"):
        _require_an_age(search, times[0])
    named = [each for each in times if each.index in search.told.values() or standard_role(each.header) in ("x", "y")]
    if len(named) < 2:
        require_whole_fleet(search, times)
