"""Conditions that change: steps of stress for all units, and start–stop rows that give each unit its own."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from bivcore.data.history import History, Profile, parse_steps
from bivcore.data.sample import Sample
from bivcore.errors import Answer, Doubt, InputError, line_list, listing
from bivcore.numerics import Array
from bivcore.reading.cells import Reading
from bivcore.reading.clusters import WITHOUT
from bivcore.reading.layouts import Units
from bivcore.words import say

_EXPOSURE = say("Each [unit] carries the ageing of every step into the next. Answers are for a constant stress.")


def _with_history(sample: Sample, history: History) -> Sample:
    if sample.scheme != "single":
        raise InputError(
            say(
                "A stress that changes can be fitted to one [lifetime] only. Fit one, or count every [failure] alike "
                "(--scheme single)."
            )
        )
    if sample.seen_by is not None or (sample.entry is not None and sample.entry.any()):
        raise InputError(say("A stress that changes needs every [unit] in the file, and from time 0. Add the rest."))
    stress = history.stress_at(sample.times[0].point)
    return replace(sample, history=history, stress=stress, entry=None, notes=(*sample.notes, _EXPOSURE))


def _with_steps(sample: Sample, steps: str, lines: Array) -> Sample:
    """A column of stress may only repeat what the steps say."""
    history = History.of([parse_steps(steps)], np.zeros(sample.count.size, dtype=int))
    stepped = _with_history(sample, history)
    if sample.stress is not None:
        times = sample.times[0]
        ends = (times.point, np.nextafter(times.point, np.inf), np.where(times.failed, times.upper, times.lower))
        agrees = np.any([np.isclose(sample.stress, history.stress_at(end)) for end in ends], axis=0)
        if not agrees.all():
            raise InputError(
                f"{sample.stress_name} on {line_list(lines[~agrees])} is not the stress that the steps give for that "
                "time. Correct one of them, or leave the column out (--column stress=)."
            )
    return stepped


def _in_order(unit: Array, start: Array) -> tuple[Array, Array]:
    """Each row that is followed by another of its unit, and that other."""
    order = np.lexsort((start, unit))
    same = unit[order[1:]] == unit[order[:-1]]
    return order[:-1][same], order[1:][same]


def units_of_spans(reading: Reading, units: Units, entry: Array | None) -> Array | None:
    """Each row's unit, where the rows are spans."""
    if "span_of" not in reading.columns:
        return None
    if entry is None or len(units.times) > 1:
        raise InputError("Spans need one start and one stop. Name them, as --column entry=NAME --column time=NAME.")
    ids, times = reading.table.text(reading.columns["span_of"]), units.times[0]
    reading.fault((ids == "").to_numpy(), "span_of", say("is blank; give the [unit] that this span belongs to"))
    unit = pd.factorize(ids)[0]
    sound = np.flatnonzero(~reading.bad & (times.point > entry))
    earlier, later = (sound[each] for each in _in_order(unit[sound], entry[sound]))
    overlaps = np.isin(np.arange(unit.size), later[entry[later] < times.lower[earlier]])
    reading.fault(overlaps, "entry", say("is before the end of the [unit]'s previous span; correct one of them"))
    if (again := earlier[times.failed[earlier]]).size:
        question = say(
            "Some [units] go on after [a failure] ({lines}), and [units] that [fail|have the event] again and again "
            "cannot be fitted as such. For the time to the first, delete the later spans.",
            lines=line_list(reading.table.lines[np.sort(again)]),
        )
        columns = {role: reading.columns[role] + 1 for role in ("entry", "time") if role in reading.columns}
        words = say("Fit each span as a [unit] of its own, which enters late")
        raise Doubt(question, [Answer(words, {"columns": columns | {"span_of": "", "unit": ""}})])
    note = say("Rows with the same {id} are spans of one [unit]'s [life|follow-up].", id=reading.title("span_of"))
    reading.notes.append(note)
    return unit


def _carried_on(own: list[Profile], ends: Array) -> tuple[list[Profile], Array]:
    """A unit that left the test early takes the profile of a longer-lived one that it had matched until then."""
    profiles: list[Profile] = []
    by_opening: dict[Profile, list[int]] = {}
    which = np.zeros(len(own), dtype=int)
    for i in np.argsort(-ends, kind="stable"):
        size = len(own[i])
        alike = (k for k in by_opening.get(own[i], ()) if len(profiles[k]) == size or profiles[k][size][0] >= ends[i])
        which[i] = next(alike, len(profiles))
        if which[i] == len(profiles):
            for steps in range(1, size + 1):
                by_opening.setdefault(own[i][:steps], []).append(len(profiles))
            profiles.append(own[i])
    return profiles, which


def _as_profiles(sample: Sample, unit: Array, lines: Array) -> Sample:
    """One row a unit, with the stresses of its spans as its history."""
    assert sample.entry is not None and sample.stress is not None
    order = np.lexsort((sample.entry, unit))
    start, stress, stop = sample.entry[order], sample.stress[order], sample.times[0].lower[order]
    first = np.r_[True, np.diff(unit[order]) != 0]
    if (gaps := start != np.where(first, 0.0, np.roll(stop, 1))).any():
        raise InputError(
            say(
                "The stress is unknown before the span on {lines}. Add spans so that each [unit]'s follow on from 0.",
                lines=line_list(np.sort(lines[order][gaps])),
            )
        )
    new = first | (stress != np.roll(stress, 1))
    steps, cuts = list(zip(start[new].tolist(), stress[new].tolist(), strict=True)), np.flatnonzero(first[new])
    own: list[Profile] = [tuple(steps[i:j]) for i, j in pairwise([*cuts, len(steps)])]
    last = replace(sample.rows(order[np.roll(first, -1)]), entry=None, source=sample.source)
    return _with_history(last, History.of(*_carried_on(own, last.times[0].point)))


def _with_spans(sample: Sample, unit: Array, lines: Array) -> Sample:
    """A covariate acts through its value at the moment, so its spans stay rows that enter late. A stress adds up."""
    assert sample.entry is not None
    earlier, later = _in_order(unit, sample.entry)

    def varies(values: Array) -> bool:
        return not np.array_equal(values[..., earlier], values[..., later], equal_nan=True)

    changing = [each for each in sample.covariates if varies(each.values)]
    stepped = sample.stress is not None and varies(sample.stress)
    if barred := [each.name for each in changing if stepped or each.transform]:
        raise InputError(
            f"Only one stress can change, and no covariate with it, but here {listing(barred)} does. Give the one that "
            "changes as --column stress=NAME, and leave out the others that do."
        )
    if varies(sample.count):
        raise InputError(say("The count changes between the spans of one [unit]. Give each of its spans the same."))
    if stepped:
        return _as_profiles(replace(sample, spare=tuple(c for c in sample.spare if not varies(c.values))), unit, lines)
    names = tuple(each.name for each in (*sample.covariates, *sample.spare) if varies(each.values))
    note = say(
        "The effect of {names} is that of its value at the moment. Curves are for a [unit] that keeps one value.",
        names=listing([each.name for each in changing] or [""]),
    )
    continued = np.isin(np.arange(unit.size), earlier).astype(int)
    spans = replace(sample, continued=continued, changing=names, notes=(*sample.notes, *[note] * bool(changing)))
    return replace(spans.rows(np.lexsort((sample.entry, unit))), source=sample.source)


def with_changes(sample: Sample, steps: str | None, unit: Array | None, lines: Array) -> Sample:
    """`unit` is what `units_of_spans` gives, and `lines` the file's line, for each of the sample's rows."""
    if sample.cluster is not None and (steps or unit is not None):
        raise InputError("Clusters cannot be fitted with spans, or with a stress that changes. " + WITHOUT)
    if unit is not None and not sample.shows.first_failure:
        raise InputError(
            say(
                "Spans cannot be fitted to [parallel systems|data on second events], which do not show whether both "
                "[components] still [worked|were event-free] when a span began. Fit the [system's life|time to the "
                "second event] as one [lifetime] (--scheme single)."
            )
        )
    if unit is not None and steps:
        raise InputError("Spans give their own stress, in a column (--column stress=NAME). Leave --stress-steps out.")
    if unit is not None:
        return _with_spans(sample, unit, lines)
    return _with_steps(sample, steps, lines) if steps else sample
