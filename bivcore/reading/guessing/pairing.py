"""Which column names the units, and which tells a unit's two rows apart."""

import numpy as np
import pandas as pd

from bivcore.errors import Doubt, InputError, Notice
from bivcore.reading.guessing import evidence
from bivcore.reading.guessing.search import Search, answer, titles
from bivcore.reading.profile import Profile
from bivcore.reading.roles import standard_role
from bivcore.words import say

_OFTEN = 0.2  # the share of identifiers with two rows that is more than a few rows entered twice
_FEWEST_PAIRS = 4  # under any header, fewer may come in twos by chance
_MOST_THIRD_ROWS = 0.1  # the share of units whose third row may be a slip
_FEWEST_IDENTIFIERS = 0.02  # for each row; fewer name groups, not units


def _could_name_units(column: Profile) -> bool:
    return (column.whole or not column.numeric) and not column.dated and not column.hints("mode", "count", "status")


def _share_in_pairs(column: Profile) -> float:
    return float(np.mean(column.repeats == 2)) if column.repeats.size else 0.0


def _in_pairs(column: Profile) -> bool:
    """Mostly two rows a unit; a rare third row is a slip, to be listed as one."""
    return _share_in_pairs(column) > 0.5 and float(np.mean(column.repeats > 2)) <= _MOST_THIRD_ROWS


def identifiers(search: Search) -> list[Profile]:
    return [each for each in search.spare("unit") if _could_name_units(each) and not each.hints("time", "trait")]


def _named_pairs(search: Search, named: list[Profile]) -> list[Profile]:
    """Beside a column of components, most units may have one row."""
    sided = search.has("component") or any(standard_role(each.header) == "component" for each in search.spare())
    return [each for each in named if _in_pairs(each) or (sided and _share_in_pairs(each) and each.repeats.max() == 2)]


def _are_plainly_pairs(search: Search, pairs: list[Profile], wanted: bool) -> bool:
    """A litter of two is no pair of like parts, unless some column says which is which."""
    grouped = all(each.hints("group") and not _components(search, each) for each in pairs) and not wanted
    return bool(pairs) and not grouped and all(each.mirrors(pairs[0]) for each in pairs)


def _possible_pairs(search: Search, named: list[Profile]) -> list[Profile]:
    """Identifiers that often come in twos or, failing those, any column that nearly always does."""
    likely = [each for each in named if _share_in_pairs(each) > _OFTEN and each.repeats.max() == 2]
    if likely or not search.open("unit"):
        return likely
    unnamed = [each for each in search.spare() if not each.hints("trait", "temperature", "stress", "time")]
    varied = [each for each in unnamed if len(each.values) >= max(_FEWEST_PAIRS, each.filled.sum() / 2)]
    return [each for each in varied if _could_name_units(each) and _share_in_pairs(each) >= evidence.NEARLY_ALL]


def _which_unit(likely: list[Profile], wanted: bool) -> Doubt:
    answers = [answer(f"Rows with the same {each.title} are a pair", unit=each) for each in likely[:4]]
    answers += [] if wanted else [answer(say("Each row is a [unit] of its own"), unit=None)]
    groups = [] if wanted else [each for each in likely[:1] if each.hints("group")]
    answers += [answer(f"Rows with the same {each.title} are a cluster, in no order", cluster=each) for each in groups]
    return Doubt(f"The values of {titles(likely)} come in twos, so the rows could be pairs.", answers)


def find_unit(search: Search) -> None:
    scheme = search.options.scheme
    if (
        not search.has_lifetime("time")
        or scheme not in (None, "paired")
        or search.has("first_failed", "unit", "cluster")
    ):
        return
    wanted = scheme == "paired" or search.has("component")
    named = identifiers(search) if search.open("unit") else []
    pairs = _named_pairs(search, named)
    if _are_plainly_pairs(search, pairs, wanted):
        search.take(unit=min(pairs, key=lambda each: (standard_role(each.header) != "unit", each.header)))
    elif likely := pairs or _possible_pairs(search, named):
        raise _which_unit(likely, wanted)
    elif wanted:
        raise InputError(
            say(
                "Pairs need a second [lifetime] beside {title}, or a column that names each row's [unit]. Give "
                "--column x=NAME --column y=NAME or --column unit=NAME; for one [lifetime], --scheme single.",
                title=search.time_of("time").title,
            )
        )


def _parts_units(unit: Profile, column: Profile) -> bool:
    known = (unit.ids >= 0) & (column.ids >= 0)
    clashes = pd.Series(unit.ids[known] * (column.ids.max() + 1) + column.ids[known]).duplicated().sum()
    return bool(known.mean() > evidence.NEARLY_ALL and clashes <= np.sum(unit.repeats > 2) + unit.repeats.size // 50)


def _has_two_values(column: Profile) -> bool:
    """Bar a few slips, which are then listed as bad cells."""
    usual = sum(count for _, count in column.counts.most_common(2))
    return len(column.values) >= 2 and usual >= (0.75 if column.hints("component") else 0.95) * column.counts.total()


def _components(search: Search, unit: Profile) -> list[Profile]:
    found = [each for each in search.spare(covariates=True) if _has_two_values(each) and each is not unit]
    found = [each for each in found if not each.hints("temperature", "stress", "count", "entry")]
    return [each for each in found if evidence.status_rank(search, each) < evidence.NAMED and _parts_units(unit, each)]


def find_component(search: Search) -> None:
    if not search.has("unit") or not search.open("component"):
        return
    found = _components(search, search["unit"])
    best = [each for each in search.spare(covariates=True) if standard_role(each.header) == "component"]
    best = best or [each for each in found if each.hints("component")] or found
    if not best:
        return
    if not all(each.mirrors(best[0]) for each in best):
        answers = [answer(each.title, component=each) for each in best[:6]]
        raise Doubt(titles(best) + say(" could each tell the two rows of a [unit] apart."), answers)
    search.take(component=min(best, key=lambda each: (each.numeric, each.header)))
    if others := [each for each in found if not each.mirrors(best[0])]:
        remark = say(
            "{others} could also tell the [components] apart, where {title} does.",
            others=titles(others, "or"),
            title=search["component"].title,
        )
        search.cautions.append(Notice("reading-remark", remark))


def check_repeats(search: Search) -> None:
    """Rows that share a unit are not independent."""
    if search.has("unit"):
        return
    for each in identifiers(search):
        if search.has("cluster") and len(set(zip(each.cells, search["cluster"].cells, strict=True))) == len(
            set(each.cells)
        ):
            continue  # each lies within one cluster
        if (
            each.repeats.size > 2
            and each.repeats.max() > 1
            and each.repeats.size >= _FEWEST_IDENTIFIERS * each.repeats.sum()
        ):
            message = say(
                "Rows share values of {title} (up to {most:,} rows each), but are fitted as separate, independent "
                "[units]. If they are repeated [failures] of one [unit], or [units] that belong together, the "
                "intervals are too narrow and the [lives] may mislead.",
                title=each.title,
                most=each.repeats.max(),
            )
            if search.has_lifetime("time") and not search.has("first_failed", "cluster"):
                message += f" To allow for that, use --column cluster={each.title}."
            search.cautions.append(Notice("repeated-units", message))
