"""Every page and view, run without a browser."""

from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

from bivcore.analysis.analysis import Analysis
from bivcore.answers.conditions import Conditions
from bivcore.data.options import ReadOptions, Source
from bivcore.export.report import report
from bivcore.models.distributions import DISTRIBUTIONS
from bivcore.reading.catalogue import example_source
from bivcore.reading.reader import read_source
from bivcore.ui import navigation
from bivcore.ui.curve_choice import story_of
from bivcore.ui.workspace import Workspace
from tests.support import ROOT, fit, gammas, read, sample, simulated
from tests.ui.texts import ENGINEERING, left_over, page_texts, report_texts

RESULT_PAGES = ["Data", "Model and priors", "Posterior", "Reliability", "Effects", "Checks", "Report and save"]
FITS = {
    "default": lambda: fit(sample("motors")),
    "stress, mle": lambda: fit(sample("accelerated_45"), "block-basu", stress_law="power", method="mle"),
    "series, blanks": lambda: fit(simulated("freund", scheme="series"), "proschan-sullo", method="mle"),
    "importance": lambda: fit(
        sample("uefa_parallel", scheme="parallel"), method="importance", priors=gammas(), draws=300
    ),
    "lu": lambda: fit(sample("motors_with_component_tests"), method="exact", priors={"rates": "component-tests"}),
    "jeffreys": lambda: fit(
        sample("block_basu_30"), "block-basu", "exponential", method="laplace", priors={"rates": "jeffreys"}
    ),
    "covariates": lambda: fit(example("simulated_eyes.csv"), "clayton", "lognormal", draws=200),
    "modes": lambda: fit(example("simulated_pumps.csv"), "independent", "separate-weibull", draws=50),
    "two stresses": lambda: fit(example("simulated_capacitors.csv"), "independent", stress_law="arrhenius", draws=200),
    "no failures": lambda: fit(read("time,failed\n5,0\n7,0\n9,0\n"), "independent", fixed={"shape": 2}),
    "statements": lambda: fit(
        sample("uefa", time_scale=3, resolution=1), priors={"lambda1": "life(5, 50)"}, fixed={"shape": 1 / 3}
    ),
}


def example(name):
    return read_source(example_source(name))


def visit(name, work=None):
    app = AppTest.from_file(ROOT / "app.py", default_timeout=120)
    app.session_state["reading:False"] = True  # unfolds the reading settings
    app.session_state["workspace"] = work or Workspace()
    return healthy(app.switch_page(navigation.PAGES[name][0]).run())


def healthy(app):
    assert not app.exception
    assert navigation.UNEXPECTED not in [error.value for error in app.error]
    return app


def named(widgets, label):
    return next(widget for widget in widgets if widget.label.startswith(label))


def press(app, label):
    return healthy(named(app.button, label).click().run())


def select(app, label, option):
    box = named(app.selectbox, label)
    return healthy(box.set_value(next(i for i, words in enumerate(box.options) if option in words)).run())


def unfold(app, name):
    """Opens the form of a parameter's prior."""
    button = app.button(key=f"change prior:{name}")
    return app if button.label == "Close" else healthy(button.click().run())


def curve(app, name):
    """By its story, and then by its name."""
    return select(press(app, story_of(name).title), "Hazard over time", f"({DISTRIBUTIONS[name].title})")


def show(app, view):
    return healthy(app.main.button_group[0].set_value(view).run())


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


def opened(content, name="data.csv"):
    work = Workspace()
    work.open(Source(name, content.encode(), ReadOptions()))
    return work


def loaded(name):
    work = Workspace()
    work.open(example_source(name))
    return work


def test_the_navigation_lists_every_page():
    assert {Path(path).name for path, _ in navigation.PAGES.values()} == {
        "app.py",
        *(p.name for p in ROOT.glob("pages/*.py")),
    }


@pytest.mark.parametrize("name", navigation.PAGES)
def test_any_page_opened_first_works_or_points_the_way(name):
    app = visit(name)
    needs_data = name in (*RESULT_PAGES[1:], "Compare models", "Answer")
    assert ([info.value for info in app.info] == ["This page needs data first."]) == needs_data


@pytest.mark.parametrize("kind", FITS)
def test_every_view_serves_every_kind_of_result_in_clinical_words_and_changes_nothing(kind):
    work = Workspace()
    work.adopt(FITS[kind](), Conditions())
    visit("Data", work)
    texts = [text for name in RESULT_PAGES[1:] for text in every_view(name, work)]
    texts += report_texts(report(Analysis(work.result), words="clinical"))
    own = [name for name in (work.source.name, *work.sample.names) if ENGINEERING.search(name)]
    assert not work.stale
    assert "10th percentile" in texts and left_over(texts, own) == []


def test_a_changed_setting_marks_the_fit_until_it_is_run_again():
    work = loaded("uefa.csv")
    press(visit("Posterior", work), "Fit now")
    first = work.result
    select(visit("Model and priors", work), "Which model", "A shock, and load")
    app = visit("Reliability", work)
    assert "out of date" in app.warning[0].value and work.result is first
    assert not any("out of date" in warning.value for warning in press(app, "Fit again").warning)
    assert work.result.problem.model.name == "proschan-sullo"


def test_models_are_chosen_by_story_and_then_refined():
    work = loaded("uefa.csv")
    app = select(press(visit("Model and priors", work), "Load sharing"), "Which model", "The survivor ages faster")
    select(curve(select(app, "A shared cause as well", "Gamma"), "lognormal"), "Shapes", "each")
    assert (work.spec.model, work.spec.distribution) == ("cumulative-exposure+gamma-frailty", "separate-lognormal")


def test_failure_modes_take_a_shared_cause_only_as_a_what_if():
    work = loaded("simulated_pumps.csv")
    app = visit("Model and priors", work)
    ruled_out = next(each for each in app.caption if each.value.startswith("Not offered"))
    assert "A common shock" not in [button.label for button in app.button]
    assert "a common shock" in ruled_out.value and "3 failure modes" in ruled_out.help
    select(press(app, "A shared cause"), "Which model", "Linked early")
    assert (work.spec.model, work.spec.fixed) == ("gumbel", {"theta": 2})


def test_questions_are_asked_and_answers_kept():
    work = opened("1,266,1\n2,91,2\n3,154,0\n4,285,1\n")
    app = press(press(visit("Data", work), "Both at once"), "The first failure ends")
    assert "1 where both failed together" in app.info[0].value
    assert press(app, "Undo my answers").warning


def test_bad_rows_can_be_left_out():
    work = opened("x,y\n1,2\nabc,3\n4,5\n")
    app = visit("Data", work)
    assert "Line 3" in app.error[0].value
    press(app, "Leave the bad rows out")
    assert work.sample.left_out == (3,)


def test_pasted_data():
    work = Workspace()
    app = show(visit("Data", work), "Paste")
    press(app.text_area[0].set_value("left\tright\n0,435\t2,5\n3\t4+").run(), "Use the pasted")
    assert work.sample.times[0].lower.tolist() == [0.435, 3]


def test_a_damaged_analysis_leaves_the_work_alone():
    work = loaded("uefa.csv")
    with pytest.raises(ValueError, match="damaged"):
        work.open(Source("a.bivcore", b"PK nonsense", ReadOptions()))
    assert work.sample.tally.units == 37


def test_nothing_is_recomputed_when_an_unrelated_widget_moves(monkeypatch):
    work = Workspace()
    work.adopt(fit(sample("uefa")), Conditions())
    app = visit("Reliability", work)
    monkeypatch.setattr("bivcore.models.joint.Joint.survival", None)
    healthy(app.sidebar.button_group[1].set_value("SVG").run())
    assert '"svg"' in app.get("plotly_chart")[0].proto.config


def test_the_slow_check_runs_on_request():
    work = Workspace()
    work.adopt(fit(sample("motors"), "independent", "exponential"), Conditions())
    app = press(show(visit("Checks", work), "The pair together"), "Test the whole")
    assert any("replicates" in box.value for box in (*app.success, *app.warning))


def test_simulated_data_go_to_the_analysis_with_their_truth():
    work = Workspace()
    press(visit("Simulate", work), "Analyse these")
    assert "True value" in visit("Posterior", work).table[0].value.columns
    press(select(visit("Model and priors", work), "Which model", "A shock, and load"), "Fit")
    assert "True value" not in visit("Posterior", work).table[0].value.columns  # they are another model's values


@pytest.mark.parametrize("view", ["A study of estimators", "Plan a test"])
def test_studies_run_and_are_bounded(view):
    app = show(visit("Simulate"), view)
    assert press(named(app.number_input, "Replicates").set_value(3).run(), "Run ").table
    named(app.number_input, "Replicates").set_value(10_000)
    named(app.text_input, "Numbers of units" if "Plan" in view else "Sample sizes").set_value(
        " ".join(map(str, range(5, 30)))
    )
    assert "above this page's limit" in healthy(app.run()).error[0].value


def test_a_published_example_is_computed_and_opened():
    work = Workspace()
    app = show(visit("Published examples", work), "Lu")
    assert list(app.table[0].value.columns[1:3]) == ["Printed in the paper", "Computed here"]
    press(app, "Open this")
    assert work.result.problem.spec.method == "exact" and not work.stale
