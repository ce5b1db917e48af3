"""The averaged answer says only what could be counted, and draws or quotes only sound estimates from the data."""

import re
from functools import cache

import numpy as np
import pandas as pd
import pytest

import bivcore
from bivcore import plots
from bivcore.analysis.analysis import Analysis
from bivcore.answers.conditions import Conditions
from bivcore.checks import marginal
from bivcore.checks.misfit import Check
from bivcore.comparison import findings
from bivcore.comparison.features import FEATURES, Seen
from bivcore.comparison.findings import compare, comparison_spec
from bivcore.export.figures import answer_figure
from bivcore.inference.spec import Spec
from bivcore.topics.effects import groups_caption
from bivcore.topics.reliability import RELIABILITY
from bivcore.topics.states import STATES
from bivcore.wording.answer import opening
from tests.support import fit, public


def averaged(table, *times, **reading):
    comparison = compare(bivcore.read(table, **reading), comparison_spec(Spec()).changed(draws=250))
    return Analysis.of(comparison, Conditions(mission_times=times))


def finding(analysis, topic):
    return next(each for each in analysis.grounds().findings if each.topic == topic)


def percents(words):
    return [float(each) for each in re.findall(r"([\d.]+)%(?! interval)", words)]


def pairs(x, y, x_end=np.inf, y_end=np.inf, **more):
    columns = {"x": np.minimum(x, x_end), "x_failed": x < x_end, "y": np.minimum(y, y_end), "y_failed": y < y_end}
    return pd.DataFrame(columns | more)


def names(figure):
    return {trace.name for trace in figure.data}


# A share that never fails


def test_the_share_that_never_relapses_counts_those_who_die_first():
    rng, n = np.random.default_rng(0), 500
    relapse, other = np.where(rng.random(n) < 0.35, np.inf, 10 * rng.weibull(2, n)), rng.exponential(40, n)
    death = np.where(relapse < other, relapse + rng.exponential(8, n), other)
    cure = finding(averaged(pairs(relapse, death, np.minimum(death, 70), 70), terminal="y"), "cure")
    assert cure.answer == "yes"
    assert percents(cure.words)[0] == pytest.approx(100 * np.mean(relapse > other), abs=2)


def test_the_share_that_never_fails_counts_those_whom_a_frailty_spares():
    rng, n = np.random.default_rng(0), 400
    hazards = rng.exponential(size=(2, n)) / rng.gamma(0.5, 2, n)
    spared = hazards > -np.log(0.1)  # a curve whose own cured share is a tenth
    with np.errstate(invalid="ignore"):
        x, y = np.where(spared, np.inf, (-np.log((np.exp(-hazards) - 0.1) / 0.9)) ** 0.5)
    cure = finding(averaged(pairs(x, y, 8, 8)), "cure")
    assert cure.answer == "yes" and percents(cure.words)[0] == pytest.approx(100 * spared.mean(), abs=3)


@pytest.mark.public
def test_about_half_of_the_colon_trial_never_have_a_recurrence():
    analysis = averaged(public("colon_illness_death.csv"), columns={"x": "recur_time", "y": "death_time"})
    _, lower, upper = percents(finding(analysis, "cure").words)[:3]
    assert lower < 48 < upper


# Wear-out


def test_a_constant_hazard_under_a_frailty_falls_in_the_population():
    rng = np.random.default_rng(0)
    x, y = rng.exponential(size=(2, 250)) / rng.gamma(1, 1, 250)
    found = finding(averaged(pairs(x, y, 5, 5)), "wear-out")
    assert found.answer == "no" and "its hazard falls" in found.words and "A mixture of frail" in found.words


def test_so_it_does_among_clusters():
    rng, cluster = np.random.default_rng(0), np.repeat(np.arange(80), 5)
    life = rng.exponential(size=cluster.size) / rng.gamma(1, 1, 80)[cluster]
    table = pd.DataFrame({"time": np.minimum(life, 5), "failed": life < 5, "cluster": cluster})
    found = finding(averaged(table, columns={"cluster": "cluster"}), "wear-out")
    assert found.answer == "no" and "its hazard falls" in found.words


def test_a_rise_that_a_shared_load_could_give_is_not_put_down_to_age():
    rng = np.random.default_rng(0)
    first, wait, x_first = rng.exponential(0.5, 200), rng.exponential(0.2, 200), rng.random(200) < 0.5
    words = finding(averaged(pairs(first + wait * ~x_first, first + wait * x_first)), "wear-out").words
    assert "rises" in words and "wears out" not in words and "may come from the load" in words


@pytest.mark.public
def test_the_hazard_of_blindness_falls():
    words = finding(averaged(public("retinopathy.csv")), "wear-out").words
    assert "its hazard falls" in words and "constant" not in words


# Where no model fits


def spaced(rng, n):
    """The wait for the second failure is short at some ages and long at others, as under no model here."""
    first, x_first = 20 + 60 * rng.weibull(2, n), rng.random(n) < 0.5
    second = first + rng.exponential(np.where(first // 25 % 2, 40, 2))
    return np.where(x_first, first, second), np.where(x_first, second, first)


def one_set_of_numbers(analysis, time):
    table = analysis.reliability()
    x, y, series, parallel = table["estimate"]
    assert set(table["basis"]) == {"kaplan-meier"} and parallel == pytest.approx(x + y - series)
    said = re.findall(r"reliability of ([\d.]+)%", finding(analysis, "independence").words)
    assert [*map(float, said)] == pytest.approx([100 * series, 100 * parallel], abs=0.051)
    label = analysis.data.label("parallel")
    drawn = next(t for t in RELIABILITY.figure(analysis).data if t.name == label and t.line.shape == "hv")
    assert np.interp(time, drawn.x, drawn.y) == pytest.approx(parallel, abs=0.01)
    return table.loc["parallel", time]


def test_a_parallel_system_whose_parts_are_watched_for_unlike_times_has_one_set_of_numbers():
    rng = np.random.default_rng(0)
    analysis = averaged(pairs(*spaced(rng, 600), *rng.uniform(20, 220, (2, 600))), 100.0)
    parallel = one_set_of_numbers(analysis, 100.0)
    assert parallel["lower"] < np.mean(np.max(spaced(rng, 100_000), axis=0) > 100) < parallel["upper"]


@pytest.mark.public
def test_so_have_the_pairs_of_gpus():
    parallel = one_set_of_numbers(averaged(public("dependent/gpu_pairs.csv"), 1500.0), 1500.0)
    assert parallel["estimate"] == pytest.approx(0.817, abs=0.001)


@cache
def late_and_unfitted():
    rng = np.random.default_rng(0)
    (x, y), entry = spaced(rng, 1000), rng.uniform(0, 70, 1000)
    return averaged(pairs(x, y, entry=entry)[np.minimum(x, y) > entry])


def test_a_rejected_models_figure_never_passes_for_kaplan_meiers():
    analysis = late_and_unfitted()
    lives = analysis.lives()
    assert lives.loc[["x", "y", "parallel"], "estimate"].isna().all() and set(lives.loc["y", "basis"]) == {"none"}
    median = lives.loc["series", "B50"]
    assert median["basis"] == "kaplan-meier" and median["lower"] < 20 + 60 * np.log(2) ** 0.5 < median["upper"]
    assert "for the series system" in analysis.verdict.message


@pytest.mark.parametrize(("size", "basis"), [(4.4, "models"), (4.6, "none")])
def test_after_a_misfit_that_chance_could_give_it_stays_in_the_table_under_its_own_name(monkeypatch, size, basis):
    analysis = late_and_unfitted()
    monkeypatch.setattr(findings, "quick_checks", lambda _: [Check("dependence", "", 0.001, size, "", True)])
    assert set(analysis.reliability().loc["y", "basis"]) == {basis}


def test_nor_is_it_quoted_or_drawn():
    analysis = late_and_unfitted()
    said = "\n".join(opening(analysis).lines())
    assert "For the series system" in said and not re.search(r"For [xy],|life: [xy]|\d for [xy]", said)
    figure, caption = answer_figure(analysis, "", "engineering")
    assert names(figure) - {"", None} == {analysis.data.label("series")} and "not drawn for x" in caption


def test_late_illness_that_no_model_fits_is_told_by_its_first_event():
    rng, n = np.random.default_rng(1), 700
    ill, other, entry = 20 + 60 * rng.weibull(2, n), rng.exponential(150, n), rng.uniform(0, 40, n)
    death = np.where(ill < other, ill + rng.exponential(np.where(ill // 25 % 2, 40, 1)), other)
    table = pairs(ill, death, np.minimum(death, 160), 160, entry=entry)[np.minimum(ill, death) > entry]
    analysis = averaged(table, terminal="y")
    assert analysis.unmodelled == ("series",) and not STATES.applies(analysis)
    assert opening(analysis).headline.sentence.startswith("One in ten reaches x or y")


# Late entry


def frail_late_pairs(n=500, **more):
    rng = np.random.default_rng(0)
    x, y = np.array([[120], [160]]) * (rng.exponential(size=(2, n)) / rng.gamma(1 / 1.5, 1.5, n)) ** 0.5
    entry = rng.uniform(0, 100, n)
    return pairs(x, y, entry + 200, entry + 200, entry=entry, **more)[np.minimum(x, y) > entry]


def test_late_pairs_are_drawn_and_backtested_by_their_first_failure_alone():
    analysis = averaged(frail_late_pairs()).backtested()
    steps = {name for name in names(RELIABILITY.figure(analysis)) if name and name.endswith(", data")}
    assert steps == {analysis.data.label("series") + ", data"}
    assert "not drawn for x, y or the parallel system" in RELIABILITY.caption(analysis)
    assert marginal.shown_targets(analysis.leader) == ["series"]
    assert [(trial.target, trial.agrees) for trial in analysis.backtest.trials] == [("series", True)]
    assert analysis.verdict.level == "good" and "no-direct-check" in [each.code for each in analysis.warnings]


def test_their_groups_have_no_steps():
    data = bivcore.read(frail_late_pairs(200, treated=np.arange(200) % 2), covariates=["treated"])
    figure = plots.effects.group_curves(fit(data, "gamma-frailty", draws=100), "treated")
    assert not any(name.endswith("data") for name in names(figure) if name) and "not drawn" in groups_caption(data)


@pytest.mark.parametrize(("entered", "witnessed"), [("whole", False), ("singly", True)])
def test_clusters_that_entered_whole_have_no_witness(entered, witnessed):
    rng, cluster = np.random.default_rng(0), np.repeat(np.arange(60), 3)
    life, entry = rng.weibull(2, 180) / rng.gamma(2, 0.5, 60)[cluster] ** 0.5, rng.uniform(0, 0.3, 60)[cluster]
    table = pd.DataFrame({"time": life, "entry": entry, "cluster": cluster})
    table = table[(table["time"] > entry).groupby(cluster).transform("all")]
    analysis = averaged(table, columns={"cluster": "cluster"}, entered=entered).backtested()
    assert any(name.endswith(", data") for name in names(RELIABILITY.figure(analysis)) if name) == witnessed
    assert bool(analysis.backtest.trials) == witnessed
    assert ("no-direct-check" in [each.code for each in analysis.warnings]) != witnessed


# A backtest among units whose mix changes


def test_the_backtest_follows_a_treatment_that_starts_late():
    rng, n = np.random.default_rng(0), 400
    start, untreated = rng.uniform(0, 100, n), rng.exponential(150, n)
    life = np.where(untreated < start, untreated, start + rng.exponential(50, n))
    before = pd.DataFrame({"id": range(n), "start": 0.0, "stop": np.minimum(life, start), "failed": life < start})
    after = pd.DataFrame({"id": range(n), "start": start, "stop": np.minimum(life, 200), "failed": life < 200})
    table = pd.concat([before.assign(treated=0), after.assign(treated=1)[life > start]]).sort_values(["id", "start"])
    (trial,) = averaged(table, covariates=["treated"]).backtested().backtest.trials
    cut, end = 100, 200  # by when all are treated
    assert trial.agrees and trial.predicted.lower < 1 - np.exp((cut - end) / 50) < trial.predicted.upper


def test_the_backtest_follows_a_group_that_leaves_early():
    rng, treated = np.random.default_rng(0), np.arange(600) % 2
    life, end = rng.exponential(np.where(treated, 400, 60)), np.where(treated, 60, 160)
    table = pd.DataFrame({"time": np.minimum(life, end), "failed": life < end, "treated": treated})
    (trial,) = averaged(table, covariates=["treated"]).backtested().backtest.trials
    assert trial.agrees and trial.predicted.lower < 1 - np.exp(-80 / 60) < trial.predicted.upper


def test_rounded_withdrawals_are_no_disagreement():
    """The oldest units are seen for only part of their last step, which biases Kaplan–Meier and not the model."""
    rng = np.random.default_rng(0)
    life, end = 75 * rng.weibull(3.5, 400_000), rng.uniform(6, 48, 400_000)
    rows = pd.DataFrame({"time": np.minimum(life, end).round().clip(1), "failed": (life < end) * 1})
    found = averaged(rows.value_counts().reset_index(), resolution=1)
    assert "data-disagree" not in [each.code for each in found.warnings]


@pytest.mark.parametrize("late", [False, True])
def test_how_far_late_pairs_reach_is_not_told_by_one_member(late):
    rng = np.random.default_rng(0)
    table = pairs(
        1 + rng.exponential(10, 150), 1 + rng.exponential(200, 150), 30, 30, **({"entry": 0.5} if late else {})
    )
    remarks = [each.code for each in bivcore.fit(table, "independent", method="mle").warnings]
    assert ("beyond-data" in remarks) != late


@pytest.mark.parametrize("model", ["gamma-frailty", "independent"])
def test_two_populations_under_a_frailty_say_whose_lives_those_are(model):
    rng = np.random.default_rng(0)
    table = pairs(*np.where(rng.random((2, 60)) < 0.3, 5, 100) * rng.weibull(3, (2, 60)))
    words = FEATURES["two populations"].describe(Seen(fit(bivcore.read(table), model, "mixture", draws=100), 1))
    assert ("of average frailty" in words) == (model != "independent")
