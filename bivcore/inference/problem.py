"""A sample, a model and a prior, checked against each other and ready for any method."""

from collections.abc import Mapping, Sequence
from copy import copy
from functools import cached_property
from itertools import combinations

import numpy as np

from bivcore.data.sample import Sample
from bivcore.errors import InputError, listing
from bivcore.inference.machinery.coordinates import Coordinates
from bivcore.inference.machinery.optimise import Density
from bivcore.inference.spec import Spec
from bivcore.inference.suitability import (
    failing_levels,
    levels_without_failures,
    require_estimable,
    ties_refusal,
    why_not_model,
)
from bivcore.models.likelihood import Likelihood, has_sums, likelihood_of
from bivcore.models.model import Model
from bivcore.models.parameters import Parameter, shape_of
from bivcore.models.proportional.likelihood import SummedLikelihood
from bivcore.numerics import LOG_ZERO, Array, Progress, silent
from bivcore.priors.defaults import find_centre
from bivcore.priors.priorset import build_priors
from bivcore.priors.single import KeptPositive


class Problem:
    def __init__(self, data: Sample, spec: Spec, model: Model | None = None, fineness: int = 1) -> None:
        """Give the `model` with part of a sample, whose covariates' references would otherwise move."""
        self.data, self.spec, self.fineness = data, spec, fineness
        self.model = model or spec.model_for(data)
        if model is None:
            require_estimable(data, self.model)
        self.centre = find_centre(data, self.model)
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
        return likelihood_of(self.sample, self.model, self.fineness)

    def with_draws(self, draws: int) -> "Problem":
        """The same problem, with all that has been worked out for it."""
        other = copy(self)
        other.spec = self.spec.changed(draws=draws)
        return other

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
        lowered = (w if w.startswith("Weibull") else w[0].lower() + w[1:] for w in words)
        return listing([f"the {w} ({name})" for w, name in zip(lowered, names, strict=True)])

    def coordinates(self, straight: bool = False, holding: Mapping[str, float] | None = None) -> Coordinates:
        priors = self.priors.singles if self.spec.method != "mle" else {}
        positive = frozenset(name for name, prior in priors.items() if isinstance(prior, KeptPositive))
        return Coordinates(self.model, self.centre, {**self.priors.fixed, **(holding or {})}, straight, positive)

    def log_likelihood(self, coordinates: Coordinates) -> Density:
        return lambda points: _checked(self.likelihood(coordinates.logs(points)))

    def log_posterior(self, coordinates: Coordinates) -> Density:
        """Likelihood times prior, as a density of the coordinates, with every constant."""

        def density(points: Array) -> Array:
            logs = coordinates.logs(points)
            return _checked(self.likelihood(logs) + self.priors.log_density(logs) + coordinates.log_jacobian(logs))

        return density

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
        unseen = self.sample.scheme == "parallel" or tally.unobserved > tally.units / 2
        return unseen and self.model.family.survivor in ("rate", "ageing")

    def _guess(self, parameter: Parameter, level: Array, rough: Array) -> Array:
        """A coordinate's starting values, for a grid of levels and of shapes: 1, or the data's rough one."""
        anchor, overall = self.centre.anchor(parameter), self.centre.overall
        shape = np.where(rough, anchor.shape, 1.0)
        if parameter.is_rate:
            return level + np.log(anchor.share / overall.share)
        if parameter.kind == "slope":
            return shape * self.centre.life_exponent * self.centre.spreads[0]
        return np.log(shape) if parameter.kind == "shape" else 0 * level + (-0.5 if parameter.kind == "strength" else 0)

    def starts(self, coordinates: Coordinates, density: Density) -> Array:
        """A good first guess and, where the likelihood can have several peaks, a guess towards each."""
        plain, table = Coordinates(self.model, self.centre, coordinates.fixed), self.model.table
        levels = np.arange(-25.0, 2) if self.likelihood.cost < 2000 else np.arange(-12.0, 2, 1.5)
        level, rough = (grid.ravel() for grid in np.meshgrid(levels, [False, True]))
        guesses = {name: self._guess(table[name], level, rough) for name in plain.free}
        grid = np.array([np.maximum(v, 0.1) if name in coordinates.positive else v for name, v in guesses.items()])
        starts = grid[:, [int(np.argmax(density(coordinates.point(plain.logs(grid)))))]]
        if self.ambiguous:
            first, after = (
                np.array([0, 0.5, 2.5, 1, 1]),
                {1: np.array([0, 3, 0.7, 3, 0]), 2: np.array([0, 3, 0.7, 0, 3])},
            )
            moves = dict.fromkeys(self.model.of_kind("rate"), first)
            for k, move in after.items():
                moves[self.model.survivor_name(k)] = (
                    move if self.model.family.survivor == "rate" else (move - first) / 2
                )
            starts = starts + np.array([moves.get(name, 0 * first) for name in plain.free])
        return coordinates.point(plain.logs(starts))

    def start_from(self, other: "Problem", logs: Mapping[str, Array]) -> Array:
        """Plain coordinates near another model's values: each parameter takes those of its counterpart there."""
        model, theirs = self.model, other.coordinates()
        known, start = dict(zip(theirs.free, theirs.point(logs)[:, 0], strict=True)), []
        for name in self.free:
            parameter = model[name]
            cause = parameter.cause or 1
            if parameter.is_rate:
                # The same cumulative hazard at this parameter's central time, on this model's own curve.
                time = self.centre.anchor(parameter).log_time
                process = other.model.general_process(
                    logs, np.array([[load for _, load in self.centre.loads[cause]]]) if model.coefficients else None
                )
                own = parameter.cause if parameter.cause in process.log_rates else cause
                hazard = np.clip(process.cumulative(own, time)[0], 1e-12, 50) * (0.1 if own != parameter.cause else 1)
                start.append(
                    known[name] if name in known and other.model.clock == model.clock else model.curve.inverse(hazard)
                )
            elif parameter.kind == "shape":
                start.append(np.log(np.ravel(shape_of(logs, other.model.shape_names(parameter.cause or None)))[0]))
            elif parameter.is_coefficient:
                start.append(known.get(other.model.coefficients_of(cause)[parameter.column], 0.0))
            else:
                same = name in known and (parameter.kind != "strength" or model.family.bond is other.model.family.bond)
                start.append(known[name] if same else -0.5 if parameter.kind == "strength" else 0.0)
        return np.array(start, dtype=float)[:, None]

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

    def require_proper_posterior(self) -> None:
        """Refuses an improper prior where the data leave the posterior improper too."""
        if self.priors.proper:
            return
        improper = [n for n in self.free if not self.priors.of(n).proper]
        if {*self.model.of_kind("slope")} & {*improper} and failing_levels(self.sample) < 2:
            raise InputError(
                "The posterior is improper: a flat prior on the slope needs failures at two or more stress levels. "
                "Give the slope a proper prior, such as normal(0,5)."
            )
        rates = [name for name in improper if name in self.model.rates]
        if loose := self.loose_end(rates, decay=1e-4):
            raise InputError(
                f"The posterior is improper: under this improper prior, nothing in the data keeps {loose}. "
                "Use a proper prior there, such as the default."
            )
        if empty := [name for name in improper if self.model[name].kind == "effect"] and levels_without_failures(
            self.sample, self.model
        ):
            raise InputError(
                "The posterior may be improper: "
                f"nothing failed where {listing(empty)}, and an effect has a flat prior. "
                "Use a proper prior, such as the default."
            )
        if rates and "shape" in self.free and self._shape_runs_off():
            raise InputError(
                "The posterior is improper: with times in these units, this improper prior on the rates drives "
                "the shape to infinity. Use a proper prior, such as the default, or fix the shape."
            )

    @cached_property
    def _probe(self) -> tuple[Coordinates, Density, Array]:
        coordinates = self.coordinates()
        density = self.log_posterior(coordinates)
        return coordinates, density, self.starts(coordinates, density)[:, :1]

    def loose_end(self, rates: list[str], decay: float) -> str | None:
        """Where the log posterior, far out along some of these log rates, falls more slowly than `decay`."""
        if not rates:
            return None
        _, density, start = self._probe
        groups = [group for size in range(len(rates)) for group in combinations(rates, size + 1)]
        ends = [(group, sign) for group in groups for sign in (-1, 1)]
        directions = np.array([[sign * (name in group) for group, sign in ends] for name in self.free])
        near, far = density(start + np.hstack([20.0 * directions, 26.0 * directions])).reshape(2, -1)
        for (group, sign), high, low in zip(ends, near, far, strict=True):
            if high > -1e20 and (high - low) / 6 < decay:
                return f"{self.in_words(group)} away from {'zero' if sign < 0 else 'infinity'}"
        return None

    def _shape_runs_off(self) -> bool:
        """A power of a rate in the user's units is also an exponential in the shape, which the data must outweigh."""
        coordinates, density, start = self._probe
        longest = np.log(max(times.point.max() for times in self.sample.bounds) / self.sample.time_scale)
        shapes = np.array([2e3, 4e3])
        logs = {name: np.repeat(value, 2) for name, value in coordinates.logs(start).items()}
        logs |= {name: -shapes * longest for name in self.free if name in self.model.rates} | {"shape": np.log(shapes)}
        near, far = density(coordinates.point(logs))
        return bool(far > near)


def _checked(values: Array) -> Array:
    if not (values < np.inf).all():
        raise InputError(
            "The model could not be evaluated at these settings. Check for an extreme prior or fixed value, "
            "or divide the times by a time scale."
        )
    return values
