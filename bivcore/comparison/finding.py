"""An answer to one plain question."""

from typing import NamedTuple

CANNOT = "These data cannot tell"


class Finding(NamedTuple):
    topic: str
    question: str
    answer: str  # "yes", "no" or "unclear"
    words: str  # the answer, and what it means
    evidence: str = ""  # the odds and scores behind it
