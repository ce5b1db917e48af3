"""What every page has: the navigation, a safety net, and the way to a missing step."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from importlib import import_module

import streamlit as st

from bivcore.checks.influence import solve_with_default
from bivcore.data.sample import Sample
from bivcore.errors import InputError
from bivcore.level import USUAL_LEVEL, Level, at_level
from bivcore.reading.catalogue import example_source
from bivcore.ui import visit, waiting
from bivcore.ui import widgets as w
from bivcore.ui.store import NoRoom, Tab
from bivcore.ui.workspace import workspace
from bivcore.words import VOCABULARIES, say

PAGES = {
    "Home": ("app.py", "home"),
    "Data": ("pages/1_Data.py", "table"),
    "Answer": ("pages/11_Answer.py", "lightbulb"),
    "Model and priors": ("pages/2_Model.py", "tune"),
    "Posterior": ("pages/3_Posterior.py", "ssid_chart"),
    "Reliability": ("pages/4_Reliability.py", "trending_down"),
    "Effects": ("pages/12_Effects.py", "compare_arrows"),
    "Checks": ("pages/5_Checks.py", "fact_check"),
    "Compare models": ("pages/6_Compare.py", "leaderboard"),
    "Report and save": ("pages/7_Report.py", "description"),
    "Teaching lab": ("pages/8_Lab.py", "school"),
    "Simulate": ("pages/9_Simulate.py", "casino"),
    "Published examples": ("pages/10_Published.py", "menu_book"),
}
_TITLES = {"Reliability": say("[Reliability]")}  # where a page is not shown by its name
_WITHOUT_INTERVALS = ("Home", "Data", "Model and priors", "Teaching lab", "Simulate")
_LEVELS = (*map(Level, (0.99, 0.95, 0.9, 0.8)), Level(0.95, one_sided=True), Level(0.9, one_sided=True))
UNEXPECTED = (
    "Something went wrong on this page. Your data and your last fit are safe. Try other settings, or another page."
)
_STYLE = """<style>
[data-testid="stMainBlockContainer"] {padding: 2.4rem 2.5rem 2rem; max-width: 1400px}
[data-testid="stHeader"], [data-testid="stToolbar"] {background: transparent; pointer-events: none}
[data-testid="stHeader"] button {pointer-events: auto}
[data-testid="stTable"] :is(td, th) {padding-top: .2rem; padding-bottom: .2rem}
[data-testid="stCaptionContainer"] {opacity: .78}
[data-testid="stNumberInputStepUp"], [data-testid="stNumberInputStepDown"] {display: none}
[class*="st-key-unseen-"], div:has(> [class*="st-key-unseen-"]) {display: none}
[data-testid="stSidebar"] [data-testid="stButtonGroup"] button {padding-inline: .55rem}
</style>"""
_RIGHT = ", ".join(f'[class*="-right{i}-"] :is(td, th):nth-child({i})' for i in range(1, 25))
_TABLE_STYLE = f"""<style>
:is({_RIGHT}), :is({_RIGHT}) * {{text-align: right !important; font-variant-numeric: tabular-nums}}
[class*="-right1-"] :is(td, th):first-child {{width: 9rem; padding-right: 2rem}}
</style>"""


def _words_switch() -> None:
    work = workspace()
    st.session_state["words"] = work.words
    st.segmented_control(
        "Words",
        VOCABULARIES,
        format_func=str.capitalize,
        required=True,
        key="words",
        on_change=lambda: setattr(workspace(), "words", st.session_state["words"]),
        help="Reliability or survival, unit or subject, B10 life or 10th percentile. The numbers stay the same.",
    )


def _level_choice() -> None:
    work = workspace()
    options = {level: level.named("intervals") for level in (*_LEVELS, work.level)}
    hint = (
        "Two limits that hold together, or each a bound on its own: "
        "the lower 90% bound is what 90% confidence usually means in engineering. The verdict and each yes or no stay."
    )
    work.level = w.choose("Intervals", options, work.level, help=hint)


def link(name: str, label: str | None = None) -> None:
    st.page_link(PAGES[name][0], label=w.md(label or _TITLES.get(name, name)), icon=f":material/{PAGES[name][1]}:")


def go(name: str) -> None:
    st.switch_page(PAGES[name][0])


@cache
def _warm_up() -> None:
    """Imports the slowest library while the first visitor is still reading."""
    threading.Thread(target=import_module, args=("arviz_stats.base",), daemon=True).start()


def _sidebar(tab: Tab, page: str) -> None:
    with st.sidebar:
        with st.container(gap="xxsmall"):
            for name in PAGES:
                if name in ("Model and priors", "Teaching lab"):
                    st.space("xsmall")
                link(name)
        _words_switch()
        if page not in _WITHOUT_INTERVALS:
            _level_choice()
        workspace().inputs["image_format"] = st.segmented_control(
            "Save figures as",
            ("PNG", "SVG"),
            default=w.recalled("image_format", "PNG"),
            required=True,
            key="image_format",
            persist_state="session",
            help="Point at a figure and press its camera button.",
        )
        visit.clear_button(tab)


@contextmanager
def page(name: str, title: str | None = None) -> Iterator[None]:
    st.set_page_config(f"{name} · bivcore", "🔗", "wide", 235)  # a Material icon here would be fetched from Google
    st.html(_STYLE + _TABLE_STYLE)
    tab = visit.begin(name)
    _sidebar(tab, name)
    if title != "":
        st.title(w.md(title or _TITLES.get(name, name)), anchor=False)
    try:
        if then := waiting.watch():
            go(then)
        with w.refusals(), at_level(USUAL_LEVEL if name in _WITHOUT_INTERVALS else workspace().level):
            yield
    except Exception:
        logging.getLogger(__name__).exception("The page %s failed", name)
        st.error(UNEXPECTED)
    finally:
        tab.touch()
        _warm_up()


@contextmanager
def leading_to(destination: str | None, remedy: str) -> Iterator[None]:
    """Work, and then another page, or with None this one again. A refusal stays, with a link to the settings."""
    try:
        yield
    except InputError as error:
        w.refuse(error)
        if not isinstance(error, NoRoom):
            link("Model and priors", remedy)
        return
    if destination is None:
        st.rerun()
    go(destination)


def fit_then(destination: str | None) -> None:
    """Fits the present settings. The last fit stays unless this one finishes."""
    with leading_to(destination, "Change the model or the priors"):
        waiting.run(
            "fit",
            partial(solve_with_default, workspace().problem()),
            lambda work, result: setattr(work, "result", result),
            lambda work: (work.sample, work.spec),
            destination,
        )


def example_button(destination: str | None, **style: str) -> None:
    if st.button("Run an example", icon=":material/play_arrow:", **style):  # type: ignore[arg-type]
        workspace().open(example_source("uefa.csv"))
        fit_then(destination)


def need_data(example: Callable[[], None] | None = None) -> Sample:
    """`example` draws the button for one that suits the page."""
    work = workspace()
    if work.sample is None:
        st.info("The file is not ready yet: the Data page says why." if work.source else "This page needs data first.")
        link("Data", "Go to Data")
        if work.source is None and example:
            example()
        elif work.source is None:
            example_button(None)
        st.stop()
    return work.sample
