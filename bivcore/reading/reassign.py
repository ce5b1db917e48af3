"""Changing one column's role by hand, without losing the others."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from bivcore.data.options import ReadOptions
from bivcore.errors import Answer
from bivcore.reading.roles import (
    CHART,
    PAIRED,
    SIDE_BY_SIDE,
    TALLY,
    UNPAIRED,
    bound_roles,
    status_roles,
    strays_among_counts,
)
from bivcore.reading.table import Table

_LIFETIMES = ("x", "y", "time")


def _parts(lifetime: str) -> tuple[str, ...]:
    return (lifetime, *bound_roles(lifetime), *status_roles(lifetime))


def _renamed(columns: dict[str, int], *moves: tuple[str, str]) -> dict[str, int]:
    """With each lifetime of `moves`, its bounds and its status given to another."""
    names = {old: new for one, other in moves for old, new in zip(_parts(one), _parts(other), strict=True)}
    return {names.get(role, role): column for role, column in columns.items()}


def _without(columns: dict[str, int], *roles: str) -> dict[str, int]:
    return {role: column for role, column in columns.items() if role not in roles}


def _in_new_layout(columns: dict[str, int], old: str, new: str) -> dict[str, int]:
    """The other columns' roles, where the change turns one lifetime into a pair or the reverse."""
    if new in ("x", "y") and not columns.keys() & set(PAIRED):
        other = new if old == "time" else "xy".replace(new, "")
        return _without(_renamed(columns, ("time", other)), *UNPAIRED)
    if new in UNPAIRED:
        return _without(columns, *PAIRED)
    if old in ("x", "y") and new not in PAIRED:
        return _without(_renamed(columns, ("xy".replace(old, ""), "time")), *PAIRED)
    return columns


def _with_room(columns: dict[str, int], lifetime: str, old: str, new: str) -> dict[str, int]:
    """The other columns' roles, where the change touches this lifetime, its bounds or its status."""
    columns, bounds, statuses = dict(columns), bound_roles(lifetime), status_roles(lifetime)
    if new == lifetime:  # a status belongs to its time, so it is looked for afresh
        return _without(columns, *bounds, *(statuses if lifetime in columns else ()))
    if new in bounds and lifetime in columns:
        columns[bounds[1 - bounds.index(new)]] = columns.pop(lifetime)
    elif old in bounds and new not in bounds and (left := bounds[1 - bounds.index(old)]) in columns:
        columns[lifetime] = columns.pop(left)
    elif new in statuses:
        return _without(columns, *statuses)
    return columns


def _in_one_kind_of_table(columns: dict[str, int], new: str) -> dict[str, int]:
    """Rows are either counts or units, and the new role says which."""
    strays = [
        role for role in columns if role in strays_among_counts([new, role]) or new in strays_among_counts([new, role])
    ]
    return _without(columns, *strays)


def _reassigned(columns: dict[str, int], column: int, old: str, new: str) -> dict[str, int]:
    if new in SIDE_BY_SIDE:
        return _without(columns, old, *(statuses for statuses in status_roles(new.partition("_")[0]) if "_" in new)) | {
            new: column
        }
    if new in (*PAIRED, *UNPAIRED):
        columns = _without(columns, *SIDE_BY_SIDE)
    if {old, new} == {"x", "y"}:
        return _renamed(columns, ("x", "y"), ("y", "x"))
    if new == "time" and old in ("x", "y"):
        return _without(_renamed(columns, (old, "time")), *PAIRED)
    columns = _in_new_layout(_without(columns, old), old, new)
    for lifetime in _LIFETIMES:
        columns = _with_room(columns, lifetime, old, new)
    rivals = {"unit": ("first_failed",), "component": ("first_failed",), "first_failed": ("unit", "component")}
    columns = _without(columns, *rivals.get(new, ()), *(("component",) if old == "unit" else ()))
    return _in_one_kind_of_table(columns | {new: column}, new) if new else columns


def with_role(table: Table, options: ReadOptions, columns: Mapping[str, int], column: int, role: str) -> ReadOptions:
    """The options once a column has a new role, or none (""). `columns` are the roles as they stand."""
    old = next((name for name, i in columns.items() if i == column), "")
    after = _reassigned(dict(columns), column, old, role)
    # A role that was given up must not be guessed again.
    refused = {name for name, header in options.columns.items() if header == ""} | ({old} - {""})
    if after.keys() & {*_LIFETIMES, "lower", "x_lower"}:
        refused -= {name for lifetime in _LIFETIMES for name in (lifetime, *bound_roles(lifetime))}
    told: dict[str, str | int] = dict.fromkeys(sorted(refused), "")
    told |= {name: table.name_of(i) for name, i in after.items()}
    moved = {name for name in columns if after.get(name) != columns[name]}
    labels = {text: meaning for text, meaning in options.labels.items() if text.partition(":")[0] not in moved}
    scheme = options.scheme if "first_failed" in after else None
    as_of = options.as_of if "origin" in after or ("seen_by" in after and "seen_by" not in moved) else None
    counted = options.counted if after.keys() & {*TALLY, *CHART} else None
    options = options if after.keys() & {"y", "component"} else replace(options, terminal=None)
    options = options if after.keys() & {"cluster", *SIDE_BY_SIDE} else replace(options, needed=None)
    options = options if after.keys() >= {"cluster", "entry"} else replace(options, entered=None)
    return replace(options, columns=told, labels=labels, scheme=scheme, as_of=as_of, counted=counted)


def with_answer(options: ReadOptions, answer: Answer, role: str = "") -> ReadOptions:
    """The options once a question is answered. Labels are confined to the column that has `role`."""
    changes: dict[str, Any] = dict(answer.changes)
    labels = {f"{role}:{text.removeprefix(f'{role}:')}": said for text, said in changes.get("labels", {}).items()}
    changes["labels"] = {**options.labels, **labels}
    changes["columns"] = {**options.columns, **changes.get("columns", {})}
    changes["missing"] = (*options.missing, *([changes["missing"]] if "missing" in changes else []))
    return replace(options, **changes)
