"""Judging importance weights."""

import warnings

import numpy as np

from bivcore.numerics import Array, effective_count, log_sum, normalised

WORST_K = 0.7


def pareto_k(log_weights: Array) -> float:
    """The tail index of the weights; above 0.7, averages under them cannot be relied on."""
    from arviz_stats.base import array_stats  # slow to import, and not every command needs it

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            k = float(array_stats.pareto_khat(log_weights[None, :], r_eff=1.0, log_weights=True))
        except ValueError:  # the largest weights are all equal
            return 0.0
    return k if np.isfinite(k) else 0.0 if effective_count(log_weights) > log_weights.size / 2 else 10.0


def judge(log_weights: Array) -> dict[str, float]:
    effective = effective_count(log_weights)
    return {
        "pareto_k": pareto_k(log_weights),
        "effective_draws": effective,
        "efficiency": effective / log_weights.size,
        "largest_weight": float(normalised(log_weights).max() * log_weights.size),
        "log_evidence": float(log_sum(log_weights) - np.log(log_weights.size)),
        "log_evidence_mcse": float(np.sqrt(max(1 / effective - 1 / log_weights.size, 0.0))),
    }


def heavy_tailed(verdict: dict[str, float]) -> bool:
    """k has no scale: among weights that are nearly equal, a large k is harmless."""
    return verdict["pareto_k"] > WORST_K and verdict["largest_weight"] > 30
