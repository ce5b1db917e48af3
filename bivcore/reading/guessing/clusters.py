"""A column whose name says that it groups the rows into clusters."""

from bivcore.data.sample import MOST_MODES
from bivcore.reading.covariates import MOST_SPARE_LEVELS
from bivcore.reading.guessing.pairing import identifiers
from bivcore.reading.guessing.search import Search
from bivcore.reading.numbers import MISSING
from bivcore.reading.profile import Profile
from bivcore.reading.roles import FEWEST_MEMBERS
from bivcore.reading.vocabulary import words

FEWEST_CLUSTERS = 4  # fewer families or litters are groups to compare


def _names_clusters(column: Profile) -> bool:
    """A few sites are offered as a covariate instead, so that each is named in the answer."""
    kind, fewest = ("group", FEWEST_CLUSTERS) if column.hints("group") else ("site", MOST_SPARE_LEVELS + 1)
    if not column.says_only(kind, "unit", "label") or column.dated or (column.numeric and not column.whole):
        return False
    complete = column.filled.all() and not any(value in MISSING for value in column.values)
    return bool(complete) and fewest <= len(column.values) and column.rows_a_value >= 2


def _names_systems(search: Search, column: Profile) -> bool:
    """Every value has the same few rows, and something says that they are members and not repeated failures."""
    sizes = set(column.repeats.tolist())
    if len(sizes) != 1 or not column.filled.all() or len(column.values) < FEWEST_CLUSTERS:
        return False
    # A call that names its lifetime has always had such rows fitted as independent, with a warning.
    if "time" in search.told or not FEWEST_MEMBERS <= (size := sizes.pop()) <= MOST_MODES:
        return False
    parts = (each for each in search.spare("component", covariates=True) if len(each.values) == size)
    once_each = any(len(set(zip(column.cells, each.cells, strict=True))) == column.cells.size for each in parts)
    return once_each or "system" in words(column.header)


def find_cluster(search: Search) -> None:
    """Of two, the one with fewer values is taken: allowing for whole centres allows for the families in them."""
    one_lifetime = search.has_lifetime("time") and (search.options.scheme == "single" or not search.has("first_failed"))
    unsuited = search.has("seen_by", "span_of") or search.options.stress_steps
    if one_lifetime and search.open("cluster", "unit") and not unsuited:
        found = [each for each in search.spare("group", "site") if _names_clusters(each)]
        found = found or [each for each in identifiers(search) if _names_systems(search, each)]
        if found:
            search.take(cluster=min(found, key=lambda each: len(each.values)))
