"""What a comparison says of data whose curve is not a plain one, and of what comes after the data."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import bivcore
from bivcore.analysis.analysis import Analysis
from bivcore.answers.bands import Band
from bivcore.answers.conditions import USUAL, Conditions
from bivcore.answers.reach import bounded
from bivcore.comparison import findings, search
from bivcore.comparison.unmodelled import KaplanMeier
from bivcore.inference.methods import auto
from bivcore.inference.problem import Problem
from bivcore.inference.screening import LaplaceFit
from bivcore.inference.solve import solve
from bivcore.inference.spec import Spec
from bivcore.numerics import silent
from bivcore.wording.answer import findings_of
from tests.support import sample


def watched(life, end):
    return bivcore.read(pd.DataFrame({"time": np.minimum(life, end), "failed": (life < end) * 1}))


def either(rng, share, few, rest):
    return np.where(rng.random(np.shape(few)) < share, few, rest)


WORLDS = {
    "plain": lambda r: watched(100 * r.weibull(2, 120), 150),
    "cut short": lambda r: watched(1000 * r.weibull(1.2, 400), 150),
    "few defective": lambda r: watched(either(r, 0.02, 20 * r.weibull(0.7, 3000), np.inf), 1500),
    "threshold": lambda r: watched(500 + 200 * r.weibull(1.2, 150), 1200),
    "two batches": lambda r: watched(either(r, 0.3, 200 * r.weibull(4, 300), 1000 * r.weibull(5, 300)), 1500),
    "bathtub": lambda r: watched(np.minimum(2000 * r.weibull(0.5, 300), 1000 * r.weibull(8, 300)), 1500),
    "whole weeks": lambda r: watched(np.ceil(12 * r.exponential(size=800)), 7.5),
}


@cache
def compared(world):
    return findings.compare(WORLDS[world](np.random.default_rng(3)), Spec(draws=400))


def said(world):
    return {finding.topic: finding for finding in compared(world).answers(USUAL)}


@pytest.mark.parametrize(
    ("world", "feature"),
    [(world, None) for world in ("plain", "cut short", "bathtub", "whole weeks")]
    + [("few defective", "cure"), ("threshold", "threshold"), ("two batches", "two-populations")],
)
def test_a_feature_is_claimed_where_it_is_and_nowhere_else(world, feature):
    claimed = [finding.topic for finding in compared(world).features if finding.answer == "yes"]
    assert claimed == [feature] * bool(feature)
    assert compared(world).verdict(USUAL).parts[1].level == "good"


def test_the_words_name_what_was_found():
    assert "are defective, and nearly all of those have failed" in said("few defective")["cure"].words
    assert "No failures are expected before about " in said("threshold")["threshold"].words
    assert "early failures, then wear-out from about " in said("bathtub")["wear-out"].words
    assert said("few defective")["wear-out"].answer == "no"


def test_a_headline_quotes_no_life_that_the_data_cannot_bound():
    words = findings_of(Analysis.of(compared("few defective")))[0].words
    assert words.startswith("By 1,500, where the data end, ") and "Nine in ten last at least 6,000" in words
    lives = Analysis.of(compared("cut short")).lives().loc["x"]
    assert lives.loc["B50", "lower"] <= 4 * 150 and not np.isinf(lives["estimate"]).any()


@pytest.mark.parametrize(
    ("life", "quoted"),
    [
        ((400, 200, 3000), (400, 200, 3000)),
        ((401, 200, 3000), (np.nan, 200, np.inf)),
        ((400, 200, 3001), (np.nan, 200, np.inf)),
        ((100, 80, 3001), (100, 80, np.inf)),
        ((9000, 5000, 20_000), (np.nan, 400, np.inf)),
    ],
)
def test_what_a_headline_may_quote_of_data_that_reach_to_100(life, quoted):
    assert bounded(Band(*life), 100) == pytest.approx(quoted, nan_ok=True)


def test_the_doubt_grows_beyond_the_data_unless_the_curve_goes_on_as_it_began():
    def widths(**more):
        table = Analysis.of(compared("cut short"), Conditions(None, (100, 600), **more)).reliability()
        return (table["upper"] - table["lower"]).to_numpy()

    table = Analysis.of(compared("cut short"), Conditions(None, (600,))).reliability()
    [(_, lower, upper)] = table[list(Band._fields)].to_numpy()
    assert lower < stats.weibull_min.sf(600, 1.2, scale=1000) < upper
    within, beyond = widths() / widths(as_it_began=True)
    assert within == pytest.approx(1, abs=0.15) and beyond > 1.3


def test_a_first_heap_of_rounded_times_is_no_slow_start():
    comparison = compared("whole weeks")
    assert comparison.ranking.data.coarse_start == 1.5
    assert any("any time up to 1.5" in notice.message for notice in comparison.warnings(USUAL))
    [(_, lower, upper)] = Analysis.of(comparison, Conditions(None, (24,))).reliability()[list(Band._fields)].to_numpy()
    assert lower < np.exp(-2) < upper


@pytest.mark.parametrize(("second", "heap", "start"), [(1.5, 3, 1.25), (1.4, 3, None), (1.5, 2, None)])
def test_where_a_first_time_counts_as_a_heap(second, heap, start):
    frame = pd.DataFrame({"time": [1, second, 9], "failed": 1, "count": [heap, 100, 100]})
    assert bivcore.read(frame).end_of_first_step() == start


def test_each_mode_gets_a_curve_of_its_own_kind():
    rng = np.random.default_rng(0)
    lives = np.array([either(rng, 0.15, 20 * rng.weibull(2, 600), np.inf), 1000 * rng.weibull(4, 600)])
    frame = pd.DataFrame({"time": lives.min(axis=0), "cause": np.array(["A", "B"])[lives.argmin(axis=0)]})
    out = bivcore.compare(bivcore.read(frame, scheme="series", labels={"A": "1", "B": "2"}), draws=300)
    assert out["models"][0]["distribution"].startswith("cured-")
    [cure] = [each for each in out["findings"] if each["topic"] == "cure"]
    assert cure["answer"] == "yes" and cure["words"].startswith("Yes. For A, about 1") and "For B" not in cure["words"]


def test_pairs_with_a_plateau_are_not_called_dependent():
    rng = np.random.default_rng(0)
    x, y = either(rng, 0.6, 300 * rng.weibull(1.5, (2, 150)), np.inf)
    frame = pd.DataFrame(
        {"x": np.minimum(x, 1500), "x_failed": (x < 1500) * 1, "y": np.minimum(y, 1500), "y_failed": (y < 1500) * 1}
    )
    answers = {each["topic"]: each["answer"] for each in bivcore.compare(frame, draws=300)["findings"]}
    assert answers["cure"] == "yes" and "yes" not in (answers["dependence"], answers["load-sharing"])


def test_a_model_free_interval_spans_the_inspections():
    frame = pd.DataFrame({"lower": [0, 100, 200], "upper": [100, 200, 300], "count": 5000})
    assert KaplanMeier(bivcore.read(frame), "x").life(0.5) == (150, 100, 200)


def test_an_optional_problem_is_not_tempered(monkeypatch):
    monkeypatch.setattr(auto, "_mixed", lambda problem, info: False)
    problem = Problem(sample("simulated_pumps", scheme="series"), Spec("independent", "gompertz"))
    with pytest.raises(auto.Awkward):
        solve(problem.with_draws(150, optional=True))


@pytest.mark.parametrize(("gain", "kept"), [(2.1, True), (1.9, False)])
def test_on_very_many_rows_another_curve_must_have_shown_some_sign(monkeypatch, gain, kept):
    data, keys = sample("simulated_pumps", scheme="series"), [("independent", "weibull"), ("independent", "gompertz")]
    fits = {
        key: LaplaceFit(Problem(data, Spec(*key)), {}, 0.0, height) for key, height in zip(keys, (0, gain), strict=True)
    }
    monkeypatch.setattr(search, "VERY_MANY_ROWS", 10)
    monkeypatch.setattr(search, "laplace_fit", lambda problem, near, hopeless: near)
    assert (keys[1] in search._on_the_whole(search.Search(fits, {}), data, Spec(), silent).fits) == kept
