"""The probability that a pair of lifetimes lies in a box, as a sum over its routes, each in closed form."""

from typing import Any

import numpy as np

from bivcore.models.proportional.process import Proportional, log_double, log_relay
from bivcore.models.routes import Route
from bivcore.numerics import Array, log, log_sum


def _log_route(process: Proportional, route: Route, marks: Any, load: Array | None) -> Array:
    start, end, resume, finish = marks
    total = process.log_share[route.cause] - process.clock(start, load)
    if route.ending == "none":
        return total if route.instant else total + log(-np.expm1(-process.span(start, end, load)))
    rate = process.survivor[route.cause]
    if route.ending == "same":
        return total + log_double(rate, process.span(start, end, load))
    if not route.instant:
        total += log_relay(rate, process.span(start, end, load))
    total -= rate * process.span(end, resume, load)
    if route.ending == "window":
        total += log(-np.expm1(-rate * process.span(resume, finish, load)))
    return total + process.log_survivor[route.cause] if route.ending == "exact" else total


def log_box(ways: tuple[Route, ...], process: Proportional, marks: Array, load: Array | None) -> Array:
    """The log probability of rows that share their routes; `marks` holds four log times for each route."""
    terms = [_log_route(process, route, marks[4 * i : 4 * i + 4], load) for i, route in enumerate(ways)]
    return terms[0] if len(terms) == 1 else log_sum(np.array(terms), axis=0)
