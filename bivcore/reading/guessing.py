"""Gives each column its role: as told, by the standard names, or guessed from names and contents."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping

import pandas as pd

from bivcore.errors import InputError, listing, require_choice
from bivcore.reading.codes import STATUS_WORDS, folded
from bivcore.reading.numbers import MISSING, looks_numeric
from bivcore.reading.roles import LAYOUTS, PAIRED, ROLES, SHARED, Roles, bound_roles, column_names, hints, standard_role
from bivcore.reading.table import Table, as_text, key


def _locate(table: Table, role: str, name: str | int) -> int:
    found = table.locate(name)
    if not found:
        raise InputError(f'There is no column "{name}" for {role}. The columns are {column_names(table)}.')
    if len(found) > 1:
        places = listing([str(i + 1) for i in found])
        raise InputError(
            f'Columns {places} are all called "{name}". Give a position, as --column {role}={found[0] + 1}.'
        )
    return found[0]


class _Guesser:
    """Works from the first rows of the columns that have no role yet."""

    def __init__(self, table: Table, columns: dict[str, int], refused: set[str], kept: Collection[int]) -> None:
        self.table, self.columns, self.refused = table, columns, refused
        heads = (as_text(column.iloc[:2000]) for column in table.columns)
        self.cells: list[pd.Series] = [head[~head.str.lower().isin(MISSING)] for head in heads]
        self.distinct = [{folded(cell) for cell in cells.unique()} for cells in self.cells]
        self.doubt, self.kept = "", kept

    def spare(self, kind: str | None = None) -> list[int]:
        unused = (i for i, cells in enumerate(self.cells) if len(cells) and i not in self.columns.values())
        return [i for i in unused if i not in self.kept and (kind is None or hints(self.table.headers[i], kind))]

    def lacks(self, role: str) -> bool:
        return not {role, *bound_roles(role)} & {*self.columns, *self.refused}

    def take(self, role: str, candidates: list[int]) -> None:
        if candidates and self.lacks(role):
            self.columns[role] = candidates[0]

    def numeric(self, i: int) -> bool:
        return sum(map(looks_numeric, self.distinct[i])) > len(self.distinct[i]) / 2

    def statuses(self) -> list[int]:
        """Words such as Fail speak for themselves; 0 and 1 need a telling header, or none at all."""
        found = []
        for i in self.spare():
            values, header = self.distinct[i], self.table.headers[i]
            spoken = values <= STATUS_WORDS.keys() and any(
                len(value) > 3 and value not in ("true", "false") for value in values
            )
            named = hints(header, "status") and len(values) <= 6 and not hints(header, "first_failed")
            bare = not any(self.table.headers) and values <= STATUS_WORDS.keys()
            found += [i] * (spoken or named or bare)
        return found

    def flags(self) -> list[int]:
        """Columns of yes and no, which could be statuses whatever they are called."""
        return [i for i in self.spare() if len(self.distinct[i]) == 2 and self.distinct[i] <= STATUS_WORDS.keys()]

    def times(self, wanted: int = 2) -> list[int]:
        found = []
        for i in set(self.spare()) - set(self.statuses()):
            header, cells = self.table.headers[i], self.cells[i]
            counting = len(cells) > 3 and cells.tolist() in ([str(n + s) for n in range(len(cells))] for s in (0, 1))
            other = any(hints(header, kind) for kind in ("unit", "stress", "count", "label", "first_failed"))
            nameless = any(self.table.headers) and not header
            if self.numeric(i) and (
                hints(header, "time")
                or not (counting or other or nameless or (len(cells) > 3 and self.distinct[i] <= {"0", "1"}))
            ):
                found.append(i)
        named = [i for i in found if hints(self.table.headers[i], "time")]
        return sorted(named if len(named) >= wanted or (named and self.causes()) else found)

    def pairing(self) -> list[int]:
        return [i for i in self.spare("unit") if (n := self.cells[i].value_counts()).max() == 2 and n.mean() > 1.5]

    def causes(self) -> list[int]:
        named = [i for i in self.spare("first_failed") if len(self.distinct[i]) <= 12]
        codes = {"0", "1", "2", "3", "both", "censored"}
        return named or [
            i for i in self.spare() if not any(self.table.headers) and {"1", "2"} <= self.distinct[i] <= codes
        ]

    def layout(self, scheme: str | None) -> str:
        given = set(self.columns)
        if scheme in ("series", "parallel"):
            return "system"
        if scheme == "single":
            return "single"
        if given & set(PAIRED):
            return "wide"
        if "first_failed" in given:
            return "system"
        times = len(set(self.times()) - set(self.causes())) + bool(given & {"time", "lower"})
        if self.pairing() or (given & {"unit", "component"} and (times < 2 or "time" in given)):
            return "long"
        if self.causes() and times < 2:
            return "system"
        return "single" if scheme is None and (times == 1 or given & {"time", "lower"}) else "wide"

    def take_times(self, roles: list[str]) -> None:
        wanted = [role for role in roles if self.lacks(role)]
        times = self.times(len(wanted))
        lows, highs = ([i for i in self.spare(kind) if self.numeric(i)] for kind in ("lower", "upper"))
        if wanted and len(lows) == len(highs) == len(wanted):
            for role, low, high in zip(wanted, lows, highs, strict=True):
                self.columns |= dict(zip(bound_roles(role), (low, high), strict=True))
            return
        self.columns |= dict(zip(wanted, times, strict=False))
        if wanted and len(times) > len(wanted):
            self.doubt = f"{listing([self.table.title(i) for i in times])} could each be a lifetime"

    def take_status(self, prefix: str, column: int) -> None:
        if self.lacks(f"{prefix}failed") and self.lacks(f"{prefix}censored"):
            inverted = re.search("censored|suspended|running", self.table.headers[column].casefold())
            self.columns[prefix + ("censored" if inverted else "failed")] = column

    def take_paired_statuses(self, times_given: bool) -> None:
        statuses = self.statuses()
        sides = {side: self.columns[side] for side in "xy" if side in self.columns}
        marked = {*self.columns, *self.refused} & {"failed", "censored"}
        if len(sides) < 2 or marked:
            return
        if not statuses and not times_given and len(self.flags()) == 2:
            statuses = self.flags()
            self.doubt = self.doubt or f"{listing([self.table.title(i) for i in statuses])} look like status columns"
        others = [*sides.values(), *self.times()]
        for column in statuses:
            likeness = {time: self._likeness(column, time) for time in others}
            owners = [time for time, score in likeness.items() if score == max(likeness.values())]
            if len(owners) > 1 and len(statuses) == 1:
                self.take_status("", column)
                continue
            # Where names do not tell, statuses follow the order of the times.
            owner = owners[0] if len(owners) == 1 else sorted(others)[min(statuses.index(column), len(others) - 1)]
            for side, time in sides.items():
                if time == owner:
                    self.take_status(f"{side}_", column)

    def _likeness(self, status: int, time: int) -> int:
        """How many words and digits two headers share."""
        one, two = (Counter(re.findall(r"[^\W\d_]+|\d+", key(self.table.headers[i]))) for i in (status, time))
        return (one & two).total()

    def components(self) -> list[int]:
        """Columns with two values that never repeat within a unit, the likeliest first."""
        unit = as_text(self.table.columns[self.columns["unit"]].iloc[:2000])
        apart = [i for i in self.spare() if len(self.distinct[i]) == 2]
        apart = [i for i in apart if not pd.concat([unit, self.cells[i]], axis=1).dropna().duplicated().any()]
        return sorted(apart, key=lambda i: not hints(self.table.headers[i], "component"))

    def notes(self, guessed: tuple[str, ...]) -> Iterator[str]:
        """What was guessed, and the unused columns that could have changed the answer."""
        title = self.table.title
        if guessed:
            yield f"Took {listing([f'{title(self.columns[role])} as {role}' for role in guessed])}."
        if "component" in guessed and (others := self.components()):
            yield f"The components could also be told apart by {listing([title(i) for i in others], 'or')}."
        if self.flags() and not any(role.endswith(("failed", "censored")) for role in self.columns):
            unused = listing([title(i) for i in self.flags()])
            yield f"No status column is in use, so unmarked times count as failures. Could it be {unused}?"


def find_roles(
    table: Table,
    told: Mapping[str, str | int],
    scheme: str | None,
    layout: str | None = None,
    covariates: Collection[int] = (),
) -> Roles:
    """A role that is told an empty name is left without a column."""
    for role in told:
        require_choice("column role", role, ROLES)
    given = {role: _locate(table, role, name) for role, name in told.items() if name != ""}
    refused = {role for role, name in told.items() if name == ""}
    standard: dict[str, int] = {}
    for i, header in enumerate(table.headers):
        role = standard_role(header) or ""
        if role and role not in told and i not in given.values() and (i not in covariates or role == "component"):
            if role in standard:
                raise InputError(
                    f"Columns {standard[role] + 1} and {i + 1} are both called {role}. "
                    f"Say which to use, as --column {role}={i + 1}."
                )
            standard[role] = i
    # What the user says settles the layout before any header does.
    telling = set(given) - set(SHARED) - {"time", "lower", "upper"}
    guesser = _Guesser(table, dict(given if telling else standard | given), refused, covariates)
    layout = layout or guesser.layout(scheme)
    if stray := [role for role in given if role not in LAYOUTS[layout]]:
        raise InputError(
            f"The role {stray[0]} does not go with the others, or with this scheme. Paired data have x and y, "
            "or unit and time; series and parallel data have time and first_failed."
        )
    for role, column in standard.items():
        rivals = {role.replace("failed", "censored"), role.replace("censored", "failed")}
        if role in LAYOUTS[layout] and not rivals & set(given):
            given[role] = column
    guesser.columns = dict(given)

    if layout == "system":
        events = [i for i in guesser.spare("status") if not guesser.distinct[i] <= STATUS_WORDS.keys()]
        guesser.take("first_failed", guesser.causes() or events)
    if layout == "single":
        guesser.take("first_failed", guesser.causes())
    if layout == "long":
        guesser.take("unit", guesser.pairing())
    for role in ("stress", "count"):
        guesser.take(
            role, [i for i in guesser.spare(role) if guesser.numeric(i) and not hints(table.headers[i], "time")]
        )
    guesser.take_times(["x", "y"] if layout == "wide" else ["time"])
    if layout == "wide":
        guesser.take_paired_statuses("x" in given or "y" in given)
    elif statuses := guesser.statuses():
        guesser.take_status("", max(statuses, key=lambda i: hints(table.headers[i], "status")))
    if layout == "long" and "unit" in guesser.columns and "unit" not in given:
        guesser.kept = ()
        guesser.take("component", guesser.components())
    columns = guesser.columns
    if len(set(columns.values())) < len(columns):
        shared = [role for role, i in columns.items() if list(columns.values()).count(i) > 1]
        if set(shared) not in ({"x_failed", "y_failed"}, {"x_censored", "y_censored"}):
            raise InputError(f"{listing(shared)} are given the same column. Give each its own.")
    guessed = tuple(role for role in columns if role not in given)
    return Roles(layout, columns, guessed, guesser.doubt, tuple(guesser.notes(guessed)))
