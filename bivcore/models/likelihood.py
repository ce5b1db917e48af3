"""The log-likelihood of any model for any sample, vectorised over draws.

ℓ = Σ over rows of count · (Σ over its pieces of the piece's formula − Σ over its exact failure times of ln t).
`observations` gives the pieces. The last term turns densities of log times into densities of times. Each parameter is
an array (draws,), and so is ℓ.
"""

from collections.abc import Iterable, Iterator, Mapping
from copy import copy
from typing import NamedTuple, Self

import numpy as np

from bivcore.data.sample import Sample
from bivcore.models.clusters import ClusterLikelihood
from bivcore.models.condensing import composite_rule, gauss_rule
from bivcore.models.exposure import Path, changes, life_exponent, path_of
from bivcore.models.load_likelihood import LoadLikelihood
from bivcore.models.model import Model
from bivcore.models.observations import Piece, Sorter
from bivcore.models.parameters import count_draws
from bivcore.models.proportional.likelihood import SummedLikelihood
from bivcore.numerics import Array, log, merge_equal

BLOCK = 12_000  # array entries worked on at once: few enough for a formula's arrays to stay in the processor's cache
MOST_DRAWS = 4100  # in one block
CONDENSED_ROWS, PANELS = 8, 24  # that stand for many rows: nodes for a regular curve, and panels for any other
MANY_ROWS = 2000  # below this, cheap rows of a regular curve are not worth condensing
# Late entry adds the hazard before entry, which the row takes away again. Past this, only rounding error would be left.
MOST_CANCELLED = 1e11


class Group(NamedTuple):
    """Distinct rows that share a formula."""

    piece: Piece
    regressors: Array | None
    weights: Array

    def only(self, rows: Array, weights: Array) -> "Group":
        regressors = None if self.regressors is None else self.regressors[:, rows]
        return Group(self.piece._replace(log_times=self.piece.log_times[:, rows]), regressors, weights)


class RowLikelihood:
    """A pass over the distinct rows for every draw.

    `fineness` multiplies the nodes of every quadrature, so that a finer likelihood can check a coarser one.
    `exact` keeps every cheap row, unless there are many.
    """

    def __init__(self, sample: Sample, model: Model, fineness: int = 1, exact: bool = False) -> None:
        self.model, self._fineness, self._exact = model, fineness, exact
        sorter = Sorter(sample, model.family.has_shock, model.family.shares_load, fineness)
        self._pieces, self._regressors, self._count = list(sorter.pieces()), self._design(sample), sample.count
        self._log_jacobian, self._late = sorter.log_jacobian, sample.entry is not None
        self._constant = -float(sample.count @ sorter.log_jacobian)
        self.approximate = any(piece.nodes for piece in self._pieces)
        self._groups = [self._merge(piece) for piece in self._pieces]

    @property
    def costs(self) -> Array:
        """For each distinct row, the number of its nodes or terms."""
        each = [np.full(count.size, max(piece.nodes, piece.terms)) for piece, _, count in self._groups]
        return np.concatenate([np.empty(0), *each])

    @property
    def cost(self) -> int:
        """Rows, or their nodes, worked out afresh for every draw."""
        return sum(count.size * max(piece.nodes, 1) for piece, _, count in self._groups)

    def _design(self, sample: Sample) -> Array | None:
        """All that sets a row apart besides its times, as (1 or 2 components, rows, columns)."""
        return self.model.regressors_of(sample)

    def _regressors_of(self, rows: Array) -> Array | None:
        return None if self._regressors is None else self._regressors[:, rows]

    def _condensed(self, piece: Piece, values: Array, count: Array) -> tuple[Array, Array] | None:
        """For rows that differ in one time alone: a few that give the same sum, if that saves enough."""
        finer, costly = max(self._fineness, 1), piece.nodes or piece.terms > 1
        if self.model.regular:
            size = CONDENSED_ROWS * finer
            return gauss_rule(values, count, size) if count.size > (2 * size if costly else MANY_ROWS) else None
        if count.size <= max(3 * PANELS * finer, MANY_ROWS if self._exact and not costly else 0):
            return None
        corners = [knot for each in self.model.distributions.values() for knot in each.knots]
        return composite_rule(values, count, PANELS * finer, corners)

    def _merge(self, piece: Piece) -> Group:
        regressors = self._regressors_of(piece.rows)
        columns = [] if regressors is None else list(np.concatenate(regressors, axis=1).T)
        kept, count = merge_equal([*columns, *piece.log_times], self._count[piece.rows])
        log_times = piece.log_times[:, kept]
        varying = [row for row in log_times if row.min() < row.max()]
        one_time = regressors is None and varying and all(np.array_equal(row, varying[0]) for row in varying)
        if one_time and np.isfinite(varying[0]).all() and (few := self._condensed(piece, varying[0], count)):
            nodes, count = few
            log_times = np.array([nodes if row.min() < row.max() else row[: nodes.size] for row in log_times])
            self.approximate = True
        return Group(piece._replace(log_times=log_times), None if regressors is None else regressors[:, kept], count)

    def _blocks(self, logs: Mapping[str, Array], groups: Iterable[Group]) -> Iterator[tuple[Group, slice, Array]]:
        """The rows' values as (rows, draws), a few rows at a time."""
        draws = count_draws(logs)
        baselines = self.model.baselines(logs)
        process = self.model.general_process(logs, None, baselines)
        for group in groups:
            piece, regressors = group.piece, group.regressors
            step = max(BLOCK // (draws * max(piece.nodes, 1)), 1)
            for start in range(0, piece.log_times.shape[1], step):
                rows = slice(start, start + step)
                own = (
                    process if regressors is None else self.model.general_process(logs, regressors[:, rows], baselines)
                )
                values = piece.formula(own, piece.log_times[:, rows, None])
                yield group, rows, np.where(values > MOST_CANCELLED, -np.inf, values) if self._late else values

    def __call__(self, logs: Mapping[str, Array]) -> Array:
        total = np.full(count_draws(logs), self._constant)
        for start in range(0, total.size, MOST_DRAWS):
            draws = slice(start, start + MOST_DRAWS)
            for group, rows, values in self._blocks({name: value[draws] for name, value in logs.items()}, self._groups):
                total[draws] += group.weights[rows] @ values
        return total

    def with_rows(self, logs: Mapping[str, Array], wanted: Array) -> tuple[Array, Array]:
        """The total, and some of the distinct rows' own values as (rows, draws). `wanted` is in rising order."""
        total, kept, start = np.full(count_draws(logs), self._constant), [], 0
        for group, rows, values in self._blocks(logs, self._groups):
            total += group.weights[rows] @ values
            low, high = np.searchsorted(wanted, [start, start + len(values)])
            kept.append(values[wanted[low:high] - start])
            start += len(values)
        return total, np.concatenate(kept)

    def part(self, wanted: Array, weights: Array) -> Self:
        """A weighted sum over some of the distinct rows."""
        other, start = copy(self), 0
        other._groups, other._constant = [], 0.0
        for group in self._groups:
            own = (start <= wanted) & (wanted < start + group.weights.size)
            if own.any():
                other._groups.append(group.only(wanted[own] - start, weights[own]))
            start += group.weights.size
        return other

    def pointwise(self, logs: Mapping[str, Array]) -> Array:
        """One unit's log-likelihood for each row, as an array (rows, draws)."""
        total = np.repeat(-self._log_jacobian[:, None], count_draws(logs), axis=1)
        groups = (Group(piece, self._regressors_of(piece.rows), self._count[piece.rows]) for piece in self._pieces)
        for group, rows, values in self._blocks(logs, groups):
            total[group.piece.rows[rows]] += values
        return total


class SteppedLikelihood(RowLikelihood):
    """Under a stress that changes; see `exposure`. A row's path rides in its design, so that equal rows still merge."""

    def _design(self, sample: Sample) -> Array:
        starts, rises = path_of(self.model, sample.history, sample.stress)
        regressors = np.asarray(self.model.regressors_of(sample))[0]
        return np.c_[regressors, starts / sample.time_scale, rises, sample.bounds[0].exact][None]

    def _blocks(self, logs: Mapping[str, Array], groups: Iterable[Group]) -> Iterator[tuple[Group, slice, Array]]:
        model, step = self.model, max(BLOCK // count_draws(logs), 1)
        baselines, exponent, columns = model.baselines(logs), life_exponent(model, logs), 1 + len(model.terms)
        for group in groups:
            for start in range(0, group.piece.log_times.shape[1], step):
                rows = slice(start, start + step)
                design, log_times = np.asarray(group.regressors)[0, rows], group.piece.log_times[:, rows, None]
                path, times = Path(*np.hsplit(design[:, columns:-1], 2)), np.exp(log_times)
                aged = log(path.equivalent(times, exponent))
                values = group.piece.formula(model.general_process(logs, design[None, :, :columns], baselines), aged)
                if len(times) == 1 and design[0, -1]:  # a density: a piece's rows are all exact, or none is
                    values = values + log_times[0] + path.log_pace(times[0], exponent) - aged[0]
                yield group, rows, values


Likelihood = RowLikelihood | SummedLikelihood | ClusterLikelihood | LoadLikelihood


def has_sums(sample: Sample, model: Model) -> bool:
    """Whether the closed forms cover these rows, so that a draw's cost hardly depends on their number."""
    rounded_ties = sample.exact_ties and (sample.tie_step or not model.family.has_shock)
    return (
        model.proportional and not sample.masked and sample.entry is None and not rounded_ties and not sample.has_heaps
    )


def by_rows(sample: Sample, model: Model, fineness: int = 1, exact: bool = False) -> Likelihood:
    """Of rows that are independent of each other."""
    if changes(model, sample):
        return SteppedLikelihood(sample, model, fineness, exact)
    return SummedLikelihood(sample, model) if has_sums(sample, model) else RowLikelihood(sample, model, fineness, exact)
