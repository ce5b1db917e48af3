"""How a file is to be read, and the record of how it was."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from bivcore.data.history import parse_steps, written_steps
from bivcore.errors import InputError, require_choice, require_positive, require_whole

SCHEMES = ("paired", "series", "parallel", "single")
MEANINGS = (*"12345678", "both", "censored", "failed", "unknown")


@dataclass(frozen=True)
class ReadOptions:
    """The keywords of `bivcore.read`; docs/data.md explains each."""

    scheme: str | None = None
    columns: Mapping[str, str | int] = field(default_factory=dict)
    labels: Mapping[str, str] = field(default_factory=dict)
    time_scale: float = 1.0
    resolution: float | None = None
    unit: str | None = None
    sheet: str | None = None
    header_line: int | None = None
    encoding: str | None = None
    decimal: str | None = None
    durations: str | None = None
    corrections: Mapping[str, str] = field(default_factory=dict)
    skip_bad_rows: bool = False
    covariates: Sequence[str] = ()
    missing: Sequence[str | float] = ()
    as_of: str | None = None
    dates: str | None = None
    counted: str | None = None
    own_curve: str | None = None
    stress_steps: str | None = None  # a mapping from times to stresses is taken too
    terminal: str | None = None
    needed: int | None = None
    entered: str | None = None

    @property
    def all_covariates(self) -> tuple[str, ...]:
        """With the column whose levels have their own curves, as a category."""
        return (*self.covariates, *([f"{self.own_curve}:categorical"] if self.own_curve else []))

    def __post_init__(self) -> None:
        for setting, value, choices in (
            ("scheme", self.scheme, SCHEMES),
            ("terminal event", self.terminal, ("x", "y", "none")),
            ("way that clusters entered", self.entered, ("whole", "singly")),
            ("decimal mark", self.decimal, ("point", "comma")),
            ("form of durations", self.durations, ("h:m", "m:s")),
            ("order of dates", self.dates, ("dmy", "mdy", "ymd")),
            ("timing of counts", self.counted, ("during", "at-end", "before")),
        ):
            if value is not None:
                require_choice(setting, value, choices)
        object.__setattr__(self, "labels", {str(text): str(meaning).lower() for text, meaning in self.labels.items()})
        for text, meaning in self.labels.items():
            require_choice(f'meaning of the label "{text}"', meaning, MEANINGS)
        for name in ("covariates", "missing"):
            given = getattr(self, name)
            object.__setattr__(self, name, tuple(map(str, [given] if isinstance(given, str | int | float) else given)))
        if self.as_of is not None:
            object.__setattr__(self, "as_of", str(self.as_of))
        if self.stress_steps is not None:
            object.__setattr__(self, "stress_steps", written_steps(parse_steps(self.stress_steps)))
        require_positive("The time scale", self.time_scale)
        require_positive("The resolution", self.resolution)
        if self.needed is not None:
            require_whole("The number of members needed", self.needed, 1, 10**9)
            object.__setattr__(self, "needed", int(self.needed))
        if self.header_line is not None:
            require_whole("The header line", self.header_line, 0, 10_000)
        for place in self.corrections:
            line, _, column = place.partition(":")
            if not (line.isdecimal() and column.isdecimal()):
                raise InputError(f'The correction "{place}" must name its cell as LINE:COLUMN, such as 12:3.')


@dataclass(frozen=True)
class Source:
    """The file that a sample came from, kept so that the analysis can be saved and repeated."""

    name: str
    content: bytes = field(repr=False)
    options: ReadOptions
