"""Cox's hazard ratios, the log-rank tests and the numbers at risk, as JSON."""

from typing import Any

from bivcore.answers.classical import applies, classical, numbers_at_risk
from bivcore.inference.result import Result
from bivcore.wording.classical import note


def classical_document(result: Result) -> dict[str, Any] | None:
    """None without covariates."""
    data, found = result.problem.data, classical(result)
    if not data.covariates:
        return None
    ratios = [
        {"comparison": each.comparison, "target": each.target, "failures": each.failures}
        | each.ratio._asdict()
        | {"p_value": each.p_value}
        for each in found.hazard_ratios
    ]
    tests = [
        {"covariate": each.covariate, "target": each.target, "groups": each.groups} | each.test._asdict()
        for each in found.log_ranks
    ]
    at_risk = [
        {"covariate": covariate.name, "group": each.group.label, "time": time, "at_risk": count}
        for covariate in (data.covariates if applies(data) else ())
        for each in numbers_at_risk(data, covariate)
        for time, count in each.numbers.items()
    ]
    return {"hazard_ratios": ratios, "log_rank": tests, "at_risk": at_risk, "note": note(result)}
