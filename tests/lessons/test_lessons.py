"""The claim in each lesson's takeaway."""

from itertools import product

import numpy as np
import pytest
from scipy import stats

from bivcore.data.empirical import hazard_shape
from bivcore.inference.intervals import interval_table
from bivcore.lessons import (
    LESSONS,
    competing,
    dependence,
    extrapolation,
    intervals,
    learning,
    mechanisms,
    samplers,
    ttt,
)
from bivcore.lessons.lesson import Choice
from tests.support import fit


@pytest.mark.parametrize("name", LESSONS)
def test_every_extreme_setting_draws(name):
    lesson = LESSONS[name]
    ends = [c.options if isinstance(c, Choice) else (c.least, c.most) for c in lesson.controls.values()]
    for values in product(*ends):
        scene = lesson.show(*values)
        assert scene.figure.data and "nan" not in scene.takeaway


@pytest.mark.parametrize("model", dependence.LESSON.controls["model"].options)
def test_dependence_helps_series_and_hurts_parallel(model):
    none, weak, strong = (dependence.show(model, strength, 1.5).facts for strength in (0.0, 0.3, 0.9))
    on_a_lattice = model in ("Cumulative exposure", "Added hazard")
    assert none["tau"] == pytest.approx(0, abs=0.01 if on_a_lattice else 1e-3)
    assert 0 < weak["tau"] < strong["tau"]
    for facts in (weak, strong):
        assert np.all(facts["series"] > 0) and np.all(facts["parallel"] < 0)


@pytest.mark.parametrize("hazard", ["rising", "falling", "bathtub", "hump"])
def test_ttt_shows_the_shape_and_small_samples_blur_it(hazard):
    small, large = (ttt.show(hazard, units, 1).facts for units in (10, 300))
    assert hazard_shape(large["truth"]) == hazard
    assert small["right"] < 0.8 < large["right"]


def test_precision_comes_from_failures():
    short, long = (learning.show(100, 3.0, stop, 1).facts for stop in (0.2, 4.0))
    for facts in (short, long):
        assert facts["censored"] == pytest.approx((4 + facts["failures"]) ** -0.5)
    assert short["censored"] > 1.8 * short["complete"]
    assert learning.show(0, 3.0, 4.0, 1).facts["mean"] == pytest.approx(3)
    assert long["mean"] == pytest.approx(1, abs=0.25)


def test_r_hat_exposes_tiny_and_huge_steps():
    tiny, good, huge = (samplers.show_chains(step, 50, 1).facts for step in (-2.0, -0.5, 1.0))
    assert good["rhat"] < 1.1 < min(tiny["rhat"], huge["rhat"])
    assert tiny["accepted"] > 0.8 > good["accepted"] > 0.05 > huge["accepted"]
    assert samplers.show_chains(-2.0, 200, 1).facts["rhat"] > 1.1  # burn-in does not rescue a crawling chain


def test_more_data_collapse_the_weights():
    few, some, many = (
        np.median([samplers.show_weights(n, s).facts["effective"] for s in (1, 2, 3)]) for n in (4, 20, 200)
    )
    assert few > 3 * some > 9 * many


def test_the_parametrisation_decides_where_intervals_miss():
    misses = intervals.show(5, 1).facts
    assert misses["Wald"][0] > 10 * misses["Wald"][1]
    assert misses["Log-Wald"][1] > 3 * misses["Log-Wald"][0]
    lopsided = {name: abs(low - high) for name, (low, high) in misses.items()}
    assert max(lopsided["Profile"], lopsided["Bayesian"]) < min(lopsided["Wald"], lopsided["Log-Wald"])
    assert intervals.factors(5)["Bayesian"] == pytest.approx(stats.gamma(5).ppf([0.025, 0.975]) / 5)
    other = fit(intervals.scenario(5).simulate(np.random.default_rng(9)), "independent", "exponential", method="mle")
    row = interval_table(other).loc["lambda1"]
    assert intervals.factors(5)["Profile"][1] == pytest.approx(row["profile_upper"] / row["estimate"], rel=1e-4)


def test_the_evidence_finds_each_mechanism_and_the_link_shows_first():
    mysteries = range(1, len(mechanisms.MYSTERIES) + 1)
    few, many = ([mechanisms.show(k, pairs, "Load sharing").facts for k in mysteries] for pairs in (20, 400))
    assert min(facts["chance"] for facts in many) > 0.95 > np.mean([facts["chance"] for facts in few])
    assert np.mean([facts["linked"] - facts["chance"] for facts in few]) > 0.1
    assert mechanisms.show(1, 400, mechanisms.NO_GUESS).facts == {}


@pytest.mark.parametrize("truth", extrapolation.TRUTHS)
def test_curves_that_agree_within_the_data_part_beyond_until_follow_up_decides(truth):
    short, long = (extrapolation.show(years, truth, 1).facts for years in (3, 15))
    assert short["within"] < 0.05 and np.ptp(short["beyond"]) > 0.2
    assert extrapolation.TRUTHS[truth][0] in long["standing"] and len(long["standing"]) < len(short["standing"])
    assert long["beyond"] == pytest.approx([0.4 if truth == "Levels off" else 0] * 2, abs=0.05)


def test_one_minus_kaplan_meier_answers_a_what_if_and_only_under_independence():
    apart, linked = (competing.show(1.5, link, 1).facts for link in (0.0, 0.9))
    hazard = np.log(2) * competing.END**competing.SHAPE  # cause A's, cumulated to the end
    assert apart["real"] == pytest.approx(-np.expm1(-2.5 * hazard) / 2.5, abs=0.01)
    assert apart["naive"] == pytest.approx(-np.expm1(-hazard), abs=0.07)
    for facts in (apart, linked):
        assert facts["incidence"] == pytest.approx(facts["real"], abs=0.04) and facts["naive"] > facts["real"] + 0.1
    assert linked["naive"] < linked["alone"] - 0.1
