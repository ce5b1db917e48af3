"""Drawing lifetimes from a process, and observing them as a test would."""

from dataclasses import dataclass

import numpy as np

from bivcore.data.covariates import Covariate
from bivcore.data.history import History
from bivcore.data.sample import BOTH, OWN_TARGETS, UNKNOWN, Sample, Times
from bivcore.models.distributions.base import Curve
from bivcore.models.exposure import life_exponent, path_of
from bivcore.models.joint import partner
from bivcore.models.model import Model
from bivcore.models.parameters import Logs
from bivcore.numerics import Array, exp

ENDLESS = 1e299  # a drawn lifetime beyond this stands for never


@dataclass(frozen=True, eq=False)
class Design:
    """How a test watches its units. The arrays have an entry a unit."""

    scheme: str
    ends: tuple[Array, Array]  # when watching each component stops: ∞ for never, 0 for not on test
    stress: Array | None = None
    resolution: float | None = None
    inspections: Array | None = None  # failures are found only at these times
    order_known: bool = True
    stops_at_first: bool = False  # a pair is taken off test at its first failure
    entry: Array | None = None  # units are seen only if every component works at this age
    covariates: tuple[Covariate, ...] = ()
    terms: tuple[tuple[str, ...], ...] = ()
    history: History | None = None  # of a stress that changes
    seen_by: Array | None = None  # units are seen only if they fail by this age
    terminal: str | None = None  # the event that ends the watch for the other
    cluster: Array | None = None
    share_masked: float = 0.0  # of the failures, at random, whose mode is not recorded
    entered_whole: bool = True  # a cluster is seen only if all its members last until their entries

    @classmethod
    def for_pairs(cls, ends: tuple[Array, Array], resolution: float | None = None) -> "Design":
        return cls("paired", ends, resolution=resolution)

    @property
    def units(self) -> int:
        return self.ends[0].size

    def regressors(self, model: Model) -> Array | None:
        return model.regressors(self.stress, {covariate.name: covariate.values for covariate in self.covariates})


def _recorded(time: Array, end: Array, design: Design) -> Times:
    failed = (time <= end) & (time < ENDLESS)
    if np.any(~failed & (end == np.inf)):  # one that never fails, and would be watched for ever
        end = np.minimum(end, 2 * np.max(time[failed], initial=1.0))
    if design.inspections is not None:
        grid = np.concatenate([[0.0], design.inspections, [np.inf]])
        after = np.searchsorted(grid, time)
        return Times(np.where(failed, grid[after - 1], end), np.where(failed, np.minimum(grid[after], end), np.inf))
    if design.resolution:
        time = np.round(time / design.resolution) * design.resolution
        if design.entry is not None:  # no failure is recorded before its unit came under observation
            time = np.where(time > design.entry, time, time + design.resolution)
        if design.seen_by is not None:
            time = np.minimum(time, design.seen_by)
    return Times.of(np.where(failed, time, end), failed)


def _sample(design: Design, times: tuple[Times, ...], cause: Array | None, modes: int) -> Sample:
    return Sample(
        design.scheme,
        times,
        np.ones(design.units),
        cause,
        design.stress,
        design.resolution,
        order_known=design.order_known or modes != 2,
        names=OWN_TARGETS[:modes],
        entry=design.entry,
        covariates=design.covariates,
        terms=design.terms,
        seen_by=design.seen_by,
        history=design.history,
        terminal=design.terminal,
        cluster=design.cluster,
        entered_whole=design.entered_whole,
    )


def observed_pairs(first: Array, second: Array, cause: Array, design: Design) -> Sample:
    """From the times of the first and second failures, and the first's cause."""
    ends = [np.minimum(end, first) if design.stops_at_first else end for end in design.ends]
    times = tuple(_recorded(np.where(cause == partner(k), second, first), ends[k - 1], design) for k in (1, 2))
    return _sample(design, times, None, 2)


def observed_systems(first: Array, second: Array, cause: Array, design: Design, modes: int, last: bool) -> Sample:
    """With one time a row: that of the `last` failure, or else of the first."""
    early, late = (_recorded(time, design.ends[0], design) for time in (first, second))
    times = late if last else early
    if not design.order_known and modes == 2:
        cause = np.where(early.upper == late.upper, BOTH, cause)
    return _sample(design, (times,), np.where(times.failed, cause, UNKNOWN), modes)


def _failing_by(limit: Array, curve: Curve, rng: np.random.Generator) -> Array:
    """Lifetimes given that they end by their limits: F(t) = U·F(limit), for a uniform U."""
    chance = -np.expm1(-curve.cumulative(np.log(limit)[:, None])) * rng.random((limit.size, 1))
    return np.clip(exp(curve.inverse(-np.log1p(-chance))[:, 0]), 1 / ENDLESS, limit)


def drawn_failures(
    model: Model, logs: Logs, design: Design, rng: np.random.Generator, time_scale: float
) -> tuple[Array, Array, Array]:
    """For independent units: the times of the first and second failures, and the first's cause."""
    if design.seen_by is not None:
        curve = model.general_process(logs, design.regressors(model)).curves[1]
        time = time_scale * _failing_by(design.seen_by / time_scale, curve, rng)
        return time, time, np.ones(design.units, dtype=int)
    process = model.process(logs, design.regressors(model)).rescaled(time_scale)
    if design.history is not None and model.law is not None:
        aged, _, cause = process.draw(design.units, rng)
        time = path_of(model, design.history, design.stress).clock_times(aged, life_exponent(model, logs))
        time = np.where(aged < ENDLESS, time, aged)
        return time, time, cause
    return process.draw(design.units, rng, design.entry)
