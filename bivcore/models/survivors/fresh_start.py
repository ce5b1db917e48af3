"""A fresh start: the survivor forgets its age, and has the hazard h′(t − s) of a curve of its own."""

from typing import Any

from bivcore.models.distributions.base import Curve
from bivcore.models.joint import AFTER
from bivcore.models.survivors.base import Curves, Load, Survivor
from bivcore.numerics import Array
from bivcore.words import say


class FreshStart(Survivor):
    name, title, gist = "fresh-start", "Fresh start", "The survivor starts afresh"
    story = say(
        "Load sharing: once one [component] [fails|has the event], the survivor starts a curve of its own, in the "
        "time since then."
    )
    times_the_wait = restarts = True
    most_frailties = 1  # it is costly, and with so free a survivor the first serves as well as any

    def wait(self, component: int, curves: Curves, load: Load) -> Curve | None:
        """There is none for an event that cannot be seen after a terminal one."""
        return curves.get(AFTER[component])

    def hazards(self, curve: Curve, load: Load, start: Any, end: Any) -> tuple[Array, Array]:
        """H(s) + H′(t − s); without a wait, H(t)."""
        if load.wait is None:
            return curve.hazards(end)
        since, log_hazard = load.wait_hazards(start, end)
        return curve.cumulative(start) + since, log_hazard
