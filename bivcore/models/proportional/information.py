"""Fisher information in closed form, for complete pairs with exponential lives."""

from collections.abc import Mapping

import numpy as np

from bivcore.models.model import Model
from bivcore.numerics import Array


def rate_information(model: Model, logs: Mapping[str, Array], regressor: float | None = None) -> Array:
    """One pair's information about the log rates, and the slope if a regressor is given, as (draws, k, k).

    For a counting process it is Σ P(transition) · g gᵀ, where g is the gradient of the transition's log rate.
    """
    point = [logs[name] for name in model.rates]
    step = 1e-4

    def shifted(i: int, by: float) -> Array:
        moved = [value + by * (j == i) for j, value in enumerate(point)]
        return np.array(np.broadcast_arrays(*model.five_log_rates(dict(zip(model.rates, moved, strict=True)))))

    gradients = [(shifted(i, step) - shifted(i, -step)) / (2 * step) for i in range(len(point))]
    if regressor is not None:
        gradients.append(np.full_like(gradients[0], regressor))
    shock, first1, first2 = model.closed_process(logs).share
    chances = np.array([first1, first2, shock, first2, first1])
    return np.einsum("td,itd,jtd->dij", chances, np.array(gradients), np.array(gradients))
