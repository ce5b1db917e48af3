"""Likelihood-ratio tests of what every fit assumes: a common Weibull shape, and the stress law."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from bivcore.data.sample import Sample, Times
from bivcore.inference.machinery.optimise import maximise
from bivcore.inference.problem import Problem, failing_levels
from bivcore.inference.result import Result, remembered
from bivcore.inference.spec import Spec
from bivcore.models.proportional.likelihood import Likelihood
from bivcore.numerics import Array

MOST_UNITS = 50_000


class ShapeTest(NamedTuple):
    shapes: tuple[float, float]
    common: float
    statistic: float
    p_value: float
    basis: str


def _tested(sample: Sample, spec: Spec) -> Sample:
    """These tests run on every fit, so a large sample is thinned; that leaves ample power."""
    return sample.thinned(MOST_UNITS, np.random.default_rng(spec.seed)) if sample.count.size > MOST_UNITS else sample


def _alone(sample: Sample, times: Times) -> Sample:
    unseen = Times(np.zeros(times.lower.size), np.full(times.lower.size, np.inf))
    return replace(sample, scheme="paired", times=(times, unseen), cause=None, resolution=None).rows(times.observed)


def _one_component_samples(sample: Sample, shares_load: bool) -> tuple[list[Sample], str]:
    """Each component's own lifetimes are Weibull only without load sharing; first failures by cause always are."""
    if sample.scheme == "paired" and not shares_load:
        return [_alone(sample, times) for times in sample.bounds], "each component's lifetimes"
    time = np.min([times.point for times in sample.bounds], axis=0)
    return [_alone(sample, Times.of(time, sample.first == k)) for k in (1, 2)], "the first failures, by cause"


def equal_shapes_test(sample: Sample, spec: Spec, shares_load: bool) -> ShapeTest | None:
    """None where the data cannot test it: parallel systems, or under three failures of a component."""
    if sample.scheme == "parallel":
        return None
    thinned = _tested(sample, spec)
    parts, basis = _one_component_samples(thinned, shares_load)
    densities, peaks = [], []
    for part in parts:
        if part.tally.failures < 3 or np.ptp(part.times[0].point[part.times[0].failed]) == 0:
            return None
        fixed = {"lambda2": 1.0} | ({"slope": 0.0} if spec.stress_law and failing_levels(part) < 2 else {})
        single = replace(spec, model="independent", clock="weibull", method="mle", priors={}, fixed=fixed)
        problem = Problem(part, single)
        coordinates = problem.coordinates()
        densities.append(problem.log_likelihood(coordinates))
        peaks.append(maximise(densities[-1], problem.starts(coordinates, densities[-1])[:, 0]))
    # The coordinates are the log rate, the log shape and perhaps the slope; the second part borrows the first's shape.
    size = peaks[0].point.size

    def pooled(points: Array) -> Array:
        return densities[0](points[:size]) + densities[1](np.insert(points[size:], 1, points[1], axis=0))

    common = maximise(pooled, np.r_[peaks[0].point, np.delete(peaks[1].point, 1)])
    if not all(peak.converged for peak in (*peaks, common)):
        return None
    statistic = max(2 * (peaks[0].value + peaks[1].value - common.value), 0.0)
    if thinned is not sample:
        basis += f" (a random {MOST_UNITS:,} units)"
    one, two, both = (float(np.exp(peak.point[1])) for peak in (*peaks, common))
    return ShapeTest((one, two), both, statistic, float(chdtrc(1, statistic)), basis)


@remembered
def shape_test(result: Result) -> ShapeTest | None:
    problem = result.problem
    return equal_shapes_test(problem.sample, problem.spec, problem.model.family.shares_load)


class LawTest(NamedTuple):
    statistic: float
    degrees: int
    p_value: float


@remembered
def stress_law_test(result: Result) -> LawTest | None:
    """The likelihood ratio against a free acceleration at each level. It needs 3 to 12 levels, with failures."""
    spec = result.problem.spec
    if spec.stress_law is None:
        return None
    data = _tested(result.problem.data, spec)
    if not 3 <= failing_levels(data) <= data.levels.size <= 12:
        return None
    problem = Problem(
        data, replace(spec, method="mle", priors={}, fixed={k: v for k, v in spec.fixed.items() if k == "shape"})
    )
    coordinates = problem.coordinates()
    density = problem.log_likelihood(coordinates)
    lawful = maximise(density, problem.starts(coordinates, density)[:, 0])
    parts = [Likelihood(data.at_level(level), problem.model) for level in data.levels]
    size, extra = lawful.point.size, data.levels.size - 2

    def free(points: Array) -> Array:
        """The law holds at the two end levels, and each level between them has an offset of its own."""
        process = problem.model.process(coordinates.logs(points[:size]))
        offsets = [0.0, *points[size:], 0.0]
        moved = (replace(process, log_total=process.log_total + offset) for offset in offsets)
        return np.sum([part.of(each) for part, each in zip(parts, moved, strict=True)], axis=0)

    statistic = max(2 * (maximise(free, np.r_[lawful.point, np.zeros(extra)]).value - lawful.value), 0.0)
    return LawTest(statistic, extra, float(chdtrc(extra, statistic)))
