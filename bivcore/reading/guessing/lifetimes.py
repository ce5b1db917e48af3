"""Which columns hold the lifetimes: one, a pair, bounds or dates."""

from itertools import combinations

import numpy as np

from bivcore.errors import Doubt, InputError
from bivcore.reading.guessing import evidence, selection, service_dates, spans
from bivcore.reading.guessing.evidence import NAMED, PLAIN, POSSIBLE
from bivcore.reading.guessing.search import Search, answer, pair_answer, titles
from bivcore.reading.profile import Profile
from bivcore.reading.roles import PAIRED, bound_roles, column_names, standard_role
from bivcore.reading.vocabulary import are_counterparts
from bivcore.words import say

MOST_OFFERED = 6
# How far apart two columns' medians may be: for lives of one size, and for two lives of any kind.
_ONE_SIZE, _ONE_KIND = 5, 100
_FEWEST_TO_JUDGE = 4  # cells; fewer have no pattern


def _which(search: Search, question: str, likely: list[Profile]) -> InputError:
    likely = likely or [
        column for column in search.spare() if evidence.could_be_time(column) and not column.hints("unit")
    ]
    likely = sorted(likely, key=lambda each: (-evidence.time_rank(search, each), each.coded, each.hints("age")))
    wanted, shown = search.wanted, likely[:MOST_OFFERED]
    lacking = [side for side in "xy" if not search.has_lifetime(side)]
    if wanted == 2 and len(lacking) == 1:
        answers = [
            answer(say("{title} is the other [lifetime]", title=each.title), None, **{lacking[0]: each})
            for each in shown
        ]
    else:
        pairs = combinations(sorted(shown, key=lambda each: each.index), 2) if wanted != 1 and len(shown) <= 3 else ()
        answers = [pair_answer(a, b) for a, b in pairs]
        answers += [
            answer(say("{title} is the one [lifetime]", title=each.title), time=each) for each in shown if wanted != 2
        ]
    if not answers:
        flags = " ".join(f"--column {role}=NAME" for role in (lacking if wanted == 2 else ["time"]))
        return InputError(question + f" The columns are {column_names(search.table)}. Say which, with {flags}.")
    return Doubt(question, answers)


def _under_standard_names(search: Search, role: str) -> dict[str, Profile]:
    """The columns that would complete a lifetime, and are called by their roles."""
    if search.has_whole(role):
        return {}
    named = {standard_role(each.header): each for each in search.profiles if each.index not in search.columns.values()}
    lacking = [part for part in bound_roles(role) if not search.has(part)]
    for parts in ([role], lacking) if len(lacking) == 2 else (lacking,):
        if all(part in named and part not in search.refused for part in parts):
            return {part: named[part] for part in parts}
    return {}


def _has_plain_time(search: Search) -> bool:
    return any(evidence.time_rank(search, each) == PLAIN for each in search.spare())


def _are_x_and_y_lifetimes(search: Search, pair: dict[str, Profile]) -> bool:
    """Beside a plain time and its status, x and y may be covariates; and a y of 0 and 1 is no time."""
    binary = any(len(each.values) > 1 and each.yes_or_no for each in pair.values())
    statuses = [each for each in evidence.statuses(search) if standard_role(each.header) is None]
    lopsided = len(statuses) == 1 and pair.keys() == {"x", "y"} and not _of_one_size(pair["x"], pair["y"])
    return not binary and not lopsided and not (_has_plain_time(search) and evidence.statuses(search))


def _take_standard(search: Search) -> None:
    x, y, time = (_under_standard_names(search, role) for role in ("x", "y", "time"))
    if search.wanted == 2:
        search.take(**x, **y)
    elif search.wanted is None and x and y:
        if _are_x_and_y_lifetimes(search, x | y):
            search.take(**x, **y)
    elif time and "time" not in time and (search.wanted or not _has_plain_time(search)):
        search.take(**time)


def _is_schedule(times: Profile, counts: Profile) -> bool:
    """Rising times beside small whole numbers: inspections, and what each found."""
    rising = [np.all(np.diff(each.known) > 0) for each in (times, counts)]
    return bool(rising[0] and not rising[1] and counts.whole and counts.known.max() < times.known.max() / 3)


def _is_grouping(groups: Profile, times: Profile) -> bool:
    """A few whole numbers that recur, in order or on another scale, beside times that vary freely."""
    recurring = groups.whole and len(groups.values) <= min(groups.filled.sum(), len(times.values)) / 2
    ratio = np.median(groups.known) / max(np.median(times.known), 1e-300)
    return bool(recurring and (np.all(np.diff(groups.known) >= 0) or not 1 / _ONE_SIZE < ratio < _ONE_SIZE))


def _alike(one: Profile, other: Profile) -> bool:
    """Whether two columns whose headers say nothing could both be times, of one kind."""
    if min(one.filled.sum(), other.filled.sum()) < _FEWEST_TO_JUDGE:
        return True
    small, large = sorted(float(np.median(each.known)) for each in (one, other))
    odd = any(test(a, b) for test in (_is_schedule, _is_grouping) for a, b in ((one, other), (other, one)))
    return 0 < large <= _ONE_KIND * small and not odd


def _of_one_size(one: Profile, other: Profile) -> bool:
    small, large = sorted(float(np.median(each.known)) for each in (one, other))
    return large <= _ONE_SIZE * small


def _could_be_unnamed_pair(one: Profile, other: Profile) -> bool:
    ages = one.hints("age") and other.hints("age") and not (one.never_above(other) or other.never_above(one))
    unlikely = not ages and any(each.hints("age", "tally") for each in (one, other))
    return not unlikely and _alike(one, other) and one.hints("status") == other.hints("status")


def _serves_both(status: Profile, one: Profile, other: Profile, rank: int) -> bool:
    """One status serves a pair if its survivors were withdrawn together, or the names leave no doubt."""
    if one.likeness(status) != other.likeness(status):
        return False
    survivors = evidence.running(status)
    together = np.array_equal(one.cells[survivors], other.cells[survivors]) and (survivors.any() or rank == NAMED)
    return bool(together) or (are_counterparts(one.header, other.header) and _of_one_size(one, other))


def _is_pair(search: Search, one: Profile, other: Profile, rank: int) -> bool:
    if (search.options.scheme == "paired" and not search.spare("unit")) or (one.marked and other.marked):
        return True
    if rank == PLAIN or one.hints("survivor") or other.hints("survivor"):
        return False
    if rank == POSSIBLE and not _could_be_unnamed_pair(one, other):
        return False
    statuses = evidence.statuses(search)
    return len(statuses) != 1 or _serves_both(statuses[0], one, other, rank)


def _find_other(search: Search, ranks: dict[Profile, int]) -> None:
    """One of a pair is known."""
    side = "y" if search.has_lifetime("x") else "x"
    best = [each for each, rank in ranks.items() if rank >= NAMED] or list(ranks)
    if len(best) != 1:
        question = say("It is not clear which column is {side}, the other [lifetime] of the pair.", side=side)
        raise _which(search, question, best)
    search.take(**{side: best[0]})


def _is_rival(search: Search, time: Profile, other: Profile, rank: int) -> bool:
    """Beside a time and its status, other numbers are covariates, unless something marks them as a second lifetime."""
    statuses = evidence.statuses(search)
    if rank >= NAMED and (are_counterparts(time.header, other.header) or any(map(other.likeness, statuses))):
        return True
    if search.wanted or other.hints("age", "tally"):
        return False
    if evidence.own_flag(search, time) and evidence.own_flag(search, other):
        return True
    survivors = evidence.survivors_by(next(iter(statuses), None), time)
    together = survivors.any() and np.array_equal(time.cells[survivors], other.cells[survivors])
    return bool(together or (not time.hints("time", "age") and _alike(time, other)))


def _has_status(search: Search) -> bool:
    return bool(evidence.statuses(search)) or search.has("failed", "censored", "first_failed")


def _has_outcome(search: Search, time: Profile, rank: int) -> bool:
    """Whether anything speaks for one lifetime with its outcome, so that other numbers are covariates."""
    return bool(_has_status(search) or evidence.modes(search) or search.wanted or (time.marked and rank == PLAIN))


def _rivals(search: Search, time: Profile, ranks: dict[Profile, int]) -> list[Profile]:
    others = [each for each in ranks if each is not time]
    if _has_outcome(search, time, ranks[time]):
        return [each for each in others if _is_rival(search, time, each, ranks[each])]
    rivals = [each for each in others if not each.hints("age", "tally", "status")]
    if ranks[time] != PLAIN:
        return rivals
    flagged = evidence.statuses(search, POSSIBLE)  # what could be a status is asked about later, and matters more
    return [each for each in rivals if ranks[each] >= NAMED or not (flagged or each.few_codes)]


def _can_stand_alone(search: Search, time: Profile, rank: int) -> bool:
    if rank > POSSIBLE:
        return True
    if _has_outcome(search, time, rank):
        return time.hints("age") or not search.headed or bool(search.wanted)
    return len(search.spare()) == 1


def _unclear(search: Search, likely: list[Profile]) -> InputError:
    selection.require_whole_fleet(search, likely)  # first: once the lifetime is named, this is only a warning
    if len(likely) > 1:
        return _which(search, say("{titles} could each be [a lifetime|an event time].", titles=titles(likely)), likely)
    return _which(search, say("No column is plainly [a lifetime|an event time]."), likely)


def _take_likeliest(search: Search, time: Profile, ranks: dict[Profile, int]) -> None:
    """One column outranks the rest. It is the lifetime, or with a lone rival makes a pair."""
    rivals = _rivals(search, time, ranks)
    likely = [each for each in ranks if each is time or each in rivals]
    if not rivals and _can_stand_alone(search, time, ranks[time]):
        search.take(time=time)
        return
    if len(rivals) == 1 and search.wanted is None:
        spans.require_unordered(search, *likely)
        if not _has_status(search) and ranks[time] == NAMED and _alike(*likely) and not rivals[0].hints("status"):
            search.take(x=likely[0], y=likely[1])
            return
    raise _unclear(search, likely)


def _find_times(search: Search, ranks: dict[Profile, int]) -> None:
    top = max(ranks.values(), default=0)
    best = [each for each, rank in ranks.items() if rank == top]
    likely = [each for each, rank in ranks.items() if rank >= NAMED] or best
    if len(best) == 1 and search.wanted != 2:
        _take_likeliest(search, best[0], ranks)
        return
    if len(likely) == 2 and search.wanted is None and not evidence.modes(search):
        spans.require_unordered(search, *likely)
        paired = _is_pair(search, likely[0], likely[1], top)
    else:
        paired = len(likely) == 2 and search.wanted == 2
    if not paired:
        raise _unclear(search, likely)
    search.take(x=likely[0], y=likely[1])


def _settled(search: Search) -> bool:
    return search.has_whole("time") or (search.has_whole("x") and search.has_whole("y"))


def _ranks(search: Search) -> dict[Profile, int]:
    """The columns that could be times, and how likely each is."""
    ranks = {each: rank for each in search.spare() if (rank := evidence.time_rank(search, each))}
    if search.options.scheme == "paired" or search.has(*PAIRED):
        return ranks
    return {each: rank for each, rank in ranks.items() if rank > POSSIBLE or not evidence.is_mode(search, each)}


def _find_plain_times(search: Search, ranks: dict[Profile, int]) -> None:
    if search.has_lifetime("x") or search.has_lifetime("y"):
        _find_other(search, ranks)
    elif not ranks and (named := [each for each in search.spare() if standard_role(each.header) == "time"]):
        search.take(time=named[0])  # so that its cells are listed as bad
    else:
        _find_times(search, ranks)


def find_lifetimes(search: Search) -> None:
    _take_standard(search)
    spans.find_other_bounds(search)
    ranks = _ranks(search)
    service_dates.find_dates(search, [each for each, rank in ranks.items() if rank >= NAMED])
    if "time" in search.refused and not search.has(*PAIRED, "lower"):
        raise _which(search, say("No column is in use as [a lifetime|an event time]."), list(ranks))
    if not _settled(search):
        spans.find_bounds(search, ranks)
    if not _settled(search):
        _find_plain_times(search, ranks)
