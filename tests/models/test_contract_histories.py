"""The contract for clusters, terminal events, own curves and curved effects, against the oracle and simulation."""

from dataclasses import replace
from itertools import cycle, product

import numpy as np
import pytest
from scipy.interpolate import CubicSpline

from bivcore.data.covariates import Covariate
from bivcore.data.sample import SYSTEM, Sample, Times
from bivcore.inference.spec import Spec
from bivcore.models.distributions import DISTRIBUTIONS
from bivcore.models.distributions.choice import regular_choices
from bivcore.models.families import cluster_models, families, family_of
from bivcore.models.splines import KNOT_SHARES
from bivcore.schemes import log_likelihoods_by_case, simulate
from bivcore.schemes.design import Design
from bivcore.studies.scenario import Scenario
from tests.models.test_clusters import clustered
from tests.oracle import KNOTS, ClusterOracle, Oracle, law_of
from tests.support import VALUES, truth

# The model that spares the cured takes few curves and makes no system; it has tests of its own.
MODELS = [name for name in cluster_models() if not family_of(name).spares_the_cured]

INF, AGE, SIMULATED = np.inf, 0.7, 8000
SHARE_ERROR = 4 * np.sqrt(0.25 / SIMULATED)
CURVES = [name for name in DISTRIBUTIONS if name not in ("flexible-gentle", "flexible-sharp")]  # those differ in prior
STRENGTHS = {"frailty": VALUES["frailty"], "theta": VALUES["theta"], "load_exponent": 1.4}
# Clusters of three. Only the first two are of the kind that shows a load.
CLUSTERS = [
    [(0.8, 0.8), (0.3, 0.3), (0.9, INF)],
    [(0.9, INF), (0.9, INF), (0.9, INF)],
    [(0.5, 0.5), (0.3, 0.9), (0.4, INF)],
    [(0.3, 0.4), (0.6, 0.8), (0.3, 1.2)],
]


def own_values(distribution, level):
    """One lifetime's parameters, which differ from level to level."""
    values = {name: value for name, value in truth("independent", distribution).items() if name != "lambda2"}
    return {name: value * (1 + 0.15 * level * (-1) ** i) for i, (name, value) in enumerate(values.items())}


def at_levels(by_level):
    """The first level's parameters keep their plain names."""
    marks = ("", "[part=b]", "[part=c]")
    return {name + mark: value for mark, values in zip(marks, by_level, strict=False) for name, value in values.items()}


def with_parts(data, parts):
    part = Covariate("part", np.resize(np.arange(parts) * 1.0, (1, data.count.size)), tuple("abc"[:parts]))
    return replace(data, covariates=(part,), terms=(("part",),), own_curve="part")


def one_lifetime(rows, cluster=None):
    data = clustered(*np.array(rows).T, np.zeros(len(rows), dtype=int) if cluster is None else cluster)
    return replace(data, cluster=None) if cluster is None else data


def pairs(rows, **more):
    times = tuple(Times(*np.array(side).T.copy()) for side in zip(*rows, strict=True))
    return Sample("paired", times, np.ones(len(rows)), **more)


def chances(data, model, logs):
    return np.exp(log_likelihoods_by_case(data, model, logs)[:, 0])


# Every model meets every distribution with like members, and the regular and flexible ones with unlike members too.
@pytest.mark.parametrize(
    ("name", "distribution", "unlike"),
    [
        *product(MODELS, CURVES, [False]),
        *product(MODELS, ("weibull", "lognormal", "flexible"), [True]),
    ],
)
def test_clusters(name, distribution, unlike):
    load, by_member = name == "shared-load", [own_values(distribution, k * unlike) for k in range(3)]
    clusters = CLUSTERS[:2] if load else CLUSTERS
    data = one_lifetime([row for each in clusters for row in each], np.repeat(np.arange(len(clusters)), 3))
    data = replace(with_parts(data, 3) if unlike else data, needed=2)
    model = Spec(name, distribution, knots=KNOTS).model_for(data)
    strength = {each: STRENGTHS[each] for each in model.of_kind("strength")}
    logs = model.point(at_levels(by_member[: 3 if unlike else 1]) | strength)
    oracle = ClusterOracle(
        name, [law_of(distribution, 1, each) for each in by_member], max(strength.values(), default=0)
    )

    expected = np.array([oracle.chance(*each) for each in clusters])
    assert chances(data, model, logs) == pytest.approx(expected, rel=3e-4)
    if not load:
        late = replace(data, entry=np.resize([0.28, 0, 0.2], data.count.size))
        assert chances(late, model, logs) == pytest.approx(expected / oracle.joint(0.28, 0, 0.2), rel=3e-4)

    states = oracle.states(AGE)
    member, system = (
        sum(p for each, p in states.items() if works(each)) for works in (lambda s: s[0], lambda s: sum(s) > 1)
    )
    process, error = model.process(logs), 2e-3 if load and unlike else 1e-4  # those come from a grid
    assert [process.survival(target, AGE)[0] for target in ("x", SYSTEM)] == pytest.approx([member, system], abs=error)

    many, ends = data.rows(np.tile(np.arange(3), SIMULATED)), np.full(3 * SIMULATED, AGE)
    cluster = np.repeat(np.arange(SIMULATED), 3)
    design = Design("single", (ends, ends), covariates=many.covariates, terms=many.terms, cluster=cluster)
    working = ~simulate(model, logs, design, np.random.default_rng(1)).times[0].failed.reshape(-1, 3)
    assert {each: np.mean((working == each).all(axis=1)) for each in states} == pytest.approx(states, abs=SHARE_ERROR)


ENDED = [name for name, family in families().items() if not family.has_shared_rate]
ENDED += ["fresh-start+gamma-frailty", "freund+inverse-gaussian-frailty"]


@pytest.mark.parametrize(
    ("name", "distribution"),
    [
        *zip(ENDED, cycle(regular_choices(2))),
        *product(["fresh-start"], ("weibull", "separate-loglogistic", "separate-cured-weibull", "gompertz,lognormal")),
    ],
)
def test_a_terminal_event(name, distribution):
    values = truth(name, distribution)
    oracle, model = (
        Oracle(name, distribution, values),
        Spec(name, distribution).model_for(pairs([[(1, 1)] * 2], terminal="y")),
    )
    values = {each: values[each] for each in model.parameters}
    rows = [((0.3, 0.3), (0.8, 0.8)), ((0.3, 0.3), (0.8, INF)), ((0.8, INF), (0.8, INF))]
    expected = [*(oracle.pair(*row) for row in rows), oracle.ended_by_y(0.8)]
    data, logs = pairs([*rows, ((0.8, INF), (0.8, 0.8))], terminal="y"), model.point(values)
    assert chances(data, model, logs) == pytest.approx(expected, rel=3e-4)

    nodes, weights = np.polynomial.legendre.leggauss(8)
    times = AGE * ((nodes + 1) / 2) ** 2
    alone = np.dot(weights * AGE * (nodes + 1) / 2, [oracle.ended_by_y(t, t / 1000) for t in times])
    alive, free = oracle.joint(0, AGE), oracle.joint(AGE, AGE)
    process = model.process(logs)
    found = [process.survival("y", AGE), process.survival("series", AGE), process.incidence(1, AGE)]
    assert np.ravel(found) == pytest.approx([alive, free, 1 - free - alone], abs=1e-3)

    scenario = Scenario(values, SIMULATED, name, distribution, censor_at=AGE, terminal="y")
    x, y = scenario.simulate(np.random.default_rng(1)).times
    seen = [np.mean(each) for each in (~y.failed, ~x.failed & ~y.failed, x.failed)]
    assert np.all(x.lower <= y.lower) and seen == pytest.approx([alive, free, 1 - free - alone], abs=SHARE_ERROR)


ROWS = [(0.5, 0.5), (0.7, INF), (0, 0.4), (0.3, 0.9)]


@pytest.mark.parametrize("distribution", CURVES)
def test_each_level_has_its_own_curve(distribution):
    data = with_parts(one_lifetime([row for row in ROWS for _ in range(3)]), 3)
    model, by_level = (
        Spec("independent", distribution, knots=KNOTS).model_for(data),
        [own_values(distribution, k) for k in range(3)],
    )
    oracles, logs = (
        [ClusterOracle("", [law_of(distribution, 1, each)], 0) for each in by_level],
        model.point(at_levels(by_level)),
    )
    assert chances(data, model, logs) == pytest.approx([each.chance(row) for row in ROWS for each in oracles], rel=1e-5)
    lives = model.process(logs, model.regressors_of(data)[:, :3]).life("x", 0.6)[:, 0]
    assert [each.joint(life) for each, life in zip(oracles, lives, strict=True)] == pytest.approx([0.6] * 3)


@pytest.mark.parametrize("name", ["marshall-olkin", "cumulative-exposure", "fresh-start", "gamma-frailty", "clayton"])
def test_each_level_has_its_own_pair(name):
    rows, first = list(product(ROWS, [(0.8, 0.8), (0.6, INF)])), truth(name, "separate-weibull")
    data = with_parts(pairs([row for row in rows for _ in range(2)]), 2)
    model = Spec(name, "separate-weibull").model_for(data)
    own = {each: 1.3 * value for each, value in first.items() if f"{each}[part=b]" in model.parameters}
    oracles = [Oracle(name, "separate-weibull", values) for values in (first, first | own)]
    expected = [each.pair(*row) for row in rows for each in oracles]
    assert chances(data, model, model.point(at_levels([first, own]))) == pytest.approx(expected, rel=3e-4)


@pytest.mark.parametrize("way", ["time", "hazard"])
@pytest.mark.parametrize("distribution", CURVES)
def test_a_curved_effect_is_a_natural_spline(distribution, way):
    """The effect is read off at the knots. SciPy's spline through those values must then give every row."""
    dose = np.linspace(0, 10, 24)
    rows = [ROWS[i % len(ROWS)] for i in range(dose.size)]
    data = replace(
        one_lifetime(rows), covariates=(Covariate("dose", dose[None]),), terms=(("dose",),), curved=("dose",)
    )
    model, values = (
        Spec("independent", distribution, effects_on=way, knots=KNOTS).model_for(data),
        own_values(distribution, 0),
    )
    logs = model.point(values | dict(zip(model.coefficients, (0.05, 0.2, -0.15), strict=True)))
    law, knots = law_of(distribution, 1, values), np.quantile(dose, KNOT_SHARES)
    there = model.process(logs, model.regressors(None, {"dose": knots[None]}))
    if way == "time":
        effects = np.log(model.process(logs).life("x", 0.6) / there.life("x", 0.6)[:, 0])
    else:
        effects = np.log(np.log(there.survival("x", AGE)[:, 0]) / law.logsf(AGE))
    spline, within = CubicSpline(knots, effects, bc_type="natural"), np.clip(dose, knots[0], knots[-1])
    factors = np.exp(spline(within) + spline(within, 1) * (dose - within))
    assert factors[0] == pytest.approx(1) and np.ptp(np.diff(np.log(factors))) > 0.01

    def moved(factor):
        return law._replace(logsf=lambda t: law.logsf(t * factor) if way == "time" else factor * law.logsf(t))

    expected = [ClusterOracle("", [moved(factor)], 0).chance(row) for factor, row in zip(factors, rows, strict=True)]
    assert chances(data, model, logs) == pytest.approx(expected, rel=1e-4)
