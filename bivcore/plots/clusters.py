"""The clusters in the order of their frailties, each with its interval."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from bivcore.answers.bands import Band
from bivcore.numerics import spread_indices
from bivcore.plots.style import GREY, MAIN, axis, dots, figure, line, log_ticks, text, whiskers

MOST_DRAWN, MOST_NAMED = 300, 40  # clusters that fit side by side, as marks and as names
LOWEST = 1e-3  # a cluster with no failure can have a lower limit of nearly nothing


def frailty_ranks(every: pd.DataFrame) -> go.Figure:
    places = spread_indices(len(every), MOST_DRAWN) if len(every) > MOST_DRAWN else np.arange(len(every))
    found, ranks = every.iloc[places], places + 1
    bands, names = found[[*Band._fields]].to_numpy(), [text(name) for name in found.index]
    middle, lower, upper = np.maximum(bands.T, LOWEST)
    hints = [f"{name}: " + Band(*band).words() for name, band in zip(names, bands, strict=True)]
    few = len(found) <= MOST_NAMED
    limits = whiskers(middle, lower, upper) | ({} if few else {"width": 0, "thickness": 0.6})
    points = dots(ranks, middle, "", MAIN, "circle", 8 if few else 4, error_y=limits, hovertext=hints)
    average = line([0.5, len(every) + 0.5], [1, 1], "", GREY, "dot", 1.5, hoverinfo="skip")
    some = f" ({len(found)} of {len(every):,} are drawn)" if len(found) < len(every) else ""
    x = axis("Clusters, frailest first" + some, False, **({"tickvals": ranks, "ticktext": names} if few else {}))
    y = axis("Frailty (1 is average)", True, **log_ticks(min(lower.min(), 1), max(upper.max(), 1)))
    return figure([average, points | {"hoverinfo": "text"}], x, y, height=320)
