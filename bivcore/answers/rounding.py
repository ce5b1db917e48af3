"""Numbers rounded to their uncertainty."""

import math

from bivcore.numerics import LARGEST_PLAIN, SMALLEST_PLAIN, number, power_of_ten

MOST_FIGURES = 7  # unless the whole part has more
NIL_CHANCE = 1e-7  # the least that those figures can show beside 1


def settled(chance: float) -> float:
    """A chance to be written, or a difference of two: exactly 0 or 1, if it is all but that."""
    return float(round(float(chance))) if min(abs(chance), abs(1 - chance)) < NIL_CHANCE else chance


def _magnitude(value: float) -> int:
    return math.floor(math.log10(abs(value)))


def to_figures(value: float, figures: int) -> str:
    """With its trailing zeros, which say how precise it is."""
    if math.isinf(value):
        return "infinite" if value > 0 else "minus infinite"
    if value == 0 or math.isnan(value):
        return number(abs(value))
    rounded = float(f"{value:.{figures}g}")
    if not SMALLEST_PLAIN <= abs(rounded) < LARGEST_PLAIN:
        return power_of_ten(rounded, figures)
    return f"{rounded:,.{max(figures - 1 - _magnitude(rounded), 0)}f}"


def to_interval(value: float, estimate: float, lower: float, upper: float, least: int = 2) -> str:
    """To the place that gives the interval's width two figures, and with `least` figures however wide that is.

    A lopsided interval goes by its shorter arm, so that a reliability just below 1 is not shown as 1; its far
    limit goes by its own.
    """
    if value == 0 or not math.isfinite(value):
        return to_figures(value, least)
    if lower == upper:  # a known value
        return number(value, 4)
    arms = [abs(end - estimate) for end in (lower, upper) if math.isfinite(end - estimate) and end != estimate]
    if math.isnan(estimate) and value == lower > 0:  # a one-sided bound is rounded to the safe side
        step = 10.0 ** (_magnitude(value) - least)
        return to_figures(math.floor(value / step + 1e-9) * step, least + 1)
    if not arms:
        return to_figures(value, least)
    own = abs(value - estimate) if math.isfinite(estimate) else 0.0
    place = _magnitude(max(2 * min(arms), own, min(max(arms), abs(estimate)) / 50)) - 1
    if lower < 0 < upper:  # figures mean nothing in a value that might as well be zero
        value, least = round(value, -place), 1
    figures = _magnitude(value) - place + 1 if value else least
    return to_figures(value, min(max(figures, least), max(MOST_FIGURES, min(_magnitude(value or 1) + 1, 15))))
