"""Simulated data, studies of estimators, and planning a test."""

from collections.abc import Callable

import numpy as np
import streamlit as st

from bivcore.answers.conditions import Conditions
from bivcore.data.sample import Sample
from bivcore.inference.spec import MOST_SEED
from bivcore.plots.data import scatter
from bivcore.plots.studies import measures_by_size, planning_curves
from bivcore.reading.writer import source_of
from bivcore.studies import outcome, park
from bivcore.studies.design import Study, grid
from bivcore.studies.scenario import Scenario
from bivcore.ui import navigation, scenarios
from bivcore.ui import widgets as w
from bivcore.ui.scenarios import KEEP
from bivcore.ui.workspace import workspace
from bivcore.wording import studies
from bivcore.words import say

USUAL_END = 3.0  # of a test in which some may never fail; the starting values give lives of about 1
ESTIMATORS = {
    ("mle",): "Maximum likelihood",
    ("auto",): "Bayesian, default prior",
    ("mle", "auto"): "Both of those",
    ("mle", "exact"): "Maximum likelihood and Park's Bayes estimator",
}


def simulated(scenario: Scenario, seed: int) -> Sample:
    with workspace().room_to_work():
        return scenario.simulate(np.random.default_rng(seed))


def end_of_test(distribution: str) -> float | None:
    start = None if scenarios.all_fail(distribution) else USUAL_END
    label, otherwise = say("[Test stops|Follow-up ends] at"), say("The last [failure]")
    return w.optional(label, start, key=f"end of test:{start}", placeholder=otherwise, **KEEP)


def data_set() -> None:
    w.aside("Make data from a known truth, and see whether the analysis finds it.")
    values, rest = scenarios.true_model(lists=False)
    with st.container(horizontal=True):
        if size := rest.get("cluster_size"):
            n = size * w.whole("Clusters", 40, 2, scenarios.MOST_UNITS // size, **KEEP)
        else:
            n = w.whole(say("[Units]"), 100, 1, scenarios.MOST_UNITS, **KEEP)
        end = end_of_test(rest["distribution"])
        seed = w.whole("Seed", 1, 0, MOST_SEED, **KEEP)
    scenario, work = Scenario({name: value for name, (value,) in values.items()}, n, censor_at=end, **rest), workspace()
    sample = work.keep("simulated", (scenario, seed), lambda: simulated(scenario, seed))
    w.paragraph(sample.sentence())
    with st.container(horizontal=True):
        pressed = st.button("Analyse these data", type="primary", help="The true values are then drawn on the plots.")
        w.download("Download as CSV", lambda: source_of(sample).content, "simulated.csv")
    if pressed:
        sample.require_failures()
        work.open(source_of(sample, "simulated.csv"))
        work.spec, work.true_model = scenario.spec, scenario.true_model
        work.conditions = Conditions(truth=scenario.truth)
        navigation.fit_then("Posterior")
    w.chart(work.keep("simulated scatter", sample, lambda: scatter(sample)), "simulated")


def study() -> None:
    w.aside("Simulate and fit many samples, to see how near the truth the estimates and their intervals come.")
    name = w.choose("Study", {"": "Your own"} | park.PRESETS, "", width=400, **KEEP)
    values, rest = ({}, {}) if name else scenarios.true_model(lists=True)
    with st.container(horizontal=True):
        replicates, seed = w.whole("Replicates", 400, 2, 100_000, **KEEP), w.whole("Seed", 1, 0, MOST_SEED, **KEEP)
        if name:
            design = park.preset(name, replicates, seed)
        else:
            end = end_of_test(rest["distribution"])
            cells = grid(values, scenarios.sizes("Sample sizes", scenarios.usual_sizes((20, 50), rest)), [end], **rest)
            methods = w.choose("Estimators", ESTIMATORS, ("mle",), width=340, **KEEP)
            priors = {"rates": "power(2)"} if "exact" in methods else {}
            quantity = "mttf" if scenarios.all_fail(rest["distribution"]) else "b10"
            design = Study(cells, methods, priors, replicates, seed, quantity)
    design, records = scenarios.finished("study", design)
    st.caption(
        "MSE is the mean squared error, and MC error the doubt that comes from simulating only so many samples. "
        "Efficiency is Park's: the summed Cramér–Rao bounds over the summed MSEs."
    )
    w.aside(studies.symbols_sentence(design))
    w.table(studies.overview(records, design), "study")
    for remark in outcome.remarks(records):
        st.info(w.md(remark))
    cell = design.cells[0]
    labels = {name: each.label for name, each in cell.true_model.table.items()}
    labels[design.quantity] = scenarios.quantities(vars(cell), cell.truth)[design.quantity]
    quantity = w.choose("Show", labels, design.quantity, width=320)
    w.chart(measures_by_size(records, design, quantity), "study")
    w.table(studies.details(records, design, [quantity]), "study_details")


def plan() -> None:
    w.aside(
        say("Give your best guess of the truth, and see how precise a [test|study] of each size and length would be.")
    )
    values, rest = scenarios.true_model(lists=False)
    with st.container(horizontal=True):
        offered = scenarios.quantities(rest, values)
        quantity = w.choose("Quantity", offered, "b10", width=280, **KEEP)
        units = scenarios.sizes(say("Numbers of [units]"), scenarios.usual_sizes((10, 20, 40, 80), rest))
        ends = w.number_list(
            say("[Test lengths|Lengths of follow-up]"), (0.5, 1, 2), placeholder=say("To the last [failure]"), **KEEP
        )
        replicates = w.whole("Replicates", 40, 2, 10_000, key="plan replicates", **KEEP)
    design, records = scenarios.finished(
        "plan", Study(grid(values, units, ends or [None], **rest), ("auto",), {}, replicates, 1, quantity)
    )
    w.chart(planning_curves(records, design.quantity), "plan")
    for remark in outcome.remarks(records):
        st.info(w.md(remark))
    w.table(studies.plan(records, design.quantity), "plan")


with navigation.page("Simulate"):
    views: dict[str, Callable[[], None]] = {
        "A data set": data_set,
        "A study of estimators": study,
        say("Plan a [test|study]"): plan,
    }
    views[w.view("Simulate", list(views))]()
