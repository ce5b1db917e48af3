"""Two columns that go together: bounds on a failure, or ages at entry and exit."""

import numpy as np

from bivcore.errors import Answer, Doubt, InputError
from bivcore.reading.guessing import evidence
from bivcore.reading.guessing.search import Search, answer, pair_answer
from bivcore.reading.profile import Profile
from bivcore.reading.roles import bound_roles
from bivcore.reading.vocabulary import are_counterparts, is_word, words
from bivcore.words import say

# Rows in which one column must come first before its order means anything: with other evidence, and with none.
_FEWEST_ORDERED, _FEWEST_ORDERED_ALONE = 3, 5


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
    names = {"low": low.title, "high": high.title}
    answers: list[Answer] = [
        answer(say("Each [failure] came between {low} and {high}", **names), lower=low, upper=high),
        answer(
            say("Each [unit] was [watched|followed] from the age {low} to the age {high}", **names),
            entry=low,
            time=high,
        ),
    ]
    if wanted is None:
        answers.append(pair_answer(low, high))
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
        and one.cells.size >= (_FEWEST_ORDERED if statuses or open_ended else _FEWEST_ORDERED_ALONE)
    ):
        for low, high in ((one, other), (other, one)):
            if low.never_above(high) and search.options.scheme != "paired":
                raise _meanings(low, high, None)


def find_other_bounds(search: Search) -> None:
    for lifetime in ("time", "x", "y"):
        lacking = [bound for bound in bound_roles(lifetime) if not search.has(bound)]
        if len(lacking) != 1:
            continue
        found = _ends(search, lacking[0].rpartition("_")[2])
        if len(found) != 1:
            raise InputError(f"One bound is given without the other. Name it too, with --column {lacking[0]}=NAME.")
        search.take(**{lacking[0]: found[0]})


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
            span = say("{exit}, [watched|followed] from {entry} on", exit=exits[0].title, entry=entries[0].title)
            watched = answer(span, entry=entries[0], time=exits[0])
            since = answer(f"{times[0].title}, counted from entry", time=times[0], entry=None)
            raise Doubt(say("The [lifetime] can be measured in two ways."), [watched, since])
        search.take(entry=entries[0], time=exits[0])
    return search.has("time")


def _ordered_spans(
    search: Search, lows: list[Profile], highs: list[Profile], timed: bool
) -> list[tuple[Profile, Profile]]:
    if timed and evidence.statuses(search):  # a least and a greatest of something else are covariates
        lows = [each for each in lows if each.says_only("lower", "time", "age")]
    spans = [(low, high) for low in lows for high in highs if low.never_above(high)]
    return spans if spans and (search.wanted or spans[0][0].cells.size >= _FEWEST_ORDERED) else []


def _take_span(search: Search, spans: list[tuple[Profile, Profile]], times: list[Profile]) -> None:
    if len(spans) == 1 and not times and _are_bounds(search, *spans[0]):
        search.take(lower=spans[0][0], upper=spans[0][1])
    elif search.options.scheme != "paired" or search.spare("unit") or search.wanted:
        doubts = [_meanings(low, high, search.wanted) for low, high in spans[:3]]
        alone = [
            answer(say("Neither: {title} is the [lifetime]", title=each.title), time=each, entry=None) for each in times
        ]
        raise Doubt(doubts[0].question, [*(each for doubt in doubts for each in doubt.answers), *alone])


def find_bounds(search: Search, ranks: dict[Profile, int]) -> None:
    highs = _ends(search, "upper")
    lows = [each for each in _ends(search, "lower") if each not in highs]
    sides = [side for side in "xy" if not search.has_lifetime(side)]
    if search.wanted != 1 and len(lows) == len(highs) == len(sides):
        _take_paired_bounds(search, sides, lows, highs)
        return
    times = [each for each, rank in ranks.items() if rank == evidence.PLAIN and not each.hints("exit")]
    times = [each for each in times if each not in lows + highs]
    if search.wanted == 2 or _take_entry_and_exit(search, times) or not search.open("lower", "upper"):
        return
    if spans := _ordered_spans(search, lows, highs, bool(times)):
        _take_span(search, spans, times)
