"""A stress that changes in steps."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from bivcore.errors import InputError
from bivcore.numerics import Array

MOST_STEPS = 50  # in one profile: each costs the likelihood a pass
Profile = Sequence[tuple[float, float]]  # the time at which each step starts, and its stress


@dataclass(frozen=True, eq=False)
class History:
    """The distinct profiles, as (profiles, steps), and which one each row follows.

    A short profile is filled out with steps that start at ∞. The last step goes on for ever.
    """

    starts: Array
    stresses: Array
    which: Array

    @classmethod
    def of(cls, profiles: Sequence[Profile], which: Array) -> History:
        size = max(map(len, profiles))
        if size > MOST_STEPS:
            raise InputError(f"The stress has {size} steps, above the limit of {MOST_STEPS}. Merge the smallest ones.")
        full = np.array([[*each, *[(np.inf, each[-1][1])] * (size - len(each))] for each in profiles])
        return cls(full[..., 0], full[..., 1], which)

    def __getitem__(self, rows: Array) -> History:
        return replace(self, which=self.which[rows])

    @property
    def ends(self) -> Array:
        return np.c_[self.starts[:, 1:], np.full(len(self.starts), np.inf)]

    def stress_at(self, times: Array) -> Array:
        """For each row. At the very moment of a change, it is the stress that has acted until then."""
        step = np.sum(self.starts[self.which, 1:] < times[:, None], axis=1)
        return self.stresses[self.which, step]

    def levels(self, times: Array) -> Array:
        """The stresses that some row met before its time."""
        longest = np.zeros(len(self.starts))
        np.maximum.at(longest, self.which, times)
        return np.unique(self.stresses[self.starts < longest[:, None]])


def parse_steps(given: str | Mapping[float, float]) -> Profile:
    remedy = "Write each time and the stress from then on, as in --stress-steps 0=2,250=3."
    try:
        pairs = [each.split("=") for each in given.split(",")] if isinstance(given, str) else given.items()
        steps = [(float(time), float(stress)) for time, stress in pairs]
    except (ValueError, TypeError, AttributeError):
        steps = []
    if not steps or not np.isfinite(steps).all():
        raise InputError(f'The steps of stress "{given}" are not pairs of numbers. {remedy}')
    if steps[0][0] != 0 or any(later[0] <= earlier[0] for earlier, later in pairwise(steps)):
        raise InputError(f"The times of the steps of stress must start at 0, and rise. {remedy}")
    return steps


def written_steps(steps: Profile) -> str:
    return ",".join(f"{time:.15g}={stress:.15g}" for time, stress in steps if time < np.inf)
