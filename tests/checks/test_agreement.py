"""A curve is judged on all the data, and by what its misfit would do to the answers."""

import numpy as np
import pandas as pd
import pytest

import bivcore
from bivcore.checks import rules
from bivcore.checks.agreement import gaps
from tests.support import codes, fit


def weibull_fit(life, end=np.inf):
    frame = pd.DataFrame({"time": np.minimum(life, end), "failed": (life < end) * 1}).value_counts().reset_index()
    return fit(bivcore.read(frame), "independent", method="mle")


def test_a_gap_among_rare_failures_shows_in_all_the_data():
    """A random 2,500 of these units would hold about 25 failures."""
    rng = np.random.default_rng(0)
    life = np.where(rng.random(100_000) < 0.001, rng.uniform(10, 20, 100_000), 1000 * rng.weibull(2, 100_000))
    assert {"curve-misfit", "gross-misfit"} & {*codes(weibull_fit(life, 100))}


def test_heaped_times_are_a_remark():
    found = codes(weibull_fit(np.maximum(np.round(40 * np.random.default_rng(0).weibull(2.5, 2000) / 5), 0.5) * 5))
    assert "slight-misfit" in found and not {"curve-misfit", "gross-misfit"} & {*found}


def test_a_gap_is_the_failures_seen_against_those_expected():
    life = np.arange(1.0, 1001)
    result = weibull_fit(life)
    logs = {"lambda1": np.log([1 / 2000]), "shape": np.zeros(1)}
    last, expected = gaps(result.problem, logs, "x")[-1], life.sum() / 2000
    assert last.ratio == pytest.approx(999 / expected - 1)
    assert last.size == pytest.approx(np.sqrt(2 * (999 * np.log(999 / expected) - 999 + expected)))


@pytest.mark.parametrize(
    ("rejected", "regular", "passes", "fails"),
    [(False, True, 3.2, 3.21), (True, True, -1, -1.01), (True, False, 2, 2.01)],
)
def test_how_wide_a_gap_fails_a_curve(rejected, regular, passes, fails):
    assert [rules.curve_fails(rejected, gap, regular) for gap in (passes, fails)] == [False, True]
    assert [rules.gap_matters(ratio) for ratio in (0.05, -0.051)] == [False, True]
