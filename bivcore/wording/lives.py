"""How long they last, in sentences."""

from typing import NamedTuple

import numpy as np

from bivcore.analysis.analysis import Analysis
from bivcore.analysis.subject import interchangeable
from bivcore.answers import predict
from bivcore.answers.conditions import member_conditions, stated_conditions
from bivcore.answers.incidence import TIE, has_incidence
from bivcore.answers.reach import reach
from bivcore.comparison.finding import Finding
from bivcore.data.sample import SYSTEM, Sample
from bivcore.errors import listing
from bivcore.level import current_level
from bivcore.numerics import number
from bivcore.wording.lead import when
from bivcore.wording.terminal import terminal_findings
from bivcore.words import Text, capitalised, joined, say, worded

MOST_MODES, MOST_CONDITIONS = 3, 2  # that a sentence names
EARLIEST = say("[Which mode strikes earliest?|Which event comes first?]")
JUST_SHORT = 1 - 1e-9
LONGEST_ASIDE = 45  # characters of conditions within a question


class Verbs(NamedTuple):
    """For one in ten, for more of them, for those that have, and for those that have not."""

    fails: str
    fail: str
    failed: str
    last: str


def verbs_of(data: Sample, target: str) -> Verbs:
    if data.layout.words.reaching:
        event = data.in_sentence(target)
        return Verbs("reaches " + event, "reach " + event, "reached " + event, "stay free of " + event + " for")
    plain = ("[fails|has the event]", "[fail|have the event]", "[failed|had the event]", "[last|stay event-free for]")
    return Verbs(*map(say, plain))


def _share_by_the_end(analysis: Analysis, target: str) -> str:
    result, conditions = analysis.predictions, analysis.conditions
    longest = reach(result, target, conditions)
    end = float(f"{longest:.3g}")
    if analysis.unmodelled:  # rounding must not take it beyond the data
        lasting = analysis.lasting(target, min(end, longest * JUST_SHORT))
    else:
        lasting = predict.survival(result, target, end, conditions, draws=2000)
    return say(
        "by {end}, where the data end, {share} have {failed}",
        failed=verbs_of(analysis.data, target).failed,
        end=f"{number(end)} {result.problem.data.unit}".strip(),
        share=lasting.complement.percent_words(),
    )


def _how_long(analysis: Analysis, target: str) -> str:
    data, (tenth, half) = analysis.data, analysis.tenth_and_half(target)
    by, first, second = "by" if data.unit else "by time", tenth.words(data.unit), half.words(data.unit)
    verbs = verbs_of(data, target)
    if not np.isfinite(tenth.estimate):
        lasting = say("nine in ten {last} {time}.", last=verbs.last, time=first)
        if tenth.lower == np.inf:
            lasting = say("under this curve, one in ten is never reached.")
        if not data.tally.failures:
            return lasting
        return _share_by_the_end(analysis, target) + ". " + capitalised(lasting)
    lead = say("one in ten {fails} {by} {time}", fails=verbs.fails, by=by, time=first)
    if np.isfinite(half.estimate):
        return lead + f", and half {by} {second}."
    if half.lower == np.inf:
        return lead + ", and half is never reached."
    return lead + say(", and half {last} {time}.", last=verbs.last, time=second)


def _lasting(analysis: Analysis) -> Finding:
    data, clauses = analysis.data, []
    targets = analysis.quoted(data.main_targets)
    either = interchangeable(analysis) and targets == data.own_targets
    if either:
        targets = targets[:1]
    for target in targets:
        if np.isnan(analysis.tenth_and_half(target)[0].lower):
            continue
        clause = _how_long(analysis, target)
        whose = say("either [component]") if either else data.in_sentence(target)
        if data.layout.words.reaching:
            clause = say("[|{kind} survival: ]", kind="event-free" if target == "series" else "overall") + clause
        clauses.append("For " + whose + ", " + clause if data.shows.own_lives else capitalised(clause))
    words, at = joined(" ", clauses or ["These data give no estimate under this model."]), ""
    if len(phrase := analysis.at) > LONGEST_ASIDE:
        words += f" That is{phrase}."
    else:
        at = phrase
    return Finding("life", say("How long do they [last|stay event-free]{at}?", at=at), "yes", words)


def shared_conditions(analysis: Analysis) -> str:
    """As `conditions_phrase`, but for the covariate that tells a cluster's members apart."""
    stated = stated_conditions(analysis.leader.problem, analysis.conditions)
    shared = [f"{name} = {value}" for name, value in stated.items() if name != analysis.data.position]
    return f" at {', '.join(shared)}" if shared else ""


def life_findings(analysis: Analysis) -> list[Finding]:
    """The life of a system that needs some of its members; and that of each member, where they differ."""
    data, at, found = analysis.data, shared_conditions(analysis), []
    if members := data.layout.words.system:
        question = say("How long does a [system|cluster] last{at}, if it needs {members}?", at=at, members=members)
        found.append(Finding("life", question, "yes", capitalised(_how_long(analysis, SYSTEM))))
    if not (each := member_conditions(data, analysis.conditions)):
        return [*found, _lasting(analysis)]
    words = joined(" ", [f"For {name}, " + _how_long(analysis.under(asked), "x") for name, asked in each.items()])
    return [*found, Finding("life", say("How long does each [last|stay event-free]{at}?", at=at), "yes", words)]


def _shares_lost(analysis: Analysis) -> str:
    data, at, clauses = analysis.data, analysis.at, list[str]()
    for target, found in list(analysis.shares_lost().items())[:MOST_MODES]:
        share, least, most = found.in_percent.figures()
        name = "both at once" if target == TIE else data.label(target)
        limits = f"{least}% to {most}%" if clauses else current_level().limits(f"{least}%", f"{most}%")
        clauses.append(f"{share}% ({limits}) for {name}")
    few = len(analysis.leader.problem.model.coefficients) <= MOST_CONDITIONS
    return say(
        "[With all modes acting, the share lost to each|The share who have had each event first (its cumulative "
        "incidence)] by {time} is {shares}{at}.",
        time=when(analysis.telling_time, data),
        shares=listing(clauses),
        at=at and f",{at}" if few else ", at those conditions",
    )


def mode_findings(analysis: Analysis) -> list[Finding]:
    data = analysis.data
    if data.shows.survivor and has_incidence(data):
        return terminal_findings(analysis)
    if not has_incidence(data) or analysis.leader.problem.model.alike:
        return []
    if analysis.quoted(data.own_targets) != data.own_targets:
        return [Finding("modes", EARLIEST, "yes", _shares_lost(analysis))]
    lives = {target: analysis.tenth_and_half(target)[0] for target in data.own_targets}
    known = sorted((t for t in lives if np.isfinite(lives[t].estimate)), key=lambda t: lives[t].estimate)
    clauses = [f"{lives[target].words(data.unit)} for {data.label(target)}" for target in known[:MOST_MODES]]
    words: str = say(
        "With each [mode] on its own, one in ten would [fail|have the event] by {times}.",
        times=listing(clauses or [""]),
    )
    if not known:
        words = say("No [mode] on its own takes one in ten within the [ages|times] that the data can speak for.")
    # An engineer can design a mode out, and wants each one's own life. For a patient that life is a what-if.
    lost = _shares_lost(analysis)
    both = Text(worded(words + " " + lost, "engineering"), worded(lost, "clinical"))
    return [Finding("modes", EARLIEST, "yes", both)]
