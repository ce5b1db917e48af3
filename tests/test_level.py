"""The intervals' level: the limits move, their labels move with them, and no ruling does."""

import json
import re
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import bivcore
from bivcore.comparison.finding import Finding, as_ruled
from bivcore.files import SAMPLE_FOLDER
from bivcore.level import Level, at_level, current_level

TIMES = pd.DataFrame({"time": [100, 400, 500, 250, 750, 1000], "failed": [1, 1, 0, 1, 1, 0]})  # 4 failures in 3,000
ASKED = [({"level": 0.9}, 0.05), ({"level": 0.9, "one_sided": True}, 0.1), ({"level": 0.99}, 0.005), ({}, 0.025)]


@pytest.mark.parametrize(("asked", "tail"), ASKED)
def test_a_posterior_limit_is_the_gamma_quantile(asked, tail):
    priors = {"lambda1": "gamma(1, 500)"}
    fitted = bivcore.fit(TIMES, distribution="exponential", priors=priors, **asked)
    chance = stats.gamma(5, scale=1 / 3500).cdf
    rate = fitted.summary().loc["lambda1", ["lower", "upper"]].to_numpy(float)
    life = fitted.lives([10]).loc[("x", "B10"), ["upper", "lower"]].to_numpy(float)
    lasting = fitted.reliability(300).iloc[0][["upper", "lower"]].to_numpy(float)
    for rates in (rate, -np.log(0.9) / life, -np.log(lasting) / 300):
        assert chance(rates) == pytest.approx([tail, 1 - tail], abs=4 * np.sqrt(tail / 4000))


def test_limits_that_a_method_stored_give_way_to_the_level_asked():
    pairs = pd.DataFrame({"x": [100, 400, 900, 1600], "y": [300, 200, 1000, 700]})
    priors = dict.fromkeys(("lambda1", "lambda2"), "gamma(1, 500)")
    row = bivcore.fit(pairs, "independent", "exponential", method="exact", priors=priors, level=0.8).summary().iloc[0]
    assert stats.gamma(5, scale=1 / 3500).cdf([row["lower"], row["upper"]]) == pytest.approx([0.1, 0.9], abs=0.012)


@pytest.mark.parametrize(("asked", "tail"), ASKED)
def test_likelihood_limits_match_their_closed_forms(asked, tail):
    fitted, z = bivcore.fit(TIMES, distribution="exponential", method="mle", **asked), stats.norm.isf(tail)
    row = fitted.summary().loc["lambda1"]
    assert [row["lower"], row["upper"]] == pytest.approx(4 / 3000 * np.exp([-z / 2, z / 2]), rel=1e-3)
    mean = fitted.lives([]).loc[("x", "mean")]
    for rate in (row["profile_lower"], row["profile_upper"], 1 / mean["lower"], 1 / mean["upper"]):
        assert 4 * np.log(4 / 3000 / rate) + 3000 * rate - 4 == pytest.approx(z**2 / 2, rel=5e-3)


@pytest.mark.parametrize("level", [0.6, 0.9, 0.95])
def test_with_no_failures_the_bound_is_one_sided_at_the_level(level):
    fitted = bivcore.fit(TIMES.assign(failed=0), distribution="exponential", level=level)
    assert fitted.lives([]).loc[("x", "mean"), "lower"] == pytest.approx(3000 / -np.log(1 - level), rel=5e-3)
    assert f"({level:.0%} bound)" in fitted.answer()


@pytest.mark.parametrize("level", [0.59, 0.991, 90, "0.9", float("nan"), True])
def test_a_level_out_of_range_is_refused_with_an_example(level):
    with pytest.raises(bivcore.InputError, match=r"such as 0\.9 for 90%"):
        bivcore.fit(TIMES, level=level)


def test_a_comparison_changes_its_limits_and_labels_but_no_ruling():
    data = bivcore.read(SAMPLE_FOLDER / "simulated_eyes.csv", covariates=["treatment"])
    usual, asked = (bivcore.compare(data, alike=True, **each) for each in ({}, {"level": 0.8}))
    assert asked["verdict"] == usual["verdict"] and asked["models"] == usual["models"]
    assert [each["answer"] for each in asked["findings"]] == [each["answer"] for each in usual["findings"]]
    for key in ("reliability", "contrasts"):
        for narrow, wide in zip(asked[key], usual[key], strict=True):
            assert wide["lower"] < narrow["lower"] < narrow["upper"] < wide["upper"]
    assert set(re.findall(r"(\d+)% interval", json.dumps(asked["effects"]))) == {"80"}


def test_a_finding_that_another_level_would_rule_otherwise_keeps_the_usual_one():
    def find():
        level = current_level()
        return [
            Finding("", "", "yes" if level.share < 0.9 else "unclear", level.percent),
            Finding("", "", "no", level.percent),
        ]

    with at_level(Level(0.8)):
        assert [(each.answer, each.words) for each in as_ruled(find)] == [("unclear", "95%"), ("no", "80%")]


def test_the_level_is_saved_reported_and_scripted(tmp_path):
    fitted = bivcore.fit(TIMES, draws=300, level=0.9, one_sided=True)
    fitted.save(tmp_path / "saved.bivcore")
    fitted.report(tmp_path / "report.html")
    assert bivcore.load(tmp_path / "saved.bivcore").answer() == fitted.answer()
    assert "90% bounds: at least" in fitted.answer() and "level=0.9" in fitted.script()
    reopened = bivcore.load(tmp_path / "saved.bivcore", level=0.95, one_sided=False)
    assert reopened.summary().equals(bivcore.fit(TIMES, draws=300).summary())
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "90% at least" in report and "95% from" not in report and "--level 0.9 --one-sided" in report


def test_one_users_level_is_not_anothers():
    with at_level(Level(0.8)), ThreadPoolExecutor(1) as pool:
        assert (current_level().share, pool.submit(current_level).result().share) == (0.8, 0.95)
