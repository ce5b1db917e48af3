"""The answer, the clicks that heed a warning, and the choice of words."""

import re

import numpy as np
import pytest

from bivcore.answers.conditions import Conditions
from bivcore.checks.verdict import computation_failed, verdict
from bivcore.inference.methods import importance
from bivcore.inference.problem import Problem
from bivcore.inference.spec import Spec
from bivcore.models.families import families
from bivcore.reading.catalogue import example_source
from bivcore.reading.writer import source_of
from bivcore.studies.scenario import Scenario
from bivcore.ui.workspace import Workspace
from tests.support import fit, gammas, sample
from tests.ui.test_pages import example, healthy, named, opened, press, select, show, visit


def texts(app):
    kinds = (app.header, app.markdown, app.caption, app.warning, app.success)
    return " ".join(each.value for kind in kinds for each in kind)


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
    assert "At site = south, one in ten fails by" in texts(select(app, "site", "south"))
    assert visit("Effects", work).table and work.spec == work.comparison.best_spec()
    healthy(visit("Compare models", work).button(key="use:2").click().run())
    assert work.result.problem.model == work.comparison.ranking.entries[2].model


def test_a_failed_check_is_shown_and_mended_with_a_click():
    work = simulated_work({"lambda1": 1, "shape": 1}, 400, scheme="single", distribution="lognormal")
    app = press(visit("Checks", work), "Fit now")
    assert "leave the band" in texts(app) and app.get("plotly_chart")
    press(app, "Fit Lognormal")
    assert verdict(work.result).level == "good"


def test_a_sampler_that_fails_is_replaced_with_a_click():
    work = Workspace()
    vague = Spec(method="importance", priors=gammas(text="gamma(0.001,0.001)"))
    work.adopt(importance.as_printed(Problem(sample("uefa", time_scale=100), vague)), Conditions())
    assert computation_failed(work.result)
    press(visit("Posterior", work), "Use the default method")
    assert not computation_failed(work.result)


def test_where_no_model_fits_the_answer_is_kaplan_meiers():
    rng = np.random.default_rng(1)
    times = np.sort(rng.normal(np.resize([1, 2, 3, 4, 5], 1005), 0.05))  # five populations
    app = press(visit("Answer", opened("time,failed\n" + "".join(f"{t},1\n" for t in times))), "Get the answer")
    assert "No model fits" in app.error[0].value and "Steps are the data alone" in texts(app)
    assert f"One in ten fails by time {times[100]:.3f}" in texts(app)


def test_separate_shapes_and_effects_are_each_a_click():
    truth = {"lambda1": 1, "lambda2": 1, "shape1": 1, "shape2": 3, "effect1[z]": 1.5, "effect2[z]": -1.5}
    scenario = {"model": "independent", "distribution": "separate-weibull", "effects": "separate"}
    work = simulated_work(truth, 300, scheme="series", covariates={"z": [0, 1]}, **scenario)
    work.choose(distribution="weibull")
    app = press(press(visit("Posterior", work), "Fit now"), "Give each cause its own shape")
    press(app, "Give each cause its own effects")
    assert (work.result.problem.spec.distribution, work.result.problem.spec.effects) == ("separate-weibull", "separate")


def test_with_no_failures_the_answer_is_a_bound():
    work = opened("time,failed,count\n100,0,30\n")
    app = visit("Answer", work)
    healthy(named(app.text_input, "Weibull shape").set_value("2").run())
    assert "Nine in ten last at least 102." in texts(app) and "95% bound" in texts(
        app
    )  # 100 × √(30 ln 0.9 / ln 0.05) is 102.7


def test_the_switch_rewords_a_page_and_keeps_its_view():
    work = Workspace()
    work.adopt(fit(example("uefa.csv"), draws=200), Conditions())
    app = show(visit("Reliability", work), "MTTF and B-lives")
    healthy(app.sidebar.button_group[0].set_value("clinical").run())
    assert app.title[0].value == "Survival" and not work.stale
    assert {"10th percentile", "First event"} <= {*app.table[0].value.to_numpy().ravel()}


def fitted_eyes():
    work = Workspace()
    work.adopt(fit(example("simulated_eyes.csv"), "independent", draws=200), Conditions(at={"smoker": "yes"}))
    return work


def test_a_forecast_offers_no_conditions_and_forgets_none():
    work = fitted_eyes()
    app = show(visit("Reliability", work), "Failures to come")
    assert not app.main.selectbox
    assert "smoker = yes" in texts(show(app, "Curves"))


def test_designing_out_a_mode_is_averaged_over_the_curves_that_fit():
    work = Workspace()
    work.open(example_source("simulated_pumps.csv"))
    press(visit("Answer", work), "Get the answer")
    said = texts(show(visit("Reliability", work), "Design out a mode"))
    times = np.linspace(0, 2e5, 20_001)
    true = np.interp(np.log(2), (times / 90_000) ** 0.7 + (times / 24_000) ** 1.8, times)  # the recipe's other modes
    low, high = re.search(r"would be [\d,]+ hours \\?\(95% interval ([\d,]+) to ([\d,]+)", said).groups()
    assert float(low.replace(",", "")) < true < float(high.replace(",", "")) and "Averaged over the models" in said


def test_no_target_is_said_to_be_certainly_met_or_missed():
    app = show(visit("Reliability", fitted_eyes()), "Questions")
    for required, words in ((1, "target is over 9"), (99.99, "target is under ")):
        assert words in texts(healthy(named(app.number_input, "Required").set_value(required).run()))


def test_views_and_their_inputs_outlive_a_reload():
    work = Workspace()
    app = select(show(visit("Simulate", work), "Plan a test"), "True model", "Load sharing (Freund)")
    healthy(named(app.text_input, "Test lengths").set_value("3, 4").run())
    app = visit("Simulate", work)  # a new visit, as after a reload
    assert named(app.text_input, "Test lengths").value == "3, 4"
    assert named(app.text_input, "Rate of x after y")


def test_the_example_on_an_empty_page_has_effects_to_show():
    work = Workspace()
    assert "With treatment = laser" in texts(press(visit("Effects", work), "Run an example"))
    assert "averaged over the leading models" in texts(visit("Report and save", work))
    app = visit("Answer", work)
    assert not app.table
    healthy(named(app.text_input, "Mission times").set_value("17.5").run())
    assert "17.5" in app.table[0].value.iat[0, 0]


@pytest.mark.parametrize("name", families())
def test_every_model_has_a_card(name):
    work = opened("x,y\n1,2\n3,4\n6,5\n")
    work.choose(model=name)
    app = visit("Model and priors", work)
    assert sum("check" in button.icon for button in app.button) == 2 and work.spec.model == name  # and the curve
    assert families()[name].title in texts(app).replace("\\", "")


def test_simulation_takes_modes_covariates_and_late_entry():
    work = Workspace()
    app = select(visit("Simulate", work), "What is recorded", "its mode")
    named(app.number_input, "Modes").set_value(3)
    named(app.text_input, "Covariates").set_value("site=north,south")
    named(app.text_input, "Units enter").set_value("0.2")
    press(healthy(app.run()), "Analyse these")
    assert len(work.sample.names) == 3 and work.sample.entry is not None
    assert work.conditions_for(work.result).truth["effect[site=south]"] == -0.5


def test_after_a_comparison_the_pages_share_its_numbers_and_one_model_is_a_click_away():
    work = simulated_work({"lambda1": 1, "shape": 2}, 60, scheme="single", censor_at=0.8)
    work.conditions = Conditions(mission_times=(2,))
    answered = press(visit("Answer", work), "Get the answer").table[0].value
    app = visit("Reliability", work)
    assert app.table[0].value.equals(answered) and "may change course" in texts(app)
    app = healthy(named(app.toggle, "The curve goes on").set_value(True).run())
    began = app.table[0].value
    assert "go on as it began" in texts(app) and not began.equals(answered)
    app = healthy(named(app.toggle, "One model alone").set_value(True).run())
    assert "that model's alone" in texts(app) and not app.table[0].value.equals(began)
    assert visit("Answer", work).table[0].value.equals(began)
    assert "Had you stopped at time 0.4," in texts(show(visit("Checks", work), "Backtest"))
    assert "--as-it-began" in visit("Report and save", work).code[0].value


@pytest.mark.parametrize(
    ("recorded", "model", "parameter", "terminal", "clusters"),
    [("ends the watch", "Fresh start", "lambda2_after", "y", None), ("Clusters", "a load", "load_exponent", None, 40)],
)
def test_simulation_takes_terminal_events_and_clusters(recorded, model, parameter, terminal, clusters):
    work = Workspace()
    press(select(select(visit("Simulate", work), "What is recorded", recorded), "True model", model), "Analyse these")
    assert (work.sample.terminal, work.sample.clusters) == (terminal, clusters)
    assert parameter in work.conditions_for(work.result).truth


def test_the_answer_opens_with_the_treatment_and_follows_the_level_and_the_subject():
    work = Workspace()
    app = press(visit("Answer", work), "Run an example")
    assert (
        app.header[0].value.startswith("More are still working at 40 months with treatment = laser") and not app.title
    )
    assert [each.label for each in app.metric][2] == "The difference" and "95% interval" in texts(app)
    app = select(app, "Intervals", "90% one-sided")
    assert "90% bounds: at least" in texts(app) and "95%" not in texts(app)
    assert "90% at least" in visit("Reliability", work).table[0].value.columns
    assert "--level 0.9 --one-sided" in visit("Report and save", work).code[0].value
    assert "smoker = yes" in select(visit("Answer", work), "Lead with", "smoker").header[0].value
