"""Warnings about effects: immortal time, a shape that changes with the stress, and disagreement with Cox's model."""

import numpy as np
import pandas as pd
import pytest

import bivcore
from bivcore.checks import rules
from bivcore.checks.hindsight import hindsight_warnings
from bivcore.checks.stress_shapes import stress_shapes_test
from bivcore.checks.verdict import warnings_of
from tests.support import codes, fit


def followed(life, end, **columns):
    return pd.DataFrame({"time": np.minimum(life, end), "failed": (life <= end) * 1, **columns})


def waiting_list(n=300, seed=0):
    """An operation that does nothing, for those who live until their turn."""
    rng = np.random.default_rng(seed)
    life, wait = np.ceil(300 * rng.weibull(0.6, n)), np.ceil(rng.exponential(40, n)) + 5
    got = (wait < np.minimum(life, 900)) & (rng.random(n) < 0.8)
    return followed(life, 900, operated=got * 1), np.where(got, wait, np.nan)


def trial(n=300, seed=0, ratio=0.3, name="operated"):
    rng = np.random.default_rng(seed)
    arm = rng.integers(0, 2, n)
    return followed(np.ceil(300 * rng.exponential(size=n) / ratio**arm) + 1, 900, **{name: arm})


def hindsight(table, name="operated"):
    data = bivcore.read(table, covariates=[name], columns={"time": "time", "failed": "failed"})
    return [notice.code for notice in (*data.cautions, *hindsight_warnings(data)) if "later" in notice.code]


def dated(table, days):
    start = pd.Timestamp("2015-01-01") + pd.to_timedelta(np.arange(len(table)) * 3, "D")
    dates = {"accepted": start, "operation date": start + pd.to_timedelta(days, "D")}
    return table.assign(**{name: each.strftime("%Y-%m-%d") for name, each in dates.items()})


def test_a_column_of_waits_proves_immortal_time_and_other_signs_raise_the_question():
    table, wait = waiting_list()
    assert hindsight(table.assign(wait_days=wait)) == ["settled-later"]
    assert hindsight(table) == ["maybe-settled-later"]
    few, wait = waiting_list(40, seed=1)
    assert hindsight(few) == [] and hindsight(dated(few, wait)) == ["maybe-settled-later"]
    assert hindsight(trial(name="responder"), "responder") == ["maybe-settled-later"]


def test_a_treatment_given_at_the_outset_is_left_alone():
    table = trial()
    only_treated = np.where(table["operated"] == 1, 1.0, np.nan)
    assert hindsight(table.assign(treatment_days=only_treated * table["time"] / 2)) == []
    assert hindsight(dated(table, 0 * only_treated)) == []
    assert hindsight(trial(name="prior_response"), "prior_response") == []
    assert hindsight(trial(name="transplant"), "transplant") == []
    assert not any(hindsight(trial(seed=seed, ratio=0.1)) for seed in range(10))


def test_only_what_may_be_known_at_time_0_is_offered_and_with_that_condition():
    def offers(table):
        result = fit(bivcore.read(table, columns={"time": "time", "failed": "failed"}), "independent", method="mle")
        return [notice.message for notice in warnings_of(result) if "--covariate" in notice.message]

    table, wait = waiting_list()
    assert offers(table) == offers(table.assign(wait_days=wait)) == offers(trial(name="responder")) == []
    match = np.where(np.isnan(wait) | (np.arange(wait.size) % 4 == 0), np.nan, table["time"] > 200)
    assert offers(table.assign(wait_days=wait, match=match)) == []
    assert "if it was known then" in offers(trial())[0]


def stressed(shapes, seed=0, n=30):
    rng, volts = np.random.default_rng(seed), np.repeat([10.0, 20.0, 40.0], n)
    return bivcore.read(followed(1e5 / volts**2 * rng.weibull(np.repeat(shapes, n)), 1100, stress=volts))


def test_a_shape_that_changes_with_the_stress_is_named_in_a_fit_and_in_a_comparison():
    data = stressed([4, 1.5, 0.8])
    notices = warnings_of(fit(data, "independent", stress_law="power", method="mle"))
    message = next(notice.message for notice in notices if notice.code == "shapes-differ-by-stress")
    assert "as steep at 10 as at 40" in message and "extrapolation to other levels is unsafe" in message
    assert "shapes-differ-by-stress" in [each["code"] for each in bivcore.compare(data, stress_law="power")["warnings"]]


def test_one_shape_is_seldom_rejected():
    fits = (fit(stressed([2, 2, 2], seed, 10), "independent", stress_law="power", method="mle") for seed in range(30))
    p_values = np.array([stress_shapes_test(result).p_value for result in fits])
    assert np.sum(p_values < 0.01) <= 1 and 0.15 < np.mean(p_values < 0.5) < 0.6


@pytest.mark.parametrize(
    ("ours", "theirs", "overall", "disagree"),
    [
        (0.98, 0.02, 0.02, True),
        (0.98, 0.03, 0.03, False),
        (0.9995, 0.7, 0.7, True),
        (0.9995, 0.85, 0.85, False),
        (0.9995, 0.6, 0.999, False),
        (0.0005, 0.3, 0.3, True),
        (0.998, 0.5, 0.5, False),
        (0.3, 0.0005, 0.0005, True),
        (0.1, 0.0005, 0.0005, False),
    ],
)
def test_the_rule_of_disagreement(ours, theirs, overall, disagree):
    assert (rules.opposed(ours, theirs) or rules.one_sees_nothing(ours, theirs, overall)) == disagree


def test_certainty_is_called_borrowed_only_for_a_cause_that_differs_from_the_rest():
    assert rules.borrowed(0.9995, 0.85, 2.1) and rules.borrowed(0.0005, 0.15, 2.1)
    assert not any(rules.borrowed(*each) for each in ((0.9995, 0.85, 1.9), (0.9995, 0.95, 3), (0.99, 0.5, 3)))


def test_cox_objects_where_an_effect_is_borrowed_from_another_cause():
    rng = np.random.default_rng(0)
    arm = rng.integers(0, 2, 400)
    lives = rng.exponential(size=(2, 400)) * [np.exp(-1.5 * arm), 2 * np.exp(1.2 * arm)]
    table = pd.DataFrame({"time": lives.min(axis=0), "mode": np.array(["A", "B"])[lives.argmin(axis=0)], "arm": arm})
    data = bivcore.read(table, covariates=["arm"], scheme="series", labels={"A": "1", "B": "2"})
    assert "cox-disagrees" in codes(fit(data, "independent", method="mle", effects="shared"))
    assert "cox-disagrees" not in codes(fit(data, "independent", method="mle", effects="separate"))


@pytest.mark.parametrize(
    ("shortage", "early", "late", "named", "looks"),
    [
        (4.1, 0.1, 0.8, False, True),
        (3.9, 0.1, 0.8, False, False),
        (6, 0.2, 1, False, False),
        (6, 0.1, 0.7, False, False),
        (2.1, 0.3, 0.7, True, True),
        (1.9, 0.3, 0.7, True, False),
        (5, 0.3, 0.5, True, False),
    ],
)
def test_the_rule_of_immortal_time(shortage, early, late, named, looks):
    assert rules.looks_immortal(shortage, early, late, named) == looks
