"""The recipe of docs/development.md: a new distribution is one class and one entry in the registry."""

import numpy as np
import pytest
from scipy import stats
from streamlit.testing.v1 import AppTest

import bivcore
from bivcore.answers.conditions import Conditions
from bivcore.models.distributions import DISTRIBUTIONS
from bivcore.models.distributions.base import RATE, Distribution, Role
from bivcore.numerics import LIMIT
from bivcore.ui import navigation
from bivcore.ui.workspace import Workspace
from tests import oracle
from tests.models import test_contract as contract
from tests.support import ROOT, lifetimes


class Power(Distribution):
    """The exponential power distribution: H = eᵘ − 1, with u = rate · t^shape."""

    name, title, story = "power", "exponential power", "May fall, then soars"
    roles = (Role("shape", "shape", "β", "Exponential power shape"), RATE)

    def hazards(self, values, log_time):
        log_u = np.minimum(values["shape"] * log_time + values["rate"], np.log(LIMIT))
        return np.expm1(np.exp(log_u)), np.log(values["shape"]) + log_u + np.exp(log_u)


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    monkeypatch.setitem(DISTRIBUTIONS, "power", Power())


def textbook(values):
    life = values["rate"] ** (-1 / values["shape"])
    law = stats.exponpow(values["shape"], scale=life)
    return oracle.Law(law.logsf, law.logpdf, life)


@pytest.mark.parametrize(("name", "distribution"), [("freund", "power"), ("clayton", "weibull,power")])
def test_it_meets_the_contract(name, distribution, monkeypatch):
    monkeypatch.setitem(oracle.LAWS, "power", textbook)
    contract.test_likelihood_and_curves_match_quadrature(name, distribution)
    contract.test_system_data_add_up(name, distribution, "parallel")
    contract.test_lives_and_dependence_match_simulation(name, distribution)


def test_a_comparison_finds_it():
    ranking = bivcore.compare(lifetimes("power", 3000, {"shape": 0.5}), draws=200)["models"]
    assert ranking[0]["clock"] == "power"


def test_it_is_saved_and_loaded(tmp_path):
    fit = bivcore.fit(lifetimes("power", 200), distribution="Power", draws=200)
    fit.save(tmp_path / "fit.json")
    again = bivcore.load(tmp_path / "fit.json")
    assert again.lives().equals(fit.lives())
    assert again.summary().loc["shape", "estimate"] == pytest.approx(1.7, rel=0.15)


def test_the_model_page_offers_it_and_keeps_it():
    work, app = Workspace(), AppTest.from_file(ROOT / "app.py", default_timeout=120)
    app.session_state["workspace"] = work
    work.adopt(bivcore.fit(lifetimes("power"), distribution="power", draws=100)._result, Conditions())
    app.switch_page(navigation.PAGES["Model and priors"][0]).run()
    assert not app.exception and not app.error
    assert any("exponential power" in option for box in app.selectbox for option in box.options)
    assert work.spec.distribution == "power"
