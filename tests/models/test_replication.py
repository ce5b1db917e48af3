import numpy as np
import pytest

from bivcore.models.model import Model
from bivcore.models.stress import StressLaw
from bivcore.schemes import simulate
from bivcore.schemes.replication import Replicator
from tests.support import read, sample, simulated, truth

MODEL = Model("marshall-olkin", "weibull")


def replicate(data, repeats=1):
    rng = np.random.default_rng(1)
    return simulate(MODEL, MODEL.point(truth(MODEL.name)), Replicator(data).design(rng, repeats), rng)


@pytest.mark.parametrize("watching", [{"censor_at": 0.6}, {"dropout": 1.0}, {"censor_at": 0.8, "scheme": "parallel"}])
def test_replicates_are_censored_as_much_as_the_data(watching):
    data = simulated(MODEL.name, n=4000, **watching)
    assert replicate(data).tally.failures == pytest.approx(data.tally.failures, rel=0.05)


def test_unobserved_components_stay_unobserved():
    assert replicate(sample("motors_with_component_tests"), 3).tally.unobserved == 3 * 19


def test_pairs_removed_at_their_first_failure_are_removed_again():
    new = replicate(read("x,y\n0.5,0.5+\n0.3+,0.3\n0.7,0.7+\n"), 50)
    assert np.array_equal(new.times[0].lower, new.times[1].lower)


def test_inspections_are_repeated():
    new = replicate(read("x_lower,x_upper,y_lower,y_upper\n0,0.5,0.5,1\n0.5,1,1,\n1,,0,0.5\n"), 50)
    assert set(new.times[0].upper) == {0.5, 1, np.inf}


def test_temperature_units_agree():
    regressors = [
        StressLaw("arrhenius", ref, unit).regressor(hot)
        for unit, ref, hot in (("C", 20, 100), ("K", 293.15, 373.15), ("F", 68, 212))
    ]
    assert regressors == pytest.approx([11604.518 * (1 / 293.15 - 1 / 373.15)] * 3)
