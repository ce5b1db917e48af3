"""The rank test and the Kaplan–Meier answers, against sums done by hand."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import bivcore
from bivcore.comparison.rank_test import rank_test
from bivcore.comparison.unmodelled import independence_error_seen, where_data_reach
from bivcore.data.empirical import effective_sizes, kaplan_meier, model_free
from tests.support import fit, simulated


def scores(times, entry):
    """Log-rank and Wilcoxon scores of distinct right-censored times, one failure at a time."""
    found, survival = np.zeros((2, times.lower.size)), 1.0
    for time in np.sort(times.lower[times.failed]):
        at_risk = (entry < time) & (time <= times.lower)
        after = survival * (1 - 1 / at_risk.sum())
        found += np.outer([1, (survival + after) / 2], (times.lower == time) - at_risk / at_risk.sum())
        survival = after
    return found


@pytest.mark.parametrize(
    ("model", "seed", "late"),
    [("clayton", 0, {}), ("gumbel", 1, {"entry": 0.5}), ("independent", 0, {}), ("independent", 2, {})],
)
def test_the_rank_test_is_its_formula(model, seed, late):
    data = simulated(model, n=30, seed=seed, dropout=3, **late)
    x, y = (scores(times, data.entry if late else 0) for times in data.times)
    sizes = [abs(a @ b) / np.sqrt(max(a**2 @ b**2, (a @ a) * (b @ b) / 30)) for a, b in zip(x, y, strict=True)]
    expected = min(3 * stats.norm.sf(max(sizes)), 1)
    assert rank_test(fit(data, "independent", method="mle", draws=50)) == pytest.approx(expected)


def test_kaplan_meier_replaces_only_the_rows_that_the_data_reach():
    data = bivcore.read(pd.DataFrame({"time": np.arange(1, 11) / 10, "failed": [1] * 4 + [0] * 6}))
    rows = [("x", what) for what in ("mean", "B10", "B35", "B50", "B90", 0.05, 0.25, 1.0, 1.01)] + [("series", "B10")]
    table = pd.DataFrame(9.0, pd.MultiIndex.from_tuples(rows), ["estimate", "lower", "upper"]).sort_index(
        level=0, sort_remaining=False
    )
    found = where_data_reach(table, data, ("x",))
    estimates = dict(zip(found.index, found["estimate"], strict=True))
    assert [estimates[row] for row in rows] == pytest.approx([9, 0.1, 0.4, 9, 9, 1, 0.8, 0.6, 9, 9])
    assert list(found["basis"] == "models") == list(found["estimate"] == 9)
    limits = dict(zip(found.index, found[["lower", "upper"]].to_numpy(), strict=True))
    assert limits["x", 0.05] == pytest.approx(stats.binomtest(10, 10).proportion_ci())
    assert limits["x", 0.25] == pytest.approx(stats.binomtest(8, 10).proportion_ci())
    assert limits["x", "B10"][0] == 0


@pytest.mark.parametrize(("fitted", "basis"), [(0.99, "kaplan-meier"), (1.01, "models")])
def test_a_life_that_the_data_show_to_be_too_short_gives_way_to_their_bound(fitted, basis):
    data = bivcore.read(pd.DataFrame({"time": [0.5, 1.0], "failed": [1, 0], "count": [5, 95]}))
    table = pd.DataFrame(fitted, pd.MultiIndex.from_tuples([("x", "B50")]), ["estimate", "lower", "upper"])
    found = where_data_reach(table, data, ("x",)).iloc[0]
    assert found["basis"] == basis and found["lower"] == max(fitted, 1.0)


def test_with_no_censoring_the_parallel_systems_estimate_is_its_share():
    data = simulated("gamma-frailty", n=80)
    summed, direct = model_free(data, "parallel"), kaplan_meier(data.lifetimes("parallel"))
    assert summed.at(summed.time) == pytest.approx(direct.at(summed.time))
    assert effective_sizes(summed)[20:-5] == pytest.approx(80, rel=0.1)


def test_the_variance_of_the_error_of_independence_is_that_between_samples():
    found = np.array([independence_error_seen(simulated("clayton", n=150, seed=k, dropout=3), 0.4) for k in range(200)])
    assert np.mean(found[:, 2] - found[:, 0]) / 1.96 == pytest.approx(found[:, 0].std(), rel=0.15)
