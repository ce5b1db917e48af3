"""Screens kinds of dependence and curves in stages, cheaply, to find the models worth sampling."""

import contextlib
from collections.abc import Iterable
from itertools import product
from typing import NamedTuple

import numpy as np

from bivcore.comparison.candidates import Key, keyed, log_prior, problem_for, spec_for, variant_of
from bivcore.comparison.curves import HOPELESS, ROUGH_PEAK, joined, leading_curves, worth_trying
from bivcore.comparison.variants import Variant, one_step_from, other_ways
from bivcore.data.sample import Sample
from bivcore.errors import InputError
from bivcore.inference.problem import Problem
from bivcore.inference.screening import LaplaceFit, laplace_fit
from bivcore.inference.spec import Spec
from bivcore.inference.suitability import ties_refusal
from bivcore.models.centre import on_a_spike
from bivcore.models.dependences import DEPENDENCES
from bivcore.models.dependences.clayton import Clayton
from bivcore.models.distributions import DISTRIBUTIONS
from bivcore.models.distributions.choice import SEPARATE, choice_of, regular_choices
from bivcore.models.distributions.flexible import FLEXIBLE
from bivcore.models.families import AT_RISK, PROSCHAN_SULLO, families, family_of, frailties
from bivcore.models.parameters import Logs
from bivcore.models.survivors.freund import Freund
from bivcore.numerics import Progress, part_of
from bivcore.schemes import scheme_for
from bivcore.words import say

SCREENED_UNITS = 2000  # a larger sample is screened on a random part of so many
# With more rows, a curve that is not regular can take a minute. It must first have shown this gain in log-likelihood on
# the part, which is about a test at 5%. The check of the best curve on all the data still guards the answer.
VERY_MANY_ROWS, SOME_SIGN = 20_000, 2.0
RESCREENED = 6  # models are then screened again on all of it
MIXED_DISTRIBUTIONS = 2  # the leading ones, on which the costly combinations of mechanisms are tried
PROMISING = -4.0  # the least gain over the regular curves, each cause alone, for which a curve is tried jointly
CLOSE = 1.5  # a curve that comes within this of the best model's log probability is tried under every dependence
LEADING_FAMILIES, LEADING_FOR_EFFECTS, MOST_CURVES_AGAIN = 2, 3, 6  # carried from one stage into the next
BEHIND_ON_A_PART = say(
    "On a random {size:,} of the [units], it was well behind the leading models.", size=SCREENED_UNITS
)


class Search(NamedTuple):
    fits: dict[Key, LaplaceFit]
    left_out: dict[Key, str]

    def score(self, key: Key) -> float:
        return self.fits[key].log_evidence + log_prior(key)

    @property
    def ranked(self) -> list[Key]:
        return sorted(self.fits, key=self.score, reverse=True)

    @property
    def hopeless(self) -> float:
        return max((fit.log_evidence for fit in self.fits.values()), default=-np.inf) - HOPELESS


def _why_not(data: Sample, spec: Spec, key: Key) -> str | None:
    family, choice = family_of(key[0]), choice_of(key[1])
    if reason := scheme_for(data).why_not_compared(data, family, key[1]):
        return reason
    if data.exact_ties and not family.has_shock and not data.tie_step:
        return ties_refusal(data, f"the {family.title} model")
    if spec.alike and choice.separate and not family.restarts and not family.has_shock:
        return say("[Components] that are alike have one shape, so this is the same as a common shape.")
    if not worth_trying(choice.of(1), data):
        return say("There are too few [failures], or different times among them, to show such a curve.")
    return None


def refuse_spike(problem: Problem, logs: Logs) -> None:
    if on_a_spike(problem.model, problem.centre, logs):
        raise InputError(say("It fits by a spike on a few [failure] times, which is no population."))


def _kin(key: Key) -> list[Key]:
    """The models whose peaks are likely to be near this one's, nearest first."""
    name, distribution = key[:2]
    base, _, frailty = name.partition("+")
    simpler = name.replace(PROSCHAN_SULLO.name, Freund.name)
    others = [distribution.removeprefix("separate-"), *(["lognormal"] if distribution == "loglogistic" else [])]
    ours = choice_of(distribution).of(1)
    others += [other for other, each in DISTRIBUTIONS.items() if each.kin == ours.kin and distribution in DISTRIBUTIONS]
    return [
        (simpler, distribution),
        *([(f"{base}+{frailties()[0].name}", distribution), (base, distribution)] if frailty else []),
        *((name, other) for other in others),
        ("independent", distribution),
        ("marshall-olkin", distribution),
    ]


class _Screening:
    def __init__(self, data: Sample, part: Sample, spec: Spec) -> None:
        self.data, self.part, self.spec, self.found = data, part, spec, Search({}, {})
        self.candidates = scheme_for(data).candidates(data)
        self.starts: dict[str, LaplaceFit] = {}  # for a distribution that no model has been fitted with yet

    def visit(self, keys: Iterable[Key], progress: Progress) -> None:
        fits, fresh = self.found.fits, [key for key in keys if key not in (*self.found.fits, *self.found.left_out)]
        for done, key in enumerate(fresh):
            progress(done / len(fresh), f"Screening {family_of(key[0]).title}")
            try:
                if reason := _why_not(self.data, self.spec, key):
                    raise InputError(reason)
                same_curves = (fit for other, fit in fits.items() if other[1:] == key[1:])
                near = next((fits[other] for other in (*_kin(key), *fits) if other in fits), None)
                if key[2:]:
                    near = next(same_curves, fits.get(key[:2]))
                elif key[1] in self.starts:
                    near = next(same_curves, self.starts[key[1]])
                problem = problem_for(key, self.part, self.spec, self.data)
                fit = laplace_fit(problem, near, self.found.hopeless, ROUGH_PEAK)
                refuse_spike(problem, fit.logs)
                fits[key] = fit
            except InputError as error:
                self.found.left_out[key] = error.message
            except (ValueError, ArithmeticError) as error:  # a numerical failure of one model must not stop the rest
                self.found.left_out[key] = str(error)

    def leading(self, part: int, most: int) -> list[str]:
        """The leading families (0) or distributions (1)."""
        return list(dict.fromkeys(key[part] for key in self.found.ranked))[:most]

    def promising_curves(self, progress: Progress) -> list[str]:
        """Where no cause is seen alone, only a flexible curve for both is tried."""
        if not (most := self.candidates.own_curves):
            return [FLEXIBLE.name]
        found = [each for each in leading_curves(self.part, self.spec, progress) if each.gain > PROMISING][:most]
        self.starts = {each.name: joined(each, self.part, self.spec, self.data) for each in found}
        return [each.name for each in found]

    def several_causes(self, progress: Progress) -> None:
        """Every dependence on the regular curves; then other curves under the leading ones; then every dependence on
        any of those curves that came close. So a curve cannot soak up a dependence, nor a dependence a missing curve.
        """
        usual, costly = self.candidates.usual, self.candidates.costly
        regular = sorted(regular_choices(len(self.data.names)), key=lambda name: name != "weibull")
        self.visit(product(usual, regular), part_of(progress, 0, 0.5))
        self.visit(product(costly, self.leading(1, MIXED_DISTRIBUTIONS)), part_of(progress, 0.5, 0.1))
        if not self.found.fits:
            return
        curves = self.promising_curves(part_of(progress, 0.6, 0))
        simplest = next(iter(self.found.fits))[0]
        shared = [name for name in self.leading(0, len(families())) if name in DEPENDENCES][:1]
        carried = dict.fromkeys([simplest, *self.leading(0, LEADING_FAMILIES), *shared])
        self.visit(product(carried, curves), part_of(progress, 0.7, 0.1))
        ranked = self.found.ranked
        close = [key[1] for key in ranked if self.found.score(key) > self.found.score(ranked[0]) - CLOSE]
        rivals = [name for name in dict.fromkeys(close) if name in curves][: 2 if close[0] in curves else 1]
        on_any_curve = [name for name in usual if not family_of(name).weibull_only]
        self.visit(product(on_any_curve, rivals), part_of(progress, 0.8, 0.2))
        self.visit(product(self.leading(0, 1), curves), part_of(progress, 1, 0))

    def linked_lifetimes(self, progress: Progress) -> None:
        """Every model on the regular curves; the other curves under Clayton's copula, which leaves each as it is; if a
        cure beats the regular ones, that copula on those at risk alone; and then every model on the leading curves.
        """
        regular = sorted(regular_choices(1), key=lambda name: name != "weibull")
        self.visit(product(self.candidates.usual, regular), part_of(progress, 0, 0.3))
        self.visit(product([Clayton.name], DISTRIBUTIONS), part_of(progress, 0.3, 0.4))
        cured = [name for name, each in DISTRIBUTIONS.items() if each.feature == "cure"]
        if next((key[1] for key in self.found.ranked if key[1] in (*cured, *regular)), None) in cured:
            self.visit(product([AT_RISK.name], cured), part_of(progress, 0.7, 0.1))
        self.visit(
            product(self.candidates.usual, self.leading(1, self.candidates.own_curves)), part_of(progress, 0.8, 0.2)
        )

    def _steps_from(self, key: Key) -> list[Key]:
        model = self.found.fits[key].problem.model
        return [keyed(key[0], key[1], each) for each in one_step_from(variant_of(key), model, self.data)]

    def _starting_points(self) -> list[Key]:
        """The leading models; and the best plain Weibull and cured curve, which another effect may be all they lack."""
        ranked = self.found.ranked
        weibulls = [key for key in ranked if key[1].removeprefix("separate-") == "weibull"]
        cured = [key for key in ranked if all(each.feature == "cure" for each in choice_of(key[1]).distributions)]
        return list(dict.fromkeys([*ranked[:LEADING_FOR_EFFECTS], *weibulls[:1], *cured[:1]]))

    def effects(self, progress: Progress) -> None:
        """Every single change to how the effects act; then, while the best model gains by one, every further change.

        Under the variant that leads, the curves and the kinds of dependence are tried again.
        """
        progress = part_of(progress, 0, 1, "Trying other ways for the effects to act")
        self.visit([step for key in self._starting_points() for step in self._steps_from(key)], progress)
        tried = set[Key]()
        while (best := self.found.ranked[0])[2:] and best not in tried:
            tried.add(best)
            self.visit(self._steps_from(best), progress)
        for variant in dict.fromkeys(key[2] for key in self.found.ranked[:LEADING_FOR_EFFECTS] if key[2:]):
            curves = self.leading(1, MOST_CURVES_AGAIN) + regular_choices(len(self.data.names))
            self.visit([(best[0], name, variant) for name in curves if self._suits(name, variant)], progress)
            if variant == variant_of(best):
                self.visit([(name, best[1], variant) for name in self.candidates.usual], progress)
                break

    def _suits(self, distribution: str, variant: Variant) -> bool:
        """Whether the variant means something with this distribution, that its plain effects do not."""
        model = spec_for(("independent", distribution), self.spec).model_for(self.data)
        return variant.effects_on is None or variant.effects_on in other_ways(model)


def rows_condense(data: Sample, spec: Spec) -> bool:
    """Whether a likelihood costs little however many rows there are, so that a part would save nothing."""
    plain = not data.terms and not data.grouped and spec.stress_law is None and not data.has_intervals
    return plain and not data.shows.survivor


def search(data: Sample, spec: Spec, progress: Progress) -> Search:
    """A large sample is screened on a part, and only the leaders are looked at again on the whole."""
    many = data.distinct > SCREENED_UNITS and not rows_condense(data, spec)
    part = data.thinned(SCREENED_UNITS, np.random.default_rng(spec.seed)) if many else data
    screening = _Screening(data, part, spec)
    curves = part_of(progress, 0, 0.7)
    if len(data.names) > 1:
        screening.several_causes(curves)
    elif len(models := screening.candidates.usual) > 1:
        screening.linked_lifetimes(curves)
    else:
        screening.visit(product(models, sorted(DISTRIBUTIONS, key=lambda name: name != "weibull")), curves)
    if screening.found.fits and (data.terms or spec.stress_law):
        screening.effects(part_of(progress, 0.7, 0.3))
    found = screening.found
    return _on_the_whole(found, data, spec, progress) if many and found.fits else found


def _on_the_whole(found: Search, data: Sample, spec: Spec, progress: Progress) -> Search:
    """The leaders, and the best model of each story that is still in the running.

    More data favour a curve with more parameters, so the best of those that are not regular counts as a story too.
    """
    ranked = found.ranked
    near = [key for key in ranked if found.score(key) > found.score(ranked[0]) - HOPELESS]
    if data.distinct > VERY_MANY_ROWS:
        regular = {key for key in near if found.fits[key].problem.model.regular and not key[2:]}
        bar = max((found.fits[key].log_likelihood for key in regular), default=-np.inf) + SOME_SIGN
        near = [key for key in near if found.fits[key].problem.model.regular or found.fits[key].log_likelihood > bar]
    champions = {
        (family_of(key[0]).mechanisms, found.fits[key].problem.model.regular, key[2:]): key for key in reversed(near)
    }
    chosen = list(dict.fromkeys([*near[: RESCREENED // 2], *(key for key in near if key in champions.values())]))
    chosen = chosen[:RESCREENED]
    if data.grouped:  # a part has too few clusters to tell one law of frailty from another
        plain = (key for key in reversed(near) if found.fits[key].problem.model.regular and not key[2:])
        chosen = list(dict.fromkeys([*chosen, *{key[0]: key for key in plain}.values()]))
    whole = Search({}, {})
    for key in chosen:
        progress(len(whole.fits) / len(chosen), "Screening the leaders on all the data")
        whole.fits[key] = laplace_fit(problem_for(key, data, spec), found.fits[key], whole.hopeless)
    if data.shows.own_lives and family_of(whole.ranked[0][0]).shares_load:
        progress(1.0, "Setting load sharing against a shared cause")
        _challenge(whole, data, spec)
    reasons = found.left_out | dict.fromkeys(ranked, BEHIND_ON_A_PART)
    return Search(whole.fits, {key: why for key, why in reasons.items() if key not in whole.fits})


def _challenge(whole: Search, data: Sample, spec: Spec) -> None:
    """Adds the shared causes on the leader's curve and on a flexible one; and the leader on that, if it then fits best.

    Load sharing bends each component's curve, so it can win by mending a misfit that a part was too small to show.
    """
    leader = whole.ranked[0]

    def fit(name: str, distribution: str) -> None:
        key = (name, distribution, *leader[2:])
        if key not in whole.fits and not _why_not(data, spec, key):
            near = next((each for other, each in whole.fits.items() if other[1:] == key[1:]), None)
            with contextlib.suppress(ValueError, ArithmeticError):  # the leader stands, as if this were not tried
                whole.fits[key] = laplace_fit(problem_for(key, data, spec), near, whole.hopeless, ROUGH_PEAK)

    flexible = SEPARATE * choice_of(leader[1]).separate + FLEXIBLE.name
    for name, distribution in product(DEPENDENCES, (leader[1], flexible)):
        fit(name, distribution)
    fit(leader[0], whole.ranked[0][1])
