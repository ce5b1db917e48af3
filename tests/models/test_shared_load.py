"""Clusters that share a load, against the matrix exponential, Freund's model and simulation."""

import numpy as np
import pytest
from scipy.linalg import expm

import bivcore
from bivcore.data.sample import Sample, Times
from bivcore.inference.spec import Spec
from bivcore.models.dependences.shared_load import MOST_MEMBERS, SharedLoad
from bivcore.schemes import likelihood_of
from bivcore.studies.scenario import Scenario
from tests.models.test_clusters import clustered

TRUTH = {"lambda1": 1, "shape": 1.5, "load_exponent": 1.8}
SYSTEMS = {"scheme": "single", "model": "shared-load", "cluster_size": 4}


@pytest.mark.parametrize("n", [2, 5, MOST_MEMBERS])
@pytest.mark.parametrize("exponent", [-1, 0, 0.999, 1, 3])
def test_a_members_curve_is_that_of_the_matrix_exponential(n, exponent):
    left, hazards = n - np.arange(n), np.array([1e-4, 0.1, 0.7, 3])
    rates = left * (n / left) ** exponent
    states = np.array([expm(each * (np.diag(-rates) + np.diag(rates[:-1], 1)))[0] for each in hazards])
    for events, weights in (((), left), ((1,), rates)):
        found = SharedLoad(n).log_derivative(np.array([exponent]), {1: hazards}, events)
        assert found == pytest.approx(np.log(states @ weights / n), abs=1e-6)


def test_two_members_are_freunds_like_components():
    time = np.minimum(np.random.default_rng(1).uniform(0.2, 2, (2, 30)), 1.5)
    pairs = Sample("paired", tuple(map(Times.of, time, time < 1.5)), np.ones(30))
    data = clustered(time.ravel(), np.where(time < 1.5, time, np.inf).ravel(), np.tile(np.arange(30), 2))
    model, freund = Spec("shared-load").model_for(data), Spec("freund", alike=True).model_for(pairs)
    expected = likelihood_of(pairs, freund)(freund.point({"lambda1": 1, "shape": 1.5, "lambda1_after": 2**1.8}))
    assert likelihood_of(data, model)(model.point(TRUTH)) == pytest.approx(expected)


def test_simulated_members_have_the_models_lives():
    scenario = Scenario(TRUTH, 20_000, **SYSTEMS)
    lives = scenario.simulate(np.random.default_rng(2)).times[0].lower
    assert np.quantile(lives, 0.3) == pytest.approx(scenario.process.life("x", 0.7)[0], rel=0.02)
    assert lives.mean() == pytest.approx(scenario.process.mean_life("x")[0], rel=0.02)


def test_data_in_which_the_load_is_not_known_are_refused():
    table = bivcore.simulate(TRUTH, 40, **SYSTEMS)
    for words, changed, options in (
        ("one size", table[1:], {}),
        ("exact times", table, {"resolution": 0.01}),
        ("until the same time", table.assign(failed=[0, 0, 1, 1] * 10), {}),
        ("same stress and covariates", table.assign(z=[0, 1] * 20), {"covariates": ["z"]}),
        ("is for clusters", table, {"columns": {"cluster": ""}}),
    ):
        with pytest.raises(bivcore.InputError, match=words):
            bivcore.fit(bivcore.read(changed, **options), "shared-load")


def test_a_comparison_finds_the_load():
    found = bivcore.compare(bivcore.simulate(TRUTH, 400, censor_at=0.8, **SYSTEMS), draws=250)
    said = {each["topic"]: each["answer"] for each in found["findings"]}
    assert found["models"][0]["model"] == "shared-load" and said["load-sharing"] == "yes" != said["shared-cause"]
