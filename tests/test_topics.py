"""The recipe of docs/development.md: a new subject is one class and one entry in the list."""

import json

import plotly.graph_objects as go
import pytest

import bivcore
from bivcore.answers.conditions import Conditions
from bivcore.topics import TOPICS
from bivcore.topics.topic import Topic
from bivcore.ui.workspace import Workspace
from bivcore.wording.cells import Table, numbers
from tests.support import SAMPLE_FOLDER, cli
from tests.ui.conftest import main_module_restored, no_search_for_components  # noqa: F401
from tests.ui.test_pages import show, visit
from tests.ui.texts import page_texts

MOTORS, UEFA = SAMPLE_FOLDER / "motors.csv", SAMPLE_FOLDER / "uefa.csv"


class Headcount(Topic):
    name, title = "headcount", "The headcount"

    def applies(self, analysis):
        return analysis.data.tally.censored > 0

    def records(self, analysis):
        return {"headcount": analysis.data.tally.units}

    def table(self, analysis):
        return Table([numbers("Heads", [analysis.data.tally.units])])

    def sentences(self, analysis):
        return ["Every head was counted."]

    def figure(self, analysis):
        return go.Figure(layout={"title": {"text": "Heads, drawn"}})


@pytest.fixture(autouse=True)
def listed():
    TOPICS.append(Headcount())
    yield
    TOPICS.pop()


def test_it_is_in_the_json_of_one_model_and_of_an_average():
    found = bivcore.answer(bivcore.simulate({"lambda1": 1, "shape": 2}, 30, scheme="single", censor_at=1), draws=100)
    assert found.to_dict()["headcount"] == found.to_dict()["comparison"]["headcount"] == 30


def test_it_is_in_the_terminal_and_the_report(tmp_path):
    printed = cli("fit", MOTORS, "--draws", 100, "--tables", "--report", tmp_path / "report.html").stdout
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    for words in ("The headcount", "Heads", "Every head was counted."):
        assert words in printed and words in report
    assert "Heads, drawn" in report


def test_it_is_on_its_page():
    work = Workspace()
    work.adopt(bivcore.fit(MOTORS, draws=100)._result, Conditions())
    texts = page_texts(show(visit("Reliability", work), "The headcount"))
    assert {"Heads", "Heads, drawn", "Every head was counted."} <= {*texts}


def test_it_is_nowhere_if_it_does_not_apply():
    assert "headcount" not in json.loads(cli("fit", UEFA, "--draws", 100, "--json").stdout)
    assert "headcount" not in cli("fit", UEFA, "--draws", 100, "--tables").stdout
