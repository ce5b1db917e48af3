"""What is known of each unit besides its lifetimes."""

from __future__ import annotations

from dataclasses import dataclass, replace

from bivcore.numerics import Array

TRANSFORMS = ("power", "arrhenius")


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

    def shown(self, value: float) -> str:
        return self.levels[int(value)] if self.levels else f"{value:g}"
