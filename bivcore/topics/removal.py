"""What designing out a failure mode would gain."""

from typing import Any

import numpy as np
import pandas as pd

from bivcore import plots
from bivcore.analysis.analysis import Analysis
from bivcore.answers.bands import Band
from bivcore.answers.removal import AS_FITTED, LIVES, NOW, WHAT_IFS, drops_a_prior
from bivcore.data.sample import Sample
from bivcore.topics.lives import life_columns, life_rows
from bivcore.topics.topic import Printed, Records, Screen, Topic
from bivcore.wording.cells import Table, words
from bivcore.words import b_life, life_name, say

# A DataFrame's index keeps only a case's engineering wording, which finds both again here.
CASES: dict[str, str] = {case: case for case in (NOW, AS_FITTED, *WHAT_IFS)}


def _table(found: pd.DataFrame, data: Sample) -> Table:
    cases = words("Case", [CASES[case] for case, _ in found.index])
    kinds = words(say("[Life|Measure]"), [life_name(life) for _, life in found.index])
    return Table([cases, kinds, *life_columns(found, data)])


def _life_words(life: Band, unit: str) -> str:
    return "infinite" if life.lower == np.inf else life.words(unit)


def _gain(found: pd.DataFrame, analysis: Analysis, mode: str, life: str) -> str:
    unit, rows = analysis.data.unit, found.xs(life, level="life")
    now, then, *what_ifs = (Band(*row) for row in rows[list(Band._fields)].to_numpy())
    told = say(
        "Without {mode}, the {measure}{at} would be {then}, against {now} now.",
        mode=mode,
        measure={"mean": say("mean [life]"), "B50": say("median [life]")}.get(life, life_name(life)),
        at=analysis.at,
        then=_life_words(then, unit),
        now=_life_words(now, unit),
    )
    if not analysis.leader.problem.model.family.mechanisms:
        told += say(" That takes the [modes] as independent, which these data cannot show.")
    if what_ifs and all(np.isfinite(band.estimate) for band in what_ifs):
        low, high = (pick(what_ifs, key=lambda band: band.estimate).figures()[0] for pick in (min, max))
        curve = ", on the best model's curves" if len(analysis.predictions.parts) > 1 else ""
        told += f" Under the kinds of dependence below{curve}, the estimate runs from {low} to {high}."
        if drops_a_prior(analysis.predictions):
            told += " Those take the default in place of any joint, improper or discrete prior of yours."
    return told


class Removal(Topic):
    name, title = "without_mode", say("[Design out|Eliminate] a [mode]")
    takes, on_request = "conditions", True

    def applies(self, analysis: Analysis) -> bool:
        """Whoever asks where it cannot be done is told why."""
        has_modes = analysis.data.shows.only_the_first and len(analysis.data.names) > 1
        return self.is_asked_for(analysis) or (analysis.has_estimates and has_modes)

    def is_asked_for(self, analysis: Analysis) -> bool:
        return bool(analysis.mode)

    def records(self, analysis: Analysis) -> Records:
        return {"without": life_rows(analysis.without(str(analysis.mode)))}

    def printed(self, analysis: Analysis) -> list[Printed]:
        title = say("[Designing out|Eliminating] {mode}{at}", mode=analysis.mode, at=analysis.at)
        return [Printed(title, _table(analysis.without(str(analysis.mode)), analysis.data))]

    def reported(self, analysis: Analysis) -> list[Any]:
        found = analysis.without(mode := str(analysis.mode))
        return [_gain(found, analysis, mode, "B50"), _table(found, analysis.data)]

    def show(self, analysis: Analysis, screen: Screen) -> None:
        data = analysis.data
        names = dict(zip(data.own_targets, data.names, strict=True))
        measures = dict(zip(LIVES, (say("Mean [life]"), b_life(10), say("Median [life]")), strict=True))
        with screen.row():
            mode = names[screen.choose(say("[Design out|Eliminate]"), names, "x", width=260, persist_state="session")]
            life = screen.choose("Judge by", measures, "B50", width=220, persist_state="session")
        key = (self.name, mode, repr(analysis.conditions))
        found = screen.on_request(
            analysis.predictions, "Work it out", lambda _, told: analysis.without(mode, told), key, asks=False
        )
        if found is not None:
            screen.paragraph(_gain(found, analysis, mode, life))
            screen.chart(plots.questions.lives_without_mode(found, data, life, CASES), self.name)
            screen.table(_table(found, data), self.name)


REMOVAL = Removal()
