"""The recipes of docs/development.md: a new copula, or rule for the survivor, is one class and one entry in a list."""

import json
from functools import cache

import numpy as np
import pytest
from scipy import optimize
from streamlit.testing.v1 import AppTest

import bivcore
from bivcore.answers.conditions import Conditions
from bivcore.comparison.candidates import log_family_prior
from bivcore.models.dependences import DEPENDENCES
from bivcore.models.dependences.base import Copula, theta_parameter
from bivcore.models.parameters import CORRELATION, Parameter
from bivcore.models.survivors import SURVIVORS
from bivcore.models.survivors.base import Survivor, factor_parameter, share_since
from bivcore.numerics import bounded_exp, log, log_add
from bivcore.ui import navigation
from bivcore.ui.workspace import Workspace
from tests import oracle, support
from tests.models import test_contract as contract


class Morgenstern(Copula):
    """C(u, v) = uv·(1 + θ(1 − u)(1 − v)). It is not associative, and θ has either sign."""

    name, title, gist = "morgenstern", "Morgenstern copula", "Linked weakly"
    story = "Each keeps its own curve, and the link is slight."
    strength, typical = theta_parameter(CORRELATION, prior=(0.0, 1.0), example=0.5), (0, 1)

    def log_pair(self, theta, a, b, events):
        of_a = 1 - (2 if events else 1) * np.exp(-a)
        of_b = 1 - (2 if events == 2 else 1) * np.exp(-b)
        return np.log1p(theta * of_a * of_b) - a - b

    def tau(self, theta):
        return 2 * theta / 9


class Wear(Survivor):
    """The survivor's further hazard grows with the wait w, as a share of the middle m: it adds k·(w/m)^(1 + p) to H."""

    name, title, gist = "wear", "Growing wear", "The survivor wears faster and faster"
    story = "Load sharing: the longer the survivor works alone, the higher its risk."
    own = factor_parameter("wear", "k", "Wear")
    shared = (Parameter("wear_power", "wait", "p", "Growth of the wear", prior=(0.0, 0.5)),)

    def hazards(self, curve, load, start, end):
        cumulative, log_hazard = curve.hazards(end)
        power, log_share = 1 + bounded_exp(load.shared["wear_power"]), log(share_since(start, end)).clip(-40)
        log_wear = load.log_factor + power * (log_share + end - curve.middle)
        return cumulative + bounded_exp(log_wear), log_add(log_hazard, np.log(power) + log_wear - log_share)


RATES = {"lambda1": 0.9, "lambda2": 0.6, "shape": 1.7}
TOYS = {"morgenstern": {"theta": -0.9}, "wear": {"wear1": 6.0, "wear2": 9.0, "wear_power": 1.5}}
each_toy = pytest.mark.parametrize("name", TOYS)


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    monkeypatch.setitem(DEPENDENCES, "morgenstern", Morgenstern())
    monkeypatch.setitem(SURVIVORS, "wear", Wear())
    log_family_prior.cache_clear()
    yield
    log_family_prior.cache_clear()


@cache
def pairs(name):
    return bivcore.simulate(RATES | TOYS[name], 300, model=name)


@cache
def fitted(name):
    return bivcore.fit(pairs(name), name, draws=200)


class WithWear(oracle.Oracle):
    def alone(self, k, s, t):
        wear = self.values.get(f"wear{k}", 0) * ((t - s) / self.laws[k].life) ** (1 + self.values.get("wear_power", 0))
        return super().alone(k, s, t) + wear


@pytest.mark.parametrize("name", [*TOYS, "wear+gamma-frailty"])
def test_it_meets_the_contract(name, monkeypatch):
    monkeypatch.setitem(oracle.COPULAS, "morgenstern", lambda u, v, theta: u * v * (1 + theta * (1 - u) * (1 - v)))
    monkeypatch.setattr(contract, "Oracle", WithWear)
    monkeypatch.setattr(support, "VALUES", support.VALUES | TOYS["morgenstern"] | TOYS["wear"])
    contract.test_likelihood_and_curves_match_quadrature(name, "weibull")
    contract.test_system_data_add_up(name, "lognormal", "parallel")
    contract.test_lives_and_dependence_match_simulation(name, "weibull")


@each_toy
def test_it_is_simulated_fitted_saved_and_loaded(name, tmp_path):
    fitted(name).save(tmp_path / "fit.bivcore")
    again = bivcore.load(tmp_path / "fit.bivcore")
    assert again.lives([10]).equals(fitted(name).lives([10]))
    for parameter, value in TOYS[name].items():
        found = again.summary().loc[parameter]
        assert abs(found["median"] - value) < 3 * found["sd"] < 2 * abs(value)


@each_toy
def test_a_comparison_ranks_it_and_keeps_its_weight(name, tmp_path):
    pairs(name).to_csv(tmp_path / "pairs.csv", index=False)
    saved = tmp_path / "pairs.bivcore"
    found = json.loads(support.cli("compare", tmp_path / "pairs.csv", "--draws", 100, "--json", "--save", saved).stdout)
    assert sum(row["weight"] for row in found["models"] if row["model"] == name) > 0.3
    assert json.loads(support.cli("show", saved, "--json").stdout)["comparison"]["models"] == found["models"]


@each_toy
def test_the_command_line_fits_it_and_names_it(name, tmp_path):
    pairs(name).to_csv(tmp_path / "pairs.csv", index=False)
    ran = support.cli("fit", tmp_path / "pairs.csv", "--model", name, "--draws", 100)
    assert ran.returncode == 0 and fitted(name)._result.problem.model.family.title in ran.stdout
    assert name in support.cli("fit", tmp_path / "pairs.csv", "--model", "unknown").stderr


@each_toy
def test_the_model_page_offers_it_and_keeps_it(name):
    work, app = Workspace(), AppTest.from_file(support.ROOT / "app.py", default_timeout=120)
    app.session_state["workspace"] = work
    work.adopt(fitted(name)._result, Conditions())
    app.switch_page(navigation.PAGES["Model and priors"][0]).run()
    assert not app.exception and not app.error
    gist = (DEPENDENCES | SURVIVORS)[name].gist
    assert any(gist in option for box in app.selectbox for option in box.options)
    assert work.spec.model == name


def test_a_correlations_maximum_and_its_error_are_those_of_the_textbook_density():
    table = bivcore.simulate({"lambda1": 1, "lambda2": 1, "theta": -0.5}, 300, model="morgenstern", clock="exponential")
    scores = (1 - 2 * np.exp(-table["x"])) * (1 - 2 * np.exp(-table["y"]))  # the density is 1 + θ·score
    best = optimize.brentq(lambda theta: np.sum(scores / (1 + theta * scores)), -0.99, 0.99)
    error = np.sum((scores / (1 + best * scores)) ** 2) ** -0.5
    fit = bivcore.fit(table, "morgenstern", "exponential", method="mle", fixed={"lambda1": 1, "lambda2": 1})
    assert list(fit.summary().loc["theta", ["estimate", "sd"]]) == pytest.approx([best, error], rel=0.01)


def test_a_correlation_takes_a_prior_of_either_sign():
    problem = bivcore.fit(
        pairs("morgenstern"), "morgenstern", priors={"theta": "between(-0.6,0.2)"}, draws=100
    )._result.problem
    drawn = problem.model["theta"].natural(problem.priors.draw(20_000, np.random.default_rng(0))["theta"])
    assert np.quantile(drawn, [0.05, 0.95]) == pytest.approx([-0.6, 0.2], abs=0.015)
    for text, why in (
        ("between(-1,0.2)", "between −1 and 1"),
        ("gamma(1,1)", "does not suit"),
        ("fixed(1)", "below 1"),
    ):
        with pytest.raises(bivcore.InputError, match=why):
            bivcore.fit(pairs("morgenstern"), "morgenstern", priors={"theta": text})


def test_a_copula_for_two_is_refused_for_three_modes_and_for_clusters():
    three = RATES | {"lambda3": 1}
    modes = bivcore.read(bivcore.simulate(three, 60, model="independent", scheme="series"), scheme="series")
    with pytest.raises(bivcore.InputError, match=r"is for two lifetimes.*use clayton, gumbel or a frailty"):
        bivcore.fit(modes, "morgenstern", fixed={"theta": 0.5})
    with pytest.raises(bivcore.InputError, match="two lifetimes together, and no more"):
        bivcore.simulate(three | {"theta": 0.5}, 60, model="morgenstern", scheme="series")
    clusters = bivcore.simulate({"lambda1": 1, "shape": 2, "frailty": 1}, 60, scheme="single", cluster_size=3)
    with pytest.raises(bivcore.InputError, match="not for clusters"):
        bivcore.fit(bivcore.read(clusters, columns={"cluster": "cluster"}), "morgenstern")
