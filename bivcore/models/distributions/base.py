"""What a lifetime distribution must say of itself, and a curve: a distribution with values for its parameters.

Times are logarithms, z = ln t. A value has an entry for each draw, and times broadcast against it, so a column of times
gives arrays (times, draws). H is the cumulative hazard, and t·h = dH/dz is the hazard in log time.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from bivcore.models.parameters import POSITIVE, Domain, positive
from bivcore.numerics import LIMIT, Array, bounded_exp, log, solve_rising

# A cause's parameters by role: on the working scale, or as `Distribution.prepared` leaves them.
Values = Mapping[str, Any]

RATE_SD = 2.0  # of a rate's default prior: 95% within a factor of 50
SHAPE_SD = 1.0  # of a shape's: 95% between 0.14 and 7
NEVER = 750.0  # a log time too large for a float's time
ROUGH_SHAPES = (0.05, 50.0)  # a few failures can suggest any shape, and a search should not start beyond these


class Role(NamedTuple):
    """One parameter of a distribution. Each cause has a rate of its own; they may share the rest."""

    name: str
    kind: str  # "rate", "shape", or "form" for any other
    symbol: str
    words: str
    domain: Domain = POSITIVE
    example: float = 1.0  # a value to start from in a simulation, where a typical life is 1
    before_failures: bool = False  # it is a log time that no failure can precede
    part: str = ""  # the role at whose zero this one's part of the curve is gone; that role names itself
    wildest: float = np.inf  # a coordinate of this size is on its way to a limit, and is no estimate
    limit: str = ""  # what that limit is, and what to do instead


RATE = Role("rate", "rate", "λ", "")


@dataclass(frozen=True, eq=False)
class Anchor:
    """Where a cause's failures are. Priors and starting values are tied to it, so that no unit of time matters."""

    log_time: Any  # their mean log time; with an entry a draw, once effects have moved it
    share: float  # of the observed lifetimes, that they make up
    shape: float  # a rough Weibull shape
    scatter: Array = field(default_factory=lambda: np.zeros(1))  # their log times, less the mean
    count: Array = field(default_factory=lambda: np.ones(1))  # of each of those
    known: dict[Any, Array] = field(default_factory=dict)  # quantiles, which a moved anchor shares with its source

    def quantiles(self, shares: float | tuple[float, ...]) -> Array:
        """Of the scatter."""
        if shares not in self.known:
            self.known[shares] = np.quantile(self.scatter, shares, weights=self.count, method="inverted_cdf")
        return self.known[shares]


def rough_shape(scatter: Array, weights: Array) -> float:
    """A Weibull lifetime's logarithm has sd π / (√6 · shape)."""
    return float(np.clip(np.pi / np.sqrt(6 * (weights @ scatter**2) + 1e-12), *ROUGH_SHAPES))


class Distribution(ABC):
    """A family of lifetime curves. A new one needs the attributes and the abstract methods; the rest have defaults."""

    name: str  # as --distribution takes it
    title: str  # as a sentence names it
    story: str  # what its hazard does, in a few plain words
    roles: tuple[Role, ...]  # RATE among them; an offset or a prior may depend only on the roles before its own
    weight: float = 0.05  # its prior probability in a comparison, against the others' weights

    life = ""  # what rate^(−1/shape) is, if it is a life
    ratio = ""  # what exp(effect) is, if it is a ratio
    # The role that an effect is divided by to give the fall in log life; without one, the effect is that fall.
    steepness: str | None = None
    # Whether its density is one smooth bump in log time, and every unit fails. Quadrature can then be brief.
    regular = False
    paper = "Weibull"  # the probability paper that `height` draws
    several_peaks = False  # its likelihood can have them, so that each of its starts is followed
    feature = ""  # what it has that a comparison may claim to have found
    effects_on = "time"  # what a covariate acts on, unless the user says
    knots: tuple[float, ...] = ()  # log times at which its hazard has corners

    @property
    def kin(self) -> tuple[Any, ...]:
        """Distributions with the same kin have the same coordinates, and differ at most in their priors."""
        return (self.name,)

    def prepared(self, values: Values) -> Values:
        """What the formulas need, worked out once from the working values. Here, shapes leave their logarithms."""
        return {**values} | {role.name: positive(values[role.name]) for role in self.roles if role.kind == "shape"}

    @abstractmethod
    def hazards(self, values: Values, log_time: Any) -> tuple[Array, Array]:
        """H and ln(t·h). Both must be finite or, for the second, −∞, at any log time from −∞ to ∞."""

    def cumulative(self, values: Values, log_time: Any) -> Array:
        """H alone, for a distribution that can then save work."""
        return self.hazards(values, log_time)[0]

    def inverse(self, values: Values, cumulative: Any) -> Array:
        """The log time at which H has a value; NEVER, if it never has."""

        def excess(log_time: Array) -> Array:
            return np.log(np.maximum(self.cumulative(values, log_time), 1e-300)) - np.log(cumulative)

        return solve_rising(excess, self.middle(values), self.slope(values))

    def slope(self, values: Values) -> Any:
        """Roughly d ln H / dz, where failures are common."""
        return values.get("shape", 1.0)

    def middle(self, values: Values) -> Array:
        """A log time by which about half of the units that ever fail have done so."""
        return -values["rate"] / self.slope(values)

    def landmarks(self, values: Values) -> list[Array]:
        """Log times between which the density is smooth and changes only moderately, for quadrature."""
        return [self.middle(values) + steps / self.slope(values) for steps in (-2.0, 1.0)]

    def far_tail(self, values: Values) -> tuple[Array, Array] | None:
        """Two log times so late that they show whether the mean life is finite, if H can be worked out there."""
        return None

    def hastened(self, curve: Curve, effect: Any) -> Curve:
        """The curve of a unit that ages exp(effect / steepness) times as fast."""
        log_pace = effect / curve.steepness
        return replace(curve, log_pace=log_pace if curve.log_pace is None else curve.log_pace + log_pace)

    def height(self, cumulative: Any) -> Array:
        """Where a cumulative hazard lies on this distribution's probability paper."""
        return log(cumulative)

    def offset(self, role: str, values: Values, anchor: Anchor) -> Any:
        """What to add to a working value to make a coordinate that is free of the time unit, and of the others.

        For the rate, that coordinate must be roughly the height at the anchor's time.
        """
        return self.shape_in(values) * anchor.log_time if role == "rate" else None

    def scale(self, role: str, anchor: Anchor) -> Any:
        """What to multiply that coordinate by, so that 1 is a large step."""
        return 1.0

    def prior(self, role: str, values: Values, anchor: Anchor) -> tuple[Any, Any]:
        """The mean and sd of the default prior, which is normal on the working scale. A rate's is `rate_prior`."""
        return 0.0, SHAPE_SD

    def prior_words(self, role: str, anchor: Anchor) -> str:
        """For a role that is not a shape."""
        raise NotImplementedError(f"{self.title} does not describe the prior of its {role}")

    def rate_prior(self, anchor: Anchor) -> tuple[float, float]:
        """The median of H at the anchor's time, by which about half of the failures seen have come; the height's sd."""
        return anchor.share / 2, RATE_SD

    def starts(self, anchor: Anchor) -> list[dict[str, float]]:
        """Coordinates to start a search from, for each role but the rate, whose level is then scanned."""
        return [{"shape": 0.0}, {"shape": float(np.log(anchor.shape))}]

    def is_spike(self, values: Values, anchor: Anchor) -> bool:
        """Whether these prepared values pile a part of the curve onto a few failures, which is no sensible estimate."""
        return False

    def relabelled(self, values: Values) -> Values:
        """For a curve of two like parts: if one set of working values has them out of order, it with them swapped."""
        return {}

    def knots_for(self, anchor: Anchor) -> tuple[float, ...]:
        """For a distribution that has knots: where they go in these data."""
        return ()

    def with_knots(self, knots: Sequence[float]) -> Distribution:
        return self

    def curve(self, values: Values) -> Curve:
        return Curve(self, self.prepared(values))

    @staticmethod
    def shape_in(values: Values) -> Any:
        """The shape among working values; 1 where there is none."""
        return positive(values["shape"]) if "shape" in values else 1.0


@dataclass(frozen=True, eq=False)
class Curve:
    """One cause's hazard: H(z) = exp(log_factor) · H₀(z + log_pace), where H₀ is the distribution's at these values."""

    distribution: Distribution
    values: Values  # prepared
    log_pace: Any = None
    log_factor: Any = None

    def _own(self, log_time: Any) -> Any:
        return log_time if self.log_pace is None else log_time + self.log_pace

    def _real(self, log_time: Any) -> Any:
        return log_time if self.log_pace is None else log_time - self.log_pace

    @cached_property
    def _factor(self) -> Array:
        return bounded_exp(self.log_factor)

    @property
    def regular(self) -> bool:
        return self.distribution.regular

    def cumulative(self, log_time: Any) -> Array:
        cumulative = self.distribution.cumulative(self.values, self._own(log_time))
        return cumulative if self.log_factor is None else cumulative * self._factor

    def hazards(self, log_time: Any) -> tuple[Array, Array]:
        """H and ln(t·h)."""
        cumulative, log_hazard = self.distribution.hazards(self.values, self._own(log_time))
        if self.log_factor is None:
            return cumulative, log_hazard
        return cumulative * self._factor, log_hazard + np.minimum(self.log_factor, LIMIT)

    def inverse(self, cumulative: Any) -> Array:
        own = self.distribution.inverse(
            self.values, cumulative if self.log_factor is None else cumulative / self._factor
        )
        return np.where(own < NEVER, self._real(own), own)

    @cached_property
    def middle(self) -> Array:
        middle = self._real(self.distribution.middle(self.values))
        return middle if self.log_factor is None else middle + 0 * self.log_factor

    @property
    def slope(self) -> Any:
        return self.distribution.slope(self.values)

    @property
    def steepness(self) -> Any:
        return self.values[self.distribution.steepness] if self.distribution.steepness else 1.0

    @property
    def landmarks(self) -> list[Array]:
        return [self._real(each) for each in self.distribution.landmarks(self.values)]

    @property
    def knots(self) -> list[Array]:
        return [self._real(knot) for knot in self.distribution.knots]

    @property
    def far_tail(self) -> tuple[Array, Array] | None:
        found = self.distribution.far_tail(self.values)
        return found and (self._real(found[0]), self._real(found[1]))

    def hastened(self, effect: Any) -> Curve:
        return self.distribution.hastened(self, effect)

    def rescaled(self, factor: float) -> Curve:
        """The same curve, for lives that are `factor` times as long."""
        return self.hastened(-self.steepness * np.log(factor))
