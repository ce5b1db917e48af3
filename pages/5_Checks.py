"""Does the model fit, and how much of the answer is the prior?"""

import streamlit as st

from bivcore.answers.conditions import USUAL, conditions_phrase
from bivcore.checks import marginal
from bivcore.checks.misfit import quick_checks
from bivcore.checks.predictive import joint_test
from bivcore.plots import checks
from bivcore.topics import on_page
from bivcore.topics.priors import PRIORS
from bivcore.ui import navigation, shown, waiting
from bivcore.ui import widgets as w
from bivcore.ui.screen import screen_for
from bivcore.wording import prose, tables
from bivcore.words import say

EACH = say("Each [lifetime]")

with navigation.page("Checks", "Does it fit?"):
    analysis = shown.need_analysis()
    result = analysis.leader
    data, model = result.problem.data, result.problem.model
    shown.judge(analysis, full=True, link=False)
    if not data.tally.failures:
        st.info(
            w.md(say("[Nothing has failed|No event has occurred], so there is nothing to check the model against."))
        )
        st.stop()
    failed = w.kept(result, checks.misfit_figures)
    together = "The pair together" if data.shows.waits else "The whole model"
    topics = {topic.view: topic for topic in on_page("Checks", analysis)}
    offered = {
        "What is off": bool(failed),
        EACH: bool(marginal.shown_targets(result)),
        together: True,
        **{name: True for name, topic in topics.items() if topic.on_request},
        "Stress law": model.law is not None,
        **dict.fromkeys(topics, True),
        "The verdict's checks": bool(quick_checks(result)),
    }
    own = analysis.prior_influence()
    doubted = own is not None and (own.conflict or own.decided > 0)
    offered = {PRIORS.view: True} | offered if doubted else offered
    kind = "Prior" if doubted else "Misfits" if failed else "Checks"
    view = w.view(kind, [name for name, applies in offered.items() if applies])

    if analysis.is_average and not (view in topics and (view != PRIORS.view or own)):
        w.aside("This check is of the best model: " + model.title + ".")

    if (unchecked := marginal.not_shown(result)) and view not in topics:
        w.aside(unchecked)

    if view in topics:
        topics[view].show(analysis, screen_for(analysis))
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
            (st.warning if test.rejects else st.success)(w.md(test.words()))
        w.paragraph(prose.predictive_sentence(result))
        w.chart(w.kept(result, checks.predictive_histograms), "predictive_checks")
    else:
        w.paragraph(prose.law_sentence(result))
        w.chart(w.kept(result, checks.stress_residuals), "stress_residuals")
        st.caption("Residuals by stress level, with 95% intervals. Under the right law, each interval should reach 1.")
