"""A jolt: a failure may fell the survivor after a short wait, and otherwise leaves it to age as it would have.

With the chance p = odds/(1 + odds) and a Weibull wait whose distribution function is F, the jolt adds
J(w) = −ln(1 − p·F(w)) to the survivor's own cumulative hazard, at the time w since its partner failed. That is a cured
Weibull curve in w. The wait's scale is a share of the components' typical life, so that effects on time rescale it too.
"""

from typing import Any

from bivcore.models.distributions.base import Curve
from bivcore.models.distributions.cured import Cured
from bivcore.models.distributions.location_scale import WEIBULL
from bivcore.models.parameters import ZERO_OR_MORE, Parameter, positive
from bivcore.models.survivors.base import Curves, Load, Survivor, factor_parameter
from bivcore.numerics import Array, log_add
from bivcore.words import say

ODDS_PRIOR = (0.0, 1.2)  # 95% within chances of 0.09 and 0.91
WAIT_PRIOR = (-2.7, 1.1)  # 95% within 0.008 and 0.6 of a life: a longer wait is an added hazard
_WAIT_WORDS = say("Wait after a jolt, as a share of a typical [life]")
_CURVE = Cured(WEIBULL)


class Jolt(Survivor):
    name, title, gist = "jolt", "Jolt", "The survivor is jolted"
    story = say(
        "Load sharing: once one [component] [fails|has the event], the survivor is at high risk for a while. If it "
        "comes through, it goes on as before."
    )
    own = factor_parameter("jolt", "j", "Jolt odds", ZERO_OR_MORE, ODDS_PRIOR)
    shared = (
        Parameter("jolt_wait", "wait", "", _WAIT_WORDS, prior=WAIT_PRIOR, example=0.1),
        Parameter("jolt_shape", "wait", "", "Weibull shape of the wait after a jolt", prior=(0.1, 0.5)),
    )
    times_the_wait = True
    most_frailties = 1  # it is costly, and with so free a survivor the first serves as well as any

    def wait(self, component: int, curves: Curves, load: Load) -> Curve:
        log_scale = load.shared["jolt_wait"] + (curves[1].middle + curves[2].middle) / 2
        log_shape = load.shared["jolt_shape"]
        return _CURVE.curve({"shape": log_shape, "rate": -positive(log_shape) * log_scale, "cured": -load.log_factor})

    def hazards(self, curve: Curve, load: Load, start: Any, end: Any) -> tuple[Array, Array]:
        """H(t) + J(t − s)."""
        jolt, log_jolt_hazard = load.wait_hazards(start, end)
        cumulative, log_hazard = curve.hazards(end)
        return cumulative + jolt, log_add(log_jolt_hazard, log_hazard)

    def typical(self, strength: float) -> dict[str, float]:
        odds = strength / (1 - strength)
        return {"jolt1": odds, "jolt2": odds, "jolt_wait": 0.05, "jolt_shape": 1.0}
