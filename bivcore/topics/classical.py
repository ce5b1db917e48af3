"""As papers report it: Cox's hazard ratios, the log-rank tests and the numbers at risk."""

from typing import Any

import numpy as np

from bivcore import plots
from bivcore.analysis.analysis import Analysis
from bivcore.answers.classical import applies as can_be_tested
from bivcore.answers.classical import numbers_at_risk
from bivcore.answers.groups import why_no_group_steps
from bivcore.checks.phrases import SMALLEST_P, sentences
from bivcore.data.sample import Sample
from bivcore.topics.topic import MOST_GROUPED, Printed, Records, Screen, Topic
from bivcore.wording.cells import Column, Table, decimals, interval, numbers, rough, words
from bivcore.words import say

COX, LOG_RANK = "Cox hazard ratios", "Log-rank tests"


def _p_value(value: float) -> str:
    return f"under {SMALLEST_P:g}" if value < SMALLEST_P else rough(value)


def _whose(targets: list[str | None], data: Sample) -> list[Column]:
    return [words("Of", [data.label(t) if t else data.layout.words.any_cause for t in targets])] if any(targets) else []


def _cox_table(analysis: Analysis) -> Table:
    if not (found := analysis.classical().hazard_ratios):
        return Table([])
    columns = [
        words("Comparison", [each.comparison + (f", where {each.where}" if each.where else "") for each in found]),
        *_whose([each.target for each in found], analysis.data),
        *interval("Hazard ratio", list(np.array([each.ratio for each in found]).T)),
        numbers("p", [each.p_value for each in found], _p_value),
    ]
    return Table(columns)


def _log_rank_table(analysis: Analysis) -> Table:
    if not (found := analysis.classical().log_ranks):
        return Table([])
    columns = [
        words("Groups", [f"{each.covariate} ({len(each.groups)})" for each in found]),
        *_whose([each.target for each in found], analysis.data),
        numbers("Chi-square", [each.test.statistic for each in found], decimals(1)),
        numbers("Degrees of freedom", [each.test.degrees for each in found]),
        numbers("p", [each.test.p_value for each in found], _p_value),
    ]
    return Table(columns)


def _note(analysis: Analysis) -> str:
    """How to read them, or why there are none."""
    found, data = analysis.classical(), analysis.data
    if not found.hazard_ratios and not found.log_ranks:
        return found.why_not
    blank = any(np.isnan(each.longer) for each in found.hazard_ratios)
    return sentences(
        say(
            "These assume no curve. A hazard ratio below 1 goes with a longer [life], and is adjusted for any other "
            "covariates; the log-rank test is not."
        ),
        data.layout.words.hazard_ratios,
        say("A blank ratio has no finite estimate, as when a group has no [failures].") if blank else "",
    )


def _curves_caption(data: Sample) -> str:
    if why := why_no_group_steps(data):
        return "There are no Kaplan–Meier curves. " + why
    return "Kaplan–Meier curves" + data.layout.words.curves + ", with the numbers at risk."


class Classical(Topic):
    name, title, page = "classical", "As papers report it", "Effects"

    def applies(self, analysis: Analysis) -> bool:
        """Where the tests cannot be made, it says why."""
        return bool(analysis.data.covariates)

    def records(self, analysis: Analysis) -> Records:
        data, found = analysis.data, analysis.classical()
        ratios = [
            {"comparison": each.comparison, "target": each.target, "failures": each.failures}
            | each.ratio._asdict()
            | {"p_value": each.p_value}
            for each in found.hazard_ratios
        ]
        tests = [
            {"covariate": each.covariate, "target": each.target, "groups": each.groups} | each.test._asdict()
            for each in found.log_ranks
        ]
        at_risk = [
            {"covariate": covariate.name, "group": each.group.label, "time": time, "at_risk": count}
            for covariate in (data.covariates if can_be_tested(data) else ())
            for each in numbers_at_risk(data, covariate)
            for time, count in each.numbers.items()
        ]
        return {"classical": {"hazard_ratios": ratios, "log_rank": tests, "at_risk": at_risk, "note": _note(analysis)}}

    def blank_records(self, analysis: Analysis) -> Records:
        return {"classical": None}

    def printed(self, analysis: Analysis) -> list[Printed]:
        return [Printed(COX, _cox_table(analysis)), Printed(LOG_RANK, _log_rank_table(analysis))]

    def footnotes(self, analysis: Analysis) -> list[str]:
        return [note] if (note := _note(analysis)) else []

    def reported(self, analysis: Analysis) -> list[Any]:
        data = analysis.data
        if not can_be_tested(data):
            return self.footnotes(analysis)
        items: list[Any] = [_note(analysis), _cox_table(analysis), LOG_RANK + ":", _log_rank_table(analysis)]
        if why_no_group_steps(data):
            return [*items, _curves_caption(data)]
        for name in [each.name for each in data.covariates][:MOST_GROUPED]:
            items += [f"By {name}. " + _curves_caption(data), plots.classical.at_risk_curves(analysis.leader, name)]
        return items

    def show(self, analysis: Analysis, screen: Screen) -> None:
        """Open unasked in clinical words, whose readers look for it."""
        fold = screen.fold(f"{self.title}: Kaplan–Meier, log-rank and Cox", screen.words == "clinical")
        if fold is None:
            return
        with fold:
            if can_be_tested(analysis.data):
                if not why_no_group_steps(analysis.data):
                    curves = screen.kept(analysis.leader, plots.classical.at_risk_curves, screen.column)
                    screen.chart(curves, "kaplan_meier")
                screen.aside(_curves_caption(analysis.data))
                screen.heading(COX)
                screen.table(screen.kept(analysis, _cox_table), "cox")
                screen.heading(LOG_RANK)
                screen.table(screen.kept(analysis, _log_rank_table), "log_rank")
            screen.aside(_note(analysis))


CLASSICAL = Classical()
