"""What is known of each unit besides its lifetimes."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bivcore.numerics import Array, as_typed, digits_apart

TRANSFORMS = ("power", "arrhenius")
MOST_APART = 40  # values that are each written differently; of more, no one is named for its own sake
_CONTROL = re.compile(
    r"(controls?|ctrl|placebo|pbo|sham|obs|observation|none|nil|untreated|no (treatment|therapy|drug)|standard|std|"
    r"usual care|soc|vehicle|saline|baseline|reference)( (arm|group|care|of care|treatment|therapy|only|alone))?"
)


def names_a_control(level: str) -> bool:
    """Whether a group is named as the one that treatments are set against."""
    return bool(_CONTROL.fullmatch(" ".join(re.findall(r"[^\W_]+", level.casefold()))))


@dataclass(frozen=True, eq=False)
class Covariate:
    """Numbers as they were written, or for a category each row's index among its levels.

    `values` is (1, rows) for a covariate of the unit, and (2, rows) where each component has its own.
    """

    name: str
    values: Array
    levels: tuple[str, ...] = ()  # a category's, in alphabetical order
    transform: str = ""  # one of TRANSFORMS, for a further stress

    def __post_init__(self) -> None:
        self.values.flags.writeable = False

    def __getitem__(self, rows: Array) -> Covariate:
        return replace(self, values=self.values[:, rows])

    @property
    def control(self) -> int | None:
        """The level that is named as one."""
        return next((k for k, level in enumerate(self.levels) if names_a_control(level)), None)

    @cached_property
    def _digits(self) -> int:
        values = np.unique(self.values[~np.isnan(self.values)])
        return digits_apart(values if values.size <= MOST_APART else np.quantile(values, np.linspace(0, 1, 11)))

    def shown(self, value: float) -> str:
        return self.levels[int(value)] if self.levels else as_typed(value, self._digits)
