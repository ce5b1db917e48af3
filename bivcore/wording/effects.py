"""What stresses and covariates go with, in sentences."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from bivcore.answers.bands import Band
from bivcore.answers.effects import Effect, effects_of
from bivcore.answers.uneven import uneven_sentences
from bivcore.comparison.finding import Finding
from bivcore.comparison.findings import Comparison
from bivcore.data.sample import Sample
from bivcore.inference.result import Result
from bivcore.words import joined, say

MOST_EFFECTS = 3  # that a sentence names


def _spanning(bands: Sequence[Band | None]) -> Band:
    estimates, lows, highs = np.array(bands).T
    return Band(estimates.mean(), lows.min(), highs.max())


def distinct_effects(result: Result) -> list[Effect]:
    """A shared coefficient has a ratio for each shape. Where they all but agree, one with the widest limits serves."""
    found = []
    for _, group in groupby(effects_of(result), lambda effect: (effect.parameter, effect.label)):
        effects = list(group)
        ratios = np.array([effect.life_ratio.estimate for effect in effects])
        if len(effects) > 1 and ratios.max() < 1.05 * ratios.min():
            exponent = effects[0].exponent and _spanning([effect.exponent for effect in effects])
            life_ratio = _spanning([effect.life_ratio for effect in effects])
            effects = [effects[0]._replace(of="", life_ratio=life_ratio, exponent=exponent)]
        found += effects
    return found


def effect_sentences(effect: Effect, data: Sample) -> str:
    """With a stress's activation energy or exponent."""
    if effect.of and effect.target:
        effect = effect._replace(of=data.in_sentence(effect.target))
    if effect.exponent is None:
        return effect.sentence()
    return effect.sentence() + " " + effect.exponent_name + f": {effect.exponent.words()}."


def uneven_effects(result: Result) -> list[str]:
    return [words for each in result.problem.data.covariates for words in uneven_sentences(result, each.name)]


def _steps_caveat(result: Result) -> str:
    if not result.problem.data.layout.targets.what_ifs or not any(effect.of for effect in distinct_effects(result)):
        return ""
    return say(" Each ratio is for one step alone; the differences in [reliability] take all the steps together.")


def _paragraph(result: Result, effects: Sequence[Effect], uneven: Sequence[str]) -> list[Finding]:
    if not effects:
        return []
    plainest = sorted(effects, key=lambda effect: -effect.probability)[:MOST_EFFECTS]
    ratios = [effect_sentences(effect, result.problem.data) for effect in effects if effect in plainest]
    more = " The table of effects has more." if len(effects) > MOST_EFFECTS else ""
    words = joined(" ", [*uneven, *ratios]) + more + _steps_caveat(result)
    return [Finding("effect", say("What goes with a longer or shorter [life]?"), "yes", words)]


def effect_findings(result: Result) -> list[Finding]:
    """Of one fit, in one paragraph."""
    return _paragraph(result, distinct_effects(result), uneven_effects(result))


def ruled_effects(comparison: Comparison) -> list[Finding]:
    """A paragraph on the stresses, and then the ruling on each other covariate, with those that matter first."""
    within, data = comparison.ranking.for_effects, comparison.ranking.data
    found = [comparison.on_effect(each.name) for each in data.covariates if not each.transform]
    ruled = [each._replace(words=each.words + _steps_caveat(within)) for each in found]
    stresses = [effect for effect in distinct_effects(within) if effect.exponent]
    return [*_paragraph(within, stresses, ()), *sorted(ruled, key=lambda each: each.answer != "yes")]
