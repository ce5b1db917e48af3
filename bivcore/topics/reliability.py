"""Reliability: the chance of lasting beyond each time."""

from collections.abc import Sequence
from typing import Any

from bivcore import plots
from bivcore.analysis.analysis import Analysis
from bivcore.checks.phrases import sentences
from bivcore.data.empirical import estimator_of, why_no_steps
from bivcore.errors import listing
from bivcore.level import current_level
from bivcore.topics.lives import LIVES
from bivcore.topics.topic import Figure, Printed, Records, Screen, Topic, rows_of
from bivcore.wording.cells import Table, as_given, chances, numbers
from bivcore.wording.tables import band_columns, basis_column, in_unit, whose_column
from bivcore.words import say

UNMODELLED = (
    "Steps are the data alone (Kaplan–Meier), with their limits. Dotted lines are the models, which do not fit."
)


def _steps(analysis: Analysis, targets: Sequence[str]) -> str:
    """What is drawn of the data, and why any of these lifetimes has nothing."""
    data = analysis.data
    targets = [target for target in targets or data.shown_targets if target not in data.layout.targets.what_ifs]
    undrawn = [target for target in targets if why_no_steps(data, [target])]
    missing = ""
    if undrawn:
        names = listing([data.in_sentence(target) for target in undrawn], "or")
        missing = sentences(say("The data are not drawn for {names}.", names=names), why_no_steps(data, undrawn))
    if analysis.unmodelled:
        return sentences(UNMODELLED, missing)
    moved = ", moved to these conditions by the fitted effects" if analysis.at else ""
    return sentences(f"Thin steps are the data ({estimator_of(data)}){moved}." * (undrawn != targets), missing)


class Reliability(Topic):
    name, title, view = "reliability", say("[Reliability]"), "Curves"
    section = say("[Lives|Percentiles] and [reliability]")
    needs_no_model = True

    def applies(self, analysis: Analysis) -> bool:
        return True

    def is_asked_for(self, analysis: Analysis) -> bool:
        return bool(analysis.conditions.mission_times)

    def records(self, analysis: Analysis) -> Records:
        return {"reliability": rows_of(analysis.reliability())}

    def table(self, analysis: Analysis, targets: Sequence[str] = ()) -> Table:
        data = analysis.data
        found = analysis.at_telling_times().reliability(targets or data.shown_targets)
        found = found.sort_index(level="time", sort_remaining=False)
        times = numbers(in_unit(data, "Time"), [time for _, time in found.index], as_given)
        whose = whose_column([target for target, _ in found.index], data, analysis.conditions)
        return Table([times, *whose, *chances(self.title, band_columns(found)), *basis_column(found)])

    def figure(self, analysis: Analysis, targets: Sequence[str] = (), **size: int) -> Figure:
        if analysis.unmodelled:
            return plots.reliability.unmodelled_curves(analysis.predictions, analysis.quoted(targets), **size)
        return plots.reliability.reliability_curves(analysis.predictions, analysis.conditions, targets, **size)

    def caption(self, analysis: Analysis, targets: Sequence[str] = ()) -> str:
        bands = "" if analysis.unmodelled else f"Bands are {current_level().named('intervals')}."
        return sentences(bands, _steps(analysis, targets))

    def printed(self, analysis: Analysis) -> list[Printed]:
        return [Printed(self.title + analysis.at, self.table(analysis))]

    def reported(self, analysis: Analysis) -> list[Any]:
        both = [LIVES.table(analysis), self.table(analysis)]
        if analysis.unmodelled:
            return [self.caption(analysis), self.figure(analysis), *both]
        return [self.title + analysis.at + ". " + self.caption(analysis), self.figure(analysis, height=270), *both]

    def show(self, analysis: Analysis, screen: Screen) -> None:
        screen.chart(screen.kept(analysis, self.figure, screen.targets), self.name)
        caption = say(
            "[Reliability]{at}, with {bands}. {steps} Click the legend to hide a curve.",
            at=analysis.at,
            bands=current_level().named("bands"),
            steps=_steps(analysis, screen.targets),
        )
        screen.aside(self.caption(analysis, screen.targets) if analysis.unmodelled else caption)
        screen.table(screen.kept(analysis, self.table, screen.targets), self.name)


RELIABILITY = Reliability()
