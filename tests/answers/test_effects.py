"""Covariates, further stresses and late entry, against a general optimiser and closed forms."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import bivcore
from bivcore.answers.effects import effects_basis, effects_of
from bivcore.data.empirical import kaplan_meier
from bivcore.errors import InputError
from bivcore.models.likelihood import RowLikelihood
from bivcore.models.model import Model
from bivcore.studies.scenario import Scenario
from tests.support import codes, fit, sample, simulated, truth

PAIR = truth("independent")


def field(n=200, seed=0):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(
        {"celsius": rng.choice([80, 120], n), "volts": rng.choice([10, 20, 40], n), "kind": rng.choice([*"abc"], n)}
    )
    median = (
        100
        * np.exp(5000 / (frame["celsius"] + 273.15) - 14)
        * (frame["volts"] / 10) ** -1.0
        * (1 + (frame["kind"] == "b"))
    )
    time, entry = median * rng.lognormal(0, 0.5, n), 15 * rng.random(n)
    return frame.assign(time=time.clip(upper=120), failed=1 * (time < 120), entry=entry)[time > entry]


def test_two_stresses_a_category_and_late_entry_match_a_general_optimiser():
    frame = field()
    columns = np.column_stack(
        [
            np.ones(len(frame)),
            11604.518 / (frame["celsius"] + 273.15) - 30,
            np.log(frame["volts"]),
            frame["kind"] == "b",
            frame["kind"] == "c",
        ]
    )

    def cost(values):
        law = stats.lognorm(np.exp(values[-1]), scale=np.exp(columns @ values[:-1]))
        return -np.sum(
            np.where(frame["failed"], law.logpdf(frame["time"]), law.logsf(frame["time"])) - law.logsf(frame["entry"])
        )

    peer = optimize.minimize(cost, [5, 0.4, -1, 0, 0, -0.5])
    data = bivcore.read(frame, columns={"stress": "celsius"}, covariates=["volts:power", "kind"])
    found = bivcore.fit(data, distribution="lognormal", stress_law="arrhenius", method="mle")
    table = found.effects().set_index("parameter")
    assert found.log_likelihood == pytest.approx(-peer.fun, abs=1e-4)
    assert table["life_exponent_estimate"][["slope", "effect[volts]"]].tolist() == pytest.approx(
        [peer.x[1], -peer.x[2]], rel=1e-3
    )
    assert table.loc["effect[kind=b]", "life_ratio_estimate"] == pytest.approx(np.exp(peer.x[3]), rel=1e-3)
    at = np.array([1, 11604.518 / 333.15 - 30, np.log(5), 1, 0]) @ peer.x[:-1]
    lives = found.lives([50], stress=60, at={"volts": 5, "kind": "B"})
    assert lives.loc[("x", "B50"), "estimate"] == pytest.approx(np.exp(at), rel=1e-3)
    scales = {row["quantity"]: row["estimate"] for row in found.to_dict()["scales"]}
    assert (scales["sigma"], np.exp(scales["mu"])) == pytest.approx((np.exp(peer.x[-1]), scales["scale"]), rel=1e-3)


def test_kaplan_meier_allows_for_late_entry():
    data = Scenario({"lambda1": 1, "shape": 2}, 20_000, scheme="single", entry=1.5).simulate(np.random.default_rng(0))
    steps = kaplan_meier(data.lifetimes("x"))
    assert steps.survival == pytest.approx(np.exp(-(steps.time**2)), abs=0.025)


@pytest.mark.parametrize("model", ["block-basu", "proschan-sullo", "marshall-olkin+gamma-frailty"])
def test_an_effect_is_a_factor_on_that_rows_rates(model):
    effects = {"effect1[z]": 0.8, "effect2[z]": -0.4}
    scenario = Scenario(
        truth(model) | effects, 40, model, covariates={"z": ("0/0", "1/2")}, effects="separate", dropout=2
    )
    data = scenario.simulate(np.random.default_rng(0)).rows(np.arange(1, 40, 2))
    shifts = {"lambda1": 0.8, "lambda2": -0.8, "lambda0": 0.0}
    moved = {name: value * np.exp(shifts.get(name.removesuffix("_after"), 0)) for name, value in truth(model).items()}
    plain = Model(model, "weibull")
    assert RowLikelihood(data, scenario.true_model)(scenario.logs) == pytest.approx(
        RowLikelihood(data, plain)(plain.point(moved))
    )


def test_the_unit_of_a_covariate_makes_no_difference():
    frame = field().drop(columns=["celsius", "kind"])
    ratios = [
        effects_of(
            fit(
                bivcore.read(
                    frame.assign(volts=frame["volts"] * size + 7), columns={"stress": ""}, covariates=["volts"]
                ),
                "independent",
                draws=500,
            )
        )[0]
        for size in (1, 1000)
    ]
    assert (
        ratios[0].life_ratio == pytest.approx(ratios[1].life_ratio, rel=1e-3)
        and "to be shorter" in ratios[0].sentence()
    )


def test_a_treatment_within_pairs_needs_the_components_alike():
    values = {"lambda1": 1, "shape": 2, "frailty": 0.5, "effect[trt]": -2 * np.log(3)}
    data = Scenario(values, 300, "gamma-frailty", covariates={"trt": ["0/1"]}, alike=True).simulate(
        np.random.default_rng(0)
    )
    (effect,) = effects_of(fit(data, "gamma-frailty", alike=True, draws=300))
    assert (
        effect.life_ratio.lower < 3 < effect.life_ratio.upper and effect.ratio.upper < 0.2 and effect.probability == 1
    )
    with pytest.raises(InputError, match=r"trt only tells the two components apart.*--alike"):
        fit(data, "gamma-frailty")


def test_a_range_for_the_life_ratio_holds_nine_tenths_of_its_prior():
    data = simulated("independent", values={"effect[z]": 0}, covariates={"z": (0, 1)})
    priors = fit(data, "independent", priors={"effect[z]": "life-ratio(1.5,4)"}, draws=50).problem.priors
    draws = priors.draw(50_000, np.random.default_rng(0))
    assert np.quantile(np.exp(-draws["effect[z]"] / np.exp(draws["shape"])), [0.05, 0.95]) == pytest.approx(
        [1.5, 4], rel=0.02
    )


def test_bad_covariates_are_named_with_a_remedy():
    frame = field().assign(kelvin=lambda f: f["celsius"] + 273.15)

    def read(*covariates, table=frame):
        return bivcore.read(table, columns={"stress": ""}, covariates=covariates)

    with pytest.raises(InputError, match=r"kelvin follows exactly from celsius.*Leave one out"):
        bivcore.fit(read("celsius", "kelvin"))
    with pytest.raises(InputError, match=r'kind has no level "d". Choose a, b or c'):
        bivcore.fit(read("kind"), at={"kind": "d"})
    with pytest.raises(InputError, match=r'"colour", which is not a covariate'):
        bivcore.fit(read("kind"), at={"colour": 1})
    none_failed = read("kind", table=frame.assign(failed=frame["failed"] * (frame["kind"] != "c")))
    assert "empty-level" in codes(fit(none_failed, "independent", draws=300))
    with pytest.raises(InputError, match=r"nothing failed where kind = c. Merge"):
        fit(none_failed, "independent", method="mle")
    many = {f"z{i}": np.random.default_rng(i).normal(size=len(frame)) for i in range(61)}
    with pytest.raises(InputError, match="61 coefficients, above the limit of 60"):
        bivcore.fit(read(*many, table=frame.assign(**many)))


def test_under_load_sharing_a_ratio_is_said_to_be_for_both_components():
    data = sample("simulated_eyes", covariates=["treatment"])
    loaded, linked = (effects_basis(fit(data, name, alike=True, draws=100)) for name in ("freund", "clayton"))
    assert "a change to both components" in loaded and "both components" not in linked
