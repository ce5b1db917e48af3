"""What a comparison's answers rest on: the data alone, the regular curves, or each mode's own effects."""

from unittest import mock

import numpy as np
import pandas as pd
import pytest

import bivcore
from bivcore.models.distributions import DISTRIBUTIONS


@pytest.fixture
def regular_curves_only():
    """The others would take most of the time, in trying to fit the bursts."""
    with mock.patch.dict(DISTRIBUTIONS, {name: each for name, each in DISTRIBUTIONS.items() if each.regular}, True):
        yield


def in_bursts(rng, n):
    """Six narrow populations, which no curve fits."""
    return rng.choice([1, 100, 200, 300, 400, 500], n) + 5 * rng.random(n)


def bases(found):
    """By target, where no model fits."""
    assert found["verdict"]["message"].startswith("No model fits")
    return {row["target"]: row["basis"] for row in found["reliability"]}


@pytest.mark.parametrize(
    ("role", "values"), [("cluster", np.arange(300) // 3), ("seen_by", np.linspace(510, 900, 300))]
)
def test_kaplan_meier_does_not_answer_for_clusters_or_claims(regular_curves_only, role, values):
    table = pd.DataFrame({"time": in_bursts(np.random.default_rng(0), 300), role: values})
    found = bivcore.compare(bivcore.read(table, columns={role: role}), mission_times=[250], draws=100)
    assert bases(found) == {"x": "models"}
    assert {row["basis"] for row in found["lives"]} == {"models"}


def test_kaplan_meier_answers_only_for_the_first_failure_of_pairs_that_enter_late(regular_curves_only):
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"x": in_bursts(rng, 150), "y": in_bursts(rng, 150), "entry": rng.random(150)})
    found = bivcore.compare(bivcore.read(table, columns={"entry": "entry"}), mission_times=[250], draws=100)
    assert bases(found) == {"x": "none", "y": "none", "series": "kaplan-meier", "parallel": "none"}


def test_a_curve_that_goes_on_as_it_began_keeps_a_plateau_that_the_data_show():
    """Half never fail. The regular curves are ranked too, with next to no weight, and must not take the answer over."""
    rng = np.random.default_rng(0)
    failed = np.arange(80) < 40
    table = pd.DataFrame({"time": np.where(failed, rng.weibull(2, 80), 10), "failed": failed})
    found = bivcore.compare(table, mission_times=[30], as_it_began=True, draws=100)
    assert 0 < next(row["weight"] for row in found["models"] if row["distribution"] == "lognormal") < 0.01
    assert found["reliability"][0]["estimate"] == pytest.approx(0.5, abs=0.05)


def test_a_rare_mode_borrows_no_effect_from_a_common_one():
    """The treatment doubles both lives, and shared effects fit best. Yet two failures of y cannot show that."""
    rng = np.random.default_rng(0)
    treated = np.arange(150) % 2
    x, y = 2.0**treated * rng.weibull(2, (2, 150)) * [[1], [5]]
    table = pd.DataFrame({"time": np.minimum(x, y), "mode": np.where(x < y, "x", "y"), "treated": treated})
    found = bivcore.compare(bivcore.read(table, scheme="series", covariates=["treated"]), draws=100)
    assert found["models"][0]["effects"] == "shared"
    sure = {row["target"]: row["probability"] for row in found["effects"]}
    assert sure["x"] > 0.99 and sure["y"] < 0.9
