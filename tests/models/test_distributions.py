"""Properties of every registered distribution, of effects on it, and of its drift beyond the data."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats
from scipy.special import expit, logit

from bivcore.inference.problem import Problem
from bivcore.inference.spec import Spec
from bivcore.models.condensing import composite_rule
from bivcore.models.distributions import DISTRIBUTIONS, gengamma
from bivcore.models.distributions.base import NEVER
from bivcore.models.drift import DRIFT_SD, NODES, Drifting, log_multipliers
from bivcore.models.model import Model
from bivcore.models.stress import StressLaw
from bivcore.models.terms import Factor, Term
from tests.oracle import KNOTS, law_of
from tests.support import fit, lifetimes, truth

every = pytest.mark.parametrize("name", DISTRIBUTIONS)
TIMES = np.array([0.3, 0.6, 1.1, 2.5])
LOG_TIMES = np.log(TIMES)[:, None]


def single(name, **more):
    """One lifetime's model, its values, and the oracle's law."""
    model = Model("independent", name, modes=1, knots=(tuple(np.log(KNOTS)),), **more)
    values = {key: value for key, value in truth("independent", name).items() if key != "lambda2"}
    return model, values, law_of(name, 1, values)


def drawn(name, size=300, stretch=1.0):
    """Curves from the default prior, whose coordinates are stretched about their mean."""
    problem = Problem(lifetimes(name, censor_at=2.0), Spec("independent", name))
    coordinates, logs = problem.coordinates(), problem.priors.draw(size, np.random.default_rng(1))
    if stretch != 1:
        points = coordinates.point(logs)
        middle = np.median(points, axis=1, keepdims=True)
        logs = coordinates.logs(middle + stretch * (points - middle))
    return problem, logs, problem.model.baselines(logs)[1]


@every
def test_the_curve_is_the_textbooks(name):
    model, values, law = single(name)
    curve = model.baselines(model.point(values))[1]
    cumulative, log_hazard = curve.hazards(LOG_TIMES)
    assert cumulative[:, 0] == pytest.approx(-law.logsf(TIMES), rel=1e-7)
    assert log_hazard[:, 0] == pytest.approx(law.logpdf(TIMES) - law.logsf(TIMES) + np.log(TIMES), abs=1e-7)
    assert curve.cumulative(LOG_TIMES) == pytest.approx(cumulative, rel=1e-12)
    assert np.exp(curve.middle) == pytest.approx(law.life, rel=1e-6)


@every
def test_cumulative_hazard_hazard_and_inverse_agree_across_the_prior(name):
    curve, levels = drawn(name)[2], np.array([[1e-4], [0.05], [0.7], [4.0]])
    log_times = curve.inverse(levels)
    reached = np.abs(log_times) < 250
    assert reached.mean() > 0.5
    assert np.all((curve.cumulative(np.array([NEVER - 1])) <= levels * (1 + 1e-9))[log_times >= NEVER])
    log_times = np.where(reached, log_times, 0.0)
    # Just past a threshold, a double cannot resolve the time; so the level need only lie between close neighbours.
    before, after = (curve.cumulative(log_times + step) for step in (-1e-7, 1e-7))
    assert np.all(((before <= levels * (1 + 1e-6)) & (levels <= after * (1 + 1e-6)))[reached])
    smooth = reached & (after - before < 1e-3 * levels) & (after - before > 1e-11)
    assert np.exp(curve.hazards(log_times)[1])[smooth] == pytest.approx((after - before)[smooth] / 2e-7, rel=1e-3)


@every
@pytest.mark.parametrize("stretch", [1.0, 6.0])
def test_nothing_is_nan_at_any_time_or_at_wild_values(name, stretch):
    problem, logs, curve = drawn(name, stretch=stretch)
    log_times = np.array([-np.inf, -1e4, -700, -30, -1, 0, 1, 30, 700, 1e4, np.inf])[:, None]
    cumulative, log_hazard = curve.hazards(log_times[:-1])
    assert np.all(np.isfinite(cumulative) & (cumulative >= 0) & (log_hazard < np.inf))
    cumulative = curve.cumulative(log_times)
    assert np.all(cumulative[0] < 1e-12)
    assert np.all(cumulative[1:] >= cumulative[:-1] * (1 - 1e-9) - 1e-12)
    for values in (curve.middle, curve.slope, *curve.landmarks, curve.inverse(np.array([[1e-300], [1.0], [700.0]]))):
        assert np.all(np.isfinite(values))
    process = problem.model.general_process(logs)
    assert np.all(process.life("x", 0.9) >= 0) and np.all(process.mean_life("x") >= 0)
    assert np.all(problem.likelihood(logs) < np.inf)


@pytest.mark.parametrize("name", [name for name in DISTRIBUTIONS if name.startswith(("cured", "mixture"))])
def test_a_tiny_chance_of_failure_keeps_its_digits(name):
    """An early interval's probability is a difference of two such chances."""
    model, values, law = single(name)
    time = 2e-3 if "lognormal" in name else 1e-12
    chance = integrate.quad(lambda t: np.exp(law.logpdf(t)), 0, time, epsabs=0)[0]
    assert model.baselines(model.point(values))[1].cumulative(np.log([time])) == pytest.approx(chance, rel=1e-5, abs=0)


@pytest.mark.parametrize("q", [-1.01, -0.99, -0.1, 0.0, 0.1, 0.99, 1.01])
def test_the_generalised_gamma_on_both_sides_of_its_series(q):
    q, w = q * gengamma.NEAR_LOGNORMAL, np.linspace(-4, 5, 19)
    curve = DISTRIBUTIONS["gengamma"].curve({"shape": np.zeros(1), "rate": np.zeros(1), "q": np.array([q])})
    cumulative, log_hazard = (each[:, 0] for each in curve.hazards(w[:, None]))
    survival, density = stats.norm.sf(w), stats.norm.pdf(w)
    if q:
        gamma, k = np.exp(q * w) / q**2, q**-2
        survival = stats.gamma.sf(gamma, k) if q > 0 else stats.gamma.cdf(gamma, k)
        density = stats.gamma.pdf(gamma, k) * gamma * abs(q)
    assert np.exp(-cumulative) == pytest.approx(survival, abs=1e-8)
    assert np.exp(log_hazard - cumulative) == pytest.approx(density, rel=1e-6)


@pytest.mark.parametrize("q", [-30.0, -7.0, 7.0, 30.0])
def test_a_very_skew_generalised_gamma_is_the_integral_of_its_density(q):
    """There k·e^(Qw) underflows at ages where much of the probability lies."""
    curve = DISTRIBUTIONS["gengamma"].curve({"shape": np.zeros(1), "rate": np.zeros(1), "q": np.array([q])})
    k, w = q**-2, -q * np.array([1.0, 20.0])

    def density(w):
        return abs(q) * np.exp(stats.loggamma.logpdf(q * w + np.log(k), k))

    cumulative, log_hazard = (each[:, 0] for each in curve.hazards(w[:, None]))
    assert np.exp(log_hazard - cumulative) == pytest.approx(density(w), rel=1e-8)
    assert -np.diff(np.exp(-cumulative)) == pytest.approx(integrate.quad(density, *w, epsabs=0)[0], rel=1e-7)


WAYS = [(name, way) for name in DISTRIBUTIONS for way in ("time", "hazard", "cured") if way != "cured" or way in name]


@pytest.mark.parametrize(("name", "way"), WAYS)
def test_a_stress_rescales_time_and_a_covariate_acts_as_asked(name, way):
    terms = (Term((Factor("z", 1, "b"),)),)
    model, values, law = single(name, law=StressLaw("power", 1.0), terms=terms, effects_on=way)
    logs = model.point(values | {"slope": 0.8, "effect[z=b]": 0.5})
    # An effect on time is stated on the scale of w where there is one, and otherwise on that of log life.
    scaled = "shape" in values and name.removeprefix("cured-") in ("weibull", "lognormal", "loglogistic", "gengamma")
    steepness = values["shape"] if scaled else 1.0
    ages = TIMES * 2 ** (0.8 / steepness)
    expected = {
        "time": lambda: law.logsf(ages * np.exp(0.5 / steepness)),
        "hazard": lambda: law.logsf(ages) * np.exp(0.5),
        "cured": lambda: law_of(name, 1, values | {"cured": expit(logit(values["cured"]) - 0.5)}).logsf(ages),
    }[way]()
    process = model.general_process(logs, model.regressors(np.array([2.0]), {"z": np.ones((1, 1))}))
    assert process.log_alive("x", LOG_TIMES)[:, 0] == pytest.approx(expected, rel=1e-7)
    fall = process.log_alive("x", LOG_TIMES - 1e-5) - process.log_alive("x", LOG_TIMES + 1e-5)
    assert process.hazard("x", TIMES[:, None]) == pytest.approx(fall / 2e-5 / TIMES[:, None], rel=1e-4, abs=1e-9)
    assert process.life("x", np.exp(expected[0])) == pytest.approx(TIMES[0], rel=1e-6)


@pytest.mark.parametrize("way", ["time", "hazard"])
def test_a_flexible_curves_knots_hold_at_its_origin(way):
    terms, origin = (Term((Factor("z", 1, "b"),)),), (0.4, 0.3 * (way == "time"))
    model, values, law = single("flexible", law=StressLaw("power", 1.0), terms=terms, effects_on=way, origin=origin)
    logs = model.point(values | {"slope": 0.8, "effect[z=b]": 0.5})
    for stress, z in ((1.0, 0.0), (2.0, 1.0)):
        pace = np.exp(0.8 * (np.log(stress) - 0.4) + 0.5 * (z - 0.3) * (way == "time"))
        expected = law.logsf(TIMES * pace) * np.exp(0.5 * z * (way == "hazard"))
        process = model.general_process(logs, model.regressors(np.array([stress]), {"z": np.full((1, 1), z)}))
        assert process.log_alive("x", LOG_TIMES)[:, 0] == pytest.approx(expected, rel=1e-9)
        if stress == 1:  # no regressors at all stand for the references
            assert model.process(logs).log_alive("x", LOG_TIMES)[:, 0] == pytest.approx(expected, rel=1e-9)


def test_the_composite_rule_is_exact_for_cubics_between_corners():
    rng = np.random.default_rng(0)
    values, count = rng.gumbel(size=3000), rng.integers(1, 5, 3000) * 1.0
    points, weights = composite_rule(values, count, 24, [0.3, 1.1])

    def broken(z):
        return z**3 - 2 * z + np.maximum(z - 0.3, 0) ** 2 + np.abs(z - 1.1)

    assert points.size < 60 and np.all(weights > 0)
    assert values.min() <= points.min() and points.max() <= values.max()
    assert weights @ broken(points) == pytest.approx(count @ broken(values), rel=1e-12)


@every
def test_condensed_rows_give_the_sum_over_all(name):
    """Within what a fit allows of 6,000 units, at the fineness that the fit settles on."""
    result = fit(lifetimes(name, 6000, dropout=3.0), "independent", name, draws=100)
    likelihood, logs = result.problem.likelihood, result.flat(5)
    assert likelihood.cost < 3000
    assert np.median(np.abs(likelihood(logs) - result.problem.sample.count @ likelihood.pointwise(logs))) < 0.06


@every
def test_a_drifting_curve(name):
    model, values, _ = single(name)
    plain = model.baselines({key: np.repeat(value, 5) for key, value in model.point(values).items()})[1]
    start = np.log(0.6)
    curve = Drifting.of(plain, start, log_multipliers(3, 1, 5))
    mixed = np.log([[0.3], [0.59], [2.0]])
    for ours, theirs in zip(curve.hazards(mixed), plain.hazards(mixed), strict=True):
        assert np.array_equal(ours[:2], theirs[:2]) and np.all(ours[2] != theirs[2])

    ends = np.unique(np.r_[start + NODES[:8], np.log(KNOTS[1])])
    nodes, weights = np.polynomial.legendre.leggauss(20)
    halves = np.diff(ends)[:, None] / 2
    hazards = np.exp(curve.hazards((ends[:-1, None] + halves * (nodes + 1)).reshape(-1, 1))[1])
    rise = np.diff(curve.cumulative(ends[[0, -1], None]), axis=0)[0]
    assert (halves * weights).ravel() @ hazards == pytest.approx(rise, rel=1e-6)

    assert curve.inverse(curve.cumulative(LOG_TIMES)) == pytest.approx(np.repeat(LOG_TIMES, 5, axis=1), abs=1e-6)
    assert curve.rescaled(7.0).cumulative(LOG_TIMES + np.log(7)) == pytest.approx(curve.cumulative(LOG_TIMES))
    assert replace(curve, walk=0 * curve.walk).cumulative(LOG_TIMES) == pytest.approx(plain.cumulative(LOG_TIMES))


def test_the_drift_is_a_brownian_motion_in_log_time():
    walk, middles = log_multipliers(1, 1, 20_000), (NODES[1:] + NODES[:-1]) / 2
    assert np.cov(walk[1:-1]) == pytest.approx(DRIFT_SD**2 * np.minimum.outer(middles, middles), rel=0.05, abs=0.003)
    assert not walk[0].any() and not log_multipliers(1, 1, 1).any()
