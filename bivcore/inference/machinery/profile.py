"""Following a surface along one parameter, with the others at their best."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bivcore.inference.machinery.coordinates import Coordinates
from bivcore.inference.machinery.optimise import Density, Peak, maximise
from bivcore.numerics import Array

# The best of the other coordinates when one is held at a value, starting from a nearby best.
Section = Callable[[float, Array], Peak]


class Trace(NamedTuple):
    values: Array
    peaks: list[Peak]

    @property
    def heights(self) -> Array:
        return np.array([peak.value for peak in self.peaks])


def coordinate_section(density: Density, index: int) -> Section:
    return lambda value, start: maximise(lambda rest: density(np.insert(rest, index, value, axis=0)), start, 1e-7, 60)


def parameter_section(
    surface: Callable[[Coordinates], Density], holding: Callable[[float], Coordinates], tolerance: float = 1e-7
) -> Section:
    """A section at a parameter's own value, which for a rate is not one of the centred coordinates."""
    return lambda value, start: maximise(surface(holding(value)), start, tolerance, 60)


def trace(section: Section, middle: float, start: Array, step: float, depth: float, steps: int = 40) -> Trace:
    """Walks out each way from the top until the surface has dropped by `depth`, or plainly never will."""
    top = section(middle, start)
    found = {middle: top}
    for sign in (-1, 1):
        value, peak, stride, drift = middle, top, step, np.zeros(start.size)
        for _ in range(steps):
            following = section(value + sign * stride, peak.point + drift * stride)
            # Steps are even in the root of the drop, in which the surface is nearly straight.
            gain = np.sqrt(max(top.value - following.value, 0)) - np.sqrt(max(top.value - peak.value, 0))
            if gain > 1 and stride > step / 1000:
                stride /= 3
                continue
            drift = (following.point - peak.point) / stride
            value, peak = value + sign * stride, following
            found[value] = peak
            if top.value - peak.value > depth or abs(value - middle) > 200 * max(step, 0.5):
                break
            stride *= np.clip(0.3 / max(gain, 1e-9), 0.5, 1.6)
    values = np.array(sorted(found))
    return Trace(values, [found[value] for value in values])
