"""Whether the rows hold counts: a chart of returns, a life table, or failures beside survivors."""

import re

import numpy as np

from bivcore.errors import Doubt, InputError
from bivcore.numerics import Array
from bivcore.reading import periods
from bivcore.reading.guessing import evidence
from bivcore.reading.guessing.search import Search, answer, titles
from bivcore.reading.profile import Profile
from bivcore.reading.roles import CHART, TALLY, strays_among_counts
from bivcore.reading.vocabulary import words
from bivcore.words import say

_MOST_STEPS = 0.75  # of the steps from row to row: the share that shows a rule, whatever slips are in the rest
_LARGEST_CODE = 2  # a column with nothing greater may be a status


def _count(cell: str) -> float:
    """In a count, a mark before three digits parts thousands. NaN for what is no count."""
    cell = re.sub(r"[,. '’](?=\d{3}(?:\D|$))", "", cell) if "e" not in cell else cell
    number = float(cell) if re.fullmatch(r"[0-9]+(\.[0-9]*)?(e\+?[0-9]{1,2})?", cell) else np.nan
    return number if number.is_integer() else np.nan


def _counts(column: Profile) -> Array:
    return np.nan_to_num([_count(cell) for cell in column.cells])


def _mostly(hits: int, total: int) -> bool:
    """Even the smallest chart, of three rows, may have one slip."""
    return hits >= _MOST_STEPS * total or (hits, total) == (2, 3)


def _could_count(column: Profile) -> bool:
    whole = sum(rows for cell, rows in column.counts.items() if not np.isnan(_count(cell)))
    return _mostly(whole, column.counts.total())


def _is_open(search: Search, role: str) -> bool:
    """Whether the options leave room for the layout that this role belongs to."""
    if search.has(*(TALLY if role in TALLY else CHART)):
        return True
    refused = search.refused & {role, "failed", "count"}
    return not (refused or strays_among_counts([role, *search.columns]) or search.options.scheme == "paired")


def _period_of_shipment(search: Search, scale: periods.Scale, numbers: Array, returns: list[Profile]) -> Profile | None:
    """Bare numbers in the header may be ages. They are periods only if nothing comes back before it is shipped."""
    if search.has("shipped_in"):
        return search["shipped_in"]
    for each in search.spare() if search.open("shipped_in") else ():
        shipped = periods.numbered(each.cells.tolist(), scale)
        if each in returns or not _mostly(int(np.isfinite(shipped).sum()), shipped.size):
            continue
        ages, counts = numbers - shipped[:, None], np.column_stack([_counts(column) for column in returns])
        among = np.mean((ages[:, 0] <= 1) & (ages[:, -1] >= -1)) >= _MOST_STEPS
        if scale.unit or (among and not counts[ages < 0].any() and not each.says_only("shipped", "number")):
            return each
    return None


def _runs_by_age(scale: periods.Scale, returns: list[Profile]) -> bool:
    """The later shipments have not reached the greater ages."""
    filled = [each.filled.sum() for each in returns]
    return not scale.unit and filled[0] == max(filled) > filled[-1]


def _take_shipped(search: Search, others: list[Profile], dated: bool) -> None:
    numbers = [each for each in others if each.numeric and _could_count(each) and not each.hints("deaths")]
    named = [each for each in numbers if each.hints("shipped") and not each.hints("time", "date", "interval")]
    likely = named or (numbers if dated else [])
    if len(named) == 1 or (len(likely) == 1 and not likely[0].hints("tally", "unit", "label")):
        search.take(shipped=likely[0])
    elif likely:
        question = say(
            "In this chart of returns, {titles} could be the number of [units] shipped.", titles=titles(likely, "or")
        )
        answers = [answer(f"{each.title} is", shipped=each) for each in likely[:4]]
        raise Doubt(question, [*answers, answer("It is no chart of returns", shipped=None)])


def _find_chart(search: Search) -> None:
    found = periods.across(search.table.headers)
    if found is None or not _is_open(search, "shipped"):
        return
    order = np.argsort(found[1])[: np.isfinite(found[1]).sum()]
    scale, numbers, returns = found[0], found[1][order], [search.profiles[i] for i in order]
    if np.mean([_could_count(each) for each in returns]) < _MOST_STEPS:
        return
    period = _period_of_shipment(search, scale, numbers, returns)
    if period is None and not _runs_by_age(scale, returns):
        return
    if not search.has("shipped"):
        _take_shipped(search, [each for each in search.spare() if each not in (period, *returns)], bool(scale.unit))
    if not search.has("shipped"):
        return
    if (gaps := np.flatnonzero(np.diff(numbers) != 1)).size:
        raise InputError(
            f"In this chart of returns, {returns[gaps[0] + 1].title} does not follow {returns[gaps[0]].title}. Give a "
            "column for every period, with 0 for no returns."
        )
    search.take(**({"shipped_in": period} if period else {}))
    search.returns = tuple(each.index for each in returns)


def _counts_at_risk(column: Profile) -> bool:
    """A bare "risk" is a score, a bare "start" an age, and the effective number is worked out from the others."""
    named = words(column.header)
    plain = column.says_only("exposed", "number", "lasting") and named not in (("risk",), ("start",))
    spelled_out = (
        "at risk" in " ".join(named) and not column.hints("time") and not {"effective", "adjusted"} & set(named)
    )
    return (plain or spelled_out) and column.numeric and column.known.max() > _LARGEST_CODE


def _counts_survivors(column: Profile) -> bool:
    kinds = ("leaving", "lasting", "passing")
    return any(column.says_only(kind, *kinds, "number", "deaths") for kind in kinds)


def _named_counts(search: Search) -> dict[str, list[Profile]]:
    """The columns whose headers suit each role of a table of counts. An actuary's letters need a number at risk."""
    free = search.spare()
    counts = list(filter(_could_count, free))
    at_risk = list(filter(_counts_at_risk, free))[:1]
    letters = [each for each in counts if at_risk and words(each.header) in (("w",), ("wx",), ("c",), ("cx",))]
    return {
        "failures": [each for each in counts if each.says_only("deaths", "number")],
        "survivors": list(filter(_counts_survivors, counts)) or letters,
        "at_risk": at_risk,
    }


def _are_counts(failures: Profile, others: dict[str, Profile]) -> bool:
    """Small codes under "failed" are a status, unless the column beside them plainly counts too."""
    many = _counts(failures).max() > _LARGEST_CODE
    if "at_risk" in others:
        at_risk = _counts(others["at_risk"])
        falling = np.sum(np.diff(at_risk) <= 0) >= _MOST_STEPS * (at_risk.size - 1)
        return bool(np.mean(at_risk >= _counts(failures)) >= _MOST_STEPS and (many or falling))
    if "survivors" not in others:
        return False
    crowds = _counts(others["survivors"]).max() > _LARGEST_CODE
    return bool(many or (crowds and others["survivors"].hints("leaving", "lasting")))


def _could_be_age(column: Profile) -> bool:
    other = column.hints("temperature", "stress", "deaths", "exposed") and not column.hints("lower", "time")
    return (column.ranged or evidence.could_be_time(column)) and not other


def _likeliest_ages(likely: list[Profile]) -> list[Profile]:
    """A range; else a time, which "survival" here is not; else whatever numbers the rows."""
    named = [each for each in likely if each.hints("time", "age") and "survival" not in words(each.header)]
    return (
        [each for each in likely if each.ranged]
        or named
        or [each for each in likely if each.hints("interval")]
        or likely
    )


def _ages(search: Search, counts: list[Profile]) -> dict[str, Profile]:
    """The roles that say which ages a row stands for; empty where no column plainly does."""
    if search.has("time", "lower", "upper"):
        return {role: search[role] for role in ("time", "lower", "upper") if search.has(role)}
    likely = [each for each in search.spare() if each not in counts and _could_be_age(each)]
    lows, highs = (
        [each for each in likely if each.says_only(end, "time", "age", "interval")] for end in ("lower", "upper")
    )
    if len(lows) == 1:
        return {"lower": lows[0]} | ({"upper": highs[0]} if len(highs) == 1 else {})
    best = _likeliest_ages(likely)
    return {"time": best[0]} if len(best) == 1 else {}


def _falls_with(column: Profile, gone: Array) -> tuple[float, float]:
    """The shares of the steps in which a column drops by just `gone`, and by at least that. A rise is a new table."""
    drops = -np.diff(_counts(column))
    steps = drops >= 0
    if steps.sum() < max(2, _MOST_STEPS * steps.size):
        return 0.0, 0.0
    return float(np.mean((drops == gone)[steps])), float(np.mean((drops >= gone)[steps]))


def _with_those_left(search: Search, roles: dict[str, Profile]) -> dict[str, Profile]:
    """Survivors that fall by each row's failures are those still left, and not those who leave."""
    column = roles.get("survivors")
    if column is None or search.has("survivors") or "at_risk" in roles or column.hints("leaving", "passing"):
        return roles
    exactly, at_least = _falls_with(column, _counts(roles["failures"])[1:])
    if exactly >= _MOST_STEPS or "remaining" in words(column.header):
        return {"failures": roles["failures"], "at_risk": column}
    if at_least == 1:
        answers = [
            answer(say("Those still on [test|study] after each row"), at_risk=column, survivors=None),
            answer(say("Separate [units], last seen at each row's age"), survivors=column),
        ]
        raise Doubt(f"{column.title} falls from row to row, so it can be read in two ways.", answers)
    return roles


def _with_unnamed_at_risk(search: Search, roles: dict[str, Profile]) -> dict[str, Profile]:
    """Under any header, a column that falls by just those who fail and leave holds the number at risk."""
    if "at_risk" in roles or not search.open("at_risk"):
        return roles
    gone = np.sum([_counts(each) for each in roles.values()], axis=0)
    for each in search.spare():
        if each not in roles.values() and gone.max() > 1 and _falls_with(each, gone[:-1])[0] >= _MOST_STEPS:
            return roles | {"at_risk": each}
    return roles


def _tally_roles(search: Search) -> dict[str, Profile]:
    named = _named_counts(search)
    roles = {role: found[0] for role, found in named.items() if len(found) == 1 and search.open(role)}
    roles |= {role: search[role] for role in TALLY if search.has(role)}
    return _with_unnamed_at_risk(search, roles) if "failures" in roles else {}


def _find_tally(search: Search) -> None:
    roles = _tally_roles(search) if _is_open(search, "failures") else {}
    if not roles or not (search.has(*TALLY) or _are_counts(roles["failures"], roles)):
        return
    if ages := _ages(search, list(roles.values())):
        search.take(**_with_those_left(search, roles), **ages)


def find_counts(search: Search) -> None:
    _find_chart(search)
    if search.has(*CHART) and not search.returns:
        raise InputError(
            "A chart of returns needs the number shipped, the period of each shipment, and a column for each period "
            "of return, headed as 2025-02 or February. Compare the file with the template, or leave these roles out."
        )
    if not search.returns:
        _find_tally(search)
    if search.has(*TALLY) and not (search.has("failures") and search.has("time", "lower", "upper")):
        raise InputError("A table of counts needs both --column failures=NAME and --column time=NAME. Give them.")
