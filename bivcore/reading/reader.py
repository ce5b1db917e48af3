"""The one reader behind the dashboard, the command line and Python."""

import os
import re
from dataclasses import replace
from pathlib import Path
from typing import IO, Any, TypeAlias

import numpy as np
import pandas as pd

from bivcore.data.covariates import Covariate
from bivcore.data.options import ReadOptions, Source
from bivcore.data.sample import BOTH, Sample
from bivcore.errors import InputError, Question, line_list, plural
from bivcore.numerics import Array
from bivcore.reading import covariates, hindsight
from bivcore.reading.cells import Reading
from bivcore.reading.changing import units_of_spans, with_changes
from bivcore.reading.chart import read_chart
from bivcore.reading.claims import limits_of
from bivcore.reading.clusters import clusters_of, with_cluster_notes, with_entry, with_needed
from bivcore.reading.conditions import counts_of, doubt_own_entries, late_entry, stresses_of
from bivcore.reading.guessing.find import find_roles
from bivcore.reading.header import open_table
from bivcore.reading.layouts import Units, read_long, read_system, read_wide
from bivcore.reading.losses import leave_out
from bivcore.reading.members import as_clusters, read_members
from bivcore.reading.roles import Roles
from bivcore.reading.service import DatedReading
from bivcore.reading.table import MOST_BYTES, Table, key, require_bytes
from bivcore.reading.tally import read_tally
from bivcore.reading.terminal import fault_late_rows, with_terminal
from bivcore.reading.vocabulary import UNITS
from bivcore.words import say

Readable: TypeAlias = str | os.PathLike[str] | IO[Any] | pd.DataFrame
SYSTEM_CHOICES = {
    "series": say(
        "The first [failure] ends [the system (series, or competing failure modes)|follow-up (competing risks)]"
    ),
    "parallel": say("[The system lasts until both have failed (parallel)|Follow-up goes on until the second event]"),
}
_READERS = {"wide": read_wide, "long": read_long, "system": read_system, "tally": read_tally, "chart": read_chart}
_READERS["members"] = read_members


def load(source: str | os.PathLike[str] | IO[Any], most: int = MOST_BYTES) -> tuple[str, bytes]:
    """A file's name and content."""
    if isinstance(source, str | os.PathLike):
        try:
            require_bytes(os.path.getsize(source), most)
            with open(source, "rb") as file:
                return os.fspath(source), file.read(most + 1)
        except OSError as error:
            raise InputError(
                f"The file {source} cannot be opened: {error.strerror}. Check its name and folder."
            ) from None
    content = source.read(most + 1)
    name = getattr(source, "name", None)
    return Path(name).name if isinstance(name, str) else "data.csv", content.encode() if isinstance(
        content, str
    ) else content


def _time_unit(table: Table, roles: Roles) -> str:
    if "origin" in roles.columns:
        return "days"
    for role in ("x", "x_lower", "time", "lower", "member1"):
        if role in roles.columns:
            header = table.headers[roles.columns[role]]
            if bracketed := re.search(r"[(\[]\s*(\w{1,12})\s*[)\]]$", header):
                return bracketed[1]
            return next((word for word in key(header).split("_") if re.fullmatch(UNITS, word)), "")
    return ""


def _with_order(sample: Sample) -> Sample:
    """For rounded or inspected systems, a recorded tie shows that order was judged from the intervals alone."""
    if sample.cause is None or sample.scheme == "single" or not sample.has_intervals:
        return sample
    times = sample.bounds[0]
    ordered_within = sample.scheme == "parallel" and np.any((sample.cause > 0) & (times.lower == 0))
    if ordered_within or not np.any((sample.cause == BOTH) & times.boxed):
        note = say("The order of [failure|events] is taken as known, even within an interval.")
        return replace(sample, notes=(*sample.notes, note))
    return replace(
        sample, order_known=False, notes=(*sample.notes, "Both together is read as both in the same interval.")
    )


def _require_usable_masking(sample: Sample) -> None:
    if sample.masked and (sample.scheme == "parallel" or not sample.order_known):
        raise InputError(
            say(
                "[Failures] of unknown [mode] can be fitted only as [series|competing-risks] data in which a tie is a "
                "true one. Give those rows their [mode], or count every [mode] as one (--scheme single)."
            )
        )
    if sample.masked and sample.masked == sample.tally.failures:
        raise InputError(say("No [failure] has a known [mode]. Count every [mode] as one (--scheme single)."))


def _with_tidy_covariates(sample: Sample) -> Sample:
    asked = tuple(map(covariates.tidied, sample.covariates))
    for covariate in asked:
        covariates.require_usable(covariate, sample.count)
    spare = filter(covariates.varies, map(covariates.tidied, sample.spare))
    return replace(
        sample, covariates=asked, spare=tuple(c for c in spare if not covariates.names_units(c, sample.count))
    )


def _require_usable_resolution(sample: Sample) -> None:
    if sample.resolution and sample.resolution < 1e-11 * max(times.point.max() for times in sample.times):
        raise InputError(f"A resolution of {sample.resolution:g} is too fine to matter for these times. Leave it out.")


def roles_of(table: Table, options: ReadOptions, ask: bool = False) -> Roles:
    requests, _ = covariates.parse(table, options.all_covariates)
    taken = [column for request in requests for column in request.columns]
    return find_roles(table, options, taken, ask)


def _scheme(units: Units, options: ReadOptions) -> str:
    if units.cause is None:
        return "paired"
    if len(units.names) == 1:
        return "single"
    if options.scheme in ("series", "parallel"):
        return options.scheme
    if len(units.names) > 2 and options.scheme is None:
        return "series"
    question = say("The file has one time for each [system|subject], and which [component failed|event came] first.")
    raise Question(question, "scheme", SYSTEM_CHOICES)


def _kept(reading: Reading, units: Units, count: Array, entry: Array | None) -> tuple[Array, Array]:
    """The units to fit, and the table's rows that are left out as bad."""
    # Half a pair would pass for a component tested alone, so a bad row takes its whole unit with it.
    sound = (np.bincount(units.owner, reading.bad, count.size) == 0) & ~reading.bad[units.rows[0]]
    if not sound.all():
        leave_out(reading, units, sound, count)
    if units.count is None and (empty := int(np.sum(sound & (count == 0)))):
        reading.notes.append(f"Passed over {plural(empty, 'row')} with a count of zero.")
    kept = sound & (count > 0)
    watched = np.any([times.failed | (times.lower > (0 if entry is None else entry)) for times in units.times], axis=0)
    if (idle := kept & ~watched).any():
        lines = line_list(reading.table.lines[np.unique(units.rows[:, idle])])
        reading.notes.append(
            say(
                "Passed over {units} last seen [working|event-free] at {age}, which says nothing of "
                "[life|survival] ({lines}).",
                units=plural(count[idle].sum(), say("[unit]")),
                age="time 0" if entry is None else "the age of entry",
                lines=lines,
            )
        )
    if not np.any(kept & watched):
        raise InputError(say("No [unit] was [watched|followed] for any time. Check the columns of times and counts."))
    return kept & watched, ~sound[units.owner]


def _account(
    reading: Reading, units: Units, entry: Array | None, requests: list[covariates.Request], asked: list[Covariate]
) -> dict[str, Any]:
    """What became of each column, as fields of a sample."""
    table = reading.table
    used = {
        *reading.columns.values(),
        *reading.returns,
        *(column for request in requests for column in request.columns),
    }
    unused = [i for i in table.occupied() if i not in used]
    spare = (covariates.spare_covariate(reading, units, column) for column in unused)
    signs = hindsight.signs(reading, units, entry, unused)
    dated = "span_of" in reading.columns  # spans say when a column took each value
    headers = {role: table.title(column) for role, column in reading.columns.items()}
    if reading.returns:
        headers["returns"] = ",".join(map(table.title, reading.returns))
    headers |= {f"covariate:{each.name}": ",".join(map(table.title, each.columns)) for each in requests}
    return {
        "columns": headers,
        "unused": tuple(map(table.title, unused)),
        "spare": tuple(
            each for each in spare if each is not None and (dated or not hindsight.is_settled_later(each, signs))
        ),
        "cautions": (*reading.cautions, *hindsight.cautions(asked, signs)),
    }


def _for_counts(table: Table) -> Table:
    """Totals belong under a table of counts, and are no fault there."""
    totals = table.summaries
    if not totals.any():
        return table
    note = f"Passed over the totals on {line_list(table.lines[totals])}."
    return replace(table.rows(~totals), notes=(*table.notes, note))


def _for_units(table: Table, options: ReadOptions) -> Table:
    if options.counted:
        raise InputError("--counted is for a chart of returns or a table of counts, and this is neither. Leave it out.")
    return table


def interpret(table: Table, options: ReadOptions, source: Source | None, roles: Roles | None = None) -> Sample:
    roles = roles or roles_of(table, options)
    if roles.doubt:
        raise roles.doubt
    table = _for_counts(table) if roles.layout in ("tally", "chart") else _for_units(table, options)
    requests, terms = covariates.parse(table, options.all_covariates)
    measures = [column for request in requests if request.form != "categorical" for column in request.columns]
    reading = (DatedReading if "origin" in roles.columns else Reading)(table, roles, options, measures)
    units, entry = late_entry(reading, _READERS[roles.layout](reading))
    scheme = _scheme(units, options)
    if scheme == "paired":
        doubt_own_entries(reading)
    stress, count = stresses_of(reading, units), counts_of(reading, units)
    asked = [covariates.read_covariate(reading, units, request) for request in requests]
    spans = units_of_spans(reading, units, entry)
    unit = units.unit or _time_unit(table, roles) if options.unit is None else options.unit
    seen_by = limits_of(reading, units, entry, count, unit)
    fault_late_rows(reading, units)
    cluster, cluster_names = clusters_of(reading, units, scheme)
    kept, dropped = _kept(reading, units, count, entry)
    sample = Sample(
        scheme,
        units.times,
        count,
        units.cause,
        stress,
        resolution=options.resolution,
        time_scale=options.time_scale,
        names=units.names,
        unit=unit,
        stress_name=table.headers[roles.columns["stress"]] or "stress" if "stress" in roles.columns else "stress",
        notes=(*table.notes, *reading.notes, *roles.notes),
        left_out=tuple(table.lines[dropped].tolist()),
        entry=entry,
        seen_by=seen_by,
        calendar=units.calendar,
        cluster=cluster,
        cluster_names=cluster_names,
        covariates=tuple(asked),
        terms=terms,
        curved=tuple(request.name for request in requests if request.form == "curved"),
        own_curve=covariates.parse(table, options.all_covariates[-1:])[0][0].name if options.own_curve else None,
        **_account(reading, units, entry, requests, asked),
    )
    if roles.layout == "members":
        sample = as_clusters(sample, reading, units.rows[0])
    sample = _with_order(_with_tidy_covariates(replace(sample if kept.all() else sample.rows(kept), source=source)))
    sample = with_entry(with_cluster_notes(sample, "cluster" not in options.columns), options.entered)
    sample = with_needed(sample, options.needed, table.lines[units.rows[0, kept]])
    _require_usable_resolution(sample)
    _require_usable_masking(sample)
    sample = with_changes(
        sample, options.stress_steps, None if spans is None else spans[kept], table.lines[units.rows[0, kept]]
    )
    sample = with_terminal(sample, options.terminal)
    return sample


def read_source(source: Source) -> Sample:
    return interpret(open_table(source.content, source.options), source.options, source)


def read(source: Readable, options: ReadOptions) -> Sample:
    if isinstance(source, pd.DataFrame):
        return interpret(open_table(source, options), options, None)
    return read_source(Source(*load(source), options))


def needing(sample: Sample, needed: int | None) -> Sample:
    """As a system. A file is read again, so that a refusal has its line, and a script or a saved file the option."""
    if needed is None:
        return sample
    if sample.source is None:
        return with_needed(sample, ReadOptions(needed=needed).needed)
    return read_source(replace(sample.source, options=replace(sample.source.options, needed=needed)))
