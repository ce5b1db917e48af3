"""The columns that let a number's effect bend: a natural cubic spline, less its straight line."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from bivcore.numerics import Array

KNOT_SHARES = (0.05, 0.35, 0.65, 0.95)  # Harrell's quantiles for four knots, which allow a peak or an S
FEWEST_VALUES = 6  # a number with fewer is better taken as a category


def _basis(values: Any, knots: tuple[float, ...]) -> Array:
    """1, x and d_j(x) − d_(K−1)(x), with d_j = ((x − k_j)₊³ − (x − k_K)₊³)/(k_K − k_j), along a new last axis.

    It is straight beyond the outer knots (Hastie, Tibshirani and Friedman, 2009, section 5.2.1). x is scaled to them.
    """
    width = knots[-1] - knots[0]
    x, k = (np.asarray(values, dtype=float)[..., None] - knots[0]) / width, (np.array(knots) - knots[0]) / width
    cubes = np.maximum(x - k, 0) ** 3
    d = (cubes[..., :-1] - cubes[..., -1:]) / (1 - k[:-1])
    return np.concatenate([np.ones_like(x), x, d[..., :-1] - d[..., -1:]], axis=-1)


@dataclass(frozen=True)
class Bend:
    """One column. In the data it is uncorrelated with the number and with the other bends; it is 0 at the `lowest`."""

    number: int
    knots: tuple[float, ...]
    weights: tuple[float, ...]
    lowest: float

    def regressor(self, values: Any) -> Array:
        return (_basis(values, self.knots) - _basis(self.lowest, self.knots)) @ np.array(self.weights)


def bends_of(values: Array, count: Array) -> list[Bend]:
    knots = tuple(np.quantile(np.unique(values), KNOT_SHARES).tolist())
    shares = np.tile(count, len(values)) / (len(values) * count.sum())
    triangle = np.linalg.qr(_basis(values.ravel(), knots) * np.sqrt(shares)[:, None], mode="r")
    weights = np.linalg.inv(np.asarray(triangle) * np.sign(np.diag(triangle))[:, None])
    return [Bend(j - 1, knots, tuple(weights[:, j].tolist()), float(values.min())) for j in range(2, len(knots))]
