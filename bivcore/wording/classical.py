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
_BY_CLUSTER = (
    "They compare whole populations, and the variance is the robust one, by cluster. With fewer than about 30 "
    "clusters it runs small."
)


def _p_value(value: float) -> str:
    return f"under {SMALLEST_P:g}" if value < SMALLEST_P else rough(value)


def _whose(targets: list[str | None], data: Sample) -> list[Column]:
    every = say("Both [components]") if data.scheme == "paired" else say("Any [failure]")
    return [words("Of", [data.label(t) if t else every for t in targets])] if any(targets) else []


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
    found, scheme = classical(result), result.problem.data.scheme
    if not found.hazard_ratios and not found.log_ranks:
        return found.why_not
    by_scheme = {
        "series": say("Those of one [mode] are cause-specific: the other [modes] count as censoring."),
        "paired": say("With the [components] together, the variance is the robust one, which allows for the pairing."),
    }
    blank = any(np.isnan(each.longer) for each in found.hazard_ratios)
    return sentences(
        say(
            "These assume no curve. A hazard ratio below 1 goes with a longer [life], and is adjusted for any other "
            "covariates; the log-rank test is not."
        ),
        by_scheme.get(scheme, ""),
        _BY_CLUSTER if result.problem.data.clusters else "",
        say("A blank ratio has no finite estimate, as when a group has no [failures].") if blank else "",
    )


def curves_caption(data: Sample) -> str:
    whose = {
        "series": say(" of the first [failure], from any [mode]"),
        "parallel": say(" of the [last failure|second event]"),
        "paired": say(", counting each [component]"),
    }
    return "Kaplan–Meier curves" + whose.get(data.scheme, "") + ", with the numbers at risk."
