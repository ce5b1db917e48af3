"""Colours, labels and the pieces that figures share."""

import html
import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from bivcore.answers.bands import Band
from bivcore.answers.conditions import USUAL, Conditions, label_under
from bivcore.data.sample import OWN_TARGETS, SYSTEM, Sample
from bivcore.numerics import Array, number
from bivcore.words import VOCABULARIES, edited, say, worded

# Okabe and Ito's palette, which stays distinct under colour blindness. Dashes differ too.
COLOURS = {"x": "#1E88D0", "y": "#D55E00", "series": "#009E73", "parallel": "#CC79A7"}
DASHES = {"x": "solid", "y": "solid", "series": "dash", "parallel": "dashdot"}
COLOURS |= dict(zip(OWN_TARGETS[2:], ("#7B68C8", "#E69F00", "#56B4E9", "#BB5566", "#999933", "#CC79A7"), strict=True))
COLOURS[SYSTEM], DASHES[SYSTEM] = COLOURS["series"], DASHES["series"]
DASHES |= dict.fromkeys(OWN_TARGETS[2:], "solid")
CYCLE = ("#7B68C8", "#E69F00", "#56B4E9", "#BB5566", "#009E73", "#CC79A7", "#999933", "#888888")
GROUP_COLOURS = tuple(COLOURS[target] for target in ("x", "y", "series", *OWN_TARGETS[2:7]))
MAIN, ACCENT, GREY = CYCLE[0], CYCLE[1], "#888888"
PARAMETER_COLOURS = {f"lambda{k}{end}": COLOURS[side] for k, side in ((1, "x"), (2, "y")) for end in ("", "_after")}
MOST_POINTS = 2000
PAST_THE_DATA = 1.4  # how far a curve is drawn, as a multiple of the data's own times


def text(words: str) -> str:
    """Users' words as Plotly will show them, untouched by its HTML and its maths."""
    return edited(words, lambda each: html.escape(each, quote=False).replace("$", "&#36;"))


def wrapped(words: str, width: int) -> str:
    return edited(words, lambda each: "<br>".join(map(text, textwrap.wrap(each, width))))


def in_vocabulary(drawn: go.Figure, vocabulary: str) -> dict[str, Any]:
    """The figure with its labels in one wording. They keep both until then, since `figure` does not validate."""

    def chosen(item: Any) -> Any:
        if isinstance(item, dict):
            return {name: chosen(value) for name, value in item.items()}
        if isinstance(item, list | tuple):
            return [chosen(value) for value in item]
        return worded(item, vocabulary)

    return chosen(drawn.to_dict())


def time_title(data: Sample, what: str = "Time") -> str:
    return text(what + f" ({data.unit})" if data.unit else what)


def curve_name(data: Sample, target: str, conditions: Conditions = USUAL) -> str:
    """One lifetime is named after its column, such as "hours", which makes a poor legend."""
    return say("All [units]") if len(data.all_targets) == 1 else text(label_under(data, conditions, target))


def log_ticks(low: float, high: float) -> dict[str, Any]:
    """The range of a log axis, and a few round values written in full."""
    powers = np.arange(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for steps in ((1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,)):
        values = [v for v in np.outer(10.0**powers, steps).ravel().tolist() if low <= v <= high]
        if len(values) <= 7:
            break
    values = values[:: len(values) // 8 + 1] if len(values) > 1 else [low, high]
    return {"range": np.log10([low, high]), "tickvals": values, "ticktext": [number(value) for value in values]}


def faded(colour: str, opacity: float) -> str:
    return f"rgba({','.join(str(int(colour[i : i + 2], 16)) for i in (1, 3, 5))},{opacity})"


def axis(title: str = "", log: bool = False, **more: Any) -> dict[str, Any]:
    return {
        "title": {"text": title},
        "type": "log" if log else "linear",
        "exponentformat": "e",
        "minexponent": 5,
        "separatethousands": True,
        "minorloglabels": "complete",
        "automargin": False,  # fitting margins to labels can redraw a grid dozens of times
    } | more


def figure(
    traces: list[dict[str, Any]], x: dict[str, Any], y: dict[str, Any], note: str = "", **layout: Any
) -> go.Figure:
    """`note` says how the figure was thinned; it is drawn in, so that it stays with a downloaded image."""
    frames = layout.pop("frames", [])
    x_lines, y_lines = (
        max(
            worded(each["title"]["text"], vocabulary).count("<br>") + 1
            for vocabulary in VOCABULARIES
            for name, each in (layout | {"xaxis": x, "yaxis": y}).items()
            if name.startswith(kind)
        )
        for kind in ("xaxis", "yaxis")
    )
    base = {
        "xaxis": x,
        "yaxis": y,
        "height": 400,
        "margin": {"l": 62 + 18 * y_lines, "r": 15, "t": 40, "b": 42 + 16 * x_lines},
        "legend": {"orientation": "h", "yanchor": "bottom", "y": 1.02, "x": 0},
        "hoverlabel": {"namelength": -1},
    } | layout
    if note:
        corner = {"xref": "paper", "yref": "paper", "x": 1, "y": 0, "xanchor": "right", "yanchor": "bottom"}
        base["annotations"] = [*layout.get("annotations", []), {"text": note, "showarrow": False} | corner]
    # The traces are built here from known keys; checking each again would take longer than the fit.
    return go.Figure({"data": traces, "layout": base, "frames": frames}, _validate=False)


def line(
    x: Any, y: Any, name: str, colour: str, dash: str = "solid", width: float = 2.5, **more: Any
) -> dict[str, Any]:
    style = {"color": colour, "dash": dash, "width": width, "shape": more.pop("shape", "linear")}
    trace = {"type": "scatter", "mode": "lines", "x": x, "y": y, "name": name, "line": style}
    return trace | {"showlegend": bool(name), "legendgroup": name} | more


def dots(x: Any, y: Any, name: str, colour: str, symbol: str = "circle", size: Any = 8, **more: Any) -> dict[str, Any]:
    marker = {"color": colour, "symbol": symbol, "size": size, "opacity": more.pop("opacity", 0.85)}
    return line(x, y, name, colour) | {"mode": "markers", "marker": marker} | more


def bars(x: Any, y: Any, name: str, colour: str, **more: Any) -> dict[str, Any]:
    return {"type": "bar", "x": x, "y": y, "name": name, "marker": {"color": colour}, "showlegend": bool(name)} | more


def shade(x: Array, lower: Any, upper: Any, colour: str, group: str = "", opacity: float = 0.16) -> dict[str, Any]:
    outline = {"x": np.r_[x, x[::-1]], "y": np.r_[upper, lower[::-1]]}
    fill = {"fill": "toself", "fillcolor": faded(colour, opacity), "hoverinfo": "skip", "legendgroup": group}
    return line([], [], "", colour, width=0) | outline | fill


def banded(x: Array, band: Band, name: str, colour: str, dash: str = "solid") -> list[dict[str, Any]]:
    return [shade(x, band.lower, band.upper, colour, name), line(x, band.estimate, name, colour, dash)]


def whiskers(middle: Any, lower: Any, upper: Any) -> dict[str, Any]:
    return {"type": "data", "array": np.asarray(upper - middle), "arrayminus": np.asarray(middle - lower)}


def grey_strip(panel: int | str, start: float, end: float, opacity: float) -> dict[str, Any]:
    """Plotly numbers the panels "", 2, 3 and so on."""
    box = {"type": "rect", "xref": f"x{panel}", "yref": f"y{panel} domain", "x0": start, "x1": end, "y0": 0, "y1": 1}
    return box | {"fillcolor": faded(GREY, opacity), "line": {"width": 0}}


def shaded_from(starts: Sequence[float], end: float, words: str = "Beyond the data") -> dict[str, Any]:
    """The layout that shades each panel, from its own start to the end of its time axis."""
    shapes, labels = [], []
    for i, start in enumerate(starts):
        n = str(i + 1) * bool(i)
        if start < end:
            shapes.append(grey_strip(n, start, end, 0.14) | {"layer": "below"})
            corner = {"xref": f"x{n} domain", "yref": f"y{n} domain", "x": 1, "y": 1, "xanchor": "right"}
            labels.append(corner | {"yanchor": "top", "text": words, "showarrow": False, "font": {"size": 11}})
    return {"shapes": shapes, "annotations": labels}


Panel = tuple[list[dict[str, Any]], dict[str, Any], dict[str, Any]]  # traces, x axis, y axis


def panels(parts: list[Panel], columns: int = 2, row_height: int = 240, **layout: Any) -> go.Figure:
    """A grid of small plots with one legend entry for each name. An empty panel leaves a gap."""
    columns = min(columns, len(parts))
    rows = math.ceil(len(parts) / columns)
    height = rows * row_height + 60
    across, down = {2: 0.13, 3: 0.1}.get(columns, 0.05), layout.pop("gap", 85) / height
    width, depth = (1 - across * (columns - 1)) / columns, (1 - down * (rows - 1)) / rows
    traces, axes, named = [], dict[str, Any](), set()
    for i, (drawn, x, y) in enumerate(parts):
        (row, column), n = divmod(i, columns), str(i + 1) * bool(i)
        left, top = column * (width + across), 1 - row * (depth + down)
        shown = {"visible": bool(drawn)}
        axes[f"xaxis{n}"] = shown | x | {"domain": [left, min(left + width, 1)], "anchor": f"y{n}"}
        axes[f"yaxis{n}"] = shown | y | {"domain": [max(top - depth, 0), top], "anchor": f"x{n}"}
        for trace in drawn:
            first = trace.get("showlegend", False) and trace["name"] not in named
            named.add(trace.get("name"))
            traces.append(trace | {"xaxis": f"x{n}", "yaxis": f"y{n}", "showlegend": first})
    return figure(traces, axes.pop("xaxis"), axes.pop("yaxis"), height=height, **axes, **layout)
