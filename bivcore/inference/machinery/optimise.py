"""Newton's method for a function that is cheap to evaluate at many points at once."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from bivcore.numerics import Array

Density = Callable[[Array], Array]  # points (dimensions, draws) to log values (draws,)
_STRIDES = np.array([4.0, 2.0, 1.0, 0.5, 0.2, 0.05, 0.01, 1e-3, 1e-4])  # the multiples of a step that are tried
LONGEST_STEP = 3.0  # in any coordinate: a factor of 20 in a rate or a shape
NEAR = 12.0  # twice the gain that a Newton step expects, below which the quadratic can be trusted
WIDE_STEP = 0.3  # in standard errors: across many corners, and still near enough for a quadratic
SAME_PEAK = 0.5  # a squared distance, in standard errors, within which two searches have found one peak


class Peak(NamedTuple):
    point: Array
    value: float
    curvature: Array  # minus the Hessian
    converged: bool

    def covariance(self, widest: float = 1e6) -> Array:
        values, vectors = np.linalg.eigh(self.curvature)
        return (vectors / np.maximum(values, widest**-2)) @ vectors.T


@cache
def _stencil(size: int, rough: bool) -> tuple[Array, Array, Array]:
    i, j = np.triu_indices(size, 1)
    axes = np.eye(size)
    pairs = axes[:, i] + axes[:, j]
    return np.hstack([np.zeros((size, 1)), axes, -axes, pairs, *([] if rough else [-pairs])]), i, j


def derivatives(density: Density, point: Array, steps: Array, rough: bool = False) -> tuple[float, Array, Array]:
    """The value, the gradient and minus the Hessian, by differences in one call.

    `rough` halves the work, by taking the mixed derivatives from one side.
    """
    size = point.size
    stencil, i, j = _stencil(size, rough)
    values = np.maximum(density(point[:, None] + steps[:, None] * stencil), -1e150)
    middle, up, down, pairs = values[0], values[1 : size + 1], values[size + 1 : 2 * size + 1], values[2 * size + 1 :]
    bends = up + down - 2 * middle
    hessian = np.diag(bends)
    if rough:
        hessian[i, j] = hessian[j, i] = pairs - up[i] - up[j] + middle
    else:
        hessian[i, j] = hessian[j, i] = (pairs[: i.size] + pairs[i.size :] - 2 * middle - bends[i] - bends[j]) / 2
    return float(middle), (up - down) / (2 * steps), -hessian / np.outer(steps, steps)


def smoothed(density: Density, peak: Peak) -> Peak:
    """With the curvature taken again by wide steps along its own axes, for a density that has small corners.

    A narrow step across a corner gives a curvature of any size and either sign, and so any evidence at all.
    """
    sizes, vectors = np.linalg.eigh(peak.curvature)
    scales = np.sqrt(np.maximum(np.abs(sizes), 1.0))
    origin, steps = np.zeros(sizes.size), np.full(sizes.size, WIDE_STEP)
    white = derivatives(lambda at: density(peak.point[:, None] + vectors / scales @ at), origin, steps)[2]
    return peak._replace(curvature=vectors * scales @ white @ (vectors * scales).T)


def maximise(
    density: Density,
    start: Array,
    tolerance: float = 1e-9,
    rounds: int = 150,
    hopeless: float = -np.inf,
    astray: Callable[[Array], bool] | None = None,
) -> Peak:
    """Steps by C⁻¹g, for the gradient g and the curvature C, until gᵀC⁻¹g is below the tolerance.

    C's eigenvalues are taken by their size, so that a step climbs from a saddle too. It gives up, unconverged, once
    the peak is plainly lower than `hopeless`, or at a point that is `astray`.
    """
    rough = tolerance > 1e-3
    point, steps = start, np.full(start.size, 1e-4 if rough else 1e-3)
    if not point.size:
        return Peak(point, float(density(point[:, None])[0]), np.empty((0, 0)), True)
    ahead = None
    for _ in range(rounds):
        value, gradient, curvature = ahead or derivatives(density, point, steps, rough)
        # Steps of a small fraction of a standard error keep rounding and truncation errors both small.
        fraction = max(1e-3, (abs(value) * 1e-15) ** 0.25)
        steps = np.clip(fraction / np.sqrt(np.abs(np.diag(curvature)) + 1e-12), 1e-7, 1e-2)
        sizes, vectors = np.linalg.eigh(curvature)
        along = vectors.T @ gradient
        # Each direction is damped on its own, so that a flat one cannot stall the others.
        move = vectors @ (along / np.maximum(np.abs(sizes), np.abs(along) / LONGEST_STEP + 1e-9))
        if gradient @ move < tolerance:
            if rough and sizes[0] > 0:  # the last step is taken on trust
                return Peak(point + move, value + gradient @ move / 2, curvature, True)
            return Peak(point, value, curvature, True)
        if (sizes[0] > 0 and value + 2 * gradient @ move < hopeless) or (astray and astray(point)):
            return Peak(point, value, curvature, False)
        if rough and sizes[0] > 0 and gradient @ move < NEAR:  # the full step is then seldom bettered by a search
            ahead = derivatives(density, point + move, steps, rough)
            if ahead[0] > value:
                point = point + move
                continue
        ahead = None
        strides = np.minimum(_STRIDES, LONGEST_STEP / np.abs(move).max())
        trials = point[:, None] + move[:, None] * strides
        values = density(trials)
        best = int(np.argmax(values))
        if not values[best] > value:
            return Peak(point, value, curvature, bool(gradient @ move < 1e-3))
        point = trials[:, best]
    value, gradient, curvature = derivatives(density, point, steps, rough)
    return Peak(point, value, curvature, False)


def highest(
    density: Density, starts: Array, tolerance: float = 1e-9, astray: Callable[[Array], bool] | None = None
) -> list[Peak]:
    """The distinct peaks reached from several starts, highest first."""
    peaks: list[Peak] = []
    for peak in sorted(
        (maximise(density, start, tolerance, astray=astray) for start in starts.T), key=lambda peak: -peak.value
    ):
        gaps = ((peak.point - other.point, other.curvature) for other in peaks)
        if all(abs(gap @ curvature @ gap) > SAME_PEAK for gap, curvature in gaps):
            peaks.append(peak)
    return peaks
