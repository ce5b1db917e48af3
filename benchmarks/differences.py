"""How often a difference is stated unasked where there is none, and how often its interval leaves out zero.

python -m benchmarks.differences [sets of each kind]
"""

import sys

import numpy as np
import pandas as pd

import bivcore
from benchmarks.effects import LIVES, SIZES, Draw
from bivcore.analysis.analysis import Analysis
from bivcore.comparison.findings import DRAWS, compare
from bivcore.inference.spec import Spec
from bivcore.wording.differences import unasked_differences

PAIRS = (30, 100)


def groups(lives: Draw, rng: np.random.Generator) -> pd.DataFrame:
    """With a column that is named like a treatment, which the models are not told to use."""
    size = int(rng.choice(SIZES))
    life, end = lives(rng, size), rng.uniform(40, 90, size)
    return pd.DataFrame({"time": np.minimum(life, end), "failed": (life < end) * 1, "arm": np.arange(size) % 2})


def pairs(lives: Draw, rng: np.random.Generator) -> pd.DataFrame:
    """Alike, and linked by a lognormal factor on both lives, which no model here has."""
    size = int(rng.choice(PAIRS))
    shared, end = rng.lognormal(0, 0.5, size), rng.uniform(40, 90, size)
    each = {name: shared * lives(rng, size) for name in "xy"}
    times = {name: np.minimum(life, end) for name, life in each.items()}
    return pd.DataFrame(times | {f"{name}_failed": (life < end) * 1 for name, life in each.items()})


def said(table: pd.DataFrame) -> str:
    comparison = compare(bivcore.read(table), Spec(draws=DRAWS))
    stated = unasked_differences(Analysis.of(comparison))
    if not stated:
        return "nothing"
    return "perhaps" if stated[0].headline.sentence.startswith("Perhaps") else stated[0].finding.answer


if __name__ == "__main__":
    sets, generator = int(sys.argv[1]) if sys.argv[1:] else 20, np.random.default_rng(1)
    rows = [
        (kind.__name__, said(kind(lives, generator)))
        for kind in (groups, pairs)
        for lives in LIVES.values()
        for _ in range(sets)
    ]
    print(pd.crosstab(*map(pd.Series, zip(*rows, strict=True)), rownames=["data"], colnames=["said"], margins=True))
