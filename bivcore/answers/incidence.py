"""Cumulative incidence: the chance that each cause is the one that strikes, and has struck by a time."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from bivcore.answers.bands import band, pooled, process_of
from bivcore.answers.conditions import USUAL, Conditions
from bivcore.answers.groups import Group, mean_over
from bivcore.answers.predict import band_frame
from bivcore.data.incidence import aalen_johansen
from bivcore.data.sample import BOTH, Sample
from bivcore.errors import InputError
from bivcore.inference.result import Result
from bivcore.models.joint import Joint
from bivcore.models.parameters import Logs
from bivcore.numerics import Array
from bivcore.words import say

# Each draw takes an integral for every cause and time. Curves are drawn without bands, and need far fewer.
DRAWS, CURVE_DRAWS, GROUP_DRAWS = 2000, 300, 60
TIE = "tie"  # the target for two causes at once


def has_incidence(data: Sample) -> bool:
    return data.shows.competition and len(data.names) > 1 and data.tally.failures > 0


def is_forestalled(data: Sample, target: str) -> bool:
    """Whether another cause can come first and hide this one for good, so that only its incidence can be counted."""
    return has_incidence(data) and target in data.own_targets and target not in data.targets


def causes_of(result: Result) -> dict[str, int]:
    """By target. Both at once is one of them only where the model has a shock."""
    data = result.problem.data
    shock = any(part.problem.model.family.has_shock for part, _ in result.parts)
    return {target: k for k, target in enumerate(data.own_targets, 1)} | ({TIE: BOTH} if shock else {})


def shown_causes(result: Result) -> dict[str, int]:
    """Both at once is worth showing people only if it was seen."""
    return {target: k for target, k in causes_of(result).items() if k != BOTH or result.problem.data.tally.ties}


def cause_label(data: Sample, target: str) -> str:
    return "Both at once" if target == TIE else data.label(target)


def _each(process: Joint, causes: dict[str, int], times: Any) -> Array:
    found = process.incidences(np.asarray(times, dtype=float)[:, None])
    return np.array([found[k] for k in causes.values()])


def incidence_curves(
    result: Result, times: Array, conditions: Conditions = USUAL, group: Group | None = None
) -> dict[str, Array]:
    """The estimates alone: under the conditions, or averaged over a group's own stresses and covariates."""
    causes, scaled = shown_causes(result), times / result.problem.data.time_scale

    def curves(part: Result, logs: Logs) -> Array:
        if group is None:
            return _each(process_of(part, logs, conditions), causes, times)
        return mean_over(result, group.rows, lambda process, _: _each(process, causes, scaled))(part, logs)

    if not result.bayesian:
        return dict(zip(causes, curves(result, result.central)[..., 0], strict=True))
    values, weights = pooled(result, curves, CURVE_DRAWS if group is None else GROUP_DRAWS)
    return dict(zip(causes, values @ weights / weights.sum(), strict=True))


def incidence_table(
    result: Result, times: Sequence[float], conditions: Conditions = USUAL, unmodelled: bool = False
) -> pd.DataFrame:
    """If `unmodelled`, each row that the data reach holds the Aalen–Johansen estimate instead."""
    data = result.problem.data
    if not has_incidence(data):
        raise InputError(
            say(
                "Cumulative incidence needs [failures] from two or more [failure modes] in series, or a terminal event."
            )
        )
    causes = causes_of(result)
    found = band(result, "series", lambda process: _each(process, causes, times), conditions, True, DRAWS)
    rows = {(t, time): found.part(k).part(i) for k, t in enumerate(causes) for i, time in enumerate(times)}
    table = band_frame(rows, ["target", "time"])
    if not result.blend:
        return table
    table = table.assign(basis="models")
    for target, cause in causes.items() if unmodelled else ():
        curve = aalen_johansen(data, cause)
        for time in times:
            if seen := curve.at(time):
                table.loc[(target, time), :] = [*seen, "aalen-johansen"]
    return table
