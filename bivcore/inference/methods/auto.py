"""The default sampler: independence Metropolis–Hastings from an adapted heavy-tailed proposal."""

from functools import partial
from typing import Any

import numpy as np

from bivcore.inference.machinery import smc, surrogate, weights
from bivcore.inference.machinery.coordinates import Coordinates
from bivcore.inference.machinery.optimise import Density, Peak, highest
from bivcore.inference.machinery.proposal import Proposal
from bivcore.inference.problem import Problem
from bivcore.inference.result import Result
from bivcore.inference.screening import look_at
from bivcore.models.parameters import Logs
from bivcore.numerics import Array, Progress, effective_count, part_of

# Each round of adaptation: its draws, the components of the next proposal, and the efficiency that is good enough.
ROUNDS = ((2000, 1, 0.80), (2000, 3, 0.72), (4000, 5, 0.65), (6000, 7, 0.55), (8000, 7, 0.45))
STURDY_ROUNDS = ((20_000, 10, 0.6), (20_000, 12, 0.5), (30_000, 14, 0.5))
LEAST_MIXING = 0.15  # effective draws per kept draw, below which the chains are not kept
WARM_UP, MANY_PARAMETERS = 50, 14
MOST_PROPOSALS = 2_000_000


def _first_proposal(peaks: list[Peak]) -> Proposal:
    covariances = [peak.covariance(widest=30.0) for peak in peaks]
    masses = np.array([peak.value + np.linalg.slogdet(c)[1] / 2 for peak, c in zip(peaks, covariances, strict=True)])
    shares = np.exp(masses - masses.max())
    parts = zip(shares, peaks, covariances, strict=True)
    return Proposal.around([(max(share, 0.1), peak.point, 1.1 * c) for share, peak, c in parts if share > 1e-8])


def _rounds(problem: Problem) -> tuple[tuple[int, int, float], ...]:
    """A short run of a costly model adapts for less long. Many parameters need more draws, and allow less
    efficiency.
    """
    size = len(problem.free)
    if size > MANY_PARAMETERS:
        return ((200 * size, 1, 0.3), (300 * size, 1, 0.25), (300 * size, 2, 0.2))
    if problem.likelihood.cost < 50:
        return ROUNDS
    share = float(np.clip(problem.spec.kept / 6000, 0.3, 1))
    return tuple((int(draws * share), parts, 0.8 * enough) for draws, parts, enough in ROUNDS)


def _adapt(
    proposal: Proposal, density: Density, rounds: tuple[tuple[int, int, float], ...], rng: np.random.Generator
) -> tuple[Proposal, float]:
    for size, components, enough in rounds:
        points = proposal.draw(size, rng)
        log_weights = density(points) - proposal.log_density(points)
        efficiency = effective_count(log_weights) / size
        done = efficiency > enough
        proposal = proposal.refitted(points, log_weights, 1 if done else components)
        if done:
            break
    return proposal, efficiency


def walk(log_weights: Array, rng: np.random.Generator) -> Array:
    """Independence Metropolis–Hastings over proposals already weighed: the index held at each step."""
    thresholds = np.append(log_weights + rng.standard_exponential(log_weights.size), np.inf)
    # The chain can only linger at a proposal that its successor fails to beat, so the loop skips all others.
    lingering = np.flatnonzero(thresholds[1:] <= log_weights)
    refused, bars, moved_on = [], thresholds.data, 0
    for step, weight in zip(lingering.tolist(), log_weights[lingering].tolist(), strict=True):
        if step >= moved_on:
            moved_on = step + 1
            while bars[moved_on] <= weight:
                refused.append(moved_on)
                moved_on += 1
    moves = np.arange(log_weights.size)
    moves[refused] = 0
    return np.maximum.accumulate(moves)


def _chains(
    problem: Problem, density: Density, proposal: Proposal, thin: int, rng: np.random.Generator, progress: Progress
) -> tuple[Array, dict[str, Any]]:
    spec = problem.spec
    length = WARM_UP + spec.draws * thin
    points = proposal.draw(spec.chains * length, rng)
    log_weights = problem.evaluate(lambda at: density(at) - proposal.log_density(at), points, progress)
    steps = np.array([walk(chain, rng) for chain in log_weights.reshape(spec.chains, length)])
    held = (steps + length * np.arange(spec.chains)[:, None])[:, WARM_UP + thin - 1 :: thin].ravel()
    stays = np.bincount(held)
    info = weights.judge(log_weights) | {"acceptance": float(np.mean(np.diff(steps) > 0)), "thin": thin}
    # Distinct states are all but independent, so the time spent at each gives the effective sample size.
    return points[:, held], info | {"mixing": float(held.size / (stays @ stays))}


def _wide(problem: Problem, coordinates: Coordinates, proposal: Proposal, rng: np.random.Generator) -> Proposal:
    """What has been found so far, widened, and the prior too, in case a mode was missed."""
    parts = [(core.share, core.mean, 4 * core.root @ core.root.T) for core in proposal.cores]
    if problem.priors.proper:
        low, middle, high = np.quantile(coordinates.point(problem.priors.draw(2000, rng)), [0.16, 0.5, 0.84], axis=1)
        spread = np.clip((high - low) / 2, 1e-3, 1e4)
        # A vague prior on the shape reaches values that no data allow; its place is taken by what was found.
        usable = np.abs(middle) < 1e4
        parts.append((0.5, np.where(usable, middle, proposal.guard.mean), np.diag(spread**2)))
    return Proposal.around(parts, degrees=4.0)


def _peak_of_a_part(problem: Problem, rng: np.random.Generator) -> Logs | None:
    part = problem.sample.thinned(surrogate.COSTLY_ROWS, rng)
    if problem.priors.joint is not None or not problem.priors.proper or not part.tally.failures:
        return None
    return look_at(Problem(part, problem.spec, problem.model)).logs


def sample(problem: Problem, rng: np.random.Generator, progress: Progress, start: Logs | None = None) -> Result:
    spec = problem.spec
    coordinates = problem.coordinates(straight=True)
    density = problem.log_posterior(coordinates)

    def chunked(share: float, doing: str) -> Density:
        return partial(problem.evaluate, density, progress=part_of(progress, share, 0, doing))

    searching = chunked(0.02, "Finding the peak")
    if start is None and problem.likelihood.cost > 4 * surrogate.COSTLY_ROWS:
        start = _peak_of_a_part(problem, rng)
    starts = problem.starts(coordinates, searching) if start is None or problem.ambiguous else coordinates.point(start)
    peaks, checked = highest(searching, starts, tolerance=1e-2), {}
    costly = problem.likelihood.cost > surrogate.COSTLY_ROWS and not problem.ambiguous
    if costly and (cheap := surrogate.cubic_surrogate(searching, peaks[0], rng)):
        density, checked["interpolation_error"] = cheap
    proposal, _ = _adapt(_first_proposal(peaks), chunked(0.1, "Learning the posterior's shape"), _rounds(problem), rng)
    sturdy = problem.ambiguous and problem.model.five_rates  # their wide priors on a survivor let in thin ridges
    attempts = [()] if _rounds(problem) is ROUNDS else [(), ROUNDS[1:]]
    for further in [] if sturdy else attempts:
        if further:  # a longer adaptation costs far less than tempering, and is usually enough
            proposal, _ = _adapt(proposal, chunked(0.1, "Learning the posterior's shape"), further, rng)
        points, info = _chains(problem, density, proposal, 1, rng, part_of(progress, 0.2, 0.8))
        info["sampler"] = "independence"
        # One heavy weight holds a chain still for about that many steps, which spoils the tails first.
        sticks = info["largest_weight"] > max(40, spec.draws / 60)
        if not (sturdy := sticks or info["mixing"] < LEAST_MIXING or weights.heavy_tailed(info)):
            break
    if sturdy:
        slow = chunked(0.2, "The posterior is awkward; tempering")
        # Fewer particles do where every draw costs a pass over the rows, and the priors are narrower.
        share = 1.0 if problem.model.five_rates or problem.likelihood.cost < 50 else 0.25
        _, proposal = smc.temper(
            slow, _wide(problem, coordinates, proposal, rng), rng, progress, int(share * smc.PARTICLES)
        )
        rounds = tuple((int(share * draws), parts, enough) for draws, parts, enough in STURDY_ROUNDS)
        proposal, efficiency = _adapt(proposal, slow, rounds, rng)
        thin = int(np.clip((3 if share == 1 else 1.2) / efficiency, 1, min(40, max(MOST_PROPOSALS // spec.kept, 1))))
        points, info = _chains(problem, density, proposal, thin, rng, progress)
        info["sampler"] = "tempered"
    return Result.of(problem, "chains", coordinates.logs(points), info=info | checked)
