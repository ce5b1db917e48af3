"""A typed prior is never lost or changed in silence."""

import re

import numpy as np
import pytest

from bivcore.analysis.analysis import Analysis
from bivcore.answers.conditions import Conditions
from bivcore.data.options import ReadOptions, Source
from bivcore.export import saved
from bivcore.inference.solve import run
from bivcore.ui.workspace import Workspace
from bivcore.wording import tables
from tests.ui.test_pages import curve, healthy, loaded, named, press, select, unfold, visit
from tests.ui.texts import left_over, page_texts

MODEL = "Model and priors"
INNER = re.compile(r"--[a-z]|lambda|rates=|[a-z-]+\(\w+,|marshall-olkin|sdlog|\ba[012]\b")


def typed(work, name, label, form, **boxes):
    app = select(unfold(visit(MODEL, work), name), label, form)
    for box, value in boxes.items():
        app = healthy(named(app.number_input, box).set_value(value).run())
    return app


def said(app):
    return " ".join(page_texts(app))


def test_priors_are_folded_until_one_is_asked_for():
    app = visit(MODEL, loaded("uefa.csv"))
    assert [button.label for button in app.button].count("Change") == 5 and not app.get("plotly_chart")
    app = unfold(app, "shape")
    assert named(app.selectbox, "Weibull shape") and len(app.get("plotly_chart")) == 1


def test_another_file_says_that_it_leaves_the_priors_behind():
    work = loaded("uefa.csv")
    work.open(work.source)
    assert "for the last file" not in said(visit("Data", work))
    work.state("shape", "gamma(2,1)")
    work.open(loaded("motors.csv").source)
    assert not work.spec.priors and "for the last file" in said(visit("Data", work))


def test_a_prior_is_edited_checked_and_kept():
    work = loaded("uefa.csv")
    app = typed(work, "shape", "Weibull shape", "90% sure", Low=5.0)
    assert "Fit" not in [button.label for button in app.button]
    healthy(named(app.number_input, "High").set_value(8.0).run())
    assert "90% sure of its value: 5 to 8" in said(visit(MODEL, work))
    assert work.spec.priors == {"shape": "between(5,8)"}


@pytest.mark.parametrize(
    ("name", "label", "form", "boxes", "message"),
    [
        ("shape", "Weibull shape", "90% sure", {"Low": 5.0}, "Low must be below high."),
        ("shape", "Weibull shape", "Known", {"Value": -1.0}, "It must be above zero."),
        ("lambda1", "Own failure", "Lognormal", {"SD": 0.0}, '"SD of its logarithm" must be above zero.'),
        ("lambda0", "Shared", "its share", {"High": 1.5}, "A share lies between 0 and 1."),
        ("lambda0", "Shared", "Known", {"Value": 0.0}, "The data have exact ties"),
        ("rates", "The rates", "Dirichlet", {"Both": 0.0}, '"Both at once (a₀)" must be above zero.'),
        ("shape", "Weibull shape", "A few", {}, "A discrete shape needs the exact method"),
        ("rates", "The rates", "(Lu)", {}, "The prior from component tests needs at least two"),
    ],
)
def test_a_bad_priors_message_is_beside_its_box_in_the_pages_words(name, label, form, boxes, message):
    work = loaded("uefa.csv")
    app = typed(work, name, label, form, **boxes)
    row = app.container(key=f"prior-row-{['rates', *work.spec.model_for(work.sample).parameters].index(name)}")
    assert row.error[0].value.startswith(message) and named(row.selectbox, label)
    elsewhere = press(visit("Posterior", work), "Fit now")
    assert elsewhere.error and not INNER.search(" ".join(each.value for each in (*app.error, *elsewhere.error)))


def test_an_improper_posterior_is_refused_beside_the_prior_that_causes_it():
    work = loaded("block_basu_30.csv")
    work.choose(model="marshall-olkin")
    work.state("shape", "between(1,2)")
    app = typed(work, "lambda0", "Shared", "Vague power")
    (error,) = app.error
    assert error in app.container(key="prior-row-3").error
    assert "The posterior is improper" in error.value and not INNER.search(error.value)


def test_a_bad_prior_stops_a_comparison_and_does_not_just_leave_models_out():
    work = loaded("uefa.csv")
    work.state("lambda0", "share(0.5,0.2)")
    app = press(visit("Compare models", work), "Compare all")
    assert "Low must be below high" in app.error[0].value and work.comparison is None


def test_every_form_can_be_chosen_and_has_clinical_words():
    work, texts = loaded("accelerated_45.csv"), []
    work.words = "clinical"
    for name, label in {"rates": "The rates", "lambda1": "Own", "shape": "Weibull shape", "slope": "Stress c"}.items():
        app = unfold(visit(MODEL, work), name)
        for index in reversed(range(len(named(app.selectbox, label).options))):
            texts += page_texts(app := healthy(named(app.selectbox, label).set_value(index).run()))
    assert (work.spec.priors, work.spec.fixed, work.set_aside, left_over(texts)) == ({}, {}, [], [])


def test_a_copulas_prior_starts_within_its_range():
    work = loaded("simulated_eyes.csv")
    work.choose(model="gumbel")
    assert not typed(work, "theta", "Strength", "90% sure").error


def test_a_prior_that_a_model_cannot_take_is_kept_aside_and_comes_back():
    work = loaded("uefa.csv")
    app = select(typed(work, "shape", "Weibull shape", "90% sure"), "Hazard over time", "exponential")
    assert work.spec.priors == {} and "Kept aside, since this model has no such parameter" in said(app)
    assert "Your prior is not used: Weibull shape" in said(press(visit("Checks", work), "Fit now"))
    app = curve(visit(MODEL, work), "weibull")
    assert work.spec.priors == {"shape": "between(0.7,3)"} and not work.set_aside
    press(curve(app, "exponential"), "Remove")
    assert (work.spec.priors, work.set_aside) == ({}, [])


def test_a_prior_for_the_rates_together_does_not_erase_one_rates_own():
    work = loaded("uefa.csv")
    work.state("lambda1", "life(30,60)")
    app = typed(work, "rates", "The rates", "Dirichlet")
    assert list(work.spec.priors) == ["rates"] and "covers it" in said(app) and not app.error
    select(app, "The rates", "One prior for each")
    assert work.spec.priors == {"lambda1": "life(30,60)"}


def test_dividing_the_times_keeps_a_life_in_the_files_unit():
    work = loaded("motors.csv")
    work.state("lambda1", "life(300,310)")
    work.reread(time_scale=10.0, header_line=900)
    assert work.sample is None
    work.reread(time_scale=100.0, header_line=None)
    app = unfold(visit(MODEL, work), "lambda1")
    assert [named(app.number_input, box).value for box in ("Low", "High")] == [300, 310]
    assert work.spec.priors == {"lambda1": "life(3,3.1)"} and "300 to 310" in said(app)
    assert "Prior, for times divided by 100" in tables.priors(work.problem()).shown("engineering")


def test_dividing_the_times_sets_a_weibull_rates_prior_aside_and_says_why():
    work = loaded("uefa.csv")
    work.state("lambda1", "gamma(2,1000)")
    healthy(named(visit("Data", work).number_input, "Divide times by").set_value(100.0).run())
    assert work.spec.priors == {} and "it was given for times divided by 1," in said(visit(MODEL, work))
    work.reread(time_scale=1.0)
    assert work.spec.priors == {"lambda1": "gamma(2,1000)"}


def test_a_prior_follows_its_component_when_the_columns_change_places():
    work = loaded("uefa.csv")
    work.state("lambda1", "life(30,60)")
    select(visit("Data", work), "Role of y", "Lifetime 1")
    assert work.sample.names == ("y", "x") and work.spec.priors == {"lambda2": "life(30,60)"}


@pytest.fixture(scope="module")
def compared():
    work = loaded("motors.csv")
    for name, text in {"lambda1": "life(30,60)", "lambda2": "gamma(0.1,1000)", "lambda0": "share(0.05,0.4)"}.items():
        work.state(name, text)
    press(visit("Compare models", work), "Compare all")
    return work


@pytest.mark.parametrize("page", ["Answer", "Checks", "Reliability", "Compare models"])
def test_after_a_comparison_pages_use_the_typed_priors_or_say_why_not(compared, page):
    compared.one_model = False
    words = said(visit(page, compared))
    assert compared.comparison.best.problem.spec.priors["lambda1"] == "life(30,60)"
    assert re.search(r"Your priors are used: Own failure rate of [^.]*30 to 60", words)
    assert re.search(r"not used: [^\n]*Gamma[^\n]*a rate means something else on each curve", words)
    assert re.search(r"only in part: Shared failure rate[^\n]*Models with \d+% of the weight have no such", words)


def test_a_comparison_says_which_curves_took_a_shapes_prior_and_which_could_not_take_a_lifes():
    work = loaded("simulated_capacitors.csv")
    work.state("lambda1", "life(1000,90000)")
    work.state("shape", "between(2,3)")
    words = said(press(visit("Compare models", work), "Compare all"))
    assert re.search(r"Models with \d+% of the weight have another curve, and take your prior for the Weibull", words)
    assert "were not compared: Gompertz" in words and not INNER.search(words)


def test_use_keeps_every_prior_and_the_comparison_and_so_does_saving(compared):
    comparison, priors = compared.comparison, dict(compared.spec.priors)
    shocks = ["lambda0" in entry.model.parameters for entry in comparison.ranking.entries]
    healthy(visit("Compare models", compared).button(key=f"use:{shocks.index(False)}").click().run())
    assert compared.result.problem.spec.priors == {name: priors[name] for name in ("lambda1", "lambda2")}
    assert compared.present_comparison is comparison
    assert "Your prior is not used: Shared failure rate" in said(visit("Posterior", compared))
    assert "averaged" in said(visit("Report and save", compared))

    again = Workspace()
    again.open(Source("a.bivcore", saved.save(Analysis(compared.result, Conditions(), comparison)), ReadOptions()))
    assert again.present_comparison and [each.prior.text for each in again.set_aside] == [priors["lambda0"]]

    healthy(visit("Compare models", compared).button(key=f"use:{shocks.index(True)}").click().run())
    assert compared.result.problem.spec.priors == priors and compared.present_comparison is comparison


@pytest.mark.parametrize("time_scale", [1.0, 100.0])
def test_the_gamma_dirichlet_is_explained_and_starts_from_values_that_leave_the_shape_to_the_data(time_scale):
    work = loaded("uefa.csv")
    work.reread(time_scale=time_scale)
    app = typed(work, "rates", "The rates", "Dirichlet")
    labels = [box.label for box in app.number_input][:5]
    assert labels[2:] == ["Both at once (a₀)", "x first (a₁)", "y first (a₂)"] and "a ÷ b" in said(app)
    shape = np.exp(run(work.sample, work.spec.changed(draws=500)).flat(2000)["shape"])
    assert shape.mean() == pytest.approx(1.695, abs=0.04)  # the maximum-likelihood shape; its standard error is 0.19
    assert shape.std() == pytest.approx(0.187, rel=0.15)
