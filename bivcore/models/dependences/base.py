"""Frailties and copulas: how the causes' cumulative hazards combine into one survival probability.

A formula takes its strength, each cause's cumulative hazard as (rows, draws), and the d causes whose events were seen.
It gives ln D_d, where D_d is the survival probability differentiated, with the sign changed, by the cumulative hazard
of each of those. For a frailty Z of mean 1, D_d = E[Z^d · e^(−ZΛ)], with Λ the sum of the hazards (Hougaard, 2000,
chapter 7). For a copula, D_0 = C(e^(−a), e^(−b)) (Nelsen, 2006, chapter 4), and a is the hazard of a lone event.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from typing import Any

import numpy as np

from bivcore.models.parameters import ABOVE_ONE, REAL, ZERO_OR_MORE, Parameter
from bivcore.numerics import Array, gauss_legendre, log, log_add
from bivcore.words import say

Formula = Callable[[Any, Mapping[int, Array], Sequence[int]], Array]
PairFormula = Callable[[Any, Array, Array, int], Array]  # strength, two hazards, and how many events


def _sum(hazards: Mapping[int, Array]) -> Array:
    return reduce(np.add, hazards.values())


def independence(strength: Any, hazards: Mapping[int, Array], events: Sequence[int]) -> Array:
    """D_d = e^(−Λ)."""
    return -_sum(hazards)


def _gamma(variance: Any, hazards: Mapping[int, Array], events: Sequence[int]) -> Array:
    """With q = 1 + vΛ: D_0 = q^(−1/v), D_1 = D_0/q, and D_2 = (1 + v) · D_0/q²."""
    value = np.log1p(variance * _sum(hazards)) * -(1 / variance + len(events))
    return value + np.log1p(variance) if len(events) == 2 else value


def _inverse_gaussian(variance: Any, hazards: Mapping[int, Array], events: Sequence[int]) -> Array:
    """With r = √(1 + 2vΛ): D_0 = exp(−2Λ/(1 + r)), D_1 = D_0/r, and D_2 = (1 + v/r) · D_0/r²."""
    total = _sum(hazards)
    root = np.sqrt(1 + 2 * variance * total)
    value = -2 * total / (1 + root)
    if len(events) == 2:
        return value + np.log((1 + variance / root) / root**2)
    return value - np.log(root) if events else value


def _clayton(theta: Any, a: Array, b: Array, events: int) -> Array:
    """With A = e^(θa) + e^(θb) − 1: D_0 = A^(−1/θ), D_1 = D_0 · e^(θa)/A, D_2 = (1 + θ) · D_0 · e^(θ(a + b))/A²."""
    a, b = theta * a, theta * b
    low, high = np.minimum(a, b), np.maximum(a, b)
    excess = np.log1p(-np.exp(low - high) * np.expm1(-low))  # log(eᵃ + eᵇ − 1), less the larger of a and b
    value = (high + excess) / -theta
    if events == 2:
        return value + (low - high) - 2 * excess + np.log1p(theta)
    return value + (a - high) - excess if events else value


def _gumbel(theta: Any, a: Array, b: Array, events: int) -> Array:
    """With T = (a^θ + b^θ)^(1/θ): D_0 = e^(−T), and D_1 = D_0 · (a/T)^(θ − 1).

    D_2 = D_0 · (ab/T²)^(θ − 1) · (1 + (θ − 1)/T).
    """
    log_a, log_b = np.log(a + 1e-130), np.log(b + 1e-130)
    log_total = log_add(theta * log_a, theta * log_b) / theta
    total = np.exp(log_total)
    if events == 2:
        return (theta - 1) * (log_a + log_b - 2 * log_total) + np.log1p((theta - 1) / total) - total
    return (theta - 1) * (log_a - log_total) - total if events else -total


def _frank(theta: Any, a: Array, b: Array, events: int) -> Array:
    """With u = e^(−a), v = e^(−b), g(x) = e^(−θx) − 1 and A = 1 + g(u)·g(v)/g(1): D_0 = −ln A / θ.

    D_1 = u · e^(−θu) · g(v)/(g(1)·A), and D_2 = −θ · uv · e^(−θ(u + v))/(g(1)·A²).
    """
    theta = np.copysign(np.clip(np.abs(theta), 1e-9, 300), theta)
    u, v = np.exp(-np.minimum(a, 300)), np.exp(-np.minimum(b, 300))
    whole, of_v = np.expm1(-theta), np.expm1(-theta * v)
    # 1 + (e^(−θu) − 1)(e^(−θv) − 1)/(e^(−θ) − 1), as two terms of one sign, which cannot cancel.
    inner = (np.exp(-theta * u) * of_v + np.exp(-theta * v) * np.expm1(theta * (v - 1))) / whole
    if events == 2:
        return np.log(-theta / whole) - theta * (u + v) - 2 * np.log(inner) - a - b
    if events:
        return np.log(of_v / whole) - np.log(inner) - theta * u - a
    product = np.expm1(-theta * u) * (of_v / whole)
    return log(np.where(product > -0.5, np.log1p(np.maximum(product, -0.5)), np.log(inner)) / -theta)


def _copula(pair: PairFormula, theta: Any, hazards: Mapping[int, Array], events: Sequence[int]) -> Array:
    """These copulas are associative, so further causes are folded into the second."""
    first, *others = (hazards[k] for k in sorted(hazards, key=lambda k: k not in events))
    if not others:
        return -first
    return pair(theta, first, reduce(lambda a, b: np.maximum(-pair(theta, a, b, 0), 0), others), len(events))


def _tau_inverse_gaussian(variance: Array) -> Array:
    """1 − 4∫ Λ·D₁(Λ)² dΛ, integrated over the survival probability D₀."""
    survival, weights = gauss_legendre(32, crowded=True)
    level = -np.log(survival)[:, None]
    return 1 - 4 * (weights * survival) @ (level * (1 + variance * level / 2) / (1 + variance * level))


def _tau_frank(theta: Array) -> Array:
    """1 − 4·(1 − D(θ))/θ, with Debye's integral D(θ) = ∫₀^θ x/(eˣ − 1) dx / θ. It is odd in θ."""
    nodes, weights = gauss_legendre(48)
    size = np.maximum(np.abs(theta), 1e-3)
    points = nodes[:, None] * size
    return np.sign(theta) * (1 - 4 / size * (1 - weights @ (points * np.exp(-points) / -np.expm1(-points))))


@dataclass(frozen=True)
class SharedCause:
    title: str
    story: str
    strength: Parameter
    formula: Formula
    tau: Callable[[Array], Array]  # Kendall's, where nothing else ties the two
    # The default prior's mean and sd on the working scale; each spreads Kendall's tau over about 0.03 to 0.8.
    prior: tuple[float, float]
    is_copula: bool = False


_VARIANCE = Parameter("frailty", "strength", "v", "Variance of the frailty", ZERO_OR_MORE)
_THETA = partial(Parameter, "theta", "strength", "θ", "Strength of dependence")
SHARED_CAUSES = {
    "gamma-frailty": SharedCause(
        "Gamma frailty",
        say(
            "Some [units] are frailer than others, in both [components] alike; the link shows most among long [lives]."
        ),
        _VARIANCE,
        _gamma,
        lambda variance: variance / (variance + 2),
        (-0.3, 1.2),
    ),
    "inverse-gaussian-frailty": SharedCause(
        "Inverse-Gaussian frailty",
        say(
            "A few [units] are much frailer than the rest, in both [components]; the link shows most among short "
            "[lives]."
        ),
        _VARIANCE,
        _inverse_gaussian,
        _tau_inverse_gaussian,
        (0.2, 1.5),
    ),
    "clayton": SharedCause(
        "Clayton copula",
        say("Each [component] keeps its own curve, and long [lives] go together most."),
        _THETA(ZERO_OR_MORE),
        partial(_copula, _clayton),
        lambda theta: theta / (theta + 2),
        (-0.3, 1.2),
        is_copula=True,
    ),
    "gumbel": SharedCause(
        "Gumbel copula",
        say("Each [component] keeps its own curve, and early [failures] go together most."),
        _THETA(ABOVE_ONE),
        partial(_copula, _gumbel),
        lambda theta: 1 - 1 / theta,
        (-1.0, 1.2),
        is_copula=True,
    ),
    "frank": SharedCause(
        "Frank copula",
        say("Each [component] keeps its own curve, and the link is even at all ages; it may also be negative."),
        _THETA(REAL),
        partial(_copula, _frank),
        _tau_frank,
        (0.0, 6.0),
        is_copula=True,
    ),
}
