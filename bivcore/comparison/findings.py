"""A comparison of models: its findings, its warnings and its verdict."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np

from bivcore.answers.bands import process_of
from bivcore.answers.conditions import USUAL, Conditions
from bivcore.answers.empirical import seen_targets
from bivcore.answers.reach import reach
from bivcore.answers.rounding import to_figures
from bivcore.checks import verdict
from bivcore.checks.against_cox import cox_warnings
from bivcore.checks.cautions import computation_warnings, support_warnings
from bivcore.checks.fit_warnings import disagreement_warnings, fit_warnings
from bivcore.checks.influence import Influence, Turned, own_priors, prior_warnings
from bivcore.checks.misfit import quick_checks
from bivcore.checks.phrases import sentences
from bivcore.checks.rules import UNMISTAKABLE
from bivcore.comparison import rules
from bivcore.comparison.ageing import wear_out
from bivcore.comparison.clusters import cluster_findings
from bivcore.comparison.dependence import cost_of_independence, dependence_findings
from bivcore.comparison.effects import effect_finding
from bivcore.comparison.features import feature_findings
from bivcore.comparison.finding import Finding, as_ruled
from bivcore.comparison.influence import default_ranking, influence_on_average, unused_priors
from bivcore.comparison.ranking import MOST_LOO_ROWS, Ranking, rank_models
from bivcore.comparison.user_priors import comparable
from bivcore.data.empirical import model_free
from bivcore.data.sample import Sample
from bivcore.errors import Notice
from bivcore.inference.machinery.weights import WORST_K, heavy_tailed
from bivcore.inference.result import Result
from bivcore.inference.spec import Spec
from bivcore.inference.suggest import must_be_alike
from bivcore.level import USUAL_LEVEL, at_level, current_level
from bivcore.numerics import Progress, as_typed, part_of, silent
from bivcore.words import b_life, joined, say

DRAWS = 1000  # for each chain of the best model; the others take fewer
MOST_MISSION_TIMES = 5  # each gets a finding of its own
MISFITS = ("curve-misfit", "dependence-misfit", "gross-misfit")
# The lives on which models that fit alike differ most, by the share that survives them.
EARLY_LIVES = {0.99: b_life(1), 0.9: b_life(10)}


def _of_two_causes(ranking: Ranking) -> tuple[list[Finding], list[Finding]]:
    return dependence_findings(ranking) if len(ranking.data.names) == 2 else ([], [])


# By layout: the findings on dependence that lead, and those that follow the finding on wear-out.
DEPENDENCE: dict[str, Callable[[Ranking], tuple[list[Finding], list[Finding]]]] = {
    "single": lambda _: ([], []),
    **dict.fromkeys(("modes", "parallel", "pairs", "illness"), _of_two_causes),
    "clusters": lambda ranking: (cluster_findings(ranking), []),
}


def _standing(ranking: Ranking) -> list[Finding]:
    data = ranking.data
    leading, mechanisms = DEPENDENCE[data.layout.name](ranking)
    misfit = any(check.failed for check in quick_checks(ranking.entries[0].result))
    effects = [effect_finding(ranking, each.name, misfit) for each in data.covariates]
    return [*leading, wear_out(ranking.blend), *mechanisms, *effects]


@dataclass(frozen=True, eq=False)
class Comparison:
    ranking: Ranking
    _found: dict[object, list[Finding]] = field(default_factory=dict, repr=False, init=False)

    @property
    def best(self) -> Result:
        return self.ranking.entries[0].result

    def best_spec(self, rank: int = 0) -> Spec:
        """A ranked model's settings, with the usual number of draws."""
        return self.ranking.entries[rank].result.problem.spec.changed(draws=Spec.draws)

    def _kept(self, find: Callable[[Ranking], list[Finding]]) -> list[Finding]:
        """Worked out once for each level."""
        if (key := (find, current_level())) not in self._found:
            self._found[key] = find(self.ranking)
        return self._found[key]

    @property
    def standing(self) -> list[Finding]:
        """The findings on dependence, wear-out and effects, which hold whatever is asked."""
        return as_ruled(partial(self._kept, _standing))

    @property
    def features(self) -> list[Finding]:
        """The findings on a cure, a threshold and a second population."""
        return as_ruled(partial(self._kept, feature_findings))

    def on_effect(self, name: str) -> Finding:
        names = [each.name for each in self.ranking.data.covariates]
        return [finding for finding in self.standing if finding.topic == "effect"][names.index(name)]

    def answers(self, conditions: Conditions) -> list[Finding]:
        """The cost of assuming independence is given at the mission times, or at one typical time."""
        data, standing = self.ranking.data, self.standing
        times = conditions.mission_times[:MOST_MISSION_TIMES] or conditions.times(data)[1:2] or conditions.times(data)
        dependent, times = standing[0].answer == "yes", times if len(data.names) == 2 else ()
        cost = partial(cost_of_independence, self.ranking, conditions=conditions, dependent=dependent)
        costs = as_ruled(lambda: [cost(time, unmodelled=self.unmodelled) for time in times])
        place = [finding.topic for finding in standing].index("wear-out") + 1
        return [*standing[:place], *costs, *standing[place:], *self.features]

    def _ranking_warnings(self) -> Iterator[Notice]:
        entries, weights = self.ranking.entries, self.ranking.weights
        weighty = [entry for entry, weight in zip(entries, weights, strict=True) if rules.worth_a_mention(weight)]
        infos = {entry.model.title: entry.result.info for entry in weighty[1:]}
        if poor := [title for title, info in infos.items() if "pareto_k" in info and heavy_tailed(info)]:
            message = say("The fit is unreliable for {models}. Fit each alone to see why.", models=joined("; ", poor))
            yield Notice("poor-sampling", message)
        if shaky := [entry.model.title for entry in weighty if entry.pareto_k.max() > WORST_K]:
            message = say(
                "Single {cases} sway the fit (Pareto k above {worst}), so the LOO score is rough for {models}.",
                cases=self.ranking.data.layout.words.cases,
                worst=WORST_K,
                models=joined("; ", shaky),
            )
            yield Notice("loo-unreliable", message)
        if start := self.ranking.data.coarse_start:
            message = say(
                "Times are recorded coarsely, so the [failures] at the first time are taken to have come at any time "
                "up to {start}.",
                start=as_typed(start),
            )
            yield Notice("reading-remark", message)
        if end := self.ranking.data.coarse_end:
            message = say(
                "[Failures] are heaped at {last:g}, where the data end, so those are taken to have come at any time "
                "from {since:g} to {last:g}.",
                since=end[0],
                last=end[1],
            )
            yield Notice("reading-remark", message)
        if self.ranking.factor > 1:
            cases = self.ranking.data.layout.words.cases
            message = say(
                "The LOO scores come from a random {most:,} {cases}, scaled up.", most=MOST_LOO_ROWS, cases=cases
            )
            yield Notice("loo-subsampled", message)

    @cached_property
    @at_level(USUAL_LEVEL)
    def _warnings(self) -> list[Notice]:
        own = [*self.best.notices, *computation_warnings(self.best), *fit_warnings(self.best, compared=True)]
        return [
            *own,
            *cox_warnings(self.ranking.for_effects),
            *support_warnings(self.best, compared=True),
            *self._ranking_warnings(),
        ]

    def _disagreement(self, conditions: Conditions) -> Iterator[Notice]:
        data = self.ranking.data
        parts = [part for part, weight in self.ranking.blend.blend if rules.worth_a_mention(weight)]
        levels, found = np.array([*EARLY_LIVES]), []
        for target in data.shown_targets if len(parts) > 1 and not self.unmodelled else ():
            lives = np.array([process_of(p, p.central, conditions).life(target, levels[:, None])[:, 0] for p in parts])
            for life, shortest, longest in zip(EARLY_LIVES.values(), lives.min(axis=0), lives.max(axis=0), strict=True):
                if longest <= reach(self.best, target, conditions) and rules.lives_disagree(shortest, longest):
                    words = say(
                        "{models} disagree on the {life}{whose}: from {shortest} to {longest}. "
                        "The intervals allow for that.",
                        models="The nearest models" if self.no_model_fits else "Models that fit alike",
                        life=life,
                        whose="" if len(data.all_targets) == 1 else " of " + data.in_sentence(target),
                        shortest=to_figures(shortest, 2),
                        longest=f"{to_figures(longest, 2)} {data.unit}".strip(),
                    )
                    found.append((longest / shortest, words))
        if found:
            yield Notice("models-disagree", max(found)[1])

    @cached_property
    @at_level(USUAL_LEVEL)
    def _turned(self) -> list[Turned]:
        """The findings that the default priors would rule otherwise."""
        ranking = default_ranking(self.ranking)
        default = Comparison(ranking) if ranking else self
        theirs = {each.question: each.answer for each in (*default.standing, *default.features)}
        return [
            Turned(each.question, theirs[each.question], each.answer)
            for each in (*self.standing, *self.features)
            if theirs.get(each.question, each.answer) != each.answer
        ]

    def prior_influence(self, conditions: Conditions) -> Influence | None:
        found = influence_on_average(self.ranking, conditions)
        return found and replace(found, turned=self._turned)

    def warnings(self, conditions: Conditions, further: Sequence[Notice] = ()) -> list[Notice]:
        asked = [
            *verdict.extrapolation_warnings(self.best, conditions, not conditions.as_it_began),
            *further,
            *(() if self.no_model_fits else disagreement_warnings(self.ranking.averaged(conditions))),
            *self._disagreement(conditions),
        ]
        influence = self.prior_influence(conditions)
        of_priors = [*prior_warnings(influence, conditions), *unused_priors(self.ranking, influence)]
        return verdict.gravest_first([*of_priors, *self._warnings, *asked])

    @property
    def no_model_fits(self) -> bool:
        return any(notice.code in MISFITS for notice in self._warnings)

    @cached_property
    def unmodelled(self) -> tuple[str, ...]:
        """The targets answered by Kaplan–Meier, which knows nothing of stresses, covariates and clusters."""
        data = self.ranking.data
        plain = not self.best.problem.model.conditional and not data.grouped
        seen = seen_targets(self.best) if self.no_model_fits and plain else ()
        return tuple(t for t in seen if not data.layout.why_no_estimate(t) and model_free(data, t))

    @property
    def withheld(self) -> tuple[str, ...]:
        """The targets that get no figure, since the data cannot answer them alone and the models are far off."""
        data = self.ranking.data
        far_off = any(check.failed and abs(check.size) > UNMISTAKABLE for check in quick_checks(self.best))
        return tuple(filter(data.layout.why_no_estimate, data.targets)) if far_off and self.unmodelled else ()

    def verdict(self, conditions: Conditions, further: Sequence[Notice] = ()) -> verdict.Verdict:
        found = verdict.judge(self.best, self.warnings(conditions, further), "answer")
        if not self.no_model_fits:
            return found
        if self.unmodelled:
            data = self.ranking.data
            rest = say(
                "Where the data reach, [B-lives|percentiles] and [reliability]{whose} come from the data alone "
                "(Kaplan–Meier); do not rely on the rest.",
                whose="" if {*data.main_targets} <= {*self.unmodelled} else data.whose(" for ", self.unmodelled[0]),
            )
        else:
            rest = say("[Lives|Percentiles] and [reliability] may lie outside their intervals.")
        return found._replace(message=sentences("No model fits these data.", rest))


def comparison_spec(spec: Spec) -> Spec:
    """An analysis's stress law, effects and seed, and those of its priors that mean the same in every model."""
    kept = ("stress_law", "stress_unit", "reference_stress", "alike", "effects", "seed", "priors", "fixed")
    return comparable(Spec(draws=DRAWS, **{name: getattr(spec, name) for name in kept}))


@at_level(USUAL_LEVEL)
def compare(data: Sample, spec: Spec, progress: Progress = silent) -> Comparison:
    spec = spec.changed(alike=spec.alike or must_be_alike(data))
    share = 0.45 if own_priors(spec) else 0.9
    comparison = Comparison(rank_models(data, spec, part_of(progress, 0, share)))
    default_ranking(comparison.ranking, part_of(progress, share, 0.9 - share, "Comparing under the default priors"))
    progress(0.9, "Checking the best model")
    quick_checks(comparison.best)
    comparison.prior_influence(USUAL)
    return comparison
