"""A finished study's bias, MSE, coverage, width and efficiency, each with its Monte Carlo error."""

from collections import Counter
from typing import Any

import numpy as np

from bivcore.errors import plural
from bivcore.inference.intervals import expected_information, simulated_units
from bivcore.numerics import Array
from bivcore.studies import park
from bivcore.studies.design import Study
from bivcore.studies.estimators import quantity_of
from bivcore.studies.runner import Done
from bivcore.studies.scenario import Scenario
from bivcore.words import say


def _mean(name: str, values: Array) -> dict[str, float]:
    with np.errstate(over="ignore", invalid="ignore"):
        error = values.std(ddof=1) / np.sqrt(values.size) if values.size > 1 else np.nan
        return {name: float(values.mean()) if values.size else np.nan, f"{name}_mcse": float(error)}


def _measures(rows: Array, truth: float) -> dict[str, Any]:
    """Each measure is over the replicates where it exists; the others are counted."""
    rows = rows if np.isfinite(truth) else np.full_like(rows, np.nan)  # there is no error from an infinite life
    errors = rows[np.isfinite(rows[:, 0]), 0] - truth
    lower, upper = rows[np.isfinite(rows[:, 1:]).all(axis=1), 1:].T
    with np.errstate(over="ignore"):
        found = {"truth": truth} | _mean("bias", errors) | _mean("mse", errors**2)
    found |= _mean("coverage", (lower <= truth) & (truth <= upper)) | _mean("width", upper - lower)
    found["median_width"] = float(np.median(upper - lower)) if lower.size else np.nan
    return found | {"no_estimate": len(rows) - errors.size, "no_interval": len(rows) - lower.size}


def _cramer_rao(cell: Scenario, seed: int) -> float:
    """The sum of the parameters' lower bounds on variance."""
    model, rng = cell.true_model, np.random.default_rng(seed)
    if any(value == model[name].domain.floor for name, value in cell.truth.items()):
        return np.nan
    information = expected_information(model, cell.logs, cell.with_about(simulated_units(model)).design(rng), rng)
    if np.linalg.eigvalsh(information)[0] < 1e-7:
        return np.nan
    sizes = np.array([model[name].stretch(value[0]) for name, value in cell.logs.items()])
    return float(sizes**2 @ np.diag(np.linalg.inv(information)) / cell.n)


def _efficiency(estimates: Array, truths: Array, bound: float) -> dict[str, float]:
    with np.errstate(over="ignore"):
        total, error = _mean(
            "total", ((estimates - truths) ** 2).sum(axis=1)[np.isfinite(estimates).all(axis=1)]
        ).values()
    return {"efficiency": bound / total, "efficiency_mcse": bound * (error / total) / total}


def summarise(study: Study, done: Done) -> list[dict[str, Any]]:
    """A record for each scenario and method."""
    records = []
    for index, cell in enumerate(study.cells):
        parts = [done[chunk] for chunk in sorted(done) if chunk.cell == index]
        values, names = np.concatenate([part[0] for part in parts]), cell.true_model.parameters
        truths = np.array([cell.truth[name] for name in names])
        derived = float(quantity_of(study.quantity, cell.modes, cell.last_event)(cell.process)[0])
        bound = _cramer_rao(cell, study.seed)
        for m, method in enumerate(study.methods):
            measures = {
                name: _measures(values[:, m, i], float(truth))
                for i, (name, truth) in enumerate(zip((*names, study.quantity), (*truths, derived), strict=True))
            }
            power = park.power_of(study, cell, method)
            for name, formula in ({} if power is None else park.formulas(cell, power)).items():
                if name in measures:
                    measures[name] |= {"formula_bias": formula.bias, "formula_mse": formula.mse, "note": formula.note}
            reasons = sum((Counter(part[1][m]) for part in parts), Counter[str]())
            records.append(
                {"truth": dict(cell.truth), "n": cell.n, "censor_at": cell.censor_at, "method": method}
                | {
                    "replicates": study.replicates,
                    "incomplete": sum(reasons.values()),
                    "reasons": dict(sorted(reasons.items())),
                }
                | {study.quantity: measures.pop(study.quantity), "parameters": measures}
                | _efficiency(values[:, m, :-1, 0], truths, bound)
                | park.printed(cell, power)
            )
    return records


def remarks(records: list[dict[str, Any]]) -> list[str]:
    """What the tables leave unsaid: replicates without an estimate, and errors that are really infinite."""
    reasons = sum((Counter(record["reasons"]) for record in records), Counter[str]())
    found = [f"In {plural(count, 'fit')}, counted apart: " + reason for reason, count in reasons.most_common()]
    if any(measures.get("note") for record in records for measures in record["parameters"].values()):
        found.append(
            say(
                "Strictly, the MSE of a survivor's rate is infinite, since its partner may [fail|have its event] "
                "first at most twice. Park's formula leaves such samples out; where they are not rare, the simulated "
                "MSE and efficiency are unstable."
            )
        )
    return found
