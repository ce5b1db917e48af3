"""Figures of stresses and covariates: life ratios, curves by group, and life against one stress or two."""

from dataclasses import replace
from typing import Any

import numpy as np
import plotly.graph_objects as go

from bivcore.answers import predict
from bivcore.answers.bands import CURVE_DRAWS, OfFit, band_of
from bivcore.answers.conditions import Conditions, covariate_values
from bivcore.answers.effects import effects_of
from bivcore.answers.groups import (
    Group,
    group_lifetimes,
    group_survival,
    grouping_columns,
    groups_of,
    stresses_of,
    why_no_group_steps,
)
from bivcore.data.empirical import Steps, kaplan_meier
from bivcore.data.sample import Sample
from bivcore.inference.result import Result
from bivcore.models.parameters import Logs
from bivcore.numerics import Array, number, spread_indices
from bivcore.plots.data import reliability_axis, step_trace, steps_with_limits, thinning_note
from bivcore.plots.style import (
    ACCENT,
    COLOURS,
    GREY,
    GROUP_COLOURS,
    MAIN,
    MOST_POINTS,
    PAST_THE_DATA,
    axis,
    banded,
    dots,
    figure,
    line,
    log_ticks,
    shaded_from,
    text,
    time_title,
    whiskers,
    wrapped,
)
from bivcore.words import b_life, say

_BEYOND = "rgba(230,159,0,0.15)"
SURFACE_DRAWS = 100  # for a median at each point of a grid


def forest(result: Result) -> go.Figure:
    effects = effects_of(result)
    middle, lower, upper = np.clip([effect.life_ratio for effect in effects], 1e-12, 1e12).T
    labels = [
        wrapped(e.label + (f", where {e.where}" if e.where else "") + (f" ({e.of})" if e.of else ""), 30)
        for e in effects
    ]
    rows, hints = np.arange(len(effects)), [effect.life_ratio.words() for effect in effects]
    points = dots(middle, rows, "", MAIN, "square", 10, error_x=whiskers(middle, lower, upper), hovertext=hints)
    none = line([1, 1], [-0.6, len(effects) - 0.4], "", GREY, "dot", 1.5, hoverinfo="skip")
    ends = min(np.nanmin(lower), 1) / 1.3, max(np.nanmax(upper), 1) * 1.3
    x = axis(say("[Life|Time] ratio (above 1 is longer)"), True, **log_ticks(*ends))
    y = axis(tickvals=rows, ticktext=labels, range=[len(effects) - 0.4, -0.6], zeroline=False)
    height = 90 + len(effects) * (24 + 16 * max(label.count("<br>") + 1 for label in labels))
    margin = {"l": 205, "r": 20, "t": 10, "b": 58}
    return figure([none, points | {"hoverinfo": "text"}], x, y, height=height, margin=margin)


def _group_steps(result: Result, group: Group) -> Steps:
    lives = group_lifetimes(result.problem.data, group)
    if lives.seen_by is not None:
        lasting = group_survival(result, group, lives.seen_by.max(keepdims=True)).estimate
        lives = replace(lives, share_seen=1 - float(np.ravel(lasting)[0]))
    return kaplan_meier(lives)


def group_curves(result: Result, column: str, height: int = 400, target: str = "") -> go.Figure:
    """Lives under a stress differ manyfold, so time is then on a log scale."""
    data, covariate = result.problem.data, grouping_columns(result)[column]
    groups = [group for group in groups_of(data, covariate, target) if group_lifetimes(data, group).time.size]
    curves = {group.label: _group_steps(result, group) for group in groups}
    seen = np.concatenate([steps.time for steps in curves.values()])
    top, wide = PAST_THE_DATA * seen.max(), bool(covariate.transform)
    times = np.geomspace(seen.min() / 2, top, 36) if wide else top * np.linspace(0, 1, 36) ** 1.5
    traces, lowest = [], 1.0
    for group, colour in zip(groups, GROUP_COLOURS, strict=False):
        name, fitted, steps = text(group.label), group_survival(result, group, times), curves[group.label]
        traces += banded(times, fitted, name, colour)
        if not why_no_group_steps(data):
            traces.append(step_trace(steps, f"{name}, data", colour, 1, times[0], showlegend=False, legendgroup=name))
        lowest = min(lowest, np.min(fitted.lower), steps.survival[-1])
    x = axis(time_title(data), True, **log_ticks(times[0], top)) if wide else axis(time_title(data), range=[0, top])
    return figure(
        traces, x, reliability_axis(lowest), thinning_note(curves), height=height, **shaded_from([seen.max()], top)
    )


def unfitted_group_curves(data: Sample, column: str, height: int = 400, target: str = "") -> go.Figure:
    """Kaplan–Meier for each group of a column that no model uses."""
    groups = groups_of(data, next(each for each in data.spare if each.name == column), target)
    lives = {group.label: group_lifetimes(data, group) for group in groups}
    curves = {label: kaplan_meier(each) for label, each in lives.items() if each.time.size}
    drawn = map(steps_with_limits, curves.values(), map(text, curves), GROUP_COLOURS)
    y = reliability_axis(min(steps.survival[-1] for steps in curves.values()))
    x = axis(time_title(data), rangemode="tozero")
    return figure([trace for each in drawn for trace in each], x, y, thinning_note(curves), height=height)


def _use(result: Result, conditions: Conditions, name: str) -> float:
    law, values = result.problem.model.law, covariate_values(result.problem.data, conditions)
    if name in values or law is None:
        return float(values[name][0])
    return law.reference if conditions.use_stress is None else conditions.use_stress


def lives_along(conditions: Conditions, varied: dict[str, Array], target: str, percent: float) -> OfFit:
    """A B-life at each row of the varied stresses, with all else as in the conditions, as (rows, draws)."""
    level = predict.b_level(percent)

    def lives(result: Result, logs: Logs) -> Array:
        data, model = result.problem.data, result.problem.model
        values = {name: each[:, None] for name, each in covariate_values(data, conditions).items()}
        values |= {name: each[None] for name, each in varied.items() if name in values}
        regressors = model.regressors(varied.get(data.stress_name, conditions.use_stress), values)
        return model.process(logs, regressors).life(target, level) * data.time_scale

    return lives


def _stress_title(result: Result, name: str) -> str:
    law = result.problem.model.law
    if name != result.problem.data.stress_name or law is None or law.name != "arrhenius":
        return text(name)
    return text(f"{name} ({'' if law.unit == 'K' else '°'}{law.unit})")


def _span(tested: Array, use: float, points: int) -> Array:
    return np.linspace(min(use, tested.min()), max(use, tested.max()), points)


def life_stress(result: Result, conditions: Conditions, target: str, percent: float, name: str = "") -> go.Figure:
    """The data are drawn only where nothing else sets them apart from the line."""
    data, name = result.problem.data, name or result.problem.data.stress_name
    tested = data.levels if data.history and name == data.stress_name else stresses_of(result)[name]
    use = _use(result, conditions, name)
    stresses, colour = _span(tested, use, 21), COLOURS[target]
    lives = lives_along(conditions, {name: stresses}, target, percent)
    traces = banded(stresses, band_of(result, lives, draws=CURVE_DRAWS), b_life(percent), colour)
    note = ""
    if target in data.targets and len(grouping_columns(result)) == 1 and not data.history:
        seen = data.lifetimes(target)
        kept = spread_indices(seen.time.size, MOST_POINTS)
        note = f"{MOST_POINTS:,} of {seen.time.size:,} rows" if kept.size < seen.time.size else ""
        kinds = (say("[Failures]"), True, "circle"), (say("[Still running]"), False, "triangle-up-open")
        for words, failed, symbol in kinds:
            if (rows := kept[seen.failed[kept] == failed]).size:
                traces.append(dots(tested[seen.rows][rows], seen.time[rows], words, colour if failed else GREY, symbol))
    shapes, labels = [], []
    if not tested.min() <= use <= tested.max():
        edge = np.clip(use, tested.min(), tested.max())
        box = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "x0": use, "x1": edge, "line": {"width": 0}}
        shapes.append(box | {"fillcolor": _BEYOND})
        labels.append({"x": (use + edge) / 2, "yref": "paper", "y": 0.03, "text": "Extrapolated", "showarrow": False})
    drawn = np.concatenate([trace["y"] for trace in traces])
    drawn = drawn[np.isfinite(drawn) & (drawn > 0)]
    ticks = log_ticks(drawn.min() / 1.3, drawn.max() * 1.3) if drawn.size else {}
    # A band with no upper end runs off the top.
    traces[0]["y"] = np.minimum(traces[0]["y"], 10 * drawn.max(initial=1.0))
    x, y = axis(_stress_title(result, name)), axis(time_title(data, say("[Life]")), True, **ticks)
    return figure(traces, x, y, note, shapes=shapes, annotations=labels, height=430)


def life_over_stresses(result: Result, conditions: Conditions, target: str, percent: float, *names: str) -> go.Figure:
    """Contours of a life over two stresses, with the settings that were tested."""
    tested, uses = [stresses_of(result)[name] for name in names], [_use(result, conditions, name) for name in names]
    spans = [_span(values, use, 25) for values, use in zip(tested, uses, strict=True)]
    grid = {name: values.ravel() for name, values in zip(names, np.meshgrid(*spans), strict=True)}
    life = lives_along(conditions, grid, target, percent)
    found = band_of(result, life, draws=SURFACE_DRAWS).estimate if result.is_average else life(result, result.central)
    lives = found.reshape(25, 25)
    logs = np.where(lives < np.inf, np.log10(np.clip(lives, 1e-300, 1e300)), np.nan)  # blank where it is never reached
    ticks = log_ticks(10 ** np.nanmin(logs), 10 ** np.nanmax(logs)) if np.isfinite(logs).any() else log_ticks(1, 10)
    title = time_title(result.problem.data, b_life(percent))
    surface: dict[str, Any] = {"type": "contour", "x": spans[0], "y": spans[1], "z": logs, "colorscale": "Cividis"}
    bar = {"title": {"text": title, "side": "right"}, "tickvals": np.log10(ticks["tickvals"])}
    surface |= {"colorbar": bar | {"ticktext": ticks["ticktext"]}, "hoverinfo": "x+y+text", "ncontours": 14}
    surface["hovertext"] = [[number(life) for life in row] for row in lives]
    cells = np.unique(np.array(tested), axis=1)[:, :MOST_POINTS]
    marks = [
        dots(cells[0], cells[1], "Tested", "white", size=10, opacity=1),
        dots(uses[:1], uses[1:], "Where answers are given", ACCENT, "star", 17, opacity=1),
    ]
    for mark in marks:
        mark["marker"]["line"], mark["cliponaxis"] = {"color": "black", "width": 1}, False
    x, y = (axis(_stress_title(result, n), range=span[[0, -1]]) for n, span in zip(names, spans, strict=True))
    return figure([surface, *marks], x, y, height=440)
