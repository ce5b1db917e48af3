"""Park's simulation tables, and his closed-form bias and MSE for Freund's model."""

from typing import NamedTuple

import numpy as np
from scipy.special import bdtr

from bivcore.errors import require_choice
from bivcore.models.survivors.freund import Freund
from bivcore.priors import parse
from bivcore.studies.design import Study
from bivcore.studies.scenario import Scenario
from bivcore.words import say

# Printed values, by (β, α′, β′) with α = 1.
# Table 1: efficiency of the MLE at n = 20 and 40, then of the Bayes estimator.
TABLE_1 = {
    (0.5, 1, 1): (0.53, 0.76, 0.75, 0.89),
    (0.5, 1.5, 1): (0.48, 0.73, 0.72, 0.87),
    (1, 2, 1): (0.45, 0.71, 0.69, 0.86),
    (1, 1, 1.5): (0.61, 0.80, 0.79, 0.90),
    (1, 1.5, 1.5): (0.59, 0.79, 0.78, 0.89),
    (1, 2, 1.5): (0.58, 0.78, 0.77, 0.89),
    (3, 3, 4): (0.42, 0.63, 0.69, 0.82),
    (3, 4, 4): (0.44, 0.64, 0.70, 0.83),
    (4, 3, 5): (0.35, 0.61, 0.65, 0.83),
}
# Table 2: the MSE of the estimated MTTF at n = 10, 20 and 40.
TABLE_2 = {
    (0.5, 0.5, 1): (0.121, 0.061, 0.027),
    (1, 2, 1): (0.115, 0.060, 0.028),
    (1, 1, 1.5): (0.100, 0.048, 0.024),
    (1, 1.5, 1.5): (0.063, 0.035, 0.018),
    (1, 2, 1.5): (0.055, 0.029, 0.016),
}
PRESETS = {"park-1": "Park's Table 1: efficiency", "park-2": say("Park's Table 2: the estimated [MTTF|mean]")}
_NAMES = ("lambda2", "lambda1_after", "lambda2_after")


def scenario(rates: tuple[float, ...], n: int) -> Scenario:
    return Scenario({"lambda1": 1.0, **dict(zip(_NAMES, rates, strict=True))}, n, "freund", "exponential")


def preset(name: str, replicates: int, seed: int) -> Study:
    require_choice("preset", name, PRESETS)
    if name == "park-1":
        cells = tuple(scenario(rates, n) for rates in TABLE_1 for n in (20, 40))
        return Study(cells, ("mle", "exact"), {"rates": "power(2)"}, replicates, seed)
    return Study(tuple(scenario(rates, n) for rates in TABLE_2 for n in (10, 20, 40)), ("mle",), {}, replicates, seed)


def power_of(study: Study, cell: Scenario, method: str) -> float | None:
    """Park's c, where his formulas apply; the MLE is his Bayes estimator with c = 1."""
    if (cell.model, cell.distribution) != (Freund.name, "exponential") or not cell.complete_pairs or cell.alike:
        return None
    if method == "mle":
        return 1.0
    if set(study.priors) == {parse.JOINT} and parse.split(study.priors[parse.JOINT])[0] == "power":
        return parse.numbers(parse.JOINT, study.priors[parse.JOINT])[0]
    return None


def printed(cell: Scenario, power: float | None) -> dict[str, float]:
    if power is None or cell.truth["lambda1"] != 1:
        return {}
    rates, found = tuple(cell.truth[name] for name in _NAMES), {}
    if rates in TABLE_1 and cell.n in (20, 40) and power in (1, 2):
        found["printed_efficiency"] = TABLE_1[rates][2 * (power == 2) + (cell.n == 40)]
    if rates in TABLE_2 and cell.n in (10, 20, 40) and power == 1:
        found["printed_mttf_mse"] = TABLE_2[rates][(10, 20, 40).index(cell.n)]
    return found


class Formula(NamedTuple):
    bias: float
    mse: float
    note: str = ""


def formulas(cell: Scenario, power: float) -> dict[str, Formula]:
    """His (4.1) to (4.4). Those for a survivor's rate hold for a fixed count, averaged here over counts from 3."""
    n, total, c = cell.n, cell.truth["lambda1"] + cell.truth["lambda2"], power - 1
    found = {}
    if n < 3:
        return {}
    for k in (1, 2):
        own, after = cell.truth[f"lambda{k}"], cell.truth[f"lambda{k}_after"]
        other = total - own
        mse = (own * ((n + 2) * own + n * other) + c * total * (c * total - 4 * own)) / ((n - 1) * (n - 2))
        found[f"lambda{k}"] = Formula((own - c * total) / (n - 1), mse)
        cumulative = bdtr(np.arange(n + 1), n, other / total)
        m, chances = np.arange(3, n + 1), np.diff(cumulative)[2:]
        bias = (1 - c) / (m - 1) * after
        mses = (m - c) ** 2 / ((m - 1) ** 2 * (m - 2)) * after**2 + bias**2
        note = (
            "Strictly its MSE is infinite: "
            f"with probability {cumulative[2]:.2g} the partner fails first at most twice. "
            "The formula leaves those samples out; the simulation is unstable if it meets them."
        )
        found[f"lambda{k}_after"] = Formula(
            float(np.average(bias, weights=chances)), float(np.average(mses, weights=chances)), note
        )
    if power == 1:
        variance = cell.true_model.closed_process(cell.logs).life_variance("parallel")[0]
        found["mttf"] = Formula(0.0, float(variance) / n)
    return found


def efficiency(cell: Scenario, power: float) -> float:
    """By his formulas. With λ = λ1 + λ2, n times the Cramér–Rao bound is λk·λ for λk, and λk′²·λ/(λ − λk) for λk′."""
    truth, total = cell.truth, cell.truth["lambda1"] + cell.truth["lambda2"]
    after = sum(truth[f"lambda{k}_after"] ** 2 * total / (total - truth[f"lambda{k}"]) for k in (1, 2))
    errors = formulas(cell, power)
    return (total**2 + after) / cell.n / sum(errors[name].mse for name in truth)
