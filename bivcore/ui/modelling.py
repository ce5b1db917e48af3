"""Choosing the distribution, the stress law and the method."""

from typing import Any

import streamlit as st

from bivcore.data.sample import Sample
from bivcore.inference.solve import why_not_method
from bivcore.inference.spec import METHODS, MOST_CHAINS, MOST_SEED, MOST_THIN, Spec
from bivcore.models.distributions import DISTRIBUTIONS
from bivcore.ui import widgets as w
from bivcore.ui.workspace import Workspace
from bivcore.words import say

LAWS: dict[str | None, str] = {
    None: "None",
    "arrhenius": "Arrhenius (temperature)",
    "power": "Power",
    "exponential": "Exponential",
}
TEMPERATURES = {"C": "°C", "K": "Kelvin", "F": "°F"}
MOST_DRAWS, MOST_BURN_IN = 25_000, 10_000  # lower than on the command line, since a server may be shared


def distribution_inputs(distribution: str, causes: int, **keep: Any) -> str:
    """A curve, and whether each cause has its own shape."""
    curves = {name: each.story + f" ({each.title})" for name, each in DISTRIBUTIONS.items()}
    curve = w.choose("Hazard over time", curves, distribution.removeprefix("separate-"), width=310, **keep)
    if curve == "exponential" or causes == 1:
        return curve
    shapes = {"": "One for all", "separate-": "One for each cause"}
    return (
        w.choose("Shapes", shapes, "separate-" if distribution.startswith("separate-") else "", width=185, **keep)
        + curve
    )


def effect_inputs(spec: Spec, causes: int, effects: bool, **keep: Any) -> dict[str, Any]:
    """The settings `alike` and `effects`, where they mean something."""
    found = {"alike": spec.alike and causes > 1, "effects": spec.effects}
    if causes == 2:
        kinds = {False: "Distinct", True: "Alike, as twins are"}
        hint = say("[Components] that are alike have the same parameters, so their order means nothing.")
        found["alike"] = w.choose(say("The two [components]"), kinds, spec.alike, help=hint, width=190, **keep)
    if effects and causes > 1:
        sharing = {"shared": "The same on all causes", "separate": "Separate for each cause"}
        found["effects"] = w.choose("Effects", sharing, spec.effects, width=220, **keep)
    return found


def distribution_and_stress(spec: Spec, data: Sample) -> Spec:
    causes, law, reference, unit = len(data.names), None, None, spec.stress_unit
    distribution = distribution_inputs(spec.distribution, causes)
    if data.stress is not None:
        law = w.choose(f"Law for {data.stress_name}", LAWS, spec.stress_law, width=230)
    if law == "arrhenius" or any(each.transform == "arrhenius" for each in data.covariates):
        unit = w.choose("Temperatures in", TEMPERATURES, unit, width=130)
    if law is not None:
        lowest = f"{data.levels[0]:g}"
        reference = w.optional("Rates refer to the stress", spec.reference_stress, placeholder=lowest, width=200)
    effects = effect_inputs(spec, causes, bool(law or data.terms))
    return spec.changed(
        distribution=distribution, stress_law=law, stress_unit=unit, reference_stress=reference, **effects
    )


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
