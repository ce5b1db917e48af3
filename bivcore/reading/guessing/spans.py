"""Two columns that go together: bounds on a failure, ages at entry and exit, or dates."""

import numpy as np

from bivcore.errors import Answer, Doubt, InputError
from bivcore.reading.guessing import evidence
from bivcore.reading.guessing.search import Search, answer, titles
from bivcore.reading.profile import Profile
from bivcore.reading.roles import bound_roles, standard_role
from bivcore.reading.vocabulary import are_counterparts, is_word, words


def _edge(column: Profile, kind: str) -> bool:
    """Whether a header begins or ends as a bound's does; "time to failure" and "time (min)" do not."""
    named = [word for word in words(column.header) if not word.isdecimal()]
    telling = [word for word in named if not is_word(word, "time")]
    if not telling or column.hints("temperature", "stress") or (column.hints("trait") and not column.hints("age")):
        return False
    leading = is_word(telling[0], kind) and telling[0] not in ("to", "from", "after")
    return leading or is_word(telling[-1], kind) or (kind == "upper" and "end" in telling)


def _ends(search: Search, kind: str) -> list[Profile]:
    free = [each for each in search.profiles if each.index not in (*search.columns.values(), *search.covariates)]
    return [each for each in free if _edge(each, kind) and not each.dated and (each.numeric or each.values <= {"inf"})]


def _meanings(low: Profile, high: Profile, wanted: int | None) -> Doubt:
    answers: list[Answer] = [
        answer(f"Each failure came between {low.title} and {high.title}", lower=low, upper=high),
        answer(f"Each unit was watched from the age {low.title} to the age {high.title}", entry=low, time=high),
    ]
    if wanted is None:
        answers.append(answer(f"{low.title} and {high.title} are the lifetimes of a pair", x=low, y=high))
    return Doubt(f"{low.title} is never above {high.title}, so the two can be read in several ways.", answers)


def require_unordered(search: Search, one: Profile, other: Profile) -> None:
    """Two numbered times of which one always comes first are seldom a pair, unless each has its own status."""
    statuses = len(evidence.statuses(search))
    flags = evidence.statuses(search, evidence.POSSIBLE)
    if all(any(map(time.likeness, flags)) for time in (one, other)):
        return
    open_ended = not (one.filled.all() and other.filled.all())
    if (
        are_counterparts(one.header, other.header)
        and statuses < 2
        and one.cells.size >= (3 if statuses or open_ended else 5)
    ):
        for low, high in ((one, other), (other, one)):
            if low.never_above(high) and search.options.scheme != "paired":
                raise _meanings(low, high, None)


def find_other_bound(search: Search, role: str) -> None:
    found = _ends(search, role.rpartition("_")[2])
    if len(found) != 1:
        raise InputError(f"One bound is given without the other. Name it too, with --column {role}=NAME.")
    search.take(**{role: found[0]})


def _are_bounds(search: Search, low: Profile, high: Profile) -> bool:
    endless = ~np.isfinite(high.numbers)
    if {"lower", "upper"} <= {*words(low.header), *words(high.header)} and low.says_only("lower", "time"):
        return True
    if statuses := evidence.statuses(search):
        # At inspections, a survivor has one time; watched from entry to exit, it has two.
        survivors = evidence.running(statuses[0])
        return bool(survivors.any() and np.all((endless | (low.numbers == high.numbers))[survivors]))
    sided = {"left", "right"} & {*words(low.header), *words(high.header)}
    if sided:
        return bool(np.any(low.numbers == 0) or np.isinf(high.numbers).any())
    counted = any(each.says_only("count", "unit", "tally") for each in search.spare()) or search.has("count")
    survivors = np.any([evidence.running(each) for each in search.spare() if evidence.is_mode(search, each)], axis=0)
    if np.any(survivors & ~endless & (low.numbers < high.numbers)):
        return False
    recurring = len(low.values | high.values) <= low.cells.size
    return bool(endless.any() or counted or (recurring and search.options.scheme in ("series", "parallel")))


def _take_paired_bounds(search: Search, sides: list[str], lows: list[Profile], highs: list[Profile]) -> None:
    if len(lows) == 2 and lows[0].likeness(highs[1]) > lows[0].likeness(highs[0]):
        highs = highs[::-1]
    if all(low.never_above(high) for low, high in zip(lows, highs, strict=True)):
        for side, low, high in zip(sides, lows, highs, strict=True):
            search.take(**dict(zip(bound_roles(side), (low, high), strict=True)))


def _take_entry_and_exit(search: Search, times: list[Profile]) -> bool:
    """`times` are the other columns that are plainly times."""
    entries = [each for each in search.spare("entry") if evidence.could_be_time(each)] if search.open("entry") else []
    exits = [each for each in search.spare("exit") if evidence.could_be_time(each)]
    if not exits and len(entries) == 1 and entries[0].hints("age"):
        exits = [each for each in search.spare("age") if each is not entries[0] and evidence.could_be_time(each)]
    if len(exits) == 1 and search.has("entry") and not times:
        search.take(time=exits[0])
    elif len(entries) == len(exits) == 1 and entries[0].never_above(exits[0]):
        if times:
            watched = answer(f"{exits[0].title}, watched from {entries[0].title} on", entry=entries[0], time=exits[0])
            since = answer(f"{times[0].title}, counted from entry", time=times[0], entry=None)
            raise Doubt("The lifetime can be measured in two ways.", [watched, since])
        search.take(entry=entries[0], time=exits[0])
    return search.has("time")


def find_bounds(search: Search, wanted: int | None, ranks: dict[Profile, int]) -> None:
    highs = _ends(search, "upper")
    lows = [each for each in _ends(search, "lower") if each not in highs]
    sides = [side for side in "xy" if not search.has_lifetime(side)]
    if wanted != 1 and len(lows) == len(highs) == len(sides):
        _take_paired_bounds(search, sides, lows, highs)
        return
    times = [each for each, rank in ranks.items() if rank == evidence.PLAIN and not each.hints("exit")]
    times = [each for each in times if each not in lows + highs]
    if wanted == 2 or _take_entry_and_exit(search, times) or not search.open("lower", "upper"):
        return
    if times and evidence.statuses(search):  # a least and a greatest of something else are covariates
        lows = [each for each in lows if each.says_only("lower", "time", "age")]
    spans = [(low, high) for low in lows for high in highs if low.never_above(high)]
    if not spans or (wanted is None and spans[0][0].cells.size < 3):  # too few rows for their order to mean anything
        return
    if len(spans) == 1 and not times and _are_bounds(search, *spans[0]):
        search.take(lower=spans[0][0], upper=spans[0][1])
    elif search.options.scheme != "paired" or search.spare("unit") or wanted:
        doubts = [_meanings(low, high, wanted) for low, high in spans[:3]]
        alone = [answer(f"Neither: {each.title} is the lifetime", time=each, entry=None) for each in times]
        raise Doubt(doubts[0].question, [*(each for doubt in doubts for each in doubt.answers), *alone])


def _date_answers(origin: Profile, ends: list[Profile], wanted: int | None) -> list[Answer]:
    since = f"from {origin.title} to"
    answers = [answer(f"One lifetime, {since} {end.title}", origin=origin, time=end) for end in ends[:4] if wanted != 2]
    if wanted != 1 and len(ends) == 2:
        answers.append(answer(f"A pair of lifetimes, {since} {titles(ends)}", origin=origin, x=ends[0], y=ends[1]))
    return answers


def _require_no_rival_dates(search: Search, dates: list[Profile], durations: list[Profile], wanted: int | None) -> None:
    """Dates into service and of failure give way only to a plain time that has a status."""
    failures = [each for each in dates if each.hints("status")]
    origins = [each for each in dates if each.hints("origin") and each not in failures]
    ends = failures or [each for each in dates if each not in origins and each.hints("exit", "seen", "tally")]
    plain = any(evidence.time_rank(search, each) == evidence.PLAIN for each in durations)
    if origins and ends and search.open("origin") and not (plain and (evidence.statuses(search) or not failures)):
        answers = [answer(f"{each.title} is the lifetime", time=each) for each in durations[:3]]
        question = f"The lifetime could be {titles(durations, 'or')}, or could be worked out from the dates."
        raise Doubt(question, _date_answers(origins[0], ends, wanted) + answers)


def find_dates(search: Search, wanted: int | None, durations: list[Profile]) -> None:
    """Service records: a date into service, and dates of failure or last sight. `durations` make dates needless."""
    given = [search[role] for role in ("time", "x", "y", "lower", "x_lower") if search.has(role)]
    dates = [each for each in search.spare() if each.dated]
    if not search.has("origin") and (not any(each.dated for each in given) if given else durations):
        if not given:
            _require_no_rival_dates(search, dates, durations, wanted)
        return
    if any(each.serial for each in dates) or (search.has("origin") and search["origin"].serial):
        dates = [each for each in search.spare() if each.dated or (each.serial and not each.hints("unit"))]
    seen = [each for each in dates if each.hints("seen") and not each.hints("status")]
    if not search.has("origin"):
        if len(dates) < (1 if given else 2) or not search.open("origin"):
            return
        origins = [each for each in dates if each.hints("origin") and not each.hints("status", "seen", "exit")]
        origins = [each for each in origins if not {"out", "removed"} & set(words(each.header))]
        if len(origins) != 1:
            answers = [answer(each.title, origin=each) for each in (origins or dates)[:6]]
            raise Doubt("The file holds dates, and one must be the day that each unit went into service.", answers)
        search.take(origin=origins[0])
    ends = [each for each in dates if each is not search["origin"]]
    failures = [each for each in ends if each.hints("status") or standard_role(each.header) in ("x", "y", "time")]
    failures = [each for each in failures if not each.hints("survivor")]
    seen = [each for each in ends if each in seen or each.hints("survivor")]
    if len(seen) == 1 and (given or failures) and search.open("last_seen"):
        search.take(last_seen=seen[0])
        ends.remove(seen[0])
    if given or not ends:
        if len(ends) == 1 and search.has("x") != search.has("y"):
            search.take(**{"y" if search.has("x") else "x": ends[0]})
        return
    outcome = evidence.statuses(search) or any(evidence.is_mode(search, each) for each in search.spare())
    if len(ends) == 1 and wanted != 2 and (failures or outcome):
        search.take(time=ends[0])
    elif len(failures) == len(ends) == 2 and wanted != 1:
        search.take(x=ends[0], y=ends[1])
    elif len(ends) == 1 and wanted != 2:
        answers = [answer(f"Every date in {ends[0].title} is a failure", time=ends[0])]
        raise Doubt(f"No status column says which units failed on the date in {ends[0].title}.", answers)
    elif answers := _date_answers(search["origin"], failures + [each for each in ends if each not in failures], wanted):
        raise Doubt(f"{titles(ends)} could each be a date of failure.", answers)
