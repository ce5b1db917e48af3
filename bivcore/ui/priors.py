"""The table of priors: a row for each parameter, with its form and its picture on demand."""

import contextlib
from functools import partial

import streamlit as st

from bivcore.data.sample import Sample
from bivcore.errors import InputError
from bivcore.inference.problem import Problem
from bivcore.inference.propriety import require_proper_posterior
from bivcore.inference.solve import why_not_method
from bivcore.numerics import number
from bivcore.plots.densities import prior_figure
from bivcore.plots.reliability import prior_curves
from bivcore.priors.parse import JOINT
from bivcore.priors.stated import Stated, settings_of
from bivcore.ui import widgets as w
from bivcore.ui.prior_form import prior_form
from bivcore.ui.workspace import Workspace
from bivcore.wording import stated as wording
from bivcore.words import capitalised, say

_OPEN = "open prior"
_STYLE = """<style>
[class*="st-key-prior-row-"] {border-top: 1px solid rgba(128, 128, 128, .25); padding-block: .25rem}
[class*="st-key-prior-row-"] [data-testid="stButton"] button {min-height: 1.6rem}
</style>"""


def _refusal(work: Workspace, data: Sample, stated: list[Stated]) -> str | None:
    try:
        problem = Problem(data, work.spec.changed(**settings_of(stated)))
        require_proper_posterior(problem)
    except InputError as error:
        return error.message
    return why_not_method(problem, "auto")


def _faults(work: Workspace, data: Sample) -> dict[str, str]:
    """By parameter: what is wrong with a prior itself, or else a refusal that would go if that prior did."""
    stated = work.stated
    found = wording.faults(stated, data)
    if found or not stated or work.spec.method == "mle" or not (message := _refusal(work, data, stated)):
        return found
    without = {each.name: [other for other in stated if other is not each] for each in stated}
    return {name: message for name, others in without.items() if _refusal(work, data, others) != message}


def _row(subject: str, words: str, own: bool, button: str, key: str) -> bool:
    """Whether its button was pressed. One without a button has nothing to change."""
    first, second, third = st.columns([5, 7, 1.5], vertical_alignment="center")
    first.markdown(w.md(subject))
    second.markdown(f"**{w.md(words)}**" if own else f":gray[{w.md(words)}]")
    icons = {"Change": ":material/edit:", "Close": ":material/expand_less:", "Remove": ":material/delete:"}
    return bool(button) and third.button(button, key=key, type="tertiary", icon=icons[button])


def _heading(work: Workspace, data: Sample, name: str, opened: bool) -> bool:
    subject = wording.subject(None if name == JOINT else work.spec.model_for(data)[name])
    if any(name in each.covers for each in work.stated):
        return _row(subject, "Set by the prior for the rates together", False, "", "")
    own = next((each for each in work.stated if each.name == name), None)
    words = wording.belief(own, data) if own else wording.default_words(name)
    if own is None and JOINT in work.spec.priors and name in work.spec.model_for(data).rates:
        words = "Set by the prior for the rates together, or the default"
    return _row(subject, words, own is not None, "Close" if opened else "Change", f"change prior:{name}")


def _picture(work: Workspace, name: str) -> None:
    problem = work.problem()
    if name == JOINT:
        return
    if name in problem.priors.defaulted:
        scale = problem.data.time_scale
        divided = f", with times divided by {number(scale, 6)}" if scale != 1 else ""
        w.aside(capitalised(problem.priors.words(name)) + divided + ".")
    if name in problem.free and problem.priors.proper:
        with st.container(width=520):
            w.chart(work.keep(f"prior:{name}", problem, partial(prior_figure, problem, name)), f"prior_{name}")


def _set_aside(work: Workspace, data: Sample) -> None:
    for place, each in enumerate(work.set_aside):
        with st.container(key=f"prior-row-aside-{place}", gap=None):
            words = "Kept aside, since " + each.why + ": " + wording.belief(each.prior, data)
            if _row(wording.subject(each.prior.parameter), words, True, "Remove", f"remove prior:{place}"):
                work.set_aside.remove(each)
                st.rerun()


def _expected_curves(work: Workspace) -> None:
    problem = work.problem()
    if not problem.priors.proper:
        return
    label = say("The [reliability] that these priors expect, before any data")
    box = st.expander(w.md(label), key="prior curves", on_change="rerun")
    if box.open:
        with box:
            w.aside("The median, and a 90% band.")
            w.chart(work.keep("prior curves", problem, lambda: prior_curves(problem)), "prior_reliability")


def prior_editor(work: Workspace, data: Sample) -> None:
    """The open form is read first, since every row may depend on it."""
    st.html(_STYLE)
    model = work.spec.model_for(data)
    names = [JOINT] * (model.proportional or JOINT in work.spec.priors) + list(model.parameters)
    covered = {name for each in work.stated for name in each.covers}
    opened = st.session_state.get(_OPEN)
    table = st.container(gap=None)
    rows = {name: table.container(key=f"prior-row-{place}", gap="xsmall") for place, name in enumerate(names)}
    headings = {name: row.container() for name, row in rows.items()}
    if opened in rows and opened not in covered:
        with rows[opened], w.refusals():
            prior_form(work, data, opened)
    for name, why in work.keep("prior faults", (data, work.spec), partial(_faults, work, data)).items():
        rows[name].error(w.md(w.without_flags(why)))
    for name, heading in headings.items():
        with heading:
            if _heading(work, data, name, name == opened):
                st.session_state[_OPEN] = None if name == opened else name
                st.rerun()
    with table:
        _set_aside(work, data)
    with contextlib.suppress(InputError):  # shown beside its box, or in the place of the Fit button
        if opened in rows and opened not in covered:
            with rows[opened]:
                _picture(work, opened)
        _expected_curves(work)
