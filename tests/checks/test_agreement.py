"""A curve is judged on all the data, and by what its misfit would do to the answers."""

from copy import copy
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import bivcore
from bivcore.answers.conditions import USUAL
from bivcore.checks import rules
from bivcore.checks.agreement import disagreements, gaps
from bivcore.comparison.findings import Comparison, compare, comparison_spec
from bivcore.inference.spec import Spec
from tests.support import codes, fit, simulated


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


# The shares that an answer shows


def judged_on(result, data):
    """A fit's own answers, set beside other data."""
    problem = copy(result.problem)
    problem.data = replace(data, time_scale=problem.data.time_scale)
    return disagreements(replace(result, problem=problem, memo={}))


def lifetimes(life, **columns):
    return bivcore.read(pd.DataFrame({"time": life} | columns), covariates=[*{"treated"} & {*columns}])


@pytest.mark.parametrize(
    ("shown", "seen", "fails"),
    [
        ((0.1106, 0.11, 0.12), (0.1, 0.09, 0.11), True),
        ((0.1092, 0.105, 0.12), (0.1, 0.095, 0.105), False),  # the hazards are within a tenth
        ((0.0908, 0.09, 0.092), (0.1, 0.095, 0.105), False),
        ((0.0903, 0.09, 0.092), (0.1, 0.095, 0.105), True),
        ((0.2, 0.15, 0.25), (0.1, 0.05, 0.201), False),  # the data allow it
        ((0.2, 0.099, 0.25), (0.1, 0.05, 0.15), False),  # its own interval allows the data
        ((0.991, 0.99, 0.992), (0.9999, 0.999, 1), False),
    ],
)
def test_when_a_shown_share_fails(shown, seen, fails):
    assert rules.shown_share_fails(shown, seen) == fails


@pytest.mark.parametrize(("hazard", "flagged"), [(1.06, False), (1.2, True)])
def test_a_large_sample_is_not_rejected_for_a_trifle(hazard, flagged):
    life = np.random.default_rng(0).weibull(2, 100_000)
    result = fit(lifetimes(life), "independent", draws=100)
    assert bool(judged_on(result, lifetimes(life / hazard**0.5))) == flagged


@pytest.mark.parametrize(
    ("model", "scenario"),
    [
        ("gamma-frailty", {"dropout": 2}),
        ("freund", {"entry": 0.5}),
        ("marshall-olkin", {"resolution": 0.1}),
        ("independent", {"scheme": "series", "entry": 0.5}),
        ("freund", {"terminal": "y", "censor_at": 1}),
        ("independent", {"scheme": "parallel"}),
    ],
)
def test_a_right_model_agrees(model, scenario):
    assert disagreements(fit(simulated(model, n=300, **scenario), model, draws=100)) == []


def test_heaped_times_agree():
    life = np.maximum(np.round(40 * np.random.default_rng(0).weibull(2.5, 5000) / 5), 0.5) * 5
    assert disagreements(fit(lifetimes(life), "independent", draws=100)) == []


def test_units_that_all_entered_late_are_judged_from_then():
    life, entry = np.random.default_rng(0).weibull(2, 3000), np.random.default_rng(1).uniform(0.7, 1, 3000)
    result = fit(lifetimes(life[life > entry], entry=entry[life > entry]), "independent", draws=100)
    assert disagreements(result) == []
    found = judged_on(result, lifetimes(1.3 * life[1.3 * life > entry], entry=entry[1.3 * life > entry]))
    assert found[0].start == pytest.approx(0.7, abs=0.01) and found[0].fitted > found[0].seen


def test_right_curves_with_a_wrong_dependence_show_in_the_systems():
    x, y = np.random.default_rng(0).exponential(size=(2, 600)) + 1e-9
    alike = bivcore.read(pd.DataFrame({"x": np.sort(x), "y": np.sort(y)}))
    assert {each.claim.target for each in disagreements(fit(alike, "independent", draws=100))} == {"series", "parallel"}


def test_causes_that_change_places_with_age_show_in_the_incidence():
    life = np.random.default_rng(0).exponential(size=600)
    modes = bivcore.read(
        pd.DataFrame({"time": life, "cause": np.where(life < 0.7, "A", "B")}), scheme="series", labels={"B": "2"}
    )
    claims = {each.claim for each in disagreements(fit(modes, "independent", draws=100))}
    assert {("x", 1), ("y", 2)} <= claims and ("series", None) not in claims


def test_each_group_is_held_against_its_own_data():
    rng, treated = np.random.default_rng(0), np.arange(800) % 2
    result = fit(lifetimes(rng.weibull(np.where(treated, 4, 1)), treated=treated), "independent", draws=100)
    assert {treated[each.row] for each in disagreements(result)} == {0, 1}


def test_an_average_that_the_data_belie_is_not_called_good():
    """The checks of the leader pass, and its partner in the average is wrong."""
    data = lifetimes(np.random.default_rng(0).weibull(3, 400))
    comparison = compare(data, comparison_spec(Spec()).changed(draws=250))
    assert comparison.verdict(USUAL).level == "good"
    ranking = replace(comparison.ranking)
    wrong = [entry.model.distribution == "exponential" for entry in ranking.entries]
    vars(ranking)["weights"] = np.where(wrong, 0.99, 0.01 * comparison.ranking.weights)
    verdict = Comparison(ranking).verdict(USUAL)
    assert verdict.level == "caution" and "and the data alone (Kaplan–Meier) at" in verdict.parts[1].message
