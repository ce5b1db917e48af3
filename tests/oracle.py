"""Every model's joint survival function, from textbook formulas and SciPy's distributions alone."""

from functools import partial
from itertools import pairwise, product
from typing import Any, NamedTuple

import numpy as np
from scipy import integrate, stats

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(80)
KNOTS = (0.35, 0.75)  # of a flexible curve
COPULAS = {
    "clayton": lambda u, v, t: (u**-t + v**-t - 1) ** (-1 / t),
    "gumbel": lambda u, v, t: np.exp(-(((-np.log(u)) ** t + (-np.log(v)) ** t) ** (1 / t))),
    "frank": lambda u, v, t: -np.log(1 + (np.exp(-t * u) - 1) * (np.exp(-t * v) - 1) / (np.exp(-t) - 1)) / t,
}


class Law(NamedTuple):
    """One lifetime: its log survival and log density; the age at which an added hazard is measured; any corners."""

    logsf: Any
    logpdf: Any
    life: float
    corners: tuple = ()


def _scale(v):
    return v["rate"] ** (-1 / v.get("shape", 1.0))


def _of_scipy(family, life, *forms, **placing):
    return Law(*(partial(lambda f, t: f(t, *forms, **placing), f) for f in (family.logsf, family.logpdf)), life)


def _weibull(shape, scale):
    return _of_scipy(stats.weibull_min, scale, shape, scale=scale)


def _gengamma(v):
    """Stacy's form, from Prentice's."""
    q, shape, life = v["q"], v["shape"], _scale(v) * np.exp(-v["q"] / 3 / v["shape"])
    return _of_scipy(stats.gengamma, life, q**-2, q * shape, scale=_scale(v) * (q * q) ** (1 / (q * shape)))


def _gompertz(v):
    rate, growth = v["rate"], v["growth"]
    level = np.log(2) if growth > 0 else min(np.log(2), rate / -growth / 2)
    life = np.log1p(growth * level / rate) / growth
    if growth > 0:
        return _of_scipy(stats.gompertz, life, rate / growth, scale=1 / growth)

    def logsf(t):
        return -rate * np.expm1(growth * t) / growth

    return Law(logsf, lambda t: np.log(rate) + growth * t + logsf(t), life)


def _threshold(v):
    law = _of_scipy(stats.weibull_min, v["threshold"] + _scale(v), v["shape"], loc=v["threshold"], scale=_scale(v))
    return law._replace(corners=(v["threshold"],))


def _mixed(share, one, other):
    def blend(f, g):
        return lambda t: np.logaddexp(np.log(share) + f(t), np.log1p(-share) + g(t))

    return Law(blend(one.logsf, other.logsf), blend(one.logpdf, other.logpdf), other.life)


def _cured(base, v):
    return _mixed(v["cured"], Law(lambda t: 0.0, lambda t: -np.inf, np.inf), LAWS[base](v))


def _mixture(v):
    weak, main = _weibull(v["weak_shape"], v["weak_life"] * _scale(v)), _weibull(v["shape"], _scale(v))
    return _mixed(v["weak_share"], weak, main)._replace(life=weak.life if v["weak_share"] > 0.5 else main.life)


def _bathtub(v):
    """The shorter of two independent Weibull lives."""
    early = _weibull(v["early_shape"], _scale(v) * v["early_hazard"] ** (-1 / v["early_shape"]))
    late = _weibull(v["shape"], _scale(v))
    return Law(
        lambda t: early.logsf(t) + late.logsf(t),
        lambda t: np.logaddexp(early.logpdf(t) + late.logsf(t), late.logpdf(t) + early.logsf(t)),
        min(early.life, late.life),
    )


def _flexible(v):
    """The hazard is a power of time between knots, and is integrated one stretch at a time."""
    bends = [v[f"bend[{j}]"] for j in range(1, len(KNOTS) + 1)]

    def hazard(t):
        bent = np.prod([np.maximum(t / knot, 1) ** bend for knot, bend in zip(KNOTS, bends, strict=True)], axis=0)
        return v["rate"] * v["shape"] * t ** (v["shape"] - 1) * bent

    def logsf(t):
        total = v["rate"] * np.minimum(t, KNOTS[0]) ** v["shape"]
        for (low, high), power in zip(pairwise([*KNOTS, np.inf]), v["shape"] + np.cumsum(bends), strict=True):
            total = total + hazard(low) * low * ((np.clip(t, low, high) / low) ** power - 1) / power
        return -total

    grid = np.linspace(0, KNOTS[-1], 2000)
    life = np.interp(np.log(2), -logsf(grid), grid)  # the median, or the last knot if that is sooner
    return Law(logsf, lambda t: np.log(hazard(t)) + logsf(t), life, KNOTS)


# From a cause's parameters by role, in their natural units.
LAWS = {
    "exponential": lambda v: _weibull(1.0, _scale(v)),
    "weibull": lambda v: _weibull(v["shape"], _scale(v)),
    "lognormal": lambda v: _of_scipy(stats.lognorm, _scale(v), 1 / v["shape"], scale=_scale(v)),
    "loglogistic": lambda v: _of_scipy(stats.fisk, _scale(v), v["shape"], scale=_scale(v)),
    "gengamma": _gengamma,
    "gompertz": _gompertz,
    "threshold-weibull": _threshold,
    **{f"cured-{base}": partial(_cured, base) for base in ("weibull", "lognormal", "loglogistic")},
    "mixture": _mixture,
    "bathtub": _bathtub,
    **dict.fromkeys(("flexible-gentle", "flexible", "flexible-sharp"), _flexible),
}


def law_of(distribution, cause, values):
    """A shock has the components' one curve if that has a location and a scale, and otherwise a Weibull."""
    listed = distribution.removeprefix("separate-").split(",")
    name = listed[min(cause, len(listed)) - 1]
    if cause == 0 and (len(listed) > 1 or name not in ("exponential", "lognormal", "loglogistic")):
        name = "weibull"
    own = {}
    for key, value in values.items():
        stem, bracket, index = key.partition("[")
        if stem.endswith(str(cause)):
            own[stem[:-1] + bracket + index] = value
    return LAWS[name](values | own | {"rate": own["lambda"]})


def _frailties(name, variance):
    """Values of Z and their shares, by the trapezoid rule in log Z."""
    if "frailty" not in name:
        return np.ones((1, 1)), np.ones(1)
    z = np.exp(np.linspace(-12, 4, 120))
    law = stats.gamma(1 / variance, scale=variance) if "gamma" in name else stats.invgauss(variance, scale=1 / variance)
    return z[:, None], law.pdf(z) * z / np.sum(law.pdf(z) * z)


def _by_differences(joint, rows, step=2e-4):
    """From a joint survival function. Each row is (lower, upper), and equal bounds give a density."""
    ends, scale = [], 1.0
    for lower, upper in rows:
        half = step if lower == upper else 0.0
        ends.append(((1, lower - half), (-1, upper + half)))
        scale *= 2 * half or 1.0
    corners = (zip(*corner, strict=True) for corner in product(*ends))
    return sum(np.prod(signs) * joint(*times) for signs, times in corners) / scale


class Oracle:
    def __init__(self, name, distribution, values):
        self.name, self.values = name, values
        self.laws = {k: law_of(distribution, k, values) for k in (0, 1, 2) if f"lambda{k}" in values}
        if name.startswith("fresh-start"):
            after = values | {key.replace("_after", ""): value for key, value in values.items() if "_after" in key}
            self.fresh = {k: law_of(distribution, k, after) for k in (1, 2)}
        self.frailty, self.shares = _frailties(name, values.get("frailty"))

    def distribution(self, cause, t):
        """The cumulative hazard and the hazard."""
        if cause not in self.laws:
            return 0 * t, 0 * t
        with np.errstate(divide="ignore", invalid="ignore"):
            cumulative = -self.laws[cause].logsf(np.asarray(t, dtype=float))
            return cumulative, np.exp(self.laws[cause].logpdf(np.asarray(t, dtype=float)) + cumulative)

    def together(self, t):
        return sum(self.distribution(cause, t)[0] for cause in (0, 1, 2))

    def alone(self, k, s, t):
        """The hazard that k meets from its partner's failure at s until t."""
        if self.name.startswith("fresh-start"):
            return -self.fresh[k].logsf(t - s)
        own = self.distribution(k, s + self.values.get(f"ageing{k}", 1) * (t - s))[0] - self.distribution(k, s)[0]
        if f"lambda{k}_after" in self.values:
            return own * self.values[f"lambda{k}_after"] / self.values[f"lambda{k}"]
        if odds := self.values.get(f"jolt{k}"):
            scale = self.values["jolt_wait"] * np.sqrt(self.laws[1].life * self.laws[2].life)
            return own - np.log(
                (1 + odds * stats.weibull_min.sf(t - s, self.values["jolt_shape"], 0, scale)) / (1 + odds)
            )
        if f"added{k}" in self.values:
            return own + self.values[f"added{k}"] * self.distribution(k, self.laws[k].life)[1] * (t - s)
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
            corners = [corner for law in self.laws.values() for corner in law.corners]
            ends, u = np.unique(np.clip([low, *corners, high], low, high))[:, None], (_NODES + 1) / 2
            widths = np.diff(ends, axis=0)
            s, weights = (ends[:-1] + widths * u**3).ravel(), (widths * 1.5 * u**2 * _WEIGHTS).ravel()
            spent = self.together(s) + self.alone(other, s, high)
            total = total + (self.frailty * self.distribution(first, s)[1] * np.exp(-self.frailty * spent)) @ weights
        return float(self.shares @ total)

    def pair(self, x, y):
        return _by_differences(self.joint, (x, y))

    def ended_by_y(self, t, step=2e-4):
        """The density of y failing at t with x still working, by differences from below, where y comes first."""
        return -np.dot([1.5, -2, 0.5], [self.joint(t, t - k * step) for k in range(3)]) / step


class ClusterOracle:
    """Members with a law each, tied by a frailty, by Clayton's copula or by a shared load."""

    def __init__(self, name, laws, strength):
        self.name, self.laws, self.strength, self.size = name, laws, strength, len(laws)
        self.frailty, self.shares = _frailties(name, strength)

    def joint(self, *times):
        """P(each member outlasts its time), without a load."""
        if max(times) == np.inf:
            return 0.0
        hazards = np.array([-law.logsf(t) if t else 0.0 for law, t in zip(self.laws, times, strict=True)])
        if self.name == "clayton":
            return (np.exp(self.strength * hazards).sum() - self.size + 1) ** (-1 / self.strength)
        return float(self.shares @ np.exp(-self.frailty[:, 0] * hazards.sum()))

    def _load(self, failed):
        return (self.size / max(self.size - failed, 1)) ** self.strength

    def _hazard(self, member, t):
        with np.errstate(divide="ignore"):
            return np.exp(self.laws[member].logpdf(t) - self.laws[member].logsf(t))

    def chance(self, *rows):
        """Of each member's (lower, upper). Under a load, failures are exact and survivors are seen last."""
        if self.name != "shared-load":
            return _by_differences(self.joint, rows)
        total, now, working = 1.0, 0.0, set(range(self.size))
        for member in sorted(working, key=lambda i: rows[i]):
            (time, upper), load = rows[member], self._load(self.size - len(working))
            total *= np.exp(load * sum(self.laws[i].logsf(time) - self.laws[i].logsf(now) for i in working))
            if upper == np.inf:
                break
            total, now, working = total * load * self._hazard(member, time), time, working - {member}
        return total

    def states(self, time):
        """The chance of each pattern of members that work (1) or have failed (0)."""
        patterns = list(product((1, 0), repeat=self.size))
        if self.name != "shared-load":
            return {each: self.chance(*((time, np.inf) if up else (0, time) for up in each)) for each in patterns}

        grid = np.linspace(-20, np.log(time), 40_000)  # SciPy's distributions are slow to ask a time at a time
        tabled = [np.exp(grid) * self._hazard(i, np.exp(grid)) for i in range(self.size)]

        def flow(log_time, chances):
            change = np.zeros(len(patterns))
            hazards = [np.interp(log_time, grid, each) for each in tabled]
            for (k, each), i in product(enumerate(patterns), range(self.size)):
                rate = each[i] * chances[k] * self._load(each.count(0)) * hazards[i]
                change[k] -= rate
                change[patterns.index((*each[:i], 0, *each[i + 1 :]))] += rate
            return change

        solved = integrate.solve_ivp(
            flow, (-20, np.log(time)), np.eye(len(patterns))[0], rtol=1e-6, atol=1e-9, max_step=1
        )
        return dict(zip(patterns, solved.y[:, -1], strict=True))
