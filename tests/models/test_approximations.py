"""Each shortcut in the likelihood, against the plain calculation."""

from dataclasses import replace
from unittest import mock

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import bivcore
from bivcore.data.sample import Sample, Times
from bivcore.inference import solve
from bivcore.inference.methods import auto
from bivcore.models.distributions.location_scale import LOGNORMAL
from bivcore.models.likelihood import RowLikelihood, gauss_rule
from bivcore.models.model import Model
from bivcore.numerics import solve_rising
from tests.support import codes, fit, simulated, truth


def test_the_lognormal_table_is_good_to_seven_figures():
    w = np.r_[np.linspace(-9, 40, 20_001), 1e4]
    assert LOGNORMAL.standard(w) == pytest.approx(-stats.norm.logsf(w), rel=1e-7, abs=0)


def test_a_gauss_rule_sums_polynomials_exactly():
    rng = np.random.default_rng(0)
    values, count = rng.gumbel(size=300), rng.integers(1, 5, 300).astype(float)
    nodes, weights = gauss_rule(values, count, 4)
    assert [weights @ nodes**k for k in range(8)] == pytest.approx([count @ values**k for k in range(8)])


@pytest.mark.parametrize("name", ["gumbel", "marshall-olkin", "cumulative-exposure"])
def test_condensed_rows_give_the_sum_over_all_rows(name):
    data, model = simulated(name, "loglogistic", 300, scheme="parallel", dropout=5), Model(name, "loglogistic")
    likelihood, logs = RowLikelihood(data, model), model.point(truth(name, "loglogistic"))
    assert likelihood.approximate and likelihood(logs) == pytest.approx(likelihood.pointwise(logs).sum(), abs=0.01)


def test_a_coarse_quadrature_is_refined_or_reported(monkeypatch):
    values = {"shape1": 0.4, "shape2": 25, "lambda2_after": 200, "lambda1_after": 60}
    data = simulated("freund", "separate-weibull", 60, values=values, resolution=0.5)
    fixed = {name: value for name, value in truth("freund", "separate-weibull", **values).items() if name != "lambda1"}
    result = fit(data, "freund", "separate-weibull", method="mle", fixed=fixed)
    finest = RowLikelihood(data, result.problem.model, 32)(result.central)
    assert result.info["fineness"] > 1 and result.info["log_likelihood"] == pytest.approx(finest[0], abs=2e-3)
    monkeypatch.setattr(solve, "MOST_FINENESS", 1)
    assert "poor-approximation" in codes(fit(data, "freund", "separate-weibull", method="mle", fixed=fixed))


def test_roots_are_found_from_far_away():
    rng = np.random.default_rng(0)
    roots, powers = rng.uniform(-200, 200, 500), rng.uniform(0.05, 30, 500)
    found = solve_rising(lambda point: np.arcsinh(powers * (point - roots)), np.zeros(500), 1.0)
    assert found == pytest.approx(roots, abs=1e-6)


@pytest.mark.parametrize("scheme", ["paired", "parallel"])
@pytest.mark.parametrize("name", ["proschan-sullo", "cumulative-exposure", "clayton"])
def test_late_entry_gives_no_false_peak_far_from_the_data(name, scheme):
    data = simulated(name, "separate-weibull", 15, scheme=scheme, entry=0.5)
    model, rng = Model(name, "separate-weibull"), np.random.default_rng(0)
    likelihood, near = RowLikelihood(data, model), model.point(truth(name, "separate-weibull"))
    far = {key: rng.normal(0, 5 if key.startswith("shape") else 20, 3000) for key in near}
    with np.errstate(all="ignore"):
        assert np.nanmax(likelihood(far)) < likelihood(near)[0] + 30


def test_hazards_too_large_to_subtract_make_late_entry_impossible():
    data, model = simulated("independent", "separate-weibull", 15, entry=0.5), Model("independent", "separate-weibull")
    rng = np.random.default_rng(0)
    logs = {name: rng.normal(400 if name in model.rates else 0, 1, 200) for name in model.parameters}
    assert RowLikelihood(data, model)(logs).max() < -1e6


def test_a_lognormal_value_does_not_depend_on_its_neighbours():
    w = np.linspace(-14, 14, 601)
    assert LOGNORMAL.standard(w).tolist() == [float(LOGNORMAL.standard(each)) for each in w]
    assert LOGNORMAL.standard(w) == pytest.approx(-stats.norm.logsf(w), rel=1e-7, abs=0)


def test_late_entry_cannot_make_a_peak_of_a_hazard_that_overflows():
    """The hazard before entry is added and taken away again, which at 1e130 leaves nothing of the rest."""
    sample = Sample("single", (Times.of(np.full(1, 2.0), np.ones(1, bool)),), np.ones(1), np.ones(1, int), names=("x",))
    likelihood = RowLikelihood(replace(sample, entry=np.ones(1)), Model("independent", "exponential", modes=1))
    sensible, absurd = likelihood({"lambda1": np.array([0.0, 400.0])})
    assert sensible == pytest.approx(-1) and absurd < sensible


def test_a_few_clusters_stand_in_for_all():
    """The evidence and the means are held against a run on the whole likelihood."""
    rng, centre = np.random.default_rng(1), np.repeat(np.arange(30), 8)
    lives = rng.weibull(1.5, centre.size) * rng.lognormal(0, 0.5, 30)[centre]
    data = bivcore.read(pd.DataFrame({"time": np.minimum(lives, 2), "failed": lives < 2, "centre": centre}))
    short = fit(data, "gamma-frailty")
    with mock.patch.object(auto, "FEW_CLUSTERS", 100):
        whole = fit(data, "gamma-frailty")
    assert "interpolation_error" in short.info and "interpolation_error" not in whole.info
    assert short.info["log_evidence"] == pytest.approx(whole.info["log_evidence"], abs=0.02)
    for name, draws in whole.flat(10_000).items():
        assert short.flat(10_000)[name].mean() == pytest.approx(draws.mean(), abs=0.06 * draws.std())
