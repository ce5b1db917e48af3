"""The kinds of dependence: a common shock, a rule for the survivor, and a frailty or a copula."""

from dataclasses import dataclass, replace

from bivcore.errors import InputError, require_choice
from bivcore.models.dependences.base import SHARED_CAUSES, SharedCause
from bivcore.models.dependences.shared_load import SHARED_LOAD, load_on
from bivcore.words import say

# The stories that people choose between.
STORIES = {
    "none": "Nothing shared",
    "shock": "A common shock",
    "load-sharing": "Load sharing",
    "shared-cause": "A shared cause",
}


@dataclass(frozen=True)
class Family:
    title: str
    story: str
    has_shock: bool = False  # the components can fail at the same instant
    # What a failure does to the survivor: "" (nothing), a new "rate", faster "ageing", an "added" hazard, a "fresh"
    # curve, a "jolt" that fades, or Block and Basu's "boost".
    survivor: str = ""
    shared_cause: SharedCause | None = None
    cluster_load: bool = False  # what stands as its shared cause is a load that a cluster's members share

    @property
    def shares_load(self) -> bool:
        return bool(self.survivor)

    @property
    def has_factors(self) -> bool:
        """Whether the survivors' load factors are parameters themselves."""
        return self.survivor in ("ageing", "added", "jolt")

    @property
    def times_the_wait(self) -> bool:
        """Whether the survivor has a curve in the time since its partner failed, whose hazard can start infinite."""
        return self.survivor in ("fresh", "jolt")

    @property
    def has_shared_rate(self) -> bool:
        return self.has_shock or self.survivor == "boost"

    @property
    def mechanisms(self) -> tuple[str, ...]:
        """Keys of STORIES; none at all under independence."""
        if self.cluster_load:
            return ("load-sharing",)
        has = {"shock": self.has_shock, "load-sharing": self.shares_load, "shared-cause": self.shared_cause is not None}
        return tuple(name for name, present in has.items() if present)


PROCESSES = {
    "independent": Family(
        "Independent", say("Each [component] [fails|has the event] on its own, whatever happens to the other.")
    ),
    "marshall-olkin": Family(
        "Marshall–Olkin",
        say(
            "Besides [failing on their own|their own events], both can be taken at the same instant by a common shock."
        ),
        has_shock=True,
    ),
    "block-basu": Family(
        "Block–Basu",
        say("[A failure] hastens the other's, by one shared rate, but the two never [fail|come] at the same instant."),
        survivor="boost",
    ),
    "freund": Family(
        "Freund",
        say(
            "Load sharing: once one [component] [fails|has the event], the survivor goes on at a new rate, higher or "
            "lower."
        ),
        survivor="rate",
    ),
    "proschan-sullo": Family(
        "Proschan–Sullo",
        "Both at once: a common shock can take the pair, and a survivor goes on at a new rate.",
        has_shock=True,
        survivor="rate",
    ),
    "cumulative-exposure": Family(
        "Cumulative exposure",
        say("Load sharing: once one [component] [fails|has the event], the survivor ages faster, or slower."),
        survivor="ageing",
    ),
    "added-hazard": Family(
        "Added hazard",
        say(
            "Load sharing: once one [component] [fails|has the event], the survivor meets a further, constant risk, "
            "whatever its age."
        ),
        survivor="added",
    ),
    "fresh-start": Family(
        "Fresh start",
        say(
            "Load sharing: once one [component] [fails|has the event], the survivor starts a curve of its own, in the "
            "time since then."
        ),
        survivor="fresh",
    ),
    "jolt": Family(
        "Jolt",
        say(
            "Load sharing: once one [component] [fails|has the event], the survivor is at high risk for a while. If it "
            "comes through, it goes on as before."
        ),
        survivor="jolt",
    ),
}
# Those that stand alone, and then each frailty on each process.
FAMILIES = PROCESSES | {
    name: Family(shared_cause.title, shared_cause.story, shared_cause=shared_cause)
    for name, shared_cause in SHARED_CAUSES.items()
}
COMBINED = {
    f"{base}+{name}": replace(
        family,
        title=f"{family.title} + {shared_cause.title}",
        story=family.story + " " + shared_cause.story,
        shared_cause=shared_cause,
    )
    for base, family in PROCESSES.items()
    for name, shared_cause in SHARED_CAUSES.items()
    if base != "independent" and not shared_cause.is_copula
}
CLUSTER_LOAD = Family(load_on(2).title, load_on(2).story, shared_cause=load_on(2), cluster_load=True)


def family_of(name: str) -> Family:
    base, _, added = str(name).partition("+")
    if name == SHARED_LOAD:
        return CLUSTER_LOAD
    if name in COMBINED:
        return COMBINED[name]
    if base == "independent" and added in SHARED_CAUSES:
        return FAMILIES[added]
    if base in FAMILIES and added in FAMILIES:
        raise InputError(
            f'The model "{name}" means nothing: a copula is a whole model of its own, and only a frailty can be '
            "added to a shock or to load sharing. Write that as freund+gamma-frailty."
        )
    require_choice("model", name, [*FAMILIES, SHARED_LOAD])
    return FAMILIES[name]
