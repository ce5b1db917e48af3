"""Clusters in which each member is cured on its own, with the chance c, and the others share a frailty.

The population's curve is S = c + (1 − c)·e^(−H₀). Given a gamma frailty Z of variance θ, a member lasts with the chance

    c + (1 − c)·e^(−Z·G),    where G = (e^(θH₀) − 1)/θ,

whose mean is S again. A cluster's likelihood is the mean over Z of the product of its members' terms.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.special import gammaln

from bivcore.data.sample import Sample
from bivcore.models.clusters import Ages, ClusterLikelihood
from bivcore.models.dependences.clayton import Clayton
from bivcore.models.distributions.base import Curve
from bivcore.models.model import Model
from bivcore.models.parameters import count_draws
from bivcore.models.process import LATEST, Process
from bivcore.numerics import Array, log, log_sum

SEARCH_NODES, NODES = 16, 32  # that find where the integrand lies; and that then give it to about 0.001
FALL = 14.0  # in the log integrand, beyond which a millionth of it is left out
EVEN_WIDTH = 4.0  # of ln Z, below its top, over which the nodes are evenly spread; they thin out in the long tail
LEAST_VARIANCE = 1e-6  # below this the gamma's log density would be all rounding, and the members are independent
LEAST_LEFT = 1e-14  # of those at risk: a smaller share is lost beside the cured, when it is taken from S
# A cluster that entered whole takes one of so many frailties, in proportion to its chance of entering under each.
CANDIDATES = 200
_CLAYTON = Clayton()


class Split(NamedTuple):
    """A curve at some ages, parted into those who are cured and the rest."""

    cured: Array  # c
    own: Array  # H₀
    given: Array  # G

    def lasting(self, frailty: Array) -> Array:
        return self.cured + (1 - self.cured) * np.exp(-frailty * self.given)


def split(curve: Curve, log_times: Array, theta: Array) -> Split:
    """c = e^(−H(∞)), and e^(−H₀) = (S − c)/(1 − c)."""
    cumulative = curve.cumulative(log_times)
    ever = np.maximum(curve.cumulative(np.full_like(log_times, LATEST)), 1e-300)
    left = np.exp(-cumulative) * np.expm1(np.minimum(cumulative - ever, 0)) / np.expm1(-ever)
    own = -np.log(np.clip(left, LEAST_LEFT, 1))
    return Split(np.exp(-ever), own, _CLAYTON.given_frailty(theta, own))


class _Factors(NamedTuple):
    """Members whose terms stay inside the mean over Z. Each array is (members, 1, draws)."""

    cluster: Array
    sums: csr_array  # by cluster, with the members' counts
    at: Split  # for a member that failed within an interval, G is the gain over that

    def logs(self, frailty: Array, fails: bool) -> Array:
        """As (clusters, nodes, draws), from Z in the same shape."""
        own = frailty[self.cluster]
        chances = -np.expm1(-own * self.at.given) if fails else self.at.lasting(own)
        return (self.sums @ np.log(np.maximum(chances, 1e-300)).reshape(len(own), -1)).reshape(frailty.shape)


class _Integrand(NamedTuple):
    """In u = ln Z: the gamma's density, times Z^d·e^(−ZΛ), times the other members' terms."""

    theta: Array
    failures: Array  # d, as (clusters, 1)
    total: Array  # Λ, as (clusters, draws)
    running: _Factors | None = None
    intervals: _Factors | None = None
    entered: _Factors | None = None  # each on its own: the member's term is divided by its chance of lasting so long

    def logs(self, u: Array) -> Array:
        shape, z = 1 / self.theta, np.exp(u)
        found = shape * np.log(shape) - gammaln(shape) + shape * (u - z)
        found = found + self.failures[:, None] * u - z * self.total[:, None]
        for factors, fails, sign in ((self.running, False, 1), (self.intervals, True, 1), (self.entered, False, -1)):
            if factors is not None:
                found = found + sign * factors.logs(z, fails)
        return found

    def _range(self) -> tuple[Array, Array]:
        """Of u. Without its factors Z is Gamma(a, b); they can raise a, and move b, only by so much."""
        a, b = 1 / self.theta + self.failures, 1 / self.theta + self.total
        most_a, least_b, most_b, deepest = a, b, b, np.zeros_like(b)
        if self.intervals is not None:
            most_a = a + self.intervals.sums.sum(axis=1)[:, None]
            most_b = most_b + self.intervals.sums @ self.intervals.at.given[:, 0]
        if self.running is not None:
            most_b = most_b + self.running.sums @ self.running.at.given[:, 0]
            deepest = self.running.sums @ -log(self.running.at.cured[:, 0])  # all that their terms can lose
        if self.entered is not None:
            least_b = np.maximum(b - self.entered.sums @ self.entered.at.given[:, 0], 1 / self.theta)
        high = np.log((most_a + np.sqrt(2 * FALL * most_a) + FALL) / least_b)
        shift = np.minimum(np.log(most_b / b), (FALL + deepest) / a + 1)
        return np.log(a / b) - shift - FALL / a - np.sqrt(2 * FALL / a), high

    def on_nodes(self, fineness: int) -> tuple[Array, Array]:
        """The edges of cells in u, and the log of the integral over each, as (clusters, edges or cells, draws)."""
        low, high = self._range()
        edges, masses = self._cells(low, high, SEARCH_NODES * fineness)
        weighty = masses > masses.max(axis=1, keepdims=True) - FALL
        first = np.maximum(weighty.argmax(axis=1) - 1, 0)
        last = np.minimum(weighty.shape[1] + 1 - weighty[:, ::-1].argmax(axis=1), weighty.shape[1])
        high, low = (np.take_along_axis(edges, place[:, None], axis=1)[:, 0] for place in (first, last))
        return self._cells(low, high, NODES * fineness)

    def _cells(self, low: Array, high: Array, nodes: int) -> tuple[Array, Array]:
        """The midpoint rule in s, where u = high − EVEN_WIDTH·sinh s."""
        step = np.arcsinh((high - low) / EVEN_WIDTH)[:, None] / nodes
        middles, ends = step * (np.arange(nodes) + 0.5)[:, None], step * np.arange(nodes + 1)[:, None]
        u, edges = (high[:, None] - EVEN_WIDTH * np.sinh(s) for s in (middles, ends))
        return edges, self.logs(u) + np.log(EVEN_WIDTH * np.cosh(middles) * step)


class CuredClusterLikelihood(ClusterLikelihood):
    def __init__(self, sample: Sample, model: Model, fineness: int = 1) -> None:
        super().__init__(sample, model, fineness)
        inside = self._running.counts.nnz + self._interval_rows[0].size + self._entered.counts.nnz
        self._fineness, self.approximate = max(fineness, 1), True
        self._widest = max(self._widest, NODES * self._fineness * max(inside, self._failures.size))
        self.cost = sample.count.size + (SEARCH_NODES + NODES) * self._fineness * (inside + self._failures.size)

    def _integrand(self, logs: Mapping[str, Array]) -> tuple[Array, _Integrand]:
        """With the terms that are free of Z, summed by cluster. A failure's is f·e^(H₀ + θH₀), an interval's 1 − c."""
        theta, baselines = np.maximum(self._dependence.strength_at(logs), LEAST_VARIANCE), self.model.baselines(logs)

        def curve(ages: Ages) -> Curve:
            return self.model.general_process(logs, ages.regressors, baselines).curves[1]

        def factors(cluster: Array, count: Array, at: Split) -> _Factors:
            sums = csr_array((count, (cluster, np.arange(cluster.size))), shape=(self._failures.size, cluster.size))
            return _Factors(cluster, sums, Split(*(each[:, None] for each in at)))

        def lasting(ages: Ages) -> _Factors | None:
            if not ages.size:
                return None
            at, places = split(curve(ages), ages.log_times, theta), ages.counts.tocoo()
            return factors(places.row, places.data, Split(*(each[places.col] for each in at)))

        total = np.zeros((self._failures.size, count_draws(logs)))
        outside, intervals = total - self._log_jacobian, None
        if (ages := self._exact).size:
            at, (cumulative, log_hazard) = (
                split(curve(ages), ages.log_times, theta),
                curve(ages).hazards(ages.log_times),
            )
            outside += ages.counts @ (log_hazard - cumulative + at.own + _CLAYTON.log_slope(theta, at.own, True))
            total += ages.counts @ at.given
        if (ages := self._from).size:
            at, until = (split(curve(each), each.log_times, theta) for each in (ages, self._until))
            outside += ages.counts @ np.log1p(-at.cured)
            total += ages.counts @ at.given
            gains = np.maximum(until.given[self._until.which] - at.given[ages.which], 0)
            intervals = factors(*self._interval_rows, Split(0 * gains, 0 * gains, gains))
        integrand = _Integrand(theta, self._failures[:, None], total, lasting(self._running), intervals)
        return outside, integrand._replace(entered=lasting(self._entered))

    def _log_mean(self, integrand: _Integrand) -> Array:
        return log_sum(integrand.on_nodes(self._fineness)[1], axis=1)

    def _by_cluster(self, logs: Mapping[str, Array]) -> Array:
        values, integrand = self._integrand(logs)
        if self._sample.entered_whole and integrand.entered is not None:
            values -= self._log_mean(_Integrand(integrand.theta, 0 * integrand.failures, 0 * values, integrand.entered))
            integrand = integrand._replace(entered=None)
        values += self._log_mean(integrand)
        return np.where(np.isnan(values), -np.inf, values)

    def _quantiles(self, logs: Mapping[str, Array], shares: Array) -> Array:
        """Each cell's mass is spread evenly over its stretch of ln Z."""
        integrand = self._integrand(logs)[1]
        edges, masses = integrand._replace(entered=None if self._sample.entered_whole else integrand.entered).on_nodes(
            2
        )
        weights = np.exp(masses - masses.max(axis=1, keepdims=True))
        weights /= weights.sum(axis=1, keepdims=True)
        above = np.cumsum(weights, axis=1) - weights  # the cells run from the top down
        within = np.clip((1 - shares[:, :, None] - above) / np.maximum(weights, 1e-300), 0, 1)
        return np.exp(edges[:, 0] + np.sum(within * np.diff(edges, axis=1), axis=2))


def draw_cured_members(
    process: Process, cluster: Array, entry: Array | None, entered_whole: bool, rng: np.random.Generator
) -> Array:
    """A lifetime for each row, given that it lasts until its entry. The cured have an endless one."""
    curve, theta = process.curves[1], float(process.strength[0])
    at_entry = split(curve, log(np.zeros(cluster.size) if entry is None else entry)[:, None], np.array(theta))
    at_entry = Split(*(each[:, 0] for each in at_entry))
    frailties = rng.gamma(
        1 / theta, theta, (CANDIDATES if entered_whole and entry is not None else 1, cluster.max() + 1)
    )
    fitness = np.array([np.bincount(cluster, np.log(at_entry.lasting(z[cluster]))) for z in frailties])
    chosen = np.argmax(fitness + rng.gumbel(size=fitness.shape), axis=0)
    frailty = np.maximum(frailties[chosen, np.arange(chosen.size)][cluster], 1e-200)
    cured = rng.random(cluster.size) * at_entry.lasting(frailty) < at_entry.cured
    own = _CLAYTON.from_frailty(theta, at_entry.given + rng.standard_exponential(cluster.size) / frailty)
    cumulative = -np.log(at_entry.cured + (1 - at_entry.cured) * np.maximum(np.exp(-own), 10 * LEAST_LEFT))
    return np.exp(np.where(cured, LATEST, np.clip(curve.inverse(cumulative[:, None])[:, 0], -LATEST, LATEST)))


def chances_of_cured_members(process: Process, frailty: Array, log_ages: list[Array]) -> Array:
    """Of failing between the second and third ages, for members that have lasted until the first."""
    now, start, end = (split(process.curves[1], age, process.strength).lasting(frailty) for age in log_ages)
    return np.maximum(start - end, 0) / now
