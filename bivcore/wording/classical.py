"""Cox's hazard ratios and the log-rank test, as tables with their notes."""

import numpy as np

from bivcore.answers.classical import classical
from bivcore.checks.phrases import SMALLEST_P, sentences
from bivcore.data.sample import Sample
from bivcore.inference.result import Result
from bivcore.wording.cells import Column, Table, decimals, interval, numbers, rough, words
from bivcore.words import say

TITLE = "As papers report it"
COX, LOG_RANK = "Cox hazard ratios", "Log-rank tests"


def _p_value(value: float) -> str:
    return f"under {SMALLEST_P:g}" if value < SMALLEST_P else rough(value)


def _whose(targets: list[str | None], data: Sample) -> list[Column]:
    return [words("Of", [data.label(t) if t else data.layout.words.any_cause for t in targets])] if any(targets) else []


def hazard_ratio_table(result: Result) -> Table:
    found = classical(result).hazard_ratios
    if not found:
        return Table([])
    return Table(
        [
            words("Comparison", [each.comparison + (f", where {each.where}" if each.where else "") for each in found]),
            *_whose([each.target for each in found], result.problem.data),
            *interval("Hazard ratio", list(np.array([each.ratio for each in found]).T)),
            numbers("p", [each.p_value for each in found], _p_value),
        ]
    )


def log_rank_table(result: Result) -> Table:
    found = classical(result).log_ranks
    if not found:
        return Table([])
    return Table(
        [
            words("Groups", [f"{each.covariate} ({len(each.groups)})" for each in found]),
            *_whose([each.target for each in found], result.problem.data),
            numbers("Chi-square", [each.test.statistic for each in found], decimals(1)),
            numbers("Degrees of freedom", [each.test.degrees for each in found]),
            numbers("p", [each.test.p_value for each in found], _p_value),
        ]
    )


def note(result: Result) -> str:
    """How to read them, or why there are none."""
    found = classical(result)
    if not found.hazard_ratios and not found.log_ranks:
        return found.why_not
    blank = any(np.isnan(each.longer) for each in found.hazard_ratios)
    return sentences(
        say(
            "These assume no curve. A hazard ratio below 1 goes with a longer [life], and is adjusted for any other "
            "covariates; the log-rank test is not."
        ),
        result.problem.data.layout.words.hazard_ratios,
        say("A blank ratio has no finite estimate, as when a group has no [failures].") if blank else "",
    )


def curves_caption(data: Sample) -> str:
    return "Kaplan–Meier curves" + data.layout.words.curves + ", with the numbers at risk."
