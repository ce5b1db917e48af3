"""The time that fits and comparisons take under the wider models, in a running process.

python -m benchmarks.wider [models] [coefficients] [compare] [single] [large]
"""

import resource
import sys
import time
from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import Any

import numpy as np
import pandas as pd

import bivcore
from benchmarks.answers import WORLDS, observed
from benchmarks.calibration import Setting
from bivcore.checks.verdict import computation_failed
from bivcore.data.sample import Sample
from bivcore.models.families import families
from bivcore.schemes import likelihood_of

DISTRIBUTIONS = ("weibull", "separate-loglogistic", "separate-lognormal")
END: dict[str, Any] = {"censor_at": 30.0}  # some of these tails are too long for any test to see out
WATCHING: dict[str, dict[str, Any]] = {
    "one end of test": {"censor_at": 1.5},
    "each censored on its own": {"dropout": 4.0},
    "parallel": {"scheme": "parallel"},
    "rounded": {"resolution": 0.01},
}


def seconds(work: Callable[[], Any]) -> tuple[Any, float]:
    begun = time.perf_counter()
    return work(), time.perf_counter() - begun


def models() -> None:
    rows = []
    for name in (*families(), "proschan-sullo+gamma-frailty"):
        for distribution in DISTRIBUTIONS if name != "block-basu" else ():
            if name in ("fresh-start", "jolt") and distribution == "threshold-weibull":  # they take no threshold
                continue
            truth = Setting(name, distribution, "paired", False, False, 200).scenario().truth
            for watching, how in WATCHING.items():
                frame = bivcore.simulate(truth, 200, model=name, distribution=distribution, **(END | how))
                data = bivcore.read(frame, scheme=how.get("scheme"), resolution=how.get("resolution"))
                fit, took = seconds(partial(bivcore.fit, data, name, distribution))
                model = fit._result.problem.model
                if not model.proportional:
                    kind = "quadrature" if likelihood_of(data, model).approximate else "closed"
                    rows.append((watching, kind, took, f"{name}, {distribution}", computation_failed(fit._result)))
    table = pd.DataFrame(rows, columns=["data", "rows", "seconds", "model", "poor"]).sort_values("seconds")
    figures = {"fits": ("poor", "size"), "median": ("seconds", "median"), "longest": ("seconds", "max")}
    print(
        table.groupby(["data", "rows"])
        .agg(**figures, slowest=("model", "last"), poor=("poor", "sum"))
        .round(2)
        .to_string()
    )


def frail_pairs(n: int, covariates: int) -> Sample:
    rng = np.random.default_rng(1)
    values = rng.normal(size=(n, covariates))
    rates = rng.gamma(2, 0.5, n) * np.exp(values @ np.resize([0.3, -0.2, 0.0], covariates))
    lives = rng.exponential(1 / rates, (2, n)) ** (1 / 1.5)
    frame = pd.DataFrame(
        {"x": lives[0].clip(max=2), "x_failed": lives[0] < 2, "y": lives[1].clip(max=2), "y_failed": lives[1] < 2}
    )
    columns = {f"z{i}": values[:, i] for i in range(covariates)}
    return bivcore.read(frame.astype(float).assign(**columns), covariates=list(columns))


def coefficients() -> None:
    fit, took = seconds(partial(bivcore.fit, frail_pairs(1000, 30), "gamma-frailty"))
    verdict, judging = seconds(lambda: fit.verdict)
    print(
        f"30 coefficients on 1,000 pairs: fit {took:.1f} s, verdict {judging:.1f} s; "
        f"{fit.summary()['ess'].min():.0f} effective draws. {verdict}"
    )


def compare() -> None:
    times = {}
    for name, world in WORLDS.items():
        frame, options = observed(world, 200, np.random.default_rng(1))
        times[name] = seconds(partial(bivcore.compare, bivcore.read(frame, **options)))[1]
    print(pd.Series(times).round(1).to_string())


def one_lifetime(n: int, covariates: int, early: float = 0.0) -> Sample:
    """Weibull lives, of which a share `early` come from a weak batch."""
    rng = np.random.default_rng(1)
    columns = {f"z{i}": rng.normal(size=n) if i % 2 else rng.integers(2, size=n) for i in range(covariates)}
    life = np.where(rng.random(n) < early, 0.1, 1.0) * rng.weibull(2, n) * np.exp(0.2 * sum(columns.values()))
    frame = pd.DataFrame({"time": life.clip(max=1.5), "failed": (life < 1.5) * 1, **columns})
    return bivcore.read(frame, covariates=list(columns))


def single() -> None:
    for n, covariates, early in ((1000, 0, 0.0), (1000, 0, 0.2), (1000, 5, 0.0), (1000, 5, 0.2), (100_000, 0, 0.2)):
        out, took = seconds(partial(bivcore.compare, one_lifetime(n, covariates, early)))
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(
            f"{n:,} units, {covariates} covariates, {early:.0%} weak: "
            f"{took:.1f} s, peak {peak:.0f} MB; best {out['models'][0]['distribution']}"
        )


def large() -> None:
    for n in (25_000, 100_000):
        data = frail_pairs(n, 5)
        fit, took = seconds(partial(bivcore.fit, data, "gamma-frailty"))
        judging = seconds(fit.to_dict)[1]
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(
            f"{n:,} pairs, five covariates and a frailty: "
            f"fit {took:.1f} s, all its tables {judging:.1f} s, peak {peak:.0f} MB"
        )
    out, took = seconds(partial(bivcore.compare, data))
    print(f"their comparison: {took:.0f} s; best {out['models'][0]['model']}, {out['models'][0]['clock']}")


if __name__ == "__main__":
    import_module("arviz_stats.base")
    parts = {part.__name__: part for part in (large, models, coefficients, compare, single)}
    for asked in sys.argv[1:] or parts:
        parts[asked]()
