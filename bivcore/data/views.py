"""Samples that are made from another: a part of it, seen in a simpler layout; or more of it."""

from dataclasses import replace

import numpy as np

from bivcore.data.sample import Sample
from bivcore.data.times import UNKNOWN, Times


def alone(data: Sample, cause: int) -> Sample:
    """One component's lifetimes, or one mode's with the other modes as censoring."""
    times = data.bounds[data.side_of(cause)]
    failed = data.failures_of(cause)
    own = Times(np.where(failed, times.lower, times.point), np.where(failed, times.upper, np.inf))
    covariates = tuple(
        replace(each, values=each.values[[min(cause, len(each.values)) - 1]]) for each in data.covariates
    )
    single = replace(
        data,
        scheme="single",
        times=(own,),
        cause=np.where(failed, 1, UNKNOWN),
        resolution=None,
        order_known=True,
        names=(data.names[cause - 1],),
        covariates=covariates,
        spare=(),
        tie_step=None,
        terminal=None,
    )
    return single.rows(own.observed)


def with_unseen_partner(data: Sample, times: Times) -> Sample:
    """Pairs in which x has these lifetimes, and y was never on test."""
    unseen = Times(np.zeros(times.lower.size), np.full(times.lower.size, np.inf))
    return replace(data, scheme="paired", times=(times, unseen), cause=None, resolution=None, terminal=None)


def followed_by(data: Sample, new: Sample) -> Sample:
    """The data's rows, then those of simulated copies of it, which repeat its conditions in clusters of their own."""
    rows = np.resize(np.arange(data.count.size), data.count.size + new.count.size)
    times = tuple(
        Times(np.r_[a.lower, b.lower], np.r_[a.upper, b.upper]) for a, b in zip(data.times, new.times, strict=True)
    )
    cluster = None if new.cluster is None else np.r_[data.cluster_index, new.cluster + data.clusters]
    cause = None if new.cause is None else np.r_[data.first, new.cause]
    return replace(data.rows(rows), cluster=cluster, times=times, cause=cause)
