"""Our effects, held against Cox's model, which assumes no curve."""

from collections.abc import Iterator

import numpy as np

from bivcore.answers.classical import HazardRatio, hazard_ratios
from bivcore.answers.effects import Effect, effects_of
from bivcore.checks import rules
from bivcore.errors import Notice
from bivcore.inference.result import Result
from bivcore.words import say


def _disagreements(result: Result) -> Iterator[tuple[Effect, HazardRatio]]:
    known = [each for each in hazard_ratios(result) if np.isfinite(each.longer)]
    for effect in effects_of(result):
        ours = effect.probability if effect.life_ratio.estimate > 1 else 1 - effect.probability
        theirs = {each.target: each for each in known if each.comparison == effect.label}
        for target, each in theirs.items():
            if effect.target not in (None, target):
                continue
            # One cause's few failures may show nothing of an effect that all the causes share.
            overall = theirs.get(None, each).longer
            if rules.opposed(ours, each.longer) or (
                target == effect.target and rules.one_sees_nothing(ours, each.longer, overall)
            ):
                yield effect, each


def cox_warnings(result: Result) -> Iterator[Notice]:
    """One at most, since the remedy is the same."""
    if found := next(_disagreements(result), None):
        (effect, theirs), data = found, result.problem.data
        message = say(
            "Cox's model, which assumes no curve, disagrees about {comparison}. We find [life] {ours}, but its hazard "
            "ratio{whose} is {theirs}, where below 1 means longer. The effect may change with [age|time] or differ "
            "by cause, or our curve may be wrong. Look at the curves by group, and rely on neither figure alone.",
            comparison=effect.label,
            ours=effect.life_ratio.words("times as long"),
            whose="" if theirs.target is None else " for " + data.in_sentence(theirs.target),
            theirs=theirs.ratio.words(),
        )
        yield Notice("cox-disagrees", message)
