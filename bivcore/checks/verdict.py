"""Every warning about a result, and the verdict on it, in three parts."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from bivcore.answers.conditions import USUAL, Conditions, outside_the_data
from bivcore.answers.reach import reach
from bivcore.checks import rules
from bivcore.checks.cautions import computation_warnings, soundness, support_warnings
from bivcore.checks.codes import LEVELS, WARNINGS, bearing_of
from bivcore.checks.fit_warnings import fit_warnings
from bivcore.checks.influence import Influence, influence_on_fit, prior_warnings
from bivcore.checks.misfit import quick_checks
from bivcore.checks.phrases import sentences
from bivcore.errors import Notice, listing, plural
from bivcore.inference.result import Result, remembered
from bivcore.numerics import number
from bivcore.words import say

GRAVE = tuple(code for code, bearing in WARNINGS.items() if bearing.level == "poor")
REMARKS = tuple(code for code, bearing in WARNINGS.items() if bearing.level == "good")
PARTS = {"computation": "The computation", "fit": "The fit of the model", "support": "Prior and extrapolation"}


class Part(NamedTuple):
    name: str  # a key of PARTS
    level: str
    message: str


class Verdict(NamedTuple):
    level: str  # "good", "caution" or "poor": the worst of its parts
    message: str
    parts: tuple[Part, ...]


def gravest_first(notices: Sequence[Notice]) -> list[Notice]:
    return sorted(notices, key=lambda notice: -LEVELS.index(bearing_of(notice.code).level))


@remembered
def _computation(result: Result) -> list[Notice]:
    return [*result.notices, *computation_warnings(result)]


def computation_failed(result: Result) -> bool:
    return any(notice.code in GRAVE for notice in _computation(result))


@remembered
def warnings_of(result: Result) -> tuple[Notice, ...]:
    """Those that hold whatever is asked of the fit."""
    # Checks of fit mean nothing at estimates that are themselves not to be used.
    fit = result.problem.data.cautions if computation_failed(result) else fit_warnings(result)
    return tuple(gravest_first([*_computation(result), *fit, *support_warnings(result)]))


def extrapolation_warnings(result: Result, conditions: Conditions, drifts: bool = False) -> Iterator[Notice]:
    """Where the answers that were asked for reach beyond the data. An averaged answer `drifts` there."""
    data = result.problem.data
    if outside := list(outside_the_data(result.problem, conditions)):
        risk = say(
            "Answers there hold only if the fitted trend and the [failure mechanism|mechanism] do; "
            "the intervals do not cover that risk."
        )
        yield Notice("extrapolation", sentences(*outside, risk))
    if not conditions.mission_times:
        return
    longest = max(reach(result, target, conditions) for target in data.targets[:2])
    if late := [number(time, 6) for time in conditions.mission_times if time > longest * (1 + 1e-9)]:
        risk = say("holds only if the curve goes on as it began; the intervals do not cover that risk")
        if drifts:
            risk = say("is a prediction; its interval allows for the hazard to drift, but not for a new cause")
        message = say(
            "The data reach to about {longest}. [Reliability] at {late} {risk}.",
            longest=f"{number(longest)} {data.unit}".strip(),
            late=listing(late),
            risk=risk,
        )
        yield Notice("extrapolation", message)


def prior_influence(result: Result, conditions: Conditions = USUAL) -> Influence | None:
    """Where one of the papers' methods has failed, its draws show that failure and not the prior."""
    failed = result.problem.spec.method != "auto" and computation_failed(result)
    return None if failed else influence_on_fit(result, conditions)


def all_warnings(result: Result, conditions: Conditions = USUAL, further: Sequence[Notice] = ()) -> list[Notice]:
    """`further` are those of the slow checks, which are run on request."""
    asked = [*further, *extrapolation_warnings(result, conditions)]
    of_priors = prior_warnings(prior_influence(result, conditions), conditions)
    return gravest_first([*of_priors, *warnings_of(result), *asked])


def _fit_passed(result: Result) -> str:
    kinds = {check.kind for check in quick_checks(result)}
    if not kinds:
        return say("There are too few [failures] to check it.")
    checked = {
        "curve": "the curves",
        "early": say("early [failures]"),
        "dependence": "the dependence",
        "effect": "the effects",
    }
    return say("Checks of {them} found nothing amiss.", them=listing([checked[k] for k in checked if k in kinds]))


def _part_message(part: str, result: Result, notices: Sequence[Notice], computed: bool) -> str:
    """Its gravest warning, or else what was found to be sound."""
    own = gravest_first([notice for notice in notices if bearing_of(notice.code).part == part])
    if own and own[0].code not in REMARKS:
        return own[0].message
    if part == "computation":
        return soundness(result)
    if part == "fit":
        return _fit_passed(result) if computed else "It was not checked, since the computation failed."
    remarks = (notice.message for notice in own if notice.code in ("prior-mild", "beyond-data"))
    return next(remarks, "The answers rest on the data.")


def _take_care(parts: Sequence[Part], codes: Sequence[str], checked: bool) -> str:
    doubts = {
        "computation": "the computation needs care",
        "fit": "the model may not describe these data" if checked else "the model could not be checked",
        "support": "some answers rest on more than the data",
    }
    message = f"Take care: {listing([doubts[part.name] for part in parts if part.level != 'good'])}."
    count = sum(code not in REMARKS for code in codes)
    return f"{message} Heed {plural(count, 'warning')}." if count else message


def judge(result: Result, notices: Sequence[Notice], subject: str = "run") -> Verdict:
    codes = [notice.code for notice in notices]
    computed = rules.part_level("computation", codes) != "poor" and "vague-prior" not in codes
    checked = computed and bool(quick_checks(result))
    levels = rules.verdict_levels(codes, checked)
    parts = tuple(Part(name, levels[name], _part_message(name, result, notices, computed)) for name in PARTS)
    level = rules.worst(levels.values())
    if level == "good":
        message = f"This {subject} can be trusted: the computation is sound, and the model passes its checks."
    elif level == "poor":
        message = f"Do not rely on this {subject}. The first warning says why, and what to do."
    else:
        message = _take_care(parts, codes, checked)
    return Verdict(level, message, parts)


def verdict(result: Result, conditions: Conditions = USUAL, further: Sequence[Notice] = ()) -> Verdict:
    return judge(result, all_warnings(result, conditions, further))
