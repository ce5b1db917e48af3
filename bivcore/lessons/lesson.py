"""What a lesson is made of."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go

from bivcore.data.sample import OWN_TARGETS, UNKNOWN, Sample, Times
from bivcore.numerics import Array

ROW_HEIGHT = 340  # with the question, controls and takeaway, this fills a 1280×720 projector


class Slider(NamedTuple):
    label: str
    default: float
    least: float
    most: float
    step: float

    def read(self, text: str) -> float:
        """The value that an address gives, or the default if the slider cannot take it."""
        try:
            value = type(self.default)(text)
        except ValueError:
            return self.default
        return value if self.least <= value <= self.most else self.default


class Choice(NamedTuple):
    label: str
    default: str
    options: tuple[str, ...]  # shown as they are, since the URL holds what is shown

    def read(self, text: str) -> str:
        return text if text in self.options else self.default


class Scene(NamedTuple):
    figure: go.Figure
    takeaway: str
    facts: dict[str, Any]  # the numbers behind the takeaway


class Lesson(NamedTuple):
    question: str
    controls: dict[str, Slider | Choice]  # by the name of the argument, which is also its name in the URL
    show: Callable[..., Scene]


SAMPLE = Slider("Another sample", 1, 1, 20, 1)


def watched_until(end: float, *lives: Array) -> Sample:
    """What a test that stops at `end` sees of units with these lives, one array for each cause."""
    first = np.min(lives, axis=0)
    times = Times.of(np.minimum(first, end), first <= end)
    cause = np.where(times.failed, np.argmin(lives, axis=0) + 1, UNKNOWN)
    if len(lives) == 1:
        return Sample.of_one_lifetime(times, np.ones(first.size))
    return Sample("series", (times,), np.ones(first.size), cause, names=OWN_TARGETS[: len(lives)])
