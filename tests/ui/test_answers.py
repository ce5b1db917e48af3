"""The answer, the clicks that heed a warning, and the choice of words."""

import numpy as np

from bivcore.answers.outlook import Outlook
from bivcore.checks.verdict import verdict
from bivcore.reading.writer import source_of
from bivcore.studies.scenario import Scenario
from bivcore.ui.workspace import Workspace
from tests.support import fit
from tests.ui.test_pages import example, healthy, named, opened, press, select, show, visit


def texts(app):
    return " ".join(each.value for kind in (app.markdown, app.caption, app.warning, app.success) for each in kind)


def simulated_work(truth, n, **scenario):
    work = Workspace()
    work.open(source_of(Scenario(truth, n, **scenario).simulate(np.random.default_rng(1))))
    work.spec = work.suggestion = work.spec.changed(draws=500)
    return work


def test_an_unused_column_is_added_with_a_click_and_answers_follow_its_value():
    rng = np.random.default_rng(0)
    rows = (f"{rng.weibull(2) * scale:.3f},1,{site}" for site, scale in [("north", 10), ("south", 30)] * 30)
    work = opened("time,failed,site\n" + "\n".join(rows))
    app = press(visit("Answer", work), "Get the answer")
    assert "site plainly predicts life" in texts(app) and "--covariate" not in texts(app)
    assert "With site = south rather than north" in texts(press(app, "Add site"))
    assert "How long do they last at site = south?" in texts(select(app, "site", "south"))
    assert visit("Effects", work).table and work.result.problem.spec == work.comparison.best_spec()
    healthy(visit("Compare models", work).button(key="use:2").click().run())
    assert work.result.problem.model == work.comparison.ranking.entries[2].model


def test_a_failed_check_is_shown_and_mended_with_a_click():
    work = simulated_work({"lambda1": 1, "shape": 1}, 400, scheme="single", clock="lognormal")
    app = press(visit("Checks", work), "Fit now")
    assert "leave the band" in texts(app) and app.get("plotly_chart")
    press(app, "Fit Lognormal")
    assert verdict(work.result).level == "good"


def test_where_no_model_fits_the_answer_is_kaplan_meiers():
    rng = np.random.default_rng(1)
    times = np.sort(np.r_[0.1 * rng.weibull(0.8, 40), rng.weibull(6, 165)])
    app = press(visit("Answer", opened("time,failed\n" + "".join(f"{t},1\n" for t in times))), "Get the answer")
    assert "No model fits" in app.error[0].value and "Steps are the data alone" in texts(app)
    assert f"One in ten fails by time {times[20]:.2g}" in texts(app)


def test_separate_shapes_and_effects_are_each_a_click():
    truth = {"lambda1": 1, "lambda2": 1, "shape1": 1, "shape2": 3, "effect1[z]": 1.5, "effect2[z]": -1.5}
    scenario = {"model": "independent", "clock": "separate-weibull", "effects": "separate"}
    work = simulated_work(truth, 300, scheme="series", covariates={"z": [0, 1]}, **scenario)
    work.choose(clock="weibull")
    app = press(press(visit("Posterior", work), "Fit now"), "Give each cause its own shape")
    press(app, "Give each cause its own effects")
    assert (work.result.problem.spec.clock, work.result.problem.spec.effects) == ("separate-weibull", "separate")


def test_with_no_failures_the_answer_is_a_bound():
    work = opened("time,failed,count\n100,0,30\n")
    app = visit("Answer", work)
    healthy(named(app.text_input, "Weibull shape").set_value("2").run())
    assert "Nine in ten last at least 102 (95% bound)" in texts(app)  # 100 × √(30 ln 0.9 / ln 0.05) is 102.7


def test_the_switch_rewords_a_page_and_keeps_its_view():
    work = Workspace()
    work.adopt(fit(example("uefa.csv"), draws=200), Outlook())
    app = show(visit("Reliability", work), "MTTF and B-lives")
    healthy(app.sidebar.button_group[0].set_value("clinical").run())
    assert app.title[0].value == "Survival" and not work.stale
    assert {"10th percentile", "First event"} <= {*app.table[0].value.to_numpy().ravel()}


def test_simulation_takes_modes_covariates_and_late_entry():
    work = Workspace()
    app = select(visit("Simulate", work), "What is recorded", "its mode")
    named(app.number_input, "Modes").set_value(3)
    named(app.text_input, "Covariates").set_value("site=north,south")
    named(app.text_input, "Units enter").set_value("0.2")
    press(healthy(app.run()), "Analyse these")
    assert len(work.sample.names) == 3 and work.sample.entry is not None
    assert work.outlook_for(work.result).truth["effect[site=south]"] == -0.5
