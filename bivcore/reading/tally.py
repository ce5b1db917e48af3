"""Counts of failures for each age, beside counts of survivors or, in a life table, of those at risk."""

from dataclasses import replace

import numpy as np
import pandas as pd

from bivcore.errors import Answer, Doubt, plural
from bivcore.numerics import Array
from bivcore.reading.cells import Reading
from bivcore.reading.counts import TIMINGS, counted_units, counts_in, doubt_running_totals, survivors_at
from bivcore.reading.intervals import Intervals, groups_of, intervals_of
from bivcore.reading.layouts import Units
from bivcore.reading.vocabulary import hints
from bivcore.words import say

_CLOSE_OUT = 3  # a last row that withdraws this many times more than any other is the end of the study


def _counts_or_none(reading: Reading, role: str) -> Array:
    """A blank or a dash is none; a word such as NA is a count that is not known."""
    counts, blank = counts_in(reading, role)
    unknown = blank & ~reading.table.text(reading.columns[role]).str.fullmatch("[-–—.]*").to_numpy()
    reading.fault(unknown, role, "is missing; give the count, or 0 for none")
    if empty := int(np.sum(blank & ~reading.bad)):
        reading.notes.append(f"Read {plural(empty, 'blank cell')} in {reading.title(role)} as 0.")
    return counts


def _require_separate_survivors(reading: Reading, failures: Array) -> None:
    """Units that "passed", or rows that all add up to one number, are seldom those that left at each age."""
    title, totals = reading.title("survivors"), failures + counts_in(reading, "survivors")[0]
    if hints(title, "passing") or (totals.size > 2 and np.ptp(totals) == 0):
        question = say(
            "{title} could count [units] that left one [test|study] at each age, or those that passed in a separate "
            "batch for each row. If the [failures] are running totals, give their differences instead.",
            title=title,
        )
        raise Doubt(question, [Answer(TIMINGS[timing], {"counted": timing}) for timing in ("before", "during")])


def _timing(reading: Reading, spans: Intervals, failures: Array) -> str:
    if reading.options.counted:
        return reading.options.counted
    if "survivors" in reading.columns and "at_risk" not in reading.columns:
        _require_separate_survivors(reading, failures)
    singly = failures.any() and np.median(failures[failures > 0]) == 1
    return "at-end" if spans.could_be_exact and singly else "during"


def _next_rows(spans: Intervals, group: Array) -> Array:
    """The row that follows each in its own group; -1 for the last."""
    order = np.lexsort((spans.upper, group))
    following = np.full(group.size, -1)
    following[order[:-1]] = np.where(group[order[1:]] == group[order[:-1]], order[1:], -1)
    return following


def _counted_afterwards(reading: Reading, at_risk: Array, gone: Array, following: Array) -> bool:
    """Whether the column holds those who are left after each row, and not those who enter it."""
    rows = np.flatnonzero(following >= 0)
    drop = at_risk[rows] - at_risk[following[rows]]
    before, after = np.sum(drop == gone[rows]), np.sum(drop == gone[following[rows]])
    if before != after and max(before, after) > rows.size / 2:
        return bool(after > before)
    return hints(reading.title("at_risk"), "lasting") and not hints(reading.title("at_risk"), "exposed")


def _leavers(reading: Reading, failures: Array, withdrawn: Array, following: Array) -> tuple[Array, Array]:
    """From the numbers at risk: those who leave during each row, and those who leave at its end."""
    at_risk, blank = counts_in(reading, "at_risk")
    reading.fault(blank, "at_risk", say("is blank; give the number of [units] at risk"))
    gone, last = failures + withdrawn, following < 0
    afterwards = reading.options.counted != "before" and _counted_afterwards(reading, at_risk, gone, following)
    entering = at_risk + gone if afterwards else at_risk
    reading.fault(entering < gone, "at_risk", "is less than the counts beside it; correct one of them")
    unexplained = entering - gone - np.where(last, 0, entering[following])
    wrong = (unexplained != 0 if "survivors" in reading.columns else unexplained < 0) & ~last
    problem = say(
        "is not the number at risk in the row before, less its [failures] and withdrawals; correct one of them"
    )
    reading.fault(np.isin(np.arange(last.size), following[wrong & ~reading.bad]), "at_risk", problem)
    unexplained = np.maximum(unexplained, 0)
    at_end = last | afterwards
    return withdrawn + np.where(at_end, 0, unexplained), np.where(at_end, unexplained, 0)


def _closing(leaving: Array, staying: Array, following: Array, group: Array) -> Array:
    """The last rows whose withdrawals are those who saw the study out."""
    most = pd.Series(np.where(following < 0, 0, leaving)).groupby(group).transform("max").to_numpy()
    return (following < 0) & (staying == 0) & (leaving > _CLOSE_OUT * most)


def _restated(reading: Reading, spans: Intervals, timing: str, halfway: bool) -> str:
    kind = (
        "a life table" if "at_risk" in reading.columns else say("counts of [failures] and [survivors|censored times]")
    )
    if timing == "before":
        how = say("Each row is a batch that was inspected once: its [failures] came at some time before that.")
    elif timing == "at-end":
        how = say(
            "Its [failures] and [survivors|censored times] are taken to come exactly at its end; if the [failures] "
            "came at any time within it, use --counted during."
        )
    else:
        how = say(
            "Its [failures] came at some time within it, and its withdrawn [units] left {when}; to put all exactly at "
            "its end, use --counted at-end.",
            when="halfway through, unless they saw the last row out" if halfway else "at its end",
        )
    return "Read " + kind + (". " if timing == "before" else f". {spans.words}. ") + how


def read_tally(reading: Reading) -> Units:
    failures, group = _counts_or_none(reading, "failures"), groups_of(reading)
    none = np.zeros(failures.size)
    spans = intervals_of(reading, group, failures)
    timing, following = _timing(reading, spans, failures), _next_rows(spans, group)
    doubt_running_totals(reading, (failures[following] - failures)[(following >= 0) & (timing != "before")])
    leaving, staying = none, _counts_or_none(reading, "survivors") if "survivors" in reading.columns else none
    entry = None
    if "at_risk" in reading.columns:
        chained = np.full(following.size, -1) if timing == "before" else following
        leaving, staying = _leavers(reading, failures, staying, chained)
        at_end = _closing(leaving, staying, chained, group) | (timing != "during")
        leaving, staying = np.where(at_end, 0, leaving), staying + np.where(at_end, leaving, 0)
        entry = pd.Series(spans.lower).groupby(group).transform("min").to_numpy() if timing != "before" else None
    reading.notes.append(_restated(reading, spans, timing, bool(leaving.any())))

    end = np.where(spans.upper < np.inf, spans.upper, spans.lower)  # of an open row, only the start is known
    reading.fault((end == 0) & (failures > 0), "failures", say("counts [failures] at the age 0; give the row's end"))
    lower = {"during": spans.lower, "at-end": end, "before": none}[timing]
    name = reading.table.headers[reading.columns["time"]] if "time" in reading.columns else ""
    units = counted_units(
        name or "time",
        survivors_at(end, staying),
        survivors_at((spans.lower + end) / 2, leaving),
        (lower, spans.upper, failures),
    )
    return replace(units, entry=entry[units.rows[0]] if entry is not None and np.any(entry > 0) else None)
