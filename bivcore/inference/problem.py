"""A sample, a model and a prior, checked against each other and ready for any method."""

from collections.abc import Mapping, Sequence
from copy import copy
from functools import cached_property

import numpy as np

from bivcore.data.sample import Sample
from bivcore.errors import InputError, listing
from bivcore.inference.machinery.coordinates import Coordinates
from bivcore.inference.machinery.optimise import Density, Peak
from bivcore.inference.machinery.starts import first_guesses
from bivcore.inference.spec import Spec
from bivcore.inference.suitability import (
    require_estimable,
    ties_refusal,
    why_not_model,
)
from bivcore.models.centre import find_centre
from bivcore.models.likelihood import Likelihood, has_sums
from bivcore.models.load_likelihood import why_no_shared_load
from bivcore.models.model import Model
from bivcore.models.observations import ROUGH
from bivcore.models.proportional.likelihood import SummedLikelihood
from bivcore.numerics import LOG_ZERO, Array, Progress, silent
from bivcore.priors.priorset import build_priors
from bivcore.priors.single import KeptPositive
from bivcore.schemes import likelihood_of, scheme_for
from bivcore.words import lowered

# The error allowed in the log-likelihood of up to 1,000 units. A maximum is quoted to three decimals; 0.01 is 1% of a
# posterior's density.
MAXIMUM_ERROR, POSTERIOR_ERROR = 5e-4, 0.01
UNLIKE = 1.5  # a further gap between two log shapes, at which one cause's nodes may miss the other
NEGLIGIBLE = 12.0  # a fall in log density from the peak: six millionths of it


class Problem:
    optional = False  # a minor model in a comparison, which is given up if its posterior is awkward

    def __init__(self, data: Sample, spec: Spec, model: Model | None = None, fineness: int = 1) -> None:
        """Give the `model` with part of a sample, whose covariates' references would otherwise move."""
        self.data, self.spec, self.fineness = data, spec, fineness
        self.model = model or spec.model_for(data)
        if self.model.family.cluster_load and (unsuited := why_no_shared_load(data)):
            raise InputError(unsuited)
        if model is None:
            require_estimable(data, self.model)
        self.centre = find_centre(data.standard, self.model)
        self.priors, self.sample = build_priors(self.model, data, self.centre, spec.priors, spec.fixed)
        if reason := why_not_model(data, self.model, frozenset(self.priors.fixed)):
            raise InputError(reason)
        if spec.method == "mle":  # no prior is used, so none takes rows from the likelihood
            self.sample = data
        if data.exact_ties and self.model.family.has_shock and self.priors.fixed.get("lambda0") == LOG_ZERO:
            raise InputError(ties_refusal(data, "lambda0 = 0"))
        self.free = self.priors.free

    @cached_property
    def likelihood(self) -> Likelihood:
        return likelihood_of(self.sample.standard, self.model, self.fineness, self.spec.method == "mle")

    def with_draws(self, draws: int, optional: bool = False) -> "Problem":
        """The same problem, with all that has been worked out for it."""
        other = copy(self)
        other.spec, other.optional = self.spec.changed(draws=draws), optional
        return other

    def refined(self, factor: int) -> "Problem":
        """The same problem, with so many times the nodes in every quadrature."""
        other = copy(self)
        other.fineness = factor * self.fineness
        other.likelihood = likelihood_of(self.sample.standard, self.model, other.fineness, self.spec.method == "mle")
        return other

    def for_searching(self) -> "Problem":
        """With few nodes, where that finds a peak well enough. Its height is then to be taken with all of them."""
        rough = self.sample.shows.waits and self.model.family.shares_load and not self.ambiguous
        return self.refined(ROUGH) if rough and not has_sums(self.sample, self.model) else self

    def quadrature_error(self, logs: Mapping[str, Array]) -> float:
        """How far twice the nodes would move the log-likelihood, as a multiple of what is allowed."""
        if not self.likelihood.approximate:
            return 0.0
        error = np.median(np.abs(self.refined(2).likelihood(logs) - self.likelihood(logs)))
        allowed = MAXIMUM_ERROR if self.spec.method == "mle" else POSTERIOR_ERROR
        return float(error / allowed / max(self.sample.tally.units / 1000, 1))

    @property
    def classic(self) -> bool:
        """Whether this is a problem of the source papers' kind, which their methods need."""
        return has_sums(self.sample, self.model) and not self.model.alike

    @property
    def sums(self) -> SummedLikelihood:
        assert isinstance(self.likelihood, SummedLikelihood)
        return self.likelihood

    def in_words(self, names: Sequence[str]) -> str:
        """Parameters as a sentence would name them, with the names that settings use."""
        words = (self.model[name].words for name in names)
        small = (w if w.startswith("Weibull") else lowered(w) for w in words)
        return listing(["the " + w + f" ({name})" for w, name in zip(small, names, strict=True)])

    def coordinates(self, straight: bool = False, holding: Mapping[str, float] | None = None) -> Coordinates:
        priors = self.priors.singles if self.spec.method != "mle" else {}
        positive = frozenset(name for name, prior in priors.items() if isinstance(prior, KeptPositive))
        return Coordinates(self.model, self.centre, {**self.priors.fixed, **(holding or {})}, straight, positive)

    def log_likelihood(self, coordinates: Coordinates) -> Density:
        return lambda points: _checked(self.likelihood(coordinates.logs(points)))

    def log_prior(self, coordinates: Coordinates, logs: Mapping[str, Array]) -> Array:
        """As a density of the coordinates."""
        return self.priors.log_density(logs) + coordinates.log_jacobian(logs)

    def log_posterior(self, coordinates: Coordinates) -> Density:
        """Likelihood times prior, as a density of the coordinates, with every constant."""

        def density(points: Array) -> Array:
            logs = coordinates.logs(points)
            return _checked(self.likelihood(logs) + self.log_prior(coordinates, logs))

        return density

    def guarded_posterior(self, coordinates: Coordinates, peak: Peak) -> Density:
        """With more nodes where two shapes are far more unlike than at the peak, and the density is not negligible.

        Nodes spaced for one cause can miss a much steeper one, and the error can pass for a second peak.
        """
        density, shapes = self.log_posterior(coordinates), self.model.of_kind("shape")
        if len(shapes) < 2 or not self.likelihood.approximate or self.model.modes == 1:
            return density
        fine = self.refined(4).log_posterior(coordinates)

        def unlikeness(points: Array) -> Array:
            logs = coordinates.logs(points)
            return np.ptp([logs[name] for name in shapes], axis=0)

        usual = unlikeness(peak.point[:, None])

        def guarded(points: Array) -> Array:
            values = density(points)
            if (doubtful := (unlikeness(points) > usual + UNLIKE) & (values > peak.value - NEGLIGIBLE)).any():
                values[doubtful] = fine(points[:, doubtful])
            return values

        return guarded

    def evaluate(self, density: Density, points: Array, progress: Progress = silent) -> Array:
        """A density at many points, in chunks that bound the memory and leave room to cancel."""
        step = int(np.clip(2e7 // (self.likelihood.cost + 1), 16, 8192))
        values = []
        for start in range(0, points.shape[1], step):
            progress(start / points.shape[1], "Sampling")
            values.append(density(points[:, start : start + step]))
        return np.concatenate(values)

    @property
    def ambiguous(self) -> bool:
        """Where first failures go unseen, a slow stage then a fast one looks like a fast stage then a slow one.

        The likelihood can then have several peaks, joined by thin ridges.
        """
        tally = self.sample.tally
        unseen = not self.sample.shows.first_failure or tally.unobserved > tally.units / 2
        rule = self.model.family.survivor
        return unseen and rule is not None and not rule.has_shared_rate

    @property
    def has_corners(self) -> bool:
        """Whether the likelihood has them: where a parameter moves a time or a node past a knot or a threshold."""
        model, curves = self.model, self.model.distributions.values()
        if any(each.knots for each in curves):
            return model.family.shares_load or "time" in model.acts_on
        return model.family.shares_load and any(role.before_failures for each in curves for role in each.roles)

    @property
    def after_the_end(self) -> tuple[str, ...]:
        return scheme_for(self.data).idle(self.model, self.data)

    def starts(self, coordinates: Coordinates, density: Density) -> Array:
        return first_guesses(coordinates, density, costly=self.likelihood.cost >= 2000, several=self.ambiguous)

    @cached_property
    def uninformed(self) -> tuple[str, ...]:
        """The free parameters that the likelihood says nothing about."""
        if self.likelihood.cost > 20_000:  # a part shows it as well
            part = self.sample.thinned(2000, np.random.default_rng(self.spec.seed))
            if part is not self.sample and not Problem(part, self.spec, self.model).uninformed:
                return ()
        coordinates = self.coordinates(straight=True)
        size = len(self.free)
        base = np.array([-0.3 - 0.17 * i if name in self.model.rates else 0.1 for i, name in enumerate(self.free)])
        values = self.log_likelihood(coordinates)(base[:, None] + 0.3 * np.eye(size, size + 1))
        flat = np.abs(values[:-1] - values[-1]) <= 1e-11 * (1 + abs(values[-1]))
        return tuple(name for name, unmoved in zip(self.free, flat, strict=True) if unmoved)


def _checked(values: Array) -> Array:
    if not (values < np.inf).all():
        raise InputError(
            "The model could not be evaluated at these settings. Check for an extreme prior or fixed value, "
            "or divide the times by a time scale."
        )
    return values
