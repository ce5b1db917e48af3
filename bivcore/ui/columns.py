"""The file's first rows, with each column's role over it, and the columns that are ticked as covariates."""

from dataclasses import replace
from itertools import combinations

import streamlit as st

from bivcore.errors import InputError
from bivcore.reading import covariates
from bivcore.reading.profile import Profile
from bivcore.reading.reassign import with_role
from bivcore.reading.roles import MEMBERS, PAIRED, SIDE_BY_SIDE, UNPAIRED, Roles
from bivcore.reading.table import Table, as_text
from bivcore.reading.vocabulary import are_counterparts, likeness
from bivcore.ui import widgets as w
from bivcore.ui.workspace import Workspace
from bivcore.words import say

ROLE_WORDS = {
    "": "Not used",
    "time": say("[Lifetime]"),
    "x": say("[Lifetime] 1"),
    "y": say("[Lifetime] 2"),
    "failed": say("[Failed|Event]?"),
    "censored": say("[Running|Censored]?"),
    "x_failed": say("1 [failed|event]?"),
    "y_failed": say("2 [failed|event]?"),
    "x_censored": say("1 [running|censored]?"),
    "y_censored": say("2 [running|censored]?"),
    "first_failed": say("[Failure mode]"),
    "unit": "Pair's name",
    "component": "Which of pair",
    "cluster": "Cluster",
    "stress": "Stress",
    "count": say("Count of [units]"),
    "entry": "Age at entry",
    "span_of": "Whose span",
    "seen_by": "Seen only by age",
    "lower": say("[Failure] after"),
    "upper": say("[Failure] by"),
    "x_lower": say("1 [failure] after"),
    "x_upper": say("1 [failure] by"),
    "y_lower": say("2 [failure] after"),
    "y_upper": say("2 [failure] by"),
    "origin": say("[Date in service|Start date]"),
    "last_seen": "Date last seen",
    "failures": say("Number [failed|of events]"),
    "survivors": "Number withdrawn",
    "at_risk": "Number at risk",
    "shipped": "Number shipped",
    "shipped_in": "Period shipped",
}
for k, member in enumerate(MEMBERS, 1):
    ROLE_WORDS[member] = say("[Component] {k}", k=k)
    ROLE_WORDS[f"{member}_failed"] = say("{k} [failed|event]?", k=k)
    ROLE_WORDS[f"{member}_censored"] = say("{k} [running|censored]?", k=k)
_FORMS = {
    "": "A number",
    "categorical": "Categories",
    "curved": "Along a curve",
    "power": "Power law",
    "arrhenius": "Arrhenius",
}
_HELP = say(
    "**[Failed|Event]?** is a column where 1 or yes means [failed|an event]; **[Running|Censored]?** one where it "
    "means [still running]. For pairs in one row, choose **[Lifetime] 1** and **[Lifetime] 2**; for pairs in two "
    "rows, **[Lifetime]** and **Pair's name**. **[Failure] after** and **[Failure] by** are the "
    "[inspections|visits] on either side of [a failure]."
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


def _role_choices(roles: Roles, column: int, role: str, covariate: bool) -> dict[str, str]:
    if column in roles.returns:
        return {"": "Returns"}
    apart = set(UNPAIRED) - {"time"} if roles.layout == "wide" else set(PAIRED) - {"x", "y"}
    apart |= set(UNPAIRED) - {"time"} if roles.layout == "members" else set(SIDE_BY_SIDE)
    choices = {name: words for name, words in ROLE_WORDS.items() if name not in apart or name == role}
    if not role and (covariate or roles.doubt):
        choices[""] = "Covariate" if covariate else "Undecided"
    return choices


def _card(work: Workspace, table: Table, roles: Roles, column: int, drawn: dict[str, tuple[set[int], str]]) -> None:
    role = next((name for name, i in roles.columns.items() if i == column), "")
    choices = _role_choices(roles, column, role, any(column in columns for columns, _ in drawn.values()))
    chosen = w.choose(f"Role of {table.title(column)}", choices, role, f"role:{column}", label_visibility="collapsed")
    if chosen != role:
        options = with_role(table, work.file.options, roles.columns, column, chosen)
        kept = [text for text in drawn if column not in drawn[text][0] or chosen in ("", "component")]
        work.read_with(replace(options, covariates=kept))
        st.rerun()
    st.markdown(f"**{w.md(table.title(column)[:60])}**", wrap=False)
    st.text("\n".join(" ".join(cell[:40].split()) or "·" for cell in as_text(table.columns[column].iloc[:ROWS_SHOWN])))
    if role in ("", "component") and column not in roles.returns:
        _covariate_box(work, table, column, drawn)


def _compound_terms(work: Workspace, table: Table, roles: Roles, drawn: dict[str, tuple[set[int], str]]) -> None:
    """Interactions, and covariates with a column for each component."""
    compound = [text for text, (columns, _) in drawn.items() if len(columns) != 1]
    alone = [str(table.name_of(min(columns))) for columns, _ in drawn.values() if len(columns) == 1]
    offered = {f"{a}*{b}": f"Interaction of {a} and {b}" for a, b in combinations(alone[:15], 2)}
    if roles.layout == "wide":
        spare = [str(table.name_of(i)) for i in table.occupied() if i not in roles.columns.values()][:15]
        for a, b in combinations(spare, 2):
            if are_counterparts(a, b) or likeness(a, b):
                words = say("One covariate: {a} for [lifetime] 1, {b} for [lifetime] 2", a=a, b=b)
                offered[f"{a} or {b}={a},{b}"] = w.in_words(words)
    offered = {text: text for text in compound} | offered
    if offered:
        chosen = st.multiselect(
            "Further effects",
            list(offered),
            compound,
            format_func=offered.__getitem__,
            help="An interaction lets the effect of one covariate depend on another.",
            placeholder="None",
            key=f"compound:{work.epoch}:{work.words}",
        )
        if chosen != compound:
            _use(work, [text for text in drawn if text not in compound] + chosen)


def first_rows(work: Workspace) -> None:
    try:
        table = work.table()
    except InputError:  # already on the page
        return
    roles, shown = work.roles(), table.occupied()
    texts = list(work.file.options.covariates)
    drawn = {text: _columns_of(table, texts, text) for text in texts}
    words = f"The first rows of {table.lines.size:,}. Change a column's role over it, or tick it to measure its effect."
    hint = w.in_words(_HELP)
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
