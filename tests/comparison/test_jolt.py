"""A failure that may fell the survivor soon after, on simulated pairs whose waits are not the model's own."""

import numpy as np
import pandas as pd
import pytest

import bivcore
from bivcore.comparison.candidates import log_family_prior
from bivcore.models.model import Model
from tests.support import truth


def jolted(chances, n=300, seed=1):
    rng = np.random.default_rng(seed)
    lives = 1000 * rng.weibull(2, (2, n))
    waits = np.where(rng.random((2, n)) < np.reshape(chances, (2, 1)), rng.gamma(1.5, 25, (2, n)), np.inf)
    x, y = np.minimum(lives, lives.min(axis=0) + waits)
    ends = {"x": np.minimum(x, 1400), "x_failed": x < 1400, "y": np.minimum(y, 1400), "y_failed": y < 1400}
    return bivcore.read(pd.DataFrame(ends))


def test_a_jolt_is_found_and_fits():
    found = bivcore.compare(jolted([0.5, 0.5]), draws=400)
    answers = {finding["topic"]: finding["answer"] for finding in found["findings"]}
    assert found["models"][0]["model"] == "jolt" and found["verdict"]["parts"][1]["level"] == "good"
    assert (answers["load-sharing"], answers["shock"]) == ("yes", "no") and answers["shared-cause"] != "yes"


def test_each_survivor_has_its_own_odds():
    table = bivcore.fit(jolted([0.75, 0.25], 1000), "jolt", method="mle").summary()
    for name, odds in (("jolt1", 3.0), ("jolt2", 1 / 3)):
        assert table.lower[name] < odds < table.upper[name] < 2.5 * table.lower[name]


def test_the_older_models_keep_their_prior_weights():
    weights = [np.exp(log_family_prior(name)) for name in ("freund", "jolt", "freund+gamma-frailty")]
    assert weights == pytest.approx([0.16 / 4, 0.16 / 4, 0.12 / 9])


@pytest.mark.parametrize(("name", "distribution"), [("jolt", "cured-weibull"), ("freund", "separate-flexible")])
def test_draws_that_are_solved_together_get_their_own_lives(name, distribution):
    model, rng = Model(name, distribution), np.random.default_rng(1)
    logs = {key: value + 0.4 * rng.standard_normal(12) for key, value in model.point(truth(name, distribution)).items()}
    together = model.process(logs).life("x", np.array([[0.9], [0.2]]))
    for i in range(12):
        alone = model.process({key: value[[i]] for key, value in logs.items()})
        assert together[:, i] == pytest.approx([alone.life("x", level)[0] for level in (0.9, 0.2)], rel=1e-6)
