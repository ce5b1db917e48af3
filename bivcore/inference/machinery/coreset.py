"""A checked stand-in for the log-likelihood: a few of its rows, with new weights, and a quadratic.

Across a posterior, the rows' log-likelihoods are so alike that a few dozen span them all. Least squares picks those,
and a draw then costs a pass over them alone:

    ℓ(θ) ≈ quadratic(θ) + Σ over the chosen rows of weight · ℓ_row(θ)

Under a frailty that clusters share, whole clusters take the place of rows.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bivcore.inference.machinery.optimise import Density
from bivcore.inference.machinery.proposal import Component, Proposal
from bivcore.inference.machinery.surrogate import monomials, polynomial
from bivcore.inference.problem import Problem
from bivcore.models.clusters import ClusterLikelihood
from bivcore.models.likelihood import RowLikelihood
from bivcore.numerics import Array, spread_indices

# The root-mean-square error over the posterior. It moves no posterior mean by more than this many sds.
TOLERANCE = 0.01
FITTED_TO = 0.002  # the error at which the choice of rows stops
POINTS_A_PARAMETER = 70  # at which the stand-in is fitted: several for each of its coefficients
CANDIDATES, MOST_CHOSEN = 400, 60  # rows that are weighed, and those of them that may be kept
MOST_IN_A_CUBIC = 7  # parameters. A cluster costs many rows, so with so few a cubic pays, by saving some clusters.
WIDENING = 1.25  # of the proposal, so that the fit reaches into the tails
CHECKED, HEAVIEST = 80, 20  # finished draws at which the error is measured: evenly spread, and longest held


class Coreset(NamedTuple):
    density: Density
    exact: Density

    def error(self, draws: Array) -> float:
        """Over a spread of the draws, and over those at which the chains stayed longest."""
        first = np.flatnonzero(np.diff(draws[0], prepend=np.nan))  # a chain never returns to a point that it has left
        stays = np.diff(first, append=draws.shape[1])
        longest = np.argpartition(-stays, min(HEAVIEST, stays.size) - 1)[:HEAVIEST]
        points = draws[:, np.r_[spread_indices(draws.shape[1], CHECKED), first[longest]]]
        squares = (self.density(points) - self.exact(points)) ** 2
        return float(np.sqrt(squares[: -longest.size].mean() + squares[-longest.size :] @ stays[longest] / stays.sum()))


def _chosen(rows: Array, costs: Array, given: Array, total: Array) -> list[int]:
    """Forward selection: each step takes the row that explains most of what is left of the total, for its cost."""
    basis = np.linalg.qr(given)[0]
    rows, left = rows - basis @ (basis.T @ rows), total - basis @ (basis.T @ total)
    chosen: list[int] = []
    while len(chosen) < min(MOST_CHOSEN, costs.size) and np.linalg.norm(left) > FITTED_TO:
        sizes = np.sqrt(np.einsum("ij,ij->j", rows, rows)) + 1e-7  # so that rounding error is never chosen
        best = int(np.argmax(np.abs(left @ rows) / sizes / costs**0.25))
        direction = rows[:, best] / sizes[best]
        left = left - direction * (direction @ left)
        rows -= np.outer(direction, direction @ rows)
        chosen.append(best)
    return sorted(set(chosen))


def _within(frame: Component, reach: float, near: Callable[[Array, Array], Array], exact: Density) -> Density:
    """Points further out than those of the fit get the exact value."""

    def density(points: Array) -> Array:
        white = frame.whitened(points)
        inside = np.linalg.norm(white, axis=0) <= reach
        values = np.empty(inside.size)
        if inside.any():
            values[inside] = near(points[:, inside], white[:, inside])
        if not inside.all():
            values[~inside] = exact(points[:, ~inside])
        return values

    return density


def points_needed(problem: Problem) -> int:
    return POINTS_A_PARAMETER * max(len(problem.free), 4)


def build_coreset(problem: Problem, exact: Density, proposal: Proposal, rng: np.random.Generator) -> Coreset | None:
    """A stand-in for the `exact` log posterior, in the sampler's coordinates; None where it would save little."""
    likelihood, frame, coordinates = problem.likelihood, proposal.guard, problem.coordinates(straight=True)
    assert isinstance(likelihood, RowLikelihood | ClusterLikelihood)
    points = proposal.draw(points_needed(problem), rng)
    points = frame.mean[:, None] + WIDENING * (points - frame.mean[:, None])
    logs = coordinates.logs(points)
    candidates = np.sort(rng.permutation(likelihood.costs.size)[:CANDIDATES])
    total, rows = likelihood.with_rows(logs, candidates)
    prior = problem.log_prior(coordinates, logs)
    # Points far below the peak need only stay far below it.
    depth = np.max(total + prior) - (total + prior)
    usable = depth < 100
    if usable.sum() < usable.size / 2:
        return None
    weights = 1 / (1 + (depth[usable] / len(points)) ** 2)
    weights = (weights / np.linalg.norm(weights))[:, None]
    white = frame.whitened(points[:, usable])
    degree = 3 if isinstance(likelihood, ClusterLikelihood) and len(points) <= MOST_IN_A_CUBIC else 2
    given, rows, total = (
        weights * monomials(white, degree).T,
        weights * rows[:, usable].T,
        weights[:, 0] * total[usable],
    )
    chosen = _chosen(rows, likelihood.costs[candidates], given, total) or [0]  # a part cannot be empty
    fitted = np.linalg.lstsq(np.hstack([given, rows[:, chosen]]), total)[0]
    smooth, part = fitted[: given.shape[1]], likelihood.part(candidates[chosen], fitted[given.shape[1] :])
    if part.cost > likelihood.cost / 2:
        return None

    def near(points: Array, white: Array) -> Array:
        logs = coordinates.logs(points)
        with np.errstate(invalid="ignore"):
            values = part(logs)
        # A row that is impossible there makes the whole impossible, whatever the sign of its weight.
        values = np.where(np.abs(values) < 1e50, values, -np.inf)
        return values + polynomial(smooth, white, degree) + problem.log_prior(coordinates, logs)

    return Coreset(_within(frame, np.quantile(np.linalg.norm(white, axis=0), 0.97), near, exact), exact)
