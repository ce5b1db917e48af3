"""What one model says, its estimates, their distributions and the sampler's diagnostics."""

import streamlit as st

from bivcore.answers.conditions import Conditions, conditions_phrase
from bivcore.checks.verdict import computation_failed
from bivcore.comparison.overlay import every_method
from bivcore.inference.result import Result
from bivcore.level import current_level
from bivcore.models.distributions.location_scale import LOGNORMAL
from bivcore.plots import chains, densities, likelihood
from bivcore.topics.dependence import DEPENDENCE
from bivcore.topics.stress import exponent_sentence
from bivcore.ui import navigation, results, shown, waiting
from bivcore.ui import widgets as w
from bivcore.ui.workspace import workspace
from bivcore.wording import answer, prose, tables
from bivcore.words import say


def other_methods(result: Result) -> tuple[dict[str, Result], dict[str, str]] | None:
    st.caption("The same model, fitted in other ways. Sound methods agree.")
    return waiting.on_request(result, "Run every method that applies", every_method)


def rates_as_lives(result: Result, conditions: Conditions) -> None:
    model, scales = result.problem.model, w.kept(result, tables.scales, conditions)
    if not len(scales):
        return
    w.heading("What the parameters mean")
    at = conditions_phrase(result.problem, conditions)
    meaning = say("The [life] that a rate stands for{at}.", at=at)
    if model.regular and len(model.choice.distributions) == 1:
        meaning = say(
            "A rate's {life} is the time by which, from that cause alone, {share} of [units] would have "
            "[failed|had the event]{at}.",
            life=model.curve.life,
            share="half" if model.curve.life.startswith("median") else "63%",
            at=at,
        )
    w.aside(meaning)
    w.table(scales, "characteristic_lives", brief=model.curve is not LOGNORMAL)


with navigation.page("Posterior"):
    result = results.need_fit()
    analysis = workspace().analysis(result)
    conditions, model = analysis.conditions, result.problem.model
    shown.judge(analysis, full=True)
    if not computation_failed(result):
        results.findings(w.kept(analysis, answer.findings_of))
    views = ["Estimates"]
    if densities.varying(result):
        kinds = {"chains": ["Traces", "Autocorrelation", "Ranks"], "weighted": ["Weights"], "likelihood": ["Intervals"]}
        views += [*kinds.get(result.kind, []), "Pairs", "Other methods"]
    with st.container(horizontal=True, vertical_alignment="center"):
        view = w.view("Posterior", views)
        navigation.link("Reliability", say("Next: [reliability] curves"))

    if view == "Estimates":
        if densities.varying(result):
            w.chart(w.kept(result, densities.marginals, conditions.truth), "marginals")
            if result.bayesian:
                shaded = f"the shaded part holds {current_level().between:.0%} of it."
                st.caption(f"Each curve is what is now believed about a parameter; {shaded}")
            else:
                st.caption("Each curve is the normal approximation at the maximum; the shaded part is the interval.")
        w.table(w.kept(result, tables.estimates, conditions.truth), "estimates", brief=True)
        if model.terms:
            w.aside(
                say("A negative effect goes with a longer [life]. The Effects page gives each as a [life|time] ratio.")
            )
        rates_as_lives(result, conditions)
        if densities.varying(result):
            w.table(w.kept(analysis, DEPENDENCE.table), "dependence")
        w.paragraph(exponent_sentence(analysis))
        w.aside(" ".join(prose.fit_figures(result)))
        results.remarks(*w.kept(analysis, shown.judgement))
    elif view == "Intervals":
        st.caption("Three kinds of interval. Where they differ, believe the profile: it does not depend on the scale.")
        w.table(w.kept(result, tables.intervals), "intervals")
        w.chart(w.kept(result, likelihood.profile_curves), "profiles")
        st.caption(
            "Achcar's comparison: the normal approximation is better on the "
            "scale whose standardised third derivative is nearer zero."
        )
        w.table(w.kept(result, tables.curvature), "curvature")
    elif view == "Traces":
        st.caption("Healthy chains overlap in one even band, with no drift and no long flat stretches.")
        w.chart(w.kept(result, chains.traces), "traces")
        w.table(w.kept(result, tables.diagnostics), "diagnostics")
    elif view == "Autocorrelation":
        st.caption("How much a draw resembles the one some steps before. The sooner it reaches zero, the better.")
        w.chart(w.kept(result, chains.autocorrelation), "autocorrelation")
    elif view == "Ranks":
        st.caption("Chains that agree each take an equal share of low, middle and high values.")
        w.chart(w.kept(result, chains.ranks), "ranks")
    elif view == "Weights":
        w.aside(f"Pareto k is {result.info['pareto_k']:.2f}; above 0.7, the weights cannot be relied on.")
        w.chart(w.kept(result, densities.importance_diagnostics), "weights")
        w.table(w.kept(result, tables.diagnostics), "diagnostics")
    elif view == "Pairs":
        st.caption("A slanted cloud means that the data settle two parameters together better than either alone.")
        w.chart(w.kept(result, chains.pairs, conditions.truth), "pairs")
        if len(densities.varying(result)) > chains.MOST_PAIRED:
            st.caption(f"Only the first {chains.MOST_PAIRED} parameters are drawn.")
    elif found := other_methods(result):
        fits, reasons = found
        w.chart(w.kept(result, densities.methods_overlaid, fits), "methods")
        w.notices(w.kept(result, prose.method_warnings, fits))
        w.table(tables.methods(fits), "methods")
        for reason in reasons.values():
            w.aside(reason)
