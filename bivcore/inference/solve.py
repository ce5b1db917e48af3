"""Runs the method that a specification names."""

import numpy as np

from bivcore.data.sample import Sample
from bivcore.errors import InputError
from bivcore.inference.methods import auto, exact, gibbs, importance, laplace, mle
from bivcore.inference.problem import Problem
from bivcore.inference.result import Result
from bivcore.inference.spec import Spec
from bivcore.numerics import Progress, silent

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
        return (
            f"A discrete shape needs the exact method, which does not apply here: {reason}. Change the shape's prior."
        )
    return f"The {method} method does not apply here: {reason}. Change that, or use the default method."


def solve(problem: Problem, progress: Progress = silent) -> Result:
    method = problem.spec.method
    if reason := why_not_method(problem, method):
        raise InputError(reason)
    if method != "mle":
        problem.require_proper_posterior()
    result = _SAMPLERS[_chosen(problem, method)](problem, np.random.default_rng(problem.spec.seed), progress)
    if not problem.priors.proper:  # an improper prior's constant is arbitrary
        result.info.pop("log_evidence", None)
        result.info.pop("log_evidence_mcse", None)
    return result


def run(data: Sample, spec: Spec, progress: Progress = silent) -> Result:
    return solve(Problem(data, spec), progress)
