"""Every model's joint survival function, from textbook formulas and SciPy's distributions alone."""

import numpy as np
from scipy import stats

from bivcore.models.distributions.choice import choice_of

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(80)
_FAMILIES = {"Weibull": stats.weibull_min, "exponential": stats.weibull_min, "log-logistic": stats.fisk}
COPULAS = {
    "clayton": lambda u, v, t: (u**-t + v**-t - 1) ** (-1 / t),
    "gumbel": lambda u, v, t: np.exp(-(((-np.log(u)) ** t + (-np.log(v)) ** t) ** (1 / t))),
    "frank": lambda u, v, t: -np.log(1 + (np.exp(-t * u) - 1) * (np.exp(-t * v) - 1) / (np.exp(-t) - 1)) / t,
}


class Oracle:
    def __init__(self, name, distribution, values):
        self.name, self.values, self.curve = name, values, choice_of(distribution).of(1).title
        self.base = name.partition("+")[0]
        self.frailty, self.shares = np.ones((1, 1)), np.ones(1)
        if "frailty" in name:  # the trapezoid rule in log Z
            v, z = values["frailty"], np.exp(np.linspace(-12, 4, 120))
            law = stats.gamma(1 / v, scale=v) if "gamma" in name else stats.invgauss(v, scale=1 / v)
            self.frailty, self.shares = z[:, None], law.pdf(z) * z / np.sum(law.pdf(z) * z)

    def distribution(self, cause, t):
        """The cumulative hazard and the hazard."""
        if f"lambda{cause}" not in self.values:
            return 0 * t, 0 * t
        shape = self.values.get(f"shape{cause}", self.values.get("shape", 1.0))
        scaled = np.asarray(t) * self.values[f"lambda{cause}"] ** (1 / shape)
        law, form = (_FAMILIES[self.curve], shape) if self.curve in _FAMILIES else (stats.lognorm, 1 / shape)
        with np.errstate(divide="ignore", invalid="ignore"):
            cumulative = -law.logsf(scaled, form)
            return cumulative, np.exp(law.logpdf(scaled, form) + cumulative) * scaled / t

    def together(self, t):
        return sum(self.distribution(cause, t)[0] for cause in (0, 1, 2))

    def alone(self, k, s, t):
        """The hazard that k meets from its partner's failure at s until t."""
        own = self.distribution(k, s + self.values.get(f"ageing{k}", 1) * (t - s))[0] - self.distribution(k, s)[0]
        if f"lambda{k}_after" in self.values:
            return own * self.values[f"lambda{k}_after"] / self.values[f"lambda{k}"]
        if f"added{k}" in self.values:
            life = self.values[f"lambda{k}"] ** (-1 / self.values.get(f"shape{k}", self.values.get("shape", 1.0)))
            return own + self.values[f"added{k}"] * self.distribution(k, life)[1] * (t - s)
        return own + self.distribution(0, t)[0] - self.distribution(0, s)[0]

    def joint(self, x, y):
        """P(X > x, Y > y)."""
        if max(x, y) == np.inf:
            return 0.0
        if self.name in COPULAS:
            return COPULAS[self.name](
                *(np.exp(-self.distribution(k, t)[0]) for k, t in ((1, x), (2, y))), self.values["theta"]
            )
        (low, first), (high, other) = sorted([(x, 1), (y, 2)])
        total = np.exp(-self.frailty[:, 0] * self.together(high))
        if low < high:
            u = (_NODES + 1) / 2
            s, weights = low + (high - low) * u**3, (high - low) * 1.5 * u**2 * _WEIGHTS
            spent = self.together(s) + self.alone(other, s, high)
            total = total + (self.frailty * self.distribution(first, s)[1] * np.exp(-self.frailty * spent)) @ weights
        return float(self.shares @ total)

    def pair(self, x, y, step=2e-4):
        """Each of x and y is (lower, upper); equal bounds give a density, by differences."""
        ends, scale = [], 1.0
        for lower, upper in (x, y):
            half = step if lower == upper else 0.0
            ends.append(((1, lower - half), (-1, upper + half)))
            scale *= 2 * half or 1.0
        return sum(i * j * self.joint(a, b) for i, a in ends[0] for j, b in ends[1]) / scale
