"""In clinical words, no page, report or printout keeps an engineer's word, and none rewords the user's."""

import html
import json
import re

import pytest

from bivcore.answers.conditions import Conditions
from bivcore.export.report import report
from bivcore.files import SAMPLE_FOLDER
from bivcore.reading.catalogue import EXAMPLES
from bivcore.ui.workspace import Workspace
from tests.support import cli, named_csv
from tests.ui.test_pages import FITS, RESULT_PAGES, healthy, loaded, named, opened, press, select, show, visit

ENGINEERING = re.compile(
    r"\b(reliability|units?|components?|fleet|mission|systems?|series|parallel|modes?|design(ing)? out|fail\w*"
    r"|still (running|working)|life|lives|lifetimes?|MTTF|B\d+|wears?[- ]out)\b",
    re.IGNORECASE,
)
# The same words in another sense, options to be typed, citations, and what is quoted from a file.
OTHER_SENSES = re.compile(
    r"time unit|any unit|unit of time|sampling fail|computation failed|--[a-z-]+( \S+)?|\"[^\"]*\""
    r"|(Achcar|Park).*(life tests|life testing).*",
    re.IGNORECASE,
)
# A comparison keeps only the engineering wording of the refusal that left a model out.
NOT_REWORDED = "where both components have one exponential"
LABELLED = ("button", "selectbox", "text_input", "number_input", "toggle", "checkbox", "slider", "expander")
WRITTEN = ("title", "subheader", "markdown", "caption", "info", "success", "warning", "error")


def figure_texts(item, key=""):
    if isinstance(item, dict | list):
        for name, value in item.items() if isinstance(item, dict) else ((key, each) for each in item):
            yield from figure_texts(value, name)
    elif key in ("text", "name", "ticktext") and isinstance(item, str):
        yield html.unescape(item.replace("<br>", " "))


def page_texts(app):
    main = app.main
    found = [each.value for kind in WRITTEN for each in getattr(main, kind)]
    for kind in (*LABELLED, "button_group"):
        for each in getattr(main, kind):
            found += [] if kind == "button_group" else [each.label]
            found += [getattr(each.proto, field, "") for field in ("help", "placeholder")]
            found += getattr(each, "options", [])
    found += [each.proto.label for each in app.get("page_link")] + [each.proto.text for each in main.get("progress")]
    for table in (*main.table, *main.dataframe):
        found += [*table.value.columns, *map(str, table.value.to_numpy().ravel())]
    for chart in main.get("plotly_chart"):
        found += figure_texts(json.loads(chart.proto.spec))
    return [text.replace("\\", "") for text in found]


def report_texts(page):
    body = re.sub(r"<pre>.*?</pre>", "", page.partition("<body>")[2], flags=re.DOTALL)
    labels = [json.loads(text) for text in re.findall(r'"(?:text|name)":("(?:[^"\\]|\\.)*")', body)]
    body = re.sub(r"<script.*?</script>", "", body, flags=re.DOTALL)
    return [*figure_texts(labels, "text"), *map(html.unescape, re.split(r"<[^>]*>", body))]


def every_view(name, work):
    """The texts of each view. A view is chosen by its engineering name, whatever it is shown as."""
    work.words = "engineering"
    app = visit(name, work)
    views = app.main.button_group[0].options if app.main.button_group else []
    work.words = "clinical"
    found = page_texts(healthy(app.run()))
    for view in views[1:]:
        found += page_texts(show(app, view))
    return found


def left_over(texts, own=()):
    spared = [
        NOT_REWORDED,
        *own,
        *(example.about for example in EXAMPLES.values()),
        *(each.title for each in EXAMPLES.values()),
    ]
    pattern = re.compile("|".join(map(re.escape, spared)))
    return sorted({text for text in texts if ENGINEERING.search(OTHER_SENSES.sub("", pattern.sub("", text)))})


@pytest.mark.parametrize("kind", FITS)
def test_the_pages_and_the_report_of_a_fit(kind):
    work = Workspace()
    work.adopt(FITS[kind](), Conditions())
    texts = [text for name in RESULT_PAGES[1:] for text in every_view(name, work)]
    texts += report_texts(report(work.result, Conditions(), words="clinical"))
    own = [name for name in (work.source.name, *work.sample.names) if ENGINEERING.search(name)]
    assert "10th percentile" in texts and left_over(texts, own) == []


@pytest.mark.parametrize("name", ["simulated_pumps.csv", "simulated_capacitors.csv", "simulated_eyes.csv"])
def test_the_answer_and_the_comparison(name):
    work = loaded(name)
    press(visit("Answer", work), "Get the answer")
    texts = [text for page in ("Data", "Answer", "Compare models") for text in every_view(page, work)]
    texts += report_texts(report(work.comparison.best, Conditions(), work.comparison, "clinical"))
    headers = [header for header in work.table().headers if ENGINEERING.search(header)]
    assert any("has the event" in text for text in texts) and left_over(texts, headers) == []


@pytest.mark.parametrize("name", ["Teaching lab", "Simulate", "Published examples"])
def test_the_pages_that_need_no_data(name):
    assert left_over(every_view(name, Workspace())) == []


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
    printed = cli(command, SAMPLE_FOLDER / name, *options, "--words", "clinical").stdout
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
