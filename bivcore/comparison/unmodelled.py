"""Lives and reliability straight from Kaplan–Meier, for when no model fits."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from bivcore.answers.bands import Band
from bivcore.data.empirical import failing_at, kaplan_meier, model_free, survival_limits, variance_of_sum
from bivcore.data.sample import Sample
from bivcore.level import current_level
from bivcore.numerics import Array

ROUNDING = 1e-12  # a product that should equal a level may miss it by this much


class _Step(NamedTuple):
    times: Array
    values: Array  # before the first of the times, and after each

    def at(self, time: float) -> float:
        return self.values[np.searchsorted(self.times, time, side="right")]

    def falls_to(self, level: float) -> float:
        return np.r_[0.0, self.times, np.inf][np.argmax(np.r_[self.values, 0.0] <= level + ROUNDING)]


class KaplanMeier:
    """The estimate takes a failure within an interval at its middle. The lower limit takes it at the interval's start
    and the upper limit at its end, so that they hold wherever it lay.
    """

    def __init__(self, data: Sample, target: str) -> None:
        steps = early = late = model_free(data, target)
        if data.has_intervals:
            early, late = (model_free(failing_at(data, end), target) for end in ("lower", "upper"))
        assert steps and early and late
        # Before any failure among n units, the lower limit is the S with Sⁿ = its tail (Clopper and Pearson).
        start = current_level().tails[0] ** (1 / steps.at_risk[0])
        self._curves = (
            _Step(steps.time, np.r_[1.0, steps.survival]),
            _Step(early.time, np.minimum.accumulate(np.r_[start, survival_limits(early)[0]])),
            _Step(late.time, np.r_[1.0, survival_limits(late)[1]]),
        )

    def survival(self, time: float) -> Band | None:
        """None beyond the data."""
        return None if time > self._curves[0].times[-1] else Band(*(curve.at(time) for curve in self._curves))

    def life(self, level: float) -> Band:
        """One that the data do not reach has only a lower limit."""
        estimate, lower, upper = (curve.falls_to(level) for curve in self._curves)
        if np.isfinite(estimate):
            return Band(estimate, lower, upper)
        return Band(np.nan, min(lower, self._curves[0].times[-1]), np.inf)


def where_data_reach(
    table: pd.DataFrame, data: Sample, targets: tuple[str, ...], withheld: tuple[str, ...] = ()
) -> pd.DataFrame:
    """A table of lives or of reliability, with Kaplan–Meier's answer in each row that has one, and some left blank."""
    table = table.assign(basis="models")
    asked = {target for target, _ in table.index}
    curves = {target: KaplanMeier(data, target) for target in targets if target in asked}
    for target, what in table.index:
        if target in withheld:
            table.loc[(target, what), [*Band._fields, "basis"]] = [np.nan, np.nan, np.nan, "none"]
        elif target in curves and what != "mean":
            curve = curves[target]
            found = curve.life(1 - float(what[1:]) / 100) if isinstance(what, str) else curve.survival(what)
            # A life beyond the data stays the models', unless the data show that it is longer than that.
            if found is not None and (np.isfinite(found.estimate) or table["estimate"][target, what] < found.lower):
                table.loc[(target, what), [*Band._fields, "basis"]] = [*map(float, found), "kaplan-meier"]
    return table


def independence_error_seen(data: Sample, time: float) -> Band:
    """S_x·S_y − S_series, by the data alone and the delta method. A parallel system's is its opposite."""
    lives = [data.lifetimes(target) for target in ("x", "y", "series")]
    curves = [*map(kaplan_meier, lives)]
    x, y, both = (float(steps.at(time)) for steps in curves)
    arm = current_level().z * np.sqrt(variance_of_sum(zip((y, x, -1.0), lives, curves, strict=True), time))
    return Band(x * y - both, x * y - both - arm, x * y - both + arm)
