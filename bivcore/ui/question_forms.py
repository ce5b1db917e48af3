"""The questions that engineers ask, as small forms with a sentence for an answer."""

from typing import Any

import numpy as np
import streamlit as st

from bivcore.answers import predict, questions
from bivcore.answers.bands import Band, identified
from bivcore.answers.conditions import Conditions, conditions_phrase
from bivcore.answers.reach import bounded, reach
from bivcore.data.sample import SYSTEM
from bivcore.errors import InputError
from bivcore.inference.result import Result
from bivcore.ui import widgets as w
from bivcore.wording import tables
from bivcore.words import b_life, edited, say

_KEEP: dict[str, Any] = {"persist_state": "session"}


def _chance_words(chance: Band) -> str:
    """A count of draws cannot show certainty, so near either end only its limit is given."""
    if chance.upper > 0.9995:
        return f"over {np.floor(1000 * chance.lower) / 1000:.1%}"
    if chance.lower < 0.0005:
        return f"under {np.ceil(1000 * chance.upper) / 1000:.1%}"
    return f"{chance.estimate:.1%} ({chance.lower:.1%} to {chance.upper:.1%}, allowing for Monte Carlo error)"


def _share(label: str, value: float) -> float:
    percent = w.quantity(label + " (%)", value, **_KEEP)
    if not 0 < percent < 100:
        raise InputError(label + " must lie between 0 and 100%.")
    return percent / 100


def _time(result: Result, label: str, value: float, **more: Any) -> float:
    return w.quantity(tables.in_unit(result.problem.data, label), value, **_KEEP, **more)


def _goal(result: Result, conditions: Conditions, target: str, typical: float) -> None:
    w.lead("Will it meet a target?")
    with st.container(horizontal=True):
        time, level = _time(result, say("[Mission time]"), typical), _share(say("Required [reliability]"), 90)
    chance = w.kept(result, questions.chance_of_meeting, target, time, level, conditions)
    kind = "probability" if result.bayesian else "confidence"
    then = w.kept(result, predict.survival, target, time, conditions).percent_words()
    w.paragraph(say("[Reliability] then is {then}.", then=then))
    w.paragraph(f"The {kind} that it meets the target is {_chance_words(chance)}.")


def _until(result: Result, conditions: Conditions, target: str, typical: float) -> None:
    w.lead(say("When does [reliability] fall to a level?"))
    found = w.kept(result, predict.life, target, _share(say("[Reliability]"), 90), conditions)
    if result.problem.data.tally.failures:  # as the headline quotes it
        found = bounded(found, reach(result, target, conditions))
    w.paragraph(
        "It never falls so low." if found.lower == np.inf else f"After {found.words(result.problem.data.unit)}."
    )


def _survivor(result: Result, conditions: Conditions, target: str, typical: float) -> None:
    data = result.problem.data
    w.lead(say("One has [failed|had the event]: how long will the other [last|stay event-free]?"))
    firsts = {
        k: name for k, name in enumerate(data.names, 1) if data.own_targets[2 - k] not in data.layout.targets.what_ifs
    }
    with st.container(horizontal=True, vertical_alignment="bottom"):
        first = w.choose("Which came first", firsts, min(firsts), **_KEEP)
        at, further = _time(result, "At time", typical), _time(result, "Needed for a further", typical)
    left = w.kept(result, questions.survivor, first, at, further, conditions)
    if np.isnan(left.median.lower):
        raise InputError("These data give no estimate of a survivor's rate. Use a Bayesian method.")
    w.paragraph(
        say(
            "The median remaining [life] of {survivor} is {median}; its {b10} is {tenth}. "
            "Its chance of [lasting|staying event-free] as long as needed is {chance}.",
            survivor=data.in_sentence(data.own_targets[2 - first]),
            median=left.median.words(data.unit),
            b10=b_life(10),
            tenth=left.b10.words(data.unit),
            chance=left.reliability.percent_words(),
        )
    )


def _fleet(result: Result, conditions: Conditions, target: str, typical: float) -> None:
    w.lead(say("How many [failures] in a [fleet|cohort] of one age?"))
    with st.container(horizontal=True):
        units = w.whole(say("[Units]"), 100, 1, 10**9, **_KEEP)
        age, period = _time(result, "Their age", 0), _time(result, "Next period", typical)
    found = w.kept(result, questions.fleet, target, units, age, period, conditions)
    low, high = found.likely_range
    expected = edited(say("[failures]"), found.expected.words)
    w.paragraph("Expect " + expected + f". The actual count should lie between {low:,.0f} and {high:,.0f}.")
    w.aside(
        say(
            "This takes it that [nothing has failed|no event has occurred] in any of them so far, "
            "and that none is replaced."
        )
    )


def ask(result: Result, conditions: Conditions, targets: tuple[str, ...]) -> None:
    data, target = result.problem.data, targets[0]
    if len(targets) > 1:
        labels = {each: data.label(each) for each in targets}
        target = w.choose("Ask about", labels, SYSTEM if SYSTEM in targets else "series", width=320, **_KEEP)
    if not identified(result, target):
        raise InputError(
            say(
                "These data give no estimate for that. Ask about the [series system|first event], "
                "or use a Bayesian method."
            )
        )
    forms = [_goal, _until]
    if (data.tally.failures or result.bayesian) and target != SYSTEM:
        forms += [_survivor, _fleet] if "parallel" in targets else [_fleet]
    if at := conditions_phrase(result.problem, conditions):
        w.aside(f"Answers are given{at}.")
    for start in range(0, len(forms), 2):
        for form, cell in zip(forms[start : start + 2], st.columns(2), strict=False):
            with cell, st.container(border=True, height="stretch"), w.refusals():
                form(result, conditions, target, w.kept(result, predict.with_telling_times, conditions).times(data)[0])
