"""Figures of simulation studies."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from bivcore.plots.style import CYCLE, GREY, Panel, axis, figure, line, panels
from bivcore.words import say


def measures_by_size(records: list[dict[str, Any]], quantity: str) -> go.Figure:
    """Bias, MSE, coverage and width against n, with two Monte Carlo errors each way."""
    curves: dict[tuple[str, str], list[dict[str, Any]]] = {}
    for record in records:
        truths = ", ".join(f"{value:g}" for value in record["truth"].values())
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
            n, values, errors = (np.array([row[key] for row in rows]) for key in ("n", measure, f"{measure}_mcse"))
            name, dash = f"{method}: {truths}", "solid" if method == "mle" else "dash"
            curve = line(n, values, name, CYCLE[i % len(CYCLE)], dash, 2)
            traces.append(curve | {"mode": "lines+markers", "error_y": {"type": "data", "array": 2 * errors}})
        if measure == "coverage":
            traces.append(line([min(sizes), max(sizes)], [0.95] * 2, "", GREY, "dot", 1))
        parts.append((traces, axis(say("[Units] in a sample")), axis(title)))
    return panels(parts, legend={"orientation": "v"})


def planning_curves(records: list[dict[str, Any]], quantity: str) -> go.Figure:
    traces = []
    for i, end in enumerate(dict.fromkeys(record["censor_at"] for record in records)):
        cells = [record for record in records if record["censor_at"] == end]
        widths = np.array([record[quantity]["median_width"] / record[quantity]["truth"] for record in cells])
        name = say("[Test|Follow-up] runs to the last [failure]")
        if end:
            name = say("[Test stops|Follow-up ends] at time {end:g}", end=end)
        traces.append(
            line([record["n"] for record in cells], widths, name, CYCLE[i % len(CYCLE)]) | {"mode": "lines+markers"}
        )
    y = axis("Typical width of the 95% interval, as a share of the true value", rangemode="tozero", tickformat=".0%")
    return figure(traces, axis(say("[Units on test|Subjects in the study]")), y, height=440)
