"""The questions that engineers ask, as small forms with a sentence for an answer."""

import numpy as np
import streamlit as st

from bivcore.answers import predict, questions
from bivcore.answers.bands import Band, identified
from bivcore.answers.outlook import Outlook
from bivcore.data.sample import TARGETS
from bivcore.errors import InputError
from bivcore.inference.result import Result
from bivcore.numerics import number
from bivcore.ui import widgets as w

_KEEP = {"persist_state": "session"}


def _percent(band: Band) -> str:
    return "{}% (95% interval {}% to {}%)".format(*(number(100 * float(value), 4) for value in band))


def _share(label: str, value: float) -> float:
    percent = w.quantity(f"{label} (%)", value, **_KEEP)
    if not 0 < percent < 100:
        raise InputError(f"{label} must lie between 0 and 100%.")
    return percent / 100


def ask(result: Result, outlook: Outlook) -> None:
    data = result.problem.data
    unit, typical = f" ({data.unit})" * bool(data.unit), outlook.times(data)[0]
    target = w.choose("Ask about", {t: data.label(t) for t in TARGETS}, "series", width=320, **_KEEP)
    if not identified(result, target):
        raise InputError("These data give no estimate for that. Ask about the series system, or use a Bayesian method.")
    (goal, until), (alone, fleet) = st.columns(2, border=True), st.columns(2, border=True)
    with goal, w.refusals():
        st.markdown("**Will it meet a target?**")
        with st.container(horizontal=True):
            time, level = w.quantity(f"Mission time{unit}", typical, **_KEEP), _share("Required reliability", 90)
        chance = w.kept(result, questions.chance_of_meeting, target, time, level, outlook)
        kind = "probability" if result.bayesian else "confidence"
        w.say(f"Reliability then is {_percent(w.kept(result, predict.survival, target, time, outlook))}.")
        w.say(
            f"The {kind} that it meets the target is {chance.estimate:.1%} ({chance.lower:.1%} to {chance.upper:.1%}, "
            "allowing for Monte Carlo error)."
        )
    with until, w.refusals():
        st.markdown("**When does reliability fall to a level?**")
        w.say(f"At {w.kept(result, predict.life, target, _share('Reliability', 90), outlook).words(data.unit)}.")
    with alone, w.refusals():
        st.markdown("**One has failed: how long will the other last?**")
        with st.container(horizontal=True):
            first = w.choose("Failed", dict(enumerate(data.names, 1)), 1, **_KEEP)
            at, further = (
                w.quantity(f"At time{unit}", typical, **_KEEP),
                w.quantity(f"Needed for a further{unit}", typical, **_KEEP),
            )
        left = w.kept(result, questions.survivor, first, at, further, outlook)
        if np.isnan(left.median.estimate):
            raise InputError("These data give no estimate of a survivor's rate. Use a Bayesian method.")
        w.say(
            f"The median remaining life of {data.names[2 - first]} is {left.median.words(data.unit)}; "
            "one in ten fails within "
            f"{left.b10.words(data.unit)}. Its chance of lasting as long as needed is {_percent(left.reliability)}."
        )
    with fleet, w.refusals():
        st.markdown("**How many failures in a fleet?**")
        with st.container(horizontal=True):
            units = w.whole("Units", 100, 1, 10**9, **_KEEP)
            age, period = w.quantity(f"Their age{unit}", 0, **_KEEP), w.quantity(f"Next period{unit}", typical, **_KEEP)
        found = w.kept(result, questions.fleet, target, units, age, period, outlook)
        low, high = found.likely_range
        w.say(
            f"Expect {found.expected.words('failures')}. "
            f"The actual count should lie between {low:,.0f} and {high:,.0f}."
        )
        st.caption("This takes both components of every unit as working now, and none as replaced.")
