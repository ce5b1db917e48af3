"""Contrasts: how much difference a covariate makes to the shares that last, and when."""

from typing import Any

import numpy as np

from bivcore import plots
from bivcore.analysis.analysis import Analysis
from bivcore.answers.bands import Band
from bivcore.answers.compared import curved_covariates
from bivcore.answers.contrasts import INCIDENCE, RELIABILITY, RESTRICTED_MEAN
from bivcore.data.sample import Sample
from bivcore.topics.topic import MOST_GROUPED, Figure, Records, Screen, Topic, rows_of
from bivcore.wording.cells import Table, as_given, interval, numbers, words
from bivcore.wording.tables import in_unit
from bivcore.words import say

BASIS = say(
    "Each is the first value less the second, averaged over the other covariates. The restricted mean is the time "
    "[in service|event-free] up to that [age|time]."
)
OVER_TIME = say(
    "Above the dotted line, more [are still working|are event-free] with the first value. The band is its interval."
)
_EITHER = say("Either [component]")
ALONG_CURVE = "The effect is not a straight line. The band shows the doubt about it."


def _names_them(data: Sample, name: str) -> bool:
    """Whether a pair's components are named after this column. Once it is set for both, those names are not true."""
    return data.shows.own_lives and name == data.columns.get("component")


def _over_time(analysis: Analysis, name: str, target: str) -> Figure:
    return plots.contrasts.difference_over_time(analysis.differences, analysis.conditions, name, target)


def _along_curve(analysis: Analysis, name: str, target: str) -> Figure:
    return plots.contrasts.curved_effect(analysis.differences, analysis.conditions, name, target)


class Contrasts(Topic):
    name, title, page, section = "differences", "Differences", "Effects", "Effects"

    def applies(self, analysis: Analysis) -> bool:
        return bool(analysis.data.covariates)

    def records(self, analysis: Analysis) -> Records:
        return {"contrasts": rows_of(found) if len(found := analysis.contrasts()) else []}

    def blank_records(self, analysis: Analysis) -> Records:
        return {"contrasts": []}

    def table(self, analysis: Analysis) -> Table:
        """Differences of chances are in percentage points."""
        data, found = analysis.data, analysis.contrasts().reset_index()
        if found.empty:
            return Table([])
        naming = found["comparison"].map(lambda label: _names_them(data, label.partition(" = ")[0]))
        found = found[~naming | (found["target"] == "x")]
        whose = [_EITHER if naming[row] else data.label(target) for row, target in found["target"].items()]
        names = {
            RELIABILITY: say("[Reliability] (% points)"),
            RESTRICTED_MEAN: in_unit(data, "Restricted mean"),
            INCIDENCE: "Cumulative incidence (% points)",
        }
        scale = np.where(found["measure"] == RESTRICTED_MEAN, 1, 100)
        columns = [
            words("Comparison", found["comparison"]),
            *([words("Of", whose)] if data.shows.causes else []),
            words("In", [names[each] for each in found["measure"]]),
            numbers(in_unit(data, "At"), found["time"], as_given),
            *interval("Difference", [scale * found[name] for name in Band._fields]),
        ]
        return Table(columns)

    def sentences(self, analysis: Analysis) -> list[str]:
        return [BASIS]

    def reported(self, analysis: Analysis) -> list[Any]:
        if not analysis.effects() or not (table := self.table(analysis)):
            return []
        data, target = analysis.data, analysis.data.layout.targets.compared[0]
        items: list[Any] = [BASIS, table]
        whose = data.whose(", for ", target)
        for name in [each.name for each in data.covariates][:MOST_GROUPED]:
            items += [
                f"By {name}" + ("" if _names_them(data, name) else whose) + ". " + OVER_TIME,
                _over_time(analysis, name, target),
            ]
        for name in curved_covariates(analysis.differences):
            items += [f"Along {name}" + whose + ". " + ALONG_CURVE, _along_curve(analysis, name, target)]
        return items

    def show(self, analysis: Analysis, screen: Screen) -> None:
        """Of the column that the curves are grouped by, unless that is a stress, which has no differences."""
        data = analysis.data
        if not data.tally.failures:
            return
        names, targets = [each.name for each in data.covariates], data.layout.targets.compared
        name, target = screen.column if screen.column in names else names[0], targets[0]
        screen.heading("How much difference, and when")
        with screen.row():
            if len(targets) > 1 and not _names_them(data, name):
                target = screen.choose(
                    "Difference for", {each: data.label(each) for each in targets}, target, width=260
                )
            analysis = screen.mission_times(analysis)
        bends = name in curved_covariates(analysis.differences)
        places = screen.columns(2) if bends else [screen.place()]
        with places[0]:
            screen.chart(screen.kept(analysis, _over_time, name, target), "difference")
            screen.aside(OVER_TIME)
        if bends:
            with places[1]:
                screen.chart(screen.kept(analysis, _along_curve, name, target), "curved_effect")
                screen.aside(ALONG_CURVE)
        screen.table(screen.kept(analysis, self.table), self.name)
        screen.aside(BASIS)


CONTRASTS = Contrasts()
