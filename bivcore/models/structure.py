"""What a model is made of: a kind of dependence, a distribution for each cause, and the terms of its effects.

There are no values here. `naming` lists the parameters of a structure, and a `Model` turns their values into lifetimes.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

from bivcore.data.sample import BOTH
from bivcore.errors import InputError, listing, require_choice
from bivcore.models.dependences.base import Dependence
from bivcore.models.distributions.base import Distribution, Role
from bivcore.models.distributions.choice import Choice, choice_of, for_each
from bivcore.models.distributions.cured import Cured
from bivcore.models.distributions.location_scale import EXPONENTIAL, WEIBULL
from bivcore.models.drift import Reach
from bivcore.models.families import FOR_CLUSTERS_ALONE, Family, cluster_models, family_of
from bivcore.models.joint import AFTER
from bivcore.models.levels import cause_and_level, slot_of
from bivcore.models.stress import StressLaw
from bivcore.models.terms import Term
from bivcore.words import say

EFFECTS = ("shared", "separate")
EFFECTS_ON = ("time", "hazard", "cured")


@dataclass(frozen=True)
class Structure:
    name: str
    distribution: str
    law: StressLaw | None = None
    modes: int = 2  # components or failure modes
    alike: bool = False
    effects: str = "shared"
    terms: tuple[Term, ...] = ()
    names: tuple[str, ...] = field(default=("x", "y"), compare=False)
    effects_on: str | None = None  # one of EFFECTS_ON; by default, what the distribution says
    knots: tuple[tuple[float, ...], ...] = ()  # of each cause's flexible curve, as log times
    origin: tuple[float, ...] = ()  # the regressors at which those knots hold, if not at the references
    levels: tuple[str, ...] = ()  # that have a curve each; the last terms are their indicators, but for the first's
    terminal: str | None = None  # the event after which nothing is seen, so that its partner needs no fresh curve
    reach: Reach | None = None  # in an averaged answer: where the data end, and the curves start to drift
    clustered: bool = False  # the frailty or copula ties the members of a cluster, which have one lifetime each
    members: int = 0  # of every cluster, where they have one size
    position: str | None = None  # the covariate that tells the members apart, if it has a level for each
    needed: int | None = field(default=None, compare=False)  # of the members, for their system to work

    def __post_init__(self) -> None:
        family_of(self.name)  # an unknown model is the first thing to refuse
        listed = len(self.choice.distributions)
        require_choice("kind of effects", self.effects, EFFECTS)
        if listed > 1 and (listed != self.modes or self.alike):
            have = say("[components] that are alike have one") if self.alike else f"these data have {self.modes}"
            raise InputError(
                f'The distribution "{self.distribution}" names curves for {listed} causes, but '
                + have
                + ". Give one for each, or one for all."
            )
        if self.effects_on is not None:
            require_choice("thing that effects act on", self.effects_on, EFFECTS_ON)
        if self.effects_on == "cured" and not all(isinstance(each, Cured) for each in self.choice.distributions):
            raise InputError(
                "Effects on the cured share need a distribution that has one, such as cured-weibull. "
                "Choose that, or let the effects act on time."
            )
        self._require_suited_family()

    def __getstate__(self) -> dict[str, Any]:
        """Only the fields go to another process, which looks up its own distributions, family and domains.

        Those are told apart by identity, so a copy of `WEIBULL` would be taken for some other curve.
        """
        return {each.name: getattr(self, each.name) for each in fields(self)}

    def _require_suited_family(self) -> None:
        family = self.family
        if family.weibull_only and not self.common_weibull:
            raise InputError(family.weibull_only)
        self._require_suited_to_clusters()
        if family.times_the_wait and any(r.before_failures for d in self.choice.distributions for r in d.roles):
            raise InputError(
                f"A {family.title.lower()} cannot have a threshold. Choose another distribution, such as lognormal."
            )
        if self.modes == 1 and family.mechanisms and not self.clustered:
            raise InputError(
                say(
                    "The {title} model ties [lifetimes] together, and these data have only one. Use the model "
                    "independent.",
                    title=family.title,
                )
            )
        if self.modes > 2 and (family.has_shock or family.shares_load):
            raise InputError(
                say(
                    "The {title} model is for two [components], and these data have {modes} [failure modes]. Use the "
                    "model independent.",
                    title=family.title,
                    modes=self.modes,
                )
            )

    def _require_suited_to_clusters(self) -> None:
        if self.clustered and self.family.name not in (models := cluster_models()):
            raise InputError(f"The {self.family.title} model is not for clusters. Use {listing(models, 'or')}.")
        if self.unlike_load and any(each.feature for each in self.choice.distributions):
            raise InputError(
                "Members with a curve each cannot share a load on this distribution. Choose another, such as weibull."
            )
        if self.family.name in FOR_CLUSTERS_ALONE and not self.clustered:
            raise InputError(
                f"The {self.family.name} model is for clusters, with a row for each member: name them with "
                f"--column cluster=NAME. For pairs, use {'freund' if self.family.cluster_load else 'clayton'}."
            )
        if self.family.spares_the_cured and self.choice.of(1).feature != "cure":
            raise InputError(
                f"The {self.family.name} model needs a curve with a cured share. Choose one, such as cured-weibull."
            )

    # What kind of model it is

    @cached_property
    def family(self) -> Family:
        return family_of(self.name)

    @cached_property
    def dependence(self) -> Dependence | None:
        return self.family.dependence and self.family.dependence.among(self.members)

    @property
    def members_depend(self) -> bool:
        """Whether there are clusters, whose members depend on each other."""
        return self.clustered and self.family.dependence is not None

    @property
    def shares_frailty(self) -> bool:
        return self.members_depend and not self.family.cluster_load

    @property
    def unlike_load(self) -> bool:
        """Whether members with different curves share a load."""
        return self.family.cluster_load and self.position is not None

    @cached_property
    def choice(self) -> Choice:
        return choice_of(self.distribution)

    @property
    def own_causes(self) -> range:
        return range(1, self.modes + 1)

    @cached_property
    def fresh(self) -> dict[int, int]:
        """Under a fresh start: the cause that stands for each survivor's curve, with its component."""
        seen = (1, 2) if self.alike or not self.terminal else ("xy".index(self.terminal) + 1,)
        return {AFTER[k]: k for k in seen if self.family.restarts}

    def component(self, cause: int) -> int:
        return self.fresh.get(cause, cause)

    @cached_property
    def affected_causes(self) -> tuple[int, ...]:
        """Those that can have coefficients of their own: all but the shock."""
        return (*self.own_causes, *self.fresh)

    @property
    def causes(self) -> tuple[int, ...]:
        return (*self.own_causes, BOTH) if self.family.has_shared_rate else self.affected_causes

    @cached_property
    def distributions(self) -> dict[int, Distribution]:
        """By slot. A shock has the components' one regular distribution, and otherwise a Weibull of its own."""
        found = {k: self.choice.of(k) for k in self.own_causes}
        found |= {k: found[k].with_knots(knots) for k, knots in zip(self.own_causes, self.knots, strict=False) if knots}
        found |= {k: found[component] for k, component in self.fresh.items()}
        later = zip(self.fresh, self.knots[self.modes :], strict=False)
        found |= {k: self.choice.of(self.fresh[k]).with_knots(knots) for k, knots in later if knots}
        if self.family.has_shared_rate:
            found[BOTH] = found[1] if found[1].regular and len(self.choice.distributions) == 1 else WEIBULL
        return {slot_of(k, level): each for level in range(len(self.levels) or 1) for k, each in found.items()}

    @property
    def curve(self) -> Distribution:
        """The first cause's distribution, whose probability paper the plots use."""
        return self.distributions[1]

    @property
    def regular(self) -> bool:
        return all(each.regular for each in self.distributions.values())

    @property
    def several_peaks(self) -> bool:
        return any(each.several_peaks for each in self.distributions.values())

    @property
    def separate_shapes(self) -> bool:
        return self.choice.separate and self.modes > 1

    @property
    def with_separate_shapes(self) -> str:
        """The name of this distribution where the causes share nothing; an exponential's is the Weibull's."""
        own = (self.choice.of(k) for k in (1, *self.own_causes)[-max(self.modes, 2) :])
        return for_each([WEIBULL if each is EXPONENTIAL else each for each in own]).name

    @property
    def common_weibull(self) -> bool:
        return self.choice.of(1) in (EXPONENTIAL, WEIBULL) and not self.separate_shapes and not self.levels

    @cached_property
    def five_rates(self) -> bool:
        """Whether this is one of the source papers' models: constant rates in the time t^shape."""
        return self.common_weibull and self.family.proportional and self.family.dependence is None

    @property
    def title(self) -> str:
        if self.modes == 1:
            title = f"{self.family.title}, " * self.clustered + self.choice.of(1).title
            return title[0].upper() + title[1:] + self._effects_in_title
        alike = say(", [components] alike") if self.alike else ""
        return f"{self.family.title}, {self.choice.title}" + alike + self._effects_in_title

    @property
    def _effects_in_title(self) -> str:
        apart = self.effects == "separate" and self.modes > 1 and bool(self.acts_on)
        return "".join(f", {part}" for part in variant_words(self.own_curve, self.curved, self.acts_on, apart))

    # What its parameters are called

    def number(self, cause: int) -> int:
        """Components that are alike take the first's parameters."""
        if not self.alike:
            return cause
        return AFTER[1] if cause in self.fresh else min(cause, 1)

    def tag(self, cause: int) -> str:
        """What marks a parameter as the cause's own."""
        return f"{self.number(self.component(cause))}{'_after' * (cause in self.fresh)}"

    def owns(self, cause: int, role: Role) -> bool:
        """Whether this parameter is the cause's alone."""
        return role.kind == "rate" or self.separate_shapes or self.distributions[cause].name != self.choice.of(1).name

    def _name(self, cause: int, role: Role) -> str:
        stem, bracket, index = ("lambda" if role.kind == "rate" else role.name).partition("[")
        own, level = cause_and_level(cause)
        at = f"[{self.levels[level]}]" if level else ""
        return f"{stem}{self.tag(own) if self.owns(cause, role) else ''}{bracket}{index}{at}"

    @cached_property
    def role_names(self) -> dict[int, dict[str, str]]:
        """For each cause, the parameter that plays each role of its distribution."""
        return {k: {role.name: self._name(k, role) for role in each.roles} for k, each in self.distributions.items()}

    def rate_name(self, cause: int) -> str:
        return f"lambda{self.tag(cause)}"

    def survivor_name(self, cause: int) -> str:
        """Of the component's own parameter as the survivor, or of its fresh curve's rate."""
        own = self.family.survivor and self.family.survivor.own
        return own.name.format(self.number(cause)) if own else f"lambda{self.number(cause)}_after"

    def steepness_names(self, cause: int | None = None) -> tuple[str, ...]:
        """The shape that an effect on a cause is divided by to give the fall in log life; or those of all causes."""
        roles = ((k, self.distributions[k].steepness) for k in (self.affected_causes if cause is None else [cause]))
        return tuple(dict.fromkeys(self.role_names[k][role] for k, role in roles if role))

    # How its effects act

    @property
    def linear_terms(self) -> tuple[Term, ...]:
        """Those that have coefficients."""
        return self.terms[: len(self.terms) - max(len(self.levels) - 1, 0)]

    @property
    def own_curve(self) -> str | None:
        return self.terms[-1].factors[0].covariate if self.levels else None

    @property
    def curved(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(term.factors[0].covariate for term in self.terms if term.is_bend))

    @property
    def conditional(self) -> bool:
        """Whether lives depend on a stress or a covariate."""
        return self.law is not None or bool(self.terms)

    @property
    def usual_way(self) -> str:
        usual = {each.effects_on for each in self.choice.distributions}
        return usual.pop() if len(usual) == 1 else "time"

    @cached_property
    def acts_on(self) -> tuple[str, ...]:
        """For each column that has coefficients. A stress rescales time; so does a factor on one Weibull hazard."""
        way = self.effects_on or self.usual_way
        if all(each in (EXPONENTIAL, WEIBULL) for each in self.choice.distributions) and not self.levels:
            way = "time"
        return ("time",) * (self.law is not None) + tuple(
            "time" if term.stress_law else way for term in self.linear_terms
        )

    @property
    def accelerated(self) -> bool:
        """Whether every effect rescales time."""
        return set(self.acts_on) <= {"time"} and not self.levels


def variant_words(own_curve: str | None, curved: Sequence[str], ways: Sequence[str | None], apart: bool) -> list[str]:
    """How the effects differ from the plain ones, which rescale time for all causes alike."""
    parts = [f"a curve for each {own_curve}"] if own_curve else []
    parts += [f"{name} along a curve" for name in curved]
    named = {"hazard": "effects on the hazard", "cured": "effects on the cured share"}
    return parts + [words for way, words in named.items() if way in ways] + ["separate effects"] * apart
