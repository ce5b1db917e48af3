"""How long is left after the earlier of two events, where the later one ends it."""

from typing import NamedTuple

import numpy as np

from bivcore.analysis.analysis import Analysis
from bivcore.answers.bands import Band, band
from bivcore.comparison.unmodelled import KaplanMeier
from bivcore.data.terminal import sides_of, time_after, times_of

DRAWS = 1000  # for two figures
FEWEST_AFTER = 5  # terminal events after the earlier one; fewer give no median worth quoting


class TimeLeft(NamedTuple):
    median: Band | None  # None if it lies beyond the data
    longest: float  # that the data go on after the earlier event
    onset: float | None  # the typical time of the earlier event, which the models' median is for


def time_left(analysis: Analysis) -> TimeLeft | None:
    """None if too few have gone on to the terminal event."""
    data = analysis.data
    after, earlier = time_after(data), times_of(data)[0]
    if after.tally.failures < FEWEST_AFTER:
        return None
    if analysis.unmodelled:
        median, onset = KaplanMeier(after, "x").life(0.5), None
    else:
        usual = np.quantile(earlier.lower, 0.5, weights=data.count * earlier.failed, method="inverted_cdf")
        onset, cause, target = float(f"{usual:.2g}"), sides_of(data).earlier + 1, data.layout.targets.leading
        median = band(
            analysis.predictions, target, lambda p: p.survivor_life(cause, onset, 0.5), analysis.conditions, draws=DRAWS
        )
    longest = after.times[0].lower.max()
    return TimeLeft(median if median.estimate <= longest else None, longest, onset)
