"""Integrals over log time, in logarithms. Limits broadcast against each other, and the nodes take a new first axis."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from bivcore.numerics import LIMIT, Array, gauss_legendre, log, log_sum

Rule = tuple[Array, Array]  # nodes and weights on (0, 1)
Integrand = Callable[[Array], Array]  # from log times to the log of what is integrated
CROWDING, LAST_NODES = 4, 12  # a density that starts as t^(shape − 1) is then bounded in u, for shapes down to 1/4
AREA_NODES, MIDDLE_NODES = 10, 5  # for the first stage and the last two, which can be long; and for those between


def before(nodes: Array, *arrays: Any) -> Array:
    """The nodes, along a new axis ahead of those of the arrays."""
    return nodes.reshape(-1, *[1] * max(np.ndim(array) for array in arrays))


def log_panel(integrand: Integrand, low: Any, high: Any, middle: Any, slope: Any, rule: Rule) -> Array:
    """ln ∫ exp(integrand(z)) dz, with the nodes spaced in u = logistic(slope · (z − middle)).

    A density of log life is nearly flat in u, even from z = −∞; and dz = du / (slope · u · (1 − u)).
    """
    a, b = (np.exp(np.clip(slope * (end - middle), -LIMIT, LIMIT)) for end in (low, high))
    width = b / (1 + b) / (1 + a) * -np.expm1(slope * (low - high))
    nodes, weights = (before(part, width) for part in rule)
    log_u, log_rest = log(a / (1 + a) + width * nodes), log(1 / (1 + b) + width * (1 - nodes))
    times = np.clip(middle + (log_u - log_rest) / slope, low, high)  # they stray where a and b were clipped
    values = integrand(times) - log_u - log_rest
    return log_sum(values + np.log(weights), axis=0) + log(width / slope)


def log_panels(
    integrand: Integrand, low: Any, high: Any, landmarks: Sequence[Array], slope: Any, rule: Rule, smooth: bool
) -> Array:
    """The same from finite limits, split at rising landmarks.

    Between two landmarks the nodes are spaced almost evenly in z. Beyond the outer two they thin out at the `slope`.
    If the integrand is `smooth` up to each landmark, a third as many nodes do between them.
    """
    inner = [np.clip(landmark, low, high) for landmark in landmarks]
    between = gauss_legendre(rule[0].size // 3 + 1) if smooth else rule
    panels = [(low, inner[0], inner[0], slope / 2, rule), (inner[-1], high, inner[-1], slope / 2, rule)]
    panels += [(a, b, (a + b) / 2, 1 / (b - a + 1e-6), between) for a, b in pairwise(inner)]
    filled = [panel for panel in panels if np.any(panel[1] > panel[0])] or panels[:1]
    return log_sum(np.array(np.broadcast_arrays(*(log_panel(integrand, *panel) for panel in filled))), axis=0)


def log_last_stretch(integrand: Integrand, low: Any, high: Any, size: int = 0) -> Array:
    """The same over a short span, at whose end the integrand may be infinite: z = high − (high − low)·u^CROWDING."""
    width = np.maximum(high - low, 0)
    nodes, weights = (before(part, width) for part in gauss_legendre(max(size, LAST_NODES)))
    values = integrand(high - width * nodes**CROWDING) + np.log(CROWDING * weights * nodes ** (CROWDING - 1))
    return log_sum(values, axis=0) + log(width)


def log_area(log_survival: Integrand, ends: Array) -> Array:
    """ln ∫ R(t) dt from 0 to the last of some rising log times, with R nearly 1 up to the first of them."""
    early, weights = (before(part, ends[0]) for part in gauss_legendre(3))
    parts = list(log_survival(ends[0] + np.log(early)) + ends[0] + np.log(weights))
    for stage, (low, high) in enumerate(pairwise(ends)):
        size = AREA_NODES if stage == 0 or stage >= len(ends) - 3 else MIDDLE_NODES
        nodes, weights = (before(part, ends[0]) for part in gauss_legendre(size))
        times = low + (high - low) * nodes
        parts += list(log_survival(times) + times + log(np.maximum(high - low, 0) * weights))
    return log_sum(np.array(parts), axis=0)
