"""Achcar and Leandro's Metropolis-within-Gibbs, with proposals from the prior and their latent count."""

import numpy as np

from bivcore.inference.methods.conjugate import NOT_CLASSIC
from bivcore.inference.problem import Problem
from bivcore.inference.result import Result
from bivcore.models.parameters import Logs
from bivcore.numerics import Array, Progress, log_add


def why_not(problem: Problem) -> str | None:
    if not problem.classic:
        return NOT_CLASSIC
    if problem.priors.joint is not None or not problem.priors.proper:
        return "it proposes each parameter from its own prior, so each needs a proper prior of its own"
    if problem.priors.discrete_shape is not None:
        return "it needs a known or continuous shape"
    return None


def gelman_rubin(draws: Array) -> float:
    """The classic potential scale reduction, √(pooled variance / within-chain variance)."""
    chains, length = draws.shape
    draws = draws / (np.abs(draws).max() or 1.0)
    within = draws.var(axis=1, ddof=1).mean()
    if chains < 2 or not within > 0:
        return float("nan")
    return float(np.sqrt((length - 1) / length + draws.mean(axis=1).var(ddof=1) / within))


def _log_chances(logs: Logs) -> Array:
    """log λ1/(λ1+λ2) and log λ2/(λ1+λ2)."""
    return np.array([logs["lambda1"], logs["lambda2"]]) - log_add(logs["lambda1"], logs["lambda2"])


def sample(problem: Problem, rng: np.random.Generator, progress: Progress) -> Result:
    """A proposal from the prior is accepted with the ratio of the likelihoods, times that of the latent count's.

    The state is an array (chains,) for each parameter, and all chains move at once.
    """
    spec, priors, data = problem.spec, problem.priors, problem.sample
    # The latent count is binomial over all the units or, under stress, over those at the lowest level.
    stressed = problem.model.law is not None
    trials = int(data.count[data.stress == data.levels[0]].sum() if stressed else data.count.sum())

    def log_posterior(logs: Logs) -> Array:
        return problem.likelihood(logs) + priors.log_density(logs)

    state = priors.draw(spec.chains, rng)
    current = log_posterior(state)
    kept = {name: np.empty((spec.chains, spec.draws)) for name in state}
    latent = np.empty((spec.chains, spec.draws))
    accepted = dict.fromkeys(problem.free, 0.0)
    steps = spec.burn_in + spec.draws * spec.thin
    for step in range(steps):
        if step % 100 == 0:
            progress(step / steps, "Sampling")
        first = rng.binomial(trials, np.exp(_log_chances(state)[0]))
        for name in problem.free:
            prior = priors.singles[name]
            trial = state | {name: prior.draw(spec.chains, state, rng)}
            proposed = log_posterior(trial)
            with np.errstate(invalid="ignore"):  # between two impossible states, NaN rejects
                gain = (
                    proposed - current + prior.log_density(state[name], state) - prior.log_density(trial[name], state)
                )
            if name in ("lambda1", "lambda2"):
                one, two = _log_chances(trial) - _log_chances(state)
                gain += first * one + (trials - first) * two
            accept = gain > -rng.standard_exponential(spec.chains)
            state[name], current = np.where(accept, trial[name], state[name]), np.where(accept, proposed, current)
            accepted[name] += accept.sum()
        index, skipped = divmod(step - spec.burn_in, spec.thin)
        if index >= 0 and skipped == spec.thin - 1:
            latent[:, index] = first
            for name, value in state.items():
                kept[name][:, index] = value
    known = {
        name: {
            "acceptance": count / (steps * spec.chains),
            "gelman_rubin": gelman_rubin(problem.model[name].natural(kept[name])),
        }
        for name, count in accepted.items()
    }
    return Result(problem, "chains", kept, known, {"latent_count_mean": float(latent.mean()), "latent_trials": trials})
