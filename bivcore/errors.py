"""What bivcore says when input is refused, or when an answer needs care."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from bivcore.shells import shell_word
from bivcore.words import VOCABULARIES, Text, joined, say

_FLAGS = {"columns": "column", "labels": "label"}


class InputError(ValueError):
    """Input that is refused. The message names the cause, the place and the remedy."""

    @property
    def message(self) -> str:
        """As it was given; unlike `str(error)`, this keeps both wordings of a `Text`."""
        return self.args[0]


class Answer(NamedTuple):
    """One way to settle a question: plain words, and the reading options that say the same."""

    words: str
    changes: Mapping[str, Any]

    def flags(self) -> str:
        said = []
        for option, value in self.changes.items():
            values = [f"{key}={item}" for key, item in value.items()] if isinstance(value, Mapping) else [value]
            said += [f"--{_FLAGS.get(option, option).replace('_', '-')} {shell_word(each)}" for each in values]
        return " ".join(said)


class Question(InputError):
    """The file can be read in more than one way, and only the user knows which is meant.

    `option` is the reading option that settles it, and `choices` maps each value that it may take to plain words.
    """

    def __init__(self, question: str, option: str, choices: Mapping[str, str]) -> None:
        self.question = question
        self.answers = [Answer(words, {option: value}) for value, words in choices.items()]
        super().__init__(question + f" Say which with {' or '.join(answer.flags() for answer in self.answers)}.")


class Doubt(Question):
    """A question whose answers need words of their own, or several options each."""

    def __init__(self, question: str, answers: Sequence[Answer], role: str = "") -> None:
        self.question, self.answers = question, list(answers)
        self.role = role  # of the column whose labels are asked about
        lines = ("  " + answer.words + f":\n    {answer.flags()}" for answer in answers)
        InputError.__init__(self, joined("\n", [question + " Add the options that say what is meant.", *lines]))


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

    def __init__(self, cells: Sequence[BadCell], rows: int, advice: str = "") -> None:
        """`advice` is for rows that could not be left out without biasing the answer."""
        listed = [
            f"  line {c.line}" + (f', column {c.column} ({c.header}): "{c.value}" ' if c.column else " ") + c.problem
            for c in cells[: self.SHOWN]
        ]
        if len(cells) > self.SHOWN:
            listed.append(f"  and more, from line {cells[self.SHOWN].line} on")
        remedy = "Correct the file, or use --correct LINE:COLUMN=VALUE, or leave these rows out with --skip-bad-rows."
        super().__init__(joined("\n", [f"{plural(rows, 'row')} cannot be read:", *listed, advice or remedy]))
        self.cells, self.rows, self.advice = tuple(cells), rows, advice


@dataclass(frozen=True)
class Notice:
    """A warning: a stable code for programs and plain words for people."""

    code: str
    message: str


def plural(count: float, noun: str) -> Text:
    return say("{count:,} {noun}{s}", count=int(count), noun=noun, s="" if count == 1 else "s")


def listing(words: Sequence[str], joiner: str = "and") -> str:
    return words[0] if len(words) == 1 else joined(", ", words[:-1]) + f" {joiner} " + words[-1]


def line_list(lines: Any) -> str:
    shown = [str(line) for line in lines[:20]] + [f"{len(lines) - 20:,} more"] * (len(lines) > 20)
    return f"line{'s' * (len(lines) > 1)} {listing(shown)}"


def require_choice(setting: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError("The " + setting + f' "{value}" is not known. Choose {listing(list(choices), "or")}.')


def require_vocabulary(words: str) -> None:
    require_choice("choice of words", words, VOCABULARIES)


def require_whole(setting: str, value: object, least: int, most: int) -> None:
    if isinstance(value, bool) or not hasattr(value, "__index__") or not least <= value.__index__() <= most:
        raise InputError(setting + f" is {value}. Give a whole number from {least:,} to {most:,}.")


def require_positive(setting: str, value: float | None) -> None:
    if value is not None and not 0 < value < float("inf"):
        raise InputError(setting + f" is {value:g}. Give a number above zero.")
