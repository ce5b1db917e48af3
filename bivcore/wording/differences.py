"""A difference between groups, or between a pair's components, as a headline.

Each claim is about one time, since curves may cross. It is made flatly only if the difference at that time is sure.
"""

from typing import NamedTuple

import numpy as np

from bivcore.answers import contrasts, gaps
from bivcore.answers.compared import curved_covariates
from bivcore.answers.conditions import Conditions, conditions_phrase
from bivcore.answers.effects import Effect, effects_of
from bivcore.answers.gaps import Gap
from bivcore.answers.groups import group_lifetimes, groups_of
from bivcore.answers.incidence import has_incidence
from bivcore.answers.predict import telling_time
from bivcore.answers.uneven import main_unevenness
from bivcore.checks.phrases import sentences
from bivcore.checks.unused import Suggestion, groups_worth_stating, names_a_treatment
from bivcore.comparison import rules
from bivcore.comparison.finding import CANNOT, Finding
from bivcore.data.sample import Sample
from bivcore.inference.result import Result
from bivcore.wording.lead import Headline, KeyFigure, is_rough, when, whole_parts
from bivcore.words import b_life, capitalised, say

_LASTING = say("are still [working|event-free] at")


class Sides(NamedTuple):
    """The words for a gap: "More {state} {time} {joiner} {these} than {joiner} {those}"."""

    subject: str
    joiner: str
    these: str
    those: str
    state: str
    time: str
    aside: str = ""  # whose lifetime it is, or under what conditions


def _without_its_column(label: str) -> str:
    """ "control" can follow "treatment = laser" on its own, but a bare number would not be understood."""
    level = label.rpartition(" = ")[2]
    return level if level[:1].isalpha() and level.lower() not in ("yes", "no", "true", "false") else label


def _parts(gap: Gap) -> list[tuple[str, str]]:
    """The two shares and their difference, each with its limits, and all as finely as any of them needs."""
    these, those, difference = (each.in_percent for each in gap[:3])
    if is_rough(gap.these) and is_rough(gap.those):
        return [whole_parts(these, "%"), whole_parts(those, "%"), whole_parts(difference, unit="points")]
    return [these.parts_in_words(sign="%"), those.parts_in_words(sign="%"), difference.parts_in_words("points")]


def gap_sentence(gap: Gap, sides: Sides, ruling: str) -> str:
    """`ruling` is on whether they differ at all, at any time."""
    (these, _), (those, _), _ = _parts(gap)
    values = sides._asdict() | {
        "shares": f"{these} against {those}",
        "those": _without_its_column(sides.those),
        "more": "more" if gap.difference.estimate > 0 else "fewer",
    }
    claim = say("{more} {state} {time} {joiner} {these} than {joiner} {those} ({shares}{aside})", **values)
    plain = say("{shares} {state} {time}{aside}", **values)
    kind = rules.gap(ruling, gap.sure)
    if kind == "sure":
        return capitalised(claim) + "."
    if kind == "perhaps":
        return "Perhaps " + claim + ", but chance could still explain it."
    if kind == "elsewhere":
        return say("[Life] differs with {subject}, but not clearly at {time}: {plain}.", plain=plain, **values)
    if kind == "small":
        return say("There is little difference between {these} and {those}: {plain}.", plain=plain, **values)
    return CANNOT + say(" whether {these} and {those} differ: {plain}.", plain=plain, **values)


def _headline(topics: tuple[str, ...], gap: Gap, sides: Sides, ruling: str, column: str = "") -> Headline:
    labels = (sides.these + f", at {sides.time}", sides.those + f", at {sides.time}", "The difference")
    figures = tuple(KeyFigure(label, *parts) for label, parts in zip(labels, _parts(gap), strict=True))
    return Headline(topics, gap_sentence(gap, sides, ruling), figures, column)


def _ratio(effect: Effect) -> KeyFigure:
    life = say("[Life]") if effect.percent is None else b_life(effect.percent)
    life = say("Median [life]") if effect.percent == 50 else life
    whose = " of " + effect.of if effect.of else ""
    value, limits = effect.life_ratio.parts_in_words("times as long")
    return KeyFigure(life + whose, value, limits)


def _measured(result: Result, effects: list[Effect], time: float) -> tuple[contrasts.Measure, str, str, str]:
    """What is compared, as its measure, target, state and aside: that on which the covariate acts most plainly."""
    data, times = result.problem.data, np.array([time])
    plainest = max(effects, key=lambda each: each.probability).target if effects else None
    if plainest and has_incidence(data) and data.shows.only_the_first:
        state = say("[are lost to {cause}|have had {cause} first] by", cause=data.label(plainest))
        return contrasts.incidence(plainest, times, data), plainest, state, ""
    target = str(plainest) if plainest in data.main_targets else data.main_targets[0]
    named = data.shows.own_lives and not result.problem.model.alike
    aside = ", for " + data.in_sentence(target) if named else ""
    return contrasts.reliability(target, times, data), target, data.layout.words.reaching or _LASTING, aside


def covariate_headline(result: Result, within: Result, conditions: Conditions, name: str, ruling: str) -> Headline:
    """Of the two values that differ most. Ratios come from `within`, which does not go beyond the data."""
    data, effects = result.problem.data, [each for each in effects_of(within) if each.covariates == (name,)]
    time = telling_time(result, conditions)
    measure, target, state, aside = _measured(result, effects, time)
    pairs = [each for each in contrasts.compared(result, conditions) if each.covariate == name]
    widest = max(pairs, key=lambda each: abs(each.difference(measure, result, result.central).item()))
    gap, these, those = gaps.between_values(result, widest, measure), *widest.contrast[:2]
    gap = gap.complement if data.layout.words.reaching else gap
    sides = Sides(name, "with", these, those, state, when(time, data), aside)
    found = _headline((), gap, sides, ruling, name)
    if uneven := main_unevenness(within, name):
        return found._replace(sentence=sentences(found.sentence, uneven))
    own = [e for e in effects if e.contrasts == (widest.contrast,) and e.target in (None, target) and not e.where]
    steady = len(own) == 1 and not data.layout.targets.what_ifs and name not in curved_covariates(within)
    return found._replace(figures=(*found.figures, _ratio(own[0]))) if steady else found


class Stated(NamedTuple):
    """A difference that nobody asked about. It is the headline if it `leads`, and otherwise one of the findings."""

    headline: Headline
    finding: Finding
    leads: bool


def _stated(headline: Headline, question: str, answer: str, leads: bool, *more: str) -> Stated:
    words = sentences(headline.sentence, headline.figures[2].words() + ".", *more)
    return Stated(headline, Finding(headline.topics[0], question, answer, words), leads)


def _pair_gap(
    result: Result, targets: str, time: float, conditions: Conditions, unmodelled: tuple[str, ...]
) -> Gap | None:
    """Where no model fits it is Kaplan–Meier's, as if they were independent, which is cautious if they fare alike."""
    if not unmodelled:
        return gaps.between_components(result, targets, time, conditions)
    these, those = map(result.problem.data.lifetimes, targets)
    seen = {*targets} <= {*unmodelled} and min(these.time.max(initial=0), those.time.max(initial=0)) >= time
    return gaps.between_samples(these, those, time) if seen else None


def components_differ(result: Result, conditions: Conditions, unmodelled: tuple[str, ...]) -> list[Stated]:
    """It leads if it is sure, or if a column such as the treatment names the components."""
    data = result.problem.data
    if not data.shows.own_lives or result.problem.model.alike or result.unidentified:
        return []
    time, column = telling_time(result, conditions), data.columns.get("component")
    coded = column and all(name.startswith(f"{column} ") for name in data.names)
    targets = "yx" if coded else "xy"  # the higher code against the lower, as for a covariate
    if (gap := _pair_gap(result, targets, time, conditions, unmodelled)) is None:
        return []
    these, those = (
        f"{column} = {name[len(str(column)) + 1 :]}" if coded else name for name in map(data.label, targets)
    )
    at = conditions_phrase(result.problem, conditions)
    sides = Sides("", "with" if coded else "for", these, those, _LASTING, when(time, data), at and f",{at}")
    ruling = "yes" if rules.surely_differ(gap.sure) else "unclear"
    leads = ruling == "yes" or names_a_treatment(column or "")
    question = say("Do the two [components] differ?")
    return [_stated(_headline(("difference",), gap, sides, ruling), question, ruling, leads)]


def _unused_groups(data: Sample, suggestion: Suggestion, time: float) -> Stated | None:
    """Of the two groups that differ most, among those that were watched that long."""
    covariate = next(each for each in data.spare if each.name == suggestion.column)
    lives = {group.label: group_lifetimes(data, group) for group in groups_of(data, covariate)}
    watched = [label for label, each in lives.items() if each.time.size and each.time.max() >= time]
    if len(watched) < 2:
        return None
    order = sorted(watched, key=lambda label: gaps.share_lasting(lives[label], time).estimate)
    those, these = sorted((order[0], order[-1]), key=watched.index)
    gap, ruling = gaps.between_samples(lives[these], lives[those], time), "yes" if suggestion.predicts else "unclear"
    reaching = data.layout.words.reaching
    gap, state = (gap.complement, reaching) if reaching else (gap, _LASTING)
    sides = Sides(covariate.name, "with", these, those, state, when(time, data))
    basis = f"That is by the data alone (Kaplan–Meier); the models do not use {covariate.name}."
    headline = _headline(("groups",), gap, sides, ruling, covariate.name)
    question = f"Do the groups of {covariate.name} differ?"
    return _stated(headline, question, ruling, names_a_treatment(covariate.name), basis)


def groups_differ(result: Result, conditions: Conditions) -> list[Stated]:
    """For a column that the fit does not use. It leads if it is named like a treatment."""
    best, time = result.best or result, telling_time(result, conditions)
    found = (_unused_groups(best.problem.data, each, time) for each in groups_worth_stating(best))
    return [each for each in found if each]
