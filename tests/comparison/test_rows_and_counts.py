"""The same units give one answer, in any order, and in rows of their own or with counts. All the data are simulated."""

import numpy as np
import pandas as pd
import pytest

import bivcore
from benchmarks.combinations import simulated, with_counts
from bivcore.checks.ties import time_grain
from bivcore.comparison import search
from bivcore.data.layouts import LAYOUTS
from bivcore.numerics import MOST_REPEATED, repeated
from tests.pins.test_pins import moved


def both_forms(table, rng, **options):
    """With each row up to three times over: shuffled, and with counts."""
    rows = table.loc[table.index.repeat(rng.integers(1, 4, len(table)))].sample(frac=1, random_state=rng)
    return bivcore.read(rows, **options), bivcore.read(with_counts(rows), **options)


def differences(forms, **settings):
    one, two = (bivcore.compare(each, draws=150, **settings) for each in forms)
    return list(moved(one, two, 1e-3, ignored=("data", "frailties")))  # those are drawn in the order of the file


@pytest.mark.parametrize("layout", [each.name for each in LAYOUTS])
def test_every_layout_gives_one_answer(layout, monkeypatch):
    rng = np.random.default_rng(2)
    table, options = simulated(layout, (), 48, rng)
    # One distribution shows it as well as all, and parallel data are slow on the others.
    monkeypatch.setattr(search, "worth_trying", lambda distribution, data: distribution.name == "weibull")
    assert not differences(both_forms(table, rng, **options))


@pytest.mark.parametrize("covariate", ["dose", "dose:curved"])
def test_a_number_is_summarised_over_the_units(covariate):
    rng = np.random.default_rng(3)
    dose = rng.gamma(2, 5, 80).round(1)
    table = pd.DataFrame({"time": np.exp(dose / 20) * rng.weibull(2, 80), "dose": dose})
    assert not differences(both_forms(table, rng, covariates=[covariate]))


@pytest.mark.parametrize(("most", "thinned"), [(60, True), (100, False)])
def test_screening_goes_by_the_different_rows(monkeypatch, most, thinned):
    monkeypatch.setattr(search, "SCREENED_UNITS", most)
    rng = np.random.default_rng(4)
    table, options = simulated("single", ("covariates",), 96, rng)
    forms = both_forms(table, rng, **options)
    assert (forms[0].distinct > most) == thinned and forms[0].count.size > most
    assert not differences(forms)


@pytest.mark.parametrize("layout", [each.name for each in LAYOUTS])
def test_a_random_part_holds_the_same_units(layout):
    rng = np.random.default_rng(5)
    table, options = simulated(layout, ("covariates",), 800, rng)
    one, two = (each.thinned(1200, np.random.default_rng(0)).one_by_one() for each in both_forms(table, rng, **options))
    assert one.tally.units <= 1200 and one.cluster_names == two.cluster_names
    assert all(np.array_equal(a.lower, b.lower) for a, b in zip(one.times, two.times, strict=True))


def test_a_shock_is_found_in_pairs_that_were_each_entered_twice():
    rng = np.random.default_rng(0)
    own, shock = 130 * rng.weibull(2, (2, 50)), 170 * rng.weibull(2, 50)
    pairs = pd.DataFrame(dict(zip("xy", np.minimum(own, shock).round(3), strict=True)))
    for table in (pd.concat([pairs, pairs]), pairs.assign(count=2)):
        answers = {each["topic"]: each["answer"] for each in bivcore.compare(table, draws=150)["findings"]}
        assert answers["shock"] == "yes"


@pytest.mark.parametrize("visits", [[31, 59], [31, 59, 90, 120, 151]])
def test_shared_visits_are_seen_through_the_counts(visits):
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.choice(visits, (200, 2)), columns=["x", "y"])
    one, two = map(time_grain, both_forms(table, rng))
    assert "recur" in one.sign and one == two


def test_very_many_units_are_repeated_in_part():
    values = repeated(np.array([3.0, 1.0]), np.array([1e9, 3e9]))
    assert values.size == MOST_REPEATED and values.mean() == pytest.approx(1.5)
