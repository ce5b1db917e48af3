"""Each way that an analysis can mislead gives a refusal or a warning."""

from dataclasses import replace

import numpy as np
import pytest

from bivcore.checks.assumptions import shape_test, stress_law_test
from bivcore.checks.verdict import computation_failed, verdict, warnings_of
from bivcore.data.sample import Times
from bivcore.errors import InputError
from bivcore.inference.suggest import suggested_spec
from tests.support import codes, fit, gammas, read, sample, simulated

LEVELS = {"stress_law": "power", "stresses": (1, 2, 4, 8)}


def message(result, code):
    return next(notice.message for notice in warnings_of(result) if notice.code == code)


def test_a_clean_fit_is_trusted():
    assert verdict(fit(simulated("marshall-olkin"))).level == "good"


@pytest.mark.parametrize("model", ["independent", "block-basu", "freund"])
def test_ties_without_a_shock_are_taken_as_rounding_with_a_warning(model):
    assert "14 ties as failures close together" in message(fit(sample("uefa"), model), "ties-unexplained")
    with pytest.raises(InputError, match=r"14 exact ties.*marshall-olkin.*grid of 1"):
        fit(sample("uefa_series", scheme="series"), model)
    assert not computation_failed(fit(sample("uefa", resolution=1), model))


@pytest.mark.parametrize(
    ("model", "names"), [("freund", ("lambda1_after", "lambda2_after")), ("block-basu", ("lambda0",))]
)
def test_series_data_name_what_rests_on_the_prior(model, names):
    result = fit(simulated(model, scheme="series"), model)
    assert result.problem.uninformed == names
    assert all(name in message(result, "prior-only") for name in names)


def test_one_stress_level_says_nothing_of_the_slope():
    result = fit(sample("accelerated_45").at_level(2), "freund", stress_law="power", reference_stress=1)
    assert "slope" in message(result, "prior-only")


def test_other_traps():
    assert "weakly-identified" in codes(fit(simulated("freund", n=20, scheme="parallel"), "freund"))
    assert "no ties" in message(fit(sample("block_basu_30")), "boundary")
    assert "y is never seen to fail first" in message(fit(read("x,y\n1,2\n2,5\n3,4\n"), "freund"), "boundary")
    assert "few-failures" in codes(fit(read("x,y\n1,2\n5,2\n")))
    assert "stress-ignored" in codes(fit(sample("accelerated_45")))
    assert "line 3" in message(fit(read("x,y\n1,2\n?!,2\n", skip_bad_rows=True)), "rows-left-out")
    assert "poor-sampling" in codes(fit(sample("uefa"), draws=50))


def test_a_nearly_improper_prior_matters_only_where_the_data_are_silent():
    vague = gammas(text="gamma(0.001,0.001)")
    assert "lambda0" in message(fit(sample("block_basu_30"), priors=vague), "vague-prior")
    assert verdict(fit(sample("uefa", time_scale=100), priors=vague)).level == "good"


@pytest.mark.parametrize("model", ["independent", "freund"])
def test_unequal_shapes_are_noticed(model):
    data = simulated("independent", n=100)
    stretched = replace(data, times=(data.times[0], Times.of(data.times[1].lower ** 2.5, np.ones(100, bool))))
    assert "unequal-shapes" in codes(fit(stretched, model))


def test_the_tests_of_assumptions_hold_their_level():
    p_values = []
    for seed in range(60):
        data = simulated("freund", n=120, seed=seed, values={"slope": 1, "lambda1_after": 20}, **LEVELS)
        result = fit(data, "freund", stress_law="power", method="mle", draws=50)
        p_values.append([shape_test(result).p_value, stress_law_test(result).p_value])
    assert np.all(np.mean(np.array(p_values) < 0.05, axis=0) <= 0.12)
    assert np.mean(p_values, axis=0) == pytest.approx([0.5, 0.5], abs=0.12)


def test_a_wrong_stress_law_is_noticed():
    data = simulated("independent", n=200, values={"slope": 3}, **LEVELS)
    assert "stress-law-rejected" in codes(fit(data, "independent", stress_law="exponential"))


def test_the_suggestion_suits_the_data():
    assert [suggested_spec(sample(name)).model for name in ("uefa", "block_basu_30")] == ["marshall-olkin", "freund"]
    spec = suggested_spec(read("x,y,Temperature (K)\n1,2,300\n3,1,350\n"))
    assert (spec.stress_law, spec.stress_unit) == ("arrhenius", "K")
