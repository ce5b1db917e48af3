"""Starting long work, showing its progress, and taking its result.

The run of the page that starts a job waits for it in place. A click, a reload or a lost connection ends that run, but
not the job, which `watch` then shows at the top of every page until it ends.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import streamlit as st

from bivcore.inference.result import Result
from bivcore.numerics import Progress
from bivcore.ui import widgets as w
from bivcore.ui.job import Job
from bivcore.ui.store import STORE
from bivcore.ui.workspace import Workspace, workspace

T = TypeVar("T")
IN_PLACE_SECONDS, ELSEWHERE_SECONDS = 0.15, 0.5  # between redrawings of a bar


def _bar(job: Job, words: str) -> Any:
    with st.container(horizontal=True, vertical_alignment="center"):
        bar = st.progress(job.share, w.md(words))
        st.button("Cancel", key=f"cancel:{job.started}", on_click=job.cancel)
    return bar


def _take(name: str, job: Job) -> bool:
    """Takes a job that is over out of the workspace. Returns whether its value was kept, or raises its error."""
    work = workspace()
    work.jobs.pop(name, None)
    STORE.abandon([job])
    if job.about(work) != job.subject:
        st.toast(f"The {name} was stopped, since the data or the settings have changed.", duration="long")
        return False
    if job.error is not None:
        raise job.error
    if not job.cancelled:
        job.keep(work, job.value)
    return not job.cancelled


def stop_during(name: str) -> None:
    """For a page that has nothing to show until this job ends. Its bar is at the top already."""
    if name in workspace().jobs:
        st.stop()


def run(
    name: str,
    compute: Callable[[Progress], T],
    keep: Callable[[Workspace, T], None],
    about: Callable[[Workspace], Any],
    then: str | None = None,
) -> None:
    """Returns once the value is kept. A tab has one job of each name, and a new one takes the old one's place."""
    work, holder = workspace(), st.empty()
    others, subject = dict(work.jobs), about(work)
    if name in others and others[name].subject == subject:
        st.stop()
    work.jobs[name] = job = Job(compute, keep, about, subject, st.session_state.get("page", ""), then)
    job.start(work.room_to_work())
    if others:  # waiting here would freeze their bars
        STORE.abandon(list(others.values()))
        st.rerun()
    with holder.container():
        bar = _bar(job, job.doing)
    while not job.ended.wait(IN_PLACE_SECONDS):
        bar.progress(job.share, w.md(job.doing))
    holder.empty()
    if not _take(name, job):  # cancelled from another tab
        st.session_state["stopped"] = True
        st.rerun()


@st.fragment(run_every=ELSEWHERE_SECONDS)
def _running() -> None:
    work = workspace()
    for name, job in list(work.jobs.items()):
        if job.over_for(work):
            st.rerun()
        _bar(job, f"The {name} is still running. " + job.doing)


def watch() -> str | None:
    """Takes what has ended, and shows what still runs. Returns the page to go on to, if any."""
    work, state, then = workspace(), st.session_state, None
    state["waits for a button"] = state.pop("stopped", False)
    for name, job in list(work.jobs.items()):
        if job.over_for(work):
            kept = False
            with w.refusals():
                kept = _take(name, job)
            state["waits for a button"] |= not kept
            then = job.then if kept and job.page == state.get("page") else then
    if work.jobs:
        _running()
    return then


def cancelled() -> bool:
    """Whether work has just been stopped. Work that starts unasked should then wait for a button instead."""
    return bool(st.session_state.get("waits for a button"))


def on_request(
    result: Result, label: str, work: Callable[[Result, Progress], T], key: Any = None, asks: bool = True
) -> T | None:
    """Slow work, started by a button if it `asks`, and then kept with the result."""
    key = key or work
    if key not in result.memo and (not (asks or cancelled()) or st.button(w.md(label), type="primary")):
        run(
            "calculation",
            lambda progress: work(result, progress),
            lambda _, value: result.memo.update({key: value}),
            lambda _: (result, key),
        )
        st.rerun()
    return result.memo.get(key)
