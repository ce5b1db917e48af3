"""Saying how a file is to be read: its columns, what is unclear in it, and its bad rows."""

from typing import Any

import numpy as np
import streamlit as st

from bivcore.errors import BadRows, InputError, Question, plural
from bivcore.numerics import number
from bivcore.reading.roles import LAYOUTS, Roles, bound_roles
from bivcore.reading.table import Table
from bivcore.ui import widgets as w
from bivcore.ui.workspace import Workspace

_KINDS = {
    ("wide", None): "Pairs, a row for each unit",
    ("long", None): "Pairs, a row for each component",
    ("single", None): "One lifetime",
    ("system", "series"): "Series systems: a time and which failed first",
    ("system", "parallel"): "Parallel systems: a time and which failed first",
}
_LIFETIMES = {
    "wide": {"x": "First component", "y": "Second component"},
    "long": {"time": "Component"},
    "single": {"time": "Lifetime"},
    "system": {"time": "System"},
}
_OTHERS = {
    "unit": "Unit identifier",
    "component": "Which component",
    "first_failed": "Which failed first",
    "stress": "Stress",
    "count": "Count of units",
}
_ENCODINGS = {
    None: "Detect",
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "cp1252": "Western European",
    "cp1250": "Central European",
}
_ENCODINGS |= {"cp1251": "Cyrillic", "cp1253": "Greek", "cp1254": "Turkish", "cp932": "Japanese", "gb18030": "Chinese"}
MOST_EDITED = 200


def _apply(work: Workspace, **changes: Any) -> None:
    assert work.source is not None
    if any(getattr(work.source.options, name) != value for name, value in changes.items()):
        work.reread(**changes)
        st.rerun()


def _ask(work: Workspace, question: Question) -> None:
    assert work.source is not None
    st.warning(w.md(f"{question.question} Which is meant?"), icon=":material/help:")
    with st.container(horizontal=True):
        for value, words in question.choices.items():
            if st.button(w.md(words), key=f"answer:{work.epoch}:{value}"):
                labels = {**work.source.options.labels, f"{question.role}:{question.key}": value}
                _apply(work, **{question.option: value if question.key is None else labels})


def _mend(work: Workspace, bad: BadRows) -> None:
    assert work.source is not None
    table, problems = work.table(), dict[int, str]()
    for cell in bad.cells:
        place = f'{cell.header}: "{cell.value}"' if cell.column else "The row"
        problems[cell.line] = f"{problems.get(cell.line, '')}{place} {cell.problem}. "
    lines = list(problems)[:MOST_EDITED]
    st.error(
        w.md(
            "\n".join([f"{plural(bad.rows, 'row')} cannot be read.", *(f"Line {n}. {problems[n]}" for n in lines[:5])])
        )
    )
    st.caption(
        "Correct the cells here, or leave the rows out."
        + f" The first {MOST_EDITED} are shown." * (bad.rows > MOST_EDITED)
    )
    before = table.preview(np.searchsorted(table.lines, lines))
    after = st.data_editor(
        before.assign(problem=[problems[n] for n in lines]), disabled=["problem", "_index"], key=f"mend:{work.epoch}"
    )
    cells = after.drop(columns="problem").fillna("")
    edits = {
        f"{line}:{name.split(':')[0]}": cells.at[line, name]
        for line in lines
        for name in before
        if cells.at[line, name] != before.at[line, name]
    }
    corrections = {**work.source.options.corrections, **edits}
    with st.container(horizontal=True):
        if st.button("Apply the corrections", disabled=not edits):
            _apply(work, corrections=corrections)
        if st.button("Leave the bad rows out", disabled=work.source.options.skip_bad_rows):
            _apply(work, corrections=corrections, skip_bad_rows=True)


def refusal(work: Workspace) -> None:
    if work.doubt:
        st.info(w.md(f"{work.doubt}. Check the guess below before you fit."))
    if isinstance(work.refusal, Question):
        _ask(work, work.refusal)
    elif isinstance(work.refusal, BadRows):
        _mend(work, work.refusal)
    elif work.refusal is not None:
        st.error(w.md(work.refusal))


def _role_boxes(work: Workspace, table: Table, roles: Roles) -> dict[str, str | int] | None:
    """The columns by role, if the user has just changed one."""
    given, key = roles.columns, f":{work.epoch}"
    names: dict[int | None, str] = {None: "None"} | {i: f"{i + 1}: {table.title(i)}" for i in range(len(table.columns))}
    with st.container(horizontal=True, gap="large"):
        bounded = any(role.endswith(("lower", "upper")) for role in given)
        bounded = st.checkbox(
            "Failures were found between inspections (two columns of bounds)", bounded, key=f"bounded{key}"
        )
        inverted = any(role.endswith("censored") for role in given)
        flipped = inverted != st.checkbox(
            "In the status column, 1 or TRUE means still running", inverted, key=f"inverted{key}"
        )
    boxes: dict[str, tuple[str, int | None]] = {}
    for role, who in _LIFETIMES[roles.layout].items():
        parts = (
            zip(bound_roles(role), ("last seen working", "found failed"), strict=True) if bounded else [(role, "time")]
        )
        boxes |= {name: (f"{who}: {what}", given.get(name)) for name, what in parts}
        prefix = "" if role == "time" else f"{role}_"
        status = next((r for r in (f"{prefix}failed", f"{prefix}censored", "failed", "censored") if r in given), None)
        censored = (status.endswith("censored") if status else inverted) != flipped
        boxes[prefix + ("censored" if censored else "failed")] = f"{who}: status", given.get(status or "")
    boxes |= {role: (label, given.get(role)) for role, label in _OTHERS.items() if role in LAYOUTS[roles.layout]}
    chosen, cells = {}, [cell for _ in range(0, len(boxes), 4) for cell in st.columns(4)]
    for (role, (label, column)), cell in zip(boxes.items(), cells, strict=False):
        with cell:
            chosen[role] = w.choose(label, names, column, key=f"role:{role}")
    changed = [role for role, (_, column) in boxes.items() if chosen[role] != column]
    if not changed and not flipped:
        return None
    if sorted(changed) in (["x"], ["y"]) and chosen["x"] == chosen["y"] is not None:  # a swap is meant
        chosen["y" if "x" in changed else "x"], changed = boxes[changed[0]][1], ["x", "y"]
    # Every role is stated, the unused ones as empty, so that nothing is guessed behind the user's choice;
    # but a status belongs to its time, so it is looked for afresh when that changes.
    told = dict.fromkeys(LAYOUTS[roles.layout], "") | {r: table.name_of(i) for r, i in chosen.items() if i is not None}
    afresh = [
        f"{prefix}{kind}"
        for side in "xy"
        if side in changed
        for prefix in (f"{side}_", "")
        for kind in ("failed", "censored")
    ]
    return {role: name for role, name in told.items() if role not in afresh}


def _columns(work: Workspace) -> None:
    assert work.source is not None
    table, options = work.table(), work.source.options
    try:
        roles = work.roles()
    except InputError:  # the roles clash; show them as they stand, so that they can be put right
        located = {role: table.locate(name) for role, name in options.columns.items() if name != ""}
        roles = Roles(work.layout or "wide", {role: found[0] for role, found in located.items() if found}, ())
    kind = (roles.layout, (options.scheme or "series") if roles.layout == "system" else None)
    layout, scheme = w.choose("Layout", _KINDS, kind, width=400)
    if (layout, scheme) != kind:
        work.layout, work.doubt = layout, ""
        work.reread(scheme=scheme, columns=options.columns if layout == roles.layout else {})
        st.rerun()
    if (told := _role_boxes(work, table, roles)) is not None:
        work.layout, work.doubt = layout, ""
        _apply(work, columns=told)
    st.dataframe(table.preview(np.arange(min(table.lines.size, 100))), height=180)


def _file_settings(work: Workspace) -> None:
    assert work.source is not None
    options, changes = work.source.options, dict[str, Any]()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        changes["decimal"] = w.choose(
            "Decimal mark", {None: "Detect", "point": "Point", "comma": "Comma"}, options.decimal
        )
        changes["encoding"] = w.choose(
            "Encoding", {options.encoding: str(options.encoding)} | _ENCODINGS, options.encoding
        )
        line = w.optional("Header line (0 for none)", options.header_line, placeholder="Detect")
        changes["header_line"] = int(line) if line is not None and line.is_integer() else line
        changes["time_scale"] = w.quantity(
            "Divide times by", options.time_scale, help="Rates and priors then refer to the divided times."
        )
    _apply(work, **changes)
    answered = [f"{text.partition(':')[2] or text} means {meaning}" for text, meaning in options.labels.items()]
    if answered or options.corrections or options.skip_bad_rows or options.durations:
        w.aside("; ".join(answered))
        if st.button("Undo my answers and corrections"):
            _apply(work, labels={}, corrections={}, skip_bad_rows=False, durations=None)


def _sheet(work: Workspace) -> None:
    table = work.table()
    if (
        len(table.sheets) > 1
        and (sheet := w.choose("Sheet", {s: s for s in table.sheets}, table.sheet or "", width=400)) != table.sheet
    ):
        work.layout = None
        _apply(work, sheet=sheet, columns={}, labels={}, corrections={}, header_line=None)


def settings(work: Workspace) -> None:
    """Folded away when the file spoke for itself."""
    needed = bool(work.doubt or work.layout) or (work.sample is None and type(work.refusal) is InputError)
    box = st.expander(
        "Which column is what, and how the file is read", needed, key=f"reading:{needed}", on_change="rerun"
    )
    if not box.open:  # its grid is slow to draw, even folded away
        return
    with box:
        try:
            _sheet(work)
            _columns(work)
        except InputError as error:
            if str(error) != str(work.refusal):
                st.error(w.md(error))
        with w.refusals():
            _file_settings(work)


def units(work: Workspace) -> None:
    assert work.source is not None
    sample, options = work.sample, work.source.options
    unit = sample.unit if sample else options.unit or ""
    step = sample and work.keep("step", sample, sample.suggested_resolution)
    with w.refusals(), st.container(horizontal=True, vertical_alignment="bottom"):
        if (typed := w.words("Time unit", unit, placeholder="hours, cycles, …", max_chars=30, width=180)) != unit:
            _apply(work, unit=typed)
        hint = "Give the step if failure times were rounded. Every model can then fit tied data."
        _apply(
            work,
            resolution=w.optional(
                "Failure times rounded to", options.resolution, placeholder="Exact", help=hint, width=210
            ),
        )
        if step and st.button(w.md(f"The ties lie on a grid of {number(step, 6)}: treat times as rounded")):
            _apply(work, resolution=step)
