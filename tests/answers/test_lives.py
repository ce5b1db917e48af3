"""Profile intervals, bounds without failures, infinite means, forecasts and designing out a mode."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import bivcore
from bivcore.analysis.analysis import Analysis
from bivcore.answers import predict, questions
from bivcore.answers.conditions import Conditions
from bivcore.answers.forecast import forecast
from bivcore.answers.removal import AS_FITTED, NOW, without_mode
from bivcore.errors import InputError
from bivcore.inference.intervals import interval_table
from bivcore.models.model import Model
from bivcore.studies.scenario import Scenario
from bivcore.topics.reliability import RELIABILITY
from tests.support import codes, fit, read, sample, simulated, truth

TESTED = Scenario(
    {"lambda1": 1, "shape": 2, "slope": 3}, 24, scheme="single", stress_law="power", stresses=(1, 1.5), censor_at=1
)
USE = Conditions(0.3)


def by_likelihood(seed):
    return fit(TESTED.simulate(np.random.default_rng(seed)), "independent", stress_law="power", method="mle", draws=50)


@pytest.mark.parametrize("seed", range(3))
def test_a_life_far_from_the_test_has_its_profile_likelihood_interval(seed):
    result = by_likelihood(seed)
    data = result.problem.data
    time, failed = data.times[0].lower, data.times[0].failed

    def best(log_life):
        def cost(values):
            shape, exponent = np.exp(values[0]), values[1]
            law = stats.weibull_min(
                shape, scale=np.exp(log_life) * (data.stress / 0.3) ** -exponent / (-np.log(0.9)) ** (1 / shape)
            )
            return -np.sum(np.where(failed, law.logpdf(time), law.logsf(time)))

        return optimize.minimize(cost, [0.7, (log_life + 1.2) / 1.4], method="Nelder-Mead").fun

    found = predict.life(result, "x", 0.9, USE)
    drops = [best(np.log(end)) + result.info["log_likelihood"] for end in found]
    assert drops == pytest.approx([0, 1.92, 1.92], abs=0.03)
    assert questions.chance_of_meeting(result, "x", found.lower, 0.9, USE).estimate == pytest.approx(0.975, abs=0.006)


def test_an_interval_reaches_independence_where_the_likelihood_allows_it():
    data = sample("block_basu_30")
    free, without = (fit(data, name, "exponential", method="mle") for name in ("block-basu", "independent"))
    assert 0 < free.info["log_likelihood"] - without.info["log_likelihood"] < 1.92
    tau = predict.kendall_tau(free)
    assert tau.estimate > 0.01 and tau.lower == pytest.approx(0, abs=1e-9)


def test_third_derivatives_need_no_rate_above_zero():
    result = by_likelihood(0)
    vanished = replace(result, info=result.info | {"at_zero": ["lambda1"]})
    assert interval_table(vanished).loc["shape", "third_log"] == pytest.approx(
        interval_table(replace(result, memo={})).loc["shape", "third_log"], rel=1e-3
    )


def test_default_times_in_text_follow_the_life_to_the_use_stress():
    result = by_likelihood(0)
    assert predict.with_telling_times(result, Conditions()) == Conditions()
    assert predict.with_telling_times(result, Conditions(0.1, (2,))).mission_times == (2,)
    reliabilities = (
        RELIABILITY.table(Analysis(result, Conditions(0.1))).unrounded("engineering")["Reliability"].astype(float)
    )
    assert reliabilities.to_numpy() == pytest.approx([0.99, 0.9, 0.5], abs=0.2) and reliabilities.min() < 0.75


def test_those_intervals_cover():
    true = (-np.log(0.9) / 0.3**3) ** 0.5
    bands = np.array([predict.life(by_likelihood(seed), "x", 0.9, USE) for seed in range(200)])
    assert np.mean(bands[:, 1] > true) < 0.06 and np.mean(bands[:, 2] < true) < 0.06


def test_a_rate_at_zero_gives_no_finite_life_and_no_infinite_scale():
    result = fit(
        read("x,x_failed,y,y_failed\n3,1,9,0\n5,1,9,0\n6,1,9,0\n8,1,9,0\n"), "independent", "exponential", method="mle"
    )
    life, scale = predict.life(result, "y", 0.9), predict.scales_table(result).loc["lambda2", "scale"]
    assert (life.estimate, life.upper) == (np.inf, np.inf) and np.isnan(scale["estimate"])
    assert [life.lower, scale["lower"]] == pytest.approx(np.array([-np.log(0.9), 1]) * 36 / 1.9207, rel=3e-3)


@pytest.mark.parametrize("method", ["auto", "mle"])
def test_no_failures_and_a_known_shape_give_the_one_sided_bound(method):
    data = bivcore.read(pd.DataFrame({"time": [500, 500, 620], "failed": 0}))
    found = bivcore.fit(data, fixed={"shape": 2}, method=method)
    scale = np.sqrt((2 * 500**2 + 620**2) / -np.log(0.05))
    row = next(row for row in found.to_dict(checks=True)["lives"] if row["life"] == "B10")
    assert (row["estimate"], row["upper"]) == (None, None)
    assert row["lower"] == pytest.approx(scale * np.sqrt(-np.log(0.9)), rel=1e-3)
    assert found.reliability(300).loc[("x", 300), "lower"] == pytest.approx(np.exp(-((300 / scale) ** 2)), rel=1e-3)
    with pytest.raises(InputError, match=r"No failures.*--fix shape=2"):
        bivcore.fit(data, method=method)


@pytest.mark.parametrize(
    ("name", "distribution", "changes", "mean"),
    [
        ("independent", "loglogistic", {"shape": 0.9}, np.inf),
        ("independent", "loglogistic", {"shape": 1.05}, stats.fisk(1.05).mean()),
        ("independent", "lognormal", {"shape": 0.4}, stats.lognorm(2.5).mean()),
        ("gamma-frailty", "weibull", {"shape": 2, "frailty": 2.1}, np.inf),
        ("gamma-frailty", "weibull", {"shape": 2, "frailty": 1}, stats.fisk(2).mean()),
        ("gamma-frailty", "lognormal", {"frailty": 0.02}, np.inf),
        ("clayton", "weibull", {"shape": 1, "theta": 30}, 1.0),
        ("freund", "loglogistic", {"shape": 2, "lambda1_after": 0.4}, np.inf),
    ],
)
def test_an_infinite_mean_is_infinite(name, distribution, changes, mean):
    model = Model(name, distribution)
    process = model.process(model.point(truth(name, distribution, lambda1=1, **changes)))
    assert process.mean_life("x") == pytest.approx(mean, rel=0.01)


def modes(n=150):
    values = {"lambda1": 0.3, "lambda2": 1, "lambda3": 0.4, "shape1": 0.7, "shape2": 4, "shape3": 1.5}
    data = Scenario(values, n, distribution="separate-weibull", scheme="series", dropout=1.5).simulate(
        np.random.default_rng(0)
    )
    return fit(data, "independent", "separate-weibull", draws=500)


def test_three_modes_are_each_their_own_weibull():
    data = modes().problem.data
    result = fit(data, "independent", "separate-weibull", method="mle")
    for k in (1, 2, 3):
        shape, _, scale = stats.weibull_min.fit(
            stats.CensoredData.right_censored(data.times[0].lower, data.cause != k), floc=0
        )
        assert predict.life(result, data.own_targets[k - 1], 0.5).estimate == pytest.approx(
            stats.weibull_min(shape, scale=scale).median(), rel=1e-3
        )
    assert list(predict.lives_table(result).index.unique("target")) == ["x", "y", "mode3", "series"]


def test_the_forecast_follows_each_unit_from_its_own_age():
    result = modes()
    table, data, draws = forecast(result, 0.2, 2), result.problem.data, result.draws
    ages = data.times[0].lower[~data.times[0].failed][:, None]

    def lasting(further):
        return np.exp(
            -sum(
                draws[f"lambda{k}"].ravel()
                * ((ages + further) ** draws[f"shape{k}"].ravel() - ages ** draws[f"shape{k}"].ravel())
                for k in (1, 2, 3)
            )
        )

    chances = lasting(0.2) - lasting(0.4)
    counts = (np.random.default_rng(0).random(chances.shape) < chances).sum(axis=0)
    row = table.loc["series", 0.4]
    assert row["estimate"] == pytest.approx(counts.mean(), rel=0.03) and row["running"] == ages.size
    assert [row["lower"], row["upper"]] == pytest.approx(np.quantile(counts, [0.025, 0.975]), abs=1)
    assert table.xs(0.4, level="end")["estimate"][["x", "y", "mode3"]].sum() == pytest.approx(row["estimate"])


def test_a_survivor_is_forecast_at_its_higher_rate():
    data = simulated("freund", "exponential", 400, censor_at=0.4)
    result = fit(data, "freund", "exponential", method="mle")
    alone = data.rows(~data.times[0].failed & data.times[1].failed)
    rate = result.known["lambda1_after"]["estimate"]
    from_pairs = questions.fleet(result, "x", data.tally.neither_failed, 0.4, 0.1).expected.estimate
    assert forecast(result, 0.1, 1).loc[("x", 0.1), "estimate"] == pytest.approx(
        from_pairs - alone.tally.units * np.expm1(-0.1 * rate), rel=0.03
    )


def test_designing_out_a_mode():
    result = fit(
        simulated("independent", "separate-weibull", 150, scheme="series"), "independent", "separate-weibull", draws=500
    )
    table = without_mode(result, "x")["estimate"].xs("mean", level="life")
    assert [table[NOW], table[AS_FITTED]] == pytest.approx(
        [predict.life(result, t, None).estimate for t in ("series", "y")], rel=0.01
    )
    gumbel, clayton, opposed = table.iloc[2:]
    assert table[NOW] < min(gumbel, clayton) <= max(gumbel, clayton) < table[AS_FITTED] < opposed
    with pytest.raises(InputError, match="Choose x or y"):
        without_mode(result, "rust")


def test_the_what_ifs_of_designing_out_a_mode_keep_the_users_prior():
    data = simulated("independent", "separate-weibull", 40, scheme="series")
    result = fit(data, "independent", "separate-weibull", draws=200, priors={"lambda2": "life(49,51)"})
    medians = without_mode(result, "x")["estimate"].xs("B50", level="life")
    assert list(medians.iloc[2:]) == pytest.approx([medians[AS_FITTED]] * 3, rel=0.5)  # the data alone say about 1
    assert medians[AS_FITTED] > 10


@pytest.mark.parametrize(
    ("scheme", "model", "settings", "words"),
    [
        ("paired", "block-basu", {"distribution": "lognormal"}, "only where both components have one"),
        ("paired", "freund+clayton", {}, "means nothing"),
        ("series", "clayton", {}, "--fix theta"),
        ("paired", "clayton", {"method": "exact"}, "no frailty, copula"),
        ("paired", "freund", {"distribution": "lognormal", "method": "gibbs"}, "one Weibull shape"),
    ],
)
def test_a_combination_that_means_nothing_says_why(scheme, model, settings, words):
    with pytest.raises(InputError, match=words):
        fit(simulated("independent", scheme=scheme), model, **settings)


def test_series_data_take_a_fixed_copula_as_a_what_if():
    assert "what-if" in codes(fit(simulated("clayton", scheme="series"), "clayton", fixed={"theta": 1.8}, draws=300))
