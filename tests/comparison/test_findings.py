"""The findings follow the rules. Each ranking here is made up, around a quick fit."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from bivcore.answers.conditions import USUAL
from bivcore.checks.misfit import Check
from bivcore.comparison import ageing, dependence, evidence, findings
from bivcore.comparison.ranking import Entry, Ranking
from bivcore.comparison.search import log_prior
from bivcore.data.sample import Times
from bivcore.words import worded
from tests.support import fit, simulated

RIVALS = {"shock": "marshall-olkin", "load": "freund", "cause": "clayton"}


@cache
def fitted(model="independent", distribution="weibull", n=40, scheme="paired", **values):
    return fit(simulated(model, distribution, n, values=values, scheme=scheme), model, distribution, draws=100)


def ranked(best=None, data=None, **odds):
    """With these posterior odds for each rival against independence; one that is not named has next to none."""
    best = best or fitted()
    posterior = {"independent": 1} | {model: odds.get(name, 1e-6) for name, model in RIVALS.items()}
    evidences = {(model, "weibull"): np.log(each) - log_prior(model) for model, each in posterior.items() if each}
    best = replace(best, info=best.info | {"log_evidence": evidences.get((best.problem.model.name, "weibull"), 0)})
    entry = Entry(best, np.zeros(1), np.zeros(1))
    return Ranking(data or best.problem.data, best.problem.spec, [entry], evidences, [], np.ones(1), 1.0)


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
    prior = {name: np.exp(log_prior(name)) for name in models}
    evidences = {(name, "weibull"): np.log(z) for name, z in models.items()}
    dependent = 30 * prior["freund"] + 50 * prior["clayton"]
    assert np.exp(evidence.odds_of("dependence", evidences)[:2]) == pytest.approx(
        [dependent / prior["independent"], dependent / (prior["freund"] + prior["clayton"])]
    )
    assert np.exp(evidence.odds_of("load-sharing", evidences).log_odds) == pytest.approx(
        30 * prior["freund"] / (prior["independent"] + 50 * prior["clayton"])
    )
    assert evidence.odds_of("shock", evidences).only == "without"
    assert evidence.odds_of("shock", {("marshall-olkin", "weibull"): 0.0}).only == "with"
    assert np.isnan(evidence.odds_of("dependence", evidences, by_loo=True).log_odds)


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
    [effect] = findings.effects_of(best)
    monkeypatch.setattr(findings, "effects_of", lambda result: [effect._replace(probability=0.99)])
    monkeypatch.setattr(findings, "quick_checks", failing(*["curve"] * misfit))
    assert findings.Comparison(ranked(best)).answers(USUAL)[-1].answer == answer


@cache
def with_covariate():
    data = simulated("independent", n=40, values={"effect[z]": 1.0}, covariates={"z": (0, 1)})
    return fit(data, "independent", draws=100)
