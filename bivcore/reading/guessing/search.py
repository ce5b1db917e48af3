"""The state of the search for roles, which every step shares."""

from collections.abc import Collection
from typing import Any

from bivcore.data.options import ReadOptions
from bivcore.errors import Answer, Notice, listing
from bivcore.reading.profile import Profile
from bivcore.reading.roles import MEMBERS, PAIRED, UNPAIRED, Named, bound_roles, status_roles
from bivcore.reading.table import Table
from bivcore.words import say


class Search:
    def __init__(
        self, table: Table, options: ReadOptions, told: dict[str, int], covariates: Collection[int], ask: bool
    ) -> None:
        self.table, self.options, self.told, self.covariates = table, options, told, covariates
        self.ask = ask
        self.profiles = [Profile(table, i) for i in range(len(table.columns))]
        self.columns = dict(told)
        self.refused = {role for role, name in options.columns.items() if name == ""}
        self.headed = any(table.headers)
        self.cautions: list[Notice] = []
        self.returns: tuple[int, ...] = ()

    def __getitem__(self, role: str) -> Profile:
        return self.profiles[self.columns[role]]

    def has(self, *roles: str) -> bool:
        return any(role in self.columns for role in roles)

    def open(self, *roles: str) -> bool:
        """Whether all these roles are still to be settled."""
        return not self.has(*roles) and not self.refused.intersection(roles)

    def spare(self, *kinds: str, covariates: bool = False) -> list[Profile]:
        """The columns that hold something and have no role yet; with `kinds`, those whose headers hint at one."""
        taken = {*self.columns.values(), *self.returns, *(() if covariates else self.covariates)}
        return [p for p in self.profiles if p.values and p.index not in taken and (not kinds or p.hints(*kinds))]

    def take(self, **roles: Profile) -> None:
        self.columns |= {role: profile.index for role, profile in roles.items()}

    @property
    def wanted(self) -> int | None:
        """How many lifetimes a row has, where the options or the roles so far say."""
        if self.has(*PAIRED):
            return 2
        return 1 if self.has(*UNPAIRED) or self.options.scheme not in (None, "paired") else None

    @property
    def named(self) -> Named:
        if self.ask or not self.told.keys() & {*PAIRED, "time", *bound_roles("time")}:
            return Named.NOTHING
        two = self.has(*PAIRED, "unit") or self.options.scheme in ("paired", "series", "parallel")
        return Named.TWO_LIFETIMES if two else Named.LIFETIME

    def has_whole(self, role: str) -> bool:
        """Whether a lifetime has its column, or both of its bounds."""
        return self.has(role) or self.columns.keys() >= set(bound_roles(role))

    def has_lifetime(self, role: str) -> bool:
        return self.has(role, *bound_roles(role))

    def time_of(self, role: str) -> Profile:
        """A lifetime's column, or that of its upper bound."""
        return self[role if role in self.columns else bound_roles(role)[1]]

    @property
    def lifetimes(self) -> tuple[str, ...]:
        return tuple(filter(self.has, MEMBERS)) or (("time",) if self.has_lifetime("time") else ("x", "y"))

    def shows_survivors(self, role: str) -> bool:
        """Whether something already says which of a lifetime's times are failures."""
        told = self.has(*status_roles(role), "failed", "censored", "first_failed", bound_roles(role)[0], "last_seen")
        time = self.time_of(role)
        return told or time.marked or (self.has("origin") and not time.filled.all())


def answer(words: str, scheme: str | None = None, **roles: Profile | None) -> Answer:
    """One way to settle a doubt. A role of None is left without a column."""
    changes: dict[str, Any] = {"columns": {role: profile.name if profile else "" for role, profile in roles.items()}}
    return Answer(words, changes | {"scheme": scheme} if scheme else changes)


def pair_answer(x: Profile, y: Profile) -> Answer:
    return answer(say("{x} and {y} are the [lifetimes] of a pair", x=x.title, y=y.title), x=x, y=y)


def titles(profiles: Collection[Profile], joiner: str = "and") -> str:
    shown = [profile.title for profile in profiles]
    return listing(shown if len(shown) <= 7 else [*shown[:6], f"{len(shown) - 6} more"], joiner)
