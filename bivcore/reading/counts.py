"""What tables of counts share: their cells, and when the failures that they count took place."""

import numpy as np

from bivcore.data.sample import UNKNOWN, Times
from bivcore.errors import Notice
from bivcore.numerics import Array
from bivcore.reading.cells import Reading
from bivcore.reading.conditions import read_count
from bivcore.reading.layouts import Units
from bivcore.words import say

# What the option `counted` may say.
TIMINGS = {
    "during": say("[Failures] came at some time during each period"),
    "at-end": say("[Failures] came exactly at the end of each period"),
    "before": say("Each row is a batch of its own, inspected once"),
}
_RISING_STEPS = 10  # counts that never fall in this many steps are seldom those of single periods


def counts_in(reading: Reading, where: str | int) -> tuple[Array, Array]:
    """A column's counts, with 0 for a blank or a bad cell; and which are blank."""
    reading.require_value(where)
    values, blank = read_count(reading, where)
    return np.where(np.isfinite(values) & (values > 0), values, 0.0), blank


def doubt_running_totals(reading: Reading, steps: Array) -> None:
    """`steps` are the changes in the count of failures from each period to the next."""
    if steps.size >= _RISING_STEPS and steps.min() >= 0 and np.mean(steps > 0) > 0.5:
        message = say(
            "The counts of [failures] never fall from one period to the next, and each was read as that period's own. "
            "If they are running totals, give the differences instead."
        )
        reading.cautions.append(Notice("reading-doubt", message))


def counted_units(name: str, *blocks: tuple[Array, Array, Array]) -> Units:
    """Each block holds a lower bound, an upper bound and a count for every row of the table."""
    lower, upper, count = (np.concatenate(part) for part in zip(*blocks, strict=True))
    times, rows = Times(lower, upper), np.arange(blocks[0][0].size)
    cause = np.where(times.failed, 1, UNKNOWN)
    return Units((times,), (name,), np.tile(rows, len(blocks))[None], rows, cause, count)


def survivors_at(age: Array, count: Array) -> tuple[Array, Array, Array]:
    return age, np.full(age.size, np.inf), count
