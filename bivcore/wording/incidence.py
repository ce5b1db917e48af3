"""Cumulative incidence, in a sentence and a table."""

from bivcore.answers import predict
from bivcore.answers.bands import Band
from bivcore.answers.conditions import Conditions, conditions_phrase
from bivcore.answers.incidence import TIE, cause_label, has_incidence, incidence_table, shown_causes
from bivcore.comparison.finding import Finding
from bivcore.errors import listing
from bivcore.inference.result import Result, remembered_by_level
from bivcore.level import current_level
from bivcore.wording.cells import Table, as_given, interval, numbers, words
from bivcore.wording.lead import when
from bivcore.wording.tables import in_unit
from bivcore.words import Text, say, worded

MOST_CAUSES, MOST_CONDITIONS = 3, 2  # that a sentence names
TITLE = say("[Share lost to each mode (cumulative incidence)|Cumulative incidence]")
_STACKED = say("Each layer is the share who have [failed by that mode|had that event first].")
_STEPS = "Steps are the data (Aalen–Johansen)."
BY_GROUP = _STACKED + f" {_STEPS} Each group is taken as it is, with its own mix of any other covariates."


def caption(result: Result, conditions: Conditions, unmodelled: bool = False) -> str:
    if unmodelled:
        return _STACKED + " No model fits, so this is the data alone (Aalen–Johansen)."
    at = conditions_phrase(result.problem, conditions)
    return _STACKED + (f" That is{at}." if at else f" {_STEPS}")


def table(result: Result, conditions: Conditions, unmodelled: bool = False) -> Table:
    """Empty but for series data and terminal events."""
    data = result.problem.data
    if not has_incidence(data):
        return Table([])
    times = predict.with_telling_times(result.best or result, conditions).times(data)
    found = incidence_table(result, times, conditions, unmodelled).reset_index()
    found = found[found["target"].isin(list(shown_causes(result)))].sort_values("time", kind="stable")
    columns = [
        numbers(in_unit(data, "Time"), found["time"], as_given),
        words(say("[Mode]"), [cause_label(data, target) for target in found["target"]]),
        *interval(say("[Share lost to it|Cumulative incidence]"), [found[name] for name in Band._fields]),
    ]
    if unmodelled:
        columns.append(words("From", ["The models" if each == "models" else "The data" for each in found["basis"]]))
    return Table(columns)


@remembered_by_level
def shares_by(result: Result, conditions: Conditions, time: float, unmodelled: bool) -> dict[str, Band]:
    """Each cause's incidence, the commonest first."""
    found = incidence_table(result, [time], conditions, unmodelled).xs(time, level="time")
    found = found.loc[list(shown_causes(result)), list(Band._fields)].sort_values("estimate", ascending=False)
    return {target: Band(*map(float, row)) for target, row in found.iterrows()}


def sentence(result: Result, conditions: Conditions, unmodelled: bool = False) -> str:
    data, time = result.problem.data, predict.telling_time(result, conditions)
    clauses: list[str] = []
    at = conditions_phrase(result.problem, conditions)
    for target, found in list(shares_by(result, conditions, time, unmodelled).items())[:MOST_CAUSES]:
        share, least, most = found.in_percent.figures()
        name = "both at once" if target == TIE else data.label(target)
        limits = f"{least}% to {most}%" if clauses else current_level().limits(f"{least}%", f"{most}%")
        clauses.append(f"{share}% ({limits}) for {name}")
    return say(
        "[With all modes acting, the share lost to each|The share who have had each event first (its cumulative "
        "incidence)] by {time} is {shares}{at}.",
        time=when(time, data),
        shares=listing(clauses),
        at=at and f",{at}" if len(result.problem.model.coefficients) <= MOST_CONDITIONS else ", at those conditions",
    )


def with_incidence(own_lives: str, result: Result, conditions: Conditions, unmodelled: bool) -> Finding:
    """An engineer can design a mode out, and wants each one's own life. For a patient that life is a what-if."""
    found = sentence(result, conditions, unmodelled)
    both = Text(worded(own_lives + " " + found, "engineering"), worded(found, "clinical"))
    return Finding("modes", say("[Which mode strikes earliest?|Which event comes first?]"), "yes", both)
