"""Which columns say whether a unit failed."""

import numpy as np

from bivcore.errors import Answer, Doubt
from bivcore.reading import codes
from bivcore.reading.doubts import GraveDoubt
from bivcore.reading.guessing import causes, evidence
from bivcore.reading.guessing.evidence import NAMED, PLAIN, POSSIBLE
from bivcore.reading.guessing.search import Search, answer, titles
from bivcore.reading.profile import Profile
from bivcore.reading.roles import Named, standard_role, status_roles
from bivcore.words import say


def _take_status(search: Search, lifetime: str, column: Profile) -> None:
    search.take(**{status_roles(lifetime)[column.hints("survivor")]: column})


def _status_answers(lifetime: str, columns: list[Profile]) -> list[Answer]:
    failed, censored = status_roles(lifetime)
    answers = []
    for each in columns[:6]:
        yes = next(iter(each.values & set(codes.YES)), None) if "2" not in each.values else None
        said = say("{title}: {yes} means [failed|an event]", title=each.title, yes=yes)
        answers.append(answer(said if yes else f"{each.title} says it", None, **{failed: each}))
        if yes and len(columns) <= 2:
            said = say("{title}: {yes} means [still running]", title=each.title, yes=yes)
            answers.append(answer(said, None, **{censored: each}))
    return [*answers, answer(say("No column does: every time is [a failure]"), None, **{failed: None})]


def _owned(search: Search, status: Profile, time: Profile) -> bool:
    """Unless its name ties it to some other time."""
    others = [each for each in search.spare() if evidence.time_rank(search, each) >= NAMED]
    if evidence.own_flag(search, time) not in (None, status) and any(
        evidence.own_flag(search, each) is status for each in others
    ):
        return False
    return all(status.likeness(time) >= status.likeness(other) for other in others)


def _find_status(search: Search) -> None:
    time = search.time_of("time")
    found = [each for each in evidence.statuses(search) if _owned(search, each, time)]
    found = [each for each in found if not evidence.is_mode(search, each) or each.yes_or_no]
    own = evidence.own_flag(search, time)
    linked = [each for each in found if each.likeness(time)] or ([own] if own and not found else [])
    best = linked or [each for each in found if evidence.status_rank(search, each) == PLAIN]
    if len(best) > 1 and not all(each.mirrors(best[0]) for each in best):
        if search.named == Named.TWO_LIFETIMES:  # it is only warned, and must not lose its survivors
            _take_status(search, "time", min(best, key=lambda each: standard_role(each.header) is None))
        question = say("{titles} could each say which [units] [failed|had the event].", titles=titles(best))
        raise Doubt(question, _status_answers("time", best)[:-1])
    if best:  # of columns that agree, the one that leaves least to ask
        clearest = min(best, key=lambda each: (not each.spoken, "cens" in each.header.lower(), each.header))
        _take_status(search, "time", clearest)


def _take_standard_statuses(search: Search, times: dict[str, Profile]) -> None:
    for each in search.spare():
        side, _, sense = (standard_role(each.header) or "").partition("_")
        own = [time for time in search.profiles if standard_role(time.header) == side]
        standard = sense in ("failed", "censored") and side in times and own in ([], [times[side]])
        if standard and search.open(*status_roles(side)):
            search.take(**{f"{side}_{sense}": each})


def _claims(search: Search, pair: list[Profile]) -> tuple[dict[Profile, list[Profile]], list[Profile]]:
    """Each time's statuses, and the statuses whose names tie them to no one time."""
    others = [each for each in search.spare() if evidence.time_rank(search, each) >= NAMED]
    order = sorted([*pair, *others], key=lambda each: each.index)
    claims: dict[Profile, list[Profile]] = {time: [] for time in order}
    loose: list[Profile] = []
    for status in evidence.statuses(search):
        owners = [time for time in order if status.likeness(time) == max(map(status.likeness, order))]
        (claims[owners[0]] if len(owners) == 1 else loose).append(status)
    if len(loose) == len(order) and not any(claims.values()):  # where names do not tell, order does
        claims = {time: [status] for time, status in zip(order, loose, strict=True)}
    return claims, loose


def _find_paired_statuses(search: Search) -> None:
    times = {side: search.time_of(side) for side in "xy"}
    _take_standard_statuses(search, times)
    claims, loose = _claims(search, list(times.values()))
    for side, time in times.items():
        own = claims[time][0] if len(claims[time]) == 1 else evidence.own_flag(search, time)
        if own and search.open(*status_roles(side)):
            _take_status(search, side, own)
    plain = [each for each in loose if evidence.status_rank(search, each) == PLAIN]
    if len(plain) == 1 and search.open(*status_roles("x"), *status_roles("y")):
        _take_status(search, "time", plain[0])


def require_status_of_both(search: Search) -> None:
    """A status that was guessed to serve a pair may be one member's, where another column could be the other's."""
    status = evidence.status_in_use(search)
    if status is None or search.has_lifetime("time") or status.index in search.told.values():
        return
    x, y = search.time_of("x"), search.time_of("y")
    apart = np.any((x.cells != y.cells) & evidence.running(status))
    flags = [each for each in evidence.statuses(search, POSSIBLE) if apart or each.hints("outcome", "status")]
    if flags and standard_role(status.header) is None:
        flags = sorted([status, flags[0]], key=lambda each: each.index)
        question = f"{status.title} could be the status of both {x.title} and {y.title}, or of one alone."
        role = "censored" if search.has("censored") else "failed"
        shared = answer(f"{status.title} serves both", None, **{role: status})
        raise Doubt(question, [*_one_each([x, y], *flags), shared])


def find_statuses(search: Search) -> None:
    if search.open("failed", "censored"):
        (_find_status if search.has_lifetime("time") else _find_paired_statuses)(search)


def _could_hide_survivors(column: Profile, times: list[Profile]) -> bool:
    """Any unexplained codes beside one lifetime; beside a pair, only codes with some sign of being a status."""
    if not column.few_codes or column.hints("trait", "unit", "temperature", "stress"):
        return False
    survivors = column.values & {*codes.RUNNING_WORDS} - {"c", "s", "ok"}
    return len(times) == 1 or column.hints("status") or bool(survivors) or any(map(column.likeness, times))


def _require_no_dated_outcome(search: Search) -> None:
    for each in search.spare("status"):
        if each.dated and not each.filled.all():
            raise Doubt(
                say(
                    "Only some [units] have a date in {title}. If the others were [still running], add a status "
                    "column with 1 for [failed|an event] and 0 for [still running].",
                    title=each.title,
                ),
                [answer(say("Every time is [a failure]"), failed=None)],
            )


def _possible_statuses(search: Search, times: list[Profile]) -> list[Profile]:
    flags = [each for each in evidence.statuses(search, POSSIBLE) if any(_owned(search, each, time) for time in times)]
    return flags + [each for each in search.spare() if each not in flags and _could_hide_survivors(each, times)]


def _answers_for_one(search: Search, lifetime: str, flags: list[Profile]) -> list[Answer]:
    *statuses, neither = _status_answers(lifetime, flags)
    kinds = [each for each in flags if not each.yes_or_no and lifetime == "time" and not search.has("unit")]
    return [*statuses, *causes.mode_answers(kinds), neither]


def _one_each(times: list[Profile], x: Profile, y: Profile) -> list[Answer]:
    whose = f"{x.title} for {times[0].title} and {y.title} for {times[1].title}"
    return [
        answer(whose + say(": 1 or yes means [failed|an event]"), x_failed=x, y_failed=y),
        answer(whose + say(": 1 or yes means [still running]"), x_censored=x, y_censored=y),
    ]


def _answers_for_both(times: list[Profile], flags: list[Profile]) -> list[Answer]:
    x, y = (max(flags, key=time.likeness) for time in times)
    if x is y and len(flags) > 1:
        x, y = flags[:2]
    return ([] if x is y else _one_each(times, x, y)) + _status_answers("time", flags[:3])


def require_no_hidden_outcome(search: Search) -> None:
    """Before every time is counted as a failure, asks about each column that could say otherwise."""
    lacking = [
        role
        for role in search.lifetimes
        if not search.shows_survivors(role) and search.open(*status_roles(role), "failed", "censored")
    ]
    times = [search.time_of(role) for role in search.lifetimes]
    if not lacking or search.has("seen_by") or any(time.marked for time in times):
        return
    if flags := _possible_statuses(search, times):
        question = "{titles} could say which [units] [failed|had the event], and which were [still running]."
        answers = _answers_for_one(search, lacking[0], flags) if len(lacking) == 1 else _answers_for_both(times, flags)
        raise (GraveDoubt if len(lacking) == len(times) else Doubt)(say(question, titles=titles(flags, "or")), answers)
    _require_no_dated_outcome(search)
