"""Cumulative exposure: the survivor ages c times as fast, so its hazard is c·h(s + c·(t − s))."""

from typing import Any

import numpy as np

from bivcore.models.distributions.base import Curve
from bivcore.models.survivors.base import Load, Survivor, factor_parameter
from bivcore.numerics import Array, bounded_exp, log
from bivcore.words import say


class CumulativeExposure(Survivor):
    name, title, gist = "cumulative-exposure", "Cumulative exposure", "The survivor ages faster"
    story = say("Load sharing: once one [component] [fails|has the event], the survivor ages faster, or slower.")
    own = factor_parameter("ageing", "c", "Speed of ageing")
    factor_on = "ageing"

    def hazards(self, curve: Curve, load: Load, start: Any, end: Any) -> tuple[Array, Array]:
        """H(s + c·(t − s))."""
        share_before = np.exp(np.minimum(start - end, 0))
        stretch = log(share_before + bounded_exp(load.log_factor) * (1 - share_before))  # its effective age, over t
        cumulative, log_hazard = curve.hazards(end + stretch)
        return cumulative, log_hazard + (load.log_factor - stretch)
