"""A validated, immutable sample of lifetimes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import PureWindowsPath
from typing import NamedTuple

import numpy as np

from bivcore.data.calendar import Calendar
from bivcore.data.covariates import Covariate
from bivcore.data.history import History
from bivcore.data.options import Source
from bivcore.data.restatement import restated
from bivcore.errors import InputError, Notice, line_list, plural
from bivcore.numerics import Array, merge_equal
from bivcore.words import Text, say

# Which component failed first. Codes from 1 up are the components' or modes' own numbers.
BOTH, UNKNOWN = 0, -1
TARGETS = ("x", "y", "series", "parallel")
SYSTEM = "system"  # the target of a cluster that works while so many of its members do
MOST_MODES = 8
AT_LIMITS = 0.02  # of the rows: more than this at their very limits would bias a fit that took the times as exact
FEWEST_KEPT = 60  # clusters in a part of a sample, which then still shows how they differ
# On a grid's first two steps, the next time is at least half as much again. A heap is over this share of the failures.
FIRST_STEPS, HEAP = 1.4, 0.01
# The target that stands for each component or mode, in order.
OWN_TARGETS = ("x", "y", *(f"mode{k}" for k in range(3, MOST_MODES + 1)))
_SYSTEMS = {
    "series": say("[Series system (first failure)|First event]"),
    "parallel": say("[Parallel system (last failure)|Second event]"),
}


@dataclass(frozen=True, eq=False)
class Times:
    """Lifetimes known to lie in (lower, upper].

    Equal bounds are an exact failure; no upper bound is a unit still running; (0, ∞) is not observed.
    """

    lower: Array
    upper: Array

    def __post_init__(self) -> None:
        self.lower.flags.writeable = self.upper.flags.writeable = False

    @classmethod
    def of(cls, time: Array, failed: Array) -> Times:
        return cls(np.array(time, dtype=float), np.where(failed, time, np.inf))

    def __getitem__(self, rows: Array) -> Times:
        return Times(self.lower[rows], self.upper[rows])

    @cached_property
    def failed(self) -> Array:
        return self.upper < np.inf

    @cached_property
    def exact(self) -> Array:
        return self.lower == self.upper

    @property
    def boxed(self) -> Array:
        return self.failed & ~self.exact

    @property
    def observed(self) -> Array:
        return self.failed | (self.lower > 0)

    @cached_property
    def point(self) -> Array:
        """One time a row, for plots and starting values only: the middle of an interval."""
        return np.where(self.failed, (self.lower + self.upper) / 2, self.lower)

    def rounded(self, step: float) -> Times:
        half = np.where(self.exact, step / 2, 0.0)
        return Times(np.maximum(self.lower - half, 0.0), self.upper + half)


@dataclass(frozen=True, eq=False)
class Lifetimes:
    """One right-censored lifetime a row."""

    time: Array
    failed: Array
    count: Array
    stress: Array | None
    entry: Array | None = None
    rows: Array | None = None  # of the sample that they came from
    seen_by: Array | None = None
    share_seen: float = 1.0  # with `seen_by`: the share taken to fail by the greatest of them, which only a fit can say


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
class Sample:
    """Paired lifetimes, system lifetimes with the component that failed first, or one lifetime.

    One lifetime (the scheme "single") is held as a system with one mode. Made by `bivcore.read`.
    """

    scheme: str
    times: tuple[Times, ...]  # (x, y), or the system alone; in the file's own units
    count: Array
    cause: Array | None = None
    stress: Array | None = None
    resolution: float | None = None
    time_scale: float = 1.0
    # For rounded or inspected systems: whether `cause` is the true order, or only the order of the intervals.
    order_known: bool = True
    names: tuple[str, ...] = ("x", "y")  # of the components or modes
    unit: str = ""
    stress_name: str = "stress"
    notes: tuple[str, ...] = ()
    left_out: tuple[int, ...] = ()
    source: Source | None = None
    entry: Array | None = None  # the age at which each unit came under observation
    covariates: tuple[Covariate, ...] = ()
    # The effects to fit: each names one covariate, or the two of an interaction.
    terms: tuple[tuple[str, ...], ...] = ()
    curved: tuple[str, ...] = ()  # those of the covariates that act along a curve
    own_curve: str | None = None  # the one whose levels each have their own curve
    spare: tuple[Covariate, ...] = ()  # unused columns that could be covariates; NaN where missing
    columns: Mapping[str, str] = field(default_factory=dict)  # each role in use, and its header
    unused: tuple[str, ...] = ()  # the other headers
    cautions: tuple[Notice, ...] = ()  # from reading, for every fit to repeat
    # In a comparison: a tie may be real, or two failures within a rounding step of this size.
    tie_step: float | None = None
    # In a comparison: failures on the first step of a coarse grid came at any time up to this.
    coarse_start: float | None = None
    history: History | None = None  # of a stress that changes; `stress` is then that at each row's own time
    continued: Array | None = None  # where rows are spans: 1 for each that a later span of its unit follows
    changing: tuple[str, ...] = ()  # the covariates that differ between a unit's spans
    calendar: Calendar | None = None  # of a chart of returns
    seen_by: Array | None = None  # each unit is here only because it failed by this age
    terminal: str | None = None  # "x" or "y": the event of a pair that ends the watch for the other
    terminal_guessed: bool = False  # from the data, and not named by the user
    cluster: Array | None = None  # each row's place among `cluster_names`; rows that share one belong together
    cluster_names: tuple[str, ...] = ()
    needed: int | None = None  # a cluster is a system that works while so many of its members do

    def __post_init__(self) -> None:
        for values in (self.count, self.cause, self.stress, self.entry, self.seen_by, self.cluster):
            if values is not None:
                values.flags.writeable = False

    def __repr__(self) -> str:
        return f"<Sample: {self.sentence()}>"

    def rows(self, rows: Array, count: Array | None = None) -> Sample:
        return replace(
            self,
            times=tuple(times[rows] for times in self.times),
            count=self.count[rows] if count is None else count,
            cause=None if self.cause is None else self.cause[rows],
            stress=None if self.stress is None else self.stress[rows],
            entry=None if self.entry is None else self.entry[rows],
            seen_by=None if self.seen_by is None else self.seen_by[rows],
            cluster=None if self.cluster is None else self.cluster[rows],
            history=None if self.history is None else self.history[rows],
            continued=None if self.continued is None else self.continued[rows],
            covariates=tuple(covariate[rows] for covariate in self.covariates),
            spare=tuple(covariate[rows] for covariate in self.spare),
            source=None,
        )

    def merged(self) -> Sample:
        """With one row for each set of equal rows."""
        columns = [end for times in self.times for end in (times.lower, times.upper)]
        columns += [
            values for values in (self.cause, self.stress, self.entry, self.seen_by, self.cluster) if values is not None
        ]
        which = None if self.history is None else self.history.which
        columns += [values for values in (self.continued, which) if values is not None]
        return self.rows(
            *merge_equal([*columns, *(row for each in self.covariates for row in each.values)], self.count)
        )

    def by_step(self) -> Sample:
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

    def at_level(self, stress: float) -> Sample:
        return self.rows(np.asarray(self.stress) == stress)

    def thinned(self, most: int, rng: np.random.Generator) -> Sample:
        """A random subset of `most` units, for checks whose cost grows with the sample."""
        if self.tally.units <= most:
            return self
        if self.cluster is not None:  # whole clusters; and then some of their members, if they are large
            order = rng.permutation(self.clusters or 0)
            fitting = int(np.searchsorted(np.cumsum(self.by_case(self.count)[order]), most, side="right"))
            part = self.of_clusters(order[: max(fitting, FEWEST_KEPT)])
            return part if fitting >= FEWEST_KEPT else part.some_units(most, rng)
        return self.some_units(most, rng)

    def some_units(self, most: int, rng: np.random.Generator) -> Sample:
        """With no regard to clusters."""
        units = rng.choice(self.tally.units, most, replace=False)
        rows, count = np.unique(np.searchsorted(np.cumsum(self.count), units, side="right"), return_counts=True)
        return self.rows(rows, count.astype(float))

    @cached_property
    def cluster_index(self) -> Array:
        """Each row's cluster, numbered from 0 with no gaps."""
        assert self.cluster is not None
        return np.unique(self.cluster, return_inverse=True)[1]

    @property
    def clusters(self) -> int | None:
        return None if self.cluster is None else int(self.cluster_index.max(initial=-1)) + 1

    @cached_property
    def cluster_size(self) -> int:
        """The size that all clusters have; otherwise 0."""
        sizes = np.zeros(1) if self.cluster is None else np.unique(self.by_case(self.count))
        return int(sizes[0]) if sizes.size == 1 else 0

    @cached_property
    def position(self) -> str | None:
        """The covariate that tells a cluster's members apart: each level is once in every cluster, and acts alone."""
        size, crossed = self.cluster_size, {name for term in self.terms if len(term) > 1 for name in term}
        for each in self.covariates if size else ():
            complete = len(each.levels) == size and each.name not in crossed
            if complete and np.unique(self.cluster_index * size + each.values[0]).size == self.tally.units:
                return each.name
        return None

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

    def of_clusters(self, chosen: Array) -> Sample:
        return self.rows(np.isin(self.cluster_index, chosen))

    def by_case(self, values: Array) -> Array:
        """Values by row, summed within each case that is independent of the others: a cluster, or else the row."""
        if self.cluster is None:
            return values
        sums = np.zeros((self.clusters or 0, *values.shape[1:]))
        np.add.at(sums, self.cluster_index, values)
        return sums

    @property
    def case_counts(self) -> Array:
        return self.count if self.clusters is None else np.ones(self.clusters)

    @cached_property
    def bounds(self) -> tuple[Times, ...]:
        """The times as the likelihood sees them: rounded failures widened to their intervals."""
        step = self.resolution
        found = self.times if step is None else tuple(times.rounded(step) for times in self.times)
        return found if self.seen_by is None else (Times(found[0].lower, np.minimum(found[0].upper, self.seen_by)),)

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
        """Which component is seen to fail first in each row: 1, 2, BOTH or UNKNOWN."""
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
    def targets(self) -> tuple[str, ...]:
        """The lifetimes that these data show directly."""
        if self.terminal:
            return self.terminal, "series"
        return {"paired": TARGETS, "single": ("x",)}.get(self.scheme, (self.scheme,))

    @property
    def own_targets(self) -> tuple[str, ...]:
        return OWN_TARGETS[: len(self.names)]

    @property
    def all_targets(self) -> tuple[str, ...]:
        """Every lifetime that a model of these data describes."""
        if self.needed:
            return "x", SYSTEM
        return self.own_targets + {1: (), 2: ("series", "parallel")}.get(len(self.names), ("series",))

    @property
    def shown_targets(self) -> tuple[str, ...]:
        """Those worth showing unasked: failure modes make no parallel system."""
        if self.terminal:
            return self.targets
        return (*self.own_targets, "series") if self.scheme == "series" and self.names[1:] else self.all_targets

    def label(self, target: str) -> str:
        """A target's name for a table, a legend or a select box."""
        if self.terminal and target == "series":
            return say("[First failure|First event]")
        if self.needed:
            whole = say("[System|Cluster] ({k} of {n} needed)", k=self.needed, n=self.cluster_size)
            return whole if target == SYSTEM else "One member"
        return _SYSTEMS.get(target) or self.names[OWN_TARGETS.index(target)]

    def in_sentence(self, target: str) -> Text:
        """A target's name as a noun within a sentence; `capitalised` lets it open one.

        One lifetime is named after its column, such as "Hours", and a component may be named after a column and a
        code, such as "trt 0". Neither reads as a name.
        """
        if target == "series" and self.terminal:
            return say("the first [failure]")
        if target == "series":
            return say("the [series system|first event]")
        if target == "parallel":
            return say("the [parallel system|second event]")
        if target == SYSTEM:
            return say("the [system|cluster]")
        if self.scheme == "single":
            return say("a [unit]")
        name, column = self.label(target), self.columns.get("component")
        if column and name.startswith(f"{column} "):
            return say("the [component] with {column} = {code}", column=column, code=name.removeprefix(f"{column} "))
        return Text(name)

    @property
    def file_name(self) -> str:
        """Without its folders, on any system."""
        return PureWindowsPath(self.source.name).name if self.source else ""

    def failures_of(self, cause: int) -> Array:
        """Which rows show this component or mode failing."""
        if self.cause is None:
            return self.times[cause - 1].failed
        return self.times[0].failed if self.scheme == "parallel" else (self.cause == cause) | (self.cause == BOTH)

    def lifetimes(self, target: str) -> Lifetimes:
        """A target's lifetimes, with intervals taken at their middles. Other modes censor a mode."""
        if target == SYSTEM:
            return self._system_lifetimes()
        if self.scheme != "paired" or target in ("x", "y"):
            times = self.bounds[self.scheme == "paired" and target == "y"]
            time, failed = times.point, times.failed
            if self.scheme == "series" and target in OWN_TARGETS:
                failed = self.failures_of(OWN_TARGETS.index(target) + 1)
        else:
            x, y = self.bounds
            if target == "series":
                time = np.minimum(x.point, y.point)
                failed = (x.failed & (x.point == time)) | (y.failed & (y.point == time))
                if self.resolution:  # the middle of a rounded time can exceed an equal censoring time by a hair
                    failed = failed | (self.first != UNKNOWN)
            else:
                failed = x.failed & y.failed
                watched = np.minimum(np.where(x.failed, np.inf, x.lower), np.where(y.failed, np.inf, y.lower))
                time = np.where(failed, np.maximum(x.point, y.point), watched)
        seen = np.flatnonzero(time > (0 if self.entry is None else self.entry))
        stress, entry, limit = (None if v is None else v[seen] for v in (self.stress, self.entry, self.seen_by))
        return Lifetimes(time[seen], failed[seen], self.count[seen], stress, entry, seen, limit)

    def _system_lifetimes(self) -> Lifetimes:
        """A system fails with the member that leaves too few, and is seen for as long as enough are known to work."""
        assert self.needed is not None
        units = np.repeat(np.arange(self.count.size), self.count.astype(int))
        times = self.bounds[0][units]
        order = np.lexsort((~times.failed, times.point, self.cluster_index[units])).reshape(-1, self.cluster_size)
        deciding = order[:, : self.cluster_size - self.needed + 1]
        last, rows = deciding[:, -1], units[deciding[:, -1]]
        stress = None if self.stress is None else self.stress[rows]
        failed = np.asarray(times.failed[deciding].all(axis=1))
        return Lifetimes(times.point[last], failed, np.ones(last.size), stress, None, rows)

    def end_of_first_step(self) -> float | None:
        """Midway between the first two failure times, if the first is a heap on the first or second step of a grid.

        Earlier failures were then rounded up to it, and the empty time before it is no sign of a slow start.
        """
        times = self.times[0]
        values = np.unique(times.lower[times.exact])[:2]
        if self.scheme not in ("single", "series") or self.has_intervals or values.size < 2:
            return None
        heap = self.count @ (times.exact & (times.lower == values[0]))
        coarse = values[1] > FIRST_STEPS * values[0] and heap > max(1, HEAP * self.tally.failures)
        return float(values.mean()) if coarse else None

    def suggested_resolution(self) -> float | None:
        """The step of the grid that tied failure times lie on, if there plainly is one."""
        if not (self.exact_ties if self.has_intervals else self.tally.ties) or self.resolution:
            return None
        values = np.unique(np.concatenate([times.lower[times.exact][:5000] for times in self.times]))
        for decimals in range(7):
            whole = values * 10.0**decimals
            if whole.max() < 1e12 and np.all(np.abs(whole - whole.round()) <= 1e-13 * whole):
                step = int(np.gcd.reduce(whole.round().astype(np.int64))) if values.size > 3 else 1
                return step / 10.0**decimals if whole.max() / step <= 1e5 else None
        return None

    def sentence(self) -> Text:
        """The reading, restated."""
        return restated(self)

    def left_out_sentence(self) -> str:
        return f"Left out {plural(len(self.left_out), 'row')} of the file: {line_list(self.left_out)}."

    def remarks(self) -> list[str]:
        return [*self.notes, self.left_out_sentence()] if self.left_out else list(self.notes)

    def require_failures(self) -> None:
        if not any(times.failed.any() for times in self.times):
            raise InputError(
                say(
                    "No [failures] were found: every [lifetime|subject] is [still running], so there is nothing to "
                    "estimate. Check the status columns, where 1 means [failed|an event] and 0 [still running]."
                )
            )


def heaped_at_limit(at_limit: Array) -> bool:
    """Whether so many failures came just at the age that they are seen by, that their times must be rounded."""
    return bool(at_limit.sum() > max(1, AT_LIMITS * at_limit.size))
