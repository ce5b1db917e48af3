"""The one reader behind the dashboard, the command line and Python."""

import os
import re
from dataclasses import replace
from pathlib import Path
from typing import IO, Any, TypeAlias

import numpy as np
import pandas as pd

from bivcore.data.options import ReadOptions, Source
from bivcore.data.sample import BOTH, Sample
from bivcore.errors import BadRows, InputError, Question, plural
from bivcore.reading.guessing import find_roles
from bivcore.reading.header import open_table
from bivcore.reading.layouts import READERS, Reading
from bivcore.reading.roles import UNITS, Roles
from bivcore.reading.table import MOST_BYTES, Table, key, require_bytes

Readable: TypeAlias = str | os.PathLike[str] | IO[Any] | pd.DataFrame
SYSTEM_CHOICES = {
    "series": "The first failure ends the system (series, or competing failure modes)",
    "parallel": "The system lasts until both have failed (parallel)",
}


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
    for role in ("x", "x_lower", "time", "lower"):
        if role in roles.columns:
            header = table.headers[roles.columns[role]]
            if bracketed := re.search(r"[(\[]\s*(\w{1,12})\s*[)\]]$", header):
                return bracketed[1]
            return next((word for word in key(header).split("_") if re.fullmatch(UNITS, word)), "")
    return ""


def _with_order(sample: Sample) -> Sample:
    """For rounded or inspected systems, a recorded tie shows that order was judged from the intervals alone."""
    if sample.cause is None or not sample.has_intervals:
        return sample
    times = sample.bounds[0]
    ordered_within = sample.scheme == "parallel" and np.any((sample.cause > 0) & (times.lower == 0))
    if ordered_within or not np.any((sample.cause == BOTH) & times.boxed):
        return replace(
            sample, notes=(*sample.notes, "The order of failure is taken as known, even within an interval.")
        )
    return replace(
        sample, order_known=False, notes=(*sample.notes, "Both together is read as both in the same interval.")
    )


def _require_usable_resolution(sample: Sample) -> None:
    if sample.resolution and sample.resolution < 1e-11 * max(times.point.max() for times in sample.times):
        raise InputError(f"A resolution of {sample.resolution:g} is too fine to matter for these times. Leave it out.")


def interpret(table: Table, options: ReadOptions, source: Source | None) -> Sample:
    roles = find_roles(table, options.columns, options.scheme)
    roles.require_clear(table)
    scheme = options.scheme or "paired"
    if roles.layout == "system" and scheme == "paired":
        raise Question(
            "The file has one time for each system, and which component failed first.", "scheme", SYSTEM_CHOICES
        )
    reading = Reading(table, roles, options)
    fields = READERS[roles.layout](reading)
    kept, dropped = fields.pop("kept"), fields.pop("left_out", reading.bad)
    if reading.bad.any() and not (options.skip_bad_rows and kept.any()):
        raise BadRows(sorted(reading.cells, key=lambda cell: (cell.line, cell.column)), int(reading.bad.sum()))

    notes = [*table.notes, *reading.notes, *roles.notes]
    if empty := int(np.sum(kept & (fields["count"] == 0))):
        notes.append(f"Passed over {plural(empty, 'row')} with a count of zero.")
    sample = Sample(
        scheme,
        resolution=options.resolution,
        time_scale=options.time_scale,
        unit=_time_unit(table, roles) if options.unit is None else options.unit,
        stress_name=table.headers[roles.columns["stress"]] or "stress" if "stress" in roles.columns else "stress",
        notes=tuple(notes),
        left_out=tuple(table.lines[dropped].tolist()),
        **fields,
    )
    kept = kept & (fields["count"] > 0)
    sample = _with_order(replace(sample if kept.all() else sample.rows(kept), source=source))
    sample.require_failures()
    _require_usable_resolution(sample)
    return sample


def read_source(source: Source) -> Sample:
    return interpret(open_table(source.content, source.options), source.options, source)


def read(source: Readable, options: ReadOptions) -> Sample:
    if isinstance(source, pd.DataFrame):
        return interpret(open_table(source, options), options, None)
    return read_source(Source(*load(source), options))
