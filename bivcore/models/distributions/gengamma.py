"""The generalised gamma distribution, in the form of Prentice (1974).

With w = shape · ln t + ln rate = (ln t − μ)/σ and k = 1/Q², the variable k·e^(Qw) is gamma(k). Q = 1 is the Weibull,
and Q = 0 the lognormal.
"""

from typing import Any

import numpy as np
from scipy import special

from bivcore.models.distributions.base import RATE, Anchor, Curve, Distribution, Role, Values
from bivcore.models.distributions.location_scale import WEIBULL, shape_role
from bivcore.models.parameters import REAL
from bivcore.numerics import LIMIT, Array
from bivcore.words import say

NEAR_LOGNORMAL = 0.005  # a |Q| below which the series is used; its error, of order Q³, is then under 1e-8
LARGEST_Q, LARGEST_W = 1e4, 1e8  # far beyond any that data can tell from their limits; they keep the squares finite
CANCELLING = 0.01  # an |x| below which eˣ − 1 − x is taken from its series, which is then good to ten figures
UNDERFLOWING = -100.0  # a Qw below which the gamma's distribution function is the first term of its series
Q_MEAN, Q_SD = 0.5, 1.0  # of the default prior: midway between the lognormal and the Weibull
# As Q runs off either way, the curve tends to a power of time that ends, or starts, at a failure.
_SKEWNESS = Role(
    "q",
    "form",
    "Q",
    "Skewness of the curve",
    REAL,
    0.5,
    wildest=12.0,
    limit=say(
        "the likelihood keeps rising as Q runs off, towards a curve that starts or stops dead at [a failure]. "
        "Fix q, or choose weibull, lognormal or threshold-weibull"
    ),
)


def _half_deviance(q: Array, w: Array) -> Array:
    """(e^(Qw) − 1 − Qw)/Q², which is w²/2 at Q = 0."""
    x = np.minimum(q * w, LIMIT)
    series = w * w * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x / 120)))
    return np.where(np.abs(x) < CANCELLING, series, (np.expm1(x) - x) / np.maximum(q * q, 1e-100))


def _stirling_error(k: Array) -> Array:
    """ln Γ(k), less Stirling's approximation to it."""
    small = np.minimum(k, 30.0)
    exact = special.gammaln(small) - (small - 0.5) * np.log(small) + small - 0.5 * np.log(2 * np.pi)
    return np.where(k < 30, exact, (1 - (1 / 30 - 1 / (105 * k * k)) / (k * k)) / (12 * k))


def _gamma_below(k: Array, x: Array) -> Array:
    """P(gamma(k) < k·eˣ). With a small k that is (k·eˣ)^k / Γ(k + 1), and far from 0, even where eˣ underflows."""
    below = special.gammainc(k, k * np.exp(x))
    if (far := x <= UNDERFLOWING).any():
        below[far] = np.exp(k[far] * (np.log(k[far]) + x[far]) - special.gammaln(k[far] + 1))
    return below


class GeneralisedGamma(Distribution):
    name, title, story = "gengamma", "generalised gamma", say("Between Weibull and lognormal, or beyond")
    roles = (shape_role(title), _SKEWNESS, RATE)
    steepness, life = "shape", say("typical [life]")

    def prepared(self, values: Values) -> Values:
        q = np.clip(values["q"], -LARGEST_Q, LARGEST_Q)
        k = 1 / np.maximum(q * q, 1e-30)
        return {**super().prepared(values), "q": q, "k": k, "constant": -0.5 * np.log(2 * np.pi) - _stirling_error(k)}

    def hazards(self, values: Values, log_time: Any) -> tuple[Array, Array]:
        """The log density of w is constant − half deviance, and S is an incomplete gamma function.

        Near Q = 0, S = Φ(−r*), where r is the deviance's signed root and r* = r + Q/3 − Q²r/36 (Barndorff-Nielsen's
        modified root, expanded in Q). Where S underflows, the hazard of w is the density's rate of decay.
        """
        w = np.clip(values["shape"] * log_time + values["rate"], -LARGEST_W, LARGEST_W)
        q, k, w = np.broadcast_arrays(values["q"], values["k"], w)
        half = _half_deviance(q, w)
        log_density, x = values["constant"] - half, np.minimum(q * w, LIMIT)
        survival = np.ones(w.shape)
        part = np.abs(q) >= NEAR_LOGNORMAL
        lower = _gamma_below(k[part], x[part])
        survival[part] = np.where(q[part] > 0, 1 - lower, lower)
        part &= (q > 0) & (x > UNDERFLOWING) & (survival < 1e-3)  # only there does 1 − P need the slow complement
        survival[part] = special.gammaincc(k[part], k[part] * np.exp(x[part]))
        if (near := np.abs(q) < NEAR_LOGNORMAL).any():
            root = np.copysign(np.sqrt(2 * half[near]), w[near])
            survival[near] = special.ndtr(-(root * (1 - q[near] ** 2 / 36) + q[near] / 3))
        cumulative = -np.log(np.maximum(survival, 1e-300))
        log_hazard = log_density + cumulative
        if (lost := survival <= 1e-300).any():
            log_hazard[lost] = np.log(w[lost] * special.exprel(x[lost]))
            cumulative[lost] = log_hazard[lost] - log_density[lost]
        return cumulative, log_hazard + np.log(values["shape"])

    def slope(self, values: Values) -> Any:
        """The sd of w grows with |Q|."""
        return values["shape"] / np.sqrt(1 + values["q"] ** 2 / 2)

    def middle(self, values: Values) -> Array:
        return (-values["rate"] - values["q"] / 3) / values["shape"]

    def hastened(self, curve: Curve, effect: Any) -> Curve:
        return WEIBULL.hastened(curve, effect)

    def offset(self, role: str, values: Values, anchor: Anchor) -> Any:
        """An early failure lies further out in w, the larger Q is: at the Weibull's ln H when Q = 1."""
        if role != "rate":
            return None
        level = self.rate_prior(anchor)[0]
        gap = np.log(level) + special.ndtri_exp(-level)  # from the lognormal's height to the Weibull's
        return super().offset(role, values, anchor) + gap * (1 - np.logaddexp(0, 2 * values["q"] - 1) / 1.3)

    def prior(self, role: str, values: Values, anchor: Anchor) -> tuple[Any, Any]:
        return (Q_MEAN, Q_SD) if role == "q" else super().prior(role, values, anchor)

    def prior_words(self, role: str, anchor: Anchor) -> str:
        return f"normal({Q_MEAN:g}, {Q_SD:g})"

    def starts(self, anchor: Anchor) -> list[dict[str, float]]:
        return [start | {"q": q} for start in super().starts(anchor) for q in (1.0, 0.1)]
