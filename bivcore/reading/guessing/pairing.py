"""Which column names the units, and which tells a unit's two rows apart."""

import numpy as np
import pandas as pd

from bivcore.errors import Doubt, InputError, Notice
from bivcore.reading.guessing import evidence
from bivcore.reading.guessing.search import Search, answer, titles
from bivcore.reading.profile import Profile
from bivcore.reading.roles import standard_role


def _could_name_units(column: Profile) -> bool:
    return (column.whole or not column.numeric) and not column.dated and not column.hints("mode", "count", "status")


def _share_in_pairs(column: Profile) -> float:
    return float(np.mean(column.repeats == 2)) if column.repeats.size else 0.0


def _in_pairs(column: Profile) -> bool:
    """Mostly two rows a unit; a rare third row is a slip, to be listed as one."""
    return _share_in_pairs(column) > 0.5 and float(np.mean(column.repeats > 2)) <= 0.1


def _identifiers(search: Search) -> list[Profile]:
    return [each for each in search.spare("unit") if _could_name_units(each) and not each.hints("time", "trait")]


def find_unit(search: Search) -> None:
    scheme = search.options.scheme
    if not search.has_lifetime("time") or scheme not in (None, "paired") or search.has("first_failed", "unit"):
        return
    wanted = scheme == "paired" or search.has("component")
    named = _identifiers(search) if search.open("unit") else []
    sided = search.has("component") or any(standard_role(each.header) == "component" for each in search.spare())
    pairs = [each for each in named if _in_pairs(each) or (sided and _share_in_pairs(each) and each.repeats.max() == 2)]
    # A litter of two is no pair of like parts, unless some column says which is which.
    grouped = all(each.hints("group") and not _components(search, each) for each in pairs) and not wanted
    if pairs and not grouped and all(each.mirrors(pairs[0]) for each in pairs):
        search.take(unit=min(pairs, key=lambda each: (standard_role(each.header) != "unit", each.header)))
        return
    likely = pairs or [each for each in named if _share_in_pairs(each) > 0.2 and each.repeats.max() == 2]
    if not likely and search.open("unit"):
        unnamed = [each for each in search.spare() if not each.hints("trait", "temperature", "stress", "time")]
        varied = [each for each in unnamed if len(each.values) >= max(4, each.filled.sum() / 2)]
        likely = [each for each in varied if _could_name_units(each) and _share_in_pairs(each) >= 0.9]
    if likely:
        answers = [answer(f"Rows with the same {each.title} are a pair", unit=each) for each in likely[:4]]
        answers += [] if wanted else [answer("Each row is a unit of its own", unit=None)]
        raise Doubt(f"The values of {titles(likely)} come in twos, so the rows could be pairs.", answers)
    if wanted:
        raise InputError(
            f"Pairs need a second lifetime beside {search.time_of('time').title}, or a column that names each row's "
            "unit. Give --column x=NAME --column y=NAME or --column unit=NAME; for one lifetime, --scheme single."
        )


def _parts_units(unit: Profile, column: Profile) -> bool:
    known = (unit.ids >= 0) & (column.ids >= 0)
    clashes = pd.Series(unit.ids[known] * (column.ids.max() + 1) + column.ids[known]).duplicated().sum()
    return bool(known.mean() > 0.9 and clashes <= np.sum(unit.repeats > 2) + unit.repeats.size // 50)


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
        raise Doubt(f"{titles(best)} could each tell the two rows of a unit apart.", answers)
    search.take(component=min(best, key=lambda each: (each.numeric, each.header)))
    if others := [each for each in found if not each.mirrors(best[0])]:
        remark = f"{titles(others, 'or')} could also tell the components apart, where {search['component'].title} does."
        search.cautions.append(Notice("reading-remark", remark))


def check_repeats(search: Search) -> None:
    """Rows that share a unit are not independent, and only pairs are modelled."""
    if search.has("unit"):
        return
    for each in _identifiers(search):
        if each.repeats.size > 2 and each.repeats.max() > 1 and each.repeats.size >= 0.02 * each.repeats.sum():
            message = (
                f"Rows share values of {each.title} (up to {each.repeats.max():,} rows each), but are fitted as "
                "separate, independent units. If they are repeated failures of one unit, or units that belong "
                "together, the intervals are too narrow and the lives may mislead."
            )
            search.cautions.append(Notice("repeated-units", message))
