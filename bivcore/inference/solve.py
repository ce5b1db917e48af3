"""Runs the method that a specification names."""

from dataclasses import replace
from functools import partial

import numpy as np

from bivcore.data.sample import Sample
from bivcore.errors import InputError, Notice
from bivcore.inference.methods import auto, bound, exact, gibbs, importance, laplace, mle
from bivcore.inference.problem import Problem
from bivcore.inference.propriety import require_proper_posterior
from bivcore.inference.result import Result
from bivcore.inference.spec import Spec
from bivcore.inference.suitability import require_law
from bivcore.level import USUAL_LEVEL, at_level
from bivcore.models.parameters import Logs
from bivcore.numerics import Progress, silent
from bivcore.words import say

MOST_FINENESS = 8
_SAMPLERS = {
    "auto": auto.sample,
    "mle": mle.sample,
    "gibbs": gibbs.sample,
    "importance": importance.sample,
    "exact": exact.sample,
    "laplace": laplace.sample,
}
_LIMITS = {"gibbs": gibbs.why_not, "importance": importance.why_not, "exact": exact.why_not, "laplace": laplace.why_not}


def _chosen(problem: Problem, method: str) -> str:
    """A discrete shape has no peak to sample around, so the default method sums over it exactly."""
    return "exact" if method == "auto" and problem.priors.discrete_shape is not None else method


def why_not_method(problem: Problem, method: str) -> str | None:
    """The reason that a method does not apply, if there is one."""
    chosen = _chosen(problem, method)
    reason = _LIMITS[chosen](problem) if chosen in _LIMITS else None
    if reason is None:
        return None
    if chosen != method:
        return say(
            "A discrete shape needs the exact method, which does not apply here: {reason}. Change the shape's prior.",
            reason=reason,
        )
    return say(
        "The {method} method does not apply here: {reason}. Change that, or use the default method.",
        method=method,
        reason=reason,
    )


def _refined(problem: Problem, progress: Progress, start: Logs | None) -> Result:
    while True:
        sampler = _SAMPLERS[_chosen(problem, problem.spec.method)]
        if sampler is auto.sample:
            sampler = partial(auto.sample, start=start)
        result = sampler(problem, np.random.default_rng(problem.spec.seed), progress)
        problem = result.problem
        typical = result.flat(12 if problem.likelihood.cost < 50_000 else 3) if result.bayesian else result.central
        error = problem.quadrature_error(typical)
        if error <= 1 or problem.fineness >= MOST_FINENESS:
            break
        problem = problem.refined(2)
    if problem.fineness > 1:
        result.info["fineness"] = problem.fineness
    if error <= 10:
        return result
    message = say(
        "This model has to integrate over [failures] that were not seen, and here the integrals do not settle. "
        "Choose a simpler model, or the Weibull distribution with a common shape."
    )
    return replace(result, notices=(*result.notices, Notice("poor-approximation", message)))


@at_level(USUAL_LEVEL)
def solve(problem: Problem, progress: Progress = silent, start: Logs | None = None) -> Result:
    """`start` is near the posterior's peak, if that is known."""
    method = problem.spec.method
    require_law(problem.data, problem.spec.stress_law)
    if bound.applies(problem):
        return bound.sample(problem)
    if reason := why_not_method(problem, method):
        raise InputError(reason)
    if method != "mle":
        require_proper_posterior(problem)
    result = _refined(problem, progress, start)
    if not problem.priors.proper:  # an improper prior's constant is arbitrary
        result.info.pop("log_evidence", None)
        result.info.pop("log_evidence_mcse", None)
    return result


def run(data: Sample, spec: Spec, progress: Progress = silent) -> Result:
    return solve(Problem(data, spec), progress)
