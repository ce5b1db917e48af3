"""Choosing the distribution, the stress law and the method."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from bivcore.comparison.variants import groups, may_bend
from bivcore.data.sample import Sample
from bivcore.inference.solve import why_not_method
from bivcore.inference.spec import METHODS, MOST_CHAINS, MOST_SEED, MOST_THIN, Spec
from bivcore.models.distributions import DISTRIBUTIONS
from bivcore.models.distributions.choice import SEPARATE, choice_of
from bivcore.models.distributions.cured import Cured
from bivcore.models.distributions.location_scale import Weibull
from bivcore.models.terms import Term, build_terms
from bivcore.numerics import as_typed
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
_OWN_CURVES = "own curves"
_SHARING = {"": "One for all", SEPARATE: "One for each cause", _OWN_CURVES: "A different curve for each"}
_EFFECTS_ON = {
    "time": say("The pace of [ageing|time]"),
    "hazard": "The hazard, at every age",
    "cured": say("The share that ever [fails|has the event]"),
}
MOST_DRAWS, MOST_BURN_IN = 25_000, 10_000  # lower than on the command line, since a server may be shared


def _curves(among: Sequence[str]) -> dict[str, str]:
    return {name: DISTRIBUTIONS[name].story + f" ({DISTRIBUTIONS[name].title})" for name in among or DISTRIBUTIONS}


def distribution_inputs(distribution: str, causes: Sequence[str], among: Sequence[str] = (), **keep: Any) -> str:
    """A curve for all the causes, with one shape or several; or a curve for each. By default all are offered."""
    choice, sharing = choice_of(distribution), ""
    curves = _curves(among)
    if len(causes) > 1:
        present = _OWN_CURVES if choice.distributions[1:] else SEPARATE if choice.separate else ""
        sharing = w.choose("Shapes", _SHARING, present, width=230, **keep)
    if sharing != _OWN_CURVES:
        return choice_of(sharing + w.choose("Hazard over time", curves, choice.of(1).name, width=400, **keep)).name
    if not choice.distributions[1:]:  # they have only just parted, and need not keep to one story
        curves = _curves(())
    each = (
        w.choose("Hazard over time: " + name, curves, choice.of(k).name, f"curve {k}", width=400, **keep)
        for k, name in enumerate(causes, 1)
    )
    return choice_of(",".join(each)).name


def effects_on_input(distribution: str, effects_on: str | None, terms: Sequence[Term], **keep: Any) -> str | None:
    """Asked only where it matters: a stress always rescales time, and on a Weibull, time and the hazard are one."""
    curves, ways = choice_of(distribution).distributions, dict(_EFFECTS_ON)
    if not all(isinstance(each, Cured) for each in curves):
        del ways["cured"]
    effects_on = effects_on if effects_on in ways else None
    if all(term.stress_law for term in terms) or all(isinstance(each, Weibull) for each in curves):
        return effects_on
    usual = curves[0].effects_on if len({each.effects_on for each in curves}) == 1 else "time"
    chosen = w.choose("Covariates act on", ways, effects_on or usual, f"act on, usually {usual}", width=270, **keep)
    return None if chosen == usual != effects_on else chosen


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


def _uneven_inputs(spec: Spec, data: Sample) -> dict[str, Any]:
    """The settings `own_curve` and `curved`, where a covariate allows them and the reading has not settled them."""
    found: dict[str, Any] = {}
    if not data.own_curve and (names := list(dict.fromkeys(filter(None, [*groups(data), spec.own_curve])))):
        options: dict[str | None, str] = {None: "None: they share one"} | {name: name for name in names}
        found["own_curve"] = w.choose("A curve for each level of", options, spec.own_curve, width=220)
    for name in [name for name in may_bend(data) if name not in data.curved]:
        if w.choose(f"Effect of {name}", {False: "Straight", True: "Along a curve"}, name in spec.curved, width=190):
            found["curved"] = (*found.get("curved", ()), name)
    return found | {"curved": tuple(sorted(found.get("curved", ())))}


def distribution_and_stress(spec: Spec, data: Sample, curves: Sequence[str]) -> Spec:
    causes, law, reference, unit = len(data.names), None, None, spec.stress_unit
    distribution = distribution_inputs(spec.distribution, data.names, curves)
    if data.stress is not None:
        law = w.choose(f"Law for {data.stress_name}", LAWS, spec.stress_law, width=230)
    if law == "arrhenius" or any(each.transform == "arrhenius" for each in data.covariates):
        unit = w.choose("Temperatures in", TEMPERATURES, unit, width=130)
    if law is not None:
        lowest = as_typed(data.levels[0])
        reference = w.optional("Rates refer to the stress", spec.reference_stress, placeholder=lowest, width=200)
    effects = effect_inputs(spec, causes, bool(law or data.terms))
    terms = build_terms(data.covariates, data.terms, unit)
    effects["effects_on"] = effects_on_input(distribution, spec.effects_on, terms)
    effects |= _uneven_inputs(spec, data)
    if spec.knots and any(each.knots for each in choice_of(distribution).distributions):
        effects["knots"] = w.number_list("It may bend at", spec.knots, placeholder="Chosen from the data", width=220)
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
