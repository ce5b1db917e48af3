"""From version 1, arviz-stats gives NaN for a Pareto k that it cannot estimate."""

import numpy as np
import pytest
from arviz_stats.base import array_stats

from bivcore.comparison.ranking import leave_one_out
from bivcore.inference.machinery import weights
from tests.support import fit, simulated


@pytest.mark.parametrize(("spread", "heavy"), [(3.0, True), (0.0, False)])
def test_weights_without_a_k_are_unreliable_unless_even(spread, heavy, monkeypatch):
    monkeypatch.setattr(array_stats, "pareto_khat", lambda *_, **__: np.nan)
    assert weights.heavy_tailed(weights.judge(np.random.default_rng(0).normal(0, spread, 4000))) == heavy
    assert weights.heavy_tailed({"pareto_k": np.nan, "largest_weight": 100.0})


def test_a_score_without_a_k_is_unreliable(monkeypatch):
    result = fit(simulated("independent", n=10), "independent", draws=200)
    monkeypatch.setattr(array_stats, "loo", lambda *_, **__: (np.nan, np.nan))
    entry = leave_one_out(result, result.problem.data)
    assert entry.pareto_k.max() > weights.WORST_K and np.isfinite(entry.pointwise).all()
