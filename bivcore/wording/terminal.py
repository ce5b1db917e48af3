"""What is asked of illness and death, in sentences."""

from bivcore.analysis.analysis import Analysis
from bivcore.analysis.illness import time_left
from bivcore.comparison.finding import Finding
from bivcore.data.terminal import names_of, sides_of
from bivcore.numerics import number
from bivcore.wording.lead import when
from bivcore.words import say


def _how_many(analysis: Analysis) -> Finding:
    data, shares = analysis.data, analysis.shares_lost()
    earlier, terminal = (shares["xy"[side]] for side in sides_of(data))
    words = say(
        "By {time}{at}, {one} do, and {two} reach {terminal} without it.",
        time=when(analysis.telling_time, data),
        at=analysis.at and f",{analysis.at}",
        one=earlier.percent_words(),
        two=terminal.percent_words(),
        **names_of(data),
    )
    return Finding("modes", say("How many reach {earlier}?", **names_of(data)), "yes", words)


def _time_left(analysis: Analysis) -> Finding:
    names, unit, left = names_of(analysis.data), analysis.data.unit, time_left(analysis)
    question = say("How long is left after {earlier}?", **names)
    if left is None:
        return Finding("after", question, "unclear", say("Too few have gone on to {terminal} to say.", **names))
    if left.median is None:
        words = f"The median lies beyond the data, which go on for at most {number(left.longest)} {unit}".strip()
        return Finding("after", question, "unclear", words + ".")
    lead = "By the data alone"
    if left.onset is not None:
        lead = f"If it comes at {when(left.onset, analysis.data)}, as is typical"
    words = say(
        "{lead}, half reach {terminal} within a further {half}.", lead=lead, half=left.median.words(unit), **names
    )
    return Finding("after", question, "yes", words)


def terminal_findings(analysis: Analysis) -> list[Finding]:
    return [_how_many(analysis), _time_left(analysis)]
