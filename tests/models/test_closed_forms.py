"""What must hold for the source papers' models, whose closed forms are checked against a Markov chain."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import kendalltau

from bivcore.data.sample import TARGETS, Sample, Times
from bivcore.models.joint import draw_pairs
from bivcore.models.likelihood import RowLikelihood
from bivcore.models.model import Model
from bivcore.models.proportional.likelihood import SummedLikelihood
from bivcore.models.stress import StressLaw
from bivcore.schemes import likelihood_of
from tests.support import MODELS, Chain, simulated, truth

pytestmark = pytest.mark.parametrize(("name", "distribution"), MODELS)
INF = np.inf
BOUNDS = [(0.4, 0.4), (0.9, 0.9), (0.4, INF), (0.9, INF), (0, INF), (0, 0.4), (0.2, 0.6), (0.4, 0.9), (0.9, 1.3)]


def paired(rows):
    x, y = (Times(*np.array(side, dtype=float).T.copy()) for side in zip(*rows, strict=True))
    return Sample("paired", (x, y), np.ones(len(rows)))


def pointwise(sample, model, values):
    """By the closed forms, which the general likelihood must agree with on the way."""
    logs = model.point(values)
    closed = np.exp(SummedLikelihood(sample, model).pointwise(logs)[:, 0])
    possible = (closed > 1e-60) & (model.family.has_shock or not sample.exact_ties or sample.first != 0)
    general = np.exp(RowLikelihood(sample, model, fineness=2).pointwise(logs)[:, 0])
    assert general[possible] == pytest.approx(closed[possible], rel=2e-5, abs=0)
    return closed


def process(name, distribution, **changes):
    model = Model(name, distribution)
    return model.closed_process(model.point(truth(name, distribution, **changes)))


@pytest.mark.parametrize("equal_rates", [False, True])
def test_paired_likelihood_is_the_markov_chains(name, distribution, equal_rates):
    values = truth(name, distribution)
    if equal_rates and "lambda1_after" in values:  # where B(p, q, d) has p = q
        values["lambda1_after"] = values["lambda2_after"] = 1.5 + values.get("lambda0", 0)
    rows = list(product(BOUNDS, BOUNDS))
    expected = [Chain(name, values).pair(x, y) for x, y in rows]
    assert pointwise(paired(rows), Model(name, distribution), values) == pytest.approx(expected, rel=1e-9, abs=1e-14)


@pytest.mark.parametrize("scheme", ["series", "parallel"])
def test_system_likelihood_is_the_markov_chains(name, distribution, scheme):
    values, causes = truth(name, distribution), np.array([1, 2, 0, -1])
    chain, model = Chain(name, values), Model(name, distribution)

    def seen(t):
        if scheme == "series":
            return [chain.pair((t, end), (t, other)) for end, other in ((t, INF), (INF, t), (t, t), (INF, INF))]
        return [chain.history((t, what)) for what in ("ends 1", "ends 2", "both fail", "one works")]

    sample = Sample(scheme, (Times.of(np.full(4, 0.7), causes >= 0),), np.ones(4), causes)
    assert pointwise(sample, model, values) == pytest.approx(seen(0.7), rel=1e-9, abs=1e-14)
    within = [quad(lambda t, k=k: seen(t)[k], 0.6, 0.8)[0] for k in range(3)]
    rounded = replace(sample, resolution=0.2)
    assert pointwise(rounded, model, values) == pytest.approx([*within, seen(0.7)[3]], rel=1e-8, abs=1e-14)
    box, other = (0.6, 0.8), (0.8, INF) if scheme == "series" else (0, 0.6)
    first, second = (box, other) if scheme == "series" else (other, box)
    by_interval = [chain.pair(first, second), chain.pair(second, first), chain.pair(box, box), seen(0.7)[3]]
    assert pointwise(replace(rounded, order_known=False), model, values) == pytest.approx(by_interval, rel=1e-9)


def test_tiny_boxes_do_not_cancel(name, distribution):
    values, model, step = truth(name, distribution), Model(name, distribution), 1e-9
    sample = paired([((0.4, 0.4), (0.9, 0.9)), ((0.4, 0.4), (0.4, 0.4))])
    apart, tied = pointwise(sample, model, values)
    if not model.family.has_shock:  # two triangles, on either side of the diagonal
        chain = Chain(name, values)
        near = [chain.pair((0.4, 0.4), (0.4 + d, 0.4 + d)) for d in (1e-10, -1e-10)]
        tied = np.mean(near) * step
    assert pointwise(replace(sample, resolution=step), model, values) == pytest.approx(
        [apart * step**2, tied * step], rel=1e-5, abs=0
    )


@pytest.mark.parametrize("scheme", ["paired", "series", "parallel"])
@pytest.mark.parametrize("levels", [3, 60])
def test_sums_and_interpolation_equal_the_rows(name, distribution, scheme, levels):
    stresses = tuple(np.linspace(1, 3, levels))
    data = simulated(
        name, distribution, 120, values={"slope": 1}, scheme=scheme, dropout=2, stress_law="power", stresses=stresses
    )
    rng, model = np.random.default_rng(1), Model(name, distribution, StressLaw("power", 1.0))
    data = replace(data, count=rng.integers(1, 4, 120).astype(float))
    logs = {parameter: rng.normal(0, 0.8, 900) for parameter in model.parameters}
    likelihood = likelihood_of(data, model)
    assert likelihood(logs) == pytest.approx(data.count @ likelihood.pointwise(logs), rel=1e-8)


def test_stress_speeds_up_the_clock(name, distribution):
    values, rows = truth(name, distribution), list(product(BOUNDS, BOUNDS))
    for law, regressor in (
        ("power", np.log(80 / 50)),
        ("exponential", 30),
        ("arrhenius", 11604.518 * (1 / 323.15 - 1 / 353.15)),
    ):
        faster = {key: value * (1 if key == "shape" else 2) for key, value in values.items()}
        stressed = replace(paired(rows), stress=np.full(len(rows), 80.0))
        found = pointwise(
            stressed, Model(name, distribution, StressLaw(law, 50.0)), values | {"slope": np.log(2) / regressor}
        )
        assert found == pytest.approx(pointwise(paired(rows), Model(name, distribution), faster), rel=1e-10, abs=1e-14)


def test_reliability_and_moments_match_simulation(name, distribution):
    p, n = process(name, distribution), 400_000
    x, y = draw_pairs(p, n, np.random.default_rng(2))
    for target, times in zip(TARGETS, (x, y, np.minimum(x, y), np.maximum(x, y)), strict=True):
        assert p.survival(target, 0.6) == pytest.approx(np.mean(times > 0.6), abs=0.003)
        assert p.mean_life(target) == pytest.approx(times.mean(), rel=0.006)
        assert p.life_variance(target) == pytest.approx(times.var(), rel=0.02)
        assert p.life(target, 0.9) == pytest.approx(np.quantile(times, 0.1), rel=0.02)
    assert p.correlation() == pytest.approx(np.corrcoef(x, y)[0, 1], abs=0.007)
    assert p.joint_survival(0.3, 0.7) == pytest.approx(np.mean((x > 0.3) & (y > 0.7)), abs=0.003)
    chances = np.concatenate([p.order_probabilities()[k] for k in (1, 2, 0)])
    assert chances == pytest.approx([np.mean(x < y), np.mean(y < x), np.mean(x == y)], abs=0.003)
    assert p.kendall_tau() == pytest.approx(kendalltau(x[:50_000], y[:50_000]).statistic, abs=0.01)
    alone = (x < 0.5) & (y > 0.5)
    assert p.survivor_survival(1, 0.5, 0.3) == pytest.approx(np.mean(y[alone] > 0.8), abs=0.008)
    assert p.survivor_life(1, 0.5, 0.5) == pytest.approx(np.median(y[alone]) - 0.5, rel=0.02)


def test_curves_match_the_chain_and_each_other(name, distribution):
    p, chain = process(name, distribution), Chain(name, truth(name, distribution))
    assert p.joint_survival(0.8, 0.3) == pytest.approx(chain.pair((0.8, INF), (0.3, INF)))
    assert p.joint_density(0.8, 0.3) == pytest.approx(chain.pair((0.8, 0.8), (0.3, 0.3)))
    for target in TARGETS:
        cumulative = quad(lambda t, target=target: p.hazard(target, t)[0], 0, 1.2)[0]
        assert np.exp(-cumulative) == pytest.approx(p.survival(target, 1.2)[0], rel=1e-7)
        assert p.survival(target, p.life(target, 0.999)) == pytest.approx(0.999, abs=1e-10)


def test_swapping_the_components(name, distribution):
    values, model, rows = truth(name, distribution), Model(name, distribution), list(product(BOUNDS, BOUNDS))
    swapped = {key.translate(str.maketrans("12", "21")): value for key, value in values.items()}
    mirrored = pointwise(paired([(y, x) for x, y in rows]), model, swapped)
    assert mirrored == pytest.approx(pointwise(paired(rows), model, values), rel=1e-12)
    assert process(name, distribution, **swapped).mean_life("y") == pytest.approx(
        process(name, distribution).mean_life("x")
    )


@pytest.mark.parametrize("factor", [1e-9, 3600, 1e12])
def test_changing_the_time_unit(name, distribution, factor):
    values, model, data = truth(name, distribution), Model(name, distribution), simulated(name, distribution, dropout=2)
    scaled = replace(data, times=tuple(Times(t.lower * factor, t.upper * factor) for t in data.times))
    slower = {k: v if k == "shape" else v / factor ** values.get("shape", 1) for k, v in values.items()}
    densities = data.tally.failures - data.tally.ties
    expected = likelihood_of(data, model)(model.point(values)) - densities * np.log(factor)
    assert likelihood_of(scaled, model)(model.point(slower)) == pytest.approx(expected, rel=1e-10)
