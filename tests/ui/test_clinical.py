"""In clinical words, no page, report or printout keeps an engineer's word, and none rewords the user's.

The pages of a fit are searched in test_pages.py, which visits them all anyway.
"""

import re

import pytest

from bivcore.analysis.analysis import Analysis
from bivcore.answers.conditions import Conditions
from bivcore.comparison.findings import compare
from bivcore.export.report import report
from bivcore.files import SAMPLE_FOLDER
from bivcore.published import PAPERS
from bivcore.ui.workspace import Workspace
from tests.support import cli, named_csv
from tests.test_published import reproduced
from tests.ui.test_pages import FITS, every_view, healthy, loaded, named, opened, press, select, show, visit
from tests.ui.texts import ENGINEERING, left_over, page_texts, report_texts

FEW_DRAWS = 150  # words, and not numbers, are on trial


@pytest.mark.parametrize("name", ["simulated_pumps.csv", "simulated_capacitors.csv", "simulated_eyes.csv"])
def test_the_answer_and_the_comparison(name):
    work = loaded(name)
    work.spec = work.spec.changed(draws=FEW_DRAWS)
    work.take(compare(work.sample, work.spec))
    texts = [text for page in ("Data", "Answer", "Compare models") for text in every_view(page, work)]
    texts += report_texts(report(Analysis(work.comparison.best, Conditions(), work.comparison), "clinical"))
    headers = [header for header in work.table().headers if ENGINEERING.search(header)]
    assert any("has the event" in text for text in texts) and left_over(texts, headers) == []


@pytest.mark.parametrize("name", ["Teaching lab", "Simulate"])
def test_the_pages_that_need_no_data(name):
    assert left_over(every_view(name, Workspace())) == []


def test_the_published_examples():
    """They are worked out once, for these and for the tests of their numbers."""
    work = Workspace(finished={f"published:{name}": reproduced(name) for name in PAPERS})
    assert left_over(every_view("Published examples", work)) == []


def test_a_study():
    app = show(visit("Simulate", Workspace(words="clinical")), "A study of estimators")
    named(app.number_input, "Replicates").set_value(2)
    app = press(healthy(app.run()), "Run ")
    assert len(app.table) == 2 and left_over(page_texts(app)) == []


@pytest.mark.parametrize(
    "arguments",
    [
        ("fit", "simulated_pumps.csv", "--checks", "--forecast", 500, "--without", "x", "--draws", 200),
        ("compare", "uefa.csv", "--draws", 200),
    ],
)
def test_the_terminal(arguments):
    command, name, *options = arguments
    printed = cli(command, SAMPLE_FOLDER / name, *options, "--tables", "--words", "clinical").stdout
    assert "10th percentile" in printed and left_over(printed.splitlines(), ["and mode as"]) == []


def test_the_users_names_are_never_reworded():
    names = ("Unit failure", "Fleet life")
    work = opened(named_csv(*names), "reliability.csv")
    work.words = "clinical"
    work.reread(columns={"x": names[0], "y": names[1]}, unit="units")
    texts = page_texts(press(visit("Answer", work), "Get the answer"))
    said = " ".join(texts)
    assert "reliability.csv: 37 pairs" in said and "Time (units)" in texts
    assert all(re.search(rf"For {name}, one in ten has the event by \S+ units", said) for name in names)


def test_a_select_box_keeps_its_choice_when_the_words_change():
    work = Workspace()
    work.adopt(FITS["default"](), Conditions())
    app = select(show(visit("Reliability", work), "Questions"), "Ask about", "Parallel system")
    for vocabulary, option in (("clinical", "Second event"), ("engineering", "Parallel system (last failure)")):
        healthy(app.sidebar.button_group[0].set_value(vocabulary).run())
        box = named(healthy(app.run()).selectbox, "Ask about")
        assert box.options[box.value] == option
