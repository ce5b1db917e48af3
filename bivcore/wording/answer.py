"""The answer in a few sentences, which every page, report and printout opens with."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
import pandas as pd

from bivcore.answers import predict
from bivcore.answers.bands import Band
from bivcore.answers.conditions import Conditions, conditions_phrase, covariate_values
from bivcore.answers.effects import Effect, effects_of
from bivcore.checks.verdict import PARTS, Verdict, all_warnings, verdict
from bivcore.comparison.ageing import wear_out
from bivcore.comparison.finding import Finding
from bivcore.comparison.findings import Comparison
from bivcore.comparison.unmodelled import where_data_reach
from bivcore.data.sample import Sample
from bivcore.errors import Notice, listing
from bivcore.inference.result import Result
from bivcore.words import capitalised, edited, joined, say

MOST_EFFECTS, LONGEST_ASIDE = 3, 45  # the second in characters, for conditions within a question


def main_targets(data: Sample) -> tuple[str, ...]:
    return ("x", "y") if data.scheme == "paired" else data.targets


def _lives(result: Result, conditions: Conditions, targets: Sequence[str]) -> pd.DataFrame:
    """The two that are quoted. The mean, which a table of lives has too, takes far longer."""
    found = {target: predict.life(result, target, (0.9, 0.5), conditions) for target in targets}
    rows = {(t, life): each.part(i) for t, each in found.items() for i, life in enumerate(("B10", "B50"))}
    return predict.band_frame(rows, ["target", "life"])


def _lasting(result: Result, conditions: Conditions, unmodelled: tuple[str, ...] = ()) -> Finding:
    data, clauses = result.problem.data, []
    targets = main_targets(data)
    if result.problem.model.alike and all(len(each) == 1 for each in covariate_values(data, conditions).values()):
        targets = targets[:1]
    lives = where_data_reach(_lives(result, conditions, targets), data, unmodelled)
    for target in targets:
        tenth, half = (Band(*lives.loc[(target, life), list(Band._fields)]) for life in ("B10", "B50"))
        if np.isnan(tenth.lower):
            continue
        if np.isnan(tenth.estimate):
            clause = say("nine in ten [last|stay event-free for] {time}.", time=tenth.words(data.unit))
        else:
            clause = say(
                "one in ten [fails|has the event] {by} {tenth}, and half {by} {half}.",
                by="by" if data.unit else "by time",
                tenth=tenth.words(data.unit),
                half=half.words(data.unit),
            )
        whose = data.in_sentence(target) if len(targets) > 1 else say("either [component]")
        clauses.append("For " + whose + ", " + clause if data.scheme == "paired" else capitalised(clause))
    words, at = joined(" ", clauses or ["These data give no estimate under this model."]), ""
    if len(phrase := conditions_phrase(result.problem, conditions)) > LONGEST_ASIDE:
        words += f" That is{phrase}."
    else:
        at = phrase
    return Finding("life", say("How long do they [last|stay event-free]{at}?", at=at), "yes", words)


def _spanning(bands: Sequence[Band | None]) -> Band:
    estimates, lows, highs = np.array(bands).T
    return Band(estimates.mean(), lows.min(), highs.max())


def distinct_effects(result: Result) -> list[Effect]:
    """A shared coefficient has a ratio for each shape. Where they all but agree, one with the widest limits serves."""
    found = []
    for _, group in groupby(effects_of(result), lambda effect: effect.parameter):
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


def _effects(result: Result) -> list[Finding]:
    effects = distinct_effects(result)
    if not effects:
        return []
    plainest = sorted(effects, key=lambda effect: -effect.probability)[:MOST_EFFECTS]
    words = joined(" ", [effect_sentences(effect, result.problem.data) for effect in effects if effect in plainest])
    more = " The table of effects has more." if len(effects) > MOST_EFFECTS else ""
    return [Finding("effect", say("What goes with a longer or shorter [life]?"), "yes", words + more)]


def _earliest_mode(result: Result, conditions: Conditions, unmodelled: tuple[str, ...] = ()) -> list[Finding]:
    data = result.problem.data
    if data.scheme != "series" or not data.tally.failures or result.problem.model.alike:
        return []
    lives = where_data_reach(_lives(result, conditions, data.own_targets), data, unmodelled).xs("B10", level="life")
    ordered = lives.dropna(subset="estimate").sort_values("estimate")[list(Band._fields)]
    clauses = [f"{Band(*row).words(data.unit)} for {data.label(target)}" for target, row in ordered[:3].iterrows()]
    times = listing(clauses or ["no known time"])
    words = say("With each [mode] on its own, one in ten would [fail|have the event] by {times}.", times=times)
    return [Finding("modes", say("Which [mode] strikes earliest?"), "yes", words)]


def _curve(comparison: Comparison) -> Finding:
    ranking = comparison.ranking
    near = [
        entry.model.choice.title
        for entry, weight in zip(ranking.entries, ranking.weights, strict=True)
        if weight > 0.05
    ]
    words = f"The {near[0]}, clearly." if len(near) == 1 else f"The {listing(near, 'or')}; the answer allows for each."
    if comparison.no_model_fits:
        return Finding(
            "curve", "Which curve describes them?", "no", f"None of those tried. The {near[0]} comes nearest."
        )
    return Finding("curve", "Which curve describes them?", "yes" if len(near) == 1 else "unclear", words)


def fit_answer(result: Result, conditions: Conditions) -> list[Finding]:
    """What one model says, if it is right."""
    problem = result.problem
    found = [_lasting(result, conditions), *_earliest_mode(result, conditions)]
    if result.bayesian and {*problem.model.of_kind("shape")} & {*problem.free}:
        found.append(wear_out(result))
    if problem.model.family.mechanisms and problem.data.scheme == "paired":
        tau = predict.kendall_tau(result, conditions)
        words = f"Under this model Kendall's tau, where 0 is no link and 1 a perfect one, is {tau.words(digits=2)}."
        found.append(Finding("dependence", "How strongly are they linked?", "unclear", words))
    return [*found, *_effects(result)]


def comparison_answer(comparison: Comparison, conditions: Conditions) -> list[Finding]:
    """How long they last, wear-out, dependence and effects: three to five findings."""
    blend, data = comparison.ranking.blend, comparison.ranking.data
    by_topic = {finding.topic: finding for finding in comparison.leading}
    found = [
        _lasting(blend, conditions, comparison.unmodelled),
        *_earliest_mode(blend, conditions, comparison.unmodelled),
    ]
    found.append(by_topic["wear-out"])
    if data.scheme == "single":
        found.append(_curve(comparison))
    if "dependence" in by_topic:
        whether, how = by_topic["dependence"], by_topic["mechanism"]
        words = edited(how.words, lambda each: each.replace("They are dependent, but these", "These"))
        found.append(whether._replace(words=whether.words + " " + words) if whether.answer == "yes" else whether)
    return [*found, *_effects(blend)]


class Opening(NamedTuple):
    verdict: Verdict
    notices: list[Notice]
    findings: list[Finding]

    def lines(self) -> list[str]:
        """As plain text. A verdict that is not good goes before the answer that it qualifies."""
        answers = [finding.question + "\n  " + finding.words for finding in self.findings]
        messages, judged = [notice.message for notice in self.notices], [self.verdict.message]
        for part in self.verdict.parts:
            judged.append("  " + PARTS[part.name] + ": " + (part.level if part.message in messages else part.message))
        judged += ["- " + message for message in messages]
        return [*answers, "", *judged] if self.verdict.level == "good" else [*judged, "", *answers]


def opening(result: Result, conditions: Conditions, comparison: Comparison | None = None) -> Opening:
    """Of the comparison, if there is one, and otherwise of the fit."""
    if comparison is None:
        return Opening(verdict(result, conditions), all_warnings(result, conditions), fit_answer(result, conditions))
    return Opening(
        comparison.verdict(conditions), comparison.warnings(conditions), comparison_answer(comparison, conditions)
    )


def what_was_read(data: Sample) -> str:
    return f"{data.file_name}: " + data.sentence() if data.source else data.sentence()
