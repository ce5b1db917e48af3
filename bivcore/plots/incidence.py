"""Cumulative incidence, as stacked layers under the Aalen–Johansen steps."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from bivcore.answers import predict
from bivcore.answers.conditions import Conditions
from bivcore.answers.groups import grouping_columns, groups_of
from bivcore.answers.incidence import TIE, cause_label, incidence_curves, shown_causes
from bivcore.data.incidence import aalen_johansen
from bivcore.data.sample import Sample
from bivcore.inference.result import Result
from bivcore.numerics import Array, spread_indices
from bivcore.plots.data import MOST_STEPS
from bivcore.plots.style import ACCENT, COLOURS, axis, figure, line, panels, shade, text, time_title
from bivcore.words import say

ACROSS = 2  # panels
_COLOURS = COLOURS | {TIE: ACCENT}
_SPACING = np.linspace(0, 1, 25) ** 1.5
Traces = list[dict[str, Any]]


def _layers(data: Sample, times: Array, curves: dict[str, Array], width: float = 2.5) -> Traces:
    traces, below = [], 0 * times
    for target, curve in curves.items():
        name, colour = text(cause_label(data, target)), _COLOURS[target]
        # The pointer reads the layer's own share, and not the sum.
        hover: dict[str, Any] = {"customdata": curve, "hovertemplate": "%{customdata:.1%} by %{x:,.4~r}"}
        traces.append(shade(times, below, below + curve, colour, name, 0.25))
        traces.append(line(times, below + curve, name, colour, width=width, **hover))
        below = below + curve
    return traces


def _seen(data: Sample, causes: dict[str, int]) -> tuple[Array, dict[str, Array]]:
    """With two points at each time, so that straight lines make steps."""
    found = {target: aalen_johansen(data, k) for target, k in causes.items()}
    times = next(iter(found.values())).time
    kept = spread_indices(times.size, MOST_STEPS)
    return np.repeat(times[kept], 2)[1:], {t: np.repeat(each.estimate[kept], 2)[:-1] for t, each in found.items()}


def _steps(data: Sample, causes: dict[str, int]) -> Traces:
    edges = _layers(data, *_seen(data, causes), width=1)[1::2]
    return [edge | {"showlegend": False} for edge in edges]


def _share_axis(traces: Traces, title: str) -> dict[str, Any]:
    top = min(1.08 * max(np.max(trace["y"]) for trace in traces) + 1e-4, 1.01)
    return axis(title, range=[0, top], tickformat=".0%" if top > 0.08 else ".2~%")


def stacked_incidence(result: Result, conditions: Conditions, unmodelled: bool = False, height: int = 340) -> go.Figure:
    """The data are drawn only where no stress or covariate sets them apart from the curves."""
    data, causes = result.problem.data, shown_causes(result)
    top = data.lifetimes("series").time.max()
    if unmodelled:
        traces = _layers(data, *_seen(data, causes))
    else:
        top = max([top, *predict.with_telling_times(result, conditions).mission_times])
        traces = _layers(data, top * _SPACING, incidence_curves(result, top * _SPACING, conditions))
        traces += [] if result.problem.model.coefficients else _steps(data, causes)
    y = _share_axis(traces, say("[Share failed|Cumulative incidence], stacked"))
    return figure(traces, axis(time_title(data), range=[0, top]), y, height=height)


def group_incidence(result: Result, column: str) -> go.Figure:
    """A panel for each group, on the same axes unless a stress makes their lives differ manyfold."""
    data, covariate, causes = result.problem.data, grouping_columns(result)[column], shown_causes(result)
    drawn = {}
    for group in groups_of(data, covariate):
        own = data.rows(group.rows[data.targets[0]])
        if own.lifetimes("series").time.size:
            times = (own if covariate.transform else data).lifetimes("series").time.max() * _SPACING
            drawn[group.label] = _layers(data, times, incidence_curves(result, times, group=group)) + _steps(
                own, causes
            )
    y = _share_axis([trace for traces in drawn.values() for trace in traces], say("[Share failed|Incidence], stacked"))
    parts = [
        (traces, axis(time_title(data) + "<br>" + text(label)), y | {"title": {"text": ""}} if i % ACROSS else y)
        for i, (label, traces) in enumerate(drawn.items())
    ]
    return panels(parts, ACROSS, 260, gap=100)
