"""A checked cubic stand-in for a log posterior that is costly to evaluate.

Where many thousands of rows must be worked out afresh for each draw, the posterior is also nearly normal,
so a few hundred evaluations can take the place of tens of thousands. With u the point in standard errors from the
peak, ln posterior ≈ its height there − |u|²/2 + a cubic in u, which is fitted by least squares.
"""

from functools import cache, partial, reduce
from itertools import combinations_with_replacement

import numpy as np

from bivcore.inference.machinery.optimise import Density, Peak
from bivcore.numerics import Array

COSTLY_ROWS = 5000  # rows or nodes, below which the posterior is seldom normal enough
TOLERANCE = 0.02  # in the log density, at points that were not fitted
SPREAD, CHECKED, RADIUS = 1.5, 40, 8.0  # in standard deviations, but for the number of points checked


@cache
def _factors(size: int, degree: int) -> Array:
    return np.array(list(combinations_with_replacement(range(size + 1), degree))).T


def monomials(points: Array, degree: int) -> Array:
    """Every product of up to so many coordinates, as (products, points)."""
    padded = np.vstack([np.ones(points.shape[1]), points])
    return reduce(np.multiply, (padded[factor] for factor in _factors(len(points), degree)))


def polynomial(coefficients: Array, points: Array, degree: int) -> Array:
    """coefficients @ monomials(points, degree), by Horner's rule, which is several times faster."""
    padded = np.vstack([np.ones(points.shape[1]), points])
    tensor = np.zeros((len(padded),) * degree)
    tensor[tuple(_factors(len(points), degree))] = coefficients
    values = (tensor.reshape(-1, len(padded)) @ padded).reshape(*tensor.shape[1:], -1)
    for _ in range(degree - 1):
        values = np.einsum("...in,in->...n", values, padded)
    return values


def cubic_surrogate(density: Density, peak: Peak, rng: np.random.Generator) -> tuple[Density, float] | None:
    """The stand-in and its largest error, or None if it is not good enough."""
    size = peak.point.size
    root = np.linalg.cholesky(peak.covariance())
    terms = partial(monomials, degree=3)
    white = SPREAD * rng.standard_normal((size, CHECKED + 2 * _factors(size, 3).shape[1]))
    excess = density(peak.point[:, None] + root @ white) - peak.value + np.sum(white**2, axis=0) / 2
    if not np.all(np.abs(excess) < 1e3):
        return None
    coefficients = np.linalg.lstsq(terms(white[:, CHECKED:]).T, excess[CHECKED:])[0]
    error = float(np.abs(coefficients @ terms(white[:, :CHECKED]) - excess[:CHECKED]).max())

    def surrogate(points: Array) -> Array:
        white = np.linalg.solve(root, points - peak.point[:, None])
        radius = np.linalg.norm(white, axis=0)
        # Far out, where there is no mass, the correction is held level so that it cannot outgrow the bell.
        return peak.value - radius**2 / 2 + polynomial(coefficients, white * (RADIUS / np.maximum(radius, RADIUS)), 3)

    return (surrogate, error) if error < TOLERANCE else None
