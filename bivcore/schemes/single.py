"""One lifetime for each unit."""

from collections.abc import Iterator, Mapping

import numpy as np

from bivcore.data.sample import Sample
from bivcore.errors import Notice
from bivcore.models.families import INDEPENDENT, Family
from bivcore.models.joint import Joint
from bivcore.models.likelihood import Likelihood, by_rows
from bivcore.models.model import Model
from bivcore.models.parameters import Logs
from bivcore.numerics import Array
from bivcore.schemes import parts
from bivcore.schemes.base import AtRisk, Candidates, Scheme, Watch
from bivcore.schemes.design import Design, drawn_failures, observed_systems


class SingleScheme(Scheme):
    def tailored(self, model: Model, data: Sample) -> Model:
        return model

    def idle(self, model: Model, data: Sample) -> tuple[str, ...]:
        return ()

    def likelihood(self, data: Sample, model: Model, fineness: int, exact: bool) -> Likelihood:
        return by_rows(data, model, fineness, exact)

    def by_case(self, data: Sample, model: Model, logs: Mapping[str, Array]) -> Array:
        return by_rows(data, model).pointwise(logs)

    def simulate(self, model: Model, logs: Logs, design: Design, rng: np.random.Generator, scale: float) -> Sample:
        return observed_systems(*drawn_failures(model, logs, design, rng, scale), design, model.modes, last=False)

    def watch(self, data: Sample) -> Watch:
        return parts.watched_to_its_time(data)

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

    def cumulative_hazards(
        self, data: Sample, model: Model, process: Joint, target: str, ends: Array, entry: Array | None
    ) -> Array:
        return parts.cumulative_hazards(process, target, ends)

    def at_risk(self, data: Sample, shocked: bool) -> list[AtRisk]:
        return [AtRisk(data, 0, {"x": (1,)})]

    def chances(
        self, data: Sample, model: Model, logs: Logs, running: Sample, later: Sample, rng: np.random.Generator
    ) -> Array:
        return parts.likelihood_ratios(model, logs, running, later)
