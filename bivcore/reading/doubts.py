"""Doubts as warnings, for a call that must not be asked."""

from bivcore.errors import Doubt, Notice
from bivcore.words import joined


class GraveDoubt(Doubt):
    """If it is well founded, the survivors are lost, and the answer is far out."""


def as_warning(doubt: Doubt) -> Notice:
    ways = joined("; ", (answer.words + f" ({answer.flags()})" for answer in doubt.answers))
    opening = doubt.question + " The fit makes no allowance for this, and may be wrong. Say what is meant: "
    return Notice("grave-doubt" if isinstance(doubt, GraveDoubt) else "reading-doubt", opening + ways + ".")
