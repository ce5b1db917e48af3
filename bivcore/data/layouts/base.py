"""All that a kind of data must say of itself. Nothing here has a default, so a new kind can forget none of it."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple, Protocol

from bivcore.data.rows import Rows
from bivcore.data.times import Lifetimes, Times
from bivcore.numerics import Array
from bivcore.words import Text


class Record(Protocol):
    """How a sample, a planned test and a saved file note their layout."""

    @property
    def scheme(self) -> str: ...

    @property
    def terminal(self) -> str | None: ...

    @property
    def cluster(self) -> Array | None: ...


class Shows(NamedTuple):
    """What such data show of a unit. A method that needs one of these asks for it, and not for a kind of data."""

    causes: bool  # which of its components or modes failed, so that a sentence must say whose life it means
    first_failure: bool  # when its first failure came
    survivor: bool  # what became of the other component after that
    competition: bool  # that one cause can forestall another, so that each has a cumulative incidence

    @property
    def waits(self) -> bool:
        """The time of each of two failures, and so the wait between them."""
        return self.first_failure and self.survivor

    @property
    def own_lives(self) -> bool:
        """Each component's whole life, which the other's failure does not cut short."""
        return self.waits and not self.competition

    @property
    def only_the_first(self) -> bool:
        """Which cause came first, and nothing of the others."""
        return self.causes and not self.survivor


class Targets(NamedTuple):
    seen: tuple[str, ...]  # the lifetimes that the data show directly
    described: tuple[str, ...]  # all that a model of them describes
    shown: tuple[str, ...]  # those worth showing unasked
    main: tuple[str, ...]  # those that "how long do they last?" is about
    leading: str  # the one to speak of, where there is room for one
    compared: tuple[str, ...]  # those in which groups are compared
    of_causes: tuple[str, ...]  # for each cause, the lifetime in which its failures are seen
    what_ifs: tuple[str, ...]  # those that go on after an event that in truth ends them

    @property
    def of_failures(self) -> tuple[str, ...]:
        """The lifetimes that between them hold every failure once."""
        return tuple(dict.fromkeys(self.of_causes))


class Words(NamedTuple):
    cases: str  # the independent ones, in the plural
    cause: str  # what each of the names is a name of
    any_cause: str  # a table's label for the failures of all causes together
    curves: str  # what follows "Kaplan–Meier curves", to say of what
    hazard_ratios: str  # how to read Cox's
    reaching: bool  # whether each target is an event that is reached, such as death, and not a thing that lasts
    system: str  # as "k of its n members", where a case is a system that needs so many


class Account(NamedTuple):
    """The counts that open the reading's sentence."""

    always: list[str]
    unless_zero: dict[str, int]  # by the words that follow the count


class Layout(ABC):
    name: str
    shows: Shows

    def __init__(self, rows: Rows) -> None:
        self.rows = rows

    @staticmethod
    @abstractmethod
    def owns(record: Record) -> bool: ...

    @property
    @abstractmethod
    def whole(self) -> bool:
        """Whether the rows have the times, causes and names that this layout needs; a damaged file's may not."""

    @property
    @abstractmethod
    def targets(self) -> Targets: ...

    @property
    @abstractmethod
    def words(self) -> Words: ...

    @abstractmethod
    def label(self, target: str) -> str:
        """A target's name for a table, a legend or a select box."""

    @abstractmethod
    def in_sentence(self, target: str) -> Text:
        """A target's name as a noun within a sentence; `capitalised` lets it open one."""

    @abstractmethod
    def account(self) -> Account: ...

    @property
    @abstractmethod
    def case_index(self) -> Array | None:
        """Each row's independent case, numbered from 0; None where every unit is a case of its own."""

    @abstractmethod
    def failures_of(self, cause: int) -> Array:
        """Which rows show this component or mode failing."""

    @abstractmethod
    def lifetimes(self, target: str) -> Lifetimes:
        """A target's lifetimes, with intervals taken at their middles. Kaplan–Meier's estimate is made from these."""

    @abstractmethod
    def why_no_estimate(self, target: str) -> str:
        """Why that estimate would mislead; nothing, if it is sound."""

    @abstractmethod
    def as_pairs(self) -> tuple[Times, Times, Array]:
        """Bounds on two components' lives, and their order of failure where it is known beyond those bounds."""

    @abstractmethod
    def cut_at(self, age: float) -> dict[str, Any]:
        """The columns that would differ, had no unit been watched beyond this age."""
