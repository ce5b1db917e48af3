"""A jolt: a failure may fell the survivor after a short wait, and otherwise leaves it to age as it would have.

With the chance p = odds/(1 + odds) and a Weibull wait whose distribution function is F, the jolt adds
J(w) = −ln(1 − p·F(w)) to the survivor's own cumulative hazard, at the time w since its partner failed. That is a cured
Weibull curve in w. The wait's scale is a share of the components' typical life, so that effects on time rescale it too.
"""

from collections.abc import Mapping

from bivcore.models.distributions.base import Curve
from bivcore.models.distributions.cured import Cured
from bivcore.models.distributions.location_scale import WEIBULL
from bivcore.models.joint import AFTER
from bivcore.models.parameters import Parameter, positive
from bivcore.numerics import Array
from bivcore.words import say

WAIT = (
    Parameter("jolt_wait", "wait", "", say("Wait after a jolt, as a share of a typical [life]")),
    Parameter("jolt_shape", "wait", "", "Weibull shape of the wait after a jolt"),
)
# Means and sds of the logarithms. The wait is 95% within 0.008 and 0.6 of a life: a longer one is an added hazard.
WAIT_PRIORS = {"jolt_wait": (-2.7, 1.1), "jolt_shape": (0.1, 0.5)}
ODDS_PRIOR = (0.0, 1.2)  # 95% within chances of 0.09 and 0.91
_CURVE = Cured(WEIBULL)


def jolts(curves: Mapping[int, Curve], log_odds: Mapping[int, Array], logs: Mapping[str, Array]) -> dict[int, Curve]:
    """J for each survivor, by its cause in AFTER."""
    log_wait = logs["jolt_wait"] + (curves[1].middle + curves[2].middle) / 2
    wait = {"shape": logs["jolt_shape"], "rate": -positive(logs["jolt_shape"]) * log_wait}
    return {AFTER[k]: _CURVE.curve(wait | {"cured": -log_odds[k]}) for k in (1, 2)}
