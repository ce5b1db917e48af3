"""Saying how a file is to be read: what is unclear in it, its bad rows and its settings."""

from typing import Any

import numpy as np
import streamlit as st

from bivcore.data.history import parse_steps, written_steps
from bivcore.errors import BadRows, Doubt, InputError, Question, plural
from bivcore.numerics import number
from bivcore.reading.clusters import ENTERED, LARGEST_SYSTEM, entry_option
from bivcore.reading.counts import TIMINGS
from bivcore.reading.reader import SYSTEM_CHOICES
from bivcore.reading.reassign import with_answer
from bivcore.reading.roles import PAIRED
from bivcore.ui import widgets as w
from bivcore.ui.workspace import Workspace
from bivcore.words import capitalised, joined, say

_ENCODINGS = {
    None: "Detect",
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "cp1252": "Western European",
    "cp1250": "Central European",
}
_ENCODINGS |= {"cp1251": "Cyrillic", "cp1253": "Greek", "cp1254": "Turkish", "cp932": "Japanese", "gb18030": "Chinese"}
MOST_EDITED = 200
_WITHOUT_STEPS = {*PAIRED, "unit", "span_of", "entry", "seen_by", "shipped", "member1"}  # roles that rule them out


def _apply(work: Workspace, **changes: Any) -> None:
    if any(getattr(work.file.options, name) != value for name, value in changes.items()):
        work.reread(**changes)
        st.rerun()


def _ask(work: Workspace, question: Question) -> None:
    st.warning(w.md(question.question + " Which is meant?"), icon=":material/help:")
    role = question.role if isinstance(question, Doubt) else ""
    with st.container(horizontal=True):
        for k, answer in enumerate(question.answers):
            if st.button(w.md(answer.words), key=f"answer:{work.epoch}:{k}"):
                work.read_with(with_answer(work.file.options, answer, role))
                st.rerun()


def _mend(work: Workspace, bad: BadRows) -> None:
    table, problems = work.table(), dict[int, str]()
    for cell in bad.cells:
        place = f'{cell.header}: "{cell.value}"' if cell.column else "The row"
        problems[cell.line] = f"{problems.get(cell.line, '')}{place} {w.in_words(cell.problem)}. "
    lines = list(problems)[:MOST_EDITED]
    first = [f"Line {n}. {problems[n]}" for n in lines[:5]]
    st.error(w.md("\n".join([f"{plural(bad.rows, 'row')} cannot be read.", *first])))
    more = f" The first {MOST_EDITED} are shown." if bad.rows > MOST_EDITED else ""
    st.caption(f"Correct the cells here, or leave the rows out.{more}")
    if bad.advice:
        st.warning(w.md(bad.advice))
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
    corrections = {**work.file.options.corrections, **edits}
    with st.container(horizontal=True):
        if st.button("Apply the corrections", disabled=not edits):
            _apply(work, corrections=corrections)
        if st.button("Leave the bad rows out", disabled=work.file.options.skip_bad_rows):
            _apply(work, corrections=corrections, skip_bad_rows=True)


def refusal(work: Workspace) -> None:
    if isinstance(work.refusal, Question):
        _ask(work, work.refusal)
    elif isinstance(work.refusal, BadRows):
        _mend(work, work.refusal)
    elif work.refusal is not None:
        st.error(w.md(work.refusal.message))


def restatement(work: Workspace) -> None:
    """Green only where every role was given, or stood in the header."""
    assert work.sample is not None
    certain = not work.roles().guessed and not work.sample.cautions
    words = f"{work.file.name}: " + work.sample.sentence()
    if certain:
        st.success(w.md(words))
    else:
        st.info(w.md(words + " Check the roles below before you fit."))
    w.notices(work.sample.cautions)
    if remarks := [w.without_flags(each) for each in work.sample.remarks()]:
        w.aside(joined(" ", remarks))


def _file_settings(work: Workspace) -> None:
    options, changes = work.file.options, dict[str, Any]()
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
            "Divide times by",
            options.time_scale,
            help="Rates then refer to the divided times. Your priors keep their meaning, or are set aside.",
        )
        known = " ".join(map(str, options.missing))
        codes = w.words("Codes for missing values", known, placeholder="9999 -1")
        changes["missing"] = options.missing if codes == known else tuple(codes.split())
    _apply(work, **changes)
    answered = [
        f'"{text.partition(":")[2] or text}" means ' + (say("[failed|an event]") if meaning == "failed" else meaning)
        for text, meaning in options.labels.items()
    ]
    cleared: dict[str, Any] = {"columns": {}, "labels": {}, "corrections": {}, "skip_bad_rows": False}
    cleared |= dict.fromkeys(
        ("scheme", "durations", "dates", "as_of", "counted", "stress_steps", "terminal", "needed", "entered")
    )
    if any(getattr(options, name) for name in cleared):
        w.aside(joined("; ", answered))
        if st.button("Undo my answers and corrections"):
            _apply(work, **cleared)


def _sheet(work: Workspace) -> None:
    table = work.table()
    sheets = {name: name for name in table.sheets}
    if len(sheets) > 1 and (sheet := w.choose("Sheet", sheets, table.sheet or "", width=400)) != table.sheet:
        _apply(work, sheet=sheet, columns={}, labels={}, corrections={}, covariates=(), header_line=None)


def settings(work: Workspace) -> None:
    """Folded away when the file spoke for itself."""
    needed = work.sample is None and type(work.refusal) is InputError
    box = st.expander("How the file is read", needed, key=f"reading:{needed}", on_change="rerun")
    if not box.open:
        return
    with box:
        try:
            _sheet(work)
        except InputError as error:
            if str(error) != str(work.refusal):
                st.error(w.md(error.message))
        with w.refusals():
            _file_settings(work)


def _terminal(work: Workspace) -> None:
    sample, given = work.sample, work.file.options.terminal
    choices = {"none": "None"} | dict(zip("xy", sample.names if sample else "xy", strict=False))
    now = given or (sample and sample.terminal) or "none"
    hint = "An event, such as death, that ends the watch for the other."
    if (chosen := w.choose("Terminal event", choices, now, help=hint, width=220)) != now:
        _apply(work, terminal=chosen)


def _needed(work: Workspace) -> None:
    given, size = work.file.options.needed, work.sample.cluster_size if work.sample else 0
    choices: dict[int | None, str] = {None: "Not asked"} | {k: f"{k} of {size}" for k in range(1, size + 1)}
    hint = say(
        "[Each cluster is a system that works while so many of its members do. The answer then gives its life.|"
        "The answer then gives the time for which so many of a cluster's members stay event-free.]"
    )
    if given or 0 < size <= LARGEST_SYSTEM:
        choices.setdefault(given, str(given))
        _apply(work, needed=w.choose("Members needed", choices, given, help=hint, width=180))


def _stress_steps(work: Workspace) -> None:
    options, roles = work.file.options, work.roles().columns
    if options.stress_steps or not roles.keys() & _WITHOUT_STEPS:
        hint = say("For a test whose stress was changed in steps: each time, and the stress from then on.")
        steps = w.words("Steps of stress", options.stress_steps or "", placeholder="0=2, 250=3", help=hint, width=260)
        _apply(work, stress_steps=written_steps(parse_steps(steps)) if steps.strip() else None)


def _end_of_records(work: Workspace) -> None:
    given, roles = work.file.options.as_of, work.roles().columns
    if given or "origin" in roles or ("seen_by" in roles and isinstance(work.refusal, Question)):
        hint = say("[Units] that had not [failed|had the event] were [still running] then.")
        example = "2024-03-31" if "origin" in roles else None
        ended = w.words("The records end on", given or "", placeholder=example, help=hint, width=180)
        _apply(work, as_of=ended.strip() or None)


def _entered(work: Workspace) -> None:
    if work.file.options.entered or (work.sample and entry_option(work.sample)):
        choices: dict[str | None, str] = {None: "As said above"}
        choices |= {name: capitalised(words) for name, words in ENTERED.items()}
        _apply(work, entered=w.choose("Late entry", choices, work.file.options.entered, width=560))


def units(work: Workspace) -> None:
    sample, options = work.sample, work.file.options
    unit = sample.unit if sample else options.unit or ""
    step = sample and work.keep("step", sample, sample.suggested_resolution)
    with w.refusals(), st.container(horizontal=True, vertical_alignment="bottom"):
        if (typed := w.words("Time unit", unit, placeholder="hours, cycles, …", max_chars=30, width=180)) != unit:
            _apply(work, unit=typed)
        hint = say("Give the step if [failure] times were rounded. Every model can then fit tied data.")
        label = say("[Failure] times rounded to")
        _apply(work, resolution=w.optional(label, options.resolution, placeholder="Exact", help=hint, width=210))
        roles = work.roles().columns
        _stress_steps(work)
        _end_of_records(work)
        if work.roles().layout in ("tally", "chart"):
            timings = {name: words for name, words in TIMINGS.items() if name != "before" or "failures" in roles}
            choices: dict[str | None, str] = {None: "As said above"}
            choices |= timings.items()
            _apply(work, counted=w.choose(say("When the [failures] came"), choices, options.counted, width=420))
        if "first_failed" in roles and options.scheme:
            schemes = SYSTEM_CHOICES | {"single": say("Every [failure] counts alike, whatever its [mode]")}
            _apply(work, scheme=w.choose(say("The [failure modes]"), schemes, options.scheme, width=480))
        if options.terminal or (sample and sample.scheme == "paired"):
            _terminal(work)
        _needed(work)
        _entered(work)
        if step and st.button(w.md(f"The ties lie on a grid of {number(step, 6)}: treat times as rounded")):
            _apply(work, resolution=step)
