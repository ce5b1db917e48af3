"""Choosing the model, the clock, the stress law and the method."""

import streamlit as st

from bivcore.data.sample import Sample
from bivcore.inference.solve import why_not_method
from bivcore.inference.spec import METHODS, MOST_CHAINS, MOST_SEED, MOST_THIN, Spec
from bivcore.inference.suggest import suggested_model
from bivcore.inference.suitability import why_not_model
from bivcore.models.families import PROCESSES as FAMILIES
from bivcore.plots.diagram import state_diagram
from bivcore.ui import widgets as w
from bivcore.ui.workspace import Workspace

CLOCKS = {"weibull": "Weibull: it may rise or fall with age", "exponential": "Exponential: constant"}
LAWS: dict[str | None, str] = {
    None: "None",
    "arrhenius": "Arrhenius (temperature)",
    "power": "Power",
    "exponential": "Exponential",
}
TEMPERATURES = {"C": "°C", "K": "Kelvin", "F": "°F"}
MOST_DRAWS, MOST_BURN_IN = 25_000, 10_000  # lower than on the command line, since a server may be shared


def model_cards(work: Workspace, data: Sample) -> None:
    (suggested, why), reasons = (
        suggested_model(data),
        work.keep("models", data, lambda: {n: why_not_model(data, Spec(n).model_for(data)) for n in FAMILIES}),
    )
    for (name, family), column in zip(FAMILIES.items(), st.columns(len(FAMILIES), border=True), strict=True):
        with column:
            if st.button(
                family.title,
                type="primary" if name == work.spec.model else "secondary",
                disabled=bool(reasons[name]),
                width="stretch",
                help=reasons[name] and w.md(reasons[name]),
            ):
                work.spec = work.spec.changed(model=name).suited_to(data)
                st.rerun()
            st.image(state_diagram(name), width="stretch")
            st.caption(family.story + " **Cannot fit exact ties.**" * bool(reasons[name]))
    remedy = " To use a model without ties, say on the Data page how the times were rounded." * any(reasons.values())
    w.aside(
        f"{FAMILIES[suggested].title} is suggested, because {why}. In the diagrams, blue is {data.names[0]} failing, "
        f"orange is {data.names[1]}, and a thick arrow is a changed rate.{remedy}"
    )


def clock_and_stress(spec: Spec, data: Sample) -> Spec:
    with st.container(horizontal=True):
        spec = spec.changed(clock=w.choose("Hazard over time", CLOCKS, spec.clock, width=320))
        if data.stress is None:
            return spec
        law = w.choose(f"Law for {data.stress_name}", LAWS, spec.stress_law, width=230)
        if law is None:
            return spec.changed(stress_law=None, reference_stress=None)
        unit = (
            w.choose("Measured in", TEMPERATURES, spec.stress_unit, width=130)
            if law == "arrhenius"
            else spec.stress_unit
        )
        reference = w.optional(
            "Rates refer to the stress", spec.reference_stress, placeholder=f"{data.levels[0]:g}", width=200
        )
        return spec.changed(stress_law=law, stress_unit=unit, reference_stress=reference)


def method_settings(spec: Spec) -> Spec:
    with st.container(horizontal=True):
        changes = {
            "method": w.choose("Method", METHODS, spec.method, width=380),
            "chains": w.whole("Chains", spec.chains, 1, MOST_CHAINS),
            "draws": w.whole("Draws a chain", spec.draws, 50, MOST_DRAWS),
            "seed": w.whole("Seed", spec.seed, 0, MOST_SEED),
        }
        if changes["method"] == "gibbs":
            changes["burn_in"] = w.whole("Burn-in", spec.burn_in, 0, MOST_BURN_IN)
            changes["thin"] = w.whole("Thinning", spec.thin, 1, MOST_THIN)
    return spec.changed(**changes)


def method_limits(work: Workspace) -> None:
    for method in METHODS:
        if method != work.spec.method and (reason := why_not_method(work.problem(), method)):
            w.aside(reason)
