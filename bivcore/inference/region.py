"""Profile-likelihood intervals for any quantity: its extremes over the region where the likelihood is high.

The region is {θ: ℓ(θ̂) − ℓ(θ) ≤ z²/2}; see Meeker and Escobar (1998), chapter 8. Points are arrays (size, points), and a
quantity's values have the points along their last axis.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from bivcore.inference.machinery.optimise import maximise
from bivcore.inference.methods.mle import Z95, Maximum
from bivcore.inference.peaks import VANISHED
from bivcore.inference.problem import Problem
from bivcore.models.parameters import Logs
from bivcore.numerics import Array, log, solve_rising, spread_indices

Quantity = Callable[[Logs], Array]
FOLLOWED = 6  # points of a curve whose extremes are searched for
ROUNDS = 5  # of that search: a nearly quadratic log-likelihood needs two or three
STEP, FARTHEST = 1e-3, 40.0  # in standard errors: the step of a difference, and a distance that stands for infinity
# A region with arms is explored by so many walkers, for so many steps. So many of them then pursue each extreme.
WALKERS, WALKED, PURSUERS = 240, 50, 40
NEARLY = 0.15  # a walker this near an extreme, as a share of the extreme's distance from the median, may yet pass it
# Beside a spike the likelihood is high whatever the other values are. So no walker takes a shape e³ = 20 times the
# estimate, or a threshold 20 times as near to the first failure.
TOWARDS_A_SPIKE = 3.0
LATE = np.array([0.5, 2.0, 5.0, 15.0, 100.0])  # log times beyond the central one, from within the data to far past them
SETTLED = 0.02  # a move this small changes an extreme by a few ten-thousandths of a standard error
COSTLY_ROWS = 5000  # with more rows and failures than this, the normal approximation is as good as the profile


class Region:
    """Coordinates in which the log-likelihood falls from its maximum by about half the squared distance."""

    def __init__(self, problem: Problem, maximum: Maximum) -> None:
        self._problem, self._maximum = problem, maximum
        self._root = np.linalg.cholesky(maximum.covariance)
        self._top = float(problem.likelihood(maximum.logs)[0])
        self._vanished = [name for name in maximum.at_zero if name in maximum.coordinates.pinned]
        held = {name: value for name, value in maximum.coordinates.pinned.items() if name not in self._vanished}
        self._coordinates = replace(maximum.coordinates, pinned=held)
        self._levels = [self._level(name) for name in self._vanished]
        self.size = maximum.point.size + len(self._vanished)
        # So many failures make the likelihood normal, and it is then costly too.
        self._normal = problem.likelihood.cost > COSTLY_ROWS and problem.sample.tally.failures > COSTLY_ROWS
        self._clouds: dict[float, Array] = {}

    def _logs_at(self, regular: Array, vanished: dict[str, Array]) -> Logs:
        values = dict(zip(self._maximum.coordinates.free, regular, strict=True))
        values |= {name: np.full(regular.shape[1], self._maximum.coordinates.pinned[name]) for name in self._vanished}
        return self._coordinates.logs(np.array([(values | vanished)[name] for name in self._coordinates.free]))

    def _level(self, name: str) -> float:
        """The coordinate at which a parameter estimated at zero costs the log-likelihood a half."""

        def excess(level: Array) -> Array:
            drop = self._top - self._problem.likelihood(self._logs_at(self._maximum.point[:, None], {name: level}))
            return np.log(2 * np.maximum(drop, 1e-12))

        return float(np.clip(solve_rising(excess, np.array([-3.0]), 1.0, 1e-4)[0], -30, 10))

    def logs(self, points: Array) -> Logs:
        """A parameter at zero goes by its square root, since the log-likelihood is linear in it there."""
        regular, roots = np.split(points, [self._maximum.point.size])
        vanished = {
            name: level + np.log(root**2 + 1e-26)
            for name, level, root in zip(self._vanished, self._levels, roots, strict=True)
        }
        return self._logs_at(self._maximum.point[:, None] + self._root @ regular, vanished)

    @cached_property
    def _floors(self) -> list[tuple[float, Logs]]:
        """The best fit with each parameter that may vanish set to zero, and its fall in log-likelihood.

        In logarithms that lies infinitely far off, so no search would reach it.
        """
        maximum, found = self._maximum, []
        for i, name in enumerate(maximum.coordinates.free):
            if self._problem.model[name].domain.closed and not self._normal:
                held = replace(maximum.coordinates, pinned={**maximum.coordinates.pinned, name: VANISHED})
                density = self._problem.log_likelihood(held)
                peak = maximise(density, np.delete(maximum.point, i), 1e-4, hopeless=self._top - 10)
                found.append((self._top - peak.value, held.logs(peak.point[:, None])))
        return found

    @cached_property
    def _uncured(self) -> tuple[float, "Region"] | None:
        """The part of the region where none are cured, and its fall in log-likelihood. Only there is a mean finite."""
        maximum, coordinates = self._maximum, self._maximum.coordinates
        cured = [name for name in self._coordinates.free if self._problem.model[name].role == "cured"]
        if not cured or self._normal:
            return None
        held = replace(coordinates, pinned={**coordinates.pinned, **dict.fromkeys(cured, VANISHED)})
        start = maximum.point[np.isin(coordinates.free, held.free)]
        peak = maximise(self._problem.log_likelihood(held), start, 1e-6, hopeless=self._top - 10)
        if not peak.converged:
            return None
        return self._top - peak.value, Region(self._problem, Maximum(held, peak.point, peak.covariance()))

    def _drop(self, points: Array) -> Array:
        if self._normal:
            return np.sum(points**2, axis=0) / 2
        return self._top - np.maximum(self._problem.likelihood(self.logs(points)), -1e100)

    def _on_edge(self, points: Array, z: float) -> Array:
        """Each point, moved along its ray to where the log-likelihood has fallen by z²/2."""
        sizes = np.linalg.norm(points, axis=0)
        rays = points / (sizes + 1e-300)

        def excess(log_radius: Array) -> Array:
            drop = self._drop(rays * np.exp(np.minimum(log_radius, np.log(FARTHEST))))
            return np.where(log_radius < np.log(FARTHEST), np.log(2 * np.maximum(drop, 1e-12) / z**2), 0.0)

        start = np.log(sizes.clip(z / 3, 3 * z))
        return rays * np.minimum(np.exp(solve_rising(excess, start, 2.0, 1e-3)), FARTHEST)

    def _nudged(self, points: Array) -> Array:
        """Each point, and a small step from it along each axis, as (size, steps × points)."""
        steps = STEP * np.eye(self.size, self.size + 1, 1)
        return (points[:, None, :] + steps[:, :, None]).reshape(self.size, -1)

    def _within(self, points: Array, z: float) -> Array:
        coordinates, drops = self._maximum.coordinates, self._drop(points)
        spiky = np.isin(coordinates.free, [*coordinates.bounded, *coordinates.model.of_kind("shape")])
        sensible = np.all((self._root @ points[: len(self._root)])[spiky] < TOWARDS_A_SPIKE, axis=0)
        return sensible & (drops >= 0) & (drops <= z**2 / 2) & (np.abs(points).max(axis=0) < FARTHEST)

    def _tried(self, groups: Array, z: float, rng: np.random.Generator) -> Array:
        """A step for each of (size, groups, members), by a multiple of the gap between two of its group's members.

        A step is refused if it leaves the region, climbs above the maximum, or goes far towards a spike.
        """
        one, two = (groups[..., rng.permutation(groups.shape[-1])] for _ in range(2))
        steps = one - two + 0.02 * rng.standard_normal(groups.shape)
        trials = groups + steps * np.exp(0.5 - 3 * rng.random(groups.shape[1:]))
        return np.where(self._within(trials.reshape(self.size, -1), z).reshape(groups.shape[1:]), trials, groups)

    def _cloud(self, z: float) -> Array:
        """The peak, and points that have wandered through the region from its edge, and so into its arms."""
        if z not in self._clouds:
            rng = np.random.default_rng(self._problem.spec.seed)
            groups = self._on_edge(rng.standard_normal((self.size, WALKERS)), 0.98 * z)[:, None]
            for _ in range(WALKED):
                groups = self._tried(groups, z, rng)
            self._clouds[z] = np.c_[self._failing_most(0.98 * z), groups[:, 0, self._within(groups[:, 0], z)]]
        return self._clouds[z]

    def _in_the_arms(self, quantity: Quantity, z: float, followed: Array, signs: Array, so_far: Array) -> list[Array]:
        """Values from where the region bends away from the rays. The cloud's best pursue any extreme that it nears."""
        cloud, rng = self._cloud(z), np.random.default_rng(self._problem.spec.seed)

        def aims(values: Array) -> Array:
            """What each search wants to be large, as (searches, points)."""
            values = values.reshape(-1, values.shape[-1])[followed]
            return np.nan_to_num(signs[:, None] * values, nan=-1e300, posinf=1e300, neginf=-1e300)

        seen = quantity(self.logs(cloud))
        gains, reached = aims(seen), aims(so_far).max(axis=1)
        wanted = np.flatnonzero(gains.max(axis=1) > reached - NEARLY * (reached - np.median(gains, axis=1)))
        if not wanted.size:
            return [seen]
        leaders = np.argsort(-gains[wanted], axis=1)[:, :PURSUERS]
        groups, best = cloud[:, leaders], np.take_along_axis(gains[wanted], leaders, axis=1)
        for _ in range(WALKED):
            trials = self._tried(groups, z, rng)
            tried = aims(quantity(self.logs(trials.reshape(self.size, -1)))).reshape(-1, *best.shape)
            tried = tried[wanted, np.arange(wanted.size)]
            groups, best = (
                np.concatenate([groups, trials], axis=-1),
                np.c_[best, np.where(tried == best, -np.inf, tried)],
            )
            kept = np.argsort(-best, axis=1)[:, : leaders.shape[1]]
            groups, best = np.take_along_axis(groups, kept[None], axis=-1), np.take_along_axis(best, kept, axis=1)
        return [seen, quantity(self.logs(groups[..., 0]))]

    def _lost(self, found: list[Array]) -> bool:
        """Whether following the gradient may have missed an extreme, given the values that it found.

        The region may have arms; or a curve may level off beyond the data, where a life has no gradient.
        """
        model = self._problem.model
        return (
            model.several_peaks
            or any(each.knots for each in model.distributions.values())
            or bool(np.isinf(found[0]).any())
        )

    def _climbed(self, quantity: Quantity, z: float, followed: Array, signs: Array) -> Iterator[Array]:
        """Points on the edge, round by round, that follow the gradient of each of these values up or down."""
        columns = np.arange(followed.size)
        points, best, best_points = np.zeros((self.size, followed.size)), np.full(followed.size, -np.inf), None
        for done in range(ROUNDS if self._maximum.point.size else 0):
            nudged = self._nudged(points)
            values = np.nan_to_num(quantity(self.logs(nudged)), posinf=1e300, neginf=-1e300)
            values = signs * values.reshape(-1, self.size + 1, followed.size)[followed, :, columns].T
            drops = self._drop(nudged).reshape(self.size + 1, -1)
            rise, fall = values[1:] - values[0], (drops[1:] - drops[0]) / STEP
            rise = rise / (np.abs(rise).max(axis=0) + 1e-300)
            # Locally the edge is a sphere about `points − fall`; the extreme lies on it in the quantity's direction.
            radius = np.sqrt(np.maximum(np.sum(fall**2, axis=0) + z**2 - 2 * drops[0], 0))
            aim = points - fall + radius * rise / (np.linalg.norm(rise, axis=0) + 1e-300)
            if best_points is not None:  # a step that lost ground is halved
                aim = np.where(values[0] < best, (points + best_points) / 2, (points + 2 * aim) / 3 if done else aim)
            best_points = points if best_points is None else np.where(values[0] < best, best_points, points)
            if np.abs(aim - points).max() < SETTLED:
                break
            best, points = np.maximum(best, values[0]), self._on_edge(aim, z)
            yield points

    def _failing_most(self, z: float) -> Array:
        """Points with the greatest hazards at late times.

        Where a curve levels off, a life is infinite all around the peak and has no gradient. If it is finite anywhere
        in the region, it is so at these.
        """
        model, late = self._problem.model, self._problem.centre.overall.log_time + LATE[:, None]

        def hazards(logs: Logs) -> Array:
            return np.concatenate([log(curve.cumulative(late)) for curve in model.baselines(logs).values()])

        followed = np.arange(len(hazards(self._maximum.logs)))
        points = np.hstack([np.zeros((self.size, 1)), *self._climbed(hazards, z, followed, np.ones(followed.size))])
        return points[:, self._drop(points) <= (1 + SETTLED) * z**2 / 2]

    def extremes(self, quantity: Quantity, z: float = Z95) -> tuple[Array, Array]:
        """The least and greatest value. Of a curve, a few points are followed, and the rest share what they find."""
        found = [quantity(self.logs(np.zeros((self.size, 1))))]
        followed = np.repeat(spread_indices(found[0].size, FOLLOWED), 2)
        signs = np.resize([-1.0, 1.0], followed.size)
        found += [quantity(self.logs(points)) for points in self._climbed(quantity, z, followed, signs)]
        if np.isinf(found[0]).any():
            found.append(quantity(self.logs(self._failing_most(z))))
        if self._vanished:  # nothing changes with such a root at first, so no search would set out along it
            found.append(quantity(self.logs(self._on_edge(z * np.eye(self.size)[:, self._maximum.point.size :], z))))
        found += [quantity(logs) for drop, logs in self._floors if drop <= z**2 / 2]
        if self._uncured and self._uncured[0] < z**2 / 2:
            drop, region = self._uncured
            found.append(np.stack(region.extremes(quantity, np.sqrt(z**2 - 2 * drop)), axis=-1))
        if not self._problem.model.regular and self._lost(found) and self._maximum.point.size and not self._normal:
            found += self._in_the_arms(quantity, z, followed, signs, np.concatenate(found, axis=-1))
        values = np.concatenate(found, axis=-1)
        return np.fmin.reduce(values, axis=-1), np.fmax.reduce(values, axis=-1)
