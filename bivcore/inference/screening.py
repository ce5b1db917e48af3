"""A quick look at a model: its posterior mode, and Laplace's approximation to its evidence."""

from typing import NamedTuple

import numpy as np

from bivcore.inference.machinery.optimise import maximise
from bivcore.inference.machinery.starts import guess_from
from bivcore.inference.problem import Problem
from bivcore.models.parameters import Logs

WIDEST = 6.0  # no default prior has a larger sd in the centred coordinates
ROUGHEST = 0.5  # an error in the log-likelihood beyond which a search with few nodes is repeated with all


class LaplaceFit(NamedTuple):
    problem: Problem
    logs: Logs
    log_evidence: float
    log_likelihood: float


def _climb(problem: Problem, near: LaplaceFit | None, hopeless: float, tolerance: float) -> LaplaceFit:
    plain, coordinates = problem.coordinates(), problem.coordinates(straight=True)
    density = problem.log_posterior(coordinates)
    if near is None or problem.ambiguous:
        starts = problem.starts(coordinates, density)[:, :3]
    else:
        starts = coordinates.point(plain.logs(guess_from(plain, near.problem.coordinates(), near.logs)))
    peaks = [maximise(density, start, tolerance=tolerance, rounds=40, hopeless=hopeless - 3) for start in starts.T]
    evidences = [p.value + np.linalg.slogdet(2 * np.pi * p.covariance(WIDEST))[1] / 2 for p in peaks]
    peak = peaks[int(np.argmax(evidences))]
    logs = coordinates.logs(peak.point[:, None])
    return LaplaceFit(problem, logs, float(max(evidences)), float(peak.value - problem.log_prior(coordinates, logs)[0]))


def laplace_fit(
    problem: Problem, near: LaplaceFit | None = None, hopeless: float = -np.inf, tolerance: float = 0.03
) -> LaplaceFit:
    """Starts from `near`, a look at a like model, and stops once the evidence is plainly below `hopeless`."""
    found = _climb(problem.for_searching(), near, hopeless, tolerance)
    if found.problem is problem or found.log_evidence < hopeless:
        return found._replace(problem=problem)
    error = float(problem.likelihood(found.logs)[0]) - found.log_likelihood
    if abs(error) > ROUGHEST:
        return _climb(problem, found, hopeless, tolerance)
    return LaplaceFit(problem, found.logs, found.log_evidence + error, found.log_likelihood + error)
