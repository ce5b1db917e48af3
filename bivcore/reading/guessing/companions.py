"""Which columns hold the age at entry, the count of units and the stress."""

import re

import numpy as np

from bivcore.errors import Doubt, Notice
from bivcore.reading import patterns
from bivcore.reading.guessing import evidence
from bivcore.reading.guessing.search import Search, answer, titles
from bivcore.reading.profile import Profile
from bivcore.reading.roles import Named, standard_role
from bivcore.reading.vocabulary import UNITS, words
from bivcore.words import say

_MOST_LATE = 0.4  # with more of its ages above the times, a column is on another clock, whatever its header
# Where rows are grouped, this share of failures come singly, and survivors in groups of this mean size.
_SINGLE_FAILURES, _CROWD = 0.7, 4


def _on_another_clock(column: Profile, time: Profile) -> bool:
    """An age in years is not on the clock of a lifetime in days."""
    own, other = ({word for word in words(each.header) if re.fullmatch(UNITS, word)} for each in (column, time))
    own = own or {"years"}
    return column.hints("age") and not time.hints("age") and own != (other or own)


def _could_be_entry(column: Profile, times: list[Profile]) -> bool:
    named = words(column.header)
    if not column.numeric or column.dated or column.counting or column.hints("temperature", "stress"):
        return False
    if standard_role(column.header) == "entry" or (column.hints("truncation") and not column.yes_or_no):
        return True
    begins = column.hints("entry") or {"start", "begin"} & set(named) or named in (("left",), ("t", "0"), ("time", "0"))
    if not begins or _on_another_clock(column, times[0]):
        return False
    return evidence.could_be_time(column) and all(map(column.never_above, times))


def find_entry(search: Search) -> None:
    if not search.open("entry"):
        return
    times = [search.time_of(role) for role in search.lifetimes]
    if search.has("origin"):
        found = [each for each in search.spare("entry") if each.dated]
    else:
        found = [each for each in search.spare() if _could_be_entry(each, times)]
    if not found:
        return
    # An age at entry is a covariate where the lifetime is counted from that entry.
    scale = ("age",) if times[0].hints("age") else ()
    plain = found[0].says_only("entry", "time", *scale) or found[0].hints("truncation")
    steady = search.named < Named.TWO_LIFETIMES or _steady_within_units(search, found[0])
    if len(found) == 1 and plain and steady and np.mean(found[0].numbers > times[0].numbers) <= _MOST_LATE:
        search.take(entry=found[0])
        return
    search.refused.add("entry")  # where this is only a warning, one is enough
    raise _which_entry(found, "")


def _which_entry(found: list[Profile], sign: str) -> Doubt:
    answers = [
        answer(say("[Units] were [watched|followed] only from the age in {title}", title=each.title), entry=each)
        for each in found[:4]
    ]
    answers.append(answer(say("Every [unit] was [watched|followed] from time 0"), entry=None))
    question = say("{titles} could be the age at which each [unit] came under observation.", titles=titles(found, "or"))
    return Doubt(sign + question, answers)


def require_no_hidden_entry(search: Search) -> None:
    """Whatever its header, a column that keeps below the times may be the age at entry."""
    if not search.open("entry") or search.has("origin"):
        return
    times = [search.time_of(role) for role in search.lifetimes]
    found = [
        each
        for each in search.spare()
        if evidence.could_be_time(each)
        and not evidence.own_flag(search, each)
        and all(patterns.keeps_below(each.numbers, time.numbers) for time in times)
    ]
    if found:
        raise _which_entry(
            found, f"In every row, {titles(found, 'and')} {'is' if len(found) == 1 else 'are'} below {titles(times)}. "
        )


def _is_count(column: Profile) -> bool:
    if standard_role(column.header) == "count":
        return True
    spelled_out = words(column.header) in (("number", "in", "state"), ("number", "of", "units"))
    named = column.says_only("count", "tally", "unit", "status") and not column.hints("trait")
    return column.whole and (spelled_out or named)


def _could_be_count(search: Search, column: Profile) -> bool:
    if not column.whole or column.values == {"1"} or column.counting or column.hints("time"):
        return False
    if words(column.header) in (("n",), ("units",), ("number",), ("num",)):
        return True
    if not any(map(search.shows_survivors, search.lifetimes)):  # a life table has counts in place of a status
        tally = column.hints("status", "tally", "count") and not column.hints("trait", "unit")
        if tally and evidence.status_rank(search, column) == evidence.NONE:
            return True
    if column.known.min() < 1 or column.counts["1"] < max(column.counts.values()):
        return False
    if column.hints("count") or column.says_only("tally", "unit"):
        return True
    # Whatever the header: failures come one at a time, and survivors in crowds.
    survivors = evidence.survivors_by(evidence.status_in_use(search), column)
    if not 0 < survivors.sum() < survivors.size - 3:
        return False
    return bool(
        np.mean(column.numbers[~survivors] == 1) > _SINGLE_FAILURES and np.mean(column.numbers[survivors]) > _CROWD
    )


def _has_other_meaning(search: Search, count: Profile) -> bool:
    """A count of failures is not one of units, and a frequency at a few set values may be a load's."""
    if count.hints("status") and not count.hints("tally"):
        return True
    settings = count.known.min() > 1 and len(count.values) <= count.filled.sum() / 4
    return bool("frequency" in words(count.header) and settings and not search.has("lower", "x_lower"))


def find_count(search: Search) -> None:
    if not search.open("count"):
        return
    numbers = [each for each in search.spare() if each.numeric and not each.dated]
    plain = [each for each in numbers if _is_count(each)]
    plain = [each for each in plain if standard_role(each.header) == "count"] or plain
    if len(plain) == 1 and not _has_other_meaning(search, plain[0]):
        search.take(count=plain[0])
    elif likely := [each for each in numbers if each in plain or _could_be_count(search, each)]:
        answers = [
            answer(say("Each row stands for as many [units] as {title} says", title=each.title), count=each)
            for each in likely[:4]
        ]
        question = say("{titles} could be a count of [units].", titles=titles(likely, "or"))
        if any(each.hints("status") for each in likely):
            question += say(
                " If these are [failures] found at inspections, rewrite the table with the columns lower, upper and"
                " count, and a last row for the survivors."
            )
        raise Doubt(question, [*answers, answer(say("Each row is one [unit]"), count=None)])


def _steady_within_units(search: Search, column: Profile) -> bool:
    if not search.has("unit"):
        return True
    return len(set(zip(search["unit"].cells, column.cells, strict=True))) == len(set(search["unit"].cells))


def _stress_order(column: Profile) -> tuple[bool, bool, int, str]:
    """One that varies; a temperature; the plainest name."""
    return len(column.values) == 1, not column.hints("temperature"), len(words(column.header)), column.header


def find_stress(search: Search) -> None:
    """Any other stress stays spare, and every fit names it."""
    if not search.open("stress"):
        return
    found = [each for each in search.spare("temperature", "stress") if each.numeric and not each.hints("time", "trait")]
    named = [each for each in found if standard_role(each.header) == "stress"]
    found = named or [
        each for each in found if each.filled.mean() > evidence.NEARLY_ALL and _steady_within_units(search, each)
    ]
    if found:
        search.take(stress=min(found, key=_stress_order))


def check_weights(search: Search) -> None:
    for each in search.spare(covariates=True):
        if each.weighs_rows and (each.index not in search.covariates or each.hints("sampling", "design")):
            message = say(
                "{title} looks like sampling weights, which cannot be applied. If it is, the answer describes the "
                "[units] in the file, and not the population that the weights stand for.",
                title=each.title,
            )
            search.cautions.append(Notice("weights-ignored", message))
