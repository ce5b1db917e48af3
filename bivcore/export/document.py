"""Results as the JSON that the command line prints."""

from dataclasses import asdict
from typing import Any

from bivcore.analysis.analysis import Analysis
from bivcore.answers.conditions import Conditions, stated_conditions
from bivcore.answers.predict import meaningful_scales
from bivcore.checks import marginal, sensitivity
from bivcore.checks.assumptions import shape_test, stress_law_test
from bivcore.checks.misfit import quick_checks
from bivcore.checks.predictive import joint_test, predictive_checks
from bivcore.checks.verdict import Verdict, prior_influence
from bivcore.data.sample import Sample
from bivcore.inference.intervals import interval_table
from bivcore.inference.result import Result
from bivcore.inference.summary import summary
from bivcore.level import current_level
from bivcore.topics import TOPICS
from bivcore.topics.topic import Records, rows_of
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


def _data(data: Sample) -> dict[str, Any]:
    facts: dict[str, Any] = {**data.kind, "reading": data.sentence(), "names": data.names, "unit": data.unit}
    facts |= {
        "time_scale": data.time_scale,
        "resolution": data.resolution,
        "notes": data.notes,
        "left_out": data.left_out,
        "columns": dict(data.columns),
        "unused": data.unused,
    }
    whole = {name: getattr(data.tally, name) - data.earlier_spans for name in ("units", "neither_failed", "censored")}
    return data.tally._asdict() | whole | facts


def _verdict(found: Verdict) -> dict[str, Any]:
    return found._asdict() | {"parts": [part._asdict() for part in found.parts]}


def _level() -> dict[str, Any]:
    return {"level": current_level().share, "one_sided": current_level().one_sided}


def _merged(first: Records, second: Records) -> Records:
    """Both may have `checks`."""
    return first | second | {key: first[key] | second[key] for key in first.keys() & second.keys()}


def _answers(analysis: Analysis) -> Records:
    """What one model and an average both give."""
    found: Records = {"version": __version__, "data": _data(analysis.data), **_level()}
    found["verdict"] = _verdict(analysis.verdict)
    found["warnings"] = [asdict(notice) for notice in analysis.warnings]
    found["at"] = stated_conditions(analysis.leader.problem, analysis.conditions)
    for topic in TOPICS:
        found = _merged(found, topic.document(analysis))
    return found


def _model(result: Result, conditions: Conditions) -> Records:
    problem, spec = result.problem, result.problem.spec
    parameters = summary(result).to_dict("index")
    if not result.bayesian:
        for name, row in interval_table(result).to_dict("index").items():
            parameters[name] |= row
    found = {key: getattr(spec, key) for key in ("model", "method", "chains", "draws", "seed", "alike")}
    found |= dict.fromkeys(("distribution", "clock"), spec.distribution)
    found["priors"] = {name: problem.priors.words(name) for name in problem.free} if result.bayesian else {}
    found["parameters"] = {name: row | {"fixed": name not in problem.free} for name, row in parameters.items()}
    found |= {key: result.info.get(key) for key in ("log_likelihood", "log_evidence")}
    found["diagnostics"] = {key: result.info[key] for key in _DIAGNOSTICS if key in result.info}
    if "shape_probabilities" in result.info:
        found["shape_probabilities"] = result.info["shape_probabilities"]
    return found | {"scales": rows_of(meaningful_scales(result, conditions))}


def _quick_checks(result: Result) -> Records:
    shapes, lawful = shape_test(result), stress_law_test(result)
    return {
        "kolmogorov_smirnov": {"note": marginal.KS_CAVEAT, "tests": rows_of(marginal.ks_table(result))},
        "equal_shapes": shapes and shapes._asdict(),
        "stress_law": lawful and lawful._asdict(),
        "quick": [check._asdict() for check in quick_checks(result)],
    }


def _slow_checks(result: Result) -> Records:
    """Those that take a second or more."""
    if not result.problem.data.tally.failures:
        return {}
    scaled = sensitivity.judged_sensitivity(result, prior_influence(result)) if result.bayesian else None
    return {
        "joint": joint_test(result)._asdict(),
        "predictive": [
            {"statistic": c.label, "observed": c.observed, "p_value": c.p_value} for c in predictive_checks(result)[0]
        ],
        "prior_sensitivity": None if scaled is None else rows_of(scaled),
    }


def document(analysis: Analysis, checks: bool = False) -> Records:
    """What `compare --json` prints of an average, and `fit --json` of one model. `checks` adds the slow ones."""
    analysis = analysis.backtested() if checks else analysis
    if grounds := analysis.grounds():
        return _answers(analysis) | {
            "as_it_began": analysis.conditions.as_it_began,
            "findings": [finding._asdict() for finding in grounds.findings],
            "models": grounds.ranking.table.to_dict("records"),
            "left_out": grounds.ranking.left_out,
        }
    tests = _quick_checks(analysis.fit) | (_slow_checks(analysis.fit) if checks else {})
    return _merged(_answers(analysis), _model(analysis.fit, analysis.conditions) | {"checks": tests})


def whole_document(analysis: Analysis, checks: bool = False) -> Records:
    """The one model's, with any average under `comparison`."""
    averaged = {"comparison": document(analysis, checks)} if analysis.is_average else {}
    return document(analysis.alone(), checks) | averaged
