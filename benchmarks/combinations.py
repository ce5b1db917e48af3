"""Each layout with each thing that can be added to it: the averaged answer holds the truth, or the table is refused.

python -m benchmarks.combinations [--layout NAME] [--feature NAME] [--two] [--seed N]

The tables are simulated here with NumPy alone, and are read as a user's would be. `--two` adds two features at a time.
"""

import argparse
import sys
import time
from collections.abc import Callable, Collection
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import bivcore
from bivcore.data.layouts import LAYOUTS
from bivcore.errors import InputError
from bivcore.numerics import Array

# Each feature, and the role that its column must be given. A cure has no column.
FEATURES = {
    "entry": "entry",
    "intervals": "upper",
    "counts": "count",
    "covariates": "covariate:treated",
    "changing": "covariate:serviced",
    "cure": "",
    "truncation": "seen_by",
}
SHAPE, CURED, LONGER = 2.0, 0.4, 1.6  # of every Weibull; the share that never fails; and a covariate's ratio of lives
LATEST_ENTRY, VISIT, END, CURE_SEEN = 80.0, 30.0, 120.0, 360.0
UNITS, MEMBERS, MANY = 480, 8, 200_000  # of a table, for each of its features; of a cluster; and to give the truth
# An estimate may be this many times as far from the truth as its 95% limit, which is about 3.3 standard errors. An
# interval that is wider than WIDEST would hold the truth whatever was done with the feature.
SLACK, WIDEST = 1.7, 0.2

Generator = np.random.Generator
Lives = dict[str, Callable[[Array], Array]]  # each is worked out from the causes' own
Refusals = dict[tuple[str, ...], str]  # the features that cannot be had together, and words that the reason has


def _weibulls(rng: Generator, scales: list[float], n: int, cured: float, frailty: Any = 1.0) -> Array:
    lives = np.array(scales)[:, None] * (rng.exponential(size=(len(scales), n)) / frailty) ** (1 / SHAPE)
    return np.where(rng.random(lives.shape) < cured, np.inf, lives)


def _frail_pairs(rng: Generator, n: int, cured: float) -> Array:
    return _weibulls(rng, [80, 100], n, cured, rng.gamma(2, 0.5, n))


def _illness_and_death(rng: Generator, n: int, cured: float) -> Array:
    """Illness trebles the hazard of death. The cured never fall ill."""
    ill, death = _weibulls(rng, [80], n, cured)[0], _weibulls(rng, [200], n, 0)[0]
    onset = np.minimum(ill, death)
    return np.array([ill, (onset**SHAPE + (death**SHAPE - onset**SHAPE) / 3) ** (1 / SHAPE)])


def _members(rng: Generator, n: int, cured: float) -> Array:
    return _weibulls(rng, [80], n, cured, np.repeat(rng.gamma(2, 0.5, n // MEMBERS), MEMBERS))


def _first(lives: Array) -> Array:
    return np.asarray(lives.min(axis=0))


def _last(lives: Array) -> Array:
    return np.asarray(lives.max(axis=0))


class World(NamedTuple):
    lives: Callable[[Generator, int, float], Array]  # as (causes, units), given the share that is cured
    times: Lives  # the table's lifetimes, by their roles
    targets: tuple[str, ...]  # whose reliability is held against the truth
    options: dict[str, Any]  # for the reader
    refusals: Refusals


_TARGETS: Lives = {"x": lambda lives: lives[0], "y": lambda lives: lives[1], "series": _first, "parallel": _last}
_PAIR = {name: _TARGETS[name] for name in "xy"}
_NO_CLAIMS: Refusals = {("truncation",): "seen_by is for one lifetime"}
_LATE_CLAIMS: Refusals = {("truncation", "entry"): "with late entry", ("truncation", "changing"): "with late entry"}
_NO_SPANS: Refusals = {("changing",): "Spans cannot be fitted"}
WORLDS = {
    "single": World(
        lambda rng, n, cured: _weibulls(rng, [80], n, cured),
        {"time": _first},
        ("x",),
        {},
        _LATE_CLAIMS,
    ),
    "modes": World(
        lambda rng, n, cured: _weibulls(rng, [100, 130], n, cured),
        {"time": _first},
        ("x", "series"),
        {"scheme": "series"},
        _NO_CLAIMS,
    ),
    "parallel": World(
        lambda rng, n, cured: _weibulls(rng, [60, 80], n, cured),
        {"time": _last},
        ("parallel",),
        {"scheme": "parallel"},
        _NO_SPANS | _NO_CLAIMS,
    ),
    "pairs": World(_frail_pairs, _PAIR, ("x", "y", "series"), {}, _NO_SPANS | _NO_CLAIMS),
    "illness": World(
        _illness_and_death,
        _PAIR,
        ("y", "series"),
        {"terminal": "y"},
        _NO_SPANS | _NO_CLAIMS | {("intervals",): "not between bounds"},
    ),
    "clusters": World(
        _members,
        {"time": _first},
        ("x",),
        {},
        _LATE_CLAIMS | {("changing",): "Clusters cannot be fitted with spans", ("truncation",): "only the failures"},
    ),
}


def _serviced(lives: Array, switch: Array) -> Array:
    """From the age `switch` on, the hazard is that of a unit whose life is LONGER."""
    after = (switch**SHAPE + np.maximum(lives**SHAPE - switch**SHAPE, 0) * LONGER**SHAPE) ** (1 / SHAPE)
    return np.where(lives > switch, after, lives)


def _recorded(role: str, life: Array, end: Array, entry: Array, inspected: bool) -> dict[str, Array]:
    prefix, failed = "" if role == "time" else f"{role}_", life <= end
    if not inspected:
        return {role: np.minimum(life, end), f"{prefix}failed": failed * 1}
    visits = np.ceil(np.minimum(life, end) / VISIT) * VISIT
    lower = np.where(failed, np.maximum(visits - VISIT, entry), end)
    return {f"{prefix}lower": lower, f"{prefix}upper": np.where(failed, np.minimum(visits, end), np.nan)}


def _rows(layout: str, lives: Array, entry: Array, end: Array, inspected: bool) -> pd.DataFrame:
    """What is seen of each unit between two ages."""
    world, columns = WORLDS[layout], dict[str, Any]()
    for role, life in world.times.items():
        ended = role == "x" and "terminal" in world.options
        columns |= _recorded(role, life(lives), np.minimum(end, lives[1]) if ended else end, entry, inspected)
    if "scheme" in world.options:
        columns["first_failed"] = np.where(world.times["time"](lives) <= end, lives.argmin(axis=0) + 1, "censored")
    return pd.DataFrame(columns | ({"cluster": np.arange(end.size) // MEMBERS} if layout == "clusters" else {}))


def simulated(layout: str, features: Collection[str], n: int, rng: Generator) -> tuple[pd.DataFrame, dict[str, Any]]:
    """A table, and the options to read it with."""
    world, inspected = WORLDS[layout], "intervals" in features
    treated, switch = rng.integers(0, 2, n), VISIT * rng.integers(1, 4, n)
    lives = world.lives(rng, n, CURED * ("cure" in features)) * LONGER ** (treated * ("covariates" in features))
    lives = _serviced(lives, switch) if "changing" in features else lives
    entry = rng.uniform(0, LATEST_ENTRY, n) * ("entry" in features)
    end = np.full(n, CURE_SEEN if "cure" in features else END)
    end = end * rng.uniform(0.5, 2, n) if "truncation" in features else end
    ends = _first(np.array([life(lives) for life in world.times.values()]))
    # A unit enters only if all its parts work, and with truncation it is in the table only if it fails in time.
    kept = (_first(lives) > entry) & ((ends <= end) | ("truncation" not in features))
    more = {"entry": entry, "covariates": treated, "truncation": end}
    more = {FEATURES[name].removeprefix("covariate:"): values for name, values in more.items() if name in features}
    if "changing" in features:
        start, units = np.maximum(entry, switch), more | {"span_of": np.arange(n)}
        before = _rows(layout, lives, entry, switch, inspected).assign(**units | {"entry": entry, "serviced": 0})
        after = _rows(layout, lives, start, end, inspected).assign(**units | {"entry": start, "serviced": 1})
        table = pd.concat([before[kept & (entry < switch)], after[kept & (ends > switch) & (end > switch)]])
    else:
        table = _rows(layout, lives, entry, end, inspected).assign(**more)[kept]
    covariates = [name for name in ("treated", "serviced") if name in table]
    table = with_counts(table) if "counts" in features else table
    options = world.options | {"columns": {name: name for name in table if name not in covariates}}
    options |= {"entered": "singly"} if layout == "clusters" and "entry" in features else {}
    return table, options | {"covariates": covariates}


def with_counts(table: pd.DataFrame) -> pd.DataFrame:
    return table.groupby(list(table), dropna=False).size().rename("count").reset_index()


def refusals(layout: str, features: Collection[str]) -> list[str]:
    return [words for barred, words in WORLDS[layout].refusals.items() if {*barred} <= {*features}]


class Cell(NamedTuple):
    right: bool
    words: str


def _against_the_truth(layout: str, features: Collection[str], data: Any, rng: Generator) -> Cell:
    """With every covariate at 1, which is as far as can be from an answer that ignores them."""
    world, at = WORLDS[layout], {each.name: 1 for each in data.covariates}
    # A table of failures alone cannot show the cured, and its answers are for the rest.
    many = world.lives(rng, MANY, CURED * ("cure" in features and "truncation" not in features)) * LONGER ** len(at)
    ages = (60.0, CURE_SEEN if "cure" in features else END)
    found = bivcore.compare(data, mission_times=ages, at=at, draws=300)
    misses, widths = [], []
    for row in (row for row in found["reliability"] if row["target"] in world.targets):
        gap = np.mean(_TARGETS[row["target"]](many) > row["time"]) - row["estimate"]
        misses.append(gap / (row["upper" if gap > 0 else "lower"] - row["estimate"]))
        widths.append(row["upper"] - row["lower"])
    assert len(misses) == len(ages) * len(world.targets)
    best, verdict = found["models"][0], found["verdict"]["level"]
    words = f"off by {max(misses):.2f} of an arm, width {max(widths):.2f}; {verdict}; {best['model']}, {best['clock']}"
    return Cell(bool(max(misses) <= SLACK and max(widths) <= WIDEST and verdict != "poor"), words)


def cell(layout: str, features: Collection[str], seed: int = 1, n: int = UNITS, fitted: bool = True) -> Cell:
    """Unless `fitted`, a table that is not refused is only read."""
    rng, reasons = np.random.default_rng(seed), refusals(layout, features)
    table, options = simulated(layout, features, n, rng)
    try:
        data = bivcore.read(table, **options)
    except InputError as error:
        return Cell(any(words in str(error) for words in reasons), f"refused: {error}")
    if reasons:
        return Cell(False, "was not refused")
    lost = [name for name in features if not any(role.endswith(FEATURES[name]) for role in data.columns)]
    if lost or data.unused or data.layout.name != layout:
        return Cell(False, f"was read as {data.layout.name}, without {[*lost, *data.unused]}")
    return _against_the_truth(layout, features, data, rng) if fitted else Cell(True, "read")


def main() -> int:
    parser = argparse.ArgumentParser()
    parser.add_argument("--layout", action="append", choices=[each.name for each in LAYOUTS])
    parser.add_argument("--feature", choices=FEATURES)
    parser.add_argument("--two", action="store_true")
    parser.add_argument("--seed", type=int, default=1)
    given, wrong = parser.parse_args(), 0
    for layout in given.layout or [each.name for each in LAYOUTS]:
        for features in combinations(FEATURES, 1 + given.two):
            if given.feature in (None, *features):
                started = time.process_time()
                found = cell(layout, features, given.seed, UNITS * len(features))
                name = f"{layout}, {' + '.join(features)} ({time.process_time() - started:.0f} s):"
                wrong += not found.right
                print("ok   " if found.right else "WRONG", name, found.words, flush=True)
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main())
