"""Results as the JSON that the command line prints."""

from dataclasses import asdict
from typing import Any

import pandas as pd

from bivcore.answers import predict
from bivcore.answers.predict import Outlook
from bivcore.checks import marginal, sensitivity
from bivcore.checks.assumptions import shape_test, stress_law_test
from bivcore.checks.cautions import verdict, warnings_of
from bivcore.checks.predictive import joint_test, predictive_checks
from bivcore.comparison.findings import Finding
from bivcore.comparison.ranking import Ranking
from bivcore.data.sample import Sample
from bivcore.errors import Notice
from bivcore.inference.intervals import interval_table
from bivcore.inference.result import Result
from bivcore.inference.summary import summary
from bivcore.version import __version__

_DIAGNOSTICS = (
    "sampler",
    "acceptance",
    "pareto_k",
    "effective_draws",
    "log_evidence_mcse",
    "interpolation_error",
    "latent_count_mean",
)


def all_warnings(result: Result, outlook: Outlook) -> list[Notice]:
    beyond = predict.extrapolation(result, outlook.use_stress)
    return [*warnings_of(result), *([beyond] if beyond else [])]


def _records(table: pd.DataFrame) -> list[dict[str, Any]]:
    return table.reset_index().to_dict("records")


def _data(data: Sample) -> dict[str, Any]:
    facts: dict[str, Any] = {"scheme": data.scheme, "reading": data.sentence(), "names": data.names, "unit": data.unit}
    facts |= {
        "time_scale": data.time_scale,
        "resolution": data.resolution,
        "notes": data.notes,
        "left_out": data.left_out,
    }
    return data.tally._asdict() | facts


def fit_document(result: Result, outlook: Outlook) -> dict[str, Any]:
    problem, stress = result.problem, outlook.use_stress
    spec, law = problem.spec, problem.model.law
    parameters = summary(result).to_dict("index")
    if not result.bayesian:
        for name, row in interval_table(result).to_dict("index").items():
            parameters[name] |= row
    document: dict[str, Any] = {"version": __version__, "data": _data(problem.data)}
    document |= {key: getattr(spec, key) for key in ("model", "clock", "method", "chains", "draws", "seed")}
    document["priors"] = {name: problem.priors.words(name) for name in problem.free} if result.bayesian else {}
    document["parameters"] = {name: row | {"fixed": name not in problem.free} for name, row in parameters.items()}
    document |= {key: result.info.get(key) for key in ("log_likelihood", "log_evidence")}
    document["diagnostics"] = {key: result.info[key] for key in _DIAGNOSTICS if key in result.info}
    if "shape_probabilities" in result.info:
        document["shape_probabilities"] = result.info["shape_probabilities"]
    document["verdict"] = verdict(result)._asdict()
    document["warnings"] = [asdict(notice) for notice in all_warnings(result, outlook)]
    document["scales"] = _records(predict.scales_table(result, stress))
    document["dependence"] = predict.dependence_table(result).to_dict("index")
    document["reliability"] = _records(predict.reliability_table(result, outlook.times(problem.data), stress))
    document["lives"] = _records(predict.lives_table(result, stress))
    if not result.bayesian:
        document["mean_life_errors"] = predict.mttf_errors(result, stress)
    if law is not None:
        document["stress"] = {
            "law": law.name,
            "reference": law.reference,
            "use": law.reference if stress is None else stress,
            "life_exponent": predict.life_exponent(result)[1]._asdict(),
            "acceleration": _records(predict.acceleration_table(result, stress)),
        }
    shapes, lawful = shape_test(result), stress_law_test(result)
    document["checks"] = {
        "kolmogorov_smirnov": {"note": marginal.KS_CAVEAT, "tests": _records(marginal.ks_table(result))},
        "equal_shapes": shapes and shapes._asdict(),
        "stress_law": lawful and lawful._asdict(),
    }
    return document


def further_checks(result: Result) -> dict[str, Any]:
    """The checks that take a second or more."""
    return {
        "joint": joint_test(result)._asdict(),
        "predictive": [
            {"statistic": c.label, "observed": c.observed, "p_value": c.p_value} for c in predictive_checks(result)[0]
        ],
        "prior_sensitivity": _records(sensitivity.power_scaling(result)) if result.bayesian else None,
    }


def comparison_document(ranking: Ranking, findings: list[Finding]) -> dict[str, Any]:
    return {
        "version": __version__,
        "data": _data(ranking.data),
        "models": ranking.table.to_dict("records"),
        "left_out": ranking.left_out,
        "findings": [finding._asdict() for finding in findings],
        "warnings": [asdict(notice) for notice in ranking.warnings],
    }
