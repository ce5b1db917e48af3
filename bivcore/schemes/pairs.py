"""Pairs, in which every kind of dependence can be seen."""

from collections.abc import Iterator

import numpy as np

from bivcore.data.sample import Sample
from bivcore.errors import Notice
from bivcore.models.families import MARSHALL_OLKIN, Family
from bivcore.models.joint import Joint
from bivcore.models.model import Model
from bivcore.models.parameters import Logs
from bivcore.models.survivors.freund import Freund
from bivcore.numerics import Array
from bivcore.schemes import parts
from bivcore.schemes.base import AtRisk, Candidates, Watch
from bivcore.schemes.design import Design, drawn_failures, observed_pairs
from bivcore.words import say


class PairsScheme(parts.IndependentRows):
    def tailored(self, model: Model, data: Sample) -> Model:
        return model

    def idle(self, model: Model, data: Sample) -> tuple[str, ...]:
        return ()

    def simulate(self, model: Model, logs: Logs, design: Design, rng: np.random.Generator, scale: float) -> Sample:
        return observed_pairs(*drawn_failures(model, logs, design, rng, scale), design)

    def watch(self, data: Sample) -> Watch:
        x, y = data.times
        last = np.maximum(x.point, y.point)
        x_stopped, y_stopped = (times.observed & ~times.failed for times in (x, y))
        stops_at_first = bool(
            not data.has_intervals and np.array_equal(x.lower, y.lower) and np.any(x.failed != y.failed)
        )
        if np.any(x_stopped & (x.lower < last)) or np.any(y_stopped & (y.lower < last)):  # each has an end of its own
            return Watch([(times.point, ~times.failed) for times in (x, y)], stops_at_first)
        return Watch([(last, x_stopped & y_stopped if stops_at_first else x_stopped | y_stopped)], stops_at_first)

    def default_model(self, data: Sample) -> str:
        return MARSHALL_OLKIN.name

    def suggested_model(self, data: Sample) -> tuple[str, str]:
        both_survive = all(np.any(data.times[2 - k].failed & (data.first == k)) for k in (1, 2))
        if data.tally.ties or not both_survive:
            return parts.suggested_by_ties(data)
        return Freund.name, say(
            "there are no ties, and each [component] is seen to [fail|have the event] as the survivor"
        )

    def candidates(self, data: Sample) -> Candidates:
        return parts.two_components(data)

    def why_not(self, data: Sample, model: Model, fixed: frozenset[str]) -> str | None:
        return None

    def why_not_compared(self, data: Sample, family: Family, distribution: str) -> str | None:
        return parts.why_no_wait(family, distribution, waits_are_exact=not data.exact_ties and not data.has_intervals)

    def cautions(self, data: Sample, model: Model) -> Iterator[Notice]:
        yield from ()

    def fair_targets(self, data: Sample, model: Model) -> tuple[str, ...]:
        return data.targets

    def cumulative_hazards(
        self, data: Sample, model: Model, process: Joint, target: str, ends: Array, entry: Array | None
    ) -> Array:
        """A late entrant's partner worked at its entry too, which bears on its hazard from then on."""
        if entry is None or target not in data.own_targets or not model.family.mechanisms:
            return parts.cumulative_hazards(process, target, ends)
        return parts.given_both_entered(process, target, ends, entry)

    def at_risk(self, data: Sample, shocked: bool) -> list[AtRisk]:
        return [AtRisk(data, side, {target: (None,)}) for side, target in enumerate(data.own_targets)]
