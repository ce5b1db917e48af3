"""The answer in a few sentences, which every page, report and printout opens with."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from bivcore.answers import predict
from bivcore.answers.bands import Band
from bivcore.answers.conditions import Conditions, conditions_phrase, covariate_values, stated_conditions
from bivcore.answers.effects import Effect, effects_of
from bivcore.answers.incidence import has_incidence
from bivcore.answers.reach import bounded, reach
from bivcore.answers.uneven import uneven_sentences
from bivcore.checks.verdict import PARTS, Verdict, all_warnings, verdict
from bivcore.comparison.ageing import wear_out
from bivcore.comparison.clusters import likeness_finding
from bivcore.comparison.finding import Finding, as_ruled
from bivcore.comparison.findings import Comparison
from bivcore.comparison.rules import worth_a_mention
from bivcore.comparison.unmodelled import where_data_reach
from bivcore.data.sample import SYSTEM, Sample
from bivcore.errors import Notice, listing
from bivcore.inference.result import Result
from bivcore.numerics import number
from bivcore.wording.incidence import with_incidence
from bivcore.wording.terminal import terminal_findings
from bivcore.words import capitalised, edited, joined, say

MOST_EFFECTS = MOST_MODES = MOST_CURVES = 3  # that a sentence names
LONGEST_ASIDE = 45  # characters of conditions within a question


def main_targets(data: Sample) -> tuple[str, ...]:
    return ("x", "y") if data.scheme == "paired" and not data.terminal else data.targets


def _lives(result: Result, conditions: Conditions, target: str, unmodelled: tuple[str, ...]) -> list[Band]:
    """The B10 and the median, as far as the data can bound them. The mean, which a table has too, takes far longer."""
    found = predict.life(result, target, (0.9, 0.5), conditions)
    table = predict.band_frame(
        {(target, life): found.part(i) for i, life in enumerate(("B10", "B50"))}, ["target", "life"]
    )
    rows = where_data_reach(table, result.problem.data, unmodelled)[list(Band._fields)].to_numpy()
    if not result.problem.data.tally.failures:
        return [Band(*row) for row in rows]
    return [bounded(Band(*row), reach(result, target, conditions)) for row in rows]


def _share_by_the_end(result: Result, conditions: Conditions, target: str) -> str:
    end = float(f"{reach(result, target, conditions):.3g}")
    lasting = predict.survival(result, target, end, conditions, draws=2000)
    return say(
        "by {end}, where the data end, {share} have [failed|had the event]",
        end=f"{number(end)} {result.problem.data.unit}".strip(),
        share=lasting.complement.percent_words(),
    )


def _how_long(result: Result, conditions: Conditions, target: str, tenth: Band, half: Band) -> str:
    data = result.problem.data
    by, first, second = "by" if data.unit else "by time", tenth.words(data.unit), half.words(data.unit)
    if not np.isfinite(tenth.estimate):
        lasting = say("nine in ten [last|stay event-free for] {time}.", time=first)
        if tenth.lower == np.inf:
            lasting = say("under this curve, one in ten is never reached.")
        if not data.tally.failures:
            return lasting
        return _share_by_the_end(result, conditions, target) + ". " + capitalised(lasting)
    lead = say("one in ten [fails|has the event] {by} {time}", by=by, time=first)
    if np.isfinite(half.estimate):
        return lead + f", and half {by} {second}."
    if half.lower == np.inf:
        return lead + ", and half is never reached."
    return lead + say(", and half [last|stay event-free for] {time}.", time=second)


def _lasting(result: Result, conditions: Conditions, unmodelled: tuple[str, ...] = ()) -> Finding:
    data, clauses = result.problem.data, []
    targets = main_targets(data)
    if result.problem.model.alike and all(len(each) == 1 for each in covariate_values(data, conditions).values()):
        targets = targets[:1]
    for target in targets:
        tenth, half = _lives(result, conditions, target, unmodelled)
        if np.isnan(tenth.lower):
            continue
        clause = _how_long(result, conditions, target, tenth, half)
        whose = data.in_sentence(target) if len(targets) > 1 else say("either [component]")
        if data.terminal:
            whose += say("[| ({kind} survival)]", kind="event-free" if target == "series" else "overall")
        clauses.append("For " + whose + ", " + clause if data.scheme == "paired" else capitalised(clause))
    words, at = joined(" ", clauses or ["These data give no estimate under this model."]), ""
    if len(phrase := conditions_phrase(result.problem, conditions)) > LONGEST_ASIDE:
        words += f" That is{phrase}."
    else:
        at = phrase
    return Finding("life", say("How long do they [last|stay event-free]{at}?", at=at), "yes", words)


def _lasting_together(result: Result, conditions: Conditions, unmodelled: tuple[str, ...] = ()) -> list[Finding]:
    """The life of a system that needs some of its members; and that of each member, where they differ."""
    data, found = result.problem.data, []
    shared = [f"{k} = {v}" for k, v in stated_conditions(result.problem, conditions).items() if k != data.position]
    at = f" at {', '.join(shared)}" if shared else ""

    def how_long(target: str, asked: Conditions) -> str:
        return _how_long(result, asked, target, *_lives(result, asked, target, ()))

    if data.needed:
        question = say(
            "How long does a [system|cluster] last{at}, if it needs {k} of its {n} members?",
            at=at,
            k=data.needed,
            n=data.cluster_size,
        )
        found.append(Finding("life", question, "yes", capitalised(how_long(SYSTEM, conditions))))
    levels = next((each.levels for each in data.covariates if each.name == data.position), ())
    if not levels or data.position in conditions.at or (data.own_curve != data.position and not data.needed):
        return [*found, _lasting(result, conditions, unmodelled)]
    each = {name: replace(conditions, at={**conditions.at, str(data.position): name}) for name in levels}
    words = joined(" ", [f"For {name}, " + how_long("x", asked) for name, asked in each.items()])
    return [*found, Finding("life", say("How long does each [last|stay event-free]{at}?", at=at), "yes", words)]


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


def _effects(result: Result) -> list[Finding]:
    effects = distinct_effects(result)
    if not effects:
        return []
    plainest = sorted(effects, key=lambda effect: -effect.probability)[:MOST_EFFECTS]
    ratios = [effect_sentences(effect, result.problem.data) for effect in effects if effect in plainest]
    words = joined(" ", [*uneven_effects(result), *ratios])
    more = " The table of effects has more." if len(effects) > MOST_EFFECTS else ""
    if result.problem.data.terminal and any(effect.of for effect in effects):
        more += say(" Each ratio is for one step alone; the differences in [reliability] take all the steps together.")
    return [Finding("effect", say("What goes with a longer or shorter [life]?"), "yes", words + more)]


def _earliest_mode(result: Result, conditions: Conditions, unmodelled: tuple[str, ...] = ()) -> list[Finding]:
    data = result.problem.data
    if data.terminal and has_incidence(data):
        return terminal_findings(result, conditions, bool(unmodelled))
    if not has_incidence(data) or result.problem.model.alike:
        return []
    lives = {target: _lives(result, conditions, target, unmodelled)[0] for target in data.own_targets}
    known = sorted((t for t in lives if np.isfinite(lives[t].estimate)), key=lambda t: lives[t].estimate)
    clauses = [f"{lives[target].words(data.unit)} for {data.label(target)}" for target in known[:MOST_MODES]]
    words: str = say(
        "With each [mode] on its own, one in ten would [fail|have the event] by {times}.",
        times=listing(clauses or [""]),
    )
    if not known:
        words = say("No [mode] on its own takes one in ten within the [ages|times] that the data can speak for.")
    return [with_incidence(words, result, conditions, bool(unmodelled))]


def _curve(comparison: Comparison) -> Finding:
    ranking, question = comparison.ranking, "Which curve describes them?"
    weights: dict[str, float] = {}
    for entry, weight in zip(ranking.entries, ranking.weights, strict=True):
        title = "flexible curve" if entry.model.curve.knots else entry.model.choice.title
        weights[title] = weights.get(title, 0.0) + weight
    near = [title for title in sorted(weights, key=lambda title: -weights[title]) if worth_a_mention(weights[title])]
    if comparison.no_model_fits:
        return Finding("curve", question, "no", f"None of those tried. The {near[0]} comes nearest.")
    if len(near) == 1:
        return Finding("curve", question, "yes", f"The {near[0]}, clearly.")
    if len(near) > MOST_CURVES:
        return Finding(
            "curve", question, "unclear", f"Several fit alike, led by the {near[0]}; the answer allows for each."
        )
    return Finding("curve", question, "unclear", f"The {listing(near, 'or')}; the answer allows for each.")


def fit_answer(result: Result, conditions: Conditions) -> list[Finding]:
    """What one model says, if it is right."""
    problem = result.problem
    found = [*_lasting_together(result, conditions), *_earliest_mode(result, conditions)]
    if result.bayesian and {*problem.model.of_kind("shape", "form")} & {*problem.free}:
        found += as_ruled(lambda: [wear_out(result)])
    if problem.model.family.mechanisms and problem.data.scheme == "paired" and not problem.data.terminal:
        tau = predict.kendall_tau(result, conditions)
        words = f"Under this model Kendall's tau, where 0 is no link and 1 a perfect one, is {tau.words(digits=2)}."
        found.append(Finding("dependence", "How strongly are they linked?", "unclear", words))
    if problem.model.members_depend:
        found.append(likeness_finding(result))
    return [*found, *_effects(result)]


def comparison_answer(comparison: Comparison, conditions: Conditions) -> list[Finding]:
    """How long they last, any feature that was found, wear-out, dependence and effects."""
    data = comparison.ranking.data
    averaged, named = comparison.ranking.averaged(conditions), [each for each in comparison.features if each.evidence]
    by_topic = {finding.topic: finding for finding in comparison.standing}
    found = [
        *_lasting_together(averaged, conditions, comparison.unmodelled),
        *_earliest_mode(averaged, conditions, comparison.unmodelled),
        *named,
    ]
    found.append(by_topic["wear-out"])
    if data.scheme == "single" and not named:
        found.append(_curve(comparison))
    if data.clusters:
        found += [by_topic[topic] for topic in ("dependence", "load-sharing") if topic in by_topic]
    elif "dependence" in by_topic:
        whether, how = by_topic["dependence"], by_topic["mechanism"]
        words = edited(how.words, lambda each: each.replace("They are dependent, but these", "These"))
        found.append(whether._replace(words=whether.words + " " + words) if whether.answer == "yes" else whether)
    return [*found, *_effects(comparison.ranking.for_effects)]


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
