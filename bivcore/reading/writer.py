"""A sample as a table with the standard column names, which the reader reads back as it is."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from bivcore.data.covariates import Covariate
from bivcore.data.history import written_steps
from bivcore.data.options import ReadOptions, Source
from bivcore.data.sample import Sample
from bivcore.numerics import Array
from bivcore.reading.clusters import entry_option
from bivcore.reading.roles import ROLES, bound_roles
from bivcore.reading.terminal import option_for

UNKNOWN_MODE = "mode unknown"


def _units_of_spans(sample: Sample) -> Array:
    """The reader leaves each unit's spans together and in order."""
    return np.cumsum(np.r_[1, 1 - np.asarray(sample.continued)[:-1]])


def _own_columns(sample: Sample) -> dict[str, Array]:
    """By role."""
    columns: dict[str, Array] = {} if sample.continued is None else {"span_of": _units_of_spans(sample)}
    for role, times in zip(("x", "y") if sample.cause is None else ("time",), sample.times, strict=True):
        lower = np.where(times.observed, times.lower, np.nan)
        if any(each.boxed.any() for each in sample.times):
            columns |= dict(zip(bound_roles(role), (lower, np.where(times.failed, times.upper, np.nan)), strict=True))
        else:
            columns[role] = lower
            if sample.scheme == "single":
                columns["failed"] = times.failed.astype(int)
            elif sample.cause is None and sample.tally.censored:
                columns[f"{role}_failed"] = times.failed.astype(int)
    if sample.cause is not None and sample.scheme != "single":
        modes = ["1", "2"] if len(sample.names) == 2 else [f"mode {k + 1}" for k in range(len(sample.names))]
        columns["first_failed"] = np.array(["both", *modes, UNKNOWN_MODE, "censored"])[sample.cause]
    optional = {"entry": sample.entry, "seen_by": sample.seen_by, "stress": sample.stress}
    optional["cluster"] = None if sample.cluster is None else np.array(sample.cluster_names)[sample.cluster]
    optional["count"] = sample.count.astype(np.int64) if np.any(sample.count != 1) else None
    return columns | {role: values for role, values in optional.items() if values is not None}


def _headers(covariate: Covariate) -> list[str]:
    return [covariate.name] if len(covariate.values) == 1 else [f"{covariate.name}_{side}" for side in "xy"]


def _frame(columns: list[tuple[str, Array]], covariates: tuple[Covariate, ...]) -> pd.DataFrame:
    for covariate in covariates:
        for header, values in zip(_headers(covariate), covariate.values, strict=True):
            levels = np.array([*covariate.levels, ""])
            columns.append((header, levels[np.nan_to_num(values, nan=-1).astype(int)] if covariate.levels else values))
    return pd.DataFrame(dict(enumerate(values for _, values in columns))).set_axis([h for h, _ in columns], axis=1)


def to_frame(sample: Sample) -> pd.DataFrame:
    return _frame(list(_own_columns(sample).items()), sample.covariates)


def _covariate_texts(sample: Sample) -> list[str]:
    texts, alone = {}, {term[0] for term in sample.terms if len(term) == 1}
    for covariate in sample.covariates:
        columns = f"={','.join(_headers(covariate))}" if len(covariate.values) == 2 else ""
        form = (
            "categorical" if covariate.levels else "curved" if covariate.name in sample.curved else covariate.transform
        )
        texts[covariate.name] = covariate.name + columns + (f":{form}" if form else "")
    return [
        "*".join(name if name in alone and len(term) == 2 else texts[name] for name in term) for term in sample.terms
    ]


def _own_headers(sample: Sample, roles: Collection[str]) -> dict[str, str]:
    """By role: the sample's own names where it has them."""
    headers = {role: role for role in roles}
    if sample.stress is not None:
        headers["stress"] = sample.stress_name
    if "first_failed" not in roles:
        lifetimes = ("x", "y") if sample.cause is None else ("time",)
        for role, lifetime in zip(lifetimes, sample.names, strict=True):
            bounds = {} if lifetime == role else dict(zip(bound_roles(role), ("lower", "upper"), strict=True))
            headers |= {role: lifetime} if role in roles else {r: f"{lifetime}_{end}" for r, end in bounds.items()}
    return headers


def _with_steps_apart(sample: Sample) -> tuple[Sample, str | None]:
    """One profile of stress is written as an option, and several as spans."""
    if (history := sample.history) is None:
        return sample, None
    if len(history.starts) > 1:
        return sample.by_step(), None
    return sample, written_steps(list(zip(history.starts[0], history.stresses[0], strict=True)))


def source_of(sample: Sample, name: str = "data.csv") -> Source:
    """The file that a sample came from or, where there was none, one that gives the same sample."""
    if sample.source is not None:
        return sample.source
    sample, steps = _with_steps_apart(sample)
    own, labels = _own_columns(sample), {}
    headers = _own_headers(sample, own)
    if "first_failed" in own and sample.names not in (("x", "y"), ("component 1", "component 2")):
        own["first_failed"] = np.array(["both", *sample.names, UNKNOWN_MODE, "censored"])[sample.first]
        labels = {f"first_failed:{mode}": str(k) for k, mode in enumerate(sample.names, 1)}
    labels |= {f"first_failed:{UNKNOWN_MODE}": "unknown"} if sample.masked else {}
    used = {header for covariate in sample.covariates for header in _headers(covariate)}
    spare = tuple(each for each in sample.spare if len(each.values) == 1 and each.name not in used)
    others = [*used, *(each.name for each in spare)]
    headers = {role: f"{h} ({role})" if h in others else h for role, h in headers.items()}
    frame = _frame([(headers[role], values) for role, values in own.items()], sample.covariates + spare)
    # With other columns beside them, every role is stated, so that none of those is taken for one.
    plain = not others and all(role == header != "cluster" for role, header in headers.items())
    places: dict[str, str | int] = {role: i + 1 for i, role in enumerate(own)}
    options = ReadOptions(
        scheme=sample.scheme,
        columns={} if plain else dict.fromkeys(ROLES, "") | places,
        labels=labels,
        time_scale=sample.time_scale,
        resolution=sample.resolution,
        unit=sample.unit or None,
        header_line=None if plain else 1,
        covariates=_covariate_texts(sample),
        own_curve=sample.own_curve,
        stress_steps=steps,
        terminal=option_for(sample),
        needed=sample.needed,
        entered=entry_option(sample),
    )
    return Source(name, frame.to_csv(index=False, lineterminator="\n").encode(), options)
