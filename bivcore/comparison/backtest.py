"""A backtest on the user's own data: stop the follow-up at half, predict the rest, and see what happened.

What is predicted is the share of those running at the cut that fail by the end, 1 − S(end)/S(cut). Unlike S itself,
Kaplan–Meier estimates that soundly where units entered late.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from bivcore.answers.bands import Band, OfFit, band_of, identified
from bivcore.answers.conditions import Conditions
from bivcore.answers.groups import DRAWS, mean_over, mean_survival
from bivcore.checks.phrases import sentences
from bivcore.comparison.findings import Comparison
from bivcore.comparison.ranking import rank_models
from bivcore.data.empirical import design_effect, influences, kaplan_meier, survival_limits
from bivcore.data.sample import Lifetimes, Sample
from bivcore.errors import InputError, Notice, plural
from bivcore.inference.result import Result
from bivcore.inference.solve import run
from bivcore.level import USUAL_LEVEL, at_level
from bivcore.models.exposure import changes
from bivcore.models.joint import Joint
from bivcore.models.parameters import Logs, count_draws
from bivcore.numerics import Array, Progress, number, silent
from bivcore.words import say

FEWEST_FAILURES = 5  # before the cut: with fewer, the priors would be on trial and not the curve
# The follow-up ends where fewer units than this, or than this share, are left: a few stragglers can test nothing.
FEWEST_WATCHED, LEAST_SHARE_WATCHED = 5, 0.01
NEARBY = 1.5  # the factor by which a time may move, to fall on an inspection
MOST_STRADDLING = 0.1  # intervals that span the cut, against the failures before it: each must be guessed
MOST_DRAWS = 500  # a chain, which is plenty for one interval
POINTS = 16  # of the predicted curve
PLAIN_DRAWS = 2000  # where there are no conditions to average over
_MISSED = Notice(
    "backtest-missed",
    "Run on the first half of the follow-up, this analysis did not predict the second half. So it may be wrong beyond "
    "the data too: rely only on the answers that lie within them.",
)


class Trial(NamedTuple):
    """Of one lifetime's units that were running at the cut."""

    target: str
    curve: Band  # the share predicted to be still running, at each of the backtest's times
    observed: Band  # the share that had failed by the end, by Kaplan–Meier

    @property
    def predicted(self) -> Band:
        return self.curve.part(-1).complement

    @property
    def agrees(self) -> bool:
        """Whether the 95% interval of the difference holds zero (Newcombe, 1998)."""
        low, high = sorted((self.predicted, self.observed), key=lambda band: band.estimate)
        return bool(high.estimate - low.estimate <= np.hypot(low.upper - low.estimate, high.estimate - high.lower))


class Backtest(NamedTuple):
    times: Array  # from the cut to the end
    trials: tuple[Trial, ...] = ()
    why_not: str = ""  # if there are no trials

    @property
    def warnings(self) -> list[Notice]:
        return [] if all(trial.agrees for trial in self.trials) else [_MISSED]


def _straddling(data: Sample, time: float) -> float:
    return sum(data.count[each.failed & (each.lower < time) & (time < each.upper)].sum() for each in data.bounds)


def _at_an_inspection(data: Sample, time: float) -> float:
    """The nearest time that the fewest intervals span."""
    if not data.has_intervals:
        return time
    ends = np.unique(np.concatenate([each.upper[each.boxed] for each in data.bounds]))
    near = ends[(time / NEARBY <= ends) & (ends <= time * NEARBY)]
    nearest = near[np.argsort(np.abs(near - time))[:POINTS]]
    return float(min([time, *nearest], key=lambda each: _straddling(data, each)))


def _end_of_follow_up(data: Sample, targets: tuple[str, ...]) -> float:
    ends = []
    for steps in (kaplan_meier(data.lifetimes(target)) for target in targets):
        most = steps.at_risk.max()
        ends.append(steps.time[steps.at_risk >= max(min(FEWEST_WATCHED, most), LEAST_SHARE_WATCHED * most)][-1])
    return float(min(ends))


def _observed(data: Sample, target: str, cut: float, end: float) -> Band:
    lives = data.lifetimes(target)
    later = lives.time > cut
    entry = None if lives.entry is None else lives.entry[later]
    failed = lives.failed & (lives.time <= end)
    watched = Lifetimes(lives.time[later], failed[later], lives.count[later], None, entry)
    steps, inflation = kaplan_meier(watched), 1.0
    if data.case_index is not None:
        inflation = design_effect(data.case_index[lives.rows][later], watched.count, influences(watched, steps))
    last = min(int(np.searchsorted(steps.time, end)), steps.time.size - 1)
    return Band(steps.survival, *survival_limits(steps, inflation)).part(last).complement


def _hazard_between(start: float, end: float, process: Joint, target: str) -> Array:
    lasting = np.maximum(process.survival(target, np.array([[start], [end]])), 1e-300)
    return np.log(lasting[0] / lasting[1])


def _of_those_at_risk(whole: Result, target: str, times: Array) -> OfFit:
    """Kaplan–Meier pools the hazards of whoever is at risk, and entry, censoring or a change of covariate moves that
    mix. So each stretch takes the mean hazard of the rows that were at risk in the middle of it.
    """
    data, stretches = whole.problem.data, list[OfFit | None]()
    lives, scaled = data.lifetimes(target), times / data.time_scale
    for i, middle in enumerate((times[:-1] + times[1:]) / 2):
        at_risk = np.zeros(data.count.size, dtype=bool)
        at_risk[lives.rows] = (lives.time >= middle) & (True if lives.entry is None else lives.entry < middle)
        hazard = partial(_hazard_between, scaled[i], scaled[i + 1])
        stretches.append(mean_over(whole, {target: at_risk}, hazard) if at_risk.any() else None)

    def survival(part: Result, logs: Logs) -> Array:
        none = np.zeros(count_draws(logs))
        return np.exp(-np.cumsum([none, *(each(part, logs) if each else none for each in stretches)], axis=0))

    return survival


def _predicted(whole: Result, early: Result, target: str, times: Array) -> Band:
    """By the fit to the `early` data, for the units of the `whole`."""
    model, data = early.problem.model, early.problem.data
    if model.conditional and not changes(model, data):
        return band_of(early, _of_those_at_risk(whole, target, times), draws=DRAWS)
    survival = mean_survival(early, {target: data.count > 0}, times)

    def from_the_cut(part: Result, logs: Logs) -> Array:
        shares = survival(part, logs)
        return shares / np.maximum(shares[0], 1e-300)

    return band_of(early, from_the_cut, draws=DRAWS if model.conditional else PLAIN_DRAWS)


def _tested(data: Sample) -> tuple[str, ...]:
    """The main lifetimes that have a sound estimate to test against; or else any others that have one."""
    sound = [t for t in data.targets if not data.layout.why_no_estimate(t) and data.lifetimes(t).time.size]
    return tuple([target for target in data.main_targets if target in sound] or sound)


def _require_enough(data: Sample, early: Sample, cut: float) -> None:
    when = f"{number(cut)} {data.unit}".strip()
    if early.tally.failures < FEWEST_FAILURES:
        seen = plural(early.tally.failures, say("[failure]"))
        raise InputError(
            say("By {when}, half of the follow-up, the data had {seen}: too few to predict from.", when=when, seen=seen)
        )
    if _straddling(data, cut) > MOST_STRADDLING * early.tally.failures:
        raise InputError(
            say("Too many [failures] are not known to be before or after {when}, half of the follow-up.", when=when)
        )


def _refitted(
    early: Sample, result: Result, conditions: Conditions, comparison: Comparison | None, progress: Progress
) -> Result:
    if comparison is not None:
        spec = comparison.ranking.spec
        return rank_models(early, spec.changed(draws=min(spec.draws, MOST_DRAWS)), progress).averaged(conditions)
    spec = result.problem.spec
    method = "auto" if result.bayesian else "mle"  # the papers' samplers are slow, and aim at the same posterior
    return run(early, spec.changed(method=method, draws=min(spec.draws, MOST_DRAWS)), progress)


@at_level(USUAL_LEVEL)
def _backtest(result: Result, conditions: Conditions, comparison: Comparison | None, progress: Progress) -> Backtest:
    data = result.problem.data
    if not (targets := _tested(data)):
        end = data.bounds[0].point.max() if data.seen_by is None else data.seen_by.max()
        why_not = sentences(data.layout.why_no_estimate(data.main_targets[0]), "That leaves nothing to test against.")
        return Backtest(np.array([0, end]), why_not=why_not)
    end = _at_an_inspection(data, _end_of_follow_up(data, targets))
    cut = _at_an_inspection(data, float(f"{end / 2:.2g}"))
    times, early = np.linspace(cut, end, POINTS), data.stopped_at(cut)
    try:
        _require_enough(data, early, cut)
    except InputError as error:
        return Backtest(times, why_not=error.message)
    try:
        fitted = _refitted(early, result, conditions, comparison, progress)
    except InputError:
        return Backtest(times, why_not="The first half of the follow-up is too little to fit on its own.")
    trials = tuple(
        Trial(target, _predicted(result, fitted, target, times), _observed(data, target, cut, end))
        for target in targets
        if identified(fitted, target) and (data.lifetimes(target).time > cut).any()
    )
    return Backtest(times, trials, "" if trials else "The first half of the follow-up gives no estimate of the rest.")


def backtest(
    result: Result, conditions: Conditions, comparison: Comparison | None = None, progress: Progress = silent
) -> Backtest:
    """Of the comparison, if there is one, and otherwise of the fit. It is worked out once."""
    tested = result if comparison is None else comparison.ranking.averaged(conditions)
    if backtest not in tested.memo:
        tested.memo[backtest] = _backtest(tested, conditions, comparison, progress)
    return tested.memo[backtest]
