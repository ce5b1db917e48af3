"""Engineering or clinical words. All text is written for engineers, and is reworded where it is shown."""

import html
import re
from collections.abc import Collection, Iterable, Iterator
from pathlib import PureWindowsPath
from typing import Any

import pandas as pd

from bivcore.data.sample import Sample
from bivcore.errors import InputError, require_choice
from bivcore.reading.header import open_table
from bivcore.reading.table import Table, is_text
from bivcore.words import Text, worded

VOCABULARIES = ("engineering", "clinical")
# The longest phrase that matches is taken, so a phrase can mend the grammar of a word, or (as None) shield it.
GLOSSARY: dict[str, str | None] = {
    "reliability": "survival",
    "a reliability": "a survival probability",
    "unit": "subject",
    "units": "subjects",
    **dict.fromkeys(("time unit", "time units", "stress unit", "unit of time", "any unit", "these units")),
    **dict.fromkeys(("without units", "columns' units", "unit of their", "or unit and time")),
    "component": "member",
    "components": "members",
    "are the components dependent": "are the two event times dependent",
    "fleet": "cohort",
    "mission time": "follow-up time",
    "mission times": "follow-up times",
    # Systems and modes
    "series system (first failure)": "first event",
    "parallel system (last failure)": "second event",
    "series system": "first event",
    "parallel system": "second event",
    "for a series system": "for the first event",
    "for a parallel system": "for the second event",
    "helps a series system and hurts a parallel system": "delays the first event and hastens the second",
    "series systems": "subjects followed to a first event",
    "parallel systems": "subjects followed to a second event",
    "series system's reliability": "survival to the first event",
    "parallel system's reliability": "survival to the second event",
    "series data": "competing-risks data",
    "parallel data": "data on second events",
    "system's life": "time to the first event",
    "system lives": "times to the first and second events",
    "system reliability": "survival",
    "systems": "subjects",
    "each system": "each subject",
    "the system is marked": "the subject is marked",
    "ends the system (series, or competing failure modes)": "ends follow-up (competing risks)",
    "the system lasts until both have failed (parallel)": "follow-up goes on until the second event",
    "a parallel system has two components": "data on second events have two causes",
    "series and parallel data": "data on first or second events",
    "as a series system": "as first events",
    "as a parallel system": "as second events",
    "for a series system it": "for the first event it",
    "reliability of the series system": "survival to the first event",
    "reliability of the parallel system": "survival to the second event",
    "which component failed first": "which event came first",
    "failure mode": "cause",
    "failure modes": "competing causes",
    "mode": "cause",
    "modes": "causes",
    "hidden cause": "hidden risk factor",
    "design out": "eliminate",
    "designing out": "eliminating",
    # Events
    "failure": "event",
    "failures": "events",
    "fail": "have the event",
    "fails": "has the event",
    "failed": "had the event",
    "failing": "having the event",
    "failed?": "event?",
    "fail first": "come first",
    "fails first": "comes first",
    "failed first": "came first",
    "fail second": "come second",
    "both failed": "both events",
    "both failed together": "both came together",
    "with one failed": "with one event",
    "nothing failed": "no event occurred",
    "nothing has failed": "no event has occurred",
    "% failed": "% with the event",
    "share failed": "share with the event",
    "units failed": "subjects having had the event",
    "which units failed": "which subjects had the event",
    "each unit failed of": "each subject's event was",
    "time of failure": "time of the event",
    "date of failure": "date of the event",
    "order of failure": "order of events",
    "says failed": "says there was an event",
    "mean failed": "mean an event",
    "for failed": "for an event",
    "marked as failed": "marked as an event",
    "run to failure": "been followed to the event",
    "rate of failure": "event rate",
    "failure mechanism": "mechanism",
    "fails differently": "behaves differently",
    "has been seen to fail": "has been seen to occur",
    "means failed": "means an event",
    "every lifetime is": "every subject is",
    **dict.fromkeys(("computation failed", "sampling fail")),
    "still running": "still event-free",
    "still working": "still event-free",
    "running now": "event-free now",
    "as working": "as event-free",
    "seen working": "seen event-free",
    "running?": "censored?",
    "watched from new": "followed from time 0",
    "went into service": "entered the study",
    "date into service": "start date",
    "date in service": "start date",
    "service dates": "calendar dates",
    "test stops at": "follow-up ends at",
    "test runs": "follow-up runs",
    "test lengths": "lengths of follow-up",
    "plan a test": "plan a study",
    "a test of each size": "a study of each size",
    "stopping a test": "stopping a study",
    "units on test": "subjects in the study",
    "like products": "like subjects",
    # Lives
    "life": "survival time",
    "lives": "survival times",
    "lives and reliability": "percentiles and survival",
    "lifetime": "event time",
    "lifetimes": "event times",
    "life ratio": "time ratio",
    "life ratios": "time ratios",
    "ratio of lives": "time ratio",
    "ratio of life": "time ratio",
    "life exponent": "exponent",
    "life coefficient": "time coefficient",
    "characteristic life": "Weibull scale",
    "characteristic lives": "Weibull scales",
    "characteristic (or median) life": "Weibull scale (or median)",
    "mean life (MTTF)": "mean survival time",
    "MTTF": "mean survival time",
    "B-life": "percentile",
    "B-lives": "percentiles",
    "lives and curves": "percentiles and curves",
    "will the other last": "will the other stay event-free",
    "lasting as long": "staying event-free as long",
    "the pair lasts": "the pair stays event-free",
    "tends to last": "tends to have it late",
    "both last": "both event-free",
    "do they last": "do they stay event-free",
    "nine in ten last": "nine in ten stay event-free for",
    # Ageing
    "wear-out": "rising risk",
    "is wear-out": "is a rising one",
    "hazard (wear-out)": "hazard",
    "is there wear-out": "does the risk rise with time",
    "wears out": "has a rising risk",
    "wear out": "have a rising risk",
    "it does not keep wearing out": "the risk does not keep rising",
    "rises with age": "rises with time",
    "falls with age": "falls with time",
    "changes with age": "changes with time",
    "no sign of ageing": "no sign of a changing risk",
}
_PHRASES = {phrase.casefold(): clinical for phrase, clinical in GLOSSARY.items()}
_GAP = r"(?:\s|<br>)"  # a figure's labels are broken into lines
_CHOICES = "|".join(_GAP.join(map(re.escape, each.split())) for each in sorted(_PHRASES, key=len, reverse=True))
_B_LIFE = rf"(?-i:B)(?P<percent>\d+(?:\.\d+)?)(?:{_GAP}life)?(?: \([\d.]+% failed\))?"
_TERM = re.compile(
    rf"(?:(?<![\w-])|(?=%))(?P<article>a )??(?:{_B_LIFE}|(?P<phrase>{_CHOICES}))(?![\w-])", re.IGNORECASE
)
_TOUCHED = re.compile(
    rf"\b(?:B\d+|{'|'.join({word for phrase in _PHRASES for word in re.findall('[a-z]{2,}', phrase)})})\b", re.I
)
# What stands in quotation marks is the user's; an option's value and the names of roles are to be typed as they are.
_LITERAL = r'"[^"]*"|--[a-z-]+ [^\s"]+|(?<= as )(?:unit|component|failed)(?=[,.]| and )'
_FIGURE_TEXTS = ("text", "name", "ticktext")


def _percentile(percent: str) -> str:
    ending = "th" if percent[-2:-1] in ("1", ".") else {"1": "st", "2": "nd", "3": "rd"}.get(percent[-1], "th")
    return f"{percent}{ending} percentile"


def _clinical(match: re.Match[str]) -> str:
    article, phrase = match["article"] or "", match["phrase"]
    if phrase is None:
        return article + _percentile(match["percent"])
    words = _PHRASES.get(re.sub(_GAP, " ", phrase).casefold())
    if words is None:
        return match[0]
    opening = match.start() == 0 and not article
    if phrase[0].isupper() and (opening or (not phrase[:2].isupper() and phrase[1] != "-")):
        words = words[0].upper() + words[1:]
    if article and words[0] in "aeiou":
        article = f"{article[0]}n "
    return article + words + ("<br>" if "<br>" in phrase else "")


def file_name(data: Sample) -> str:
    """Without its folders, on any system."""
    return PureWindowsPath(data.source.name).name if data.source else ""


def _names(data: Sample) -> Iterator[str]:
    yield from (*data.names, data.unit, data.stress_name, file_name(data))
    for covariate in (*data.covariates, *data.spare):
        yield from (covariate.name, *covariate.levels)


def words_of(table: Table) -> set[str]:
    """The headers, cells and sheets that rewording could touch. Messages quote a status code in lower case."""
    found = {*table.headers, *table.sheets}
    for column in filter(is_text, table.columns):
        cells = column.drop_duplicates()
        cells = cells[cells.str.contains(_TOUCHED.pattern, case=False)]
        found.update(cells, cells.str.lower())
    return {each for each in found if _TOUCHED.search(each)}


def _reworded(text: str, own: re.Pattern[str]) -> str:
    """A phrase that overlaps the user's words is left whole, since a part of it may mean something else."""
    spans = [match.span() for match in own.finditer(text)]

    def free(match: re.Match[str]) -> bool:
        start = match.end("article") if match["article"] else match.start()
        return not any(start < last and first < match.end() for first, last in spans)

    return _TERM.sub(lambda match: _clinical(match) if free(match) else match[0], text)


def _any_of(own: Iterable[str]) -> str:
    choices = "|".join(map(_spelled, sorted(own, key=len, reverse=True))) or "(?!)"
    return rf"(?<!\w)(?:{choices})(?!\w)"


def _about_a_file(text: str, quoted: Collection[str]) -> str:
    return _reworded(text, re.compile(f"{_LITERAL}|{_any_of(each for each in quoted if each in text)}"))


def _remarks(data: Sample) -> dict[str, str]:
    """The remarks on reading, in clinical words. They quote the file, and so are left whole where it is not at hand."""
    found = {text: text for text in (*data.notes, *(each.message for each in data.cautions)) if _TERM.search(text)}
    if not found or data.source is None:
        return found
    try:
        quoted = words_of(open_table(data.source.content, data.source.options)) | {*_names(data)}
    except InputError:
        return found
    return {text: _about_a_file(text, quoted) for text in found}


def _spelled(words: str) -> str:
    """A pattern for the words as they are, or as a figure has them: escaped, and broken anywhere."""
    letters = (_GAP if c.isspace() else f"(?:{re.escape(html.escape(c, False))}|{re.escape(c)})" for c in words)
    return "(?:<br>)?".join(letters).replace(r"(?:\$|\$)", r"(?:\$|&#36;)")


class Vocabulary:
    """Rewords text, but never the names in these samples. A term that is also such a name stays as it is."""

    def __init__(self, words: str = VOCABULARIES[0], *samples: Sample) -> None:
        require_choice("choice of words", words, VOCABULARIES)
        self.clinical = words == "clinical"
        spared = samples if self.clinical else ()
        self._remarks = {text: worded for data in spared for text, worded in _remarks(data).items()}
        names = {each for data in spared for each in _names(data) if _TOUCHED.search(each)}
        self._own = re.compile(_any_of({*names, *self._remarks.values()}))

    def __call__(self, text: str) -> str:
        if not self.clinical or isinstance(text, Text):
            return worded(text, VOCABULARIES[self.clinical])
        for remark, clinical in self._remarks.items():
            text = text.replace(remark, clinical)
        return _reworded(text, self._own)

    def quoting(self, text: str, quoted: Collection[str]) -> str:
        """For text about a file, which may hold any of the words `quoted`."""
        return _about_a_file(text, quoted) if self.clinical and not isinstance(text, Text) else self(text)

    def table(self, table: pd.DataFrame) -> pd.DataFrame:
        found = table.copy()
        for name in (name for name, dtype in table.dtypes.items() if dtype.kind not in "fiub"):
            found[name] = table[name].map(lambda cell: self(cell) if isinstance(cell, str) else cell)
        return found.rename(columns=self)

    def figure(self, item: Any, key: str = "") -> Any:
        """Of a Plotly figure as a dictionary."""
        if isinstance(item, dict):
            return {name: self.figure(value, name) for name, value in item.items()}
        if isinstance(item, list | tuple):
            return [self.figure(value, key) for value in item]
        return self(item) if isinstance(item, str) and key in _FIGURE_TEXTS else item
