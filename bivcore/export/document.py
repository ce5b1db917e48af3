"""Results as the JSON that the command line prints."""

from dataclasses import asdict
from typing import Any

import pandas as pd

from bivcore.answers import effects, predict
from bivcore.answers.clusters import cluster_frailties
from bivcore.answers.conditions import Conditions, stated_conditions
from bivcore.answers.contrasts import contrast_table
from bivcore.answers.forecast import forecast
from bivcore.answers.incidence import has_incidence, incidence_table
from bivcore.answers.removal import without_mode
from bivcore.checks import marginal, sensitivity
from bivcore.checks.assumptions import shape_test, stress_law_test
from bivcore.checks.influence import Influence
from bivcore.checks.misfit import quick_checks
from bivcore.checks.predictive import joint_test, predictive_checks
from bivcore.checks.verdict import Verdict, all_warnings, prior_influence, verdict
from bivcore.comparison.backtest import backtest
from bivcore.comparison.findings import Comparison
from bivcore.data.sample import Sample
from bivcore.export.classical import classical_document
from bivcore.inference.intervals import interval_table
from bivcore.inference.result import Result
from bivcore.inference.summary import summary
from bivcore.level import current_level
from bivcore.version import __version__
from bivcore.wording.backtest import backtest_sentences
from bivcore.wording.tables import meaningful_scales

_DIAGNOSTICS = (
    "sampler",
    "acceptance",
    "pareto_k",
    "effective_draws",
    "log_evidence_mcse",
    "interpolation_error",
    "latent_count_mean",
)


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    return table.reset_index().to_dict("records")


def _data(data: Sample) -> dict[str, Any]:
    facts: dict[str, Any] = {"scheme": data.scheme, "reading": data.sentence(), "names": data.names, "unit": data.unit}
    facts |= {
        "time_scale": data.time_scale,
        "resolution": data.resolution,
        "notes": data.notes,
        "left_out": data.left_out,
        "columns": dict(data.columns),
        "unused": data.unused,
        "terminal": data.terminal,
        "clusters": data.clusters,
        "needed": data.needed,
    }
    whole = {name: getattr(data.tally, name) - data.earlier_spans for name in ("units", "neither_failed", "censored")}
    return data.tally._asdict() | whole | facts


def _verdict(found: Verdict) -> dict[str, Any]:
    return found._asdict() | {"parts": [part._asdict() for part in found.parts]}


def _level() -> dict[str, Any]:
    return {"level": current_level().share, "one_sided": current_level().one_sided}


def _lives(table: pd.DataFrame) -> list[dict[str, Any]]:
    """JSON has no infinity, so an infinite life is null, and says so."""
    return records(table.assign(infinite=table["estimate"] == float("inf")))


def effect_records(result: Result) -> list[dict[str, Any]]:
    found = []
    for effect in effects.effects_of(result):
        row: dict[str, Any] = {"parameter": effect.parameter, "target": effect.target, "comparison": effect.label}
        row |= {
            "life_ratio": effect.life_ratio._asdict(),
            "percentile": effect.percent,
            "probability": effect.probability,
            "words": effect.sentence(),
        }
        if effect.ratio is not None:
            row[effect.ratio_name.replace(" ", "_")] = effect.ratio._asdict()
        found.append(row | ({} if effect.exponent is None else {"life_exponent": effect.exponent._asdict()}))
    return found


def contrast_records(result: Result, conditions: Conditions) -> list[dict[str, Any]]:
    table = contrast_table(result, conditions.times(result.problem.data), conditions)
    return records(table) if len(table) else []


def _influence(found: Influence | None) -> dict[str, Any]:
    """Only where the user gave a prior."""
    if found is None:
        return {}
    priors = [
        {"name": trial.name, "prior": trial.text, "log_bayes_factor": trial.log_bayes_factor}
        | dict(zip(("default_weight", "weight"), trial.weights, strict=True))
        for trial in found.trials
    ]
    turned = [each._asdict() for each in found.turned]
    return {"prior_influence": {"priors": priors, "quantities": records(found.frame()), "findings": turned}}


def fit_document(result: Result, conditions: Conditions) -> dict[str, Any]:
    problem, stress = result.problem, conditions.use_stress
    spec, law = problem.spec, problem.model.law
    parameters = summary(result).to_dict("index")
    if not result.bayesian:
        for name, row in interval_table(result).to_dict("index").items():
            parameters[name] |= row
    document: dict[str, Any] = {"version": __version__, "data": _data(problem.data)}
    document |= {key: getattr(spec, key) for key in ("model", "method", "chains", "draws", "seed", "alike")}
    document |= _level()
    document |= dict.fromkeys(("distribution", "clock"), spec.distribution)
    document["priors"] = {name: problem.priors.words(name) for name in problem.free} if result.bayesian else {}
    document["parameters"] = {name: row | {"fixed": name not in problem.free} for name, row in parameters.items()}
    document |= {key: result.info.get(key) for key in ("log_likelihood", "log_evidence")}
    document["diagnostics"] = {key: result.info[key] for key in _DIAGNOSTICS if key in result.info}
    if "shape_probabilities" in result.info:
        document["shape_probabilities"] = result.info["shape_probabilities"]
    document["verdict"] = _verdict(verdict(result, conditions))
    document["warnings"] = [asdict(notice) for notice in all_warnings(result, conditions)]
    document |= _influence(prior_influence(result, conditions))
    document["scales"] = records(meaningful_scales(result, conditions))
    document["dependence"] = predict.dependence_table(result, conditions).to_dict("index")
    document["reliability"] = records(predict.reliability_table(result, conditions.times(problem.data), conditions))
    document["lives"] = _lives(predict.lives_table(result, conditions))
    document |= {"at": stated_conditions(problem, conditions), "effects": effect_records(result)}
    document["classical"] = classical_document(result)
    if has_incidence(problem.data):
        document["incidence"] = records(incidence_table(result, conditions.times(problem.data), conditions))
    if problem.data.clusters:
        document["frailties"] = records(cluster_frailties(result))
    document["contrasts"] = contrast_records(result, conditions)
    if not result.bayesian:
        document["mean_life_errors"] = predict.mttf_errors(result, conditions)
    if law is not None:
        document["stress"] = {
            "law": law.name,
            "reference": law.reference,
            "use": law.reference if stress is None else stress,
            "life_exponent": effects.stress_exponent(result)._asdict(),
            "acceleration": records(effects.acceleration_table(result, conditions)),
        }
    shapes, lawful = shape_test(result), stress_law_test(result)
    document["checks"] = {
        "kolmogorov_smirnov": {"note": marginal.KS_CAVEAT, "tests": records(marginal.ks_table(result))},
        "equal_shapes": shapes and shapes._asdict(),
        "stress_law": lawful and lawful._asdict(),
        "quick": [check._asdict() for check in quick_checks(result)],
    }
    return document


def backtest_document(result: Result, conditions: Conditions, comparison: Comparison | None = None) -> dict[str, Any]:
    found = backtest(result, conditions, comparison)
    trials = [
        {"target": t.target, "predicted": t.predicted._asdict(), "observed": t.observed._asdict(), "agrees": t.agrees}
        for t in found.trials
    ]
    words = " ".join(backtest_sentences(found, result.problem.data))
    return {"cut": found.times[0], "end": found.times[-1], "trials": trials, "words": words}


def further_checks(result: Result) -> dict[str, Any]:
    """The checks that take a second or more."""
    if not result.problem.data.tally.failures:
        return {}
    scaled = sensitivity.judged_sensitivity(result, prior_influence(result)) if result.bayesian else None
    return {
        "joint": joint_test(result)._asdict(),
        "predictive": [
            {"statistic": c.label, "observed": c.observed, "p_value": c.p_value} for c in predictive_checks(result)[0]
        ],
        "prior_sensitivity": None if scaled is None else records(scaled),
        "backtest": backtest_document(result, Conditions()),
    }


def asked_for(result: Result, conditions: Conditions, period: float | None, mode: str | None) -> dict[str, Any]:
    """The forecast and the designed-out mode, where they were asked for."""
    found = {} if period is None else {"forecast": records(forecast(result, period))}
    return found | ({"without": _lives(without_mode(result, mode, conditions))} if mode else {})


def comparison_document(comparison: Comparison, conditions: Conditions, checks: bool = False) -> dict[str, Any]:
    ranking = comparison.ranking
    # It comes first, since it bears on the verdict.
    tried = {"checks": {"backtest": backtest_document(comparison.best, conditions, comparison)}} if checks else {}
    found = {
        "version": __version__,
        "data": _data(ranking.data),
        "verdict": _verdict(comparison.verdict(conditions)),
        "models": ranking.table.to_dict("records"),
        "left_out": ranking.left_out,
        "findings": [finding._asdict() for finding in comparison.answers(conditions)],
        "warnings": [asdict(notice) for notice in comparison.warnings(conditions)],
        "at": stated_conditions(ranking.blend.problem, conditions),
        "as_it_began": conditions.as_it_began,
        **_level(),
        "reliability": records(comparison.reliability(conditions)),
        "lives": _lives(comparison.lives(conditions)),
        "effects": effect_records(ranking.for_effects),
        "contrasts": contrast_records(ranking.for_contrasts(conditions), conditions),
        "classical": classical_document(ranking.for_effects),
    }
    if ranking.data.clusters:
        found["frailties"] = records(cluster_frailties(ranking.blend))
    if has_incidence(ranking.data):
        found["incidence"] = records(comparison.incidence(conditions))
    return found | _influence(comparison.prior_influence(conditions)) | tried
