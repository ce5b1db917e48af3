"""The one finding that a data set is about.

In order: a life under the conditions that were asked for, or under a stress; a difference between groups; illness and
death; competing causes; a pair's dependence; next period's returns; a plateau; and otherwise how long they last.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from bivcore.answers import predict
from bivcore.answers.bands import Band
from bivcore.answers.conditions import Conditions, conditions_phrase, member_conditions
from bivcore.answers.effects import effects_of
from bivcore.answers.forecast import forecast
from bivcore.answers.incidence import cause_label, has_incidence
from bivcore.answers.reach import reach
from bivcore.checks.unused import names_a_treatment
from bivcore.comparison import rules
from bivcore.comparison.features import share_ever_failing
from bivcore.comparison.finding import Finding
from bivcore.comparison.findings import Comparison
from bivcore.comparison.hastening import hastening
from bivcore.comparison.unmodelled import where_data_reach
from bivcore.data.sample import Sample
from bivcore.data.terminal import names_of, sides_of
from bivcore.errors import InputError, listing
from bivcore.inference.result import Result
from bivcore.level import current_level
from bivcore.wording.differences import Stated, covariate_headline
from bivcore.wording.effects import distinct_effects
from bivcore.wording.incidence import shares_by
from bivcore.wording.lead import MOST_FIGURES, Headline, KeyFigure, percent_parts, share_figure, time_figure, when
from bivcore.wording.lives import interchangeable, shared_conditions, tenth_and_half
from bivcore.words import b_life, capitalised, say

LIFE = ""  # as `about`: how long they last, whatever else the data hold


class Basis(NamedTuple):
    """What a headline is drawn from."""

    result: Result  # one fit, or the models' average
    conditions: Conditions
    findings: Sequence[Finding]
    comparison: Comparison | None = None

    @property
    def data(self) -> Sample:
        return self.result.problem.data

    @property
    def unmodelled(self) -> tuple[str, ...]:
        return self.comparison.unmodelled if self.comparison else ()

    @property
    def within(self) -> Result:
        return self.comparison.ranking.for_effects if self.comparison else self.result

    @property
    def time(self) -> float:
        return predict.telling_time(self.result, self.conditions)

    def ruling(self, topic: str) -> str:
        return next((each.answer for each in self.findings if each.topic == topic), "unclear")

    def lives(self, target: str) -> list[Band]:
        return tenth_and_half(self.result, self.conditions, target, self.unmodelled)

    def lasting(self, target: str) -> Band:
        table = predict.reliability_table(self.result, [self.time], self.conditions, [target])
        return Band(*where_data_reach(table, self.data, self.unmodelled)[list(Band._fields)].to_numpy()[0])


def _value(band: Band, unit: str = "") -> str:
    return band.parts_in_words(unit)[0]


def _percent(share: Band) -> str:
    return percent_parts(share)[0]


def _by(data: Sample) -> str:
    return "by" if data.unit else "by time"


def _life_clause(tenth: Band, half: Band, data: Sample) -> str:
    by, first = _by(data), _value(tenth, data.unit)
    if tenth.lower == np.inf:
        return say("fewer than one in ten ever [fail|have the event], under this curve")
    if not np.isfinite(tenth.estimate):
        return say("nine in ten [last|stay event-free for] {time}", time=first)
    clause = say("one in ten [fails|has the event] {by} {time}", by=by, time=first)
    return clause + f", and half {by} {_value(half, data.unit)}" if np.isfinite(half.estimate) else clause


def _setting(basis: Basis, target: str) -> str:
    """The conditions and whose life it is, to open a sentence."""
    data, at = basis.data, conditions_phrase(basis.result.problem, basis.conditions)
    whose = "for " + data.in_sentence(target) + ", " if data.shows.survivor else ""
    if members := data.layout.words.system:
        at = shared_conditions(basis.result, basis.conditions)
        whose = say("for a [system|cluster] that needs {members}, ", members=members)
    if data.shows.waits and interchangeable(basis.result, basis.conditions):
        whose = say("for either [component], ")
    return (f"{at.strip()}, " if at else "") + whose


def _life(basis: Basis) -> Headline:
    data, target = basis.data, basis.data.layout.targets.leading
    (tenth, half), lasting, time = basis.lives(target), basis.lasting(target), when(basis.time, data)
    if np.isnan(tenth.lower):
        return Headline((), "These data give no estimate under this model.", ())
    figures = [time_figure(b_life(10), tenth, data), time_figure(say("Median [life]"), half, data)]
    figures = figures[:1] if figures[0].value == figures[1].value else figures  # one bound serves both
    share = share_figure(say("Still [working|event-free] at {time}", time=time), lasting)
    clause = _life_clause(tenth, half, data)
    if basis.conditions.mission_times or (data.tally.failures and not np.isfinite(tenth.estimate)):
        figures.insert(0, share)
        clause = say("{share} are still [working|event-free] at {time}", share=_percent(lasting), time=time)
    else:
        figures.append(share)
    exponents = {
        each.exponent_name: each.exponent for each in distinct_effects(basis.within) if each.exponent and not each.of
    }
    figures += [KeyFigure(name, *exponent.parts_in_words()) for name, exponent in list(exponents.items())[:1]]
    whole = len(data.targets) == 1  # there is no other life to tell of
    return Headline(("life",) * bool(whole), capitalised(_setting(basis, target) + clause) + ".", tuple(figures))


def _members(basis: Basis, each: dict[str, Conditions]) -> Headline:
    """Of components that lie side by side, each with a curve of its own; the shortest-lived first."""
    data = basis.data
    lives = {name: tenth_and_half(basis.result, asked, "x", ())[0] for name, asked in each.items()}
    names = sorted(lives, key=lambda name: lives[name].lower)[:MOST_FIGURES]
    times = listing([f"{_value(lives[name], data.unit)} for {name}" for name in names])
    at = shared_conditions(basis.result, basis.conditions)
    sentence = say("The [B10 life|10th percentile]{at} is {times}.", at=at, times=times)
    return Headline((), sentence, tuple(time_figure(b_life(10) + f": {name}", lives[name], data) for name in names))


def _causes(basis: Basis) -> Headline:
    data, time = basis.data, when(basis.time, basis.data)
    shares = shares_by(basis.result, basis.conditions, basis.time, bool(basis.unmodelled))
    named = {cause_label(data, target): share for target, share in list(shares.items())[: MOST_FIGURES - 1]}
    (first, share), *others = named.items()
    clauses = [say("{share} [are lost to {cause}|have had {cause} first]", share=_percent(share), cause=first)]
    clauses += [say("{share} [to |]{cause}", share=_percent(share), cause=name) for name, share in others]
    figures = [
        share_figure(say("[Lost to {cause}|{cause} first], by {time}", cause=name, time=time), share)
        for name, share in named.items()
    ]
    figures.append(time_figure(say("[B10 life|10th percentile], any [mode]"), basis.lives("series")[0], data))
    at = conditions_phrase(basis.result.problem, basis.conditions)
    return Headline((), f"By {time}{at}, " + listing(clauses) + ".", tuple(figures))


def _illness(basis: Basis) -> Headline:
    data, names, time = basis.data, names_of(basis.data), when(basis.time, basis.data)
    shares = shares_by(basis.result, basis.conditions, basis.time, bool(basis.unmodelled))
    ill, gone = shares["xy"[sides_of(data).earlier]], basis.lasting(data.layout.targets.leading).complement
    figures = [
        share_figure(say("Reach {earlier} by {time}", time=time, **names), ill),
        share_figure(say("Reach {terminal} by {time}", time=time, **names), gone),
        time_figure(say("Median time to {terminal}", **names), basis.lives(data.layout.targets.leading)[1], data),
    ]
    if basis.comparison and basis.ruling("dependence") == "yes":
        ratio = hastening(basis.comparison.best).ratio
        if np.isfinite(ratio.estimate):
            risk = KeyFigure(say("Risk of {terminal} after {earlier}", **names), *ratio.parts_in_words("times as high"))
            sentence = say("After {earlier}, the risk of {terminal} is {ratio}.", ratio=risk.value, **names)
            return Headline((), sentence, (risk, *figures))
    sentence = say(
        "By {time}{at}, {ill} reach {earlier} and {gone} reach {terminal}.",
        time=time,
        at=conditions_phrase(basis.result.problem, basis.conditions),
        ill=_percent(ill),
        gone=_percent(gone),
        **names,
    )
    return Headline((), sentence, tuple(figures))


def _pair(basis: Basis) -> Headline:
    """Each one's median, and their dependence if that was found."""
    data, alike = basis.data, interchangeable(basis.result, basis.conditions)
    medians = {target: basis.lives(target)[1] for target in ("x" if alike else "xy")}
    dependent = basis.comparison is not None and basis.ruling("dependence") == "yes"
    known = all(np.isfinite(each.estimate) for each in medians.values())
    if not dependent and (alike or not known or basis.conditions.mission_times):
        return _life(basis)
    whose = {target: say("either [component]") if alike else data.label(target) for target in medians}
    figures = [time_figure(say("Median [life]: ") + whose[target], each, data) for target, each in medians.items()]
    label = say("Both still [working|event-free] at {time}", time=when(basis.time, data))
    figures.append(share_figure(label, basis.lasting("series")))
    if not dependent or basis.comparison is None:
        halves = listing([_value(each, data.unit) + " for " + data.in_sentence(t) for t, each in medians.items()])
        return Headline(
            (), say("Half [fail|have the event] {by} {halves}.", by=_by(data), halves=halves), tuple(figures)
        )
    tau, sentence = predict.kendall_tau(basis.comparison.ranking.blend), say("The two [lifetimes] depend on each other")
    if not basis.unmodelled:
        figures.append(KeyFigure("Kendall's tau (0 is no link)", *tau.parts_in_words()))
    if tau.lower > 0:
        sentence += say(": when one [fails|has the event] early, the other tends to as well")
    return Headline((), sentence + ".", tuple(figures))


def _returns(basis: Basis) -> Headline:
    """A chart of returns is kept in order to forecast them."""
    life = _life(basis)
    try:
        row = forecast(basis.result, 1.0, 1).iloc[0]
    except InputError:  # every unit has left the warranty
        return life
    period, count = row.get("period", "the next period"), f"{row['estimate']:,.0f}"
    limits = current_level().limits(f"{row['lower']:,.0f}", f"{row['upper']:,.0f}", "prediction interval")
    sentence = f"Expect about {count} returns in {period}, from the {row['running']:,.0f} still in the field."
    return Headline(("life",), sentence, (KeyFigure(f"Returns in {period}", count, limits), *life.figures[:2]))


def _plateau(basis: Basis, ever: Band) -> Headline:
    life, end = _life(basis), when(float(f"{reach(basis.result, 'x'):.3g}"), basis.data)
    label, share = say("Seem never to [fail|have the event]"), ever.complement
    clause = say("about {share} seem never to [fail|have the event]", share=_percent(share))
    if ever.estimate < 0.5:
        label, share = say("[Defective|At risk at all]"), ever
        clause = say("only about {share} seem [to be defective|to be at risk at all]", share=_percent(share))
    sentence = "The curve levels off: " + clause + f", as far as the data go ({end})."
    return Headline(("cure", "life"), sentence, (share_figure(label, share), *life.figures[:2]))


def subjects(data: Sample) -> list[str]:
    """The covariates that a headline can be about."""
    names = [each.name for each in data.covariates if not each.transform and each.name != data.position]
    return names if data.tally.failures else []


def _wants_the_life(result: Result, conditions: Conditions) -> bool:
    """As someone does who sets the conditions, tests under a stress, or says what a system needs."""
    data = result.problem.data
    stressed = result.problem.model.law is not None or any(each.transform for each in data.covariates)
    return stressed or bool(conditions.at or data.layout.words.system)


def usual_subject(result: Result, conditions: Conditions, comparison: Comparison | None = None) -> str:
    """A treatment, or else the first covariate that was found to matter, or else the first."""
    if _wants_the_life(result, conditions):
        return LIFE

    def rank(name: str) -> tuple[bool, bool]:
        return names_a_treatment(name), comparison is not None and comparison.on_effect(name).answer == "yes"

    return max(subjects(result.problem.data), key=rank, default=LIFE)


def _effect(basis: Basis, name: str) -> Headline | None:
    """None if its effect was not estimated."""
    effects = [each for each in effects_of(basis.within) if name in each.covariates]
    if not effects or basis.result.unidentified:
        return None
    if basis.comparison is None:
        ruling = rules.effect([each.probability for each in effects], [(0, np.inf)], len(effects), misfit=False)
        return covariate_headline(basis.result, basis.result, basis.conditions, name, ruling)
    result = basis.comparison.ranking.for_contrasts(basis.conditions)
    return covariate_headline(result, basis.within, basis.conditions, name, basis.comparison.on_effect(name).answer)


def _unconditional(basis: Basis) -> Headline:
    data = basis.data
    if not data.layout.words.system and (members := member_conditions(data, basis.conditions)):
        return _members(basis, members)
    if not data.tally.failures or basis.result.problem.model.law or basis.result.unidentified:
        return _life(basis)
    return ABOUT[data.layout.name](basis)


def _modes(basis: Basis) -> Headline:
    return _causes(basis) if has_incidence(basis.data) else _one_lifetime(basis)


def _one_lifetime(basis: Basis) -> Headline:
    data = basis.data
    if basis.conditions.mission_times or basis.result.problem.model.conditional or basis.unmodelled:
        return _life(basis)
    if data.calendar:
        return _returns(basis)
    ever = share_ever_failing(basis.comparison.ranking) if basis.comparison and basis.ruling("cure") == "yes" else None
    return _plateau(basis, ever) if ever else _life(basis)


# By layout: what such data are about, when nothing else was asked.
ABOUT: dict[str, Callable[[Basis], Headline]] = {
    "single": _one_lifetime,
    "modes": _modes,
    "parallel": _one_lifetime,
    "pairs": _pair,
    "illness": _illness,
    "clusters": _one_lifetime,
}


def headline(basis: Basis, stated: Sequence[Stated] = (), about: str | None = None) -> Headline:
    """`about` is a covariate's name, or LIFE; by default, whatever the data are about."""
    name = usual_subject(basis.result, basis.conditions, basis.comparison) if about is None else about
    if name and (found := _effect(basis, name)):
        return found
    free = about is None and not _wants_the_life(basis.result, basis.conditions)
    leading = [each.headline for each in stated if each.leads and free]
    return leading[0] if leading else _unconditional(basis)
