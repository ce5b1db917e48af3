"""Questions that engineers ask of a fit."""

from typing import NamedTuple

import numpy as np

from bivcore.answers.bands import Band, band, identified, process_of, spread_of
from bivcore.answers.conditions import USUAL, Conditions
from bivcore.errors import InputError, require_positive, require_whole
from bivcore.inference.result import Result
from bivcore.level import current_level
from bivcore.models.joint import Joint, partner
from bivcore.numerics import Array, as_typed, log
from bivcore.words import say


def _require_age(setting: str, value: float) -> None:
    if not 0 <= value < np.inf:
        raise InputError(setting + f" is {as_typed(value)}. Give zero or more.")


def chance_of_meeting(result: Result, target: str, time: float, level: float, conditions: Conditions = USUAL) -> Band:
    """P(reliability at the time ≥ level), with its Monte Carlo interval; a confidence under maximum likelihood."""
    require_positive(say("The [mission time]"), time)
    if not identified(result, target):
        return Band(np.nan, np.nan, np.nan)
    values, weights = spread_of(result, lambda part, logs: process_of(part, logs, conditions).survival(target, time))
    chance = float(np.average(values >= level, weights=weights))
    if not result.problem.sample.tally.failures and not result.bayesian:
        # The confidence is the chance that a product which only just met the target would have shown a failure.
        least = band(result, target, lambda process: process.survival(target, time), conditions).lower
        chance = float(1 - (1 - current_level().share) ** (np.log(level) / np.log(least)))
    # Wilson's interval, on a cautious count of effective draws.
    spread = 1.96**2 / min(values.size / 4, result.info.get("effective_draws", np.inf))
    half = np.sqrt(spread * chance * (1 - chance) + spread**2 / 4)
    return Band(
        chance, max((chance + spread / 2 - half) / (1 + spread), 0), (chance + spread / 2 + half) / (1 + spread)
    )


class Survivor(NamedTuple):
    median: Band  # further time
    b10: Band
    reliability: Band  # over the further time that was asked about


def survivor(result: Result, failed_first: int, at: float, further: float, conditions: Conditions = USUAL) -> Survivor:
    """The remaining life of one component, given that the other failed, alone, at a known time."""
    require_positive(say("The time of the partner's [failure]"), at)
    require_positive("The further time", further)

    left = "xy"[partner(failed_first) - 1]

    def time_to(level: float) -> Band:
        return band(result, left, lambda process: process.survivor_life(failed_first, at, level), conditions)

    lasting = band(result, left, lambda each: each.survivor_survival(failed_first, at, further), conditions, True)
    return Survivor(time_to(0.5), time_to(0.9), lasting)


class Fleet(NamedTuple):
    expected: Band
    likely_range: tuple[float, float]  # a prediction interval for the actual count


def fleet(result: Result, target: str, units: int, age: float, period: float, conditions: Conditions = USUAL) -> Fleet:
    """Failures over the next period among units of one age, with every component working and no replacement."""
    require_whole(say("The number of [units]"), units, 1, 10**9)
    _require_age(say("The [fleet|cohort]'s age"), age)
    require_positive("The period", period)

    def chance(process: Joint) -> Array:
        lasting = process.log_alive(target, np.log(age + period), log(age)) - process.log_alive("series", log(age))
        return -np.expm1(np.minimum(lasting, 0))

    expected = band(result, target, lambda process: units * chance(process), conditions, True)
    if not identified(result, target):
        return Fleet(expected, (np.nan, np.nan))
    chances, weights = spread_of(result, lambda part, logs: chance(process_of(part, logs, conditions)))
    counts = np.random.default_rng(result.problem.spec.seed).binomial(units, chances)
    low, high = np.quantile(counts, current_level().tails, method="inverted_cdf", weights=weights)
    return Fleet(expected, (float(low), float(high)))


def independence_error(result: Result, system: str, time: float, conditions: Conditions = USUAL) -> Band:
    """The system reliability that independence would give from the same components' curves, minus the model's."""

    def error(process: Joint) -> Array:
        x, y = (process.survival(target, time) for target in "xy")
        return (x * y if system == "series" else x + y - x * y) - process.survival(system, time)

    return band(result, "x", error, conditions, mean=True)
