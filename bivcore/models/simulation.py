"""Drawing lifetimes from a process, and observing them as a test would."""

from dataclasses import dataclass

import numpy as np

from bivcore.data.sample import BOTH, UNKNOWN, Sample, Times
from bivcore.models.model import Logs, Model
from bivcore.models.proportional.process import Process
from bivcore.numerics import Array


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

    @property
    def units(self) -> int:
        return self.ends[0].size


def draw_pairs(process: Process, size: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Pairs of lifetimes, from one process or from a process a unit."""
    first, wait = rng.standard_exponential((2, size))
    pick = rng.random(size)
    x_first = pick < process.share[1]
    y_first = ~x_first & (pick <= 1 - process.share[BOTH])
    clocks = (first + y_first * wait / process.survivor[2], first + x_first * wait / process.survivor[1])
    x, y = (np.exp(np.clip(process.log_time(np.log(clock)), -690, 690)) for clock in clocks)
    return x, y


def _recorded(time: Array, end: Array, design: Design) -> Times:
    failed = time <= end
    if design.inspections is not None:
        grid = np.concatenate([[0.0], design.inspections, [np.inf]])
        after = np.searchsorted(grid, time)
        return Times(np.where(failed, grid[after - 1], end), np.where(failed, np.minimum(grid[after], end), np.inf))
    if design.resolution:
        time = np.round(time / design.resolution) * design.resolution
    return Times.of(np.where(failed, time, end), failed)


def observe(x: Array, y: Array, design: Design) -> Sample:
    cause = None
    if design.scheme == "paired":
        ends = [np.minimum(end, np.minimum(x, y)) if design.stops_at_first else end for end in design.ends]
        times: tuple[Times, ...] = (_recorded(x, ends[0], design), _recorded(y, ends[1], design))
    else:
        system = np.minimum(x, y) if design.scheme == "series" else np.maximum(x, y)
        times = (_recorded(system, design.ends[0], design),)
        tied = x == y
        if not design.order_known:
            tied = _recorded(x, design.ends[0], design).upper == _recorded(y, design.ends[0], design).upper
        cause = np.where(times[0].failed, np.where(tied, BOTH, np.where(x < y, 1, 2)), UNKNOWN)
    count = np.ones(design.units)
    return Sample(design.scheme, times, count, cause, design.stress, design.resolution, order_known=design.order_known)


def simulate(model: Model, logs: Logs, design: Design, rng: np.random.Generator, time_scale: float = 1.0) -> Sample:
    process = model.process(logs).rescaled(time_scale).at(model.load(design.stress))
    return observe(*draw_pairs(process, design.units, rng), design)
