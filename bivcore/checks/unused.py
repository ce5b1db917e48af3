"""Columns that a fit does not use, and perhaps should."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from bivcore.checks import rules
from bivcore.checks.hindsight import looks_settled_later
from bivcore.checks.residuals import exposure
from bivcore.data.covariates import Covariate
from bivcore.data.sample import Sample
from bivcore.inference.result import Result, remembered
from bivcore.inference.suggest import stress_transform
from bivcore.models.exposure import changes
from bivcore.models.splines import FEWEST_VALUES
from bivcore.numerics import Array
from bivcore.reading.vocabulary import hints

MOST_ROWS = 20_000  # ample for a column that plainly predicts life
MOST_GROUPS = 4  # of a column whose difference is stated unasked
ROUNDING = 1e-9  # a smaller variance is that of a column which the model already holds


class Suggestion(NamedTuple):
    column: str
    text: str  # as --covariate takes it
    p_value: float  # already multiplied by the number of columns tried
    is_stress: bool

    @property
    def predicts(self) -> bool:
        return rules.rejects(self.p_value)


def names_a_treatment(header: str) -> bool:
    return hints(header, "treatment")


def _columns(covariate: Covariate, sides: int) -> Array:
    """Ranks, or an indicator for each level but the first, as (sides × rows, columns). A missing value is neutral.

    The ranks' squares find a number that is best in the middle of its range.
    """
    values = np.concatenate([covariate.values[min(k, len(covariate.values) - 1)] for k in range(sides)])
    if covariate.levels:
        return (values[:, None] == np.arange(1, len(covariate.levels))) * 1.0
    ranks = pd.Series(values).rank(pct=True).fillna(0.5).to_numpy()
    bends = not np.isnan(values).any() and np.unique(values).size >= FEWEST_VALUES
    return np.column_stack([ranks, ranks**2] if bends else [ranks])


def _score_test(columns: Array, used: Array, excess: Array, expected: Array, data: Sample) -> float:
    """Does the column go with the residuals, beyond what is in the model? The p-value of a score test.

    `excess` M and `expected` E are (sides, rows); `columns` and the regressors `used` are (sides × rows, any).
    Let z be the columns less their regression on the regressors, weighted by E, and u = Σ M·z over a unit's sides.

        U = Σ u,    V₁ = Σ u·uᵀ,    V₂ = Σ E·z·zᵀ.

    V₁ allows for dependence within a unit or a cluster, and V₂ is the model's own. The statistic is the smaller
    Uᵀ·V⁻¹·U, against χ² on the rank of V₂.
    """
    count = data.count
    weights = np.tile(count, len(excess)) * expected.ravel()
    root = np.sqrt(weights)[:, None]
    columns = columns - used @ np.linalg.lstsq(root * used, root * columns)[0]
    by_unit = (excess[:, :, None] * columns.reshape(*excess.shape, -1)).sum(axis=0)
    if data.grouped:
        by_unit, count = data.by_case(count[:, None] * by_unit), data.case_counts
    score = count @ by_unit
    variances = ((by_unit.T * count) @ by_unit, (columns.T * weights) @ columns)
    if np.trace(variances[1]) < ROUNDING:
        return 1.0
    statistic = min(score @ np.linalg.pinv(variance, rcond=ROUNDING) @ score for variance in variances)
    return float(chdtrc(np.linalg.matrix_rank(variances[1], ROUNDING), statistic))


@remembered
def _tested(result: Result) -> list[Suggestion]:
    """Those that plainly predict life, or look like a stress or a treatment. None looks settled after time 0."""
    problem, data = result.problem, result.problem.data
    if not data.spare:
        return []
    if replace(data, covariates=(*data.covariates, *data.spare)).distinct > MOST_ROWS:
        data = data.thinned(MOST_ROWS, np.random.default_rng(problem.spec.seed))
    lives = [exposure(problem.model, result.central, data, target) for target in data.layout.targets.of_failures]
    excess = np.array([each.total for each in lives])
    expected = np.maximum(np.array([each.failed for each in lives]) - excess, 0)
    used = np.repeat(np.eye(len(lives)), data.count.size, axis=0)
    if (regressors := problem.model.regressors_of(data)) is not None:
        regressors = regressors[..., changes(problem.model, data) :]  # the step that a unit ends in is an outcome
        used = np.hstack([used, np.concatenate([regressors[min(k, len(regressors) - 1)] for k in range(len(lives))])])
    found = []
    for covariate in data.spare:
        p_value = (
            _score_test(_columns(covariate, len(lives)), used, excess, expected, data) if data.tally.failures else 1
        )
        unfit = covariate.levels or covariate.name in data.changing
        transform = None if unfit else stress_transform(covariate.name, float(np.nanmin(covariate.values)))
        text = f"{covariate.name}:{transform}" if transform else covariate.name
        each = Suggestion(covariate.name, text, min(p_value * len(data.spare), 1.0), transform is not None)
        telling = each.predicts or names_a_treatment(each.column)
        if each.is_stress or (telling and not looks_settled_later(data, covariate)):
            found.append(each)
    return sorted(found, key=lambda each: each.p_value)


def suggestions(result: Result) -> list[Suggestion]:
    """Those that plainly predict life or look like a stress, the plainest first."""
    return [each for each in _tested(result) if each.is_stress or each.predicts]


def groups_worth_stating(result: Result) -> list[Suggestion]:
    """The one column of a few groups that is named like a treatment, or else predicts life most plainly.

    There is none where each group's Kaplan–Meier curve would mislead: among clusters, claims, inspections or stresses,
    and after late entry, where a group's first risk sets may be tiny.
    """
    data = result.problem.data
    inspected = data.has_intervals and data.resolution is None
    if inspected or data.grouped or any(each is not None for each in (data.seen_by, data.stress, data.entry)):
        return []
    sizes = {each.name: np.unique(each.values).size for each in data.spare if not np.isnan(each.values).any()}
    few = [each for each in _tested(result) if not each.is_stress and 1 < sizes.get(each.column, 0) <= MOST_GROUPS]
    return sorted(few, key=lambda each: not names_a_treatment(each.column))[:1]
