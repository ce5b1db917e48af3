"""Our effects, held against Cox's model, which assumes no curve."""

from collections.abc import Iterator

import numpy as np

from bivcore.answers.classical import HazardRatio, hazard_ratios
from bivcore.answers.compared import MOSTLY, own_curve_weight
from bivcore.answers.effects import Effect, effects_of
from bivcore.checks import rules
from bivcore.errors import Notice
from bivcore.inference.result import Result
from bivcore.words import say


def _gap(own: HazardRatio, overall: HazardRatio) -> float:
    """How far one cause's log ratio lies from that of all, in standard errors.

    The latter holds the former's failures, so their difference has the difference of their variances (Hausman).
    """
    variance = own.error**2 - overall.error**2
    return abs(own.log_ratio - overall.log_ratio) / variance**0.5 if variance > 0 else 0.0


def _disagreements(result: Result) -> Iterator[tuple[Effect, HazardRatio]]:
    known = [each for each in hazard_ratios(result) if np.isfinite(each.log_ratio)]
    for effect in effects_of(result):
        if own_curve_weight(result, effect.covariates[0]) > MOSTLY:  # neither ratio is then claimed for all ages
            continue
        if effect.of and effect.target is None:  # on a fresh curve, for which there is no Cox ratio
            continue
        ours = effect.probability if effect.life_ratio.estimate > 1 else 1 - effect.probability
        theirs = {each.target: each for each in known if each.comparison == effect.label}
        for target, each in theirs.items():
            overall = theirs.get(None, each)
            silent = target == effect.target and rules.one_sees_nothing(ours, each.longer, overall.longer)
            against = rules.opposed(ours, each.longer) or rules.borrowed(ours, each.longer, _gap(each, overall))
            if silent or (effect.target in (None, target) and against):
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
