"""The forms of the Simulate page: a true model, and a study of it."""

import threading
import time
from typing import Any

import streamlit as st

from bivcore.data.options import SCHEMES
from bivcore.errors import InputError
from bivcore.inference.spec import Spec
from bivcore.models.families import FAMILIES
from bivcore.models.model import Model
from bivcore.models.stress import StressLaw
from bivcore.studies import outcome
from bivcore.studies.design import Study
from bivcore.studies.runner import run_study
from bivcore.ui import widgets as w
from bivcore.ui.modelling import CLOCKS, LAWS
from bivcore.ui.workspace import workspace

# A server may be shared, so studies are smaller here than on the command line, and run one at a time.
MOST_FITS, MOST_UNITS, MOST_STUDY_UNITS = 200_000, 200_000, 10_000
_TURN = threading.Lock()
KEEP: dict[str, Any] = {"persist_state": "session", "lasting": True}
_STARTS = {"lambda0": 0.5, "lambda1_after": 2.0, "lambda2_after": 2.0, "shape": 1.5, "slope": 1.0}


def true_model(lists: bool) -> tuple[dict[str, tuple[float, ...]], dict[str, Any]]:
    """Each parameter's true values, and the rest of a scenario."""
    with st.container(horizontal=True):
        rest: dict[str, Any] = {
            "model": w.choose(
                "True model", {name: family.title for name, family in FAMILIES.items()}, Spec.model, **KEEP
            ),
            "clock": w.choose("Hazard over time", CLOCKS, Spec.clock, **KEEP),
            "scheme": w.choose(
                "What is recorded",
                dict(zip(SCHEMES[:3], ("Both lifetimes", "A series system's", "A parallel system's"), strict=True)),
                "paired",
                **KEEP,
            ),
        }
    truths = st.container(horizontal=True, vertical_alignment="bottom")
    with st.expander("Stress plan, withdrawals and rounding"), st.container(horizontal=True):
        rest["stress_law"] = law = w.choose("Stress law", LAWS, None, **KEEP)
        if law:
            levels = (150, 170, 190) if law == "arrhenius" else (1, 2, 3)
            label = "Temperatures (°C)" if law == "arrhenius" else "Stress levels"
            rest["stresses"] = w.number_list(label, levels, help="The true rates are those at the lowest.", **KEEP)
        rest["dropout"] = w.optional("Mean time to withdrawal", None, placeholder="Never", **KEEP)
        rest["resolution"] = w.optional("Round failure times to", None, placeholder="Exact", **KEEP)
    values = {}
    with truths:
        model = Model(rest["model"], rest["clock"], StressLaw(law, 1.0) if law else None)
        for name in model.parameters:
            hint = "Several values make a grid." if lists else None
            label = model[name].label
            values[name] = w.number_list(label, [_STARTS.get(name, 1.0)], help=hint, **KEEP)
    if wrong := [name for name, found in values.items() if not found or (len(found) > 1 and not lists)]:
        raise InputError(f"Give {'at least ' * lists}one true value for {wrong[0]}.")
    return values, rest


def sizes(label: str, values: tuple[int, ...]) -> list[int]:
    found = w.number_list(label, values, **KEEP)
    if not found or not all(1 <= size <= MOST_STUDY_UNITS and size.is_integer() for size in found):
        raise InputError(f"{label} must be whole numbers from 1 to {MOST_STUDY_UNITS:,}. For more, use bivcore study.")
    return sorted({int(size) for size in found})


def finished(slot: str, study: Study) -> tuple[Study, list[dict[str, Any]]]:
    """Runs the study on a click. The page stops here until one has finished."""
    if study.fits > MOST_FITS:
        raise InputError(
            f"That is {study.fits:,} fits, above this page's limit of {MOST_FITS:,}. "
            "Ask for fewer, or use bivcore study."
        )
    if st.button(f"Run {study.fits:,} fits", type="primary", key=f"run:{slot}"):
        with w.working() as progress:
            while not _TURN.acquire(blocking=False):
                progress(0.0, "Waiting for another study to finish")
                time.sleep(0.2)
            try:
                done = run_study(study, progress=progress)
            finally:
                _TURN.release()
        workspace().finished[slot] = study, outcome.summarise(study, done)
    if slot not in workspace().finished:
        st.stop()
    if workspace().finished[slot][0] != study:
        st.warning("These results are for earlier settings.", icon=":material/history:")
    return workspace().finished[slot]
