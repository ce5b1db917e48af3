"""Figures of simulation studies."""

from dataclasses import replace
from typing import Any

import numpy as np
import plotly.graph_objects as go

from bivcore.plots.style import CYCLE, GREY, Panel, axis, dots, figure, line, panels, text
from bivcore.studies import park
from bivcore.studies.design import Study
from bivcore.studies.estimators import ESTIMATORS
from bivcore.words import say

Record = dict[str, Any]
FORMULA_SIZES = range(15, 101)  # in smaller samples, those that Park's formulas leave out are not rare
USELESS_WIDTH = 3.0  # times the true value: a wider interval hardly gives even the order of size


def _with_errors(rows: list[Record], measure: str, name: str, colour: str, dash: str = "solid") -> dict[str, Any]:
    """A measure against n, with two Monte Carlo errors each way."""
    n, values, errors = (np.array([row[key] for row in rows]) for key in ("n", measure, f"{measure}_mcse"))
    return line(n, values, name, colour, dash, 2, mode="lines+markers", error_y={"type": "data", "array": 2 * errors})


def measures_by_size(records: list[Record], study: Study, quantity: str) -> go.Figure:
    """Bias, MSE, coverage and width against n. A curve is named by its method, and the true values that vary."""
    varied = [name for name in study.symbols if len({record["truth"][name] for record in records}) > 1]
    curves: dict[tuple[str, str], list[Record]] = {}
    for record in records:
        truths = "".join(f", {text(study.symbols[name])} = {record['truth'][name]:g}" for name in varied)
        measures = record["parameters"].get(quantity) or record[quantity]
        curves.setdefault((truths, record["method"]), []).append(measures | {"n": record["n"]})
    titles = {
        "bias": "Bias",
        "mse": "Mean squared error",
        "coverage": "Coverage of 95% intervals",
        "width": "Mean interval width",
    }
    parts, sizes = list[Panel](), [record["n"] for record in records]
    for measure, title in titles.items():
        traces = []
        for i, ((truths, method), rows) in enumerate(curves.items()):
            dash = "solid" if method == "mle" else "dash"
            traces.append(_with_errors(rows, measure, ESTIMATORS[method] + truths, CYCLE[i % len(CYCLE)], dash))
        if measure == "coverage":
            traces.append(line([min(sizes), max(sizes)], [0.95] * 2, "", GREY, "dot", 1))
        parts.append((traces, axis(say("[Units] in a sample")), axis(title)))
    return panels(parts, legend={"orientation": "v"})


def efficiency_by_size(records: list[Record], study: Study) -> go.Figure:
    """For a study of one of Park's truths: his formulas, our simulation and his printed values."""
    traces, cell = [], study.cells[0]
    for method, colour in zip(study.methods, CYCLE, strict=False):
        name, rows = ESTIMATORS[method], [record for record in records if record["method"] == method]
        if power := park.power_of(study, cell, method):
            exact = [park.efficiency(replace(cell, n=n), power) for n in FORMULA_SIZES]
            traces.append(line(list(FORMULA_SIZES), exact, name + " (formula)", colour))
        traces.append(_with_errors(rows, "efficiency", name + " (simulated)", colour) | {"mode": "markers"})
    sizes, printed = ([record[key] for record in records] for key in ("n", "printed_efficiency"))
    traces.append(dots(sizes, printed, "Printed by Park", GREY, "diamond", 13, opacity=0.6))
    y = axis("Efficiency", range=[0.4, 1.01], tickformat=".0%")
    return figure(traces, axis("Pairs in a sample"), y, height=440)


def _typical_width(record: Record, quantity: str) -> float:
    """As a share of the true value. A test that gives no interval half of the time has no typical one."""
    measures = record[quantity]
    if np.isfinite(measures["truth"]) and 2 * measures["no_interval"] >= record["replicates"]:
        return np.inf
    return measures["median_width"] / measures["truth"]


def planning_curves(records: list[Record], quantity: str) -> go.Figure:
    """The useful tests set the axis, and the others are marked along its top."""
    widths = np.array([_typical_width(record, quantity) for record in records])
    sizes, ends = (np.array([record[key] for record in records]) for key in ("n", "censor_at"))
    useless, traces = widths > USELESS_WIDTH, []
    top = 1.2 * max(widths[widths <= USELESS_WIDTH], default=USELESS_WIDTH)
    for i, end in enumerate(dict.fromkeys(ends.tolist())):
        name, colour = say("[Test|Follow-up] runs to the last [failure]"), CYCLE[i % len(CYCLE)]
        if end:
            name = say("[Test stops|Follow-up ends] at time {end:g}", end=end)
        own = ends == end
        traces.append(line(sizes[own], np.where(useless, np.nan, widths)[own], name, colour, mode="lines+markers"))
        if (off := sizes[own & useless]).size:
            heights = np.full(off.size, 0.96 * top)
            traces.append(dots(off, heights, "", colour, "triangle-up", 12, legendgroup=name, hoverinfo="skip"))
    note = f"▲ Of no use: over {USELESS_WIDTH:.0%}, or mostly no interval at all" if useless.any() else ""
    y = axis("Typical width of the 95% interval,<br>as a share of the true value", range=[0, top], tickformat=".0%")
    return figure(traces, axis(say("[Units on test|Subjects in the study]")), y, note, height=440)
