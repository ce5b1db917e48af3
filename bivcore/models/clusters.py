"""The likelihood of clusters of any size, and lifetimes drawn from them. `frailties` has the formulas.

ℓ = Σ over exact failures of ln h + Σ over clusters of ln D_d(Λ), where Λ sums the members' cumulative hazards. With
late entry, let Λ₀ be that sum at their entries.

- If members enter one by one, each is seen given that it lasted so long, and the frailty keeps the population's law.
  The cluster's term is ln D_d(Λ − Λ₀).
- If a cluster is seen only when all its members last, the sturdier clusters enter. It is ln D_d(Λ) − ln D_0(Λ₀).
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from bivcore.data.sample import Sample
from bivcore.models.dependences.base import Dependence
from bivcore.models.dependences.shared_load import factor, hazards_at_failure
from bivcore.models.distributions.base import Curve
from bivcore.models.frailties import NODES, FrailtyLaw, Intervals, Seen
from bivcore.models.model import Model
from bivcore.models.parameters import count_draws
from bivcore.models.process import LATEST, Process
from bivcore.numerics import Array, log

BLOCK = 60_000  # array entries worked on at once
MOST_AT_ENTRY = 1e11  # a hazard before entry that is higher leaves only rounding error when it is taken away


def _tie_of(model: Model) -> tuple[Dependence, FrailtyLaw]:
    assert model.dependence is not None and model.dependence.law is not None
    return model.dependence, model.dependence.law


class Ages:
    """One time for each of some rows. Equal times under equal conditions are worked out once."""

    def __init__(self, sample: Sample, regressors: Array | None, rows: Array, times: Array) -> None:
        log_times = log(times[rows] / sample.time_scale)
        columns = log_times[:, None] if regressors is None else np.column_stack([log_times, regressors[0, rows]])
        distinct, self.which = np.unique(columns, axis=0, return_inverse=True)
        self.log_times, self.regressors = distinct[:, :1], None if regressors is None else distinct[None, :, 1:]
        self.size = len(distinct)
        places = sample.cluster_index[rows], self.which
        self.counts = csr_array((sample.count[rows], places), shape=(sample.cases, self.size))


class ClusterLikelihood:
    """As `RowLikelihood`, but its cases are clusters, in the order of `Sample.cluster_index`."""

    def __init__(self, sample: Sample, model: Model, fineness: int = 1) -> None:
        self.model, self._fineness = model, fineness
        self._dependence, self._frailty = _tie_of(model)
        self._sample, self.costs = sample, np.bincount(sample.cluster_index)
        self._weights = np.ones(self.costs.size)
        times, regressors, index = sample.unheaped().bounds[0], model.regressors_of(sample), sample.cluster_index
        entry = np.zeros(index.size) if sample.entry is None else sample.entry
        lower, upper, exact, boxed = np.maximum(times.lower, entry), times.upper, times.exact, times.boxed
        self._exact, self._running, self._from, self._until, self._entered = (
            Ages(sample, regressors, rows, at)
            for rows, at in ((exact, lower), (~times.failed, lower), (boxed, lower), (boxed, upper), (entry > 0, entry))
        )
        self._failures = np.bincount(index, sample.count * exact)
        self._log_jacobian = self._exact.counts @ self._exact.log_times
        has_intervals = np.bincount(index, boxed) > 0
        self._integrated = has_intervals | (self._failures > self._frailty.most_in_closed_form)
        self._interval_rows = index[boxed], sample.count[boxed]
        self._interval_sums = self._sums_over(self._integrated)
        self.approximate = bool(has_intervals.any())
        self._widest = max(self._exact.size, self._running.size, self._failures.size, int(boxed.sum()))
        self.cost = int(index.size + NODES * max(fineness, 1) * (boxed.sum() + self._integrated.sum()))

    def _sums_over(self, clusters: Array) -> tuple[Array, csr_array]:
        """Each interval's place among these clusters, which hold them all; and the matrix that sums by cluster."""
        index, count = self._interval_rows
        place = (np.cumsum(clusters) - 1)[index]
        return place, csr_array((count, (place, np.arange(place.size))), shape=(int(clusters.sum()), place.size))

    def _sums(self, logs: Mapping[str, Array]) -> tuple[Array, Array, Array, Array | None, Array | None]:
        """The variance; by cluster, Σ ln h, Λ and any Λ₀ that is not yet taken from it; and each interval's Δ."""
        baselines = self.model.baselines(logs)
        dependence = self._dependence
        strength = dependence.strength_at(logs)

        def curve(ages: Ages) -> Curve:
            return self.model.general_process(logs, ages.regressors, baselines).curves[1]

        shape = self._failures.size, count_draws(logs)
        hazards, total, gains, at_entry = np.zeros(shape), np.zeros(shape), None, None
        for ages in (each for each in (self._exact, self._running, self._from) if each.size):
            own: Any = 0.0
            if ages is self._exact:
                cumulative, own = curve(ages).hazards(ages.log_times)
            else:
                cumulative = curve(ages).cumulative(ages.log_times)
            own = own + dependence.log_slope(strength, cumulative, ages is self._exact)
            hazards += ages.counts @ own if np.ndim(own) else 0.0
            lower = dependence.given_frailty(strength, cumulative)
            total += ages.counts @ lower
        if (ages := self._until).size:
            upper = dependence.given_frailty(strength, curve(ages).cumulative(ages.log_times))
            gains = np.maximum(upper[ages.which] - lower[self._from.which], 0)
        if (ages := self._entered).size:
            at_entry = ages.counts @ dependence.given_frailty(strength, curve(ages).cumulative(ages.log_times))
        if at_entry is not None and not self._sample.entered_whole:
            hazards = np.where(at_entry > MOST_AT_ENTRY, -np.inf, hazards)
            total, at_entry = np.maximum(total - at_entry, 0), None
        return strength, hazards - self._log_jacobian, total, at_entry, gains

    def _by_cluster(self, logs: Mapping[str, Array]) -> Array:
        variance, values, total, at_entry, gains = self._sums(logs)
        frailty, failures, hard = self._frailty, self._failures, self._integrated
        values[~hard] += frailty.log_moment(variance, failures[~hard], total[~hard])
        if hard.any():
            intervals = None if gains is None else Intervals(gains, *self._interval_sums)
            seen = Seen(failures[hard], total[hard], intervals)
            values[hard] += frailty.log_integral(variance, seen, self._fineness)
        if at_entry is not None:
            entering = frailty.log_moment(variance, 0 * failures, at_entry)
            values = np.where(entering < -MOST_AT_ENTRY, -np.inf, values - entering)
        return np.where(np.isnan(values), -np.inf, values)  # an overflow, at values that no data allow

    def _blocks(self, logs: Mapping[str, Array]) -> Iterator[dict[str, Array]]:
        step = max(BLOCK // self._widest, 1)
        for start in range(0, count_draws(logs), step):
            yield {name: value[start : start + step] for name, value in logs.items()}

    def __call__(self, logs: Mapping[str, Array]) -> Array:
        with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
            return np.concatenate([np.empty(0), *(self._weights @ self._by_cluster(b) for b in self._blocks(logs))])

    def pointwise(self, logs: Mapping[str, Array]) -> Array:
        """Each cluster's log-likelihood, as (clusters, draws)."""
        with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
            return np.hstack([self._by_cluster(block) for block in self._blocks(logs)])

    def with_rows(self, logs: Mapping[str, Array], wanted: Array) -> tuple[Array, Array]:
        """The total, and some of the clusters' own values."""
        values = self.pointwise(logs)
        return values.sum(axis=0), values[wanted]

    def part(self, wanted: Array, weights: Array) -> "ClusterLikelihood":
        """A weighted sum over some of the clusters, which are in rising order."""
        other = type(self)(self._sample.of_cases(wanted), self.model, self._fineness)
        other._weights = weights
        return other

    def _quantiles(self, logs: Mapping[str, Array], shares: Array) -> Array:
        """Of each cluster's frailty, at shares that are (any, clusters, draws)."""
        variance, _, total, _, gains = self._sums(logs)
        everywhere = np.ones(self._failures.size, dtype=bool)
        intervals = None if gains is None else Intervals(gains, *self._sums_over(everywhere))
        return self._frailty.quantiles(variance, Seen(self._failures, total, intervals), shares)

    def frailties(self, logs: Mapping[str, Array], each: int, rng: np.random.Generator) -> Array:
        """Draws of each cluster's frailty given its data, so many for `each` of the draws: (clusters, each, draws)."""
        found = []
        for block in self._blocks(logs):
            shape = each, self._failures.size, count_draws(block)
            shares = (np.arange(each)[:, None, None] + rng.random(shape)) / each
            found.append(self._quantiles(block, shares))
        return np.concatenate(found, axis=-1).swapaxes(0, 1)


def draw_members(
    model: Model, process: Process, cluster: Array, entry: Array | None, entered_whole: bool, rng: np.random.Generator
) -> Array:
    """A lifetime for each row: where Z times its cumulative hazard since entry reaches a unit exponential."""
    curve, strength = process.curves[1], float(process.strength[0])
    if model.unlike_load:
        return _under_unlike_load(curve, model.members, strength, cluster, rng)
    if model.family.cluster_load:
        drawn = hazards_at_failure(model.members, strength, cluster.size // model.members, rng)
        return _ages_at(curve, drawn.ravel()[np.argsort(np.argsort(cluster))])
    (dependence, law), so_far = _tie_of(model), np.zeros(cluster.size)
    if entry is not None:
        so_far = dependence.given_frailty(strength, curve.cumulative(log(entry)[:, None]))[:, 0]
    frailty = law.draw(strength, np.bincount(cluster, so_far * entered_whole), rng)
    cumulative = so_far + rng.standard_exponential(cluster.size) / np.maximum(frailty[cluster], 1e-200)
    return _ages_at(curve, dependence.from_frailty(strength, cumulative))


def _under_unlike_load(curve: Curve, members: int, exponent: float, cluster: Array, rng: np.random.Generator) -> Array:
    """One failure in each cluster at a time. Each member has a unit exponential of hazard left to meet."""
    left, so_far = rng.standard_exponential(cluster.size), np.zeros(cluster.size)
    lives, fellows = np.full(cluster.size, np.inf), np.argsort(cluster, kind="stable").reshape(-1, members)
    for failed in range(members):
        load, now = factor(members, failed, exponent), np.empty(cluster.size)
        due = np.where(lives < np.inf, np.inf, _ages_at(curve, so_far + np.maximum(left, 1e-12) / load))
        first = fellows[np.arange(len(fellows)), due[fellows].argmin(axis=1)]
        lives[first], now[fellows] = due[first], due[first, None]
        reached = curve.cumulative(np.log(now)[:, None])[:, 0]
        left, so_far = left - load * (reached - so_far), reached
    return lives


def _ages_at(curve: Curve, cumulative: Array) -> Array:
    return np.exp(np.clip(curve.inverse(cumulative[:, None])[:, 0], -LATEST, LATEST))


def chances_of_members(model: Model, process: Process, frailty: Array, log_ages: list[Array]) -> Array:
    """Of failing between the second and third ages, for members that have lasted until the first.

    With G(t) the cumulative hazard since then, it is e^(−Z·G(start)) − e^(−Z·G(end)).
    """
    dependence = _tie_of(model)[0]
    now, start, end = (
        dependence.given_frailty(process.strength, process.curves[1].cumulative(age)) for age in log_ages
    )
    return np.maximum(np.exp(-frailty * (start - now)) - np.exp(-frailty * (end - now)), 0)
