"""Are the components dependent, and how? Words for what `rules` makes of the `evidence`."""

import numpy as np

from bivcore.answers import predict
from bivcore.answers.bands import Band
from bivcore.answers.conditions import Conditions
from bivcore.answers.questions import independence_error
from bivcore.checks.phrases import p_value_words, sentences
from bivcore.checks.ties import time_grain
from bivcore.comparison import rules
from bivcore.comparison.evidence import MECHANISMS, evidence_of
from bivcore.comparison.finding import CANNOT, Finding
from bivcore.comparison.hastening import hastening
from bivcore.comparison.ranking import Ranking
from bivcore.comparison.rules import Evidence, Ruling
from bivcore.comparison.unmodelled import KaplanMeier, independence_error_seen
from bivcore.data.sample import Sample
from bivcore.data.terminal import names_of
from bivcore.errors import listing, plural
from bivcore.level import current_level
from bivcore.numerics import number, rough
from bivcore.words import say

NAMES = {
    "dependence": "dependence",
    "shock": "a common shock",
    "load-sharing": "load sharing",
    "shared-cause": "a shared cause",
}
SYSTEMS = {"series": say("[a series system|the first event]"), "parallel": say("[a parallel system|the second event]")}
QUESTIONS = {
    "shock": "Does a common shock take both at once?",
    "load-sharing": say("Does one's [failure] change the other's risk (load sharing)?"),
    "shared-cause": say("Do both answer to a shared cause, such as a frail [unit] or a harsh setting?"),
}
MEANINGS = {
    "shock": say("some events take both at once, so a second [component] is no protection against them"),
    "load-sharing": say(
        "once one has [failed|had the event], the other's risk changes, so what you do after a first [failure] matters"
    ),
    "shared-cause": say(
        "something about each [unit] or its setting acts on both, so one's [failure] is a warning about the other"
    ),
}
REASONS = {
    "improper-prior": "an improper prior gives no odds between models",
    "misfit": "even the best model is off, and a misfit can pass for a mechanism",
    "slow-shock": "there are no ties, but a shock that takes a while would give none",
    "inspections": say("[failures] were found at set times, so the ties may come from inspections that both share"),
    "series": say("[series|competing-risks] data end at the first [failure], and never show what a survivor does"),
    "parallel-shape": say("in [parallel data|data on second events], dependence looks like another shape of curve"),
    "parallel-order": say("[parallel data|data on second events] do not show when the first [failure] came"),
    "terminal": say("the earlier event may itself change the risk, or only mark the [units] that were frail already"),
    "maybe-independent": "it is not clear that they are dependent at all",
    "rank-test-silent": "the models lean that way, but a test with no model does not bear them out",
    "rank-test-objects": "the models show none, but a test with no model leaves room for some",
}
# What follows odds, or a rank test, that would seem to say otherwise than the answer.
SHORTFALLS = {
    "set-aside": ", but they hold only if the models are right, and so are set aside",
    "prior": ", but much of that is the models' prior, and not the data",
    "short": f", short of the {rules.STRONG_ODDS} to 1 that would settle it",
    "falls short": f", but to settle it alone it would need {p_value_words(0)}",
    "decides": ", which settles it alone",
}
TERMINAL_TIES = "One event ends the watch for the other, so equal times are no shock."
RELIABILITY_DRAWS = 2000  # enough for the three figures that are shown


def cannot_tell(ruling: Ruling, evidence: Evidence, feature: str) -> str:
    if ruling.reason == "one-sided":
        return f"{CANNOT}: only models {evidence.odds[feature].only} {NAMES[feature]} could be fitted."
    return CANNOT + ": " + REASONS[ruling.reason] + "." if ruling.reason else f"{CANNOT}."


def grounds_of(ruling: Ruling, evidence: Evidence, feature: str) -> str:
    odds, name = evidence.odds[feature], NAMES[feature]
    if ruling.basis == "odds":
        side, why = "for" if odds.log_odds > 0 else "against", SHORTFALLS.get(rules.odds_fall_short(ruling, odds), "")
        return f"The odds are {rough(abs(odds.log_odds))} to 1 {side} {name}{why}."
    if ruling.basis == "screening":
        aside = ", but that shows little unless the models are right" if ruling.reason else ""
        return f"Only models {odds.only} {name} came through screening{aside}."
    if ruling.basis == "exact-ties":
        ties = plural(evidence.exact_ties, "exact tie")
        return f"Only a shock can give {ties}, provided that the times are not rounded."
    if ruling.basis == "terminal":
        return TERMINAL_TIES
    if ruling.basis == "no-ties":
        return say("There is no tie among {seen}.", seen=plural(evidence.first_failures, say("first [failure]")))
    return ""


def tested(test: str, ruling: Ruling, evidence: Evidence) -> str:
    """What a test of dependence that assumes no model gives, and how that bears on the answer."""
    why = SHORTFALLS.get(rules.rank_test_differs(ruling, evidence.odds["dependence"], evidence.rank_p), "")
    return f"{test} gives {p_value_words(evidence.rank_p)}{why}."


def _hastened(ranking: Ranking) -> str:
    ratio, names = hastening(ranking.entries[0].result).ratio, names_of(ranking.data)
    if np.isnan(ratio.estimate):
        return say("Yes: the risk of {terminal} differs after {earlier}.", **names)
    return say(
        "Yes: after {earlier}, the risk of {terminal} is on average {ratio} times that without it.",
        ratio=ratio.words(),
        **names,
    )


def _dependent(ranking: Ranking, evidence: Evidence) -> str:
    """With the direction, where Kendall's tau shows one."""
    if evidence.watch_ends:
        return _hastened(ranking)
    if evidence.shows.waits:
        tau = predict.kendall_tau(ranking.blend)
        if tau.lower > 0 or tau.upper < 0:
            return say(
                "Yes: when one [fails|has the event] early, the other tends to {do}. "
                "Kendall's tau, where 0 is no link and 1 a perfect one, is {tau}{source}.",
                source=" by the nearest models" if evidence.misfit else "",
                do="as well" if tau.lower > 0 else say("[last|have it late]"),
                tau=tau.words(digits=2),
            )
    return say("Yes: treating them as independent would misstate how long the pair [lasts|stays event-free].")


def _whether(ranking: Ranking, evidence: Evidence) -> Finding:
    ruling = rules.dependence(evidence)
    if ruling.answer == "yes":
        words = _dependent(ranking, evidence)
    elif ruling.answer == "no":
        words = "No sign of it, though weak dependence cannot be ruled out."
    else:
        words = cannot_tell(ruling, evidence, "dependence")
    grounds = grounds_of(ruling, evidence, "dependence")
    if evidence.shows.waits and ruling.basis != "shock":
        grounds = sentences(grounds, tested("A rank test, which assumes no model,", ruling, evidence))
    question = say("Are the [components|two event times] dependent?")
    if evidence.watch_ends:
        question = say("Does the risk of {terminal} change after {earlier}?", **names_of(ranking.data))
    return Finding("dependence", question, ruling.answer, words, grounds)


def _cannot_tell_how(rivals: list[str], misfit: bool) -> str:
    lead = "They are dependent, but these data cannot tell how"
    if misfit:
        return f"{lead}: the models are too far off to say."
    if len(rivals) > 1:
        return f"{lead}: {listing(rivals)} could each give data like these."
    return f"{lead}. They lean towards {rivals[0]}." if rivals else f"{lead}."


def _how(evidence: Evidence) -> Finding:
    dependent, each = rules.dependence(evidence), {name: rules.mechanism(evidence, name) for name in MECHANISMS}
    answer = rules.any_mechanism(dependent, each)
    if answer == "yes":
        found, undecided = ([NAMES[name] for name in each if each[name].answer == said] for said in ("yes", "unclear"))
        rest = f" {CANNOT} whether {listing(undecided, 'or')} plays a part too." if undecided else ""
        words = f"By {listing(found)}.{rest}"
    elif answer == "no":
        words = "By none of them, it seems."
    elif dependent.answer == "yes" and evidence.watch_ends:
        words = f"{CANNOT} why: " + REASONS["terminal"] + "."
    elif dependent.answer == "yes":
        words = _cannot_tell_how([NAMES[name] for name in rules.rivals(each)], evidence.misfit)
    else:
        words = f"{CANNOT}."
    return Finding("mechanism", "By a common shock, by load sharing, or by a shared cause?", answer, words)


def _ties(data: Sample, evidence: Evidence) -> Finding:
    ruling, step = rules.ties(evidence), data.resolution or data.tie_step
    proviso = f"if the times are good to a step of {number(step, 6)}" if step else "given the intervals"
    if evidence.watch_ends:
        return Finding("ties", "Are the ties real?", "no", TERMINAL_TIES)
    if ruling.basis == "no-ties":
        words = "There are no ties."
    elif ruling.reason == "no-resolution":
        words = f"{CANNOT} until you say how finely the times were recorded (the resolution)."
    elif evidence.inspected:
        words = say(
            "They may come from shared inspections: {sign}, which no shock explains.", sign=time_grain(data).sign
        )
    elif ruling.answer == "yes":
        words = f"They are real, {proviso}: rounding would not give so many."
    elif ruling.answer == "no":
        words = f"Rounding explains them, {proviso}."
    else:
        words = cannot_tell(ruling, evidence, "shock")
    return Finding("ties", "Are the ties real, or rounding?", ruling.answer, words)


def mechanism_finding(evidence: Evidence, name: str) -> Finding:
    ruling = rules.mechanism(evidence, name)
    if ruling.answer == "unclear":
        words = cannot_tell(ruling, evidence, name)
    else:
        words = say("Yes: {meaning}.", meaning=MEANINGS[name]) if ruling.answer == "yes" else "No sign of it."
    return Finding(name, QUESTIONS[name], ruling.answer, words, grounds_of(ruling, evidence, name))


def dependence_findings(ranking: Ranking) -> tuple[list[Finding], list[Finding]]:
    """Whether, how, and the ties; and then each mechanism on its own."""
    evidence = evidence_of(ranking)
    leading = [_whether(ranking, evidence), _how(evidence), _ties(ranking.data, evidence)]
    return leading, [mechanism_finding(evidence, name) for name in MECHANISMS]


def _costs_by_the_models(ranking: Ranking, time: float, conditions: Conditions) -> list[tuple[float, Band]]:
    """For each of SYSTEMS: its reliability, and the error in that."""
    return [
        (
            predict.survival(ranking.blend, system, time, conditions, RELIABILITY_DRAWS).estimate,
            independence_error(ranking.blend, system, time, conditions),
        )
        for system in SYSTEMS
    ]


def _costs_by_the_data(data: Sample, time: float, unmodelled: tuple[str, ...]) -> list[tuple[float, Band]]:
    """The same; or none, where the data alone cannot say."""
    if not {*SYSTEMS} <= {*unmodelled}:
        return []
    series, parallel = (KaplanMeier(data, system).survival(time) for system in SYSTEMS)
    if series is None or parallel is None:
        return []
    error = independence_error_seen(data, time)
    return [(series.estimate, error), (parallel.estimate, Band(-error.estimate, -error.upper, -error.lower))]


def cost_of_independence(
    ranking: Ranking, time: float, conditions: Conditions, dependent: bool, unmodelled: tuple[str, ...] = ()
) -> Finding:
    """Where the data answer the `unmodelled` targets alone, they answer this too."""
    data = ranking.data
    when = f"{number(time, 6)} {data.unit}".strip()
    question = say("How far would assuming independence misstate [reliability] at {when}?", when=when)
    if data.shows.only_the_first:
        words = CANNOT + say(
            ": [series data give the series system's reliability|competing-risks data give survival to the first event]"
            " directly, and nothing beyond it."
        )
        return Finding("independence", question, "unclear", words)
    if "parallel" in data.layout.targets.what_ifs:
        words = say(": that needs the curve of {earlier} on its own, which is a what-if.", **names_of(data))
        return Finding("independence", question, "unclear", CANNOT + words)
    costs = (
        _costs_by_the_data(data, time, unmodelled) if unmodelled else _costs_by_the_models(ranking, time, conditions)
    )
    if not costs:
        return Finding("independence", question, "unclear", CANNOT + ": that needs a model, and none fits.")
    parts, intervals = [], []
    for name, (lasting, error) in zip(SYSTEMS.values(), costs, strict=True):
        intervals.append((error.lower, error.upper))
        # In points, and in the direction of the estimate. Adding zero turns −0 into 0.
        low, high = sorted(np.round(np.copysign(100, error.estimate) * np.array(intervals[-1]), 2) + 0.0)
        parts.append(
            say(
                "For {system} it would {misstate} a [reliability|survival probability] of {truth}% "
                "by {points} points ({limits}).",
                system=name,
                misstate="overstate" if error.estimate > 0 else "understate",
                truth=number(round(100 * lasting, 4)),
                points=number(round(100 * abs(error.estimate), 2), 2),
                limits=current_level().limits(number(low, 2), number(high, 2)),
            )
        )
    source = "That is by the data alone (Kaplan–Meier)." if unmodelled else ""
    return Finding(
        "independence", question, rules.independence_misleads(intervals, dependent), sentences(*parts, source)
    )
