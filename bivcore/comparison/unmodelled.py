"""Lives and reliability straight from Kaplan–Meier, for when no model fits."""

import numpy as np
import pandas as pd

from bivcore.answers.bands import Band
from bivcore.data.empirical import kaplan_meier, survival_limits
from bivcore.data.sample import Sample
from bivcore.inference.result import TAILS

ROUNDING = 1e-12  # a product that should equal a level may miss it by this much


class KaplanMeier:
    def __init__(self, data: Sample, target: str) -> None:
        steps = kaplan_meier(data.lifetimes(target))
        self._times = steps.time
        lower, upper = survival_limits(steps)
        # Before any failure among n units, the lower limit is the S with Sⁿ = 2.5% (Clopper and Pearson).
        start = TAILS[0] ** (1 / steps.at_risk[0])
        self._curves = np.r_[1.0, steps.survival], np.minimum.accumulate(np.r_[start, lower]), np.r_[1.0, upper]

    def survival(self, time: float) -> Band | None:
        """None beyond the data."""
        if time > self._times[-1]:
            return None
        return Band(*(curve[np.searchsorted(self._times, time, side="right")] for curve in self._curves))

    def life(self, level: float) -> Band | None:
        times = np.r_[0.0, self._times, np.inf]
        found = Band(*(times[np.argmax(np.r_[curve, 0.0] <= level + ROUNDING)] for curve in self._curves))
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
