"""Where a chart of returns ends, so that a forecast can name its periods."""

from typing import NamedTuple

MOST_NAMED = 288  # periods: 24 forecasts of a year each


class Calendar(NamedTuple):
    coming: tuple[str, ...]  # the periods after the chart's last
    new: int = 0  # units shipped in that last period, which have no age yet and so are in no row
    warranty: float | None = None  # the age beyond which the chart counts no returns

    def named(self, start: float, end: float) -> str:
        """The stretch between two times from now; empty unless it is of whole periods."""
        if start % 1 or end % 1 or end > len(self.coming):
            return ""
        return " to ".join(dict.fromkeys((self.coming[int(start)], self.coming[int(end) - 1])))
