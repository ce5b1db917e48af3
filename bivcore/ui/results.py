"""A result's answer and verdict, the clicks that heed its warnings, and the fit that pages show."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import streamlit as st

from bivcore.checks.mending import mending_spec
from bivcore.checks.unused import suggestions
from bivcore.checks.verdict import PARTS, REMARKS, Verdict, computation_failed
from bivcore.comparison.finding import Finding
from bivcore.comparison.findings import MISFITS
from bivcore.errors import Notice
from bivcore.inference.result import Result
from bivcore.inference.suggest import suggested_spec
from bivcore.ui import navigation, prior_use, waiting
from bivcore.ui import widgets as w
from bivcore.ui.workspace import Workspace, workspace
from bivcore.wording.answer import what_was_read
from bivcore.words import joined, lowered

# An icon and a word go with each colour, for those who cannot tell the colours apart.
_LEVELS = {
    "good": (st.success, "green", "check_circle", "good"),
    "caution": (st.warning, "orange", "warning", "take care"),
    "poor": (st.error, "red", "dangerous", "poor"),
}


def findings(found: Sequence[Finding], evidence: bool = False) -> None:
    with st.container(gap="xsmall"):
        for finding in found:
            beneath = f"  \n:small[:gray[{w.md(finding.evidence)}]]" if evidence and finding.evidence else ""
            st.markdown(f"**{w.md(finding.question)}** {w.md(finding.words)}{beneath}")


def verdict_box(found: Verdict, notices: Sequence[Notice], parts: bool = True) -> None:
    """The verdict, its three parts, and the warnings that it rests on."""
    badges = []
    for part in found.parts if parts else ():
        _, colour, icon, word = _LEVELS[part.level]
        badges.append(f":{colour}-badge[:material/{icon}: {w.in_words(PARTS[part.name])}: {word}]")
    warnings = [f"- {w.md(w.without_flags(notice.message))}" for notice in notices if notice.code not in REMARKS]
    _LEVELS[found.level][0]("\n".join([f"**{w.md(found.message)}**  ", " ".join(badges), "", *warnings]))


def passed(found: Verdict, notices: Sequence[Notice]) -> list[str]:
    """What the verdict's good parts rest on."""
    messages = [notice.message for notice in notices]
    return [PARTS[part.name] + ": " + lowered(part.message) for part in found.parts if part.message not in messages]


def remarks(found: Verdict, notices: Sequence[Notice]) -> None:
    """Facts that leave the verdict alone, and then its good parts."""
    facts = [notice.message for notice in notices if notice.code in REMARKS]
    w.aside(joined("\n", [*facts, joined(" ", passed(found, notices))]))


def _remedies(work: Workspace, result: Result, codes: set[str], mend: bool) -> Iterator[tuple[str, Callable[[], None]]]:
    """Each one's label, and the change that it makes."""
    data, model = result.problem.data, result.problem.model
    if result.problem.spec.method != "auto" and computation_failed(result):
        yield "Use the default method", partial(work.choose, method="auto")
    if mend and codes & {*MISFITS} and (spec := mending_spec(result)):
        change = partial(work.choose, model=spec.model, distribution=spec.distribution, effects=spec.effects)
        yield "Fit " + spec.model_for(data).title, change
    if "unequal-shapes" in codes:
        yield "Give each cause its own shape", partial(work.choose, distribution=model.with_separate_shapes)
    if "separate-effects" in codes:
        yield "Give each cause its own effects", partial(work.choose, effects="separate")
    if "stress-ignored" in codes:
        law = suggested_spec(data)
        change = partial(work.choose, stress_law=law.stress_law, stress_unit=law.stress_unit)
        yield f"Allow for {data.stress_name}", change
    if codes & {"unused-stress", "unused-predictor"}:
        for each in suggestions(result):
            yield f"Add {each.column}", partial(work.add_covariate, each.text)


def remedy_buttons(result: Result, notices: Sequence[Notice], mend: bool = True) -> bool:
    """Whether one was pressed, and the settings changed. Nothing is changed unasked."""
    work = workspace()
    for label, change in _remedies(work, result, {notice.code for notice in notices}, mend):
        if st.button(w.md(label), type="primary", icon=":material/build:", key=f"remedy:{label}"):
            change()
            if work.sample is None:  # the column cannot be read as it is
                navigation.go("Data")
            return True
    return False


def link_to_misfit(notices: Sequence[Notice]) -> None:
    if any(notice.code in ("prior-driven", "prior-conflict") for notice in notices):
        navigation.link("Checks", "See what the prior does")
    elif any(notice.code in (*MISFITS, "effect-misfit", "stress-law-rejected") for notice in notices):
        navigation.link("Checks", "See what is off")


def _first_fit(work: Workspace) -> None:
    """After a comparison there is a best model, which is fitted unasked."""
    navigation.need_data()
    waiting.stop_during("fit")
    if work.present_comparison is None or waiting.cancelled():
        st.info("This page needs a fit first.")
        pressed = st.button("Fit now", type="primary")
        navigation.link("Model and priors", "Or choose the model and priors")
        if not pressed:
            st.stop()
    navigation.fit_then(None)
    st.stop()


def flag_if_stale() -> None:
    work = workspace()
    if work.stale:
        st.warning("This fit is out of date: the data or the settings have changed since.", icon=":material/history:")
        if work.sample is not None and st.button("Fit again", type="primary"):
            navigation.fit_then(None)


def introduce(result: Result) -> None:
    """A line that says what a fit is of."""
    work, problem = workspace(), result.problem
    alone = " These figures are that model's alone, and not the averaged answer."
    compared = work.present_comparison is not None and not work.stale
    w.aside(what_was_read(problem.data) + " Model: " + problem.model.title + "." + (alone if compared else ""))
    prior_use.in_fit()
    flag_if_stale()


def need_fit(introduced: bool = True) -> Result:
    """The last fit."""
    work = workspace()
    if work.result is None:
        _first_fit(work)
    assert work.result is not None
    if introduced:
        introduce(work.result)
    return work.result
