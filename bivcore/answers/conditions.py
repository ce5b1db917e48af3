"""What the user wants answers for: mission times, a use stress and the covariates' values."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.optimize import nnls

from bivcore.data.covariates import Covariate
from bivcore.data.sample import SYSTEM, Sample
from bivcore.errors import InputError, listing, require_positive
from bivcore.inference.problem import Problem
from bivcore.level import USUAL_LEVEL, Level
from bivcore.numerics import Array, as_typed, digits_apart, repeated
from bivcore.words import say

MOST_MISSION_TIMES = 50


@dataclass(frozen=True)
class Conditions:
    """It plays no part in the fit."""

    use_stress: float | None = None
    mission_times: tuple[float, ...] = ()
    truth: Mapping[str, float] = field(default_factory=dict)  # for simulated data: the values to draw on the plots
    at: Mapping[str, float | str] = field(default_factory=dict)  # covariates' values: numbers, or levels by name
    as_it_began: bool = False  # in averaged answers: take the curve to go on beyond the data as it began
    level: float = USUAL_LEVEL.share  # of the intervals
    one_sided: bool = False  # each limit holds at that level on its own

    def __post_init__(self) -> None:
        object.__setattr__(self, "level", float(self.intervals.share))
        for name in ("as_it_began", "one_sided"):
            object.__setattr__(self, name, bool(getattr(self, name)))
        object.__setattr__(self, "mission_times", tuple(float(time) for time in self.mission_times))
        object.__setattr__(self, "at", {k: v.item() if isinstance(v, np.generic) else v for k, v in self.at.items()})
        if self.use_stress is not None:
            object.__setattr__(self, "use_stress", float(self.use_stress))
        if len(self.mission_times) > MOST_MISSION_TIMES:
            raise InputError(say("Give at most {most} [mission times].", most=MOST_MISSION_TIMES))
        for time in self.mission_times:
            require_positive(say("A [mission time]"), time)

    @property
    def intervals(self) -> Level:
        """Whatever gives answers to a user works them out inside `at_level(conditions.intervals)`."""
        return Level(self.level.item() if isinstance(self.level, np.generic) else self.level, bool(self.one_sided))

    def times(self, data: Sample) -> tuple[float, ...]:
        """The mission times or, if none was given, three round times within the data."""
        if self.mission_times:
            return self.mission_times
        rows = np.array([t.failed if data.tally.failures else t.observed for t in data.bounds])
        seen = repeated(np.array([t.point for t in data.bounds]), data.count * rows)
        return tuple(sorted({float(f"{time:.1g}") for time in np.quantile(seen, [0.1, 0.4, 0.75])}))


USUAL = Conditions()


def usual_values(covariate: Covariate, data: Sample) -> Array:
    """The commonest level, the lowest stress or the median; each component's own, if that is all that it ever has."""
    values = covariate.values
    if not np.ptp(values, axis=1).any():
        return values[:, 0]
    weights = np.tile(data.count, len(values))
    if covariate.levels:
        return np.array([np.bincount(values.ravel().astype(int), weights).argmax()])
    return np.quantile(values.ravel(), [0.0 if covariate.transform else 0.5], weights=weights, method="inverted_cdf")


def _given_value(covariate: Covariate, value: float | str) -> float:
    text = str(value).strip()
    if covariate.levels:
        for spelling in (lambda words: words, lambda words: words.casefold().removesuffix(".0")):
            if spelling(text) in (levels := [spelling(level) for level in covariate.levels]):
                return levels.index(spelling(text))
        raise InputError(f'{covariate.name} has no level "{text}". Choose {listing(covariate.levels, "or")}.')
    try:
        number = float(text)
    except ValueError:
        number = np.nan
    if not np.isfinite(number):
        raise InputError(f'{covariate.name} is a number, and "{text}" is not. Write it as {covariate.name}=1.5.')
    return number


def covariate_values(data: Sample, conditions: Conditions) -> dict[str, Array]:
    """For each covariate one value, or one for each component."""
    known = {covariate.name: covariate for covariate in data.covariates}
    for name in conditions.at:
        if name not in known:
            remedy = f"Choose {listing(list(known), 'or')}" if known else f"Use it first, with --covariate {name}"
            remedy = "Give it as the use stress (--use-stress)" if name == data.stress_name else remedy
            raise InputError(f'A value is given for "{name}", which is not a covariate of this fit. {remedy}.')
    return {
        name: np.array([_given_value(covariate, conditions.at[name])])
        if name in conditions.at
        else usual_values(covariate, data)
        for name, covariate in known.items()
    }


def regressors_at(problem: Problem, conditions: Conditions) -> Array | None:
    if conditions.use_stress is not None and problem.model.law is None:
        raise InputError("A use stress needs a fit with a stress law. Choose one, or leave the use stress out.")
    return problem.model.regressors(conditions.use_stress, covariate_values(problem.data, conditions))


def stated_conditions(problem: Problem, conditions: Conditions) -> dict[str, str]:
    """The stress and the covariates' values that answers are given at, as people would write them."""
    data, law, found = problem.data, problem.model.law, {}
    if law is not None:
        found[data.stress_name] = as_typed(law.reference if conditions.use_stress is None else conditions.use_stress)
    for covariate, values in zip(data.covariates, covariate_values(data, conditions).values(), strict=True):
        shown = [covariate.shown(value) for value in values]
        each = " and ".join(f"{value} for {name}" for value, name in zip(shown, data.names, strict=False))
        found[covariate.name] = shown[0] if len(shown) == 1 else each
    return found


def conditions_phrase(problem: Problem, conditions: Conditions) -> str:
    """Such as " at celsius = 80, type = adult"; empty where there are no conditions.

    A covariate that the components are named after is left out, unless a value was asked for.
    """
    naming = {problem.data.columns.get("component")} - {*conditions.at}
    parts = [
        f"{name} = {value}" for name, value in stated_conditions(problem, conditions).items() if name not in naming
    ]
    return f" at {', '.join(parts)}" if parts else ""


def label_under(data: Sample, conditions: Conditions, target: str) -> str:
    """A component is not called "trt 0" where the conditions give trt one value for both."""
    if target in data.own_targets and data.columns.get("component") in conditions.at:
        return say("One [component]") if target == data.own_targets[0] else "The other"
    return data.label(target)


def member_conditions(data: Sample, conditions: Conditions) -> dict[str, Conditions]:
    """For each of a cluster's members by name, if they are to be answered one by one."""
    levels = next((each.levels for each in data.covariates if each.name == data.position), ())
    if data.position in conditions.at or (data.own_curve != data.position and SYSTEM not in data.all_targets):
        return {}
    return {name: replace(conditions, at={**conditions.at, str(data.position): name}) for name in levels}


def outside_the_data(problem: Problem, conditions: Conditions) -> Iterator[str]:
    """A sentence for each condition that lies beyond those seen."""
    data, law = problem.data, problem.model.law
    asked = covariate_values(data, conditions)
    ranges = {c.name: (asked[c.name][0], c.values.min(), c.values.max()) for c in data.covariates}
    if law is not None:
        stress = law.reference if conditions.use_stress is None else conditions.use_stress
        ranges = {data.stress_name: (stress, data.levels[0], data.levels[-1])} | ranges
    for name, (value, low, high) in ranges.items():
        if not low <= value <= high:
            given, least, most = (as_typed(each, digits_apart(ranges[name])) for each in ranges[name])
            yield f"{name} = {given} is outside the tested range, {least} to {most}."
    stresses = {c.name: c.values[0] for c in data.covariates if c.transform}
    if law is not None and data.stress is not None:
        stresses = {data.stress_name: data.stress} | stresses
    point, lows, highs = np.array([ranges[name] for name in stresses]).reshape(-1, 3).T
    if len(stresses) > 1 and np.all((lows <= point) & (point <= highs) & (lows < highs)):
        offsets = (np.unique(list(stresses.values()), axis=1) - point[:, None]) / (highs - lows)[:, None]
        # How far the point is from every mixture of the tested settings, as a share of the ranges.
        if nnls(np.vstack([offsets, np.ones(offsets.shape[1])]), np.r_[0 * point, 1.0])[1] > 0.1:
            together = listing([f"{name} = {as_typed(value)}" for name, value in zip(stresses, point, strict=True)])
            yield f"No test came near {together} together."
