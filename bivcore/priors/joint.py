"""Priors on λ1, λ2 and λ0 together."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.optimize import brentq
from scipy.special import gammaln

from bivcore.data.sample import Sample
from bivcore.errors import InputError
from bivcore.models.parameters import shape_of
from bivcore.numerics import Array, log_add, log_sum, normalised
from bivcore.priors.mixture import SHOCK_RATES, ShockKernel
from bivcore.priors.single import Discrete, Gamma, Given, log_gamma_draws
from bivcore.words import say


def stacked(logs: Given) -> Array:
    return np.array([logs[name] for name in SHOCK_RATES])


class JointPrior(ABC):
    proper: ClassVar[bool] = True

    @abstractmethod
    def log_density(self, logs: Given) -> Array: ...

    @abstractmethod
    def words(self) -> str: ...

    def draw(self, size: int, given: Given, rng: np.random.Generator) -> Array:
        raise TypeError(f"{self.words()} is improper, and cannot be drawn from")


@dataclass(frozen=True)
class GammaDirichlet(JointPrior):
    """The total rate is gamma(a, b), and its shares are Dirichlet."""

    a: float
    b: float
    a0: float
    a1: float
    a2: float

    @property
    def shares(self) -> Array:
        return np.array([self.a1, self.a2, self.a0])

    @property
    def independent(self) -> bool:
        """Whether it is simply three independent gamma priors."""
        return bool(np.isclose(self.a, self.shares.sum(), rtol=1e-12, atol=0))

    def log_density(self, logs: Given) -> Array:
        rates, shares = stacked(logs), self.shares
        total = log_sum(rates, axis=0)
        dirichlet = shares @ (rates - total) + gammaln(shares.sum()) - gammaln(shares).sum()
        return Gamma(self.a, self.b).log_density(total, logs) + dirichlet

    def draw(self, size: int, given: Given, rng: np.random.Generator) -> Array:
        parts = np.array([log_gamma_draws(share, size, rng) for share in self.shares])
        return parts - log_sum(parts, axis=0) + Gamma(self.a, self.b).draw(size, given, rng)

    def words(self) -> str:
        return f"Gamma–Dirichlet({self.a:g}, {self.b:g}; {self.a0:g}, {self.a1:g}, {self.a2:g})"


class Jeffreys(JointPrior):
    """The root of the determinant of a complete Block–Basu pair's information, which is the same at any stress."""

    proper = False

    def log_density(self, logs: Given) -> Array:
        # In the log total rate, p = λ1/(λ1+λ2) and u = λ0/λ, the determinant is a sum of squares (Cauchy–Binet).
        # A numerical determinant would cancel to noise as λ1 and λ2 vanish.
        one, two, shared = stacked(logs)
        own = log_add(one, two)
        total = log_add(own, shared)
        log_shares = np.array([one - own, two - own, shared - total, own - total])
        p, q, u, rest = np.exp(np.maximum(log_shares, -100))
        r1, r2 = p + q * u, q + p * u
        determinant = (q / r1) ** 2 / p + (p / r2) ** 2 / q + p * q * (rest / (r1 * r2)) ** 2 + (p / r2 - q / r1) ** 2
        return 0.5 * np.log(determinant) + log_shares.sum(axis=0)

    def words(self) -> str:
        return "improper, Jeffreys"


@dataclass(frozen=True, eq=False)
class ComponentTests(JointPrior):
    """Lu's prior: the likelihood of separate component tests, at each component's own estimate of the shape."""

    shape: Discrete
    kernels: tuple[ShockKernel, ...]
    tested: tuple[int, int]

    def _which(self, given: Given, size: int) -> Array:
        return np.abs(np.subtract.outer(self.shape.values, shape_of(given) + np.zeros(size))).argmin(axis=0)

    def log_density(self, logs: Given) -> Array:
        rates = stacked(logs)
        return np.choose(self._which(logs, rates.shape[1]), [kernel.log_density(rates) for kernel in self.kernels])

    def draw(self, size: int, given: Given, rng: np.random.Generator) -> Array:
        return np.choose(self._which(given, size), [kernel.draw(size, rng) for kernel in self.kernels])

    def words(self) -> str:
        return say("from separate [tests|studies] of {x} and {y} [components] (Lu)", x=self.tested[0], y=self.tested[1])


def _weibull_shape(log_time: Array, failed: Array, count: Array) -> tuple[float, float]:
    """The maximum-likelihood shape k of one right-censored sample, and its variance.

    It solves 1/k = (the mean of ln t, weighted by t^k) − (the failures' mean of ln t). The variance is one over
    failures · (1/k² + the weighted variance of ln t).
    """
    failures, centred = count @ failed, log_time - np.average(log_time, weights=count * failed)

    def weights(shape: float) -> Array:
        return normalised(shape * centred + np.log(count))

    shape = brentq(lambda k: 1 / k - weights(k) @ centred, 1e-3, 1e4)
    return shape, 1 / (failures * (1 / shape**2 + weights(shape) @ (centred - 1 / shape) ** 2))


def component_tests(sample: Sample, weighting: str, shape: Discrete | None) -> tuple[ComponentTests, Sample]:
    """Lu's prior from the rows with one component observed, and the other rows. Shapes not given are estimated."""
    if not sample.shows.waits or sample.has_intervals:
        raise InputError(
            say(
                "The prior from [component tests|single members] needs paired data with exact times. Choose another "
                "prior."
            )
        )
    x, y = sample.times
    tests = []
    for name, own, other in zip(sample.names, (x, y), (y, x), strict=True):
        rows = own.observed & ~other.observed
        if np.unique(own.lower[rows & own.failed]).size < 2:
            raise InputError(
                say(
                    "The prior from [component tests|single members] needs at least two different [failure] times of "
                    "{name} [tested|observed] alone, in rows where the other [component] is blank. Add those rows, or "
                    "choose another prior.",
                    name=name,
                )
            )
        tests.append((np.log(own.lower[rows] / sample.time_scale), own.failed[rows], sample.count[rows]))
    if not np.any(x.observed & y.observed):
        raise InputError(
            say("The prior from [component tests|single members] leaves no pairs to fit. Choose another prior.")
        )
    sizes = np.array([count.sum() for _, _, count in tests])
    if shape is None:
        shapes, variances = np.array([_weibull_shape(*test) for test in tests]).T
        weights = sizes if weighting == "size" else 1 / variances
        shape = Discrete(tuple(shapes), tuple(weights / weights.sum()))
    kernels = []
    for value in shape.values:
        one, two = (log_sum(value * log_time + np.log(count)) for log_time, _, count in tests)
        m1, m2 = (int(count @ failed) for _, failed, count in tests)
        kernels.append(ShockKernel(np.ones(3), np.array([one, two, np.logaddexp(one, two)]), (m1, m2)))
    prior = ComponentTests(shape, tuple(kernels), (int(sizes[0]), int(sizes[1])))
    return prior, sample.rows(x.observed & y.observed)
