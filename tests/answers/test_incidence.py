"""Cumulative incidence agrees with simulation, and the Aalen–Johansen estimate with R's survival 3.5."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import bivcore
from bivcore.answers.incidence import incidence_table
from bivcore.data.incidence import aalen_johansen
from bivcore.data.sample import BOTH
from bivcore.models.model import Model
from tests.answers.test_classical import subjects
from tests.support import fit, public, simulated, truth

TIMES = np.array([0.05, 0.4, 1.0, 30.0])


@pytest.mark.parametrize(
    ("name", "distribution"),
    [
        ("marshall-olkin", "weibull"),
        ("independent", "separate-weibull"),
        ("marshall-olkin", "separate-lognormal"),
        ("clayton", "loglogistic"),
        ("independent", "cured-weibull,gompertz"),
        ("independent", "mixture,threshold-weibull"),
    ],
)
def test_it_is_the_share_of_simulated_units_that_each_cause_takes(name, distribution):
    model = Model(name, distribution)
    process = model.process(model.point(truth(name, distribution)))
    first, _, cause = process.draw(20_000, np.random.default_rng(0))
    found = {k: process.incidence(k, TIMES[:, None])[:, 0] for k in (1, 2, BOTH)}
    for k, shares in found.items():
        assert shares == pytest.approx(np.mean((cause == k) & (first <= TIMES[:, None]), axis=1), abs=0.011)
    assert sum(found.values()) + process.survival("series", TIMES[:, None])[:, 0] == pytest.approx(1)
    assert process.incidence(1, np.zeros((1, 1))) == pytest.approx(0)


def test_aalen_johansen_with_ties_counts_and_late_entry():
    curve = aalen_johansen(bivcore.read(subjects()[["count", "time", "mode", "entry"]], scheme="series"), 1)
    rows = np.searchsorted(curve.time, [3, 10, 20], side="right") - 1
    assert curve.estimate[rows] == pytest.approx([0.143534, 0.259152, 0.334677], rel=1e-4)
    assert curve.at(curve.time[-1] + 1) is None


def test_its_standard_error():
    curve = aalen_johansen(bivcore.read(subjects()[["count", "time", "mode"]], scheme="series"), 1)
    rows = np.searchsorted(curve.time, [3, 10, 20], side="right") - 1
    assert np.sqrt(curve.variance[rows]) == pytest.approx([0.0188795, 0.0253236, 0.0289793], rel=1e-4)


@pytest.mark.parametrize("method", ["auto", "mle"])
def test_a_fit_holds_what_the_data_show_in_their_own_units(method):
    table = bivcore.simulate(truth("independent"), 400, model="independent", scheme="series", censor_at=1.2)
    data = bivcore.read(table, scheme="series", time_scale=3)
    found = bivcore.fit(data, "independent", "separate-weibull", method=method, draws=200).incidence(0.8)
    for k, target in enumerate("xy", 1):
        estimate, lower, upper = found.loc[(target, 0.8)]
        assert lower < aalen_johansen(data, k).at(0.8)[0] < upper < estimate + 0.06


def test_where_no_model_fits_the_data_answer():
    data = simulated("independent", n=100, scheme="series", censor_at=1)
    result = fit(data, "independent", draws=100)
    blend = replace(result, blend=((result, 1.0),), memo={})
    found = incidence_table(blend, [0.5, 2.0], unmodelled=True).loc["x"]
    assert list(found["basis"]) == ["aalen-johansen", "models"]
    assert found["estimate"][0.5] == aalen_johansen(data, 1).at(0.5)[0]


def test_one_lifetime_is_refused():
    fitted = bivcore.fit(pd.DataFrame({"time": [100, 400, 500], "failed": [1, 1, 0]}), method="mle")
    with pytest.raises(bivcore.InputError, match="two or more failure modes"):
        fitted.incidence(100)
    assert "incidence" not in fitted.to_dict()


@pytest.mark.public
def test_the_amsterdam_cohorts_incidences_hold_those_of_cmprsk():
    table = pd.read_csv(public("aidssi.csv"))[["time", "cause"]].replace("event-free", "censored")
    found = bivcore.answer(bivcore.read(table, scheme="series")).incidence(13.361)
    for (_, row), published in zip(found.iterrows(), (0.418, 0.375), strict=False):
        assert row["lower"] < published < row["upper"] and row["estimate"] == pytest.approx(published, abs=0.02)
