"""Cox's hazard ratios and the log-rank test give what R's survival 3.5 gives on the same simulated data."""

import numpy as np
import pandas as pd
import pytest

import bivcore
from bivcore.answers.classical import classical, numbers_at_risk
from bivcore.answers.cox import Watched, cox
from tests.support import fit


def subjects(n=120):
    """Whole months, so that many tie; half enter late, and a row stands for up to three. RandomState is frozen."""
    rng = np.random.RandomState(1)
    arm, dose, frailty = rng.choice(["a", "b", "c"], n), rng.randint(0, 4, n), rng.gamma(2, 0.5, n)
    x, y = (np.ceil(rng.exponential(20 / frailty * np.exp(b * (arm == "b") - 0.2 * dose))) for b in (0.8, 0))
    end = rng.randint(10, 50, n)
    table = pd.DataFrame({"arm": arm, "dose": dose, "count": rng.randint(1, 4, n), "x": np.minimum(x, end)})
    table = table.assign(y=np.minimum(y, end), x_failed=(x <= end) * 1, y_failed=(y <= end) * 1)
    first = np.minimum(table["x"], table["y"])
    mode = np.where(np.minimum(x, y) > end, "censored", np.where(x < y, "relapse", "toxicity"))
    return table.assign(time=first, mode=mode, entry=np.floor(first * rng.rand(n)) * rng.randint(0, 2, n))


def found(columns, names=None, **settings):
    table = subjects()[["arm", "dose", "count", *columns]].rename(columns=names or {})
    data = bivcore.read(table, covariates=["arm", "dose"], scheme=settings.pop("scheme", None))
    return classical(fit(data, "independent", method="mle", **settings))


def ratios(report, target):
    return np.ravel([each.ratio for each in report.hazard_ratios if each.target == target])


def statistic(report, target):
    return next(each.test.statistic for each in report.log_ranks if (each.covariate, each.target) == ("arm", target))


def test_one_lifetime_with_ties_and_counts():
    report = found(["x", "x_failed"], {"x": "time", "x_failed": "failed"})
    assert ratios(report, None) == pytest.approx(
        [0.353098, 0.235384, 0.529681, 0.717698, 0.489088, 1.05317, 1.42137, 1.22501, 1.6492], rel=1e-4
    )
    assert statistic(report, None) == pytest.approx(21.6116, rel=1e-4)


def test_each_cause_with_late_entry():
    report = found(["time", "mode", "entry"], scheme="series")
    assert ratios(report, "x") == pytest.approx(
        [0.327463, 0.180762, 0.593223, 0.599203, 0.353894, 1.01455, 1.66261, 1.3428, 2.0586], rel=1e-4
    )
    assert ratios(report, None) == pytest.approx(
        [0.730751, 0.533841, 1.00029, 0.545589, 0.382579, 0.778053, 1.40226, 1.23059, 1.59787], rel=1e-4
    )


@pytest.mark.parametrize(
    ("alike", "limits", "score"),
    [
        (False, [0.701537, 0.539079, 0.912954, 0.74181, 0.538607, 1.02168, 1.2744, 1.14224, 1.42184], 4.52497),
        (True, [0.64246, 0.4994, 0.826503, 0.725626, 0.529438, 0.994514, 1.28182, 1.15039, 1.42827], 7.52726),
    ],
)
def test_pairs_get_the_robust_variance(alike, limits, score):
    report = found(["x", "x_failed", "y", "y_failed"], alike=alike)
    assert ratios(report, None) == pytest.approx(limits, rel=1e-4)
    assert statistic(report, None) == pytest.approx(score, rel=1e-4)


def test_numbers_at_risk_honour_counts_and_entry():
    table = subjects()[["arm", "count", "time", "mode", "entry"]]
    data = bivcore.read(table, covariates=["arm"], scheme="series")
    first = numbers_at_risk(data, data.covariates[0])[0]
    assert first.group.label == "arm = a"
    assert first.numbers[10] == table.query("arm == 'a' and entry < 10 <= time")["count"].sum()
    assert first.numbers[0] == table.query("arm == 'a' and entry == 0")["count"].sum()


def test_a_group_without_failures_has_no_estimate_and_the_rest_keep_theirs():
    rng = np.random.default_rng(0)
    spared, other, time = np.arange(200) < 20, rng.normal(size=200), rng.exponential(size=200)
    rows = Watched(time, ~spared, np.ones(200), np.full(200, -np.inf), np.arange(200), np.c_[spared, other])
    without = cox([Watched(*(part[~spared] for part in rows._replace(columns=other[:, None])))])
    assert cox([rows]).coefficients == pytest.approx([np.nan, without.coefficients[0]], nan_ok=True, abs=1e-4)


def test_intervals_get_a_reason_and_no_numbers():
    table = subjects()
    table = pd.DataFrame({"lower": table["x"] - 1, "upper": table["x"] + 2, "arm": table["arm"]})
    report = classical(fit(bivcore.read(table, covariates=["arm"]), "independent", method="mle"))
    assert not report.hazard_ratios and not report.log_ranks and "between two times" in report.why_not
