"""The estimates, their distributions and the sampler's diagnostics."""

import streamlit as st

from bivcore.answers.outlook import USUAL, conditions_phrase
from bivcore.comparison.overlay import every_method
from bivcore.plots import chains, densities, likelihood
from bivcore.ui import navigation
from bivcore.ui import widgets as w
from bivcore.wording import prose, tables

with navigation.page("Posterior"):
    result, outlook = navigation.need_fit(full=True)
    views = ["Estimates", *["Intervals"] * (not result.bayesian)]
    views += {"chains": ["Traces", "Autocorrelation", "Ranks"], "weighted": ["Weights"]}.get(result.kind, [])
    with st.container(horizontal=True, vertical_alignment="center"):
        view = w.view("Posterior", [*views, "Pairs", "Other methods"])
        navigation.link("Reliability", "Next: reliability curves")

    if view == "Estimates":
        w.table(w.kept(result, tables.estimates, outlook.truth), "estimates")
        if result.bayesian:
            st.caption("Each curve is what is now believed about a parameter; the shaded part holds 95% of it.")
        else:
            st.caption("Each curve is the normal approximation at the maximum; the shaded part is the 95% interval.")
        w.chart(w.kept(result, densities.marginals, outlook.truth), "marginals")
        st.subheader("In engineers' terms", anchor=False)
        w.aside(
            "A rate's characteristic life (Weibull scale) is the time by which that cause alone would fail 63% of units"
            f"{conditions_phrase(result.problem, USUAL)}."
        )
        w.table(w.kept(result, tables.scales), "characteristic_lives")
        w.table(w.kept(result, tables.dependence), "dependence")
        if result.problem.model.law is not None:
            w.say(w.kept(result, prose.exponent_sentence))
        w.aside(" ".join(prose.fit_figures(result)))
    elif view == "Intervals":
        st.caption("Three 95% intervals. Where they differ, believe the profile: it does not depend on the scale.")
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
        w.chart(w.kept(result, chains.pairs, outlook.truth), "pairs")
    elif found := w.on_request(result, "Run every method that applies", every_method):
        results, reasons = found
        w.chart(w.kept(result, densities.methods_overlaid, results), "methods")
        w.notices(w.kept(result, prose.method_warnings, results))
        w.table(tables.methods(results), "methods")
        for reason in reasons.values():
            w.aside(reason)
