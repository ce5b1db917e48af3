"""Three or more components side by side, with a column of times for each."""

import numpy as np

from bivcore.errors import Doubt, InputError
from bivcore.reading.guessing import evidence, lifetimes
from bivcore.reading.guessing.search import Search, answer, titles
from bivcore.reading.profile import Profile
from bivcore.reading.roles import FEWEST_MEMBERS, MEMBERS, SIDE_BY_SIDE, status_roles
from bivcore.reading.vocabulary import words
from bivcore.words import say

FEWEST_WATCHED_ON = 3  # rows with failures at different times, which show that one failure does not end the watch
# Such events are stages of one life, or hold each other, and are no components.
_STAGES = {"os", "pfs", "dfs", "efs", "rfs", "overall", "free", "death", "dead", "died", "survival", "surv"}
_COMPANIONS = ("stress", "entry", "count", "failed", "censored")


def _status_of(search: Search, time: Profile, times: list[Profile]) -> Profile | None:
    """The one status whose name is more like this time's than any other's."""
    others = [each for each in times if each is not time]
    own = [s for s in evidence.statuses(search) if s.likeness(time) > max(map(s.likeness, others), default=0)]
    return own[0] if len(own) == 1 else evidence.own_flag(search, time)


def _statuses(search: Search, times: dict[str, Profile]) -> dict[str, Profile]:
    found = {role: _status_of(search, time, list(times.values())) for role, time in times.items()}
    return {
        status_roles(role)[status.hints("survivor")]: status
        for role, status in found.items()
        if status is not None and search.open(*status_roles(role))
    }


def _are_plain(times: list[Profile], statuses: list[Profile]) -> bool:
    """Headers of one pattern, that name no stage of an illness; and outcomes that go on after a first failure."""
    named = [words(each.header) for each in times]
    shared = set.intersection(*map(set, named))
    if not shared or any(len(set(each) - shared) != 1 for each in named):
        return False
    if any(each.hints("outcome") or _STAGES & set(words(each.header)) for each in (*times, *statuses)):
        return False
    if len(statuses) != len(times):
        return False
    failures = np.where([evidence.running(each) for each in statuses], np.nan, [each.numbers for each in times])
    return bool(np.sum(np.fmax.reduce(failures) > np.fmin.reduce(failures)) >= FEWEST_WATCHED_ON)


def find_lifetimes_or_members(search: Search) -> None:
    """They are looked for only where neither one lifetime nor a pair is plain."""
    try:
        lifetimes.find_lifetimes(search)
    except Doubt as doubt:
        ranks = {each: rank for each in search.spare() if (rank := evidence.time_rank(search, each))}
        found = [each for each, rank in ranks.items() if rank >= evidence.NAMED] or list(ranks)
        untold = search.columns.keys() <= {*_COMPANIONS} and search.options.scheme is None and search.open(MEMBERS[0])
        if not untold or not FEWEST_MEMBERS <= len(found) <= len(MEMBERS):
            raise
        times = dict(zip(MEMBERS, found, strict=False))
        if _are_plain(found, list(_statuses(search, times).values())):
            search.take(**times)
            return
        apart = say("{titles} are the [lifetimes] of one [unit]'s [components]", titles=titles(found))
        raise Doubt(doubt.question, [*doubt.answers, answer(apart, None, **times)]) from None


def find_their_statuses(search: Search) -> None:
    strays = [role for role in search.columns if role not in (*SIDE_BY_SIDE, *_COMPANIONS)]
    orphans = [role for role in search.columns if role in SIDE_BY_SIDE and role.partition("_")[0] not in search.columns]
    if strays or orphans or len(search.lifetimes) < FEWEST_MEMBERS or search.options.scheme not in (None, "single"):
        raise InputError(
            say(
                "[Components] side by side need three to eight times (member1, member2, …), each with any status of "
                "its own (member1_failed, …), and may have a stress and an age at entry. For two, use x and y."
            )
        )
    times = {role: search[role] for role in search.lifetimes}
    search.take(**_statuses(search, times))
    lacking = [role for role in times if not search.shows_survivors(role) and search.open(*status_roles(role))]
    if lacking and (flags := evidence.statuses(search, evidence.POSSIBLE)):
        time, (failed, censored) = search[lacking[0]].title, status_roles(lacking[0])
        meanings = {failed: say("[failed|an event]"), censored: say("[still running]")}
        answers = [
            answer(f"{flag.title}: 1 or yes means " + meaning, None, **{role: flag})
            for flag in flags[: len(times)]
            for role, meaning in meanings.items()
        ]
        if len(flags) == 1 and len(lacking) == len(times):
            answers.insert(0, answer(f"{flags[0].title} serves them all", None, failed=flags[0]))
        none = answer(say("No column does: every time is [a failure]"), None, **{failed: None})
        question = say(
            "{titles} could say which times in {time} are [failures].", titles=titles(flags, "or"), time=time
        )
        raise Doubt(question, [*answers, none])
