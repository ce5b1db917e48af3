"""The gamma structure that the exact and importance methods share."""

import numpy as np

from bivcore.inference.problem import Problem
from bivcore.numerics import Array
from bivcore.priors.mixture import SHOCK_RATES, ShockKernel, gamma_kernel
from bivcore.words import say

NOT_CLASSIC = say(
    "it is derived for two [components] with rates of their own and one Weibull shape, with no frailty, copula, "
    "covariates or late entry, and with ties only under a common shock"
)


def has_own_counts(problem: Problem) -> bool:
    """Whether every rate has a count and an exposure of its own, as it has where survivors take new rates."""
    return bool(problem.model.of_kind("after"))


def log_shape_factor(problem: Problem, shape: Array) -> Array:
    """The part of the log-likelihood that has no rate in it: Σ over failures of ln(shape · t^(shape − 1) · e^η)."""
    events, log_times, regressor = problem.sums.counts[5:]
    return events * np.log(shape) + (shape - 1) * log_times + problem.priors.fixed.get("slope", 0.0) * regressor


def log_exposures(problem: Problem, shape: Array) -> Array:
    return problem.sums.log_exposures(shape, problem.priors.fixed.get("slope", 0.0))


def at_risk(states: Array) -> Array:
    """From the time in each state to the time that λ1, λ2 and λ0 act for, under Marshall–Olkin; all in logs."""
    both, after1, after2 = states
    return np.array([np.logaddexp(both, after2), np.logaddexp(both, after1), np.logaddexp.reduce(states)])


def shock_counts(problem: Problem) -> tuple[Array, tuple[int, int]]:
    """First failures by λ1, λ2 and λ0, and the survivors' failures by λ1 + λ0 and λ2 + λ0."""
    shock, first1, first2, second2, second1 = problem.sums.counts[:5]
    return np.array([first1, first2, shock]), (int(second1), int(second2))


def prior_kernel(problem: Problem) -> ShockKernel:
    forms = [problem.priors.gamma_form(name) for name in SHOCK_RATES]
    return gamma_kernel([form for form in forms if form is not None])


def has_gamma_rates(problem: Problem) -> bool:
    return all(problem.priors.gamma_form(name) for name in problem.model.rates)
