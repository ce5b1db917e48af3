"""Clusters, whose members share a frailty or a load, or are independent after all."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from bivcore.data.sample import Sample
from bivcore.data.times import SYSTEM
from bivcore.errors import InputError, Notice
from bivcore.models.clusters import ClusterLikelihood, chances_of_members, draw_members
from bivcore.models.cured_clusters import CuredClusterLikelihood, chances_of_cured_members, draw_cured_members
from bivcore.models.distributions.choice import choice_of
from bivcore.models.families import Family, cluster_models, family_of
from bivcore.models.likelihood import Likelihood, by_rows
from bivcore.models.load_likelihood import LoadLikelihood, why_load_is_not_compared
from bivcore.models.model import Model
from bivcore.models.parameters import Logs, count_draws
from bivcore.numerics import Array, log
from bivcore.schemes import parts
from bivcore.schemes.base import AtRisk, Candidates
from bivcore.schemes.design import Design, drawn_failures, observed_systems
from bivcore.words import say

MOST_BY_ROW = 2_000_000  # rows times draws that are held at once, before they are summed by cluster


def frailty_likelihood(data: Sample, model: Model, fineness: int = 1) -> ClusterLikelihood:
    return (CuredClusterLikelihood if model.family.spares_the_cured else ClusterLikelihood)(data, model, fineness)


class ClustersScheme(parts.OneTimeARow):
    def tailored(self, model: Model, data: Sample) -> Model:
        return replace(model, members=data.cluster_size, position=data.position, needed=data.needed)

    def likelihood(self, data: Sample, model: Model, fineness: int, exact: bool) -> Likelihood:
        if model.family.cluster_load:
            return LoadLikelihood(data, model)
        return (
            frailty_likelihood(data, model, fineness) if model.shares_frailty else by_rows(data, model, fineness, exact)
        )

    def by_case(self, data: Sample, model: Model, logs: Mapping[str, Array]) -> Array:
        likelihood = self.likelihood(data, model, 1, False)
        if model.members_depend:
            return likelihood.pointwise(logs)
        step = max(MOST_BY_ROW // data.count.size, 1)
        blocks = (
            {name: value[i : i + step] for name, value in logs.items()} for i in range(0, count_draws(logs), step)
        )
        return np.hstack([data.by_case(data.count[:, None] * likelihood.pointwise(block)) for block in blocks])

    def simulate(self, model: Model, logs: Logs, design: Design, rng: np.random.Generator, scale: float) -> Sample:
        if not model.members_depend:
            return observed_systems(*drawn_failures(model, logs, design, rng, scale), design, 1, last=False)
        assert design.cluster is not None
        members = model.general_process(logs, design.regressors(model)).rescaled(scale)
        draw = draw_cured_members if model.family.spares_the_cured else partial(draw_members, model)
        lives = draw(members, design.cluster, design.entry, design.entered_whole, rng)
        return observed_systems(lives, lives, np.ones(lives.size, dtype=int), design, 1, last=False)

    def default_model(self, data: Sample) -> str:
        return cluster_models()[0]

    def suggested_model(self, data: Sample) -> tuple[str, str]:
        return (cluster_models()[0], say("the [units] come in clusters")) if data.tally.failures else parts.ONE_LIFETIME

    def candidates(self, data: Sample) -> Candidates:
        usual = [name for name in cluster_models() if not family_of(name).spares_the_cured]
        return Candidates(usual, costly=[], remedies=usual, own_curves=parts.MOST_CURVES)

    def why_not(self, data: Sample, model: Model, fixed: frozenset[str]) -> str | None:
        if model.family.spares_the_cured and SYSTEM in data.all_targets:
            return "This model gives no life for a system. Use clayton, or leave out the number needed (--needed)."
        return None

    def why_not_compared(self, data: Sample, family: Family, distribution: str) -> str | None:
        if choice_of(distribution).of(1).feature and not family.keeps_curves:
            return (
                "This model would change what the curve says of the population, so it is tried under Clayton's copula."
            )
        return why_load_is_not_compared(data) if family.cluster_load else None

    def cautions(self, data: Sample, model: Model) -> Iterator[Notice]:
        yield from ()

    def fair_targets(self, data: Sample, model: Model) -> tuple[str, ...]:
        whole = SYSTEM in data.all_targets and not model.conditional and not data.layout.why_no_estimate(SYSTEM)
        return data.shown_targets if whole else data.targets

    def at_risk(self, data: Sample, shocked: bool) -> list[AtRisk]:
        return [AtRisk(data, 0, {"x": (1,)})]

    def chances(
        self, data: Sample, model: Model, logs: Logs, running: Sample, later: Sample, rng: np.random.Generator
    ) -> Array:
        if model.family.cluster_load:
            raise InputError(
                say(
                    "There is no forecast under a shared load, where each [failure] to come changes the risk of the "
                    "rest. For a rough count, fit the model gamma-frailty."
                )
            )
        if not model.shares_frailty:
            return parts.likelihood_ratios(model, logs, running, later)
        frailty = frailty_likelihood(data, model).frailties(logs, 1, rng)[data.index_of(running), 0]
        process = model.general_process(logs, model.regressors_of(running))
        ages = running.times[0].lower, later.times[0].lower, later.times[0].upper
        log_ages = [log(age / data.time_scale)[:, None] for age in ages]
        if model.family.spares_the_cured:
            return chances_of_cured_members(process, frailty, log_ages)
        return chances_of_members(model, process, frailty, log_ages)
