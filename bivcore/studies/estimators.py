"""One replicate's estimates and intervals, without the diagnostics and tables of a whole fit."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from bivcore.data.sample import Sample
from bivcore.errors import InputError, require_choice
from bivcore.inference.methods.mle import Z95, find_maximum, wald_summary
from bivcore.inference.problem import Problem
from bivcore.inference.result import TAILS
from bivcore.inference.solve import solve
from bivcore.inference.spec import Spec
from bivcore.models.joint import Joint
from bivcore.numerics import Array, exp, log
from bivcore.studies.scenario import Scenario
from bivcore.words import say

# Each method, as a study's tables and figures name it.
ESTIMATORS = {
    "mle": "Maximum likelihood",
    "auto": "Bayes",
    "exact": "Bayes, exact",
    "gibbs": "Bayes, Gibbs",
    "importance": "Bayes, importance",
    "laplace": "Bayes, Laplace",
}
Quantity = Callable[[Joint], Array]
# Each one's words, its system, and the reliability that it is the life at; None for the mean.
QUANTITIES: dict[str, tuple[str, str, float | None]] = {
    "mttf": (say("[MTTF of the parallel system|Mean time to the second event]"), "parallel", None),
    "mttf_series": (say("[MTTF of the series system|Mean time to the first event]"), "series", None),
    "b10": (say("[B10 life of the parallel system|10th percentile of the second event]"), "parallel", 0.9),
    "b10_series": (say("[B10 life of the series system|10th percentile of the first event]"), "series", 0.9),
}


def quantity_of(name: str, modes: int, last_event: str = "parallel") -> Quantity:
    """At the references. One lifetime, or three modes or more, make no parallel system, and give their own life.

    A terminal event is the `last_event`, and takes the place of the parallel system, which nothing would show.
    """
    require_choice("quantity", name, QUANTITIES)
    _, system, level = QUANTITIES[name]
    target = system if modes == 2 else "series"
    target = last_event if target == "parallel" else target
    return lambda process: process.mean_life(target) if level is None else process.life(target, level)


def _by_likelihood(problem: Problem, quantity: str, last_event: str) -> list[list[float]]:
    maximum = find_maximum(problem)
    rows = [wald_summary(maximum, name) for name in problem.model.parameters]
    both = {name: np.concatenate([value, maximum.nudged[name]]) for name, value in maximum.logs.items()}
    values = log(quantity_of(quantity, problem.model.modes, last_event)(problem.model.process(both)))
    derived = np.full(3, np.nan)
    if np.isfinite(values).all() and (quantity.endswith("series") or not maximum.unidentified):
        derived = exp(values[0] + Z95 * maximum.standard_error(values[1:]) * np.array([0, -1, 1]))
    return [*([row["estimate"], row["lower"], row["upper"]] for row in rows), list(derived)]


def _by_posterior(problem: Problem, quantity: str, last_event: str) -> list[list[float]]:
    result, rows = solve(problem), []
    for name, draws in result.draws.items():
        known = result.known.get(name, {})
        ends = [known["lower"], known["upper"]] if "lower" in known else np.quantile(draws, TAILS)
        rows.append([known["estimate"] if "estimate" in known else draws.mean(), *ends])
    values = quantity_of(quantity, problem.model.modes, last_event)(
        problem.model.process(result.flat(problem.model.by_cost(1000, 300)))
    )
    return [*rows, list(np.quantile(values, [0.5, *TAILS], method="inverted_cdf"))]


def estimate(sample: Sample, spec: Spec, cell: Scenario, quantity: str, seed: int) -> tuple[Array, str]:
    """Rows (estimate, lower, upper) for each parameter and then the quantity, NaN where there is none; and why."""
    model = cell.true_model
    try:
        if not sample.tally.failures:
            raise InputError(say("[Nothing failed|No event occurred], so there is nothing to estimate."))
        if spec.method == "mle":
            rows = np.array(_by_likelihood(Problem(sample, spec, model), quantity, cell.last_event))
        else:
            rows = np.array(_by_posterior(Problem(sample, replace(spec, seed=seed), model), quantity, cell.last_event))
    except InputError as error:
        return np.full((len(model.parameters) + 1, 3), np.nan), error.message
    return rows, "" if np.isfinite(rows).all() else "An estimate lies on the boundary, or is not identified."
