"""A true model and a way of testing it."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bivcore.data.options import SCHEMES
from bivcore.data.sample import Sample
from bivcore.errors import InputError, require_choice, require_positive, require_whole
from bivcore.inference.spec import Spec
from bivcore.models.model import Logs, Model
from bivcore.models.simulation import Design, simulate
from bivcore.models.stress import StressLaw

MOST_UNITS = 1_000_000


@dataclass(frozen=True)
class Scenario:
    truth: Mapping[str, float]
    n: int = 50
    model: str = "marshall-olkin"
    clock: str = "weibull"
    scheme: str = "paired"
    stress_law: str | None = None
    stress_unit: str = "C"
    stresses: tuple[float, ...] = ()  # units are shared evenly among these; the true rates refer to the lowest
    censor_at: float | None = None  # the test's length
    dropout: float | None = None  # the mean time to a component's random withdrawal
    resolution: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "stresses", tuple(float(stress) for stress in self.stresses))
        require_whole("The number of units", self.n, 1, MOST_UNITS)
        require_choice("scheme", self.scheme, SCHEMES)
        require_positive("The test's length", self.censor_at)
        require_positive("The mean time to withdrawal", self.dropout)
        require_positive("The resolution", self.resolution)
        if bool(self.stress_law) != bool(self.stresses):
            raise InputError("A stress law and stress levels go together. Give both, or neither.")
        self.true_model.load(self.stresses or None)
        self.true_model.point(self.truth)

    @cached_property
    def spec(self) -> Spec:
        """The analysis that matches the truth."""
        reference = min(self.stresses, default=None)
        return Spec(self.model, self.clock, self.stress_law, self.stress_unit, reference)

    @cached_property
    def true_model(self) -> Model:
        law = self.spec.stress_law
        return Model(self.model, self.clock, StressLaw(law, min(self.stresses), self.stress_unit) if law else None)

    @cached_property
    def logs(self) -> Logs:
        return self.true_model.point(self.truth)

    def design(self, rng: np.random.Generator) -> Design:
        ends = np.full((2, self.n), self.censor_at or np.inf)
        if self.dropout:
            ends = np.minimum(ends, rng.exponential(self.dropout, (2, self.n)))
        stress = np.resize(self.stresses, self.n) if self.stresses else None
        # Rounded system data are judged by their intervals, which is how the reader takes a recorded tie.
        return Design(self.scheme, (ends[0], ends[1]), stress, self.resolution, order_known=not self.resolution)

    def simulate(self, rng: np.random.Generator) -> Sample:
        return simulate(self.true_model, self.logs, self.design(rng), rng)
