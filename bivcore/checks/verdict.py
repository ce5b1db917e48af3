"""Every warning about a result, and the verdict on it, in three parts."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from bivcore.answers.conditions import USUAL, Conditions, outside_the_data
from bivcore.answers.empirical import moved
from bivcore.checks.cautions import computation_warnings, soundness, support_warnings
from bivcore.checks.fit_warnings import fit_warnings
from bivcore.checks.misfit import quick_checks
from bivcore.errors import Notice, listing, plural
from bivcore.inference.result import Result, remembered
from bivcore.numerics import number

_COMPUTATION = ("poor-sampling", "weights-collapsed", "poor-approximation", "out-of-range", "several-peaks")
_SUPPORT = (
    *("vague-prior", "prior-only", "prior-conflict", "not-identified", "weakly-identified", "boundary", "what-if"),
    *("few-failures", "no-failures", "empty-level", "extrapolation", "modes-independent", "beyond-data"),
    *("models-disagree", "infinite-mean"),
)
# With one of these, the numbers themselves are not to be used.
GRAVE = (*_COMPUTATION[:4], "vague-prior", "gross-misfit", "ties-unexplained", "biased-loss")
# These record a fact, and leave the verdict alone.
REMARKS = (
    *("rows-left-out", "reading-remark", "ties-may-be-rounding", "ties-as-rounding", "prior-ignored", "beyond-data"),
    *("modes-independent", "infinite-mean", "models-disagree", "loo-unreliable", "loo-subsampled"),
)
PARTS = {"computation": "The computation", "fit": "The fit of the model", "support": "Prior and extrapolation"}
LEVELS = ("good", "caution", "poor")


class Part(NamedTuple):
    name: str  # a key of PARTS
    level: str
    message: str


class Verdict(NamedTuple):
    level: str  # "good", "caution" or "poor": the worst of its parts
    message: str
    parts: tuple[Part, ...]


def part_of_verdict(notice: Notice) -> str:
    return "computation" if notice.code in _COMPUTATION else "support" if notice.code in _SUPPORT else "fit"


def level_of(notice: Notice) -> str:
    return "poor" if notice.code in GRAVE else "good" if notice.code in REMARKS else "caution"


def gravest_first(notices: Sequence[Notice]) -> list[Notice]:
    return sorted(notices, key=lambda notice: -LEVELS.index(level_of(notice)))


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


def extrapolation_warnings(result: Result, conditions: Conditions) -> Iterator[Notice]:
    """Where the answers that were asked for reach beyond the data."""
    data = result.problem.data
    if outside := list(outside_the_data(result.problem, conditions)):
        yield Notice(
            "extrapolation",
            f"{' '.join(outside)} Answers there hold only if the fitted trend and the failure mechanism do; "
            "the intervals do not cover that risk.",
        )
    if not conditions.mission_times:
        return
    longest = max(np.max(moved(result, target, conditions).time, initial=0) for target in data.targets[:2])
    if late := [number(time, 6) for time in conditions.mission_times if time > longest]:
        yield Notice(
            "extrapolation",
            f"The data reach to about {f'{number(longest)} {data.unit}'.strip()}. Reliability at {listing(late)} "
            "holds only if the curve goes on as it began; the intervals do not cover that risk.",
        )


def all_warnings(result: Result, conditions: Conditions = USUAL) -> list[Notice]:
    return gravest_first([*warnings_of(result), *extrapolation_warnings(result, conditions)])


def _fit_passed(result: Result) -> str:
    kinds = {check.kind for check in quick_checks(result)}
    if not kinds:
        return "There are too few failures to check it."
    checked = {
        "curve": "the curves",
        "early": "early failures",
        "dependence": "the dependence",
        "effect": "the effects",
    }
    return f"Checks of {listing([words for kind, words in checked.items() if kind in kinds])} found nothing amiss."


def judge(result: Result, notices: Sequence[Notice], subject: str = "run") -> Verdict:
    parts = []
    for name in PARTS:
        own = gravest_first([notice for notice in notices if part_of_verdict(notice) == name])
        if own and (level := level_of(own[0])) != "good":
            parts.append(Part(name, level, own[0].message))
        elif name == "computation":
            parts.append(Part(name, "good", soundness(result)))
        elif name == "fit" and parts[0].level == "poor":
            parts.append(Part(name, "caution", "It was not checked, since the computation failed."))
        elif name == "fit":
            parts.append(Part(name, "good" if quick_checks(result) else "caution", _fit_passed(result)))
        else:
            beyond = [notice.message for notice in own if notice.code == "beyond-data"]
            parts.append(Part(name, "good", beyond[0] if beyond else "The answers rest on the data."))
    level = max((part.level for part in parts), key=LEVELS.index)
    if level == "good":
        message = f"This {subject} can be trusted: the computation is sound, and the model passes its checks."
    elif level == "poor":
        message = f"Do not rely on this {subject}. The first warning says why, and what to do."
    else:
        count = sum(level_of(notice) != "good" for notice in notices)
        doubts = {
            "computation": "the computation needs care",
            "fit": "the model may not describe these data"
            if quick_checks(result)
            else "the model could not be checked",
            "support": "some answers rest on more than the data",
        }
        message = f"Take care: {listing([doubts[part.name] for part in parts if part.level != 'good'])}."
        message += f" Heed {plural(count, 'warning')}." if count else ""
    return Verdict(level, message, tuple(parts))


def verdict(result: Result, conditions: Conditions = USUAL) -> Verdict:
    return judge(result, all_warnings(result, conditions))
