"""When a doubt is put as a question, and when as a warning."""

from collections.abc import Collection

from bivcore.data.options import ReadOptions
from bivcore.errors import Doubt, Notice
from bivcore.reading.roles import PAIRED, Named, bound_roles
from bivcore.words import joined


class GraveDoubt(Doubt):
    """If it is well founded, the survivors are lost, and the answer is far out."""


def named_by(options: ReadOptions, told: Collection[str]) -> Named:
    if set(told) & set(PAIRED):
        return Named.TWO_LIFETIMES
    if not set(told) & {"time", *bound_roles("time")}:
        return Named.NOTHING
    two = "unit" in told or options.scheme in ("paired", "series", "parallel")
    return Named.TWO_LIFETIMES if two else Named.LIFETIME


def as_warning(doubt: Doubt) -> Notice:
    ways = joined("; ", (answer.words + f" ({answer.flags()})" for answer in doubt.answers))
    opening = doubt.question + " The fit makes no allowance for this, and may be wrong. Say what is meant: "
    return Notice("grave-doubt" if isinstance(doubt, GraveDoubt) else "reading-doubt", opening + ways + ".")
