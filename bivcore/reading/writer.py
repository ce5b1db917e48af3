"""A sample as a table with the standard column names, which the reader reads back as it is."""

import numpy as np
import pandas as pd

from bivcore.data.options import ReadOptions, Source
from bivcore.data.sample import Sample
from bivcore.reading.roles import bound_roles


def to_frame(sample: Sample) -> pd.DataFrame:
    columns: dict[str, np.ndarray] = {}
    for role, times in zip(("x", "y") if sample.cause is None else ("time",), sample.times, strict=True):
        lower = np.where(times.observed, times.lower, np.nan)
        if any(each.boxed.any() for each in sample.times):
            columns |= dict(zip(bound_roles(role), (lower, np.where(times.failed, times.upper, np.nan)), strict=True))
        else:
            columns[role] = lower
            if sample.cause is None and sample.tally.censored:
                columns[f"{role}_failed"] = times.failed.astype(int)
    if sample.cause is not None:
        columns["first_failed"] = np.array(["both", "1", "2", "censored"])[sample.cause]
    if sample.stress is not None:
        columns["stress"] = sample.stress
    if np.any(sample.count != 1):
        columns["count"] = sample.count.astype(np.int64)
    return pd.DataFrame(columns)


def source_of(sample: Sample, name: str = "data.csv") -> Source:
    """The file that a sample came from or, where there was none, one that gives the same sample."""
    if sample.source is not None:
        return sample.source
    options = ReadOptions(
        scheme=sample.scheme, time_scale=sample.time_scale, resolution=sample.resolution, unit=sample.unit or None
    )
    return Source(name, to_frame(sample).to_csv(index=False, lineterminator="\n").encode(), options)
