"""Is there wear-out? Each component or mode is judged by its own hazard, over the ages that the data reach."""

from functools import partial
from typing import NamedTuple

import numpy as np

from bivcore.answers.bands import pooled
from bivcore.answers.compared import own_curve_groups
from bivcore.answers.conditions import USUAL, Conditions, regressors_at
from bivcore.answers.empirical import moved
from bivcore.answers.rounding import to_figures
from bivcore.checks.misfit import quick_checks
from bivcore.checks.phrases import sentences
from bivcore.comparison import rules
from bivcore.comparison.finding import CANNOT, Finding
from bivcore.data.empirical import hazard_shape, kaplan_meier
from bivcore.data.sample import Sample
from bivcore.inference.result import Result
from bivcore.models.parameters import Logs
from bivcore.numerics import Array
from bivcore.words import capitalised, joined, say

FEWEST_FAILURES = 3  # one for each of the ages that are compared
AGES = np.linspace(0.05, 0.95, 19)  # from young to old, as quantiles of the failure times
APART = np.linspace(0.999, 1.001, AGES.size)  # so that equal ages still show the trend there
PLAIN_TURN = 1.2  # a dip or a peak of the hazard by this factor is taken as its middle age
DRAWS = 3000  # these give a chance near 97.5% to about 0.3%
WORDS = {
    "rising": say("[wears out|has a rising risk]: its hazard rises with [age|time]"),
    "hump": say(
        "has a hazard that rises at first and then falls, "
        "so [it does not keep wearing out|the risk does not keep rising]"
    ),
    "peak": say(
        "[wears out|has a rising risk] at first: its hazard rises with [age|time], and then levels off or falls"
    ),
    "falling": say(
        "does not [wear out|have a rising risk]: its hazard falls with [age|time], as with early [failures]"
    ),
    "constant": say("shows no sign of [ageing|a changing risk]: a constant hazard fits"),
    "bathtub": say("has early [failures], then [wear-out|a rising risk]"),
    "late rise": say("has a hazard that rises"),
    "late fall": say("does not [wear out|have a rising risk] in the long run: its hazard falls"),
    "early rise": say("has a hazard that rises at first; what it does later is not clear"),
    "unclear": say("may or may not [wear out|have a rising risk]"),
}
LEADS = {"yes": "Yes.", "no": "No.", "unclear": "Not clearly."}
_DATED = ("bathtub", "late rise", "late fall")  # their words go on to say from when


class Course(NamedTuple):
    trend: str  # a key of WORDS
    turn: str = ""  # the age at which the hazard turns, with its unit

    @property
    def words(self) -> str:
        bathtub = " (a bathtub hazard)" if self.trend == "bathtub" else ""
        return WORDS[self.trend] + (f" from about {self.turn}" if self.turn else "") + bathtub


def _log_hazards(cause: int, log_times: Array, conditions: Conditions, result: Result, logs: Logs) -> Array:
    """Within one unit, and while its partner works."""
    process = result.problem.model.general_process(logs, regressors_at(result.problem, conditions))
    return process.curves[cause].hazards(log_times[:, None])[1] - log_times[:, None]


def _curve_misfits(result: Result, target: str) -> bool:
    failed = (check for check in quick_checks(result) if check.failed)
    return any(check.kind in ("curve", "early") and check.about in ("", "series", target) for check in failed)


def _middle_age(log_hazards: Array, weights: Array) -> int:
    """Among some ages: where the typical hazard turns, if it plainly does; otherwise the middle one."""
    typical = np.quantile(log_hazards, 0.5, axis=1, weights=weights, method="inverted_cdf")
    dip, peak = min(typical[[0, -1]]) - typical.min(), typical.max() - max(typical[[0, -1]])
    if max(dip, peak) < np.log(PLAIN_TURN):
        return typical.size // 2
    return int(typical.argmin() if dip > peak else typical.argmax())


def course_of(result: Result, cause: int, conditions: Conditions = USUAL) -> Course:
    """The chance of a rise is the weighted share of the draws in which ln h(later) > ln h(earlier)."""
    data = result.problem.data
    target = data.layout.targets.of_causes[cause - 1]
    lives = moved(result, target, conditions)
    if lives.count @ lives.failed < FEWEST_FAILURES:
        return Course("unclear")
    if _curve_misfits(result, target):
        if target not in data.own_targets:  # a parallel system's hazard rises even if its components' do not
            return Course("unclear")
        return Course(rules.trend_without_a_model(hazard_shape(kaplan_meier(lives))))
    ages = np.quantile(lives.time[lives.failed], AGES, weights=lives.count[lives.failed], method="inverted_cdf")
    # Where no failure comes early, the quiet time before the first is evidence too.
    ages[0] = min(ages[0], ages[ages.size // 2] / 2)
    log_times = np.log(ages * APART / data.time_scale)
    log_hazards, weights = pooled(result, partial(_log_hazards, cause, log_times, conditions), DRAWS)
    turn = _middle_age(log_hazards, weights)
    young, middle, old = log_hazards[[0, turn, -1]]

    def change(earlier: Array, later: Array) -> rules.Change:
        rose, fell = later > earlier + rules.ROUNDING, earlier > later + rules.ROUNDING
        return rules.Change(float(weights @ rose / weights.sum()), float(weights @ fell / weights.sum()))

    trend = rules.hazard_trend(early=change(young, middle), late=change(middle, old), overall=change(young, old))
    return Course(trend, f"{to_figures(ages[turn], 2)} {data.unit}".strip() if trend in _DATED else "")


def _described(data: Sample, courses: list[Course]) -> str:
    if len(set(courses)) > 1:
        names = [data.in_sentence(target) for target in data.own_targets]
        if names[0] != data.names[0]:  # a user's own name keeps its case
            names[0] = capitalised(names[0])
        return joined("; ", (name + " " + course.words for name, course in zip(names, courses, strict=True))) + "."
    if len(courses) == 1:
        return say("A [unit] {does}.", does=courses[0].words)
    return say("Each {kind} {does}.", kind=data.layout.words.cause, does=courses[0].words)


def _courses(result: Result, conditions: Conditions) -> list[Course]:
    causes = range(1, len(result.problem.data.names) + 1)
    return [course_of(result, 1 if result.problem.model.alike else k, conditions) for k in causes]


def wear_out(result: Result) -> Finding:
    """Groups that have a curve each are judged one by one."""
    data, question = result.problem.data, say("[Is there wear-out|Does the risk rise with time]?")
    groups = {label: _courses(result, conditions) for label, conditions in own_curve_groups(result).items()}
    if len({tuple(course.trend for course in each) for each in groups.values()}) > 1:
        answers = [rules.wear_out([course.trend for course in each]) for each in groups.values()]
        answer = "yes" if "yes" in answers else "no" if set(answers) == {"no"} else "unclear"
        told = (f"Where {label}: " + _described(data, each) for label, each in groups.items())
        return Finding("wear-out", question, answer, sentences("It depends on the group.", *told))
    courses = _courses(result, USUAL)
    trends = [course.trend for course in courses]
    answer = rules.wear_out(trends)
    if set(trends) == {"unclear"}:
        return Finding("wear-out", question, answer, CANNOT + say(" whether the hazard rises with [age|time]."))
    words = sentences(LEADS[answer], _described(data, courses))
    shared = sum(weight for part, weight in result.parts if part.problem.model.family.dependence)
    if rules.worth_a_mention(shared) and {"falling", "hump"} & set(trends):
        words += say(
            " A mixture of frail and sturdy [units] can give such a fall even if each [wears out|has a rising risk]."
        )
    return Finding("wear-out", question, answer, words)
