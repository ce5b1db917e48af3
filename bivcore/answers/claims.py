"""Whether a file of claims alone puts any upper limit on life."""

import numpy as np
from scipy.optimize import minimize_scalar

from bivcore.data.sample import Sample
from bivcore.inference.result import Result, remembered
from bivcore.numerics import log
from bivcore.schemes import likelihood_of

# The gain in log-likelihood over a bare power law below which lives have no upper 95% limit: half of χ²₁'s 95% point.
LEAST_GAIN = 1.92
LOG_POWERS = (-5.0, 5.0)  # wider than any shape met in practice


def power_law_likelihood(data: Sample) -> float:
    """The greatest log-likelihood under F(t)/F(a) = (t/a)^k, where a is the row's limit.

    A curve tends to that as its lives grow without end, so that the claims are only its very start.
    """
    assert data.seen_by is not None
    times = data.bounds[0]
    low, high = (log(end / data.seen_by) for end in (times.lower, times.upper))
    exact, boxed = times.exact, times.boxed

    def loss(log_power: float) -> float:
        k = np.exp(log_power)
        densities = log_power + k * high[exact] - np.log(times.upper[exact] / data.time_scale)
        chances = k * high[boxed] + np.log(-np.expm1(k * (low - high)[boxed]))
        return -float(data.count[exact] @ densities + data.count[boxed] @ chances)

    return -float(minimize_scalar(loss, bounds=LOG_POWERS, method="bounded").fun)


def shows_a_scale(gain: float) -> bool:
    return gain > LEAST_GAIN


@remembered
def _gain(result: Result) -> float:
    data = result.problem.data
    return float(likelihood_of(data, result.problem.model)(result.central)[0] - power_law_likelihood(data))


def scale_unseen(result: Result) -> bool:
    """A blend goes by its best model."""
    return result.problem.data.seen_by is not None and not shows_a_scale(_gain(result.best or result))
