"""All that is needed to fit, simulate and predict one kind of data. Nothing here has a default."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from bivcore.data.sample import Sample
from bivcore.errors import Notice
from bivcore.models.families import Family
from bivcore.models.joint import Joint
from bivcore.models.likelihood import Likelihood
from bivcore.models.model import Model
from bivcore.models.parameters import Logs
from bivcore.numerics import Array
from bivcore.schemes.design import Design


class Candidates(NamedTuple):
    """The models that a comparison tries, by name."""

    usual: list[str]  # on every regular distribution
    costly: list[str]  # on the leading distributions alone
    remedies: list[str]  # in place of one model that fails its checks
    own_curves: int  # how many curves to carry forward from each cause alone; none where no cause is seen alone


class Watch(NamedTuple):
    """How the watch on a sample's units ended, for new units to be watched alike."""

    ends: list[tuple[Array, Array]]  # for each component, or once for both: a time, and whether the watch ended then
    stops_at_first: bool  # a pair was taken off test at its first failure


class AtRisk(NamedTuple):
    """Failures that a forecast counts among the same running rows."""

    data: Sample
    side: int  # which of the times is running
    causes: dict[str, tuple[int | None, ...]]  # by target: those whose chances it sums; None is the side's own failure


class Scheme(ABC):
    # The likelihood

    @abstractmethod
    def tailored(self, model: Model, data: Sample) -> Model:
        """The model, with what it must know of these data's layout."""

    @abstractmethod
    def idle(self, model: Model, data: Sample) -> tuple[str, ...]:
        """The parameters that bear on nothing that could ever be seen."""

    @abstractmethod
    def likelihood(self, data: Sample, model: Model, fineness: int, exact: bool) -> Likelihood:
        """See `RowLikelihood` for the settings."""

    @abstractmethod
    def by_case(self, data: Sample, model: Model, logs: Mapping[str, Array]) -> Array:
        """Log-likelihoods as (cases, draws), with one case for all the equal units of a row."""

    # Simulation

    @abstractmethod
    def simulate(self, model: Model, logs: Logs, design: Design, rng: np.random.Generator, scale: float) -> Sample:
        """The parameters refer to times that are divided by the `scale`."""

    @abstractmethod
    def watch(self, data: Sample) -> Watch: ...

    # Which models

    @abstractmethod
    def default_model(self, data: Sample) -> str:
        """For a call that names none, on data with failures."""

    @abstractmethod
    def suggested_model(self, data: Sample) -> tuple[str, str]:
        """For the dashboard to start from, and why."""

    @abstractmethod
    def candidates(self, data: Sample) -> Candidates: ...

    @abstractmethod
    def why_not(self, data: Sample, model: Model, fixed: frozenset[str]) -> str | None:
        """Why the model cannot be fitted to such data."""

    @abstractmethod
    def why_not_compared(self, data: Sample, family: Family, distribution: str) -> str | None:
        """Why a comparison leaves it out, though it might be fitted."""

    @abstractmethod
    def cautions(self, data: Sample, model: Model) -> Iterator[Notice]:
        """What its answers assume, beyond what such data can show."""

    # The risk, given a history

    @abstractmethod
    def fair_targets(self, data: Sample, model: Model) -> tuple[str, ...]:
        """The lifetimes that nothing censors unfairly, if the model is right."""

    @abstractmethod
    def cumulative_hazards(
        self, data: Sample, model: Model, process: Joint, target: str, ends: Array, entry: Array | None
    ) -> Array:
        """Each row's, up to its end and given what let it enter. Both are log times, as (rows, 1)."""

    @abstractmethod
    def at_risk(self, data: Sample, shocked: bool) -> list[AtRisk]:
        """`shocked` is whether the models let both components fail at once."""

    @abstractmethod
    def chances(
        self, data: Sample, model: Model, logs: Logs, running: Sample, later: Sample, rng: np.random.Generator
    ) -> Array:
        """That each of the data's `running` rows turns out as it is in `later`, as (rows, draws)."""
