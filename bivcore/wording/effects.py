"""What stresses and covariates go with, in sentences."""

from collections.abc import Sequence

from bivcore.analysis.analysis import Analysis
from bivcore.analysis.findings import covariate_findings
from bivcore.answers.effects import Effect, distinct_effects
from bivcore.answers.uneven import uneven_sentences
from bivcore.comparison.finding import Finding
from bivcore.inference.result import Result
from bivcore.words import joined, say

MOST_EFFECTS = 3  # that a sentence names


def effect_sentences(effect: Effect) -> str:
    """With a stress's activation energy or exponent."""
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
    ratios = [effect_sentences(effect) for effect in effects if effect in plainest]
    more = " The table of effects has more." if len(effects) > MOST_EFFECTS else ""
    words = joined(" ", [*uneven, *ratios]) + more + _steps_caveat(result)
    return [Finding("effect", say("What goes with a longer or shorter [life]?"), "yes", words)]


def effect_findings(analysis: Analysis) -> list[Finding]:
    """A paragraph on the effects that have no ruling of their own, and then each ruling."""
    ratios, ruled = analysis.ratios, covariate_findings(analysis)
    effects = distinct_effects(ratios)
    if not analysis.is_average:
        return _paragraph(ratios, effects, uneven_effects(ratios))
    stresses = _paragraph(ratios, [effect for effect in effects if effect.exponent], ())
    return [*stresses, *(each._replace(words=each.words + _steps_caveat(ratios)) for each in ruled)]
