"""Lives: the mean, and the time until each share has failed."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from bivcore.analysis.analysis import Analysis
from bivcore.data.sample import Sample
from bivcore.topics.topic import Printed, Records, Screen, Topic, rows_of
from bivcore.wording.cells import Column, Table, interval, numbers, rough, words
from bivcore.wording.tables import band_columns, basis_column, in_unit, whose_column
from bivcore.words import life_name, say

REMARKS = ("beyond-data", "infinite-mean", "modes-independent", "terminal-event")  # the warnings that bear on them
MOST_PERCENTS = 6  # on a page


def life_rows(table: pd.DataFrame) -> list[Records]:
    """JSON has no infinity, so an infinite life is null, and says so."""
    return rows_of(table.assign(infinite=table["estimate"] == np.inf))


def life_columns(table: pd.DataFrame, data: Sample) -> list[Column]:
    """A mean may be infinite; a share failed is then never reached. Either way, the lower limit is a bound."""
    estimate, lower, upper = band_columns(table)
    columns = interval(in_unit(data, "Estimate"), [estimate.replace(np.inf, np.nan), lower, upper])
    columns[0] = columns[0]._replace(values=list(estimate))
    for column in columns:
        for i, ((_, life), value) in enumerate(zip(table.index, column.values, strict=True)):
            if value == np.inf:
                column.cells[i] = "infinite" if life == "mean" else "never"
            elif np.isnan(value) and np.isfinite(lower.iloc[i]) and column is columns[0]:
                column.cells[i] = "not known"
    return columns


def _explained(life: str) -> str:
    if life == "mean":
        return life_name(life) + say("[ (MTTF)|]")
    return life_name(life) + say("[ ({percent}% failed)|]", percent=life.removeprefix("B"))


class Lives(Topic):
    name, title, view = "lives", say("[Lives]"), say("[MTTF and B-lives|Mean and percentiles]")
    takes = "conditions"
    needs_no_model = True

    def applies(self, analysis: Analysis) -> bool:
        return True

    def records(self, analysis: Analysis) -> Records:
        errors = {} if analysis.leader.bayesian else {"mean_life_errors": analysis.mean_life_errors()}
        return {"lives": life_rows(analysis.lives())} | errors

    def table(self, analysis: Analysis, percents: Sequence[float] = (1, 10, 50), targets: Sequence[str] = ()) -> Table:
        data = analysis.data
        found = analysis.lives(percents, targets or data.shown_targets)
        columns = [
            *whose_column([target for target, _ in found.index], data, analysis.conditions),
            words(say("[Life|Measure]"), [_explained(life) for _, life in found.index]),
            *life_columns(found, data),
            *basis_column(found),
        ]
        if errors := analysis.mean_life_errors():
            of_means = [errors.get(target) if life == "mean" else None for target, life in found.index]
            columns.append(numbers("Standard error", of_means, rough))
        return Table(columns)

    def printed(self, analysis: Analysis) -> list[Printed]:
        return [Printed(self.title + analysis.at, self.table(analysis))]

    def reported(self, analysis: Analysis) -> list[Any]:
        """Its table stands beneath the reliability curves."""
        return []

    def show(self, analysis: Analysis, screen: Screen) -> None:
        label = say("[B-lives to give (% failed)|Percentiles to give (%)]")
        percents = screen.number_list(label, (1, 10, 50), width=320, persist_state="session")[:MOST_PERCENTS]
        lead = say("[Lives]{at}: on average, and until each share has [failed|had the event].", at=analysis.at)
        medians = analysis.leader.bayesian and not analysis.unmodelled
        screen.aside(lead + " Estimates are posterior medians." if medians else lead)
        screen.table(screen.kept(analysis, self.table, percents, screen.targets), self.name)
        screen.notices([notice for notice in analysis.warnings if notice.code in REMARKS])


LIVES = Lives()
