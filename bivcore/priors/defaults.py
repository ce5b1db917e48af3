"""The default prior: proper, weak, and tied to the data's own scales so that no unit of measurement matters."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from bivcore.data.sample import BOTH, Sample
from bivcore.models.model import Model
from bivcore.models.parameters import Parameter
from bivcore.numerics import Array
from bivcore.priors.single import Hazard, LifeExponent, LoadFactor, LogNormal, Normal, Prior

RATE_SD = 2.0  # 95% within a factor of 50
SHAPE_SD = 1.0  # 95% between 0.14 and 7
LIFE_RATIO_SD = 4.0  # of the log ratio of lives across the tested stresses: 95% within a factor of 2,500
# The same for one lifetime, many modes, or beside covariates: voltage tests with few failures often span more.
WIDE_LIFE_RATIO_SD = 10.0
EFFECT_SD = 1.5  # of the log ratio of lives between two levels, or across two sds: 95% within a factor of 19
# The mean and sd of a survivor's log load factor (95% between 0.2 and 17), and the correlation of the two.
# Kendall's tau is then spread much as it is under a frailty or a copula, so that their evidences compare.
LOAD_FACTOR = (0.7, 1.1, 0.7)


class Anchor(NamedTuple):
    """Where some failures are."""

    log_time: float  # their mean log time
    share: float  # of the observed lifetimes, that they make up
    shape: float  # a rough one


@dataclass(frozen=True)
class Centre:
    """Where the data are, and rough values to start a search from."""

    overall: Anchor
    anchors: Mapping[int, Anchor]  # for each cause
    regressors: Mapping[
        int, tuple[tuple[str, float], ...]
    ]  # for each cause: its coefficients, and the failures' mean loads
    spreads: tuple[float, ...]  # of each column of loads
    life_exponent: float

    @property
    def time(self) -> float:
        return float(np.exp(self.overall.log_time))

    def anchor(self, parameter: Parameter) -> Anchor:
        return self.overall if parameter.cause is None else self.anchors[parameter.cause]


def _rough_shape(scatter: Array, weights: Array) -> float:
    """A Weibull lifetime's logarithm has sd π / (√6 · shape)."""
    return min(max(float(np.pi / np.sqrt(6 * (weights @ scatter**2) + 1e-12)), 0.05), 50.0)


def _spreads(sample: Sample, model: Model, regressors: Array) -> tuple[float, ...]:
    """A stress's range; 1 for a category; and two sds for any other number, which is near 1 for a 0/1 column."""
    spreads = []
    if model.law is not None and sample.stress is not None:
        # One level gives no range, so take the change that a rise of a tenth in the stress would bring.
        level = sample.stress[0]
        spreads.append(
            float(
                np.ptp(regressors[..., 0]) or model.law.regressor(level + (abs(level) or 10) / 10) - regressors[0, 0, 0]
            )
        )
    for term, values in zip(model.terms, np.moveaxis(regressors, -1, 0)[len(spreads) :], strict=True):
        weights = np.broadcast_to(sample.count, values.shape)
        sd = np.sqrt(np.average((values - np.average(values, weights=weights)) ** 2, weights=weights))
        two_valued = np.all((values == values.min()) | (values == values.max()))
        spreads.append(float(np.ptp(values) if term.stress_law or two_valued else 2 * sd) or 1.0)
    return tuple(spreads)


def _cause_anchor(sample: Sample, cause: int, overall: Anchor) -> Anchor:
    times, rows = sample.bounds[cause - 1 if sample.cause is None else 0], sample.failures_of(cause)
    failures = sample.count[rows].sum()
    if not failures:
        return overall._replace(share=min(overall.share, 1 / sample.tally.units))
    log_time, weights = np.log(times.point[rows] / sample.time_scale), sample.count[rows] / failures
    mean = float(weights @ log_time)
    shape = _rough_shape(log_time - mean, weights) if failures > 3 and np.ptp(log_time) else overall.shape
    return Anchor(mean, float(failures / (sample.count @ times.observed)), shape)


def find_centre(sample: Sample, model: Model) -> Centre:
    failures = sample.tally.failures
    seen = [times.failed if failures else times.observed for times in sample.bounds]
    log_time = np.concatenate(
        [np.log(t.point[rows] / sample.time_scale) for t, rows in zip(sample.bounds, seen, strict=True)]
    )
    count = np.concatenate([sample.count[rows] for rows in seen])
    weights = count / count.sum()
    mean = float(weights @ log_time)
    scatter, exponent, regressors = log_time - mean, 0.0, model.regressors_of(sample)
    means, spreads = np.empty(0), tuple[float, ...]()
    if regressors is not None:
        of_failures = np.concatenate([regressors.mean(axis=0)[rows] for rows in seen])
        means, spreads = weights @ of_failures, _spreads(sample, model, regressors)
        regressor = of_failures[:, 0] - means[0]
        if model.law is not None and np.ptp(regressor):
            exponent = -float(weights @ (scatter * regressor) / (weights @ regressor**2))
            scatter = scatter + exponent * regressor
    lives = sum(sample.count @ times.observed for times in sample.bounds)
    overall = Anchor(mean, float(max(failures, 1) / lives), _rough_shape(scatter, weights))

    anchors = dict.fromkeys(model.causes, overall)
    own = range(1, model.modes + 1)
    if model.separate_shapes and not model.alike:  # with a steep shape of its own, a cause is far from the others
        anchors |= {k: _cause_anchor(sample, k, overall) for k in own}
    by_cause = {k: tuple(zip(model.coefficients_of(k), means.tolist(), strict=True)) for k in own}
    if BOTH in model.causes:
        halves = tuple((name, regressor / 2) for k in own for name, regressor in by_cause[k])
        by_cause[BOTH] = by_cause[1] if by_cause[1] == by_cause[2] else halves
    return Centre(overall, anchors, by_cause, spreads, exponent)


def bound_to(prior: Prior, parameter: Parameter, model: Model) -> Prior:
    """The prior, told which shapes and which curve its parameter goes with."""
    if isinstance(prior, Hazard):
        prior = replace(prior, curve=model.curve)
    return replace(prior, shapes=parameter.shapes) if hasattr(prior, "shapes") else prior  # type: ignore[type-var]


def _default(parameter: Parameter, model: Model, centre: Centre) -> Prior:
    if parameter.kind == "shape":
        return LogNormal(0.0, SHAPE_SD)
    if parameter.is_coefficient:
        stress = parameter.kind == "slope" or model.term_of(parameter).stress_law
        sd = EFFECT_SD if not stress else LIFE_RATIO_SD if model.modes == 2 and not model.terms else WIDE_LIFE_RATIO_SD
        return LifeExponent(0.0, sd / centre.spreads[parameter.column])
    if model.family.shared_cause is not None and parameter.kind == "strength":
        return (LogNormal if parameter.logged else Normal)(*model.family.shared_cause.prior)
    assert parameter.cause is not None
    if parameter.kind in ("after", "factor") and not model.five_rates:
        before = {k: model.rate_name(k) if parameter.kind == "after" else None for k in (1, 2)}
        other = (model.survivor_name(1), before[1]) if parameter.cause == 2 else None
        return LoadFactor(*LOAD_FACTOR, before[parameter.cause], other)
    # About half of the failures that are seen have happened by their own central time.
    anchor = centre.anchor(parameter)
    return Hazard(float(np.exp(anchor.log_time)), anchor.share / 2, RATE_SD, centre.regressors[parameter.cause])


def default_prior(name: str, model: Model, centre: Centre) -> Prior:
    return bound_to(_default(model[name], model, centre), model[name], model)
