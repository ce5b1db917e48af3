"""Cumulative incidence: the share lost to each cause, with all of them acting."""

from typing import Any

from bivcore import plots
from bivcore.analysis.analysis import Analysis
from bivcore.answers.groups import grouping_columns
from bivcore.answers.incidence import cause_label, has_incidence, shown_causes
from bivcore.topics.states import STATES
from bivcore.topics.topic import MOST_GROUPED, Figure, Printed, Records, Screen, Topic, rows_of
from bivcore.wording.cells import Table, as_given, chances, numbers, words
from bivcore.wording.tables import band_columns, in_unit
from bivcore.words import say

HEIGHT, PAGE_HEIGHT = 340, 400
_STACKED = say("Each layer is the share who have [failed by that mode|had that event first].")
_STEPS = "Steps are the data (Aalen–Johansen)."
BY_GROUP = _STACKED + f" {_STEPS} Each group is taken as it is, with its own mix of any other covariates."


class Incidence(Topic):
    name, view = "incidence", "Incidence"
    title = say("[Share lost to each mode (cumulative incidence)|Cumulative incidence]")
    needs_no_model = True

    def applies(self, analysis: Analysis) -> bool:
        return has_incidence(analysis.data)

    def is_asked_for(self, analysis: Analysis) -> bool:
        return bool(analysis.conditions.mission_times)

    def records(self, analysis: Analysis) -> Records:
        return {"incidence": rows_of(analysis.incidence())}

    def table(self, analysis: Analysis) -> Table:
        data, found = analysis.data, analysis.at_telling_times().incidence().reset_index()
        shown = found["target"].isin(list(shown_causes(analysis.predictions)))
        found = found[shown].sort_values("time", kind="stable")
        columns = [
            numbers(in_unit(data, "Time"), found["time"], as_given),
            words(say("[Mode]"), [cause_label(data, target) for target in found["target"]]),
            *chances(say("[Share lost to it|Cumulative incidence]"), band_columns(found)),
        ]
        if analysis.unmodelled:
            columns.append(words("From", ["The models" if each == "models" else "The data" for each in found["basis"]]))
        return Table(columns)

    def caption(self, analysis: Analysis) -> str:
        if analysis.unmodelled:
            return _STACKED + " This is the data alone (Aalen–Johansen)."
        return _STACKED + (f" That is{analysis.at}." if analysis.at else f" {_STEPS}")

    def figure(self, analysis: Analysis, height: int = HEIGHT) -> Figure:
        unmodelled = bool(analysis.unmodelled)
        return plots.incidence.stacked_incidence(analysis.predictions, analysis.conditions, unmodelled, height)

    def by_group(self, analysis: Analysis, column: str) -> Figure:
        return plots.incidence.group_incidence(analysis.predictions, column)

    def printed(self, analysis: Analysis) -> list[Printed]:
        return [Printed(self.title + analysis.at, self.table(analysis))]

    def reported(self, analysis: Analysis) -> list[Any]:
        items = [self.caption(analysis), self.figure(analysis), self.table(analysis)]
        if STATES.applies(analysis):
            items += [*STATES.sentences(analysis), STATES.figure(analysis, HEIGHT)]
        for column in list(grouping_columns(analysis.leader))[:MOST_GROUPED]:
            items += [f"By {column}. " + BY_GROUP, self.by_group(analysis, column)]
        return items

    def show(self, analysis: Analysis, screen: Screen) -> None:
        """By group, where a covariate makes groups and no conditions were asked for."""
        columns, place, column = grouping_columns(analysis.leader), screen.place(), ""
        if columns:
            options = {"": f"Curves{analysis.at}"} | {name: f"Curves by {name}" for name in columns}
            asked = analysis.conditions.at or analysis.conditions.use_stress is not None
            first = next((name for name, each in columns.items() if each.levels and not asked), "")
            column = screen.choose("Curves", options, first, "incidence by", label_visibility="collapsed", width=360)
        with place:
            if column:
                screen.chart(screen.kept(analysis.predictions, plots.incidence.group_incidence, column), self.name)
            else:
                screen.chart(screen.kept(analysis, self.figure, PAGE_HEIGHT), self.name)
        screen.aside(BY_GROUP if column else self.caption(analysis))
        self.show_table(analysis, screen)

    def show_table(self, analysis: Analysis, screen: Screen) -> None:
        screen.aside(self.title + analysis.at + ":")
        screen.table(screen.kept(analysis, self.table), self.name)


INCIDENCE = Incidence()
