"""The five papers' examples, computed live and set beside the printed values."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bivcore.answers import predict
from bivcore.answers.bands import band
from bivcore.answers.conditions import Conditions
from bivcore.checks import marginal
from bivcore.checks.assumptions import shape_test
from bivcore.data.options import Source
from bivcore.inference.intervals import interval_table
from bivcore.inference.methods import importance
from bivcore.inference.result import Result, remembered
from bivcore.inference.solve import run
from bivcore.inference.spec import Spec
from bivcore.inference.summary import summary
from bivcore.level import USUAL_LEVEL, at_level
from bivcore.numerics import Progress, silent
from bivcore.reading.catalogue import example_source
from bivcore.reading.reader import read_source
from bivcore.studies import outcome, park
from bivcore.studies.design import Study
from bivcore.studies.runner import run_study
from bivcore.words import say

_SYSTEMS = {"series": say("[series system|first event]"), "parallel": say("[parallel system|second event]")}
_NAMES = {"series": say("[series|first event]"), "slope": "power b", "shape": "shape β"}
PARK_STUDY = Study(
    tuple(park.scenario((1, 1.5, 1.5), n) for n in (40, 20)), ("mle", "exact"), {"rates": "power(2)"}, replicates=1500
)


class Line(NamedTuple):
    quantity: str
    printed: float
    computed: float
    why: str = ""  # where the two differ


class Paper(NamedTuple):
    title: str
    citation: str
    file: str | None
    spec: Spec
    lines: Callable[[Result], Iterator[Line]]
    time_scale: float = 1.0

    def source(self) -> Source | None:
        if self.file is None:
            return None
        source = example_source(self.file)
        return replace(source, options=replace(source.options, time_scale=self.time_scale))


def _lines(what: str, table: pd.DataFrame, column: str, printed: dict[str, float], why: str = "") -> Iterator[Line]:
    return (
        Line(f"{what}, " + _NAMES.get(name, name), value, table.loc[name, column], why)
        for name, value in printed.items()
    )


def _rates(*values: float) -> dict[str, float]:
    return dict(zip(("lambda1", "lambda2", "lambda0", "slope"), values, strict=False))


def _refit(result: Result, **changes: object) -> Result:
    return run(result.problem.data, replace(result.problem.spec, **changes))  # type: ignore[arg-type]


def _mean_lives(result: Result, printed: tuple[float, float], stress: float | None, why: str = "") -> Iterator[Line]:
    for target, value in zip("xy", printed, strict=True):
        found = band(result, target, lambda p, t=target: p.mean_life(t), Conditions(stress), mean=True)  # type: ignore[misc]
        yield Line(
            say("Mean [life] of {target}", target=target) + (f" at V = {stress:g}" if stress else ""),
            value,
            float(found.estimate),
            why,
        )


@remembered
def printed_steps(result: Result) -> Result:
    return importance.as_printed(result.problem)


@remembered
def under_jeffreys(result: Result) -> Result:
    return _refit(result, method="laplace", priors={"rates": "jeffreys"})


def _leandro(result: Result) -> Iterator[Line]:
    maximum = interval_table(_refit(result, method="mle", priors={}))
    yield from _lines("MLE", maximum, "estimate", _rates(0.2485, 0.1698, 0.0164))
    yield from _lines("SE from the expected information", maximum, "sd_expected", _rates(0.0906, 0.0820, 0.1017))
    why = "The printed means are not those of the paper's own posterior; this sampler and the default one agree."
    yield from _lines("Posterior mean", summary(result), "estimate", _rates(0.2527, 0.1651, 0.0163), why)
    follows = "Follows from the posterior means."
    yield from _mean_lives(result, (3.80, 5.69), None, follows)
    for time, values in ((1, (0.6481, 0.9622)), (5, (0.1154, 0.5691))):
        for target, value in zip(("series", "parallel"), values, strict=True):
            yield Line(
                say("[Reliability] at t = {time}, {system}", time=time, system=_SYSTEMS[target]),
                value,
                float(predict.survival(result, target, time).estimate),
                follows,
            )


def _leandro_stress(result: Result) -> Iterator[Line]:
    why = "The paper kept 1,000 draws, and its Table 4 misprints three times, which are corrected here."
    yield from _lines("Posterior mean", summary(result), "estimate", _rates(0.0599, 0.2669, 0.0588, 2.008), why)
    why = "The printed SDs contradict the paper's own intervals."
    yield from _lines("Posterior SD", summary(result), "sd", _rates(0.0518, 0.1447, 0.0082, 0.6967), why)
    yield from _mean_lives(result, (9.76, 3.22), 1.0, "Follows from the posterior means.")


def _achcar(result: Result) -> Iterator[Line]:
    table, rounding = interval_table(result), "The paper works from rounded sums."
    yield from _lines("MLE", table, "estimate", _rates(0.0571, 0.2643, 0.0602, 2.03))
    yield from _lines("SE", table, "sd", _rates(0.0250, 0.0674, 0.0339, 0.230))
    yield Line("Maximum log-likelihood", -134.087, result.info["log_likelihood"], rounding)
    yield from _mean_lives(result, (39.33, 12.94), 0.5, rounding)
    yield from _lines("Third derivative", table, "third_natural", _rates(140206, 3335.36, 46757.1, -50.44), rounding)
    slope = summary(under_jeffreys(result)).loc["slope"]
    for key, words in (("estimate", "mean"), ("sd", "SD"), ("lower", "2.5% point"), ("upper", "97.5% point")):
        yield Line(f"Power b under the Jeffreys prior, {words}", np.nan, slope[key], "The paper gives only a figure.")


def _kundu(result: Result) -> Iterator[Line]:
    names = ("shape", "lambda0", "lambda1", "lambda2")
    maximum = _refit(result, method="mle", priors={})
    point = dict(zip(names, (1.6954, 2.1927, 1.1192, 2.8852), strict=True))
    at_printed = result.problem.likelihood(result.problem.model.point(point))[0]
    why = (
        f"The printed point is not the maximum: its log-likelihood is {at_printed:.3f}, "
        f"against {maximum.info['log_likelihood']:.3f}."
    )
    yield from _lines("MLE", summary(maximum), "estimate", point, why)
    bayes = dict(zip(names, (1.7049, 2.0750, 0.9566, 3.0368), strict=True))
    printed = printed_steps(result)
    why = (
        f"The weights collapse to {printed.info['effective_draws']:.0f} effective draws here, "
        "so this changes with the seed."
    )
    yield from _lines("Bayes estimate by their printed steps", summary(printed), "estimate", bayes, why)
    why = "This is the posterior mean that their steps aim at; the default sampler agrees."
    yield from _lines("Bayes estimate by their mixture", summary(result), "estimate", bayes, why)
    at_bayes = np.concatenate(list(result.problem.model.point(bayes).values()))
    table = marginal.ks_table(replace(maximum, arrays={"maximum": at_bayes}, memo={}))
    yield from _lines(
        "KS distance at the printed estimates", table, "distance", {"x": 0.123, "y": 0.152, "series": 0.136}
    )
    yield from _lines(
        "KS p-value at the printed estimates", table, "p_value", {"x": 0.631, "y": 0.358, "series": 0.498}
    )


def _lu(result: Result) -> Iterator[Line]:
    own = _refit(result, priors={"rates": "component-tests"}).info["shape_probabilities"]
    shapes = zip(own, result.info["shape_probabilities"], (3.019, 2.993), (0.52627, 0.47373), strict=True)
    why: str = say('The paper\'s third gamma function lacks a "+ 1", and its U₃ counts the [component] tests twice.')
    for name, (estimated, found, shape, chance) in zip("xy", shapes, strict=True):
        yield Line(
            f"Shape from the tests of {name} alone", shape, estimated["shape"], "The rest uses the printed shapes."
        )
        yield Line("Its posterior probability", chance, found["probability"], why)
    yield from _lines("Posterior mean", summary(result), "estimate", _rates(1.772e-5, 2.191e-5, 1.817e-6), why)
    why = "As above; and the paper's variance still holds the squared mean."
    yield from _lines(
        "Posterior SD", summary(result), "sd", _rates(*np.sqrt([3.50581e-10, 5.30282e-10, 4.97062e-12])), why
    )
    if test := shape_test(result):
        yield Line("Likelihood ratio for equal shapes", 0.0126, test.statistic)
        yield Line("The common shape", 2.838, test.common)


def park_records(result: Result, progress: Progress = silent) -> list[dict[str, Any]]:
    """The study is slow, so it is kept with the example's result."""
    if park_records not in result.memo:
        result.memo[park_records] = outcome.summarise(PARK_STUDY, run_study(PARK_STUDY, workers=1, progress=progress))
    return result.memo[park_records]


def _park(result: Result) -> Iterator[Line]:
    records = park_records(result)
    for record in records:
        name = "MLE" if record["method"] == "mle" else "Bayes estimator"
        why = f"Monte Carlo error ± {record['efficiency_mcse']:.3f}, from {record['replicates']:,} replicates."
        yield Line(
            f"Efficiency of the {name}, n = {record['n']}", record["printed_efficiency"], record["efficiency"], why
        )
    for record in (record for record in records if record["method"] == "mle"):
        why = f"Monte Carlo error; the exact value is {record['mttf']['formula_mse']:.4f}."
        quantity = say("MSE of the estimated [MTTF|mean], n = {n}", n=record["n"])
        yield Line(quantity, record["printed_mttf_mse"], record["mttf"]["mse"], why)


def _gammas(*pairs: tuple[float, float]) -> dict[str, str]:
    return {name: f"gamma({a},{b})" for name, (a, b) in zip(("lambda1", "lambda2", "lambda0"), pairs, strict=True)}


_LEANDRO = (
    "Achcar and Leandro, Use of Markov chain Monte Carlo methods in a Bayesian analysis of the Block and Basu "
    "bivariate exponential distribution"
)
_GIBBS = Spec("block-basu", "exponential", method="gibbs", chains=10, draws=1000)
PAPERS = {
    "achcar-leandro": Paper(
        "Achcar & Leandro",
        _LEANDRO,
        "block_basu_30.csv",
        replace(_GIBBS, priors=_gammas((115, 480), (56, 338), (20, 1400))),
        _leandro,
    ),
    "achcar-leandro-stress": Paper(
        "Achcar & Leandro, accelerated",
        _LEANDRO,
        "accelerated_45.csv",
        replace(_GIBBS, stress_law="power", priors=_gammas((5, 72), (15, 54), (3, 41)) | {"slope": "normal(2,0.5)"}),
        _leandro_stress,
    ),
    "achcar": Paper(
        "Achcar",
        "Achcar (1992), Inferences for accelerated life tests considering a bivariate exponential distribution",
        "accelerated_45.csv",
        Spec("block-basu", "exponential", "power", method="mle"),
        _achcar,
    ),
    "kundu-gupta": Paper(
        "Kundu & Gupta",
        "Kundu and Gupta, Bayes estimation for the Marshall–Olkin bivariate Weibull distribution",
        "uefa.csv",
        Spec(
            method="importance",
            priors={"rates": "gamma-dirichlet(0.001,0.001,0.001,0.001,0.001)", "shape": "gamma(0.001,0.001)"},
        ),
        _kundu,
        time_scale=100.0,
    ),
    "lu": Paper(
        "Lu",
        "Lu (1991), Bayes parameter estimation for the bivariate Weibull model of Marshall–Olkin for censored data",
        "motors_with_component_tests.csv",
        Spec(method="exact", priors={"rates": "component-tests", "shape": "discrete(3.019:10,2.993:9)"}),
        _lu,
    ),
    "park": Paper(
        "Park",
        "Park, Statistical inferences for bivariate exponential distribution in reliability and life testing problems",
        None,
        Spec("freund", "exponential", method="exact", priors={"rates": "power(2)"}),
        _park,
    ),
}


@at_level(USUAL_LEVEL)
def reproduce(name: str, progress: Progress = silent) -> tuple[pd.DataFrame, Result]:
    """Printed against computed, and the paper's own analysis. Park has no data set, so one is simulated as he did."""
    paper = PAPERS[name]
    source = paper.source()
    data = read_source(source) if source else PARK_STUDY.cells[0].simulate(np.random.default_rng(1))
    result = run(data, paper.spec, progress)
    if source is None:
        park_records(result, progress)
    table = pd.DataFrame(paper.lines(result), dtype=object)  # a column of strings would drop their clinical wording
    return table.astype({"printed": float, "computed": float}), result
