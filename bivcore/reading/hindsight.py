"""Columns that the file itself shows to be settled after time 0, such as whether a transplant ever came."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bivcore.data.covariates import Covariate
from bivcore.errors import Notice, Question
from bivcore.numerics import Array
from bivcore.reading import codes
from bivcore.reading.cells import Reading
from bivcore.reading.covariates import spare_numbers
from bivcore.reading.dates import read_dates
from bivcore.reading.layouts import Units
from bivcore.reading.profile import Profile
from bivcore.reading.vocabulary import hints, words
from bivcore.words import say

FEWEST = 5  # rows on each side, for blanks that follow a group not to be chance
MOST_CLASSES = 4
_WAITING = {"wait", "waiting", "waited", "delay", "lag", "until", "till"}
_BIRTH = {"birth", "born", "dob", "birthday", "manufactured", "built", "made"}
_ORDERS = (np.greater, np.equal)
_EARLIER = {"prior", "previous", "prev", "pre", "before", "since", "baseline", "history", "hx", "planned", "assigned"}
# These can only be known later. Those below may also be given at the outset, so the data must bear them out.
_LATER = {"responder", "responders", "responded", "response", "adherent", "adherence", "compliant", "completed"}
_LATER |= {"completer", "switched", "crossover", "discontinued", "subsequent", "subsequently", "later", "eventually"}
_LATER |= {"reject", "rejection", "recur", "recurred", "relapsed", "progressed"}
_PERHAPS_LATER = {"transplant", "transplanted", "tx", "ever", "received", "underwent", "salvage", "remission"}
_PERHAPS_LATER |= {"repaired", "overhauled", "retrofit", "retrofitted", "upgraded", "serviced", "reoperation"}

_REMEDY = say(
    "A [unit] had to [last|survive] long enough to get it, which makes even a useless thing look protective (immortal "
    "time). Leave it out; or keep only the [units] [still running] at one fixed [age|time], and group them as they "
    "were then."
)


class Sign(NamedTuple):
    """A column that says when something came, for the units that it came to."""

    title: str
    has: Array  # by unit
    is_wait: bool  # and otherwise a date, which is less sure: it may only be when a planned treatment began


def has_a_later_name(covariate: Covariate, perhaps: bool = False) -> bool:
    """Only for a few classes, since a number such as a frequency response is measured at the outset."""
    own = set(words(covariate.name))
    if own & _EARLIER or not own & (_PERHAPS_LATER if perhaps else _LATER):
        return False
    return np.unique(covariate.values[~np.isnan(covariate.values)]).size <= MOST_CLASSES


def _is_a_wait(header: str) -> bool:
    """Not a treatment's length or dose, which a group treated from the outset has too."""
    own = set(words(header))
    return bool(own & _WAITING or ("to" in own and hints(header, "time")))


def _waited(reading: Reading, units: Units, entry: Array | None, profile: Profile) -> Array | None:
    """Which units have a wait, if the waits end while they are watched. One entered at its end is entered rightly."""
    if (values := spare_numbers(reading, profile.index)) is None:
        return None
    wait, longest = values[units.rows[0]], np.max([times.point for times in units.times], axis=0)
    has = np.isfinite(wait)
    within = np.sum(wait > longest) <= codes.SLIPS * has.sum()
    return has if within and np.sum(wait > (0 if entry is None else entry)) > has.sum() / 2 else None


def _dated_later(reading: Reading, units: Units, profile: Profile) -> Array | None:
    """Which units have this date, if it comes after a date of entry that all have, and is no other date over again."""
    table = reading.table
    others = [Profile(table, i) for i in table.occupied() if i != profile.index]
    full = [each for each in others if each.filled.all() and each.dated and not {*words(each.header)} & _BIRTH]
    try:
        days = read_dates({each.index: table.text(each.index) for each in (profile, *full)}, reading.options.dates)
    except Question:
        return None
    own = days.pop(profile.index)
    has = np.isfinite(own)
    after, same = ([np.sum(test(own, other)) / max(has.sum(), 1) for other in days.values()] for test in _ORDERS)
    return has[units.rows[0]] if max(after, default=0) > 0.5 > max(same, default=0) else None


def signs(reading: Reading, units: Units, entry: Array | None, unused: list[int]) -> list[Sign]:
    """Waits before dates."""
    found = []
    for profile in (Profile(reading.table, column) for column in unused):
        if min(profile.filled.sum(), (~profile.filled).sum()) < FEWEST or {*words(profile.header)} & _EARLIER:
            continue
        if profile.dated:
            has = _dated_later(reading, units, profile)
        else:
            has = _waited(reading, units, entry, profile) if profile.numeric and _is_a_wait(profile.header) else None
        if has is not None and 0 < has.sum() < has.size:
            found.append(Sign(profile.title, has, not profile.dated))
    return sorted(found, key=lambda sign: not sign.is_wait)


def _sign_of(covariate: Covariate, found: list[Sign]) -> Sign | None:
    """One that is blank for just the units with one value of the covariate."""
    values = np.nan_to_num(covariate.values[0], nan=-np.inf)
    for sign in found:
        without, sizes = np.unique(values[~sign.has], return_counts=True)
        slips = np.sum((values == without[sizes.argmax()]) == sign.has)
        if slips <= codes.SLIPS * min(sign.has.sum(), (~sign.has).sum()):
            return sign
    return None


def is_settled_later(covariate: Covariate, found: list[Sign]) -> bool:
    """So is a column that is filled only for those who waited, such as how well a transplant matched."""
    follows = any(np.isnan(covariate.values[0][~sign.has]).all() for sign in found)
    return follows or _sign_of(covariate, found) is not None or has_a_later_name(covariate)


def doubt(name: str, sign: str) -> Notice:
    message = say(
        "Was {name} settled only after time 0? {sign} If it was known at the outset, all is well. If not, do not "
        "believe its effect. {remedy}",
        name=name,
        sign=sign,
        remedy=_REMEDY,
    )
    return Notice("maybe-settled-later", message)


def cautions(covariates: list[Covariate], found: list[Sign]) -> Iterator[Notice]:
    for covariate in covariates:
        if (sign := _sign_of(covariate, found)) is None:
            continue
        if not sign.is_wait:
            yield doubt(covariate.name, f"The column {sign.title} gives it a date of its own, after the start.")
            continue
        message = say(
            "Do not believe the effect of {name}. It was settled after time 0: the column {wait} says how long each "
            "[unit] waited for it. {remedy}",
            name=covariate.name,
            wait=sign.title,
            remedy=_REMEDY,
        )
        yield Notice("settled-later", message)
