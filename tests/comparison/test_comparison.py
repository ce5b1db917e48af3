from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy.special import logsumexp

import bivcore
from benchmarks import answers as worlds
from bivcore.analysis.analysis import Analysis
from bivcore.answers import predict
from bivcore.answers.conditions import USUAL
from bivcore.checks.ties import Grain, time_grain
from bivcore.comparison import findings, ranking, search
from bivcore.comparison.overlay import every_method
from bivcore.comparison.rank_test import rank_test
from bivcore.data.sample import Times
from bivcore.export import document, formats, saved
from bivcore.inference import screening
from bivcore.inference.problem import Problem
from bivcore.inference.screening import laplace_fit
from bivcore.inference.spec import Spec
from bivcore.models.distributions.choice import regular_choices
from bivcore.models.families import families
from bivcore.schemes import likelihood_of
from tests.support import MODELS, fit, gammas, sample, simulated

SPEC = Spec(draws=300)


def answers(comparison):
    return {finding.topic: finding for finding in comparison.answers(USUAL)}


@cache
def world(name, n=200):
    frame, options = worlds.observed(worlds.WORLDS[name], n, np.random.default_rng(1))
    return findings.compare(bivcore.read(frame, **options), SPEC)


@cache
def loaded():
    return findings.compare(simulated("freund", n=300, values={"lambda1_after": 6, "lambda2_after": 4}), SPEC)


def test_load_sharing_is_found_and_every_model_is_accounted_for():
    comparison = loaded()
    found, table = answers(comparison), comparison.ranking.table
    assert [found[topic].answer for topic in ("dependence", "wear-out", "independence", "load-sharing")] == ["yes"] * 4
    assert found["mechanism"].words.startswith("By load sharing.") and found["shock"].answer == "no"
    assert "parallel system it would overstate" in found["independence"].words
    assert list(found)[:4] == ["dependence", "mechanism", "ties", "wear-out"]
    assert list(found)[-6:] == [*worlds.MECHANISMS, "cure", "threshold", "two-populations"]
    ranked = set(zip(table["model"], table["clock"], strict=True))
    left = {(each["model"], each["clock"]) for each in comparison.ranking.left_out}
    assert set(MODELS) <= ranked and not ranked & left
    assert {(name, distribution) for name in families() for distribution in regular_choices(2)} <= ranked | left
    assert table["weight"].sum() == pytest.approx(1) and table["weight"].is_monotonic_decreasing
    assert table["bic"].to_numpy() == pytest.approx(
        table["parameters"] * np.log(300) - 2 * table["log_likelihood"], nan_ok=True
    )


def test_averaged_lives_are_a_mixture_of_the_models():
    blend = loaded().ranking.blend
    each = [predict.survival(part, "x", 0.3).estimate for part, _ in blend.blend]
    assert predict.survival(blend, "x", 0.3).estimate == pytest.approx(
        np.dot(each, [w for _, w in blend.blend]), abs=0.003
    )


def test_a_saved_analysis_keeps_its_comparison():
    comparison = loaded()
    again = saved.load(saved.save(Analysis(comparison.best, USUAL, comparison))).comparison
    assert formats.to_json(document.document(Analysis.of(again))) == formats.to_json(
        document.document(Analysis.of(comparison))
    )


def test_unlike_shapes_do_not_pass_for_dependence():
    comparison = world("independent, unlike shapes")
    found = answers(comparison)
    assert comparison.best.problem.model.separate_shapes and comparison.verdict(USUAL).level == "good"
    assert "yes" not in [found[topic].answer for topic in ("dependence", *worlds.MECHANISMS)]
    assert "y wears out" in found["wear-out"].words and "x wears out" not in found["wear-out"].words


def test_a_frailty_from_outside_the_models_is_no_load_sharing_and_effects_are_answered():
    comparison = world("a dose, on a frailty")
    found = comparison.answers(USUAL)
    by_topic = answers(comparison)
    assert (by_topic["dependence"].answer, by_topic["wear-out"].answer) == ("yes", "yes")
    assert by_topic["load-sharing"].answer != "yes"
    dose, noise = (finding for finding in found if finding.topic == "effect")
    assert (dose.answer, "dose" in dose.question, noise.answer != "yes") == ("yes", True, True)


@pytest.mark.parametrize("seed", [3, 4])
def test_a_hazard_added_to_the_survivor_does_not_pass_for_a_shared_cause(seed):
    frame, _ = worlds.observed(worlds.WORLDS["damage to the survivor"], 200, np.random.default_rng([seed, 11]))
    comparison = findings.compare(bivcore.read(frame), SPEC)
    assert comparison.best.problem.model.name == "added-hazard"
    assert answers(comparison)["shared-cause"].answer != "yes"


def test_an_added_hazard_is_measured_against_that_at_the_characteristic_life():
    lives = worlds.WORLDS["damage to the survivor"].draw(np.random.default_rng(0), 4000)
    result = fit(bivcore.read(pd.DataFrame(lives.T, columns=["x", "y"])), "added-hazard", alike=True)
    # That world adds 1/0.3 to a hazard of 2.
    assert predict.dependence_table(result).loc["load_factor_x", "estimate"] == pytest.approx(1 + 1 / 0.6, rel=0.05)


def test_with_ties_a_shared_cause_is_looked_for_on_every_clock():
    comparison = world("a shock, on a frailty")
    assert {("marshall-olkin+gamma-frailty", distribution) for distribution in regular_choices(2)} <= set(
        comparison.ranking.evidences
    )
    found = answers(comparison)
    assert found["shock"].answer == "yes" and found["load-sharing"].answer != "yes"


def test_when_no_model_fits_kaplan_meier_answers():
    rng = np.random.default_rng(0)
    times = rng.choice([1, 100, 200, 300, 400, 500], 400) + 5 * rng.random(400)  # six narrow populations
    out = bivcore.compare(pd.DataFrame({"time": times, "failed": 1}), draws=300)
    assert out["verdict"]["message"].startswith("No model fits") and out["verdict"]["level"] != "good"
    assert out["findings"][0]["topic"] == "wear-out"
    b10 = next(row for row in out["lives"] if row["life"] == "B10")
    assert (b10["basis"], b10["estimate"]) == ("kaplan-meier", np.sort(times)[39])
    assert b10["lower"] < 1 + 5 * 0.1 * 6 < b10["upper"]


def test_series_data_compare_clocks_and_admit_what_they_cannot_tell():
    comparison = world("series, two modes")
    assert comparison.best.problem.model.distribution.startswith("separate")
    assert answers(comparison)["dependence"].words.startswith("These data cannot tell")


def test_real_ties_are_told_from_rounding_and_from_inspections():
    assert answers(findings.compare(sample("uefa"), SPEC))["ties"].answer == "yes"
    data = simulated("independent", n=150)
    rounded = replace(data, times=tuple(Times.of(np.ceil(t.lower * 20), t.failed) for t in data.times))
    assert rounded.exact_ties and time_grain(rounded) == Grain(1.0)
    visits = np.sort(np.random.default_rng(0).uniform(0, 5, 40).round(3))
    visited = replace(
        data, times=tuple(Times.of(visits[np.searchsorted(visits, t.lower)], t.failed) for t in data.times)
    )
    found = answers(findings.compare(visited, SPEC))
    assert "inspections" in found["ties"].words and "yes" not in (found["shock"].answer, found["dependence"].answer)


def test_inspections_on_each_units_own_dates_do_not_pass_for_a_shock():
    rng = np.random.default_rng(0)
    lives, offsets = 100 * rng.weibull(2, (2, 200)), rng.uniform(0, 15, 200)
    data = bivcore.read(pd.DataFrame((offsets + 15 * np.ceil((lives - offsets) / 15)).T, columns=["x", "y"]))
    assert data.exact_ties > 10 and time_grain(data).step == pytest.approx(15)
    comparison = findings.compare(data, SPEC)
    found = answers(comparison)
    assert "at least 15 apart" in found["ties"].words and comparison.best.problem.model.name == "independent"
    assert "yes" not in (found["shock"].answer, found["dependence"].answer) and not comparison.no_model_fits


def test_a_true_shock_is_seldom_taken_for_inspections():
    assert np.mean([time_grain(simulated("marshall-olkin", n=200, seed=seed)).own_dates for seed in range(300)]) < 0.025


@pytest.mark.parametrize("roughest", [screening.ROUGHEST, 0.0])
def test_a_search_with_few_nodes_gives_the_evidence_of_one_with_all(monkeypatch, roughest):
    problem = Problem(
        simulated("cumulative-exposure", "lognormal", 150, dropout=2), Spec("cumulative-exposure", "lognormal")
    )
    assert problem.for_searching().likelihood.cost < 0.7 * problem.likelihood.cost
    monkeypatch.setattr(screening, "ROUGHEST", roughest)
    quick = laplace_fit(problem).log_evidence
    monkeypatch.setattr(Problem, "for_searching", lambda self: self)
    assert quick == pytest.approx(laplace_fit(problem).log_evidence, abs=0.05)


def test_the_rank_test_holds_its_level_and_has_power():
    def p_values(model, seeds):
        return [
            rank_test(fit(simulated(model, n=80, seed=s, dropout=2), "independent", method="mle", draws=50))
            for s in seeds
        ]

    assert np.mean(np.array(p_values("independent", range(60))) < 0.05) <= 0.1
    assert max(p_values("clayton", range(3))) < 0.01


def test_screening_agrees_with_the_sampled_evidence():
    data, spec = simulated("gumbel", "lognormal", n=80, dropout=3), Spec("gumbel", "lognormal", draws=500)
    screened_fit = laplace_fit(Problem(data, spec), laplace_fit(Problem(data, Spec("independent"))), tolerance=0.4)
    assert screened_fit.log_evidence == pytest.approx(
        fit(data, "gumbel", "lognormal", draws=500).info["log_evidence"], abs=0.3
    )


def test_loo_agrees_with_refitting():
    data, priors = simulated("marshall-olkin", n=15, dropout=3), gammas(("lambda1", "lambda2", "lambda0", "shape"))
    entry, refitted = ranking.leave_one_out(fit(data, priors=priors), data, 2000), []
    for row in range(15):
        rest = fit(data.rows(np.arange(15) != row), priors=priors)
        values = likelihood_of(data.rows(np.array([row])), rest.problem.model)(rest.flat(10_000))
        refitted.append(logsumexp(values) - np.log(10_000))
    assert entry.pointwise == pytest.approx(refitted, abs=0.1)
    assert entry.pointwise.sum() == pytest.approx(sum(refitted), abs=0.2)


def test_smoothing_only_the_influential_rows_changes_nothing(monkeypatch):
    data = simulated("marshall-olkin", n=100, dropout=3)
    result = fit(data)
    quick = ranking.leave_one_out(result, data, 2000)
    monkeypatch.setattr(ranking, "EVEN_WEIGHTS", 0.0)
    assert quick.pointwise == pytest.approx(ranking.leave_one_out(result, data, 2000).pointwise, abs=2e-3)


def test_counts_score_as_repeated_rows():
    data = simulated("independent", n=20, scheme="series")
    repeated, counted = data.rows(np.repeat(np.arange(20), 3)), data.rows(np.arange(20), np.full(20, 3.0))
    one, other = (
        ranking.rank_models(each, SPEC).table.set_index(["model", "distribution"]).loc["independent", "weibull"]
        for each in (repeated, counted)
    )
    assert [one.elpd_loo, one.elpd_loo_se] == pytest.approx([other.elpd_loo, other.elpd_loo_se], rel=1e-3)


def test_ties_off_any_grid_leave_only_shock_models():
    ranked = ranking.rank_models(simulated("marshall-olkin", n=30), SPEC)
    assert all(entry.model.family.has_shock for entry in ranked.entries)
    assert all("exact ties" in each["reason"] for each in ranked.left_out if each["model"] == "clayton")


def test_one_failure_does_not_stop_the_rest(monkeypatch):
    def failing(problem, *rest):
        if problem.spec.distribution == "lognormal":
            raise np.linalg.LinAlgError("singular")
        return laplace_fit(problem, *rest)

    monkeypatch.setattr(search, "laplace_fit", failing)
    ranked = ranking.rank_models(simulated("independent", scheme="series"), SPEC)
    assert len(ranked.entries) > 3 and [each["reason"] for each in ranked.left_out].count("singular") == 2


def test_every_method_or_its_reason():
    results, reasons = every_method(fit(sample("uefa", time_scale=100), priors=gammas(), draws=100, burn_in=20))
    assert (list(results), list(reasons)) == (["auto", "mle", "gibbs", "importance", "laplace"], ["exact"])


def test_a_best_model_with_too_few_draws_is_sampled_for_longer():
    comparison = findings.compare(simulated("independent", n=40, scheme="series"), Spec(draws=100))
    assert comparison.best.problem.spec.draws == 100 * ranking.LONGER_RUN
    assert "poor-sampling" not in [notice.code for notice in comparison.warnings(USUAL)]
