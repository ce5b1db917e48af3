"""The probability that a pair of lifetimes lies in a box, as a sum over its routes, each in closed form."""

from typing import Any

import numpy as np

from bivcore.models.proportional.process import Proportional, log_convolution, log_double
from bivcore.models.routes import Route
from bivcore.numerics import Array, log, log_sum


def _log_route(process: Proportional, route: Route, log_times: Any, regressor: Array | None) -> Array:
    """P(both work at `start`) · P(the first failure, by `end`) · P(the survivor's ending), in logs.

    With r the survivor's rate and d a span of Λ, those are e^(−Λ), share · B(1, r, d), and e^(−r·d) for lasting.
    """
    start, end, resume, finish = log_times
    total = process.log_share[route.cause] - process.cumulative(start, regressor)
    if route.ending == "none":
        return total if route.instant else total + log(-np.expm1(-process.span(start, end, regressor)))
    rate = process.survivor[route.cause]
    if route.ending == "same":
        return total + log_double(rate, process.span(start, end, regressor))
    if not route.instant:
        total += log_convolution(rate, process.span(start, end, regressor))
    total -= rate * process.span(end, resume, regressor)
    if route.ending == "window":
        total += log(-np.expm1(-rate * process.span(resume, finish, regressor)))
    return total + process.log_survivor[route.cause] if route.ending == "exact" else total


def log_box(ways: tuple[Route, ...], process: Proportional, log_times: Array, regressor: Array | None) -> Array:
    """The log probability of rows that share their routes; `log_times` holds four for each route."""
    terms = [_log_route(process, route, log_times[4 * i : 4 * i + 4], regressor) for i, route in enumerate(ways)]
    return terms[0] if len(terms) == 1 else log_sum(np.array(terms), axis=0)
