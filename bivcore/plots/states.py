"""The share in each state of illness and death: event-free, past the earlier event, and past the terminal one."""

import numpy as np
import plotly.graph_objects as go

from bivcore.answers import predict
from bivcore.answers.conditions import Conditions
from bivcore.data.empirical import kaplan_meier, why_no_steps
from bivcore.data.sample import Sample
from bivcore.data.terminal import sides_of
from bivcore.inference.result import Result
from bivcore.numerics import Array, spread_indices
from bivcore.plots.data import MOST_STEPS
from bivcore.plots.style import COLOURS, axis, figure, line, shade, text, time_title
from bivcore.words import say

DRAWS = 200  # the curves have no bands
_SPACING = np.linspace(0, 1, 30) ** 1.5


def _seen(data: Sample) -> tuple[Array, list[Array]]:
    """With two points at each time, so that straight lines make steps."""
    found = [kaplan_meier(data.lifetimes(target)) for target in reversed(data.targets)]
    times = np.unique(np.r_[0.0, found[0].time, found[1].time])
    times = times[spread_indices(times.size, MOST_STEPS)]
    shares = (steps.at(times) for steps in found)
    return np.repeat(times, 2)[1:], [np.repeat(share, 2)[:-1] for share in shares]


def state_shares(result: Result, conditions: Conditions, unmodelled: bool = False, height: int = 340) -> go.Figure:
    """The layers' edges are event-free and overall survival."""
    data = result.problem.data
    earlier, terminal = (data.names[side] for side in sides_of(data))
    times, (free, alive) = steps = _seen(data)
    if not unmodelled:
        times = max([times[-1], *conditions.mission_times]) * _SPACING
        free, alive = (
            np.r_[1.0, predict.survival(result, target, times[1:], conditions, DRAWS).estimate]
            for target in reversed(data.targets)
        )
    alive = np.maximum(alive, free)  # two Kaplan–Meier curves can cross where few are left
    colours = [COLOURS[target] for target in ("series", *("xy"[side] for side in sides_of(data)))]
    names = [say("[Neither failed|Event-free]"), text(f"After {earlier}"), text(f"After {terminal}")]
    edges, traces = [0 * times, free, alive, 1 + 0 * times], []
    for name, colour, low, high in zip(names, colours, edges, edges[1:], strict=False):
        traces.append(shade(times, low, high, colour, name, 0.25))
        traces.append(line(times, high, name, colour, customdata=high - low, hovertemplate="%{customdata:.1%}"))
    if not (unmodelled or result.problem.model.conditional or why_no_steps(data, data.targets)):
        for name, colour, share in zip(names, colours, steps[1], strict=False):
            traces.append(line(steps[0], share, name, colour, width=1) | {"showlegend": False})
    y = axis("Share in each state, stacked", range=[0, 1.01], tickformat=".0%")
    return figure(traces, axis(time_title(data), range=[0, times[-1]]), y, height=height)
