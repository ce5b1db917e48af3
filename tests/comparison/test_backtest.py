import numpy as np
import pytest

from bivcore.answers.conditions import USUAL
from bivcore.comparison.backtest import backtest
from bivcore.studies.scenario import Scenario
from bivcore.topics.backtest import backtest_sentences
from tests.support import fit, read, simulated


def tried(data, distribution="weibull", **settings):
    return backtest(fit(data, "independent", distribution, draws=100, **settings), USUAL)


def test_nothing_after_the_cut_is_seen():
    data = read("entry,time,failed\n0,1,1\n0,4,1\n1,5,0\n0,2,0\n3.5,6,1\n")
    (times,) = data.stopped_at(3).times
    assert sorted(zip(times.lower, times.upper, strict=True)) == [(1, 1), (2, np.inf), (3, np.inf), (3, np.inf)]


def test_a_later_failure_loses_its_mode():
    early = simulated("independent", scheme="series").stopped_at(0.5)
    assert early.tally.x_first + early.tally.y_first == early.tally.failures < early.tally.units == 60


@pytest.mark.parametrize("design", [{}, {"entry": 0.6}, {"resolution": 0.2}])
def test_a_true_model_predicts_the_truth(design):
    scenario = Scenario({"lambda1": 1, "shape": 2}, 1500, scheme="single", censor_at=1.1, **design)
    found = tried(scenario.simulate(np.random.default_rng(0)))
    (trial,), (cut, end) = found.trials, found.times[[0, -1]]
    true = 1 - np.exp(cut**2 - end**2)
    assert trial.agrees and all(band.lower < true < band.upper for band in (trial.predicted, trial.observed))


def test_covariates_are_averaged_over_those_at_risk():
    truth = {"lambda1": 0.3, "shape": 2, "effect[z]": 2}
    scenario = Scenario(truth, 1000, scheme="single", censor_at=1.0, covariates={"z": [0, 1]})
    data = scenario.simulate(np.random.default_rng(0))
    found = tried(data, method="mle")
    early = fit(data.stopped_at(found.times[0]), "independent", method="mle").known
    rate, shape, effect = (early[name]["estimate"] for name in truth)
    times, ratios = data.times[0].lower, np.exp(effect * data.covariates[0].values[0])
    mixes = [ratios[times >= middle].mean() for middle in (found.times[:-1] + found.times[1:]) / 2]
    assert found.trials[0].predicted.estimate == pytest.approx(1 - np.exp(-rate * np.diff(found.times**shape) @ mixes))


def test_wear_out_that_the_first_half_hides_is_a_miss():
    rng = np.random.default_rng(0)
    times = np.minimum(rng.exponential(300, 300), 90 * rng.weibull(12, 300))
    data = read("hours,failed\n" + "".join(f"{time},1\n" for time in times))
    assert "missed: it was too hopeful" in backtest_sentences(tried(data, method="mle"), data)[0]


def test_too_few_early_failures_are_said_to_be():
    data = read("hours,failed\n" + "".join(f"{time},1\n" for time in (10, *range(90, 110))))
    assert "the data had 1 failure: too few" in backtest_sentences(tried(data), data)[0]
