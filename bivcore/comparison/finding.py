"""An answer to one plain question."""

from collections.abc import Callable
from typing import NamedTuple

from bivcore.level import USUAL_LEVEL, at_level, current_level

CANNOT = "These data cannot tell"


class Finding(NamedTuple):
    topic: str
    question: str
    answer: str  # "yes", "no" or "unclear"
    words: str  # the answer, and what it means
    evidence: str = ""  # the odds and scores behind it


def as_ruled(find: Callable[[], list[Finding]]) -> list[Finding]:
    """Findings with their limits at the level shown. One that this level would rule otherwise keeps the usual level."""
    with at_level(USUAL_LEVEL):
        usual = find()
    if current_level() == USUAL_LEVEL:
        return usual
    return [shown if shown.answer == ruled.answer else ruled for ruled, shown in zip(usual, find(), strict=True)]
