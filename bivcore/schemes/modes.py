"""Competing modes. The data end at the first failure, so of all the kinds of dependence they can show only a shock."""

from collections.abc import Iterator

import numpy as np

from bivcore.data.sample import Sample
from bivcore.data.times import MASKED
from bivcore.errors import Notice
from bivcore.models.families import INDEPENDENT, MARSHALL_OLKIN, Family, families
from bivcore.models.model import Model
from bivcore.models.parameters import Logs
from bivcore.schemes import parts
from bivcore.schemes.base import AtRisk, Candidates
from bivcore.schemes.design import Design, drawn_failures, observed_systems
from bivcore.words import say

MOST_CURVES = 8  # modes have no dependence to search, so can afford more curves than pairs
_ENDS = say("[Series|Competing-risks] data end at the first [failure]")


class ModesScheme(parts.IndependentRows, parts.OneTimeARow):
    def tailored(self, model: Model, data: Sample) -> Model:
        return model

    def simulate(self, model: Model, logs: Logs, design: Design, rng: np.random.Generator, scale: float) -> Sample:
        first, second, cause = drawn_failures(model, logs, design, rng, scale)
        if design.share_masked:
            cause = np.where(rng.random(cause.size) < design.share_masked, MASKED, cause)
        return observed_systems(first, second, cause, design, model.modes, last=False)

    def default_model(self, data: Sample) -> str:
        return MARSHALL_OLKIN.name if len(data.names) == 2 else INDEPENDENT.name

    def suggested_model(self, data: Sample) -> tuple[str, str]:
        if len(data.names) == 1:
            return parts.ONE_LIFETIME
        if len(data.names) == 2:
            return parts.suggested_by_ties(data)
        return INDEPENDENT.name, say("[failure modes] show no dependence")

    def candidates(self, data: Sample) -> Candidates:
        usual = [*families()] if len(data.names) == 2 else [INDEPENDENT.name]
        return Candidates(usual, costly=[], remedies=[], own_curves=MOST_CURVES)

    def why_not(self, data: Sample, model: Model, fixed: frozenset[str]) -> str | None:
        dependence = model.family.dependence
        if dependence is None or dependence.strength.name in fixed:
            return None
        return _ENDS + say(
            ", so they cannot show how strong a {cause} is. To see what it would imply, fix its strength "
            "(--fix {strength}=2); otherwise use the model independent.",
            cause=dependence.title,
            strength=dependence.strength.name,
        )

    def why_not_compared(self, data: Sample, family: Family, distribution: str) -> str | None:
        if family.dependence is not None:
            return _ENDS + ", so they cannot show a frailty or a copula."
        if data.order_known and family.shares_load:
            same = "Marshall–Olkin" if family.has_shock else "independent"
            return _ENDS + f", where this model is the same as the {same} one."
        return parts.why_no_wait(family, distribution, waits_are_exact=False)

    def cautions(self, data: Sample, model: Model) -> Iterator[Notice]:
        if model.family.dependence is not None:
            message = say(
                "[Series|Competing-risks] data cannot show dependence, so each [mode]'s own [life] is a what-if: "
                "it takes the {dependence} as given.",
                dependence=model.family.dependence.title,
            )
            yield Notice("what-if", message)
        elif model.modes > 1:
            message = say(
                "Each [mode]'s own [life] assumes that the [modes] share no hidden [cause|risk factor], which "
                "[series|competing-risks] data cannot show. "
                "The [system's life|time to the first event] needs no such assumption."
            )
            yield Notice("modes-independent", message)
        if data.masked:
            message = say(
                "The [mode] of {share:.0%} of the [failures] is unknown. Each [mode]'s answers assume that all [modes] "
                "go unidentified equally often, which the data cannot show.",
                share=data.share_masked,
            )
            yield Notice("unknown-modes", message)

    def fair_targets(self, data: Sample, model: Model) -> tuple[str, ...]:
        independent = model.family.dependence is None and not model.family.shares_load
        return data.shown_targets if independent and not data.masked else data.targets

    def at_risk(self, data: Sample, shocked: bool) -> list[AtRisk]:
        causes = parts.first_causes(data, shocked)
        each: dict[str, tuple[int | None, ...]] = {target: (k,) for target, k in causes.items()}
        return [AtRisk(data, 0, each | {"series": tuple(causes.values())})]
