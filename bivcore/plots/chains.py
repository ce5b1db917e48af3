"""Figures of the draws: traces, autocorrelation, ranks and pairs."""

from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go

from bivcore.answers.predict import label
from bivcore.inference.result import Result
from bivcore.numerics import spread_indices
from bivcore.plots.densities import is_wide, parameter_title, varying
from bivcore.plots.style import ACCENT, CYCLE, GREY, MAIN, Panel, axis, dots, line, panels, wrapped

MOST_STEPS, MOST_PAIRS, MOST_PAIRED = 500, 500, 8


def _by_chain(x: np.ndarray, rows: np.ndarray, width: float, **more: object) -> list[dict[str, object]]:
    return [line(x, row, f"Chain {i + 1}", CYCLE[i % len(CYCLE)], width=width, **more) for i, row in enumerate(rows)]  # type: ignore[arg-type]


def traces(result: Result) -> go.Figure:
    length = result.problem.spec.draws
    kept = spread_indices(length, MOST_STEPS)
    x = axis("Draw" if kept.size == length else f"Draw ({MOST_STEPS} of {length:,} shown)")
    parts: list[Panel] = []
    for name in varying(result):
        y = axis(parameter_title(result.problem, name, 24), is_wide(result, name))
        parts.append((_by_chain(kept + 1, result.draws[name][:, kept], 1, opacity=0.75), x, y))
    return panels(parts)


def autocorrelation(result: Result) -> go.Figure:
    from arviz_stats.base import array_stats  # slow to import, and not every command needs it

    parts: list[Panel] = []
    for name in varying(result):
        with np.errstate(all="ignore"):  # a chain that never moved has none
            values = array_stats.autocorr(result.logs[name])[:, :31]
        x = axis("Lag (draws): " + wrapped(label(result, name), 50))
        parts.append((_by_chain(np.arange(31), values, 1.5), x, axis("Autocorrelation", range=[-0.2, 1.02])))
    return panels(parts)


def ranks(result: Result) -> go.Figure:
    """Each chain's share of each twentieth of the pooled draws; chains that agree are all flat."""
    parts: list[Panel] = []
    for name in varying(result):
        logs = result.logs[name]
        bins = np.searchsorted(np.quantile(logs, np.arange(1, 20) / 20), logs)
        shares = np.array([np.bincount(chain, minlength=20) / chain.size for chain in bins])
        drawn = _by_chain(np.arange(2.5, 100, 5), shares, 1.5, shape="hvh")
        drawn.append(line([0, 100], [0.05, 0.05], "If the chains agree", GREY, "dot", 1.5))
        x = axis("Rank among all draws (%): " + wrapped(label(result, name), 40))
        parts.append((drawn, x, axis("Share of the chain", rangemode="tozero", tickformat=".0%")))
    return panels(parts)


def pairs(result: Result, truth: Mapping[str, float]) -> go.Figure:
    """Of the first few parameters, since the panels grow with the square of their number."""
    names, kept = varying(result)[:MOST_PAIRED], spread_indices(result.problem.spec.kept, MOST_PAIRS)
    names = names * 2 if len(names) == 1 else names
    size = len(names) - 1

    def titled(name: str, outer: bool) -> dict[str, object]:
        if not outer:
            return axis("", is_wide(result, name), showticklabels=False)
        title = label(result, name) if size < 5 else result.problem.model[name].symbol or name
        return axis(wrapped(title, 18), is_wide(result, name))

    parts: list[Panel] = []
    for row, down in enumerate(names[1:]):
        for column, across in enumerate(names[:-1]):
            cloud = [result.draws[name].ravel()[kept] for name in (across, down)]
            drawn = [dots(cloud[0], cloud[1], f"{kept.size} draws", MAIN, size=4, opacity=0.4)]
            if across in truth and down in truth:
                drawn.append(dots([truth[across]], [truth[down]], "True value", ACCENT, "x", 12))
            x, y = titled(across, row == size - 1), titled(down, column == 0)
            parts.append((drawn if column <= row else [], x, y))
    return panels(parts, size, max(480 // size, 130), gap=20)
