"""Questions that engineers ask of a fit."""

from typing import NamedTuple

import numpy as np

from bivcore.answers.predict import TABLE_DRAWS, Band, band, identified, process_of
from bivcore.errors import InputError, require_positive, require_whole
from bivcore.inference.result import TAILS, Result
from bivcore.models import reliability
from bivcore.models.proportional.process import Process
from bivcore.numerics import Array, log


def _require_age(setting: str, value: float) -> None:
    if not 0 <= value < np.inf:
        raise InputError(f"{setting} is {value:g}. Give zero or more.")


def chance_of_meeting(result: Result, target: str, time: float, level: float, stress: float | None = None) -> Band:
    """P(reliability at the time ≥ level), with its Monte Carlo interval; a confidence under maximum likelihood."""
    require_positive("The mission time", time)
    met = reliability.survival(process_of(result, result.flat(TABLE_DRAWS), stress), target, time) >= level
    if not identified(result, target):
        return Band(np.nan, np.nan, np.nan)
    # Wilson's interval, on a cautious count of effective draws.
    chance, spread = met.mean(), 1.96**2 / min(met.size / 4, result.info.get("effective_draws", np.inf))
    half = np.sqrt(spread * chance * (1 - chance) + spread**2 / 4)
    return Band(
        chance, max((chance + spread / 2 - half) / (1 + spread), 0), (chance + spread / 2 + half) / (1 + spread)
    )


class Survivor(NamedTuple):
    median: Band  # further time
    b10: Band
    reliability: Band  # over the further time that was asked about


def survivor(result: Result, failed_first: int, at: float, further: float, stress: float | None = None) -> Survivor:
    """The remaining life of one component, given that the other failed, alone, at a known time."""
    require_positive("The time of the partner's failure", at)
    require_positive("The further time", further)

    def time_to(level: float) -> Band:
        return band(result, "x", lambda process: reliability.survivor_life(process, failed_first, at, level), stress)

    lasting = band(result, "x", lambda p: reliability.survivor_survival(p, failed_first, at, further), stress, True)
    return Survivor(time_to(0.5), time_to(0.9), lasting)


class Fleet(NamedTuple):
    expected: Band
    likely_range: tuple[float, float]  # a 95% prediction interval for the actual count


def fleet(result: Result, target: str, units: int, age: float, period: float, stress: float | None = None) -> Fleet:
    """Failures over the next period among units of one age, with both components working and no replacement."""
    require_whole("The number of units", units, 1, 10**9)
    _require_age("The fleet's age", age)
    require_positive("The period", period)

    def chance(process: Process) -> Array:
        return np.clip(-np.expm1(process.log_alive(target, process.span(log(age), np.log(age + period)))), 0, 1)

    rng = np.random.default_rng(result.problem.spec.seed)
    counts = rng.binomial(units, chance(process_of(result, result.flat(TABLE_DRAWS), stress)))
    low, high = np.quantile(counts, TAILS, method="inverted_cdf") if identified(result, target) else (np.nan, np.nan)
    return Fleet(band(result, target, lambda process: units * chance(process), stress, True), (float(low), float(high)))


def independence_error(result: Result, system: str, time: float, stress: float | None = None) -> Band:
    """The system reliability that independence would give from the same components' curves, minus the model's."""

    def error(process: Process) -> Array:
        x, y = (reliability.survival(process, target, time) for target in "xy")
        return (x * y if system == "series" else x + y - x * y) - reliability.survival(process, system, time)

    return band(result, "x", error, stress, mean=True)
