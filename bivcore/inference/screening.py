"""A quick look at a model: its posterior mode, and Laplace's approximation to its evidence."""

from typing import NamedTuple

import numpy as np

from bivcore.inference.machinery.optimise import maximise
from bivcore.inference.machinery.starts import guess_from
from bivcore.inference.problem import Problem
from bivcore.models.parameters import Logs

WIDEST = 6.0  # no default prior has a larger sd in the centred coordinates


class Look(NamedTuple):
    problem: Problem
    logs: Logs
    log_evidence: float
    log_likelihood: float


def look_at(problem: Problem, near: Look | None = None, hopeless: float = -np.inf, tolerance: float = 0.03) -> Look:
    """Starts from `near`, a look at a like model, and stops once the evidence is plainly below `hopeless`."""
    plain, coordinates = problem.coordinates(), problem.coordinates(straight=True)
    searched = problem.for_searching()
    density = searched.log_posterior(coordinates)
    if near is None or problem.ambiguous:
        starts = searched.starts(coordinates, density)[:, :3]
    else:
        starts = coordinates.point(plain.logs(guess_from(plain, near.problem.coordinates(), near.logs)))
    peaks = [maximise(density, start, tolerance=tolerance, rounds=40, hopeless=hopeless - 3) for start in starts.T]
    evidences = [p.value + np.linalg.slogdet(2 * np.pi * p.covariance(WIDEST))[1] / 2 for p in peaks]
    peak = peaks[int(np.argmax(evidences))]
    logs = coordinates.logs(peak.point[:, None])
    prior = float(problem.log_prior(coordinates, logs)[0])
    likelihood = (
        float(problem.likelihood(logs)[0])
        if searched is not problem and max(evidences) > hopeless
        else peak.value - prior
    )
    return Look(problem, logs, float(max(evidences) - peak.value + likelihood + prior), likelihood)
