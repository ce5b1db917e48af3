"""The level of the intervals that are shown.

Every limit and every sentence about one asks `current_level`, so the two cannot part. Fits, checks and rulings run
at the usual level whatever is shown: a verdict, a "yes" or a "no" does not depend on it.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from statistics import NormalDist

from bivcore.errors import InputError

LEAST, MOST = 0.6, 0.99  # beyond 99%, too few of the draws lie in a tail to place its limit


@dataclass(frozen=True)
class Level:
    """If `one_sided`, each limit holds with this chance on its own; otherwise the two hold together."""

    share: float = 0.95
    one_sided: bool = False

    def __post_init__(self) -> None:
        if isinstance(self.share, bool) or not isinstance(self.share, int | float) or not LEAST <= self.share <= MOST:
            raise InputError(
                f"The intervals' level is {self.share!r}. Give a share from {LEAST} to {MOST}, such as 0.9 for 90%."
            )

    @property
    def tails(self) -> tuple[float, float]:
        """The quantiles at which the limits lie."""
        tail = round((1 - self.share) / (1 if self.one_sided else 2), 12)
        return tail, 1 - tail

    @property
    def quantiles(self) -> list[float]:
        """The limits', with the median between them."""
        return [self.tails[0], 0.5, self.tails[1]]

    @property
    def between(self) -> float:
        """The chance of lying between the limits."""
        return round(1 - 2 * self.tails[0], 12)

    @property
    def z(self) -> float:
        """The normal quantile at the upper limit."""
        return NormalDist().inv_cdf(self.tails[1])

    @property
    def percent(self) -> str:
        return f"{100 * self.share:g}%"

    def named(self, noun: str = "interval") -> str:
        """
        >>> Level(0.9).named("bands"), Level(0.9, one_sided=True).named("bands")
        ('90% bands', '90% one-sided bounds')
        """
        return f"{self.percent} {'one-sided bounds' if self.one_sided else noun}"

    def limits(self, lower: str, upper: str, noun: str = "interval") -> str:
        """
        >>> Level(0.9).limits("3", "8"), Level(0.9, one_sided=True).limits("3", "8")
        ('90% interval 3 to 8', '90% bounds: at least 3, at most 8')
        """
        if self.one_sided:
            return f"{self.percent} bounds: at least {lower}, at most {upper}"
        return f"{self.percent} {noun} {lower} to {upper}"

    def lower_limit(self, lower: str) -> str:
        """Where there is no upper one."""
        return f"{self.percent} bound: at least {lower}" if self.one_sided else f"{self.named()} from {lower} up"

    @property
    def headings(self) -> tuple[str, str]:
        """Of a table's two columns of limits."""
        ends = ("at least", "at most") if self.one_sided else ("from", "to")
        return f"{self.percent} {ends[0]}", f"{self.percent} {ends[1]}"


USUAL_LEVEL = Level()
_CURRENT = ContextVar("level", default=USUAL_LEVEL)


def current_level() -> Level:
    return _CURRENT.get()


@contextmanager
def at_level(level: Level = USUAL_LEVEL) -> Iterator[None]:
    """A block or, as a decorator, a function. Each thread, and so each of the dashboard's users, has its own level."""
    token = _CURRENT.set(level)
    try:
        yield
    finally:
        _CURRENT.reset(token)
