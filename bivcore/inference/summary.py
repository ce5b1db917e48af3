"""The table of estimates, with the diagnostics that suit each kind of draw."""

import numpy as np
import pandas as pd

from bivcore.inference.intervals import known_of
from bivcore.inference.methods.exact import gamma_matched
from bivcore.inference.result import Result, remembered_by_level
from bivcore.level import current_level
from bivcore.numerics import Array, normalised

COLUMNS = ("estimate", "sd", "median", "lower", "upper", "hpd_lower", "hpd_upper", "ess", "ess_tail", "rhat", "mcse")


def _weighted(values: Array, weights: Array) -> dict[str, float]:
    """Kundu and Gupta's estimates from weighted draws; the HPD interval is the shortest with enough of the weight."""
    order = np.argsort(values)
    values, weights = values[order], weights[order]
    mean, total = weights @ values, np.cumsum(weights)
    lower, median, upper = values[np.searchsorted(total, current_level().quantiles)]
    ends = np.searchsorted(total, total - weights + current_level().between)
    starts = np.flatnonzero(ends < values.size)
    best = starts[np.argmin(values[ends[starts]] - values[starts])]
    return {
        "estimate": mean,
        "sd": np.sqrt(weights @ (values - mean) ** 2),
        "median": median,
        "lower": lower,
        "upper": upper,
        "hpd_lower": values[best],
        "hpd_upper": values[ends[best]],
        "mcse": np.linalg.norm(weights * (values - mean)),
    }


def _unweighted(values: Array, chained: bool) -> dict[str, float]:
    from arviz_stats.base import array_stats  # slow to import, and not every command needs it

    lower, median, upper = np.quantile(values, current_level().quantiles)
    row = {"estimate": values.mean(), "sd": values.std(ddof=1), "median": median, "lower": lower, "upper": upper}
    row["hpd_lower"], row["hpd_upper"] = array_stats.hdi(values.ravel(), current_level().between)
    row["mcse"] = array_stats.mcse(values) if chained else row["sd"] / np.sqrt(values.size)
    return row


def mixing(logs: Array) -> dict[str, float]:
    from arviz_stats.base import array_stats

    if np.ptp(logs, axis=1).min() == 0:  # a chain that never moved
        return {"ess": 1.0, "ess_tail": 1.0, "rhat": np.inf}
    halves = logs if len(logs) > 1 else logs[:, : logs.size // 2 * 2].reshape(2, -1)
    return {
        "ess": array_stats.ess(logs, method="bulk"),
        "ess_tail": array_stats.ess(logs, method="tail", prob=(0.05, 0.95)),
        "rhat": array_stats.rhat(halves),
    }


def _row(result: Result, name: str) -> dict[str, float]:
    parameter = result.problem.model[name]
    if name not in result.problem.free:
        value = float(parameter.natural(result.problem.priors.fixed[name]))
        return dict.fromkeys(("estimate", "median", "lower", "upper"), value) | {"sd": 0.0}
    if not result.bayesian:
        return {}
    # Working in units of the largest draw keeps squares of very small or very large rates finite.
    logs = result.arrays.get(f"proposed_{name}", result.logs[name])
    top = logs.max() if parameter.logged and parameter.domain.floor == 0 else 0.0
    scaled = parameter.natural(logs - top)
    if result.kind == "weighted":
        row = _weighted(scaled, normalised(result.arrays["log_weights"]))
    else:
        row = _unweighted(scaled, result.kind == "chains")
    row = {key: float(value) * float(np.exp(top)) for key, value in row.items()}
    if result.kind == "chains":
        return row | mixing(logs)
    return row | {"ess": result.info.get("effective_draws", logs.size)}


@remembered_by_level
def summary(result: Result) -> pd.DataFrame:
    rows = {}
    with np.errstate(all="ignore"):  # degenerate draws give NaN diagnostics, which the verdict reports
        for name in result.problem.model.parameters:
            row = dict.fromkeys(COLUMNS, np.nan) | _row(result, name) | known_of(result, name)
            if name in result.known and result.kind == "independent":
                row["mcse"] = np.nan  # the estimate does not come from the draws
                if result.problem.spec.method != "laplace" and name in result.problem.model.rates:
                    row |= gamma_matched(row["estimate"], row["sd"])
            rows[name] = {key: float(value) for key, value in row.items()}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("parameter")
