"""Likelihood-ratio tests of what a fit assumes: a common shape, and the stress law."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from bivcore.checks import rules
from bivcore.data.sample import Sample, Times
from bivcore.data.views import with_unseen_partner
from bivcore.errors import InputError
from bivcore.inference.machinery.optimise import maximise
from bivcore.inference.problem import Problem
from bivcore.inference.result import Result, remembered
from bivcore.inference.screening import LaplaceFit, laplace_fit
from bivcore.inference.spec import Spec
from bivcore.inference.suitability import failing_levels
from bivcore.models.parameters import shape_of
from bivcore.numerics import Array
from bivcore.schemes import likelihood_of
from bivcore.words import say

MOST_UNITS, MOST_COSTLY_UNITS = 50_000, 3000  # with the likelihood in closed form, and without
FEWEST_FAILURES = 3  # of each cause: one more than its rate and shape
LAW_PARAMETERS = 2  # a law passes through any two levels, so only further ones test it
MOST_LEVELS = 12  # beyond this the stress is as good as continuous, and the quick check of its effect serves


class ShapeTest(NamedTuple):
    shapes: tuple[float, ...]
    common: float
    statistic: float
    p_value: float
    basis: str

    @property
    def ruling(self) -> str:
        return "rejected" if rules.rejects(self.p_value) else "doubted" if rules.casts_doubt(self.p_value) else "held"


def tested(sample: Sample, spec: Spec, costly: bool = False) -> Sample:
    """These tests run on every fit, so a large sample is thinned; that leaves ample power."""
    most = MOST_COSTLY_UNITS if costly else MOST_UNITS
    return sample.thinned(most, np.random.default_rng(spec.seed)) if sample.distinct > most else sample


def _alone(sample: Sample, times: Times) -> Sample:
    return with_unseen_partner(sample, times).rows(times.observed)


def _one_component_samples(sample: Sample, shares_load: bool) -> tuple[list[Sample], str]:
    """Each component's own lifetimes are Weibull only without load sharing; first failures by cause always are."""
    if sample.shows.own_lives and not shares_load:
        return [_alone(sample, times) for times in sample.bounds], say("each [component]'s [lifetimes]")
    time = np.min([times.point for times in sample.bounds], axis=0)
    return [_alone(sample, Times.of(time, sample.first == k)) for k in (1, 2)], say("the first [failures], by cause")


def equal_shapes_test(sample: Sample, spec: Spec, shares_load: bool) -> ShapeTest | None:
    """The likelihood ratio of a Weibull for each component against two Weibulls with one shape.

    The statistic 2·(max ℓ₁ + max ℓ₂ − max over one shape of (ℓ₁ + ℓ₂)) is referred to χ² on 1 degree of freedom.
    The two log likelihoods are added as if the components were independent.
    None where the data cannot test it: parallel systems, or too few failures of a component.
    """
    if not sample.shows.first_failure:
        return None
    thinned = tested(sample, spec)
    parts, basis = _one_component_samples(thinned, shares_load)
    densities, peaks = [], []
    for part in parts:
        if part.tally.failures < FEWEST_FAILURES or np.ptp(part.times[0].point[part.times[0].failed]) == 0:
            return None
        fixed = {"lambda2": 1.0} | ({"slope": 0.0} if spec.stress_law and failing_levels(part) < LAW_PARAMETERS else {})
        single = replace(
            spec, model="independent", distribution="weibull", method="mle", priors={}, fixed=fixed, effects="shared"
        )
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
        basis += say(" (a random {most:,} [units])", most=MOST_UNITS)
    one, two, both = (float(np.exp(peak.point[1])) for peak in (*peaks, common))
    return ShapeTest((one, two), both, statistic, float(chdtrc(1, statistic)), basis)


def _whole_model_test(problem: Problem) -> ShapeTest | None:
    """The model with one shape against the model with a shape for each cause, each at its posterior mode.

    The statistic 2·(ℓ_separate − ℓ_common) is referred to χ² on the number of extra shapes.
    """
    data, model = tested(problem.data, problem.spec, costly=True), problem.model
    if min(data.count @ data.failures_of(k) for k in range(1, model.modes + 1)) < FEWEST_FAILURES:
        return None
    fixed = {name: value for name, value in problem.spec.fixed.items() if model[name].kind == "strength"}
    fits: list[LaplaceFit] = []
    try:
        for distribution in (model.with_separate_shapes.removeprefix("separate-"), model.with_separate_shapes):
            spec = problem.spec.changed(distribution=distribution, method="auto", priors={}, fixed=fixed)
            fits.append(
                laplace_fit(Problem(data, spec, replace(model, distribution=distribution)), fits[0] if fits else None)
            )
    except InputError:  # the model has no form with separate shapes
        return None
    common, apart = fits
    statistic, extra = max(2 * (apart.log_likelihood - common.log_likelihood), 0.0), len(apart.logs) - len(common.logs)
    shapes = tuple(float(np.exp(apart.logs[f"shape{k}"][0])) for k in range(1, model.modes + 1))
    return ShapeTest(
        shapes, float(shape_of(common.logs)[0]), statistic, float(chdtrc(extra, statistic)), "the whole model"
    )


@remembered
def shape_test(result: Result) -> ShapeTest | None:
    problem = result.problem
    if problem.model.modes == 1 or problem.model.alike or not problem.data.shows.first_failure:
        return None
    if problem.model.choice.distributions[1:] or not (problem.model.regular or problem.model.of_kind("shape")):
        return None  # such curves have no shape in common to test
    if not problem.model.proportional or problem.data.entry is not None:
        return _whole_model_test(problem)
    return equal_shapes_test(problem.sample, problem.spec, problem.model.family.shares_load)


class LawTest(NamedTuple):
    statistic: float
    degrees: int
    p_value: float

    @property
    def rejects(self) -> bool:
        return rules.casts_doubt(self.p_value)


@remembered
def stress_law_test(result: Result) -> LawTest | None:
    """The likelihood ratio against a free acceleration at each level.

    With L levels, the statistic 2·(max ℓ_free − max ℓ_law) is referred to χ² on L − 2 degrees of freedom.
    None without failures at three levels, or with over MOST_LEVELS.
    """
    spec = result.problem.spec
    if spec.stress_law is None or result.problem.data.history is not None:
        return None
    data, model = tested(result.problem.data, spec, not result.problem.classic), result.problem.model
    if not LAW_PARAMETERS < failing_levels(data) <= data.levels.size <= MOST_LEVELS:
        return None
    if model.shares_frailty and sum(data.at_level(level).cases for level in data.levels) != data.cases:
        return None  # a cluster that spans levels cannot be split among them
    fixed = {name: value for name, value in spec.fixed.items() if model[name].kind in ("shape", "strength")}
    problem = Problem(data, replace(spec, method="mle", priors={}, fixed=fixed), model)
    coordinates = problem.coordinates()
    density = problem.log_likelihood(coordinates)
    lawful = maximise(density, problem.starts(coordinates, density)[:, 0])
    parts = [likelihood_of(data.at_level(level), problem.model) for level in data.levels]
    size, extra = lawful.point.size, data.levels.size - LAW_PARAMETERS

    def free(points: Array) -> Array:
        """The law holds at the two end levels, and each level between them has an offset of its own."""
        logs = coordinates.logs(points[:size])
        moved = (logs | {name: logs[name] + offset for name in model.rates} for offset in (0.0, *points[size:], 0.0))
        return np.sum([part(each) for part, each in zip(parts, moved, strict=True)], axis=0)

    statistic = max(2 * (maximise(free, np.r_[lawful.point, np.zeros(extra)]).value - lawful.value), 0.0)
    return LawTest(statistic, extra, float(chdtrc(extra, statistic)))
