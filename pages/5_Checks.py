"""Does the model fit, and how much of the answer is the prior?"""

import streamlit as st

from bivcore.answers.conditions import USUAL, Conditions, conditions_phrase
from bivcore.checks import marginal
from bivcore.checks.influence import Influence
from bivcore.checks.misfit import quick_checks
from bivcore.checks.predictive import joint_test
from bivcore.checks.verdict import prior_influence
from bivcore.comparison.backtest import backtest
from bivcore.errors import Notice
from bivcore.inference.result import Result
from bivcore.plots import checks
from bivcore.plots.backtest import backtest_curves
from bivcore.ui import navigation, shown, waiting
from bivcore.ui import widgets as w
from bivcore.ui.workspace import workspace
from bivcore.wording import influence, prose, tables
from bivcore.wording.backtest import backtest_sentences
from bivcore.words import joined, say

EACH, PRIOR = say("Each [lifetime]"), "How much is the prior"


def tried_on_half(answers: shown.Answers, conditions: Conditions) -> None:
    data = answers.result.problem.data
    w.aside("Would it have predicted your own data? The analysis is run again on the first half of the follow-up.")
    found = waiting.on_request(
        answers.result,
        "Run the backtest",
        lambda result, progress: backtest(result, conditions, answers.comparison, progress),
        backtest,
        asks=False,
    )
    if found is None:
        return
    words = w.md(joined("\n", backtest_sentences(found, data)))
    (st.markdown if all(trial.agrees for trial in found.trials) else st.warning)(words)
    if found.trials:
        w.chart(backtest_curves(found, data), "backtest")


def of_the_prior(result: Result, found: Influence | None, notices: list[Notice]) -> None:
    if found:
        w.paragraph(influence.summary(found))
        w.table(influence.table(found), "prior_influence")
        w.aside(influence.caption(found))
    elif influence.by_power_scaling(result):
        w.paragraph(influence.sensitivity_sentence(result, notices))
        w.table(w.kept(result, influence.sensitivity_table), "prior_sensitivity")
        st.caption(influence.POWER_SCALING)
    else:
        w.paragraph(influence.NOT_JUDGED)
    w.table(tables.priors(result.problem), "priors")


with navigation.page("Checks", "Does it fit?"):
    answers = shown.need_answers()
    result = answers.comparison.best if answers.comparison else answers.result
    conditions = workspace().conditions_for(result)
    data, model = result.problem.data, result.problem.model
    answers.judge(conditions, full=True, link=False)
    if not data.tally.failures:
        st.info(
            w.md(say("[Nothing has failed|No event has occurred], so there is nothing to check the model against."))
        )
        st.stop()
    failed = w.kept(result, checks.misfit_figures)
    together = "The pair together" if data.scheme == "paired" else "The whole model"
    offered = {
        "What is off": bool(failed),
        EACH: bool(marginal.shown_targets(result)),
        together: True,
        "Backtest": True,
        "Stress law": model.law is not None,
        PRIOR: result.bayesian,
        "The verdict's checks": bool(quick_checks(result)),
    }
    compared = answers.comparison
    own = compared.prior_influence(conditions) if compared else prior_influence(result, conditions)
    doubted = own is not None and (own.conflict or own.decided > 0)
    offered = {PRIOR: True} | offered if doubted else offered
    kind = "Prior" if doubted else "Misfits" if failed else "Checks"
    view = w.view(kind, [name for name, applies in offered.items() if applies])

    if answers.comparison and view != "Backtest" and not (view == PRIOR and own):
        w.aside("This check is of the best model: " + model.title + ".")

    if view == "Backtest":
        tried_on_half(answers, conditions)
    elif view == "What is off":
        for i, (words, figure) in enumerate(failed):
            w.paragraph(words)
            w.chart(figure, f"misfit_{i + 1}")
    elif view == "The verdict's checks":
        w.aside("These run on every fit. Each sets the data against many samples simulated from the fit.")
        w.table(w.kept(result, tables.checks_of_fit), "checks")
    elif view == EACH:
        w.aside(
            f"Probability plots on {prose.papers(model)}{conditions_phrase(result.problem, USUAL)}: "
            "the points should follow the fitted line and its band."
        )
        w.chart(w.kept(result, checks.probability_plots), "probability_plots")
        if model.modes > 1 and not model.alike:
            w.paragraph(prose.shapes_sentence(result))
        left, right = st.columns(2, gap="large")
        with left:
            st.subheader("Total time on test", anchor=False)
            w.chart(w.kept(result, checks.fitted_ttt), "fitted_ttt")
            st.caption("The fitted curves (thick) should follow the data (thin).")
        with right:
            st.subheader("Largest gap (Kolmogorov–Smirnov)", anchor=False)
            w.table(w.kept(result, tables.kolmogorov_smirnov), "kolmogorov_smirnov")
            w.aside(marginal.KS_CAVEAT)
    elif view == together:
        if test := waiting.on_request(result, "Test the whole model (parametric bootstrap)", joint_test):
            (st.warning if test.p_value <= 0.05 else st.success)(w.md(test.words()))
        w.paragraph(prose.predictive_sentence(result))
        w.chart(w.kept(result, checks.predictive_histograms), "predictive_checks")
    elif view == "Stress law":
        w.paragraph(prose.law_sentence(result))
        w.chart(w.kept(result, checks.stress_residuals), "stress_residuals")
        st.caption("Residuals by stress level, with 95% intervals. Under the right law, each interval should reach 1.")
    else:
        of_the_prior(result, own, answers.warnings(conditions))
