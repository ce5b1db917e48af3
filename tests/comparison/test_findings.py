"""The findings follow the rules. Each ranking here is made up, around a quick fit."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from bivcore.answers import predict
from bivcore.answers.bands import Band
from bivcore.answers.conditions import USUAL, Conditions
from bivcore.checks.misfit import Check
from bivcore.checks.ties import Grain
from bivcore.comparison import ageing, dependence, effects, evidence, findings
from bivcore.comparison.candidates import log_family_prior, prior_weight
from bivcore.comparison.ranking import Entry, Ranking
from bivcore.data.sample import Times
from bivcore.errors import Notice
from bivcore.words import worded
from tests.support import fit, read, simulated

RIVALS = {"shock": "marshall-olkin", "load": "freund", "cause": "clayton"}


@cache
def fitted(model="independent", distribution="weibull", n=40, scheme="paired", draws=100, **values):
    return fit(simulated(model, distribution, n, values=values, scheme=scheme), model, distribution, draws=draws)


@cache
def with_covariate():
    data = simulated("independent", n=40, values={"effect[z]": 1.0}, covariates={"z": (0, 1)})
    return fit(data, "independent", draws=100)


def weights_of(keys):
    return {key: prior_weight(key) for key in keys}


def ranked(best=None, data=None, **odds):
    """With these posterior odds for each rival against independence; one that is not named has next to none."""
    best = best or fitted()
    posterior = {"independent": 1} | {model: odds.get(name, 1e-6) for name, model in RIVALS.items()}
    evidences = {
        (model, "weibull"): np.log(each) - log_family_prior(model) for model, each in posterior.items() if each
    }
    best = replace(best, info=best.info | {"log_evidence": evidences.get((best.problem.model.name, "weibull"), 0)})
    entry = Entry(best, np.zeros(1), np.zeros(1))
    weights = weights_of([*evidences, entry.key])
    return Ranking(data or best.problem.data, best.problem.spec, [entry], evidences, [], np.ones(1), 1.0, weights)


def failing(*kinds, about=""):
    return lambda result: [Check(kind, about, 0.001, 4.0, "", True) for kind in kinds]


@pytest.fixture
def found(monkeypatch):
    def findings_of(ranking, rank_p=0.5, failed=()):
        monkeypatch.setattr(evidence, "rank_test", lambda result: rank_p)
        monkeypatch.setattr(evidence, "quick_checks", failing(*failed))
        leading, mechanisms = dependence.dependence_findings(ranking)
        return {finding.topic: finding for finding in (*leading, *mechanisms)}

    return findings_of


def tied(step=None):
    data = fitted().problem.data
    x, y = data.times
    return replace(data, times=(x, Times.of(np.r_[x.lower[:3], y.lower[3:]], y.failed)), tie_step=step)


def test_the_odds_sum_over_models_and_the_factor_takes_out_the_prior():
    models = {"independent": 1, "freund": 30, "clayton": 50}
    prior = {name: np.exp(log_family_prior(name)) for name in models}
    evidences = {(name, "weibull"): np.log(z) for name, z in models.items()}
    weights = weights_of(evidences)
    dependent = 30 * prior["freund"] + 50 * prior["clayton"]
    assert np.exp(evidence.odds_of("dependence", evidences, weights)[:2]) == pytest.approx(
        [dependent / prior["independent"], dependent / (prior["freund"] + prior["clayton"])]
    )
    assert np.exp(evidence.odds_of("load-sharing", evidences, weights).log_odds) == pytest.approx(
        30 * prior["freund"] / (prior["independent"] + 50 * prior["clayton"])
    )
    assert evidence.odds_of("shock", evidences, weights).only == "without"
    assert evidence.odds_of("shock", {("marshall-olkin", "weibull"): 0.0}, weights).only == "with"
    assert np.isnan(evidence.odds_of("dependence", evidences, weights, by_loo=True).log_odds)


@pytest.mark.parametrize(
    ("odds", "rank_p", "failed", "answers"),
    [
        ({"load": 21}, 0.01, (), "yes yes no no yes no"),
        ({"cause": 21}, 0.01, (), "yes yes no no no yes"),
        ({"load": 19}, 0.01, (), "unclear unclear no no unclear no"),
        ({"load": 1000}, 0.06, (), "unclear unclear no no unclear no"),
        ({"load": 1000}, 0.001, ("curve",), "yes unclear no no unclear unclear"),
        ({"load": 1000}, 0.001, ("dependence",), "yes unclear no unclear unclear unclear"),
        ({}, 0.5, (), "no no no no no no"),
        ({}, 0.01, (), "unclear unclear no no no no"),
    ],
)
def test_dependence_how_ties_shock_load_sharing_and_shared_cause(found, odds, rank_p, failed, answers):
    assert " ".join(each.answer for each in found(ranked(**odds), rank_p, failed).values()) == answers


def test_in_a_large_sample_a_side_that_screening_dropped_has_lost(found):
    large = simulated("independent", n=2001)
    assert found(ranked(data=large, load=0))["load-sharing"][2:] == (
        "no",
        "No sign of it.",
        "Only models without load sharing came through screening.",
    )
    small = found(ranked(load=0))["load-sharing"]
    assert small.words == "These data cannot tell: only models without load sharing could be fitted."


def test_ties_are_weighed_only_at_a_known_step(found):
    unrounded, real, rounding = (
        found(ranked(data=tied())),
        found(ranked(data=tied(0.01), shock=99)),
        found(ranked(data=tied(0.01))),
    )
    assert [each["shock"].answer for each in (unrounded, real, rounding)] == ["yes", "yes", "no"]
    assert [each["ties"].answer for each in (unrounded, real, rounding)] == ["unclear", "yes", "no"]


@pytest.mark.parametrize(("shape", "answer"), [(3, "yes"), (0.4, "no"), (1, "unclear")])
def test_wear_out_follows_the_hazard(shape, answer):
    assert ageing.wear_out(fitted(shape=shape)).answer == answer


def test_wear_out_is_worded_for_both_vocabularies():
    words = ageing.wear_out(fitted(shape=3)).words
    assert words == "Yes. Each component wears out: its hazard rises with age."
    assert worded(words, "clinical") == "Yes. Each member has a rising risk: its hazard rises with time."


@pytest.mark.parametrize(("misfit", "answer"), [(False, "yes"), (True, "unclear")])
def test_a_misfit_asks_more_of_an_effect(monkeypatch, misfit, answer):
    best = with_covariate()
    [effect] = effects.effects_of(best)
    monkeypatch.setattr(effects, "effects_of", lambda result: [effect._replace(probability=0.998)])
    monkeypatch.setattr(findings, "quick_checks", failing(*["curve"] * misfit))
    [found] = [each for each in findings.Comparison(ranked(best)).answers(USUAL) if each.topic == "effect"]
    assert found.answer == answer and "With z = 1 rather than 0" in found.words


UNDECIDED = {"load": 500, "cause": 500}
HOW = "They are dependent, but these data cannot tell how"


@pytest.mark.parametrize(
    ("odds", "rank_p", "failed", "topic", "words"),
    [
        ({}, 0.5, (), "dependence", "No sign of it, though weak dependence cannot be ruled out."),
        ({"load": 1}, 0.5, (), "dependence", "These data cannot tell."),
        ({}, 0.5, (), "mechanism", "By none of them, it seems."),
        ({"load": 1}, 0.5, (), "mechanism", "These data cannot tell."),
        ({"load": 1000}, 0.001, (), "mechanism", "By load sharing."),
        ({"load": 1000}, 0.001, ("curve",), "mechanism", f"{HOW}: the models are too far off to say."),
        (UNDECIDED, 0.001, (), "mechanism", f"{HOW}: load sharing and a shared cause could each give data like these."),
        ({"load": 3}, 1e-5, (), "mechanism", f"{HOW}. They lean towards load sharing."),
        ({}, 0.5, (), "ties", "There are no ties."),
    ],
)
def test_the_words_say_what_was_ruled(found, odds, rank_p, failed, topic, words):
    assert found(ranked(**odds), rank_p, failed)[topic].words == words


def test_each_finding_gives_its_grounds(found):
    each = found(ranked(load=2), 0.03)
    assert each["dependence"].evidence == (
        "The odds are 2 to 1 for dependence. A rank test, which assumes no model, gives p = 0.03, "
        "but to settle it alone it would need p < 0.0001."
    )
    assert each["shared-cause"].evidence.endswith("to 1 against a shared cause.")
    assert each["shock"].evidence == "There is no tie among 40 first failures."
    by_ties = found(ranked(data=tied()))
    assert by_ties["shock"].evidence.startswith("Only a shock can give 3 exact ties")
    assert by_ties["dependence"].evidence == "" == found(ranked(fitted(scheme="series")))["dependence"].evidence


def test_the_words_on_ties_say_what_was_ruled(found, monkeypatch):
    def words(**odds):
        return found(ranked(data=tied(0.01), **odds))["ties"].words

    assert words(shock=99).startswith("They are real, if the times are good to a step of 0.01")
    assert words().startswith("Rounding explains them") and words(shock=1) == "These data cannot tell."
    for module in (evidence, dependence):
        monkeypatch.setattr(module, "time_grain", lambda data: Grain(0.01, "times recur"))
    assert words(shock=99).startswith("They may come from shared inspections: times recur")


@pytest.mark.parametrize(
    ("tau", "words"),
    [
        ((0.2, 0.1, 0.3), "tends to as well"),
        ((-0.2, -0.3, -0.1), "tends to last"),
        ((0.1, -0.1, 0.3), "would misstate"),
    ],
)
def test_a_direction_is_given_only_where_tau_shows_one(found, monkeypatch, tau, words):
    monkeypatch.setattr(dependence.predict, "kendall_tau", lambda result: Band(*tau))
    assert words in found(ranked(load=1000), 0.001)["dependence"].words


def test_the_cost_of_independence_is_in_points_and_in_its_own_direction(monkeypatch):
    errors = {"series": Band(-0.02, -0.03, -0.01), "parallel": Band(0.05, -0.01, 0.08)}
    monkeypatch.setattr(dependence, "independence_error", lambda result, system, *rest: errors[system])
    monkeypatch.setattr(dependence.predict, "survival", lambda *given: Band(0.9, 0.8, 0.95))
    assert dependence.cost_of_independence(ranked(), 1.0, USUAL, True)[2:4] == (
        "yes",
        "For a series system it would understate a reliability of 90% by 2 points (95% interval 1 to 3). "
        "For a parallel system it would overstate a reliability of 90% by 5 points (95% interval -1 to 8).",
    )
    assert dependence.cost_of_independence(ranked(fitted(scheme="series")), 1.0, USUAL, True).answer == "unclear"


@pytest.mark.parametrize(("odds", "rank_p", "answer"), [(UNDECIDED, 0.001, "yes"), ({}, 0.5, "unclear")])
def test_independence_misleads_only_if_dependence_is_claimed(monkeypatch, odds, rank_p, answer):
    monkeypatch.setattr(evidence, "rank_test", lambda result: rank_p)
    monkeypatch.setattr(dependence, "independence_error", lambda *given: Band(0.02, 0.01, 0.03))
    found = findings.Comparison(ranked(**odds)).answers(Conditions(mission_times=(0.25, 0.75)))
    costs = [(each.question[-5:], each.answer) for each in found if each.topic == "independence"]
    assert costs == [("0.25?", answer), ("0.75?", answer)]


@pytest.mark.parametrize(
    ("kind", "about", "trend"),
    [
        ("curve", "x", "unclear"),
        ("curve", "series", "unclear"),
        ("early", "", "unclear"),
        ("curve", "y", "falling"),
        ("dependence", "", "falling"),
    ],
)
def test_a_fall_is_not_believed_of_a_curve_that_misfits(monkeypatch, kind, about, trend):
    monkeypatch.setattr(ageing, "quick_checks", failing(kind, about=about))
    assert ageing.course_of(fitted(shape=0.4), 1).trend == trend


@pytest.mark.parametrize(("scheme", "trend"), [("paired", "rising"), ("parallel", "unclear")])
def test_under_a_misfit_the_data_show_a_rise_but_not_of_parallel_systems(monkeypatch, scheme, trend):
    monkeypatch.setattr(ageing, "quick_checks", failing("early"))
    assert ageing.course_of(fitted(shape=3, scheme=scheme), 1).trend == trend


@pytest.mark.parametrize(("failures", "words"), [(2, "These data cannot tell whether"), (3, "Yes. A unit wears out")])
def test_a_trend_needs_three_failures(failures, words):
    data = read("time,failed\n" + "".join(f"{100 + k},1\n" for k in range(failures)))
    assert ageing.wear_out(fit(data, "independent", fixed={"shape": 5}, draws=100)).words.startswith(words)


def test_a_component_named_by_a_code_opens_its_sentence_with_a_capital():
    data = replace(
        simulated("independent", "separate-weibull", 40, values={"shape1": 0.4, "shape2": 3}),
        names=("trt 0", "trt 1"),
        columns={"component": "trt"},
    )
    words = ageing.wear_out(fit(data, "independent", "separate-weibull", draws=100)).words
    assert (
        words.startswith("Yes. The component with trt = 0 does not") and "; the component with trt = 1 wears" in words
    )


def test_the_leading_findings_and_the_best_settings():
    comparison = findings.Comparison(ranked())
    assert [each.topic for each in comparison.standing[:4]] == ["dependence", "mechanism", "ties", "wear-out"]
    assert comparison.best_spec().model == "independent"


def test_each_component_has_its_own_trend():
    words = ageing.wear_out(fitted(distribution="separate-weibull", shape1=0.4, shape2=3)).words
    assert words.startswith("Yes. x does not wear out") and "; y wears out" in words


def test_a_hazard_that_turns_down_late_in_the_data_is_not_called_rising():
    assert ageing.course_of(fitted(distribution="loglogistic", n=200, shape=3), 1).trend == "peak"


@pytest.mark.parametrize(("shape", "weight", "said"), [(0.4, 0.06, True), (0.4, 0.04, False), (3, 0.5, False)])
def test_a_fall_may_be_a_mixture_where_a_shared_cause_has_weight(shape, weight, said):
    plain = fitted(shape=shape)
    shared = fitted("clayton", shape=shape)
    blend = replace(plain, blend=((plain, 1 - weight), (shared, weight)), memo={})
    assert ("A mixture of frail and sturdy units" in ageing.wear_out(blend).words) == said


@pytest.mark.parametrize(
    ("best", "code", "unmodelled", "message"),
    [
        (fitted, "unused-predictor", False, "Take care"),
        (fitted, "curve-misfit", True, "No model fits these data. Where the data reach"),
        (with_covariate, "gross-misfit", False, "No model fits these data. Lives and reliability may lie outside"),
    ],
)
def test_kaplan_meier_answers_when_no_model_fits_and_there_are_no_effects(monkeypatch, best, code, unmodelled, message):
    notices = [Notice(code, "Why."), Notice("rows-left-out", "Some.")]
    monkeypatch.setattr(findings, "fit_warnings", lambda result, compared: notices)
    monkeypatch.setattr(findings, "computation_warnings", lambda result: [])
    comparison = findings.Comparison(ranked(best()))
    assert bool(comparison.unmodelled) == unmodelled and comparison.verdict(USUAL).message.startswith(message)
    assert (
        comparison.no_model_fits == code.endswith("misfit") and "No model" not in comparison.warnings(USUAL)[0].message
    )


def rivalry(other, worst_row=0.0, factor=1.0, **info):
    """The warnings of a ranking of two models with the same evidence. `info` is the second's."""
    entries = [
        Entry(replace(result, info={"log_evidence": 0.0} | more), np.zeros(1), np.array([worst_row]))
        for result, more in ((fitted(draws=500), {}), (other, info))
    ]
    comparison = findings.Comparison(replace(ranked(), entries=entries, factor=factor))
    return {notice.code: notice.message for notice in comparison.warnings(USUAL)}


@pytest.mark.parametrize(
    ("code", "just_met", "just_missed"),
    [
        ("loo-unreliable", {"worst_row": 0.71}, {"worst_row": 0.7}),
        ("poor-sampling", {"pareto_k": 0.71, "largest_weight": 100}, {"pareto_k": 0.7, "largest_weight": 100}),
        ("loo-subsampled", {"factor": 1.01}, {"factor": 1.0}),
    ],
)
def test_warnings_about_the_ranking(code, just_met, just_missed):
    assert code in rivalry(fitted(), **just_met) and code not in rivalry(fitted(), **just_missed)


def test_the_widest_disagreement_on_an_early_life_is_named():
    assert "models-disagree" not in rivalry(fitted())
    message = rivalry(fitted(shape=0.4))["models-disagree"]
    assert "the B1 life of the series system" in message
    shortest, longest = map(float, re.search(r"from (\S+) to (\S+)\. ", message).groups())
    lives = [predict.life(result, "series", 0.99).estimate for result in (fitted(shape=0.4), fitted())]
    assert np.log([shortest, longest]) == pytest.approx(np.log(lives), abs=0.3)
