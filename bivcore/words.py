"""Sentences that are written for both vocabularies as they are built.

A `Text` is a string in engineering words that also carries its clinical wording. JSON, exceptions and any code that
does not care see the plain string; a page, a report or the terminal asks for one wording with `worded`.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

VOCABULARIES = ("engineering", "clinical")

# Terms whose clinical word fits wherever the engineering one does. Anything else is written out in its sentence.
TERMS = {
    "reliability": "survival",
    "unit": "subject",
    "units": "subjects",
    "component": "member",
    "components": "members",
    "failure": "event",
    "failures": "events",
    "a failure": "an event",
    "mode": "cause",
    "modes": "causes",
    "failure mode": "cause",
    "failure modes": "competing causes",
    "life": "survival time",
    "lives": "survival times",
    "lifetime": "event time",
    "lifetimes": "event times",
    "still running": "still event-free",
    "mission time": "follow-up time",
    "mission times": "follow-up times",
}
_ORDINALS = {"1": "st", "2": "nd", "3": "rd"}
_BRACKETS = re.compile(r"\[([^\[\]]*)\]")


class Text(str):
    """Adding and joining keep both wordings. An f-string or a string method keeps only the engineering one."""

    clinical: str

    def __new__(cls, engineering: str, clinical: str | None = None) -> Text:
        text = super().__new__(cls, engineering)
        text.clinical = str(engineering if clinical is None else clinical)
        return text

    def __add__(self, other: str) -> Text:
        return joined("", (self, other))

    def __radd__(self, other: str) -> Text:
        return joined("", (other, self))


def worded(text: Any, vocabulary: str) -> Any:
    """A `Text` in one vocabulary. Anything else, such as a user's own words, is returned as it is."""
    if not isinstance(text, Text):
        return text
    return text.clinical if vocabulary == "clinical" else str.__str__(text)


def _alternative(brackets: str, vocabulary: str) -> str:
    if "|" in brackets:
        return brackets.split("|")[VOCABULARIES.index(vocabulary)]
    clinical = TERMS[brackets.lower()]
    if vocabulary != "clinical":
        return brackets
    return clinical.capitalize() if brackets[0].isupper() else clinical


@cache
def _template(template: str, vocabulary: str) -> str:
    return _BRACKETS.sub(lambda found: _alternative(found[1], vocabulary), template)


def say(template: str, /, **values: Any) -> Text:
    """A sentence in both vocabularies.

    `[units]` is a key of TERMS, `[fails|has the event]` gives both wordings, and `{name}` is a value. Only the
    template is searched for brackets, so it must be a literal, and users' words must come as values.

    >>> text = say("One [unit] in ten [fails|has the event] by {time:g}.", time=40.0)
    >>> print(text, text.clinical)
    One unit in ten fails by 40. One subject in ten has the event by 40.
    """
    engineering, clinical = (
        _template(template, vocabulary).format(**{name: worded(value, vocabulary) for name, value in values.items()})
        for vocabulary in VOCABULARIES
    )
    return Text(engineering, clinical)


def joined(separator: str, parts: Iterable[str]) -> Text:
    parts = list(parts)
    return Text(*(worded(separator, each).join(worded(part, each) for part in parts) for each in VOCABULARIES))


def edited(text: str, edit: Callable[[str], str]) -> Text:
    """With the same edit, such as escaping, made to each wording."""
    return Text(*(edit(worded(text, each)) for each in VOCABULARIES))


def capitalised(text: str) -> Text:
    """With a capital first letter, and the rest left alone."""
    return edited(text, lambda words: words[:1].upper() + words[1:])


def lowered(text: str) -> Text:
    """With a small first letter, and the rest left alone."""
    return edited(text, lambda words: words[:1].lower() + words[1:])


def b_life(percent: float) -> Text:
    """The time by which this percentage have failed.

    >>> [b_life(percent).clinical for percent in (1, 2.5, 12)]
    ['1st percentile', '2.5th percentile', '12th percentile']
    """
    digits = f"{percent:g}"
    ending = "th" if "." in digits or digits[-2:-1] == "1" else _ORDINALS.get(digits[-1], "th")
    return say("[B{digits} life|{digits}{ending} percentile]", digits=digits, ending=ending)


def life_name(life: str) -> Text:
    """For a key of a table of lives: "mean", "B10" and so on."""
    return say("Mean [life]") if life == "mean" else b_life(float(life.removeprefix("B")))
