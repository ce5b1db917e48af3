"""The likelihood of clusters that share a load, and the data that it is for. `shared_load` has the model.

The failure that comes after j others adds ln(c_j·h) − (r_j − r_{j+1})·H, and each member that outlasts all d of its
cluster's failures adds −c_d·H.
"""

from collections.abc import Mapping

import numpy as np

from bivcore.data.sample import Sample
from bivcore.models.model import Model
from bivcore.models.shared_load import MOST_MEMBERS, factor
from bivcore.numerics import Array
from bivcore.words import say

BLOCK = 60_000  # array entries worked on at once
MOST_CANCELLED = 1e6  # no cluster has such a log-likelihood: it is rounding error, where huge hazards cancel


def why_no_shared_load(sample: Sample) -> str | None:
    """The load on each member must be known at every moment."""
    if sample.cluster is None or not 2 <= sample.cluster_size <= MOST_MEMBERS:
        need = f"clusters that all have one size, of 2 to {MOST_MEMBERS} members"
    elif sample.has_intervals or sample.coarse_start or (sample.entry is not None and sample.entry.any()):
        need = say("exact times, from age 0, so that the order of [failures] is known")
    elif not sample.watched_together:
        need = "all the survivors of a cluster to be watched until the same time"
    elif any(np.any(each != each[sample.last_members]) for each in _conditions(sample)):
        need = "the members of a cluster to have the same stress and covariates"
    else:
        return None
    return "The shared-load model needs " + need + ". For other clusters, use gamma-frailty."


def _conditions(sample: Sample) -> list[Array]:
    return [each.values[0] for each in sample.covariates] + ([] if sample.stress is None else [sample.stress])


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

    def _by_cluster(self, logs: Mapping[str, Array]) -> Array:
        process, n, j = self.model.general_process(logs, self._regressors), self.model.members, self._before
        cumulative, log_hazard = process.curves[1].hazards(self._log_times)
        failed = np.arange(n + 1)[:, None]
        factors = factor(n, failed, process.strength)
        drops = -np.diff((n - failed) * factors, axis=0)
        failing = log_hazard - self._log_times + np.log(factors)[j] - drops[j] * cumulative
        values = np.where(self._failed, failing, -factors[j] * cumulative)
        return values.reshape(-1, n, values.shape[1]).sum(axis=1)

    def pointwise(self, logs: Mapping[str, Array]) -> Array:
        step, draws = max(BLOCK // self.cost, 1), len(logs["lambda1"])
        blocks = ({name: value[i : i + step] for name, value in logs.items()} for i in range(0, draws, step))
        values = np.hstack([np.empty((self.cost // self.model.members, 0)), *map(self._by_cluster, blocks)])
        return np.where(values < MOST_CANCELLED, values, -np.inf)

    def __call__(self, logs: Mapping[str, Array]) -> Array:
        return self.pointwise(logs).sum(axis=0)
