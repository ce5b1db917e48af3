"""A backtest in words."""

from bivcore.answers.bands import Band
from bivcore.checks.phrases import sentences
from bivcore.comparison.backtest import Backtest, Trial
from bivcore.data.sample import Sample
from bivcore.level import USUAL_LEVEL, at_level
from bivcore.numerics import number
from bivcore.words import say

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
    cut, end = (f"{number(t, 4)} {data.unit}" if data.unit else f"time {number(t, 4)}" for t in found.times[[0, -1]])
    return [_trial(trial, data, cut, end) for trial in found.trials] or [
        sentences("There is no backtest.", found.why_not)
    ]
