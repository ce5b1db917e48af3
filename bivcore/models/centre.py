"""Where a sample's failures are, in time and in the regressors: what coordinates, starts and default priors hang on."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from bivcore.data.sample import BOTH, Sample
from bivcore.models.distributions.base import Anchor, rough_shape
from bivcore.models.exposure import changes, roughly_constant
from bivcore.models.joint import partner
from bivcore.models.levels import SLOTS, cause_and_level, shares_of_levels, slot_of
from bivcore.models.model import Model
from bivcore.models.parameters import Parameter, shape_of
from bivcore.numerics import Array

# Where m failures share the first time, the likelihood grows as gap^(m·(shape − 1)), which may have no integral. A
# threshold is then kept this share short of that time.
SHORT_OF_A_TIE = 1e-3
EARLIEST_KEPT = 200  # failures that may be the first, once effects have moved them
FEWEST_FOR_A_SHAPE = 4  # failures of one cause; with fewer, it borrows the rough shape of all
Means = tuple[tuple[str, float], ...]  # coefficients, each with the mean of its regressor


class Earliest(NamedTuple):
    """A cause's earliest failures, which its threshold must precede."""

    log_times: Array  # their upper bounds, as (rows, 1)
    regressors: Array | None
    exact: bool  # the first of them is. An interval's chance is at most 1, so no spike can stand on it.

    def limit(self, model: Model, cause: int, logs: Mapping[str, Array]) -> Any:
        """The first of them, once each is moved to the references."""
        if self.regressors is None:
            return self.log_times.min()
        return np.min(self.log_times + model.log_paces(logs, self.regressors)[cause % SLOTS], axis=0)


@dataclass(frozen=True)
class Centre:
    overall: Anchor
    anchors: Mapping[int, Anchor]  # for each cause
    regressors: Mapping[int, Means]  # for each cause, over the failures
    spreads: tuple[float, ...]  # of each column of the design matrix
    life_exponent: float  # a rough one, for the stress
    earliest: Mapping[int, "Earliest"]  # for each cause that has a threshold, and is seen to strike

    @property
    def time(self) -> float:
        return float(np.exp(self.overall.log_time))

    def anchor(self, parameter: Parameter) -> Anchor:
        return self.anchors[cause_of(parameter)]


def cause_of(parameter: Parameter) -> int:
    """The cause whose distribution a parameter belongs to: the first, if they share it. With levels, its slot."""
    return slot_of(1 if parameter.cause is None else parameter.cause, parameter.level)


def at_references(anchor: Anchor, means: Means, model: Model, cause: int, logs: Mapping[str, Array]) -> Anchor:
    """The anchor, with its time moved from the failures' mean conditions to the references, by these coefficients."""
    if not means or (model.origin and model.distributions[cause].knots):  # knots hold in the mean conditions
        return anchor
    effect = _mean_effect(means, model, "time", logs)
    return replace(anchor, log_time=anchor.log_time + effect / shape_of(logs, model.steepness_names(cause % SLOTS)))


def _mean_effect(means: Means, model: Model, way: str, logs: Mapping[str, Array]) -> Any:
    return sum(logs[name] * mean for name, mean in means if model.table[name].acts_on == way)


def offset_of(role: str, anchor: Anchor, means: Means, model: Model, cause: int, logs: Mapping[str, Array]) -> Any:
    """A distribution's offset for one of its roles, in the failures' mean conditions; None if it has none."""
    moved = at_references(anchor, means, model, cause, logs)
    offset = model.distributions[cause].offset(role, model.values_of(cause, logs), moved)
    return (
        offset + _mean_effect(means, model, "hazard", logs) if role == "rate" and "hazard" in model.acts_on else offset
    )


def on_a_spike(model: Model, centre: Centre, logs: Mapping[str, Array]) -> bool:
    """Whether one set of values piles a part of some curve onto a few failures, or onto a heap of equal times."""
    return any(
        curve.distribution.is_spike(
            curve.values, at_references(centre.anchors[k], centre.regressors[k], model, k, logs)
        )
        for k, curve in model.baselines(logs).items()
        if k not in centre.earliest or centre.earliest[k].exact
    )


def _spreads(sample: Sample, model: Model, regressors: Array) -> tuple[float, ...]:
    """A stress's range; 1 for a category; and two sds for any other number, which is near 1 for a 0/1 column."""
    spreads = []
    if model.law is not None and sample.stress is not None:
        # One level gives no range, so take the change that a rise of a tenth in the stress would bring.
        level = sample.stress[0]
        raised = (
            np.ptp(regressors[..., 0]) or model.law.regressor(level + (abs(level) or 10) / 10) - regressors[0, 0, 0]
        )
        spreads.append(float(raised))
    for term, values in zip(model.terms, np.moveaxis(regressors, -1, 0)[len(spreads) :], strict=True):
        weights = np.broadcast_to(sample.count, values.shape)
        sd = np.sqrt(np.average((values - np.average(values, weights=weights)) ** 2, weights=weights))
        two_valued = np.all((values == values.min()) | (values == values.max()))
        spreads.append(float(np.ptp(values) if term.stress_law or two_valued else 2 * sd) or 1.0)
    return tuple(spreads)


def _cause_anchor(sample: Sample, cause: int, overall: Anchor, by_stress: Array) -> Anchor:
    """`by_stress` is roughly how much each row's stress shortens its log life."""
    times, rows = sample.bounds[sample.side_of(cause)], sample.failures_of(cause)
    failures = sample.count[rows].sum()
    if not failures:
        return replace(overall, share=min(overall.share, 1 / sample.tally.units))
    log_time, weights = np.log(times.point[rows] / sample.time_scale), sample.count[rows] / failures
    mean = float(weights @ log_time)
    own_shape = failures >= FEWEST_FOR_A_SHAPE and np.ptp(log_time)
    shape = rough_shape(log_time - mean, weights) if own_shape else overall.shape
    share = float(failures / (sample.count @ times.observed))
    return Anchor(mean, share, shape, log_time - mean + by_stress[rows], sample.count[rows])


def _fresh_anchor(sample: Sample, component: int, overall: Anchor) -> Anchor:
    """From the waits between the partner's failure and this component's, where any are seen."""
    if not sample.shows.waits:
        return overall
    own, other = sample.bounds[component - 1], sample.bounds[partner(component) - 1]
    alone = other.failed & (own.point > other.point)
    rows = alone & own.failed
    if not rows.any():
        return overall
    log_time, count = np.log((own.point - other.point)[rows] / sample.time_scale), sample.count[rows]
    mean = float(np.average(log_time, weights=count))
    enough = count.sum() >= FEWEST_FOR_A_SHAPE and np.ptp(log_time)
    shape = rough_shape(log_time - mean, count / count.sum()) if enough else overall.shape
    return Anchor(mean, float(count.sum() / (sample.count @ alone)), shape, log_time - mean, count)


def _in_level(model: Model, regressors: Array | None, slot: int) -> Any:
    """Which rows have the slot's cause at the slot's level."""
    if regressors is None or not model.levels:
        return True
    cause, level = cause_and_level(slot)
    return shares_of_levels(regressors[min(max(cause, 1), len(regressors)) - 1, :, len(model.acts_on) :])[:, level] > 0


def _level_anchor(sample: Sample, model: Model, slot: int, regressors: Array | None, of_all: Anchor) -> Anchor:
    """From a level's own failures: those of the slot's cause, or of all causes if they share a curve."""
    cause, level = cause_and_level(slot)
    if cause in model.fresh:
        return of_all
    own = model.separate_shapes and not model.alike and cause != BOTH
    log_times, counts, lives = [], [], 0.0
    for k in [cause] if own else range(1, len(sample.times) + 1):
        times, inside = (
            sample.bounds[sample.side_of(k)],
            _in_level(model, regressors, slot_of(k, level)),
        )
        rows = inside & (sample.failures_of(k) if own else times.failed)
        log_times.append(np.log(times.point[rows] / sample.time_scale))
        counts.append(sample.count[rows])
        lives += sample.count @ (inside & times.observed)
    log_time, count = np.concatenate(log_times), np.concatenate(counts)
    if not count.size:
        return replace(of_all, share=min(of_all.share, 1 / max(lives, 1)))
    mean = float(np.average(log_time, weights=count))
    enough = count.sum() >= FEWEST_FOR_A_SHAPE and np.ptp(log_time)
    shape = rough_shape(log_time - mean, count / count.sum()) if enough else of_all.shape
    return Anchor(mean, float(count.sum() / lives), shape, log_time - mean, count)


def _means(model: Model, means: Array) -> dict[int, Means]:
    means = means[: len(model.acts_on)]
    found = {k: tuple(zip(model.coefficients_of(k), means.tolist(), strict=True)) for k in model.affected_causes}
    if BOTH in model.causes:
        halves = tuple((name, mean / 2) for k in model.own_causes for name, mean in found[k])
        found[BOTH] = found[1] if found[1] == found[2] else halves
    return {slot: found[cause_and_level(slot)[0]] for slot in model.distributions}


def _past_threshold(sample: Sample, model: Model, cause: int) -> Array:
    """The rows whose failure must come after the cause's threshold.

    A shock, faster ageing or an added hazard can take a survivor before it. A new rate cannot: it multiplies zero.
    """
    family, first = model.family, sample.first
    if family.has_shock and family.shares_load and family.proportional:
        return sample.failures_of(cause) & np.isin(first, model.own_causes)
    return first == cause if family.has_shock or not family.proportional else sample.failures_of(cause)


def _earliest(
    sample: Sample, model: Model, regressors: Array | None, by_stress: Array
) -> Iterator[tuple[int, Earliest]]:
    for slot, distribution in model.distributions.items():
        if not any(role.before_failures for role in distribution.roles):
            continue
        k = cause_and_level(slot)[0]
        rows = np.flatnonzero(_past_threshold(sample, model, k) & _in_level(model, regressors, slot))
        times = sample.bounds[sample.side_of(k)]
        upper = times.upper
        if rows.size:
            rows = rows[np.argsort(np.log(upper[rows]) + by_stress[rows])[:EARLIEST_KEPT]]
            log_times = np.log(upper[rows, None] / sample.time_scale)
            if sample.count[rows] @ (upper[rows] == upper[rows[0]]) > 1:
                log_times = log_times - SHORT_OF_A_TIE
            yield (
                slot,
                Earliest(log_times, None if regressors is None else regressors[:, rows], bool(times.exact[rows[0]])),
            )


def find_centre(sample: Sample, model: Model) -> Centre:
    """With no failures, the times of the survivors stand in."""
    if changes(model, sample):  # the later steps hold the longer lives, which says nothing of the stress
        constant, typical = roughly_constant(model, sample)
        return _centre(constant, model, typical)
    return _centre(sample, model)


def _centre(sample: Sample, model: Model, given_exponent: float | None = None) -> Centre:
    failures = sample.tally.failures
    seen = [times.failed if failures else times.observed for times in sample.bounds]
    log_time = np.concatenate(
        [np.log(t.point[rows] / sample.time_scale) for t, rows in zip(sample.bounds, seen, strict=True)]
    )
    count = np.concatenate([sample.count[rows] for rows in seen])
    weights = count / count.sum()
    mean = float(weights @ log_time)
    scatter, exponent, regressors = log_time - mean, 0.0, model.regressors_of(sample)
    means, spreads, by_stress = np.empty(0), tuple[float, ...](), np.zeros(sample.count.size)
    if regressors is not None:
        of_failures = np.concatenate([regressors.mean(axis=0)[rows] for rows in seen])
        means, spreads = weights @ of_failures, _spreads(sample, model, regressors)
        stress = of_failures[:, 0] - means[0]
        if model.law is not None and np.ptp(stress):  # least squares of log life on the stress
            exponent = given_exponent or -float(weights @ (scatter * stress) / (weights @ stress**2))
            scatter, by_stress = scatter + exponent * stress, exponent * (regressors[0, :, 0] - means[0])
    lives = sum(sample.count @ times.observed for times in sample.bounds)
    overall = Anchor(mean, float(max(failures, 1) / lives), rough_shape(scatter, weights), scatter, count)
    anchors = dict.fromkeys(model.causes, overall)
    if model.separate_shapes and not model.alike:  # with a steep shape of its own, a cause is far from the others
        anchors |= {k: _cause_anchor(sample, k, overall, by_stress) for k in model.own_causes}
    anchors |= {k: _fresh_anchor(sample, component, overall) for k, component in model.fresh.items()}
    if model.levels:
        anchors = {k: _level_anchor(sample, model, k, regressors, anchors[k % SLOTS]) for k in model.distributions}
    earliest = dict(_earliest(sample, model, regressors, by_stress))
    return Centre(overall, anchors, _means(model, means), spreads, exponent, earliest)


def with_knots(model: Model, sample: Sample) -> Model:
    """The model, with the knots of any flexible curve placed among these data's failures."""
    if not any(each.knots for each in model.distributions.values()):
        return model
    centre = find_centre(
        sample.standard, replace(model, terms=model.linear_terms, levels=())
    )  # all levels share the knots
    causes = model.affected_causes if model.separate_shapes and not model.alike else model.own_causes
    knots = tuple(model.distributions[k].knots_for(centre.anchors[k]) for k in causes)
    means = (mean if way == "time" else 0.0 for (_, mean), way in zip(centre.regressors[1], model.acts_on, strict=True))
    return replace(model, knots=knots, origin=tuple(means) if "time" in model.acts_on else ())
