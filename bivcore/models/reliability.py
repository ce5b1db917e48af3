"""Reliability, hazards and moments of a process. A target is "x", "y", "series" or "parallel"."""

from typing import Any

import numpy as np
from scipy.special import exprel, gammaln

from bivcore.data.sample import BOTH
from bivcore.models.proportional.process import LIMIT, OUTLASTS, Process
from bivcore.numerics import Array, exp, log


def survival(process: Process, target: str, time: Any) -> Array:
    return np.minimum(np.exp(process.log_alive(target, process.clock(log(time)))), 1.0)


def hazard(process: Process, target: str, time: Any) -> Array:
    clock = process.clock(log(time))
    # Far out, the hazard on the clock has long been constant, and the two logarithms would swamp their difference.
    near = np.minimum(clock, 1e9)
    return np.exp(process.log_ending(target, near) - process.log_alive(target, near)) * clock * process.shape / time


def _ordered(process: Process, x: Any, y: Any) -> tuple[Array, Array]:
    """The clock at the earlier of two times, and the clock time from there to the later."""
    early = process.clock(log(np.minimum(x, y)))
    return early, process.clock(log(np.maximum(x, y))) - early


def joint_survival(process: Process, x: Any, y: Any) -> Array:
    early, gap = _ordered(process, x, y)
    return np.exp(np.where(x < y, process.log_alive("y", gap), process.log_alive("x", gap)) - early)


def joint_density(process: Process, x: Any, y: Any) -> Array:
    """The density off the diagonal; the mass on it is `order_probabilities`'s "tie"."""
    early, gap = _ordered(process, x, y)
    after = [process.share[k] * process.survivor[k] * np.exp(-early - process.survivor[k] * gap) for k in (1, 2)]
    return np.where(x < y, *after) * process.shape**2 * process.clock(log(x)) * process.clock(log(y)) / (x * y)


def survivor_survival(process: Process, failed_first: int, since: float, further: Any) -> Array:
    """P(the survivor lasts a further time | it works at time `since`, and its partner has failed by then)."""
    return np.exp(-process.survivor[failed_first] * process.span(log(since), log(since + further)))


def survivor_life(process: Process, failed_first: int, since: float, reliability: float) -> Array:
    """The further time at which `survivor_survival` falls to a reliability."""
    clock = process.clock(log(since)) - np.log(reliability) / process.survivor[failed_first]
    return exp(process.log_time(np.log(clock))) - since


def life(process: Process, target: str, reliability: float) -> Array:
    """The time at which reliability falls to a value: the B10 life is that at 0.9."""
    low = np.full_like(process.log_total, np.log(-np.log(reliability)))
    if OUTLASTS[target]:
        # No target fails before the first failure, or after two stages at the slowest rate.
        slowest = np.minimum(np.minimum(process.survivor[1], process.survivor[2]), 1)
        width = np.log(2 * np.log(2 / reliability) / slowest) - low
        for _ in range(40):
            width = width / 2
            low = low + width * (process.log_alive(target, np.exp(low + width)) > np.log(reliability))
    return exp(process.log_time(low))


def _moment_factor(process: Process, target: str, order: int) -> Array:
    """E[T^order], as a multiple of that of the first failure."""
    power = order / process.shape
    factor = np.ones_like(power)
    for k in OUTLASTS[target]:
        rate = np.log(process.survivor[k])
        factor = factor + process.share[k] * power * exprel(np.minimum(-power * rate, LIMIT)) / exprel(rate)
    return factor


def mean_life(process: Process, target: str) -> Array:
    first = gammaln(1 + 1 / process.shape) + process.log_time(0.0)
    return exp(first + np.log(_moment_factor(process, target, 1)))


def life_variance(process: Process, target: str) -> Array:
    second = gammaln(1 + 2 / process.shape) + 2 * process.log_time(0.0)
    return exp(second) * _moment_factor(process, target, 2) - mean_life(process, target) ** 2


# The tanh–sinh rule on (0, 1), which is untroubled by powers of t and 1 − t at the ends.
_STEPS = np.linspace(-3.2, 3.2, 65)[:, None]
_NODES, _COMPLEMENTS = (1 / (1 + np.exp(sign * np.pi * np.sinh(_STEPS))) for sign in (-1, 1))
_WEIGHTS = 0.1 * np.pi * np.cosh(_STEPS) * _NODES * _COMPLEMENTS


def correlation(process: Process) -> Array:
    """Pearson's correlation of the two lifetimes."""
    power = 1 / process.shape
    with np.errstate(over="ignore", invalid="ignore"):  # an extreme draw's moments overflow, and give NaN
        # The two waits are G·t and G·(1 − t)/r, with G ~ gamma(2) and t uniform; only t needs quadrature.
        product = process.share[BOTH]
        for k in (1, 2):
            inner = (_NODES * (_NODES + _COMPLEMENTS / process.survivor[k])) ** power
            product = product + process.share[k] * (1 + 2 * power) * np.sum(_WEIGHTS * inner, axis=0)
        ratio = np.exp(2 * gammaln(1 + power) - gammaln(1 + 2 * power))
        means = [_moment_factor(process, target, 1) for target in "xy"]
        spreads = [_moment_factor(process, t, 2) - ratio * mean**2 for t, mean in zip("xy", means, strict=True)]
        return (product - ratio * means[0] * means[1]) / np.sqrt(spreads[0] * spreads[1])


def order_probabilities(process: Process) -> dict[str, Array]:
    """P(X < Y), P(Y < X) and P(X = Y)."""
    return {name: np.exp(process.log_share[k]) for name, k in (("x_first", 1), ("y_first", 2), ("tie", BOTH))}
