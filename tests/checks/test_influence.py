"""A user's prior is judged against the default prior's answer and evidence, for one model and for the average."""

import io
import json
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import bivcore
from bivcore.checks import influence
from bivcore.comparison import influence as averaged
from bivcore.files import SAMPLE_FOLDER
from bivcore.reading.catalogue import example_source
from bivcore.reading.reader import read_source
from bivcore.topics.priors import PRIORS, sensitivity_sentence
from tests.support import cli, lifetimes, simulated

BOTH, DRIVEN, MILD = {"prior-conflict", "prior-driven"}, {"prior-driven"}, {"prior-mild"}
CONTROLLER, BACKWARDS = {"lambda2": "life(800000,1000000)"}, {"effect[trt]": "normal(-1,0.1)"}
NO_FRAILTY, HOPEFUL = {"frailty": "between(0.01,0.02)"}, {"effect[trt]": "life-ratio(1.1,1.6)"}


def example(name):
    return read_source(example_source(f"{name}.csv"))


def flags(fitted):
    return {notice.code for notice in fitted.warnings if notice.code.startswith("prior-")}


def message(fitted, code):
    return next(notice.message for notice in fitted.warnings if notice.code == code)


def band(row, side):
    return [row[f"{side}_{part}"] for part in ("estimate", "lower", "upper")]


def small_trial(ratio):
    """Two arms of 30 Weibull lives, without sampling noise."""
    lives, treated = stats.weibull_min(2).ppf((np.arange(30) + 0.5) / 30), np.arange(60) % 2
    table = pd.DataFrame({"time": np.repeat(lives, 2) * ratio**treated, "failed": 1, "trt": treated})
    return bivcore.read(table, covariates=["trt"])


@cache
def trial():
    """The treatment's true coefficient is +1."""
    rng, treated = np.random.default_rng(1), np.arange(150) % 2
    time = 100 * np.sqrt(rng.exponential(size=150) / np.exp(treated))
    return bivcore.read(pd.DataFrame({"time": time, "failed": 1, "trt": treated}), covariates=["trt"])


@cache
def frail_pairs():
    return simulated("gamma-frailty", n=150, values={"frailty": 1.0})


@cache
def fled():
    return bivcore.answer(trial(), priors=BACKWARDS)


# The two measures


@pytest.mark.parametrize(("mean", "sd"), [(0, 1), (1, 1), (2.5, 1), (0, 0.3), (0, 4), (1, 0.5)])
def test_the_overlap_of_two_normal_answers(mean, sd):
    draws, z = stats.norm.ppf((np.arange(4000) + 0.5) / 4000), 1.959964
    ours = np.diff(stats.norm.cdf([mean - z * sd, mean + z * sd]))[0]
    theirs = np.diff(stats.norm.cdf([-z, z], mean, sd))[0]
    assert influence.overlap(draws, mean + sd * draws) == pytest.approx(min(ours, theirs), abs=0.002)


def test_lives_that_are_never_reached_agree():
    assert influence.overlap(np.full(100, np.inf), np.r_[1.0, np.full(99, np.inf)]) == 0.99


@pytest.mark.parametrize(("gap", "apart"), [(2.3, False), (2.9, True), (-2.3, False), (-2.9, True)])
def test_a_prior_is_apart_beyond_the_99_percent_interval_of_the_difference(gap, apart):
    draws = stats.norm.ppf((np.arange(4000) + 0.5) / 4000)
    assert influence.apart(0.6 * draws + gap, 0.8 * draws) == apart


# One model


def test_a_prior_that_has_won_is_not_called_harmless():
    settings = {"distribution": "separate-weibull", "draws": 1000}
    fitted, plain = (bivcore.fit(example("simulated_pumps"), priors=each, **settings) for each in (CONTROLLER, {}))
    assert flags(fitted) == BOTH and fitted.verdict.startswith("Take care")
    table = fitted.prior_influence()
    life = table.loc["lambda2", "life"]
    assert life["label"] == "Characteristic life of Controller"
    assert band(life, "prior")[1:] == pytest.approx(stats.lognorm(0.0678, scale=894_400).interval(0.95), rel=0.02)
    for side, each in (("default", plain), ("posterior", fitted)):
        lives = each.draws["lambda2"] ** (-1 / each.draws["shape2"])
        assert life[f"{side}_estimate"] == pytest.approx(np.median(lives), rel=0.01)
        assert band(table.loc["y", "B50"], side) == each.lives().loc["y", "B50"].tolist()
    assert table.loc["y", "B50"]["decided"] and not table.loc["x"]["decided"].any()
    found = fitted.to_dict(checks=True)
    factor = found["prior_influence"]["priors"][0]["log_bayes_factor"]
    assert factor == pytest.approx(plain.log_evidence - fitted.log_evidence)
    scaled = {row["quantity"]: row["flag"] for row in found["checks"]["prior_sensitivity"]}
    assert scaled["lambda2"] == "conflict" and "data" not in scaled.values()


@pytest.mark.parametrize(("limits", "expected"), [("300,310", BOTH), ("40,45", DRIVEN), ("20,100", MILD)])
def test_the_motors_conflict_only_with_a_prior_that_they_oppose(limits, expected):
    fitted = bivcore.fit(example("motors"), priors={"lambda1": f"life({limits})"})
    assert flags(fitted) == expected
    assert ("can be trusted" in fitted.verdict) == (expected == MILD)
    assert fitted.to_dict()["verdict"]["parts"][2]["message"] != "The answers rest on the data."


@pytest.mark.parametrize(("priors", "expected"), [(NO_FRAILTY, BOTH), ({"frailty": "between(0.3,3)"}, MILD)])
def test_a_prior_on_the_frailty(priors, expected):
    assert flags(bivcore.fit(frail_pairs(), "gamma-frailty", priors=priors, draws=500)) == expected


def test_a_prior_that_settles_an_effects_direction_decides_it():
    fitted = bivcore.fit(small_trial(1.12), priors=HOPEFUL)
    row = fitted.prior_influence().iloc[0]
    assert row["default_lower"] < 1 < row["posterior_lower"] and row["overlap"] > 0.5
    assert flags(fitted) == DRIVEN


def test_only_the_wrong_one_of_two_priors_is_in_conflict():
    fitted = bivcore.fit(trial(), priors=BACKWARDS | {"shape": "between(1,4)"}, draws=500)
    assert [*fitted.prior_influence().query("conflict").index] == [("effect[trt]", "value")]
    assert "shape" not in message(fitted, "prior-conflict")


@pytest.mark.parametrize(
    ("prior", "method", "conflict"),
    [("3,1,1,1,1", "auto", True), ("1,100,1,1,1", "importance", False), ("0.001,0.001,1,1,1", "auto", False)],
)
def test_a_gamma_dirichlet_is_judged_on_its_total_and_its_shares(prior, method, conflict):
    priors = {"rates": f"gamma-dirichlet({prior})", "shape": "gamma(1,0.1)"}
    fitted = bivcore.fit(example("uefa"), priors=priors, method=method)
    rows = fitted.prior_influence().loc["rates"]
    assert rows["conflict"].tolist() == [conflict, False, False, False]
    assert rows["prior_estimate"].iloc[1:].tolist() == pytest.approx([stats.beta(1, 2).median()] * 3, abs=0.02)


@pytest.mark.parametrize(
    ("name", "text", "settings", "median"),
    [
        ("lambda0", "share(0.2,0.8)", {"model": "marshall-olkin"}, 0.5),
        ("lambda1", "hazard(30,0.2,0.5)", {"distribution": "lognormal"}, 0.2),
        ("cured", "defective(0.1,0.5)", {"distribution": "cured-weibull"}, 0.25),
        ("effect[trt]", "life-ratio(0.25,1)", {}, 0.5),
        ("effect[trt]", "life-exponent(0.5,0.2)", {}, 0.5),
        ("effect[trt]", "between(0.5,2)", {}, 1.0),
    ],
)
def test_each_form_of_prior_is_shown_as_it_was_stated(name, text, settings, median):
    data = example("uefa") if name == "lambda0" else trial()
    row = bivcore.fit(data, priors={name: text}, draws=200, **settings).prior_influence().iloc[0]
    assert row["prior_estimate"] == pytest.approx(median, rel=0.04)


def test_a_life_is_shown_in_the_files_own_unit_whatever_the_times_are_divided_by():
    data = bivcore.read(SAMPLE_FOLDER / "motors.csv", time_scale=100, unit="weeks")
    fitted = bivcore.fit(data, priors={"lambda1": "life(3,3.1)"})
    assert "on the characteristic life of x. You say about 305 weeks" in message(fitted, "prior-conflict")
    assert "on the Weibull scale of x" in message(fitted, "prior-conflict").clinical


def test_where_the_data_are_silent_a_prior_decides_but_cannot_conflict():
    data = simulated("freund", n=100, scheme="series")
    fitted = bivcore.fit(data, "freund", priors={"lambda1_after": "between(1e6,2e6)"}, draws=500)
    assert flags(fitted) == {"prior-driven", "prior-only"}


def test_with_no_failures_a_prior_decides_everything():
    data = bivcore.read(pd.DataFrame({"time": [1000.0] * 30, "failed": 0}))
    short, long = (
        bivcore.fit(data, fixed={"shape": 2}, priors={"lambda1": f"life({limits})"}, draws=500)
        for limits in ("100,200", "20000,50000")
    )
    assert (flags(short), flags(long)) == (BOTH, DRIVEN)
    assert long.prior_influence()["default_estimate"].isna().all()


def test_an_improper_prior_and_a_method_with_no_evidence_are_judged_too():
    data = example("block_basu_30")
    vague = bivcore.fit(data, "independent", "exponential", priors={"rates": "power(1)"}, draws=500)
    assert flags(vague) == MILD and vague.prior_influence()["prior_estimate"].isna().all()
    priors = {"lambda1": "gamma(115,480)", "lambda2": "gamma(56,338)", "lambda0": "gamma(20,1400)"}
    gibbs, auto = (
        bivcore.fit(data, "block-basu", "exponential", method=method, priors=priors).to_dict()["prior_influence"]
        for method in ("gibbs", "auto")
    )
    assert gibbs["priors"] == auto["priors"]


def test_lives_are_judged_at_the_conditions_and_shown_at_the_level_that_were_asked_for():
    fitted = bivcore.fit(trial(), priors=BACKWARDS, at={"trt": 1}, level=0.8, draws=500)
    assert band(fitted.prior_influence().loc["x", "B10"], "posterior") == fitted.lives().loc["x", "B10"].tolist()
    assert "80% interval" in message(fitted, "prior-driven")


@pytest.mark.parametrize("settings", [{}, {"priors": {"shape": "fixed(2)"}}, {"priors": BACKWARDS, "method": "mle"}])
def test_nothing_is_fitted_again_without_a_prior(monkeypatch, settings):
    monkeypatch.setattr(influence, "run", None)
    fitted = bivcore.fit(trial(), draws=200, **settings)
    assert "prior_influence" not in fitted.to_dict() and fitted.prior_influence().empty


# The default prior


def test_checks_find_no_conflict_that_the_verdict_does_not():
    fitted = bivcore.fit(example("simulated_remission"), distribution="flexible")
    assert "can be trusted" in fitted.verdict
    assert sensitivity_sentence(fitted._result, fitted.warnings).startswith("The default prior does not conflict")


def test_an_effect_beyond_the_default_prior_is_a_conflict_in_both():
    rng, treated = np.random.default_rng(1), np.arange(16) % 2
    table = pd.DataFrame({"time": rng.exponential(size=16) * 1e4**treated, "failed": 1, "trt": treated})
    fitted = bivcore.fit(bivcore.read(table, covariates=["trt"]))
    assert flags(fitted) == {"prior-conflict"}
    assert "conflict for: Effect of trt." in sensitivity_sentence(fitted._result, fitted.warnings)


# The averaged answer


def test_a_prior_that_the_weight_flees_from_is_named():
    found = fled().to_dict()["comparison"]
    (prior,) = found["prior_influence"]["priors"]
    assert prior["default_weight"] > 0.9 and prior["weight"] < 1e-6
    assert flags(fled()) == BOTH and found["verdict"]["level"] == "caution"
    assert "the answer comes from the others" in message(fled(), "prior-driven")
    table, plain = fled().prior_influence(), bivcore.answer(trial())
    _, lower, upper = band(table.loc["effect[trt]", "value"], "default")
    assert 0 < lower < 1 < upper
    assert band(table.loc["x", "B10"], "default") == plain.lives().loc["x", "B10"].tolist()[:3]
    assert band(table.loc["x", "B10"], "posterior") == fled().lives().loc["x", "B10"].tolist()[:3]


@pytest.mark.parametrize(
    ("data", "priors", "expected"),
    [
        (lambda: example("simulated_pumps"), CONTROLLER, BOTH),
        (lambda: example("motors"), {"lambda1": "life(300,310)"}, BOTH),
        (lambda: example("motors"), {"lambda1": "life(40,45)"}, DRIVEN),
        (frail_pairs, NO_FRAILTY, BOTH),
        (trial, {"effect[trt]": "normal(1,1)"}, MILD),
        (lifetimes, {"effect[age]": "normal(1,1)"}, {"prior-ignored"}),
    ],
    ids=["pumps", "motors, opposed", "motors, agreeing", "frailty", "right effect", "no such parameter"],
)
def test_the_average_is_judged(data, priors, expected):
    found = bivcore.compare(data(), priors=priors, draws=300)
    assert {each["code"] for each in found["warnings"] if each["code"].startswith("prior-")} == expected


def test_a_prior_that_turns_a_finding_decides_it():
    data, question = small_trial(1.3), "Does trt go with a longer or shorter life?"
    found, plain = bivcore.compare(data, priors=HOPEFUL), bivcore.compare(data)
    assert found["prior_influence"]["findings"] == [{"question": question, "default": "unclear", "posterior": "yes"}]
    assert [each["answer"] for each in plain["findings"] if each["question"] == question] == ["unclear"]
    assert not any(row["decided"] for row in found["prior_influence"]["quantities"])
    assert found["warnings"][0]["code"] == "prior-driven" and question in found["warnings"][0]["message"]


def test_a_comparison_without_priors_is_run_once(monkeypatch):
    monkeypatch.setattr(averaged, "rank_models", None)
    assert "prior_influence" not in bivcore.compare(lifetimes(), draws=200)


def test_a_saved_analysis_keeps_its_judgement_without_fitting_again(tmp_path, monkeypatch):
    fled().save(path := tmp_path / "fled.bivcore")
    monkeypatch.setattr(influence, "run", None)
    monkeypatch.setattr(averaged, "rank_models", None)
    again = bivcore.load(io.BytesIO(path.read_bytes()))
    for before, after in ((fled(), again), (fled().alone(), again.alone())):
        assert after.warnings == before.warnings
        pd.testing.assert_frame_equal(after.prior_influence(), before.prior_influence())


def test_the_terminal_and_the_report_show_it(tmp_path):
    given = ("fit", SAMPLE_FOLDER / "motors.csv", "--prior", "lambda1=life(300,310)")
    printed = cli(*given, "--report", tmp_path / "report.html").stdout
    for text in (" ".join(printed.split()), (tmp_path / "report.html").read_text(encoding="utf-8")):
        assert all(words in text for words in (PRIORS.title, "The data conflict with your prior", "305 (299 to 311)"))
        assert "Driven by the data" not in text
    assert json.loads(cli(*given, "--json").stdout)["prior_influence"]["quantities"][0]["conflict"] is True
