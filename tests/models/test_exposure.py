"""A stress that changes in steps, and start–stop rows."""

import io

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import bivcore
from bivcore.answers.groups import mean_survival
from bivcore.checks.marginal import stress_residuals
from bivcore.reading.catalogue import TEMPLATES
from bivcore.reading.reader import read_source
from bivcore.reading.writer import source_of
from bivcore.schemes import simulate
from bivcore.schemes.replication import Replicator
from tests.support import read

STEPS = {0: 2, 250: 3, 350: 4, 400: 6}
EDGES, VOLTS, END = np.array([*STEPS, 1e4]), np.array([*STEPS.values()]), 410.0
TRUTH = {"lambda1": 1000.0**-2, "shape": 2, "slope": 6}


def exposure(times, exponent=3):
    """In hours at 2 volts."""
    return np.interp(times, EDGES, np.r_[0, np.cumsum(np.diff(EDGES) * (VOLTS / 2) ** exponent)])


def stepped(n=150, seed=1):
    life = np.interp(1000 * np.random.default_rng(seed).weibull(2, n), exposure(EDGES), EDGES)
    return pd.DataFrame({"time": np.minimum(life, END), "failed": (life < END) * 1})


def as_spans(table):
    rows = [
        (i, start, min(stop, time), failed * (time <= stop), volts)
        for i, (time, failed) in enumerate(table.itertuples(index=False))
        for start, stop, volts in zip(EDGES, EDGES[1:], VOLTS, strict=False)
        if start < time
    ]
    return pd.DataFrame(rows, columns=["id", "start", "stop", "failed", "volts"])


TABLE = stepped()


@pytest.fixture(scope="module")
def fitted():
    return bivcore.fit(bivcore.read(TABLE, stress_steps=STEPS), stress_law="power", method="mle")


@pytest.mark.parametrize(
    ("name", "step", "scale"), [("weibull", None, 1), ("lognormal", None, 100), ("weibull", 20, 1)]
)
def test_the_likelihood_is_that_of_the_exposure(name, step, scale):
    data = bivcore.read(TABLE, stress_steps=STEPS, resolution=step, time_scale=scale)
    found = bivcore.fit(data, distribution=name, stress_law="power", method="mle")
    rate, shape, slope = found.summary()["estimate"][["lambda1", "shape", "slope"]]
    life, power, (time, failed) = scale * rate ** (-1 / shape), slope / shape, TABLE.to_numpy().T
    curve = stats.weibull_min(shape, scale=life) if name == "weibull" else stats.lognorm(1 / shape, scale=life)
    width = step or 1e-4
    seen = curve.cdf(exposure(time + width / 2, power)) - curve.cdf(exposure(time - width / 2, power))
    each = np.where(failed, seen if step else scale * seen / width, curve.sf(exposure(time, power)))
    assert found.log_likelihood == pytest.approx(np.log(each).sum(), abs=1e-3)


def test_lives_are_at_a_constant_stress(fitted):
    b10 = fitted.lives([10], stress=3).loc["x", "B10"]
    assert b10["lower"] < 1000 * (-np.log(0.9)) ** 0.5 / 1.5**3 < b10["upper"]
    assert fitted.verdict.startswith("This run can be trusted")
    table = stress_residuals(fitted._result)
    assert list(table.index) == list(VOLTS) and table["expected"].sum() == pytest.approx(TABLE.failed.sum(), rel=1e-3)


def test_replicates_and_mean_curves_follow_the_steps(fitted):
    result, rng, times = fitted._result, np.random.default_rng(1), np.array([200.0, 300, 380, 405])
    model, true = result.problem.model, np.exp(-((exposure(times) / 1000) ** 2))
    new = simulate(model, model.point(TRUTH), Replicator(fitted.data).design(rng, 100), rng)
    assert np.mean(new.times[0].lower[:, None] > times, axis=0) == pytest.approx(true, abs=0.015)
    assert mean_survival(result, {"x": fitted.data.count > 0}, times)(result, model.point(TRUTH))[
        :, 0
    ] == pytest.approx(true)


def test_spans_give_what_steps_do_in_any_order(fitted):
    data = bivcore.read(as_spans(TABLE).sample(frac=1, random_state=1))
    assert len(data.history.starts) == 1 and data.tally.units == len(TABLE)
    found = bivcore.fit(data, stress_law="power", method="mle")
    assert found.log_likelihood == pytest.approx(fitted.log_likelihood)


def test_several_profiles_are_saved_written_and_reported(tmp_path):
    steady = pd.DataFrame({"id": [900, 901], "start": 0, "stop": [90, 120], "failed": 1, "volts": 4})
    data = bivcore.read(pd.concat([as_spans(stepped(30)), steady]))
    found = bivcore.fit(data, stress_law="power", draws=200)
    found.save(tmp_path / "a.bivcore")
    for again in bivcore.load(tmp_path / "a.bivcore").data, read_source(source_of(data)):
        assert np.array_equal(again.history.stresses[again.history.which], data.history.stresses[data.history.which])
    found.report(tmp_path / "a.html")
    assert "The steps of stress" in (tmp_path / "a.html").read_text()


def test_a_covariate_acts_through_its_value_at_the_moment():
    """Untreated, 2 failures in 308 days; treated, 1 in 512."""
    data = bivcore.read(io.StringIO(TEMPLATES["A covariate that changes"]), covariates=["treated"])
    assert data.sentence() == "4 units; 3 failed; 1 still running; in 6 spans."
    found = bivcore.fit(data, distribution="exponential", method="mle")
    assert found.summary()["estimate"].to_numpy() == pytest.approx([2 / 308, np.log(154 / 512)], rel=1e-3)
    assert found.forecast(10, 1)["running"].item() == found.to_dict()["data"]["units"] - 3 == 1
    assert read_source(source_of(data.rows(np.arange(6)))).sentence() == data.sentence()


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("4,340,400,0,4", "before the end of the unit's previous span"),
        ("4,400,350,0,4", "is not before the unit's failure or last sight"),
        ("4,360,400,0,4", "The stress is unknown before the span on line 10"),
        ("3,190,400,0,4", "go on after a failure"),
    ],
)
def test_bad_spans_are_refused(row, words):
    text = TEMPLATES["Steps of stress"].replace("4,350,400,0,4", row)
    with pytest.raises(bivcore.InputError, match=words):
        bivcore.read(io.StringIO(text), columns={"span_of": "id", "entry": "start", "time": "stop"})
    with pytest.raises(bivcore.InputError, match=words):
        bivcore.read(io.StringIO(text))


@pytest.mark.parametrize(
    ("steps", "more", "words"),
    [
        ("0=2,250", {}, "not pairs of numbers"),
        ("10=2,250=3", {}, "must start at 0"),
        ("0=2,250=3,250=4", {}, "and rise"),
        (STEPS, {"volts": 2}, "not the stress that the steps give"),
        (STEPS, {"entry": 1}, "from time 0"),
    ],
)
def test_bad_steps_are_refused(steps, more, words):
    with pytest.raises(bivcore.InputError, match=words):
        bivcore.read(TABLE.assign(**more), stress_steps=steps, columns={"stress": "volts"} if "volts" in more else {})


def test_steps_need_a_law():
    data = read("hours\n280\n310\n330\n352\n360\n", stress_steps="0=2,250=3,350=4")
    for analyse in (bivcore.fit, bivcore.compare):
        with pytest.raises(bivcore.InputError, match="--stress-law power"):
            analyse(data)
