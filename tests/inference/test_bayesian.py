"""Methods that target one posterior agree with each other, and with quadrature."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats

from benchmarks.hard_cases import CASES
from bivcore.checks.verdict import computation_failed, verdict
from bivcore.errors import InputError
from bivcore.inference.machinery import coreset, surrogate, weights
from bivcore.inference.machinery.optimise import Peak
from bivcore.inference.methods import auto, importance
from bivcore.inference.methods.gibbs import gelman_rubin
from bivcore.inference.problem import Problem
from bivcore.inference.solve import run
from bivcore.inference.spec import Spec
from bivcore.inference.summary import summary
from bivcore.models.families import families
from bivcore.models.model import Model
from bivcore.plots.densities import methods_overlaid
from tests.support import PAPERS, codes, fit, gammas, read, sample, simulated


def assert_agree(one, other, slack=0.0):
    a, b = (summary(result).loc[list(result.problem.free)] for result in (one, other))
    error = np.hypot(a["mcse"].fillna(0), b["mcse"].fillna(0))
    assert np.all(np.abs(a["estimate"] - b["estimate"]) <= 4 * error + slack * a["sd"])
    assert a["sd"].to_numpy() == pytest.approx(b["sd"], rel=0.1)
    if "log_evidence" in one.info and "log_evidence" in other.info:
        error = np.hypot(*(result.info.get("log_evidence_mcse", 0) for result in (one, other)))
        assert abs(one.info["log_evidence"] - other.info["log_evidence"]) <= 4 * error


def test_the_default_sampler_matches_quadrature():
    data = sample("block_basu_30", time_scale=5)
    times = np.concatenate([each.lower for each in data.times]) / 5

    def given(shape):  # the rates integrate out in closed form
        totals = 1 + (times.reshape(2, -1) ** shape).sum(axis=1)
        rates = np.sum(np.log(np.arange(1, 32)).sum() - 32 * np.log(totals))
        return np.exp(rates + 60 * np.log(shape) + (shape - 1) * np.log(times).sum() + 60) * stats.gamma(2).pdf(shape)

    mass, moment = (integrate.quad(lambda k, p=p: k**p * given(k), 0.3, 3)[0] for p in (0, 1))
    result = fit(data, "independent", priors=gammas(("lambda1", "lambda2", "shape")), draws=10_000)
    assert result.info["log_evidence"] == pytest.approx(np.log(mass) - 60, abs=0.01)
    assert summary(result).loc["shape", "estimate"] == pytest.approx(moment / mass, rel=0.003)


@pytest.mark.parametrize("model", [name for name in PAPERS if name != "block-basu"])
@pytest.mark.parametrize("scheme", ["paired", "series"])
def test_exact_agrees_with_sampling(model, scheme):
    watching = {"censor_at": 1.0} if families()[model].shares_load else {"dropout": 2.0}
    data = simulated(model, n=40, scheme=scheme, **watching)
    settings = {"priors": gammas(Model(model, "weibull").rates), "fixed": {"shape": 1.5}}
    exact, sampled = (fit(data, model, method=method, **settings) for method in ("exact", "auto"))
    assert_agree(exact, sampled)
    for name in exact.problem.free:
        row = summary(exact).loc[name]
        for draws in (exact.draws[name], sampled.draws[name]):
            assert [np.mean(draws < row[key]) for key in ("lower", "median", "upper")] == pytest.approx(
                [0.025, 0.5, 0.975], abs=0.02
            )


def test_exact_holds_for_thousands_of_pairs():
    data, settings = (
        simulated("marshall-olkin", "exponential", 5000),
        {"distribution": "exponential", "priors": gammas()},
    )
    assert_agree(fit(data, method="exact", **settings), fit(data, **settings))


def test_the_series_gamma_dirichlet_posterior():
    data, settings = (
        sample("uefa_series", scheme="series", time_scale=100),
        {"priors": {"rates": "gamma-dirichlet(2,1,3,1,2)"}},
    )
    for method in ("exact", "importance"):
        assert_agree(*(fit(data, method=m, fixed={"shape": 1.5}, **settings) for m in (method, "auto")))


def test_a_discrete_shape_is_weighed_by_its_evidence():
    data = sample("uefa", time_scale=100)
    mixed = fit(data, priors=gammas() | {"shape": "discrete(1.4:3,1.9:1)"})
    one, two = (np.exp(fit(data, priors=gammas(), fixed={"shape": k}).info["log_evidence"]) for k in (1.4, 1.9))
    chance = mixed.info["shape_probabilities"][0]["probability"]
    assert chance == pytest.approx(3 * one / (3 * one + two), abs=0.01)
    assert np.mean(mixed.draws["shape"] < 1.5) == pytest.approx(chance, abs=0.02)


def test_lus_gamma_matched_interval():
    row = summary(fit(sample("motors_with_component_tests"), priors={"rates": "component-tests"})).loc["lambda1"]
    matched, ends = (
        stats.gamma((row.estimate / row.sd) ** 2, scale=row.sd**2 / row.estimate),
        [row.matched_lower, row.matched_upper],
    )
    assert np.diff(matched.cdf(ends)) == pytest.approx(0.95)
    assert matched.pdf(ends[0]) == pytest.approx(matched.pdf(ends[1]), rel=1e-3)


@pytest.mark.parametrize("scheme", ["paired", "series", "parallel"])
@pytest.mark.parametrize("fixed", [{}, {"shape": 1.5}])
def test_importance_agrees_where_its_weights_hold(scheme, fixed):
    data = simulated("marshall-olkin", n=6, seed=3, scheme=scheme)
    settings = {
        "priors": {"rates": "gamma-dirichlet(5,2,2,2,2)"} | ({} if fixed else {"shape": "gamma(6,4)"}),
        "fixed": fixed,
    }
    weighted, sampled = fit(data, method="importance", draws=20_000, **settings), fit(data, draws=10_000, **settings)
    assert "weights-collapsed" not in codes(weighted)
    assert_agree(weighted, sampled)
    for key in ("hpd_lower", "hpd_upper"):
        assert np.all(
            np.abs(summary(weighted)[key] - summary(sampled)[key]).dropna() < 0.25 * summary(sampled)["sd"].max()
        )


@pytest.mark.parametrize("time_scale", [1, 100])
def test_importance_works_on_the_papers_own_data_in_any_unit(time_scale):
    data, priors = sample("uefa", time_scale=time_scale), {"rates": "gamma-dirichlet(0.001,0.001,1,1,1)"}
    weighted = fit(data, method="importance", priors=priors)
    assert weighted.info["effective_draws"] > 5000 and not computation_failed(weighted)
    assert_agree(weighted, fit(data, priors=priors))


def test_their_printed_steps_collapse_on_their_own_data():
    problem = Problem(sample("uefa", time_scale=100), Spec(priors=gammas(text="gamma(0.001,0.001)")))
    result = importance.as_printed(problem)
    assert result.info["effective_draws"] < 100
    assert result.info["pareto_k"] > 0.7
    assert (verdict(result).level, codes(result)[0]) == ("poor", "weights-collapsed")


def test_a_method_that_runs_away_is_not_called_right_and_sets_no_axis():
    sound = fit(sample("uefa"), priors={"rates": "gamma-dirichlet(0.001,0.001,1,1,1)"}, draws=500)
    failed = importance.as_printed(Problem(sound.problem.data, replace(sound.problem.spec, method="importance")))
    assert failed.draws["shape"].min() > 1000
    assert codes(failed)[0] == "weights-collapsed" and "out-of-range" not in codes(failed)
    for base in (sound, failed):
        drawn = methods_overlaid(base, {"auto": sound, "importance": failed}).to_dict()
        low, high = drawn["layout"]["xaxis4"]["range"]
        assert 1 < low < 1.7 < high < 2.5 and drawn["data"][-1]["name"] == "Importance sampling (failed)"
        assert drawn["layout"]["yaxis4"]["range"][1] < 3  # the peak of a normal density with sd 0.18 is 2.2


@pytest.mark.parametrize(("pairs", "refused"), [(500, False), (501, True)])
def test_importance_refuses_a_mixture_of_too_many_terms(pairs, refused):
    data = read(f"x,y,count\n1,2,{pairs}\n3,1.5,{pairs}\n")
    assert bool(importance.why_not(Problem(data, Spec(priors=gammas())))) == refused


@pytest.mark.parametrize("k", [0.2, 0.9])
def test_pareto_k_finds_a_known_tail(k):
    assert weights.judge(k * np.random.default_rng(0).standard_exponential(200_000))["pareto_k"] == pytest.approx(
        k, abs=0.12
    )


def test_gibbs_agrees_and_reports_its_rates():
    priors = {"lambda1": "gamma(5,72)", "lambda2": "gamma(15,54)", "lambda0": "gamma(3,41)", "slope": "normal(2,0.5)"}
    data, settings = sample("accelerated_45"), {"stress_law": "power", "priors": priors}
    chains = fit(
        data, "block-basu", "exponential", method="gibbs", chains=16, draws=400, thin=2, burn_in=100, **settings
    )
    assert_agree(chains, fit(data, "block-basu", "exponential", **settings))
    assert summary(chains)["acceptance"].between(0.1, 0.9).all()
    assert summary(chains)["gelman_rubin"].between(0.99, 1.05).all()
    share = chains.draws["lambda1"] / (chains.draws["lambda1"] + chains.draws["lambda2"])
    assert chains.info["latent_count_mean"] == pytest.approx(15 * share.mean(), rel=0.04)


def test_gibbs_stalls_under_a_vague_prior_and_says_so():
    result = fit(
        sample("block_basu_30"),
        "block-basu",
        "exponential",
        method="gibbs",
        priors=gammas(text="gamma(1,0.001)"),
        draws=300,
    )
    assert "poor-sampling" in codes(result)


def test_gelman_rubin_by_hand():
    assert gelman_rubin(np.array([[1.0, 2, 3], [3, 4, 5]])) == pytest.approx(np.sqrt(2 / 3 + 2))


def test_laplace_agrees_and_notices_when_it_does_not():
    data = sample("uefa", time_scale=100)
    laplace, sampled = (fit(data, method=method) for method in ("laplace", "auto"))
    assert_agree(laplace, sampled, slack=0.03)
    assert laplace.draws["lambda1"].mean() == pytest.approx(sampled.draws["lambda1"].mean(), rel=0.03)
    assert verdict(laplace).level == "good"
    twin_peaks = CASES["parallel, two modes, Weibull"].scenario.simulate(np.random.default_rng(1))
    assert "poor-approximation" in codes(fit(twin_peaks, "freund", method="laplace"))


def test_the_walk_is_plain_metropolis_hastings():
    log_weights = 2 * np.random.default_rng(0).standard_normal(3000)
    noise, held = np.random.default_rng(1).standard_exponential(3000), [0]
    for step in range(1, 3000):
        held.append(step if log_weights[step] + noise[step] > log_weights[held[-1]] else held[-1])
    assert auto.walk(log_weights, np.random.default_rng(1)).tolist() == held


def test_tempering_takes_over_and_agrees(monkeypatch):
    data = sample("uefa")
    quick = fit(data)
    monkeypatch.setattr(auto, "LEAST_MIXING", 1.0)
    sturdy = fit(data)
    assert (quick.info["sampler"], sturdy.info["sampler"]) == ("independence", "tempered")
    assert "tempered sampler" in verdict(sturdy).parts[0].message
    assert sturdy.info["log_evidence"] == pytest.approx(quick.info["log_evidence"], abs=0.02)


def test_the_cubic_stand_in_agrees_with_the_real_density(monkeypatch):
    data = simulated("freund", n=60_000, dropout=2)
    cheap = fit(data, "freund")
    assert cheap.info["interpolation_error"] < surrogate.TOLERANCE
    monkeypatch.setattr(surrogate, "TOLERANCE", 0.0)
    monkeypatch.setattr(auto, "FEW_ROWS", np.inf)
    real = fit(data, "freund", draws=600)
    assert "interpolation_error" not in real.info
    assert_agree(cheap, real)


@pytest.mark.parametrize(
    ("model", "distribution", "how"),
    [
        ("marshall-olkin", "separate-lognormal", {"dropout": 3}),
        ("gamma-frailty", "weibull", {"entry": 0.3}),
        ("cumulative-exposure", "loglogistic", {"resolution": 0.01}),
    ],
)
def test_a_few_rows_stand_in_for_all_and_give_the_same_posterior(monkeypatch, model, distribution, how):
    data = simulated(model, distribution, 120, **how)
    short = fit(data, model, distribution)
    assert short.info["interpolation_error"] < coreset.TOLERANCE
    monkeypatch.setattr(auto, "FEW_ROWS", np.inf)
    real = fit(data, model, distribution)
    assert "interpolation_error" not in real.info
    assert_agree(short, real)


def test_a_stand_in_that_is_too_rough_is_thrown_away(monkeypatch):
    data = simulated("marshall-olkin", "separate-lognormal", 120, dropout=3)
    monkeypatch.setattr(coreset, "MOST_CHOSEN", 1)
    assert "interpolation_error" not in fit(data, "marshall-olkin", "separate-lognormal").info


def test_a_quadrature_error_far_from_the_peak_does_not_pass_for_a_second_peak():
    values = {"lambda1": 1, "lambda2": 0.7, "lambda1_after": 2, "lambda2_after": 1.5, "shape1": 1.5, "shape2": 1.5}
    data = simulated("freund", "separate-lognormal", 200, 1, values, scheme="parallel")
    problem = Problem(data, Spec("freund", "separate-lognormal"))
    coordinates, point = problem.coordinates(), problem.model.point
    steep = dict(zip(values, [1.5, 4.2, 12, 0.56, 0.19, 4.4], strict=True))
    near, far = coordinates.point(point(values)), coordinates.point(point(steep))
    plain, finest = (Problem(data, problem.spec, fineness=k).log_posterior(coordinates) for k in (1, 16))
    guarded = problem.guarded_posterior(coordinates, Peak(near[:, 0], plain(near)[0], np.eye(6), True))
    assert plain(far) > finest(far) + 20
    assert guarded(far) == pytest.approx(finest(far), abs=1) and guarded(near) == plain(near)


def test_a_positive_prior_on_the_slope():
    data, settings = sample("accelerated_45"), {"stress_law": "power", "priors": {"slope": "gamma(40,20)"}}
    normal = fit(data, "independent", stress_law="power", priors={"slope": "normal(2,1)"}, draws=10_000)
    ratio = stats.gamma(40, scale=1 / 20).pdf(normal.draws["slope"]) / stats.norm(2, 1).pdf(normal.draws["slope"])
    expected = normal.info["log_evidence"] + np.log(ratio.mean())
    assert fit(data, "independent", **settings).info["log_evidence"] == pytest.approx(expected, abs=0.02)


def test_seeds_progress_and_cancelling():
    data, shares = sample("uefa"), []
    first = run(data, Spec(seed=5), lambda share, doing: shares.append(share))
    assert shares == sorted(shares) and len(shares) > 3
    assert np.array_equal(first.draws["shape"], fit(data, seed=5).draws["shape"])
    assert not np.array_equal(first.draws["shape"], fit(data, seed=6).draws["shape"])

    def cancel(share, doing):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(data, Spec(), cancel)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"method": "exact"}, "a shape that is fixed"),
        ({"method": "exact", "model": "block-basu"}, "no conjugate prior"),
        ({"method": "importance", "model": "freund"}, "Marshall–Olkin"),
        ({"method": "gibbs", "priors": {"rates": "power(1)"}}, "proper prior"),
        ({"chains": 16, "draws": 200_000}, "above the limit"),
        ({"draws": 0}, "whole number"),
        ({"stress_law": "power"}, "stress column"),
    ],
)
def test_a_method_that_does_not_apply_says_why(settings, message):
    with pytest.raises(InputError, match=message):
        fit(read("x,y\n1,2\n4,3\n"), **settings)
