"""After a comparison, the pages, the command line and Python give one set of numbers."""

import json
import shlex

import numpy as np
import pytest

import bivcore
from bivcore.answers.reach import reach
from bivcore.export import code, saved
from bivcore.plots.reliability import hazard_curves, reliability_curves
from bivcore.reading.writer import source_of
from tests.support import cli, simulated

ASKED = ("--forecast", 0.5, "--without", "x", "--mission-time", 3)


@pytest.fixture(scope="module")
def compared(tmp_path_factory):
    """The data file, the saved analysis, and what compare printed."""
    file = tmp_path_factory.mktemp("compared") / "modes.csv"
    file.write_bytes(source_of(simulated("independent", scheme="series", censor_at=0.7)).content)
    path = file.with_suffix(".bivcore")
    return (
        file,
        path,
        json.loads(cli("compare", file, "--scheme", "series", *ASKED, "--draws", 150, "--json", "--save", path).stdout),
    )


def estimates(rows):
    return [np.inf if row["estimate"] is None else row["estimate"] for row in rows]


def test_a_saved_fit_answers_as_compare_did(compared):
    _, path, printed = compared
    opened = bivcore.load(path)
    found = {"lives": opened.lives(), "reliability": opened.reliability(3), "forecast": opened.forecast(0.5)}
    for key, table in (found | {"without": opened.without("x")}).items():
        assert list(table["estimate"]) == pytest.approx(estimates(printed[key]))
    now = opened.without("x").loc["With every mode", "estimate"]
    assert now["B10"] == pytest.approx(opened.lives().loc[("series", "B10"), "estimate"])
    assert opened.verdict == printed["verdict"]["message"]


def test_show_keeps_the_one_model_at_the_top(compared):
    _, path, printed = compared
    shown = json.loads(cli("show", path, "--forecast", 0.5, "--json").stdout)
    assert estimates(shown["comparison"]["forecast"]) == pytest.approx(estimates(printed["forecast"]))
    assert estimates(shown["forecast"]) == pytest.approx(list(bivcore.load(path).alone().forecast(0.5)["estimate"]))
    assert estimates(shown["forecast"]) != estimates(printed["forecast"])
    assert "Averaged over" in cli("show", path).stdout and "Averaged" not in cli("show", path, "--one-model").stdout


def test_as_it_began_changes_the_answer_is_said_and_is_kept(compared, tmp_path):
    _, path, printed = compared
    began = bivcore.load(path, as_it_began=True)
    assert began.reliability(3).loc["x", "upper"].item() != bivcore.load(path).reliability(3).loc["x", "upper"].item()
    began.save(tmp_path / "began.bivcore")
    assert bivcore.load(tmp_path / "began.bivcore").to_dict()["comparison"]["as_it_began"] is True
    assert printed["as_it_began"] is False and "as_it_began=True" in began.script()
    assert "go on as it began" in cli("show", path, "--as-it-began").stdout


def test_the_command_that_is_shown_repeats_the_comparison(compared):
    file, path, printed = compared
    analysis = saved.load(path.read_bytes())
    words = shlex.split(code.command(analysis, str(file)).splitlines()[0])
    assert json.loads(cli(*words[1:], "--json").stdout)["reliability"] == printed["reliability"]


@pytest.mark.parametrize("curves", [reliability_curves, hazard_curves])
def test_curves_are_shaded_from_where_the_data_end(compared, curves):
    analysis = saved.load(compared[1].read_bytes())
    conditions, comparison = analysis.conditions, analysis.comparison
    averaged = comparison.ranking.averaged(conditions)
    (shaded,) = curves(averaged, conditions).layout.shapes
    assert shaded.x0 == pytest.approx(0.7) == reach(averaged, "x") and shaded.x1 > 3
