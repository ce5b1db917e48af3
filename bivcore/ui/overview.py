"""A first look at the data, before any model."""

from typing import Any

import streamlit as st

from bivcore.data.empirical import HAZARD_SHAPES, hazard_shape, kaplan_meier, why_no_steps
from bivcore.data.sample import Sample
from bivcore.numerics import as_typed, digits_apart, number
from bivcore.plots import data as plots
from bivcore.ui import widgets as w
from bivcore.ui.workspace import workspace
from bivcore.wording import tables
from bivcore.words import joined, say

_TITLES = {
    "scatter": say("The [lifetimes]"),
    "kaplan_meier": say("Share still [working|event-free] (Kaplan–Meier)"),
    "ttt": "Total time on test (TTT)",
}


def _targets(data: Sample) -> tuple[str, ...]:
    return data.shown_targets if data.shows.only_the_first else data.targets[:3]


def _pictures(data: Sample, level: float | None) -> dict[str, Any]:
    data = data if level is None else data.at_level(level)
    lives = {target: data.lifetimes(target) for target in _targets(data) if not why_no_steps(data, [target])}
    curves = {target: kaplan_meier(each) for target, each in lives.items() if each.failed.any()}
    shapes = [
        ("For " + data.in_sentence(target) + ", it" if data.shows.causes else "It")
        + say(" suggests {shape}.", shape=HAZARD_SHAPES[hazard_shape(steps)])
        for target, steps in curves.items()
    ]
    figures = {"scatter": plots.scatter(data), "kaplan_meier": plots.kaplan_meier_curves(data, curves)}
    return figures | {"ttt": plots.ttt_curves(data, curves), "shapes": shapes}


def _claims(data: Sample, last: float) -> None:
    """Kaplan–Meier and the time on test both need the units that are missing."""
    steps = workspace().keep("claims", data, lambda: kaplan_meier(data.lifetimes("x")))
    w.heading(say("Among [units] that [fail|have the event] by {last}: the share yet to do so", last=number(last)))
    w.chart(plots.kaplan_meier_curves(data, {"x": steps}), "lynden_bell")
    w.aside(
        say(
            "This is Lynden-Bell's estimate, which allows for late [failures] being missed more often than early "
            "ones. It ends at zero whatever share of all [units] [fail|have the event], which the file cannot show."
        )
    )


def overview(data: Sample) -> None:
    if data.history is not None:  # the other plots would take the rise in stress for ageing
        w.heading(f"The steps of {data.stress_name}")
        w.chart(plots.stress_profile(data), "stress_profile")
        w.table(tables.counts(data), "counts")
        return
    if data.seen_by is not None:
        _claims(data, data.seen_by.max())
        return
    if all(why_no_steps(data, [target]) for target in _targets(data)):
        w.heading(_TITLES["scatter"])
        w.chart(plots.scatter(data), "scatter")
        w.aside("There is no Kaplan–Meier curve. " + why_no_steps(data, _targets(data)))
        w.table(tables.counts(data), "counts")
        return
    level = None
    if 1 < data.levels.size <= 30:
        levels: dict[float | None, str] = {None: "All levels pooled"} | {
            v: as_typed(v, digits_apart(data.levels)) for v in data.levels.tolist()
        }
        hint = say("Pooling levels mixes short and long [lives], which makes the hazard seem to fall.")
        level = w.choose(f"Show {data.stress_name}", levels, None, help=hint, width=250)
    drawn = workspace().keep("overview", (data, level), lambda: _pictures(data, level))
    cells = [*st.columns(2, gap="large"), *st.columns(2, gap="large")]
    for (name, title), cell in zip(_TITLES.items(), cells, strict=False):
        with cell:
            w.heading(title)
            w.chart(drawn[name], name)
    with cells[-1]:
        st.subheader("What the TTT plot says", anchor=False)
        w.paragraph(joined("\n", drawn["shapes"]))
        st.caption("A curve above the diagonal means a rising hazard; below it, a falling one.")
        w.table(tables.counts(data), "counts")
    if data.entry is not None:
        w.aside(say("These plots count a [unit] as at risk only from the age at which it came under observation."))
    if why := why_no_steps(data, _targets(data)):
        w.aside(why + " Only that has a curve.")
    if data.covariates:
        w.aside("These plots pool the covariates' groups, which can make the hazard seem to fall.")
    if data.has_intervals:
        w.aside(say("These plots put each [failure] at the middle of its interval. The fit uses the whole interval."))
