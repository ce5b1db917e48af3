"""The answer in a few sentences, which every page, report and printout opens with."""

import numpy as np
import pandas as pd

from bivcore.answers import predict
from bivcore.answers.bands import Band
from bivcore.answers.effects import effects_of
from bivcore.answers.outlook import Outlook, conditions_phrase
from bivcore.comparison.ageing import wear_out
from bivcore.comparison.finding import Finding
from bivcore.comparison.findings import Comparison
from bivcore.data.sample import Sample
from bivcore.inference.result import Result

MOST_EFFECTS = 3


def main_targets(data: Sample) -> tuple[str, ...]:
    return ("x", "y") if data.scheme == "paired" else data.targets


def _lasting(result: Result, outlook: Outlook, lives: pd.DataFrame) -> Finding:
    data, clauses = result.problem.data, []
    for target in main_targets(data):
        tenth, half = (Band(*lives.loc[(target, life), list(Band._fields)]) for life in ("B10", "B50"))
        if np.isnan(tenth.lower):
            continue
        lead = f"For {data.label(target)}, one" if data.scheme == "paired" else "One"
        if np.isnan(tenth.estimate):
            clauses.append(f"Nine in ten last {tenth.words(data.unit)}.")
        else:
            clauses.append(f"{lead} in ten fails by {tenth.words(data.unit)}, and half by {half.words(data.unit)}.")
    words = " ".join(clauses) or "These data give no estimate under this model."
    return Finding("life", f"How long do they last{conditions_phrase(result.problem, outlook)}?", "yes", words)


def _effects(result: Result) -> list[Finding]:
    effects = effects_of(result)
    if not effects:
        return []
    plainest = sorted(effects, key=lambda effect: -effect.probability)[:MOST_EFFECTS]
    words = " ".join(effect.sentence() for effect in effects if effect in plainest)
    more = f" The table of effects has {len(effects) - MOST_EFFECTS} more." if len(effects) > MOST_EFFECTS else ""
    return [Finding("effect", "What goes with a longer life?", "yes", words + more)]


def fit_answer(result: Result, outlook: Outlook) -> list[Finding]:
    """What one model says, if it is right."""
    problem = result.problem
    lives = predict.lives_table(result, outlook, (10, 50), main_targets(problem.data))
    found = [_lasting(result, outlook, lives)]
    if result.bayesian and {*problem.model.of_kind("shape")} & {*problem.free}:
        found.append(wear_out(result))
    if problem.model.family.mechanisms and problem.data.scheme == "paired":
        tau = predict.kendall_tau(result, outlook)
        words = f"Under this model Kendall's tau, where 0 is no link and 1 a perfect one, is {tau.words(digits=2)}."
        found.append(Finding("dependence", "How strongly are they linked?", "unclear", words))
    return [*found, *_effects(result)]


def comparison_answer(comparison: Comparison, outlook: Outlook) -> list[Finding]:
    """How long they last, wear-out, dependence and effects: three to five findings."""
    blend, data = comparison.ranking.blend, comparison.ranking.data
    by_topic = {finding.topic: finding for finding in comparison.answers(outlook)}
    found = [_lasting(blend, outlook, comparison.lives(outlook, (10, 50), main_targets(data))), by_topic["wear-out"]]
    if "dependence" in by_topic:
        whether, how = by_topic["dependence"], by_topic["mechanism"]
        words = how.words.replace("They are dependent, but these", "These")
        found.append(whether._replace(words=f"{whether.words} {words}") if whether.answer == "yes" else whether)
    return [*found, *_effects(blend)]
