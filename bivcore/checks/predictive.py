"""Checks that compare the data with new data from the fitted model, under the data's own censoring."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bivcore.answers.empirical import cumulative_hazards
from bivcore.checks import rules
from bivcore.checks.phrases import sentences
from bivcore.data.sample import BOTH, UNKNOWN, Sample
from bivcore.inference.machinery.optimise import maximise
from bivcore.inference.problem import Problem
from bivcore.inference.result import Result, remembered
from bivcore.models.parameters import Logs, count_draws
from bivcore.numerics import Array, Progress, silent
from bivcore.schemes import likelihood_of, simulate
from bivcore.schemes.replication import Replicator
from bivcore.words import say

MOST_UNITS = 2000  # every replicate is as large, so this bounds the time
REPLICATES = 400  # these give a p-value near 5% to about 1.5%
# The joint test's cells, by quantiles of the model's own first failures and gaps.
FIRST_EDGES, GAP_EDGES = np.arange(1, 6) / 6, (0.1, 0.3, 0.6, 0.9)
OFFSET = 0.25  # added to a count, to steady the variance of its root near zero


def _replicator(result: Result, rng: np.random.Generator) -> tuple[Replicator, str]:
    """The units that a check uses, and a note if they are not all of them."""
    data = result.problem.data
    many = data.tally.units > MOST_UNITS
    note = say("Checked on a random {most:,} of the {units:,} [units].", most=MOST_UNITS, units=data.tally.units)
    return Replicator(data.thinned(MOST_UNITS, rng)), note if many else ""


class PredictiveCheck(NamedTuple):
    label: str
    observed: float
    replicated: Array

    @property
    def p_value(self) -> float:
        """2·min(q, 1 − q), where q is the share of the replicates below the data's value, and half of those equal."""
        below = np.mean(self.replicated < self.observed) + np.mean(self.replicated == self.observed) / 2
        return float(2 * min(below, 1 - below))

    @property
    def stands_out(self) -> bool:
        return self.p_value < rules.STANDS_OUT


def _statistics(sample: Sample, named: Sample) -> dict[str, float]:
    unit = f" ({named.unit})" if named.unit else ""
    found: dict[str, float] = {}
    for times, target in zip(sample.bounds, named.own_targets if named.shows.waits else named.targets, strict=False):
        name = ", " + named.label(target) if named.shows.causes else ""
        failures = times.point[times.failed]
        median = np.median(failures) if failures.size else np.nan
        found[say("Median [failure] time{name}{unit}", name=name, unit=unit)] = median
        spread = np.log(failures).std() if failures.size > 1 else np.nan
        found[say("Spread of log [failure] times{name}", name=name)] = spread
        if named.tally.censored:
            found[say("[Failures]{name}", name=name)] = failures.size
    if len(named.names) == 2 and not named.layout.targets.what_ifs:
        found["Ties"] = np.sum(sample.first == BOTH)
    for k, target in enumerate(named.own_targets[:-1], 1):
        label = say("[Units] where {name} [fails|comes] first", name=named.in_sentence(target))
        found[label] = np.sum(sample.first == k)
    if sample.shows.waits:
        x, y = sample.bounds
        gaps = np.abs(x.point - y.point)[x.failed & y.failed & (sample.first != BOTH)]
        found[say("Median gap between the two [failures]{unit}", unit=unit)] = np.median(gaps) if gaps.size else np.nan
    return found


@remembered
def predictive_checks(result: Result) -> tuple[list[PredictiveCheck], str]:
    problem, rng = result.problem, np.random.default_rng(result.problem.spec.seed)
    replicator, note = _replicator(result, rng)
    draws, data = result.flat(problem.model.by_cost(REPLICATES, REPLICATES // 2)), problem.data
    observed, rows = _statistics(replicator.sample, data), []
    for i in range(count_draws(draws)):
        logs = {name: value[i : i + 1] for name, value in draws.items()}
        new = simulate(problem.model, logs, replicator.design(rng), rng, data.time_scale)
        rows.append(list(_statistics(new, data).values()))
    checks = []
    for (label, value), column in zip(observed.items(), np.array(rows, dtype=float).T, strict=True):
        if np.isfinite(value) and np.isfinite(column).any() and np.any(column != value):
            checks.append(PredictiveCheck(label, float(value), column[np.isfinite(column)]))
    return checks, note


def _features(sample: Sample, problem: Problem, logs: Logs) -> tuple[Array, Array, Array, Array]:
    """Each unit's first cause, cumulative hazard then, further hazard to its last time, and if that is a failure."""
    x, y, scaled = sample.bounds[0], sample.bounds[-1], replace(sample, time_scale=problem.data.time_scale)
    early, late = (
        cumulative_hazards(problem.model, logs, scaled, "series", pick(x.point, y.point))
        for pick in (np.minimum, np.maximum)
    )
    return np.maximum(sample.first - UNKNOWN, 0), early, late - early, np.where(x.point > y.point, x.failed, y.failed)


def _discrepancy(
    sample: Sample, problem: Problem, logs: Logs, replicator: Replicator, rng: np.random.Generator
) -> float:
    """The Freeman–Tukey distance between the sample's and the model's counts, over four two-way tables.

    It is Σ (√(O + ¼) − √(E + ¼))² over the cells, with O the sample's count and E the mean count in simulated copies
    of it. The tables cross the sixth in which the first failure falls with whether one cause is seen to come first;
    that cause with the third; that cause with the gap; and the half with the gap. The gap has five classes, and a
    sixth for none seen.
    """
    repeats = problem.model.by_cost(max(4000 // sample.count.size, 4), max(2000 // sample.count.size, 3))
    reference = simulate(problem.model, logs, replicator.design(rng, repeats), rng, problem.data.time_scale)
    features = [_features(each, problem, logs) for each in (sample, reference)]
    _, early, gap, ended = features[1]
    early_edges = np.quantile(early, FIRST_EDGES)
    seen = gap[ended & (gap > 0)]
    gap_edges = np.quantile(seen, GAP_EDGES) if seen.size else np.zeros(len(GAP_EDGES))
    counts = []
    for order, early, gap, ended in features:
        when = np.searchsorted(early_edges, early)
        wait = np.where(ended & (gap > 0), np.searchsorted(gap_edges, gap), 5)
        tables = (2 * when + (order > 0), 3 * order + when // 2, 6 * order + wait, 6 * (when // 3) + wait)
        counts.append(np.concatenate([np.bincount(table, minlength=6 * (problem.model.modes + 2)) for table in tables]))
    return float(np.sum((np.sqrt(counts[0] + OFFSET) - np.sqrt(counts[1] / repeats + OFFSET)) ** 2))


class JointTest(NamedTuple):
    statistic: float
    p_value: float
    replicates: int
    note: str

    @property
    def rejects(self) -> bool:
        return rules.joint_test_rejects(self.p_value)

    def words(self) -> str:
        finding = "The model does not fit these data" if self.rejects else "No lack of fit was found"
        return sentences(f"{finding} (p = {self.p_value:.2g}, from {self.replicates} refitted replicates).", self.note)


def joint_test(result: Result, progress: Progress = silent, replicates: int = 199) -> JointTest:
    """A parametric bootstrap test of the whole model.

    The data and every replicate are fitted alike, at the mode under the default prior, which exists even where
    the maximum-likelihood estimate does not. So the test judges the model, whatever the prior or the method.
    With b of the replicates at least as far from their fits as the data, p = (b + 1)/(replicates + 1).
    """
    spec, rng = result.problem.spec, np.random.default_rng(result.problem.spec.seed)
    result.problem.data.require_failures()
    kept = {name: text for name, text in spec.priors.items() if name in result.problem.priors.fixed}
    problem = Problem(result.problem.data, replace(spec, method="auto", priors=kept))
    replicator, note = _replicator(result, rng)
    coordinates = problem.coordinates()

    def fitted(sample: Sample, start: Array) -> tuple[Array, float]:
        likelihood = likelihood_of(replace(sample, time_scale=problem.data.time_scale), problem.model)

        def density(points: Array) -> Array:
            logs = coordinates.logs(points)
            return likelihood(logs) + problem.priors.log_density(logs)

        mode = maximise(density, start, tolerance=1e-2).point
        return mode, _discrepancy(sample, problem, coordinates.logs(mode[:, None]), replicator, rng)

    mode, observed = fitted(replicator.sample, problem.starts(coordinates, problem.log_posterior(coordinates))[:, 0])
    logs, beyond = coordinates.logs(mode[:, None]), 0
    for done in range(replicates):
        if done % 10 == 0:
            progress(done / replicates, "Refitting replicates")
        new = simulate(problem.model, logs, replicator.design(rng), rng, problem.data.time_scale)
        beyond += fitted(new, mode)[1] >= observed
    return JointTest(observed, (beyond + 1) / (replicates + 1), replicates, note)
