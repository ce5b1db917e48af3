"""An estimate and its interval, for any quantity that follows from a fit."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from bivcore.answers.conditions import USUAL, Conditions, regressors_at
from bivcore.answers.rounding import NIL_CHANCE, settled, to_interval
from bivcore.inference.intervals import critical_z, region_of
from bivcore.inference.result import Result
from bivcore.level import current_level
from bivcore.models.joint import Joint
from bivcore.models.parameters import Logs
from bivcore.numerics import Array

TABLE_DRAWS, CURVE_DRAWS = 10_000, 1000
# The most draws where a quantity needs a search, and where it needs quadrature as well.
SEARCHED_DRAWS, INTEGRATED_DRAWS = 3000, 700
PANELLED_DRAWS = 400  # where that quadrature is over a curve that is not regular, and takes several panels
OfFit = Callable[[Result, Logs], Array]


class Band(NamedTuple):
    estimate: Any
    lower: Any
    upper: Any

    def figures(self, digits: int = 2) -> list[str]:
        """The estimate and its limits, rounded to the uncertainty, with at least so many digits."""
        estimate, lower, upper = map(float, self)
        return [to_interval(value, estimate, lower, upper, digits) for value in (estimate, lower, upper)]

    def parts_in_words(self, unit: str = "", digits: int = 2, sign: str = "") -> tuple[str, str]:
        """The estimate, and its limits. A `sign` such as % follows each number."""
        if sign == "%" and (self.upper == self.lower == 0 or self.lower == 100):
            end = f"under {NIL_CHANCE:.5%}" if self.upper == 0 else f"over {1 - NIL_CHANCE:.5%}"
            return end, f"{current_level().percent} bound"
        estimate, lower, upper = (figure + sign for figure in self.figures(digits))
        unit, level = f" {unit}" if unit else "", current_level()
        if self.lower == np.inf:
            return "never reached", ""
        if not np.isfinite(self.estimate) and np.isfinite(self.lower):
            least = Band(np.nan, self.lower, np.inf).figures(digits)[1]
            return f"at least {least}{sign}{unit}", f"{level.percent} bound"
        limits = level.lower_limit(lower) if self.upper == np.inf > self.lower else level.limits(lower, upper)
        return estimate + (unit if np.isfinite(self.estimate) else ""), limits

    def words(self, unit: str = "", digits: int = 2, sign: str = "") -> str:
        estimate, limits = self.parts_in_words(unit, digits, sign)
        return f"{estimate} ({limits})" if limits else estimate

    @property
    def in_percent(self) -> "Band":
        """Of one chance, or a difference of two, to be put in words."""
        return Band(*(100 * settled(value) for value in self))

    @property
    def complement(self) -> "Band":
        """One minus a chance."""
        return Band(1 - self.estimate, 1 - self.upper, 1 - self.lower)

    def percent_words(self) -> str:
        """Of a chance."""
        return self.in_percent.words(sign="%")

    def part(self, index: int) -> "Band":
        return Band(*(values[index] for values in self))


def process_of(result: Result, logs: Logs, conditions: Conditions = USUAL) -> Joint:
    """The lifetimes under the conditions, in the file's own units."""
    problem = result.problem
    key = ("regressors", conditions.use_stress, *conditions.at.items())
    if key not in result.memo:
        result.memo[key] = regressors_at(problem, conditions)
    return problem.model.process(logs, result.memo[key]).rescaled(problem.data.time_scale)


def pooled(result: Result, quantity: OfFit, draws: int = TABLE_DRAWS) -> tuple[Array, Array]:
    """The quantity's draws, along the last axis, and their weights: from every model, if the result is a blend."""
    values, weights = [], []
    for part, weight in result.parts:
        model = part.problem.model
        most = model.by_cost(draws, SEARCHED_DRAWS, INTEGRATED_DRAWS if model.regular else PANELLED_DRAWS)
        values.append(quantity(part, part.flat(max(int(min(most, draws) * weight), 8))))
        weights.append(np.full(values[-1].shape[-1], weight / values[-1].shape[-1]))
    found = np.concatenate(values, axis=-1)
    missing = np.isnan(found)
    if missing.any() and not missing.all():  # an overflow, at an extreme draw
        found = np.where(missing, np.quantile(found[~missing], 0.5, method="lower"), found)
    return found, np.concatenate(weights)


def _profiled(result: Result, quantity: Callable[[Logs], Array]) -> Band:
    lower, upper = region_of(result).extremes(quantity, critical_z(result.problem))
    estimate = np.take(quantity(result.central), 0, axis=-1)
    if vanished := result.info["at_zero"]:
        # A rate of zero is held as a tiny number. Whatever depends on how tiny is really zero, or infinite.
        tinier = {name: value - 30 if name in vanished else value for name, value in result.central.items()}
        further = np.take(quantity(tinier), 0, axis=-1)
        endless, nil = further > 1.05 * np.abs(estimate) + 1e-12, np.abs(further) < np.abs(estimate) / 1.05
        nil &= np.abs(estimate) < 1e-3 * upper
        estimate, upper = (np.where(endless | (estimate == np.inf), np.inf, each) for each in (estimate, upper))
        estimate, lower = (np.where(nil, 0.0, each) for each in (estimate, lower))
    return Band(estimate if result.problem.sample.tally.failures else np.full(np.shape(lower), np.nan), lower, upper)


def band_of(result: Result, quantity: OfFit, mean: bool = False, draws: int = TABLE_DRAWS) -> Band:
    """The posterior median (or mean) and interval; or the value at the maximum, and its profile-likelihood interval.

    Lives use the median, since with an uncertain shape their posterior mean can be infinite.
    """
    if not result.bayesian:
        return _profiled(result, partial(quantity, result))
    values, weights = pooled(result, quantity, draws)
    lower, median, upper = np.quantile(
        values, current_level().quantiles, axis=-1, method="inverted_cdf", weights=weights if result.blend else None
    )
    if result.blend:  # "never" is said only when it is sure, and not because some of the models have it
        median = np.where((median == np.inf) & (lower < np.inf), np.nan, median)
    return Band(values @ weights / weights.sum() if mean else median, lower, upper)


def spread_of(result: Result, quantity: OfFit) -> tuple[Array, Array]:
    """Weighted values that stand for the doubt about one number: draws, or its profile intervals at every level."""
    if result.bayesian:
        return pooled(result, quantity)
    levels, own = np.array([0.7, 1.4, 2.0, 2.7, 3.5]), partial(quantity, result)
    lows, highs = np.array([region_of(result).extremes(own, z) for z in levels]).T
    values = np.r_[lows[::-1], own(result.central), highs]
    size = 4000
    spread = np.interp(ndtri((np.arange(size) + 0.5) / size), np.r_[-levels[::-1], 0, levels], values)
    return spread, np.full(size, 1 / size)


def identified(result: Result, target: str) -> bool:
    """Whether the target is free of parameters that have no estimate. Those of a cause that never strikes are idle."""
    model = result.problem.model
    silent = {model[name].cause for name in result.info.get("at_zero", ()) if model[name].kind == "rate"}
    idle = result.problem.after_the_end if target in result.problem.data.targets else ()
    return target == "series" or all(model[name].cause in silent or name in idle for name in result.unidentified)


def band(
    result: Result,
    target: str,
    quantity: Callable[[Joint], Array],
    conditions: Conditions = USUAL,
    mean: bool = False,
    draws: int = TABLE_DRAWS,
) -> Band:
    """Of the lifetimes under the conditions; blank where the target has no estimate."""
    if not identified(result, target):
        blank = np.full(quantity(process_of(result, result.central, conditions)).shape[:-1], np.nan)
        return Band(blank, blank, blank)
    return band_of(result, lambda part, logs: quantity(process_of(part, logs, conditions)), mean, draws)
