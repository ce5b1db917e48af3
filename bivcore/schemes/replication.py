"""Designs that watch new units the way that a sample's own were watched."""

import numpy as np

from bivcore.data.empirical import kaplan_meier
from bivcore.data.sample import Lifetimes, Sample
from bivcore.numerics import Array, spread_indices
from bivcore.schemes import scheme_for
from bivcore.schemes.design import Design


class _Ends:
    """When watching would have stopped.

    It is known for a censored unit. For a failed one it is drawn from the Kaplan–Meier estimate of the censoring
    times at its stress, given that it is no earlier than the failure: the conditional bootstrap.
    """

    def __init__(self, time: Array, censored: Array, level: Array, entry: Array | None) -> None:
        self._time, self._censored, self._groups = time, censored, []
        for value in np.unique(level[censored & (time > 0)]):
            alike = (level == value) & (time > 0)
            entered = None if entry is None else np.minimum(entry, np.nextafter(time, 0))[alike]
            steps = kaplan_meier(Lifetimes(time[alike], censored[alike], np.ones(alike.sum()), None, entered))
            # With late entry the estimate can reach zero early, which would leave nothing to condition on.
            steps = steps._replace(survival=np.cumprod(np.maximum(1 - steps.failures / steps.at_risk, 1e-12)))
            rows = np.flatnonzero(alike & ~censored)
            reached = steps.before[np.searchsorted(steps.time, time[rows])]
            self._groups.append((rows, reached, np.r_[steps.time, np.inf], -steps.survival))

    def draw(self, repeats: int, rng: np.random.Generator) -> Array:
        ends = np.tile(np.where(self._censored, self._time, np.inf), (repeats, 1))
        for rows, reached, times, rising in self._groups:
            ends[:, rows] = times[np.searchsorted(rising, -reached * rng.random((repeats, rows.size)))]
        return ends.ravel()


class Replicator:
    def __init__(self, sample: Sample) -> None:
        self.sample = sample = sample.one_by_one()
        x, y = sample.times[0], sample.times[-1]
        level = sample.stress if sample.history is None else sample.history.which
        level = level if level is not None and np.unique(level).size <= 20 else np.zeros(sample.count.size)
        self._observed = (x.observed, y.observed)
        ends, self._stops_at_first = scheme_for(sample).watch(sample)
        self._ends = [_Ends(time, censored, level, sample.entry) for time, censored in ends]
        self._inspections = self._inspection_times(sample)

    @staticmethod
    def _inspection_times(sample: Sample) -> Array | None:
        """The bounds that occur; where units had schedules of their own, a grid as coarse as a typical interval."""
        lower, upper = (np.concatenate([getattr(t, end)[t.boxed] for t in sample.times]) for end in ("lower", "upper"))
        if not lower.size:
            return None
        grid = np.unique(np.r_[lower[lower > 0], upper])
        width = np.median(upper - lower)
        if np.median(np.searchsorted(grid, upper) - np.searchsorted(grid, lower)) > 1:
            grid = np.linspace(width, grid[-1], int(np.clip(grid[-1] / width, 2, 1e5)))
        beyond = grid[-1] + width * np.geomspace(1, 1e6, 200).round()
        return np.unique(np.r_[grid[spread_indices(grid.size, 100_000)], beyond])

    def _clusters(self, repeats: int) -> Array | None:
        """Each copy of the sample has clusters of its own."""
        clusters = self.sample.clusters
        return (
            None if clusters is None else (self.sample.cluster_index + clusters * np.arange(repeats)[:, None]).ravel()
        )

    def design(self, rng: np.random.Generator, repeats: int = 1) -> Design:
        sample = self.sample
        ends = [each.draw(repeats, rng) for each in self._ends]
        if sample.watched_together and sample.entry is None:
            ends = [each.reshape(repeats, -1)[:, sample.last_members].ravel() for each in ends]
        x, y = (np.where(np.tile(seen, repeats), ends[i], 0.0) for i, seen in zip((0, -1), self._observed, strict=True))
        stress, entry = (None if each is None else np.tile(each, repeats) for each in (sample.stress, sample.entry))
        units = np.tile(np.arange(sample.count.size), repeats)
        return Design(
            sample.scheme,
            (x, y),
            stress,
            sample.resolution,
            self._inspections,
            sample.order_known,
            self._stops_at_first,
            entry,
            tuple(covariate[units] for covariate in sample.covariates),
            sample.terms,
            history=sample.history and sample.history[units],
            seen_by=None if sample.seen_by is None else sample.seen_by[units],
            terminal=sample.terminal,
            cluster=self._clusters(repeats),
            share_masked=sample.share_masked,
            entered_whole=sample.entered_whole,
        )
