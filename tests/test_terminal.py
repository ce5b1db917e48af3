"""Illness and death, on simulated subjects: reading, checks, the rank test and the answers."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad

import bivcore
from bivcore.answers.empirical import cumulative_hazards
from bivcore.checks.misfit import quick_checks
from bivcore.comparison import rules
from bivcore.comparison.hastening import mantel_byar
from bivcore.data.layouts import Illness
from bivcore.data.terminal import times_of
from bivcore.models.model import Model
from bivcore.schemes import simulate
from bivcore.schemes.replication import Replicator
from tests.support import read

OUTLIVED = "1,1,5,1\n2,1,6,0\n3,1,7,1\n"


def subjects(n, factor=1.0, seed=0, variance=0.0):
    """Relapse at the rate 1, and death at 0.5, which a relapse multiplies by the factor."""
    rng = np.random.default_rng(seed)
    frailty = rng.gamma(1 / variance, variance, n) if variance else 1.0
    relapse, death, wait = rng.exponential([[1], [2], [2 / factor]], (3, n)) / frailty
    death, stop = np.where(relapse < death, relapse + wait, death), rng.uniform(1, 4, n)
    last = np.minimum(death, stop)
    return pd.DataFrame(
        {"x": np.minimum(relapse, last), "x_failed": relapse < last, "y": last, "y_failed": death < stop}
    )


def rows(text, header="x,x_failed,y,y_failed", **options):
    return read(header + "\n" + OUTLIVED + text, **options)


def deaths(n, status):
    return "".join(f"{10 + i},{status},{10 + i},1\n" for i in range(n))


@pytest.mark.parametrize(
    ("text", "terminal", "doubted"),
    [
        (deaths(3, 0), "y", False),
        (deaths(2, 0), None, False),
        (deaths(17, 0) + "9,1,8,1\n", None, True),
        (deaths(16, 0) + "9,1,8,1\n", None, False),
        (deaths(10, 1), None, True),
        (deaths(9, 1), None, False),
    ],
)
def test_it_is_recognised_only_when_plain(text, terminal, doubted):
    data = rows(text)
    assert (data.terminal, bool(data.cautions)) == (terminal, doubted)
    assert rows(text, terminal="none").terminal is None


def test_either_side_can_be_terminal():
    assert rows(deaths(3, 0), "y,y_failed,x,x_failed").terminal == "x"


def test_the_ties_of_progression_free_survival_are_deaths():
    data = rows(deaths(4, 1), "pfs_months,pfs_event,os_months,os_event")
    assert data.names == ("progression", "os_months") and (data.tally.y_first, data.tally.ties) == (4, 0)
    assert data.lifetimes("series").failed.all()


def test_a_few_ties_are_just_before():
    data = rows(deaths(3, 0) + "20,1,20,1\n")
    assert (data.times[0].upper[-1], data.tally.ties) == (18, 0)


def test_bad_input_is_refused():
    with pytest.raises(bivcore.InputError, match=r"(?is)line 5.*ends the watch"):
        rows("9,1,8,1\n", terminal="y")
    with pytest.raises(bivcore.InputError, match="two times for each"):
        read("time,failed\n1,1\n2,1\n", terminal="y")


@pytest.mark.parametrize("factor", [1.0, 3.0])
def test_the_rank_test_finds_the_true_ratio(factor):
    data = bivcore.read(subjects(4000, factor))
    found = mantel_byar(data, 0 * data.count, *(times.lower for times in times_of(data)))
    assert found.ratio.lower < factor < found.ratio.upper < 1.3 * found.ratio.lower
    assert (found.p_value < 0.05) == (factor > 1)


def test_the_earlier_events_hazard_is_among_the_event_free():
    """Under a gamma frailty it is λ₁/(vλ) · ln(1 + vλt), with λ the sum of the rates."""
    data, model = bivcore.read(subjects(50)), Model("gamma-frailty", "exponential")
    logs, times = model.point({"lambda1": 1, "lambda2": 0.5, "frailty": 2}), data.times[0].lower
    assert cumulative_hazards(model, logs, data, "x", times) == pytest.approx(np.log1p(3 * times) / 3, rel=1e-6)


def test_replicates_are_cut_short_as_the_data_are():
    data, model = bivcore.read(subjects(3000)), Model("independent", "exponential")
    rng = np.random.default_rng(1)
    new = simulate(model, model.point({"lambda1": 1, "lambda2": 0.5}), Replicator(data).design(rng), rng)
    assert np.all(new.times[0].lower <= new.times[1].lower)
    assert np.array(new.tally) == pytest.approx(np.array(data.tally), abs=120)


@pytest.mark.parametrize(
    ("model", "world", "fits"),
    [("freund", {"factor": 4}, True), ("gamma-frailty", {"variance": 1}, True), ("independent", {"factor": 4}, False)],
)
def test_the_checks_pass_the_true_model_alone(model, world, fits):
    fitted = bivcore.fit(subjects(500, **world), model, "exponential", draws=200)
    assert any(check.failed for check in quick_checks(fitted._result)) != fits


@cache
def freund():
    return bivcore.fit(subjects(1500, 4), "freund", "exponential", method="mle")


def test_the_answers_hold_the_truth():
    fitted = freund()
    found, alive = fitted.incidence(1.0).loc[("x", 1.0)], fitted.reliability(1.0).loc[("y", 1.0)]
    assert found.lower < (1 - np.exp(-1.5)) / 1.5 < found.upper
    assert alive.lower < np.exp(-1.5) + 2 * (np.exp(-1.5) - np.exp(-2)) < alive.upper
    assert fitted.verdict.startswith("This") and "Overall survival: one in ten reaches y" in fitted.answer("clinical")
    running, expected = fitted.forecast(1, 1).loc[("x", 1.0), ["running", "estimate"]]
    assert running == fitted.data.tally.neither_failed and expected / running == pytest.approx(found.estimate, abs=0.01)


def test_it_is_saved_and_reported(tmp_path):
    freund().save(tmp_path / "a.bivcore")
    again = bivcore.load(tmp_path / "a.bivcore")
    again.report(tmp_path / "a.html")
    assert again.to_dict()["data"]["terminal"] == "y" and "in each state" in (tmp_path / "a.html").read_text()


@pytest.mark.parametrize(("log_odds", "rank_p", "answer"), [(9.0, 1e-6, "unclear"), (-9.0, 0.5, "no")])
def test_no_mechanism_is_claimed(log_odds, rank_p, answer):
    odds = dict.fromkeys(("dependence", "shock", "load-sharing"), rules.Odds(log_odds, log_odds))
    evidence = rules.Evidence(Illness.shows, 100, odds, rank_p, False, False, 100, 0, 0, False, False)
    assert (rules.mechanism(evidence, "load-sharing").answer, rules.shock(evidence).answer) == (answer, "no")


def test_a_fresh_start_is_three_separate_fits():
    """With no frailty the likelihood factorises, into one for each transition."""
    table = subjects(200, 3).assign(arm=np.arange(200) % 2)
    ill = table[table.x_failed]
    steps = {
        "1": (table.x, table.x_failed, table.arm),
        "2": (table.x, table.y_failed & ~table.x_failed, table.arm),
        "2_after": (ill.y - ill.x, ill.y_failed, ill.arm),
    }
    data = bivcore.read(table, covariates=["arm"])
    whole, total = bivcore.fit(data, "fresh-start", "separate-weibull", effects="separate", method="mle"), 0.0
    for tag, columns in steps.items():
        one = pd.DataFrame(dict(zip(("time", "failed", "arm"), columns, strict=True)))
        alone = bivcore.fit(bivcore.read(one, covariates=["arm"]), method="mle")
        total += alone.log_likelihood
        ours, theirs = (each.summary().estimate for each in (whole, alone))
        assert [ours[f"shape{tag}"], ours[f"effect{tag}[arm]"]] == pytest.approx(
            [theirs["shape"], theirs["effect[arm]"]], abs=2e-3
        )
    assert whole.log_likelihood == pytest.approx(total, abs=1e-3) and "y after x" in whole.effects().words[2]


@pytest.mark.parametrize("shape", [0.4, 1.0, 3.0])
def test_a_fresh_hazard_that_starts_infinite_is_integrated(shape):
    model = Model("fresh-start", "separate-weibull", terminal="y")
    values = {"lambda1": 1, "lambda2": 0.5, "lambda2_after": 3, "shape1": 1, "shape2": 1, "shape2_after": shape}
    process = model.process(model.point(values))

    def lasting(wait):
        return np.exp(-1.5 * (1 - wait) - 3 * wait**shape)

    alive = np.exp(-1.5) + quad(lasting, 0, 1)[0]
    density = 0.5 * np.exp(-1.5) + 3 * shape * quad(lasting, 0, 1, weight="alg", wvar=(shape - 1, 0))[0]
    assert [process.survival("y", 1.0)[0], process.hazard("y", 1.0)[0]] == pytest.approx(
        [alive, density / alive], rel=1e-3
    )


def test_a_fresh_start_refuses_thresholds_and_exact_ties():
    with pytest.raises(bivcore.InputError, match="cannot have a threshold"):
        bivcore.fit(subjects(50), "fresh-start", "threshold-weibull")
    with pytest.raises(bivcore.InputError, match="give the resolution"):
        bivcore.fit(rows(deaths(2, 1)), "fresh-start")


@pytest.mark.parametrize(("named", "model"), [("y", "freund"), (None, "marshall-olkin")])
def test_the_default_model_has_no_shock_or_says_so(named, model):
    fitted = bivcore.fit(bivcore.read(subjects(100), terminal=named), draws=1000)
    assert fitted.to_dict()["model"] == model
    assert ("shock-hidden" in [notice.code for notice in fitted.warnings]) == (named is None)


def test_late_entry_is_allowed_for():
    """Only those with neither event at their entry are seen. With constant hazards, the clock then starts there."""
    table = subjects(1500, 3, seed=2)
    entry = np.random.default_rng(3).uniform(0, 0.8, len(table))
    data = bivcore.read(table.assign(entry=entry)[table.x > entry], columns={"entry": "entry"})
    fitted, seen = bivcore.fit(data, "freund", "exponential", method="mle"), table[table.x > entry]
    rates = [seen.x_failed.sum(), (seen.y_failed & ~seen.x_failed).sum()] / (table.x - entry)[table.x > entry].sum()
    assert list(fitted.summary().estimate[["lambda1", "lambda2"]]) == pytest.approx(rates, rel=1e-4)
    assert not any(check.failed for check in quick_checks(fitted._result))
    ratio = mantel_byar(data, data.entry, *(times.lower for times in times_of(data))).ratio
    assert ratio.lower < 3 < ratio.upper


def test_where_no_model_fits_the_answers_are_the_shares_seen():
    """Deaths come in three narrow bursts. Nothing is censored, so Kaplan–Meier and Aalen–Johansen are plain shares."""
    rng = np.random.default_rng(1)
    relapse, death = rng.exponential(4, 300), rng.choice([1, 3, 9], 300) * rng.uniform(1, 1.02, 300)
    table = pd.DataFrame({"x": np.minimum(relapse, death), "x_failed": relapse < death, "y": death, "y_failed": True})
    found = bivcore.compare(table, mission_times=[5], draws=150)
    rows = {(key, row["target"]): row for key in ("reliability", "incidence") for row in found[key]}
    wanted = {
        ("reliability", "y"): death > 5,
        ("reliability", "series"): table.x > 5,
        ("incidence", "x"): table.x_failed & (relapse <= 5),
    }
    assert [rows[key]["estimate"] for key in wanted] == pytest.approx([np.mean(each) for each in wanted.values()])
    assert rows["reliability", "x"]["basis"] == "models"


def test_intervals_are_refused_with_a_remedy():
    with pytest.raises(bivcore.InputError, match=r"not between bounds.*leave out --terminal"):
        read("x_lower,x_upper,y_lower,y_upper\n1,2,5,5\n2,3,6,6\n1,3,7,7\n", terminal="y")
