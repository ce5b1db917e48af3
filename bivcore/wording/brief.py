"""A finding cut down to one line, for a page that gives the whole of it on demand."""

import re

from bivcore.words import Text, edited

LONGEST = 95  # characters, which make two lines beside a plot
_LIMITS = re.compile(r" \(\d+(\.\d+)?% (prediction )?(interval|bound)[^()]*\)| \([\d.,]+% to [\d.,]+%\)")
SHORTEST = 20  # a sentence that says no more than "Yes." is followed by the next one's first clause
_ENDS = re.compile(r"[.;:](?= )|,(?= and | \d)")


def _cut(words: str) -> str:
    words = _LIMITS.sub("", words)
    if len(words) <= LONGEST:
        return words
    ends = [end.start() for end in _ENDS.finditer(words) if end.start() < LONGEST]
    whole = [end for end in ends if words[end] == "." and end > SHORTEST]
    if not (ends := whole or ends):
        return ""
    return words[: ends[-1]] + ("." if words[ends[-1]] == "." else " …")


def brief(words: str) -> Text:
    """Its first whole sentences or clauses, without their limits; nothing, if even the first is too long.

    >>> print(brief("Yes. Half fail by 9 hours (95% interval 7 to 12)."))
    Yes. Half fail by 9 hours.
    """
    return edited(words, _cut)
