"""Lives and reliability straight from Kaplan–Meier, for when no model fits."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from bivcore.answers.bands import Band
from bivcore.data.empirical import kaplan_meier, survival_limits
from bivcore.data.sample import Sample, Times
from bivcore.level import current_level
from bivcore.numerics import Array

ROUNDING = 1e-12  # a product that should equal a level may miss it by this much


def _failing_at(data: Sample, end: str) -> Sample:
    """With each failure that lies in an interval put at its "lower" or "upper" end, though never before its entry."""
    earliest = np.nextafter(0.0 if data.entry is None else data.entry, np.inf)
    times = (
        Times.of(np.where(t.failed, np.maximum(getattr(t, end), earliest), t.lower), t.failed) for t in data.bounds
    )
    return replace(data, times=tuple(times), resolution=None)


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
        steps = early = late = kaplan_meier(data.lifetimes(target))
        if data.has_intervals:
            early, late = (kaplan_meier(_failing_at(data, end).lifetimes(target)) for end in ("lower", "upper"))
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

    def life(self, level: float) -> Band | None:
        found = Band(*(curve.falls_to(level) for curve in self._curves))
        return found if np.isfinite(found.estimate) else None


def where_data_reach(table: pd.DataFrame, data: Sample, targets: tuple[str, ...]) -> pd.DataFrame:
    """A table of lives or of reliability, with Kaplan–Meier's answer in each row that has one."""
    table = table.assign(basis="models")
    curves = {target: KaplanMeier(data, target) for target in targets if data.lifetimes(target).time.size}
    for target, what in table.index:
        if target in curves and what != "mean":
            curve = curves[target]
            found = curve.life(1 - float(what[1:]) / 100) if isinstance(what, str) else curve.survival(what)
            if found is not None:
                table.loc[(target, what), [*Band._fields, "basis"]] = [*map(float, found), "kaplan-meier"]
    return table
