"""The conjugate family of the Marshall–Olkin rates: a finite mixture of gamma products, held in logs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import gammaln

from bivcore.errors import InputError
from bivcore.numerics import Array, log, log_sum, normalised
from bivcore.priors.single import log_gamma_draws

MOST_TERMS = 30_000_000
SHOCK_RATES = ("lambda1", "lambda2", "lambda0")


@dataclass(frozen=True, eq=False)
class ShockKernel:
    """λ1^s1 · λ2^s2 · λ0^s0 · (λ1+λ0)^m1 · (λ2+λ0)^m2 · exp(−b1·λ1 − b2·λ2 − b0·λ0), a density of the log rates.

    Expanding the binomials gives a term for each (j, k): how many of the m1 and the m2 failures were shocks.
    """

    shapes: Array  # s1, s2, s0
    log_rates: Array  # log b1, log b2, log b0
    powers: tuple[int, int] = (0, 0)

    def _parts(self) -> tuple[list[Array], list[Array]]:
        """Each rate's gamma shapes and log weights, indexed by j, by k and by j + k."""
        m1, m2 = self.powers
        shapes = [self.shapes[i] + m - np.arange(m + 1) for i, m in enumerate(self.powers)]
        shapes.append(self.shapes[2] + np.arange(m1 + m2 + 1))
        weights = [gammaln(s) - s * rate for s, rate in zip(shapes, self.log_rates, strict=True)]
        for i, m in enumerate(self.powers):
            ways = gammaln(np.arange(m + 1) + 1)
            weights[i] = weights[i] + ways[-1] - ways - ways[::-1]
        return shapes, weights

    @cached_property
    def _log_terms(self) -> Array:
        m1, m2 = self.powers
        if (m1 + 1) * (m2 + 1) > MOST_TERMS:
            raise InputError(
                f"The closed form has {(m1 + 1) * (m2 + 1):,} terms for these data, above the limit of "
                f"{MOST_TERMS:,}. Use the default method, with a prior for each parameter."
            )
        one, two, shock = self._parts()[1]
        return one[:, None] + two + np.lib.stride_tricks.sliding_window_view(shock, m2 + 1)

    @cached_property
    def log_mass(self) -> float:
        return float(log_sum(self._log_terms))

    def log_density(self, rates: Array) -> Array:
        """Normalised, at an array (3, draws) of log rates."""
        shared = np.array(self.powers) @ np.logaddexp(rates[:2], rates[2])
        decay = np.exp(np.minimum(rates + self.log_rates[:, None], 600)).sum(axis=0)
        return self.shapes @ rates + shared - decay - self.log_mass

    def marginals(self) -> list[tuple[Array, Array]]:
        """For each rate, the gamma shapes of its marginal mixture and their probabilities."""
        terms = normalised(self._log_terms)
        shock = np.zeros(sum(self.powers) + 1)
        for j, row in enumerate(terms):
            shock[j : j + row.size] += row
        return list(zip(self._parts()[0], (terms.sum(axis=1), terms.sum(axis=0), shock), strict=True))

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        terms = normalised(self._log_terms)
        j, k = np.unravel_index(rng.choice(terms.size, size, p=terms.ravel()), terms.shape)
        picked = zip(self._parts()[0], (j, k, j + k), self.log_rates, strict=True)
        return np.array([log_gamma_draws(shapes[index], size, rng) - rate for shapes, index, rate in picked])

    def updated(self, counts: Array, log_exposures: Array, powers: tuple[int, int] = (0, 0)) -> "ShockKernel":
        total = (self.powers[0] + powers[0], self.powers[1] + powers[1])
        return ShockKernel(self.shapes + counts, np.logaddexp(self.log_rates, log_exposures), total)


def gamma_kernel(pairs: list[tuple[float, float]]) -> ShockKernel:
    shapes, rates = np.array(pairs).T
    return ShockKernel(shapes, log(rates))
