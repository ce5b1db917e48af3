"""Each layout with each feature. benchmarks/combinations.py holds the table, and fits all of its cells."""

from itertools import combinations

import numpy as np
import pytest

import bivcore
from benchmarks.combinations import FEATURES, WORLDS, cell, simulated
from bivcore.data.layouts import LAYOUTS

FITTED = [("single", name) for name in ("intervals", "changing", "truncation")]
FITTED += [("modes", "counts"), ("modes", "covariates"), ("pairs", "entry"), ("illness", "cure"), ("clusters", "entry")]


@pytest.mark.parametrize("layout", [each.name for each in LAYOUTS])
def test_every_cell_is_read_whole_or_refused_with_its_reason(layout):
    assert layout in WORLDS, "Give the layout a World in benchmarks/combinations.py."
    cells = (*combinations(FEATURES, 1), *combinations(FEATURES, 2))
    found = {features: cell(layout, features, n=96, fitted=False) for features in cells}
    assert not {features: each.words for features, each in found.items() if not each.right}


@pytest.mark.parametrize(("layout", "feature"), FITTED)
def test_the_averaged_answer_holds_the_truth(layout, feature):
    found = cell(layout, [feature])
    assert found.right and not found.words.startswith("refused"), found.words


@pytest.mark.parametrize("column", ["entry", "count"])
def test_a_cell_fails_if_its_column_is_ignored(monkeypatch, column):
    read = bivcore.read
    idle = {"entry": 1e-9, "count": 1}[column]
    monkeypatch.setattr(bivcore, "read", lambda table, **options: read(table.assign(**{column: idle}), **options))
    found = cell("single", [name for name, role in FEATURES.items() if role == column])
    assert not found.right and found.words.startswith("off by")


@pytest.mark.parametrize("late", [True, False])
def test_parallel_systems_that_enter_late_are_told_what_that_assumes(late):
    table, options = simulated("parallel", ["entry"] * late, 40, np.random.default_rng(0))
    fit = bivcore.fit(bivcore.read(table, **options), "independent", draws=150)
    assert any(each.code == "reading-doubt" and "at entry" in each.message for each in fit.warnings) == late


@pytest.mark.parametrize("distribution", ["cured-weibull", "weibull"])
def test_a_cure_beside_a_changing_covariate_is_told_what_it_assumes(distribution):
    table, options = simulated("single", ["changing", "cure"], 120, np.random.default_rng(0))
    found = bivcore.fit(bivcore.read(table, **options), distribution=distribution, method="mle").to_dict()
    assert ("what-if" in [each["code"] for each in found["warnings"]]) == (distribution != "weibull")
