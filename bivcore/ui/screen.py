"""What a topic draws on: the widgets, handed over so that it need not know Streamlit."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from bivcore.analysis.analysis import Analysis
from bivcore.topics.topic import Screen
from bivcore.ui import waiting
from bivcore.ui import widgets as w
from bivcore.ui.condition_inputs import mission_times
from bivcore.ui.workspace import workspace


def _bullets(lines: Sequence[str]) -> None:
    st.markdown("\n".join(f"- {w.md(each)}" for each in lines))


def _warning(words: str) -> None:
    st.warning(w.md(words))


def fold(label: str, opened: bool = False, key: str = "") -> Any:
    """An expander, or None while it is shut, so that nothing is worked out for it."""
    box = st.expander(w.md(label), opened, key=f"{key or label}:{opened}", on_change="rerun")
    return box if box.open else None


def _backtested(analysis: Analysis) -> Analysis:
    """Once it has been asked for here, it counts in the verdict on every page, and is saved."""
    if analysis.backtest is None:
        label, tested = "Run the backtest", analysis.predictions
        found = waiting.on_request(tested, label, lambda _, told: analysis.backtested(told).backtest, label, asks=False)
        if found is not None:
            workspace().backtests[tested] = found
            st.rerun()
    return analysis


def screen_for(analysis: Analysis, targets: tuple[str, ...] = ()) -> Screen:
    return Screen(
        heading=w.heading,
        paragraph=w.paragraph,
        bullets=_bullets,
        aside=w.aside,
        warning=_warning,
        notices=w.notices,
        chart=w.chart,
        table=w.table,
        row=lambda: st.container(horizontal=True),
        columns=lambda count: st.columns(count, gap="large"),
        place=st.container,
        fold=fold,
        busy=st.spinner,
        choose=w.choose,
        quantity=w.quantity,
        whole=w.whole,
        number_list=w.number_list,
        mission_times=lambda asked: asked.under(mission_times(asked.leader, asked.conditions)),
        kept=w.kept,
        on_request=waiting.on_request,
        backtested=_backtested,
        words=workspace().words,
        targets=targets or analysis.data.shown_targets,
    )
