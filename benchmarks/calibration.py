"""Simulation-based calibration of the default sampler, and the coverage of the default prior.

python -m benchmarks.calibration [--replicates 60] [--only GROUP] [--measure ranks|control|coverage] [--seed 0]
"""

import argparse
import time
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from joblib import Parallel, delayed, parallel_config

from benchmarks.uniformity import uniformity
from bivcore.checks.verdict import computation_failed
from bivcore.data.sample import Sample
from bivcore.inference.problem import Problem
from bivcore.inference.result import Result
from bivcore.inference.solve import run
from bivcore.inference.spec import Spec
from bivcore.models.dependences import DEPENDENCES
from bivcore.models.distributions import DISTRIBUTIONS
from bivcore.models.distributions.choice import regular_choices
from bivcore.models.distributions.flexible import USUAL_KNOTS
from bivcore.models.families import CLUSTER_LOAD, families
from bivcore.models.model import Model
from bivcore.models.parameters import Parameter
from bivcore.models.stress import StressLaw
from bivcore.models.terms import build_terms
from bivcore.numerics import spread_indices
from bivcore.schemes import simulate
from bivcore.studies.scenario import Scenario, planned

RANKED = 99  # draws, evenly spread, among which a truth is ranked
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
HISTORIES = {"clusters": {"scheme": "single", "cluster_size": 4}, "terminal": {"scheme": "paired", "terminal": "y"}}
EXTRAS = ("covariates", "entry", "rounded", "inspected", "")


class Setting(NamedTuple):
    model: str
    distribution: str
    scheme: str  # or one of HISTORIES
    stress: bool
    censored: bool
    n: int
    extra: str = ""  # one of EXTRAS, or "modes" for three of them, or "unlike" for members that differ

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
            "unlike": {"covariates": {"z": tuple("abcd")}},
        }
        more |= extras.get(self.extra, {}) | HISTORIES.get(self.scheme, {"scheme": self.scheme})
        if self.model == CLUSTER_LOAD.name:  # it needs the members to be watched together
            more.pop("dropout", None)
        modes = 1 if more["scheme"] == "single" else 3 if self.extra == "modes" else 2
        law, terms = StressLaw("power", 1) if self.stress else None, build_terms(*planned(more.get("covariates", {})))
        kind: dict[str, Any] = {"terminal": more.get("terminal"), "clustered": "cluster_size" in more}
        model = Model(self.model, self.distribution, law, modes, terms=terms, names=tuple("xyz"), **kind)
        truth = {name: TRUTH.get(name, 1.5) for name in model.parameters}
        if not regular:
            examples = {role.name: role.example for each in model.distributions.values() for role in each.roles}
            truth |= {name: examples[p.role] for name, p in model.table.items() if p.kind in ("shape", "form")}
        return Scenario(truth, self.n, self.model, self.distribution, **more)

    def simulate(self, scenario: Scenario, rng: np.random.Generator) -> Sample:
        design = scenario.design(rng)
        if self.extra == "inspected":
            visits = np.array([0.1, 0.25, 0.5, 1, 2, 4])
            x, y = (np.minimum(end, visits[-1]) for end in design.ends)
            design = replace(design, ends=(x, y), inspections=visits)
        return simulate(scenario.true_model, scenario.logs, design, rng)


PAPERS = [name for name in families() if Model(name, "weibull").proportional]
BOTH = (False, True)
SETTINGS = [Setting(*each) for each in product(PAPERS, ("exponential", "weibull"), SCHEMES, BOTH, BOTH, (10, 100))]


def _wider() -> list[Setting]:
    """Every model on every regular distribution, once; the other factors cycle with coprime periods."""
    names = [*families(), "marshall-olkin+gamma-frailty", "freund+inverse-gaussian-frailty"]
    pairs = [
        (name, distribution)
        for name in names
        for distribution in regular_choices(2)
        if name != "block-basu" or distribution == "weibull"
    ]
    found = []
    for i, (name, distribution) in enumerate(pairs):
        scheme = ("paired", "paired", "parallel", "paired", "series", "paired")[i % 6]
        scheme = "paired" if scheme == "series" and Model(name, distribution).family.dependence else scheme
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


def _histories() -> list[Setting]:
    """Each model of clusters, and each of a terminal event, on three curves; the other factors cycle."""
    found = []
    frailties = [name for name, each in DEPENDENCES.items() if each.law]
    for i, (name, curve) in enumerate(product(frailties, ("weibull", "lognormal", "loglogistic"))):
        found.append(Setting(name, curve, "clusters", i % 4 == 0, i % 2 == 0, (24, 120)[i // 2 % 2], EXTRAS[i % 5]))
    for i, curve in enumerate(("weibull", "lognormal", "loglogistic", "weibull")):
        found.append(
            Setting(CLUSTER_LOAD.name, curve, "clusters", False, i % 2 == 0, (120, 24)[i % 3 % 2], "unlike" * (i > 1))
        )
    names = ("independent", "freund", "fresh-start", "gamma-frailty", "fresh-start+gamma-frailty")
    for i, (name, curve) in enumerate(product(names, ("weibull", "separate-weibull", "separate-lognormal"))):
        extra = ("", "covariates", "entry", "")[i % 4]
        found.append(Setting(name, curve, "terminal", i % 7 == 0, i % 5 < 3, (25, 120)[i % 2], extra))
    return found


WIDER = _wider()
GROUPS = {
    "papers": SETTINGS,
    "pairs": [each for each in WIDER if each.scheme == "paired"],
    "systems": [each for each in WIDER if each.scheme != "paired"],
    "curves": _curves(),
    "histories": _histories(),
}


def _prior_text(parameter: Parameter, model: Model) -> str:
    role = parameter.role.partition("[")[0]
    if not model.regular and role in CURVE_PRIORS:
        return CURVE_PRIORS[role]
    if parameter.is_coefficient:
        return PRIORS[parameter.kind] if parameter.acts_on == "time" else "normal(0,0.5)"
    if parameter.name == "load_exponent":
        return "normal(1,1)"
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
    texts = {
        name: _prior_text(parameter, model)
        for name, parameter in model.table.items()
        if name not in scenario.spec.fixed
    }
    spec = replace(scenario.spec, priors=texts, draws=draws, knots=KNOTS if model.curve.knots else ())
    priors = Problem(scenario.with_about(200).simulate(rng), spec).priors
    while True:  # data with no failure are passed over; selecting on the data leaves the ranks uniform
        truth = priors.draw(1, rng)
        values = {name: float(model[name].natural(value[0])) for name, value in truth.items()}
        if (data := setting.simulate(replace(scenario, truth=values), rng)).tally.failures:
            break
    result = run(replace(data, time_scale=1 / distortion), replace(spec, seed=int(rng.integers(2**32))))
    kept = {name: value.ravel()[spread_indices(spec.kept, RANKED)] for name, value in result.logs.items()}
    found = {name: int(np.sum(kept[name] < truth[name])) for name in texts}
    found["log-likelihood"] = int(np.sum(result.problem.likelihood(kept) < result.problem.likelihood(truth)))
    return setting._asdict() | _health(result) | {"ranks": found}


def p_values(rows: list[dict[str, Any]]) -> pd.Series:
    """Of each quantity's ranks."""
    table = pd.DataFrame([row["ranks"] for row in rows])
    return pd.Series({name: uniformity(each.dropna().astype(int).tolist(), RANKED + 1) for name, each in table.items()})


def least_p_value(rows: list[dict[str, Any]]) -> float:
    """The smallest over the quantities, times their number (Bonferroni)."""
    found = p_values(rows)
    return min(float(found.min()) * found.size, 1.0)


def covered(setting: Setting, seed: Any) -> dict[str, Any]:
    """Whether the default prior's 95% intervals hold a fixed truth, for what the data can speak to."""
    rng, scenario = np.random.default_rng(seed), setting.scenario()
    while not (data := setting.simulate(scenario, rng)).tally.failures:
        pass
    knots = KNOTS if scenario.true_model.curve.knots else ()
    result = run(data, replace(scenario.spec, seed=int(rng.integers(2**32)), knots=knots))
    model, draws = result.problem.model, result.flat(2000 if result.problem.model.proportional else 600)
    target = scenario.terminal or ("parallel" if setting.scheme in ("paired", "parallel") else "series")

    def holds(values: np.ndarray, truth: np.ndarray) -> bool:
        low, high = np.quantile(values, [0.025, 0.975], method="inverted_cdf")
        return bool(low <= truth[0] <= high)

    informed = [name for name in result.problem.free if name not in result.problem.uninformed]
    found: dict[str, Any] = {"parameters": np.mean([holds(draws[name], scenario.logs[name]) for name in informed])}
    found["B10 life"] = holds(*(model.process(logs).life(target, 0.9) for logs in (draws, scenario.logs)))
    found["MTTF"] = holds(*(model.process(logs).mean_life(target) for logs in (draws, scenario.logs)))
    return setting._asdict() | _health(result) | found


def _everywhere(settings: list[Setting], work: Any, replicates: int, seed: list[int], **more: Any) -> list[Any]:
    jobs = product(enumerate(settings), range(replicates))
    return Parallel()(delayed(work)(setting, [*seed, i, r], **more) for (i, setting), r in jobs)


def _fits(table: pd.DataFrame) -> str:
    return f"{len(table):,} fits; {table['poor'].sum()} poor verdicts; {table['tempered'].sum()} tempered"


def _report_ranks(settings: list[Setting], replicates: int, seed: int) -> None:
    rows = _everywhere(settings, ranks, replicates, [seed, 1])
    table = pd.DataFrame(rows)

    def pooled(*factors: str) -> dict[Any, float]:
        return {name: least_p_value([rows[i] for i in part.index]) for name, part in table.groupby(list(factors))}

    print(f"Calibration: {_fits(table)}")
    print(f"all settings: p = {least_p_value(rows):.2g}, from {p_values(rows).idxmin()}")
    for factor in (each for each in Setting._fields if table[each].nunique() > 1):
        print(f"by {factor}:", "; ".join(f"{level} {p:.2g}" for (level,), p in pooled(factor).items()))
    each = pooled(*Setting._fields)
    print(f"settings with p < 0.05: {sum(p < 0.05 for p in each.values())} of {len(each)} (chance allows 5%)")
    for setting in sorted(each, key=each.__getitem__)[:3]:
        print(f"  p = {each[setting]:.2g}:", *setting)


def _report_control(settings: list[Setting], replicates: int, seed: int) -> None:
    rows = _everywhere(settings, ranks, int(np.clip(replicates // 4, 1, 3)), [seed, 2], distortion=1.15)
    print(f"Negative control, times stretched by 15%: {len(rows):,} fits; p = {least_p_value(rows):.2g}")


def _report_coverage(settings: list[Setting], replicates: int, seed: int) -> None:
    table = pd.DataFrame(_everywhere(settings, covered, max(replicates // 2, 1), [seed, 3]))
    groups = table.groupby("scheme")
    found = groups[["parameters", "B10 life", "MTTF"]].mean().astype(float).round(3).assign(fits=groups.size())
    print(f"Default prior: {_fits(table)}\n{found.to_string()}")


MEASURES = {"ranks": _report_ranks, "control": _report_control, "coverage": _report_coverage}


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=60, help="for each setting")
    parser.add_argument("--only", choices=GROUPS, action="append", help="a group of settings")
    parser.add_argument("--model", help="only this model's settings, to follow up a doubt")
    parser.add_argument("--measure", choices=MEASURES, action="append", help="all by default")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=-1)
    options = parser.parse_args(arguments)
    if options.replicates < 1:
        parser.error("give at least one replicate")
    for group in options.only or GROUPS:
        settings = [each for each in GROUPS[group] if options.model in (None, each.model)]
        print(f"\n{group}: {len(settings)} settings")
        begun = time.perf_counter()
        with parallel_config(n_jobs=options.jobs):
            for measure in (options.measure or MEASURES) if settings else ():
                MEASURES[measure](settings, options.replicates, options.seed)
        print(f"{time.perf_counter() - begun:.0f} s", flush=True)


if __name__ == "__main__":
    main()
