"""Which column says what each unit failed of."""

from bivcore.data.sample import MOST_MODES
from bivcore.errors import Answer, Doubt
from bivcore.reading import codes
from bivcore.reading.guessing import evidence
from bivcore.reading.guessing.search import Search, answer, titles
from bivcore.reading.profile import Profile
from bivcore.reading.roles import standard_role
from bivcore.words import say


def _only_for_failures(search: Search, column: Profile) -> bool | None:
    """Whether survivors have labels of their own, or none; None where no survivor is known."""
    survivors = evidence.survivors_by(evidence.status_in_use(search), column)
    if not survivors.any():
        return None
    theirs = set(column.cells[survivors]) - {""}
    return len(theirs) <= 1 and not theirs & set(column.cells[~survivors])


def mode_answers(columns: list[Profile]) -> list[Answer]:
    return [
        answer(say("{title} holds the [failure modes]", title=each.title), first_failed=each) for each in columns[:6]
    ]


def _which_mode(search: Search, question: str, columns: list[Profile]) -> Doubt:
    single = None if search.options.scheme is None else "single"
    neither = answer(say("No column does: every [failure] counts alike"), single, first_failed=None)
    return Doubt(question, [*mode_answers(columns), neither])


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
        answers = [
            answer(say("It names [failure modes], and perhaps [survivors|censoring]"), first_failed=status),
            answer(
                say("It only says which [units] [failed|had the event]: every [failure] counts alike"), failed=status
            ),
        ]
        raise Doubt(f"{status.title} has {len(status.values)} different codes, where a status has two.", answers)
    if scheme or meanings - {"censored"}:
        search.columns = {role: i for role, i in search.columns.items() if i != status.index}
        search.take(first_failed=status)


def _is_plain(column: Profile) -> bool:
    """Of a column that looks like modes: its header says nothing else."""
    return column.says_only("mode", "status", "kind", "unit") or not column.hints("mode")


def _named_modes(search: Search) -> list[Profile]:
    named = evidence.modes(search)
    if evidence.status_in_use(search) and not search.options.scheme:
        # Beside a status, a "payment mode" is a covariate, and one label says nothing.
        named = [each for each in named if _only_for_failures(search, each) or _is_plain(each)]
        named = [each for each in named if len(each.values - {*codes.RUNNING_WORDS}) > 1]
    standard = [each for each in named if standard_role(each.header) == "first_failed"]
    return standard or list(filter(_is_plain, named)) or named


def _needs_no_question(search: Search, column: Profile) -> bool:
    agrees = _only_for_failures(search, column)
    survivors = column.values & {*codes.RUNNING_WORDS, "0"}
    return bool(search.options.scheme or agrees or (agrees is None and (_is_plain(column) or survivors)))


def _labels_failures(search: Search, column: Profile) -> bool:
    """Several labels that recur, and that no survivor has."""
    several = len(column.values) > 1 + column.filled.all()
    recurring = column.filled.sum() > 2 * len(column.values)
    if column.numeric and column.hints("count", "tally", "temperature", "stress"):  # survivors often share a value
        return False
    return bool(_only_for_failures(search, column) and several and (recurring or search.options.scheme))


def _unnamed_modes(search: Search) -> list[Profile]:
    """The columns to ask about. Where the scheme needs modes, a lone one is taken."""
    labelled = [
        each for each in search.spare() if len(each.values) <= MOST_MODES + 1 and (each.whole or not each.numeric)
    ]
    likely = [each for each in labelled if _labels_failures(search, each)]
    status = evidence.status_in_use(search)
    if search.options.scheme not in ("series", "parallel") or (status and evidence.running(status).all()):
        return likely
    likely = likely or [each for each in labelled if each.says_only("kind")]
    if len(likely) != 1:
        raise _which_mode(
            search, say("No column plainly says [what failed|which event came] first."), likely or labelled
        )
    search.take(first_failed=likely[0])
    return []


def find_mode(search: Search) -> None:
    if not search.has_lifetime("time") or search.has("unit") or not search.open("first_failed"):
        return
    if search.options.scheme == "single" and evidence.status_in_use(search):
        return
    likely = _named_modes(search)
    if len(likely) == 1 and _needs_no_question(search, likely[0]):
        search.take(first_failed=likely[0])
        return
    if not likely:
        _status_as_modes(search)
    if not likely and not search.has("first_failed"):
        likely = _unnamed_modes(search)
    if likely:
        question = say(
            "{titles} could say what each [unit failed of|subject's event was].", titles=titles(likely, "or")
        )
        raise _which_mode(search, question, likely)
