"""The backtest: what half of the follow-up would have predicted, against what happened."""

from bivcore import plots
from bivcore.analysis.analysis import Analysis
from bivcore.answers.bands import Band
from bivcore.checks.phrases import sentences
from bivcore.comparison.backtest import Backtest, Trial
from bivcore.data.sample import Sample
from bivcore.level import USUAL_LEVEL, at_level
from bivcore.numerics import number
from bivcore.topics.topic import Figure, Printed, Records, Screen, Topic
from bivcore.words import joined, say

SMALLEST_PERCENT = 0.001  # a share below this is written as none, and not with an exponent


def _percent(share: Band) -> str:
    percents = (100 * value if 100 * value >= SMALLEST_PERCENT else 0.0 for value in share)
    return Band(*percents).words(sign="%")


def _trial(trial: Trial, data: Sample, cut: str, end: str) -> str:
    judged: str = "The two agree, within their intervals."
    if not trial.agrees:
        judged = say(
            "The prediction missed: it was too {way}. Be wary of any answer that goes beyond the data.",
            way="hopeful" if trial.predicted.estimate < trial.observed.estimate else "gloomy",
        )
    return say(
        "{lead} you stopped at {cut}, this would have predicted that {predicted} of those [still running] would "
        "[fail|have the event] by {end}. Then {observed} did, by Kaplan–Meier. {judged}",
        lead="For " + data.in_sentence(trial.target) + ": had" if len(data.main_targets) > 1 else "Had",
        cut=cut,
        end=end,
        predicted=_percent(trial.predicted),
        observed=_percent(trial.observed),
        judged=judged,
    )


@at_level(USUAL_LEVEL)  # as the backtest itself is
def backtest_sentences(found: Backtest, data: Sample) -> list[str]:
    """A paragraph for each lifetime, or the reason that there is none."""
    if not found.trials:
        return [sentences("There is no backtest.", found.why_not)]
    cut, end = (f"{number(t, 4)} {data.unit}" if data.unit else f"time {number(t, 4)}" for t in found.times[[0, -1]])
    return [_trial(trial, data, cut, end) for trial in found.trials]


def _record(trial: Trial) -> Records:
    shares = {"predicted": trial.predicted._asdict(), "observed": trial.observed._asdict()}
    return {"target": trial.target, **shares, "agrees": trial.agrees}


def _found(analysis: Analysis) -> Backtest:
    assert analysis.backtest is not None
    return analysis.backtest


class Backtesting(Topic):
    name, title, page = "backtest", "Backtest", "Checks"
    on_request = True

    def applies(self, analysis: Analysis) -> bool:
        return analysis.data.tally.failures > 0

    def is_asked_for(self, analysis: Analysis) -> bool:
        return analysis.backtest is not None

    def records(self, analysis: Analysis) -> Records:
        found = _found(analysis)
        trials = [_record(trial) for trial in found.trials]
        told = " ".join(self.sentences(analysis))
        record = {"cut": found.times[0], "end": found.times[-1], "trials": trials, "words": told}
        return {"checks": {"backtest": record}}

    def sentences(self, analysis: Analysis) -> list[str]:
        return backtest_sentences(_found(analysis), analysis.data)

    def figure(self, analysis: Analysis) -> Figure | None:
        found = _found(analysis)
        return plots.backtest.backtest_curves(found, analysis.data) if found.trials else None

    def printed(self, analysis: Analysis) -> list[Printed]:
        return [Printed(self.title, None, self.sentences(analysis))]

    def show(self, analysis: Analysis, screen: Screen) -> None:
        screen.aside(
            "Would it have predicted your own data? The analysis is run again on the first half of the follow-up."
        )
        analysis = screen.backtested(analysis)
        if analysis.backtest is None:
            return
        (screen.warning if analysis.backtest.warnings else screen.paragraph)(joined("\n", self.sentences(analysis)))
        if (figure := self.figure(analysis)) is not None:
            screen.chart(figure, self.name)


BACKTEST = Backtesting()
