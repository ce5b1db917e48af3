"""The default sampler: independence Metropolis–Hastings (Tierney, 1994) from an adapted heavy-tailed proposal.

With p the likelihood times the prior and q the proposal, each proposed point has the weight w = p/q. A chain at θ moves
to θ′ with probability min(1, w′/w), and the mean weight estimates the evidence. Points are (parameters, draws), in the
coordinates of `machinery.coordinates`.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from bivcore.inference.machinery import coreset, smc, surrogate, weights
from bivcore.inference.machinery.coordinates import Coordinates
from bivcore.inference.machinery.optimise import Density, Peak, highest, smoothed
from bivcore.inference.machinery.proposal import Proposal
from bivcore.inference.peaks import parts_of
from bivcore.inference.problem import Problem
from bivcore.inference.result import Result
from bivcore.inference.screening import laplace_fit
from bivcore.models.clusters import ClusterLikelihood
from bivcore.models.likelihood import RowLikelihood
from bivcore.models.parameters import Logs
from bivcore.numerics import Array, Progress, effective_count, part_of


class Awkward(Exception):
    """The chains of an optional problem did not mix at the first try."""


class Round(NamedTuple):
    """One round of adaptation. Efficiency is the effective number of weighted draws, over the number drawn."""

    draws: int
    components: int  # of the next proposal
    enough: float  # the efficiency at which adaptation stops


# Each round costs more than the last, so that less will do to stop at it.
ROUNDS = (Round(2000, 1, 0.80), Round(2000, 3, 0.72), Round(4000, 5, 0.65), Round(6000, 7, 0.55), Round(8000, 7, 0.45))
FURTHER_ROUNDS = (Round(3000, 5, 1.0), Round(4000, 8, 0.45), Round(6000, 8, 0.4))  # once chains have failed
STURDY_ROUNDS = (Round(20_000, 10, 0.6), Round(20_000, 12, 0.5), Round(30_000, 14, 0.5))  # after tempering
FLATTER = 0.8  # the power of the posterior that a proposal is fitted to, where the tails are the trouble
LEAST_MIXING = 0.15  # effective draws per kept draw, below which the chains are not kept
SLOW_MIXING = 0.5  # the same, below which they may be thinned
AMPLE_DRAWS = 2000  # effective; with fewer, the diagnostics of some parameter's tail often fail by chance
LONGEST_STAY, STAY_SHARE = 40, 1 / 60  # at one point: kept draws, or a share of the chain well within a 2.5% tail
WARM_UP = 50  # steps that are dropped; an independence chain forgets its start at its first acceptance
MANY_PARAMETERS = 14  # beyond which mixtures of many components, and a coreset, cost more to fit than they save
MOST_SKEWED = 24  # the same for curves that are not regular, whose posteriors are too skewed for one component
CHEAP = 50  # a likelihood's cost, below which long adaptations and tempering take no time to speak of
FEW_ROWS, FEW_CLUSTERS = 60, 20  # too few for a stand-in to save anything
MOST_PROPOSALS, MOST_THIN = 2_000_000, 40  # in one run of the chains, which bound its time and memory


def _first_proposal(peaks: list[Peak]) -> Proposal:
    """A component at each peak, a little wider than it, in proportion to its mass by Laplace's approximation."""
    covariances = [peak.covariance(widest=30.0) for peak in peaks]
    masses = np.array([peak.value + np.linalg.slogdet(c)[1] / 2 for peak, c in zip(peaks, covariances, strict=True)])
    shares = np.exp(masses - masses.max())
    parts = zip(shares, peaks, covariances, strict=True)
    return Proposal.around([(max(share, 0.1), peak.point, 1.1 * c) for share, peak, c in parts if share > 1e-8])


def _rounds(problem: Problem) -> tuple[Round, ...]:
    """A short run of a costly model adapts for less long. Many parameters need more draws, and are less efficient."""
    size = len(problem.free)
    if size > MANY_PARAMETERS and not problem.model.regular and size <= MOST_SKEWED:
        return (
            Round(200 * size, 2, 0.6),
            Round(200 * size, 4, 0.5),
            Round(300 * size, 5, 0.45),
            Round(400 * size, 6, 0.4),
        )
    if size > MANY_PARAMETERS:
        return (Round(200 * size, 1, 0.3), Round(300 * size, 1, 0.25), Round(300 * size, 2, 0.2))
    if problem.likelihood.cost < CHEAP:
        return ROUNDS
    share = float(np.clip(problem.spec.kept / 6000, 0.25, 1))
    content = 0.5 if problem.spec.kept < 1000 else 0.8  # a further round would cost as much as the run itself
    return tuple(Round(int(draws * share), parts, content * enough) for draws, parts, enough in ROUNDS)


def _power(problem: Problem) -> float:
    """Parallel data leave long, curved tails."""
    return 1.0 if problem.sample.shows.first_failure or problem.model.five_rates else FLATTER


def _adapt(
    proposal: Proposal,
    density: Density,
    rounds: tuple[Round, ...],
    rng: np.random.Generator,
    power: float = 1.0,
) -> tuple[Proposal, float]:
    """Refits the proposal to its own weighted draws of p^power. Gives it, and the efficiency of the last round."""
    for size, components, enough in rounds:
        points = proposal.draw(size, rng)
        values, proposed = density(points), proposal.log_density(points)
        efficiency = effective_count(values - proposed) / size
        done = efficiency > enough
        proposal = proposal.refitted(points, power * values - proposed, 1 if done else components)
        if done:
            break
    return proposal, efficiency


def walk(log_weights: Array, rng: np.random.Generator) -> Array:
    """Independence Metropolis–Hastings over proposals already weighed: the index held at each step.

    A move is accepted if ln w′ + E > ln w, where E is a standard exponential: that has the chance min(1, w′/w).
    """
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


def _walked(
    problem: Problem, density: Density, proposal: Proposal, thin: int, rng: np.random.Generator, progress: Progress
) -> tuple[Array, dict[str, Any]]:
    """The chains' kept points, one chain after another, and their diagnostics."""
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


def _most_thin(problem: Problem) -> int:
    return min(MOST_THIN, max(MOST_PROPOSALS // problem.spec.kept, 1))


def _chains(
    problem: Problem, density: Density, proposal: Proposal, thin: int, rng: np.random.Generator, progress: Progress
) -> tuple[Array, dict[str, Any]]:
    """Where the weights are sound, slow chains are thinned, which costs less than to learn a better proposal.

    That is done if the draws are worth too few; and always for two Weibulls, whose posterior has long, thin arms.
    """
    points, info = _walked(problem, density, proposal, thin, rng, progress)
    too_few = info["mixing"] >= LEAST_MIXING and problem.spec.kept > AMPLE_DRAWS > info["mixing"] * problem.spec.kept
    if (too_few or parts_of(problem.model)) and info["mixing"] < SLOW_MIXING and not weights.heavy_tailed(info):
        thinner = min(thin * min(int(1 / info["mixing"]), 4), _most_thin(problem))
        if thinner > thin:
            return _walked(problem, density, proposal, thinner, rng, progress)
    return points, info


def _mixed(problem: Problem, info: dict[str, Any]) -> bool:
    # One heavy weight holds a chain still for about that many steps, which spoils the tails first.
    sticks = info["largest_weight"] / info["thin"] > max(LONGEST_STAY, STAY_SHARE * problem.spec.draws)
    return not (sticks or info["mixing"] < LEAST_MIXING or weights.heavy_tailed(info))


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
    return laplace_fit(Problem(part, problem.spec, problem.model)).logs


def _chunked(problem: Problem, density: Density, progress: Progress, share: float, doing: str) -> Density:
    return partial(problem.evaluate, density, progress=part_of(progress, share, 0, doing))


def _tempered(
    problem: Problem, density: Density, wide: Proposal, rng: np.random.Generator, progress: Progress
) -> tuple[Array, dict[str, Any]]:
    slow = _chunked(problem, density, progress, 0.2, "The posterior is awkward; tempering")
    # Fewer particles do where every draw costs a pass over the rows, and the priors are narrower.
    share = 1.0 if problem.model.five_rates or problem.likelihood.cost < CHEAP else 0.25
    _, proposal = smc.temper(slow, wide, rng, progress, int(share * smc.PARTICLES))
    rounds = tuple(Round(int(share * draws), parts, enough) for draws, parts, enough in STURDY_ROUNDS)
    most = _most_thin(problem)
    for surplus in (3,) if share == 1 else (1.2, 3):
        proposal, efficiency = _adapt(proposal, slow, rounds, rng, _power(problem))
        points, info = _chains(problem, density, proposal, int(np.clip(surplus / efficiency, 1, most)), rng, progress)
        if _mixed(problem, info):
            break
    return points, info | {"sampler": "tempered"}


def _run(
    problem: Problem, density: Density, proposal: Proposal, rng: np.random.Generator, progress: Progress
) -> tuple[Array, dict[str, Any]]:
    """Chains from an adapted proposal; if they fail, from a longer adaptation; and then by tempering."""
    learning = _chunked(problem, density, progress, 0.1, "Learning the posterior's shape")
    proposal, efficiency = _adapt(proposal, learning, _rounds(problem), rng, _power(problem))
    # Ambiguous data can leave several arms; the papers' wide priors on a survivor let in thin ridges too.
    sturdy = problem.ambiguous and (problem.model.five_rates or efficiency < LEAST_MIXING)
    if not sturdy:
        sampling = part_of(progress, 0.2, 0.8)
        points, info = _chains(problem, density, proposal, 1, rng, sampling)
        if problem.optional and not _mixed(problem, info):
            raise Awkward
        if not _mixed(problem, info) and not (problem.model.five_rates and problem.likelihood.cost < CHEAP):
            # A longer adaptation costs far less than tempering, and is usually enough.
            proposal, _ = _adapt(proposal, learning, FURTHER_ROUNDS, rng, FLATTER)
            points, info = _chains(problem, density, proposal, 2, rng, sampling)
        if _mixed(problem, info):
            return points, info | {"sampler": "independence"}
    wide = _wide(problem, problem.coordinates(straight=True), proposal, rng)
    return _tempered(problem, density, wide, rng, progress)


def _coreset_pays(problem: Problem) -> bool:
    likelihood = problem.likelihood
    most = MOST_SKEWED if likelihood.cost > surrogate.COSTLY_ROWS and not problem.model.regular else MANY_PARAMETERS
    if not isinstance(likelihood, RowLikelihood | ClusterLikelihood) or len(problem.free) > most:
        return False
    fewest = FEW_CLUSTERS if isinstance(likelihood, ClusterLikelihood) else FEW_ROWS
    return likelihood.costs.size > fewest and problem.spec.kept > 2 * coreset.points_needed(problem)


def sample(problem: Problem, rng: np.random.Generator, progress: Progress, start: Logs | None = None) -> Result:
    """Tries the stand-ins for a costly likelihood first, and keeps their draws only if they pass their checks."""
    coordinates = problem.coordinates(straight=True)
    searching = _chunked(problem, problem.log_posterior(coordinates), progress, 0.02, "Finding the peak")
    if start is None and problem.likelihood.cost > 4 * surrogate.COSTLY_ROWS:
        start = _peak_of_a_part(problem, rng)
    starts = problem.starts(coordinates, searching) if start is None or problem.ambiguous else coordinates.point(start)
    peaks = highest(searching, starts, tolerance=1e-2)
    proposal = _first_proposal([smoothed(searching, peak) for peak in peaks] if problem.has_corners else peaks)
    if problem.fineness == 1 and problem.quadrature_error(coordinates.logs(peaks[0].point[:, None])) > 1:
        problem = problem.refined(2)  # now, since the check after the fit would have it all repeated
    density = problem.guarded_posterior(coordinates, peaks[0])

    def finished(points: Array, info: dict[str, Any], **checked: float) -> Result:
        return Result.of(problem, "chains", coordinates.logs(points), info=info | checked)

    costly = problem.likelihood.cost > surrogate.COSTLY_ROWS and not (problem.ambiguous or problem.has_corners)
    learning = _chunked(problem, density, progress, 0.05, "Learning the posterior's shape")
    if costly and (cubic := surrogate.cubic_surrogate(learning, peaks[0], rng)):
        return finished(*_run(problem, cubic[0], proposal, rng, progress), interpolation_error=cubic[1])
    if _coreset_pays(problem) and (short := coreset.build_coreset(problem, density, proposal, rng)):
        points, info = _run(problem, short.density, proposal, rng, progress)
        if (error := short.error(points)) < coreset.TOLERANCE:
            return finished(points, info, interpolation_error=error)
    return finished(*_run(problem, density, proposal, rng, progress))
