"""The file's first rows, with each column's role over it, and the columns that are ticked as covariates."""

from dataclasses import replace
from itertools import combinations

import streamlit as st

from bivcore.errors import InputError
from bivcore.reading import covariates
from bivcore.reading.profile import Profile
from bivcore.reading.reassign import with_role
from bivcore.reading.roles import PAIRED, UNPAIRED, Roles
from bivcore.reading.table import Table, as_text
from bivcore.reading.vocabulary import are_counterparts, likeness
from bivcore.ui import widgets as w
from bivcore.ui.workspace import Workspace
from bivcore.wording.glossary import Vocabulary

ROLE_WORDS = {
    "": "Not used",
    "time": "Lifetime",
    "x": "Lifetime 1",
    "y": "Lifetime 2",
    "failed": "Failed?",
    "censored": "Running?",
    "x_failed": "1 failed?",
    "y_failed": "2 failed?",
    "x_censored": "1 running?",
    "y_censored": "2 running?",
    "first_failed": "Failure mode",
    "unit": "Pair's name",
    "component": "Which of pair",
    "stress": "Stress",
    "count": "Count of units",
    "entry": "Age at entry",
    "lower": "Failure after",
    "upper": "Failure by",
    "x_lower": "1 failure after",
    "x_upper": "1 failure by",
    "y_lower": "2 failure after",
    "y_upper": "2 failure by",
    "origin": "Date in service",
    "last_seen": "Date last seen",
}
_FORMS = {"": "A number", "categorical": "Categories", "power": "Power law", "arrhenius": "Arrhenius"}
_HELP = (
    "**Failed?** is a column where 1 or yes means failed; **Running?** one where it means still running. "
    "For pairs in one row, choose **Lifetime 1** and **Lifetime 2**; for pairs in two rows, **Lifetime** and "
    "**Pair's name**. **Failure after** and **Failure by** are the inspections on either side of a failure."
)
_STYLE = """<style>
.st-key-first-rows [data-testid="stText"] * {white-space: pre; overflow: hidden; text-overflow: ellipsis}
</style>"""
ROWS_SHOWN, COLUMNS_SHOWN = 5, 24


def _use(work: Workspace, texts: list[str]) -> None:
    work.reread(covariates=texts)
    st.rerun()


def _columns_of(table: Table, texts: list[str], text: str) -> tuple[set[int], str]:
    """The columns that a covariate's text draws on, and its form; none where it names no column of this table."""
    try:
        requests, terms = covariates.parse(table, [text, *(other for other in texts if "=" in other)])
    except InputError:
        return set(), ""
    own = [request for request in requests if request.name in terms[0]]
    return {column for request in own for column in request.columns}, own[0].form


def _covariate_box(work: Workspace, table: Table, column: int, drawn: dict[str, tuple[set[int], str]]) -> None:
    name, title = str(table.name_of(column)), table.title(column)
    own = next((text for text, (columns, _) in drawn.items() if columns == {column}), None)
    if st.checkbox("Covariate", own is not None, key=f"covariate:{column}:{work.epoch}") != (own is not None):
        _use(work, [text for text in drawn if column not in drawn[text][0]] if own else [*drawn, name])
    if own is not None and Profile(table, column).numeric:
        form = w.choose(f"Form of {title}", _FORMS, drawn[own][1], f"form:{column}", label_visibility="collapsed")
        if form != drawn[own][1]:
            _use(work, [(f"{name}:{form}" if form else name) if text == own else text for text in drawn])


def _card(work: Workspace, table: Table, roles: Roles, column: int, drawn: dict[str, tuple[set[int], str]]) -> None:
    assert work.source is not None
    role = next((name for name, i in roles.columns.items() if i == column), "")
    apart = set(UNPAIRED) - {"time"} if roles.layout == "wide" else set(PAIRED) - {"x", "y"}
    worded = Vocabulary(work.words)  # these words are ours, whatever the file's columns are called
    choices = {name: worded(words) for name, words in ROLE_WORDS.items() if name not in apart or name == role}
    covariate = any(column in columns for columns, _ in drawn.values())
    if not role and (covariate or roles.doubt):
        choices[""] = "Covariate" if covariate else "Undecided"
    chosen = w.choose(f"Role of {table.title(column)}", choices, role, f"role:{column}", label_visibility="collapsed")
    if chosen != role:
        options = with_role(table, work.source.options, roles.columns, column, chosen)
        kept = [text for text in drawn if column not in drawn[text][0] or chosen in ("", "component")]
        work.read_with(replace(options, covariates=kept))
        st.rerun()
    st.markdown(f"**{w.md(table.title(column)[:60])}**", wrap=False)
    st.text("\n".join(" ".join(cell[:40].split()) or "·" for cell in as_text(table.columns[column].iloc[:ROWS_SHOWN])))
    if role in ("", "component"):
        _covariate_box(work, table, column, drawn)


def _compound_terms(work: Workspace, table: Table, roles: Roles, drawn: dict[str, tuple[set[int], str]]) -> None:
    """Interactions, and covariates with a column for each component."""
    compound = [text for text, (columns, _) in drawn.items() if len(columns) != 1]
    alone = [str(table.name_of(min(columns))) for columns, _ in drawn.values() if len(columns) == 1]
    offered = {f"{a}*{b}": f"Interaction of {a} and {b}" for a, b in combinations(alone[:15], 2)}
    if roles.layout == "wide":
        spare = [str(table.name_of(i)) for i in table.occupied() if i not in roles.columns.values()][:15]
        first, second = map(Vocabulary(work.words), ("lifetime 1", "lifetime 2"))
        for a, b in combinations(spare, 2):
            if are_counterparts(a, b) or likeness(a, b):
                offered[f"{a} or {b}={a},{b}"] = f"One covariate: {a} for {first}, {b} for {second}"
    offered = {text: text for text in compound} | offered
    if offered:
        chosen = st.multiselect(
            "Further effects",
            list(offered),
            compound,
            format_func=offered.__getitem__,
            help="An interaction lets the effect of one covariate depend on another.",
            placeholder="None",
            key=f"compound:{work.epoch}",
        )
        if chosen != compound:
            _use(work, [text for text in drawn if text not in compound] + chosen)


def first_rows(work: Workspace) -> None:
    assert work.source is not None
    try:
        table = work.table()
    except InputError:  # already on the page
        return
    roles, shown = work.roles(), table.occupied()
    texts = list(work.source.options.covariates)
    drawn = {text: _columns_of(table, texts, text) for text in texts}
    words = f"The first rows of {table.lines.size:,}. Change a column's role over it, or tick it to measure its effect."
    hint = Vocabulary(work.words)(_HELP)
    st.caption(f"{words} Scroll sideways for all {len(shown)} columns." if len(shown) > 7 else words, help=hint)
    if len(shown) > COLUMNS_SHOWN:
        starts = range(0, len(shown), COLUMNS_SHOWN)
        spans = {i: f"{table.title(shown[i])} to {table.title(shown[: i + COLUMNS_SHOWN][-1])}" for i in starts}
        start = w.choose("Columns", spans, 0, lasting=True, width=400)
        shown = shown[start : start + COLUMNS_SHOWN]
    st.html(_STYLE)
    with st.container(horizontal=True, wrap=False, gap="xsmall", border=True, key="first-rows"):
        for column in shown:
            with st.container(width=138, gap="xxsmall"):
                _card(work, table, roles, column, drawn)
    _compound_terms(work, table, roles, drawn)
