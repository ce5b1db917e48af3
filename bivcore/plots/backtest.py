"""What half of the follow-up would have predicted, against what happened."""

import numpy as np
import plotly.graph_objects as go

from bivcore.answers.bands import Band
from bivcore.comparison.backtest import Backtest, Trial
from bivcore.data.empirical import kaplan_meier
from bivcore.data.sample import Sample
from bivcore.plots.data import reliability_axis, step_trace
from bivcore.plots.style import ACCENT, MAIN, Panel, axis, banded, dots, panels, shaded_from, time_title, whiskers

MARGIN = 1.04  # so that the last whisker is not on the frame


def _panel(found: Backtest, trial: Trial, data: Sample) -> Panel:
    """The prediction sets out from where the data stood at the cut."""
    steps, (cut, end) = kaplan_meier(data.lifetimes(trial.target)), found.times[[0, -1]]
    start = np.r_[1.0, steps.survival][np.searchsorted(steps.time, cut, side="right")]
    predicted = Band(*(start * values for values in trial.curve))
    middle, upper, lower = (np.array([start * (1 - share)]) for share in trial.observed)
    traces = [
        *banded(found.times, predicted, "Predicted", MAIN, "dash"),
        step_trace(steps, "What happened", ACCENT, 2),
        dots([end], middle, "", ACCENT, error_y=whiskers(middle, lower, upper)),
    ]
    title = time_title(data, data.label(trial.target) if len(data.main_targets) > 1 else "Time")
    return traces, axis(title, range=[0, MARGIN * end]), reliability_axis(min(lower[0], predicted.lower.min()))


def backtest_curves(found: Backtest, data: Sample) -> go.Figure:
    parts = [_panel(found, trial, data) for trial in found.trials]
    shading = shaded_from([found.times[0]] * len(parts), MARGIN * found.times[-1], "Hidden from the fit")
    return panels(parts, row_height=240, **shading)
