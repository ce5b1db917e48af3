"""Right truncation: a file of those units alone that failed in time."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import bivcore
from bivcore.answers import claims
from bivcore.data.empirical import kaplan_meier
from bivcore.schemes import simulate
from bivcore.schemes.replication import Replicator


def claims_of(life, seed=1, n=600):
    rng = np.random.default_rng(seed)
    table = pd.DataFrame({"time": life(rng, n), "seen_by": rng.uniform(100, 900, n)})
    return table[table.time <= table.seen_by]


TABLE = claims_of(lambda rng, n: 300 * rng.weibull(2, n))


def codes(fitted):
    return {each.code for each in fitted.warnings}


@pytest.mark.parametrize("step", [None, 10.0])
def test_the_likelihood_is_divided_by_the_chance_of_being_seen(step):
    fitted = bivcore.fit(bivcore.read(TABLE, resolution=step), method="mle")
    rate, shape = fitted.summary()["estimate"][["lambda1", "shape"]]
    curve, (time, limit) = stats.weibull_min(shape, scale=rate ** (-1 / shape)), TABLE.to_numpy().T
    seen = curve.pdf(time) if step is None else curve.cdf(np.minimum(time + 5, limit)) - curve.cdf(time - 5)
    assert fitted.log_likelihood == pytest.approx(np.log(seen / curve.cdf(limit)).sum(), abs=1e-3)
    assert codes(fitted) == {"claims-alone"}


def test_lynden_bell_by_hand():
    """At 3, two rows have t ≤ 3 ≤ a; at 2, two as well. So F is 1/4, 1/2 and 1."""
    lives = bivcore.read(pd.DataFrame({"time": [1, 2, 3], "seen_by": [2, 5, 4]})).lifetimes("x")
    assert kaplan_meier(lives).survival == pytest.approx([0.75, 0.5, 0])
    assert kaplan_meier(replace(lives, share_seen=0.2)).survival == pytest.approx([0.95, 0.9, 0.8])


def test_replicates_fail_by_their_limits_as_the_curve_says():
    problem, rng = bivcore.fit(TABLE, method="mle")._result.problem, np.random.default_rng(1)
    logs = problem.model.point({"lambda1": 300.0**-2, "shape": 2})
    new, curve = (
        simulate(problem.model, logs, Replicator(problem.data).design(rng, 5), rng),
        stats.weibull_min(2, 0, 300),
    )
    assert stats.kstest(curve.cdf(new.times[0].lower) / curve.cdf(new.seen_by), "uniform").pvalue > 0.01


def test_a_wrong_curve_is_caught():
    table = claims_of(lambda rng, n: np.where(rng.random(n) < 0.3, 40, 400) * rng.weibull(4, n))
    assert codes(bivcore.fit(table, method="mle")) & {"curve-misfit", "gross-misfit"}


def test_the_start_of_a_long_curve_shows_no_lives():
    table = claims_of(lambda rng, n: 30_000 * rng.weibull(1, n), n=6000)
    fitted = bivcore.fit(table, draws=500)
    assert "scale-unseen" in codes(fitted) and fitted.verdict.startswith("Do not rely")
    assert np.isinf(fitted.lives()["upper"]).all() and fitted.reliability(500)["upper"].item() == 1
    ratio = (table.time / table.seen_by).to_numpy()
    power = -1 / np.log(ratio).mean()
    assert claims.power_law_likelihood(fitted.data) == pytest.approx(np.log(power * ratio**power / table.time).sum())
    assert claims.shows_a_scale(1.93) and not claims.shows_a_scale(1.91)


def test_no_cure_is_fitted_or_found():
    with pytest.raises(bivcore.InputError, match="cannot show a share"):
        bivcore.fit(TABLE, distribution="cured-weibull")
    found = bivcore.compare(TABLE, draws=200, checks=True)
    assert not any("cured" in row["distribution"] for row in found["models"])
    assert {each["topic"]: each["answer"] for each in found["findings"]}["cure"] == "unclear"


def test_limits_are_saved_and_reported(tmp_path):
    data = bivcore.read(TABLE.assign(plant=np.resize(["a", "b"], len(TABLE))), covariates=["plant"])
    fitted = bivcore.fit(data, draws=200)
    fitted.save(tmp_path / "a.bivcore")
    assert np.array_equal(bivcore.load(tmp_path / "a.bivcore").data.seen_by, data.seen_by)
    assert not fitted.classical()["hazard_ratios"]
    fitted.report(tmp_path / "a.html")
    assert "Lynden-Bell" in (tmp_path / "a.html").read_text()


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"seen_by": [9, 1, 9]}, "is before the failure"),
        ({"seen_by": [9, None, 9]}, "is not a plain age"),
        ({"seen_by": 9, "failed": [1, 0, 1]}, "are still running"),
        ({"seen_by": 9, "entry": [0, 1, 1]}, "late entry"),
    ],
)
def test_bad_claims_are_refused(columns, words):
    with pytest.raises(bivcore.InputError, match=words):
        bivcore.read(pd.DataFrame({"time": [2, 3, 4], **columns}), columns={"time": "time", "seen_by": "seen_by"})


def test_a_column_called_seen_by_is_left_alone_beside_survivors():
    assert bivcore.read(pd.DataFrame({"time": [2, 3, 4], "failed": [1, 0, 1], "seen_by": [7, 9, 8]})).seen_by is None


def test_limits_on_the_grid_take_in_their_last_step():
    table = (TABLE / 100).round().query("time > 0")
    assert "--resolution" in bivcore.read(table).cautions[0].message
    assert np.array_equal(bivcore.read(table, resolution=1).seen_by, table.seen_by + 0.5)


def test_a_tiny_chance_of_being_seen_makes_no_false_peak():
    problem = bivcore.fit(TABLE, distribution="lognormal", method="mle")._result.problem
    far = problem.likelihood({"lambda1": -np.geomspace(1, 300, 60), "shape": np.zeros(60)})
    assert far.max() < bivcore.fit(TABLE, method="mle").log_likelihood
