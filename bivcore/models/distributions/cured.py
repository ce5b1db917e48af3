"""Curves on which a share never fails: S = cured + (1 − cured) · S₀.

This is the mixture cure model of Boag (1949), which engineers know as the limited failure population of Meeker (1987).
"""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import expit, log_expit, logit

from bivcore.models.distributions.base import NEVER, RATE, Anchor, Curve, Distribution, Role, Values
from bivcore.models.distributions.location_scale import LocationScale, shape_role
from bivcore.models.parameters import SHARE
from bivcore.numerics import Array
from bivcore.words import say

# The default prior of the log odds of ever failing: about e times the odds that were seen, within a factor of 19.
ABOVE_SEEN, CURED_SD = 1.0, 1.5
MOST_SEEN = 0.9  # the share that stands in where all or nearly all have failed


class Cured(Distribution):
    steepness, weight, feature, several_peaks = "shape", 0.12, "cure", True

    def __init__(self, base: LocationScale) -> None:
        self.base, self.paper = base, base.paper
        self.name, self.title = f"cured-{base.name}", f"cured {base.title}"
        self.story = say("Some never [fail|have the event]")
        self.life = base.life + say(" of those that [fail|have the event]")
        share = Role("cured", "form", "", say("Share that never [fails|has the event]"), SHARE, 0.4)
        self.roles = (shape_role(base.title), share, RATE)

    def prepared(self, values: Values) -> Values:
        return {**super().prepared(values), **self._shares(values["cured"])}

    @staticmethod
    def _shares(log_odds: Array) -> Values:
        log_odds = np.clip(log_odds, -600, 600)
        return {"cured": log_odds, "never": expit(log_odds), "ever": expit(-log_odds), "log_ever": log_expit(-log_odds)}

    @staticmethod
    def _of_all(values: Values, own: Array) -> Array:
        """H, from H₀: as ln(1 + F/S), which keeps its digits where the share failed, F, is tiny."""
        return np.log1p(values["ever"] * -np.expm1(-own) / (values["never"] + values["ever"] * np.exp(-own)))

    def cumulative(self, values: Values, log_time: Any) -> Array:
        return self._of_all(values, self.base.cumulative(values, log_time))

    def hazards(self, values: Values, log_time: Any) -> tuple[Array, Array]:
        """h = (1 − cured) · h₀ · S₀/S."""
        own, log_hazard = self.base.hazards(values, log_time)
        cumulative = self._of_all(values, own)
        return cumulative, log_hazard + values["log_ever"] + (cumulative - own)

    def inverse(self, values: Values, cumulative: Any) -> Array:
        """The share failed, 1 − e^(−H), is (1 − cured) · (1 − e^(−H₀))."""
        failed = -np.expm1(-cumulative) / values["ever"]  # as a share of those that ever fail
        return np.where(failed < 1, self.base.inverse(values, -np.log1p(-np.minimum(failed, 1 - 1e-15))), NEVER)

    def hastened(self, curve: Curve, effect: Any) -> Curve:
        return self.base.hastened(curve, effect)

    def less_often_cured(self, curve: Curve, effect: Any) -> Curve:
        """The curve of a unit whose log odds of ever failing are higher by the effect."""
        return replace(curve, values={**curve.values, **self._shares(curve.values["cured"] - effect)})

    def height(self, cumulative: Any) -> Array:
        return self.base.height(cumulative)

    def offset(self, role: str, values: Values, anchor: Anchor) -> Any:
        """Before a plateau the data fix only the product of the share and its hazard, so the rate goes by that."""
        if role != "rate":
            return None
        level = self.rate_prior(anchor)[0]
        own = np.log1p(np.expm1(level) * (1 + np.exp(np.minimum(values["cured"], 600))))
        return super().offset(role, values, anchor) + self.height(level) - self.height(own)

    def prior(self, role: str, values: Values, anchor: Anchor) -> tuple[Any, Any]:
        if role == "cured":
            return -logit(min(anchor.share, MOST_SEEN)) - ABOVE_SEEN, CURED_SD
        return super().prior(role, values, anchor)

    def prior_words(self, role: str, anchor: Anchor) -> str:
        return f"logit-normal, with median {expit(self.prior(role, {}, anchor)[0]):.4g} and sd {CURED_SD:g}"

    def starts(self, anchor: Anchor) -> list[dict[str, float]]:
        """All that will fail have done so; or a third of them have. The plain curve is a false peak of the first."""
        seen = -float(logit(min(anchor.share, 0.99)))
        return [{"shape": float(np.log(anchor.shape)), "cured": seen - more} for more in (0.1, 1.2)]
