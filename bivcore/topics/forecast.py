"""The failures to come among the data's own running units."""

from __future__ import annotations

import numpy as np
import pandas as pd

from bivcore import plots
from bivcore.analysis.analysis import Analysis
from bivcore.answers.bands import Band
from bivcore.answers.forecast import MOST_PERIODS, new_units, period_names
from bivcore.data.sample import Sample
from bivcore.level import current_level
from bivcore.numerics import number, repeated
from bivcore.topics.topic import Records, Screen, Topic, rows_of
from bivcore.wording.cells import Table, numbers, within, words
from bivcore.wording.tables import band_columns, in_unit
from bivcore.words import joined, say


def _labels(data: Sample) -> dict[str, str]:
    names = {target: data.label(target) for target in data.all_targets}
    if not data.shows.causes:
        return names | {"x": say("All [units]")}
    return names | {"both": "Both at once", "series": say("All [modes]")}


def _table(found: pd.DataFrame, data: Sample) -> Table:
    columns = [
        words("Of", [_labels(data)[target] for target, _ in found.index]),
        numbers(say("[Running|Event-free] now"), found["running"].astype(int)),
        words("Period" if "period" in found else in_unit(data, "Period from now"), period_names(found)),
        within(say("[Failures] expected"), found["estimate"], band_columns(found)),
        numbers("Likely from", found["lower"].astype(int)),
        numbers("Likely to", found["upper"].astype(int)),
    ]
    return Table(columns)


def first_period(found: pd.DataFrame, data: Sample) -> str:
    period = found.index[0][1]
    first, clauses = found.xs(period, level="end"), []
    for target in first.index.intersection(data.own_targets if data.shows.waits else data.targets):
        running, *counts = first.loc[target][["running", *Band._fields]]
        clauses.append(
            say(
                "Among the {running:,.0f} [still running]{whose}, expect {count} [failures] in {period} ({limits}).",
                running=running,
                whose=" for " + data.in_sentence(target) if data.shows.waits else "",
                count=Band(*counts).figures()[0],
                period=first["period"][target]
                if "period" in first
                else f"the next {number(period, 6)} {data.unit}".strip(),
                limits=current_level().limits(f"{counts[1]:,.0f}", f"{counts[2]:,.0f}", "prediction interval"),
            )
        )
    return joined(" ", clauses)


def taken_for_granted(data: Sample) -> list[str]:
    """For a chart, or under conditions that change."""
    if data.history is not None:
        return ["The forecast takes the stress to follow its steps, and then to stay at the last."]
    if data.changing:
        return [say("The forecast takes each [unit]'s covariates to stay as in its last span.")]
    if data.calendar is None:
        return []
    found: list[str] = [say("The forecast is for the [units] shipped by the chart's last period, and no later ones.")]
    if data.calendar.new and not new_units(data):
        found.append(f"It leaves out the {data.calendar.new:,} shipped in that period itself.")
    if age := data.calendar.warranty:
        found.append(f"Like the chart, it counts no returns beyond the age of {number(age, 6)}.")
    return found


def _asked(analysis: Analysis) -> pd.DataFrame:
    assert analysis.period is not None
    return analysis.forecast(analysis.period)


class Forecast(Topic):
    name, view = "forecast", say("[Failures] to come")
    title = say("[Failures] to come, among the [units] [still running]")
    takes, on_request = "nothing", True  # each unit is taken under its own conditions

    def applies(self, analysis: Analysis) -> bool:
        """Whoever asks for one that cannot be made is told why."""
        return self.is_asked_for(analysis) or (analysis.has_estimates and analysis.data.tally.censored > 0)

    def is_asked_for(self, analysis: Analysis) -> bool:
        return analysis.period is not None

    def records(self, analysis: Analysis) -> Records:
        return {"forecast": rows_of(_asked(analysis))}

    def table(self, analysis: Analysis) -> Table:
        return _table(_asked(analysis), analysis.data)

    def sentences(self, analysis: Analysis) -> list[str]:
        return taken_for_granted(analysis.data)

    def show(self, analysis: Analysis, screen: Screen) -> None:
        data = analysis.data
        running = np.array([times.observed & ~times.failed for times in data.times])
        ages = repeated(np.array([times.lower for times in data.times]), data.count * running)
        usual = 1.0 if data.calendar else float(f"{np.median(ages) / 5:.1g}")
        with screen.row():
            period = screen.quantity(in_unit(data, "Length of a period"), usual, persist_state="session", width=220)
            periods = screen.whole("Periods", 4, 1, MOST_PERIODS, width=120, persist_state="session")
        with screen.busy("Forecasting"):
            found = screen.kept(analysis, Analysis.forecast, period, periods)
        screen.paragraph(joined(" ", [first_period(found, data), *taken_for_granted(data)]))
        screen.chart(plots.questions.forecast_bars(found, data, _labels(data)), self.name)
        caption = say(
            "Each [unit] goes on from its own age, under its own conditions, and none is replaced. The whiskers are "
            "{limits}, which allow for chance as well as for doubt about the fit.",
            limits=current_level().named("prediction intervals"),
        )
        screen.aside(caption)
        screen.table(_table(found, data), self.name)


FORECAST = Forecast()
