"""Components side by side, read as a cluster for each row, in which each component has a curve of its own."""

import re
from dataclasses import replace

import numpy as np

from bivcore.data.covariates import Covariate
from bivcore.data.sample import UNKNOWN, Sample, Times
from bivcore.errors import InputError, Notice, listing
from bivcore.numerics import Array
from bivcore.reading.cells import Reading
from bivcore.reading.layouts import Units
from bivcore.reading.roles import MEMBERS
from bivcore.reading.vocabulary import is_word
from bivcore.words import say

POSITION = "component"  # the covariate that says whose each time is


def _roles(reading: Reading) -> list[str]:
    return [role for role in MEMBERS if role in reading.columns]


def read_members(reading: Reading) -> Units:
    """A unit for each component of each row, row by row."""
    if "count" in reading.columns:
        raise InputError(
            say(
                "[Components] side by side need a row for each [unit], so {title} cannot be a count. Repeat the rows, "
                "or leave that column unused (--column count=).",
                title=reading.title("count"),
            )
        )
    found = [reading.lifetimes(role) for role in _roles(reading)]
    for times, role, blank in found:
        reading.check_failures(times, role)
        reading.fault(blank, role, say("is blank; give the time of [failure|the event], or the time last seen"))
    lacking = [role for role in _roles(reading) if reading.status(f"{role}_") is None]
    if 0 < len(lacking) < len(found):
        note = say(
            "There is no status for {titles}, whose times count as [failures], unless marked.",
            titles=listing([*map(reading.title, lacking)]),
        )
        reading.notes.append(note)
    times = Times(*(np.column_stack([getattr(each[0], end) for each in found]).ravel() for end in ("lower", "upper")))
    rows = np.arange(reading.bad.size)
    cause = np.where(times.failed, 1, UNKNOWN)
    return Units((times,), ("time",), np.repeat(rows, len(found))[None], rows * len(found), cause)


def _names(reading: Reading) -> tuple[str, ...]:
    """The headers, without the words that say only that each is a time: "turn" for "turn_hours"."""
    headers = tuple(map(reading.title, _roles(reading)))
    parts = (re.split(r"[\s_.()\[\]]+", header) for header in headers)
    short = tuple(" ".join(word for word in each if word and not is_word(word.lower(), "time")) for each in parts)
    usable = (names for names in (short, headers) if all(names) and len(set(map(str.casefold, names))) == len(names))
    return next(usable, tuple(_roles(reading)))


def as_clusters(sample: Sample, reading: Reading, rows: Array) -> Sample:
    """`rows` are each unit's own in the table."""
    names = _names(reading)
    if sample.own_curve or any(each.name == POSITION for each in sample.covariates):
        raise InputError(
            say(
                "[Components] side by side each have their own curve already, under the name {name}. Leave out any "
                "other own curve, and rename any covariate that is called so.",
                name=POSITION,
            )
        )
    levels = tuple(sorted(names, key=str.casefold))
    position = Covariate(POSITION, np.resize([float(levels.index(name)) for name in names], (1, rows.size)), levels)
    note = say(
        "Each row is one [unit], whose [components] are {names}. They are fitted as a cluster, each with a curve of "
        "its own; any other effect is the same for all.",
        names=listing(names),
    )
    failed = sample.times[0].failed.reshape(-1, len(names))
    unseen = say(
        "No row has two [failures]. If the first ends the watch for the others, the data cannot show how the "
        "[components] depend on each other: give one time and its [failure mode] a row instead."
    )
    return replace(
        sample,
        cluster=rows,
        cluster_names=tuple(f"line {line}" for line in reading.table.lines),
        covariates=(*sample.covariates, position),
        terms=(*sample.terms, (POSITION,)),
        own_curve=POSITION,
        notes=(*sample.notes, note),
        cautions=(*sample.cautions, *([Notice("reading-doubt", unseen)] if failed.sum(axis=1).max() == 1 else [])),
    )
