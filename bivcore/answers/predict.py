"""Curves, lives and measures of dependence, each with an interval. Times here are in the file's own units."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from bivcore.answers.bands import CURVE_DRAWS, TABLE_DRAWS, Band, band, band_of, identified, process_of
from bivcore.answers.claims import scale_unseen
from bivcore.answers.conditions import USUAL, Conditions, regressors_at
from bivcore.answers.reach import promised, reach
from bivcore.data.sample import BOTH
from bivcore.errors import InputError
from bivcore.inference.intervals import maximum_of
from bivcore.inference.result import Result, remembered_by_level
from bivcore.level import current_level
from bivcore.models.centre import cause_of
from bivcore.models.distributions.location_scale import LOGNORMAL
from bivcore.models.model import Model
from bivcore.models.parameters import Logs, shape_of
from bivcore.models.proportional.process import Proportional
from bivcore.numerics import Array, exp
from bivcore.words import say

LIFE_DRAWS, SIMULATED_DRAWS, FEW_DRAWS = 4000, 160, 160


def survival(result: Result, target: str, times: Any, conditions: Conditions = USUAL, draws: int = TABLE_DRAWS) -> Band:
    column = np.asarray(times, dtype=float)[..., None]
    found = band(result, target, lambda process: process.survival(target, column), conditions, True, draws)
    return found._replace(upper=np.ones_like(found.upper)) if scale_unseen(result) else found


def hazard(result: Result, target: str, times: Array, conditions: Conditions = USUAL) -> Band:
    return band(result, target, lambda process: process.hazard(target, times[:, None]), conditions, draws=CURVE_DRAWS)


def life(result: Result, target: str, level: Any, conditions: Conditions = USUAL, draws: int = LIFE_DRAWS) -> Band:
    """The time to a reliability, or to each of several; the mean life if the level is None."""
    if level is None:
        found = band(result, target, lambda process: process.mean_life(target), conditions, draws=draws)
    else:
        column = np.asarray(level, dtype=float)[..., None]
        found = band(result, target, lambda process: process.life(target, column), conditions, draws=draws)
    return promised(found, result, target, conditions)


def band_frame(rows: dict[Any, Band], names: list[str]) -> pd.DataFrame:
    frame = pd.DataFrame([[float(part) for part in row] for row in rows.values()], columns=list(Band._fields))
    frame.index = pd.MultiIndex.from_tuples(rows, names=names) if len(names) > 1 else pd.Index(rows, name=names[0])
    return frame


def reliability_table(
    result: Result, times: Sequence[float], conditions: Conditions = USUAL, targets: Sequence[str] = ()
) -> pd.DataFrame:
    rows: dict[tuple[str, float], Band] = {}
    for target in targets or result.problem.data.all_targets:
        found = survival(result, target, times, conditions)
        rows |= {(target, time): found.part(i) for i, time in enumerate(times)}
    return band_frame(rows, ["target", "time"])


def with_telling_times(result: Result, conditions: Conditions) -> Conditions:
    """For tables that people read. Under milder conditions than the test's, the data's own times may all be far too
    early to tell anything, so unless times were asked for, round B1, B10 and B50 lives take their place.
    """
    moved = conditions.use_stress is not None or conditions.at
    if conditions.mission_times or not moved or not result.problem.data.tally.failures:
        return conditions
    result = result.best or result
    usual, asked = (process_of(result, result.central, each).life("series", 0.5)[0] for each in (USUAL, conditions))
    if not 3 < asked / usual < np.inf:
        return conditions
    lives = process_of(result, result.central, conditions).life("series", np.array([[0.99], [0.9], [0.5]]))[:, 0]
    return replace(conditions, mission_times=tuple(sorted({float(f"{life:.1g}") for life in lives})))


def telling_time(result: Result, conditions: Conditions) -> float:
    """The one time that a sentence quotes: the last that was asked for, or else a late round one within the data."""
    if conditions.mission_times:
        return max(conditions.mission_times)
    best, data = result.best or result, result.problem.data
    times, end = with_telling_times(best, conditions).times(data), reach(best, data.targets[0], conditions)
    return max([min(times), *(time for time in times if time <= end)])


def b_level(percent: float) -> float:
    """The reliability at a B-life: 0.9 for B10."""
    if not 0 < percent < 100:
        raise InputError(say("A [B-life's percentage|percentile] must lie between 0 and 100."))
    return 1 - percent / 100


def _life_draws(result: Result, target: str) -> int:
    """What would follow a terminal event is a what-if, which takes as long as a real life and merits fewer draws."""
    return FEW_DRAWS if target in result.problem.data.layout.targets.what_ifs else LIFE_DRAWS


def _mean_lives(result: Result, targets: Sequence[str], conditions: Conditions) -> list[Band]:
    """From draws they are found together, since a parallel system's follows from the others."""
    models = [part.problem.model for part, _ in result.parts]
    # A fresh curve with corners or a long tail makes the costliest integral of all.
    most = FEW_DRAWS if any(model.fresh and not model.regular for model in models) else LIFE_DRAWS
    if not result.bayesian or result.problem.data.layout.targets.what_ifs:
        return [life(result, target, None, conditions, min(_life_draws(result, target), most)) for target in targets]
    found = band(result, "series", lambda p: np.array([*map(p.mean_life, targets)]), conditions, draws=most)
    return [promised(found.part(i), result, target, conditions) for i, target in enumerate(targets)]


def lives_table(
    result: Result, conditions: Conditions = USUAL, percents: Sequence[float] = (1, 10, 50), targets: Sequence[str] = ()
) -> pd.DataFrame:
    """Mean lives (a system's is its MTTF) and B-lives."""
    levels, rows = [b_level(percent) for percent in percents], {}
    targets = targets or result.problem.data.all_targets
    for target, mean in zip(targets, _mean_lives(result, targets, conditions), strict=True):
        rows[target, "mean"] = mean
        if levels:
            found = life(result, target, levels, conditions, _life_draws(result, target))
            rows |= {(target, f"B{percent:g}"): found.part(i) for i, percent in enumerate(percents)}
    return band_frame(rows, ["target", "life"])


def mttf_errors(result: Result, conditions: Conditions = USUAL) -> dict[str, float]:
    """Standard errors of the mean lives under maximum likelihood, by the delta method.

    For Freund's model the parallel system's is √(Var(max(X, Y)) / n).
    """
    maximum = maximum_of(result)
    if not maximum.point.size:
        return {}
    nudged = process_of(result, maximum.nudged, conditions)
    means = {t: nudged.mean_life(t) for t in result.problem.data.all_targets if identified(result, t)}
    return {t: maximum.standard_error(mean) if np.isfinite(mean).all() else np.nan for t, mean in means.items()}


@remembered_by_level
def _simulated_tau_errors(result: Result) -> Band:
    """A tau that comes from simulation is too rough to profile, so it goes by the normal approximation's draws."""
    values = process_of(result, result.flat(SIMULATED_DRAWS)).kendall_tau()
    return Band(process_of(result, result.central).kendall_tau()[0], *np.quantile(values, current_level().tails))


def kendall_tau(result: Result, conditions: Conditions = USUAL) -> Band:
    models = [part.problem.model for part, _ in result.parts]
    simulated = any(m.by_cost(False, m.family.has_shock or m.family.shares_load) for m in models)
    if simulated and not result.bayesian and identified(result, "x"):
        return _simulated_tau_errors(result)
    return band(
        result, "x", lambda process: process.kendall_tau(), conditions, draws=SIMULATED_DRAWS if simulated else 2000
    )


def dependence_table(result: Result, conditions: Conditions = USUAL) -> pd.DataFrame:
    """Pearson's correlation is given only where it has a closed form, and so surely exists."""
    model, rows = result.problem.model, {}
    if model.proportional:
        rows["correlation"] = band(result, "x", Proportional.correlation, draws=2000)  # type: ignore[arg-type]
    if model.modes > 1:
        causes = {f"{target}_first": k for k, target in enumerate(result.problem.data.own_targets, 1)}
        causes |= {"tie": BOTH} if model.modes == 2 else {}
        chances = band(
            result,
            "series",
            lambda p: np.array([*map(p.order_probabilities().get, causes.values())]),
            conditions,
            True,
            2000,
        )
        rows |= {name: chances.part(i) for i, name in enumerate(causes)}
    if model.family.mechanisms:
        rows["kendall_tau"] = kendall_tau(result, conditions)
    if model.family.survivor and model.family.survivor.factor_on:
        factors = band_of(result, partial(_load_factors, conditions))
        for i, target in enumerate("xy"):
            rows[f"load_factor_{target}"] = factors.part(i) if identified(result, target) else Band(*[np.nan] * 3)
    return band_frame(rows, ["quantity"])


def _load_factors(conditions: Conditions, result: Result, logs: Logs) -> Array:
    """How many times as high each survivor's hazard is, or as fast its ageing, once its partner has failed."""
    process = result.problem.model.general_process(logs, regressors_at(result.problem, conditions))
    assert process.survivor is not None
    return process.survivor.load_factor(np.array([process.loads[k].log_factor for k in (1, 2)]))


def _scales(name: str, conditions: Conditions, result: Result, logs: Logs) -> Array:
    problem, rate = result.problem, result.problem.model[name]
    log_rate = logs[name] + problem.model.shifts(logs, regressors_at(problem, conditions))[rate.cause or 0]
    shape = shape_of(logs, rate.shapes)
    log_life = np.log(problem.data.time_scale) - log_rate / shape
    return np.array([exp(log_rate), exp(log_life), log_life, 1 / shape + 0 * log_life])


def scales_table(result: Result, conditions: Conditions = USUAL) -> pd.DataFrame:
    """Each rate under the conditions, and the life that it stands for; μ and σ too for lognormal lives."""
    model, rows = result.problem.model, {}
    for name in model.rates:
        if name in result.unidentified or result.central[name][0] < -1e50:
            continue
        found = band_of(result, partial(_scales, name, conditions))
        rows[name, "rate"], rows[name, "scale"] = found.part(0), found.part(1)
        if name in result.info.get("at_zero", ()):  # the data bound such a life from below, and give no estimate
            least = np.nan if set(model[name].shapes) & set(result.unidentified) else found.lower[1]
            rows[name, "rate"], rows[name, "scale"] = Band(0.0, 0.0, found.upper[0]), Band(np.nan, least, np.nan)
        elif model.distributions[cause_of(model[name])] is LOGNORMAL and model[name].kind == "rate":
            rows[name, "mu"], rows[name, "sigma"] = found.part(2), found.part(3)
    return band_frame(rows, ["parameter", "quantity"])


def life_of(model: Model, rate: str) -> str:
    """What a rate stands for; nothing if it is no life, or if the effects move that life in some other way."""
    distribution = model.distributions[cause_of(model[rate])]
    in_step = model.accelerated and (distribution.regular or distribution.steepness)
    return distribution.life if in_step or not model.coefficients else ""


def meaningful_scales(result: Result, conditions: Conditions) -> pd.DataFrame:
    table = scales_table(result, conditions)
    return table[np.array([bool(life_of(result.problem.model, name)) for name, _ in table.index], dtype=bool)]


def label(result: Result, name: str) -> str:
    """A parameter in plain words, or a target's median life."""
    model = result.problem.model
    if name in model.table:
        return model[name].label
    return say("Median [life]") + ("" if model.modes == 1 else ": " + result.problem.data.label(name))
