import numpy as np
import pytest
from scipy import stats

from bivcore.data.empirical import hazard_shape, kaplan_meier, scaled_ttt
from bivcore.data.sample import Lifetimes
from tests.support import read


def steps(time, failed=None):
    return kaplan_meier(
        Lifetimes(time, np.ones(time.size, bool) if failed is None else failed, np.ones(time.size), None)
    )


def test_kaplan_meier_with_counts_matches_scipy():
    rng = np.random.default_rng(0)
    time, failed, count = rng.integers(1, 20, 60).astype(float), rng.random(60) < 0.6, rng.integers(1, 5, 60)
    ours = kaplan_meier(Lifetimes(time, failed, count.astype(float), None))
    theirs = stats.ecdf(stats.CensoredData.right_censored(np.repeat(time, count), np.repeat(~failed, count)))
    assert ours.survival == pytest.approx(theirs.sf.evaluate(ours.time))


def test_ttt_of_complete_data_is_aarsets():
    share, area = scaled_ttt(steps(np.array([1.0, 3, 8])))
    assert share == pytest.approx([0, 1 / 3, 2 / 3, 1])
    assert area == pytest.approx([0, 3 / 12, 7 / 12, 1])


def test_a_constant_hazard_gives_the_diagonal_under_heavy_censoring():
    rng = np.random.default_rng(0)
    life, end = rng.exponential(size=50_000), rng.uniform(0.2, 0.6, 50_000)
    share, area = scaled_ttt(steps(np.minimum(life, end), life <= end))
    assert np.abs(share - area).max() < 0.03


def test_a_constant_hazard_is_seldom_called_anything_else():
    rng = np.random.default_rng(0)
    lives, ends = rng.exponential(size=(2, 400, 80))
    found = [hazard_shape(steps(np.minimum(life, end), life <= end)) for life, end in zip(lives, ends, strict=True)]
    assert 0.9 < found.count("constant") / 400 < 0.98


def test_early_failures_are_not_hidden_by_a_steep_wear_out():
    rng = np.random.default_rng(1)
    mixed = [hazard_shape(steps(np.r_[0.1 * rng.weibull(0.8, 40), rng.weibull(6, 165)])) for _ in range(50)]
    plain = [hazard_shape(steps(rng.weibull(1.3, 200))) for _ in range(200)]
    assert set(mixed) == {"bathtub"} and "bathtub" not in plain


def test_the_minimum_is_censored_when_either_is_lost_first():
    lives = read("x,y\n5,9+\n5+,9\n5,5+\n4,\n").lifetimes("series")
    assert (lives.time.tolist(), lives.failed.tolist()) == ([5, 5, 5], [True, False, True])


def test_time_on_test_starts_at_entry():
    lives = Lifetimes(np.array([2.0, 5, 9]), np.ones(3, dtype=bool), np.array([1.0, 2, 1]), None, np.array([0.0, 1, 6]))
    assert kaplan_meier(lives).on_test.tolist() == [4, 10, 13]
