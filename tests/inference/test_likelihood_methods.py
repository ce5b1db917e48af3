from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats

from bivcore.answers import predict
from bivcore.errors import InputError
from bivcore.inference.intervals import interval_table
from bivcore.inference.summary import summary
from tests.support import MODELS, codes, fit, read, sample, simulated, truth


@pytest.mark.parametrize(("model", "distribution"), MODELS)
@pytest.mark.parametrize("scheme", ["paired", "series", "parallel"])
def test_no_general_optimiser_finds_a_higher_point(model, distribution, scheme):
    data = simulated(
        model, distribution, 150, values={"slope": 1}, scheme=scheme, dropout=3, stress_law="power", stresses=(1, 2)
    )
    result = fit(data, model, distribution, stress_law="power", method="mle")
    names, likelihood = result.problem.model.parameters, result.problem.likelihood
    start = np.concatenate(list(result.problem.model.point(truth(model, distribution, slope=1)).values()))
    peer = optimize.minimize(lambda at: -likelihood(dict(zip(names, at[:, None], strict=True)))[0], start)
    assert result.info["log_likelihood"] >= -peer.fun - 1e-6


def test_the_independent_weibull_model_matches_scipy():
    data = simulated("independent", n=80, dropout=2)
    x = data.times[0]
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData.right_censored(x.lower, ~x.failed), floc=0)
    cells = [f"{time!r}{'' if failed else '+'}" for time, failed in zip(x.lower.tolist(), x.failed, strict=True)]
    twice = read("x,y\n" + "".join(f"{cell},\n,{cell}\n" for cell in cells))
    result = fit(twice, "independent", method="mle")
    assert summary(result)["estimate"].tolist() == pytest.approx([scale**-shape, scale**-shape, shape], rel=2e-4)
    assert predict.life(result, "x", 0.9).estimate == pytest.approx(
        stats.weibull_min(shape, scale=scale).ppf(0.1), rel=2e-4
    )


def test_freunds_closed_forms_and_the_variance_of_the_mttf():
    data = sample("block_basu_30")
    x, y = (times.lower for times in data.times)
    r, first = np.sum(x < y), np.minimum(x, y).sum()
    expected = [r / first, (30 - r) / first, (30 - r) / np.sum((x - y)[x > y]), r / np.sum((y - x)[y > x])]
    result = fit(data, "freund", "exponential", method="mle")
    searched = fit(data, "freund", method="mle", fixed={"shape": 1})
    for each in (result, searched):
        assert summary(each)["estimate"][:4].tolist() == pytest.approx(expected, rel=1e-5)
    assert predict.life(result, "parallel", None).estimate == pytest.approx(np.maximum(x, y).mean())
    variance = predict.process_of(result, result.central).life_variance("parallel")[0]
    assert predict.mttf_errors(result)["parallel"] == pytest.approx(np.sqrt(variance / 30), rel=1e-5)


def test_intervals_and_third_derivatives_of_an_exponential_rate():
    row = interval_table(fit(sample("block_basu_30"), "independent", "exponential", method="mle")).loc["lambda1"]
    rate = row["estimate"]
    assert [row["sd"], row["sd_expected"]] == pytest.approx([rate / np.sqrt(30)] * 2, rel=1e-5)
    for end in (row["profile_lower"], row["profile_upper"]):
        assert 60 * (end / rate - 1 - np.log(end / rate)) == pytest.approx(stats.chi2(1).ppf(0.95), rel=1e-3)
    assert row["log_wald_upper"] == pytest.approx(rate * np.exp(1.959964 / np.sqrt(30)), rel=1e-5)
    assert [row["third_natural"], row["third_log"]] == pytest.approx([60 / rate**3, -30], rel=1e-3)


def test_simulated_expected_information_matches_the_weibull_formula():
    table = interval_table(fit(sample("block_basu_30"), "independent", method="mle"))
    assert table.loc["shape", "sd_expected"] == pytest.approx(
        table.loc["shape", "estimate"] * np.sqrt(6 / np.pi**2 / 60), rel=0.02
    )


@pytest.mark.parametrize("scale", [1e7, 1e-8])
def test_extreme_time_units(scale):
    plain, scaled = (fit(sample("uefa", time_scale=c), method="mle") for c in (1, scale))
    columns = ["estimate", "sd", "profile_lower", "profile_upper"]
    shapes = [interval_table(result).loc["shape", columns].tolist() for result in (plain, scaled)]
    assert shapes[1] == pytest.approx(shapes[0], rel=1e-4)
    assert interval_table(scaled).loc["shape", "sd_expected"] == pytest.approx(
        interval_table(plain).loc["shape", "sd_expected"], rel=0.01
    )
    assert predict.life(scaled, "x", 0.9) == pytest.approx(predict.life(plain, "x", 0.9), rel=1e-4)


def test_a_boundary_has_a_profile_interval_and_no_wald_interval():
    data = sample("block_basu_30")
    result = fit(data, distribution="exponential", method="mle")
    row = interval_table(result).loc["lambda0"]
    assert "boundary" in codes(result)
    assert (row["estimate"], row["profile_lower"]) == (0, 0)
    assert row[["sd", "wald_lower", "wald_upper", "log_wald_upper"]].isna().all()
    at_end = fit(data, distribution="exponential", method="mle", fixed={"lambda0": row["profile_upper"]})
    assert result.info["log_likelihood"] - at_end.info["log_likelihood"] == pytest.approx(1.9207, abs=1e-3)


def test_one_component_always_first():
    result = fit(read("x,y\n1,2\n2,5\n3,4\n0.5,3\n"), "freund", "exponential", method="mle")
    assert summary(result)["estimate"].tolist() == pytest.approx([4 / 6.5, 0, np.nan, 4 / 7.5], nan_ok=True, rel=1e-5)
    assert {"boundary", "not-identified"} <= set(codes(result))


@pytest.mark.parametrize("model", ["block-basu", "freund"])
def test_series_data_leave_the_rest_blank(model):
    data = simulated(model, scheme="series")
    result, simple = (fit(data, name, method="mle") for name in (model, "independent"))
    assert result.info["log_likelihood"] == pytest.approx(simple.info["log_likelihood"])
    assert np.isnan(predict.survival(result, "parallel", 1.0).estimate)
    assert predict.survival(result, "series", 1.0).estimate == pytest.approx(
        predict.survival(simple, "series", 1.0).estimate, rel=1e-4
    )


def test_a_maximum_that_does_not_exist_is_refused():
    with pytest.raises(InputError, match="does not exist"):
        fit(read("x,y\n5,5\n5,5\n"), method="mle")
    with pytest.raises(InputError, match="one stress level"):
        fit(replace(sample("uefa"), stress=np.ones(37)), stress_law="power", method="mle")
