"""The roles that columns can play."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from enum import IntEnum

from bivcore.data.sample import MOST_MODES
from bivcore.errors import InputError, Notice, listing
from bivcore.reading.table import Table, key
from bivcore.reading.vocabulary import hints

PAIRED = tuple(f"{side}{part}" for side in "xy" for part in ("", "_failed", "_censored", "_lower", "_upper"))
# A row of counts for each age; and a chart of returns, with a row for each shipment.
TALLY, CHART = ("failures", "survivors", "at_risk"), ("shipped", "shipped_in")
UNPAIRED = ("unit", "component", "span_of", "time", "lower", "upper", "first_failed", *TALLY, *CHART)
# Three or more components, with a column of times for each.
FEWEST_MEMBERS, MEMBERS = 3, tuple(f"member{k}" for k in range(1, MOST_MODES + 1))
SIDE_BY_SIDE = tuple(f"{member}{part}" for member in MEMBERS for part in ("", "_failed", "_censored"))
ROLES = (
    *PAIRED,
    *UNPAIRED,
    *SIDE_BY_SIDE,
    "failed",
    "censored",
    "entry",
    "origin",
    "last_seen",
    "seen_by",
    "stress",
    "count",
    "cluster",
)
TIMES = (
    *MEMBERS,
    "x",
    "y",
    "time",
    "x_lower",
    "x_upper",
    "y_lower",
    "y_upper",
    "lower",
    "upper",
    "entry",
    "last_seen",
    "seen_by",
)


class Named(IntEnum):
    """How much of its layout a call names. A script that once ran must still run, so it is warned, never asked."""

    NOTHING = 0
    LIFETIME = 1
    TWO_LIFETIMES = 2  # of a pair or a system: such calls ran before any other column was asked about


@dataclass(frozen=True)
class Roles:
    columns: dict[str, int]
    guessed: tuple[str, ...] = ()  # roles that were neither given nor found under their standard names
    doubt: InputError | None = None  # what has to be settled before the roles can be used
    notes: tuple[str, ...] = ()
    cautions: tuple[Notice, ...] = ()
    named: Named = Named.NOTHING
    returns: tuple[int, ...] = ()  # the columns of a chart that count returns

    @property
    def layout(self) -> str:
        for layout, roles in (("wide", PAIRED), ("tally", TALLY), ("chart", CHART), ("members", SIDE_BY_SIDE)):
            if self.columns.keys() & set(roles):
                return layout
        return "long" if "unit" in self.columns else "system"


def standard_role(header: str) -> str | None:
    """The role that a header names, allowing for a unit in brackets. Counts and limits need more evidence."""
    squeezed = key(re.sub(r"\s*[(\[].*[)\]]$", "", header[:200])).replace("_", "")
    unsure = (*TALLY, *CHART, *SIDE_BY_SIDE, "seen_by")
    return next((role for role in ROLES if role.replace("_", "") == squeezed and role not in unsure), None)


def familiar(header: str) -> bool:
    kinds = ("time", "status", "mode", "unit", "component", "temperature", "stress", "count", "lower", "upper", "label")
    return standard_role(header) is not None or hints(header, *kinds)


def says_censored(header: str) -> bool:
    return re.search("cens|suspen|running", header.casefold()) is not None


def column_names(table: Table) -> str:
    return listing([table.title(i) for i in table.occupied()])


def strays_among_counts(roles: Collection[str]) -> list[str]:
    """The roles that have no place beside those of a table of counts."""
    for own, others in ((CHART, ("stress",)), (TALLY, ("time", "lower", "upper", "stress"))):
        if set(roles) & set(own):
            return [role for role in roles if role not in (*own, *others)]
    return []


def bound_roles(role: str) -> tuple[str, str]:
    return ("lower", "upper") if role == "time" else (f"{role}_lower", f"{role}_upper")


def status_roles(role: str) -> tuple[str, str]:
    return ("failed", "censored") if role == "time" else (f"{role}_failed", f"{role}_censored")
