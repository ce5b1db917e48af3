"""Illness and death. The models are a pair's, and nothing that would follow the terminal event is seen."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bivcore.data.sample import Sample
from bivcore.data.terminal import first_events, just_before, names_of, sides_of, times_of, with_earlier
from bivcore.data.times import Times
from bivcore.errors import Notice
from bivcore.models.families import MARSHALL_OLKIN, Family, family_of
from bivcore.models.joint import Joint
from bivcore.models.model import Model
from bivcore.models.parameters import Logs
from bivcore.models.process import EARLIEST
from bivcore.models.quadrature import before
from bivcore.models.survivors.freund import Freund
from bivcore.numerics import LOG_ZERO, Array
from bivcore.schemes import parts
from bivcore.schemes.base import AtRisk, Candidates, Watch
from bivcore.schemes.design import Design, drawn_failures, observed_pairs
from bivcore.words import say

STEPS_BACK = 10 * np.linspace(0, 1, 21) ** 2.5  # in log time; close together where most of the hazard lies


def _while_event_free(process: Joint, cause: int, ends: Array) -> Array:
    """A cause's cumulative hazard among those with neither event, which a terminal event censors fairly.

    It is ∫ p dΛ, where Λ is the first event's cumulative hazard, and p the cause's share of its density.
    """
    total = -process.log_alive("series", ends - before(STEPS_BACK, ends))
    middles = ends - before((STEPS_BACK[:-1] + STEPS_BACK[1:]) / 2, ends)
    own, every = process.log_history(cause, middles, middles, False), process.log_ending("series", middles)
    shares = np.exp(np.minimum(np.maximum(own, LOG_ZERO) - np.maximum(every, LOG_ZERO), 0))
    return np.maximum(np.sum(shares * (total[:-1] - total[1:]), axis=0) + shares[-1] * total[-1], 0)


class IllnessScheme(parts.IndependentRows):
    def tailored(self, model: Model, data: Sample) -> Model:
        return replace(model, terminal=data.terminal) if model.fresh else model

    def idle(self, model: Model, data: Sample) -> tuple[str, ...]:
        return model.after_the_end(data.terminal)

    def simulate(self, model: Model, logs: Logs, design: Design, rng: np.random.Generator, scale: float) -> Sample:
        first, last, cause = drawn_failures(model, logs, design, rng, scale)
        pairs = observed_pairs(first, last, cause, design)
        earlier, terminal = times_of(pairs)
        came_first = cause != sides_of(pairs).terminal + 1  # before any rounding
        seen = earlier.failed & came_first & (earlier.lower <= terminal.lower)
        return just_before(with_earlier(pairs, Times.of(np.minimum(earlier.lower, terminal.lower), seen)))

    def watch(self, data: Sample) -> Watch:
        """The earlier event has an end of its own only where it was given up sooner."""
        last, terminal = np.maximum(*(times.point for times in data.times)), sides_of(data).terminal
        ends = [(t.point, ~t.failed & ((t.lower < last) | (side == terminal))) for side, t in enumerate(data.times)]
        return Watch(ends, stops_at_first=False)

    def default_model(self, data: Sample) -> str:
        """A terminal event hides any shock. Yet a call that does not name one keeps a pair's model, with a warning."""
        return MARSHALL_OLKIN.name if data.terminal_guessed else Freund.name

    def suggested_model(self, data: Sample) -> tuple[str, str]:
        if data.tally.both_failed:
            return Freund.name, "the risk of the terminal event may change after the other"
        return parts.suggested_by_ties(data)

    def candidates(self, data: Sample) -> Candidates:
        found = parts.two_components(data)
        return found._replace(remedies=[name for name in found.remedies if not family_of(name).has_shared_rate])

    def why_not(self, data: Sample, model: Model, fixed: frozenset[str]) -> str | None:
        return None

    def why_not_compared(self, data: Sample, family: Family, distribution: str) -> str | None:
        if family.has_shared_rate:
            return "A terminal event ends the watch for the other, so nothing can be seen to take both at once."
        return parts.why_no_wait(family, distribution, waits_are_exact=not data.exact_ties)

    def cautions(self, data: Sample, model: Model) -> Iterator[Notice]:
        if model.family.has_shock:
            message = say(
                "This model has a common shock, which a terminal event would hide: equal times are no shock here. To "
                "see whether the risk of {terminal} changes after {earlier}, use --model freund, or compare the "
                "models.",
                **names_of(data),
            )
            yield Notice("shock-hidden", message)
        message = say(
            "The curve of {earlier} on its own is a what-if, in which {terminal} would not end the watch, and no data "
            "can check it. Use its cumulative incidence.",
            **names_of(data),
        )
        yield Notice("terminal-event", message)

    def fair_targets(self, data: Sample, model: Model) -> tuple[str, ...]:
        return data.targets

    def cumulative_hazards(
        self, data: Sample, model: Model, process: Joint, target: str, ends: Array, entry: Array | None
    ) -> Array:
        earlier = sides_of(data).earlier
        if target == data.own_targets[earlier]:
            return _while_event_free(process, earlier + 1, np.maximum(ends, EARLIEST))[:, 0]
        if entry is None or target != data.terminal or not model.family.mechanisms:
            return parts.cumulative_hazards(process, target, ends)
        return parts.given_both_entered(process, target, ends, entry)

    def at_risk(self, data: Sample, shocked: bool) -> list[AtRisk]:
        """The earlier event can come only as the first."""
        return [
            AtRisk(data, side, {target: (None,)})
            if target == data.terminal
            else AtRisk(first_events(data), 0, {target: (side + 1,)})
            for side, target in enumerate(data.own_targets)
        ]
