"""Differences between a covariate's values, as a table."""

import numpy as np

from bivcore.answers.bands import Band
from bivcore.answers.conditions import Conditions
from bivcore.answers.contrasts import INCIDENCE, RELIABILITY, RESTRICTED_MEAN, contrast_table
from bivcore.inference.result import Result
from bivcore.wording.cells import Table, as_given, interval, numbers, words
from bivcore.wording.tables import in_unit
from bivcore.words import say

TITLE = "Differences"
BASIS = say(
    "Each is the first value less the second, averaged over the other covariates. The restricted mean is the time "
    "[in service|event-free] up to that [age|time]."
)
OVER_TIME = say(
    "Above the dotted line, more [are still working|are event-free] with the first value. The band is its interval."
)
ALONG_CURVE = "The effect is not a straight line. The band shows the doubt about it."


def table(result: Result, conditions: Conditions) -> Table:
    """Empty without covariates. Differences of chances are in percentage points."""
    data = result.problem.data
    found = contrast_table(result, conditions.times(data), conditions).reset_index()
    if found.empty:
        return Table([])
    names = {
        RELIABILITY: say("[Reliability] (% points)"),
        RESTRICTED_MEAN: in_unit(data, "Restricted mean"),
        INCIDENCE: "Cumulative incidence (% points)",
    }
    scale = np.where(found["measure"] == RESTRICTED_MEAN, 1, 100)
    return Table(
        [
            words("Comparison", found["comparison"]),
            *([words("Of", map(data.label, found["target"]))] if data.shows.causes else []),
            words("In", [names[each] for each in found["measure"]]),
            numbers(in_unit(data, "At"), found["time"], as_given),
            *interval("Difference", [scale * found[name] for name in Band._fields]),
        ]
    )
