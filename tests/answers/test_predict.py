import numpy as np
import pytest
from scipy import stats

from bivcore.answers import effects, predict, questions
from bivcore.answers.conditions import Conditions
from bivcore.checks import marginal, sensitivity
from bivcore.checks.verdict import extrapolation_warnings
from bivcore.errors import InputError
from bivcore.inference.problem import Problem
from bivcore.inference.spec import Spec
from tests.support import fit, gammas, sample, simulated


@pytest.fixture(scope="module")
def conjugate():
    """An exponential fit, and the gamma posterior of x's rate in the file's units."""
    data = sample("block_basu_30", time_scale=10)
    result = fit(data, "independent", "exponential", method="exact", priors=gammas(("lambda1", "lambda2")))
    return result, stats.gamma(32, scale=1 / (10 + data.times[0].lower.sum()))


def test_reliability_and_lives(conjugate):
    result, rate = conjugate
    expected = [rate.expect(lambda r: np.exp(-3 * r)), *np.exp(-3 * rate.ppf([0.975, 0.025]))]
    assert predict.survival(result, "x", 3.0) == pytest.approx(expected, rel=0.01)
    assert predict.life(result, "x", 0.9) == pytest.approx(-np.log(0.9) / rate.ppf([0.5, 0.975, 0.025]), rel=0.015)
    assert predict.scales_table(result).loc["lambda1", "scale"].tolist() == pytest.approx(
        1 / rate.ppf([0.5, 0.975, 0.025]), rel=0.015
    )


def test_engineers_questions(conjugate):
    result, rate = conjugate
    chance = questions.chance_of_meeting(result, "x", 1.0, 0.75)
    assert chance.lower < rate.cdf(-np.log(0.75)) < chance.upper
    assert questions.survivor(result, 2, 5.0, 1.0).median.estimate == pytest.approx(np.log(2) / rate.median(), rel=0.01)
    fleet, rng = questions.fleet(result, "x", 200, 7.0, 2.0), np.random.default_rng(0)
    counts = rng.binomial(200, -np.expm1(-2 * rate.rvs(100_000, random_state=rng)))
    assert fleet.expected.estimate == pytest.approx(counts.mean(), rel=0.01)
    assert fleet.likely_range == pytest.approx(np.quantile(counts, [0.025, 0.975]), abs=2)
    assert questions.independence_error(result, "parallel", 3.0) == pytest.approx([0, 0, 0], abs=1e-12)


def test_answers_at_a_use_stress_do_not_depend_on_the_reference():
    data = sample("accelerated_45")
    one, other = (fit(data, "freund", stress_law="power", method="mle", reference_stress=v) for v in (None, 2.5))
    assert predict.life(one, "series", 0.9, Conditions(0.5)) == pytest.approx(
        predict.life(other, "series", 0.9, Conditions(0.5)), rel=1e-4
    )
    lives = [predict.life(one, "x", None, Conditions(stress)).estimate for stress in (0.5, 3)]
    assert effects.acceleration_table(one, Conditions(0.5)).loc[3, "estimate"] == pytest.approx(lives[0] / lives[1])
    assert effects.stress_exponent(one).estimate == pytest.approx(np.log(lives[0] / lives[1]) / np.log(6))
    assert [len(list(extrapolation_warnings(one, Conditions(stress)))) for stress in (0.5, 2)] == [1, 0]
    with pytest.raises(InputError, match="needs a fit with a stress law"):
        predict.life(fit(data), "x", 0.9, Conditions(0.5))


def test_kolmogorov_smirnov_matches_scipy():
    data = sample("block_basu_30")
    result = fit(data, "independent", "exponential", method="mle")
    x = data.times[0].lower
    peer = stats.kstest(x, stats.expon(scale=x.mean()).cdf, method="asymp")
    assert marginal.ks_table(result).loc["x"].tolist() == pytest.approx([peer.statistic, peer.pvalue], rel=1e-4)
    assert marginal.ks_table(fit(sample("motors")))["p_value"].isna().all()


def test_stress_residuals_show_a_wrong_law():
    data = simulated("independent", n=800, values={"slope": 3}, stress_law="power", stresses=(1, 2, 4, 8))
    right, wrong = (
        marginal.stress_residuals(fit(data, "independent", stress_law=law)) for law in ("power", "exponential")
    )
    assert ((right["lower"] < 1) & (right["upper"] > 1)).all()
    assert (wrong["lower"] > 1).any()


def test_power_scaling_tells_where_the_data_are_silent():
    data = simulated("marshall-olkin", n=100)
    assert set(sensitivity.power_scaling(fit(data))["flag"]) == {"data"}
    flags = sensitivity.power_scaling(fit(simulated("freund", n=100, scheme="series"), "freund"))["flag"]
    assert flags[["lambda1_after", "parallel", "series"]].tolist() == ["prior", "prior", "data"]


def test_prior_predictions():
    problem = Problem(
        sample("block_basu_30"), Spec("independent", priors={"lambda1": "life(10,40)"}, fixed={"shape": 2})
    )
    band = np.concatenate(sensitivity.prior_survival(problem, "x", np.array([10.0])))
    assert band == pytest.approx(np.exp(-((10 / np.array([20, 10, 40])) ** 2)), abs=0.04)
