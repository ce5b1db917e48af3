"""Kinds of data that no model fits yet, and that must not pass for ordinary ones."""

from itertools import pairwise, permutations

import numpy as np
from scipy.special import chdtrc

from bivcore.errors import Doubt, Notice
from bivcore.reading.covariates import MOST_SPARE_LEVELS
from bivcore.reading.guessing import evidence, pairing
from bivcore.reading.guessing.search import Search, answer
from bivcore.reading.profile import Profile
from bivcore.reading.roles import PAIRED
from bivcore.reading.vocabulary import words
from bivcore.words import say

_MOST_TRIED = 8  # columns, as the start and the stop of a span
_MOST_JOINED = 0.75  # of the later rows; the bounds of a pair's two inspections meet far less often
_FEWEST_AT_STEPS = 8  # failures; fewer may fall in the order of their stresses by chance
_UNLIKE = 0.001  # the p-value below which sites differ; few files should be asked about by chance


def _follow_on(unit: Profile, start: Profile, stop: Profile) -> bool:
    """Whether each later row of a unit starts where the one before it stopped."""
    rows = np.lexsort((start.numbers, unit.cells.astype(str)))
    ids, starts, stops = unit.cells[rows], start.numbers[rows], stop.numbers[rows]
    later = (ids[1:] == ids[:-1]) & (ids[1:] != "")
    joined = later & (starts[1:] == stops[:-1]) & (starts[1:] > starts[:-1])
    if "start" in words(start.header) and stop.hints("upper", "exit"):  # then a few gaps and slips are no denial
        return bool(joined.sum() >= max(2, _MOST_JOINED * later.sum()))
    return bool(joined.sum() >= max(2, evidence.NEARLY_ALL * later.sum())) and start.never_above(stop)


def _take_spans(search: Search, unit: Profile, start: Profile, stop: Profile) -> None:
    """A call that names its lifetime and not its unit was once fitted row by row, and so is only warned."""
    found = {"entry": start, "time": stop}
    others = search.has(*PAIRED, "component", "lower", "upper") or search.options.scheme == "paired"
    agrees = all(search[role] is each if search.has(role) else search.open(role) for role, each in found.items())
    named = search.named and not search.has("span_of") and not search.told.keys() >= {"unit", "entry"}
    search.refused.add("unit")  # two spans must never pass for a pair
    if agrees and not others and not named:
        search.columns.pop("unit", None)
        search.take(span_of=unit, **found)
        return
    question = say(
        "Rows with the same {unit} follow one another, from {start} to {stop}, as spans of one [unit]'s "
        "[life|follow-up].",
        unit=unit.title,
        start=start.title,
        stop=stop.title,
    )
    whole = answer(say("Join each [unit]'s spans"), span_of=unit, entry=start, time=stop, unit=None)
    apart = say("Fit each span as a [unit] of its own, which enters late")
    raise Doubt(question, [whole, answer(apart, entry=start, time=stop, unit=None)])


def find_spans(search: Search) -> None:
    if search.has("span_of"):
        units = [] if search.has("entry") and search.has_lifetime("time") else [search["span_of"]]
        search.refused.add("unit")
    elif "unit" in search.refused:
        return
    else:
        units = [search["unit"]] if search.has("unit") else pairing.identifiers(search)
    times = [each for each in search.profiles if units and each not in units and evidence.could_be_time(each)]
    times = sorted(times, key=lambda each: not each.hints("time", "lower", "upper", "entry", "exit"))[:_MOST_TRIED]
    for unit in (each for each in units if len(each.values) < each.filled.sum()):
        for start, stop in permutations(times, 2):
            if _follow_on(unit, start, stop):
                _take_spans(search, unit, start, stop)
                return


def _rises_in_steps(stress: Profile, time: Profile) -> bool:
    """Whether every time at one stress is beyond all those at the stress below."""
    known = np.isfinite(stress.numbers) & np.isfinite(time.numbers)
    levels, times = stress.numbers[known], time.numbers[known]
    steps = [times[levels == level] for level in np.unique(levels)]
    if len(steps) < 2 or np.unique(times).size < _FEWEST_AT_STEPS:
        return False
    return all(low.max() <= high.min() for low, high in pairwise(steps))


def require_constant_stress(search: Search) -> None:
    if search.has("span_of") or search.options.stress_steps:
        return
    if not search.has("stress") or not _rises_in_steps(search["stress"], search.time_of(search.lifetimes[0])):
        return
    stress = search["stress"]
    sign = say(
        "The higher {title} is, the later the times, with no overlap, as in a test whose stress is raised in steps. "
        "Taken as constant, a higher stress would seem to lengthen [life|survival]. If it was raised, give the steps "
        "of stress: each time, and the stress from then on (--stress-steps 0=2,250=3).",
        title=stress.title,
    )
    if "stress" in search.told:
        search.cautions.append(Notice("reading-doubt", sign))
        return
    answers = [
        answer(say("Each [unit] was at one stress throughout"), stress=stress),
        answer("It was raised in steps: leave it out, and describe this test alone", stress=None),
    ]
    raise Doubt(sign, answers)


def _rates_differ(search: Search, site: Profile) -> bool:
    """By Pearson's test of each site's failures against its share of the time watched."""
    time = search.time_of("time")
    known = np.isfinite(time.numbers) & (time.numbers > 0) & site.filled
    failed = ~evidence.survivors_by(evidence.status_in_use(search), site)[known]
    if not failed.any():
        return False
    index = np.unique(site.cells[known], return_inverse=True)[1]
    seen, watched = np.bincount(index, failed), np.bincount(index, time.numbers[known])
    expected = seen.sum() * watched / watched.sum()
    return bool(chdtrc(seen.size - 1, np.sum((seen - expected) ** 2 / expected)) < _UNLIKE)


def require_no_clusters(search: Search) -> None:
    """A few sites are offered as a covariate. Many that differ can be neither that nor passed over in silence."""
    if not search.has("time") or search.has("unit", "count", "cluster"):
        return
    for site in search.spare("site"):
        many = MOST_SPARE_LEVELS < len(site.values) <= site.filled.sum() / 2
        if not (many and site.says_only("site", "unit", "label") and _rates_differ(search, site)):
            continue
        sign = say(
            "[Units] with the same {title} fare alike, but are not fitted as clusters, which needs one [lifetime] "
            "a row and a {title} for each. With the rows taken as independent, the intervals are too narrow.",
            title=site.title,
        )
        if search.open("cluster"):
            raise Doubt(sign, [answer("Fit the rows as independent all the same", cluster=None)])
        search.cautions.append(Notice("repeated-units", sign))
