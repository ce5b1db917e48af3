"""A comparison of models: its findings, its verdict, and lives that allow for the doubt about the model."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from bivcore.answers import predict
from bivcore.answers.bands import process_of
from bivcore.answers.conditions import Conditions
from bivcore.answers.effects import Effect, effects_of
from bivcore.answers.empirical import seen_targets
from bivcore.answers.rounding import to_figures
from bivcore.checks import verdict
from bivcore.checks.cautions import computation_warnings, support_warnings
from bivcore.checks.fit_warnings import fit_warnings
from bivcore.checks.misfit import quick_checks
from bivcore.comparison.ageing import wear_out
from bivcore.comparison.dependence import cost_of_independence, dependence_findings
from bivcore.comparison.finding import CANNOT, Finding
from bivcore.comparison.ranking import MOST_LOO_ROWS, Ranking, rank_models
from bivcore.comparison.unmodelled import where_data_reach
from bivcore.data.sample import Sample
from bivcore.errors import Notice
from bivcore.inference.machinery.weights import WORST_K, heavy_tailed
from bivcore.inference.result import Result
from bivcore.inference.spec import Spec
from bivcore.numerics import Progress, part_of, silent

DRAWS = 1000  # for each chain of the best model; the others take fewer
NEGLIGIBLE = 1.1  # a ratio of lives
MISFITS = ("curve-misfit", "dependence-misfit", "gross-misfit")


def _effect(name: str, effects: Sequence[Effect], misfit: bool) -> Finding:
    """Several coefficients give several chances of a false answer, and a misfit makes intervals too narrow."""
    question = f"Does {name} go with a longer or shorter life?"
    if not effects:
        return Finding("effect", question, "unclear", f"{CANNOT}: its effect was not estimated.")
    doubt = (0.0025 if misfit else 0.025) / len({effect.parameter for effect in effects})
    words = " ".join(effect.sentence() for effect in effects)
    if any(effect.probability > 1 - doubt for effect in effects):
        return Finding("effect", question, "yes", f"Yes. {words}")
    if all(each.life_ratio.lower > 1 / NEGLIGIBLE and each.life_ratio.upper < NEGLIGIBLE for each in effects):
        return Finding("effect", question, "no", f"No, not by more than a tenth. {words}")
    return Finding("effect", question, "unclear", f"{CANNOT}. {words}")


@dataclass(frozen=True, eq=False)
class Comparison:
    ranking: Ranking

    @property
    def best(self) -> Result:
        return self.ranking.entries[0].result

    def best_spec(self, rank: int = 0) -> Spec:
        """A ranked model's settings, with the usual number of draws."""
        return self.ranking.entries[rank].result.problem.spec.changed(draws=Spec.draws)

    @cached_property
    def _standing(self) -> tuple[list[Finding], list[Finding]]:
        """The findings that go before the cost of assuming independence, and those that go after."""
        data, blend = self.ranking.data, self.ranking.blend
        leading, mechanisms = dependence_findings(self.ranking) if len(data.names) == 2 else ([], [])
        misfit = any(check.failed for check in quick_checks(self.best))
        effects = [
            _effect(each.name, [effect for effect in effects_of(blend) if each.name in effect.covariates], misfit)
            for each in data.covariates
        ]
        return [*leading, wear_out(blend)], [*mechanisms, *effects]

    @property
    def leading(self) -> list[Finding]:
        """The findings on dependence and wear-out, which hold whatever is asked."""
        return self._standing[0]

    def answers(self, conditions: Conditions) -> list[Finding]:
        """The cost of assuming independence is given at the mission times, or at one typical time."""
        data, (before, after) = self.ranking.data, self._standing
        times = conditions.mission_times[:5] or conditions.times(data)[1:2] or conditions.times(data)
        dependent = before[0].answer == "yes"
        costs = [
            cost_of_independence(self.ranking, time, conditions, dependent) for time in times if len(data.names) == 2
        ]
        return [*before, *costs, *after]

    def _ranking_warnings(self) -> Iterator[Notice]:
        entries, weights = self.ranking.entries, self.ranking.weights
        weighty = [entry for entry, weight in zip(entries, weights, strict=True) if weight > 0.05]
        infos = {entry.model.title: entry.result.info for entry in weighty[1:]}
        if poor := [title for title, info in infos.items() if "pareto_k" in info and heavy_tailed(info)]:
            yield Notice("poor-sampling", f"The fit is unreliable for {'; '.join(poor)}. Fit each alone to see why.")
        if shaky := [entry.model.title for entry in weighty if entry.pareto_k.max() > WORST_K]:
            message = (
                f"Single units sway the fit (Pareto k above 0.7), so the LOO score is rough for {'; '.join(shaky)}."
            )
            yield Notice("loo-unreliable", message)
        if self.ranking.factor > 1:
            yield Notice("loo-subsampled", f"The LOO scores come from a random {MOST_LOO_ROWS:,} units, scaled up.")

    @cached_property
    def _warnings(self) -> list[Notice]:
        own = [*self.best.notices, *computation_warnings(self.best), *fit_warnings(self.best, compared=True)]
        lead = "No model fits these data, not even the best. "
        own = [Notice(n.code, lead + n.message) if n.code in MISFITS else n for n in own]
        return [*own, *support_warnings(self.best), *self._ranking_warnings()]

    def _disagreement(self, conditions: Conditions) -> Iterator[Notice]:
        data = self.ranking.data
        parts = [part for part, weight in self.ranking.blend.blend if weight > 0.05]
        levels, widest = np.array([0.99, 0.9]), (1.5, "")
        for target in data.shown_targets if len(parts) > 1 else ():
            lives = np.array([process_of(p, p.central, conditions).life(target, levels[:, None])[:, 0] for p in parts])
            whose = f" of {data.label(target)}" if target in data.own_targets else f" of the {target} system"
            whose = "" if data.scheme == "single" else whose
            for level, values in zip(levels, lives.T, strict=True):
                words = (
                    f"Models that fit alike disagree on the B{100 - 100 * level:.0f} life{whose}: from "
                    f"{to_figures(values.min(), 2)} to {f'{to_figures(values.max(), 2)} {data.unit}'.strip()}. "
                    "The intervals allow for that."
                )
                widest = max(widest, (values.max() / values.min(), words))
        if widest[1]:
            yield Notice("models-disagree", widest[1])

    def warnings(self, conditions: Conditions) -> list[Notice]:
        asked = [*verdict.extrapolation_warnings(self.best, conditions), *self._disagreement(conditions)]
        return verdict.gravest_first([*self._warnings, *asked])

    @property
    def no_model_fits(self) -> bool:
        return any(notice.code in MISFITS for notice in self._warnings)

    @property
    def unmodelled(self) -> tuple[str, ...]:
        """The targets answered by Kaplan–Meier, which knows nothing of stresses and covariates."""
        return seen_targets(self.best) if self.no_model_fits and not self.best.problem.model.coefficients else ()

    def verdict(self, conditions: Conditions) -> verdict.Verdict:
        found = verdict.judge(self.best, self.warnings(conditions), "answer")
        if not self.no_model_fits:
            return found
        if self.unmodelled:
            rest = (
                "Where the data reach, B-lives and reliability come from the data alone (Kaplan–Meier); "
                "do not rely on the rest."
            )
        else:
            rest = "Lives and reliability may lie outside their intervals."
        return found._replace(message=f"No model fits these data. {rest}")

    def lives(
        self, conditions: Conditions, percents: Sequence[float] = (1, 10, 50), targets: Sequence[str] = ()
    ) -> pd.DataFrame:
        table = predict.lives_table(self.ranking.blend, conditions, percents, targets)
        return where_data_reach(table, self.ranking.data, self.unmodelled)

    def reliability(self, conditions: Conditions, targets: Sequence[str] = ()) -> pd.DataFrame:
        data = self.ranking.data
        table = predict.reliability_table(self.ranking.blend, conditions.times(data), conditions, targets)
        return where_data_reach(table, data, self.unmodelled)


def comparison_spec(spec: Spec) -> Spec:
    """An analysis's stress law, effects and seed, under the default priors, which suit every model."""
    kept = ("stress_law", "stress_unit", "reference_stress", "alike", "effects", "seed")
    return Spec(draws=DRAWS, **{name: getattr(spec, name) for name in kept})


def compare(data: Sample, spec: Spec, progress: Progress = silent) -> Comparison:
    comparison = Comparison(rank_models(data, spec, part_of(progress, 0, 0.9)))
    progress(0.9, "Checking the best model")
    quick_checks(comparison.best)
    return comparison
