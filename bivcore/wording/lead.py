"""What an answer opens with: one sentence, and a few figures to be shown large."""

from math import isnan
from typing import NamedTuple

from bivcore.answers.bands import Band
from bivcore.data.sample import Sample
from bivcore.level import current_level
from bivcore.numerics import number

MOST_FIGURES = 4
WHOLE_WIDTH = 4  # points between the limits, beyond which a tenth of a point means nothing


class KeyFigure(NamedTuple):
    label: str
    value: str
    limits: str

    def words(self) -> str:
        return self.label + f": {self.value}" + (f" ({self.limits})" if self.limits else "")


class Headline(NamedTuple):
    topics: tuple[str, ...]  # of the findings that it gives whole
    sentence: str
    figures: tuple[KeyFigure, ...]
    column: str = ""  # the one whose groups it compares
    target: str = ""  # the lifetime in which it compares them


def time_figure(label: str, life: Band, data: Sample) -> KeyFigure:
    return KeyFigure(label, *life.parts_in_words(data.unit))


def is_rough(share: Band) -> bool:
    """Whether whole percents say all that is known of a share."""
    estimate, lower, upper = share.in_percent
    return lower >= 1 and lower + WHOLE_WIDTH < upper <= 99 and not isnan(estimate)


def whole_parts(band: Band, sign: str = "", unit: str = "") -> tuple[str, str]:
    estimate, lower, upper = (f"{round(value)}{sign}" for value in band)
    unit = unit.removesuffix("s") if estimate in ("1", "-1") else unit
    return f"{estimate} {unit}".strip(), current_level().limits(lower, upper)


def percent_parts(share: Band) -> tuple[str, str]:
    """A share, and its limits."""
    return whole_parts(share.in_percent, "%") if is_rough(share) else share.in_percent.parts_in_words(sign="%")


def share_figure(label: str, share: Band) -> KeyFigure:
    return KeyFigure(label, *percent_parts(share))


def when(time: float, data: Sample) -> str:
    written = f"{time:,g}" if 1 <= time < 1e5 else number(time, 6)
    return f"{written} {data.unit}" if data.unit else f"time {written}"
