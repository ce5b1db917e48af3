"""Which cluster each row belongs to, and what is assumed of rows that look like one repaired unit's."""

from dataclasses import replace

import numpy as np
import pandas as pd

from bivcore.data.sample import MOST_MODES, Sample
from bivcore.errors import InputError, Notice, plural
from bivcore.numerics import Array
from bivcore.reading import codes
from bivcore.reading.cells import Reading
from bivcore.reading.layouts import Units
from bivcore.reading.numbers import MISSING
from bivcore.reading.vocabulary import hints
from bivcore.words import say

NEARLY_ALL = 0.9  # of the later rows of a cluster, so that a slip or two hides no pattern
FEWEST_LATER_ROWS = 8  # with fewer, times could rise within every cluster by chance
LARGEST_SYSTEM = 20  # members; with more, inclusion and exclusion would lose its digits
WITHOUT = "To fit the rows as independent, leave that column unused (--column cluster=)."
ENTERED = {
    "singly": say("a member that [failed|had the event] before its entry is missing, but not its cluster"),
    "whole": say("a cluster is missing if any member [failed|had the event] before its entry"),
}


def clusters_of(reading: Reading, units: Units, scheme: str) -> tuple[Array | None, tuple[str, ...]]:
    """Each unit's place among the clusters' names, and those."""
    if "cluster" not in reading.columns:
        return None, ()
    if scheme != "single":
        message = say(
            "Clusters ({title}) can be fitted only where each row has one [lifetime], and not with pairs or "
            "[failure modes]. Use --scheme single to count every [failure] alike. ",
            title=reading.title("cluster"),
        )
        raise InputError(message + WITHOUT)
    if "seen_by" in reading.columns:
        raise InputError(say("Clusters cannot be fitted in a file that holds only the [failures]. ") + WITHOUT)
    index, values, spelled = codes.distinct(reading.table, reading.columns["cluster"])
    blank = np.array([value in MISSING for value in values])[index]
    reading.fault(blank, "cluster", "is blank; give the cluster that this row belongs to, or a name of its own")
    return index[units.rows[0]], tuple(map(str, spelled))


def _repairs(sample: Sample, title: str) -> Sample:
    """A repaired unit's rows are failures, but perhaps for the last."""
    times, cluster = sample.times[0], sample.cluster_index
    before = pd.Series(times.point).groupby(cluster).shift().to_numpy()
    later, last = ~np.isnan(before), ~pd.Series(cluster).duplicated(keep="last").to_numpy()
    if not later.any():
        return sample
    if sample.entry is not None and np.mean((sample.entry == before)[later]) >= NEARLY_ALL:
        message = say(
            "Rows with the same {title} each start where the last one stopped, as spans of one [unit]'s "
            "[life|follow-up]. They cannot be fitted as a cluster. Give each row the time since the last "
            "[failure] instead, and no age at entry. ",
            title=title,
        )
        raise InputError(message + WITHOUT)
    grouped = hints(title, "group", "site")
    named = hints(title, "unit") and not grouped
    one_by_one = times.failed[~last].all() and (named or (not grouped and not times.failed.all()))
    if not one_by_one:
        return sample
    assumed = say(
        "Rows with the same {title} look like repeated [failures] of one [repaired unit|subject]. Each time is taken "
        "to run from the [last repair, which left the unit as good as new|last event, after which the risk starts "
        "afresh], though some [units] stay frailer than others.",
        title=title,
    )
    if later.sum() < FEWEST_LATER_ROWS or np.mean((times.point >= before)[later]) < NEARLY_ALL:
        return replace(sample, cautions=(*sample.cautions, Notice("reading-remark", assumed)))
    doubt = say(
        " But the times rise from row to row, as if they all ran from the start. If so, these answers are wrong: give "
        "the gaps between [failures] instead. If the rows are separate members, listed in order, nothing is amiss."
    )
    return replace(sample, cautions=(*sample.cautions, Notice("reading-doubt", assumed + doubt)))


def with_cluster_notes(sample: Sample, unasked: bool) -> Sample:
    if "cluster" not in sample.columns:
        return sample
    title = sample.columns["cluster"]
    if sample.clusters in (1, sample.tally.units):
        fault = "the same value in every row" if sample.clusters == 1 else "another value in every row"
        raise InputError(f"The cluster column {title} has {fault}, so it cannot show how clusters differ. {WITHOUT}")
    if unasked:
        note = say("[Units] with the same {title} are taken to belong together, as a cluster. ", title=title)
        sample = replace(sample, notes=(*sample.notes, note + WITHOUT))
    return _repairs(sample, title)


def with_entry(sample: Sample, entered: str | None) -> Sample:
    """Late clusters that entered whole have one size, since none lost a member, and mostly one entry age."""
    if sample.entry is None or not entry_option(sample):
        if entered:
            raise InputError("--entered is for clusters whose members enter late, and these are not. Leave it out.")
        return sample
    if entered:
        return replace(sample, entered_whole=entered == "whole")
    whole, one_age = bool(sample.cluster_size), np.array_equal(sample.entry, sample.entry[sample.last_members])
    sample = replace(sample, entered_whole=whole)
    taken = ENTERED["whole" if whole else "singly"]
    other = f"If not, say so (--entered {'singly' if whole else 'whole'})."
    if whole == one_age:
        return replace(sample, notes=(*sample.notes, "It is taken that " + taken + ". " + other))
    signs = (
        "have one size, but their members entered at unlike ages"
        if whole
        else "differ in size, but each entered at one age"
    )
    doubt = f"The clusters {signs}. The answers take it that " + taken + ", and can be far off otherwise. "
    doubt += "Say which it was (--entered whole, or singly)."
    return replace(sample, cautions=(*sample.cautions, Notice("reading-doubt", doubt)))


def entry_option(sample: Sample) -> str | None:
    """What a file that is written from these data must be read with, to give them back."""
    if sample.cluster is None or sample.entry is None or not sample.entry.any():
        return None
    return "whole" if sample.entered_whole else "singly"


def _place(sample: Sample, cluster: int, lines: Array | None) -> str:
    row = int(np.argmax(sample.cluster_index == cluster))
    name = sample.cluster_names[np.asarray(sample.cluster)[row]]
    if lines is None or "cluster" not in sample.columns:
        return f"cluster {name}" if lines is None else f"the one on line {lines[row]}"
    return f"cluster {name} (line {lines[row]})"


def with_needed(sample: Sample, needed: int | None, lines: Array | None = None) -> Sample:
    """Each cluster as a system that works while so many of its members do. `lines` are the rows' own in the file."""
    if needed is None:
        return sample
    if sample.cluster is None:
        raise InputError(
            "The number of members needed is for clusters, and these data have none. Name the column that says which "
            "system a row belongs to (--column cluster=NAME). A pair has its series and parallel systems already."
        )
    sizes = sample.by_case(sample.count).astype(int)
    size = int(pd.Series(sizes).mode().max())
    if not sample.cluster_size:
        odd = int(np.argmax(sizes != size))
        raise InputError(
            f"A system needs clusters of one size, but {_place(sample, odd, lines)} has "
            f"{plural(sizes[odd], 'member')} where the commonest size is {size}. Give every member a time, or leave "
            "out the number needed (--needed)."
        )
    if needed > size:
        raise InputError(
            f"A system cannot need {needed} members: {_place(sample, 0, lines)} has {size}, as all do. "
            f"Give a number from 1 to {size} (--needed)."
        )
    if size > (most := MOST_MODES if sample.position else LARGEST_SYSTEM):
        raise InputError(
            f"The life of a system is given for up to {most} members, and these have {size}. Leave out the number "
            "needed (--needed)."
        )
    return replace(sample, needed=needed)
