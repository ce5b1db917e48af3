"""A system that needs K of its members, against a simulation that shares no code with the models."""

import numpy as np
import pytest

from bivcore.data.covariates import Covariate
from bivcore.data.sample import SYSTEM, Sample, Times
from bivcore.inference.spec import Spec
from bivcore.models.families import cluster_models, family_of
from bivcore.reading.clusters import LARGEST_SYSTEM
from bivcore.schemes import likelihood_of, simulate
from bivcore.schemes.design import Design
from tests.models.test_clusters import clustered

# The model that spares the cured takes few curves and makes no system; it has tests of its own.
MODELS = [name for name in cluster_models() if not family_of(name).spares_the_cured]

ALIKE, UNLIKE = ([1.0] * 4, [1.5] * 4), ([1.0, 0.4, 2.0], [1.5, 4.0, 0.8])  # rates and shapes
STRENGTH, SYSTEMS = 1.3, 60_000


def lives(name, rates, shapes, strength=STRENGTH, systems=SYSTEMS, seed=1):
    """Weibull members' lives, as (systems, members)."""
    rng, rates, shapes, n = np.random.default_rng(seed), np.array(rates), np.array(shapes), len(rates)
    hazards = rng.exponential(size=(systems, n))
    if name == "shared-load":  # after each failure the survivors' waits are drawn afresh
        found, now = np.full((systems, n), np.inf), np.zeros((systems, 1))
        for failed in range(n):
            wait = rng.exponential(size=(systems, n)) / (n / (n - failed)) ** strength
            due = np.where(found < np.inf, np.inf, (now**shapes + wait / rates) ** (1 / shapes))
            now = due.min(axis=1, keepdims=True)
            found = np.where(due == now, now, found)
        return found
    if name != "independent":
        size = (systems, 1)
        hazards /= rng.wald(1, 1 / strength, size) if "inverse" in name else rng.gamma(1 / strength, strength, size)
    if name == "clayton":
        hazards = np.log1p(strength * hazards) / strength
    return (hazards / rates) ** (1 / shapes)


def as_sample(time, unlike, end=np.inf, **more):
    systems, n = time.shape
    if unlike:
        part = Covariate("part", np.resize(np.arange(n) * 1.0, (1, time.size)), tuple("abcdef"[:n]))
        more |= {"covariates": (part,), "terms": (("part",),), "own_curve": "part"}
    upper = np.where(time < end, time, np.inf).ravel()
    return clustered(np.minimum(time, end).ravel(), upper, np.repeat(np.arange(systems), n), **more)


def made(name, rates, shapes, needed=None, strength=STRENGTH, data=None):
    unlike = len(set(rates)) > 1
    model = Spec(name).model_for(data or as_sample(np.ones((2, len(rates))), unlike, needed=needed))
    values = dict.fromkeys(model.of_kind("strength"), strength)
    values |= dict(zip(model.rates, rates, strict=False)) | dict(zip(model.of_kind("shape"), shapes, strict=False))
    return model, model.point(values)


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("curves", [ALIKE, UNLIKE], ids=["alike", "unlike"])
def test_a_systems_life_is_that_of_simulated_ones(name, curves):
    ordered, levels = -np.sort(-lives(name, *curves), axis=1), np.array([0.99, 0.9, 0.5, 0.1])
    errors = 4 * np.sqrt(levels * (1 - levels) / SYSTEMS)
    for needed, times in enumerate(ordered.T, 1):
        model, logs = made(name, *curves, needed)
        process = model.process(logs).rescaled(10)
        found = process.life(SYSTEM, levels[:, None])
        assert np.all(np.abs(np.mean(10 * times > found, axis=1) - levels) < errors)
        before, after = np.log(process.survival(SYSTEM, found[2] * np.array([[0.98], [1.02]])))
        assert process.hazard(SYSTEM, found[2]) == pytest.approx((before - after) / (0.04 * found[2]), rel=0.02)
        if name != "gamma-frailty":  # whose lives have no variance, or no mean
            assert process.mean_life(SYSTEM) == pytest.approx(10 * times.mean(), rel=0.025)


@pytest.mark.parametrize("needed", [1, 7, 14, LARGEST_SYSTEM])
def test_the_largest_system_keeps_its_digits(needed):
    from scipy.stats import binom

    model, logs = made("independent", [1.0] * LARGEST_SYSTEM, [1.0], needed)
    times = np.geomspace(1e-4, 5, 30)
    expected = binom.sf(needed - 1, LARGEST_SYSTEM, np.exp(-times))
    assert model.process(logs).survival(SYSTEM, times[:, None])[:, 0] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("exponent", [-1.0, STRENGTH, 4.0])
def test_unlike_members_under_a_load_have_their_simulated_curves(exponent):
    model, logs = made("shared-load", *UNLIKE, strength=exponent)
    data, ends = as_sample(np.ones((20_000, 3)), True), np.full(60_000, np.inf)
    design = Design("single", (ends, ends), covariates=data.covariates, terms=data.terms, cluster=data.cluster)
    ours = simulate(model, logs, design, np.random.default_rng(2)).times[0].lower.reshape(-1, 3)
    process = model.process(logs, model.regressors_of(data)[:, :3])
    for level in (0.9, 0.4):
        found = process.life("x", level)[:, 0]
        assert np.mean(lives("shared-load", *UNLIKE, exponent) > found, axis=0) == pytest.approx(level, abs=0.008)
        assert np.mean(ours > found, axis=0) == pytest.approx(level, abs=0.014)


@pytest.mark.parametrize("exponent", [-1.0, 0.0, STRENGTH, 4.0])
def test_the_grid_agrees_with_the_exact_lives_of_like_members(exponent):
    levels, curves = np.array([[0.999], [0.9], [0.5], [0.05]]), ([1.0, 1 + 1e-9, 1.0, 1.0], ALIKE[1])
    for needed in (1, 3):
        exact, stepped = (made("shared-load", *each, needed, exponent) for each in (ALIKE, curves))
        for target in ("x", SYSTEM):
            expected = exact[0].process(exact[1]).life(target, levels)
            assert stepped[0].process(stepped[1]).life(target, levels) == pytest.approx(expected, rel=0.005)


def test_two_unlike_members_under_a_load_are_freunds_pair():
    rates, shapes = UNLIKE[0][:2], UNLIKE[1][:2]
    time = lives("shared-load", rates, shapes, systems=40)
    pairs = Sample("paired", tuple(Times.of(np.minimum(each, 1), each < 1) for each in time.T), np.ones(40))
    freund, values = Spec("freund", "separate-weibull").model_for(pairs), {}
    for k, (rate, shape) in enumerate(zip(rates, shapes, strict=True), 1):
        values |= {f"lambda{k}": rate, f"shape{k}": shape, f"lambda{k}_after": rate * 2**STRENGTH}
    data = as_sample(time, True, 1.0)
    model, logs = made("shared-load", rates, shapes, data=data)
    assert likelihood_of(data, model)(logs) == pytest.approx(likelihood_of(pairs, freund)(freund.point(values)))
