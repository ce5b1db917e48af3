"""The parameters and the five dependence models.

A model maps its log parameters to five log rates: each component failing alone while both work,
both failing at once, and each component failing as the survivor.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from bivcore.numerics import LOG_ZERO, log_add


@dataclass(frozen=True)
class Parameter:
    symbol: str
    words: str  # {0} and {1} stand for the components' names
    is_rate: bool = True

    def label(self, names: tuple[str, str]) -> str:
        return f"{self.words.format(*names)} ({self.symbol})"


PARAMETERS = {
    "lambda1": Parameter("λ₁", "Own failure rate of {0}"),
    "lambda2": Parameter("λ₂", "Own failure rate of {1}"),
    "lambda0": Parameter("λ₀", "Shared failure rate"),
    "lambda1_after": Parameter("λ₁′", "Rate of {0} after {1} fails"),
    "lambda2_after": Parameter("λ₂′", "Rate of {1} after {0} fails"),
    "shape": Parameter("β", "Weibull shape", is_rate=False),
    "slope": Parameter("b", "Stress coefficient", is_rate=False),
}


class Rates(NamedTuple):
    """The logarithms of θ1, θ2, θ0, a1 and a2."""

    first1: Any
    first2: Any
    shock: Any
    after1: Any
    after2: Any


def _independent(l1: Any, l2: Any) -> Rates:
    return Rates(l1, l2, LOG_ZERO, l1, l2)


def _marshall_olkin(l1: Any, l2: Any, l0: Any) -> Rates:
    return Rates(l1, l2, l0, log_add(l1, l0), log_add(l2, l0))


def _block_basu(l1: Any, l2: Any, l0: Any) -> Rates:
    boost = log_add(0.0, l0 - log_add(l1, l2))
    return Rates(l1 + boost, l2 + boost, LOG_ZERO, log_add(l1, l0), log_add(l2, l0))


def _freund(l1: Any, l2: Any, after1: Any, after2: Any) -> Rates:
    return Rates(l1, l2, LOG_ZERO, after1, after2)


@dataclass(frozen=True)
class Family:
    title: str
    story: str
    parameters: tuple[str, ...]
    rates: Callable[..., Rates]
    has_shock: bool  # the components can fail at the same instant
    shares_load: bool  # one component's failure changes the other's hazard


_OWN, _AFTER = ("lambda1", "lambda2"), ("lambda1_after", "lambda2_after")
FAMILIES = {
    "independent": Family(
        "Independent",
        "Each component fails on its own, whatever happens to the other.",
        _OWN,
        _independent,
        has_shock=False,
        shares_load=False,
    ),
    "marshall-olkin": Family(
        "Marshall–Olkin",
        "Besides failing on their own, both can be taken at the same instant by a common shock.",
        (*_OWN, "lambda0"),
        _marshall_olkin,
        has_shock=True,
        shares_load=False,
    ),
    "block-basu": Family(
        "Block–Basu",
        "A failure hastens the other's, by one shared rate, but the two never fail at the same instant.",
        (*_OWN, "lambda0"),
        _block_basu,
        has_shock=False,
        shares_load=True,
    ),
    "freund": Family(
        "Freund",
        "Load sharing: once one component fails, the survivor goes on at a new rate, higher or lower.",
        (*_OWN, *_AFTER),
        _freund,
        has_shock=False,
        shares_load=True,
    ),
    "proschan-sullo": Family(
        "Proschan–Sullo",
        "Both at once: a common shock can take the pair, and a survivor goes on at a new rate.",
        (*_OWN, "lambda0", *_AFTER),
        Rates,
        has_shock=True,
        shares_load=True,
    ),
}
