"""Parallel systems. The first failure goes unseen, and the likelihood integrates over its time."""

from collections.abc import Iterator

import numpy as np

from bivcore.data.sample import Sample
from bivcore.errors import Notice
from bivcore.models.families import MARSHALL_OLKIN, Family
from bivcore.models.model import Model
from bivcore.models.parameters import Logs
from bivcore.schemes import parts
from bivcore.schemes.base import AtRisk, Candidates
from bivcore.schemes.design import Design, drawn_failures, observed_systems
from bivcore.words import say


class ParallelScheme(parts.IndependentRows, parts.OneTimeARow):
    def tailored(self, model: Model, data: Sample) -> Model:
        return model

    def simulate(self, model: Model, logs: Logs, design: Design, rng: np.random.Generator, scale: float) -> Sample:
        return observed_systems(*drawn_failures(model, logs, design, rng, scale), design, model.modes, last=True)

    def default_model(self, data: Sample) -> str:
        return MARSHALL_OLKIN.name

    def suggested_model(self, data: Sample) -> tuple[str, str]:
        return parts.suggested_by_ties(data)

    def candidates(self, data: Sample) -> Candidates:
        return parts.two_components(data)._replace(remedies=[], own_curves=0)

    def why_not(self, data: Sample, model: Model, fixed: frozenset[str]) -> str | None:
        return None

    def why_not_compared(self, data: Sample, family: Family, distribution: str) -> str | None:
        return parts.why_no_wait(family, distribution, waits_are_exact=False)

    def cautions(self, data: Sample, model: Model) -> Iterator[Notice]:
        if data.entry is not None and data.entry.any():
            message = say(
                "Both [components] are taken to have been [working|event-free] at entry, which [parallel data|data on "
                "second events] cannot show. If one may have [failed|had the event] by then, these [lives|times] are "
                "too short: fit the [system's life|time to the second event] as one [lifetime] (--scheme single)."
            )
            yield Notice("reading-doubt", message)
        if model.family.shares_load:
            message = say(
                "[Parallel data|Data on second events] do not show when the first [failure] happened, so they tell the "
                "rates before it from those after it only weakly. Rely on [the parallel system's reliability|survival "
                "to the second event]; the rest leans on the prior and model."
            )
            yield Notice("weakly-identified", message)

    def fair_targets(self, data: Sample, model: Model) -> tuple[str, ...]:
        return data.targets

    def at_risk(self, data: Sample, shocked: bool) -> list[AtRisk]:
        return [AtRisk(data, 0, {"parallel": tuple(parts.first_causes(data, shocked).values())})]
