"""What must hold for every model and distribution: against quadrature of textbook formulas, and against simulation."""

from dataclasses import replace
from functools import cache
from itertools import cycle, product

import numpy as np
import pytest
from scipy.stats import kendalltau

from bivcore.data.sample import TARGETS, Sample, Times
from bivcore.models.distributions import DISTRIBUTIONS
from bivcore.models.distributions.choice import regular_choices
from bivcore.models.families import combined, families
from bivcore.models.joint import draw_pairs
from bivcore.models.likelihood import RowLikelihood
from bivcore.models.model import Model
from tests.oracle import KNOTS, Oracle
from tests.support import FORMS, truth

# Block–Basu has one distribution, and is in test_closed_forms. A frailty on another model takes them in turn.
EVERY = [pair for pair in product(families(), regular_choices(2)) if pair[0] != "block-basu"]
EVERY += [
    (name, regular_choices(2)[i % len(regular_choices(2))])
    for i, name in enumerate(combined())
    if "block-basu" not in name
]
# Every other distribution comes shared, separate and beside another, while the kinds of dependence take turns.
OTHERS = [name for name, each in DISTRIBUTIONS.items() if not each.regular]
CHOICES = [*OTHERS, *(f"separate-{name}" for name in OTHERS)]
CHOICES += [f"{one},{two}" for one, two in zip(OTHERS, DISTRIBUTIONS, strict=False)]
KINDS = [name for name in (*families(), "freund+gamma-frailty", "marshall-olkin+gamma-frailty") if name != "block-basu"]
KINDS = [name for name in KINDS if name not in ("fresh-start", "jolt")]  # they take no threshold
EVERY += zip(cycle(KINDS), CHOICES)
EVERY += [("fresh-start", "separate-cured-weibull"), ("fresh-start", "gompertz,lognormal")]
EVERY += [("jolt", "cured-weibull"), ("jolt", "separate-flexible"), ("gumbel", "threshold-weibull,lognormal")]
pytestmark = pytest.mark.parametrize(("name", "distribution"), EVERY)
INF, NEVER = np.inf, 1e299
X, Y = [(0.5, 0.5), (0.7, INF), (0, 0.4), (0.2, 0.9)], [(0.3, 0.3), (0.8, 0.8), (0, INF), (0.7, INF), (0.2, 0.9)]


def made(name, distribution):
    model, values = Model(name, distribution, knots=(tuple(np.log(KNOTS)),) * 2), truth(name, distribution)
    oracle = Oracle(name, distribution, values)
    oracle.joint = cache(oracle.joint)
    return model, model.point(values), oracle


def chances(sample, model, logs):
    return np.exp(RowLikelihood(sample, model).pointwise(logs)[:, 0])


def test_likelihood_and_curves_match_quadrature(name, distribution):
    model, logs, oracle = made(name, distribution)
    rows = list(product(X, Y))
    sample = Sample(
        "paired", tuple(Times(*np.array(side).T.copy()) for side in zip(*rows, strict=True)), np.ones(len(rows))
    )
    assert chances(sample, model, logs) == pytest.approx([oracle.pair(x, y) for x, y in rows], rel=3e-4)

    late = [(tuple(max(end, 0.2) for end in x), tuple(max(end, 0.2) for end in y)) for x, y in rows]
    expected = np.array([oracle.pair(x, y) for x, y in late]) / oracle.joint(0.2, 0.2)
    assert chances(replace(sample, entry=np.full(len(rows), 0.2)), model, logs) == pytest.approx(expected, rel=3e-4)

    process = model.general_process(logs)
    x, y, both = oracle.joint(0.7, 0), oracle.joint(0, 0.7), oracle.joint(0.7, 0.7)
    assert [process.survival(t, 0.7)[0] for t in TARGETS] == pytest.approx([x, y, both, x + y - both], rel=1e-4)
    assert process.joint_survival(0.7, 0.2) == pytest.approx(oracle.joint(0.7, 0.2), rel=1e-4)
    assert process.joint_density(0.5, 0.8) == pytest.approx(oracle.pair(X[0], Y[1]), rel=3e-4)
    alone = oracle.pair(X[0], (0.9, INF)) / oracle.pair(X[0], (0.7, INF))
    assert process.survivor_survival(1, 0.5, 0.4) / process.survivor_survival(1, 0.5, 0.2) == pytest.approx(
        alone, rel=3e-4
    )
    for target in TARGETS:
        before, after = np.log(process.survival(target, np.array([[0.699], [0.701]])))
        assert process.hazard(target, 0.7) == pytest.approx((before - after) / 0.002, rel=1e-3)


@pytest.mark.parametrize("scheme", ["series", "parallel"])
def test_system_data_add_up(name, distribution, scheme):
    """Densities integrate to the intervals' chances, and those to the fall in the system's reliability."""
    model, logs, oracle = made(name, distribution)
    causes = np.array([1, 2, 0][: 2 + model.family.has_shock])
    nodes, weights = np.polynomial.legendre.leggauss(48)  # under a copula, a density can turn sharply at a threshold

    def seen(lower, upper, cause, **more):
        return chances(Sample(scheme, (Times(lower, upper),), np.ones(cause.size), cause, **more), model, logs)

    ends = np.array([0.2, FORMS["threshold"][1], *KNOTS, 0.9])[:, None]  # a density has corners at these
    halves = np.diff(ends, axis=0) / 2
    times, weights = np.repeat(ends[:-1] + halves * (nodes + 1), causes.size), (halves * weights).ravel()
    densities = seen(times, times, np.tile(causes, weights.size)).reshape(weights.size, -1)
    within = seen(np.full(causes.size, 0.2), np.full(causes.size, 0.9), causes)
    assert within == pytest.approx(weights @ densities, rel=1e-3)
    running = seen(np.array([0.2, 0.9]), np.full(2, INF), np.full(2, -1))
    either = [oracle.joint(t, 0) + oracle.joint(0, t) - oracle.joint(t, t) for t in (0.2, 0.9)]
    assert running == pytest.approx(
        [oracle.joint(t, t) for t in (0.2, 0.9)] if scheme == "series" else either, rel=1e-4
    )
    by_interval = seen(np.full(3, 0.2), np.full(3, 0.9), np.array([1, 2, 0]), order_known=False)
    assert [within.sum(), by_interval.sum()] == pytest.approx([running[0] - running[1]] * 2, rel=3e-4)


def test_lives_and_dependence_match_simulation(name, distribution):
    model, logs, _ = made(name, distribution)
    process, n = model.general_process(logs), 12_000
    x, y = draw_pairs(process, n, np.random.default_rng(2))
    for target, times in zip(TARGETS, (x, y, np.minimum(x, y), np.maximum(x, y)), strict=True):
        lives = process.life(target, np.array([[0.9], [0.3]]))
        never = np.mean(times > NEVER)
        assert np.mean(times > np.minimum(lives, NEVER), axis=1) == pytest.approx(
            np.maximum([0.9, 0.3], never), abs=0.016
        )
        assert not never or process.mean_life(target)[0] == INF
        if np.isfinite(mean := process.mean_life(target)[0]):  # a long tail defeats simulation, so integrate
            grid = np.linspace(-12, 40, 500)
            area = np.exp(process.log_alive(target, grid[:, None])[:, 0] + grid).sum() * (grid[1] - grid[0])
            assert mean == pytest.approx(area, rel=2e-3)
    order, ever = process.order_probabilities(), np.minimum(x, y) < NEVER
    assert [order[k][0] for k in (1, 2, 0)] == pytest.approx(
        [np.mean(first[ever]) for first in (x < y, y < x, x == y)], abs=0.016
    )
    assert process.kendall_tau() == pytest.approx(kendalltau(x, y).statistic, abs=0.025)
