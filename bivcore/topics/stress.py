"""Life under stress: the law's exponent, and how much each tested stress speeds life up."""

from typing import Any

from bivcore import plots
from bivcore.analysis.analysis import Analysis
from bivcore.answers.bands import identified
from bivcore.answers.effects import stress_exponent
from bivcore.answers.groups import stresses_of
from bivcore.topics.topic import Figure, Records, Screen, Topic, rows_of
from bivcore.wording import tables
from bivcore.wording.cells import Table, as_given, interval, numbers
from bivcore.wording.tables import band_columns
from bivcore.words import joined, say


def exponent_sentence(analysis: Analysis) -> str:
    """The activation energy or exponent of each stress."""
    found = []
    for effect in analysis.effects():
        if effect.exponent is not None:
            whose = f" ({effect.of})" if effect.of else ""
            found.append(effect.exponent_name + f" for {effect.covariates[0]}{whose}: {effect.exponent.words()}.")
    return joined(" ", found)


def _against_one(analysis: Analysis, target: str, percent: float, stress: str) -> Figure:
    return plots.effects.life_stress(analysis.predictions, analysis.conditions, target, percent, stress)


def _against_two(analysis: Analysis, target: str, percent: float, *stresses: str) -> Figure:
    return plots.effects.life_over_stresses(analysis.predictions, analysis.conditions, target, percent, *stresses)


class Stress(Topic):
    name, title, view, section = "acceleration", "Acceleration", say("[Life] and stress"), "Effects"
    takes = "conditions"

    def applies(self, analysis: Analysis) -> bool:
        return analysis.leader.problem.model.law is not None or bool(stresses_of(analysis.leader))

    def records(self, analysis: Analysis) -> Records:
        law, use = analysis.leader.problem.model.law, analysis.conditions.use_stress
        if law is None or analysis.is_average:  # an average has its exponent among its effects
            return {}
        found = {"law": law.name, "reference": law.reference, "use": law.reference if use is None else use}
        exponent = stress_exponent(analysis.fit)._asdict()
        return {"stress": found | {"life_exponent": exponent, "acceleration": rows_of(analysis.acceleration())}}

    def table(self, analysis: Analysis) -> Table:
        if analysis.leader.problem.model.law is None:
            return Table([])
        found = analysis.acceleration()
        tested = numbers(f"Tested {analysis.data.stress_name}", found.index, as_given)
        return Table([tested, *interval("Acceleration factor", band_columns(found))])

    def reported(self, analysis: Analysis) -> list[Any]:
        if not analysis.effects():
            return []
        stresses, items = list(stresses_of(analysis.leader)), list[Any]()
        target = "x" if analysis.leader.problem.model.modes == 1 else "series"
        if analysis.data.history is not None:
            items += ["The steps of stress in the test.", plots.data.stress_profile(analysis.data, 280)]
        if stresses:
            items += [exponent_sentence(analysis), _against_one(analysis, target, 10, stresses[0])]
        if len(stresses) > 1:
            items.append(_against_two(analysis, target, 10, *stresses[:2]))
        return [*items, *super().reported(analysis)]

    def show(self, analysis: Analysis, screen: Screen) -> None:
        data, at = analysis.data, analysis.at
        if stresses_of(analysis.leader):
            self._show_figures(analysis, screen)
        if data.covariates:
            screen.aside(f"Whatever is not on an axis stays{at}.")
        screen.paragraph(exponent_sentence(analysis))
        if table := screen.kept(analysis, self.table):
            faster = say("How many times as fast [life is used up|the event comes]")
            screen.aside(faster + f" at each tested {data.stress_name} as{at}:")
            screen.table(table, self.name)
        if not analysis.is_average and (scales := screen.kept(analysis.fit, tables.scales, analysis.conditions)):
            screen.aside(f"Each cause's scale and rate{at}:")
            screen.table(scales, "rates", brief=True)

    def _show_figures(self, analysis: Analysis, screen: Screen) -> None:
        data, stresses = analysis.data, {name: name for name in stresses_of(analysis.leader)}
        known = [target for target in screen.targets if identified(analysis.leader, target)] or ["series"]
        with screen.row():
            labels = {target: data.label(target) for target in known}
            target = screen.choose(say("[Life of|Time to]"), labels, "series", width=300) if known[1:] else known[0]
            percent = screen.quantity(say("[B-life (% failed)|Percentile (%)]"), 10, width=220)
            first = screen.choose("Against", stresses, "", width=200) if len(stresses) > 1 else stresses.popitem()[0]
            stresses.pop(first, None)
            second = screen.choose("And", stresses, "", width=200) if len(stresses) > 1 else next(iter(stresses), None)
        cells = screen.columns(2 if second else 1)
        with cells[0]:
            screen.chart(screen.kept(analysis, _against_one, target, percent, first), "life_stress")
        if second and data.tally.failures:
            with cells[1]:
                screen.chart(screen.kept(analysis, _against_two, target, percent, first, second), "life_over_stresses")


STRESS = Stress()
