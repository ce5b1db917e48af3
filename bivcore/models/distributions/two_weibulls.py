"""Curves made of two Weibulls: two populations, and two hazards within each unit.

The rate and the shape are those of the later Weibull, whose characteristic life is L = rate^(−1/shape). The earlier
one is measured against L, so that its parameters have no unit.
"""

from typing import Any

import numpy as np
from scipy.special import expit, log_expit, logit

from bivcore.models.distributions.base import RATE, RATE_SD, Anchor, Distribution, Role, Values, rough_shape
from bivcore.models.parameters import SHARE, ZERO_OR_MORE
from bivcore.numerics import LIMIT, Array, bounded_exp, log_add, merge_equal
from bivcore.words import say

EARLY, LATE = 0.25, 0.9  # the shares of the failures at whose times the two parts' priors are stated
# A part is a spike, on which the likelihood is unbounded, unless this many different failure times lie within it,
# and no one of them holds most of its failures.
FEWEST_TIMES = 4
WITHIN = np.array([-4.6, 1.5])  # the ln H between which 98% of a Weibull lies


def _weibull(shape: Any, log_age: Any) -> tuple[Array, Array]:
    """H and ln(t·h), at a log time less the log of the characteristic life."""
    w = np.clip(shape * log_age, -1e8, LIMIT)
    return np.exp(w), w + np.log(shape)


class TwoWeibulls(Distribution):
    weight, several_peaks = 0.03, True

    def prepared(self, values: Values) -> Values:
        return {**super().prepared(values), "log_life": self._log_life(values)}

    def _log_life(self, values: Values) -> Array:
        return -values["rate"] / self.shape_in(values)

    def offset(self, role: str, values: Values, anchor: Anchor) -> Any:
        return self.shape_in(values) * (anchor.log_time + anchor.quantiles(LATE))

    def rate_prior(self, anchor: Anchor) -> tuple[float, float]:
        return anchor.share * LATE, RATE_SD

    def _steep_parts(self, values: Values) -> list[tuple[Any, Any]]:
        """The log life and the shape of each part that could shrink to a spike."""
        return [(values["log_life"], values["shape"])]

    def is_spike(self, values: Values, anchor: Anchor) -> bool:
        rows, count = merge_equal([anchor.scatter], anchor.count)
        times = anchor.scatter[rows] + anchor.log_time
        for log_life, shape in self._steep_parts(values):
            low, high = log_life + WITHIN / shape
            within = count[(times >= low) & (times <= high)]
            heaped = within.size < FEWEST_TIMES or within.max() > within.sum() / 2
            if heaped and shape > 3 * anchor.shape:
                return True
        return False

    @staticmethod
    def _split(anchor: Anchor, share: float) -> list[tuple[float, float]]:
        """The mean scatter and the rough log shape of the earliest so many failures, and of the rest."""
        early, found = anchor.scatter <= anchor.quantiles(share), []
        for part in (early, ~early if not early.all() else early):
            scatter, weights = anchor.scatter[part], anchor.count[part] / anchor.count[part].sum()
            mean = float(weights @ scatter)
            shape = rough_shape(scatter - mean, weights) if np.ptp(scatter) else anchor.shape
            found.append((mean, float(np.log(shape))))
        return found


class Mixture(TwoWeibulls):
    """S = p·S₁ + (1 − p)·S₂. The weak population's life is a share of the main one's, which puts the two in order."""

    name, title, story = "mixture", "mixture of two Weibulls", say("Two populations, one of them [weak|at high risk]")
    roles = (
        Role("shape", "shape", "β", "Shape of the main population", example=4.0),
        Role(
            "weak_shape", "shape", "", say("Shape of the [weak|high-risk] population"), example=2.0, part="weak_share"
        ),
        Role("weak_share", "form", "p", say("Share that is [weak|at high risk]"), SHARE, 0.3, part="weak_share"),
        RATE,
        Role(
            "weak_life",
            "form",
            "",
            say("[Weak|High-risk] [units]' [life], as a share of the others'"),
            SHARE,
            0.2,
            part="weak_share",
        ),
    )
    life, feature = say("[characteristic life|Weibull scale] of the main population"), "two populations"
    SHAPE_PRIOR = (0.7, 0.9)  # of each log shape: 95% between 0.35 and 12
    WEAK_OF_SEEN, SHARE_SD = 0.3, 1.3  # the weak are about so many of the failures seen, within a factor of 13 in odds
    CAUGHT_UP = 8.0  # the log odds of a weak life that is within 0.03% of the main one
    TINY = 1e-8  # the H at which both of its formulas are good to eight figures

    def prepared(self, values: Values) -> Values:
        found, log_odds = super().prepared(values), np.clip(values["weak_share"], -600, 600)
        shares = {"log_weak": log_expit(log_odds), "log_main": log_expit(-log_odds)}
        return {
            **found,
            **shares,
            "log_weak_life": found["log_life"] + log_expit(np.maximum(values["weak_life"], -600)),
        }

    def _parts(self, values: Values, log_time: Any) -> tuple[Array, Array, Array, Array]:
        """H and ln(t·h), of the weak population and then of the main one."""
        weak = _weibull(values["weak_shape"], log_time - values["log_weak_life"])
        return *weak, *_weibull(values["shape"], log_time - values["log_life"])

    def _of_all(self, values: Values, weak: Array, main: Array) -> Array:
        """H, from H₁ and H₂. Where it is tiny, −ln S has lost its digits, and equals 1 − S, which has not."""
        cumulative = -log_add(values["log_weak"] - weak, values["log_main"] - main)
        if (early := cumulative < self.TINY).any():
            failed = -np.exp(values["log_weak"]) * np.expm1(-weak) - np.exp(values["log_main"]) * np.expm1(-main)
            return np.where(early, failed, cumulative)
        return cumulative

    def cumulative(self, values: Values, log_time: Any) -> Array:
        weak, _, main, _ = self._parts(values, log_time)
        return self._of_all(values, weak, main)

    def hazards(self, values: Values, log_time: Any) -> tuple[Array, Array]:
        """h is the mean of the two hazards, weighted by each population's share of the survivors."""
        weak, weak_hazard, main, main_hazard = self._parts(values, log_time)
        cumulative = self._of_all(values, weak, main)
        of_weak, of_main = values["log_weak"] - weak + cumulative, values["log_main"] - main + cumulative
        return cumulative, log_add(of_weak + weak_hazard, of_main + main_hazard)

    def _steep_parts(self, values: Values) -> list[tuple[Any, Any]]:
        return [(values["log_weak_life"], values["weak_shape"]), *super()._steep_parts(values)]

    def middle(self, values: Values) -> Array:
        mostly_weak = values["log_weak"] > values["log_main"]
        return np.asarray(np.where(mostly_weak, values["log_weak_life"], values["log_life"]))

    def slope(self, values: Values) -> Any:
        return np.minimum(values["shape"], values["weak_shape"])

    def landmarks(self, values: Values) -> list[Array]:
        return [life + w / shape for life, shape in self._steep_parts(values) for w in (-2.5, 1.5)]

    def relabelled(self, values: Values) -> Values:
        """A weak life that has caught up with the main one would pass it, so the two change places, a little apart."""
        if values["weak_life"][0] < self.CAUGHT_UP:
            return {}
        steepest = np.exp(np.maximum(values["shape"], values["weak_shape"]))
        return {
            "shape": values["weak_shape"],
            "weak_shape": values["shape"],
            "weak_share": -values["weak_share"],
            "rate": -self._log_life(values) * np.exp(values["weak_shape"]),
            "weak_life": np.log(10 * steepest),
        }

    def _usual_weak_life(self, values: Values, anchor: Anchor) -> Array:
        """The log odds of `weak_life` that would put the weak units at the early failures, and so before the rest."""
        lead = anchor.shape * (self._log_life(values) - anchor.log_time - anchor.quantiles(EARLY))
        log_share = -(np.logaddexp(0, lead) + 0.05) / anchor.shape
        return log_share - np.log(-np.expm1(log_share))

    def offset(self, role: str, values: Values, anchor: Anchor) -> Any:
        if role == "weak_life":
            return -self._usual_weak_life(values, anchor)
        return super().offset(role, values, anchor) if role == "rate" else None

    def prior(self, role: str, values: Values, anchor: Anchor) -> tuple[Any, Any]:
        if role == "weak_life":
            return self._usual_weak_life(values, anchor), np.hypot(0.8, 1.3 / anchor.shape)
        return (logit(self.WEAK_OF_SEEN * anchor.share), self.SHARE_SD) if role == "weak_share" else self.SHAPE_PRIOR

    def prior_words(self, role: str, anchor: Anchor) -> str:
        if role == "weak_life":
            return say("logit-normal, about the time of the first quarter of the [failures]")
        return f"logit-normal, with median {expit(self.prior(role, {}, anchor)[0]):.3g} and sd {self.SHARE_SD:g}"

    def starts(self, anchor: Anchor) -> list[dict[str, float]]:
        """The earliest so many failures are the weak ones."""
        found = []
        for share in (0.02, 0.1, 0.25, 0.5, 0.75, 0.95):
            (mean, weak_shape), (_, shape) = self._split(anchor, share)
            life = mean + np.euler_gamma * np.exp(-weak_shape) - anchor.quantiles(EARLY)
            weak = float(logit(share * anchor.share))
            found.append({"shape": shape - 0.3, "weak_shape": weak_shape, "weak_share": weak, "weak_life": float(life)})
        # Or the weak units are a steep bump among a main population whose failures are spread thinly over all ages.
        for share, seen in ((0.15, 0.9), (0.15, min(1.5, 0.95 / anchor.share)), (0.5, 0.5)):
            mean, weak_shape = self._split(anchor, share)[1]
            life, weak = mean + 0.5 * np.exp(-weak_shape) - anchor.quantiles(EARLY), float(logit(seen * anchor.share))
            found.append({"shape": 0.0, "weak_shape": weak_shape - 0.2, "weak_share": weak, "weak_life": float(life)})
        return found


class Bathtub(TwoWeibulls):
    """H = a·(t/L)^early_shape + (t/L)^shape: the additive Weibull model of Xie and Lai (1996)."""

    name, title, story = "bathtub", "bathtub", say("Falls, then rises")
    roles = (
        Role("shape", "shape", "β", say("Shape of the [wear-out|late rise]"), example=5.0),
        Role("early_shape", "shape", "", say("Shape of the early [failures]"), example=0.5, part="early_hazard"),
        RATE,
        Role(
            "early_hazard",
            "form",
            "a",
            say("Cumulative hazard of the early [failures]"),
            ZERO_OR_MORE,
            0.3,
            part="early_hazard",
        ),
    )
    life, feature = say("[characteristic life of the wear-out|Weibull scale of the late rise]"), "bathtub"
    # Of the log shapes. 95% lie between 0.7 and 23, and between 0.26 and 1.9, which keeps the two parts in order.
    SHAPE_PRIOR, EARLY_SHAPE_PRIOR = (1.4, 0.9), (-0.35, 0.5)
    EARLY_SD = 1.5  # of the early part's log cumulative hazard at the central time, about half of the whole

    def _early(self, values: Values, log_age: Any) -> Array:
        return np.clip(values["early_hazard"] + values["early_shape"] * log_age, -1e8, LIMIT)

    def cumulative(self, values: Values, log_time: Any) -> Array:
        log_age = log_time - values["log_life"]
        return np.exp(self._early(values, log_age)) + bounded_exp(values["shape"] * log_age)

    def hazards(self, values: Values, log_time: Any) -> tuple[Array, Array]:
        log_age = log_time - values["log_life"]
        early, (late, late_hazard) = self._early(values, log_age), _weibull(values["shape"], log_age)
        return np.exp(early) + late, log_add(early + np.log(values["early_shape"]), late_hazard)

    def middle(self, values: Values) -> Array:
        return values["log_life"] - np.maximum(values["early_hazard"], 0) / values["early_shape"]

    def slope(self, values: Values) -> Any:
        return np.minimum(values["shape"], values["early_shape"])

    def landmarks(self, values: Values) -> list[Array]:
        late = [values["log_life"] + w / values["shape"] for w in (-3.0, 0.0, 2.0)]
        return [self.middle(values) - 2 / self.slope(values), *late]

    def relabelled(self, values: Values) -> Values:
        """The steeper part is the wear-out. Its life is L′ = L · a^(−1/early_shape), and then a′ = (L′/L)^shape."""
        if values["early_shape"][0] <= values["shape"][0]:
            return {}
        steeper = np.exp(values["early_shape"])
        return {
            "shape": values["early_shape"],
            "early_shape": values["shape"],
            "rate": values["early_hazard"] - steeper * self._log_life(values),
            "early_hazard": -values["early_hazard"] * self.shape_in(values) / steeper,
        }

    def offset(self, role: str, values: Values, anchor: Anchor) -> Any:
        if role == "early_hazard":
            return self.shape_in({"shape": values["early_shape"]}) * (anchor.log_time - self._log_life(values))
        return super().offset(role, values, anchor)

    def prior(self, role: str, values: Values, anchor: Anchor) -> tuple[Any, Any]:
        if role == "early_hazard":
            return np.log(anchor.share / 4) - self.offset(role, values, anchor), self.EARLY_SD
        return self.SHAPE_PRIOR if role == "shape" else self.EARLY_SHAPE_PRIOR

    def prior_words(self, role: str, anchor: Anchor) -> str:
        return f"by the central time it is lognormal, with median {anchor.share / 4:.3g} and log-sd {self.EARLY_SD:g}"

    def starts(self, anchor: Anchor) -> list[dict[str, float]]:
        """The wear-out takes over after so many of the failures."""
        return [
            {
                "shape": max(self._split(anchor, share)[1][1] - 0.2, 0.7),
                "early_shape": -0.3,
                "early_hazard": float(np.log(min(share, 0.5) * anchor.share)),
            }
            for share in (0.05, 0.3, 0.6, 0.8)
        ]
