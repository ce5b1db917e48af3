"""What every method returns."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

import numpy as np

from bivcore.errors import Notice
from bivcore.inference.problem import Problem
from bivcore.level import USUAL_LEVEL, at_level, current_level
from bivcore.models.parameters import Logs
from bivcore.numerics import Array, spread_indices

TAILS = USUAL_LEVEL.tails  # of the limits that fits, checks and studies work with
P = ParamSpec("P")
T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Result:
    """Equally weighted draws, and whatever else the method knows.

    `kind` says what the draws are: Markov "chains", "independent" draws, draws resampled from "weighted" ones,
    or draws from the normal approximation to the "likelihood".
    """

    problem: Problem
    kind: str
    logs: Logs  # each (chains, draws), on the working scale
    # Summaries that the method knows better than the draws do, by parameter.
    known: dict[str, dict[str, float]] = field(default_factory=dict)
    info: dict[str, Any] = field(default_factory=dict)
    arrays: dict[str, Array] = field(default_factory=dict)
    notices: tuple[Notice, ...] = ()
    # In a comparison: the models that lives and curves are averaged over, this one among them, with their weights.
    blend: tuple[tuple[Result, float], ...] = ()
    best: Result | None = None  # of a blend: its best model alone, which the checks are made on
    memo: dict[Any, Any] = field(default_factory=dict, repr=False)

    def __repr__(self) -> str:
        return f"<Result: {self.problem.model.title}, {self.problem.spec.method}>"

    @classmethod
    def of(cls, problem: Problem, kind: str, logs: Logs, **extras: Any) -> Result:
        """From flat draws, chain after chain."""
        shape = (problem.spec.chains, problem.spec.draws)
        return cls(problem, kind, {name: logs[name].reshape(shape) for name in problem.model.parameters}, **extras)

    @property
    def parts(self) -> tuple[tuple[Result, float], ...]:
        """A blend's results with their weights; or this one alone."""
        return self.blend or ((self, 1.0),)

    @property
    def is_average(self) -> bool:
        return bool(self.blend)

    @property
    def bayesian(self) -> bool:
        return self.kind != "likelihood"

    @property
    def unidentified(self) -> tuple[str, ...]:
        """Parameters with no maximum-likelihood estimate; their entries in `logs` are placeholders."""
        return tuple(self.info.get("unidentified", ()))

    @cached_property
    def draws(self) -> dict[str, Array]:
        return {
            name: np.full(value.shape, np.nan) if name in self.unidentified else self.problem.model[name].natural(value)
            for name, value in self.logs.items()
        }

    def flat(self, most: int) -> Logs:
        """At most so many draws, evenly spread over the chains."""
        kept = spread_indices(self.problem.spec.kept, most)
        return {name: value.ravel()[kept] for name, value in self.logs.items()}

    @cached_property
    def central(self) -> Logs:
        """One representative set of values: the maximum, or the posterior's middle in centred coordinates.

        The separate means of the rates and the shape would not do: far from t = 1, they do not belong together.
        """
        if "maximum" in self.arrays:
            return dict(zip(self.logs, self.arrays["maximum"][:, None], strict=True))
        coordinates = self.problem.coordinates()
        return coordinates.logs(np.median(coordinates.point(self.flat(10_000)), axis=1, keepdims=True))


def remembered(work: Callable[[Result], T]) -> Callable[[Result], T]:
    """Works something out once for each result, at the usual level."""

    @wraps(work)
    def recall(result: Result) -> T:
        if work not in result.memo:
            with at_level(USUAL_LEVEL):
                result.memo[work] = work(result)
        return result.memo[work]

    return recall


def remembered_by_level(work: Callable[Concatenate[Result, P], T]) -> Callable[Concatenate[Result, P], T]:
    """Works out something that has limits, once for each result, level and set of further arguments."""

    @wraps(work)
    def recall(result: Result, /, *args: P.args, **options: P.kwargs) -> T:
        if (key := (work, current_level(), repr((args, options)))) not in result.memo:
            result.memo[key] = work(result, *args, **options)
        return result.memo[key]

    return recall
