"""Which numbers a page shows: after a comparison the averaged ones, with one model's own a click away."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeVar

import streamlit as st

from bivcore.answers.conditions import Conditions
from bivcore.checks.verdict import all_warnings, requested_warnings, verdict
from bivcore.comparison.findings import Comparison
from bivcore.errors import Notice
from bivcore.inference.result import Result
from bivcore.ui import comparing, prior_use, results
from bivcore.ui import widgets as w
from bivcore.ui.condition_inputs import ask_as_it_began
from bivcore.ui.workspace import workspace
from bivcore.wording import prose, tables
from bivcore.wording.answer import what_was_read
from bivcore.wording.cells import Table

T = TypeVar("T")


class Answers(NamedTuple):
    result: Result  # that lives, curves and forecasts come from
    comparison: Comparison | None = None  # if that is its average

    @property
    def within(self) -> Result:
        """For effects, which are found within the data."""
        return self.comparison.ranking.for_effects if self.comparison else self.result

    def _kept(self, alone: Callable[..., T], averaged: Callable[..., T], *arguments: Any) -> T:
        if self.comparison is None:
            return w.kept(self.result, alone, *arguments)
        key = self.comparison, repr((arguments, requested_warnings(self.result)))
        return workspace().keep(averaged.__name__, key, lambda: averaged(self.comparison, *arguments))

    def lives(self, conditions: Conditions, percents: Sequence[float], targets: Sequence[str]) -> Table:
        return self._kept(tables.lives, tables.averaged_lives, conditions, percents, targets)

    def reliability(self, conditions: Conditions, targets: Sequence[str]) -> Table:
        return self._kept(tables.reliability, tables.averaged_reliability, conditions, targets)

    def warnings(self, conditions: Conditions) -> list[Notice]:
        return self._kept(all_warnings, Comparison.warnings, conditions)

    def judge(self, conditions: Conditions, full: bool = False, link: bool = True) -> None:
        """The verdict, with the clicks that would mend it. A good one is shown only in `full`."""
        if self.comparison is None:
            results.judged(self.result, conditions, full, link)
            return
        found, notices = self._kept(verdict, Comparison.verdict, conditions), self.warnings(conditions)
        if full or found.level != "good":
            results.verdict_box(found, notices)
        if found.level != "good" and self.comparison is workspace().present_comparison:
            with st.container(horizontal=True, vertical_alignment="center"):
                pressed = results.remedy_buttons(self.comparison.best, notices, mend=False)
                if link:
                    results.link_to_misfit(notices)
            if pressed:
                comparing.compare_then(None)


def need_answers() -> Answers:
    """Under a line that says which they are, and the switches that change that."""
    work = workspace()
    comparison = work.present_comparison
    if comparison is None:
        return Answers(results.need_fit())
    line = st.container()
    with st.container(horizontal=True, gap="medium"):
        work.one_model = w.switch("One model alone", work.one_model, help="The best, or the one that you chose.")
        if not work.one_model:
            ask_as_it_began()
    with line:
        if work.one_model:
            return Answers(results.need_fit())
        w.aside(what_was_read(comparison.ranking.data) + " " + prose.averaged_sentence(work.conditions))
        prior_use.in_average(comparison)
    return Answers(comparison.ranking.averaged(work.conditions), comparison)
