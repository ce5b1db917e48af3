"""The three-parameter Weibull: H = rate · (t − threshold)^shape, and nothing fails before the threshold.

With a shape below 1 the likelihood rises without limit as the threshold nears the first failure, so the estimate is
its inner peak, if it has one (Smith and Naylor, 1987).
"""

from typing import Any

import numpy as np

from bivcore.models.distributions.base import RATE, Anchor, Distribution, Role, Values
from bivcore.models.distributions.location_scale import shape_role
from bivcore.models.parameters import ZERO_OR_MORE
from bivcore.numerics import LIMIT, LOG_ZERO, Array, bounded_exp, log_add, number
from bivcore.words import say

# The default prior of the log threshold, against the failures' mean log time: 95% from a twelfth of that time upwards.
BELOW_CENTRE, THRESHOLD_SD = 0.8, 0.9
NEARLY_FIRST = 0.8  # of the first failure's time
SHAPE_PRIOR = (0.5, 0.6)  # of the log shape: 95% between 0.5 and 5, since beyond that a threshold does not show


class ThresholdWeibull(Distribution):
    name, title = "threshold-weibull", "threshold Weibull"
    story = say("Zero until a threshold, then a Weibull's")
    roles = (
        shape_role("Weibull"),
        Role("threshold", "form", "γ", say("[Failure-free|Event-free] time"), ZERO_OR_MORE, 0.5, before_failures=True),
        RATE,
    )
    life, feature, several_peaks = say("[characteristic life|Weibull scale] beyond the threshold"), "threshold", True

    def hazards(self, values: Values, log_time: Any) -> tuple[Array, Array]:
        """t·h = shape · H · t/(t − threshold)."""
        lead = np.minimum(values["threshold"] - log_time, 0)
        log_share = np.log(np.maximum(-np.expm1(lead), 1e-300))  # of t, that lies beyond the threshold
        w = values["shape"] * (log_time + log_share) + values["rate"]
        log_hazard = np.minimum(w, LIMIT) - log_share + np.log(values["shape"])
        return bounded_exp(w) * (lead < 0), np.where(lead < 0, log_hazard, LOG_ZERO)

    def inverse(self, values: Values, cumulative: Any) -> Array:
        """t = threshold + (H/rate)^(1/shape)."""
        return log_add(values["threshold"], (np.log(cumulative) - values["rate"]) / values["shape"])

    def middle(self, values: Values) -> Array:
        return self.inverse(values, 1.0)

    def slope(self, values: Values) -> Any:
        return values["shape"] * np.exp(np.minimum(self.middle(values) + values["rate"] / values["shape"], 10))

    def landmarks(self, values: Values) -> list[Array]:
        return [self.inverse(values, cumulative) for cumulative in (1e-12, 0.1, 2.0)]

    def offset(self, role: str, values: Values, anchor: Anchor) -> Any:
        """The rate goes by the central time less the threshold, kept a tenth of the failures' spread from zero."""
        if role == "threshold":
            return -anchor.log_time
        gap = np.abs(np.expm1(np.minimum(values["threshold"] - anchor.log_time, 50)))
        return self.shape_in(values) * (anchor.log_time + np.log(gap + 0.1 / max(anchor.shape, 1)))

    def prior(self, role: str, values: Values, anchor: Anchor) -> tuple[Any, Any]:
        if role == "threshold":
            return anchor.log_time - BELOW_CENTRE, THRESHOLD_SD
        return SHAPE_PRIOR

    def prior_words(self, role: str, anchor: Anchor) -> str:
        return f"lognormal, with median {number(np.exp(anchor.log_time - BELOW_CENTRE))} and log-sd {THRESHOLD_SD:g}"

    def is_spike(self, values: Values, anchor: Anchor) -> bool:
        """An infinite hazard just short of the first failure."""
        against_the_first = values["threshold"][0] > anchor.log_time + anchor.scatter.min() + np.log(NEARLY_FIRST)
        return bool(values["shape"][0] < 1 and against_the_first)

    def starts(self, anchor: Anchor) -> list[dict[str, float]]:
        """The threshold's coordinate is the log odds of its share of the first failure's time."""
        return [
            {"shape": float(np.log(max(anchor.shape / 2, 1.3))), "threshold": 0.0},
            {"shape": 0.4, "threshold": 2.5},
        ]
