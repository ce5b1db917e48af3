"""A mixture of Student t distributions that learns a posterior's shape from weighted draws.

It is fitted by importance-weighted EM, as in Cappé and others (2008). Points are (dimensions, draws).
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from bivcore.numerics import Array, effective_count, log_sum, normalised

DEGREES = 12.0  # tails heavier than the normal's, at little cost in efficiency where the posterior is normal
DRAWS_A_DIMENSION = 25  # effective draws that a covariance is estimated from, at the least
# A small, wide, heavy-tailed component keeps every importance weight bounded.
GUARD_SHARE, GUARD_DEGREES, GUARD_WIDTH = 0.06, 3.0, 1.5


@dataclass(frozen=True, eq=False)
class Component:
    """share · t_ν(mean, root · rootᵀ), whose density falls as (1 + |root⁻¹(x − mean)|²/ν)^(−(ν + dimensions)/2)."""

    share: float
    mean: Array
    root: Array  # the Cholesky factor of the scale matrix
    degrees: float = DEGREES

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        points = self.root @ rng.standard_normal((self.mean.size, size))
        points *= np.sqrt(self.degrees / rng.chisquare(self.degrees, size))
        points += self.mean[:, None]
        return points

    def whitened(self, points: Array) -> Array:
        return np.linalg.inv(self.root) @ (points - self.mean[:, None])

    def log_density(self, points: Array) -> Array:
        size, nu, white = self.mean.size, self.degrees, self.whitened(points)
        constant = math.lgamma((nu + size) / 2) - math.lgamma(nu / 2) - size / 2 * math.log(nu * math.pi)
        constant += math.log(self.share) - np.log(np.diag(self.root)).sum()
        return constant - (nu + size) / 2 * np.log1p(np.einsum("ij,ij->j", white, white) / nu)


def _root(covariance: Array) -> Array:
    return np.linalg.cholesky(covariance + np.diag(1e-10 * np.diag(covariance) + 1e-20))


def _moments(points: Array, weights: Array) -> tuple[Array, Array]:
    mean = points @ weights / weights.sum()
    offsets = points - mean[:, None]
    return mean, (offsets * weights) @ offsets.T / weights.sum()


def _narrowing(size: int) -> float:
    """A t is wider than its scale, and the less so the more degrees it has."""
    return 1 - 1 / _degrees(size)


def _degrees(size: int) -> float:
    """With many dimensions, a t of few degrees strays far from the shell where a normal posterior lies."""
    return max(DEGREES, 3.0 * size - DEGREES)


def _softened(log_weights: Array, least: float) -> Array:
    """Weights flattened until they rest on enough draws to estimate a covariance from."""
    for power in 0.6 ** np.arange(40):
        if effective_count(power * log_weights) >= least:
            break
    return normalised(power * log_weights)


@dataclass(frozen=True, eq=False)
class Proposal:
    cores: tuple[Component, ...]
    guard: Component

    @classmethod
    def around(cls, parts: list[tuple[float, Array, Array]], degrees: float | None = None) -> Proposal:
        """From each component's weight, mean and covariance."""
        degrees = degrees or _degrees(parts[0][1].size)
        total = sum(weight for weight, _, _ in parts)
        mean = sum(weight / total * centre for weight, centre, _ in parts)
        spread = sum(w / total * (covariance + np.outer(m - mean, m - mean)) for w, m, covariance in parts)
        cores = tuple(Component(w / total * (1 - GUARD_SHARE), m, _root(c), degrees) for w, m, c in parts)
        return cls(
            cores, Component(GUARD_SHARE, np.asarray(mean), GUARD_WIDTH * _root(np.asarray(spread)), GUARD_DEGREES)
        )

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        which = np.searchsorted(np.cumsum([part.share for part in self.cores]), rng.random(size))
        # Scattering columns costs more than drawing them, so the first component fills all and the others overwrite.
        points = self.cores[0].draw(size, rng)
        for index, part in enumerate((*self.cores[1:], self.guard), 1):
            columns = np.flatnonzero(which == index)
            points[:, columns] = part.draw(columns.size, rng)
        return points

    def log_density(self, points: Array) -> Array:
        return log_sum(np.array([part.log_density(points) for part in (*self.cores, self.guard)]), axis=0)

    def refitted(self, points: Array, log_weights: Array, components: int = 1) -> Proposal:
        """Splits the largest components until there are so many, then takes a few weighted EM steps."""
        size = points.shape[0]
        weights = _softened(log_weights, DRAWS_A_DIMENSION * size)
        keep = weights > 1e-4 / weights.size
        points, weights = points[:, keep], weights[keep]
        members = list(self._memberships(points) * weights)
        while len(members) < components:
            members.sort(key=np.sum)
            members += _split(points, members.pop())
        proposal = self
        for _ in range(1 if len(members) == 1 else 6):
            parts = []
            for member in members:
                count = member.sum() ** 2 / (member @ member + 1e-300)
                if count > size + 2 and member.sum() > 1e-4:
                    mean, covariance = _moments(points, member)
                    # Few draws understate a spread, and too narrow is worse than too wide.
                    parts.append((member.sum(), mean, (_narrowing(size) + 3 * size / count) * covariance))
            if not parts:
                break
            proposal = Proposal.around(parts)
            members = list(proposal._memberships(points) * weights)
        return proposal

    def _memberships(self, points: Array) -> Array:
        if len(self.cores) == 1:
            return np.ones((1, points.shape[1]))
        each = np.array([core.log_density(points) for core in self.cores])
        return np.exp(each - log_sum(each, axis=0))


def _split(points: Array, weights: Array) -> list[Array]:
    """Two halves of a weighted cloud, cut across the direction in which it is most lopsided."""
    mean, covariance = _moments(points, weights)
    white = Component(1.0, mean, _root(covariance)).whitened(points)
    side = (white @ (weights * np.sum(white**2, axis=0))) @ white > 0
    return [weights * side, weights * ~side]
