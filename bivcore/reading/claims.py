"""A file of claims alone: the age by which each unit had to fail, to be in it."""

import numpy as np

from bivcore.errors import InputError, Notice
from bivcore.numerics import Array
from bivcore.reading.cells import Reading
from bivcore.reading.layouts import Units
from bivcore.reading.service import DatedReading
from bivcore.words import say

_HEAP = 0.02  # of the rows: more than this at their very limits would bias a fit that took the times as exact


def _require_plain_claims(reading: Reading, units: Units, entry: Array | None) -> None:
    whole = say("add the [units] that are [still running], as rows or as counts, and leave seen_by out")
    if len(units.names) > 1:
        raise InputError(
            say(
                "The role seen_by is for one [lifetime], and these data have more. Fit one, or count every [failure] "
                "alike (--scheme single); or {whole}.",
                whole=whole,
            )
        )
    if entry is not None and entry.any():
        raise InputError(say("The role seen_by cannot be used with late entry. Instead, {whole}.", whole=whole))
    if np.any(~units.times[0].failed & ~reading.bad):
        raise InputError(
            say(
                "{title} is taken as the age by which a [unit] had to [fail|have the event] to be in the file, but "
                "some [units] in it are [still running]. If none is missing, use --column seen_by= with no name.",
                title=reading.title("seen_by"),
            )
        )


def _as_recorded(reading: Reading, limit: Array, at_limit: Array) -> Array:
    """Where ages are whole months, a limit of 6 lets in every failure that is recorded as 6."""
    step = reading.options.resolution
    if step is None:
        if at_limit.sum() > max(1, _HEAP * at_limit.size):
            message = say(
                "Many times equal their limit in {title}, so they seem to be rounded, which matters here. Give the "
                "step that they are rounded to (--resolution).",
                title=reading.title("seen_by"),
            )
            reading.cautions.append(Notice("reading-doubt", message))
        return limit
    steps = limit[~reading.bad] / step
    if not np.allclose(steps, steps.round(), rtol=0, atol=1e-6):
        return limit
    reading.notes.append(f"Each limit in {reading.title('seen_by')} takes in the whole of its last rounding step.")
    return limit + step / 2


def limits_of(reading: Reading, units: Units, entry: Array | None) -> Array | None:
    if "seen_by" not in reading.columns:
        return None
    _require_plain_claims(reading, units, entry)
    if isinstance(reading, DatedReading) and reading.columns["seen_by"] == reading.columns["origin"]:
        return reading.ages_at_end()
    limit, missing, running, before = reading.time("seen_by")
    remedy = say("give the age that the [unit] would have had when the records closed")
    reading.fault(missing | running | before, "seen_by", "is not a plain age; " + remedy)
    times = units.times[0]
    early = np.where(times.exact, limit < times.lower, limit <= times.lower) | (limit <= 0)
    reading.fault(early & ~missing, "seen_by", say("is before the [failure]; {remedy}", remedy=remedy))
    return _as_recorded(reading, limit, times.exact & (times.lower == limit))
