"""How often a comparison says "yes" to a covariate that does nothing.

python -m benchmarks.effects [sets of each kind]
"""

import sys
from collections.abc import Callable

import numpy as np
import pandas as pd

import bivcore
from bivcore.numerics import Array

Draw = Callable[[np.random.Generator, int], Array]
LIVES: dict[str, Draw] = {
    "Weibull": lambda rng, n: 50 * rng.weibull(1.8, n),
    "gamma": lambda rng, n: rng.gamma(0.7, 60, n),
    "a third never fail": lambda rng, n: np.where(rng.random(n) < 1 / 3, np.inf, rng.lognormal(2.5, 0.7, n)),
    "two batches": lambda rng, n: np.where(rng.random(n) < 0.2, rng.exponential(3, n), 60 * rng.weibull(3, n)),
}
COVARIATES: dict[str, Draw] = {
    "two groups": lambda rng, n: np.arange(n) % 2,
    "three groups": lambda rng, n: rng.choice([*"abc"], n),
    "a number": lambda rng, n: rng.normal(size=n),
}
SIZES = (60, 150, 400)


def answer(lives: Draw, covariate: Draw, rng: np.random.Generator) -> str:
    size = int(rng.choice(SIZES))
    life, end = lives(rng, size), rng.uniform(40, 90, size)
    table = pd.DataFrame({"time": np.minimum(life, end), "failed": (life < end) * 1, "idle": covariate(rng, size)})
    findings = bivcore.compare(bivcore.read(table, covariates=["idle"]))["findings"]
    return str(next(each["answer"] for each in findings if each["topic"] == "effect"))


if __name__ == "__main__":
    sets, generator = int(sys.argv[1]) if sys.argv[1:] else 17, np.random.default_rng(1)
    rows = [
        (curve, kind, answer(lives, covariate, generator))
        for curve, lives in LIVES.items()
        for kind, covariate in COVARIATES.items()
        for _ in range(sets)
    ]
    found = pd.DataFrame(rows, columns=["lives", "covariate", "answer"])
    print(pd.crosstab([found["lives"], found["covariate"]], found["answer"], margins=True))
