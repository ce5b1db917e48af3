"""The likelihood of clusters, against quadrature and the formulas for pairs; and draws from it."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats

from bivcore.data.covariates import Covariate
from bivcore.data.sample import UNKNOWN, Sample, Times
from bivcore.inference.spec import Spec
from bivcore.models.clusters import ClusterLikelihood
from bivcore.models.dependences import DEPENDENCES
from bivcore.schemes import likelihood_of, scheme_for, simulate
from bivcore.schemes.design import Design

RATE, SHAPE, EFFECT = 0.7, 1.6, 0.4
FRAILTIES = [name for name, each in DEPENDENCES.items() if each.law]


def clustered(lower, upper, cluster, count=None, **more):
    times, cause = Times(np.array(lower, float), np.array(upper, float)), np.where(np.isfinite(upper), 1, UNKNOWN)
    count = np.ones(cause.size) if count is None else count
    return Sample("single", (times,), count, cause, names=("x",), cluster=np.array(cluster), **more)


def at(name, data, variance):
    model = Spec(name).model_for(data)
    values = {"lambda1": RATE, "shape": SHAPE, model.of_kind("strength")[0]: variance}
    return model, model.point(values | dict.fromkeys(model.coefficients, EFFECT))


def mixed_bag():
    """Clusters of 1 to 40 rows: exact, running, in intervals, entering late, with counts and a covariate."""
    rng = np.random.default_rng(3)
    cluster = np.repeat(np.arange(7), [1, 1, 2, 3, 6, 40, 25])
    time, kind = rng.uniform(0.3, 1.2, cluster.size), rng.integers(0, 3, cluster.size)
    kind[:2], kind[cluster == 4], kind[cluster == 6] = (1, 2), 0, 0
    upper = np.choose(kind, [time, np.inf, time + 0.4])
    entry = np.where(rng.random(time.size) < 0.4, time / 2, 0.0)
    more = {"covariates": (Covariate("z", rng.integers(0, 2, (1, time.size)) * 1.0),), "terms": (("z",),)}
    return clustered(time, upper, cluster, rng.integers(1, 3, time.size) * 1.0, entry=entry, **more)


def by_quadrature(name, data, variance, power=0):
    """ln E[Z^power · P(one cluster's rows | Z)] − ln E[P(they enter | Z)], from SciPy's densities."""
    law = stats.invgauss(variance, scale=1 / variance) if "inverse" in name else stats.gamma(1 / variance, 0, variance)
    times, factor = data.times[0], RATE * np.exp(EFFECT * data.covariates[0].values[0])
    u = np.linspace(-120, 8, 12_801)
    z = np.exp(u)[:, None]

    def cumulative(t):
        return np.expm1(variance * factor * t**SHAPE) / variance if name == "clayton" else factor * t**SHAPE

    hazard = (
        factor * SHAPE * times.lower ** (SHAPE - 1) * (1 + variance * cumulative(times.lower) * (name == "clayton"))
    )
    gain = cumulative(np.where(times.boxed, times.upper, times.lower + 0.1)) - cumulative(times.lower)
    ending = np.where(times.exact, z * hazard, np.where(times.boxed, -np.expm1(-z * gain), 1))
    weight = law.logpdf(z[:, 0]) + u
    seen = (np.log(ending) - z * cumulative(times.lower)) @ data.count + power * u
    entered = -z * cumulative(data.entry) @ data.count
    top, bottom = (np.log(integrate.trapezoid(np.exp(weight + each), u)) for each in (seen, entered))
    return top - bottom


@pytest.mark.parametrize("variance", [0.02, 0.6, 3.0])
@pytest.mark.parametrize("name", FRAILTIES)
def test_each_cluster_matches_quadrature(name, variance):
    data = mixed_bag()
    model, logs = at(name, data, variance)
    expected = [by_quadrature(name, data.of_cases([k]), variance) for k in range(7)]
    assert likelihood_of(data, model).pointwise(logs)[:, 0] == pytest.approx(expected, abs=1e-4)
    assert likelihood_of(data, model, 2)(logs)[0] == pytest.approx(sum(expected), abs=1e-4)


@pytest.mark.parametrize("name", FRAILTIES)
def test_a_cluster_of_two_is_a_pair_of_like_components(name):
    rng = np.random.default_rng(1)
    time, failed = rng.uniform(0.2, 2, (2, 30)), rng.random((2, 30)) < 0.7
    pairs = Sample("paired", tuple(map(Times.of, time, failed)), np.ones(30))
    data = clustered(time.ravel(), np.where(failed, time, np.inf).ravel(), np.tile(np.arange(30), 2))
    model, logs = at(name, data, 1.3)
    paired = likelihood_of(pairs, Spec(name, alike=True).model_for(pairs))
    assert likelihood_of(data, model)(logs) == pytest.approx(paired(logs))


@pytest.mark.parametrize("name", FRAILTIES)
def test_a_cluster_of_5000_neither_overflows_nor_loses_the_limit_of_independence(name):
    time = np.random.default_rng(2).weibull(SHAPE, 5001)
    data = clustered(time, time, np.arange(5001) // 5000)
    model, logs = at(name, data, 1e-12)
    apart = stats.weibull_min(SHAPE, scale=RATE ** (-1 / SHAPE)).logpdf(time).sum()
    assert likelihood_of(data, model)(logs)[0] == pytest.approx(apart, abs=1e-3)
    assert all(np.isfinite(likelihood_of(data, model)(at(name, data, v)[1])) for v in (0.5, 20, 1e4))


@pytest.mark.parametrize("name", FRAILTIES)
def test_draws_have_the_curve_and_kendalls_tau_of_the_model(name):
    size = 8000
    design = Design("single", (np.full(size, np.inf),) * 2, cluster=np.arange(size) // 2)
    model, logs = at(name, clustered([1, 2], [1, 2], [0, 0]), 1.5)
    lives = simulate(model, logs, design, np.random.default_rng(4)).times[0].lower
    process = model.process(logs)
    assert stats.kendalltau(lives[::2], lives[1::2]).statistic == pytest.approx(process.kendall_tau()[0], abs=0.03)
    assert np.mean(lives > process.life("x", 0.7)[0]) == pytest.approx(0.7, abs=0.02)


@pytest.mark.parametrize("name", FRAILTIES)
def test_draws_that_enter_late_have_a_score_of_zero(name):
    size, rng = 6000, np.random.default_rng(5)
    design = Design("single", (np.full(size, 2.0),) * 2, entry=rng.random(size), cluster=np.arange(size) // 4)
    model, logs = at(name, clustered([1, 2], [1, 2], [0, 0]), 1.0)
    likelihood = likelihood_of(simulate(model, logs, design, rng), model)
    for parameter, value in logs.items():
        scores = likelihood.pointwise(logs | {parameter: value + 1e-5}) - likelihood.pointwise(logs)
        assert abs(stats.ttest_1samp(scores[:, 0], 0).statistic) < 3


@pytest.mark.parametrize("name", FRAILTIES)
def test_a_clusters_own_frailty_has_the_mean_that_quadrature_gives(name):
    data = mixed_bag()
    model, logs = at(name, data, 0.6)
    draws = ClusterLikelihood(data, model).frailties(logs, 1000, np.random.default_rng(6))
    parts = [data.of_cases([k]) for k in range(7)]
    means = [np.exp(by_quadrature(name, part, 0.6, 1) - by_quadrature(name, part, 0.6)) for part in parts]
    assert draws.mean(axis=(1, 2)) == pytest.approx(means, rel=0.02)


@pytest.mark.parametrize("name", FRAILTIES)
def test_a_members_chance_to_come_is_a_ratio_of_its_clusters_likelihoods(name):
    data = clustered([0.2, 0.3, 0.5, 2, 1.5], [0.2, 0.3, np.inf, 2, np.inf], [3, 3, 3, 8, 8])
    model, logs = at(name, data, 1.0)
    running, many = data.rows(np.array([2, 4])), {key: np.repeat(value, 4000) for key, value in logs.items()}
    ages = running.times[0].lower + 0.1, running.times[0].lower + 0.5
    lower, upper = (np.array(end) for end in (data.times[0].lower, data.times[0].upper))
    lower[[2, 4]], upper[[2, 4]] = ages
    later = replace(data, times=(Times(lower, upper),))
    expected = np.exp(likelihood_of(later, model).pointwise(logs) - likelihood_of(data, model).pointwise(logs))
    found = scheme_for(data).chances(data, model, many, running, later.rows(np.array([2, 4])), np.random.default_rng(7))
    assert found.mean(axis=1) == pytest.approx(expected[:, 0], rel=0.04)
    assert abs(np.corrcoef(found)[0, 1]) < 0.06
