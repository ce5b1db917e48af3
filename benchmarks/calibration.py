"""Simulation-based calibration of the default sampler, and the coverage of the default prior.

python -m benchmarks.calibration [--replicates 60]
"""

import argparse
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy import stats

from bivcore.checks.cautions import verdict
from bivcore.data.options import SCHEMES
from bivcore.inference.problem import Problem
from bivcore.inference.result import Result
from bivcore.inference.solve import run
from bivcore.models import reliability
from bivcore.models.families import FAMILIES
from bivcore.models.model import CLOCKS, natural
from bivcore.numerics import spread_indices
from bivcore.studies.scenario import Scenario

RANKED, BINS = 99, 10
# Calibration needs a prior that does not look at the data; this one has the default's form.
PRIORS = {"shape": "lognormal(0.2,0.5)", "slope": "life-exponent(1,0.5)"}
RATE_PRIOR = "hazard(1,0.7,1)"
TRUTH = {
    "lambda1": 1.0,
    "lambda2": 0.7,
    "lambda0": 0.5,
    "lambda1_after": 2.0,
    "lambda2_after": 1.5,
    "shape": 1.5,
    "slope": 1.5,
}


class Setting(NamedTuple):
    model: str
    clock: str
    scheme: str
    stress: bool
    censored: bool
    n: int

    def scenario(self) -> Scenario:
        names = (*FAMILIES[self.model].parameters, *["shape"] * (self.clock == "weibull"), *["slope"] * self.stress)
        stress: dict[str, Any] = {"stress_law": "power", "stresses": (1, 2, 3)} if self.stress else {}
        censoring: dict[str, Any] = {"censor_at": 1.0, "dropout": 3.0} if self.censored else {}
        truth = {name: TRUTH[name] for name in names}
        return Scenario(truth, self.n, self.model, self.clock, self.scheme, **stress, **censoring)


SETTINGS = [Setting(*each) for each in product(FAMILIES, CLOCKS, SCHEMES, (False, True), (False, True), (10, 100))]


def _health(result: Result) -> dict[str, bool]:
    return {"poor": verdict(result).level == "poor", "tempered": result.info["sampler"] == "tempered"}


def ranks(setting: Setting, seed: Any, distortion: float = 1.0) -> dict[str, Any]:
    """The ranks of a truth drawn from the prior among its posterior's draws, which are uniform if all is right.

    The log-likelihood is ranked too, since it notices faults that no single parameter does.
    `distortion` stretches the data behind the sampler's back: the negative control.
    """
    rng, scenario = np.random.default_rng(seed), setting.scenario()
    spec = replace(scenario.spec, priors={name: PRIORS.get(name, RATE_PRIOR) for name in scenario.truth})
    priors = Problem(replace(scenario, n=200).simulate(rng), spec).priors
    while True:  # data with no failure are refused; selecting on the data leaves the ranks uniform
        truth = priors.draw(1, rng)
        data = replace(
            scenario, truth={name: float(natural(name, value[0])) for name, value in truth.items()}
        ).simulate(rng)
        if data.tally.failures:
            break
    result = run(replace(data, time_scale=1 / distortion), replace(spec, seed=int(rng.integers(2**32))))
    draws = {name: value.ravel()[spread_indices(spec.kept, RANKED)] for name, value in result.logs.items()}
    found = {name: int(np.sum(draws[name] < truth[name])) for name in truth}
    found["log-likelihood"] = int(np.sum(result.problem.likelihood(draws) < result.problem.likelihood(truth)))
    return setting._asdict() | _health(result) | {"ranks": found}


def uniformity(values: Any) -> float:
    """The p-value of a chi-squared test that ranks are uniform."""
    return float(stats.chisquare(np.bincount(np.asarray(values) * BINS // (RANKED + 1), minlength=BINS)).pvalue)


def least_p_value(rows: list[dict[str, Any]]) -> float:
    """The smallest over the quantities, times their number (Bonferroni)."""
    table = pd.DataFrame([row["ranks"] for row in rows])
    return min(min(uniformity(column.dropna().astype(int)) for _, column in table.items()) * table.shape[1], 1.0)


def covered(setting: Setting, seed: Any) -> dict[str, Any]:
    """Whether the default prior's 95% intervals hold a fixed truth, for what the data can speak to."""
    rng, scenario = np.random.default_rng(seed), setting.scenario()
    while not (data := scenario.simulate(rng)).tally.failures:
        pass
    result = run(data, replace(scenario.spec, seed=int(rng.integers(2**32))))
    model, draws = result.problem.model, result.flat(2000)
    target = "series" if setting.scheme == "series" else "parallel"

    def holds(values: np.ndarray, truth: np.ndarray) -> bool:
        low, high = np.quantile(values, [0.025, 0.975])
        return bool(low <= truth[0] <= high)

    informed = [name for name in model.parameters if name not in result.problem.uninformed]
    found: dict[str, Any] = {"parameters": np.mean([holds(draws[name], scenario.logs[name]) for name in informed])}
    found["B10 life"] = holds(*(reliability.life(model.process(logs), target, 0.9) for logs in (draws, scenario.logs)))
    found["MTTF"] = holds(*(reliability.mean_life(model.process(logs), target) for logs in (draws, scenario.logs)))
    return setting._asdict() | _health(result) | found


def _everywhere(work: Any, replicates: int, stream: int, **more: Any) -> list[dict[str, Any]]:
    jobs = product(enumerate(SETTINGS), range(replicates))
    return Parallel(-1)(delayed(work)(setting, [stream, i, r], **more) for (i, setting), r in jobs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=60, help="for each of the 240 settings")
    replicates = parser.parse_args().replicates
    rows = _everywhere(ranks, replicates, 1)
    table = pd.DataFrame(rows)
    print(f"Calibration: {len(rows):,} fits; {table['poor'].sum()} poor verdicts; {table['tempered'].sum()} tempered")
    print(f"all settings: p = {least_p_value(rows):.2g}")
    for factor in Setting._fields:
        groups = table.groupby(factor).groups.items()
        print(f"by {factor}:", "; ".join(f"{level} {least_p_value([rows[i] for i in at]):.2g}" for level, at in groups))
    each = np.array(
        [least_p_value([rows[i] for i in at]) for at in table.groupby(list(Setting._fields)).groups.values()]
    )
    print(
        f"settings with p < 0.05: {np.sum(each < 0.05)} of {each.size} (chance allows 5%); "
        f"smallest p = {each.min():.2g}"
    )
    print(
        f"negative control, times stretched by 15%: p = {least_p_value(_everywhere(ranks, 3, 2, distortion=1.15)):.2g}"
    )

    table = pd.DataFrame(_everywhere(covered, max(replicates // 2, 1), 3))
    print(
        f"\nDefault prior: {len(table):,} fits; {table['poor'].sum()} poor verdicts; {table['tempered'].sum()} tempered"
    )
    print(table.groupby(["scheme", "n"])[["parameters", "B10 life", "MTTF"]].mean().astype(float).round(3).to_string())


if __name__ == "__main__":
    main()
