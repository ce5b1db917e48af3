"""Effects that differ by cause, by group or along a curve, on simulated data from outside the plain model."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import bivcore
from bivcore.answers.contrasts import course_from
from bivcore.errors import InputError


def watched(life, end, **columns):
    return pd.DataFrame({"time": np.minimum(life, end), "failed": (life < end) * 1, **columns})


def arms(control, treated, size=400, end=100, seed=1):
    rng, arm = np.random.default_rng(seed), np.arange(size) % 2
    return watched(np.where(arm, treated(rng, size), control(rng, size)), end, treated=arm)


def crossing():
    return arms(lambda r, n: 50 * r.weibull(2, n), lambda r, n: 70 * r.weibull(0.8, n), 500)


def dosed():
    rng = np.random.default_rng(2)
    dose = rng.uniform(0, 10, 400)
    return watched(np.exp(5 - 0.06 * (dose - 5) ** 2) * rng.weibull(2, 400), 200, dose=dose)


def competing():
    """The treatment makes A four times as slow, and does nothing to the rarer B."""
    rng, arm = np.random.default_rng(3), np.arange(300) % 2
    times = np.array([rng.exponential(20 * 4.0**arm), rng.exponential(300, 300)])
    cause = np.where(times.min(axis=0) < 50, np.array(["A", "B"])[times.argmin(axis=0)], "censored")
    return bivcore.read(
        pd.DataFrame({"time": np.minimum(times.min(axis=0), 50), "cause": cause, "treated": arm}),
        scheme="series",
        covariates=["treated"],
    )


def said(answer, topic):
    return next(each for each in answer["findings"] if each["topic"] == topic)


@cache
def crossing_answer():
    return bivcore.compare(bivcore.read(crossing(), covariates=["treated"]), mission_times=[10, 70])


def test_own_curves_are_the_groups_fitted_apart():
    table = crossing()
    together = bivcore.fit(bivcore.read(table, own_curve="treated"), method="mle")
    peak = 0.0
    for level, group in table.groupby("treated"):
        censored = stats.CensoredData.right_censored(group["time"], group["failed"] == 0)
        peer = stats.weibull_min(*stats.weibull_min.fit(censored, floc=0))
        peak += np.where(group["failed"], peer.logpdf(group["time"]), peer.logsf(group["time"])).sum()
        assert together.lives(at={"treated": level}).loc[("x", "B10"), "estimate"] == pytest.approx(peer.ppf(0.1), 1e-3)
    assert together.to_dict()["log_likelihood"] == pytest.approx(peak, abs=1e-4)


def test_curves_that_cross_are_found_and_said_to_reverse():
    answer = crossing_answer()
    effect, wear = said(answer, "effect"), said(answer, "wear-out")
    assert effect["answer"] == "yes" and "reverses" in effect["words"] and answer["models"][0]["own_curve"] == "treated"
    assert "Where treated = 0: A unit wears out" in wear["words"]
    assert "Where treated = 1: A unit does not wear out" in wear["words"]
    assert answer["verdict"]["level"] == "good" and answer["effects"][0]["percentile"] == 50


def test_the_differences_hold_the_truth():
    control, treated = stats.weibull_min(2, scale=50), stats.weibull_min(0.8, scale=70)
    truths = {
        "reliability-difference": lambda t: treated.sf(t) - control.sf(t),
        "restricted-mean-difference": lambda t: integrate.quad(lambda u: treated.sf(u) - control.sf(u), 0, t)[0],
    }
    rows = crossing_answer()["contrasts"]
    assert len(rows) == 4 and {row["comparison"] for row in rows} == {"treated = 1 against 0"}
    assert all(row["lower"] < truths[row["measure"]](row["time"]) < row["upper"] for row in rows)


@pytest.mark.parametrize("distinct", [3, 300])
def test_differences_are_averaged_over_the_other_covariates(distinct):
    """Against the mean over every unit, by quadrature. Where there are many kinds, a few stand in for them."""
    rng = np.random.default_rng(4)
    arm, age = np.arange(300) % 2, rng.choice(rng.normal(0, 1, distinct), 300)
    table = watched(50 * np.exp(0.5 * arm - 0.6 * age) * rng.weibull(1.5, 300), 120, treated=arm, age=age)
    fit = bivcore.fit(bivcore.read(table, covariates=["treated", "age"]), method="mle")
    values = fit.summary()["estimate"]

    def gap(t):
        hazard = values["lambda1"] * t ** values["shape"] * np.exp(values["effect[age]"] * (age - age.min()))
        return np.mean(np.exp(-hazard * np.exp(values["effect[treated]"])) - np.exp(-hazard))

    found, close = fit.contrasts([60]).loc["treated = 1 against 0", "estimate"], 1e-4 if distinct == 3 else 0.02
    assert found["reliability-difference"].item() == pytest.approx(gap(60), rel=close)
    assert found["restricted-mean-difference"].item() == pytest.approx(integrate.quad(gap, 0, 60)[0], rel=close)


def test_a_dose_that_is_best_in_the_middle():
    data = bivcore.read(dosed(), covariates=["dose"])
    answer = bivcore.compare(data, at={"dose": 5})
    effect, median = said(answer, "effect"), next(row for row in answer["lives"] if row["life"] == "B50")
    assert effect["answer"] == "yes" and "longest in the middle of the range of dose" in effect["words"]
    assert median["lower"] < np.exp(5) * np.log(2) ** 0.5 < median["upper"]
    best = {key: answer["models"][0][key] for key in ("model", "distribution", "curved", "own_curve", "effects_on")}
    assert "effect[dose~1]" in bivcore.fit(data, draws=100, **best).summary().index


def test_a_straight_effect_is_told_to_bend_and_then_fits():
    def warned(text):
        return {each["code"]: each["message"] for each in fitted(text).to_dict()["warnings"]}

    def fitted(text):
        return bivcore.fit(bivcore.read(dosed(), covariates=[text]), method="mle")

    assert "--covariate dose:curved" in warned("dose")["effect-misfit"]
    assert "effect-misfit" not in warned("dose:curved")
    assert [ratio > 1 for ratio in fitted("dose:curved").effects()["life_ratio_estimate"]] == [True, False]


def test_an_unused_dose_that_is_best_in_the_middle_is_pointed_out():
    warnings = bivcore.fit(bivcore.read(dosed()), method="mle").warnings
    assert any(each.code == "unused-predictor" and "--covariate dose" in each.message for each in warnings)


def test_a_sentence_on_one_cause_rests_on_its_own_failures():
    answer = bivcore.compare(competing(), mission_times=[40])
    on = {each["target"]: each["life_ratio"] for each in answer["effects"]}
    assert on["x"]["lower"] > 2 and on["y"]["lower"] < 1 < on["y"]["upper"]
    [row] = [each for each in answer["contrasts"] if (each["measure"], each["target"]) == ("incidence-difference", "x")]
    treated, control = (a / (a + 1 / 300) * -np.expm1(-40 * (a + 1 / 300)) for a in (1 / 80, 1 / 20))
    assert row["lower"] < treated - control < row["upper"]


def test_one_fit_says_that_it_lends_an_effect_to_every_mode():
    def words(effects):
        fit = bivcore.fit(competing(), model="independent", distribution="separate-weibull", effects=effects, draws=200)
        return fit.effects()["words"].iloc[-1]

    assert "one effect to hold for every failure mode" in words("shared") and "every" not in words("separate")


def test_an_effect_on_the_cured_share_comes_late():
    def cured(rng, size):
        return np.where(rng.random(size) < 0.4, np.inf, 12 * rng.weibull(1.3, size))

    table = arms(lambda r, n: 12 * r.weibull(1.3, n), cured, 500, 60)
    effect = said(bivcore.compare(bivcore.read(table, covariates=["treated"])), "effect")
    assert effect["answer"] == "yes" and "comes late" in effect["words"]


def test_a_group_with_few_failures_gets_the_pointed_doubt():
    table = arms(lambda r, n: 50 * r.weibull(2, n), lambda r, n: 700 * r.weibull(2, n), 200)
    assert 0 < table.query("treated == 1")["failed"].sum() < 5
    answer = bivcore.compare(bivcore.read(table, covariates=["treated"]))
    effect = said(answer, "effect")
    assert effect["answer"] == "yes" and "treated = 1 there are too few failures for a curve" in effect["words"]
    assert not any(each["own_curve"] for each in answer["models"])


@pytest.mark.parametrize(
    ("gaps", "early", "late", "expected"),
    [
        ([-1, 1], 1, -1, "reverses"),
        ([1, 1], 1, -1, "turns"),
        ([1, 1], -1, -0.49, "fades"),
        ([1, 1], -1, -0.51, ""),
        ([1, 1], 0.49, 1, "comes late"),
        ([1, 1], 0.51, 1, ""),
    ],
)
def test_the_course_of_an_effect(gaps, early, late, expected):
    def course(doubt):
        """The second draw has no effect at all."""
        return course_from(np.c_[gaps, [0, 0]], np.r_[early, 0], np.r_[late, 0], np.array([1 - doubt, doubt]))

    assert (course(0.024), course(0.026)) == (expected, "")


@pytest.mark.parametrize(
    ("reading", "settings", "remedy"),
    [
        ({"covariates": ["treated:curved"]}, {}, "treated:categorical"),
        ({"covariates": ["treated"]}, {"own_curve": "site"}, "--covariate site"),
        ({"covariates": ["treated"]}, {"effects_on": "cured"}, "cured-weibull"),
    ],
)
def test_refusals_name_the_remedy(reading, settings, remedy):
    with pytest.raises(InputError, match=remedy):
        bivcore.fit(bivcore.read(crossing(), **reading), **settings)


def test_a_stress_rescales_time_alike_for_groups_with_their_own_curves():
    rng = np.random.default_rng(5)
    make, volts = rng.choice(["a", "b"], 300), rng.choice([10, 20, 40], 300)
    life = 1000 * (10 / volts) ** 2 * rng.weibull(np.where(make == "a", 1, 4))
    data = bivcore.read(watched(life, 2000, make=make, volts=volts), own_curve="make")
    fit = bivcore.fit(data, stress_law="power", method="mle")
    for level, shape in {"a": 1, "b": 4}.items():
        median = fit.lives(stress=5, at={"make": level}).loc[("x", "B50")]
        assert median["lower"] < 4000 * np.log(2) ** (1 / shape) < median["upper"] < 2 * median["lower"]
