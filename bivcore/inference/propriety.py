"""Whether an improper or nearly improper prior leaves the posterior so too."""

from itertools import combinations

import numpy as np

from bivcore.errors import InputError, listing
from bivcore.inference.machinery.coordinates import Coordinates
from bivcore.inference.machinery.optimise import Density
from bivcore.inference.problem import Problem
from bivcore.inference.suitability import failing_levels, levels_without_failures
from bivcore.numerics import Array
from bivcore.words import say


def require_proper_posterior(problem: Problem) -> None:
    """Refuses an improper prior where the data leave the posterior improper too."""
    if problem.priors.proper:
        return
    improper = [n for n in problem.free if not problem.priors.of(n).proper]
    if {*problem.model.of_kind("slope")} & {*improper} and failing_levels(problem.sample) < 2:
        raise InputError(
            say(
                "The posterior is improper: a flat prior on the slope needs [failures] at two or more stress levels. "
                "Give the slope a proper prior, such as normal(0,5)."
            )
        )
    rates = [name for name in improper if name in problem.model.rates]
    if loose := loose_end(problem, rates, decay=1e-4):
        raise InputError(
            say(
                "The posterior is improper: under this improper prior, nothing in the data keeps {loose}. Use a "
                "proper prior there, such as the default.",
                loose=loose,
            )
        )
    flat_effects = any(problem.model[name].kind == "effect" for name in improper)
    if flat_effects and (empty := levels_without_failures(problem.sample, problem.model)):
        raise InputError(
            say(
                "The posterior may be improper: [nothing failed|no event occurred] where {levels}, and an effect has "
                "a flat prior. Use a proper prior, such as the default.",
                levels=listing(empty),
            )
        )
    if rates and "shape" in problem.free and _shape_runs_off(problem):
        raise InputError(
            "The posterior is improper: with times in these units, this improper prior on the rates drives "
            "the shape to infinity. Use a proper prior, such as the default, or fix the shape."
        )


def _probe(problem: Problem) -> tuple[Coordinates, Density, Array]:
    coordinates = problem.coordinates()
    density = problem.log_posterior(coordinates)
    return coordinates, density, problem.starts(coordinates, density)[:, :1]


def loose_end(problem: Problem, rates: list[str], decay: float) -> str | None:
    """Where the log posterior, far out along some of these log rates, falls more slowly than `decay`."""
    if not rates:
        return None
    _, density, start = _probe(problem)
    groups = [group for size in range(len(rates)) for group in combinations(rates, size + 1)]
    ends = [(group, sign) for group in groups for sign in (-1, 1)]
    directions = np.array([[sign * (name in group) for group, sign in ends] for name in problem.free])
    near, far = density(start + np.hstack([20.0 * directions, 26.0 * directions])).reshape(2, -1)
    for (group, sign), high, low in zip(ends, near, far, strict=True):
        if high > -1e20 and (high - low) / 6 < decay:
            return problem.in_words(group) + f" away from {'zero' if sign < 0 else 'infinity'}"
    return None


def _shape_runs_off(problem: Problem) -> bool:
    """A power of a rate in the user's units is also an exponential in the shape, which the data must outweigh."""
    coordinates, density, start = _probe(problem)
    longest = np.log(max(times.point.max() for times in problem.sample.bounds) / problem.sample.time_scale)
    shapes = np.array([2e3, 4e3])
    logs = {name: np.repeat(value, 2) for name, value in coordinates.logs(start).items()}
    logs |= {name: -shapes * longest for name in problem.free if name in problem.model.rates} | {
        "shape": np.log(shapes)
    }
    near, far = density(coordinates.point(logs))
    return bool(far > near)
