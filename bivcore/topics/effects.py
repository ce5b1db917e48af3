"""Effects: the ratio of lives that each treatment, group or stress goes with."""

from typing import Any

import numpy as np

from bivcore import plots
from bivcore.analysis.analysis import Analysis
from bivcore.answers.bands import Band
from bivcore.answers.effects import Effect, distinct_effects, effects_basis
from bivcore.answers.groups import MOST_GROUPS, grouping_columns, why_no_group_steps
from bivcore.data.sample import Sample
from bivcore.level import current_level
from bivcore.topics.topic import MOST_GROUPED, Figure, Records, Screen, Topic
from bivcore.wording.cells import Table, chance, filled, interval, numbers, words
from bivcore.wording.effects import effect_sentences, uneven_effects
from bivcore.words import b_life, capitalised, say

ASSOCIATION = "They are associations: only a randomised design shows a cause."
GROUPS = "Each group as it is in the data: the fit with its band, over the group's own steps."


def of_which_event(data: Sample, target: str = "") -> str:
    """To follow the caption of curves by group, where they could be of more than one event."""
    if not data.layout.words.reaching:
        return ""
    return " The curves are the share free of " + data.in_sentence(target or data.targets[0]) + "."


def groups_caption(data: Sample, target: str = "") -> str:
    why = why_no_group_steps(data)
    drawn = "Each group as it is in the data: the fit with its band. The data are not drawn. " + why if why else GROUPS
    return drawn + of_which_event(data, target)


def _record(effect: Effect) -> Records:
    row: Records = {"parameter": effect.parameter, "target": effect.target, "comparison": effect.label}
    row |= {
        "life_ratio": effect.life_ratio._asdict(),
        "percentile": effect.percent,
        "probability": effect.probability,
        "words": effect.sentence(),
    }
    if effect.ratio is not None:
        row[effect.ratio_name.replace(" ", "_")] = effect.ratio._asdict()
    if effect.exponent is not None:
        row["life_exponent"] = effect.exponent._asdict()
    return row


def _measures(effect: Effect) -> list[tuple[str, Band]]:
    """Its ratio of lives; and the hazard or odds ratio, activation energy or exponent, where they exist."""
    ratio = say("[Life|Time] ratio") + (", at the " + b_life(effect.percent) if effect.percent else "")
    every = [
        (ratio, effect.life_ratio),
        (capitalised(effect.ratio_name), effect.ratio),
        (effect.exponent_name, effect.exponent),
    ]
    return [(measure, band) for measure, band in every if band is not None]


class Effects(Topic):
    name, title, page = "effects", "Effects", "Effects"

    def applies(self, analysis: Analysis) -> bool:
        return bool(analysis.effects())

    def records(self, analysis: Analysis) -> Records:
        return {"effects": [_record(effect) for effect in analysis.effects()]}

    blank_records = records

    def table(self, analysis: Analysis) -> Table:
        rows = [(effect, *measure) for effect in analysis.effects() for measure in _measures(effect)]
        if not rows:
            return Table([])
        found, measures, bands = zip(*rows, strict=True)
        columns = [
            words("Comparison", [each.label + (f", where {each.where}" if each.where else "") for each in found]),
            words("Of", [each.of or None for each in found]),
            words("Measure", measures),
            *interval("Estimate", list(np.array(bands, dtype=float).T)),
            numbers("Sure of its direction", [each.probability for each in found], chance),
        ]
        return Table(filled(columns))

    def sentences(self, analysis: Analysis) -> list[str]:
        return [effects_basis(analysis.ratios)]

    def figure(self, analysis: Analysis) -> Figure:
        return plots.effects.forest(analysis.ratios)

    def by_group(self, analysis: Analysis, column: str, height: int, target: str = "") -> Figure:
        return plots.effects.group_curves(analysis.predictions, column, height, target)

    def reported(self, analysis: Analysis) -> list[Any]:
        items = [effects_basis(analysis.ratios) + " " + ASSOCIATION, self.figure(analysis), self.table(analysis)]
        target = analysis.data.layout.targets.compared[0]
        for column in list(grouping_columns(analysis.leader))[:MOST_GROUPED]:
            caption = f"By {column}. " + groups_caption(analysis.data, target)
            items += [caption, self.by_group(analysis, column, 320, target)]
        return items

    def show(self, analysis: Analysis, screen: Screen) -> None:
        ratios = analysis.ratios
        each = (effect_sentences(effect) for effect in distinct_effects(ratios))
        screen.bullets([*uneven_effects(ratios), *each])
        screen.aside(effects_basis(ratios) + " " + ASSOCIATION)
        left, right = screen.columns(2)
        with left:
            screen.heading(say("[Life|Time] ratios"))
            screen.chart(screen.kept(ratios, plots.effects.forest), "life_ratios")
            limits = current_level().named("intervals")
            screen.aside(f"With {limits}. One that crosses the dotted line leaves room for no effect.")
        with right:
            self._show_groups(analysis, screen)
        screen.table(screen.kept(analysis, self.table), self.name)
        if analysis.is_average:
            screen.aside("Our own hazard or odds ratios belong to one model. To see any, switch on One model alone.")

    def _show_groups(self, analysis: Analysis, screen: Screen) -> None:
        """The column that is chosen here holds for the topics below."""
        if not (columns := grouping_columns(analysis.leader)):
            return
        screen.heading("Curves by group")
        place, target = screen.place(), analysis.data.layout.targets.compared[0]
        screen.column = screen.choose("Group by", {name: name for name in columns}, next(iter(columns)), width=260)
        with place:
            drawn = screen.kept(analysis.predictions, plots.effects.group_curves, screen.column, 330, target)
            screen.chart(drawn, "groups")
        many = len(columns[screen.column].levels) > MOST_GROUPS
        screen.aside(groups_caption(analysis.data, target) + f" Only the {MOST_GROUPS} largest are drawn." * many)


EFFECTS = Effects()
