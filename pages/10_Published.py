"""The source papers' examples: a short lesson from our own run, and then their printed values beside ours."""

from functools import partial

import streamlit as st

from bivcore.answers.conditions import Conditions
from bivcore.checks.verdict import warnings_of
from bivcore.inference.result import Result
from bivcore.lessons.papers import PAPER_LESSONS, Slide
from bivcore.published import PAPERS, reproduce
from bivcore.ui import navigation, waiting
from bivcore.ui import widgets as w
from bivcore.ui.workspace import workspace
from bivcore.wording import prose, tables


def slides(result: Result, name: str) -> list[Slide]:
    return list(PAPER_LESSONS[name].slides(result))


with navigation.page("Published examples", ""):
    names = {paper.title: name for name, paper in PAPERS.items()}
    name = names[w.view("Paper", list(names))]
    paper, lesson, slot, work = PAPERS[name], PAPER_LESSONS[name], f"published:{name}", workspace()
    st.header(w.md(lesson.question), anchor=False)
    w.aside(f"{paper.citation}.")
    st.latex(lesson.formula.latex)
    for lead, words in (("model", lesson.formula.meaning), ("method", lesson.method), ("data", lesson.data)):
        st.markdown(f"**The {lead}.** {w.md(words)}")
    if slot not in work.finished:
        if waiting.cancelled() and not st.button("Compute it now", type="primary"):
            st.stop()
        waiting.run(
            "example", partial(reproduce, name), lambda work, found: work.finished.update({slot: found}), lambda _: slot
        )
        st.rerun()
    lines, result = work.finished[slot]
    if st.button("Open this analysis", help="It replaces the data and the fit that you have now."):
        work.adopt(result, Conditions(level=work.level.share, one_sided=work.level.one_sided))
        navigation.go("Posterior")
    for number, slide in enumerate(w.kept(result, slides, name), 1):
        w.heading(slide.title)
        w.paragraph(slide.takeaway)
        w.chart(slide.figure, f"{name}-{number}")
    w.heading("The paper's numbers beside ours")
    w.aside(prose.model_and_method(result.problem))
    w.notices(warnings_of(result))
    w.table(tables.published(lines), name)
    if result.bayesian:
        w.heading("The paper's priors")
        w.table(tables.priors(result.problem), "priors")
