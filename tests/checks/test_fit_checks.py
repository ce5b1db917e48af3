import numpy as np
import pytest

from bivcore.checks.predictive import joint_test, predictive_checks
from tests.support import fit, simulated

SHARED = {"lambda1_after": 5, "lambda2_after": 5}


@pytest.mark.parametrize(
    ("true", "fitted", "statistic"),
    [
        ("freund", ("independent", "weibull"), "Median gap"),
        ("independent", ("independent", "exponential"), "Spread of log"),
        ("proschan-sullo", ("marshall-olkin", "weibull"), "Median gap"),
    ],
)
def test_a_wrong_model_fails_and_the_true_one_passes(true, fitted, statistic):
    data = simulated(true, n=300, values=SHARED if true != "independent" else {}, censor_at=1.5)
    wrong, right = fit(data, *fitted), fit(data, true)
    assert joint_test(wrong, replicates=99).p_value == 0.01
    assert any(check.p_value < 0.02 for check in predictive_checks(wrong)[0] if check.label.startswith(statistic))
    assert all(check.p_value > 0.02 for check in predictive_checks(right)[0])


@pytest.mark.parametrize(
    ("model", "watching"), [("marshall-olkin", {"dropout": 2}), ("independent", {"scheme": "series", "censor_at": 1})]
)
def test_the_true_model_is_rejected_at_about_the_nominal_rate(model, watching):
    fits = (fit(simulated(model, seed=seed, **watching), model, draws=50, seed=seed) for seed in range(100))
    p_values = np.array([joint_test(result, replicates=19).p_value for result in fits])
    # With 100 samples, these limits are about two and a half binomial standard errors.
    assert 0.0 < np.mean(p_values <= 0.05) <= 0.11
    assert 0.1 <= np.mean(p_values <= 0.2) <= 0.3
