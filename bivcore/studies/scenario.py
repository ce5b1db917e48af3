"""A true model and a way of testing it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np

from bivcore.data.covariates import Covariate
from bivcore.data.options import SCHEMES
from bivcore.data.sample import MOST_MODES, OWN_TARGETS, Sample
from bivcore.errors import InputError, require_choice, require_positive, require_whole
from bivcore.inference.spec import Spec
from bivcore.models.dependences.shared_load import MOST_MEMBERS, MOST_UNLIKE
from bivcore.models.distributions.choice import choice_of
from bivcore.models.distributions.flexible import USUAL_KNOTS
from bivcore.models.families import cluster_models, family_of
from bivcore.models.joint import Joint
from bivcore.models.model import Model
from bivcore.models.parameters import Logs
from bivcore.models.stress import StressLaw
from bivcore.models.terms import build_terms
from bivcore.schemes import simulate
from bivcore.schemes.design import Design
from bivcore.words import say

MOST_UNITS = 1_000_000


def _covariate(name: str, settings: Sequence[str]) -> Covariate:
    """With a row for each setting. A setting such as 0/1 gives the two components different values."""
    name, _, transform = name.partition(":")
    cells = [setting.split("/") for setting in settings]
    width = max(map(len, cells), default=0)
    if width not in (1, 2) or len({cell for row in cells for cell in row}) < 2:
        raise InputError(f"The covariate {name} needs two or more values, as in {name}=0,1; or {name}=0/1 for a pair.")
    texts = np.array([row if len(row) == width else row * 2 for row in cells]).T
    if transform != "categorical" and all(
        re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", text) for text in texts.flat
    ):
        require_choice(f"form of the covariate {name}", transform or "power", ("power", "arrhenius", "categorical"))
        return Covariate(name, texts.astype(float), transform=transform)
    levels, index = np.unique(texts, return_inverse=True)
    return Covariate(name, index.reshape(texts.shape).astype(float), tuple(levels.tolist()))


def planned(
    covariates: Mapping[str, Sequence[str | float]],
) -> tuple[tuple[Covariate, ...], tuple[tuple[str, ...], ...]]:
    """A scenario's covariates, each with a row for each setting, and the terms that they make."""
    settings = tuple(_covariate(name, [*map(str, values)]) for name, values in covariates.items() if "*" not in name)
    terms = tuple(tuple(part.partition(":")[0] for part in name.split("*")) for name in covariates)
    for name in (name for term in terms for name in term):
        require_choice("covariate", name, [each.name for each in settings] or ["a covariate with values"])
    return settings, terms


@dataclass(frozen=True)
class Scenario:
    truth: Mapping[str, float]
    n: int = 50
    model: str = ""  # by default as in `fit`, but fresh-start with a terminal event
    distribution: str = "weibull"
    scheme: str = "paired"
    stress_law: str | None = None
    stress_unit: str = "C"
    stresses: tuple[float, ...] = ()  # units are shared evenly among these; the true rates refer to the lowest
    censor_at: float | None = None  # the test's length
    dropout: float | None = None  # the mean time to a component's random withdrawal
    resolution: float | None = None
    # Units are shared evenly among the combinations of these values. A name such as "a*b" adds an interaction.
    covariates: Mapping[str, Sequence[str | float]] = field(default_factory=dict)
    entry: float | None = None  # units come under observation at ages spread evenly up to this
    alike: bool = False
    effects: str = "shared"
    effects_on: str | None = None
    knots: tuple[float, ...] = ()  # of a flexible curve
    cluster_size: int | None = None  # so many units in a row share a frailty; the last cluster takes what is left
    terminal: str | None = None  # "x" or "y": the event that ends the watch for the other

    def __post_init__(self) -> None:
        object.__setattr__(self, "distribution", choice_of(self.distribution).name)
        if not self.knots and any(each.knots for each in choice_of(self.distribution).distributions):
            object.__setattr__(self, "knots", np.exp(USUAL_KNOTS).tolist())
        object.__setattr__(self, "knots", tuple(self.knots))
        object.__setattr__(self, "stresses", tuple(float(stress) for stress in self.stresses))
        object.__setattr__(self, "covariates", {name: tuple(map(str, each)) for name, each in self.covariates.items()})
        require_whole(say("The number of [units]"), self.n, 1, MOST_UNITS)
        require_choice("scheme", self.scheme, SCHEMES)
        self._settle_clusters(self.cluster_size)
        self._settle_terminal()
        object.__setattr__(self, "model", self.model or (Spec.model if self.modes == 2 else "independent"))
        require_positive("The test's length", self.censor_at)
        require_positive("The mean time to withdrawal", self.dropout)
        require_positive("The resolution", self.resolution)
        require_positive("The latest age of entry", self.entry)
        if bool(self.stress_law) != bool(self.stresses):
            raise InputError("A stress law and stress levels go together. Give both, or neither.")
        if self.entry and self.censor_at and self.entry >= self.censor_at:
            raise InputError(
                say(
                    "[Units] would enter after [the test has stopped|follow-up has ended]. Make the latest entry "
                    "earlier than its end."
                )
            )
        if self.modes != 2 and any(len(each.values) == 2 for each in self._settings):
            raise InputError(
                say("A covariate can differ between [components] only where there are two. Give single values.")
            )
        self._settle_truth()

    def _settle_truth(self) -> None:
        if self.true_model.law is not None:
            self.true_model.law.regressor(self.stresses)
        object.__setattr__(self, "truth", {**self.truth, **{name: self.truth.get(name, 1.0) for name in self._idle}})
        self.true_model.point(self.truth)
        if not (self.censor_at or self.dropout or self.true_model.regular) and self._some_never_fail:
            raise InputError(
                say("Some [units] never [fail|have the event] under this model. Give a time to stop at (--censor-at).")
            )

    def _settle_clusters(self, size: int | None) -> None:
        if size is None:
            return
        if self.scheme != "single":
            raise InputError(say("The members of a cluster have one [lifetime] each. Use --scheme single."))
        require_whole("The size of a cluster", size, 2, max(self.n - 1, 2))
        object.__setattr__(self, "model", self.model or cluster_models()[0])
        plain = (self._position or not self.covariates) and not any([self.stresses, self.entry, self.dropout])
        most = MOST_UNLIKE if self._position else MOST_MEMBERS
        if family_of(self.model).cluster_load and (not plain or size > most or self.n % size):
            raise InputError(
                f"A shared load is simulated in whole clusters of up to {most}, with no stress, late entry or "
                "withdrawals, and no covariate but one with a name for each member. Change the sizes, or leave those "
                "out."
            )

    def _settle_terminal(self) -> None:
        if self.terminal is None:
            return
        require_choice("terminal event", self.terminal, ("x", "y"))
        if self.scheme != "paired":
            raise InputError(say("A terminal event needs both [lifetimes] of a pair. Use --scheme paired."))
        object.__setattr__(self, "model", self.model or "fresh-start")
        if family_of(self.model).has_shared_rate:
            raise InputError(
                "A terminal event ends the watch for the other, so nothing can be seen to take both at once. Choose a "
                "model without a shock, such as fresh-start."
            )

    @property
    def _position(self) -> str | None:
        """A lone covariate with a level for each member of a cluster."""
        lone = len(self.covariates) == 1 and not self.stresses and not self.n % (self.cluster_size or 1)
        return self._settings[0].name if lone and len(self._settings[0].levels) == self.cluster_size else None

    @property
    def _idle(self) -> tuple[str, ...]:
        """The parameters that need no true value."""
        return self.true_model.after_the_end(self.terminal)

    @property
    def _some_never_fail(self) -> bool:
        targets = ("series",) if self.scheme == "series" else OWN_TARGETS[: self.modes]
        targets = (self.terminal,) if self.terminal else targets
        return any(np.isinf(self.process.life(target, 1e-9)[0]) for target in targets)

    @property
    def last_event(self) -> str:
        """The target with which a pair's history ends."""
        return self.terminal or "parallel"

    @property
    def complete_pairs(self) -> bool:
        """Whether both lives of like units are seen exactly, from start to end."""
        incomplete = self.terminal or self.censor_at or self.dropout or self.resolution or self.entry
        return self.scheme == "paired" and not (incomplete or self.stresses or self.covariates)

    @property
    def modes(self) -> int:
        """Series data have as many as the truth has rates for."""
        if self.scheme != "series":
            return 1 if self.scheme == "single" else 2
        return min(next(k for k in count(2) if f"lambda{k + 1}" not in self.truth), MOST_MODES)

    @cached_property
    def _settings(self) -> tuple[Covariate, ...]:
        return planned(self.covariates)[0]

    @cached_property
    def _terms(self) -> tuple[tuple[str, ...], ...]:
        return planned(self.covariates)[1]

    @cached_property
    def _analysis(self) -> Spec:
        law = (self.stress_law, self.stress_unit, min(self.stresses, default=None))
        effects: dict[str, Any] = {"alike": self.alike, "effects": self.effects, "effects_on": self.effects_on}
        return Spec(self.model, self.distribution, *law, knots=self.knots, **effects)

    @cached_property
    def spec(self) -> Spec:
        """The analysis that matches the truth. Series data cannot show a shared cause's strength, so it is given."""
        strengths = self.true_model.of_kind("strength") if self.scheme == "series" else ()
        return self._analysis.changed(fixed={name: self.truth[name] for name in (*strengths, *self._idle)})

    @cached_property
    def true_model(self) -> Model:
        spec = self._analysis
        law = StressLaw(self.stress_law, min(self.stresses), self.stress_unit) if self.stress_law else None
        terms = build_terms(self._settings, self._terms, self.stress_unit)
        model = spec.model_of(self.modes, law, terms, OWN_TARGETS[: self.modes], clustered=bool(self.cluster_size))
        terminal = self.terminal if model.fresh else None
        return replace(model, members=int(self.cluster_size or 0), position=self._position, terminal=terminal)

    @cached_property
    def logs(self) -> Logs:
        return self.true_model.point(self.truth)

    @property
    def process(self) -> Joint:
        """The true lifetimes, at the references."""
        return self.true_model.process(self.logs)

    def with_about(self, units: int) -> "Scenario":
        """With so many units, or as near as two or more whole clusters come."""
        size = self.cluster_size or 1
        return replace(self, n=max(units // size, 2) * size)

    def design(self, rng: np.random.Generator) -> Design:
        entry = self.entry * rng.random(self.n) if self.entry else None
        ends = np.full((2, self.n), self.censor_at or np.inf)
        if self.dropout:
            ends = np.minimum(ends, rng.exponential(self.dropout, (2, self.n)) + (0 if entry is None else entry))
        if self.terminal:  # a subject withdraws from the watch for both events at once
            ends[1] = ends[0]
        stress = np.resize(self.stresses, self.n) if self.stresses else None
        units, covariates = np.arange(self.n) // max(len(self.stresses), 1), []
        for each in self._settings:
            units, rows = np.divmod(units, each.values.shape[1])
            covariates.append(each[rows])
        # Rounded system data are judged by their intervals, which is how the reader takes a recorded tie.
        return Design(
            self.scheme,
            (ends[0], ends[1]),
            stress,
            self.resolution,
            order_known=not self.resolution,
            entry=entry,
            covariates=tuple(covariates),
            terms=self._terms,
            terminal=self.terminal,
            cluster=np.arange(self.n) // int(self.cluster_size) if self.cluster_size else None,
        )

    def simulate(self, rng: np.random.Generator) -> Sample:
        sample = simulate(self.true_model, self.logs, self.design(rng), rng)
        return replace(sample, cluster_names=tuple(str(k + 1) for k in range(sample.clusters or 0)))
