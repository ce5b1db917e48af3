"""Posteriors in closed form: for a known or discrete shape, each rate is a finite mixture of gammas."""

from typing import NamedTuple

import numpy as np
from scipy import special
from scipy.optimize import brentq, minimize_scalar

from bivcore.inference.methods import conjugate
from bivcore.inference.problem import Problem
from bivcore.inference.result import TAILS, Result
from bivcore.level import current_level
from bivcore.models.families import PROSCHAN_SULLO
from bivcore.models.parameters import Logs
from bivcore.numerics import Array, Progress, log, log_sum, normalised
from bivcore.priors.joint import ComponentTests, GammaDirichlet
from bivcore.priors.mixture import SHOCK_RATES
from bivcore.priors.single import log_gamma_draws
from bivcore.words import say


class Gammas(NamedTuple):
    """A mixture of gamma distributions."""

    weights: Array
    shapes: Array
    log_rates: Array

    def quantile(self, share: float) -> float:
        each = special.gammaincinv(self.shapes, share) * np.exp(-self.log_rates)
        low, high = np.log(np.maximum([each.min(), each.max()], 1e-300))

        def excess(at: float) -> float:
            return self.weights @ special.gammainc(self.shapes, np.exp(at + self.log_rates)) - share

        return float(each.min() if high - low < 1e-9 or excess(low) >= 0 else np.exp(brentq(excess, low, high + 1e-6)))

    def summary(self) -> dict[str, float]:
        unit = np.exp(-self.log_rates.min())  # moments in this unit cannot underflow
        scales = np.exp(self.log_rates.min() - self.log_rates)
        mean = self.weights @ (self.shapes * scales)
        sd = np.sqrt(self.weights @ (self.shapes * scales**2 + (self.shapes * scales - mean) ** 2))
        lower, median, upper = (self.quantile(share) for share in (TAILS[0], 0.5, TAILS[1]))
        return {"estimate": mean * unit, "sd": sd * unit, "median": median, "lower": lower, "upper": upper}


def gamma_matched(mean: float, sd: float) -> dict[str, float]:
    """Lu's interval: the shortest interval of the gamma distribution with this mean and sd."""
    if not sd > 0:
        return {}
    shape, held = (mean / sd) ** 2, current_level().between

    def ends(below: float) -> Array:
        return special.gammaincinv(shape, [below, below + held]) * mean / shape

    below = minimize_scalar(lambda at: np.ptp(ends(at)) / sd, bounds=(0, 1 - held), options={"xatol": 1e-8}).x
    return dict(zip(("matched_lower", "matched_upper"), ends(below if shape > 1 else 0.0), strict=True))


class GivenShape(NamedTuple):
    log_evidence: float
    marginals: dict[str, Gammas]
    draws: Logs
    moments: dict[str, dict[str, float]]


def why_not(problem: Problem) -> str | None:
    priors, model = problem.priors, problem.model
    if not problem.classic:
        return conjugate.NOT_CLASSIC
    if model.family.shares_load and not conjugate.has_own_counts(problem):
        return f"the {model.family.title} likelihood has no conjugate prior"
    if "slope" in problem.free or ("shape" in problem.free and priors.discrete_shape is None):
        return "it needs the exponential, or a shape that is fixed or discrete, and any stress coefficient fixed"
    if problem.sums.rows.terms:
        return say(
            "there is no closed form for [parallel systems|data on second events], for rounded or inspected "
            "times, or for load sharing where a [component] was censored before its partner"
        )
    if not isinstance(priors.joint, ComponentTests) and not conjugate.has_gamma_rates(problem):
        return "it needs a gamma, power or Gamma–Dirichlet prior on every rate"
    if isinstance(priors.joint, GammaDirichlet) and not priors.joint.independent and not _total_factorises(problem):
        return "for paired data it needs a = a0 + a1 + a2 in the Gamma–Dirichlet prior; importance sampling does not"
    return None


def _total_factorises(problem: Problem) -> bool:
    return problem.model.family is PROSCHAN_SULLO or problem.sample.shows.only_the_first


def _log_gamma_mass(shape: float, log_rate: float) -> float:
    """log ∫ λ^(shape−1) exp(−rate·λ) dλ; 0 for an improper prior, whose constant is arbitrary."""
    return float(special.gammaln(shape) - shape * log_rate) if shape > 0 and log_rate > -np.inf else 0.0


def _gamma_dirichlet(
    prior: GammaDirichlet, counts: Array, log_exposure: float, size: int, rng: np.random.Generator
) -> GivenShape:
    a, log_b, shares = prior.a + counts.sum(), np.logaddexp(np.log(prior.b), log_exposure), prior.shares + counts
    evidence = _log_gamma_mass(a, log_b) - _log_gamma_mass(prior.a, np.log(prior.b))
    for sign, values in ((1, shares), (-1, prior.shares)):
        evidence += sign * (special.gammaln(values).sum() - special.gammaln(values.sum()))
    draws = GammaDirichlet(a, 1.0, shares[2], shares[0], shares[1]).draw(size, {}, rng) - log_b
    mean = a * shares / shares.sum()
    sd = np.sqrt(mean * (a + 1) * (shares + 1) / (shares.sum() + 1) - mean**2)
    moments = {
        n: {"estimate": mean[i] * np.exp(-log_b), "sd": sd[i] * np.exp(-log_b)} for i, n in enumerate(SHOCK_RATES)
    }
    return GivenShape(evidence, {}, dict(zip(SHOCK_RATES, draws, strict=True)), moments)


def _given_shape(problem: Problem, index: int, shape: float, size: int, rng: np.random.Generator) -> GivenShape:
    joint, model = problem.priors.joint, problem.model
    states = conjugate.log_exposures(problem, np.array([shape]))[:, 0]
    counts, seconds = conjugate.shock_counts(problem)
    found = GivenShape(0.0, {}, {}, {})
    if isinstance(joint, GammaDirichlet) and not joint.independent:
        found = _gamma_dirichlet(joint, counts, states[0], size, rng)
    elif model.name == "marshall-olkin":
        prior = joint.kernels[index] if isinstance(joint, ComponentTests) else conjugate.prior_kernel(problem)
        kernel = prior.updated(counts, conjugate.at_risk(states), seconds)
        parts = zip(SHOCK_RATES, kernel.marginals(), kernel.log_rates, strict=True)
        marginals = {name: Gammas(w, shapes, np.full(w.size, rate)) for name, (shapes, w), rate in parts}
        forms = zip(prior.shapes, prior.log_rates, strict=True)
        prior_mass = prior.log_mass if problem.priors.proper else sum(_log_gamma_mass(*form) for form in forms)
        draws = dict(zip(SHOCK_RATES, kernel.draw(size, rng), strict=True))
        found = GivenShape(kernel.log_mass - prior_mass, marginals, draws, {})

    # Every other rate has a count and an exposure of its own.
    if model.name == "independent":
        own = dict(zip(model.rates, zip(counts[:2] + seconds, conjugate.at_risk(states), strict=False), strict=True))
    else:
        own = {name: (count, states[0]) for name, count in zip(SHOCK_RATES, counts, strict=True)}
        own |= {"lambda1_after": (seconds[0], states[2]), "lambda2_after": (seconds[1], states[1])}
    evidence = found.log_evidence + float(conjugate.log_shape_factor(problem, np.array(shape)))
    for name in model.rates:
        if name not in found.draws and (form := problem.priors.gamma_form(name)):
            a, log_b = form[0] + own[name][0], np.logaddexp(log(form[1]), own[name][1])
            evidence += _log_gamma_mass(a, log_b) - _log_gamma_mass(form[0], float(log(form[1])))
            found.marginals[name] = Gammas(np.ones(1), np.array([a]), np.array([log_b]))
            found.draws[name] = log_gamma_draws(a, size, rng) - log_b
    return found._replace(log_evidence=evidence)


def sample(problem: Problem, rng: np.random.Generator, progress: Progress) -> Result:
    priors, size = problem.priors, problem.spec.kept
    discrete = priors.discrete_shape
    shapes = np.array(discrete.values if discrete else [np.exp(priors.fixed.get("shape", 0.0))])
    evidences = np.log(discrete.weights if discrete else [1.0])
    logs = {name: np.full(size, priors.fixed.get(name, 0.0)) for name in problem.model.parameters}
    parts = []
    for index, shape in enumerate(shapes):
        progress(index / shapes.size, "Summing the closed form")
        part = _given_shape(problem, index, shape, size, rng)
        evidences[index] += part.log_evidence
        # Each shape takes over its share of the draws so far, so only one set of draws is held at a time.
        taken = rng.random(size) < normalised(evidences[: index + 1])[-1]
        for name, values in (part.draws | ({"shape": np.full(size, np.log(shape))} if discrete else {})).items():
            logs[name][taken] = values[taken]
        parts.append(part._replace(draws={}))
    chances = normalised(evidences)

    known = {}
    for name in problem.model.rates:
        if name in parts[0].marginals:
            pieces = [part.marginals[name] for part in parts]
            scaled = [piece._replace(weights=piece.weights * p) for piece, p in zip(pieces, chances, strict=True)]
            whole = Gammas(*(np.concatenate(field) for field in zip(*scaled, strict=True)))
            known[name] = Gammas(*(field[whole.weights > 1e-16] for field in whole)).summary()
        else:
            means, sds = (np.array([part.moments[name][key] for part in parts]) for key in ("estimate", "sd"))
            known[name] = _mixed_moments(chances, means, sds)
    info: dict[str, object] = {"log_evidence": float(log_sum(evidences))}
    if discrete:
        known["shape"] = _mixed_moments(chances, shapes, np.zeros(shapes.size))
        info["shape_probabilities"] = [{"shape": s, "probability": p} for s, p in zip(shapes, chances, strict=True)]
    return Result.of(problem, "independent", logs, known=known, info=info)


def _mixed_moments(chances: Array, means: Array, sds: Array) -> dict[str, float]:
    mean = chances @ means
    return {"estimate": mean, "sd": np.sqrt(chances @ (sds**2 + (means - mean) ** 2))}
