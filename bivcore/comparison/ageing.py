"""Is there wear-out? Each component or mode is judged by its own clock, over the ages that the data reach."""

from functools import partial

import numpy as np

from bivcore.answers.bands import pooled
from bivcore.answers.conditions import USUAL, regressors_at
from bivcore.answers.empirical import moved
from bivcore.checks.misfit import quick_checks
from bivcore.comparison.finding import CANNOT, Finding
from bivcore.data.empirical import hazard_shape, kaplan_meier
from bivcore.inference.result import Result
from bivcore.models.parameters import Logs
from bivcore.numerics import Array

SURE = 0.975
WORDS = {
    "rising": "wears out: its hazard rises with age",
    "hump": "has a hazard that rises at first and then falls, so it does not keep wearing out",
    "peak": "wears out at first: its hazard rises with age, and then levels off or falls",
    "falling": "does not wear out: its hazard falls with age, as with early failures",
    "constant": "shows no sign of ageing: a constant hazard fits",
    "bathtub": "has early failures and then wears out (a bathtub hazard), which no model here describes",
    "unclear": "may or may not wear out",
}
ANSWERS = {"rising": "yes", "peak": "yes", "bathtub": "yes", "falling": "no"}


def _log_hazards(cause: int, log_times: Array, result: Result, logs: Logs) -> Array:
    """Within one unit, and while its partner works."""
    process = result.problem.model.general_process(logs, regressors_at(result.problem, USUAL))
    return process.hazards(cause, log_times[:, None])[1] - log_times[:, None]


def _from_the_data(result: Result, target: str) -> str:
    """Where the curve does not fit, only the TTT plot is believed; and a mixture of units can fake a fall."""
    seen = hazard_shape(kaplan_meier(moved(result, target)))
    return seen if seen in ("rising", "bathtub") else "unclear"


def ageing_of(result: Result, cause: int) -> str:
    """A key of WORDS."""
    data = result.problem.data
    target = "parallel" if data.scheme == "parallel" else data.own_targets[cause - 1]
    lives = moved(result, target)
    if lives.count @ lives.failed < 3:
        return "unclear"
    if any(
        c.failed and c.kind in ("curve", "early") and c.about in ("", "series", target) for c in quick_checks(result)
    ):
        return "unclear" if data.scheme == "parallel" else _from_the_data(result, target)
    ages = np.quantile(
        lives.time[lives.failed], [0.05, 0.5, 0.95], weights=lives.count[lives.failed], method="inverted_cdf"
    )
    ages = ages * [0.999, 1, 1.001]  # so that equal ages still show the trend there
    (young, middle, old), weights = pooled(result, partial(_log_hazards, cause, np.log(ages / data.time_scale)), 3000)

    def chance(later: Array, earlier: Array) -> float:
        return float(weights @ (later > earlier + 1e-9) / weights.sum())

    if chance(middle, young) > SURE:
        if chance(old, young) > SURE:
            return "rising" if chance(old, middle) > 0.5 else "peak"
        if chance(middle, old) > SURE:
            return "hump"
    if chance(young, old) > SURE and chance(middle, old) > SURE:
        return "falling" if chance(young, middle) > 0.5 else "hump"
    return "constant" if chance(young, old) + chance(old, young) < 0.25 else "unclear"


def wear_out(result: Result) -> Finding:
    data, question = result.problem.data, "Is there wear-out?"
    kinds = [ageing_of(result, 1 if result.problem.model.alike else k) for k in range(1, len(data.names) + 1)]
    answers = {ANSWERS.get(kind, "unclear") for kind in kinds}
    answer = "yes" if "yes" in answers else "no" if answers == {"no"} else "unclear"
    if set(kinds) == {"unclear"}:
        return Finding("wear-out", question, answer, f"{CANNOT} whether the hazard rises with age.")
    if len(set(kinds)) == 1:
        clauses = [f"{'a unit' if len(kinds) == 1 else 'each'} {WORDS[kinds[0]]}"]
    else:
        clauses = [f"{name} {WORDS[kind]}" for name, kind in zip(data.names, kinds, strict=True)]
    if len(set(kinds)) == 1 and len(kinds) > 1:
        clauses = [clauses[0].replace("each", f"each of {' and '.join(data.names)}", 1)]
    lead = {"yes": "Yes.", "no": "No.", "unclear": "Not clearly."}[answer]
    body = "; ".join(clauses)
    body = body[0].upper() + body[1:] if len(set(kinds)) == 1 else body
    shared = sum(weight for part, weight in result.blend or ((result, 1.0),) if part.problem.model.family.shared_cause)
    mixed = " A mixture of frail and sturdy units can give such a fall even if each wears out."
    return Finding(
        "wear-out",
        question,
        answer,
        f"{lead} {body}.{mixed if shared > 0.05 and {'falling', 'hump'} & set(kinds) else ''}",
    )
