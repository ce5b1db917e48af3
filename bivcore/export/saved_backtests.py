"""The backtests in a saved analysis, each under the name of the predictions that it tested."""

from dataclasses import replace
from typing import Any

import numpy as np

from bivcore.analysis.analysis import Analysis
from bivcore.answers.bands import Band
from bivcore.comparison.backtest import Backtest, Trial


def _testable(analysis: Analysis) -> dict[str, Analysis]:
    found = {"alone": analysis.alone()}
    if analysis.is_average:
        found["averaged"] = analysis.under(replace(analysis.conditions, as_it_began=False))
        found["as_it_began"] = analysis.under(replace(analysis.conditions, as_it_began=True))
    return found


def stored(analysis: Analysis) -> dict[str, Any]:
    return {
        name: {"times": found.times, "trials": [each._asdict() for each in found.trials], "reason": found.why_not}
        for name, tested in _testable(analysis).items()
        if (found := tested.backtest)
    }


def _trial(kept: dict[str, Any]) -> Trial:
    curve, observed = (Band(*np.array(kept[name], dtype=float)) for name in ("curve", "observed"))
    return Trial(kept["target"], curve, observed)


def restored(analysis: Analysis, kept: dict[str, Any]) -> Analysis:
    testable = _testable(analysis)
    backtests = {
        testable[name].predictions: Backtest(np.array(each["times"]), (*map(_trial, each["trials"]),), each["reason"])
        for name, each in kept.items()
    }
    return replace(analysis, backtests=backtests)
