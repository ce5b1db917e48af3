"""Each cluster's own frailty."""

from bivcore import plots
from bivcore.analysis.analysis import Analysis
from bivcore.checks.phrases import sentences
from bivcore.topics.topic import Figure, Records, Topic, rows_of
from bivcore.wording.cells import Table, interval, numbers, words
from bivcore.wording.tables import band_columns
from bivcore.words import say


class Frailties(Topic):
    name, title, view = "frailties", "Each cluster's frailty", "Clusters"
    takes = "nothing"

    def applies(self, analysis: Analysis) -> bool:
        return analysis.frailty_fit is not None and analysis.data.tally.failures > 0

    def records(self, analysis: Analysis) -> Records:
        return {"frailties": rows_of(analysis.frailties())}

    def blank_records(self, analysis: Analysis) -> Records:
        return {"frailties": []} if analysis.data.layout.case_index is not None else {}

    def table(self, analysis: Analysis) -> Table:
        found = analysis.frailties()
        columns = [
            words(analysis.data.columns.get("cluster", "Cluster"), found.index),
            numbers(say("[Units]"), found["units"]),
            numbers(say("[Failures]"), found["failures"]),
            *interval("Frailty", band_columns(found)),
        ]
        return Table(columns)

    def sentences(self, analysis: Analysis) -> list[str]:
        fit = analysis.frailty_fit or analysis.leader
        meaning = say(
            "A frailty of 2 means twice the hazard of the average cluster, for like [units]. Small clusters are drawn "
            "towards 1. Where intervals overlap, the order may be chance."
        )
        source = "These come from one model, which assumes that clusters differ: " + fit.problem.model.title + "."
        return [sentences(meaning, source, "" if fit.bayesian else "The intervals take the parameters as known.")]

    def figure(self, analysis: Analysis) -> Figure:
        return plots.clusters.frailty_ranks(analysis.frailties())


FRAILTIES = Frailties()
