"""Priors on one parameter.

Densities and draws are on the working scale (see `Logs`). A prior may depend on the parameters that come before
its own in `Model.in_order`; `given` holds their values.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np
from scipy.special import gammaln, logit, ndtri

from bivcore.models.centre import Means, at_references, offset_of
from bivcore.models.distributions.base import Anchor, Distribution, Values
from bivcore.models.model import Model
from bivcore.models.parameters import shape_of
from bivcore.numerics import Array, log_add, number
from bivcore.words import say

Given = Mapping[str, Array]
ROOT_TWO_PI = float(np.sqrt(2 * np.pi))
Z90 = float(ndtri(0.95))


class Prior(ABC):
    proper: ClassVar[bool] = True
    positive: ClassVar[bool] = True  # it describes the logarithm of a positive quantity

    @abstractmethod
    def log_density(self, value: Array, given: Given) -> Array: ...

    @abstractmethod
    def words(self) -> str: ...

    def draw(self, size: int, given: Given, rng: np.random.Generator) -> Array:
        raise TypeError(f"{self.words()} is improper, and cannot be drawn from")


def log_gamma_draws(shape: Any, size: int, rng: np.random.Generator) -> Array:
    """Logs of gamma(shape, 1) draws, which stay finite when the draws themselves would underflow.

    A gamma(shape) variable is a gamma(shape + 1) one times U^(1/shape), with U uniform.
    """
    return np.log(rng.standard_gamma(shape + 1, size)) - rng.standard_exponential(size) / shape


@dataclass(frozen=True)
class Gamma(Prior):
    """For v = ln x, with x gamma(shape, rate): ln p(v) = shape · ln(rate · x) − rate · x − ln Γ(shape)."""

    shape: float
    rate: float

    def log_density(self, value: Array, given: Given) -> Array:
        scaled = value + np.log(self.rate)
        return self.shape * scaled - np.exp(np.minimum(scaled, 600)) - gammaln(self.shape)

    def draw(self, size: int, given: Given, rng: np.random.Generator) -> Array:
        return log_gamma_draws(self.shape, size, rng) - np.log(self.rate)

    def words(self) -> str:
        return f"gamma({self.shape:g}, {self.rate:g})"


@dataclass(frozen=True)
class Power(Prior):
    """Park's vague family: a density in proportion to rate^(−power)."""

    power: float
    proper = False

    def log_density(self, value: Array, given: Given) -> Array:
        return (1 - self.power) * value

    def words(self) -> str:
        return f"improper, in proportion to 1/value^{self.power:g}"


class Flat(Prior):
    proper = positive = False

    def log_density(self, value: Array, given: Given) -> Array:
        return np.zeros_like(value)

    def words(self) -> str:
        return "improper, flat"


class Bell(Prior):
    """Normal on the working scale, with a mean and spread that may follow other parameters."""

    @abstractmethod
    def moments(self, given: Given) -> tuple[Any, Any]: ...

    def log_density(self, value: Array, given: Given) -> Array:
        mean, sd = self.moments(given)
        return (value - mean) ** 2 * (-0.5 / sd**2) - np.log(sd * ROOT_TWO_PI)

    def draw(self, size: int, given: Given, rng: np.random.Generator) -> Array:
        mean, sd = self.moments(given)
        return mean + sd * rng.standard_normal(size)


@dataclass(frozen=True)
class LogNormal(Bell):
    mean: float
    sd: float

    def moments(self, given: Given) -> tuple[Any, Any]:
        return self.mean, self.sd

    def words(self) -> str:
        return f"lognormal({self.mean:g}, {self.sd:g})"


class Normal(LogNormal):
    positive = False

    def words(self) -> str:
        return f"normal({self.mean:g}, {self.sd:g})"


@dataclass(frozen=True)
class LifeExponent(Normal):
    """A normal prior on coefficient / shape: the effect on log life, which is what people know."""

    shapes: tuple[str, ...] = ("shape",)

    def moments(self, given: Given) -> tuple[Any, Any]:
        shape = shape_of(given, self.shapes)
        return self.mean * shape, self.sd * shape

    def words(self) -> str:
        return f"coefficient / shape is normal({self.mean:g}, {self.sd:.3g})"


class Site(NamedTuple):
    """A cause's distribution, and the time and conditions at which a prior speaks of it."""

    model: Model
    cause: int
    anchor: Anchor
    means: Means  # empty for the references

    @property
    def distribution(self) -> Distribution:
        return self.model.distributions[self.cause]

    def at(self, given: Given) -> tuple[Values, Anchor]:
        anchor = at_references(self.anchor, self.means, self.model, self.cause, given)
        return self.model.values_of(self.cause, given), anchor


@dataclass(frozen=True)
class Hazard(Bell):
    """A normal prior on the height of a cause's curve at a given time: for a Weibull, its log cumulative hazard."""

    time: float
    median: float  # of the cumulative hazard
    sd: float
    site: Any = None  # a Site, once the prior is bound to its parameter

    @cached_property
    def _height(self) -> float:
        return float(self.site.distribution.height(self.median))

    def moments(self, given: Given) -> tuple[Any, Any]:
        site = self.site
        return self._height - offset_of("rate", site.anchor, site.means, site.model, site.cause, given), self.sd

    def words(self) -> str:
        where = " in central conditions" if any(mean for _, mean in self.site.means) else ""
        lead, paper = f"its cumulative hazard by time {number(self.time)}{where}", self.site.distribution.paper
        if paper == "Weibull":
            roughly = "" if self.site.distribution.regular else "roughly "
            return f"{lead} is {roughly}lognormal, with median {number(self.median)} and log-sd {self.sd:g}"
        return f"{lead} has median {number(self.median)}, and is normal with sd {self.sd:g} on {paper} paper"


@dataclass(frozen=True)
class OfDistribution(Bell):
    """The default that a distribution gives for one of its own parameters."""

    role: str
    site: Site

    def moments(self, given: Given) -> tuple[Any, Any]:
        return self.site.distribution.prior(self.role, *self.site.at(given))

    def words(self) -> str:
        return self.site.distribution.prior_words(self.role, self.site.anchor)


@dataclass(frozen=True)
class LoadFactor(Bell):
    """A survivor's load factor is lognormal, and the second component's is like the first's.

    Each factor is named by a parameter, and by the rate that it is a multiple of, if it is one.
    """

    mean: float
    sd: float
    likeness: float  # the correlation of the two log factors
    before: str | None
    other: tuple[str, str | None] | None

    def moments(self, given: Given) -> tuple[Any, Any]:
        base = given[self.before] if self.before else 0.0
        if self.other is None:
            return base + self.mean, self.sd
        name, before = self.other
        excess = given[name] - (given[before] if before else 0.0) - self.mean
        return base + self.mean + self.likeness * excess, self.sd * np.sqrt(1 - self.likeness**2)

    def words(self) -> str:
        lead = f"its ratio to {self.before} is " if self.before else ""
        alike = f", correlated {self.likeness:g} with that of {self.other[0]}" if self.other else ""
        return f"{lead}lognormal({self.mean:g}, {self.sd:g}){alike}"


def _ninety_percent(low: float, high: float) -> tuple[float, float]:
    """The mean and sd of the normal with 90% of its mass between two values."""
    return (low + high) / 2, (high - low) / (2 * Z90)


@dataclass(frozen=True)
class Between(Bell):
    low: float
    high: float

    def moments(self, given: Given) -> tuple[Any, Any]:
        return _ninety_percent(np.log(self.low), np.log(self.high))

    def words(self) -> str:
        return f"90% sure between {self.low:g} and {self.high:g} (lognormal)"


@dataclass(frozen=True)
class Life(Between):
    """An interval for the characteristic life, rate^(−1/shape)."""

    shapes: tuple[str, ...] = ("shape",)

    def moments(self, given: Given) -> tuple[Any, Any]:
        (mean, sd), shape = super().moments(given), shape_of(given, self.shapes)
        return -shape * mean, shape * sd

    def words(self) -> str:
        return say(
            "its [characteristic (or median) life|Weibull scale (or median)] is {limits}", limits=super().words()
        )


class LifeRatio(Life):
    """An interval for exp(−effect/shape): how many times as long life is for a unit more of the covariate."""

    positive = False

    def words(self) -> str:
        return say("its [life|time] ratio is {limits}", limits=Between.words(self))


class BetweenShares(Between):
    """An interval for a parameter that is a share, whose working scale is the log odds."""

    def moments(self, given: Given) -> tuple[Any, Any]:
        return _ninety_percent(logit(self.low), logit(self.high))

    def words(self) -> str:
        return f"90% sure between {self.low:g} and {self.high:g} (logit-normal)"


class BetweenCorrelations(Between):
    """An interval for a correlation, whose working scale is Fisher's z."""

    def moments(self, given: Given) -> tuple[Any, Any]:
        return _ninety_percent(np.arctanh(self.low), np.arctanh(self.high))

    def words(self) -> str:
        return f"90% sure between {self.low:.3g} and {self.high:.3g} (normal in Fisher's z)"


class Defective(BetweenShares):
    """An interval for the share that ever fails, which is 1 − cured."""

    def moments(self, given: Given) -> tuple[Any, Any]:
        mean, sd = super().moments(given)
        return -mean, sd

    def words(self) -> str:
        return say("the share that [is defective|ever has the event] is ") + super().words()


class Share(BetweenShares):
    """An interval for λ0 / (λ1 + λ2 + λ0)."""

    def moments(self, given: Given) -> tuple[Any, Any]:
        mean, sd = super().moments(given)
        return mean + log_add(given["lambda1"], given.get("lambda2", given["lambda1"])), sd

    def words(self) -> str:
        return "its share of the total rate is " + super().words()


@dataclass(frozen=True)
class Discrete(Prior):
    """A few possible values of the shape, each with its probability."""

    values: tuple[float, ...]
    weights: tuple[float, ...]

    def log_density(self, value: Array, given: Given) -> Array:
        nearest = np.abs(np.subtract.outer(np.log(self.values), value)).argmin(axis=0)
        return np.log(self.weights)[nearest]

    def draw(self, size: int, given: Given, rng: np.random.Generator) -> Array:
        return np.log(rng.choice(self.values, size, p=self.weights))

    def words(self) -> str:
        return " or ".join(f"{v:.4g} (probability {w:.3g})" for v, w in zip(self.values, self.weights, strict=True))


@dataclass(frozen=True)
class KeptPositive(Prior):
    """A prior for positive quantities, put on a signed parameter, whose working scale is not the logarithm."""

    inner: Prior

    def log_density(self, value: Array, given: Given) -> Array:
        logged = np.log(np.maximum(value, 1e-300))
        return np.where(value > 0, self.inner.log_density(logged, given) - logged, -np.inf)

    def draw(self, size: int, given: Given, rng: np.random.Generator) -> Array:
        return np.exp(self.inner.draw(size, given, rng))

    def words(self) -> str:
        return self.inner.words()
