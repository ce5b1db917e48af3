"""The stage of the search that tries every distribution on each cause alone, and puts the leading ones together."""

import contextlib
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bivcore.comparison.candidates import log_prior
from bivcore.data.sample import Sample
from bivcore.data.views import alone
from bivcore.inference.problem import Problem
from bivcore.inference.screening import LaplaceFit, laplace_fit
from bivcore.inference.spec import Spec
from bivcore.models.distributions import DISTRIBUTIONS
from bivcore.models.distributions.base import Distribution
from bivcore.models.distributions.choice import for_each, regular_choices
from bivcore.models.levels import slot_of
from bivcore.numerics import Progress

HOPELESS = 12.0  # a gap in log evidence beyond which the search for a model's peak is given up
ROUGH_PEAK = 0.4  # the tolerance of a search that is only to screen, in log density
FAILURES_A_PARAMETER = 2.5  # with fewer, a curve that is not regular would only repeat its prior
BEAM = 12  # combinations that are kept as each further cause is added


class Combination(NamedTuple):
    name: str
    gain: float  # its log probability over that of the best regular curve for each cause, were the causes independent
    fits: tuple[LaplaceFit, ...]  # of each cause alone


def worth_trying(distribution: Distribution, data: Sample) -> bool:
    """A cure is shown by the survivors, and so needs no variety in the times of the failures."""
    enough = data.tally.failures >= FAILURES_A_PARAMETER * len(distribution.roles)
    return distribution.regular or (enough and (distribution.feature == "cure" or not data.has_few_times))


def _fits_alone(data: Sample, spec: Spec, progress: Progress) -> dict[str, LaplaceFit]:
    fits: dict[str, LaplaceFit] = {}
    for name, distribution in DISTRIBUTIONS.items():
        progress(0.0, f"Trying curves for {data.names[0]}")
        if not worth_trying(distribution, data):
            continue
        best = max((fit.log_evidence for fit in fits.values()), default=-np.inf)
        with contextlib.suppress(ValueError, ArithmeticError):  # the joint fits report their own refusals
            own = spec.changed(model="independent", distribution=name, method="auto", priors={}, fixed={}, alike=False)
            problem = Problem(data, own, own.model_for(data))
            kin = (fit for fit in reversed(fits.values()) if type(fit.problem.model.curve) is type(distribution))
            fits[name] = laplace_fit(problem, next(kin, None), best - HOPELESS, ROUGH_PEAK)
    return fits


def _combinations(each: list[dict[str, LaplaceFit]], alike: bool) -> Iterator[tuple[str, tuple[LaplaceFit, ...]]]:
    """One kind of curve with shared parameters; and the best few ways to give each cause its own."""
    for name in set.intersection(*map(set, each)):
        yield name, tuple(fits[name] for fits in each)
    beam: list[tuple[float, tuple[str, ...]]] = [(0.0, ())]
    for fits in () if alike else each:
        scores = {name: fit.log_evidence + np.log(DISTRIBUTIONS[name].weight) for name, fit in fits.items()}
        longer = ((sum_ + score, (*names, name)) for sum_, names in beam for name, score in scores.items())
        beam = sorted(longer)[-BEAM:]
    for _, names in beam:
        if names:
            choice = for_each([DISTRIBUTIONS[name] for name in names])
            yield choice.name, tuple(fits[name] for fits, name in zip(each, names, strict=True))


def leading_curves(data: Sample, spec: Spec, progress: Progress) -> list[Combination]:
    """The choices of distribution beyond the regular ones, the most promising first."""
    each = [_fits_alone(alone(data, k), spec, progress) for k in range(1, len(data.names) + 1)]
    if not all(each):
        return []
    plain = sum(max(fit.log_evidence for name, fit in fits.items() if DISTRIBUTIONS[name].regular) for fits in each)
    found = {}
    for name, fits in _combinations(each, spec.alike):
        log_odds = log_prior(("independent", name)) - log_prior(("independent", "weibull"))
        found[name] = Combination(name, sum(fit.log_evidence for fit in fits) + log_odds - plain, fits)
    new = (each for name, each in found.items() if name not in regular_choices(len(data.names)))
    return sorted(new, key=lambda each: (-each.gain, each.name))


def joined(combination: Combination, data: Sample, spec: Spec, whole: Sample) -> LaplaceFit:
    """The independent model at the causes' own peaks, to start from. Shared parameters take the largest cause's."""
    spec = spec.changed(model="independent", distribution=combination.name)
    model = spec.model_for(whole)
    problem = Problem(data, spec.changed(priors={}, fixed={}), model)
    own = [
        dict(zip(fit.problem.free, fit.problem.coordinates().point(fit.logs)[:, 0], strict=True))
        for fit in combination.fits
    ]
    largest = int(np.argmax([fit.problem.data.tally.failures for fit in combination.fits]))
    point = []
    for parameter in model.table.values():
        k = largest if parameter.cause is None else parameter.cause - 1
        single = combination.fits[k].problem.model
        name = (
            single.role_names[slot_of(1, parameter.level)].get(parameter.role)
            if parameter.role
            else single.coefficients[parameter.column]
        )
        point.append(own[k].get(name or "", 0.0))
    return LaplaceFit(problem, problem.coordinates().logs(np.array(point)[:, None]), np.nan, np.nan)
