"""`Topic`: what one subject gives to the JSON, the terminal, the report and the pages."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from bivcore.analysis.analysis import Analysis
from bivcore.wording.cells import Table

if TYPE_CHECKING:
    from plotly.graph_objects import Figure as Figure
else:  # JSON needs no Plotly, which is slow to import
    Figure = Any

MOST_GROUPED = 4  # covariates that get figures by group in the report
FROM_THE_MODELS = "This comes from the nearest models, which do not fit, and not from the data alone."
Records = dict[str, Any]


class Printed(NamedTuple):
    """A part of the terminal's text."""

    title: str
    table: Table | None  # a part is left out if this is empty; None is for sentences alone
    beneath: Sequence[str] = ()


@dataclass
class Screen:
    """What a topic may draw and ask on a page. `ui/screen.py` fills it in, so that no topic imports Streamlit."""

    heading: Callable[[str], None]
    paragraph: Callable[[str], None]
    bullets: Callable[[Sequence[str]], None]
    aside: Callable[[str], None]
    warning: Callable[[str], None]
    notices: Callable[..., None]
    chart: Callable[[Figure, str], None]  # with the name of its download
    table: Callable[..., None]
    # Places, each for a `with`.
    row: Callable[[], Any]
    columns: Callable[[int], Sequence[Any]]
    place: Callable[[], Any]  # to be filled after the inputs below it
    fold: Callable[[str, bool], Any]  # a label, and whether it starts open; None while it is shut
    busy: Callable[[str], Any]
    # Inputs, as in `ui/widgets.py`.
    choose: Callable[..., Any]
    quantity: Callable[..., float]
    whole: Callable[..., int]
    number_list: Callable[..., tuple[float, ...]]
    mission_times: Callable[[Analysis], Analysis]
    # Work.
    kept: Callable[..., Any]  # kept(analysis or result, work, *arguments) is worked out once
    on_request: Callable[..., Any]  # slow work, with a bar; None until it is done
    backtested: Callable[[Analysis], Analysis]
    # What the user has chosen on this page.
    words: str
    targets: tuple[str, ...]
    column: str = ""  # whose groups are compared


class Topic(ABC):
    """Name it, say when it applies, and write `records` and any of `table`, `sentences` and `figure`.

    Those are laid out plainly by `printed`, `reported` and `show`, which a topic with more to say replaces.
    """

    name: str  # of its downloads
    title: str
    page: str | None = "Reliability"  # where it is a view; or "Checks", or "Effects", where it is a part
    takes = "times"  # the inputs above its view: "times" and conditions, "conditions" alone, or "nothing"
    on_request = False  # too slow or too particular to be given unasked
    needs_no_model = False  # where none fits, it turns to the data alone, and says which figures are theirs

    @property
    def view(self) -> str:
        return self.title

    @property
    def section(self) -> str:
        """Its heading in the report, which neighbours may share."""
        return self.title

    @abstractmethod
    def applies(self, analysis: Analysis) -> bool: ...

    def is_asked_for(self, analysis: Analysis) -> bool:
        """Whether the terminal gives it even without --tables."""
        return False

    def is_given(self, analysis: Analysis) -> bool:
        """Whether the JSON, the report and --tables have it."""
        return (not self.on_request or self.is_asked_for(analysis)) and self.applies(analysis)

    @abstractmethod
    def records(self, analysis: Analysis) -> Records:
        """Its keys in the JSON."""

    def blank_records(self, analysis: Analysis) -> Records:
        """The keys that the JSON has even where it is not given."""
        return {}

    def document(self, analysis: Analysis) -> Records:
        return self.records(analysis) if self.is_given(analysis) else self.blank_records(analysis)

    def table(self, analysis: Analysis) -> Table:
        return Table([])

    def sentences(self, analysis: Analysis) -> list[str]:
        return []

    def figure(self, analysis: Analysis) -> Figure | None:
        return None

    def printed(self, analysis: Analysis) -> list[Printed]:
        return [Printed(self.title, self.table(analysis), self.sentences(analysis))]

    def source(self, analysis: Analysis) -> list[str]:
        """Beside answers that come from the data alone, a word on those that do not."""
        modelled = analysis.unmodelled and self.page == "Reliability" and not self.needs_no_model
        return [FROM_THE_MODELS] if modelled else []

    def footnotes(self, analysis: Analysis) -> list[str]:
        """For the terminal, after the last of the tables."""
        return []

    def reported(self, analysis: Analysis) -> list[Any]:
        """Sentences, figures and tables, in order."""
        items = [*self.sentences(analysis), self.figure(analysis), self.table(analysis) or None]
        return [item for item in items if item is not None]

    def show(self, analysis: Analysis, screen: Screen) -> None:
        if (figure := screen.kept(analysis, self.figure)) is not None:
            screen.chart(figure, self.name)
        for sentence in self.sentences(analysis):
            screen.aside(sentence)
        screen.table(screen.kept(analysis, self.table), self.name)


def rows_of(table: pd.DataFrame) -> list[Records]:
    return table.reset_index().to_dict("records")
