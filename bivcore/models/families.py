"""The models that `--model` names: each is made of a common shock, a rule for the survivor, and a frailty or a copula.

The lists here follow from those of `survivors` and `dependences`, and everything else reads these.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from bivcore.errors import InputError, require_choice
from bivcore.models.dependences import DEPENDENCES
from bivcore.models.dependences.base import Dependence, Frailty
from bivcore.models.dependences.clayton_at_risk import ClaytonAtRisk
from bivcore.models.dependences.shared_load import SharedLoad
from bivcore.models.parameters import Parameter
from bivcore.models.survivors import SURVIVORS
from bivcore.models.survivors.base import ConstantFactor, Survivor
from bivcore.models.survivors.freund import Freund
from bivcore.words import say

# The mechanisms that people choose between.
STORIES = {
    "none": "Nothing shared",
    "shock": "A common shock",
    "load-sharing": "Load sharing",
    "shared-cause": "A shared cause",
}


@dataclass(frozen=True)
class Family:
    name: str
    title: str
    story: str
    gist: str
    has_shock: bool = False  # the components can fail at the same instant
    survivor: Survivor | None = None
    dependence: Dependence | None = None
    sources: tuple[str, ...] = ()

    @property
    def shares_load(self) -> bool:
        """Between two components."""
        return self.survivor is not None

    @property
    def cluster_load(self) -> bool:
        return isinstance(self.dependence, SharedLoad)

    @property
    def spares_the_cured(self) -> bool:
        """Whether it ties only those members of a cluster that ever fail."""
        return isinstance(self.dependence, ClaytonAtRisk)

    @property
    def has_frailty(self) -> bool:
        return isinstance(self.dependence, Frailty)

    @property
    def keeps_curves(self) -> bool:
        """Whether each cause's curve is that of the population, but for any shock or load on a pair."""
        return self.dependence is None or self.dependence.is_copula

    @property
    def times_the_wait(self) -> bool:
        return self.survivor is not None and self.survivor.times_the_wait

    @property
    def restarts(self) -> bool:
        return self.survivor is not None and self.survivor.restarts

    @property
    def proportional(self) -> bool:
        """Whether a failure changes the survivor's hazard by a constant factor, if at all."""
        return self.survivor is None or isinstance(self.survivor, ConstantFactor)

    @property
    def has_shared_rate(self) -> bool:
        return self.has_shock or (self.survivor is not None and self.survivor.has_shared_rate)

    @property
    def weibull_only(self) -> str:
        return self.survivor.weibull_only if self.survivor else ""

    @property
    def most_members(self) -> float:
        if self.has_shock or self.shares_load:
            return 2
        return self.dependence.most_members if self.dependence else np.inf

    @property
    def weight(self) -> float:
        """Its prior probability, against the other models of its mechanisms."""
        return float(np.prod([part.weight for part in (self.survivor, self.dependence) if part]))

    @property
    def shared_parameters(self) -> tuple[Parameter, ...]:
        """Those that belong to neither component."""
        of_survivor = self.survivor.shared if self.survivor else ()
        return (*of_survivor, self.dependence.strength) if self.dependence else of_survivor

    @property
    def mechanisms(self) -> tuple[str, ...]:
        """Keys of STORIES; none at all under independence."""
        has = {"shock": self.has_shock, "load-sharing": self.shares_load}
        if self.dependence:
            has[self.dependence.mechanism] = True
        return tuple(name for name, present in has.items() if present)

    def with_frailty(self, frailty: Dependence) -> "Family":
        name, title = f"{self.name}+{frailty.name}", f"{self.title} + {frailty.title}"
        return replace(self, name=name, title=title, story=self.story + " " + frailty.story, dependence=frailty)


INDEPENDENT = Family(
    "independent",
    "Independent",
    say("Each [component] [fails|has the event] on its own, whatever happens to the other."),
    "Independent",
)
MARSHALL_OLKIN = Family(
    "marshall-olkin",
    "Marshall–Olkin",
    say("Besides [failing on their own|their own events], both can be taken at the same instant by a common shock."),
    "A shock alone",
    has_shock=True,
    sources=("Marshall and Olkin (1967), A multivariate exponential distribution, JASA 62",),
)
PROSCHAN_SULLO = Family(
    "proschan-sullo",
    "Proschan–Sullo",
    "Both at once: a common shock can take the pair, and a survivor goes on at a new rate.",
    "A shock, and load sharing",
    has_shock=True,
    survivor=SURVIVORS[Freund.name],
    sources=(*MARSHALL_OLKIN.sources, *Freund.sources),
)


def _tied_by(dependence: Dependence) -> Family:
    return Family(dependence.name, dependence.title, dependence.story, dependence.gist, dependence=dependence)


CLUSTER_LOAD, AT_RISK = _tied_by(SharedLoad()), _tied_by(ClaytonAtRisk())
FOR_CLUSTERS_ALONE = {each.name: each for each in (CLUSTER_LOAD, AT_RISK)}


def _shocks_and_loads() -> Iterator[Family]:
    yield MARSHALL_OLKIN
    for rule in SURVIVORS.values():
        yield Family(rule.name, rule.title, rule.story, rule.gist, survivor=rule, sources=rule.sources)
        if rule is PROSCHAN_SULLO.survivor:
            yield PROSCHAN_SULLO


def families() -> dict[str, Family]:
    """Those for two components that have a name of their own."""
    return {each.name: each for each in (INDEPENDENT, *_shocks_and_loads(), *map(_tied_by, DEPENDENCES.values()))}


def frailties() -> list[Frailty]:
    return [each for each in DEPENDENCES.values() if isinstance(each, Frailty)]


def combined() -> dict[str, Family]:
    """Each frailty on each model of a shock or of load sharing."""
    found = (base.with_frailty(frailty) for base in _shocks_and_loads() for frailty in frailties())
    return {each.name: each for each in found}


def mixed_models() -> list[str]:
    """Those with a frailty added that a comparison tries."""

    def tried(family: Family) -> bool:
        return family.dependence in frailties()[: family.survivor.most_frailties if family.survivor else None]

    return [name for name, family in combined().items() if tried(family)]


def cluster_models() -> list[str]:
    """The default first."""
    return [*(name for name, each in DEPENDENCES.items() if each.law), INDEPENDENT.name, *FOR_CLUSTERS_ALONE]


def parameter_stems() -> set[str]:
    """How the names begin of all the parameters of the survivors and the dependences."""
    shared = [each for family in (*families().values(), CLUSTER_LOAD) for each in family.shared_parameters]
    own = [rule.own for rule in SURVIVORS.values() if rule.own]
    return {each.name.partition("{")[0] for each in (*shared, *own)}


def family_of(name: str) -> Family:
    return _family_of(str(name), (*SURVIVORS.values(), *DEPENDENCES.values()))


@cache
def _family_of(name: str, _listed: tuple[Survivor | Dependence, ...]) -> Family:
    """A search asks thousands of times, so it is kept for as long as the two lists stay as they are."""
    alone = families()
    base, _, added = name.partition("+")
    if base not in alone or added not in alone:
        alone |= FOR_CLUSTERS_ALONE
        require_choice("model", name, list(alone))
        return alone[name]
    if alone[base] is INDEPENDENT and added in DEPENDENCES:
        return alone[added]
    if alone[added].has_frailty and alone[base].dependence is None:
        return alone[base].with_frailty(DEPENDENCES[added])
    raise InputError(
        f'The model "{name}" means nothing: a copula is a whole model of its own, and only a frailty can be '
        "added to a shock or to load sharing. Write that as freund+gamma-frailty."
    )
