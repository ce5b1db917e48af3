"""A validated, immutable sample of lifetimes: its rows, their layout, and where they came from."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import PureWindowsPath
from typing import Any, Self

import numpy as np
import pandas as pd

from bivcore.data.calendar import Calendar
from bivcore.data.layouts import layout_for
from bivcore.data.layouts.base import Layout, Shows
from bivcore.data.options import Source
from bivcore.data.restatement import restated
from bivcore.data.rows import Rows

# Much code takes these from here, beside the sample.
from bivcore.data.times import BOTH, MOST_MODES, OWN_TARGETS, SYSTEM, TARGETS, UNKNOWN, Lifetimes, Times  # noqa: F401
from bivcore.errors import InputError, Notice, line_list, plural
from bivcore.numerics import Array, merge_equal
from bivcore.words import Text, say

AT_LIMITS = 0.02  # of the units: more than this at their very limits would bias a fit that took the times as exact
FEWEST_KEPT = 60  # clusters in a part of a sample, which then still shows how they differ
# On a grid's first two steps, the next time is at least half as much again. A heap is over this share of the failures.
FIRST_STEPS, HEAP = 1.4, 0.01
FEWEST_TIMES = 4  # different failure times; through fewer, a curve with a third parameter can pass in any way it likes
LAST_HEAP = 3  # failures at the last age; a spike on fewer gains less than its prior costs
JUST_BEYOND = 0.1  # of a step: survivors that were watched longer after the last heap do pay for a spike on it
LIKE_HEAP = 0.25  # of a heap's failures: an earlier time with so many is the step before it


@dataclass(frozen=True, eq=False, repr=False)
class Sample(Rows):
    """Made by `bivcore.read`. Whatever differs between kinds of data, it asks of its `layout`."""

    notes: tuple[str, ...] = ()
    left_out: tuple[int, ...] = ()
    source: Source | None = None
    # The effects to fit: each names one covariate, or the two of an interaction.
    terms: tuple[tuple[str, ...], ...] = ()
    curved: tuple[str, ...] = ()  # those of the covariates that act along a curve
    bends_by_unit: bool = True  # their columns are scaled over the units; in files saved without this, over the rows
    own_curve: str | None = None  # the one whose levels each have their own curve
    changing: tuple[str, ...] = ()  # the covariates that differ between a unit's spans
    unused: tuple[str, ...] = ()  # the headers that have no role
    cautions: tuple[Notice, ...] = ()  # from reading, for every fit to repeat
    # In a comparison: a tie may be real, or two failures within a rounding step of this size.
    tie_step: float | None = None
    # In a comparison: failures on the first step of a coarse grid came at any time up to this.
    coarse_start: float | None = None
    # In a comparison: failures that are heaped at the last age came at any time in this span, which ends there.
    coarse_end: tuple[float, float] | None = None
    calendar: Calendar | None = None  # of a chart of returns
    terminal_guessed: bool = False  # from the data, and not named by the user

    @classmethod
    def of_one_lifetime(cls, times: Times, count: Array, entry: Array | None = None) -> Sample:
        return cls("single", (times,), count, np.where(times.failed, 1, UNKNOWN), names=("x",), entry=entry)

    def __repr__(self) -> str:
        return f"<Sample: {self.sentence()}>"

    def rows(self, rows: Array, count: Array | None = None) -> Self:
        """They are no longer the file's."""
        return replace(super().rows(rows, count), source=None)

    # The layout

    @property
    def layout(self) -> Layout:
        return layout_for(self)(self)

    @property
    def shows(self) -> Shows:
        return layout_for(self).shows

    @property
    def kind(self) -> dict[str, Any]:
        """The layout, as JSON records it."""
        return {"scheme": self.scheme, "terminal": self.terminal, "clusters": self.clusters, "needed": self.needed}

    @property
    def targets(self) -> tuple[str, ...]:
        return self.layout.targets.seen

    @property
    def all_targets(self) -> tuple[str, ...]:
        return self.layout.targets.described

    @property
    def shown_targets(self) -> tuple[str, ...]:
        return self.layout.targets.shown

    @property
    def main_targets(self) -> tuple[str, ...]:
        return self.layout.targets.main

    def label(self, target: str) -> str:
        return self.layout.label(target)

    def in_sentence(self, target: str) -> Text:
        return self.layout.in_sentence(target)

    def whose(self, lead: str, target: str) -> str:
        """As " of the series system", after the `lead`; and nothing where there is only one lifetime to speak of."""
        return lead + self.in_sentence(target) if self.shows.causes else ""

    def failures_of(self, cause: int) -> Array:
        return self.layout.failures_of(cause)

    def lifetimes(self, target: str) -> Lifetimes:
        return self.layout.lifetimes(target)

    def stopped_at(self, age: float) -> Sample:
        """The sample as it stood when no unit had been watched beyond this age."""
        entered = self if self.entry is None else self.rows(self.entry < age)
        return replace(entered, **entered.layout.cut_at(age), source=None, spare=()).merged()

    # Cases: the parts of the data that are independent of each other

    @property
    def case_index(self) -> Array | None:
        return self.layout.case_index

    @property
    def grouped(self) -> bool:
        """Whether several rows can make one case."""
        return self.case_index is not None

    @property
    def case_counts(self) -> Array:
        return self.count if (index := self.case_index) is None else np.ones(index.max(initial=-1) + 1)

    @property
    def cases(self) -> int:
        return int(self.case_counts.sum())

    def by_case(self, values: Array) -> Array:
        """Values by row, summed within each case."""
        if (index := self.case_index) is None:
            return values
        sums = np.zeros((self.cases, *values.shape[1:]))
        np.add.at(sums, index, values)
        return sums

    def of_cases(self, chosen: Array) -> Sample:
        index = self.case_index
        return self.rows(np.isin(np.arange(self.count.size) if index is None else index, chosen))

    def shuffled_cases(self, rng: np.random.Generator) -> Array:
        """Where rows are grouped: the cases in a random order, which owes nothing to the file's."""
        assert self.case_index is not None
        return rng.permutation(pd.unique(self.case_index[self.order]))

    def thinned(self, most: int, rng: np.random.Generator) -> Sample:
        """A random subset of `most` units, for checks whose cost grows with the sample."""
        if self.tally.units <= most:
            return self
        if self.grouped:  # whole cases; and then some of their rows, if they are large
            order = self.shuffled_cases(rng)
            fitting = int(np.searchsorted(np.cumsum(self.by_case(self.count)[order]), most, side="right"))
            part = self.of_cases(order[: max(fitting, FEWEST_KEPT)])
            return part if fitting >= FEWEST_KEPT else part.some_units(most, rng)
        return self.some_units(most, rng)

    @cached_property
    def position(self) -> str | None:
        """The covariate that tells a cluster's members apart: each level is once in every cluster, and acts alone."""
        size, crossed = self.cluster_size, {name for term in self.terms if len(term) > 1 for name in term}
        for each in self.covariates if size else ():
            complete = len(each.levels) == size and each.name not in crossed
            if complete and np.unique(self.cluster_index * size + each.values[0]).size == self.tally.units:
                return each.name
        return None

    # Heaps of equal times

    @cached_property
    def heaps(self) -> tuple[Array, Array]:
        """The different times of exact failures, and the number of units that fail at each."""
        times = np.concatenate([each.lower[each.exact] for each in self.bounds])
        rows, count = merge_equal([times], np.concatenate([self.count[each.exact] for each in self.bounds]))
        return times[rows], count

    @property
    def has_few_times(self) -> bool:
        return not self.has_intervals and self.heaps[0].size < FEWEST_TIMES

    def last_step(self) -> tuple[float, float] | None:
        """From the previous heap, or from zero, to a heap of failures at the age where the watch ends.

        No survivor then pays for a hazard that shoots up at that age, so a curve could gain without limit by it.
        """
        times, count = self.heaps
        if times.size < FEWEST_TIMES or count[-1] < LAST_HEAP:
            return None
        watched = max(each.lower.max(initial=0, where=~each.failed) for each in self.bounds)
        steps_beyond = (watched - times[-1]) / (times[-1] - times[-2])
        if not -0.5 <= steps_beyond <= JUST_BEYOND:
            return None
        return float(times[:-1].max(initial=0, where=count[:-1] >= LIKE_HEAP * count[-1])), float(times[-1])

    @property
    def has_heaps(self) -> bool:
        return bool(self.coarse_start or self.coarse_end)

    def unheaped(self) -> Sample:
        """As the likelihood takes it: with the failures of the first and the last heap in their intervals."""
        if not self.has_heaps:
            return self
        start, (since, last) = self.coarse_start or 0.0, self.coarse_end or (np.nan, np.nan)

        def spread(times: Times) -> Times:
            early, late = times.exact & (times.lower < start), times.exact & (times.lower == last)
            return Times(np.select([early, late], [0.0, since], times.lower), np.where(early, start, times.upper))

        return replace(self, times=tuple(map(spread, self.times)), coarse_start=None, coarse_end=None)

    def end_of_first_step(self) -> float | None:
        """Midway between the first two failure times, if the first is a heap on the first or second step of a grid.

        Earlier failures were then rounded up to it, and the empty time before it is no sign of a slow start.
        """
        times = self.times[0]
        values = np.unique(times.lower[times.exact])[:2]
        if self.shows.survivor or self.has_intervals or values.size < 2:
            return None
        heap = self.count @ (times.exact & (times.lower == values[0]))
        coarse = values[1] > FIRST_STEPS * values[0] and heap > max(1, HEAP * self.tally.failures)
        return float(values.mean()) if coarse else None

    # Where it came from

    @property
    def file_name(self) -> str:
        """Without its folders, on any system."""
        return PureWindowsPath(self.source.name).name if self.source else ""

    def sentence(self) -> Text:
        """The reading, restated."""
        return restated(self.layout)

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


def heaped_at_limit(at_limit: Array, count: Array) -> bool:
    """Whether so many failures came just at the age that they are seen by, that their times must be rounded."""
    return bool(count @ at_limit > max(1, AT_LIMITS * count.sum()))
