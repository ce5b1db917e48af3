"""Simulation-based calibration of the default sampler, and the coverage of the default prior.

python -m benchmarks.calibration [--replicates 60] [--only papers|wider|curves] [--jobs 1]
"""

import argparse
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from joblib import Parallel, delayed, parallel_config
from scipy import stats

from bivcore.checks.verdict import computation_failed
from bivcore.data.sample import Sample
from bivcore.inference.problem import Problem
from bivcore.inference.result import Result
from bivcore.inference.solve import run
from bivcore.inference.spec import Spec
from bivcore.models.distributions import DISTRIBUTIONS
from bivcore.models.distributions.choice import regular_choices
from bivcore.models.distributions.flexible import USUAL_KNOTS
from bivcore.models.families import FAMILIES
from bivcore.models.model import Model
from bivcore.models.parameters import Parameter
from bivcore.models.simulation import simulate
from bivcore.models.stress import StressLaw
from bivcore.models.terms import Factor, Term
from bivcore.numerics import spread_indices
from bivcore.studies.scenario import Scenario

RANKED, BINS = 99, 10
# Calibration needs a prior that does not look at the data; this one has the default's form.
PRIORS = {
    **dict.fromkeys(("rate", "after"), "hazard(1,0.7,1)"),
    **dict.fromkeys(("factor", "strength"), "lognormal(0,0.8)"),
    "wait": "lognormal(-0.5,0.4)",
    "shape": "lognormal(0.2,0.5)",
    "slope": "life-exponent(1,0.5)",
    "effect": "life-exponent(0,0.5)",
}
# By role, for the distributions that are not regular. Their rates are stated as they stand, where a typical life is 1.
CURVE_PRIORS = {
    "rate": "lognormal(0,0.7)",
    "q": "normal(0.5,0.7)",
    "growth": "normal(0.3,0.7)",
    "threshold": "lognormal(-1.5,0.5)",
    "cured": "between(0.1,0.7)",
    "weak_shape": "lognormal(0.7,0.5)",
    "weak_share": "between(0.1,0.6)",
    "weak_life": "between(0.05,0.6)",
    "early_shape": "lognormal(-0.5,0.3)",
    "early_hazard": "lognormal(-1,0.7)",
    "bend": "normal(0,0.5)",
}
KNOTS = tuple(np.exp(USUAL_KNOTS))  # those of the simulated flexible curves
TRUTH = {"lambda1": 1.0, "lambda2": 0.7, "lambda0": 0.5, "lambda1_after": 2.0, "lambda2_after": 1.5, "effect[z]": 0.5}
SCHEMES = ("paired", "series", "parallel")
EXTRAS = ("covariates", "entry", "rounded", "inspected", "")


class Setting(NamedTuple):
    model: str
    distribution: str
    scheme: str
    stress: bool
    censored: bool
    n: int
    extra: str = ""  # one of EXTRAS, or "modes" for three of them

    def scenario(self) -> Scenario:
        more: dict[str, Any] = {"stress_law": "power", "stresses": (1, 2, 3)} if self.stress else {}
        more |= {"censor_at": 1.0, "dropout": 3.0} if self.censored else {}
        regular = Model("independent", self.distribution).regular
        if not self.censored and (self.model.endswith("frailty") or not regular):  # some tails outlast any test
            more["censor_at"] = 100.0
        extras: dict[str, Any] = {
            "covariates": {"covariates": {"z": (0, 1)}},
            "entry": {"entry": 0.5},
            "rounded": {"resolution": 0.1},
        }
        more |= extras.get(self.extra, {})
        modes = 1 if self.scheme == "single" else 3 if self.extra == "modes" else 2
        law, terms = StressLaw("power", 1) if self.stress else None, (Term((Factor("z"),)),)
        model = Model(
            self.model, self.distribution, law, modes, terms=terms if "covariates" in more else (), names=tuple("xyz")
        )
        truth = {name: TRUTH.get(name, 1.5) for name in model.parameters}
        if not regular:
            examples = {role.name: role.example for each in model.distributions.values() for role in each.roles}
            truth |= {name: examples[p.role] for name, p in model.table.items() if p.kind in ("shape", "form")}
        return Scenario(truth, self.n, self.model, self.distribution, self.scheme, **more)

    def simulate(self, scenario: Scenario, rng: np.random.Generator) -> Sample:
        design = scenario.design(rng)
        if self.extra == "inspected":
            visits = np.array([0.1, 0.25, 0.5, 1, 2, 4])
            x, y = (np.minimum(end, visits[-1]) for end in design.ends)
            design = replace(design, ends=(x, y), inspections=visits)
        return simulate(scenario.true_model, scenario.logs, design, rng)


PAPERS = [name for name in FAMILIES if Model(name, "weibull").proportional]
BOTH = (False, True)
SETTINGS = [Setting(*each) for each in product(PAPERS, ("exponential", "weibull"), SCHEMES, BOTH, BOTH, (10, 100))]


def _wider() -> list[Setting]:
    """Every model on every regular distribution, once; the other factors cycle with coprime periods."""
    names = [*FAMILIES, "marshall-olkin+gamma-frailty", "freund+inverse-gaussian-frailty"]
    pairs = [
        (name, distribution)
        for name in names
        for distribution in regular_choices(2)
        if name != "block-basu" or distribution == "weibull"
    ]
    found = []
    for i, (name, distribution) in enumerate(pairs):
        scheme = ("paired", "paired", "parallel", "paired", "series", "paired")[i % 6]
        scheme = "paired" if scheme == "series" and Model(name, distribution).family.shared_cause else scheme
        found.append(Setting(name, distribution, scheme, i % 11 < 2, i % 4 < 2, (15, 100)[i // 3 % 2], EXTRAS[i % 5]))
    for i, distribution in enumerate(regular_choices(2)):
        found.append(Setting("independent", distribution, "single", i % 2 == 0, i % 3 > 0, 30, EXTRAS[i % 5]))
        found.append(Setting("independent", distribution, "series", False, i % 2 == 0, 60, "modes"))
    return found


def _curves() -> list[Setting]:
    """Every other distribution: twice for one lifetime, and once for pairs or modes."""
    found, kinds = [], ("clayton", "independent", "freund", "gamma-frailty", "marshall-olkin")
    for i, name in enumerate(name for name, each in DISTRIBUTIONS.items() if not each.regular):
        found.append(Setting("independent", name, "single", False, i % 2 == 0, 100))
        found.append(Setting("independent", name, "single", i % 3 == 0, i % 2 == 1, 25, EXTRAS[i % 4]))
        kind = kinds[i % len(kinds)]
        series = kind == "independent"
        found.append(Setting(kind, name + ",weibull" * series, "series" if series else "paired", False, False, 40))
    return found


WIDER, CURVES = _wider(), _curves()
GROUPS = {"papers": SETTINGS, "wider": WIDER, "curves": CURVES}


def _prior_text(parameter: Parameter, model: Model) -> str:
    role = parameter.role.partition("[")[0]
    if not model.regular and role in CURVE_PRIORS:
        return CURVE_PRIORS[role]
    if parameter.is_coefficient:
        return PRIORS[parameter.kind] if parameter.acts_on == "time" else "normal(0,0.5)"
    return PRIORS[parameter.kind] if parameter.logged else "normal(1,3)"


def _health(result: Result) -> dict[str, bool]:
    return {"poor": computation_failed(result), "tempered": result.info["sampler"] == "tempered"}


def ranks(setting: Setting, seed: Any, distortion: float = 1.0, draws: int = Spec.draws) -> dict[str, Any]:
    """The ranks of a truth drawn from the prior among its posterior's draws, which are uniform if all is right.

    The log-likelihood is ranked too, since it notices faults that no single parameter does.
    `distortion` stretches the data behind the sampler's back: the negative control.
    """
    rng, scenario = np.random.default_rng(seed), setting.scenario()
    model = scenario.true_model
    texts = {name: _prior_text(parameter, model) for name, parameter in model.table.items()}
    spec = replace(scenario.spec, priors=texts, draws=draws, knots=KNOTS if model.curve.knots else ())
    priors = Problem(replace(scenario, n=200).simulate(rng), spec).priors
    while True:  # data with no failure are passed over; selecting on the data leaves the ranks uniform
        truth = priors.draw(1, rng)
        values = {name: float(model[name].natural(value[0])) for name, value in truth.items()}
        if (data := setting.simulate(replace(scenario, truth=values), rng)).tally.failures:
            break
    result = run(replace(data, time_scale=1 / distortion), replace(spec, seed=int(rng.integers(2**32))))
    kept = {name: value.ravel()[spread_indices(spec.kept, RANKED)] for name, value in result.logs.items()}
    found = {name: int(np.sum(kept[name] < truth[name])) for name in truth}
    found["log-likelihood"] = int(np.sum(result.problem.likelihood(kept) < result.problem.likelihood(truth)))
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
    while not (data := setting.simulate(scenario, rng)).tally.failures:
        pass
    knots = KNOTS if scenario.true_model.curve.knots else ()
    result = run(data, replace(scenario.spec, seed=int(rng.integers(2**32)), knots=knots))
    model, draws = result.problem.model, result.flat(2000 if result.problem.model.proportional else 600)
    target = "parallel" if setting.scheme in ("paired", "parallel") else "series"

    def holds(values: np.ndarray, truth: np.ndarray) -> bool:
        low, high = np.quantile(values, [0.025, 0.975], method="inverted_cdf")
        return bool(low <= truth[0] <= high)

    informed = [name for name in model.parameters if name not in result.problem.uninformed]
    found: dict[str, Any] = {"parameters": np.mean([holds(draws[name], scenario.logs[name]) for name in informed])}
    found["B10 life"] = holds(*(model.process(logs).life(target, 0.9) for logs in (draws, scenario.logs)))
    found["MTTF"] = holds(*(model.process(logs).mean_life(target) for logs in (draws, scenario.logs)))
    return setting._asdict() | _health(result) | found


def _everywhere(settings: list[Setting], work: Any, replicates: int, stream: int, **more: Any) -> list[dict[str, Any]]:
    jobs = product(enumerate(settings), range(replicates))
    return Parallel()(delayed(work)(setting, [stream, i, r], **more) for (i, setting), r in jobs)


def _report(settings: list[Setting], replicates: int) -> None:
    rows = _everywhere(settings, ranks, replicates, 1)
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
        "negative control, times stretched by 15%: "
        f"p = {least_p_value(_everywhere(settings, ranks, min(replicates // 4, 3), 2, distortion=1.15)):.2g}"
    )

    table = pd.DataFrame(_everywhere(settings, covered, max(replicates // 2, 1), 3))
    print(
        f"\nDefault prior: {len(table):,} fits; {table['poor'].sum()} poor verdicts; {table['tempered'].sum()} tempered"
    )
    print(table.groupby(["scheme", "n"])[["parameters", "B10 life", "MTTF"]].mean().astype(float).round(3).to_string())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=60, help="for each setting")
    parser.add_argument("--only", choices=GROUPS, action="append", help="a group of settings")
    parser.add_argument("--jobs", type=int, default=-1)
    options = parser.parse_args()
    for group in options.only or GROUPS:
        print(f"\n{group}: {len(GROUPS[group])} settings")
        with parallel_config(n_jobs=options.jobs):
            _report(GROUPS[group], options.replicates)


if __name__ == "__main__":
    main()
