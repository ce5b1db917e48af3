"""How many of the file's own units that are still running will fail in each coming period."""

from dataclasses import replace

import numpy as np
import pandas as pd

from bivcore.answers.bands import pooled
from bivcore.data.sample import BOTH, Sample, Times
from bivcore.errors import InputError, require_positive, require_whole
from bivcore.inference.result import Result
from bivcore.level import current_level
from bivcore.models.parameters import Logs, count_draws
from bivcore.numerics import Array, as_typed
from bivcore.schemes import scheme_for
from bivcore.words import say

MOST_ROWS, MOST_PERIODS, DRAWS, REPEATS = 1000, 24, 300, 8


def _warranty(data: Sample) -> float:
    return (data.calendar and data.calendar.warranty) or np.inf


def new_units(data: Sample) -> int:
    """Those of a chart's last shipment, which have no age yet. Their stress and covariates are not kept."""
    return 0 if data.calendar is None or data.stress is not None or data.covariates else data.calendar.new


def _with_new(running: Sample) -> Sample:
    if not (new := new_units(running)):
        return running
    more = running.rows(np.r_[np.arange(running.count.size), 0], np.r_[running.count, new])
    return replace(more, times=(Times(np.r_[running.times[0].lower, 0.0], more.times[0].upper),))


def _running(data: Sample, side: int, rng: np.random.Generator) -> Sample | None:
    """The distinct rows in which this lifetime is still running; if there are many, some that stand for the rest."""
    times, last = data.times[side], True if data.continued is None else data.continued == 0
    rows = np.flatnonzero(last & times.observed & ~times.failed & (times.lower < _warranty(data)))
    if not rows.size:
        return None
    running = replace(data, times=data.bounds, resolution=None, order_known=True).rows(rows).merged()
    if running.count.size <= MOST_ROWS or data.calendar:  # a chart has only a row for each shipment
        return _with_new(running)
    some = running.some_units(MOST_ROWS, rng)
    return some.rows(
        np.arange(some.count.size), np.diff(np.round(np.r_[0, some.count].cumsum() * running.tally.units / MOST_ROWS))
    )


def _chances(
    result: Result, running: Sample, side: int, cause: int | None, start: float, end: float
) -> tuple[Array, Array]:
    """Each row's chance of this failure, between two further times."""
    age = running.times[side].lower
    covered = age + start < _warranty(running)
    window = Times(age + start, np.minimum(age + end, np.where(covered, _warranty(running), np.inf)))
    times = tuple(window if i == side else each for i, each in enumerate(running.times))
    later = replace(running, times=times, cause=None if cause is None else np.full(age.size, cause))

    def ratio(part: Result, logs: Logs) -> Array:
        data, model = part.problem.data, part.problem.model
        if cause == BOTH and not model.family.has_shock:
            return np.zeros((age.size, count_draws(logs)))
        rng = np.random.default_rng(part.problem.spec.seed)
        return scheme_for(data).chances(data, model, logs, running, later, rng) * covered[:, None]

    return pooled(result, ratio, DRAWS)


def _counted(running: Sample, chances: Array, weights: Array, rng: np.random.Generator) -> list[float]:
    units = running.count.astype(np.int64)[:, None]
    counts = [rng.binomial(units, np.minimum(chances, 1)).sum(axis=0) for _ in range(REPEATS)]
    limits = np.quantile(
        np.concatenate(counts), current_level().tails, method="inverted_cdf", weights=np.tile(weights, REPEATS)
    )
    return [running.tally.units, float(np.average(running.count @ chances, weights=weights)), *map(float, limits)]


def _dated(table: pd.DataFrame, data: Sample, period: float) -> pd.DataFrame:
    names = [data.calendar.named(end - period, end) if data.calendar else "" for _, end in table.index]
    return table.assign(period=names) if all(names) else table


def period_names(table: pd.DataFrame) -> list[str]:
    """For each row of a forecast: its place on the calendar, or else its times from now."""
    period = table.index[0][1]
    return (
        list(table["period"])
        if "period" in table
        else [f"{as_typed(end - period)} to {as_typed(end)}" for _, end in table.index]
    )


def forecast(result: Result, period: float, periods: int = 4) -> pd.DataFrame:
    """Expected failures, with prediction intervals, by target and by the end of the period.

    Each unit goes on from its own age, at its own stress and covariates and with its cluster's frailty, and none
    is replaced.
    """
    require_positive("The period", period)
    require_whole("The number of periods", periods, 1, MOST_PERIODS)
    data, rng = result.problem.data, np.random.default_rng(result.problem.spec.seed)
    if not data.tally.failures and not result.bayesian:
        raise InputError(
            say("With no [failures] there is only a bound on [life], and no forecast. Give the rate a prior.")
        )
    shocked = any(part.problem.model.family.has_shock for part, _ in result.parts)
    rows: dict[tuple[str, float], list[float]] = {}
    for among, side, targets in scheme_for(data).at_risk(data, shocked):
        if (running := _running(among, side, rng)) is None:
            continue
        causes = dict.fromkeys(cause for summed in targets.values() for cause in summed)
        for start, end in zip(period * np.arange(periods), period * np.arange(1, periods + 1), strict=True):
            found = {cause: _chances(result, running, side, cause, start, end) for cause in causes}
            weights = next(iter(found.values()))[1]
            for target, summed in targets.items():
                chances = np.sum([found[cause][0] for cause in summed], axis=0)
                rows[target, float(end)] = _counted(running, chances, weights, rng)
    if not rows:
        raise InputError(say("No [unit] in these data is [still running], so there is nothing to forecast."))
    index = pd.MultiIndex.from_tuples(rows, names=["target", "end"])
    return _dated(pd.DataFrame(list(rows.values()), index, ["running", "estimate", "lower", "upper"]), data, period)
