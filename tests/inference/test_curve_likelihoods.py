"""Maximum likelihood for the distributions that are not regular: the sensible peak, its intervals, and the refusals."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special, stats

import bivcore
from bivcore.answers import predict
from bivcore.answers.bands import band
from bivcore.errors import InputError
from bivcore.inference.intervals import profiles
from bivcore.inference.methods.mle import find_maximum
from bivcore.inference.problem import Problem
from bivcore.inference.spec import Spec
from bivcore.models.distributions import DISTRIBUTIONS
from tests.oracle import KNOTS, law_of
from tests.support import codes, fit, lifetimes, read

CUT = stats.chi2.ppf(0.95, 1) / 2
CURVES = [name for name, each in DISTRIBUTIONS.items() if not each.regular and not name.startswith("flexible-")]
# Aarset (1987), "How to identify a bathtub hazard rate": the lives of 50 devices.
AARSET = [0.1, 0.2, 1, 1, 1, 1, 1, 2, 3, 6, 7, 11, 12, 18, 18, 18, 18, 18, 21, 32, 36, 40, 45, 46, 47, 50, 55, 60]
AARSET += [63, 63, 67, 67, 67, 67, 72, 75, 79, 82, 82, 83, 84, 84, 84, 85, 85, 85, 85, 85, 86, 86]


def failures(times):
    return read("time\n" + "".join(f"{float(time)!r}\n" for time in times))


def mle(data, name, **settings):
    return fit(data, "independent", name, method="mle", **settings)


def estimates(result):
    return {name: row["estimate"] for name, row in result.known.items()}


def textbook(data, name, values):
    law, times = law_of(name, 1, values), data.times[0]
    with np.errstate(all="ignore"):
        return float(data.count @ np.where(times.failed, law.logpdf(times.lower), law.logsf(times.lower)))


def climbed(height, start):
    return -optimize.minimize(lambda at: -height(at), start, method="Nelder-Mead", options={"xatol": 1e-3}).fun


def quantiles(law, size):
    return law.ppf((np.arange(size) + 0.5) / size)


@pytest.mark.parametrize("name", CURVES)
def test_the_peak_and_a_profile_limit_are_those_of_the_textbook_likelihood(name):
    data = lifetimes(name, 300, {"shape": 4.0} if name in ("mixture", "bathtub") else {}, censor_at=3.0)
    result = mle(data, name, knots=KNOTS)
    values, top = estimates(result), result.info["log_likelihood"]
    assert top == pytest.approx(textbook(data, name, values), abs=1e-4)

    def best(held):
        free = [key for key in values if key not in held]
        start = [values[key] for key in free]
        return climbed(lambda at: textbook(data, name, held | dict(zip(free, at, strict=True))), start)

    assert best({}) < top + 1e-4
    assert best({"lambda1": profiles(result)["lambda1"].upper}) == pytest.approx(top - CUT, abs=0.01)


def test_a_lifes_interval_reaches_into_the_arms_of_the_region():
    """The lowest B1 lies far off, towards a threshold of zero, and not along any ray from the peak."""
    name = "threshold-weibull"
    data = lifetimes(name, 40, censor_at=2.0)
    result = mle(data, name)
    lower = predict.life(result, "x", 0.99).lower

    def height(at):
        shape, threshold = np.exp(at[0]), lower * np.sin(at[1]) ** 2
        rate = -np.log(0.99) / (lower - threshold) ** shape
        return textbook(data, name, {"shape": shape, "threshold": threshold, "lambda1": rate})

    assert climbed(height, [0.4, 0.5]) == pytest.approx(result.info["log_likelihood"] - CUT, abs=0.03)


@pytest.mark.parametrize(("survivors", "at_zero"), [(0, ["cured"]), (1, [])])
def test_the_least_mean_life_is_found_where_none_are_cured(survivors, at_zero):
    times = "".join(f"{time}\n" for time in quantiles(stats.weibull_min(2), 40))
    data = read("time\n" + times + "2.4+\n" * survivors)
    result = mle(data, "cured-weibull")
    mean = band(result, "x", lambda process: process.mean_life("x"))
    assert result.info["at_zero"] == at_zero and mean.upper == np.inf

    def height(at):
        return textbook(
            data, "weibull", {"shape": at[0], "lambda1": (special.gamma(1 + 1 / at[0]) / mean.lower) ** at[0]}
        )

    assert climbed(height, [2.0]) == pytest.approx(result.info["log_likelihood"] - CUT, abs=0.01)


def test_the_bathtub_takes_the_sensible_peak_and_not_the_spike_on_the_last_failures():
    data = failures(AARSET)
    result = mle(data, "bathtub")
    assert result.info["log_likelihood"] == pytest.approx(-206.096, abs=1e-3)
    spike = {"shape": 1e9, "lambda1": 1.0, "early_shape": 0.9, "early_hazard": 1.7}
    assert textbook(failures(np.array(AARSET) / 86), "bathtub", spike) - 50 * np.log(86) > -206


def test_a_cure_is_found_where_nearly_all_are_cured():
    data = lifetimes("cured-weibull", 5000, {"shape": 0.5, "cured": 0.993}, censor_at=100.0)
    found = estimates(mle(data, "cured-weibull"))
    assert 1 - found["cured"] == pytest.approx(data.tally.failures / 5000, rel=0.02)


@pytest.mark.parametrize(
    ("name", "zero", "law"),
    [
        ("cured-weibull", "cured", stats.weibull_min(2)),
        ("threshold-weibull", "threshold", stats.gumbel_l(6)),
        ("bathtub", "early_hazard", stats.lognorm(0.5)),
    ],
)
def test_a_feature_that_the_data_lack_is_estimated_at_zero(name, zero, law):
    data = failures(quantiles(law, 60))
    result, plain = mle(data, name), mle(data, "weibull")
    assert result.info["at_zero"] == [zero] and "boundary" in codes(result)
    assert result.info["log_likelihood"] == pytest.approx(plain.info["log_likelihood"], abs=1e-4)
    assert estimates(result)["shape"] == pytest.approx(estimates(plain)["shape"], rel=1e-3)
    assert profiles(result)[zero].lower == estimates(result)[zero] == 0 < profiles(result)[zero].upper
    assert any("One Weibull fits" in notice.message for notice in result.notices) == (name == "bathtub")


@pytest.mark.parametrize(
    ("name", "times", "words"),
    [
        ("threshold-weibull", 5 + quantiles(stats.weibull_min(0.7), 40), "no inner peak"),
        ("gengamma", quantiles(stats.uniform(), 30), "Q runs off"),
        ("gengamma", quantiles(stats.pareto(2), 30), "Q runs off"),
        ("bathtub", [*quantiles(stats.expon(), 10), 4, 4, 4], "spikes"),
    ],
)
def test_a_refusal_says_why(name, times, words):
    with pytest.raises(InputError, match=words):
        mle(failures(times), name)


@pytest.mark.parametrize(("model", "limit"), [("freund", 1.5), ("proschan-sullo", 1.5), ("added-hazard", 3.0)])
def test_a_threshold_precedes_a_survivors_failure_unless_something_else_can_cause_that(model, limit):
    """y fails at 1.5 as the survivor, and not until 3 as the first."""
    problem = Problem(read("x,y\n1,1.5\n2,5\n4,3\n7,6\n8,9\n"), Spec(model, "separate-threshold-weibull"))
    point = np.array([[20.0 * (name == "threshold2")] for name in problem.free])
    assert np.exp(problem.coordinates().logs(point)["threshold2"]) == pytest.approx(limit)
    assert problem.log_likelihood(problem.coordinates())(point) > -1e3


@pytest.mark.parametrize(
    ("name", "truth", "backwards"),
    [
        ("bathtub", {"shape": 5.0}, {"shape": 0.6, "early_shape": 5.0, "lambda1": 0.4, "early_hazard": 1800.0}),
        (
            "mixture",
            {"shape": 8.0, "weak_shape": 1.0, "weak_life": 0.7, "weak_share": 0.5},
            {"shape": 1.0, "weak_shape": 8.0, "lambda1": 1.0, "weak_life": 0.99, "weak_share": 0.5},
        ),
    ],
)
def test_two_weibulls_end_in_order_from_a_start_that_has_them_backwards(name, truth, backwards):
    problem = Problem(lifetimes(name, 400, truth), Spec("independent", name, method="mle"))
    usual, found = find_maximum(problem), find_maximum(problem, problem.model.point(backwards))
    assert found.point == pytest.approx(usual.point, abs=1e-3)
    assert np.exp(found.logs["shape"]) == pytest.approx(truth["shape"], rel=0.3)


def test_a_life_just_beyond_where_a_flexible_curve_levels_off_has_a_finite_lower_limit():
    """Simulated, with 49.4% of 20,000 failing. The binomial limit for that share is 50.1%."""
    rng = np.random.default_rng(6)
    lives = 100 * rng.weibull(1.5, 20_000)
    lives[rng.random(lives.size) < 0.505] = np.inf
    frame = pd.DataFrame({"time": np.minimum(lives, 1000), "failed": (lives < 1000) * 1})
    found = bivcore.fit(frame, distribution="flexible", method="mle", draws=100).lives([50, 51]).loc["x"]
    assert found.loc["B50", "estimate"] == found.loc["B51", "lower"] == np.inf
    assert np.quantile(lives, 0.48, method="lower") < found.loc["B50", "lower"] < 1000
