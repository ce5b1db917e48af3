"""Quantities that follow from a fit, each with an interval. Times here are in the file's own units."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bivcore.data.sample import TARGETS, Sample
from bivcore.errors import InputError, Notice, require_positive
from bivcore.inference.intervals import maximum_of
from bivcore.inference.result import TAILS, Result
from bivcore.models import reliability
from bivcore.models.families import PARAMETERS
from bivcore.models.model import Logs, shape_of
from bivcore.models.proportional.process import Process
from bivcore.models.stress import LAWS
from bivcore.numerics import Array, exp, number

TABLE_DRAWS, CURVE_DRAWS = 10_000, 1000
MOST_MISSION_TIMES = 50


@dataclass(frozen=True)
class Outlook:
    """What the user wants answers for. It plays no part in the fit."""

    use_stress: float | None = None
    mission_times: tuple[float, ...] = ()
    truth: Mapping[str, float] = field(default_factory=dict)  # for simulated data: the values to draw on the plots

    def __post_init__(self) -> None:
        object.__setattr__(self, "mission_times", tuple(float(time) for time in self.mission_times))
        if self.use_stress is not None:
            object.__setattr__(self, "use_stress", float(self.use_stress))
        if len(self.mission_times) > MOST_MISSION_TIMES:
            raise InputError(f"Give at most {MOST_MISSION_TIMES} mission times.")
        for time in self.mission_times:
            require_positive("A mission time", time)

    def times(self, data: Sample) -> tuple[float, ...]:
        """The mission times or, if none was given, three round times within the data."""
        if self.mission_times:
            return self.mission_times
        failures = np.concatenate([times.point[times.failed] for times in data.bounds])
        return tuple(sorted({float(f"{time:.1g}") for time in np.quantile(failures, [0.1, 0.4, 0.75])}))


class Band(NamedTuple):
    estimate: Any
    lower: Any
    upper: Any

    def words(self, unit: str = "", digits: int = 3) -> str:
        estimate, lower, upper = (number(float(value), digits) for value in self)
        return f"{estimate}{' ' * bool(unit)}{unit} (95% interval {lower} to {upper})"


def process_of(result: Result, logs: Logs, stress: Any = None) -> Process:
    model = result.problem.model
    if stress is not None and model.law is None:
        raise InputError("A use stress needs a fit with a stress law. Choose one, or leave the use stress out.")
    return model.process(logs).rescaled(result.problem.data.time_scale).at(model.load(stress))


def band_of(result: Result, quantity: Callable[[Logs], Array], mean: bool = False, draws: int = TABLE_DRAWS) -> Band:
    """The posterior median (or mean) and interval; under maximum likelihood, the value at the maximum.

    Lives use the median, since with an uncertain shape their posterior mean can be infinite.
    """
    values = quantity(result.flat(draws))
    missing = np.isnan(values)
    if missing.any():  # an overflow, at an extreme draw
        values = np.where(
            missing, np.nan if missing.all() else np.quantile(values[~missing], 0.5, method="lower"), values
        )
    lower, estimate, upper = np.quantile(values, [TAILS[0], 0.5, TAILS[1]], axis=-1, method="inverted_cdf")
    if not result.bayesian:
        estimate = np.take(quantity(result.central), 0, axis=-1)
    elif mean:
        estimate = values.mean(axis=-1)
    return Band(estimate, lower, upper)


def identified(result: Result, target: str) -> bool:
    return target == "series" or not result.unidentified


def band(
    result: Result,
    target: str,
    quantity: Callable[[Process], Array],
    stress: Any = None,
    mean: bool = False,
    draws: int = TABLE_DRAWS,
) -> Band:
    """Blank where the target depends on a parameter that has no estimate."""
    found = band_of(result, lambda logs: quantity(process_of(result, logs, stress)), mean, draws)
    return found if identified(result, target) else Band(*(np.full(np.shape(part), np.nan) for part in found))


def survival(result: Result, target: str, times: Any, stress: float | None = None, draws: int = TABLE_DRAWS) -> Band:
    column = np.asarray(times, dtype=float)[..., None]
    return band(result, target, lambda process: reliability.survival(process, target, column), stress, True, draws)


def hazard(result: Result, target: str, times: Array, stress: float | None = None) -> Band:
    return band(result, target, lambda p: reliability.hazard(p, target, times[:, None]), stress, draws=CURVE_DRAWS)


def life(result: Result, target: str, level: float | None, stress: Any = None, draws: int = TABLE_DRAWS) -> Band:
    """The time to a reliability; the mean life if the level is None."""
    if level is None:
        return band(result, target, lambda process: reliability.mean_life(process, target), stress, draws=draws)
    return band(result, target, lambda process: reliability.life(process, target, level), stress, draws=draws)


def _frame(rows: dict[Any, Band], names: list[str]) -> pd.DataFrame:
    frame = pd.DataFrame([[float(part) for part in row] for row in rows.values()], columns=list(Band._fields))
    frame.index = pd.MultiIndex.from_tuples(rows, names=names) if len(names) > 1 else pd.Index(rows, name=names[0])
    return frame


def reliability_table(result: Result, times: Sequence[float], stress: float | None = None) -> pd.DataFrame:
    rows: dict[tuple[str, float], Band] = {}
    for target in TARGETS:
        found = survival(result, target, times, stress)
        rows |= {(target, time): Band(*(part[i] for part in found)) for i, time in enumerate(times)}
    return _frame(rows, ["target", "time"])


def b_level(percent: float) -> float:
    """The reliability at a B-life: 0.9 for B10."""
    if not 0 < percent < 100:
        raise InputError("A B-life's percentage must lie between 0 and 100.")
    return 1 - percent / 100


def lives_table(result: Result, stress: float | None = None, percents: Sequence[float] = (1, 10, 50)) -> pd.DataFrame:
    """Mean lives (a system's is its MTTF) and B-lives."""
    levels = {"mean": None} | {f"B{percent:g}": b_level(percent) for percent in percents}
    rows = {(t, name): life(result, t, level, stress, 4000) for t in TARGETS for name, level in levels.items()}
    return _frame(rows, ["target", "life"])


def mttf_errors(result: Result, stress: float | None = None) -> dict[str, float]:
    """Standard errors of the mean lives under maximum likelihood, by the delta method.

    For Freund's model the parallel system's is √(Var(max(X, Y)) / n).
    """
    maximum = maximum_of(result)
    nudged = process_of(result, maximum.nudged, stress)
    known = [target for target in TARGETS if identified(result, target)]
    return {target: maximum.standard_error(reliability.mean_life(nudged, target)) for target in known}


def dependence_table(result: Result) -> pd.DataFrame:
    rows = {"correlation": band(result, "x", reliability.correlation, draws=2000)}
    for name in ("x_first", "y_first", "tie"):
        rows[name] = band(result, "series", lambda p, name=name: reliability.order_probabilities(p)[name], mean=True)  # type: ignore[misc]
    return _frame(rows, ["quantity"])


def log_rate(result: Result, logs: Logs, name: str, stress: float | None) -> Array:
    return logs[name] + logs.get("slope", 0.0) * result.problem.model.load(stress)


def scales_table(result: Result, stress: float | None = None) -> pd.DataFrame:
    """Each rate at a stress, and the Weibull scale (characteristic life) that it stands for."""
    scale, rows = result.problem.data.time_scale, {}
    for name in result.problem.model.rates:
        if name in result.unidentified or result.central[name][0] < -1e50:
            continue

        def rate(logs: Logs, name: str = name) -> Array:
            return log_rate(result, logs, name, stress)

        rows[name, "rate"] = band_of(result, lambda logs: exp(rate(logs)))
        rows[name, "scale"] = band_of(result, lambda logs: scale * exp(-rate(logs) / shape_of(logs)))
        if name in result.info.get("at_zero", ()):
            rows[name, "rate"], rows[name, "scale"] = Band(0.0, np.nan, np.nan), Band(np.inf, np.nan, np.nan)
    return _frame(rows, ["parameter", "quantity"])


def life_exponent(result: Result) -> tuple[str, Band]:
    """slope / shape, and what it is called under the stress law."""
    law = result.problem.model.law
    assert law is not None
    return LAWS[law.name], band_of(result, lambda logs: logs["slope"] / shape_of(logs))


def acceleration_table(result: Result, use_stress: float | None) -> pd.DataFrame:
    """How many times shorter life is at each tested stress than at the use stress."""
    model, levels = result.problem.model, result.problem.data.levels
    levels = levels if levels.size <= 12 else np.quantile(levels, np.linspace(0, 1, 5))
    gaps = (model.load(levels) - model.load(use_stress))[:, None]
    found = band_of(result, lambda logs: exp(gaps * logs["slope"] / shape_of(logs)))
    return _frame({level: Band(*(part[i] for part in found)) for i, level in enumerate(levels)}, ["stress"])


def extrapolation(result: Result, stress: float | None) -> Notice | None:
    data, law = result.problem.data, result.problem.model.law
    if law is None:
        return None
    stress = law.reference if stress is None else stress
    if data.levels[0] <= stress <= data.levels[-1]:
        return None
    return Notice(
        "extrapolation",
        f"{data.stress_name} = {stress:g} is outside the tested range, {data.levels[0]:g} to {data.levels[-1]:g}. "
        "Answers there hold only if the stress law and the failure mechanism do; the intervals do not cover that risk.",
    )


def label(result: Result, name: str) -> str:
    """A parameter in plain words, or a target's median life."""
    data = result.problem.data
    return PARAMETERS[name].label(data.names) if name in PARAMETERS else f"Median life: {data.label(name)}"
