"""The finding on each covariate."""

import numpy as np

from bivcore.answers.compared import covariate_named, curved_weight, own_curve_weight
from bivcore.answers.effects import Effect, effects_of
from bivcore.answers.uneven import uneven_sentences
from bivcore.checks.phrases import sentences
from bivcore.comparison import rules
from bivcore.comparison.finding import CANNOT, Finding
from bivcore.comparison.ranking import Ranking
from bivcore.comparison.variants import groups
from bivcore.data.sample import Sample
from bivcore.inference.suitability import failures_by_level
from bivcore.numerics import number
from bivcore.words import Text, say


def _earned(ranking: Ranking, name: str) -> float:
    """The weight on a bend or on own curves. If the user asked for them, it is no evidence."""
    blend, data, spec = ranking.for_effects, ranking.data, ranking.spec
    asked = name in (data.own_curve, spec.own_curve, *data.curved, *spec.curved)
    return 0.0 if asked else curved_weight(blend, name) + own_curve_weight(blend, name)


def _one_curve_assumed(data: Sample, name: str) -> list[Text]:
    if groups(data).get(name, True) or name in (data.own_curve, data.columns.get("component")):
        return []
    covariate = covariate_named(data, name)
    failures = failures_by_level(data, covariate).min(axis=0)
    words = "Where {name} = {level} there are too few [failures] for a curve of its own, so all are taken to share one."
    return [say(words, name=name, level=covariate.shown(np.unique(covariate.values)[failures.argmin()]))]


def _unclear(effects: list[Effect], comparisons: int, misfit: bool) -> str:
    """With the reason, where the intervals that follow would seem to settle it."""
    if any(not each.life_ratio.lower <= 1 <= each.life_ratio.upper for each in effects):
        needed = number(100 * (1 - rules.effect_doubt(comparisons, misfit)), 4)
        why = "to rule out a fluke" if comparisons == 1 else f"since one of {comparisons} comparisons may be a fluke"
        return f"Perhaps: a yes must be {needed}% sure, {why}" + " and the models are off" * misfit + "."
    if rules.negligible([each.life_ratio[1:] for each in effects]):
        return CANNOT + say(": they differ little here, but may differ more at other [ages|times] or values.")
    return f"{CANNOT}."


def effect_finding(ranking: Ranking, name: str, misfit: bool) -> Finding:
    blend = ranking.for_effects
    question = say("Does {name} go with a longer or shorter [life]?", name=name)
    effects, uneven = [each for each in effects_of(blend) if name in each.covariates], uneven_sentences(blend, name)
    comparisons = len({(each.parameter, each.label) for each in effects})
    answer = rules.effect(
        chances=[each.probability for each in effects],
        ratios=[(each.life_ratio.lower, each.life_ratio.upper) for each in effects],
        coefficients=comparisons,
        misfit=misfit,
        uneven=_earned(ranking, name),
    )
    if not effects:
        return Finding("effect", question, answer, f"{CANNOT}: its effect was not estimated.")
    if answer == "no" and name in (ranking.data.own_curve, ranking.spec.own_curve):
        answer = "unclear"  # equal at one percentile says nothing of the others
    lead = {"yes": "Yes.", "no": "No, not by more than a tenth."}.get(answer) or _unclear(effects, comparisons, misfit)
    told = uneven if answer == "yes" else []
    ratios = [each.sentence() for each in effects]
    return Finding("effect", question, answer, sentences(lead, *told, *ratios, *_one_curve_assumed(ranking.data, name)))
