"""A few weighted points that stand for many values in the sum of a smooth function."""

from collections.abc import Sequence

import numpy as np

from bivcore.numerics import Array


def gauss_rule(values: Array, count: Array, size: int) -> tuple[Array, Array]:
    """A few points and weights that give the same sum as all the values, for any polynomial of degree 2·size − 1.

    The points are the eigenvalues of the values' Jacobi matrix, and each weight is the total count times the square of
    its eigenvector's first entry (Golub and Welsch, 1969).
    """
    middle, spread = np.average(values, weights=count), np.ptp(values)
    scaled, basis = (values - middle) / spread, [np.sqrt(count / count.sum())]
    for _ in range(size - 1):  # Lanczos's method
        vector = scaled * basis[-1]
        for earlier in basis:
            vector = vector - (vector @ earlier) * earlier
        basis.append(vector / np.linalg.norm(vector))
    vectors = np.array(basis)
    nodes, rotation = np.linalg.eigh((vectors * scaled) @ vectors.T)
    return middle + spread * nodes, count.sum() * rotation[0] ** 2


def composite_rule(values: Array, count: Array, panels: int, corners: Sequence[float]) -> tuple[Array, Array]:
    """Two points for each of about so many panels, exact for a function that is cubic within each.

    A third of the panels are of equal width, and the rest hold equal shares but crowd towards the ends; none spans a
    corner. With a panel's mean m, sd s and skewness g, its points are m + s·(g/2 ± √(1 + g²/4)).
    """
    order = np.argsort(values)
    values, count = values[order], count[order]
    shares = (1 - np.cos(np.linspace(0, np.pi, 2 * panels // 3))) / 2
    by_rank = values[np.r_[np.searchsorted(np.cumsum(count), shares[:-1] * count.sum()), 1, 2, 4]]
    edges = np.unique(np.r_[by_rank, np.linspace(values[0], values[-1], panels // 3), corners])
    _, panel = np.unique(np.searchsorted(edges, values, "right"), return_inverse=True)
    total = np.bincount(panel, count)
    mean = np.bincount(panel, count * values) / total
    variance, third = (np.bincount(panel, count * (values - mean[panel]) ** power) / total for power in (2, 3))
    spread = np.bincount(panel) > 1
    half = (third / np.maximum(variance, 1e-200) / 2)[spread]
    reach = np.sqrt(variance[spread] + half**2) + 1e-300
    points = np.r_[mean[~spread], mean[spread] + half - reach, mean[spread] + half + reach]
    lower = (1 + half / reach) / 2
    return points, np.r_[total[~spread], total[spread] * lower, total[spread] * (1 - lower)]
