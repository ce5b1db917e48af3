"""Reliability by the groups of a covariate: each group as it is in the data, so that its Kaplan–Meier compares."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bivcore.answers.bands import Band, OfFit, band_of
from bivcore.data.covariates import Covariate
from bivcore.data.empirical import why_no_steps
from bivcore.data.sample import Lifetimes, Sample
from bivcore.inference.result import Result
from bivcore.models.exposure import changes, life_exponent, path_of
from bivcore.models.joint import Joint
from bivcore.models.parameters import Logs
from bivcore.numerics import Array, repeated

MOST_GROUPS, MOST_PATTERNS, DRAWS = 8, 24, 200


class Group(NamedTuple):
    label: str
    rows: dict[str, Array]  # for each target, which of the sample's rows belong


def grouping_columns(result: Result) -> dict[str, Covariate]:
    """The covariates, and the stress if the fit has a law for it and each unit keeps to one."""
    data = result.problem.data
    found = {covariate.name: covariate for covariate in data.covariates}
    if result.problem.model.law is not None and data.stress is not None and data.levels.size > 1 and not data.history:
        found.setdefault(data.stress_name, Covariate(data.stress_name, data.stress[None], transform="power"))
    return found


def stresses_of(result: Result) -> dict[str, Array]:
    """Each stress's value in every row: the one with the law first, and then the further ones."""
    data, columns = result.problem.data, grouping_columns(result)
    names = sorted((name for name, each in columns.items() if each.transform), key=lambda n: n != data.stress_name)
    stepped = {data.stress_name: np.asarray(data.stress)} if changes(result.problem.model, data) else {}
    return stepped | {name: columns[name].values[0] for name in names}


def _grouped_targets(data: Sample) -> tuple[str, ...]:
    return data.own_targets if data.shows.own_lives else data.targets[:1]


def why_no_group_steps(data: Sample) -> str:
    return why_no_steps(data, _grouped_targets(data))


def groups_of(data: Sample, covariate: Covariate, target: str = "") -> list[Group]:
    """Its commonest values or, for a number with many, its thirds. A pair's components are grouped one by one.

    Where the layout tells groups apart by an event that they reach, `target` may choose that event.
    """
    values, name = covariate.values, covariate.name
    targets = _grouped_targets(data)
    if target and data.layout.words.reaching:
        targets = (target,)
    distinct, index = np.unique(values.ravel(), return_inverse=True)
    sizes = np.bincount(index, np.tile(data.count, len(values)))
    if covariate.levels or distinct.size <= MOST_GROUPS:
        kept = np.sort(distinct[np.argsort(-sizes, kind="stable")[:MOST_GROUPS]])
        members = {f"{name} = {covariate.shown(value)}": values == value for value in kept}
    else:
        cuts = np.unique(np.quantile(repeated(values, data.count), [1 / 3, 2 / 3], method="lower"))
        thirds = [part for part in (np.searchsorted(cuts, values) == k for k in range(3)) if part.any()]
        members = {
            f"{name} {covariate.shown(values[p].min())} to {covariate.shown(values[p].max())}": p for p in thirds
        }
    return [
        Group(label, {target: part[min(k, len(part) - 1)] for k, target in enumerate(targets)})
        for label, part in members.items()
    ]


def group_lifetimes(data: Sample, group: Group) -> Lifetimes:
    parts = [data.rows(rows).lifetimes(target) for target, rows in group.rows.items()]

    def joined(name: str) -> Array:
        return np.concatenate([getattr(part, name) for part in parts])

    entry = None if data.entry is None else joined("entry")
    seen_by = None if data.seen_by is None else joined("seen_by")
    return Lifetimes(joined("time"), joined("failed"), joined("count"), None, entry, seen_by=seen_by)


def _patterns(regressors: Array | None, rows: Array, count: Array) -> tuple[Array, Array]:
    """Among these rows, one for each of the distinct conditions, and their units; if many, an even selection."""
    if regressors is None:
        return rows[:1], np.ones(1)
    _, first, index = np.unique(np.moveaxis(regressors[:, rows], 1, 0), axis=0, return_index=True, return_inverse=True)
    units = np.bincount(index.ravel(), count[rows])
    if len(first) <= MOST_PATTERNS:
        return rows[first], units
    marks = (np.arange(MOST_PATTERNS) + 0.5) / MOST_PATTERNS * units.sum()
    return rows[first[np.searchsorted(np.cumsum(units), marks)]], np.full(MOST_PATTERNS, units.sum() / MOST_PATTERNS)


def mean_over(result: Result, members: dict[str, Array], chance: Callable[[Joint, str], Array]) -> OfFit:
    """A chance, from a process in the fit's time scale and a target, averaged over these rows' own conditions."""
    data = result.problem.data
    design = result.problem.model.regressors_of(data)
    mixture = {t: _patterns(design, np.flatnonzero(rows), data.count) for t, rows in members.items() if rows.any()}
    total = sum(units.sum() for _, units in mixture.values())

    def mean(part: Result, logs: Logs) -> Array:
        model = part.problem.model
        own = model.regressors_of(data)  # models in a blend may differ in their columns
        shares = [
            units * chance(model.process(logs, None if own is None else own[:, row]), target)
            for target, each in mixture.items()
            for row, units in zip(*each, strict=True)
        ]
        return np.sum(shares, axis=0) / total

    return mean


def _mean_under_steps(result: Result, rows: Array, times: Array) -> OfFit:
    data = result.problem.data
    assert data.history is not None
    apart = np.array([data.history.which, *(each.values[0] for each in data.covariates)]).T
    chosen, units = _patterns(apart[None], rows, data.count)
    few = data.rows(chosen)

    def mean(part: Result, logs: Logs) -> Array:
        model = part.problem.model
        aged = path_of(model, few.history, few.stress).equivalent(times[:, None, None], life_exponent(model, logs))
        lasting = model.process(logs, model.regressors_of(few)).survival("x", aged / data.time_scale)
        return np.average(lasting, axis=1, weights=units)

    return mean


def mean_survival(result: Result, members: dict[str, Array], times: Array) -> OfFit:
    """The fitted reliability as (times, draws), averaged over these rows' own stresses and covariates."""
    if changes(result.problem.model, result.problem.data):
        return _mean_under_steps(result, np.flatnonzero(members["x"]), times)
    scaled = times[:, None] / result.problem.data.time_scale
    return mean_over(result, members, lambda process, target: process.survival(target, scaled))


def group_survival(result: Result, group: Group, times: Array) -> Band:
    return band_of(result, mean_survival(result, group.rows, times), mean=True, draws=DRAWS)
