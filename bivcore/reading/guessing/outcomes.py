"""Which columns say whether a unit failed, and of what."""

import numpy as np

from bivcore.data.sample import MOST_MODES
from bivcore.errors import Answer, Doubt
from bivcore.reading import codes
from bivcore.reading.guessing import evidence
from bivcore.reading.guessing.evidence import NAMED, PLAIN, POSSIBLE
from bivcore.reading.guessing.search import Search, answer, titles
from bivcore.reading.profile import Profile
from bivcore.reading.roles import standard_role, status_roles

_ONE_LIFETIME = "every failure counts alike"


def _take_status(search: Search, lifetime: str, column: Profile) -> None:
    search.take(**{status_roles(lifetime)[column.hints("survivor")]: column})


def _status_answers(lifetime: str, columns: list[Profile]) -> list[Answer]:
    failed, censored = status_roles(lifetime)
    answers = []
    for each in columns[:6]:
        yes = next(iter(each.values & set(codes.YES)), None) if "2" not in each.values else None
        answers.append(
            answer(f"{each.title}: {yes} means failed" if yes else f"{each.title} says it", None, **{failed: each})
        )
        if yes and len(columns) <= 2:
            answers.append(answer(f"{each.title}: {yes} means still running", None, **{censored: each}))
    return [*answers, answer("No column does: every time is a failure", None, **{failed: None})]


def _owned(search: Search, status: Profile, time: Profile) -> bool:
    """Unless its name ties it to some other time."""
    others = [each for each in search.spare() if evidence.time_rank(search, each) >= NAMED]
    return all(status.likeness(time) >= status.likeness(other) for other in others)


def _find_status(search: Search) -> None:
    time = search.time_of("time")
    found = [each for each in evidence.statuses(search) if _owned(search, each, time)]
    found = [each for each in found if not evidence.is_mode(search, each) or each.yes_or_no]
    linked = [each for each in found if each.likeness(time)]
    best = linked or [each for each in found if evidence.status_rank(search, each) == PLAIN]
    if len(best) > 1 and not all(each.mirrors(best[0]) for each in best):
        raise Doubt(f"{titles(best)} could each say which units failed.", _status_answers("time", best)[:-1])
    if best:  # of columns that agree, the one that leaves least to ask
        clearest = min(best, key=lambda each: (not each.spoken, "cens" in each.header.lower(), each.header))
        _take_status(search, "time", clearest)


def _find_paired_statuses(search: Search) -> None:
    times = {side: search.time_of(side) for side in "xy"}
    for each in search.spare():
        side, _, sense = (standard_role(each.header) or "").partition("_")
        own = [time for time in search.profiles if standard_role(time.header) == side]
        standard = sense in ("failed", "censored") and side in times and own in ([], [times[side]])
        if standard and search.open(*status_roles(side)):
            search.take(**{f"{side}_{sense}": each})
    others = [each for each in search.spare() if evidence.time_rank(search, each) >= NAMED]
    order = sorted([*times.values(), *others], key=lambda each: each.index)
    claims: dict[Profile, list[Profile]] = {time: [] for time in order}
    loose: list[Profile] = []
    for status in evidence.statuses(search):
        owners = [time for time in order if status.likeness(time) == max(map(status.likeness, order))]
        (claims[owners[0]] if len(owners) == 1 else loose).append(status)
    if len(loose) == len(order) and not any(claims.values()):  # where names do not tell, order does
        claims = {time: [status] for time, status in zip(order, loose, strict=True)}
    for side, time in times.items():
        if len(claims[time]) == 1 and search.open(*status_roles(side)):
            _take_status(search, side, claims[time][0])
    plain = [each for each in loose if evidence.status_rank(search, each) == PLAIN]
    if len(plain) == 1 and search.open(*status_roles("x"), *status_roles("y")):
        _take_status(search, "time", plain[0])


def _only_for_failures(search: Search, column: Profile) -> bool | None:
    """Whether survivors have labels of their own, or none; None where no survivor is known."""
    status = evidence.status_in_use(search)
    survivors = evidence.running(status) if status else np.zeros(column.cells.size, dtype=bool)
    if not survivors.any():
        return None
    return len(set(column.cells[survivors]) - {""}) <= 1 and not set(column.cells[survivors]) & set(
        column.cells[~survivors]
    ) - {""}


def _mode_answers(search: Search, columns: list[Profile]) -> list[Answer]:
    answers = [answer(f"{each.title} holds the failure modes", first_failed=each) for each in columns[:6]]
    single = None if search.options.scheme is None else "single"
    return [*answers, answer(f"No column does: {_ONE_LIFETIME}", single, first_failed=None)]


def _status_as_modes(search: Search) -> None:
    """A status with three codes or more may name failure modes."""
    status, scheme = evidence.status_in_use(search), search.options.scheme
    if status is None or status.index in search.told.values() or status.spoken or status.yes_or_no:
        return
    if status.values <= {*codes.STATUS_WORDS, *codes.INSPECTION_WORDS}:
        return
    meanings = set(search.options.labels.values())
    if "failed" in meanings or scheme == "single":
        return
    if scheme is None and len(status.values) > 2 and not meanings - {"censored"}:
        answers = [answer("It names failure modes, and perhaps survivors", first_failed=status)]
        answers.append(answer(f"It only says which units failed: {_ONE_LIFETIME}", failed=status))
        raise Doubt(f"{status.title} has {len(status.values)} different codes, where a status has two.", answers)
    if scheme or meanings - {"censored"}:
        search.columns = {role: i for role, i in search.columns.items() if i != status.index}
        search.take(first_failed=status)


def _find_mode(search: Search) -> None:
    scheme, status = search.options.scheme, evidence.status_in_use(search)
    if scheme == "single" and status:
        return
    named = [each for each in search.spare() if evidence.is_mode(search, each)]
    plain = [each for each in named if each.says_only("mode", "status", "kind", "unit") or not each.hints("mode")]
    if status and not scheme:  # beside a status, a "payment mode" is a covariate, and one label says nothing
        named = [each for each in named if _only_for_failures(search, each) or each in plain]
        named = [each for each in named if len(each.values - {*codes.RUNNING_WORDS}) > 1]
    best = (
        [each for each in named if standard_role(each.header) == "first_failed"]
        or [e for e in named if e in plain]
        or named
    )
    if len(best) == 1:
        agrees = _only_for_failures(search, best[0])
        survivors = best[0].values & {*codes.RUNNING_WORDS, "0"}
        if scheme or agrees or (agrees is None and (best[0] in plain or survivors)):
            search.take(first_failed=best[0])
            return
    if not best:
        _status_as_modes(search)
    if not best and not search.has("first_failed"):
        labelled = [
            each for each in search.spare() if len(each.values) <= MOST_MODES + 1 and (each.whole or not each.numeric)
        ]
        best = [
            each for each in labelled if _only_for_failures(search, each) and len(each.values) > 1 + each.filled.all()
        ]
        best = [each for each in best if each.filled.sum() > 2 * len(each.values) or scheme]
        if scheme in ("series", "parallel") and not (status and evidence.running(status).all()):
            best = best or [each for each in labelled if each.says_only("kind")]
            if len(best) == 1:
                search.take(first_failed=best[0])
                return
            raise Doubt("No column plainly says what failed first.", _mode_answers(search, best or labelled))
    if best:
        raise Doubt(f"{titles(best, 'or')} could say what each unit failed of.", _mode_answers(search, best))


def find_outcomes(search: Search) -> None:
    if search.open("failed", "censored"):
        (_find_status if search.has_lifetime("time") else _find_paired_statuses)(search)
    if search.has_lifetime("time") and not search.has("unit") and search.open("first_failed"):
        _find_mode(search)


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
                f"Only some units have a date in {each.title}. If the others were still running, add a status column "
                "with 1 for failed and 0 for still running.",
                [answer("Every time is a failure", failed=None)],
            )


def require_no_hidden_outcome(search: Search) -> None:
    """Before every time is counted as a failure, asks about each column that could say otherwise."""
    lacking = [
        role
        for role in search.lifetimes
        if not search.shows_survivors(role) and search.open(*status_roles(role), "failed", "censored")
    ]
    if not lacking or any(search.time_of(role).marked for role in search.lifetimes):
        return
    times = [search.time_of(role) for role in search.lifetimes]
    flags = [each for each in evidence.statuses(search, POSSIBLE) if any(_owned(search, each, time) for time in times)]
    flags += [each for each in search.spare() if each not in flags and _could_hide_survivors(each, times)]
    if not flags:
        _require_no_dated_outcome(search)
        return
    question = f"{titles(flags, 'or')} could say which units failed, and which were still running."
    if len(lacking) == 1:
        answers = _status_answers(lacking[0], flags)
        kinds = [each for each in flags if not each.yes_or_no and lacking == ["time"] and not search.has("unit")]
        answers[-1:-1] = _mode_answers(search, kinds)[:-1]
        raise Doubt(question, answers)
    x, y = (max(flags, key=time.likeness) for time in times)
    if x is y and len(flags) > 1:
        x, y = flags[:2]
    answers = _status_answers("time", flags[:3])
    if x is not y:
        whose = f"{x.title} for {times[0].title} and {y.title} for {times[1].title}"
        answers[:0] = [
            answer(f"{whose}: 1 or yes means failed", x_failed=x, y_failed=y),
            answer(f"{whose}: 1 or yes means still running", x_censored=x, y_censored=y),
        ]
    raise Doubt(question, answers)
