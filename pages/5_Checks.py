"""Does the model fit, and how much of the answer is the prior?"""

import streamlit as st

from bivcore.answers.outlook import USUAL, conditions_phrase
from bivcore.checks import marginal
from bivcore.checks.predictive import joint_test
from bivcore.plots import checks
from bivcore.ui import navigation
from bivcore.ui import widgets as w
from bivcore.wording import prose, tables

with navigation.page("Checks", "Does it fit?"):
    result, _ = navigation.need_fit()
    views = [*["Each lifetime"] * bool(marginal.shown_targets(result)), "The pair together"]
    views += ["Stress law"] * (result.problem.model.law is not None) + ["How much is the prior"] * result.bayesian
    view = w.view("Checks", views)

    if view == "Each lifetime":
        w.aside(
            f"Weibull probability plots{conditions_phrase(result.problem, USUAL)}: "
            "the points should follow the fitted line and its 95% band."
        )
        w.chart(w.kept(result, checks.probability_plots), "probability_plots")
        w.say(prose.shapes_sentence(result))
        left, right = st.columns(2, gap="large")
        with left:
            st.subheader("Total time on test", anchor=False)
            w.chart(w.kept(result, checks.fitted_ttt), "fitted_ttt")
            st.caption("The fitted curves (thick) should follow the data (thin).")
        with right:
            st.subheader("Kolmogorov–Smirnov", anchor=False)
            w.table(w.kept(result, tables.kolmogorov_smirnov), "kolmogorov_smirnov")
            w.aside(marginal.KS_CAVEAT)
    elif view == "The pair together":
        if test := w.on_request(result, "Test the whole model (parametric bootstrap)", joint_test):
            (st.warning if test.p_value <= 0.05 else st.success)(w.md(test.words()))
        w.say(prose.predictive_sentence(result))
        w.chart(w.kept(result, checks.predictive_histograms), "predictive_checks")
    elif view == "Stress law":
        w.say(prose.law_sentence(result))
        w.chart(w.kept(result, checks.stress_residuals), "stress_residuals")
        st.caption("Residuals by stress level, with 95% intervals. Under the right law, each interval should reach 1.")
    else:
        w.say(prose.sensitivity_sentence(result))
        w.table(w.kept(result, tables.prior_sensitivity), "prior_sensitivity")
        st.caption(
            "The prior, and then the likelihood, is given slightly more weight. Below 0.05, the answer hardly moves."
        )
        w.table(tables.priors(result.problem), "priors")
