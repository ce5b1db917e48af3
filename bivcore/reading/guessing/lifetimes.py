"""Which columns hold the lifetimes: one, a pair, bounds or dates."""

from itertools import combinations

import numpy as np

from bivcore.errors import Doubt, InputError
from bivcore.reading.guessing import evidence, spans
from bivcore.reading.guessing.evidence import NAMED, PLAIN, POSSIBLE
from bivcore.reading.guessing.search import Search, answer, titles
from bivcore.reading.profile import Profile
from bivcore.reading.roles import PAIRED, UNPAIRED, bound_roles, column_names, standard_role
from bivcore.reading.vocabulary import are_counterparts

MOST_OFFERED = 6


def _wanted(search: Search) -> int | None:
    """How many lifetimes a row has, where the options say."""
    if search.has(*PAIRED):
        return 2
    return 1 if search.has(*UNPAIRED) or search.options.scheme not in (None, "paired") else None


def _which(search: Search, question: str, likely: list[Profile]) -> InputError:
    likely = likely or [
        column for column in search.spare() if evidence.could_be_time(column) and not column.hints("unit")
    ]
    likely = sorted(likely, key=lambda each: (-evidence.time_rank(search, each), each.coded, each.hints("age")))
    wanted, shown = _wanted(search), likely[:MOST_OFFERED]
    lacking = [side for side in "xy" if not search.has_lifetime(side)]
    if wanted == 2 and len(lacking) == 1:
        answers = [answer(f"{each.title} is the other lifetime", None, **{lacking[0]: each}) for each in shown]
    else:
        pairs = combinations(sorted(shown, key=lambda each: each.index), 2) if wanted != 1 and len(shown) <= 3 else ()
        answers = [answer(f"{a.title} and {b.title} are the lifetimes of a pair", x=a, y=b) for a, b in pairs]
        answers += [answer(f"{each.title} is the one lifetime", time=each) for each in shown if wanted != 2]
    if not answers:
        flags = " ".join(f"--column {role}=NAME" for role in (lacking if wanted == 2 else ["time"]))
        return InputError(f"{question} The columns are {column_names(search.table)}. Say which, with {flags}.")
    return Doubt(question, answers)


def _take_standard(search: Search) -> None:
    named = {standard_role(each.header): each for each in search.profiles if each.index not in search.columns.values()}

    def found(role: str) -> dict[str, Profile] | None:
        if search.has(role) or search.columns.keys() >= set(bound_roles(role)):
            return {}
        lacking = [part for part in bound_roles(role) if not search.has(part)]
        for parts in ([role], lacking) if len(lacking) == 2 else (lacking,):
            if all(part in named and part not in search.refused for part in parts):
                return {part: named[part] for part in parts}
        return None

    wanted, x, y, time = _wanted(search), found("x"), found("y"), found("time")
    timed = any(evidence.time_rank(search, each) == PLAIN for each in search.spare())
    if wanted == 2:
        search.take(**(x or {}), **(y or {}))
    elif wanted is None and x and y:
        # Beside a plain time and its status, x and y may be covariates; and a y of 0 and 1 is no time.
        binary = any(len(each.values) > 1 and each.yes_or_no for each in (x | y).values())
        statuses = [each for each in evidence.statuses(search) if standard_role(each.header) is None]
        lopsided = len(statuses) == 1 and x.keys() | y.keys() == {"x", "y"} and not _of_one_size(x["x"], y["y"])
        if not binary and not lopsided and not (timed and evidence.statuses(search)):
            search.take(**x, **y)
    elif time and "time" not in time and (wanted or not timed):
        search.take(**time)


def _is_schedule(times: Profile, counts: Profile) -> bool:
    """Rising times beside small whole numbers: inspections, and what each found."""
    rising = [np.all(np.diff(each.known) > 0) for each in (times, counts)]
    return bool(rising[0] and not rising[1] and counts.whole and counts.known.max() < times.known.max() / 3)


def _is_grouping(groups: Profile, times: Profile) -> bool:
    """A few whole numbers that recur, in order or on another scale, beside times that vary freely."""
    recurring = groups.whole and len(groups.values) <= min(groups.filled.sum(), len(times.values)) / 2
    ratio = np.median(groups.known) / max(np.median(times.known), 1e-300)
    return bool(recurring and (np.all(np.diff(groups.known) >= 0) or not 0.2 < ratio < 5))


def _alike(one: Profile, other: Profile) -> bool:
    """Whether two columns whose headers say nothing could both be times, of one kind."""
    if min(one.filled.sum(), other.filled.sum()) < 4:
        return True
    small, large = sorted(float(np.median(each.known)) for each in (one, other))
    odd = any(test(a, b) for test in (_is_schedule, _is_grouping) for a, b in ((one, other), (other, one)))
    return 0 < large <= 100 * small and not odd


def _of_one_size(one: Profile, other: Profile) -> bool:
    small, large = sorted(float(np.median(each.known)) for each in (one, other))
    return large <= 5 * small


def _is_pair(search: Search, one: Profile, other: Profile, rank: int) -> bool:
    statuses = evidence.statuses(search)
    if search.options.scheme == "paired" and not search.spare("unit"):
        return True
    if one.marked and other.marked:
        return True
    if rank == PLAIN or one.hints("survivor") or other.hints("survivor"):
        return False
    ages = one.hints("age") and other.hints("age") and not (one.never_above(other) or other.never_above(one))
    unlikely = not ages and any(each.hints("age", "tally") for each in (one, other))
    if rank == POSSIBLE and (unlikely or not _alike(one, other)):
        return False
    if rank == POSSIBLE and one.hints("status") != other.hints("status"):
        return False
    if len(statuses) != 1:
        return True
    if one.likeness(statuses[0]) != other.likeness(statuses[0]):
        return False
    # One status serves a pair if its survivors were withdrawn together, or the names leave no doubt.
    survivors = evidence.running(statuses[0])
    together = np.array_equal(one.cells[survivors], other.cells[survivors]) and (survivors.any() or rank == NAMED)
    return bool(together) or (are_counterparts(one.header, other.header) and _of_one_size(one, other))


def _find_other(search: Search, ranks: dict[Profile, int]) -> None:
    """One of a pair is known."""
    side = "y" if search.has_lifetime("x") else "x"
    best = [each for each, rank in ranks.items() if rank >= NAMED] or list(ranks)
    if len(best) != 1:
        raise _which(search, f"It is not clear which column is {side}, the other lifetime of the pair.", best)
    search.take(**{side: best[0]})


def _is_rival(search: Search, time: Profile, other: Profile, rank: int) -> bool:
    """Beside a time and its status, other numbers are covariates, unless something marks them as a second lifetime."""
    statuses = evidence.statuses(search)
    if rank >= NAMED and (are_counterparts(time.header, other.header) or any(map(other.likeness, statuses))):
        return True
    if _wanted(search) or other.hints("age", "tally"):
        return False
    survivors = evidence.running(statuses[0]) if statuses else np.zeros(time.cells.size, dtype=bool)
    together = survivors.any() and np.array_equal(time.cells[survivors], other.cells[survivors])
    return bool(together or (not time.hints("time", "age") and _alike(time, other)))


def _find_times(search: Search, ranks: dict[Profile, int]) -> None:
    wanted, top = _wanted(search), max(ranks.values(), default=0)
    best = [each for each, rank in ranks.items() if rank == top]
    named = [each for each, rank in ranks.items() if rank >= NAMED]
    statuses = evidence.statuses(search)
    outcome = bool(statuses) or search.has("failed", "censored", "first_failed")
    modes = [each for each in search.spare() if evidence.is_mode(search, each)]
    if wanted == 2 and len(named or best) == 2:
        search.take(x=(named or best)[0], y=(named or best)[1])
        return
    if len(best) == 2 and wanted is None and not modes and len(named) <= 2:
        spans.require_unordered(search, *best)
        if _is_pair(search, best[0], best[1], top):
            search.take(x=best[0], y=best[1])
            return
    if len(best) == 1 and wanted != 2:
        time = best[0]
        if outcome or modes or wanted or (time.marked and top == PLAIN):
            rivals = [each for each in ranks if each is not time and _is_rival(search, time, each, ranks[each])]
            lone = top > POSSIBLE or time.hints("age") or not search.headed or bool(wanted)
        else:
            rivals = [each for each in ranks if each is not time and not each.hints("age", "tally", "status")]
            if top == PLAIN:  # what could be a status is asked about later, and matters more
                flagged = evidence.statuses(search, POSSIBLE)
                rivals = [each for each in rivals if ranks[each] >= NAMED or not (flagged or each.few_codes)]
            lone = top > POSSIBLE or len(search.spare()) == 1
        if lone and not rivals:
            search.take(time=time)
            return
        if len(rivals) == 1 and wanted is None:
            pair = sorted((time, *rivals), key=lambda each: each.index)
            spans.require_unordered(search, *pair)
            if not outcome and top == NAMED and _alike(*pair) and not rivals[0].hints("status"):
                search.take(x=pair[0], y=pair[1])
                return
        named = [each for each in ranks if each is time or each in rivals]
    likely = named or best
    if len(likely) > 1:
        raise _which(search, f"{titles(likely)} could each be a lifetime.", likely)
    raise _which(search, "No column is plainly a lifetime.", likely)


def _settled(search: Search) -> bool:
    def whole(role: str) -> bool:
        return search.has(role) or search.columns.keys() >= set(bound_roles(role))

    return whole("time") or (whole("x") and whole("y"))


def find_lifetimes(search: Search) -> None:
    _take_standard(search)
    for role in ("time", "x", "y"):
        lacking = [bound for bound in bound_roles(role) if not search.has(bound)]
        if len(lacking) == 1:
            spans.find_other_bound(search, lacking[0])
    ranks = {each: rank for each in search.spare() if (rank := evidence.time_rank(search, each))}
    if search.options.scheme != "paired" and not search.has(*PAIRED):
        ranks = {each: rank for each, rank in ranks.items() if rank > POSSIBLE or not evidence.is_mode(search, each)}
    spans.find_dates(search, _wanted(search), [each for each, rank in ranks.items() if rank >= NAMED])
    if "time" in search.refused and not search.has(*PAIRED, "lower"):
        raise _which(search, "No column is in use as a lifetime.", list(ranks))
    if not _settled(search):
        spans.find_bounds(search, _wanted(search), ranks)
    if _settled(search):
        return
    if search.has_lifetime("x") or search.has_lifetime("y"):
        _find_other(search, ranks)
    elif not ranks and (named := [each for each in search.spare() if standard_role(each.header) == "time"]):
        search.take(time=named[0])  # so that its cells are listed as bad
    else:
        _find_times(search, ranks)
