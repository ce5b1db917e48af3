"""The data set beside a fit: lifetimes moved to one set of conditions, and their residuals."""

from dataclasses import replace
from typing import Any

import numpy as np

from bivcore.answers import predict
from bivcore.answers.bands import process_of
from bivcore.answers.conditions import USUAL, Conditions, regressors_at
from bivcore.data.empirical import why_no_steps
from bivcore.data.sample import Lifetimes, Sample
from bivcore.inference.result import Result
from bivcore.models.exposure import equivalent_times
from bivcore.models.model import Model
from bivcore.models.parameters import Logs, shape_of
from bivcore.numerics import Array, exp, log
from bivcore.schemes import scheme_for

MOST_MOVED = 20_000  # units, where moving each one takes a search
AT_THE_LIMIT = 0.999  # stands for F(t)/F(a) where a rounded time equals its limit, whose residual would be infinite


def cumulative_hazards(model: Model, logs: Logs, sample: Sample, target: str, times: Array, rows: Any = None) -> Array:
    """The fitted cumulative hazard of each row at its time, under its own conditions.

    For a row that is seen only by a limit a, it is that of the lifetime given so: −ln(1 − F(t)/F(a)).
    """
    hazards = _own_hazards(model, logs, sample, target, times, rows)
    if sample.seen_by is None:
        return hazards
    limits = _own_hazards(model, logs, sample, target, sample.seen_by if rows is None else sample.seen_by[rows], rows)
    return -np.log1p(-np.minimum(np.expm1(-hazards) / np.minimum(np.expm1(-limits), -1e-300), AT_THE_LIMIT))


def _own_hazards(model: Model, logs: Logs, sample: Sample, target: str, times: Array, rows: Any) -> Array:
    regressors, times = model.regressors_of(sample), equivalent_times(model, logs, sample, times, rows)
    process = model.process(logs, regressors if regressors is None or rows is None else regressors[:, rows])
    ends = log(times / sample.time_scale)[:, None]
    entered = sample.entry if rows is None or sample.entry is None else sample.entry[rows]
    entry = None if entered is None else log(entered / sample.time_scale)[:, None]
    return scheme_for(sample).cumulative_hazards(sample, model, process, target, ends, entry)


def _used(result: Result) -> Sample:
    data = result.problem.data
    few = data.distinct <= result.problem.model.by_cost(np.inf, MOST_MOVED)
    return data if few else data.thinned(MOST_MOVED, np.random.default_rng(result.problem.spec.seed))


def residuals(result: Result, target: str) -> Lifetimes:
    """Cox–Snell residuals: the fitted cumulative hazards, which are unit exponential under a true model."""
    data = _used(result)
    lives = data.lifetimes(target)

    def hazards(times: Array) -> Array:
        return cumulative_hazards(result.problem.model, result.central, data, target, times, lives.rows)

    time = np.maximum(hazards(lives.time), 1e-300)
    entry = None if lives.entry is None else np.minimum(hazards(lives.entry), time * (1 - 1e-12))
    return replace(lives, time=time, entry=entry, seen_by=None)


def _moved_claims(result: Result, target: str, conditions: Conditions) -> Lifetimes:
    """Each time and its limit keep their cumulative hazards. The fit gives the share that fails by the last limit."""
    data, model, logs = _used(result), result.problem.model, result.central
    lives, process = data.lifetimes(target), process_of(result, logs, conditions)
    ends = [lives.time, np.asarray(lives.seen_by)]
    if model.conditional:
        hazards = (np.clip(_own_hazards(model, logs, data, target, each, lives.rows), 1e-14, 600) for each in ends)
        ends = [np.minimum(process.life(target, np.exp(-h)[:, None])[:, 0], np.finfo(float).max) for h in hazards]
    share = 1 - predict.survival(result, target, ends[1].max(), conditions, predict.CURVE_DRAWS).estimate
    return replace(lives, time=ends[0], seen_by=ends[1], share_seen=float(share))


def moved(result: Result, target: str, conditions: Conditions = USUAL) -> Lifetimes:
    """The lifetimes that the same units would have had under these conditions, by the fitted effects."""
    problem, model, logs = result.problem, result.problem.model, result.central
    if problem.data.seen_by is not None:
        return _moved_claims(result, target, conditions)
    regressors, wanted = model.regressors_of(problem.data), regressors_at(problem, conditions)
    if regressors is None or wanted is None:
        return problem.data.lifetimes(target)
    if (
        model.accelerated
        and len(regressors) == 1
        and not model.separate_shapes
        and (model.effects == "shared" or model.modes == 1)
    ):
        lives = problem.data.lifetimes(target)
        lives = replace(lives, time=equivalent_times(model, logs, problem.data, lives.time, lives.rows))
        shift = model.shifts(logs, regressors[:, lives.rows] - wanted[:, None])[1][:, 0] / shape_of(
            logs, model.steepness_names(1)
        )
        factor = exp(np.clip(shift, -200, 200))
        return replace(lives, time=lives.time * factor, entry=None if lives.entry is None else lives.entry * factor)
    lives, process = residuals(result, target), process_of(result, logs, conditions)

    def times(hazards: Array) -> Array:
        """A unit that outlasted all that can fail under these conditions is left at the longest time seen."""
        found = process.life(target, np.exp(-np.clip(hazards, 1e-14, 600))[:, None])[:, 0]
        return np.where(found < np.inf, found, problem.data.lifetimes(target).time.max())

    time = times(lives.time)
    entry = (
        None
        if lives.entry is None
        else np.where(lives.entry > 1e-14, np.minimum(times(lives.entry), time * (1 - 1e-9)), 0)
    )
    return replace(lives, time=time, entry=entry)


def seen_targets(result: Result) -> tuple[str, ...]:
    """The lifetimes that Kaplan–Meier estimates. A mode's own curve is one only if other modes censor it fairly."""
    data = result.problem.data
    fair = scheme_for(data).fair_targets(data, result.problem.model)
    return tuple(target for target in fair if not why_no_steps(data, [target]))
