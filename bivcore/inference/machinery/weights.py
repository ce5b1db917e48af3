"""Judging importance weights."""

import numpy as np

from bivcore.numerics import Array, normalised

WORST_K = 0.7  # the limit of Vehtari and others (2024), in "Pareto smoothed importance sampling"
HARMLESS_WEIGHT = 30  # times the mean weight: the chains stay only about so many steps at such a draw


def _pareto_k(weights: Array) -> float:
    """The tail index of the weights; above 0.7, averages under them cannot be relied on."""
    from arviz_stats.base import array_stats  # slow to import, and not every command needs it

    with np.errstate(all="ignore"):
        try:  # it sorts with argsort, which is quicker on values that are sorted already
            k = float(array_stats.pareto_khat(np.sort(weights)[None, :], r_eff=1.0, tail="right"))
        except ValueError:  # the largest weights are all equal, where arviz-stats 1.x gives NaN
            k = np.nan
    if np.isfinite(k):
        return k
    # No tail could be fitted. That is harmless only if no weight stands out.
    return 0.0 if weights.max() * weights.size < 2 else 10.0


def judge(log_weights: Array) -> dict[str, float]:
    """From n weights w = posterior/proposal: the evidence is their mean, and they are worth n_e = (Σw)²/Σw² draws.

    The standard error of the log evidence is √(1/n_e − 1/n), by the delta method.
    """
    weights, size = normalised(log_weights), log_weights.size
    effective = float(1 / (weights @ weights))
    return {
        "pareto_k": _pareto_k(weights),
        "effective_draws": effective,
        "largest_weight": float(weights.max() * size),
        "log_evidence": float(log_weights.max() - np.log(weights.max() * size)),
        "log_evidence_mcse": float(np.sqrt(max(1 / effective - 1 / size, 0.0))),
    }


def heavy_tailed(verdict: dict[str, float]) -> bool:
    """k has no scale: among weights that are nearly equal, a large k is harmless."""
    return not (verdict["pareto_k"] <= WORST_K or verdict["largest_weight"] <= HARMLESS_WEIGHT)  # NaN is heavy
