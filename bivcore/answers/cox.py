"""Cox's partial likelihood and the log-rank test, with counts, late entry, strata and a variance by unit.

They are written here because no library that installs beside our pandas takes all four.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from bivcore.numerics import Array

MOST_TIE_TERMS = 200  # Efron's sum over more tied failures is taken at so many even steps, which is as good
MOST_STEPS, SETTLED = 40, 1e-10  # Newton's method needs about five steps, unless an estimate is infinite
ROUNDING = 1e-10  # a relative fall in the likelihood that is the arithmetic's
RUNNING_OFF = 0.01  # a last step this large, in standard deviations of the column, is on its way to infinity
NO_INFORMATION = 1e-9  # as a share of the most that any direction has


class Watched(NamedTuple):
    """One stratum. A row stands for `count` like lifetimes, each at risk in (entry, time]."""

    time: Array
    failed: Array
    count: Array  # type: ignore[assignment]
    entry: Array  # −∞ for one watched from the start
    unit: Array  # rows with one number here belong to the same units, as a pair's do
    columns: Array  # (rows, regressors)

    def in_groups(self) -> "Watched":
        """Where the columns are an indicator for each group: the rows that are in one."""
        return Watched(*(part[self.columns.any(axis=1)] for part in self))


class Estimate(NamedTuple):
    """NaN for a coefficient that is infinite, or of which the data say nothing."""

    coefficients: Array
    errors: Array


class LogRank(NamedTuple):
    statistic: float
    degrees: int
    p_value: float


def _sums(index: Array, values: Array, size: int) -> Array:
    return np.stack([np.bincount(index, column, size) for column in values.T], axis=1)


class _RiskSets:
    """A row is at risk at the distinct failure times numbered from `first` up to, but not including, `beyond`."""

    def __init__(self, rows: Watched) -> None:
        order = np.argsort(rows.time)  # sums by time are several times as fast over rows in that order
        rows = Watched(*(part[order] for part in rows))
        self.rows, times = rows, np.unique(rows.time[rows.failed])
        self.size = times.size
        self.first, self.beyond = (np.searchsorted(times, ends, side="right") for ends in (rows.entry, rows.time))
        self.own = self.beyond[rows.failed] - 1
        self.deaths = np.bincount(self.own, rows.count[rows.failed], self.size)
        # Efron's terms: the j-th of d tied failures meets a risk set from which j/d of each of them has gone.
        terms = np.minimum(np.ceil(self.deaths), MOST_TIE_TERMS).astype(int)
        self.at = np.repeat(np.arange(self.size), terms)
        place = np.arange(self.at.size) - (np.cumsum(terms) - terms)[self.at]
        self.gone = (place + 0.5) / terms[self.at] - 0.5 / self.deaths[self.at]
        self.weight = (self.deaths / terms)[self.at]

    def at_risk(self, values: Array) -> Array:
        late = self.first > 0
        changes = _sums(self.beyond, values, self.size + 1) - _sums(self.first[late], values[late], self.size + 1)
        return np.cumsum(changes[::-1], axis=0)[::-1][1:]

    def failing(self, values: Array) -> Array:
        return _sums(self.own, values[self.rows.failed], self.size)

    def _met(self, by_term: Array) -> Array:
        """For each row, the sum over the terms that it is at risk in, as far as it is."""
        running = np.cumsum(_sums(self.at + 1, by_term, self.size + 1), axis=0)
        total = running[self.beyond] - running[self.first]
        total[self.rows.failed] -= _sums(self.at, self.gone[:, None] * by_term, self.size)[self.own]
        return total

    def partial(self, beta: Array) -> tuple[float, Array, Array]:
        """The log partial likelihood, its information, and each row's part of its score.

        With risks r = exp(x·β), let S be a term's sum of r over its risk set, and m its mean of x weighted by r.

            ℓ = Σ_failures x·β − Σ_terms ln S,    I = Σ_terms (the variance of x, weighted by r),
            u = failed·(x − its terms' mean m) − r·Σ_(terms that it meets) (x − m)/S.
        """
        x, count, failed = self.rows.columns, self.rows.count, self.rows.failed
        predictor = x @ beta - np.max(x @ beta)
        risk = np.exp(predictor)
        values = (count * risk)[:, None] * np.c_[np.ones(risk.size), x]
        sums = self.at_risk(values)[self.at] - self.gone[:, None] * self.failing(values)[self.at]
        total = np.maximum(sums[:, 0], 1e-100)
        means = sums[:, 1:] / total[:, None]
        met = risk[:, None] * self._met((self.weight / total)[:, None] * np.c_[np.ones(total.size), means])
        information = (x.T * (count * met[:, 0])) @ x - (means.T * self.weight) @ means
        scores = met[:, 1:] - met[:, :1] * x
        usual = _sums(self.at, self.weight[:, None] * means, self.size) / self.deaths[:, None]
        scores[failed] += x[failed] - usual[self.own]
        return float((count * failed) @ predictor - self.weight @ np.log(total)), information, scores


class _Partial(NamedTuple):
    value: float
    information: Array
    score: Array
    scores: Array  # by row, stratum after stratum


def _partial(strata: list[_RiskSets], beta: Array) -> _Partial:
    values, informations, scores = zip(*(each.partial(beta) for each in strata), strict=True)
    score = np.sum([each.rows.count @ own for each, own in zip(strata, scores, strict=True)], axis=0)
    return _Partial(sum(values), np.sum(informations, axis=0), score, np.concatenate(scores))


def _spread_by_unit(strata: list[_RiskSets], scores: Array, clustered: bool) -> Array:
    """Σ u·uᵀ over the units, where u sums a unit's rows (Lin and Wei, 1989). In a cluster, a count is of members."""
    unit = np.concatenate([each.rows.unit for each in strata])
    if clustered:
        members = np.concatenate([each.rows.count for each in strata])
        by_cluster = _sums(unit, members[:, None] * scores, unit.max() + 1)
        return by_cluster.T @ by_cluster
    count = np.zeros(unit.max() + 1)
    count[unit] = np.concatenate([each.rows.count for each in strata])
    by_unit = _sums(unit, scores, count.size)
    return (by_unit.T * count) @ by_unit


def _inverse(matrix: Array) -> Array:
    return np.linalg.pinv(matrix, rcond=NO_INFORMATION, hermitian=True)


def cox(strata: list[Watched], robust: bool = False, clustered: bool = False) -> Estimate:
    """With Efron's rule for ties. The variance is I⁻¹ or, if `robust`, I⁻¹·(Σ u·uᵀ)·I⁻¹."""
    columns = np.concatenate([each.columns for each in strata])
    beta = step = np.zeros(columns.shape[1])
    spread = np.where(np.ptp(columns, axis=0) > 0, columns.std(axis=0), 1.0) if len(columns) else beta + 1
    strata = [each for each in strata if each.failed.any()]
    sets = [_RiskSets(each._replace(columns=(each.columns - each.columns[0]) / spread)) for each in strata]
    if not sets:
        return Estimate(beta + np.nan, beta + np.nan)
    found = _partial(sets, beta)
    step = _inverse(found.information) @ found.score
    for _ in range(MOST_STEPS):
        tried = _partial(sets, beta + step)
        if not tried.value >= found.value - ROUNDING * abs(found.value):
            step = step / 2
            continue
        beta, found = beta + step, tried
        step = _inverse(found.information) @ found.score
        if step @ found.score < SETTLED:
            break
    inverse = _inverse(found.information)
    variance = inverse @ _spread_by_unit(sets, found.scores, clustered) @ inverse if robust or clustered else inverse
    known = (np.abs(step) < RUNNING_OFF) & np.isclose(np.diag(inverse @ found.information), 1, atol=1e-3)
    known &= np.diag(variance) > 0
    return Estimate(*(np.where(known, each / spread, np.nan) for each in (beta, np.sqrt(np.abs(np.diag(variance))))))


def failures_by_time(rows: Watched) -> tuple[Array, Array]:
    """The columns are an indicator for each group. Those seen, and those expected if the groups are alike."""
    sets = _RiskSets(rows)
    members = sets.rows.count[:, None] * sets.rows.columns
    at_risk = sets.at_risk(members)
    return sets.failing(members), at_risk * (sets.deaths / at_risk.sum(axis=1))[:, None]


def _observed_less_expected(sets: _RiskSets) -> tuple[Array, Array]:
    """With d failures among n at risk, of whom the shares p are in each group:

    U = Σ (failures by group − d·p),    V = Σ d·(n − d)/(n − 1)·(diag p − p·pᵀ).
    """
    members = sets.rows.count[:, None] * sets.rows.columns
    at_risk = sets.at_risk(members)
    n, d = at_risk.sum(axis=1), sets.deaths
    shares, weight = at_risk / n[:, None], d * (n - d) / np.maximum(n - 1, 1)
    return sets.failing(members).sum(axis=0) - d @ shares, np.diag(weight @ shares) - (shares.T * weight) @ shares


def log_rank(strata: list[Watched], robust: bool = False, clustered: bool = False) -> LogRank | None:
    """The columns are an indicator for each group. Uᵀ·V⁻¹·U is referred to χ² on the rank of V.

    If `robust`, it is the score test of Cox's model, with V = Σ u·uᵀ. None where no failure sets groups side by side.
    """
    sets = [_RiskSets(each) for each in strata if each.failed.any()]
    if not sets:
        return None
    score, variance = (np.sum(parts, axis=0) for parts in zip(*map(_observed_less_expected, sets), strict=True))
    degrees = int(np.linalg.matrix_rank(variance, NO_INFORMATION * max(np.trace(variance), 1)))
    if robust or clustered:
        found = _partial(sets, 0 * score)
        score, variance = found.score, _spread_by_unit(sets, found.scores, clustered)
    statistic = float(score @ _inverse(variance) @ score)
    return LogRank(statistic, degrees, float(chdtrc(degrees, statistic))) if degrees else None
