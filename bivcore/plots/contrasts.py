"""Figures of effects that one ratio does not describe: the difference over time, and life along a curved effect."""

import numpy as np
import plotly.graph_objects as go

from bivcore.answers.bands import CURVE_DRAWS, Band, band_of
from bivcore.answers.compared import covariate_named
from bivcore.answers.conditions import Conditions
from bivcore.answers.contrasts import compared, reliability
from bivcore.answers.effects import telling_percent
from bivcore.answers.reach import reach
from bivcore.data.sample import OWN_TARGETS
from bivcore.inference.result import Result
from bivcore.plots.effects import lives_along
from bivcore.plots.style import (
    COLOURS,
    GREY,
    GROUP_COLOURS,
    PAST_THE_DATA,
    axis,
    banded,
    figure,
    line,
    log_ticks,
    shaded_from,
    text,
    time_title,
)
from bivcore.words import b_life, say

POINTS = 30


def difference_over_time(result: Result, conditions: Conditions, name: str, target: str) -> go.Figure:
    data = result.problem.data
    stressed = result.problem.model.law is not None or any(each.transform for each in data.covariates)
    end = reach(result, target, conditions) if stressed else max(times.point.max() for times in data.times)
    times, traces = PAST_THE_DATA * end * np.linspace(0, 1, POINTS) ** 1.5, []
    own = [each for each in compared(result, conditions) if each.covariate == name]
    for each, colour in zip(own, GROUP_COLOURS[1:], strict=False):  # the first colour is the reference group's
        found = each.band(result, reliability(target, times, data))
        traces += banded(times, Band(*(100 * part for part in found)), text(each.label), colour)
    none = line(times[[0, -1]], [0, 0], "", GREY, "dot", 1.5, hoverinfo="skip", showlegend=False)
    x, y = axis(time_title(data), range=[0, times[-1]]), axis(say("Gain in [reliability] (% points)"))
    return figure([none, *traces], x, y, height=330, showlegend=True, **shaded_from([end], times[-1]))


def curved_effect(result: Result, conditions: Conditions, name: str, target: str) -> go.Figure:
    """A life across the covariate's range, with the others as in the conditions."""
    data = result.problem.data
    seen = covariate_named(data, name).values
    percent = telling_percent(data, OWN_TARGETS.index(target) + 1 if target in OWN_TARGETS else 1)
    values = np.linspace(seen.min(), seen.max(), POINTS)
    found = band_of(result, lives_along(conditions, {name: values}, target, percent), draws=CURVE_DRAWS)
    finite = np.array(found)[np.isfinite(found)]
    low, high = (finite.min(), finite.max()) if finite.size else (1.0, 10.0)
    found = found._replace(upper=np.minimum(found.upper, 10 * high))  # a band with no upper end runs off the top
    y = axis(time_title(data, b_life(percent)), True, **log_ticks(low / 1.3, high * 1.3))
    return figure(banded(values, found, b_life(percent), COLOURS[target]), axis(text(name)), y, height=330)
