import numpy as np
import pytest
from scipy import stats

from bivcore.errors import InputError
from bivcore.inference.problem import Problem
from bivcore.inference.spec import Spec
from bivcore.models.model import Model
from bivcore.models.proportional.information import rate_information
from bivcore.models.stress import StressLaw
from bivcore.priors.joint import GammaDirichlet, Jeffreys
from bivcore.priors.parse import parse
from tests.support import SHOCK_RATES, fit, read, sample


@pytest.mark.parametrize(
    ("name", "text", "peer"),
    [
        ("lambda1", "gamma(2.5, 3)", stats.gamma(2.5, scale=1 / 3)),
        ("shape", "LogNormal(0.3,0.7)", stats.lognorm(0.7, scale=np.exp(0.3))),
        ("slope", "normal(-1,2)", stats.norm(-1, 2)),
        ("slope", "gamma(2,1)", stats.gamma(2)),
    ],
)
def test_densities_and_draws_match_scipy(name, text, peer):
    prior, values = parse(Model("freund", "weibull", StressLaw("power", 1))[name], text), np.array([0.2, 1.0, 3.0])
    draws = prior.draw(5000, {}, np.random.default_rng(0))
    if name == "slope":
        assert prior.log_density(values, {}) == pytest.approx(peer.logpdf(values))
    else:
        assert prior.log_density(np.log(values), {}) == pytest.approx(peer.logpdf(values) + np.log(values))
    assert stats.kstest(draws if name == "slope" else np.exp(draws), peer.cdf).pvalue > 0.01


def test_ninety_percent_statements_hold():
    priors = {"lambda1": "life(20,300)", "shape": "between(1,3)", "lambda0": "share(0.1,0.4)"}
    draws = Problem(sample("uefa"), Spec(priors=priors)).priors.draw(100_000, np.random.default_rng(0))
    shape, rates = np.exp(draws["shape"]), np.exp([draws[name] for name in SHOCK_RATES])
    for values, ends in (
        (rates[0] ** (-1 / shape), (20, 300)),
        (shape, (1, 3)),
        (rates[2] / rates.sum(axis=0), (0.1, 0.4)),
    ):
        assert np.quantile(values, [0.05, 0.95]) == pytest.approx(ends, rel=0.02)


def test_gamma_dirichlet_is_a_gamma_times_a_dirichlet():
    rates = np.array([0.3, 0.9, 0.5])
    total = rates.sum()
    expected = (
        stats.gamma(4, scale=0.5).logpdf(total) + stats.dirichlet([2, 3, 1.5]).logpdf(rates / total) - 2 * np.log(total)
    )
    found = GammaDirichlet(4, 2, 1.5, 2, 3).log_density(dict(zip(SHOCK_RATES, np.log(rates)[:, None], strict=True)))
    assert found == pytest.approx(expected + np.log(rates).sum())


def test_jeffreys_is_the_root_of_the_information():
    logs = dict(zip(SHOCK_RATES, np.random.default_rng(0).normal(size=(3, 20)), strict=True))
    determinants = np.linalg.det(rate_information(Model("block-basu", "exponential"), logs))
    assert Jeffreys().log_density(logs) == pytest.approx(np.log(determinants) / 2, abs=1e-5)


def test_lus_weights_by_variance_favour_the_better_known_shape():
    data = sample("motors_with_component_tests")
    prior = Problem(data, Spec(priors={"rates": "component-tests(variance)"})).priors.discrete_shape
    variances = []
    for own, other, shape in zip(data.times, data.times[::-1], prior.values, strict=True):
        time, failed = own.lower[~other.observed], own.failed[~other.observed]
        assert shape == pytest.approx(
            stats.weibull_min.fit(stats.CensoredData.right_censored(time, ~failed), floc=0)[0], rel=1e-4
        )
        shapes = shape + np.array([-1e-3, 0, 1e-3])
        profile = [failed.sum() * np.log(k / np.sum(time**k)) + k * np.log(time[failed]).sum() for k in shapes]
        variances.append(-1e-6 / np.diff(profile, 2)[0])
    assert prior.weights[0] == pytest.approx(variances[1] / sum(variances), rel=1e-4)


@pytest.mark.parametrize("factor", [1 / 3600, 1e9])
def test_the_default_gives_the_same_answer_in_any_unit(factor):
    plain, scaled = (fit(sample("accelerated_45", time_scale=c), "freund", stress_law="power") for c in (1, factor))
    assert scaled.draws["shape"].mean() == pytest.approx(plain.draws["shape"].mean(), rel=1e-3)
    lives = [np.median(-r.logs["lambda1"] / r.draws["shape"]) + np.log(c) for r, c in ((plain, 1), (scaled, factor))]
    assert lives[0] == pytest.approx(lives[1], abs=1e-3)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"priors": {"shape": "gamma(-1,1)"}}, "shape=gamma.*above zero"),
        ({"priors": {"shape": "gamma(1)"}}, "takes 2 values"),
        ({"priors": {"shape": "gamma(nan,1)"}}, "finite"),
        ({"priors": {"lambda1": "normal(0,1)"}}, "cannot be negative"),
        ({"priors": {"lambda1": "__import__('os')"}}, "not understood"),
        ({"priors": {"lambda0": "share(0.5,2)"}}, "between 0 and 1"),
        ({"priors": {"slope": "flat"}}, "needs a stress law"),
        ({"priors": {"rates": "jeffreys"}}, "Block–Basu"),
        ({"priors": {"rates": "component-tests"}}, "tested alone"),
        ({"priors": {"shape": "gamma(1,1)"}, "fixed": {"shape": 1}}, "both fixed"),
        ({"fixed": {"shape": 0}}, "above zero"),
        ({"fixed": {"lambda0": 0}}, "14 exact ties"),
    ],
)
def test_impossible_priors_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        fit(sample("uefa"), **settings)


@pytest.mark.parametrize(
    ("text", "model", "power", "loose"),
    [
        ("1,2\n3,1\n2,5", "marshall-olkin", 1, "lambda0"),
        ("1,2\n1,3\n2,5", "freund", 1, "lambda2"),
        ("1,2\n3,1\n2,5", "freund", 2, "lambda2"),
        ("1,2\n3,1\n2,5", "block-basu", 1, "lambda0"),
    ],
)
def test_improper_posteriors_are_refused(text, model, power, loose):
    with pytest.raises(InputError, match=f"improper.*{loose}"):
        fit(read(f"x,y\n{text}"), model, "exponential", priors={"rates": f"power({power})"})


def test_a_power_prior_can_drive_the_shape_to_infinity():
    with pytest.raises(InputError, match="shape to infinity"):
        fit(sample("block_basu_30", time_scale=1e-12), "freund", priors={"rates": "power(2)"})


def test_a_flat_slope_needs_two_levels():
    with pytest.raises(InputError, match="two or more stress levels"):
        fit(
            sample("accelerated_45").at_level(1),
            "block-basu",
            "exponential",
            stress_law="power",
            priors={"rates": "jeffreys"},
        )
