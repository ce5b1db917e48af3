import runpy

import pytest

from bivcore.answers.effects import effects_of
from bivcore.files import SAMPLE_FOLDER
from bivcore.inference.summary import summary
from bivcore.reading.catalogue import EXAMPLES, example_source
from bivcore.reading.reader import read_source
from tests.support import fit

RECIPES = runpy.run_path(str(SAMPLE_FOLDER / "recipes.py"))


@pytest.mark.parametrize("name", RECIPES["RECIPES"])
def test_a_simulated_sample_comes_from_its_recipe_and_says_so(name):
    content = (SAMPLE_FOLDER / name).read_text(encoding="utf-8")
    assert content == RECIPES["content"](name)
    assert content.startswith("# Simulated") and EXAMPLES[name].about.startswith("Simulated")


def test_the_two_stress_sample_gives_back_its_stated_truth():
    data = read_source(example_source("simulated_capacitors.csv"))
    heat, volts = (each.exponent for each in effects_of(fit(data, "independent", stress_law="arrhenius", draws=500)))
    assert heat.lower < 0.7 < heat.upper and volts.lower < 3 < volts.upper


def test_the_plateau_sample_gives_back_its_share():
    data = read_source(example_source("simulated_remission.csv"))
    cured = summary(fit(data, "independent", "cured-weibull", method="mle")).loc["cured"]
    assert cured.lower < 0.4 < cured.upper


def test_the_chart_sample_gives_back_its_shape():
    data = read_source(example_source("simulated_warranty.csv"))
    shape = summary(fit(data, "independent", method="mle")).loc["shape"]
    assert shape.lower < 1.5 < shape.upper


def test_death_ends_the_watch_in_the_illness_sample():
    assert read_source(example_source("simulated_illness.csv")).terminal == "y"
