"""What the curves show beyond a rise or a fall: a share that never fails, a threshold, or a second population."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from bivcore.answers.bands import Band, band_of
from bivcore.answers.conditions import USUAL, conditions_phrase, regressors_at
from bivcore.answers.incidence import is_forestalled
from bivcore.answers.reach import bounded, reach
from bivcore.checks.misfit import quick_checks
from bivcore.checks.phrases import sentences
from bivcore.comparison import rules
from bivcore.comparison.finding import CANNOT, Finding
from bivcore.comparison.ranking import Ranking
from bivcore.inference.result import Result
from bivcore.models.distributions.base import Curve, Distribution
from bivcore.models.distributions.choice import choice_of
from bivcore.models.parameters import Logs
from bivcore.numerics import Array, exp, number, rough
from bivcore.words import capitalised, say

DRAWS = 2000
LATE = 600.0  # a log time by which all that will fail have done so


class Seen(NamedTuple):
    """One cause, under the sampled models that give it a feature."""

    result: Result  # a blend of those
    cause: int

    def band(self, quantity: Callable[[Curve], Array], time: bool = False) -> Band:
        """A `time` is given as its logarithm, and comes back in the file's units."""

        def of_part(part: Result, logs: Logs) -> Array:
            process = part.problem.model.general_process(logs, regressors_at(part.problem, USUAL))
            values = quantity(process.curves[self.cause])
            return exp(values) * part.problem.data.time_scale if time else values

        return band_of(self.result, of_part, draws=DRAWS)

    @property
    def reach(self) -> float:
        return reach(self.result, self.result.problem.data.own_targets[self.cause - 1])

    def time(self, band: Band) -> str:
        return band.words(self.result.problem.data.unit)


def _failed_by(curve: Curve, log_time: float) -> Array:
    return -np.expm1(-curve.cumulative(np.array([log_time])))


def _share_of_curve_run(seen: Seen) -> Band:
    """By the end of the data. A rival cause can level off the count, but not this."""
    end = np.log(seen.reach / seen.result.problem.data.time_scale)
    return seen.band(lambda curve: _failed_by(curve, end) / _failed_by(curve, LATE))


def _counted(seen: Seen) -> tuple[Band, Band]:
    """The share of all units that ever fail so, and the share of those that have by the end of the data.

    A curve's own cured share is neither: a frailty spares more, and so does a cause that can come first.
    """
    data = seen.result.problem.data
    target, times = data.own_targets[seen.cause - 1], np.array([[seen.reach / data.time_scale], [np.exp(LATE)]])

    def shares(part: Result, logs: Logs) -> Array:
        process = part.problem.model.process(logs, regressors_at(part.problem, USUAL))
        if is_forestalled(data, target):
            so_far, ever = process.incidence(seen.cause, times)
        else:
            so_far, ever = 1 - process.survival(target, times)
        return np.array([ever, so_far / np.maximum(ever, 1e-300)])

    found = band_of(seen.result, shares, draws=DRAWS)
    return found.part(0), found.part(1)


def _has_a_plateau(seen: Seen) -> bool:
    ever, done = _counted(seen)
    levelled = rules.has_levelled_off(min(_share_of_curve_run(seen).lower, done.lower))
    return levelled and rules.some_are_spared(ever.estimate)


def _cure(seen: Seen) -> str:
    data, (ever, done) = seen.result.problem.data, _counted(seen)
    # It is told by the smaller side, but an illness always by those who are spared it.
    few = ever.estimate < 0.5 and not data.layout.words.reaching
    if is_forestalled(data, data.own_targets[seen.cause - 1]):
        lead = (
            "about {share} seem " + ("ever" if few else "never") + " to [fail that way|have it], with all causes acting"
        )
    elif few:
        lead = "about {share} [are defective|are at risk at all]"
    else:
        lead = "about {share} [seem never to fail|seem never to have the event]"
    return say(
        "{lead}, and {most} of {those} have [failed|had the event]. The data show that up to {reach}, and not beyond.",
        lead=say(lead, share=(ever if few else ever.complement).percent_words()),
        most="nearly all" if rules.nearly_all(done.estimate) else "most",
        those="those" if few else "the rest",
        reach=f"{number(seen.reach)} {data.unit}".strip(),
    )


def _threshold(seen: Seen) -> str:
    start = seen.band(lambda curve: curve.inverse(np.array([1e-12])), time=True)
    return say("no [failures] are expected before about {time}.", time=seen.time(start))


def _real_time(name: str, curve: Curve) -> Array:
    return curve.values[name] - (0.0 if curve.log_pace is None else curve.log_pace)


def _populations(seen: Seen) -> str:
    weak, main = (seen.band(partial(_real_time, name), time=True) for name in ("log_weak_life", "log_life"))
    tied = not seen.result.problem.model.family.keeps_curves
    return say(
        "there seem to be two populations. About {share} are [weak|at high risk], with a typical [life] of {weak}; "
        "for the rest it is {main}{whose}.",
        whose=say(". Those are for a [unit] of average frailty") if tied else "",
        share=seen.band(lambda curve: np.exp(curve.values["log_weak"])).percent_words(),
        weak=seen.time(weak),
        main=bounded(main, seen.reach).words(seen.result.problem.data.unit),
    )


class Feature(NamedTuple):
    topic: str
    question: str
    noun: str
    describe: Callable[[Seen], str]


FEATURES = {
    "cure": Feature(
        "cure", say("Do some never [fail|have the event]?"), say("a share that never [fails|has the event]"), _cure
    ),
    "threshold": Feature(
        "threshold", say("Is there [a failure-free|an event-free] period?"), "a threshold", _threshold
    ),
    "two populations": Feature("two-populations", "Are there two populations?", "a second population", _populations),
}


def _best(ranking: Ranking, cause: int, has: Callable[[Distribution], bool]) -> float:
    """The log evidence of the best model that gives the cause such a curve. The curves' own weights play no part."""
    scores = (
        evidence + ranking.prior_weights[key].family + ranking.prior_weights[key].effects
        for key, evidence in ranking.evidences.items()
        if has(choice_of(key[1]).of(cause))
    )
    return max(scores, default=-np.inf)


def _factors(ranking: Ranking, cause: int, feature: str) -> rules.Factors:
    own = _best(ranking, cause, lambda each: each.feature == feature)
    rivals: list[Callable[[Distribution], bool]] = [
        lambda each: each.name == "weibull",
        lambda each: each.regular,
        lambda each: each.feature != feature and not each.knots,
        lambda each: bool(each.knots),
    ]
    return rules.Factors(*(own - _best(ranking, cause, has) for has in rivals))


def _seen(ranking: Ranking, cause: int, feature: str) -> Seen | None:
    shares = zip(ranking.entries, ranking.weights, strict=True)
    parts = [
        (entry.result, float(w)) for entry, w in shares if entry.model.distributions[cause].feature == feature and w
    ]
    if not parts:
        return None
    total = sum(weight for _, weight in parts)
    return Seen(replace(parts[0][0], blend=tuple((part, weight / total) for part, weight in parts), memo={}), cause)


def share_ever_failing(ranking: Ranking) -> Band | None:
    """Of one lifetime, under the models that give it a share that never fails."""
    seen = _seen(ranking, 1, "cure")
    return seen and _counted(seen)[0]


def _rulings(ranking: Ranking, feature: str) -> Iterator[tuple[str, str, float]]:
    """For each cause that may have the feature: "yes" or "maybe", the words, and the log factor over regular curves."""
    data, best = ranking.data, ranking.entries[0].result
    misfit = any(check.failed and check.kind in ("curve", "early") for check in quick_checks(best))
    for cause in best.problem.model.own_causes:
        if (seen := _seen(ranking, cause, feature)) is None or best.info.get("by_loo") or not data.shows.first_failure:
            continue
        factors = _factors(ranking, cause, feature)
        levelled = feature != "cure" or _has_a_plateau(seen)
        if (ruling := rules.feature(feature, factors, misfit or not levelled)) == "unclear":
            continue
        shared = not seen.result.problem.model.separate_shapes and feature != "two populations"
        whose = "for each" if shared and data.shows.causes else data.whose("for ", data.own_targets[cause - 1])
        whose += ", " if whose else ""
        yield ruling, capitalised(whose + FEATURES[feature].describe(seen)), factors.regular
        if shared or best.problem.model.alike:
            return


def feature_findings(ranking: Ranking) -> list[Finding]:
    """One for each feature. None is ever denied, since a small or faint one can hide in any sample."""
    found = []
    for name, feature in FEATURES.items():
        if name == "cure" and ranking.data.seen_by is not None:
            words = CANNOT + say(": any that never [fail|have the event] are missing from the file.")
            found.append(Finding(feature.topic, feature.question, "unclear", words))
            continue
        rulings = list(_rulings(ranking, name))
        if not rulings:
            found.append(Finding(feature.topic, feature.question, "unclear", f"{CANNOT}."))
            continue
        sure = [each for each in rulings if each[0] == "yes"]
        words = sentences(*(words for _, words, _ in sure or rulings))
        if at := conditions_phrase(ranking.blend.problem, USUAL):
            words += f" That is{at}."
        if sure:
            odds = say(
                "The data favour {noun} over any simple curve by {odds} to 1.",
                noun=feature.noun,
                odds=rough(max(f for *_, f in sure)),
            )
            found.append(Finding(feature.topic, feature.question, "yes", "Yes. " + words, odds))
        else:
            doubt = say("But a curve that starts very slowly fits as well, so do not promise none.")
            odds = say("The data favour a threshold over the plain Weibull, but not over every other curve.")
            found.append(Finding(feature.topic, feature.question, "unclear", sentences("Perhaps.", words, doubt), odds))
    return found
