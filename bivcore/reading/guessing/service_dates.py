"""Which columns hold the dates of service records: into service, and of failure or last sight."""

from bivcore.errors import Answer, Doubt
from bivcore.reading.guessing import evidence
from bivcore.reading.guessing.search import Search, answer, titles
from bivcore.reading.profile import Profile
from bivcore.reading.roles import standard_role
from bivcore.reading.vocabulary import words
from bivcore.words import say


def _date_answers(origin: Profile, ends: list[Profile], wanted: int | None) -> list[Answer]:
    answers = []
    for end in ends[:4] if wanted != 2 else ():
        one = say("One [lifetime], from {origin} to {end}", origin=origin.title, end=end.title)
        answers.append(answer(one, origin=origin, time=end))
    if wanted != 1 and len(ends) == 2:
        pair = say("A pair of [lifetimes], from {origin} to {ends}", origin=origin.title, ends=titles(ends))
        answers.append(answer(pair, origin=origin, x=ends[0], y=ends[1]))
    return answers


def _require_no_rival_dates(search: Search, durations: list[Profile]) -> None:
    """Dates into service and of failure give way only to a plain time that has a status."""
    dates = [each for each in search.spare() if each.dated]
    failures = [each for each in dates if each.hints("status")]
    origins = [each for each in dates if each.hints("origin") and each not in failures]
    ends = failures or [each for each in dates if each not in origins and each.hints("exit", "seen", "tally")]
    plain = any(evidence.time_rank(search, each) == evidence.PLAIN for each in durations)
    if origins and ends and search.open("origin") and not (plain and (evidence.statuses(search) or not failures)):
        raise _duration_or_dates(durations, _date_answers(origins[0], ends, search.wanted))


def _duration_or_dates(durations: list[Profile], dated: list[Answer]) -> Doubt:
    answers = [answer(say("{title} is the [lifetime]", title=each.title), time=each) for each in durations[:3]]
    question = "The [lifetime] could be {titles}, or could be worked out from the dates."
    return Doubt(say(question, titles=titles(durations, "or")), dated + answers)


def _dates(search: Search) -> list[Profile]:
    """Where one date is a spreadsheet's number, other such numbers are dates too."""
    dates = [each for each in search.spare() if each.dated]
    if any(each.serial for each in dates) or (search.has("origin") and search["origin"].serial):
        return [each for each in search.spare() if each.dated or (each.serial and not each.hints("unit"))]
    return dates


def _take_origin(search: Search, dates: list[Profile]) -> None:
    origins = [each for each in dates if each.hints("origin") and not each.hints("status", "seen", "exit")]
    origins = [each for each in origins if not {"out", "removed"} & set(words(each.header))]
    if len(origins) != 1:
        question = (
            "The file holds dates, and one must be the day that each [unit] [went into service|entered the study]."
        )
        raise Doubt(say(question), [answer(each.title, origin=each) for each in (origins or dates)[:6]])
    search.take(origin=origins[0])


def _dates_failures(column: Profile) -> bool:
    named = column.hints("status") or standard_role(column.header) in ("x", "y", "time")
    return named and not column.hints("survivor")


def _dates_last_sight(column: Profile) -> bool:
    return (column.hints("seen") and not column.hints("status")) or column.hints("survivor")


def _take_lone_end(search: Search, end: Profile) -> None:
    if not (_dates_failures(end) or evidence.statuses(search) or evidence.modes(search)):
        question = say(
            "No status column says which [units] [failed|had the event] on the date in {title}.", title=end.title
        )
        raise Doubt(question, [answer(say("Every date in {title} is [a failure]", title=end.title), time=end)])
    search.take(time=end)


def _take_lifetimes(search: Search, ends: list[Profile]) -> None:
    likeliest = sorted(ends, key=lambda each: not _dates_failures(each))
    if len(ends) == 1 and search.wanted != 2:
        _take_lone_end(search, ends[0])
    elif len(ends) == 2 and all(map(_dates_failures, ends)) and search.wanted != 1:
        search.take(x=ends[0], y=ends[1])
    elif answers := _date_answers(search["origin"], likeliest, search.wanted):
        raise Doubt(
            say("{titles} could each be [a date of failure|the date of the event].", titles=titles(ends)), answers
        )


def _take_ends(search: Search, ends: list[Profile], given: bool) -> None:
    """`given` says that some lifetime has its column already."""
    seen = [each for each in ends if _dates_last_sight(each)]
    if len(seen) == 1 and (given or any(map(_dates_failures, ends))) and search.open("last_seen"):
        search.take(last_seen=seen[0])
        ends = [each for each in ends if each is not seen[0]]
    if ends and not given:
        _take_lifetimes(search, ends)
    elif len(ends) == 1 and search.has("x") != search.has("y"):
        search.take(**{"y" if search.has("x") else "x": ends[0]})


def find_dates(search: Search, durations: list[Profile]) -> None:
    """`durations` are the columns that would make dates needless."""
    given = [search[role] for role in ("time", "x", "y", "lower", "x_lower") if search.has(role)]
    dates = _dates(search)
    if not search.has("origin"):
        if durations and not given:
            _require_no_rival_dates(search, durations)
            return
        enough = any(each.dated for each in given) and dates if given else len(dates) > 1
        if not enough or not search.open("origin"):
            return
        _take_origin(search, dates)
    _take_ends(search, [each for each in dates if each is not search["origin"]], bool(given))
