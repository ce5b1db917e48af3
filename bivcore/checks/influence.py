"""What the user's priors do: the answer with them, set against the answer and the evidence under the default prior.

Power-scaling cannot tell that. It nudges the prior, and a prior that has already won does not move when nudged.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from bivcore.answers import predict
from bivcore.answers.bands import Band, OfFit, band_of, pooled, process_of
from bivcore.answers.conditions import Conditions
from bivcore.checks import rules
from bivcore.checks.phrases import sentences
from bivcore.errors import InputError, Notice, listing, plural
from bivcore.inference.problem import Problem
from bivcore.inference.result import TAILS, Result, remembered, remembered_by_level
from bivcore.inference.solve import run, solve
from bivcore.inference.spec import Spec
from bivcore.level import at_level
from bivcore.models.parameters import Logs
from bivcore.numerics import Array, Progress, part_of, rough, silent
from bivcore.priors.parse import JOINT, split
from bivcore.priors.quantities import Quantity, stated_quantities
from bivcore.words import b_life, capitalised, edited, lowered, say

DRAWS = 4000  # of a stated quantity, which then has 20 in each tail beyond the conflict's interval
LIFE_DRAWS, MEAN_DRAWS = 1000, 400  # an overlap's Monte Carlo error is then about 0.02 and 0.03
PERCENTS = (1, 10, 50)  # the B-lives that are reported unasked
BLANK = Band(np.nan, np.nan, np.nan)


def own_priors(spec: Spec) -> dict[str, str]:
    """A fixed value is part of the model, which the checks of fit judge. Maximum likelihood uses no prior."""
    return {name: text for name, text in spec.priors.items() if split(text)[0] != "fixed" and spec.method != "mle"}


def with_default_priors(spec: Spec) -> Spec:
    own = own_priors(spec)
    return spec.changed(method="auto", priors={name: text for name, text in spec.priors.items() if name not in own})


class Sides(NamedTuple):
    """What is set side by side. An improper prior has no draws, and data without failures no answer of their own."""

    prior: Result | None
    default: Result | None
    posterior: Result


class Trial(NamedTuple):
    """One of the user's priors, in the models that take it."""

    name: str
    text: str
    sides: Sides
    log_bayes_factor: float  # of the default prior over the user's priors together; NaN if there is none
    weights: tuple[float, float] = (1.0, 1.0)  # of those models, under the default prior and under the user's
    whole_only: bool = False  # the sides and the Bayes factor leave out the models in which it would be of a part


class Row(NamedTuple):
    subject: str  # a prior's name, or a life's target
    key: str
    label: str
    unit: str
    sides: Sides
    band: Callable[[Result], Band]
    overlap: float
    decided: bool
    conflict: bool = False

    @property
    def bands(self) -> list[Band]:
        return [BLANK if side is None else self.band(side) for side in self.sides]

    @property
    def swayed(self) -> bool:
        return rules.prior_sways(self.overlap)

    @property
    def noun(self) -> str:
        """A name keeps its capital, and so does a B-life."""
        return "the " + edited(self.label, lambda words: words if re.match(r"Weibull|B\d", words) else lowered(words))

    def in_words(self) -> str:
        """The answer under each prior."""
        sides = (self.sides.posterior, self.sides.default)
        ours, default = (self.band(side).words(self.unit) if side else "" for side in sides)
        return "With it, " + self.noun + f" is {ours}" + (f"; with the default prior, {default}." if default else ".")


class Turned(NamedTuple):
    """A comparison's question that is answered otherwise under each prior: "yes", "no" or "unclear"."""

    question: str
    default: str
    posterior: str

    def in_words(self) -> str:
        answers = f'" is {self.posterior}; with the default prior, {self.default}.'
        return 'With it, the answer to "' + self.question + answers


def prior_alone(problem: Problem) -> Result | None:
    """Draws from the prior, in the form of a fit."""
    if not problem.priors.proper:
        return None
    problem = problem.with_draws(DRAWS // problem.spec.chains)
    logs = problem.priors.draw(problem.spec.kept, np.random.default_rng(problem.spec.seed))
    return Result.of(problem, "independent", logs)


def _sorted_draws(result: Result, quantity: OfFit, draws: int) -> Array:
    """Equally weighted, along the last axis."""
    values, weights = pooled(result, quantity, draws)
    shares = (np.arange(draws) + 0.5) / draws
    return np.moveaxis(np.quantile(values, shares, axis=-1, method="inverted_cdf", weights=weights), 0, -1)


def overlap(one: Array, other: Array) -> float:
    """The share of one's draws within the other's 95% interval, whichever way round that is less.

    It is 0.95 where the two agree, and the same on any scale. It falls if an answer moves, narrows or widens.
    """

    def within(draws: Array, of: Array) -> float:
        lower, upper = np.quantile(of, TAILS, method="inverted_cdf")
        return float(np.mean((lower <= draws) & (draws <= upper)))

    return min(within(one, other), within(other, one))


def apart(prior: Array, answer: Array) -> bool:
    """Whether the shortest interval for the difference of two independent quantities leaves out zero.

    The shortest, since a vague prior has nearly all its mass far to one side, and is against nothing for that.
    """
    gaps = np.sort(prior - np.random.default_rng(0).permutation(answer))
    inside = int(rules.CONFLICT_INTERVAL * gaps.size)
    start = int(np.argmin(gaps[inside:] - gaps[:-inside]))
    return not gaps[start] <= 0 <= gaps[start + inside]


def _above_zero(draws: Array) -> float:
    return float(np.mean(draws > 0))


def _stated_row(trial: Trial, index: int, stated: Quantity) -> Row:
    data = trial.sides.posterior.problem.data
    scale, unit = (data.time_scale, data.unit) if stated.is_time else (1.0, "")

    def working(part: Result, logs: Logs) -> Array:
        return stated_quantities(trial.name, trial.text, [part.problem.model])[index].working(logs)

    def band(result: Result) -> Band:
        return Band(*(scale * stated.natural(each) for each in band_of(result, working)))

    prior, default = (_sorted_draws(side, working, DRAWS) if side else None for side in trial.sides[:2])
    ours = _sorted_draws(trial.sides.posterior, working, DRAWS)
    shared = 0.0 if default is None else overlap(default, ours)
    off = prior is not None and apart(prior, ours if default is None else default)
    tipped = stated.has_sides and default is not None and rules.prior_tips(_above_zero(default), _above_zero(ours))
    decided = rules.in_play(*trial.weights) and (rules.prior_decides(shared) or tipped)
    conflict = rules.prior_conflicts(off, trial.log_bayes_factor)
    return Row(trial.name, stated.key, stated.label, unit, trial.sides, band, shared, decided, conflict)


def _stated_rows(trial: Trial) -> Iterator[Row]:
    parts = [part for side in (trial.sides.posterior, trial.sides.default) if side for part in side.parts]
    models = [part.problem.model for part, weight in parts if weight > rules.IN_PLAY]
    for index, stated in enumerate(stated_quantities(trial.name, trial.text, models)):
        yield _stated_row(trial, index, stated)


@remembered_by_level
def _lives(result: Result, conditions: Conditions) -> pd.DataFrame:
    return predict.lives_table(result, conditions, PERCENTS, result.problem.data.shown_targets)


def _life_band(target: str, life: str, conditions: Conditions, result: Result) -> Band:
    return Band(*_lives(result, conditions).loc[target, life])


def _life_draws(result: Result, target: str, conditions: Conditions) -> list[Array]:
    """Of the mean, and then of each B-life."""
    levels = np.array([[predict.b_level(percent)] for percent in PERCENTS])
    means = _sorted_draws(result, lambda part, logs: process_of(part, logs, conditions).mean_life(target), MEAN_DRAWS)
    lives = _sorted_draws(
        result, lambda part, logs: process_of(part, logs, conditions).life(target, levels), LIFE_DRAWS
    )
    return [means, *lives]


def _life_rows(sides: Sides, conditions: Conditions) -> Iterator[Row]:
    data = sides.posterior.problem.data
    lives = {"mean": say("Mean [life]")} | {f"B{percent}": b_life(percent) for percent in PERCENTS}
    for target in data.shown_targets:
        whose = "" if len(data.all_targets) == 1 else " of " + data.in_sentence(target)
        overlaps = [0.0] * len(lives)
        if sides.default is not None:
            draws = (_life_draws(side, target, conditions) for side in (sides.default, sides.posterior))
            overlaps = [*map(overlap, *draws)]
        for (life, words), shared in zip(lives.items(), overlaps, strict=True):
            band = partial(_life_band, target, life, conditions)
            label = words + whose
            yield Row(target, life, label, data.unit, sides, band, shared, rules.prior_decides(shared))


@dataclass(frozen=True, eq=False)
class Influence:
    trials: Sequence[Trial]
    stated: Sequence[Row]
    lives: Sequence[Row]
    turned: Sequence[Turned] = ()

    @classmethod
    def of(cls, trials: Sequence[Trial], sides: Sides, conditions: Conditions) -> "Influence":
        """`sides` are those that the lives come from."""
        stated = [row for trial in trials for row in _stated_rows(trial)]
        return cls(trials, stated, list(_life_rows(sides, conditions)))

    @property
    def rows(self) -> list[Row]:
        return [*self.stated, *self.lives]

    @property
    def decided(self) -> int:
        """How many answers the user's priors decide."""
        return sum(row.decided for row in self.rows) + len(self.turned)

    @property
    def conflict(self) -> bool:
        return any(row.conflict for row in self.stated)

    def _priors_of(self, rows: Sequence[Row]) -> str:
        """Those that these rows are of; or all, if there are no rows."""
        named = {row.subject: "the rates" if row.subject == JOINT else row.noun for row in rows or self.stated}
        return "your prior on " + listing([*named.values()])

    def _conflict(self, trial: Trial, row: Row) -> Notice:
        prior, default, _ = trial.sides
        assert prior is not None
        says = "For " + row.noun + " you" if row.subject == JOINT else "You"
        says += f" say about {row.band(prior).parts_in_words(row.unit)[0]}"
        says += f", and the data say {row.band(default).words(row.unit)}." if default else "."
        odds = f"They favour the default prior by {rough(trial.log_bayes_factor)} to 1."
        message = sentences(
            "The data conflict with " + self._priors_of([row]) + ".",
            says,
            odds if np.isfinite(trial.log_bayes_factor) else "",
            "Check what you typed; if that is what you meant, widen it or remove it.",
        )
        return Notice("prior-conflict", message)

    def _moved_weights(self) -> Iterator[str]:
        for trial in self.trials:
            if rules.weight_moved(*trial.weights):
                before, after = trial.weights
                prior = self._priors_of([row for row in self.stated if row.subject == trial.name])
                moved = "The weight of the models that take " + prior + f" goes from {before:.0%} to {after:.0%}"
                yield moved + ("." if rules.in_play(after) else ", so the answer comes from the others.")

    def _driven(self) -> Notice:
        """It quotes the answer that the prior changes most; a B-life if it can, since a mean may be all tail."""
        stated, lives = ([row for row in rows if row.decided] for rows in (self.stated, self.lives))
        most = sorted(lives or stated, key=lambda row: (row.key == "mean", row.overlap))[:1]
        message = sentences(
            capitalised(self._priors_of(stated)) + f" decides {plural(self.decided, 'answer')}.",
            *(row.in_words() for row in most),
            *(each.in_words() for each in self.turned[:1]),
            *self._moved_weights(),
            "" if self.conflict else "The data do not oppose it, but rely on that only as far as you trust the prior.",
        )
        return Notice("prior-driven", message)

    def notices(self) -> list[Notice]:
        """There is always one, so that a prior never goes unmentioned. Limits are at the present level."""
        found = []
        for trial in self.trials:
            opposed = [row for row in self.stated if row.conflict and row.subject == trial.name]
            found += [self._conflict(trial, row) for row in opposed[:1]]
        if self.decided:
            found.append(self._driven())
        harmless = "The data do not conflict with " + self._priors_of([]) + ", and it decides no answer."
        return found or [Notice("prior-mild", sentences(harmless, *self._moved_weights()))]

    def frame(self) -> pd.DataFrame:
        """A row a quantity, with each side's estimate and limits."""
        records = [
            {"of": row.subject, "quantity": row.key, "label": row.label}
            | {
                f"{side}_{part}": float(value)
                for side, band in zip(Sides._fields, row.bands, strict=True)
                for part, value in band._asdict().items()
            }
            | {"overlap": row.overlap, "decided": row.decided, "conflict": row.conflict}
            for row in self.rows
        ]
        return pd.DataFrame(records).set_index(["of", "quantity"])


def default_fit(result: Result, progress: Progress = silent) -> Result | None:
    """The same model under the default prior. It is fitted once, and only if the user gave a prior."""
    problem = result.problem
    if default_fit not in result.memo and own_priors(problem.spec) and problem.data.tally.failures:
        try:
            result.memo[default_fit] = run(problem.data, with_default_priors(problem.spec), progress)
        except InputError:  # it cannot be fitted without the user's prior
            result.memo[default_fit] = None
    return result.memo.get(default_fit)


def solve_with_default(problem: Problem, progress: Progress) -> Result:
    """Both fits under one progress bar, for a page that will ask for the verdict next."""
    share = 0.5 if own_priors(problem.spec) else 1.0
    result = solve(problem, part_of(progress, 0, share))
    default_fit(result, part_of(progress, share, 1 - share, "Fitting under the default prior"))
    return result


@remembered
def _log_evidence(result: Result) -> float:
    """The default sampler finds it for a method that does not. Lu's prior uses up rows, so its is of other data."""
    problem = result.problem
    if not problem.priors.proper or problem.sample is not problem.data:
        return np.nan
    if "log_evidence" not in result.info:
        result = run(problem.data, problem.spec.changed(method="auto"))
    return result.info["log_evidence"]


def asked_of(conditions: Conditions) -> Conditions:
    """Those that lives depend on."""
    return Conditions(conditions.use_stress, at=conditions.at, as_it_began=conditions.as_it_began)


def influence_on_fit(result: Result, conditions: Conditions) -> Influence | None:
    """None if the user gave no prior. It is worked out once for each set of conditions."""
    own, conditions = own_priors(result.problem.spec), asked_of(conditions)
    if not (own and result.bayesian):
        return None
    if (key := (influence_on_fit, repr(conditions))) not in result.memo:
        default = default_fit(result)
        sides = Sides(prior_alone(result.problem), default, result)
        factor = np.nan if default is None else _log_evidence(default) - _log_evidence(result)
        trials = [Trial(name, text, sides, factor) for name, text in own.items()]
        result.memo[key] = Influence.of(trials, sides, conditions)
    return result.memo[key]


def prior_warnings(influence: Influence | None, conditions: Conditions) -> list[Notice]:
    with at_level(conditions.intervals):
        return influence.notices() if influence else []
