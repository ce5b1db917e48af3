"""The likelihood of clusters that share a load, and the data that it is for. `shared_load` has the model.

A member that is last seen at t, after j failures of others at s_1, …, s_j, has met the cumulative hazard
c_j·H(t) − Σ_k (c_k − c_(k−1))·H(s_k), on its own curve. If it fails then, its hazard is c_j·h(t).
"""

from collections.abc import Mapping

import numpy as np

from bivcore.data.sample import Sample
from bivcore.models.dependences.shared_load import MOST_MEMBERS, MOST_UNLIKE, factor
from bivcore.models.model import Model
from bivcore.models.parameters import count_draws
from bivcore.numerics import Array
from bivcore.words import say

BLOCK = 60_000  # array entries worked on at once
MOST_TIED = 0.2  # of the failures that follow another; fine rounding ties fewer, even under a heavy load
MOST_CANCELLED = 1e6  # no cluster has such a log-likelihood: it is rounding error, where huge hazards cancel


def why_no_shared_load(sample: Sample) -> str | None:
    """The load on each member must be known at every moment."""
    most = MOST_UNLIKE if sample.position else MOST_MEMBERS
    if not 2 <= sample.cluster_size <= most:
        need = f"clusters that all have one size, of 2 to {most} members"
    elif sample.has_intervals or sample.has_heaps or (sample.entry is not None and sample.entry.any()):
        need = say("exact times, from age 0, so that the first [failures] are seen, and in their order")
    elif not sample.watched_together:
        need = "all the survivors of a cluster to be watched until the same time"
    elif any(np.any(each != each[sample.last_members]) for each in _conditions(sample)):
        need = "the members of a cluster to have the same stress and covariates"
    else:
        return None
    return "The shared-load model needs " + need + ". For other clusters, use gamma-frailty."


def why_load_is_not_compared(sample: Sample) -> str | None:
    """Failures that are found together, at an inspection or after a shock, would pass for one hastening the next."""
    if reason := why_no_shared_load(sample):
        return reason
    failed = sample.times[0].failed
    failures, moments = sample.count @ failed, np.array([sample.cluster_index, sample.times[0].lower])[:, failed]
    tied, later = failures - np.unique(moments, axis=1).shape[1], failures - np.unique(moments[0]).size
    if tied <= MOST_TIED * later:
        return None
    return say(
        "The shared-load model needs the order of a cluster's [failures], but {tied:,.0f} of the {later:,.0f} that "
        "follow another were recorded at the same time as it.",
        tied=tied,
        later=later,
    )


def _conditions(sample: Sample) -> list[Array]:
    shared = [each.values[0] for each in sample.covariates if each.name != sample.position]
    return shared + ([] if sample.stress is None else [sample.stress])


class LoadLikelihood:
    """As `ClusterLikelihood`. Tied failures are taken one after the other."""

    approximate = False

    def __init__(self, sample: Sample, model: Model) -> None:
        units = np.repeat(np.arange(sample.count.size), sample.count.astype(int))
        times = sample.times[0][units]
        ordered = sample.rows(units[np.lexsort((~times.failed, times.lower, sample.cluster_index[units]))])
        self.model, self.cost, self._regressors = model, units.size, model.regressors_of(ordered)
        self._failed = ordered.times[0].failed[:, None]
        self._log_times = np.log(ordered.times[0].lower / sample.time_scale)[:, None]
        by_cluster = self._failed.reshape(-1, model.members)
        self._before = (np.cumsum(by_cluster, axis=1) - by_cluster).ravel()

    def _at_failures(self, logs: Mapping[str, Array], cumulative: Array) -> Array:
        """For each row, Σ H at its time over the members that come after it."""
        n = self.model.members
        after = np.tile(np.arange(n)[::-1], self.cost // n)
        if self.model.position is None:
            return after[:, None] * cumulative
        assert self._regressors is not None
        total = np.zeros_like(cumulative)
        for ahead in range(1, n):
            rows = np.flatnonzero((after >= ahead) & self._failed[:, 0])
            curve = self.model.general_process(logs, self._regressors[:, rows + ahead]).curves[1]
            total[rows] += curve.cumulative(self._log_times[rows]) if rows.size else 0.0
        return total

    def _by_cluster(self, logs: Mapping[str, Array]) -> Array:
        process, n, j = self.model.general_process(logs, self._regressors), self.model.members, self._before
        cumulative, log_hazard = process.curves[1].hazards(self._log_times)
        factors = factor(n, np.arange(n + 1)[:, None], process.strength)
        failing = log_hazard - self._log_times + np.log(factors)[j]
        failing = failing + np.diff(factors, axis=0)[j] * self._at_failures(logs, cumulative)
        values = np.where(self._failed, failing, 0.0) - factors[j] * cumulative
        return values.reshape(-1, n, values.shape[1]).sum(axis=1)

    def pointwise(self, logs: Mapping[str, Array]) -> Array:
        step, draws = max(BLOCK // self.cost, 1), count_draws(logs)
        blocks = ({name: value[i : i + step] for name, value in logs.items()} for i in range(0, draws, step))
        values = np.hstack([np.empty((self.cost // self.model.members, 0)), *map(self._by_cluster, blocks)])
        return np.where(values < MOST_CANCELLED, values, -np.inf)

    def __call__(self, logs: Mapping[str, Array]) -> Array:
        return self.pointwise(logs).sum(axis=0)
