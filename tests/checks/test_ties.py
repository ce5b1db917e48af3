"""Signs of how times were recorded, and the simulation that imitates them."""

import numpy as np
import pytest

from bivcore.checks.ties import simulate_as_recorded, time_grain, whole_visits_apart
from bivcore.data.sample import Sample, Times
from bivcore.inference.problem import Problem
from bivcore.inference.spec import Spec
from bivcore.schemes.replication import Replicator

LOGS = {name: np.log([value]) for name, value in {"lambda1": 1e-4, "lambda2": 1e-4, "shape": 2.0}.items()}


def pairs(x, y):
    return Sample("paired", tuple(Times.of(t, np.ones(len(t), bool)) for t in (x, y)), np.ones(len(x)))


def recorded(own_dates, intervals):
    """Independent pairs, found at visits 15 apart; the first few are given as the intervals that they are."""
    rng = np.random.default_rng(0)
    lives, offsets = 100 * rng.weibull(2, (2, 200)), own_dates * rng.uniform(0, 15, 200)
    found = offsets + 15 * np.ceil((lives - offsets) / 15)
    lower = np.where(np.arange(200) < intervals, np.maximum(found - 15, 0), found)
    return Sample("paired", tuple(map(Times, lower, found)), np.ones(200), tie_step=15.0)


def replica(data):
    rng = np.random.default_rng(1)
    return simulate_as_recorded(Problem(data, Spec("independent")), LOGS, Replicator(data).design(rng, 3), rng)


def test_spacing_by_visits_moves_only_the_later_of_two_exact_failures():
    x = Times(np.array([1.0, 1, 2, 0, 1]), np.array([1.0, 3, 2, 4, 1]))
    y = Times(np.array([7.5, 5, 4, 6, 6.5]), np.array([7.5, 5, 9, 8, np.inf]))
    new_x, new_y = whole_visits_apart(Sample("paired", (x, y), np.ones(5)), 5, np.random.default_rng(0)).times
    assert new_y.lower[0] == new_y.upper[0] and new_y.lower[0] in (6, 11)
    for new, old in ((new_x, x), (new_y[1:], y[1:])):
        assert np.array_equal(new.lower, old.lower) and np.array_equal(new.upper, old.upper)


@pytest.mark.parametrize("own_dates", [True, False])
def test_a_file_of_intervals_and_exact_ties_keeps_intervals_in_the_simulation(own_dates):
    data = recorded(own_dates, intervals=60)
    assert data.exact_ties and time_grain(data).own_dates == own_dates
    assert all(times.boxed.any() and not np.any(times.exact & (times.lower == 0)) for times in replica(data).times)


@pytest.mark.parametrize("own_dates", [True, False])
def test_simulated_failures_are_whole_visits_apart_and_after_zero(own_dates):
    x, y = replica(recorded(own_dates, intervals=0)).times
    later = np.minimum(x.lower, y.lower) >= 15
    visits = (x.lower - y.lower)[later] / 15
    assert visits == pytest.approx(visits.round()) and np.any(visits == 0)
    assert x.exact.all() and x.lower.min() > 0 and np.all(x.lower[later] % 15 == 0) != own_dates


@pytest.mark.parametrize(("others", "found"), [(11, False), (12, True)])
def test_a_hole_beside_the_ties_must_pass_one_per_cent(others, found):
    """(2/3)^11 is 1.2%, and (2/3)^12 is 0.8%."""
    gaps = np.r_[0, 0, np.linspace(10, 29.9, others + 1), 30.1]
    x = np.random.default_rng(0).uniform(50, 500, gaps.size)
    assert time_grain(pairs(x, x + gaps)).own_dates == found


def test_times_that_recur_across_units_show_the_step_of_shared_visits():
    rng = np.random.default_rng(0)
    lives, visits = rng.uniform(1, 99, (2, 200)), np.arange(0, 105, 5) + rng.uniform(0, 0.5, 21)
    grain = time_grain(pairs(*visits[np.searchsorted(visits, lives)]))
    assert "recur" in grain.sign and grain.step == pytest.approx(5, rel=0.2)
    assert time_grain(pairs(*np.ceil(lives))) == (1.0, "", False)


@pytest.mark.parametrize(("others", "coarse"), [([21.15, 23.1, 25.9], True), ([21.15, 23.1, 25.9, 27.35], False)])
def test_equal_pairs_count_apart_once_half_the_times_recur(others, coarse):
    """Three unlike pairs have a failure at 20.3."""
    x, y = np.array([20.3, 20.3, 20.3, *others]), np.array([20.3, 31, 32, *[33] * len(others)])
    once = Sample("paired", (Times.of(x, x > 0), Times.of(y, y == x)), np.ones(x.size))
    batch = once.rows(np.arange(x.size), np.r_[5.0, np.ones(x.size - 1)])
    assert (time_grain(batch) != time_grain(once)) == coarse
