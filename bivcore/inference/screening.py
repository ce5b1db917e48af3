"""A model's posterior mode, and Laplace's approximation to its evidence.

ln evidence ≈ ln(likelihood · prior) at the mode + ½ ln det(2πΣ), where Σ is the inverse of the curvature there.
"""

from typing import NamedTuple

import numpy as np

from bivcore.inference.machinery.optimise import Peak, maximise, smoothed
from bivcore.inference.machinery.starts import guess_from
from bivcore.inference.problem import Problem
from bivcore.models.model import Model
from bivcore.models.parameters import Logs

WIDEST = 6.0  # no default prior has a larger sd in the centred coordinates
ROUGHEST = 0.5  # an error in the log-likelihood beyond which a search with few nodes is repeated with all


class LaplaceFit(NamedTuple):
    problem: Problem
    logs: Logs
    log_evidence: float
    log_likelihood: float


def _has_our_curves(theirs: Model, ours: Model) -> bool:
    """Whether their peak says where ours is. One regular curve's does for another; any other needs its own kin."""
    if (theirs.terms, theirs.levels) != (ours.terms, ours.levels) or (ours.levels and theirs.choice != ours.choice):
        return False
    pairs = ((theirs.distributions[k], ours.distributions[k]) for k in ours.own_causes)
    return all(a.kin == b.kin or (a.regular and b.regular) for a, b in pairs)


def _log_evidence(peak: Peak) -> float:
    return float(peak.value + np.linalg.slogdet(2 * np.pi * peak.covariance(WIDEST))[1] / 2)


def _climb(problem: Problem, near: LaplaceFit | None, hopeless: float, tolerance: float) -> LaplaceFit:
    plain, coordinates = problem.coordinates(), problem.coordinates(straight=True)
    density = problem.log_posterior(coordinates)
    if near is None or problem.ambiguous or not _has_our_curves(near.problem.model, problem.model):
        starts = problem.starts(coordinates, density)[:, : 3 if problem.ambiguous else None]
    else:
        starts = coordinates.point(plain.logs(guess_from(plain, near.problem.coordinates(), near.logs)))
    peaks: list[Peak] = []
    for start in starts.T:
        rival = max((peak.value for peak in peaks if not problem.ambiguous), default=-np.inf)
        peaks.append(maximise(density, start, tolerance=tolerance, rounds=40, hopeless=max(hopeless, rival) - 3))
    if problem.has_corners:
        peaks = [smoothed(density, peak) if _log_evidence(peak) > hopeless else peak for peak in peaks]
    evidences = [_log_evidence(peak) for peak in peaks]
    peak = peaks[int(np.argmax(evidences))]
    logs = coordinates.logs(peak.point[:, None])
    return LaplaceFit(problem, logs, float(max(evidences)), float(peak.value - problem.log_prior(coordinates, logs)[0]))


def laplace_fit(
    problem: Problem, near: LaplaceFit | None = None, hopeless: float = -np.inf, tolerance: float = 0.03
) -> LaplaceFit:
    """Starts from `near`, the fit of a like model, and stops once the evidence is plainly below `hopeless`."""
    found = _climb(problem.for_searching(), near, hopeless, tolerance)
    if found.problem is problem or found.log_evidence < hopeless:
        return found._replace(problem=problem)
    error = float(problem.likelihood(found.logs)[0]) - found.log_likelihood
    if abs(error) > ROUGHEST:
        return _climb(problem, found, hopeless, tolerance)
    return LaplaceFit(problem, found.logs, found.log_evidence + error, found.log_likelihood + error)
