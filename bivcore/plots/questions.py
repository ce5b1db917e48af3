"""Figures that answer questions: failures to come, and the gain from designing out a mode."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from bivcore.answers.forecast import period_names
from bivcore.data.sample import Sample
from bivcore.plots.style import (
    ACCENT,
    COLOURS,
    GREY,
    MAIN,
    axis,
    bars,
    dots,
    figure,
    text,
    time_title,
    whiskers,
    wrapped,
)
from bivcore.words import life_name, say


def forecast_bars(table: pd.DataFrame, data: Sample, labels: dict[str, str]) -> go.Figure:
    """From what `forecast` gives."""
    traces = []
    for target, rows in table.groupby(level="target", sort=False):
        periods = period_names(rows)
        errors = whiskers(rows["estimate"], rows["lower"], rows["upper"]) | {"color": GREY, "thickness": 1.5}
        colour = COLOURS.get(str(target), ACCENT)
        traces.append(bars(periods, rows["estimate"].to_numpy(), text(labels[str(target)]), colour, error_y=errors))
    x = axis("Period" if "period" in table else time_title(data, "Period from now"), type="category")
    return figure(traces, x, axis(say("[Failures] expected in the period"), rangemode="tozero"), height=340)


def lives_without_mode(table: pd.DataFrame, data: Sample, life: str, labels: dict[str, str]) -> go.Figure:
    """From what `without_mode` gives. An interval with no upper end runs off the edge."""
    rows = table.xs(life, level="life")
    values = rows[["estimate", "lower", "upper"]].to_numpy()
    top = 1.1 * np.max(values[np.isfinite(values)], initial=1e-300)
    middle, lower, upper = np.minimum(values, 2 * top).T
    middle = np.where(np.isnan(middle), 2 * top, middle)  # only a lower bound is known
    places = np.arange(len(rows))
    traces = [
        dots(middle[at], places[at], "", colour, "square", 10, error_x=whiskers(middle[at], lower[at], upper[at]))
        for at, colour in ((places == 0, GREY), (places == 1, MAIN), (places > 1, ACCENT))
    ]
    x = axis(time_title(data, life_name(life)), range=[0, top])
    cases = [wrapped(labels[case], 40) for case in rows.index]
    y = axis(tickvals=places, ticktext=cases, range=[len(rows) - 0.5, -0.5])
    return figure(traces, x, y | {"zeroline": False}, height=290, margin={"l": 285, "r": 20, "t": 10, "b": 58})
