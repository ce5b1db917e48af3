"""Recognises a terminal event, which ends the watch for the other, and settles what its ties mean."""

from dataclasses import replace

import numpy as np

from bivcore.data.sample import Sample, Times
from bivcore.data.terminal import Sides, cut_short, just_before, names_of, tied, times_of, with_earlier
from bivcore.errors import InputError, Notice, plural
from bivcore.reading.cells import Reading
from bivcore.reading.layouts import Units
from bivcore.reading.table import key
from bivcore.words import say

FEWEST = 3  # different times that show a pattern; one or two can be the end of a test, or rounding
FEWEST_UNNAMED = 10  # ties, before the lack of any terminal event on its own is worth a doubt
SLIPS = 0.05  # of the terminal events: so few rows that go on after one look like errors
# A shock can give the same ties as progression-free survival does, so there the headers must speak too.
_DEATH = {"os", "overall", "death", "dead", "died", "dtime", "mortality"}
_COMPOSITE = {"pfs", "dfs", "efs", "rfs", "free"}
_EVENTS = {"pfs": "progression", "dfs": "recurrence", "rfs": "relapse"}  # that such a time holds, besides death


def fault_late_rows(reading: Reading, units: Units) -> None:
    """Where the user named the terminal event, nothing can come after it."""
    named = reading.options.terminal
    if named not in ("x", "y") or len(units.times) != 2:
        return
    sides = Sides.of(named)
    earlier, terminal = (units.times[side] for side in sides)
    late = np.zeros(reading.bad.size, dtype=bool)
    late[units.rows[min(sides.earlier, len(units.rows) - 1), earlier.lower > terminal.upper]] = True
    role = next(role for role in ("xy"[sides.earlier], "time", *reading.columns) if role in reading.columns)
    problem = f"comes after {units.names[sides.terminal]}, which ends the watch; correct one of the two times"
    reading.fault(late, role, problem)


def _words(name: str) -> set[str]:
    return set(key(name).split("_"))


def _shown(data: Sample) -> str:
    """Whether the data show their terminal event "plainly", "perhaps" or not at all."""
    earlier, terminal = times_of(data)
    ties, spared, outlived = (
        np.unique(earlier.lower[rows]).size
        for rows in (
            tied(earlier, terminal),
            cut_short(earlier, terminal),
            earlier.failed & (terminal.lower > earlier.lower),
        )
    )
    late = data.count @ (earlier.lower > terminal.upper)
    if outlived < FEWEST or late > SLIPS * (data.count @ terminal.failed):
        return ""
    first, last = (_words(data.names[side]) for side in Sides.of(data.terminal))
    if spared >= FEWEST or (ties + spared and (first & _COMPOSITE or last & _DEATH)):
        return "perhaps" if late else "plainly"
    return "perhaps" if ties >= FEWEST_UNNAMED and not late else ""


def _noted(data: Sample, note: str) -> Sample:
    return replace(data, notes=(*data.notes, note))


def _settled(data: Sample) -> Sample:
    """Ties are the terminal event alone if it is seldom written any other way; otherwise two events close together."""
    earlier, terminal = times_of(data)
    ties = tied(earlier, terminal)
    if not ties.any():
        return data
    words = names_of(data) | {"rows": plural(data.count[ties].sum(), say("[unit]"))}
    if data.count @ ties > data.count @ cut_short(earlier, terminal):
        first, last = (data.names[side] for side in Sides.of(data.terminal))
        event = next((name for word, name in _EVENTS.items() if word in _words(first)), f"{first} before {last}")
        data = replace(data, names=(last, event) if data.terminal == "x" else (event, last))
        note = say(
            "For {rows} the two times are one, which is read as {terminal} alone, as in progression-free survival. "
            "So {column} is the time to the first event, and the other event is called {event}.",
            event=event,
            column=first,
            **words,
        )
        return _noted(with_earlier(data, Times.of(earlier.lower, earlier.failed & ~ties)), note)
    note = say("For {rows} the two times are one, which is read as {earlier} just before {terminal}.", **words)
    return _noted(just_before(data), note)


def _watched_throughout(data: Sample) -> Sample:
    """A unit that is watched for the earlier event has not had the terminal one."""
    earlier, terminal = times_of(data)
    short = earlier.lower > terminal.lower
    if not short.any():
        return data
    longer = Times(np.maximum(terminal.lower, earlier.lower), terminal.upper)
    note = say(
        "For {rows}, {terminal} is censored before the time of {earlier}, and is taken as censored at that time.",
        rows=plural(data.count[short].sum(), say("[unit]")),
        **names_of(data),
    )
    return _noted(replace(data, times=(longer, earlier) if data.terminal == "x" else (earlier, longer)), note)


def _recognised(data: Sample) -> Sample:
    for side in "yx":
        trial = replace(data, terminal=side)
        shown, words = _shown(trial), names_of(trial) | {"side": side}
        if shown == "plainly":
            note = say(
                "Nothing is recorded after {terminal}, so it is taken as a terminal event, which ends the watch for "
                "{earlier}. If it is not, say so (--terminal none).",
                **words,
            )
            return _noted(replace(trial, terminal_guessed=True), note)
        if shown:
            doubt = say(
                "Little or nothing is recorded after {terminal}. If it ends the watch for {earlier}, as a death does, "
                "these answers may mislead. Say whether it is a terminal event (--terminal {side}, or none).",
                **words,
            )
            return replace(data, cautions=(*data.cautions, Notice("reading-doubt", doubt)))
    return data


def with_terminal(data: Sample, named: str | None) -> Sample:
    possible = data.scheme == "paired" and not any(times.boxed.any() for times in data.times)
    if named in ("x", "y"):
        if not possible:
            raise InputError(
                say(
                    "A terminal event needs two times for each [unit], exact or rounded, and not between bounds. "
                    "Give those, or leave out --terminal."
                )
            )
        data = replace(data, terminal=named)
    elif named is None and possible:
        data = _recognised(data)
    return _settled(_watched_throughout(data)) if data.terminal else data


def option_for(data: Sample) -> str | None:
    """What a file that is written from these data must be read with, to give them back."""
    return data.terminal or ("none" if with_terminal(data, None).terminal else None)
