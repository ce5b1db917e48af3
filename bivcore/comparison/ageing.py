"""Is there wear-out? Each component or mode is judged by its hazard in the population, as far as the data reach."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from bivcore.answers.bands import pooled
from bivcore.answers.compared import own_curve_groups
from bivcore.answers.conditions import USUAL, Conditions, regressors_at
from bivcore.answers.empirical import moved
from bivcore.answers.incidence import is_forestalled
from bivcore.answers.rounding import to_figures
from bivcore.checks.misfit import quick_checks
from bivcore.checks.phrases import sentences
from bivcore.comparison import rules
from bivcore.comparison.finding import CANNOT, Finding
from bivcore.data.empirical import hazard_shape, kaplan_meier
from bivcore.data.sample import Lifetimes, Sample
from bivcore.inference.result import Result
from bivcore.models.parameters import Logs
from bivcore.numerics import Array
from bivcore.words import capitalised, joined, say, worded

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
WITHOUT_BLAME = {  # for a rise that may not be of age
    "rising": WORDS["late rise"],
    "peak": "has a hazard that rises at first, and then levels off or falls",
}
LEADS = {"yes": "Yes.", "no": "No.", "unclear": "Not clearly."}
MIXTURE = say("A mixture of frail and sturdy [units] can give such a fall even if each [wears out|has a rising risk].")
LOADED = say(
    "That is among all [units]. The rise may come from the load that one [failure] puts on the rest, and not from "
    "[age|time]."
)
_DATED = ("bathtub", "late rise", "late fall")  # their words go on to say from when


class Course(NamedTuple):
    trend: str  # a key of WORDS
    turn: str = ""  # the age at which the hazard turns, with its unit
    by_load: bool = False  # whether a rise may come from a shared load alone

    @property
    def words(self) -> str:
        bathtub = " (a bathtub hazard)" if self.trend == "bathtub" else ""
        course = (WORDS | WITHOUT_BLAME if self.by_load else WORDS)[self.trend]
        return course + (f" from about {self.turn}" if self.turn else "") + bathtub


LogHazards = Callable[[int, Array, Conditions, Result, Logs], Array]


def _in_population(cause: int, log_times: Array, conditions: Conditions, result: Result, logs: Logs) -> Array:
    """Among those at risk, as could be counted. Where another cause can forestall it, those have had neither."""
    data, model, times = result.problem.data, result.problem.model, log_times[:, None]
    target, regressors = data.own_targets[cause - 1], regressors_at(result.problem, conditions)
    if is_forestalled(data, target):
        first = model.general_process(logs, regressors)
        return first.log_first(cause, times) - first.log_first(None, times) - times
    process = model.process(logs, regressors)
    return process.log_ending(target, times) - process.log_alive(target, times) - times


def _within_a_unit(cause: int, log_times: Array, conditions: Conditions, result: Result, logs: Logs) -> Array:
    """Of a given frailty, and while its partner works."""
    process = result.problem.model.general_process(logs, regressors_at(result.problem, conditions))
    return process.curves[cause].hazards(log_times[:, None])[1] - log_times[:, None]


def _misfits(result: Result, target: str, witnessed: bool) -> bool:
    """With no witness, a curve rests on the dependence too."""
    failed = [check for check in quick_checks(result) if check.failed]
    of_curve = any(check.kind in ("curve", "early") and check.about in ("", "series", target) for check in failed)
    return of_curve or (not witnessed and any(check.kind == "dependence" for check in failed))


def _middle_age(log_hazards: Array, weights: Array) -> int:
    """Among some ages: where the typical hazard turns, if it plainly does; otherwise the middle one."""
    typical = np.quantile(log_hazards, 0.5, axis=1, weights=weights, method="inverted_cdf")
    dip, peak = min(typical[[0, -1]]) - typical.min(), typical.max() - max(typical[[0, -1]])
    if max(dip, peak) < np.log(PLAIN_TURN):
        return typical.size // 2
    return int(typical.argmin() if dip > peak else typical.argmax())


def course_of(result: Result, cause: int, conditions: Conditions = USUAL) -> Course:
    """The models' course, held against that of the total time on test."""
    data = result.problem.data
    target = data.layout.targets.of_causes[cause - 1]
    lives = moved(result, target, conditions)
    if lives.count @ lives.failed < FEWEST_FAILURES:
        return Course("unclear")
    # A cause that another can forestall has a rate among those still at risk, even where it has no curve of its own.
    witnessed = not data.layout.why_no_estimate("series" if is_forestalled(data, target) else target)
    # A parallel system's hazard rises even if its components' do not.
    seen = hazard_shape(kaplan_meier(lives)) if witnessed and target in data.own_targets else "unknown"
    if _misfits(result, target, witnessed):
        return Course(rules.trend_without_a_model(seen))
    course = _fitted_course(result, cause, conditions, lives, _in_population)
    # Failures that are put at the middles of their intervals can feign any shape.
    if not data.has_intervals and rules.trends_clash(course.trend, seen):
        return Course("unclear")
    loaded = sum(weight for part, weight in result.parts if "load-sharing" in part.problem.model.family.mechanisms)
    if rules.wear_out([course.trend]) == "yes" and rules.worth_a_mention(loaded):
        own = _fitted_course(result, cause, conditions, lives, _within_a_unit)
        return course._replace(by_load=rules.wear_out([own.trend]) != "yes")
    return course


def _fitted_course(result: Result, cause: int, conditions: Conditions, lives: Lifetimes, of: LogHazards) -> Course:
    """The chance of a rise is the weighted share of the draws in which ln h(later) > ln h(earlier)."""
    data = result.problem.data
    ages = np.quantile(lives.time[lives.failed], AGES, weights=lives.count[lives.failed], method="inverted_cdf")
    # Where no failure comes early, the quiet time before the first is evidence too.
    ages[0] = min(ages[0], ages[ages.size // 2] / 2)
    log_times = np.log(ages * APART / data.time_scale)
    log_hazards, weights = pooled(result, partial(of, cause, log_times, conditions), DRAWS)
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


def _suited(data: Sample, words: str) -> str:
    """An illness or a death does not wear out, in any vocabulary."""
    return worded(words, "clinical") if data.layout.words.reaching else words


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
        return Finding("wear-out", question, answer, _suited(data, sentences("It depends on the group.", *told)))
    courses = _courses(result, USUAL)
    trends = [course.trend for course in courses]
    answer = rules.wear_out(trends)
    if set(trends) == {"unclear"}:
        return Finding("wear-out", question, answer, CANNOT + say(" whether the hazard rises with [age|time]."))
    words = sentences(LEADS[answer], _described(data, courses))
    shared = sum(weight for part, weight in result.parts if part.problem.model.family.dependence)
    mixed = rules.worth_a_mention(shared) and {"falling", "late fall", "hump"} & set(trends)
    loaded = any(course.by_load for course in courses)
    words = sentences(words, MIXTURE if mixed else "", LOADED if loaded else "")
    return Finding("wear-out", question, answer, _suited(data, words))
