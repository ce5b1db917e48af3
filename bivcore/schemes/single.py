"""One lifetime for each unit."""

from collections.abc import Iterator

import numpy as np

from bivcore.data.sample import Sample
from bivcore.errors import Notice
from bivcore.models.families import INDEPENDENT, Family
from bivcore.models.model import Model
from bivcore.models.parameters import Logs
from bivcore.schemes import parts
from bivcore.schemes.base import AtRisk, Candidates
from bivcore.schemes.design import Design, drawn_failures, observed_systems


class SingleScheme(parts.IndependentRows, parts.OneTimeARow):
    def tailored(self, model: Model, data: Sample) -> Model:
        return model

    def simulate(self, model: Model, logs: Logs, design: Design, rng: np.random.Generator, scale: float) -> Sample:
        return observed_systems(*drawn_failures(model, logs, design, rng, scale), design, model.modes, last=False)

    def default_model(self, data: Sample) -> str:
        return INDEPENDENT.name

    def suggested_model(self, data: Sample) -> tuple[str, str]:
        return parts.ONE_LIFETIME

    def candidates(self, data: Sample) -> Candidates:
        return Candidates([INDEPENDENT.name], costly=[], remedies=[], own_curves=0)

    def why_not(self, data: Sample, model: Model, fixed: frozenset[str]) -> str | None:
        return None

    def why_not_compared(self, data: Sample, family: Family, distribution: str) -> str | None:
        return None

    def cautions(self, data: Sample, model: Model) -> Iterator[Notice]:
        yield from ()

    def fair_targets(self, data: Sample, model: Model) -> tuple[str, ...]:
        return data.targets

    def at_risk(self, data: Sample, shocked: bool) -> list[AtRisk]:
        return [AtRisk(data, 0, {"x": (1,)})]
