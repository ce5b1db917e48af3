"""The steps of the search for roles, in order. The first doubt ends it, as a question."""

from collections.abc import Callable, Collection

from bivcore.data.options import ReadOptions
from bivcore.errors import Doubt, InputError, listing, require_choice
from bivcore.reading.doubts import as_warning
from bivcore.reading.guessing import causes, companions, counted, members, outcomes, pairing, selection, unfitted
from bivcore.reading.guessing.clusters import find_cluster
from bivcore.reading.guessing.search import Search
from bivcore.reading.roles import (
    CHART,
    PAIRED,
    ROLES,
    SIDE_BY_SIDE,
    TALLY,
    UNPAIRED,
    Named,
    Roles,
    bound_roles,
    column_names,
    standard_role,
    strays_among_counts,
)
from bivcore.reading.table import Table
from bivcore.words import say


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


def _stray_roles(told: dict[str, int], scheme: str | None) -> list[str]:
    """The roles that belong to another layout than the rest do."""
    barred: list[Collection[str]] = []
    if told.keys() & set(PAIRED):
        barred.append(UNPAIRED)
    if scheme == "paired" or told.keys() & {"unit", "component"}:
        barred.append(("first_failed",))
    if scheme not in (None, "paired"):
        barred.append((*PAIRED, "unit", "component"))
    strays = [role for roles in barred for role in told if role in roles]
    return strays + [role for role in ("x", "y", "time") if role in told and told.keys() & set(bound_roles(role))]


def _require_agreement(told: dict[str, int], scheme: str | None) -> None:
    if strays := strays_among_counts(told):
        raise InputError(f"The role {strays[0]} has no place in a table of counts. Leave it out.")
    if "span_of" in told and told.keys() & set(PAIRED):
        raise InputError(
            say(
                "Spans cannot be fitted with two times in a row, so no covariate can change during a pair's "
                "[life|follow-up]. Fit one [lifetime] at a time, or give each pair one row, with its values at time 0."
            )
        )
    if strays := _stray_roles(told, scheme):
        raise InputError(
            say(
                "The role {role} does not go with the others, or with this scheme. Paired data have x and y, or unit "
                "and time; [series and parallel data|data on first or second events] have time and first_failed; "
                "bounds take the place of a time.",
                role=strays[0],
            )
        )
    shared = [role for role, i in told.items() if list(told.values()).count(i) > 1]
    if shared and set(shared) not in ({"x_failed", "y_failed"}, {"x_censored", "y_censored"}, {"origin", "seen_by"}):
        raise InputError(f"{listing(shared)} are given the same column. Give each its own.")


def _require_distinct_names(search: Search) -> None:
    seen: dict[str, int] = {}
    for profile in search.spare():
        role = standard_role(profile.header)
        if role and search.open(role) and seen.setdefault(role, profile.index) != profile.index:
            raise InputError(
                f"Columns {seen[role] + 1} and {profile.index + 1} are both called {role}. "
                f"Say which to use, as --column {role}={profile.index + 1}."
            )


# Each step, and how much a call must name for its doubt to be only a warning. With None, no reading can go on.
_STEPS: tuple[tuple[Callable[[Search], None], Named | None], ...] = (
    (_require_distinct_names, None),
    (selection.find_limit, None),
    (unfitted.find_spans, Named.LIFETIME),
    (members.find_lifetimes_or_members, None),
    (pairing.find_unit, None),
    (outcomes.find_statuses, Named.TWO_LIFETIMES),
    (causes.find_mode, None),
    (outcomes.require_status_of_both, Named.LIFETIME),
    (pairing.find_component, Named.TWO_LIFETIMES),
    (companions.find_entry, Named.TWO_LIFETIMES),
    (companions.find_count, Named.TWO_LIFETIMES),
    (companions.find_stress, None),
    (selection.check_selection, Named.LIFETIME),
    (outcomes.require_no_hidden_outcome, Named.TWO_LIFETIMES),
    (companions.require_no_hidden_entry, Named.LIFETIME),
    (unfitted.require_constant_stress, Named.LIFETIME),
    (find_cluster, None),
    (unfitted.require_no_clusters, Named.LIFETIME),
    (pairing.check_repeats, None),
    (companions.check_weights, None),
)
_STEPS_FOR_MEMBERS = (
    members.find_their_statuses,
    companions.find_entry,
    companions.find_count,
    companions.find_stress,
    companions.require_no_hidden_entry,
    companions.check_weights,
)


def _search(search: Search) -> None:
    _require_agreement(search.told, search.options.scheme)
    if not search.has(*SIDE_BY_SIDE):
        counted.find_counts(search)
    if search.has(*TALLY, *CHART):
        companions.find_stress(search)
        return
    for step, enough in _STEPS:
        if search.has(*SIDE_BY_SIDE):
            break
        try:
            step(search)
        except Doubt as doubt:
            if enough is None or search.named < enough:
                raise
            search.cautions.append(as_warning(doubt))
    for step in _STEPS_FOR_MEMBERS if search.has(*SIDE_BY_SIDE) else ():
        step(search)


def find_roles(table: Table, options: ReadOptions, covariates: Collection[int] = (), ask: bool = False) -> Roles:
    """A role that is told an empty name is left without a column. Covariates take no role unless told.

    With `ask`, someone is there to answer, and every doubt is a question.
    """
    for role in options.columns:
        require_choice("column role", role, ROLES)
    told = {role: _locate(table, role, name) for role, name in options.columns.items() if name != ""}
    search, doubt = Search(table, options, told, covariates, ask), None
    try:
        _search(search)
    except InputError as error:
        doubt = error.with_traceback(None)
    columns = {role: search.columns[role] for role in ROLES if search.has(role)}
    guessed = tuple(role for role, i in columns.items() if role not in told and standard_role(table.headers[i]) != role)
    took = [f"{table.title(columns[role])} as {role}" for role in guessed]
    return Roles(
        columns,
        guessed,
        doubt,
        (f"Took {listing(took)}.",) if took else (),
        tuple(search.cautions),
        search.named,
        search.returns,
    )
