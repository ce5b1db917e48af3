"""The analysis specification that the dashboard, the command line and Python all build."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from bivcore.data.sample import Sample
from bivcore.errors import InputError, require_choice, require_positive, require_whole
from bivcore.models.centre import with_knots
from bivcore.models.distributions.choice import choice_of
from bivcore.models.families import family_of
from bivcore.models.model import Model
from bivcore.models.stress import LAWS, TEMPERATURES, StressLaw
from bivcore.models.structure import EFFECTS, EFFECTS_ON
from bivcore.models.terms import Term, bend_terms, build_terms, level_terms
from bivcore.schemes import scheme_for

METHODS = {
    "auto": "Default sampler",
    "mle": "Maximum likelihood",
    "gibbs": "Metropolis-within-Gibbs (Achcar & Leandro)",
    "importance": "Importance sampling (Kundu & Gupta)",
    "exact": "Exact posterior (Kundu & Gupta, Lu, Park)",
    "laplace": "Laplace approximation (Achcar)",
}
# These bound a fit's memory, so that no setting can exhaust a shared server.
MOST_CHAINS, MOST_DRAWS, MOST_KEPT = 16, 250_000, 1_000_000
MOST_BURN_IN, MOST_THIN, MOST_SEED = 100_000, 100, 2**32 - 1


@dataclass(frozen=True)
class Spec:
    model: str = "marshall-olkin"
    distribution: str = "weibull"
    stress_law: str | None = None
    stress_unit: str = "C"
    reference_stress: float | None = None
    method: str = "auto"
    priors: Mapping[str, str] = field(default_factory=dict)
    fixed: Mapping[str, float] = field(default_factory=dict)
    chains: int = 4
    draws: int = 2500
    seed: int = 1
    burn_in: int = 500
    thin: int = 1
    alike: bool = False
    effects: str = "shared"
    effects_on: str | None = None
    own_curve: str | None = None  # the covariate whose levels each have one; by default, as the data were read
    curved: tuple[str, ...] = ()  # covariates that act along a curve, besides those that were read so
    knots: tuple[float, ...] = ()  # of a flexible curve, in the file's units; by default, among the failures

    def __post_init__(self) -> None:
        family_of(self.model)
        object.__setattr__(self, "distribution", choice_of(self.distribution).name)
        require_choice("kind of effects", self.effects, EFFECTS)
        if self.effects_on is not None:
            require_choice("thing that effects act on", self.effects_on, EFFECTS_ON)
        for knot in self.knots:
            require_positive("A knot", knot)
        object.__setattr__(self, "knots", tuple(sorted({float(knot) for knot in self.knots})))
        object.__setattr__(self, "curved", (self.curved,) if isinstance(self.curved, str) else tuple(self.curved))
        object.__setattr__(self, "alike", bool(self.alike))
        require_choice("method", self.method, METHODS)
        require_choice("stress unit", self.stress_unit, TEMPERATURES)
        if self.stress_law is not None:
            require_choice("stress law", self.stress_law, LAWS)
        elif self.reference_stress is not None:
            raise InputError("A reference stress needs a stress law. Choose one, or remove the reference stress.")
        for name, words, least, most in (
            ("chains", "The number of chains", 1, MOST_CHAINS),
            ("draws", "The number of draws", 50, MOST_DRAWS),
            ("seed", "The seed", 0, MOST_SEED),
            ("burn_in", "The burn-in", 0, MOST_BURN_IN),
            ("thin", "The thinning", 1, MOST_THIN),
        ):
            require_whole(words, getattr(self, name), least, most)
            object.__setattr__(self, name, int(getattr(self, name)))
        if self.kept > MOST_KEPT:
            raise InputError(f"Chains × draws is {self.kept:,}, above the limit of {MOST_KEPT:,}. Lower one of them.")
        object.__setattr__(self, "priors", {name: str(text) for name, text in self.priors.items()})
        object.__setattr__(self, "fixed", {name: float(value) for name, value in self.fixed.items()})

    @property
    def kept(self) -> int:
        return self.chains * self.draws

    def changed(self, **changes: Any) -> "Spec":
        return replace(self, **changes)

    def suited_to(self, sample: Sample) -> "Spec":
        """Without the priors and fixed values of parameters that the model does not have for these data."""
        names = {"rates", *self.model_for(sample).parameters}
        priors = {name: text for name, text in self.priors.items() if name in names}
        return replace(self, priors=priors, fixed={name: v for name, v in self.fixed.items() if name in names})

    def model_for(self, sample: Sample) -> Model:
        law = None
        if self.stress_law is not None:
            if sample.stress is None:
                raise InputError(
                    "A stress law needs a stress column, and the data have none. "
                    "Say which column holds it (--column stress=NAME), or fit without a stress law."
                )
            reference = sample.levels[0] if self.reference_stress is None else self.reference_stress
            law = StressLaw(self.stress_law, float(reference), self.stress_unit)
        terms, levels = self._terms(sample)
        model = self.model_of(len(sample.names), law, terms, sample.names, sample.time_scale, sample.grouped)
        model = scheme_for(sample).tailored(replace(model, levels=levels), sample)
        return model if self.knots else with_knots(model, sample)

    def _terms(self, sample: Sample) -> tuple[tuple[Term, ...], tuple[str, ...]]:
        """The design matrix's terms, and the levels that have a curve each, whose indicators come last."""
        own, given = self.own_curve or sample.own_curve, (sample.covariates, sample.terms)
        terms = list(
            build_terms(sample.covariates, [term for term in sample.terms if term != (own,)], self.stress_unit)
        )
        for name in dict.fromkeys((*sample.curved, *self.curved)):
            terms += bend_terms(*given, name, sample.count if sample.bends_by_unit else sample.count**0)
        levels, indicators = level_terms(*given, own) if own else ((), [])
        return (*terms, *indicators), levels

    def model_of(
        self,
        modes: int,
        law: StressLaw | None,
        terms: tuple[Term, ...],
        names: tuple[str, ...],
        time_scale: float = 1.0,
        clustered: bool = False,
    ) -> Model:
        knots = (tuple(math.log(knot / time_scale) for knot in self.knots),) * modes if self.knots else ()
        return Model(
            self.model,
            self.distribution,
            law,
            modes,
            self.alike,
            self.effects,
            terms,
            names,
            self.effects_on,
            knots,
            clustered=clustered,
        )


def default_model(sample: Sample) -> str:
    """With no failures, there is nothing for a dependence to be seen in."""
    return scheme_for(sample).default_model(sample) if sample.tally.failures else "independent"


def with_distribution(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Settings with `clock`, the released name of the distribution, read as `distribution`."""
    found = {name: value for name, value in settings.items() if name not in ("clock", "distribution")}
    named = [settings[name] for name in ("distribution", "clock") if settings.get(name) is not None]
    if named[1:] and named[0] != named[1]:
        raise InputError(
            f'The distribution is "{named[0]}" and the clock "{named[1]}". They are one setting: give one.'
        )
    return found | ({"distribution": named[0]} if named else {})
