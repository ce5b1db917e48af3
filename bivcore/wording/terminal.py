"""What is asked of illness and death, in sentences."""

import numpy as np

from bivcore.answers.bands import band
from bivcore.answers.conditions import Conditions
from bivcore.answers.predict import telling_time
from bivcore.comparison.finding import Finding
from bivcore.comparison.unmodelled import KaplanMeier
from bivcore.data.terminal import names_of, sides_of, time_after, times_of
from bivcore.inference.result import Result
from bivcore.numerics import number
from bivcore.wording.incidence import shares_by
from bivcore.wording.lead import when
from bivcore.words import say

DRAWS = 1000  # for two figures
FEWEST_AFTER = 5  # terminal events after the earlier one; fewer give no median worth quoting


def states_caption(result: Result, at: str, unmodelled: bool) -> str:
    lead = say("The share of the [units] in each state{at}.", at=at)
    if unmodelled:
        return lead + " No model fits, so this is the data alone (Kaplan–Meier)."
    return lead if result.problem.model.conditional else lead + " Steps are the data (Kaplan–Meier)."


def _how_many(result: Result, conditions: Conditions, unmodelled: bool) -> Finding:
    data, time = result.problem.data, telling_time(result, conditions)
    shares = shares_by(result, conditions, time, unmodelled)
    earlier, terminal = (shares["xy"[side]] for side in sides_of(data))
    words = say(
        "By {time}, {one} do, and {two} reach {terminal} without it.",
        time=when(time, data),
        one=earlier.percent_words(),
        two=terminal.percent_words(),
        **names_of(data),
    )
    return Finding("modes", say("How many reach {earlier}?", **names_of(data)), "yes", words)


def _time_left(result: Result, conditions: Conditions, unmodelled: bool) -> Finding:
    data = result.problem.data
    names, after, earlier = names_of(data), time_after(data), times_of(data)[0]
    question = say("How long is left after {earlier}?", **names)
    if after.tally.failures < FEWEST_AFTER:
        return Finding("after", question, "unclear", say("Too few have gone on to {terminal} to say.", **names))
    if unmodelled:
        half, when = KaplanMeier(after, "x").life(0.5), "By the data alone"
    else:
        usual = np.quantile(earlier.lower, 0.5, weights=data.count * earlier.failed, method="inverted_cdf")
        at, cause = float(f"{usual:.2g}"), sides_of(data).earlier + 1
        half = band(
            result, data.layout.targets.leading, lambda p: p.survivor_life(cause, at, 0.5), conditions, draws=DRAWS
        )
        when = f"If it comes at {number(at)} {data.unit}".strip() + ", as is typical"
    longest = after.times[0].lower.max()
    if half is None or not half.estimate <= longest:
        words = f"The median lies beyond the data, which go on for at most {number(longest)} {data.unit}".strip()
        return Finding("after", question, "unclear", words + ".")
    words = say(
        "{when}, half reach {terminal} within a further {half}.", when=when, half=half.words(data.unit), **names
    )
    return Finding("after", question, "yes", words)


def terminal_findings(result: Result, conditions: Conditions, unmodelled: bool) -> list[Finding]:
    return [each(result, conditions, unmodelled) for each in (_how_many, _time_left)]
