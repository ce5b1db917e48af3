"""Is there wear-out? Each component or mode is judged by its own hazard, over the ages that the data reach."""

from functools import partial

import numpy as np

from bivcore.answers.bands import pooled
from bivcore.answers.conditions import USUAL, regressors_at
from bivcore.answers.empirical import moved
from bivcore.checks.misfit import quick_checks
from bivcore.checks.phrases import sentences
from bivcore.comparison import rules
from bivcore.comparison.finding import CANNOT, Finding
from bivcore.data.empirical import hazard_shape, kaplan_meier
from bivcore.data.sample import Sample
from bivcore.inference.result import Result
from bivcore.models.parameters import Logs
from bivcore.numerics import Array
from bivcore.words import capitalised, joined, say

FEWEST_FAILURES = 3  # one for each of the ages that are compared
AGES = (0.05, 0.5, 0.95)  # young, middle and old, as quantiles of the failure times
APART = (0.999, 1, 1.001)  # so that equal ages still show the trend there
DRAWS = 3000  # these give a chance near 97.5% to about 0.3%
WORDS = {
    "rising": say("[wears out|has a rising risk]: its hazard rises with [age|time]"),
    "hump": say(
        "has a hazard that rises at first and then falls, "
        "so [it does not keep wearing out|the risk does not keep rising]"
    ),
    "peak": say(
        "[wears out|has a rising risk] at first: its hazard rises with [age|time], and then levels off or falls"
    ),
    "falling": say(
        "does not [wear out|have a rising risk]: its hazard falls with [age|time], as with early [failures]"
    ),
    "constant": say("shows no sign of [ageing|a changing risk]: a constant hazard fits"),
    "bathtub": say(
        "has early [failures] and then [wears out|a rising risk] (a bathtub hazard), which no model here describes"
    ),
    "unclear": say("may or may not [wear out|have a rising risk]"),
}
LEADS = {"yes": "Yes.", "no": "No.", "unclear": "Not clearly."}


def _log_hazards(cause: int, log_times: Array, result: Result, logs: Logs) -> Array:
    """Within one unit, and while its partner works."""
    process = result.problem.model.general_process(logs, regressors_at(result.problem, USUAL))
    return process.curves[cause].hazards(log_times[:, None])[1] - log_times[:, None]


def _curve_misfits(result: Result, target: str) -> bool:
    failed = (check for check in quick_checks(result) if check.failed)
    return any(check.kind in ("curve", "early") and check.about in ("", "series", target) for check in failed)


def ageing_of(result: Result, cause: int) -> str:
    """A key of WORDS. The chance of a rise is the weighted share of the draws in which ln h(later) > ln h(earlier)."""
    data = result.problem.data
    target = "parallel" if data.scheme == "parallel" else data.own_targets[cause - 1]
    lives = moved(result, target)
    if lives.count @ lives.failed < FEWEST_FAILURES:
        return "unclear"
    if _curve_misfits(result, target):
        if data.scheme == "parallel":  # a parallel system's hazard rises even if its components' do not
            return "unclear"
        return rules.trend_without_a_model(hazard_shape(kaplan_meier(lives)))
    ages = np.quantile(lives.time[lives.failed], AGES, weights=lives.count[lives.failed], method="inverted_cdf")
    log_times = np.log(ages * np.array(APART) / data.time_scale)
    (young, middle, old), weights = pooled(result, partial(_log_hazards, cause, log_times), DRAWS)

    def change(earlier: Array, later: Array) -> rules.Change:
        rose, fell = later > earlier + rules.ROUNDING, earlier > later + rules.ROUNDING
        return rules.Change(float(weights @ rose / weights.sum()), float(weights @ fell / weights.sum()))

    return rules.hazard_trend(early=change(young, middle), late=change(middle, old), overall=change(young, old))


def _described(data: Sample, trends: list[str]) -> str:
    if len(set(trends)) > 1:
        names = [data.in_sentence(target) for target in data.own_targets]
        if names[0] != data.names[0]:  # a user's own name keeps its case
            names[0] = capitalised(names[0])
        return joined("; ", (name + " " + WORDS[trend] for name, trend in zip(names, trends, strict=True))) + "."
    if len(trends) == 1:
        return say("A [unit] {does}.", does=WORDS[trends[0]])
    kind = say("[mode]") if data.scheme == "series" else say("[component]")
    return say("Each {kind} {does}.", kind=kind, does=WORDS[trends[0]])


def wear_out(result: Result) -> Finding:
    data, question = result.problem.data, say("[Is there wear-out|Does the risk rise with time]?")
    trends = [ageing_of(result, 1 if result.problem.model.alike else k) for k in range(1, len(data.names) + 1)]
    answer = rules.wear_out(trends)
    if set(trends) == {"unclear"}:
        return Finding("wear-out", question, answer, CANNOT + say(" whether the hazard rises with [age|time]."))
    words = sentences(LEADS[answer], _described(data, trends))
    shared = sum(weight for part, weight in result.blend or ((result, 1.0),) if part.problem.model.family.shared_cause)
    if rules.worth_a_mention(shared) and {"falling", "hump"} & set(trends):
        words += say(
            " A mixture of frail and sturdy [units] can give such a fall even if each [wears out|has a rising risk]."
        )
    return Finding("wear-out", question, answer, words)
