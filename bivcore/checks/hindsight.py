"""Covariates that look settled after time 0, by their names and by the failures that one group lacks early on."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bivcore.answers.classical import together, watched
from bivcore.answers.cox import Watched, failures_by_time
from bivcore.checks import rules
from bivcore.data.covariates import Covariate
from bivcore.data.sample import Sample
from bivcore.errors import Notice
from bivcore.numerics import Array
from bivcore.reading.hindsight import doubt, has_a_later_name
from bivcore.reading.vocabulary import hints
from bivcore.words import say

EARLY, LATE = 0.25, 0.5  # the first quarter of the failures, and the last half


class Shortage(NamedTuple):
    """Of one group against the other, by the risk sets of the log-rank test."""

    group: str
    seen: float  # of the early failures
    expected: float
    size: float  # the early shortage, in standard errors
    early_ratio: float  # of the hazards
    late_ratio: float


def _ratio(seen: Array, expected: Array) -> float:
    """Of the first group's failures over those expected, to the second's; with a half added against zeros."""
    own, other = (seen.sum(axis=0) + 0.5) / (expected.sum(axis=0) + 0.5)
    return float(own / other)


def _shortage(rows: Watched, group: str) -> Shortage:
    seen, expected = failures_by_time(rows)
    deaths = seen.sum(axis=1)
    before = (np.cumsum(deaths) - deaths) / deaths.sum()
    early, late = before < EARLY, before >= LATE
    own, due = seen[early, 0].sum(), expected[early, 0].sum()
    variance = np.sum(expected[early].prod(axis=1) / deaths[early])
    ratios = (_ratio(seen[part], expected[part]) for part in (early, late))
    return Shortage(group, own, due, (due - own) / np.sqrt(max(variance, 1.0)), *ratios)


def early_shortage(data: Sample, covariate: Covariate) -> Shortage | None:
    """Of whichever group has the fewer early failures, if there are two groups."""
    levels = np.unique(covariate.values[~np.isnan(covariate.values)])
    if levels.size != 2:
        return None
    members = (covariate.values[..., None] == levels) * 1.0
    rows = together([watched(data, target, members) for target in data.targets[:2]]).in_groups()
    if not rows.failed.any():
        return None
    each = (
        _shortage(rows._replace(columns=rows.columns[:, order]), covariate.shown(levels[order[0]]))
        for order in ([0, 1], [1, 0])
    )
    return max(each, key=lambda found: found.size)


def _sign(data: Sample, covariate: Covariate) -> str:
    """Why it looks settled later; empty if it does not."""
    if covariate.name in data.changing:  # its spans say when it was settled
        return ""
    if has_a_later_name(covariate):
        return "Its name suggests so."
    named = has_a_later_name(covariate, perhaps=True)
    # A trial's arm or a supplier is given at the outset, whatever becomes of its advantage.
    given = not named and hints(covariate.name, "class")
    found = None if given or data.seen_by is not None else early_shortage(data, covariate)
    if found is None or not rules.looks_immortal(found.size, found.early_ratio, found.late_ratio, named):
        return ""
    return say(
        "Where it is {group}, there are only {seen:,.0f} of the earliest [failures], against about {expected:,.0f} "
        "expected, and the advantage then fades.",
        **found._asdict(),
    )


def looks_settled_later(data: Sample, covariate: Covariate) -> bool:
    return bool(_sign(data, covariate))


def hindsight_warnings(data: Sample) -> Iterator[Notice]:
    """Where the file itself has shown it of one covariate, the reader has said so, and that is enough."""
    if any(notice.code.endswith("settled-later") for notice in data.cautions):
        return
    for covariate in data.covariates:
        if not covariate.transform and (sign := _sign(data, covariate)):
            yield doubt(covariate.name, sign)
