"""Figures of simulation studies."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from bivcore.plots.style import CYCLE, GREY, Panel, axis, figure, line, panels


def measures_by_size(details: pd.DataFrame, quantity: str) -> go.Figure:
    """Bias, MSE, coverage and width against n, with two Monte Carlo errors each way."""
    rows, parts = details[details["Quantity"] == quantity], list[Panel]()
    titles = {
        "Bias": "Bias",
        "MSE": "Mean squared error",
        "Coverage": "Coverage of 95% intervals",
        "Width": "Mean interval width",
    }
    for measure, title in titles.items():
        traces = []
        for i, ((truth, method), cell) in enumerate(rows.groupby(["True values", "Method"], sort=False)):
            errors = {"type": "data", "array": 2 * cell[f"{measure}, MC error"].to_numpy()}
            name, dash = f"{method}: {truth}", "solid" if method == "mle" else "dash"
            curve = line(cell["n"].to_numpy(), cell[measure].to_numpy(), name, CYCLE[i % len(CYCLE)], dash, 2)
            traces.append(curve | {"mode": "lines+markers", "error_y": errors})
        if measure == "Coverage":
            traces.append(line([rows["n"].min(), rows["n"].max()], [0.95] * 2, "", GREY, "dot", 1))
        parts.append((traces, axis("Units in a sample"), axis(title)))
    return panels(parts, legend={"orientation": "v"})


def planning_curves(records: list[dict[str, Any]], quantity: str) -> go.Figure:
    traces = []
    for i, end in enumerate(dict.fromkeys(record["censor_at"] for record in records)):
        cells = [record for record in records if record["censor_at"] == end]
        widths = np.array([record[quantity]["median_width"] / record[quantity]["truth"] for record in cells])
        name = f"Test stops at time {end:g}" if end else "Test runs to the last failure"
        traces.append(
            line([record["n"] for record in cells], widths, name, CYCLE[i % len(CYCLE)]) | {"mode": "lines+markers"}
        )
    y = axis("Typical width of the 95% interval, as a share of the true value", rangemode="tozero", tickformat=".0%")
    return figure(traces, axis("Units on test"), y, height=440)
