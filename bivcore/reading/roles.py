"""The roles that columns can play, and the header words that hint at them."""

import re
from dataclasses import dataclass

from bivcore.errors import InputError, Notice, listing
from bivcore.reading.table import Table, key

PAIRED = [f"{side}{part}" for side in "xy" for part in ("", "_failed", "_censored", "_lower", "_upper")]
SHARED = ("failed", "censored", "entry", "stress", "count")
LAYOUTS = {
    "wide": (*PAIRED, *SHARED),
    "long": ("unit", "component", "time", "lower", "upper", *SHARED),
    "system": ("time", "lower", "upper", "first_failed", *SHARED),
    "single": ("time", "lower", "upper", "first_failed", *SHARED),
}
ROLES = (*PAIRED, "unit", "component", "time", "lower", "upper", "first_failed", *SHARED)
TIMES = ("x", "y", "time", "x_lower", "x_upper", "y_lower", "y_upper", "lower", "upper", "entry")
UNITS = r"seconds?|minutes?|hours?|days?|weeks?|months?|years?|(?:kilo)?cycles|miles|km|hrs?|mins?|secs?"
_HINTS = {
    "time": rf"times?\d?|life|lives|lifetimes?|ttf|duration|futime|distance|t\d?|{UNITS}",
    "status": r"status|events?|fail|failed|failure|state|delta|dead|observed|cens|censor|censored|censoring|suspended",
    "first_failed": r"mode|cause|first|reason",
    "unit": r"id|unit|pair|subject|patient|serial|system",
    "component": r"component|part|eye|side|position",
    "stress": r"stress|celsius|kelvin|fahrenheit|temp|temperature|volts?|voltage|kv|load|pressure",
    "count": r"counts?|freq|frequency|qty|quantity",
    "lower": r"lower|lo|low|from|start",
    "upper": r"upper|hi|high|to|end",
    "entry": r"entry|truncation",
    "date": r"dates?",
    "label": r"rownames|row|index|no|nr|number|obs|unnamed",
}


def standard_role(header: str) -> str | None:
    """The role that a header names, allowing for a unit in brackets."""
    squeezed = key(re.sub(r"\s*[(\[].*[)\]]$", "", header)).replace("_", "")
    return next((role for role in ROLES if role.replace("_", "") == squeezed), None)


def hints(header: str, kind: str) -> bool:
    return any(re.fullmatch(_HINTS[kind], word.rstrip("0123456789") or word) for word in key(header).split("_"))


def familiar(header: str) -> bool:
    return standard_role(header) is not None or any(hints(header, kind) for kind in _HINTS)


def says_censored(header: str) -> bool:
    return re.search("cens|suspen|running", header.casefold()) is not None


def column_names(table: Table) -> str:
    return listing([table.title(i) for i in table.occupied()])


@dataclass(frozen=True)
class Roles:
    layout: str
    columns: dict[str, int]
    guessed: tuple[str, ...]  # roles that were neither given nor found under their standard names
    doubt: str = ""  # why the guess needs the user's word
    notes: tuple[str, ...] = ()
    cautions: tuple[Notice, ...] = ()

    @property
    def missing(self) -> list[str]:
        needs = {"wide": ["x", "y"], "long": ["unit", "time"], "system": ["time", "first_failed"]}.get(
            self.layout, ["time"]
        )
        return [role for role in needs if role not in self.columns and not set(bound_roles(role)) <= set(self.columns)]

    def require_clear(self, table: Table) -> None:
        if self.missing or self.doubt:
            wanted = self.missing or [role for role in self.guessed if role not in ("stress", "count")]
            cause = f"No column was found for {listing(self.missing)}" if self.missing else self.doubt
            flags = " ".join(f"--column {role}=NAME" for role in wanted)
            raise InputError(f"{cause}. The columns are {column_names(table)}. Say which is which, with {flags}.")


def bound_roles(role: str) -> tuple[str, str]:
    return ("lower", "upper") if role == "time" else (f"{role}_lower", f"{role}_upper")
