"""The rank test and the Kaplan–Meier answers, against sums done by hand."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import bivcore
from bivcore.comparison.rank_test import rank_test
from bivcore.comparison.unmodelled import where_data_reach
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
    table = pd.DataFrame(-1.0, pd.MultiIndex.from_tuples(rows), ["estimate", "lower", "upper"]).sort_index(
        level=0, sort_remaining=False
    )
    found = where_data_reach(table, data, ("x",))
    estimates = dict(zip(found.index, found["estimate"], strict=True))
    assert [estimates[row] for row in rows] == pytest.approx([-1, 0.1, 0.4, -1, -1, 1, 0.8, 0.6, -1, -1])
    assert list(found["basis"] == "models") == list(found["estimate"] == -1)
    limits = dict(zip(found.index, found[["lower", "upper"]].to_numpy(), strict=True))
    assert limits["x", 0.05] == pytest.approx(stats.binomtest(10, 10).proportion_ci())
    assert limits["x", 0.25] == pytest.approx(stats.binomtest(8, 10).proportion_ci())
    assert limits["x", "B10"][0] == 0
