"""The one finding that a data set is about, which its answer leads with.

In order: a life under the conditions that were asked for, or under a stress; a difference between groups; illness and
death; competing causes; a pair's dependence; next period's returns; a plateau; and otherwise how long they last.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from bivcore.analysis.analysis import Analysis
from bivcore.analysis.differences import Difference, by_covariate
from bivcore.answers.bands import Band
from bivcore.answers.conditions import covariate_values, member_conditions
from bivcore.answers.incidence import has_incidence
from bivcore.checks.unused import names_a_treatment
from bivcore.comparison.features import share_ever_failing
from bivcore.comparison.hastening import hastening
from bivcore.data.sample import Sample

LIFE = ""  # in place of a covariate's name: how long they last, whatever else the data hold
MINORITY = 0.5  # a plateau is told by the smaller side: those who ever fail, if they are fewer than this


class Subject(NamedTuple):
    kind: str  # `wording/headline.py` has a sentence for each
    measure: Band | None = None  # that it was chosen by


def interchangeable(analysis: Analysis) -> bool:
    """Whether a pair's components have one life: they are alike, and no covariate gives each a value of its own."""
    values = covariate_values(analysis.data, analysis.conditions).values()
    return analysis.leader.problem.model.alike and all(len(each) == 1 for each in values)


def _one_lifetime(analysis: Analysis) -> Subject:
    if analysis.conditions.mission_times or analysis.leader.problem.model.conditional or analysis.unmodelled:
        return Subject("life")
    if analysis.data.calendar:  # a chart of returns is kept in order to forecast them
        return Subject("returns")
    compared = analysis.comparison
    if compared and analysis.ruling("cure") == "yes" and (ever := share_ever_failing(compared.ranking)):
        return Subject("few at risk", ever) if ever.estimate < MINORITY else Subject("plateau", ever.complement)
    return Subject("life")


def _modes(analysis: Analysis) -> Subject:
    return Subject("causes") if has_incidence(analysis.data) else _one_lifetime(analysis)


def _pair(analysis: Analysis) -> Subject:
    if analysis.ruling("dependence") == "yes":
        tau = analysis.kendall_tau()
        return Subject("failing together" if tau.lower > 0 else "dependence", None if analysis.unmodelled else tau)
    if interchangeable(analysis) or analysis.conditions.mission_times or analysis.quoted("xy") != ("x", "y"):
        return Subject("life")
    known = all(np.isfinite(analysis.tenth_and_half(target)[1].estimate) for target in "xy")
    return Subject("medians" if known else "life")


def _illness(analysis: Analysis) -> Subject:
    if analysis.quoted(analysis.data.targets) != analysis.data.targets:
        return Subject("life")
    if analysis.ruling("dependence") == "yes" and np.isfinite((ratio := hastening(analysis.leader).ratio).estimate):
        return Subject("illness", ratio)
    return Subject("illness")


# By layout: what such data are about, when nothing else was asked.
ABOUT: dict[str, Callable[[Analysis], Subject]] = {
    "single": _one_lifetime,
    "modes": _modes,
    "parallel": _one_lifetime,
    "pairs": _pair,
    "illness": _illness,
    "clusters": _one_lifetime,
}


def _unconditional(analysis: Analysis) -> Subject:
    data = analysis.data
    if not data.layout.words.system and member_conditions(data, analysis.conditions):
        return Subject("members")
    if not data.tally.failures or analysis.leader.problem.model.law or analysis.leader.unidentified:
        return Subject("life")
    return ABOUT[data.layout.name](analysis)


def leading_covariates(data: Sample) -> list[str]:
    """Those that an answer can lead with."""
    names = [each.name for each in data.covariates if not each.transform and each.name != data.position]
    return names if data.tally.failures else []


def _wants_the_life(analysis: Analysis) -> bool:
    """As someone does who sets the conditions, tests under a stress, or says what a system needs."""
    data = analysis.data
    stressed = analysis.leader.problem.model.law is not None or any(each.transform for each in data.covariates)
    return stressed or bool(analysis.conditions.at or data.layout.words.system)


def usual_covariate(analysis: Analysis) -> str:
    """A treatment, or else the first covariate that a comparison found to matter, or else the first."""

    def rank(name: str) -> tuple[bool, bool]:
        return names_a_treatment(name), analysis.is_average and analysis.effect_ruling(name) == "yes"

    return LIFE if _wants_the_life(analysis) else max(leading_covariates(analysis.data), key=rank, default=LIFE)


def subject_of(analysis: Analysis, unasked: Sequence[Difference], about: str | None = None) -> Subject | Difference:
    """`about` is a covariate's name, or LIFE; by default, whatever the data are about."""
    name = usual_covariate(analysis) if about is None else about
    if name and (found := by_covariate(analysis, name)):
        return found
    free = about is None and not _wants_the_life(analysis)
    return next((each for each in unasked if each.leads and free), None) or _unconditional(analysis)
