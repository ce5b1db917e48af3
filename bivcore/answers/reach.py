"""How far the data reach, which the data say and no fit does; and a fit whose curves drift beyond that."""

from copy import copy
from dataclasses import replace

import numpy as np

from bivcore.answers.conditions import USUAL, Conditions, regressors_at
from bivcore.data.empirical import kaplan_meier
from bivcore.data.sample import OWN_TARGETS, Sample
from bivcore.inference.result import Result
from bivcore.models.drift import Reach
from bivcore.numerics import Array, exp, log


def _log_reach(result: Result, cause: int, wanted: Array | None) -> float:
    """The longest log time that a unit was watched, moved to the `wanted` regressors by effects on time."""
    data, model = result.problem.data, result.problem.model
    log_times = log(data.bounds[cause - 1 if data.scheme == "paired" else 0].point)
    if (regressors := model.regressors_of(data)) is not None:
        log_times = log_times + model.log_paces(result.central, regressors)[cause][:, 0]
        log_times = log_times - (0.0 if wanted is None else model.log_paces(result.central, wanted)[cause])
    return float(np.clip(log_times.max(), -700, 700))


def reach(result: Result, target: str, conditions: Conditions = USUAL) -> float:
    """The age up to which the data speak of this lifetime under these conditions."""
    model, wanted = result.problem.model, regressors_at(result.problem, conditions)
    causes = [OWN_TARGETS.index(target) + 1] if target in OWN_TARGETS else model.own_causes
    return float(exp(min(_log_reach(result, cause, wanted) for cause in causes)))


def share_failed(data: Sample, target: str) -> float:
    """By the end of the data, by Kaplan–Meier."""
    lives = data.lifetimes(target)
    return float(1 - kaplan_meier(lives).survival[-1]) if lives.time.size else 0.0


def drifting(result: Result) -> Result:
    """The same draws, each with a random walk in its log hazards from where the data end."""
    problem = copy(result.problem)
    ends = (_log_reach(result, k, None) - np.log(problem.data.time_scale) for k in problem.model.own_causes)
    problem.model = replace(problem.model, reach=Reach(tuple(ends), problem.spec.seed))
    return replace(result, problem=problem, memo={})
