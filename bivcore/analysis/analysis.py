"""`Analysis`: the verdict and every answer, for one model and for an average over models alike.

Only here is it decided where an answer comes from: one model, the average, or the data alone where no model fits.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import pandas as pd

from bivcore.answers import predict
from bivcore.answers.bands import Band
from bivcore.answers.classical import Classical, classical
from bivcore.answers.clusters import cluster_frailties, with_frailty
from bivcore.answers.conditions import USUAL, Conditions, conditions_phrase
from bivcore.answers.contrasts import contrast_table
from bivcore.answers.effects import Effect, acceleration_table, effects_of
from bivcore.answers.forecast import forecast
from bivcore.answers.incidence import incidence_table, shown_causes
from bivcore.answers.reach import bounded, reach
from bivcore.answers.removal import without_mode
from bivcore.checks.influence import Influence
from bivcore.checks.verdict import Verdict, all_warnings, prior_influence, verdict
from bivcore.comparison import rules
from bivcore.comparison.backtest import Backtest, backtest
from bivcore.comparison.finding import Finding
from bivcore.comparison.findings import Comparison
from bivcore.comparison.ranking import Ranking
from bivcore.comparison.unmodelled import KaplanMeier, where_data_reach
from bivcore.data.sample import Sample
from bivcore.errors import Notice
from bivcore.inference.result import Result, remembered_by_level
from bivcore.numerics import Progress, silent


class Grounds(NamedTuple):
    findings: list[Finding]
    ranking: Ranking


@dataclass(frozen=True, eq=False)
class Analysis:
    """It never changes: asking for something else gives another, which shares the fits and all that they remember."""

    fit: Result  # one model, whose parameters are shown
    conditions: Conditions = USUAL
    comparison: Comparison | None = None  # with one, the answers are averaged over its models
    backtests: Mapping[Result, Backtest] = field(default_factory=dict)  # by the predictions that each put to the test
    period: float | None = None  # of a forecast, if one was asked for
    mode: str | None = None  # to be designed out, if that was asked for

    @classmethod
    def of(cls, comparison: Comparison, conditions: Conditions = USUAL) -> Analysis:
        """With its best model as the one model."""
        return cls(comparison.best, conditions, comparison)

    # Other analyses of the same fits.

    def alone(self) -> Analysis:
        return replace(self, comparison=None)

    def under(self, conditions: Conditions) -> Analysis:
        return replace(self, conditions=conditions)

    def at_telling_times(self) -> Analysis:
        """For tables that people read; see `with_telling_times`."""
        return self.under(predict.with_telling_times(self.leader, self.conditions))

    def backtested(self, progress: Progress = silent) -> Analysis:
        """With the backtest, a miss in which counts in the verdict."""
        if self.backtest is not None or not self.data.tally.failures:
            return self
        found = backtest(self.predictions, self.conditions, self.comparison, progress)
        return replace(self, backtests={**self.backtests, self.predictions: found})

    # What it is of.

    @property
    def is_average(self) -> bool:
        return self.comparison is not None

    @property
    def models_ranked(self) -> int:
        return len(self.comparison.ranking.entries) if self.comparison else 1

    @property
    def leader(self) -> Result:
        """The model that the checks are made on: the one model, or the most probable."""
        return self.comparison.best if self.comparison else self.fit

    @property
    def data(self) -> Sample:
        return self.leader.problem.data

    @cached_property
    def at(self) -> str:
        """The conditions, as " at celsius = 80"."""
        return conditions_phrase(self.leader.problem, self.conditions)

    @property
    def has_estimates(self) -> bool:
        """With no failures and no prior, there are only bounds."""
        return bool(self.data.tally.failures) or self.leader.bayesian

    # The draws behind each kind of answer. For one model they are all the same.

    @property
    def predictions(self) -> Result:
        """Behind lives, curves and forecasts, which may reach beyond the data."""
        return self.comparison.ranking.averaged(self.conditions) if self.comparison else self.fit

    @property
    def ratios(self) -> Result:
        """Behind the effects, where one mode must not borrow another's evidence."""
        return self.comparison.ranking.for_effects if self.comparison else self.fit

    @property
    def differences(self) -> Result:
        """Behind the contrasts, which are effects that may reach beyond the data."""
        return self.comparison.ranking.for_contrasts(self.conditions) if self.comparison else self.fit

    @property
    def _within_the_data(self) -> Result:
        return self.comparison.ranking.blend if self.comparison else self.fit

    @property
    def frailty_fit(self) -> Result | None:
        """The leading model in which clusters differ."""
        return with_frailty(self._within_the_data)

    @property
    def no_model_fits(self) -> bool:
        return self.comparison is not None and self.comparison.no_model_fits

    @property
    def unmodelled(self) -> tuple[str, ...]:
        """The targets that the data answer alone, since no model fits. One model always gives its own answer."""
        return self.comparison.unmodelled if self.comparison else ()

    def quoted(self, targets: Sequence[str]) -> tuple[str, ...]:
        """Those that a sentence may give figures for. Where the data answer alone, it is only for what they can."""
        if not self.unmodelled:
            return tuple(targets)
        return tuple(target for target in targets if target in self.unmodelled) or self.unmodelled

    # The judgement.

    @property
    def backtest(self) -> Backtest | None:
        return self.backtests.get(self.predictions) if self.backtests else None

    @property
    def _of_backtest(self) -> list[Notice]:
        return self.backtest.warnings if self.backtest else []

    @property
    def warnings(self) -> list[Notice]:
        if self.comparison:
            return self.comparison.warnings(self.conditions, self._of_backtest)
        return all_warnings(self.fit, self.conditions, self._of_backtest)

    @property
    def verdict(self) -> Verdict:
        if self.comparison:
            return self.comparison.verdict(self.conditions, self._of_backtest)
        return verdict(self.fit, self.conditions, self._of_backtest)

    def grounds(self) -> Grounds | None:
        """Every finding of a comparison, and the ranking that they rest on."""
        return Grounds(self.comparison.answers(self.conditions), self.comparison.ranking) if self.comparison else None

    def ruling(self, topic: str) -> str:
        """A comparison's "yes", "no" or "unclear". One model assumes such things, and cannot tell."""
        found = [*self.comparison.standing, *self.comparison.features] if self.comparison else []
        return next((each.answer for each in found if each.topic == topic), "unclear")

    def effect_ruling(self, name: str) -> str:
        """Whether a covariate goes with a longer or shorter life. One model never says "no"."""
        if self.comparison:
            return self.comparison.on_effect(name).answer
        chances = [each.probability for each in self.effects() if name in each.covariates]
        return rules.effect(chances, [(0, float("inf"))], len(chances), misfit=False)

    def prior_influence(self) -> Influence | None:
        """What the user's own priors do, if there are any."""
        if self.comparison:
            return self.comparison.prior_influence(self.conditions)
        return prior_influence(self.fit, self.conditions)

    # The answers.

    @property
    def times(self) -> tuple[float, ...]:
        return self.conditions.times(self.data)

    @cached_property
    def telling_time(self) -> float:
        return predict.telling_time(self.leader, self.conditions)

    def _where_data_reach(self, table: pd.DataFrame) -> pd.DataFrame:
        if self.comparison is None:
            return table
        return where_data_reach(table, self.data, self.unmodelled, self.comparison.withheld)

    def lives(self, percents: Sequence[float] = (1, 10, 50), targets: Sequence[str] = ()) -> pd.DataFrame:
        return self._where_data_reach(predict.lives_table(self.predictions, self.conditions, percents, targets))

    def mean_life_errors(self) -> dict[str, float]:
        """Standard errors, which only maximum likelihood gives."""
        return {} if self.leader.bayesian else predict.mttf_errors(self.leader, self.conditions)

    def tenth_and_half(self, target: str) -> list[Band]:
        """The B10 and the median, as far as the data can bound them."""
        return _tenth_and_half(self.predictions, self.conditions, target, self.unmodelled)

    def reliability(self, targets: Sequence[str] = ()) -> pd.DataFrame:
        return self._where_data_reach(predict.reliability_table(self.predictions, self.times, self.conditions, targets))

    def lasting(self, target: str, time: float | None = None) -> Band:
        """The share that lasts to a time, or else to the telling time."""
        table = predict.reliability_table(self.predictions, [time or self.telling_time], self.conditions, [target])
        return Band(*where_data_reach(table, self.data, self.unmodelled)[list(Band._fields)].to_numpy()[0])

    def incidence(self) -> pd.DataFrame:
        return incidence_table(self.predictions, self.times, self.conditions, bool(self.unmodelled))

    def shares_lost(self) -> dict[str, Band]:
        """Each cause's incidence by the telling time, the commonest first."""
        return _shares_lost(self.predictions, self.conditions, self.telling_time, bool(self.unmodelled))

    def effects(self) -> list[Effect]:
        return effects_of(self.ratios)

    def contrasts(self) -> pd.DataFrame:
        return contrast_table(self.differences, self.times, self.conditions)

    def classical(self) -> Classical:
        return classical(self.ratios)

    def acceleration(self) -> pd.DataFrame:
        return acceleration_table(self.ratios, self.conditions)

    def kendall_tau(self) -> Band:
        return predict.kendall_tau(self._within_the_data, USUAL if self.comparison else self.conditions)

    def frailties(self) -> pd.DataFrame:
        return cluster_frailties(self.frailty_fit or self.leader)

    def forecast(self, period: float, periods: int = 4) -> pd.DataFrame:
        return forecast(self.predictions, period, periods)

    def without(self, mode: str, progress: Progress = silent) -> pd.DataFrame:
        return without_mode(self.predictions, mode, self.conditions, progress)


@remembered_by_level
def _tenth_and_half(result: Result, conditions: Conditions, target: str, unmodelled: tuple[str, ...]) -> list[Band]:
    """Without the mean, which a table of lives has too, and which takes far longer."""
    data = result.problem.data
    if target in unmodelled:
        return [Band(*map(float, life)) for life in map(KaplanMeier(data, target).life, (0.9, 0.5))]
    found = predict.life(result, target, (0.9, 0.5), conditions)
    lives = [Band(*map(float, found.part(i))) for i in range(2)]
    return [bounded(life, reach(result, target, conditions)) for life in lives] if data.tally.failures else lives


@remembered_by_level
def _shares_lost(result: Result, conditions: Conditions, time: float, unmodelled: bool) -> dict[str, Band]:
    found = incidence_table(result, [time], conditions, unmodelled).xs(time, level="time")
    found = found.loc[list(shown_causes(result)), list(Band._fields)].sort_values("estimate", ascending=False)
    return {target: Band(*map(float, row)) for target, row in found.iterrows()}
