"""Kaplan–Meier curves by group, with the numbers at risk beneath."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from bivcore.answers.classical import numbers_at_risk
from bivcore.answers.groups import grouping_columns
from bivcore.data.empirical import kaplan_meier
from bivcore.inference.result import Result
from bivcore.plots.data import reliability_axis, step_trace, thinning_note
from bivcore.plots.style import GROUP_COLOURS, axis, figure, text, time_title

HEIGHT, ROW, BELOW_AXIS = 330, 19, 66  # pixels
LETTER, LONGEST_LABEL = 6.5, 26  # pixels, and characters


def _beneath(words: str, row: int, colour: str = "", **place: Any) -> dict[str, Any]:
    found = {"text": words, "showarrow": False, "yref": "paper", "y": 0, "yshift": -BELOW_AXIS - ROW * row}
    return found | {"yanchor": "middle", "font": {"size": 12} | ({"color": colour} if colour else {})} | place


def at_risk_curves(result: Result, column: str) -> go.Figure:
    data = result.problem.data
    groups = numbers_at_risk(data, grouping_columns(result)[column])
    curves = {each.group.label: kaplan_meier(each.lives) for each in groups}
    left: dict[str, Any] = {"xref": "paper", "x": 0, "xanchor": "right", "xshift": -24}
    traces, labels, widest = [], [_beneath("<b>At risk</b>", 0, **left)], 0
    for row, (each, colour) in enumerate(zip(groups, GROUP_COLOURS, strict=False), 1):
        traces.append(step_trace(curves[each.group.label], text(each.group.label), colour, 2))
        short = each.group.label.removeprefix(f"{column} ").removeprefix("= ")
        short = short if len(short) <= LONGEST_LABEL else short[: LONGEST_LABEL - 1] + "…"
        widest = max(widest, len(short))
        labels.append(_beneath(text(short), row, colour, **left))
        labels += [_beneath(f"{n:,}", row, x=time, xanchor="center") for time, n in each.numbers.items()]
    top = 1.04 * max(steps.time[-1] for steps in curves.values())
    x = axis(time_title(data), range=[0, top], tickvals=np.array([*groups[0].numbers]))
    y = reliability_axis(min(steps.survival[-1] for steps in curves.values()))
    below = BELOW_AXIS + ROW * (len(groups) + 1)
    margin = {"l": max(85, int(30 + LETTER * widest)), "r": 25, "t": 40, "b": below}
    return figure(traces, x, y, thinning_note(curves), annotations=labels, margin=margin, height=HEIGHT + below)
