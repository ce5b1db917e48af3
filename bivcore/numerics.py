"""Small array helpers shared by every layer."""

import re
from collections.abc import Callable, Sequence
from functools import cache, reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
# Told the share of the work that is done, and what is going on. It may raise to cancel.
Progress = Callable[[float, str], None]

# Stands for log 0. It is finite, so that "no events × a rate of zero" gives 0 and never NaN.
LOG_ZERO = -1e100
# Exponents are held within this, so that a product of two exponentials cannot overflow.
MOST_REPEATED = 200_000  # values: their quantiles are then good to far more figures than are shown
LIMIT = 300.0
SMALLEST_PLAIN, LARGEST_PLAIN = 1e-7, 1e13  # beyond these, a number has more zeros than a reader can count
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
WORTH_SKIPPING = 0.3  # the share of a search's entries that must have settled, to pay for picking out the rest


def silent(share: float, doing: str) -> None:
    """The progress callback that reports nowhere."""


def part_of(progress: Progress, start: float, size: float, words: str = "") -> Progress:
    """The callback for a stage that takes up part of the whole."""
    return lambda share, doing: progress(start + size * share, words or doing)


def log(values: Any) -> Array:
    """The logarithm, with −∞ at zero and no warning."""
    with np.errstate(divide="ignore"):
        return np.log(values)


def exp(values: Any) -> Array:
    """The exponential, with ∞ on overflow and no warning."""
    with np.errstate(over="ignore"):
        return np.exp(values)


def bounded_exp(exponent: Any) -> Array:
    return np.exp(np.asarray(exponent).clip(-LIMIT, LIMIT))


def log_add(a: Any, b: Any) -> Array:
    """log(eᵃ + eᵇ) where at least one is finite; several times faster than numpy.logaddexp."""
    return np.maximum(a, b) + np.log1p(np.exp(-np.abs(a - b)))


def log_sum(values: Array, axis: int | None = None) -> Array:
    """log Σ exp; without the overhead of scipy.special.logsumexp, which shows in small fits."""
    top = np.maximum(np.max(values, axis=axis, keepdims=True), LOG_ZERO)
    return log(np.exp(values - top).sum(axis=axis)) + np.squeeze(top, axis=axis)


def log_signed_sum(terms: Sequence[Array], signs: Sequence[int]) -> Array:
    """log Σ sign·exp(term), for a probability by inclusion and exclusion. What rounding wipes out counts as tiny."""
    top = np.maximum(reduce(np.maximum, (term for term, sign in zip(terms, signs, strict=True) if sign > 0)), LOG_ZERO)
    total = sum(sign * np.exp(np.minimum(term - top, 1)) for term, sign in zip(terms, signs, strict=True))
    return top + np.log(np.maximum(total, 1e-18))


@cache
def gauss_legendre(size: int, crowded: bool = False) -> tuple[Array, Array]:
    """Nodes and weights on (0, 1). `crowded` draws the nodes towards the ends, for powers and sharp changes there."""
    nodes, weights = np.polynomial.legendre.leggauss(size)
    nodes, weights = (nodes + 1) / 2, weights / 2
    return (nodes**2 * (3 - 2 * nodes), weights * 6 * nodes * (1 - nodes)) if crowded else (nodes, weights)


def solve_rising(
    function: Callable[[Array], Array],
    start: Any,
    slope: Any,
    tolerance: float = 1e-8,
    of_some: Callable[[Array, Array], Array] | None = None,
) -> Array:
    """Where each entry of a rising function of log time is zero: secant steps, kept within what brackets the root.

    SciPy's solver needs a bracket first, and a function that can be asked for some entries alone. If this one can,
    `of_some` takes their times and their mask, and the few entries that settle late then cost little.
    """
    value = function(start)
    point, reach = start + np.zeros_like(value), 4 / slope
    low, high = np.full(value.shape, -np.inf), np.full(value.shape, np.inf)
    for step in range(100):
        lost = np.abs(point) >= 750  # beyond the range of a float
        settled = ~(np.abs(value) > tolerance) | (high - low < tolerance / 100) | (lost & (value * point < 0))
        if settled.all():
            break
        low, high = np.where(value < 0, point, low), np.where(value < 0, high, point)
        trial = np.clip(point - np.clip(value / slope, -reach, reach), -750, 750)
        astray = ~((low < trial) & (trial < high)) | (step > 10 and step % 2 == 1)
        trial = np.where(settled, point, np.where(astray & (high - low < np.inf), (low + high) / 2, trial))
        if of_some is None or settled.mean() < WORTH_SKIPPING:
            found = function(trial)
        else:
            found = value.copy()
            found[~settled] = of_some(trial[~settled], ~settled)
        with np.errstate(divide="ignore", invalid="ignore"):
            secant = (found - value) / (trial - point)
        point, value, slope, reach = trial, found, np.where(secant > 0, secant, slope / 4), 2 * reach
    return point


def count_passed(values: Any, limits: Any) -> Array:
    """How many of a few limits each value exceeds; several times faster than a binary search."""
    return np.asarray(sum((np.greater(values, limit).view(np.int8) for limit in limits), np.int8(0))).astype(np.intp)


def normalised(log_weights: Array) -> Array:
    weights = np.exp(log_weights - log_weights.max())
    return weights / weights.sum()


def effective_count(log_weights: Array) -> float:
    """How many equally weighted draws these weighted ones are worth: (Σw)²/Σw² (Kish)."""
    return float(1 / np.sum(normalised(log_weights) ** 2))


def resample(weights: Array, size: int, rng: np.random.Generator) -> Array:
    """Indices in proportion to the weights: systematic, then shuffled."""
    edges = np.cumsum(weights)
    return rng.permutation(np.searchsorted(edges, (np.arange(size) + rng.random()) / size * edges[-1]))


def spread_indices(size: int, most: int) -> Array:
    """At most `most` evenly spaced indices, the first and last among them."""
    return np.arange(size) if size <= most else np.linspace(0, size - 1, most).round().astype(int)


def merge_equal(columns: list[Array], count: Array) -> tuple[Array, Array]:
    """The index of one row of each kind, and the total count of that kind."""
    order = np.lexsort(columns)
    fresh = np.zeros(order.size, dtype=bool)
    fresh[:1] = True
    for column in columns:
        ordered = column[order]
        fresh[1:] |= ordered[1:] != ordered[:-1]
    return order[fresh], np.bincount(np.cumsum(fresh) - 1, weights=count[order])


def repeated(values: Array, count: Array) -> Array:
    """Each row's values once for each of its units, to take a quantile or a spread of. Of very many, an even part."""
    flat, weights = values.ravel(), np.broadcast_to(count, values.shape).ravel()
    if weights.sum() <= MOST_REPEATED:
        return np.repeat(flat, weights.astype(int))
    order, marks = np.argsort(flat), (np.arange(MOST_REPEATED) + 0.5) / MOST_REPEATED * weights.sum()
    return flat[order][np.searchsorted(np.cumsum(weights[order]), marks)]


def rough(log_odds: float) -> str:
    """Odds, to two figures."""
    return "over a million" if log_odds > np.log(1e6) else number(float(f"{np.exp(log_odds):.2g}"), 2)


def digits_apart(values: Any) -> int:
    """The fewest significant digits, from the usual six, at which no two different values are written alike."""
    distinct = np.unique(values)
    return next((n for n in range(6, 17) if len({as_typed(value, n) for value in distinct}) == distinct.size), 17)


def as_typed(value: float, digits: int = 6) -> str:
    """One of the user's own values, which could be typed in again: with its whole part in full, and no exponent.

    >>> as_typed(1570731234), as_typed(0.00001234), as_typed(1 / 3)
    ('1570731234', '0.00001234', '0.333333')
    """
    whole = len(f"{abs(value):.0f}") if abs(value) < LARGEST_PLAIN else 0
    return np.format_float_positional(float(value), max(digits, whole), fractional=False, trim="-")


def power_of_ten(value: float, digits: int) -> str:
    """As 3.1×10⁻¹²."""
    leading, power = f"{value:.{digits - 1}e}".split("e")
    return f"{leading}×10" + str(int(power)).translate(_RAISED)


def number(value: float | None, digits: int = 3) -> str:
    """A value as people write it: few digits, thousands separated, and a power of ten only when zeros are too many."""
    if value is None or np.isnan(value):
        return "–"
    if np.isinf(value):
        return "∞" if value > 0 else "−∞"
    if value and not SMALLEST_PLAIN <= abs(value) < LARGEST_PLAIN:
        return re.sub(r"\.0*×|(?<=[1-9])0+×", "×", power_of_ten(value, digits))
    return f"{value:,.0f}" if abs(value) >= 10 ** (digits - 1) else as_typed(value, digits)
