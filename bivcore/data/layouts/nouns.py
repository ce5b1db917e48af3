"""Names from users' files, made into nouns that can stand in a sentence: "death_time" is the time of "death"."""

import re

from bivcore.words import Text, say

BY_ROW_ORDER = ("first row", "second row")  # a pair's names, where no column tells its two rows apart

_BREAKS = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[a-zA-Z])(?=\d)|(?<=[a-z])(?=time$)|(?<=^time)(?=[a-z]{2})|[_.]+")
_OF_TIME = re.compile(
    r"(?i)[(\[]?\b(t|times?|life|lifetime|ttf|age|date|duration|hours|hrs|days|weeks|months|years|cycles)\b[)\]]?"
    r"( +(to|at|of|until)\b)?"
)
_IDLE = {"failure", "fail", "surv", "survival", "fu", "event", "status", "stat", "cens", "censored", "in"}
_SIDES = {"left", "right", "front", "rear", "upper", "lower", "inner", "outer", "first", "second", "older", "younger"}
_SIDES |= {"treated", "untreated"}
_EVENTS = dict.fromkeys(("os", "overall", "dead", "died"), "death") | {"prog": "progression", "pfs": "progression"}
_EVENTS |= dict.fromkeys(("rec", "recur"), "recurrence") | {"mets": "metastasis", "ill": "illness"}
SHORTEST_WORD = 4  # letters; fewer are an abbreviation, unless they are capitals such as HIV


def _subject(header: str) -> str:
    """What a header of times is about. One that does not speak of time is a name already."""
    bare, found = _OF_TIME.subn(" ", _BREAKS.sub(" ", header))
    return " ".join(word for word in bare.split() if word.casefold() not in _IDLE) if found else header


def component(name: str, partner: str, headers: bool) -> Text:
    """Of one of a pair, whose names are `headers` or else a column's values.

    >>> [str(component(name, "", True)) for name in ("left_time", "time2", "Fleet life", "x")]
    ['the left component', 'component 2', 'Fleet life', 'x']
    """
    if name in BY_ROW_ORDER:
        return say("the {place}-listed [component]", place=name.split()[0])
    headers = headers and " " not in name  # one that is written in words reads as it is
    own = _subject(name) if headers else name
    if own.casefold() in _SIDES:
        return say("the {side} [component]", side=own.casefold())
    if not own or (headers and own == _subject(partner)):
        return say("the [component] in column {name}", name=name)
    return say("[component] {own}", own=own) if own != name and len(own) == 1 else Text(own)


def event(name: str, status: str, otherwise: str) -> str:
    """From the header of its times, or failing that of its status.

    >>> [event(*each, "the earlier event") for each in (("Time to relapse", ""), ("rtime", "recur"), ("t", "d"))]
    ['relapse', 'recurrence', 'the earlier event']
    """
    for own in (_subject(name), _subject(status + " time")):
        if own.casefold() in _EVENTS:
            return _EVENTS[own.casefold()]
        if own == name or (own.isupper() and len(own) > 1):
            return own
        if sum(map(str.isalpha, own)) >= SHORTEST_WORD:
            return own.lower() if own.istitle() or own.capitalize() == own else own
    return otherwise
