"""Fits every model and clock that applies, and ranks them by PSIS-LOO."""

import warnings
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from bivcore.checks.cautions import GRAVE, warnings_of
from bivcore.data.sample import Sample
from bivcore.errors import InputError, Notice, listing
from bivcore.inference.machinery.weights import WORST_K
from bivcore.inference.methods.mle import find_maximum
from bivcore.inference.problem import why_not_model
from bivcore.inference.result import Result
from bivcore.inference.solve import run
from bivcore.inference.spec import Spec
from bivcore.models.families import FAMILIES, PARAMETERS
from bivcore.models.model import CLOCKS, Model
from bivcore.models.proportional.likelihood import Likelihood
from bivcore.numerics import Array, Progress, log_sum, merge_equal, part_of, silent

LOO_DRAWS, MOST_LOO_ROWS = 2000, 1500
EVEN_WEIGHTS = 0.3  # an sd of the log weights below which over 90% of the draws are effective


@dataclass(frozen=True, eq=False)
class Entry:
    result: Result
    pointwise: Array  # each scored row's leave-one-out log predictive density
    pareto_k: Array

    @property
    def model(self) -> Model:
        return self.result.problem.model

    @property
    def log_evidence(self) -> float:
        return self.result.info.get("log_evidence", np.nan)


def scored_rows(data: Sample, seed: int) -> tuple[Sample, float]:
    """The distinct rows that LOO is worked out on, and the factor from their units to all units."""
    if data.count.size > MOST_LOO_ROWS:
        scored = data.thinned(MOST_LOO_ROWS, np.random.default_rng(seed))
        return scored, data.tally.units / scored.tally.units
    columns = [end for times in data.times for end in (times.lower, times.upper)]
    return data.rows(
        *merge_equal([*columns, *(c for c in (data.cause, data.stress) if c is not None)], data.count)
    ), 1.0


def leave_one_out(result: Result, rows: Sample) -> Entry:
    from arviz_stats.base import array_stats  # slow to import, and not every command needs it

    values = Likelihood(rows, result.problem.model).pointwise(result.flat(LOO_DRAWS))
    elpd, k = np.log(values.shape[1]) - log_sum(-values, axis=1), np.zeros(len(values))
    # Smoothing changes nothing where the weights are nearly equal, as for most rows, and it is what takes the time.
    spread = values.clip(-1e100).std(axis=1)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for i in np.union1d(np.flatnonzero(spread > EVEN_WEIGHTS), np.argsort(spread)[-10:]):
            try:
                smoothed, k[i] = array_stats.loo(values[None, i])[:2]
            except ValueError:  # the row's likelihood is the same in all its worst draws
                smoothed, k[i] = np.nan, np.nan
            if np.isfinite(smoothed):
                elpd[i] = smoothed
            if np.isnan(k[i]):  # no tail could be fitted, which is harmless only among even weights
                k[i] = 0.0 if spread[i] < EVEN_WEIGHTS else np.inf
    return Entry(result, elpd, k)


def _criteria(result: Result) -> dict[str, float]:
    problem = result.problem
    try:
        best = float(problem.likelihood(find_maximum(problem).logs)[0])
    except InputError:
        best = np.nan
    k, n = len(problem.free) - len(problem.uninformed), problem.data.tally.units
    aicc = 2 * k - 2 * best + 2 * k * (k + 1) / (n - k - 1) if n > k + 1 else np.nan
    return {"parameters": k, "log_likelihood": best, "aicc": aicc, "bic": k * np.log(n) - 2 * best}


@dataclass(frozen=True, eq=False)
class Ranking:
    data: Sample
    spec: Spec
    entries: list[Entry]  # best first
    left_out: list[dict[str, str]]
    counts: Array
    factor: float

    def total(self, pointwise: Array) -> tuple[float, float]:
        """A sum over all units, and its standard error."""
        units, mean = self.counts.sum(), np.average(pointwise, weights=self.counts)
        spread = np.sqrt(self.counts @ (pointwise - mean) ** 2 / max(units - 1, 1))
        return float(self.factor * units * mean), float(self.factor * np.sqrt(units) * spread)

    @cached_property
    def table(self) -> pd.DataFrame:
        best, rows = self.entries[0], []
        for entry in self.entries:
            row = {"model": entry.model.name, "clock": entry.model.clock}
            figures = dict(zip(("elpd_loo", "elpd_loo_se"), self.total(entry.pointwise), strict=True))
            figures |= zip(("elpd_diff", "elpd_diff_se"), self.total(entry.pointwise - best.pointwise), strict=True)
            figures |= {"pareto_k_max": entry.pareto_k.max(), "log_evidence": entry.log_evidence}
            figures["bayes_factor"] = np.exp(min(entry.log_evidence - best.log_evidence, 700))
            rows.append(row | figures | _criteria(entry.result))
        return pd.DataFrame(rows)

    @cached_property
    def warnings(self) -> list[Notice]:
        notices = [notice for notice in warnings_of(self.entries[0].result) if notice.code not in GRAVE]
        notices = [
            notice
            for notice in notices
            if notice.code in ("unequal-shapes", "stress-ignored", "stress-law-rejected", "rows-left-out")
        ]
        if poor := [e.model.title for e in self.entries if any(n.code in GRAVE for n in warnings_of(e.result))]:
            notices.append(
                Notice("poor-sampling", f"The fit is unreliable for {'; '.join(poor)}. Fit each alone to see why.")
            )
        if shaky := [entry.model.title for entry in self.entries if entry.pareto_k.max() > WORST_K]:
            message = f"Single units sway the fit (Pareto k above 0.7), so the score is rough for {'; '.join(shaky)}."
            notices.append(Notice("loo-unreliable", message))
        if self.factor > 1:
            notices.append(
                Notice("loo-subsampled", f"The scores come from a random {MOST_LOO_ROWS:,} units, scaled up.")
            )
        return notices


def _why_not(data: Sample, name: str) -> str | None:
    family = FAMILIES[name]
    if reason := why_not_model(data, name):
        return reason
    if data.scheme == "series" and data.order_known and family.shares_load:
        twin = "Marshall–Olkin" if family.has_shock else "independent"
        return f"Series data end at the first failure, where this model is the same as the {twin} one."
    return None


def rank_models(data: Sample, spec: Spec, progress: Progress = silent) -> Ranking:
    """Every likelihood is of the same rows on the same scale; with exact ties, only shock models have one at all."""
    data.require_failures()
    if unknown := [name for name in (*spec.priors, *spec.fixed) if name not in PARAMETERS]:
        raise InputError(f"A comparison takes settings for single parameters, and {listing(unknown)} is not one.")
    rows, factor = scored_rows(data, spec.seed)
    entries, left_out = [], []
    candidates = [(name, clock) for name in FAMILIES for clock in CLOCKS]
    for done, (name, clock) in enumerate(candidates):
        own = spec.changed(model=name, clock=clock, method="auto")
        told = part_of(progress, done / len(candidates), 1 / len(candidates), f"Fitting {own.model_for(data).title}")
        if (reason := _why_not(data, name)) is None:
            try:
                entries.append(leave_one_out(run(data, own, told), rows))
            except (ValueError, ArithmeticError) as error:  # refusals and numerical failures alike
                reason = str(error)
        if reason is not None:
            left_out.append({"model": name, "clock": clock, "reason": reason})
    if not entries:
        raise InputError(f"No model could be fitted. {left_out[-1]['reason']}")
    entries.sort(key=lambda entry: -rows.count @ entry.pointwise)
    return Ranking(data, spec, entries, left_out, rows.count, factor)
