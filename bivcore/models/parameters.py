"""What a parameter is: its kind, its cause, its domain and its words."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit, logit

from bivcore.errors import InputError
from bivcore.numerics import LOG_ZERO, Array, exp

# Parameter values on the working scale: the logarithm of the distance from a lower limit, where there is one;
# the log odds of a share; and Fisher's z, artanh ρ, of a correlation.
# A rate in the user's units can underflow (1e12 seconds to the power 30); its logarithm cannot.
Logs = dict[str, Array]


class Domain(NamedTuple):
    words: str
    floor: float | None
    closed: bool = False  # the floor itself is allowed
    ceiling: float | None = None  # which is never allowed


POSITIVE = Domain("above zero", 0.0)
ZERO_OR_MORE = Domain("zero or more", 0.0, closed=True)
ABOVE_ONE = Domain("one or more", 1.0, closed=True)
SHARE = Domain("zero or more, and below one", 0.0, closed=True, ceiling=1.0)
CORRELATION = Domain("above −1 and below 1", -1.0, ceiling=1.0)
REAL = Domain("a finite number", None)


@dataclass(frozen=True)
class Parameter:
    name: str
    # A distribution's "rate", "shape" or other "form"; a survivor's rate ("after") or "factor", or a "wait" that both
    # share; the "strength" of a frailty or a copula; a stress's "slope", or a covariate's "effect".
    kind: str
    symbol: str
    words: str
    domain: Domain = POSITIVE
    cause: int | None = None  # None where all causes share it
    shapes: tuple[str, ...] = ()  # the shapes of the causes that it acts on
    column: int = 0  # of the design matrix, for a slope or an effect
    acts_on: str = ""  # for a slope or an effect: "time", "hazard" or "cured"
    level: int = 0  # where each level of a category has a curve of its own
    role: str = ""  # that it plays in a distribution
    # For a dependence's or a survivor's: the default prior's mean and sd on the working scale, and a value to offer.
    prior: tuple[float, float] | None = None
    example: float = 1.0

    @property
    def label(self) -> str:
        return self.words + f" ({self.symbol})" if self.symbol else self.words

    @property
    def is_rate(self) -> bool:
        return self.kind in ("rate", "after")

    @property
    def is_coefficient(self) -> bool:
        return self.kind in ("slope", "effect")

    @property
    def logged(self) -> bool:
        return self.domain.floor is not None and self.domain.ceiling is None

    @property
    def signed(self) -> bool:
        return self.domain.floor is None

    def stretch(self, working: Any) -> Array:
        """d natural / d working."""
        if self.domain == SHARE:
            return expit(working) * expit(-working)
        if self.domain == CORRELATION:
            return 1 - np.tanh(working) ** 2
        return exp(working) if self.logged else np.ones_like(working)

    def natural(self, working: Any) -> Array:
        if self.domain == SHARE:
            return expit(working)
        if self.domain == CORRELATION:
            return np.tanh(working)
        return np.asarray(working) if self.domain.floor is None else self.domain.floor + exp(working)

    def working(self, value: float) -> float:
        """A value on the working scale, or a refusal."""
        floor = self.domain.floor
        below = value < (self.domain.ceiling or np.inf)
        if not (
            np.isfinite(value) and below and (floor is None or value > floor or (value == floor and self.domain.closed))
        ):
            raise InputError(f"{self.name} is set to {value:g}, but it must be {self.domain.words}.")
        if floor is None:
            return value
        if value == floor:
            return LOG_ZERO
        if self.domain == CORRELATION:
            return float(np.arctanh(value))
        return float(logit(value) if self.domain == SHARE else np.log(value - floor))


def count_draws(logs: Mapping[str, Array]) -> int:
    """How many sets of values these are: every parameter has one for each."""
    return len(next(iter(logs.values())))


def positive(working: Any) -> Array:
    """A shape from its logarithm, held where t^shape still means something."""
    return np.exp(np.asarray(working).clip(-12, 12))


def shape_of(logs: Mapping[str, Array], names: Sequence[str] = ("shape",)) -> Any:
    """The shape, or the geometric mean of several; 1 where there is none."""
    known = [logs[name] for name in names if name in logs]
    if not known:
        return 1.0
    return positive(known[0] if len(known) == 1 else np.mean(known, axis=0))
