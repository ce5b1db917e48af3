"""How long they last, in sentences."""

import numpy as np

from bivcore.answers import predict
from bivcore.answers.bands import Band
from bivcore.answers.conditions import (
    Conditions,
    conditions_phrase,
    covariate_values,
    member_conditions,
    stated_conditions,
)
from bivcore.answers.incidence import has_incidence
from bivcore.answers.reach import bounded, reach
from bivcore.comparison.finding import Finding
from bivcore.comparison.unmodelled import where_data_reach
from bivcore.data.sample import SYSTEM
from bivcore.errors import listing
from bivcore.inference.result import Result, remembered_by_level
from bivcore.numerics import number
from bivcore.wording.incidence import with_incidence
from bivcore.wording.terminal import terminal_findings
from bivcore.words import capitalised, joined, say

MOST_MODES = 3  # that a sentence names
LONGEST_ASIDE = 45  # characters of conditions within a question


def interchangeable(result: Result, conditions: Conditions) -> bool:
    """Whether a pair's components have one life: they are alike, and no covariate gives each a value of its own."""
    values = covariate_values(result.problem.data, conditions).values()
    return result.problem.model.alike and all(len(each) == 1 for each in values)


@remembered_by_level
def tenth_and_half(result: Result, conditions: Conditions, target: str, unmodelled: tuple[str, ...]) -> list[Band]:
    """The B10 and the median, as far as the data can bound them. The mean, which a table has too, takes far longer."""
    found = predict.life(result, target, (0.9, 0.5), conditions)
    table = predict.band_frame(
        {(target, life): found.part(i) for i, life in enumerate(("B10", "B50"))}, ["target", "life"]
    )
    rows = where_data_reach(table, result.problem.data, unmodelled)[list(Band._fields)].to_numpy()
    if not result.problem.data.tally.failures:
        return [Band(*row) for row in rows]
    return [bounded(Band(*row), reach(result, target, conditions)) for row in rows]


def _share_by_the_end(result: Result, conditions: Conditions, target: str) -> str:
    end = float(f"{reach(result, target, conditions):.3g}")
    lasting = predict.survival(result, target, end, conditions, draws=2000)
    return say(
        "by {end}, where the data end, {share} have [failed|had the event]",
        end=f"{number(end)} {result.problem.data.unit}".strip(),
        share=lasting.complement.percent_words(),
    )


def _how_long(result: Result, conditions: Conditions, target: str, tenth: Band, half: Band) -> str:
    data = result.problem.data
    by, first, second = "by" if data.unit else "by time", tenth.words(data.unit), half.words(data.unit)
    if not np.isfinite(tenth.estimate):
        lasting = say("nine in ten [last|stay event-free for] {time}.", time=first)
        if tenth.lower == np.inf:
            lasting = say("under this curve, one in ten is never reached.")
        if not data.tally.failures:
            return lasting
        return _share_by_the_end(result, conditions, target) + ". " + capitalised(lasting)
    lead = say("one in ten [fails|has the event] {by} {time}", by=by, time=first)
    if np.isfinite(half.estimate):
        return lead + f", and half {by} {second}."
    if half.lower == np.inf:
        return lead + ", and half is never reached."
    return lead + say(", and half [last|stay event-free for] {time}.", time=second)


def _lasting(result: Result, conditions: Conditions, unmodelled: tuple[str, ...] = ()) -> Finding:
    data, clauses = result.problem.data, []
    targets = data.main_targets
    if interchangeable(result, conditions):
        targets = targets[:1]
    for target in targets:
        tenth, half = tenth_and_half(result, conditions, target, unmodelled)
        if np.isnan(tenth.lower):
            continue
        clause = _how_long(result, conditions, target, tenth, half)
        whose = data.in_sentence(target) if len(targets) > 1 else say("either [component]")
        if data.shows.competition:
            whose += say("[| ({kind} survival)]", kind="event-free" if target == "series" else "overall")
        clauses.append("For " + whose + ", " + clause if data.shows.waits else capitalised(clause))
    words, at = joined(" ", clauses or ["These data give no estimate under this model."]), ""
    if len(phrase := conditions_phrase(result.problem, conditions)) > LONGEST_ASIDE:
        words += f" That is{phrase}."
    else:
        at = phrase
    return Finding("life", say("How long do they [last|stay event-free]{at}?", at=at), "yes", words)


def shared_conditions(result: Result, conditions: Conditions) -> str:
    """As `conditions_phrase`, but for the covariate that tells a cluster's members apart."""
    stated = stated_conditions(result.problem, conditions)
    shared = [f"{name} = {value}" for name, value in stated.items() if name != result.problem.data.position]
    return f" at {', '.join(shared)}" if shared else ""


def life_findings(result: Result, conditions: Conditions, unmodelled: tuple[str, ...] = ()) -> list[Finding]:
    """The life of a system that needs some of its members; and that of each member, where they differ."""
    data, found = result.problem.data, []
    at = shared_conditions(result, conditions)

    def how_long(target: str, asked: Conditions) -> str:
        return _how_long(result, asked, target, *tenth_and_half(result, asked, target, ()))

    if members := data.layout.words.system:
        question = say("How long does a [system|cluster] last{at}, if it needs {members}?", at=at, members=members)
        found.append(Finding("life", question, "yes", capitalised(how_long(SYSTEM, conditions))))
    if not (each := member_conditions(data, conditions)):
        return [*found, _lasting(result, conditions, unmodelled)]
    words = joined(" ", [f"For {name}, " + how_long("x", asked) for name, asked in each.items()])
    return [*found, Finding("life", say("How long does each [last|stay event-free]{at}?", at=at), "yes", words)]


def mode_findings(result: Result, conditions: Conditions, unmodelled: tuple[str, ...] = ()) -> list[Finding]:
    data = result.problem.data
    if data.shows.survivor and has_incidence(data):
        return terminal_findings(result, conditions, bool(unmodelled))
    if not has_incidence(data) or result.problem.model.alike:
        return []
    lives = {target: tenth_and_half(result, conditions, target, unmodelled)[0] for target in data.own_targets}
    known = sorted((t for t in lives if np.isfinite(lives[t].estimate)), key=lambda t: lives[t].estimate)
    clauses = [f"{lives[target].words(data.unit)} for {data.label(target)}" for target in known[:MOST_MODES]]
    words: str = say(
        "With each [mode] on its own, one in ten would [fail|have the event] by {times}.",
        times=listing(clauses or [""]),
    )
    if not known:
        words = say("No [mode] on its own takes one in ten within the [ages|times] that the data can speak for.")
    return [with_incidence(words, result, conditions, bool(unmodelled))]
