"""Maximum likelihood, side by side with SurPyval: a gamma-frailty regression, and each curve that both have.

pip install surpyval && python -m benchmarks.likelihood [--repeats 7]
"""

import argparse
import time
import timeit
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import surpyval

import bivcore
from benchmarks.peers import frailty
from bivcore.models.likelihood import RowLikelihood
from bivcore.studies.scenario import Scenario

SIZES = (100, 1000, 10_000)
TEST_LENGTH = 2.0
# Each curve's true values, and SurPyval's fit of it from times and censoring flags.
CURVES: dict[str, tuple[dict[str, float], Callable[..., Any]]] = {
    "gengamma": ({"shape": 1.7, "q": 0.5}, surpyval.GeneralizedGamma.fit),
    "gompertz": ({"growth": 0.8}, surpyval.Gompertz.fit),
    "threshold-weibull": ({"shape": 1.7, "threshold": 0.4}, partial(surpyval.Weibull.fit, offset=True)),
    "cured-weibull": ({"shape": 2.5, "cured": 0.4}, partial(surpyval.Weibull.fit, lfp=True)),
    "cured-lognormal": ({"shape": 2.5, "cured": 0.4}, partial(surpyval.LogNormal.fit, lfp=True)),
    "cured-loglogistic": ({"shape": 4.0, "cured": 0.4}, partial(surpyval.LogLogistic.fit, lfp=True)),
    "mixture": (
        {"shape": 4.0, "weak_shape": 2.0, "weak_share": 0.3, "weak_life": 0.2},
        partial(surpyval.MixtureModel.fit, dist=surpyval.Weibull, m=2),
    ),
}


class Race(NamedTuple):
    name: str
    ours: Callable[[], bivcore.Fit]
    theirs: Callable[[], Any]


def _regression() -> Race:
    posterior = frailty()
    frame, data = posterior.frame, bivcore.read(posterior.frame, covariates=posterior.covariates)
    times, failed = (np.r_[frame[f"x{end}"], frame[f"y{end}"]] for end in ("", "_failed"))
    treated, young = np.repeat([0, 1], len(frame)), np.tile(frame["young"], 2)
    covariates, units = np.column_stack([treated, young, treated * young]), np.tile(np.arange(len(frame)), 2)
    return Race(
        "frailty regression",
        partial(bivcore.fit, data, method="mle", **posterior.settings),
        partial(surpyval.WeibullFrailty.fit, times, covariates, 1 - failed, groups=units),
    )


def _curves() -> Iterator[Race]:
    for name, (truth, theirs) in CURVES.items():
        for size in SIZES:
            scenario = Scenario(truth | {"lambda1": 1.0}, size, "independent", name, "single", censor_at=TEST_LENGTH)
            data = scenario.simulate(np.random.default_rng(size))
            times, count = data.times[0], data.count.astype(int)
            yield Race(
                f"{name}, n = {size:,}",
                partial(bivcore.fit, data, distribution=name, method="mle"),
                partial(theirs, x=times.lower, c=1 - times.failed, n=count),
            )


def _height(fit: bivcore.Fit) -> float:
    """Row by row, since a fit of many rows condenses them, and its own figure could flatter it."""
    result = fit._result
    rows = RowLikelihood(result.problem.sample, result.problem.model).pointwise(result.central)
    return float(result.problem.sample.count @ rows[:, 0])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=7)
    repeats = parser.parse_args().repeats
    warnings.filterwarnings("ignore", module="surpyval|autograd")
    print(f"{'':30} | bivcore (s) | SurPyval (s) | our log-likelihood less theirs")
    for name, ours, theirs in (_regression(), *_curves()):
        lead = _height(ours()) + theirs().neg_ll()
        seconds = (timeit.repeat(work, timer=time.process_time, number=1, repeat=repeats) for work in (ours, theirs))
        print(f"{name:30}", *(f"{np.median(each):.4f}" for each in seconds), f"{lead:+.6f}", sep=" | ", flush=True)


if __name__ == "__main__":
    main()
