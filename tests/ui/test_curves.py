"""Every distribution, and a curve for each cause, from the Simulate page to the report."""

import numpy as np
import pandas as pd
import pytest

from bivcore.analysis.analysis import Analysis
from bivcore.answers.conditions import Conditions
from bivcore.export import code, saved
from bivcore.export.formats import to_latex
from bivcore.export.report import report
from bivcore.inference.solve import run
from bivcore.models.distributions import DISTRIBUTIONS
from bivcore.plots import chains, densities, likelihood
from bivcore.plots.diagram import curve_picture
from bivcore.plots.reliability import hazard_curves
from bivcore.studies.scenario import Scenario
from bivcore.ui.curve_choice import STORIES
from bivcore.ui.workspace import Workspace
from bivcore.wording import tables
from tests.support import fit
from tests.ui.test_pages import (
    curve,
    every_view,
    example,
    healthy,
    loaded,
    named,
    opened,
    press,
    select,
    show,
    unfold,
    visit,
)
from tests.ui.texts import left_over, report_texts

# The three flexible curves differ only in their priors.
NEW = [name for name, each in DISTRIBUTIONS.items() if not each.regular and not name.startswith("flexible-")]


def simulated_on_the_page(name):
    work = Workspace()
    app = select(visit("Simulate", work), "What is recorded", "One lifetime")
    app = select(app, "Hazard over time", f"({DISTRIBUTIONS[name].title})")
    press(app, "Analyse these")
    return work


@pytest.mark.parametrize("name", NEW)
def test_a_curve_is_simulated_fitted_shown_and_reported(name):
    work = simulated_on_the_page(name)
    work.adopt(fit(work.sample, "independent", name, draws=100), work.conditions)
    result = work.result
    texts = [text for page in ("Model and priors", "Reliability") for text in every_view(page, work)]
    visit("Posterior", work)
    texts += report_texts(report(Analysis(result, work.conditions), words="clinical"))
    assert not work.stale and left_over(texts, [*work.sample.names]) == []
    assert bool(len(tables.scales(result))) == bool(DISTRIBUTIONS[name].life)
    assert chains.pairs(result, {}).data and f"--distribution {name} " in code.command(Analysis(result))
    assert to_latex(tables.estimates(result), "engineering").isascii()
    assert likelihood.profile_curves(fit(work.sample, "independent", name, method="mle", draws=50)).data


def test_a_share_is_drawn_as_a_share():
    result = simulated_on_the_page("cured-weibull").result
    panel = densities.varying(result).index("cured") + 1
    drawn = next(t for t in densities.marginals(result, {}).data if t.xaxis == f"x{panel}" and t.fill is None)
    assert 0 < min(drawn.x) < 0.4 < max(drawn.x) < 1
    assert sum(drawn.y[1:] * (drawn.x[1:] - drawn.x[:-1])) == pytest.approx(1, abs=0.02)


def test_a_bathtub_hazard_is_not_dwarfed_by_what_follows_the_data():
    truth = {role.name: role.example for role in DISTRIBUTIONS["bathtub"].roles if role.kind != "rate"}
    scenario = Scenario(truth | {"lambda1": 1, "shape": 40}, 200, distribution="bathtub", scheme="single")
    result = fit(scenario.simulate(np.random.default_rng(0)), "independent", "bathtub", draws=100)
    drawn = hazard_curves(result, Conditions())
    assert drawn.layout.yaxis.type == "log" and 10 ** drawn.layout.yaxis.range[1] < max(drawn.data[1].y) / 100


def test_each_cause_takes_its_own_curve_and_keeps_it():
    work = loaded("simulated_pumps.csv")
    app = select(visit("Model and priors", work), "Shapes", "A different curve")
    select(app, f"Hazard over time: {work.sample.names[1]}", "(Gompertz)")
    visit("Model and priors", work)
    assert work.spec.distribution == "weibull,gompertz,weibull"
    result = fit(work.sample, "independent", work.spec.distribution, draws=50)
    assert len(tables.scales(result)) == 2 and "Gompertz" in report(Analysis(result))


@pytest.mark.parametrize("name", ["cured-weibull", "threshold-weibull", "gompertz"])
def test_every_prior_on_offer_is_accepted_as_it_starts(name):
    work = simulated_on_the_page(name)
    app = visit("Model and priors", work)
    for parameter in (each for each in work.result.problem.model.table.values() if each.kind != "shape"):
        app = unfold(app, parameter.name)
        for index in [*range(1, len(named(app.selectbox, parameter.label).options)), 0]:
            app = healthy(named(app.selectbox, parameter.label).set_value(index).run())
            assert not app.error


def test_the_share_that_is_defective_is_a_prior_in_plain_words():
    work = simulated_on_the_page("cured-weibull")
    select(unfold(visit("Model and priors", work), "cured"), "Share that never", "is defective")
    assert work.spec.priors == {"cured": "defective(0.01,0.5)"}


def test_what_effects_act_on_is_asked_only_where_it_matters():
    work = Workspace()
    work.adopt(fit(example("simulated_eyes.csv"), "independent", draws=50), Conditions())
    app = visit("Model and priors", work)
    assert "Covariates act on" not in [box.label for box in app.selectbox]
    app = select(curve(app, "cured-weibull"), "Covariates act on", "The share")
    assert work.spec.effects_on == "cured"
    assert not curve(app, "flexible").error and work.spec.effects_on is None


def test_a_study_of_a_curve_with_no_mean_life_is_of_its_b10():
    app = select(show(visit("Simulate"), "A study of estimators"), "What is recorded", "One lifetime")
    app = select(app, "Hazard over time", "(cured Weibull)")
    named(app.number_input, "Replicates").set_value(2)
    app = press(healthy(app.run()), "Run ")
    assert "B10 MSE" in app.table[0].value.columns


def test_own_curves_and_a_bend_go_from_the_model_page_to_a_saved_file():
    rng = np.random.default_rng(0)
    make, dose = rng.choice(["a", "b"], 200), rng.uniform(0, 10, 200)
    life = np.exp(3 - 0.06 * (dose - 5) ** 2) * rng.weibull(np.where(make == "a", 1, 4))
    work = opened(pd.DataFrame({"time": life, "make": make, "dose": dose}).to_csv(index=False))
    work.reread(covariates=["make", "dose"])
    select(select(visit("Model and priors", work), "A curve for each level of", "make"), "Effect of dose", "Along")
    assert (work.spec.own_curve, work.spec.curved) == ("make", ("dose",))
    work.adopt(run(work.sample, work.spec.changed(draws=100)), Conditions())
    texts = every_view("Effects", work)
    assert any("longest in the middle" in text for text in texts) and left_over(texts, ["time"]) == []
    charts = select(visit("Effects", work), "Group by", "dose").get("plotly_chart")
    assert {"chart:difference", "chart:curved_effect"} <= {each.key for each in charts}
    command = code.command(Analysis(work.result))
    assert "--own-curve make" in command and "--covariate dose:curved" in command
    assert saved.load(saved.save(Analysis(work.result))).fit.problem.model == work.result.problem.model


def test_a_cure_is_not_offered_where_all_have_failed():
    rows = "time,failed\n" + "".join(f"{time},1\n" for time in range(1, 48))
    for last, offered in (("48,1", False), ("48,0", True)):
        app = visit("Model and priors", opened(rows + last))
        assert ("Some never fail" in [button.label for button in app.button]) == offered


def test_only_the_choices_that_the_data_allow_are_offered():
    claims = opened("time,seen_by\n35,410\n120,150\n88,365\n240,700\n15,60\n190,520\n")
    app = visit("Model and priors", claims)
    assert "Some never fail" not in [button.label for button in app.button]
    assert "cannot show a share" in next(each.help for each in app.caption if "Not offered" in each.value)
    assert len(named(press(app, "Rises, then falls").selectbox, "Hazard over time").options) == 3
    assert claims.spec.distribution == "lognormal"


def test_each_story_has_a_picture_of_its_own_and_every_distribution_a_story():
    assert len({curve_picture(story.curves[0]) for story in STORIES}) == len(STORIES)
    assert sorted(name for story in STORIES for name in story.curves) == sorted(DISTRIBUTIONS)
