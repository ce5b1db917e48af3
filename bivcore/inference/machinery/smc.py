"""Tempered sequential Monte Carlo: the sturdy way to find a posterior that has ridges, cliffs or several modes.

Particles pass through the densities q^(1 − β) · p^β, from the start q at β = 0 to the posterior p at β = 1. Each stage
weighs them by (p/q)^(the rise in β), resamples, and moves them by Metropolis–Hastings steps (Del Moral, Doucet and
Jasra, 2006). Particles are (parameters, size).
"""

import numpy as np

from bivcore.inference.machinery.optimise import Density
from bivcore.inference.machinery.proposal import Proposal
from bivcore.numerics import Array, Progress, effective_count, normalised, resample

PARTICLES = 4000  # enough to fit ten components to
MOVES = 6  # a stage, to part the copies that resampling makes; the last stage takes four times as many
MOST_STAGES = 60  # each halves the effective particles, so this is far more than any posterior needs


def _next_power(gap: Array, power: float) -> float:
    """The largest rise in the temperature that leaves half of the particles effective."""
    low, high = power, 1.0
    if effective_count((1 - power) * gap) >= gap.size / 2:
        return 1.0
    for _ in range(50):
        middle = (low + high) / 2
        low, high = (middle, high) if effective_count((middle - power) * gap) >= gap.size / 2 else (low, middle)
    return high


def temper(
    density: Density, start: Proposal, rng: np.random.Generator, progress: Progress, size: int = PARTICLES
) -> tuple[Array, Proposal]:
    """Particles carried from a wide start to the posterior, and a mixture fitted to them."""
    points = start.draw(size, rng)
    base, target = start.log_density(points), np.maximum(density(points), -1e100)
    mixture, power = start, 0.0
    for stage in range(MOST_STAGES):
        progress(power, "The posterior is awkward; tempering")
        previous, power = power, 1.0 if stage == MOST_STAGES - 1 else _next_power(target - base, power)
        kept = resample(normalised((power - previous) * (target - base)), size, rng)
        points, base, target = points[:, kept], base[kept], target[kept]
        mixture = mixture.refitted(points, np.zeros(size), 6)
        for move in range(MOVES if power < 1 else 4 * MOVES):
            if move % 3 == 0:
                trial = mixture.draw(size, rng)
                correction = mixture.log_density(points) - mixture.log_density(trial)
            else:  # differential evolution, at many scales, follows ridges and jumps between modes
                difference = points[:, rng.permutation(size)] - points[:, rng.permutation(size)]
                trial, correction = points + difference * np.exp(-4 * rng.random(size) ** 2), np.zeros(size)
            new_base, new_target = start.log_density(trial), np.maximum(density(trial), -1e100)
            gain = power * (new_target - target) + (1 - power) * (new_base - base) + correction
            accept = gain > -rng.standard_exponential(size)
            points[:, accept], base[accept], target[accept] = trial[:, accept], new_base[accept], new_target[accept]
        if power == 1:
            break
    return points, mixture.refitted(points, np.zeros(size), 10)
