"""Orders between two columns that chance would not keep, and so show how the units came to be in the file."""

import numpy as np

from bivcore.numerics import Array

# Rows that would break an order if the columns were unrelated. With this many, it holds by chance once in 400 files.
_TELLING = 6
_SLIPS = 0.05  # of those rows, the share that may break it all the same
_MOST_TIES = 0.15  # a column that equals the time more often is another of the unit's times, cut short with it
_SAME_ORDER = 0.995  # a rank correlation above this is one time in two units
# A closing date shows as a wall: rows within this share of the times' range from it, at early and late times alike.
_AT_THE_WALL = 0.1


def _known(one: Array, other: Array) -> tuple[Array, Array]:
    both = np.isfinite(one) & np.isfinite(other)
    return one[both], other[both]


def _above_by_chance(one: Array, other: Array) -> float:
    """In how many rows `one` would be above `other`, were the rows matched at random."""
    return float(np.searchsorted(np.sort(other), one).sum() / max(one.size, 1))


def _in_the_same_order(one: Array, other: Array) -> bool:
    ranks = [np.searchsorted(np.sort(each), each) for each in (one, other)]
    return bool(np.corrcoef(ranks[0], ranks[1])[0, 1] > _SAME_ORDER)


def keeps_below(low: Array, high: Array) -> bool:
    """Whether one column is below the other in every row, though their ranges overlap."""
    low, high = _known(low, high)
    expected = _above_by_chance(low, high)
    if expected < _TELLING or np.sum(low > high) > _SLIPS * expected or np.mean(low == high) > _MOST_TIES:
        return False
    return not _in_the_same_order(low, high)


def closes_on_a_date(start: Array, time: Array) -> bool:
    """Whether start + time never passes some day, so that those who start late have only short times."""
    start, time = _known(start, time)
    if not start.size:
        return False
    left = np.max(start + time) - start
    # The wall is drawn through the data, and any trend leans on it; so it needs twice the evidence, and rows along it.
    if _above_by_chance(time, left) < 2 * _TELLING:
        return False
    along = left - time <= _AT_THE_WALL * np.ptp(time)
    return bool(along.sum() >= _TELLING and np.ptp(time[along]) > np.ptp(time) / 3 and not along.all())
