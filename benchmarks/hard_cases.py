"""Awkward posteriors: each fit must be right, or say that it is not.

python -m benchmarks.hard_cases [--seeds 5] [--steps 6000] [--only NAME] [--curves]
"""

import argparse
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from joblib import Parallel, delayed

from bivcore.checks.verdict import computation_failed
from bivcore.inference.problem import Problem
from bivcore.inference.result import Result
from bivcore.inference.solve import run
from bivcore.studies.scenario import Scenario

MO = {"lambda1": 1.0, "lambda2": 1.0, "lambda0": 0.5, "shape": 1.5}
FREUND = {"lambda1": 1.0, "lambda2": 1.0, "lambda1_after": 2.0, "lambda2_after": 2.0, "shape": 1.5}
VAGUE = "gamma(0.001,0.001)"
SHARES = np.array([0.025, 0.5, 0.975])
ALLOWED = np.array([0.02, 0.06, 0.02])
OUTCOMES = ("right", "says it is not", "silently wrong")


class Case(NamedTuple):
    scenario: Scenario
    model: str | None = None  # to fit, if not the true one
    vague: bool = False
    unit: float = 1.0  # times are multiplied by this
    distribution: str | None = None  # to fit, if not the true one


CASES = {
    "no ties, Marshall–Olkin": Case(Scenario(MO | {"lambda0": 0}, 40)),
    "no ties, Proschan–Sullo": Case(Scenario(FREUND, 40, "freund"), "proschan-sullo"),
    "gamma(0.001, 0.001)": Case(Scenario(MO, 40), vague=True),
    "gamma(0.001, 0.001), no ties": Case(Scenario(MO | {"lambda0": 0}, 40), vague=True),
    "gamma(0.001, 0.001), Block–Basu": Case(Scenario(MO, 40, "block-basu"), vague=True),
    "x always first, Freund": Case(Scenario(FREUND | {"lambda2": 1e-9}, 30, "freund")),
    "x always first, Block–Basu": Case(Scenario(MO | {"lambda2": 1e-9}, 30, "block-basu")),
    "95% censored": Case(Scenario(MO, 100, censor_at=0.105)),
    "95% censored, Proschan–Sullo": Case(Scenario(FREUND | MO, 100, "proschan-sullo", censor_at=0.105)),
    "n = 3": Case(Scenario(MO, 3)),
    "n = 3, Proschan–Sullo": Case(Scenario(FREUND | MO, 3, "proschan-sullo")),
    "shape 0.2": Case(Scenario(MO | {"shape": 0.2}, 40)),
    "shape 30": Case(Scenario(MO | {"shape": 30}, 40)),
    "times near 1e-9": Case(Scenario(MO, 40), unit=1e-9),
    "times near 1e12": Case(Scenario(FREUND, 40, "freund"), unit=1e12),
    "shape 30 near 1e12": Case(Scenario(MO | {"shape": 30}, 40), unit=1e12),
    "parallel, two modes": Case(
        Scenario(
            {"lambda1": 0.5, "lambda2": 0.5, "lambda1_after": 4, "lambda2_after": 4},
            300,
            "freund",
            "exponential",
            "parallel",
        )
    ),
    "parallel, two modes, Weibull": Case(
        Scenario(FREUND | {"lambda1_after": 12, "lambda2_after": 12}, 150, "freund", scheme="parallel")
    ),
}
PAIR = {"lambda1": 1.0, "lambda2": 1.0, "shape": 1.5}
OWN_SHAPES = {"lambda1": 1.0, "lambda2": 1.0, "shape1": 0.5, "shape2": 8.0}
AGEING = PAIR | {"ageing1": 6.0, "ageing2": 6.0}
GROUPS = PAIR | {"effect[group=b]": 0.5, "effect[group=c]": -2.8}
CASES |= {
    "a frailty near zero": Case(Scenario(PAIR | {"frailty": 1e-3}, 100, "gamma-frailty")),
    "a huge frailty": Case(Scenario(PAIR | {"frailty": 12.0}, 60, "inverse-gaussian-frailty", "loglogistic")),
    "Clayton, tau 0.95": Case(Scenario(PAIR | {"theta": 38.0}, 120, "clayton")),
    "Gumbel, tau 0.95": Case(Scenario(PAIR | {"theta": 20.0}, 120, "gumbel", "lognormal")),
    "Frank, tau −0.85": Case(Scenario(PAIR | {"theta": -25.0}, 60, "frank", censor_at=1.2)),
    "a category with about one failure": Case(
        Scenario(GROUPS, 45, "independent", censor_at=0.7, covariates={"group": "abc"})
    ),
    "modes with shapes of 0.5 and 8": Case(Scenario(OWN_SHAPES, 25, "independent", "separate-weibull", "series")),
    "no ties, a shape for the shock": Case(
        Scenario(OWN_SHAPES | {"lambda0": 0, "shape0": 1.0}, 40, distribution="separate-weibull")
    ),
    "very late entry": Case(Scenario({"lambda1": 1.0, "shape": 1.5}, 40, scheme="single", entry=6.0)),
    "load sharing on a frailty": Case(Scenario(FREUND | {"frailty": 1.0}, 30, "freund+gamma-frailty")),
    "coarsely rounded, Gumbel": Case(Scenario(PAIR | {"theta": 4.0}, 80, "gumbel", resolution=0.5)),
    "an added hazard near zero": Case(Scenario(PAIR | {"added1": 0, "added2": 0}, 100, "added-hazard", censor_at=1.5)),
    "parallel, faster ageing": Case(Scenario(AGEING, 100, "cumulative-exposure", scheme="parallel")),
    "parallel, lognormal Freund": Case(
        Scenario(FREUND | {"lambda1_after": 12, "lambda2_after": 12}, 100, "freund", "lognormal", "parallel")
    ),
}


def _single(distribution: str, n: int, truth: dict[str, float], fitted: str | None = None, **watching: Any) -> Case:
    scenario = Scenario({"lambda1": 1.0} | truth, n, "independent", distribution, "single", **watching)
    return Case(scenario, distribution=fitted)


PLAIN = {"shape": 1.5}
TWO = {"shape": 4.0, "weak_shape": 2.0, "weak_share": 0.3, "weak_life": 0.2}
CURVE_CASES = {
    "a mixture, on one population": _single("weibull", 100, PLAIN, "mixture"),
    "a mixture, on 500 of one population": _single("weibull", 500, PLAIN, "mixture", censor_at=0.6),
    "a mixture, on 15 units": _single("mixture", 15, TWO),
    "a mixture, with only the weak failed": _single("mixture", 150, TWO, censor_at=0.4),
    "a bathtub, on one Weibull": _single("weibull", 100, PLAIN, "bathtub"),
    "a bathtub, on 1,000 of one Weibull": _single("weibull", 1000, PLAIN, "bathtub"),
    "a cure, before any plateau": _single("cured-weibull", 150, PLAIN | {"cured": 0.5}, censor_at=0.5),
    "99.3% cured": _single("cured-weibull", 4000, {"shape": 0.5, "cured": 0.993}, censor_at=30.0),
    "a threshold, with a shape of 0.7": _single("threshold-weibull", 40, {"shape": 0.7, "threshold": 1.0}),
    "a threshold that is not there": _single("weibull", 60, PLAIN, "threshold-weibull"),
    "a generalised gamma with Q = 3": _single("gengamma", 40, PLAIN | {"q": 3.0}),
    "a Gompertz that levels off": _single("gompertz", 60, {"growth": -2.0}, censor_at=5.0),
    "a sharply flexible curve, on two bumps": _single("mixture", 100, TWO, "flexible-sharp"),
}
CASES |= CURVE_CASES


def fit_case(case: Case, seed: int) -> Result:
    rng = np.random.default_rng(seed)
    while not (data := case.scenario.simulate(rng)).tally.failures:
        pass
    spec = replace(case.scenario.spec, model=case.model or case.scenario.model, seed=seed)
    spec = replace(spec, distribution=case.distribution or spec.distribution)
    priors = dict.fromkeys(spec.model_for(data).parameters, VAGUE) if case.vague else {}
    return run(replace(data, time_scale=1 / case.unit), replace(spec, priors=priors))


def reference(
    problem: Problem, rng: np.random.Generator, walkers: int = 64, steps: int = 2500
) -> dict[str, np.ndarray]:
    """Draws by parallel tempering with random-walk steps, which shares nothing with the product's sampler."""
    coordinates = problem.coordinates()
    density = problem.log_posterior(coordinates)
    powers = np.repeat(0.45 ** np.arange(7), walkers)
    points = rng.standard_normal((len(problem.free), powers.size))
    values, kept = density(points), []
    for step in range(steps):
        # Differences between walkers at one temperature, taken from the half that stays still, set the scale.
        half = np.flatnonzero(np.arange(powers.size) % 2 == step % 2)
        one, two = (
            half // walkers * walkers + 2 * rng.integers(walkers // 2, size=half.size) + 1 - step % 2 for _ in "ab"
        )
        trial = points[:, half] + (points[:, one] - points[:, two]) * rng.choice([0.1, 0.4, 0.7, 1.0], half.size)
        trial += 1e-3 * rng.standard_normal(trial.shape)
        proposed = density(trial)
        accept = powers[half] * (proposed - values[half]) > -rng.standard_exponential(half.size)
        points[:, half[accept]], values[half[accept]] = trial[:, accept], proposed[accept]
        cold = rng.integers(6) * walkers + np.arange(walkers)
        hot = cold[0] + walkers + rng.permutation(walkers)
        swap = (powers[cold] - powers[hot]) * (values[hot] - values[cold]) > -rng.standard_exponential(walkers)
        old, new = np.r_[cold[swap], hot[swap]], np.r_[hot[swap], cold[swap]]
        points[:, old], values[old] = points[:, new], values[new]
        if step > steps // 2 and step % 4 == 0:
            kept.append(points[:, :walkers].copy())
    return coordinates.logs(np.hstack(kept))


def judge(name: str, seed: int, steps: int = 6000) -> dict[str, Any]:
    """A fit is right if its median and interval ends sit at the right shares of the reference's draws."""
    result = fit_case(CASES[name], seed)
    outcome = "says it is not"
    if not computation_failed(result):
        truth = reference(result.problem, np.random.default_rng(seed), steps=steps)
        shares = [np.mean(truth[n][:, None] < np.quantile(result.logs[n], SHARES), axis=0) for n in result.problem.free]
        outcome = "right" if np.all(np.abs(shares - SHARES) <= ALLOWED) else "silently wrong"
    return {"case": name, "outcome": outcome, "tempered": result.info["sampler"] == "tempered"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for flag, default in (("--seeds", 5), ("--steps", 6000), ("--jobs", -1)):
        parser.add_argument(flag, type=int, default=default)
    parser.add_argument("--only", choices=CASES, action="append")
    parser.add_argument("--curves", action="store_true", help="only the distributions that are not regular")
    options = parser.parse_args()
    print(f"{'':40}", *OUTCOMES, "tempered", sep=" | ")
    with Parallel(options.jobs) as parallel:
        for name in options.only or (CURVE_CASES if options.curves else CASES):
            rows = parallel(delayed(judge)(name, seed, options.steps) for seed in range(options.seeds))
            counts = [sum(row["outcome"] == outcome for row in rows) for outcome in OUTCOMES]
            print(f"{name:40}", *counts, sum(row["tempered"] for row in rows), sep=" | ", flush=True)


if __name__ == "__main__":
    main()
