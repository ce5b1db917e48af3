"""Where a sample's failures are, in time and in the regressors: what coordinates, starts and default priors hang on."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bivcore.data.sample import BOTH, Sample
from bivcore.models.distributions.base import Anchor
from bivcore.models.model import Model
from bivcore.models.parameters import Parameter, shape_of
from bivcore.numerics import Array

ROUGH_SHAPES = (0.05, 50.0)  # a few failures can suggest any shape, and a search should not start beyond these
FEWEST_FOR_A_SHAPE = 4  # failures of one cause; with fewer, it borrows the rough shape of all
Means = tuple[tuple[str, float], ...]  # coefficients, each with the mean of its regressor


@dataclass(frozen=True)
class Centre:
    overall: Anchor
    anchors: Mapping[int, Anchor]  # for each cause
    regressors: Mapping[int, Means]  # for each cause, over the failures
    spreads: tuple[float, ...]  # of each column of the design matrix
    life_exponent: float  # a rough one, for the stress

    @property
    def time(self) -> float:
        return float(np.exp(self.overall.log_time))

    def anchor(self, parameter: Parameter) -> Anchor:
        return self.overall if parameter.cause is None else self.anchors[parameter.cause]


def cause_of(parameter: Parameter) -> int:
    """The cause whose distribution a parameter belongs to: the first, if they share it."""
    return 1 if parameter.cause is None else parameter.cause


def at_references(anchor: Anchor, means: Means, model: Model, cause: int, logs: Mapping[str, Array]) -> Anchor:
    """The anchor, with its time moved from the failures' mean conditions to the references, by these coefficients."""
    if not means:
        return anchor
    effect: Any = sum(logs[name] * mean for name, mean in means)
    return replace(anchor, log_time=anchor.log_time + effect / shape_of(logs, model.steepness_names(cause)))


def _rough_shape(scatter: Array, weights: Array) -> float:
    """A Weibull lifetime's logarithm has sd π / (√6 · shape)."""
    return float(np.clip(np.pi / np.sqrt(6 * (weights @ scatter**2) + 1e-12), *ROUGH_SHAPES))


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
    times, rows = sample.bounds[cause - 1 if sample.cause is None else 0], sample.failures_of(cause)
    failures = sample.count[rows].sum()
    if not failures:
        return replace(overall, share=min(overall.share, 1 / sample.tally.units))
    log_time, weights = np.log(times.point[rows] / sample.time_scale), sample.count[rows] / failures
    mean = float(weights @ log_time)
    own_shape = failures >= FEWEST_FOR_A_SHAPE and np.ptp(log_time)
    shape = _rough_shape(log_time - mean, weights) if own_shape else overall.shape
    share = float(failures / (sample.count @ times.observed))
    return Anchor(mean, share, shape, log_time - mean + by_stress[rows], sample.count[rows])


def _means(model: Model, means: Array) -> dict[int, Means]:
    found = {k: tuple(zip(model.coefficients_of(k), means.tolist(), strict=True)) for k in model.own_causes}
    if BOTH in model.causes:
        halves = tuple((name, mean / 2) for k in model.own_causes for name, mean in found[k])
        found[BOTH] = found[1] if found[1] == found[2] else halves
    return found


def find_centre(sample: Sample, model: Model) -> Centre:
    """With no failures, the times of the survivors stand in."""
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
            exponent = -float(weights @ (scatter * stress) / (weights @ stress**2))
            scatter, by_stress = scatter + exponent * stress, exponent * (regressors[0, :, 0] - means[0])
    lives = sum(sample.count @ times.observed for times in sample.bounds)
    overall = Anchor(mean, float(max(failures, 1) / lives), _rough_shape(scatter, weights), scatter, count)
    anchors = dict.fromkeys(model.causes, overall)
    if model.separate_shapes and not model.alike:  # with a steep shape of its own, a cause is far from the others
        anchors |= {k: _cause_anchor(sample, k, overall, by_stress) for k in model.own_causes}
    return Centre(overall, anchors, _means(model, means), spreads, exponent)
