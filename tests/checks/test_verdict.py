"""The quick checks flag wrong models and spare right ones; the verdict has three parts; unused columns are named."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import bivcore
from bivcore.answers.conditions import Conditions
from bivcore.checks.mending import mending_spec
from bivcore.checks.misfit import check_fit, quick_checks
from bivcore.checks.unused import suggestions
from bivcore.checks.verdict import verdict, warnings_of
from bivcore.data.sample import Times
from bivcore.inference.problem import Problem
from bivcore.inference.screening import laplace_fit
from bivcore.schemes import simulate
from bivcore.studies.scenario import Scenario
from tests.support import codes, fit, simulated, truth

PAIR = truth("independent")
RIGHT = [
    Scenario(truth("clayton", "lognormal"), 100, "clayton", "lognormal", dropout=3),
    Scenario(truth("freund"), 150, "freund", censor_at=1.0, entry=0.5),
    Scenario(truth("independent", "separate-weibull"), 80, "independent", "separate-weibull", "series", censor_at=1),
    Scenario(PAIR | {"effect[z]": 1.0}, 120, "independent", resolution=0.25, covariates={"z": (0, 0.5, 1)}),
    Scenario(truth("marshall-olkin"), 60, scheme="parallel", dropout=4),
    Scenario({"lambda1": 1, "shape": 0.7}, 30, scheme="single", censor_at=2),
]


def failures(result):
    return {check.kind for check in quick_checks(result) if check.failed}


def test_a_right_model_is_seldom_flagged():
    flagged = []
    for scenario in RIGHT:
        for seed in range(15):
            screened_fit = laplace_fit(Problem(scenario.simulate(np.random.default_rng(seed)), scenario.spec))
            flagged.append(any(check.failed for check in check_fit(screened_fit.problem, screened_fit.logs)))
    assert np.mean(flagged) < 0.1


def test_a_wrong_curve_is_named_and_mended():
    result = fit(simulated("independent", "lognormal", n=300, censor_at=3), "independent", draws=300)
    found = verdict(result)
    assert [part.level == "good" for part in found.parts] == [True, False, True] and found.level != "good"
    assert "fewer" in found.parts[1].message and "--distribution lognormal" in found.parts[1].message
    assert mending_spec(result).distribution == "lognormal"


def test_missing_dependence_is_noticed_under_inspection_too():
    scenario, rng = Scenario(truth("gumbel"), 200, "gumbel"), np.random.default_rng(0)
    design = replace(scenario.design(rng), inspections=np.array([0.3, 0.6, 1, 1.5, 2.2, 9]))
    for data in (scenario.simulate(rng), simulate(scenario.true_model, scenario.logs, design, rng)):
        assert "dependence" in failures(fit(data, "independent", method="mle"))
    assert not failures(fit(data, "gumbel", method="mle"))


def test_a_failure_free_period_is_noticed():
    lives = 0.6 + np.random.default_rng(0).gamma(1.3, size=(2, 200))
    assert failures(
        fit(bivcore.read(pd.DataFrame({"x": lives[0], "y": lives[1]})), "independent", "lognormal", draws=300)
    )


def test_causes_that_need_their_own_effects_and_effects_that_bend():
    scenario = Scenario(
        PAIR | {"effect1[z]": 1.5, "effect2[z]": -0.3}, 200, "independent", covariates={"z": (0, 1)}, effects="separate"
    )
    data = scenario.simulate(np.random.default_rng(0))
    assert "separate-effects" in codes(fit(data, "independent", method="mle"))
    assert "separate-effects" not in codes(fit(data, "independent", method="mle", effects="separate"))
    z = np.linspace(-1, 1, 200)
    frame = pd.DataFrame({"time": np.random.default_rng(1).weibull(2, 200) * np.exp(z**2), "failed": 1, "z": z})
    assert "effect-misfit" in codes(fit(bivcore.read(frame, covariates=["z"]), "independent", method="mle"))


def test_extrapolation_lowers_the_third_part():
    result = fit(
        simulated("independent", values={"slope": 1}, stress_law="power", stresses=(1, 2)),
        "independent",
        stress_law="power",
        draws=300,
    )
    for conditions, level in (
        (Conditions(1.5), "good"),
        (Conditions(0.2), "caution"),
        (Conditions(1.5, (50,)), "caution"),
    ):
        assert [part.level for part in verdict(result, conditions).parts] == ["good", "good", level]


def test_a_prior_at_odds_with_the_data_is_named():
    assert "prior-conflict" in codes(
        fit(simulated("independent"), "independent", priors={"shape": "between(4,5)"}, draws=500)
    )


def test_ties_are_warned_of_the_more_the_less_rounding_explains_them():
    for model, step, code in (("independent", 0.05, "ties-as-rounding"), ("marshall-olkin", 0.01, "ties-unexplained")):
        data = simulated(model, n=200)
        rounded = replace(data, times=tuple(Times.of(np.ceil(t.lower / step), t.failed) for t in data.times))
        assert code in codes(fit(rounded, "independent", method="mle"))


@pytest.mark.parametrize("seed", range(3))
def test_an_unused_column_that_predicts_life_is_named_and_noise_is_not(seed):
    rng = np.random.default_rng(seed)
    batch = rng.choice(["north", "south", "west"], 150)
    frame = pd.DataFrame(
        {"time": rng.weibull(2, 150) * np.where(batch == "west", 2, 1), "failed": 1, "supplier": batch}
    )
    frame = frame.assign(
        volts=rng.choice([10, 20], 150), **{f"score_{letter}": rng.normal(size=150) for letter in "abcdefgh"}
    )
    result = fit(
        bivcore.read(frame, columns={"time": "time", "failed": "failed", "stress": ""}), "independent", method="mle"
    )
    assert [(each.text, each.predicts) for each in suggestions(result)] == [("supplier", True), ("volts:power", False)]
    assert any("--covariate supplier" in notice.message for notice in warnings_of(result))
