"""Drawing lifetimes from a process, and observing them as a test would."""

from dataclasses import dataclass

import numpy as np

from bivcore.data.covariates import Covariate
from bivcore.data.history import History
from bivcore.data.sample import BOTH, OWN_TARGETS, UNKNOWN, Sample, Times
from bivcore.data.terminal import Sides, just_before, times_of, with_earlier
from bivcore.models.clusters import draw_members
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


def observe(first: Array, last: Array, cause: Array, design: Design, modes: int = 2) -> Sample:
    """From the times of the first and last failures, and the first's cause."""
    if design.scheme == "paired":
        ends = [np.minimum(end, first) if design.stops_at_first else end for end in design.ends]
        times = tuple(_recorded(np.where(cause == partner(k), last, first), ends[k - 1], design) for k in (1, 2))
    else:
        early, late = (_recorded(time, design.ends[0], design) for time in (first, last))
        times = (late if design.scheme == "parallel" else early,)
        if not design.order_known and modes == 2:
            cause = np.where(early.upper == late.upper, BOTH, cause)
        cause = np.where(times[0].failed, cause, UNKNOWN)
    sample = Sample(
        design.scheme,
        times,
        np.ones(design.units),
        None if design.scheme == "paired" else cause,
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
    )
    return _ended(sample, cause) if design.terminal else sample


def _ended(sample: Sample, cause: Array) -> Sample:
    """With nothing seen after the terminal event. `cause` is that of the first failure, before any rounding."""
    earlier, terminal = times_of(sample)
    seen = earlier.failed & (cause != Sides.of(sample.terminal).terminal + 1) & (earlier.lower <= terminal.lower)
    return just_before(with_earlier(sample, Times.of(np.minimum(earlier.lower, terminal.lower), seen)))


def _failing_by(limit: Array, curve: Curve, rng: np.random.Generator) -> Array:
    """Lifetimes given that they end by their limits: F(t) = U·F(limit), for a uniform U."""
    chance = -np.expm1(-curve.cumulative(np.log(limit)[:, None])) * rng.random((limit.size, 1))
    return np.clip(exp(curve.inverse(-np.log1p(-chance))[:, 0]), 1 / ENDLESS, limit)


def simulate(model: Model, logs: Logs, design: Design, rng: np.random.Generator, time_scale: float = 1.0) -> Sample:
    if design.seen_by is not None:
        curve = model.general_process(logs, design.regressors(model)).curves[1]
        time = time_scale * _failing_by(design.seen_by / time_scale, curve, rng)
        return observe(time, time, np.ones(design.units, dtype=int), design, model.modes)
    if model.members_depend and design.cluster is not None:
        members = model.general_process(logs, design.regressors(model)).rescaled(time_scale)
        lives = draw_members(model, members, design.cluster, design.entry, rng)
        return observe(lives, lives, np.ones(lives.size, dtype=int), design, 1)
    process = model.process(logs, design.regressors(model)).rescaled(time_scale)
    if design.history is not None and model.law is not None:
        aged, _, cause = process.draw(design.units, rng)
        time = path_of(model, design.history, design.stress).clock_times(aged, life_exponent(model, logs))
        time = np.where(aged < ENDLESS, time, aged)
        return observe(time, time, cause, design, model.modes)
    return observe(*process.draw(design.units, rng, design.entry), design, model.modes)
