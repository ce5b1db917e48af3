"""Engineering or clinical words. All text is written for engineers, and is reworded where it is shown."""

import html
import re
from collections.abc import Iterator
from pathlib import PureWindowsPath
from typing import Any

import pandas as pd

from bivcore.data.sample import Sample
from bivcore.errors import require_choice

VOCABULARIES = ("engineering", "clinical")
# The longest phrase that matches is taken, so a phrase can mend the grammar of a word, or (as None) shield it.
GLOSSARY: dict[str, str | None] = {
    "reliability": "survival",
    "a reliability": "a survival probability",
    "unit": "subject",
    "units": "subjects",
    **dict.fromkeys(("time unit", "time units", "stress unit", "unit of time", "any unit", "these units")),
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
    "failure mode": "competing cause",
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
    "do they last": "do they stay event-free",
    "nine in ten last": "nine in ten stay event-free for",
    # Ageing
    "wear-out": "rising risk",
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


def _own_words(data: Sample) -> Iterator[str]:
    """The remarks on reading quote headers and cells, and so are left whole."""
    yield from (*data.names, data.unit, data.stress_name, file_name(data), *data.notes)
    yield from (notice.message for notice in data.cautions)
    for covariate in (*data.covariates, *data.spare):
        yield from (covariate.name, *covariate.levels)


def _spelled(words: str) -> str:
    """A pattern for the words as they are, or as a figure has them: escaped, and broken anywhere."""
    letters = (_GAP if c.isspace() else f"(?:{re.escape(html.escape(c, False))}|{re.escape(c)})" for c in words)
    return "(?:<br>)?".join(letters).replace(r"(?:\$|\$)", r"(?:\$|&#36;)")


class Vocabulary:
    """Rewords text, but never the names in these samples. A term that is also such a name stays as it is."""

    def __init__(self, words: str = VOCABULARIES[0], *samples: Sample) -> None:
        require_choice("choice of words", words, VOCABULARIES)
        self.clinical = words == "clinical"
        own = {each for data in samples if self.clinical for each in _own_words(data) if _TOUCHED.search(each)}
        choices = "|".join(map(_spelled, sorted(own, key=len, reverse=True))) or "(?!)"
        self._own = re.compile(rf"((?<!\w)(?:{choices})(?!\w))")

    def __call__(self, text: str) -> str:
        if not self.clinical:
            return text
        parts = self._own.split(text)
        parts[::2] = (_TERM.sub(_clinical, part) for part in parts[::2])
        return "".join(parts)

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
