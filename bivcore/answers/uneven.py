"""Sentences on an effect that one ratio does not describe: it bends, changes with age, or gives groups own curves."""

import numpy as np

from bivcore.answers.bands import band
from bivcore.answers.compared import (
    MOSTLY,
    curved_covariates,
    own_curve_groups,
    own_curve_weight,
)
from bivcore.answers.conditions import Conditions
from bivcore.answers.contrasts import Course, courses
from bivcore.answers.effects import effects_of, telling_percent
from bivcore.answers.reach import bounded, reach
from bivcore.inference.result import Result
from bivcore.models.joint import Joint
from bivcore.numerics import Array
from bivcore.words import Text, b_life, say

SURE = 0.975  # of each side's direction, for a peak or a trough
_COURSES = {
    "reverses": say("reverses: the curves cross, so which is better depends on the [age|time]"),
    "turns": say("turns: one has the lower hazard early, and the other late"),
    "fades": say("fades with [age|time]"),
    "comes late": say("comes late, with little of it early on"),
}


def _bend(result: Result, name: str) -> Text:
    for target in {each.target for each in effects_of(result)}:
        steps = [each for each in effects_of(result) if each.covariates == (name,) and each.target == target]
        longer = [each.life_ratio.estimate > 1 for each in steps if each.probability > SURE]
        if len(longer) == 2 and longer[0] != longer[1]:
            peak = "longest" if longer[0] else "shortest"
            return say("[Life] is {peak} in the middle of the range of {name}.", peak=peak, name=name)
    return say("The effect of {name} follows a curve, and not a straight line.", name=name)


def _group(result: Result, label: str, conditions: Conditions) -> Text:
    """Its shape is the slope on Weibull paper, Δ ln H / Δ ln t, over the ages up to which the data bound its lives."""
    data, target = result.problem.data, result.problem.data.targets[0]
    percent = telling_percent(data, 1)
    levels = np.array([[percent / 4], [percent]]) / 100

    def shape(process: Joint) -> Array:
        with np.errstate(invalid="ignore"):  # neither may be reached
            span = np.diff(np.log(process.life(target, 1 - levels)), axis=0)[0]
        return np.diff(np.log(-np.log1p(-levels)), axis=0)[0] / span

    life = band(result, target, lambda process: process.life(target, 1 - percent / 100), conditions)
    return say(
        "Where {label}, the shape is {shape}, and the {name} is {life}.",
        label=label,
        shape=band(result, target, shape, conditions).words(),
        name=b_life(percent),
        life=bounded(life, reach(result, target, conditions)).words(data.unit),
    )


def _course(result: Result, found: Course) -> Text:
    data = result.problem.data
    whose = "" if not found.target else " on " + data.in_sentence(found.target)
    return say("The effect of {label}{whose} {course}.", label=found.label, whose=whose, course=_COURSES[found.course])


def uneven_sentences(result: Result, name: str) -> list[Text]:
    found = [_bend(result, name)] if name in curved_covariates(result) else []
    if own_curve_weight(result, name) > MOSTLY:
        found.append(say("Each value of {name} has a curve of its own.", name=name))
        if not result.problem.data.shows.causes:
            found += [_group(result, *group) for group in own_curve_groups(result).items()]
    return found + [_course(result, each) for each in courses(result) if each.covariate == name]


def main_unevenness(result: Result, name: str) -> str:
    """What a difference at one time, between two values, would hide: a bend, or curves that cross."""
    if name in curved_covariates(result):
        return _bend(result, name)
    crossing = [each for each in courses(result) if each.covariate == name and each.course == "reverses"]
    return say("The curves cross, so which is better depends on the [age|time].") if crossing else ""
