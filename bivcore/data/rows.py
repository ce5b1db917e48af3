"""A table of rows, and what can be told from its columns whatever the kind of data."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from bivcore.data.covariates import Covariate
from bivcore.data.history import History
from bivcore.data.times import BOTH, MASKED, OWN_TARGETS, UNKNOWN, Lifetimes, Times
from bivcore.numerics import Array, merge_equal

# Marks an optional array with an entry for each row. That is enough for it to be taken, merged and saved.
_COLUMN = {"column": True}


class Tally(NamedTuple):
    units: int
    failures: int
    both_failed: int
    neither_failed: int
    censored: int  # units with a lifetime still running
    unobserved: int  # units with only one component on test
    ties: int
    x_first: int
    y_first: int


@dataclass(frozen=True, eq=False)
class Rows:
    scheme: str  # with `terminal` and `cluster`, the record of the layout; only layouts and the reader look at it
    times: tuple[Times, ...]  # (x, y), or the system alone; in the file's own units
    count: Array
    # with one time a row: which failed first
    cause: Array | None = field(default=None, metadata=_COLUMN)
    stress: Array | None = field(default=None, metadata=_COLUMN)
    resolution: float | None = None
    time_scale: float = 1.0
    # For rounded or inspected systems: whether `cause` is the true order, or only the order of the intervals.
    order_known: bool = True
    names: tuple[str, ...] = ("x", "y")  # of the components or modes
    unit: str = ""
    stress_name: str = "stress"
    # the age at which each unit came under observation
    entry: Array | None = field(default=None, metadata=_COLUMN)
    # each unit is here only because it failed by this age
    seen_by: Array | None = field(default=None, metadata=_COLUMN)
    # each row's place among `cluster_names`; rows that share one belong together
    cluster: Array | None = field(default=None, metadata=_COLUMN)
    # where rows are spans: 1 for each that a later span of its unit follows
    continued: Array | None = field(default=None, metadata=_COLUMN)
    history: History | None = None  # of a stress that changes; `stress` is then that at each row's own time
    covariates: tuple[Covariate, ...] = ()
    spare: tuple[Covariate, ...] = ()  # unused columns that could be covariates; NaN where missing
    columns: Mapping[str, str] = field(default_factory=dict)  # each role in use, and its header
    terminal: str | None = None  # "x" or "y": the event of a pair that ends the watch for the other
    cluster_names: tuple[str, ...] = ()
    # With late entry: a cluster is here only if all its members lasted until theirs; or else each member entered alone.
    entered_whole: bool = True
    needed: int | None = None  # a cluster is a system that works while so many of its members do

    def __post_init__(self) -> None:
        for values in self.arrays.values():
            values.flags.writeable = False

    @property
    def arrays(self) -> dict[str, Array]:
        """The counts, and the optional columns that these rows have."""
        optional = {each.name: getattr(self, each.name) for each in fields(self) if each.metadata == _COLUMN}
        return {"count": self.count} | {name: values for name, values in optional.items() if values is not None}

    def rows(self, rows: Array, count: Array | None = None) -> Self:
        taken: dict[str, Any] = {name: values[rows] for name, values in self.arrays.items()}
        if count is not None:
            taken["count"] = count
        return replace(
            self,
            times=tuple(times[rows] for times in self.times),
            history=None if self.history is None else self.history[rows],
            covariates=tuple(covariate[rows] for covariate in self.covariates),
            spare=tuple(covariate[rows] for covariate in self.spare),
            **taken,
        )

    # The same units may come in any order, and in rows of their own or with counts. No answer may depend on which.

    def _contents(self, *without: str) -> list[Array]:
        columns = [end for times in self.times for end in (times.lower, times.upper)]
        columns += [values for name, values in self.arrays.items() if name not in ("count", *without)]
        columns += [] if self.history is None else [self.history.which]
        return columns + [np.nan_to_num(row, nan=np.inf) for each in self.covariates for row in each.values]

    @cached_property
    def _kinds(self) -> tuple[Array, Array]:
        return merge_equal(self._contents(), self.count)

    def merged(self) -> Self:
        """With one row for each set of equal rows."""
        return self.rows(*self._kinds)

    @property
    def distinct(self) -> int:
        """The number of different rows, which is what a likelihood's cost goes by."""
        return self._kinds[0].size

    @cached_property
    def cluster_order(self) -> Array:
        """The clusters, by what they hold: each column's ranks, summed over the members."""
        ranks = (1 + np.unique(each, return_inverse=True)[1] for each in self._contents("cluster"))
        return np.lexsort([np.bincount(self.cluster_index, self.count * each) for each in ranks])

    @cached_property
    def order(self) -> Array:
        """The rows, by what they hold. A random choice is made in this order, and not in the file's."""
        places = [] if self.cluster is None else [np.argsort(self.cluster_order)[self.cluster_index]]
        return np.lexsort([*self._contents("cluster"), *places])

    @cached_property
    def standard(self) -> Self:
        """Merged, with the clusters numbered in their order. Sums over these rows agree to the last digit."""
        if self.cluster is None:
            return self.merged()
        names = tuple(np.array(self.named_clusters)[self.cluster_order].tolist()) if self.cluster_names else ()
        return replace(self, cluster=np.argsort(self.cluster_order)[self.cluster_index], cluster_names=names).merged()

    def one_by_one(self) -> Self:
        """A row for each unit, in the standard order."""
        units = np.repeat(np.arange(self.standard.count.size), self.standard.count.astype(int))
        return self.standard.rows(units, np.ones(units.size))

    def by_step(self) -> Self:
        """With a span for each step of stress that a row lived through, in order."""
        assert self.history is not None
        history, times = self.history, self.times[0]
        rows, step = np.nonzero(history.starts[history.which] < times.point[:, None])
        spans, at, last = self.rows(rows), (history.which[rows], step), np.r_[np.diff(rows) != 0, True]
        own = Times(np.where(last, times.lower[rows], history.ends[at]), np.where(last, times.upper[rows], np.inf))
        return replace(
            spans,
            times=(own,),
            cause=np.where(own.failed, 1, UNKNOWN),
            entry=history.starts[at],
            stress=history.stresses[at],
            continued=~last * 1,
        )

    def at_level(self, stress: float) -> Self:
        return self.rows(np.asarray(self.stress) == stress)

    def some_units(self, most: int, rng: np.random.Generator) -> Self:
        """With no regard to clusters."""
        units = rng.choice(self.tally.units, most, replace=False)
        places = np.searchsorted(np.cumsum(self.count[self.order]), units, side="right")
        rows, count = np.unique(self.order[places], return_counts=True)
        return self.rows(rows, count.astype(float))

    @cached_property
    def cluster_index(self) -> Array:
        """Each row's cluster, numbered from 0 with no gaps."""
        assert self.cluster is not None
        return np.unique(self.cluster, return_inverse=True)[1]

    def index_of(self, part: Rows) -> Array:
        """Among these clusters, that of each row of a part of them."""
        assert self.cluster is not None and part.cluster is not None
        return np.searchsorted(np.unique(self.cluster), part.cluster)

    @property
    def clusters(self) -> int | None:
        return None if self.cluster is None else int(self.cluster_index.max(initial=-1)) + 1

    @property
    def named_clusters(self) -> list[str]:
        """In the order of `cluster_index`."""
        return [] if self.cluster is None else [self.cluster_names[i] for i in np.unique(self.cluster)]

    @cached_property
    def cluster_size(self) -> int:
        """The size that all clusters have; otherwise 0."""
        sizes = np.zeros(1) if self.cluster is None else np.unique(np.bincount(self.cluster_index, self.count))
        return int(sizes[0]) if sizes.size == 1 else 0

    @cached_property
    def last_members(self) -> Array:
        """For each row, the row of its cluster that was seen last."""
        times, index = self.times[0], self.cluster_index
        order = np.lexsort((~times.failed, times.point, index))
        return order[np.cumsum(np.bincount(index)) - 1][index]

    @property
    def watched_together(self) -> bool:
        """Whether there are clusters, and the watch on each stopped for all its survivors at once."""
        times = self.times[0]
        return self.cluster is not None and bool(np.all(times.failed | (times.point == times.point[self.last_members])))

    @cached_property
    def bounds(self) -> tuple[Times, ...]:
        """The times as the likelihood sees them: rounded failures widened to their intervals."""
        step = self.resolution
        found = self.times if step is None else tuple(times.rounded(step) for times in self.times)
        return found if self.seen_by is None else (Times(found[0].lower, np.minimum(found[0].upper, self.seen_by)),)

    def side_of(self, cause: int) -> int:
        """Which of the times holds a cause's: its own, or the one that all causes share."""
        return cause - 1 if len(self.times) > 1 else 0

    @cached_property
    def has_intervals(self) -> bool:
        return any(times.boxed.any() for times in self.bounds)

    @cached_property
    def levels(self) -> Array:
        if self.history is not None:
            return self.history.levels(self.times[0].point)
        return np.empty(0) if self.stress is None else np.unique(self.stress)

    @cached_property
    def first(self) -> Array:
        """Which component is seen to fail first in each row: its number, BOTH, MASKED or UNKNOWN."""
        if self.cause is not None:
            return self.cause
        x, y = self.times
        tied = x.failed & (x.lower == y.lower) & (x.upper == y.upper)
        return np.where(tied, BOTH, np.where(x.upper <= y.lower, 1, np.where(y.upper <= x.lower, 2, UNKNOWN)))

    @cached_property
    def tally(self) -> Tally:
        def total(rows: Array) -> int:
            return int(self.count[rows].sum())

        x, y = self.times[0], self.times[-1]
        return Tally(
            units=int(self.count.sum()),
            failures=sum(total(times.failed) for times in self.times),
            both_failed=total(x.failed & y.failed),
            neither_failed=total(~x.failed & ~y.failed),
            censored=total((x.observed & ~x.failed) | (y.observed & ~y.failed)),
            unobserved=total(~x.observed | ~y.observed),
            ties=total(self.first == BOTH),
            x_first=total(self.first == 1),
            y_first=total(self.first == 2),
        )

    @cached_property
    def masked(self) -> int:
        """The failures whose mode is not known."""
        return 0 if self.cause is None else int(self.count @ (self.cause == MASKED))

    @property
    def share_masked(self) -> float:
        return self.masked and self.masked / self.tally.failures

    @property
    def earlier_spans(self) -> int:
        """What the tally counts as units still running, but are only parts of a longer life."""
        return 0 if self.continued is None else int(self.count @ self.continued)

    @cached_property
    def exact_ties(self) -> int:
        """Failures that the data say were truly simultaneous."""
        certain = self.bounds[0].exact | (self.cause is not None and self.order_known)
        return int(self.count[(self.first == BOTH) & certain].sum())

    @property
    def own_targets(self) -> tuple[str, ...]:
        return OWN_TARGETS[: len(self.names)]

    def suggested_resolution(self) -> float | None:
        """The step of the grid that tied failure times lie on, if there plainly is one."""
        if not (self.exact_ties if self.has_intervals else self.tally.ties) or self.resolution:
            return None
        values = np.unique(np.concatenate([times.lower[times.exact] for times in self.times]))
        for decimals in range(7):
            whole = values * 10.0**decimals
            if whole.max() < 1e12 and np.all(np.abs(whole - whole.round()) <= 1e-13 * whole):
                step = int(np.gcd.reduce(whole.round().astype(np.int64))) if values.size > 3 else 1
                return step / 10.0**decimals if whole.max() / step <= 1e5 else None
        return None

    def watched(self, time: Array, failed: Array) -> Lifetimes:
        """One lifetime for each row, but for the rows in which it was never under observation."""
        seen = np.flatnonzero(time > (0 if self.entry is None else self.entry))
        stress, entry, limit = (None if v is None else v[seen] for v in (self.stress, self.entry, self.seen_by))
        return Lifetimes(time[seen], failed[seen], self.count[seen], stress, entry, seen, limit)
