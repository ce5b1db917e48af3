"""The forms of the Simulate page: a true model, and a study of it."""

import threading
from collections.abc import Collection, Mapping
from functools import partial
from typing import Any

import streamlit as st

from bivcore.data.sample import MOST_MODES, OWN_TARGETS
from bivcore.errors import InputError
from bivcore.inference.spec import Spec
from bivcore.models.centre import cause_of
from bivcore.models.distributions.choice import choice_of
from bivcore.models.families import combined, families, family_of
from bivcore.models.model import Model
from bivcore.models.parameters import Parameter
from bivcore.models.stress import StressLaw
from bivcore.models.terms import build_terms
from bivcore.numerics import Progress
from bivcore.studies import outcome
from bivcore.studies.design import Study
from bivcore.studies.estimators import QUANTITIES
from bivcore.studies.runner import run_study
from bivcore.studies.scenario import planned
from bivcore.ui import waiting
from bivcore.ui import widgets as w
from bivcore.ui.model_choice import cluster_titles
from bivcore.ui.modelling import LAWS, distribution_inputs, effect_inputs, effects_on_input
from bivcore.ui.workspace import workspace
from bivcore.wording.models import story_of
from bivcore.words import b_life, say

# A server may be shared, so studies are smaller here than on the command line, and run one at a time.
MOST_FITS, MOST_UNITS, MOST_STUDY_UNITS = 200_000, 200_000, 10_000
_TURN = threading.Lock()
KEEP: dict[str, Any] = {"persist_state": "session", "lasting": True}
_STARTS = {"lambda0": 0.5, "shape2": 3.0}
_START_OF_AN_EFFECT = -0.5
_RECORDS = {
    "paired": say("Both [lifetimes]"),
    "series": say("The first [failure], and its [mode]"),
    "parallel": say("The [last failure|second event]"),
    "single": say("One [lifetime]"),
    "terminal": "Both, but y ends the watch for x",
    "clusters": "Clusters",
}
_COVARIATES = say(
    "[Units] are shared evenly among the values. Write dose=1,2,4; site=north,south. trt=0/1 gives a pair's "
    "[components] different values, volts:power=10,20 is a stress, and dose*site an interaction."
)


def _covariates() -> dict[str, tuple[str, ...]]:
    text = w.words("Covariates", "", placeholder="trt=0,1; site=north,south", help=_COVARIATES, width=320, **KEEP)
    parts = (part.partition("=") for part in text.split(";") if part.strip())
    return {name.strip(): tuple(each.strip() for each in values.split(",") if each) for name, _, values in parts}


def _design(modes: int) -> dict[str, Any]:
    rest: dict[str, Any] = {"stress_law": w.choose("Stress law", LAWS, None, width=220, **KEEP)}
    if law := rest["stress_law"]:
        levels = (150, 170, 190) if law == "arrhenius" else (1, 2, 3)
        label = "Temperatures (°C)" if law == "arrhenius" else "Stress levels"
        rest["stresses"] = w.number_list(label, levels, help="The true rates are those at the lowest.", **KEEP)
    rest["covariates"] = _covariates()
    rest |= effect_inputs(Spec(), modes, bool(law or rest["covariates"]), **KEEP)
    rest["entry"] = w.optional(
        say("[Units] enter at ages up to"), None, placeholder=say("All from [new|time 0]"), width=200, **KEEP
    )
    rest["dropout"] = w.optional("Mean time to withdrawal", None, placeholder="Never", width=200, **KEEP)
    rest["resolution"] = w.optional(say("Round [failure] times to"), None, placeholder="Exact", width=200, **KEEP)
    return rest


def _start(model: Model, parameter: Parameter) -> float:
    if parameter.prior:
        return parameter.example
    distribution = model.distributions[cause_of(parameter)]
    examples = {role.name: role.example for role in distribution.roles}
    usual = _START_OF_AN_EFFECT if parameter.kind == "effect" else examples.get(parameter.role, 1.0)
    return _STARTS.get(parameter.name, usual) if distribution.regular or parameter.kind != "shape" else usual


def all_fail(distribution: str) -> bool:
    """Whether a test surely ends by itself, and the mean life is a quantity to study."""
    return all(each.regular for each in choice_of(distribution).distributions)


def _models(recorded: str, modes: int) -> dict[str, str]:
    """Those that can be true of such data, with the usual one first."""
    if recorded == "clusters":
        return cluster_titles()
    usual = "fresh-start" if recorded == "terminal" else Spec.model if modes == 2 else "independent"
    return {
        name: story_of(family) + f" ({family.title})"
        for name, family in ({usual: family_of(usual)} | families() | combined()).items()
        if modes <= family.most_members
        if recorded != "terminal" or not family.has_shared_rate
    }


def _what_is_recorded() -> tuple[int, dict[str, Any]]:
    """The number of causes, and a scenario's scheme, model and distribution."""
    recorded = w.choose("What is recorded", _RECORDS, "paired", width=260, **KEEP)
    rest: dict[str, Any] = {"scheme": {"clusters": "single", "terminal": "paired"}.get(recorded, recorded)}
    modes = 1 if rest["scheme"] == "single" else 2
    if recorded == "series":
        modes = w.whole(say("[Modes]"), 2, 2, MOST_MODES, width=90, **KEEP)
    if recorded == "clusters":
        rest["cluster_size"] = w.whole("Members", 4, 2, MOST_STUDY_UNITS, width=90, **KEEP)
    if recorded == "terminal":
        rest["terminal"] = "y"
    titles = _models(recorded, modes)
    rest["model"] = "independent" if recorded == "single" else w.choose("True model", titles, "", width=275, **KEEP)
    return modes, rest | {"distribution": distribution_inputs(Spec.distribution, OWN_TARGETS[:modes], **KEEP)}


def true_model(lists: bool) -> tuple[dict[str, tuple[float, ...]], dict[str, Any]]:
    """Each parameter's true values, and the rest of a scenario."""
    with st.container(horizontal=True):
        modes, rest = _what_is_recorded()
    truths = st.container(horizontal=True, vertical_alignment="bottom")
    with st.expander("Stresses, covariates, late entry, withdrawals and rounding"), st.container(horizontal=True):
        rest |= _design(modes)
        terms = build_terms(*planned(rest["covariates"]))
        rest["effects_on"] = effects_on_input(rest["distribution"], None, terms, **KEEP)
    law = StressLaw(rest["stress_law"], 1.0) if rest["stress_law"] else None
    model = Model(
        rest["model"],
        rest["distribution"],
        law,
        modes,
        rest["alike"],
        rest["effects"],
        terms,
        OWN_TARGETS[:modes],
        rest["effects_on"],
        terminal=rest.get("terminal"),
        clustered="cluster_size" in rest,
    )
    values, hint = {}, "Several values make a grid." if lists else None
    with truths:
        for each in (p for name, p in model.table.items() if name not in model.after_the_end(model.terminal)):
            start = _start(model, each)
            values[each.name] = w.number_list(
                each.label, [start], f"{each.label}:{start}", help=hint, width=240, **KEEP
            )
    if wrong := [name for name, found in values.items() if not found or (len(found) > 1 and not lists)]:
        raise InputError(f"Give {'at least one' if lists else 'one'} true value for " + model[wrong[0]].label + ".")
    return values, rest


def quantities(settings: Mapping[str, Any], rates: Collection[str]) -> dict[str, str]:
    """Those that a study can estimate, in words. One lifetime, or three modes or more, make no parallel system."""
    terminal = settings.get("terminal")
    if settings["scheme"] == "single" or "lambda3" in rates:
        return {"mttf": say("Mean [life]"), "b10": b_life(10)}
    found = {name: words for name, (words, *_) in QUANTITIES.items()}
    return found | ({"mttf": f"Mean time to {terminal}", "b10": b_life(10) + f" of {terminal}"} if terminal else {})


def usual_sizes(cases: tuple[int, ...], rest: dict[str, Any]) -> tuple[int, ...]:
    """The units in so many cases, which may be whole clusters."""
    return tuple(each * rest.get("cluster_size", 1) for each in cases)


def sizes(label: str, values: tuple[int, ...]) -> list[int]:
    found = w.number_list(label, values, f"{label}:{values}", **KEEP)
    if not found or not all(1 <= size <= MOST_STUDY_UNITS and size.is_integer() for size in found):
        raise InputError(label + f" must be whole numbers from 1 to {MOST_STUDY_UNITS:,}. For more, use bivcore study.")
    return sorted({int(size) for size in found})


def _in_turn(study: Study, progress: Progress) -> list[dict[str, Any]]:
    while not _TURN.acquire(timeout=0.2):
        progress(0.0, "Waiting for another study to finish")
    try:
        return outcome.summarise(study, run_study(study, progress=progress))
    finally:
        _TURN.release()


def finished(slot: str, study: Study) -> tuple[Study, list[dict[str, Any]]]:
    """Runs the study on a click. The page stops here until one has finished."""
    if study.fits > MOST_FITS:
        raise InputError(
            f"That is {study.fits:,} fits, above this page's limit of {MOST_FITS:,}. "
            "Ask for fewer, or use bivcore study."
        )
    if st.button(f"Run {study.fits:,} fits", type="primary", key=f"run:{slot}"):
        waiting.run(
            slot,
            partial(_in_turn, study),
            lambda work, rows: work.finished.update({slot: (study, rows)}),
            lambda _: study,
        )
    if slot not in workspace().finished:
        st.stop()
    if workspace().finished[slot][0] != study:
        st.warning("These results are for earlier settings.", icon=":material/history:")
    return workspace().finished[slot]
