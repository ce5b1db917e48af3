"""An added hazard: the survivor's is h(t) + d·h(m), where m is the middle of its curve."""

from typing import Any

from bivcore.models.distributions.base import Curve
from bivcore.models.parameters import ZERO_OR_MORE
from bivcore.models.survivors.base import Load, Survivor, factor_parameter, share_since
from bivcore.numerics import Array, bounded_exp, exp, log_add
from bivcore.words import say


class AddedHazard(Survivor):
    name, title, gist = "added-hazard", "Added hazard", "The survivor has an extra risk"
    story = say(
        "Load sharing: once one [component] [fails|has the event], the survivor meets a further, constant risk, "
        "whatever its age."
    )
    own = factor_parameter("added", "d", "Added hazard", ZERO_OR_MORE)
    factor_on, factor_varies = "hazard", True
    wait_has_mean, most_frailties = True, 0

    def hazards(self, curve: Curve, load: Load, start: Any, end: Any) -> tuple[Array, Array]:
        """H(t) + d·h(m)·(t − s)."""
        cumulative, log_hazard = curve.hazards(end)
        log_added = load.log_factor + curve.hazards(curve.middle)[1] + (end - curve.middle)  # t·d·h(m)
        return cumulative + bounded_exp(log_added) * share_since(start, end), log_add(log_hazard, log_added)

    def load_factor(self, log_factor: Array) -> Array:
        """At m."""
        return 1 + exp(log_factor)

    def typical(self, strength: float) -> dict[str, float]:
        return dict.fromkeys(("added1", "added2"), strength / (1 - strength))
