"""Differences between a covariate's values, in reliability, restricted mean life and incidence; and their course.

Each is standardised: every unit is given the one value and then the other, keeps its other covariates, and the
predictions are averaged over the units. Stresses stay at the conditions asked for.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from bivcore.answers.bands import Band, band_of, identified, pooled
from bivcore.answers.compared import Contrast, stated_values
from bivcore.answers.conditions import USUAL, Conditions, covariate_values
from bivcore.answers.incidence import has_incidence
from bivcore.answers.predict import band_frame
from bivcore.data.sample import OWN_TARGETS, Sample
from bivcore.inference.result import Result, remembered
from bivcore.models.joint import Joint
from bivcore.models.parameters import Logs
from bivcore.numerics import Array, gauss_legendre, merge_equal

RELIABILITY, RESTRICTED_MEAN, INCIDENCE = "reliability-difference", "restricted-mean-difference", "incidence-difference"
STANDING_IN = 12  # units, evenly spread by their risk, stand in for a sample with more distinct ones
NODES = 12  # of Gauss–Legendre's rule, from each mission time to the next
DRAWS, FEWEST_DRAWS = 2000, 250  # the first is shared among the units that stand in
MARKS = (0.1, 1 / 3, 2 / 3, 0.95)  # shares of the failures: "early" ends at the second, and "late" starts at the third
SURE = 0.975  # that an effect has a direction at some age, or that it has changed
CHANGED = 2.0  # the factor between the early and the late log hazard ratios that is worth a word

Measure = Callable[[Joint], Array]  # of a process in the fit's time scale, as (values, units, draws)


class Compared(NamedTuple):
    covariate: str
    contrast: Contrast
    conditions: Conditions
    others: dict[str, Array]  # the values of the units that stand in, as (components, units)
    weights: Array

    @property
    def label(self) -> str:
        return self.contrast.words("against")

    def mean(self, side: int, measure: Measure, result: Result, logs: Logs) -> Array:
        """Over the units, when each has these (0) or those (1) values; as (values, draws)."""
        model, own = result.problem.model, np.full((1, self.weights.size), self.contrast.values[side])
        regressors = model.regressors(self.conditions.use_stress, self.others | {self.covariate: own})
        return np.einsum("vud,u->vd", measure(model.process(logs, regressors)), self.weights)

    def difference(self, measure: Measure, result: Result, logs: Logs) -> Array:
        return self.mean(0, measure, result, logs) - self.mean(1, measure, result, logs)

    def draws(self, result: Result) -> int:
        costly = result.problem.model.family.shares_load
        return max(DRAWS // self.weights.size // (8 if costly else 1), FEWEST_DRAWS)

    def band(self, result: Result, measure: Measure) -> Band:
        return band_of(result, partial(self.difference, measure), mean=True, draws=self.draws(result))


def _standing_in(result: Result, name: str, conditions: Conditions) -> tuple[dict[str, Array], Array]:
    """The other covariates of a few units, and their weights."""
    data, model = result.problem.data, result.problem.model
    asked = {other: values[:, None] for other, values in covariate_values(data, conditions).items()}
    varying = {each.name: each.values for each in data.covariates if each.name != name and not each.transform}
    if not varying:
        return asked, np.ones(1)
    rows, count = merge_equal([side for values in varying.values() for side in values], data.count)
    if rows.size > STANDING_IN:
        regressors = model.regressors(conditions.use_stress, asked | {k: v[:, rows] for k, v in varying.items()})
        typical = result.problem.centre.overall.log_time
        alive = model.process(result.central, regressors).log_alive(data.targets[0], typical)
        order = np.argsort(alive[:, 0])
        marks = (np.arange(STANDING_IN) + 0.5) / STANDING_IN * count.sum()
        rows, count = rows[order][np.searchsorted(np.cumsum(count[order]), marks)], np.ones(STANDING_IN)
    return asked | {other: values[:, rows] for other, values in varying.items()}, count / count.sum()


def compared(result: Result, conditions: Conditions = USUAL) -> list[Compared]:
    if not result.problem.data.tally.failures:
        return []
    others = {each.name: _standing_in(result, each.name, conditions) for each in result.problem.data.covariates}
    return [Compared(name, contrast, conditions, *others[name]) for name, contrast in stated_values(result)]


def reliability(target: str, times: Array, data: Sample) -> Measure:
    return lambda process: process.survival(target, times[:, None, None] / data.time_scale)


def _restricted_mean(target: str, times: Array, data: Sample) -> Measure:
    """∫ R(u) du from 0 to each of the rising times."""
    nodes, weights = gauss_legendre(NODES)
    widths = np.diff(times, prepend=0.0)
    at_nodes = reliability(target, ((times - widths)[:, None] + widths[:, None] * nodes).ravel(), data)

    def measure(process: Joint) -> Array:
        values = at_nodes(process)
        pieces = np.einsum("tnud,n,t->tud", values.reshape(times.size, NODES, *values.shape[1:]), weights, widths)
        return np.cumsum(pieces, axis=0)

    return measure


def incidence(target: str, times: Array, data: Sample) -> Measure:
    cause = OWN_TARGETS.index(target) + 1
    return lambda process: process.incidences(times[:, None, None] / data.time_scale)[cause]


def _measures(result: Result, times: Array) -> Iterator[tuple[str, str, Measure]]:
    data = result.problem.data
    for target in data.layout.targets.compared:
        if identified(result, target):
            yield RELIABILITY, target, reliability(target, times, data)
            yield RESTRICTED_MEAN, target, _restricted_mean(target, times, data)
    for target in data.own_targets if has_incidence(data) else ():
        yield INCIDENCE, target, incidence(target, times, data)


def contrast_table(result: Result, times: Sequence[float], conditions: Conditions = USUAL) -> pd.DataFrame:
    """Each is the level less the reference. It is empty without covariates."""
    rising, rows = np.unique(times), dict[tuple[str, str, str, float], Band]()
    for each in compared(result, conditions):
        for name, target, measure in _measures(result, rising):
            found = each.band(result, measure)
            rows |= {(each.label, name, target, time): found.part(i) for i, time in enumerate(rising.tolist())}
    return band_frame(rows, ["comparison", "measure", "target", "time"]).sort_index() if rows else pd.DataFrame()


def course_from(gaps: Array, early: Array, late: Array, weights: Array) -> str:
    """ "reverses", "turns", "fades", "comes late", or nothing.

    From weighted draws of the difference in reliability at some ages, as (ages, draws), and of the log hazard ratios
    early and late. Curves that cross reverse; an effect turns where the hazards cross, and the curves have not yet.
    """

    def sure(holds: Array) -> bool:
        return bool(np.any(holds @ weights > SURE * weights.sum()))

    if sure(gaps > 0) and sure(gaps < 0):
        return "reverses"
    for sign in (1, -1):
        first, last = sign * early, sign * late
        if sure(first > 0) and sure(last < 0):
            return "turns"
        if sure(first > np.maximum(CHANGED * last, 0)):
            return "fades"
        if sure(last > np.maximum(CHANGED * first, 0)):
            return "comes late"
    return ""


def _course(result: Result, each: Compared, target: str) -> str:
    data = result.problem.data
    lives = data.lifetimes(target)
    if np.unique(lives.time[lives.failed]).size < len(MARKS):
        return ""
    ages = np.quantile(lives.time[lives.failed], MARKS, weights=lives.count[lives.failed], method="inverted_cdf")
    measure = reliability(target, ages, data)

    def both(part: Result, logs: Logs) -> Array:
        return np.array([each.mean(side, measure, part, logs) for side in (0, 1)])

    alive, weights = pooled(result, both, each.draws(result))
    hazard = -np.log(np.clip(alive, 1e-300, 1))
    early, late = (np.log(np.maximum(h, 1e-300)) for h in (hazard[:, 1], hazard[:, 3] - hazard[:, 2]))
    return course_from(alive[0] - alive[1], early[0] - early[1], late[0] - late[1], weights)


class Course(NamedTuple):
    covariate: str
    label: str
    target: str  # empty if it holds for all
    course: str


@remembered
def courses(result: Result) -> list[Course]:
    """Those worth a word. One model with one coefficient assumes its effect's course, and so shows none.

    With a stress, the ages of the failures are not those of any one stress.
    """
    data, model = result.problem.data, result.problem.model
    if not result.bayesian or model.law is not None or any(each.transform for each in data.covariates):
        return []
    free = [each for each in compared(result) if result.blend or each.covariate == model.own_curve]
    targets = data.own_targets if data.shows.only_the_first else data.main_targets
    found = []
    for each in free:
        own = {target: _course(result, each, target) for target in targets}
        own = {"": own[targets[0]]} if len(set(own.values())) == 1 else own
        found += [Course(each.covariate, each.label, target, course) for target, course in own.items() if course]
    return found
