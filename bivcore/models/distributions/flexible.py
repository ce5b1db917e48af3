"""A flexible curve: the log hazard is a continuous broken line in log time.

ln(t·h) = ln(rate · shape) + shape · z + Σ bend_j · (z − knot_j)₊, which is a Weibull where it does not bend. On a
segment of slope s, H grows by the rise in t·h over s, so H has a closed form and is valid for any values.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from bivcore.models.distributions.base import NEVER, RATE, Anchor, Distribution, Role, Values
from bivcore.models.parameters import REAL
from bivcore.numerics import LIMIT, Array, bounded_exp, count_passed, spread_indices
from bivcore.words import say

FEWEST_KNOTS, MOST_KNOTS = 2, 12  # between them, the cube root of the number of failures
TIMES_A_SEGMENT = 3  # different failure times, at least; with fewer, the line could peak on each heap of rounded times
USUAL_KNOTS = (float(np.log(0.5)), 0.0)  # for a simulation, where there are no data to place them by
FLATTEST = 1e-6  # a slope is kept this far from zero, since H divides by it


def _of_segments(values: Values, segment: Array) -> list[Array]:
    """From tables of (segments, draws), each time's own entries. `segment` broadcasts against the draws."""
    tables = [values[name] for name in ("intercepts", "slopes", "constants")]
    if segment.ndim and segment.shape[-1] == 1:
        return [table[segment[..., 0]] for table in tables]
    draws = tables[0].shape[1]
    place = segment * draws + np.arange(draws)
    return [table.take(place) for table in tables]


class Flexible(Distribution):
    """Under the default prior the slope is a random walk in z, whose steps have the sd `bendiness` · √(spacing)."""

    weight, effects_on = 0.1, "hazard"

    def __init__(
        self, name: str, title: str, story: str, bendiness: float, knots: Sequence[float] = USUAL_KNOTS
    ) -> None:
        self.name, self.title, self.story, self.bendiness, self.knots = name, title, story, bendiness, tuple(knots)
        self._bends = [f"bend[{j}]" for j in range(1, len(knots) + 1)]
        bends = (Role(name, "form", "", f"Bend at knot {j}", REAL, 0.5) for j, name in enumerate(self._bends, 1))
        self.roles = (Role("shape", "shape", "β", "Shape before the first knot", example=1.5), *bends, RATE)

    @property
    def kin(self) -> tuple[Any, ...]:
        return ("flexible", len(self.knots))

    def with_knots(self, knots: Sequence[float]) -> "Flexible":
        return Flexible(self.name, self.title, self.story, self.bendiness, knots)

    def knots_for(self, anchor: Anchor) -> tuple[float, ...]:
        """At quantiles of the failure times, which crowd towards the tails, where B-lives and forecasts are read."""
        size = int(np.clip(round(anchor.count.sum() ** (1 / 3)), FEWEST_KNOTS, MOST_KNOTS))
        shares = (1 - np.cos(np.pi * np.arange(1, size + 1) / (size + 1))) / 2
        times, kept = np.unique(anchor.scatter), [0]
        for place in np.searchsorted(times, anchor.quantiles(tuple(shares))).tolist():
            if kept[-1] + TIMES_A_SEGMENT <= place < times.size - TIMES_A_SEGMENT:
                kept.append(place)
        return tuple((times[kept[1:] or [times.size // 2]] + anchor.log_time).tolist())

    def prepared(self, values: Values) -> Values:
        """For each segment, ln(t·h) = intercept + slope · z and H = constant + t·h/slope; each is (segments, draws)."""
        shape, knots = self.shape_in(values), np.array(self.knots)[:, None]
        slopes = np.cumsum(np.broadcast_arrays(shape, *(values[name] for name in self._bends)), axis=0)
        slopes = np.copysign(np.maximum(np.abs(slopes), FLATTEST), slopes)
        start = np.zeros((1, slopes.shape[1]))
        intercepts = values["rate"] + np.log(shape) - np.r_[start, np.cumsum(np.diff(slopes, axis=0) * knots, axis=0)]
        at_knots = bounded_exp(intercepts[:-1] + slopes[:-1] * knots)
        constants = np.r_[start, np.cumsum(at_knots / slopes[:-1] - at_knots / slopes[1:], axis=0)]
        reached = constants[:-1] + at_knots / slopes[:-1]
        return {"slopes": slopes, "intercepts": intercepts, "constants": constants, "reached": reached}

    def hazards(self, values: Values, log_time: Any) -> tuple[Array, Array]:
        intercept, slope, constant = _of_segments(values, count_passed(log_time, self.knots))
        log_hazard = np.minimum(intercept + slope * log_time, LIMIT)
        return np.maximum(constant + np.exp(log_hazard) / slope, 0), log_hazard

    def inverse(self, values: Values, cumulative: Any) -> Array:
        intercept, slope, constant = _of_segments(values, count_passed(cumulative, values["reached"]))
        hazard = (cumulative - constant) * slope
        return np.where(hazard > 0, np.minimum((np.log(np.maximum(hazard, 1e-300)) - intercept) / slope, NEVER), NEVER)

    def middle(self, values: Values) -> Array:
        return np.minimum(self.inverse(values, np.log(2)), self.knots[-1])

    def slope(self, values: Values) -> Any:
        return np.clip(values["slopes"].mean(axis=0), 0.5, None)

    def landmarks(self, values: Values) -> list[Array]:
        knots = [self.knots[j] + 0 * values["slopes"][0] for j in spread_indices(len(self.knots), 4)]
        return [*knots, knots[-1] + 2 / self.slope(values)]

    def offset(self, role: str, values: Values, anchor: Anchor) -> Any:
        """The log-likelihood is concave in ln h at the central time and in the slopes, so the coordinates are those."""
        shape = self.shape_in(values)
        if role != "rate":
            return shape - anchor.shape if role == self._bends[0] else None
        passed = zip(self._bends, self.knots, strict=True)
        bent = sum(values[name] * np.maximum(anchor.log_time - knot, 0) for name, knot in passed)
        return np.log(shape / anchor.shape) + shape * anchor.log_time + bent

    def scale(self, role: str, anchor: Anchor) -> Any:
        return 1 / max(anchor.shape, 1)

    def prior(self, role: str, values: Values, anchor: Anchor) -> tuple[Any, Any]:
        """Time that is m times as compressed has m times the slopes and 1/m of the spacing, hence m^1.5."""
        if role == "shape":
            return super().prior(role, values, anchor)
        spacing = np.gradient(self.knots) if len(self.knots) > 1 else [1 / anchor.shape]
        return 0.0, self.bendiness * max(anchor.shape, 1) ** 1.5 * np.sqrt(spacing[self._bends.index(role)])

    def prior_words(self, role: str, anchor: Anchor) -> str:
        time = np.exp(self.knots[self._bends.index(role)])
        return f"normal(0, {self.prior(role, {}, anchor)[1]:.3g}), at time {time:.4g}"

    def starts(self, anchor: Anchor) -> list[dict[str, float]]:
        shapes = (anchor.shape, anchor.shape / 2)
        return [{"shape": float(np.log(s)), self._bends[0]: (s - anchor.shape) / max(anchor.shape, 1)} for s in shapes]


# A prior on the bendiness would make a funnel of the posterior, so three values of it are three models.
GENTLE = Flexible("flexible-gentle", "gently flexible", say("Any course that bends little"), 0.25)
FLEXIBLE = Flexible("flexible", "flexible", say("Any smooth course"), 0.6)
SHARP = Flexible("flexible-sharp", "sharply flexible", say("Any course, with sharp turns"), 1.5)
