"""Getting data in: a file, a sample, pasted text or a typed table."""

import pandas as pd
import streamlit as st

from bivcore.data.options import ReadOptions, Source
from bivcore.reading.catalogue import EXAMPLES, TEMPLATES, example_source
from bivcore.reading.table import MOST_BYTES, MOST_COLUMNS, MOST_ROWS
from bivcore.ui import widgets as w
from bivcore.ui.workspace import workspace
from bivcore.words import say


def uploader() -> bool:
    """Whether a file has just been opened."""
    limits = f"A data file may have up to {MOST_BYTES // 2**20} MB, {MOST_ROWS:,} rows and {MOST_COLUMNS} columns."
    file = st.file_uploader(
        "A data file (CSV, TSV, text, xlsx, xls, ods) or a saved analysis", key="upload", help=limits
    )
    if file is None or st.session_state.get("opened") == file.file_id:
        return False
    with w.refusals():  # a damaged saved analysis leaves the present work alone
        workspace().open(Source(file.name, file.getvalue(), ReadOptions()))
        st.session_state["opened"] = file.file_id
        return True
    return False


def _samples() -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.selectbox("Sample", list(EXAMPLES), format_func=lambda name: EXAMPLES[name].title)
        if st.button("Use this sample"):
            workspace().open(example_source(name))
    w.aside(EXAMPLES[name].about)


def _paste() -> None:
    text = st.text_area("Copy the cells in a spreadsheet, and paste them here", key="pasted", persist_state="session")
    if st.button("Use the pasted data"):
        workspace().open(Source("pasted.txt", (text or "").encode(), ReadOptions()))


def _type() -> None:
    w.aside(
        say(
            "A row for each [unit]. Write 500+ for a [component] [still running] at 500; leave one that was not "
            "observed blank. For one [lifetime], leave y empty."
        )
    )
    empty = pd.DataFrame({"x": [""] * 5, "y": [""] * 5}, dtype="str")
    if "typing" not in st.session_state:  # back from another page: start from what was typed
        st.session_state["typed_start"] = st.session_state.get("typed", empty)
    st.session_state["typed"] = typed = st.data_editor(
        st.session_state["typed_start"], num_rows="dynamic", key="typing", hide_index=True
    )
    if st.button("Use the typed data"):
        typed = typed if typed["y"].fillna("").str.strip().any() else typed[["x"]].rename(columns={"x": "time"})
        workspace().open(Source("typed.csv", typed.to_csv(index=False).encode(), ReadOptions()))


def _templates() -> None:
    st.caption("Most files are read as they are. To start a new one, fill in one of these.")
    with st.container(horizontal=True):
        for title, content in TEMPLATES.items():
            w.download(title, content, f"template_{title.lower().replace(' ', '_')}.csv")


def choose_source() -> None:
    ways = {"Upload": uploader, "Samples": _samples, "Paste": _paste, "Type": _type, "Templates": _templates}
    ways[w.view("Where the data come from", list(ways))]()
