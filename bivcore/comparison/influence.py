"""What the user's priors do to an averaged answer, whose weight may flee to the models that do not take them."""

import contextlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from bivcore.answers.conditions import Conditions
from bivcore.checks import rules
from bivcore.checks.influence import Influence, Sides, Trial, asked_of, own_priors, prior_alone, with_default_priors
from bivcore.comparison.candidates import Key, log_prior, problem_for
from bivcore.comparison.ranking import LEAST_WEIGHT, Ranking, rank_models
from bivcore.errors import InputError, Notice, listing
from bivcore.inference.problem import Problem
from bivcore.inference.result import Result
from bivcore.inference.solve import solve
from bivcore.models.model import Model
from bivcore.numerics import Progress, log_sum, silent


def default_ranking(ranking: Ranking, progress: Progress = silent) -> Ranking | None:
    """The same comparison under the default priors. It is run once, and only if the user gave a prior."""
    memo = ranking.blend.memo
    if default_ranking not in memo and own_priors(ranking.spec):
        memo[default_ranking] = rank_models(ranking.data, with_default_priors(ranking.spec), progress)
    return memo.get(default_ranking)


def keep_default_ranking(ranking: Ranking, default: Ranking) -> None:
    """From a saved file, so that it is not run again."""
    ranking.blend.memo[default_ranking] = default


def _with_priors(ranking: Ranking, keys: Iterable[Key]) -> dict[Key, Problem]:
    """Each model under the user's priors, unless one of them does not suit it."""
    found = {}
    for key in keys:
        with contextlib.suppress(InputError):
            found[key] = problem_for(key, ranking.data, ranking.spec)
    return found


def _weight(ranking: Ranking, keys: Sequence[Key]) -> float:
    return float(ranking.weights @ [entry.key in keys for entry in ranking.entries])


def _scores(ranking: Ranking, keys: Sequence[Key]) -> dict[Key, float]:
    """ln(prior probability × evidence), of those of the models that were looked at and have an evidence."""
    known = [key for key in keys if np.isfinite(ranking.evidences.get(key, np.nan))]
    return {key: ranking.evidences[key] + ranking.prior_weights[key].total for key in known}


def _log_mass(ranking: Ranking, keys: Sequence[Key]) -> float:
    scores = _scores(ranking, keys)
    return float(log_sum(np.array([*scores.values()]))) if scores else np.nan


def _among(ranking: Ranking, keys: Sequence[Key]) -> Result:
    """The average over these models. If they have no weight it is the best of them, which is sampled now if need be."""
    weight, ranked = _weight(ranking, keys), {entry.key: entry.result for entry in ranking.entries}
    if weight < LEAST_WEIGHT:
        scores = _scores(ranking, keys)
        best = max(scores, key=scores.__getitem__, default=keys[0])
        return ranked.get(best) or solve(problem_for(best, ranking.data, ranking.spec))
    shares = {key: share / weight for key, share in zip(ranked, ranking.weights, strict=True) if key in keys}
    parts = tuple((ranked[key], float(share)) for key, share in shares.items() if share > LEAST_WEIGHT)
    return replace(parts[0][0], blend=parts, memo={})


def _of_the_whole(model: Model) -> bool:
    """Whether a curve's life and shape are those of all the units.

    Beside a cure or a second population they are of some units, beside a threshold of some ages, and under a frailty
    of the average unit alone.
    """
    return model.regular and model.family.keeps_curves


def _trial(ranking: Ranking, default: Ranking, name: str, takers: dict[Key, Problem]) -> Trial:
    """A prior on a curve that is right of the whole is in no conflict for being wrong of a part.

    So one that the evidence is against is tried on the curves of the whole, and judged there if it fares better.
    """

    def log_bayes_factor(keys: Sequence[Key]) -> float:
        return _log_mass(default, keys) - _log_mass(ranking, keys)

    every, whole = [*takers], [key for key, problem in takers.items() if _of_the_whole(problem.model)]
    of_a_curve = all(problem.model[name].role for problem in takers.values())
    against = rules.prior_conflicts(True, log_bayes_factor(every))
    whole_only = of_a_curve and against and log_bayes_factor(whole) < log_bayes_factor(every)
    keys = whole if whole_only else every
    plainest = max(keys, key=lambda key: (key in whole, key[1] == "weibull", log_prior(key)))
    sides = Sides(prior_alone(takers[plainest]), _among(default, keys), _among(ranking, keys))
    weights = _weight(default, every), _weight(ranking, every)
    return Trial(name, ranking.spec.priors[name], sides, log_bayes_factor(keys), weights, whole_only)


def _trials(ranking: Ranking, default: Ranking) -> list[Trial]:
    """A prior that no model takes has none."""
    problems, trials = _with_priors(ranking, ranking.evidences | default.evidences), []
    for name in own_priors(ranking.spec):
        if takers := {key: problem for key, problem in problems.items() if name in problem.spec.priors}:
            trials.append(_trial(ranking, default, name, takers))
    return trials


def influence_on_average(ranking: Ranking, conditions: Conditions) -> Influence | None:
    """None if the user gave no prior. It is worked out once for each set of conditions."""
    default, conditions, memo = default_ranking(ranking), asked_of(conditions), ranking.blend.memo
    if default is None:
        return None
    if _trials not in memo:
        memo[_trials] = _trials(ranking, default)
    trials = memo[_trials]
    if trials and (key := (influence_on_average, repr(conditions))) not in memo:
        sides = Sides(trials[0].sides.prior, default.averaged(conditions), ranking.averaged(conditions))
        memo[key] = Influence.of(trials, sides, conditions)
    return memo[key] if trials else None


def unused_priors(ranking: Ranking, influence: Influence | None) -> Iterator[Notice]:
    used = {trial.name for trial in influence.trials} if influence else set()
    if unused := [name for name in own_priors(ranking.spec) if name not in used]:
        yield Notice("prior-ignored", f"No model that was compared takes your prior on {listing(unused)}.")
