"""A difference between groups, or between a pair's components, as a headline."""

from math import floor
from typing import NamedTuple

from bivcore.analysis.analysis import Analysis
from bivcore.analysis.differences import FIRM, Difference, between_components, between_unused_groups
from bivcore.answers.effects import Effect
from bivcore.answers.gaps import Gap
from bivcore.checks.phrases import sentences
from bivcore.comparison.finding import CANNOT, Finding
from bivcore.wording.lead import Headline, KeyFigure, is_rough, when, whole_parts
from bivcore.words import b_life, capitalised, say

_LASTING = say("are still [working|event-free] at")
_DOUBTS = {
    "perhaps": f", but that is only {{sure}}% sure, and a firm answer needs {FIRM:.1%}.",
    "one of many": ", but that is one gap among many that were looked at, and so may be a fluke.",
}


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
    if " = " not in label:
        return label
    level = label.rpartition(" = ")[2]
    return level if level[:1].isalpha() and level.lower() not in ("yes", "no", "true", "false") else label


def _parts(gap: Gap) -> list[tuple[str, str]]:
    """The two shares and their difference, each with its limits, and all as finely as any of them needs."""
    these, those, difference = (each.in_percent for each in gap[:3])
    if is_rough(gap.these) and is_rough(gap.those):
        return [whole_parts(these, "%"), whole_parts(those, "%"), whole_parts(difference, unit="points")]
    return [these.parts_in_words(sign="%"), those.parts_in_words(sign="%"), difference.parts_in_words("points")]


def gap_sentence(gap: Gap, sides: Sides, kind: str) -> str:
    """`kind` is the `claim` of a difference."""
    (these, _), (those, _), _ = _parts(gap)
    values = sides._asdict() | {
        "shares": f"{these} against {those}",
        "those": _without_its_column(sides.those),
        "more": "more" if gap.difference.estimate > 0 else "fewer",
    }
    claim = say("{more} {state} {time} {joiner} {these} than {joiner} {those} ({shares}{aside})", **values)
    plain = say("{shares} {state} {time}{aside}", **values)
    if kind == "sure":
        return capitalised(claim) + "."
    if kind in _DOUBTS:
        return "Perhaps " + claim + _DOUBTS[kind].format(sure=floor(100 * gap.sure))
    if kind == "elsewhere":
        return say("[Life] differs with {subject}, but not clearly at {time}: {plain}.", plain=plain, **values)
    if kind == "small":
        return say("There is little difference between {these} and {those}: {plain}.", plain=plain, **values)
    return CANNOT + say(" whether {these} and {those} differ: {plain}.", plain=plain, **values)


def _headline(topics: tuple[str, ...], found: Difference, sides: Sides, column: str = "") -> Headline:
    at = sides.state.rpartition(" ")[2]
    labels = (sides.these + f", {at} {sides.time}", sides.those + f", {at} {sides.time}", "The difference")
    figures = tuple(KeyFigure(label, *parts) for label, parts in zip(labels, _parts(found.gap), strict=True))
    return Headline(topics, gap_sentence(found.gap, sides, found.claim), figures, column, found.target)


def _ratio(effect: Effect) -> KeyFigure:
    life = say("[Life]") if effect.percent is None else b_life(effect.percent)
    life = say("Median [life]") if effect.percent == 50 else life
    label = capitalised(effect.whose_life) if effect.of else life
    return KeyFigure(label, *effect.life_ratio.parts_in_words("times as long"))


def _between_values(analysis: Analysis, found: Difference, aside: str = "") -> Sides:
    data = analysis.data
    state = say("reach {event} by", event=data.in_sentence(found.target)) if data.layout.words.reaching else _LASTING
    if found.cause:
        state = say("[are lost to {cause}|have had {cause} first] by", cause=data.label(found.target))
    return Sides(found.column, "with", found.these, found.those, state, when(analysis.telling_time, data), aside)


def covariate_headline(analysis: Analysis, found: Difference) -> Headline:
    named = analysis.data.shows.own_lives and not analysis.leader.problem.model.alike
    aside = ", for " + analysis.data.in_sentence(found.target) if named else ""
    told = _headline((), found, _between_values(analysis, found, aside), found.column)
    if found.unevenness:
        return told._replace(sentence=sentences(told.sentence, found.unevenness))
    return told._replace(figures=(*told.figures, _ratio(found.ratio))) if found.ratio else told


class Stated(NamedTuple):
    """A difference that nobody asked about, as the headline and as one of the findings."""

    difference: Difference
    headline: Headline
    finding: Finding


def _stated(found: Difference, headline: Headline, question: str, *more: str) -> Stated:
    words = sentences(headline.sentence, headline.figures[2].words() + ".", *more)
    return Stated(found, headline, Finding(headline.topics[0], question, found.ruling, words))


def _of_components(analysis: Analysis, found: Difference) -> Stated:
    joiner, time, at = "with" if found.column else "for", when(analysis.telling_time, analysis.data), analysis.at
    sides = Sides("", joiner, found.these, found.those, _LASTING, time, at and f",{at}")
    return _stated(found, _headline(("difference",), found, sides), say("Do the two [components] differ?"))


def _of_unused_groups(analysis: Analysis, found: Difference) -> Stated:
    headline = _headline(("groups",), found, _between_values(analysis, found), found.column)
    basis = f"That is by the data alone (Kaplan–Meier); the models do not use {found.column}."
    return _stated(found, headline, f"Do the groups of {found.column} differ?", basis)


def unasked_differences(analysis: Analysis) -> list[Stated]:
    pair = between_components(analysis)
    groups = [_of_unused_groups(analysis, each) for each in between_unused_groups(analysis)]
    return [_of_components(analysis, pair), *groups] if pair else groups
