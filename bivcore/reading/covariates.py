"""Covariates: those that were asked for, and the unused columns that could be ones."""

import contextlib
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from bivcore.data.covariates import TRANSFORMS, Covariate
from bivcore.errors import InputError, Question, listing
from bivcore.numerics import Array
from bivcore.reading import patterns
from bivcore.reading.cells import Reading
from bivcore.reading.codes import distinct
from bivcore.reading.layouts import Units
from bivcore.reading.numbers import MISSING, read_numbers
from bivcore.reading.profile import Profile
from bivcore.reading.roles import column_names
from bivcore.reading.table import Table, is_text
from bivcore.reading.vocabulary import hints, is_named_after, likeness
from bivcore.words import say

FORMS = ("categorical", "curved", *TRANSFORMS)
MOST_LEVELS, MOST_SPARE_LEVELS = 40, 12


class Request(NamedTuple):
    name: str
    columns: tuple[int, ...]  # one, or one for each component
    form: str  # one of FORMS, or "" for numbers as they are


def _column(table: Table, name: str) -> int:
    found = table.locate(name)
    if not found:
        raise InputError(
            f'There is no column "{name.strip()}" to use as a covariate. The columns are {column_names(table)}. '
            f"A name may end in {listing([f':{form}' for form in FORMS], 'or')}."
        )
    if len(found) > 1:
        places = listing([str(i + 1) for i in found])
        raise InputError(f'Columns {places} are all called "{name}". Give a position, as --covariate {found[0] + 1}.')
    return found[0]


def _without_form(table: Table, text: str) -> tuple[str, str]:
    name, _, form = text.rpartition(":")
    return (name, form.strip().lower()) if form.strip().lower() in FORMS and text not in table.headers else (text, "")


def _request(table: Table, text: str, named: dict[str, Request]) -> Request:
    text, form = _without_form(table, text.strip())
    if text in named:
        return named[text]._replace(form=form)
    if "=" not in text or text in table.headers:
        column = _column(table, text)
        unique = isinstance(table.name_of(column), str)
        return Request(table.headers[column] if unique else f"{table.title(column)} ({column + 1})", (column,), form)
    name, _, both = text.rpartition("=") if text.rpartition("=")[2].count(",") == 1 else text.partition("=")
    name, inner = _without_form(table, name.strip())
    splits = [(both[:i], both[i + 1 :]) for i, mark in enumerate(both) if mark == ","]
    if not splits or not name:
        raise InputError(f'The covariate "{text}" needs a name and two columns. Write it as NAME=COLUMN1,COLUMN2.')
    pair = next((pair for pair in splits if all(map(table.locate, pair))), splits[0])
    return Request(name, tuple(_column(table, header) for header in pair), form or inner)


def _factors(table: Table, text: str, named: dict[str, Request]) -> list[str]:
    """An interaction's two sides. A header may itself hold a star."""

    def known(part: str) -> bool:
        return (bare := _without_form(table, part.strip())[0]) in table.headers or bare in named

    if "*" not in text or known(text):
        return [text]
    splits = [[text[:i], text[i + 1 :]] for i, mark in enumerate(text) if mark == "*"]
    parts = next((pair for pair in splits if all(map(known, pair))), text.split("*"))
    if len(parts) > 2:
        raise InputError(f'The interaction "{text}" has {len(parts)} parts. Give two, as A*B.')
    return parts


def parse(table: Table, texts: Sequence[str]) -> tuple[list[Request], tuple[tuple[str, ...], ...]]:
    """The covariates that these texts name, and the terms to fit."""
    named: dict[str, Request] = {}
    terms = {}
    for text in sorted(texts, key=lambda text: "*" in text and "=" not in text):  # an interaction may use a given name
        parts = [_request(table, part, named) for part in _factors(table, text, named)]
        for part in parts:
            known = named.setdefault(part.name, part)
            if known.columns != part.columns or (part.form and known.form and part.form != known.form):
                raise InputError(f"The covariate {part.name} is given in two ways. Keep one.")
            named[part.name] = part if part.form else known
        terms[text] = tuple(part.name for part in parts)
        if len(set(terms[text])) < len(parts):
            raise InputError(f'The interaction "{text}" names one column twice. Give two different ones.')
    once: dict[frozenset[str], tuple[str, ...]] = {}
    for text in texts:
        once.setdefault(frozenset(terms[text]), terms[text])
    requests = [
        request if request.form or all(_numeric(table, i) for i in request.columns) else request._replace(form=FORMS[0])
        for request in named.values()
    ]
    return requests, tuple(once.values())


def _numeric(table: Table, column: int) -> bool:
    profile = Profile(table, column)
    return profile.numeric or not profile.values


def _category(table: Table, columns: Sequence[int]) -> tuple[list[Array], tuple[str, ...]]:
    """Each column's index among the levels that they share, NaN where missing; and those levels."""
    found = [distinct(table, column) for column in columns]
    spellings: dict[str, str] = {}
    for _, values, spelled in found:
        spellings = dict(zip(values, spelled, strict=True)) | spellings
    # "None" is a level of a treatment more often than a gap.
    order = sorted(value for value in spellings if value not in MISSING or value in ("none", "nil"))
    with contextlib.suppress(ValueError):
        order = sorted(order, key=lambda value: float(value.replace(",", ".")))
    place = {value: k for k, value in enumerate(order)}
    indices = [np.array([place.get(value, np.nan) for value in values])[index] for index, values, _ in found]
    return indices, tuple(value if value.isdecimal() else spellings[value] for value in order)


def _of_units(units: Units, columns: list[Array]) -> Array:
    """(1, units) or (2, units). A component that was not observed takes its partner's value."""
    values = np.array([columns[k % len(columns)][units.rows[k % len(units.rows)]] for k in (0, 1)], dtype=float)
    if len(units.times) == 2:
        absent = ~np.array([times.observed for times in units.times])
        values = np.where(absent & np.isnan(values), values[::-1], values)
    return values


def read_covariate(reading: Reading, units: Units, request: Request) -> Covariate:
    if len(request.columns) == 2 and (len(units.rows) == 2 or len(units.names) != 2):
        raise InputError(
            say(
                "The covariate {name} has a column for each of two [components], which needs two [components] in "
                "each row. Name one column.",
                name=request.name,
            )
        )
    for role, column in reading.columns.items():
        if column in request.columns and role not in ("component", "unit", "entry"):
            raise InputError(
                f"{reading.title(role)} is already in use as {role}, so it cannot be a covariate too. "
                f"Leave the covariate out, or free the column with --column {role}=."
            )
    columns: list[Array] = []
    levels: tuple[str, ...] = ()
    if request.form == "categorical":
        columns, levels = _category(reading.table, request.columns)
    else:
        for column in request.columns:
            values, _, running, before = reading.numbers(column)
            reading.fault(running | before, column, "is not a plain number; give the value alone")
            if request.form == "power":
                reading.fault(values <= 0, column, "has no logarithm; a power law needs values above zero")
            columns.append(values)
    values = _of_units(units, columns)
    for k, gaps in enumerate(np.isnan(values)):
        rows = np.zeros(reading.bad.size, dtype=bool)
        rows[units.rows[k % len(units.rows)][gaps]] = True
        column = request.columns[k % len(columns)]
        reading.fault(rows & np.isnan(columns[k % len(columns)]), column, "is missing; give this covariate's value")
    return Covariate(request.name, values, levels, request.form if request.form in TRANSFORMS else "")


def tidied(covariate: Covariate) -> Covariate:
    """With one row where the components agree, and only the levels that occur."""
    values, levels = covariate.values, covariate.levels
    if np.array_equal(values[0], values[-1], equal_nan=True):
        values = values[:1]
    if levels:
        seen = np.unique(values[~np.isnan(values)])
        values = np.where(np.isnan(values), np.nan, np.searchsorted(seen, values))
        levels = tuple(levels[int(k)] for k in seen)
    return replace(covariate, values=values, levels=levels)


def varies(covariate: Covariate) -> bool:
    seen = covariate.values[~np.isnan(covariate.values)]
    return bool(seen.size and seen.min() < seen.max())


def names_units(covariate: Covariate, count: Array) -> bool:
    return len(covariate.levels) > max(4, 0.6 * count.sum())


def require_usable(covariate: Covariate, count: Array) -> None:
    name, levels = covariate.name, len(covariate.levels)
    if not varies(covariate):
        raise InputError(
            say(
                "The covariate {name} is {value} for every [unit], so its effect cannot be estimated. Leave it out.",
                name=name,
                value=covariate.shown(covariate.values[0, 0]),
            )
        )
    if levels > MOST_LEVELS or names_units(covariate, count):
        raise InputError(
            say(
                "The covariate {name} has {levels:,} categories among {units:,} [units], so it looks like an "
                "identifier. Leave it out, or group its values into a few categories (at most {most}).",
                name=name,
                levels=levels,
                units=int(count.sum()),
                most=MOST_LEVELS,
            )
        )


def spare_numbers(reading: Reading, column: int) -> Array | None:
    cells = reading.table.columns[column]
    if not is_text(cells):
        return cells.to_numpy()
    if reading.table.separator in (",", None) and reading.options.decimal != "comma":
        with contextlib.suppress(pa.ArrowInvalid):  # plain numbers need no search for their form
            return np.asarray(pa.array(cells.mask(cells.isin(("", "NA")), "nan")).cast(pa.float64()))
    try:
        return read_numbers(reading.table, [column], reading.options)[0][column].values
    except Question:
        return None


def _is_named_as_outcome(profile: Profile, headers: list[str]) -> bool:
    if profile.spoken or profile.hints("mode", "survivor") or profile.says_only("status", "time"):
        return True
    if profile.yes_or_no and not profile.hints("trait"):
        its_time = (is_named_after(header, profile.header) and likeness(header, profile.header) for header in headers)
        if profile.says_only("outcome", "status") or any(its_time):
            return True
    timed = any(likeness(profile.header, header) and hints(header, "time") for header in headers)
    outcome = profile.hints("time") or (profile.hints("status") and timed)  # not "marital status"
    return outcome and not profile.hints("age", "trait", "temperature", "stress")


def _restates_outcome(profile: Profile, values: Array, units: Units) -> bool:
    """Another status or time, or a limit on the time: it would predict life well, and mean nothing."""
    some = slice(None, None, max(1, values.shape[1] // 2000))
    for own, times in zip(values[:, some], units.times, strict=False):
        if patterns.keeps_below(own, times.point[some]) or patterns.keeps_below(times.point[some], own):
            return True
        seen, failed = ~np.isnan(own), times.failed[some]
        parted = len(profile.values) <= MOST_SPARE_LEVELS and not np.isin(own[failed], own[~failed]).any()
        if 0 < failed.sum() < failed.size > 10 and (parted or np.array_equal(seen, failed)):
            return not profile.hints("temperature", "stress")
        ranks = [np.argsort(each[seen], stable=True) for each in (own, times.point[some])]
        if len(profile.values) > MOST_SPARE_LEVELS and np.array_equal(ranks[0], ranks[1]):
            return True
    return False


def _describes_units(profile: Profile, units: Units) -> bool:
    """Beside counts, other numbers are mostly worked out from them, and a label of a single row is its name."""
    if units.count is not None and (profile.numeric or len(profile.values) == profile.cells.size):
        return profile.hints("class", "temperature", "stress") and len(profile.values) < profile.cells.size
    naming = profile.hints("unit", "label") and len(profile.values) > MOST_SPARE_LEVELS and profile.whole
    return bool(profile.values and profile.header) and not (profile.counting or naming or profile.dated)


def spare_covariate(reading: Reading, units: Units, column: int) -> Covariate | None:
    profile = Profile(reading.table, column)
    if not _describes_units(profile, units):
        return None
    levels: tuple[str, ...] = ()
    if profile.numeric:
        if (numbers := spare_numbers(reading, column)) is None:
            return None
        columns = [np.where(np.isfinite(numbers), numbers, np.nan)]
    elif len(profile.values) <= MOST_SPARE_LEVELS and max(map(len, profile.values)) <= 40:
        columns, levels = _category(reading.table, [column])
    else:
        return None
    values = _of_units(units, columns)
    unique = isinstance(reading.table.name_of(column), str)
    if (
        len(levels) > MOST_SPARE_LEVELS
        or not unique
        or profile.weighs_rows
        or _is_named_as_outcome(profile, reading.table.headers)
        or _restates_outcome(profile, values, units)
    ):
        return None
    return Covariate(profile.header, values, levels)
