"""Steps that several schemes take alike."""

from collections.abc import Mapping

import numpy as np

from bivcore.data.sample import Sample
from bivcore.data.times import BOTH
from bivcore.models.families import INDEPENDENT, MARSHALL_OLKIN, Family, families, family_of, mixed_models
from bivcore.models.joint import Joint
from bivcore.models.likelihood import Likelihood, by_rows
from bivcore.models.model import Model
from bivcore.models.parameters import Logs
from bivcore.numerics import Array
from bivcore.schemes.base import Candidates, Scheme, Watch
from bivcore.words import say

MOST_CURVES = 4  # that are tried for both causes together, and then under each kind of dependence
ONE_LIFETIME = INDEPENDENT.name, say("there is one [lifetime]")
NO_WAIT = say("This model is compared only where the wait between a pair's [failures] is seen exactly.")


def two_components(data: Sample) -> Candidates:
    """Every model with a name of its own, and those with a frailty added."""
    mixed = mixed_models()
    if not data.tally.ties:  # all three mechanisms at once would only repeat the same model without its shock
        mixed = [name for name in mixed if len(family_of(name).mechanisms) < 3]
    # With ties, a frailty on a shock is the only shared cause in the running, so it needs every distribution.
    costly = [name for name in mixed if family_of(name).shares_load or not data.tally.ties]
    usual = [*families(), *(name for name in mixed if name not in costly)]
    return Candidates(usual, costly, remedies=[*families()], own_curves=MOST_CURVES)


def suggested_by_ties(data: Sample) -> tuple[str, str]:
    if data.tally.ties:
        return MARSHALL_OLKIN.name, say("some [units] [fail|have the event] in both [components] at once")
    return INDEPENDENT.name, "there are no ties, and these data say little of what a survivor does"


def why_no_wait(family: Family, distribution: str, waits_are_exact: bool) -> str | None:
    if family.restarts and distribution == "exponential":
        return "A constant hazard has no age to start afresh, so this is the same as Freund's model."
    return NO_WAIT if family.times_the_wait and not waits_are_exact else None


def cumulative_hazards(process: Joint, target: str, ends: Array) -> Array:
    """−ln S(t)."""
    return np.maximum(-process.log_alive(target, ends)[:, 0], 0)


def given_both_entered(process: Joint, target: str, ends: Array, entry: Array) -> Array:
    """A component's own cumulative hazard up to its entry; and from then on, that given that its partner lasted too."""
    entry = np.minimum(entry, ends)
    since = process.log_alive(target, ends, entry) - process.log_alive("series", entry)
    return np.maximum(-(process.log_alive(target, entry) + since)[:, 0], 0)


def first_causes(data: Sample, shocked: bool) -> dict[str, int]:
    return {target: k for k, target in enumerate(data.own_targets, 1)} | ({"both": BOTH} if shocked else {})


def likelihood_ratios(model: Model, logs: Logs, running: Sample, later: Sample) -> Array:
    """Where rows are independent, a row's chance of a failure is its likelihood with it, over that as it stands."""
    now, then = (by_rows(sample, model).pointwise(logs) for sample in (running, later))
    return np.exp(np.minimum(then - now, 0))


class IndependentRows(Scheme):
    """For a scheme to declare, if no row bears on another."""

    def likelihood(self, data: Sample, model: Model, fineness: int, exact: bool) -> Likelihood:
        return by_rows(data, model, fineness, exact)

    def by_case(self, data: Sample, model: Model, logs: Mapping[str, Array]) -> Array:
        return by_rows(data, model).pointwise(logs)

    def chances(
        self, data: Sample, model: Model, logs: Logs, running: Sample, later: Sample, rng: np.random.Generator
    ) -> Array:
        return likelihood_ratios(model, logs, running, later)


class OneTimeARow(Scheme):
    """For a scheme to declare, if each row has one time, at which its watch ended."""

    def idle(self, model: Model, data: Sample) -> tuple[str, ...]:
        return ()

    def watch(self, data: Sample) -> Watch:
        times = data.times[0]
        return Watch([(times.point, times.observed & ~times.failed)], stops_at_first=False)

    def cumulative_hazards(
        self, data: Sample, model: Model, process: Joint, target: str, ends: Array, entry: Array | None
    ) -> Array:
        return cumulative_hazards(process, target, ends)
