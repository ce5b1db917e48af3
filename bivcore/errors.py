"""What bivcore says when input is refused, or when an answer needs care."""

import shlex
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any


class InputError(ValueError):
    """Input that is refused. The message names the cause, the place and the remedy."""


class Question(InputError):
    """The file can be read in more than one way, and only the user knows which is meant.

    `option` is the reading option that settles it, `key` its entry where the option is a mapping,
    and `choices` maps each value that it may take to plain words.
    """

    def __init__(
        self, question: str, option: str, choices: Mapping[str, str], key: str | None = None, role: str = ""
    ) -> None:
        flag = "--" + {"labels": "label"}.get(option, option).replace("_", "-")
        values = [shlex.quote(choice if key is None else f"{key}={choice}") for choice in choices]
        super().__init__(f"{question} Say which with {' or '.join(f'{flag} {value}' for value in values)}.")
        self.role = role  # of the column that a label is asked for
        self.question, self.option, self.choices, self.key = question, option, dict(choices), key


@dataclass(frozen=True)
class BadCell:
    line: int
    column: int  # 1-based position; 0 where the whole row is at fault
    header: str
    value: str
    problem: str


class BadRows(InputError):
    """Every cell that could not be read, by the file's own line numbers."""

    SHOWN = 200

    def __init__(self, cells: Sequence[BadCell], rows: int) -> None:
        listed = [
            f"  line {c.line}"
            + (f', column {c.column} ({c.header}): "{c.value}"' if c.column else "")
            + f" {c.problem}"
            for c in cells[: self.SHOWN]
        ]
        if len(cells) > self.SHOWN:
            listed.append(f"  and more, from line {cells[self.SHOWN].line} on")
        remedy = "Correct the file, or use --correct LINE:COLUMN=VALUE, or leave these rows out with --skip-bad-rows."
        super().__init__("\n".join([f"{plural(rows, 'row')} cannot be read:", *listed, remedy]))
        self.cells, self.rows = tuple(cells), rows


@dataclass(frozen=True)
class Notice:
    """A warning: a stable code for programs and plain words for people."""

    code: str
    message: str


def plural(count: float, noun: str) -> str:
    return f"{int(count):,} {noun}{'' if count == 1 else 's'}"


def listing(words: Sequence[str], joiner: str = "and") -> str:
    return words[0] if len(words) == 1 else f"{', '.join(words[:-1])} {joiner} {words[-1]}"


def line_list(lines: Any) -> str:
    shown = [str(line) for line in lines[:20]] + [f"{len(lines) - 20:,} more"] * (len(lines) > 20)
    return f"line{'s' * (len(lines) > 1)} {listing(shown)}"


def require_choice(setting: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f'The {setting} "{value}" is not known. Choose {listing(list(choices), "or")}.')


def require_whole(setting: str, value: object, least: int, most: int) -> None:
    if isinstance(value, bool) or not hasattr(value, "__index__") or not least <= value.__index__() <= most:
        raise InputError(f"{setting} is {value}. Give a whole number from {least:,} to {most:,}.")


def require_positive(setting: str, value: float | None) -> None:
    if value is not None and not 0 < value < float("inf"):
        raise InputError(f"{setting} is {value:g}. Give a number above zero.")
