"""The sentence and the few figures that an answer opens with, for each subject that it can have."""

import numpy as np

from bivcore.analysis.analysis import Analysis
from bivcore.analysis.subject import Subject, interchangeable
from bivcore.answers.bands import Band
from bivcore.answers.conditions import member_conditions
from bivcore.answers.effects import distinct_effects
from bivcore.answers.incidence import cause_label
from bivcore.answers.reach import reach
from bivcore.data.sample import Sample
from bivcore.data.terminal import names_of, sides_of
from bivcore.errors import InputError, listing
from bivcore.level import current_level
from bivcore.wording.lead import MOST_FIGURES, Headline, KeyFigure, percent_parts, share_figure, time_figure, when
from bivcore.wording.lives import shared_conditions, verbs_of
from bivcore.words import b_life, capitalised, say


def _value(band: Band, unit: str = "") -> str:
    return band.parts_in_words(unit)[0]


def _percent(share: Band) -> str:
    return percent_parts(share)[0]


def _by(data: Sample) -> str:
    return "by" if data.unit else "by time"


def _life_clause(tenth: Band, half: Band, data: Sample, target: str) -> str:
    by, first, verbs = _by(data), _value(tenth, data.unit), verbs_of(data, target)
    if tenth.lower == np.inf:
        return say("fewer than one in ten ever {fail}, under this curve", fail=verbs.fail)
    if not np.isfinite(tenth.estimate):
        return say("nine in ten {last} {time}", last=verbs.last, time=first)
    clause = say("one in ten {fails} {by} {time}", fails=verbs.fails, by=by, time=first)
    return clause + f", and half {by} {_value(half, data.unit)}" if np.isfinite(half.estimate) else clause


def _setting(analysis: Analysis, target: str) -> str:
    """The conditions and whose life it is, to open a sentence."""
    data, at = analysis.data, analysis.at
    whose = "for " + data.in_sentence(target) + ", " if data.shows.survivor and not data.layout.words.reaching else ""
    if members := data.layout.words.system:
        at = shared_conditions(analysis)
        whose = say("for a [system|cluster] that needs {members}, ", members=members)
    if data.shows.waits and interchangeable(analysis) and target in data.own_targets:
        whose = say("for either [component], ")
    return (f"{at.strip()}, " if at else "") + whose


def _life(analysis: Analysis) -> Headline:
    data, target = analysis.data, analysis.quoted([analysis.data.layout.targets.leading])[0]
    tenth, half = analysis.tenth_and_half(target)
    lasting, time = analysis.lasting(target), when(analysis.telling_time, data)
    if np.isnan(tenth.lower):
        return Headline((), "These data give no estimate under this model.", ())
    figures = [time_figure(b_life(10), tenth, data), time_figure(say("Median [life]"), half, data)]
    figures = figures[:1] if figures[0].value == figures[1].value else figures  # one bound serves both
    share = share_figure(say("Still [working|event-free] at {time}", time=time), lasting)
    clause = _life_clause(tenth, half, data, target)
    if analysis.conditions.mission_times or (data.tally.failures and not np.isfinite(tenth.estimate)):
        figures.insert(0, share)
        clause = say("{share} are still [working|event-free] at {time}", share=_percent(lasting), time=time)
        if data.layout.words.reaching:
            clause = f"{_percent(lasting)} are still free of " + data.in_sentence(target) + f" at {time}"
        if np.isnan(lasting.estimate) and lasting.in_percent.lower == 0:
            clause = say("these data set no bound on the share still [working|event-free] at {time}", time=time)
    else:
        figures.append(share)
    exponents = {
        each.exponent_name: each.exponent for each in distinct_effects(analysis.ratios) if each.exponent and not each.of
    }
    figures += [KeyFigure(name, *exponent.parts_in_words()) for name, exponent in list(exponents.items())[:1]]
    whole = len(data.targets) == 1  # there is no other life to tell of
    return Headline(("life",) * bool(whole), capitalised(_setting(analysis, target) + clause) + ".", tuple(figures))


def _members(analysis: Analysis) -> Headline:
    """Of components that lie side by side, each with a curve of its own; the shortest-lived first."""
    data, each = analysis.data, member_conditions(analysis.data, analysis.conditions)
    lives = {name: analysis.under(asked).tenth_and_half("x")[0] for name, asked in each.items()}
    names = sorted(lives, key=lambda name: lives[name].lower)[:MOST_FIGURES]
    times = listing([f"{_value(lives[name], data.unit)} for {name}" for name in names])
    at = shared_conditions(analysis)
    sentence = say("The [B10 life|10th percentile]{at} is {times}.", at=at, times=times)
    return Headline((), sentence, tuple(time_figure(b_life(10) + f": {name}", lives[name], data) for name in names))


def _causes(analysis: Analysis) -> Headline:
    data, time = analysis.data, when(analysis.telling_time, analysis.data)
    shares = analysis.shares_lost()
    named = {cause_label(data, target): share for target, share in list(shares.items())[: MOST_FIGURES - 1]}
    (first, share), *others = named.items()
    clauses = [say("{share} [are lost to {cause}|have had {cause} first]", share=_percent(share), cause=first)]
    clauses += [say("{share} [to |]{cause}", share=_percent(share), cause=name) for name, share in others]
    figures = [
        share_figure(say("[Lost to {cause}|{cause} first], by {time}", cause=name, time=time), share)
        for name, share in named.items()
    ]
    figures.append(
        time_figure(say("[B10 life|10th percentile], any [mode]"), analysis.tenth_and_half("series")[0], data)
    )
    at = analysis.at
    return Headline((), f"By {time}{at}, " + listing(clauses) + ".", tuple(figures))


def _illness(analysis: Analysis, ratio: Band | None) -> Headline:
    data, names, time = analysis.data, names_of(analysis.data), when(analysis.telling_time, analysis.data)
    shares = analysis.shares_lost()
    ill, gone = shares["xy"[sides_of(data).earlier]], analysis.lasting(data.layout.targets.leading).complement
    figures = [
        share_figure(say("Reach {earlier} by {time}", time=time, **names), ill),
        share_figure(say("Reach {terminal} by {time}", time=time, **names), gone),
        time_figure(
            say("Median time to {terminal}", **names), analysis.tenth_and_half(data.layout.targets.leading)[1], data
        ),
    ]
    if ratio:
        risk = KeyFigure(say("Risk of {terminal} after {earlier}", **names), *ratio.parts_in_words("times as high"))
        sentence = say("After {earlier}, the risk of {terminal} is {ratio}.", ratio=risk.value, **names)
        return Headline((), sentence, (risk, *figures))
    sentence = say(
        "By {time}{at}, {ill} reach {earlier} and {gone} reach {terminal}.",
        time=time,
        at=analysis.at,
        ill=_percent(ill),
        gone=_percent(gone),
        **names,
    )
    return Headline((), sentence, tuple(figures))


def _pair_figures(analysis: Analysis) -> list[KeyFigure]:
    """Each one's median, and the share with both still working."""
    data = analysis.data
    whose = {"x": say("either [component]")} if interchangeable(analysis) else {t: data.in_sentence(t) for t in "xy"}
    if analysis.quoted("xy") != ("x", "y"):
        whose = {"series": data.in_sentence("series")}
    medians = [time_figure(say("Median [life] of ") + whose[t], analysis.tenth_and_half(t)[1], data) for t in whose]
    label = say("Both still [working|event-free] at {time}", time=when(analysis.telling_time, data))
    return [*medians, share_figure(label, analysis.lasting("series"))]


def _medians(analysis: Analysis) -> Headline:
    data = analysis.data
    halves = [_value(analysis.tenth_and_half(t)[1], data.unit) + " for " + data.in_sentence(t) for t in "xy"]
    sentence = say("Half [fail|have the event] {by} {halves}.", by=_by(data), halves=listing(halves))
    return Headline((), sentence, tuple(_pair_figures(analysis)))


def _dependence(analysis: Analysis, tau: Band | None, how: str = "") -> Headline:
    strength = [KeyFigure("Kendall's tau (0 is no link)", *tau.parts_in_words())] if tau else []
    sentence = say("The two [lifetimes] depend on each other") + how + "."
    return Headline((), sentence, (*_pair_figures(analysis), *strength))


def _returns(analysis: Analysis) -> Headline:
    life = _life(analysis)
    try:
        row = analysis.forecast(1.0, 1).iloc[0]
    except InputError:  # every unit has left the warranty
        return life
    period, count = row.get("period", "the next period"), f"{row['estimate']:,.0f}"
    limits = current_level().limits(f"{row['lower']:,.0f}", f"{row['upper']:,.0f}", "prediction interval")
    sentence = f"Expect about {count} returns in {period}, from the {row['running']:,.0f} still in the field."
    return Headline(("life",), sentence, (KeyFigure(f"Returns in {period}", count, limits), *life.figures[:2]))


def _plateau(analysis: Analysis, label: str, clause: str, share: Band) -> Headline:
    life, end = _life(analysis), when(float(f"{reach(analysis.predictions, 'x'):.3g}"), analysis.data)
    sentence = "The curve levels off: " + say(clause, share=_percent(share)) + f", as far as the data go ({end})."
    return Headline(("cure", "life"), sentence, (share_figure(label, share), *life.figures[:2]))


def headline(analysis: Analysis, subject: Subject) -> Headline:
    match subject:
        case ("failing together", tau):
            return _dependence(analysis, tau, say(": when one [fails|has the event] early, the other tends to as well"))
        case ("dependence", tau):
            return _dependence(analysis, tau)
        case ("illness", ratio):
            return _illness(analysis, ratio)
        case ("plateau", Band() as never):
            clause = "about {share} seem never to [fail|have the event]"
            return _plateau(analysis, say("Seem never to [fail|have the event]"), clause, never)
        case ("few at risk", Band() as ever):
            clause = "only about {share} seem [to be defective|to be at risk at all]"
            return _plateau(analysis, say("[Defective|At risk at all]"), clause, ever)
    plain = {"life": _life, "members": _members, "causes": _causes, "medians": _medians, "returns": _returns}
    return plain[subject.kind](analysis)
