"""Pairs in which one event, such as death, ends the watch for the other: what they show with no model."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bivcore.data.sample import UNKNOWN, Sample, Times
from bivcore.numerics import Array


class Sides(NamedTuple):
    """As indices of a pair's times and names; a cause's number is one more."""

    earlier: int
    terminal: int

    @classmethod
    def of(cls, terminal: str | None) -> "Sides":
        return cls(1, 0) if terminal == "x" else cls(0, 1)


def sides_of(data: Sample) -> Sides:
    return Sides.of(data.terminal)


def times_of(data: Sample) -> tuple[Times, Times]:
    """Of the earlier event, and of the terminal one."""
    sides = sides_of(data)
    return data.times[sides.earlier], data.times[sides.terminal]


def names_of(data: Sample) -> dict[str, str]:
    """As values for a sentence."""
    sides = sides_of(data)
    return {role: data.in_sentence("xy"[side]) for role, side in sides._asdict().items()}


def with_earlier(data: Sample, times: Times) -> Sample:
    terminal = times_of(data)[1]
    return replace(data, times=(terminal, times) if data.terminal == "x" else (times, terminal))


def tied(earlier: Times, terminal: Times) -> Array:
    return earlier.failed & terminal.failed & (earlier.lower == terminal.lower)


def cut_short(earlier: Times, terminal: Times) -> Array:
    """The rows in which the watch for the earlier event stops just as the terminal one comes."""
    return ~earlier.failed & terminal.failed & (earlier.lower == terminal.lower)


def just_before(data: Sample) -> Sample:
    """With each tied earlier event moved back by half of the shortest gap seen, though never to its entry."""
    earlier, terminal = times_of(data)
    rows, gaps = tied(earlier, terminal), (terminal.lower - earlier.lower)[earlier.failed]
    room = earlier.lower - (0.0 if data.entry is None else data.entry)
    step = np.minimum(np.min(gaps[gaps > 0], initial=data.resolution or np.inf), room) / 2
    return with_earlier(data, Times.of(earlier.lower - rows * step, earlier.failed))


def first_events(data: Sample) -> Sample:
    """As competing risks."""
    earlier = times_of(data)[0]
    seen = earlier.failed | cut_short(*times_of(data))
    times, cause = (Times.of(earlier.lower, seen),), np.where(seen, data.first, UNKNOWN)
    return replace(data, scheme="series", times=times, cause=cause, terminal=None)


def time_after(data: Sample) -> Sample:
    """One lifetime for each unit that had the earlier event: from then to the terminal one."""
    earlier, terminal = times_of(data)
    rows = earlier.failed & (terminal.lower > earlier.lower)
    times = Times.of((terminal.lower - earlier.lower)[rows], terminal.failed[rows])
    return Sample.of_one_lifetime(times, data.count[rows])
