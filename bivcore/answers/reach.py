"""How far the data reach, which the data say and no fit does; and a fit whose curves drift beyond that."""

from copy import copy
from dataclasses import replace

import numpy as np

from bivcore.answers.bands import Band
from bivcore.answers.claims import scale_unseen
from bivcore.answers.conditions import USUAL, Conditions, regressors_at
from bivcore.data.empirical import kaplan_meier
from bivcore.data.sample import OWN_TARGETS, Sample
from bivcore.inference.result import Result
from bivcore.models.drift import Reach
from bivcore.models.exposure import changes, equivalent_times
from bivcore.numerics import Array, exp, log

# A headline quotes a life of up to so many times the data's reach, if its upper limit is within the second multiple.
# Predictions on real data were tested that far, and a wider interval says nothing of its estimate.
QUOTED, QUOTED_LIMIT = 4.0, 30.0
STRAGGLERS = 0.002  # a share of the units. In a fleet, so few that run far longer are seldom like the rest.
FEW_LEVELS = 12


def _log_reach(result: Result, cause: int, wanted: Array | None) -> float:
    """The longest log time that units were watched, but for stragglers; moved to `wanted` by the effects on time."""
    data, model = result.problem.data, result.problem.model
    log_times = log(data.bounds[data.side_of(cause)].point)
    if changes(model, data):
        log_times = log(equivalent_times(model, result.central, data, data.bounds[0].point))
    if (regressors := model.regressors_of(data)) is not None:
        log_times = log_times + model.log_paces(result.central, regressors)[cause][:, 0]
        log_times = log_times - (0.0 if wanted is None else model.log_paces(result.central, wanted)[cause])
    longest = np.quantile(log_times, 1 - STRAGGLERS, weights=data.count, method="inverted_cdf")
    return float(np.clip(longest, -700, 700))


def reach(result: Result, target: str, conditions: Conditions = USUAL) -> float:
    """The age up to which the data speak of this lifetime under these conditions."""
    model, wanted = result.problem.model, regressors_at(result.problem, conditions)
    causes = [OWN_TARGETS.index(target) + 1] if target in OWN_TARGETS else model.own_causes
    return float(exp(min(_log_reach(result, cause, wanted) for cause in causes)))


def share_failed(data: Sample, target: str) -> float:
    """By the end of the data, by Kaplan–Meier; in a test at a few stresses, at the one that got furthest."""
    apart = data.history is None and 1 < data.levels.size <= FEW_LEVELS
    parts = [data.at_level(level) for level in data.levels] if apart else [data]
    seen = [lives for part in parts if (lives := part.lifetimes(target)).time.size]
    return max((float(1 - kaplan_meier(lives).survival[-1]) for lives in seen), default=0.0)


def drifting(result: Result) -> Result:
    """The same draws, each with a random walk in its log hazards from where the data end."""
    problem = copy(result.problem)
    ends = (_log_reach(result, k, None) - np.log(problem.data.time_scale) for k in problem.model.own_causes)
    problem.model = replace(problem.model, reach=Reach(tuple(ends), problem.spec.seed))
    return replace(result, problem=problem, memo={})


def bounded(life: Band, reach: float) -> Band:
    """What a headline may quote of a life: the whole band where the data can bound it, and otherwise "at least"."""
    estimate, lower, upper = map(float, life)
    if lower == np.inf or np.isnan(lower) or (estimate <= QUOTED * reach and upper <= QUOTED_LIMIT * reach):
        return life
    if estimate <= reach:  # the data reach it, but leave room for some never to fail
        return Band(estimate, lower, np.inf)
    return Band(np.nan, min(lower, QUOTED * reach), np.inf)


def promised(life: Band, result: Result, target: str, conditions: Conditions) -> Band:
    """A life under curves that drift. No drift brings a new cause of failure, so little is promised beyond the data.

    A life is "never" only if most of the weight is on curves with a cured share, and not by a flexible curve's tail.
    """
    if scale_unseen(result):  # any upper limit would be the prior's
        life = life._replace(upper=np.full_like(life.upper, np.inf))
    if not result.blend or result.blend[0][0].problem.model.reach is None:
        return life
    cured = sum(
        w for part, w in result.blend if any(d.feature == "cure" for d in part.problem.model.distributions.values())
    )
    estimate = life.estimate if cured > 0.5 else np.where(life.estimate == np.inf, np.nan, life.estimate)
    return Band(estimate, np.minimum(life.lower, QUOTED * reach(result, target, conditions)), life.upper)
