"""Kundu and Gupta's importance sampler for the Marshall–Olkin model.

The shape is drawn from its own density, the rates from gamma distributions given the shape, and whatever those leave
out of the posterior becomes the weight.

Their printed steps leave out (λ1+λ0)^m1 · (λ2+λ0)^m2, a factor for each survivor that failed. The weights then collapse
on all but tiny samples, and the shape's density depends on the unit of time: in minutes, their own data give it no
peak. So the rates are drawn from the mixture of gammas in their equation (18), which keeps those factors.
"""

import math

import numpy as np

from bivcore.data.sample import BOTH
from bivcore.inference.machinery import weights
from bivcore.inference.methods import conjugate
from bivcore.inference.problem import Problem
from bivcore.inference.result import Result
from bivcore.numerics import Array, Progress, log, log_sum, normalised, resample, silent
from bivcore.priors.joint import GammaDirichlet
from bivcore.priors.mixture import SHOCK_RATES, ShockKernel

CELLS = 400
MOST_TERMS = 250_000  # of the mixture, which is summed anew in each cell


def why_not(problem: Problem) -> str | None:
    if not problem.classic:
        return conjugate.NOT_CLASSIC
    if problem.model.name != "marshall-olkin" or problem.model.law is not None:
        return "it is derived for the Marshall–Olkin model without stress"
    if problem.sample.has_intervals:
        return "it needs exact times, not rounded or inspected ones"
    if not conjugate.has_gamma_rates(problem) or not problem.priors.proper:
        return "it needs a gamma prior on every rate, or the Gamma–Dirichlet prior"
    if math.prod(_survivors(problem)) > MOST_TERMS:
        return "its cost grows with the square of the sample, and this one is too large"
    if problem.priors.discrete_shape is not None:
        return "it needs a known or continuous shape"
    return None


def _survivors(problem: Problem) -> tuple[int, int]:
    """m1 and m2: how often each component was seen to fail after its partner."""
    sample = problem.sample
    if sample.shows.first_failure:
        return conjugate.shock_counts(problem)[1]
    return int(sample.count @ (sample.cause == 2)), int(sample.count @ (sample.cause == 1))


def _kernels(problem: Problem, shapes: Array, printed: bool) -> list[ShockKernel]:
    """The distribution that the rates are drawn from, at each shape."""
    prior, sample = conjugate.prior_kernel(problem), problem.sample
    counts, _ = conjugate.shock_counts(problem)
    if sample.shows.first_failure:
        states = conjugate.log_exposures(problem, shapes)
    else:  # a parallel system is treated as if its last component had been alone from the start
        log_time, log_count = np.log(sample.times[0].lower / sample.time_scale), np.log(sample.count)
        groups = [log_count + log((sample.cause == cause) & sample.times[0].failed) for cause in (BOTH, 1, 2)]
        states = np.array([[log_sum(shape * log_time + group) for shape in shapes] for group in groups])
    powers = (0, 0) if printed else _survivors(problem)
    return [prior.updated(counts, at, powers) for at in conjugate.at_risk(states).T]


def _log_shape_density(problem: Problem, log_shapes: Array, printed: bool) -> Array:
    """The density that the log shape is drawn from, up to a constant.

    The Gamma–Dirichlet leaves λ^(a − ā) in the weight. The total rate λ goes as one over the shock's exposure, which
    changes steeply with the shape, so that part is taken in here, as in their equation (38) for series data.
    """
    shapes, joint = np.exp(log_shapes), problem.priors.joint
    masses = np.zeros(shapes.size)
    kernels = _kernels(problem, shapes, printed)
    for i in range(shapes.size):
        kernel = kernels.pop(0)  # let go of each table of terms once it is summed
        masses[i] = kernel.log_mass
        if not printed and isinstance(joint, GammaDirichlet):
            masses[i] -= (joint.a - joint.shares.sum()) * kernel.log_rates[2]
    prior = problem.priors.singles["shape"].log_density(log_shapes, {})
    return masses + conjugate.log_shape_factor(problem, shapes) + prior


def _shape_cells(problem: Problem, printed: bool) -> tuple[Array, float, Array]:
    """Equal cells of log shape that cover the density: their middles, their width and their probabilities."""
    low, high = -7.0, 7.0
    for _ in range(4):
        grid = np.linspace(low, high, 41)
        density = _log_shape_density(problem, grid, printed)
        inside = np.flatnonzero(density > density.max() - 25)
        low, high = grid[max(inside[0] - 1, 0)], grid[min(inside[-1] + 1, 40)]
        if inside.size > 12:
            break
    width = (high - low) / CELLS
    middles = low + width * (np.arange(CELLS) + 0.5)
    return middles, width, normalised(_log_shape_density(problem, middles, printed))


def sample(problem: Problem, rng: np.random.Generator, progress: Progress, printed: bool = False) -> Result:
    size, arrays = problem.spec.kept, {}
    if "shape" in problem.free:
        middles, width, chances = _shape_cells(problem, printed)
        cell = rng.choice(CELLS, size, p=chances)
        log_shape, log_proposal = middles[cell] + width * (rng.random(size) - 0.5), np.log(chances[cell] / width)
        arrays = {"shape_grid": np.exp(middles), "shape_density": chances / width / np.exp(middles)}
    else:
        middles, cell = np.array([problem.priors.fixed.get("shape", 0.0)]), np.zeros(size, dtype=int)
        log_shape, log_proposal = middles[cell], np.zeros(size)
    rates = np.empty((3, size))
    kernels = _kernels(problem, np.exp(middles), printed)
    for index in range(middles.size):
        if index % 50 == 0:
            progress(index / middles.size / 2, "Drawing")
        kernel, draws = kernels.pop(0), np.flatnonzero(cell == index)
        if draws.size:
            rates[:, draws] = kernel.draw(draws.size, rng)
            log_proposal[draws] += kernel.log_density(rates[:, draws])

    logs = dict(zip(SHOCK_RATES, rates, strict=True)) | (
        {"shape": log_shape} if "shape" in problem.model.parameters else {}
    )
    coordinates = problem.coordinates()
    log_weights = problem.evaluate(problem.log_posterior(coordinates), coordinates.point(logs)) - log_proposal
    kept = resample(normalised(log_weights), size, rng)
    arrays |= {"log_weights": log_weights} | {f"proposed_{name}": values for name, values in logs.items()}
    resampled = {name: values[kept] for name, values in logs.items()}
    return Result.of(problem, "weighted", resampled, info=weights.judge(log_weights), arrays=arrays)


def as_printed(problem: Problem) -> Result:
    """Their printed steps for pairs, to show how weights collapse."""
    return sample(problem, np.random.default_rng(problem.spec.seed), silent, printed=True)
