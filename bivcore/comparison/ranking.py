"""Samples the models that screening left within reach, and ranks them by their probability."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from bivcore.answers.conditions import Conditions
from bivcore.answers.reach import drifting
from bivcore.checks.ties import time_grain
from bivcore.checks.verdict import computation_failed
from bivcore.comparison.candidates import Key, PriorWeight, key_of, prior_weight, problem_for, spec_for, variant_of
from bivcore.comparison.search import BEHIND_ON_A_PART, Search, refuse_spike, rows_condense, search
from bivcore.data.sample import Sample
from bivcore.errors import InputError, listing
from bivcore.inference.methods.auto import MANY_PARAMETERS, Awkward
from bivcore.inference.methods.mle import find_maximum
from bivcore.inference.peaks import parts_of
from bivcore.inference.problem import Problem
from bivcore.inference.result import Result
from bivcore.inference.solve import solve
from bivcore.inference.spec import Spec
from bivcore.inference.suitability import require_estimable, require_law
from bivcore.models.distributions import DISTRIBUTIONS
from bivcore.models.distributions.choice import regular_choices
from bivcore.models.families import parameter_stems
from bivcore.models.likelihood import has_sums
from bivcore.models.model import Model
from bivcore.numerics import Array, Progress, log_sum, normalised, part_of, rough, silent
from bivcore.priors.parse import JOINT
from bivcore.schemes import likelihood_of, log_likelihoods_by_case

LOO_DRAWS, MOST_LOO_ROWS = 1000, 1500
EVEN_WEIGHTS = 0.45  # an sd of the log weights below which over 80% of the draws are effective
WITHIN_REACH = 0.02  # a probability against the best model's, below which a model would hardly move an average
COSTLY_REACH = 0.2  # the same for load sharing on a curve that is not regular, whose integrals take seconds
# Models that are sampled. One lifetime gets more, since they are cheap, and curves that fit alike differ later on.
MOST_SAMPLED, MOST_OF_ONE_LIFETIME, MOST_OF_MANY_ROWS = 7, 11, 2
# Against the best model: below it, a curve that is not regular is not worth the minute that tempering can take.
MINOR = 0.5
CHEAP_ROWS, MANY_ROWS = 1000, 5000
MANY_NODES = 3000  # in a likelihood: load sharing on a curve that is not regular then takes tens of seconds
FEWEST_APART = 2  # models with separate effects, however improbable
FEWEST_DRAWS = 150  # a chain
LEAST_WEIGHT = 0.005  # in an average
# A user who knows the mechanism gets the regular curves alone, unless the data leave them less weight than this.
REGULAR_STILL_FIT = 0.1
NEARLY_FULL, LONGER_RUN = 0.6, 4  # as multiples of the draws that were asked for


@dataclass(frozen=True, eq=False)
class Entry:
    result: Result
    pointwise: Array  # each scored row's leave-one-out log predictive density
    pareto_k: Array
    log_likelihood: float = np.nan  # the maximum

    @property
    def model(self) -> Model:
        return self.result.problem.model

    @property
    def key(self) -> Key:
        return key_of(self.result.problem.spec)

    @property
    def log_evidence(self) -> float:
        return self.result.info.get("log_evidence", np.nan)


def _named(key: Key) -> dict[str, Any]:
    """A model as the JSON names it; `clock` is the released name of the distribution."""
    return {"model": key[0], "distribution": key[1], "clock": key[1]} | variant_of(key)._asdict()


def scored_rows(data: Sample, seed: int) -> tuple[Sample, float]:
    """The distinct rows that LOO is worked out on, and the factor from their units to all units."""
    if data.grouped:  # a whole cluster is left out at a time
        some = data.of_cases(data.shuffled_cases(np.random.default_rng(seed))[:MOST_LOO_ROWS])
        return some.merged(), max(data.cases / MOST_LOO_ROWS, 1.0)
    if data.distinct > MOST_LOO_ROWS:
        scored = data.thinned(MOST_LOO_ROWS, np.random.default_rng(seed))
        return scored, data.tally.units / scored.tally.units
    return data.merged(), 1.0


def leave_one_out(result: Result, rows: Sample, draws: int = LOO_DRAWS) -> Entry:
    from arviz_stats.base import array_stats  # slow to import, and not every command needs it

    likelihood = likelihood_of(rows, result.problem.model)
    values = log_likelihoods_by_case(
        rows, result.problem.model, result.flat(draws // 3 if likelihood.approximate else draws)
    )
    elpd, k = np.log(values.shape[1]) - log_sum(-values, axis=1), np.zeros(len(values))
    # Smoothing changes nothing where the weights are nearly equal, as for most rows, and it is what takes the time.
    spread = values.clip(-1e100).std(axis=1)
    with np.errstate(all="ignore"):
        for i in np.union1d(np.flatnonzero(spread > EVEN_WEIGHTS), np.argsort(spread)[-2:]):
            try:
                smoothed, k[i] = array_stats.loo(values[None, i])[:2]
            except ValueError:  # the row's likelihood is the same in all its worst draws
                smoothed, k[i] = np.nan, np.nan
            if np.isfinite(smoothed):
                elpd[i] = smoothed
            if np.isnan(k[i]):  # no tail could be fitted, which is harmless only among even weights
                k[i] = 0.0 if spread[i] < EVEN_WEIGHTS else np.inf
    return Entry(result, elpd, k)


def _highest_likelihood(result: Result, first: bool) -> float:
    """Every peak is looked for only under the model that ranks `first`, unless it has many parameters."""
    problem = result.problem
    every_peak = first and problem.model.several_peaks and len(problem.free) <= MANY_PARAMETERS
    try:
        start = None if problem.ambiguous or every_peak else result.central
        maximum = find_maximum(problem.for_searching(), start, 1e-4 if problem.classic else 2e-3)
    except InputError:
        return np.nan
    return float(problem.likelihood(maximum.logs)[0])


@dataclass(frozen=True, eq=False)
class Ranking:
    data: Sample  # as given, but for how ties and heaps of equal times are taken
    spec: Spec
    entries: list[Entry]  # most probable first
    screened: dict[Key, float]  # the log evidence of those that were not sampled
    left_out: list[dict[str, str]]
    counts: Array
    factor: float
    prior_weights: Mapping[Key, PriorWeight]  # of every model that was looked at, as they were at the time

    def total(self, pointwise: Array) -> tuple[float, float]:
        """A sum over all units, and its standard error."""
        units, mean = self.counts.sum(), np.average(pointwise, weights=self.counts)
        spread = np.sqrt(self.counts @ (pointwise - mean) ** 2 / max(units - 1, 1))
        return float(self.factor * units * mean), float(self.factor * np.sqrt(units) * spread)

    @cached_property
    def evidences(self) -> dict[Key, float]:
        """Of every model that was looked at; NaN under an improper prior."""
        return self.screened | {entry.key: entry.log_evidence for entry in self.entries}

    @cached_property
    def weights(self) -> Array:
        standings = [standing(each, self.prior_weights[each.key], self.counts, self.factor) for each in self.entries]
        return normalised(np.array(standings))

    def _blended(self, weights: Array, part: Callable[[Result], Result]) -> Result:
        weights = weights / weights.sum()
        weights = np.where(weights > LEAST_WEIGHT, weights, 0.0)
        shares = zip(self.entries, weights / weights.sum(), strict=True)
        parts = tuple((part(entry.result), float(share)) for entry, share in shares if share)
        return replace(self.entries[0].result, blend=parts, best=self.entries[0].result, memo={})

    @cached_property
    def blend(self) -> Result:
        """The best model's result, whose lives and curves are averaged over all that have any weight."""
        return self._blended(self.weights, lambda result: result)

    @cached_property
    def _drifting(self) -> Result:
        return self._blended(self.weights, drifting)

    @cached_property
    def _as_it_began(self) -> Result:
        regular = self.weights * [entry.model.regular for entry in self.entries]
        return self._blended(regular, lambda result: result) if regular.sum() > REGULAR_STILL_FIT else self.blend

    @cached_property
    def _apart(self) -> Array | None:
        """The weights of the models that give each mode its own effects, where the others would lend it evidence."""
        apart = self.weights * [entry.model.effects == "separate" for entry in self.entries]
        return apart if self.data.shows.only_the_first and self.data.terms and apart.any() else None

    @cached_property
    def for_effects(self) -> Result:
        """The blend that ratios of lives come from."""
        return self.blend if self._apart is None else self._blended(self._apart, lambda result: result)

    @cached_property
    def _apart_drifting(self) -> Result:
        return self._drifting if self._apart is None else self._blended(self._apart, drifting)

    def for_contrasts(self, conditions: Conditions) -> Result:
        """The blend that differences at the mission times come from."""
        if self._apart is None:
            return self.averaged(conditions)
        return self.for_effects if conditions.as_it_began else self._apart_drifting

    def averaged(self, conditions: Conditions) -> Result:
        """The blend that answers come from: with doubt about what follows the data, unless the user rules that out."""
        return self._as_it_began if conditions.as_it_began else self._drifting

    @cached_property
    def table(self) -> pd.DataFrame:
        best, rows = self.entries[0], []
        predictive = max(self.entries, key=lambda entry: self.counts @ entry.pointwise)
        for entry, weight in zip(self.entries, self.weights, strict=True):
            problem, top = entry.result.problem, entry.log_likelihood
            k, n = len(problem.free) - len(problem.uninformed), self.data.tally.units
            row = _named(entry.key) | {"weight": weight}
            row |= zip(("elpd_loo", "elpd_loo_se"), self.total(entry.pointwise), strict=True)
            row |= zip(("elpd_diff", "elpd_diff_se"), self.total(entry.pointwise - predictive.pointwise), strict=True)
            row |= {"pareto_k_max": entry.pareto_k.max(), "log_evidence": entry.log_evidence}
            row["bayes_factor"] = np.exp(min(entry.log_evidence - best.log_evidence, 700))
            aicc = 2 * k - 2 * top + 2 * k * (k + 1) / (n - k - 1) if n > k + 1 else np.nan
            rows.append(row | {"parameters": k, "log_likelihood": top, "aicc": aicc, "bic": k * np.log(n) - 2 * top})
        return pd.DataFrame(rows)


def standing(entry: Entry, prior: PriorWeight, counts: Array, factor: float) -> float:
    """The log probability, up to a constant. An improper prior gives no evidence, and the LOO score stands in."""
    if entry.result.info.get("by_loo"):
        return factor * float(counts @ entry.pointwise)
    return entry.log_evidence + prior.total


def _always_ranked(key: Key, data: Sample, spec: Spec) -> bool:
    """The papers' models and, where there is no dependence to search, the regular curves; wherever they are cheap."""
    if key[2:] or key[1] not in regular_choices(len(data.names)):
        return False
    if data.grouped and key[1] != "weibull":
        return False
    model = spec.changed(model=key[0], distribution=key[1]).model_for(data)
    usual = model.modes != 2 or (model.proportional and key[1] in ("exponential", "weibull"))
    return usual and (data.distinct <= CHEAP_ROWS or has_sums(data, model))


def _least_odds(problem: Problem) -> float:
    model = problem.model
    if not model.family.shares_load or model.regular:
        return WITHIN_REACH
    # Two Weibulls seldom mix at once, and would be given up.
    return MINOR if parts_of(model) or problem.likelihood.cost > MANY_NODES else COSTLY_REACH


def _dispensable(problem: Problem) -> bool:
    """Whether it is costly, and no sentence on one failure mode needs it."""
    needed = problem.data.shows.only_the_first and problem.model.effects == "separate"
    return problem.model.modes > 1 and not problem.model.regular and not needed


def _to_sample(found: Search, data: Sample, spec: Spec) -> dict[Key, Problem]:
    """Those within reach, with draws to match their weight; and those that are always ranked."""
    ranked = found.ranked
    odds = {key: np.exp(found.score(key) - found.score(ranked[0])) for key in ranked}
    most = MOST_OF_ONE_LIFETIME if len(data.names) == 1 else MOST_SAMPLED
    most = MOST_OF_MANY_ROWS if data.distinct > MANY_ROWS and not rows_condense(data, spec) else most
    chosen = {key: found.fits[key].problem for key in ranked[:most] if odds[key] > _least_odds(found.fits[key].problem)}
    if data.shows.only_the_first and data.terms:  # a sentence on one mode needs a model that gives it its own effects
        apart = [key for key in ranked if found.fits[key].problem.model.effects == "separate"]
        chosen |= {key: found.fits[key].problem for key in apart[:FEWEST_APART]}
    for key in (*found.fits, *(key for key, why in found.left_out.items() if why == BEHIND_ON_A_PART)):
        if key not in chosen and _always_ranked(key, data, spec):
            chosen[key] = found.fits[key].problem if key in found.fits else problem_for(key, data, spec)
    for key, problem in chosen.items():
        draws = min(max(int(spec.draws * odds.get(key, 0)), FEWEST_DRAWS), spec.draws)
        chosen[key] = problem.with_draws(draws, odds.get(key, 0) < MINOR and _dispensable(problem))
    return chosen


def _owed_to_best(best: Result, spec: Spec) -> int | None:
    """The verdict is the best model's, so it is owed a full run, and a longer one if that fails."""
    draws = best.problem.spec.draws
    if draws < NEARLY_FULL * spec.draws:
        return spec.draws
    return LONGER_RUN * spec.draws if draws <= spec.draws and computation_failed(best) else None


def _ranked(entries: list[Entry], counts: Array, factor: float) -> list[Entry]:
    if any(np.isnan(entry.log_evidence) for entry in entries):
        for entry in entries:
            entry.result.info["by_loo"] = True
    return sorted(entries, key=lambda entry: -standing(entry, prior_weight(entry.key), counts, factor))


def _require_known(spec: Spec) -> None:
    of_curves = [role.name.partition("[")[0] for each in DISTRIBUTIONS.values() for role in each.roles]
    known = ("lambda", "slope", "effect", *of_curves, *parameter_stems())  # how parameters' names begin
    if unknown := [name for name in (*spec.priors, *spec.fixed) if not name.startswith(known) or name == JOINT]:
        raise InputError(f"A comparison takes settings for single parameters, and {listing(unknown)} is not one.")


def _not_sampled(
    found: Search, chosen: Collection[Key], reasons: dict[Key, str], spec: Spec
) -> tuple[dict[Key, float], list[dict[str, str]]]:
    """The log evidence of the models that fell behind in screening; and a reason for every model that is not ranked."""
    behind, top = [key for key in found.fits if key not in chosen], max(map(found.score, found.fits))
    odds = "Screening put the odds at {} to 1 on the best model against it."
    reasons = reasons | {key: odds.format(rough(top - found.score(key))) for key in behind}
    return (
        {key_of(spec_for(key, spec)): found.fits[key].log_evidence for key in behind},
        [_named(key_of(spec_for(key, spec))) | {"reason": reason} for key, reason in reasons.items()],
    )


def rank_models(data: Sample, spec: Spec, progress: Progress = silent) -> Ranking:
    """Every likelihood is of the same rows on the same scale.

    Tied pairs count as a shock or as two failures within a rounding step; where nothing suggests a step, and for
    system data, only shock models can have them.
    """
    data.require_failures()
    _require_known(spec)
    require_law(data, spec.stress_law)
    require_estimable(data, spec.changed(model="independent").model_for(data))
    if data.shows.waits and data.exact_ties:
        data = replace(data, tie_step=time_grain(data).step)
    data = replace(data, coarse_start=data.end_of_first_step(), coarse_end=data.last_step())
    found = search(data, spec, part_of(progress, 0, 0.45))
    reasons, entries, awkward = dict(found.left_out), list[Entry](), list[Key]()
    rows, factor = scored_rows(data, spec.seed)
    chosen = _to_sample(found, data, spec) if found.fits else {}

    peaks = {key_of(fit.problem.spec): fit for fit in found.fits.values()}

    def sampled(problem: Problem, told: Progress) -> Entry:
        fit = peaks.get(key_of(problem.spec))
        result = solve(problem, told, fit and fit.logs)
        refuse_spike(problem, result.central)  # the draws can find one that the search for a peak did not
        entry = leave_one_out(result, rows)
        return replace(entry, log_likelihood=_highest_likelihood(result, problem.spec.draws >= spec.draws))

    for done, (key, problem) in enumerate(chosen.items()):
        share = 0.55 / len(chosen)
        told = part_of(progress, 0.45 + done * share, share, f"Sampling {problem.model.title}")
        try:
            entries.append(sampled(problem, told))
            reasons.pop(key, None)
        except Awkward:
            awkward.append(key)
        except InputError as error:
            reasons[key] = error.message
        except (ValueError, ArithmeticError) as error:  # a numerical failure of one model must not stop the rest
            reasons[key] = str(error)
    if not entries:
        raise InputError(f"No model could be fitted. {next(iter(reasons.values()))}")
    entries = _ranked(entries, rows.case_counts, factor)
    while draws := _owed_to_best(entries[0].result, spec):  # a new run may change which model is best
        best = entries[0].result.problem
        try:
            entries[0] = sampled(best.with_draws(draws), part_of(progress, 1, 0, f"Sampling {best.model.title}"))
        except InputError as error:
            if len(entries) == 1:
                raise
            reasons[entries.pop(0).key] = error.message
        entries = _ranked(entries, rows.case_counts, factor)
    screened, left_out = _not_sampled(found, {*chosen} - {*awkward}, reasons, spec)
    weights = {key: prior_weight(key) for key in (*screened, *(entry.key for entry in entries))}
    return Ranking(data, spec, entries, screened, left_out, rows.case_counts, factor, weights)
