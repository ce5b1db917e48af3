"""A sample, a model and a prior, checked against each other and ready for any method."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import combinations

import numpy as np

from bivcore.data.sample import Sample
from bivcore.errors import InputError, listing, plural
from bivcore.inference.machinery.coordinates import Coordinates
from bivcore.inference.machinery.optimise import Density
from bivcore.inference.spec import Spec
from bivcore.models.families import FAMILIES, PARAMETERS
from bivcore.models.model import is_rate
from bivcore.models.proportional.likelihood import Likelihood
from bivcore.numerics import LOG_ZERO, Array, Progress, number, silent
from bivcore.priors.defaults import find_centre
from bivcore.priors.priorset import build_priors
from bivcore.priors.single import PositiveSlope


def ties_refusal(sample: Sample, title: str) -> str:
    step = sample.suggested_resolution()
    hint = f" (these times lie on a grid of {number(step, 6)})" if step else ""
    return (
        f"The data have {plural(sample.exact_ties, 'exact tie')}, and {title} gives a tie zero probability. "
        "Choose a model with a common shock (marshall-olkin or proschan-sullo) or, if the ties come from rounding, "
        f"give the resolution{hint}."
    )


def why_not_model(sample: Sample, model: str) -> str | None:
    """The reason that a model cannot fit these data, if there is one."""
    family = FAMILIES[model]
    return ties_refusal(sample, f"the {family.title} model") if sample.exact_ties and not family.has_shock else None


class Problem:
    def __init__(self, data: Sample, spec: Spec) -> None:
        data.require_failures()
        if reason := why_not_model(data, spec.model):
            raise InputError(reason)
        self.data, self.spec = data, spec
        self.model = spec.model_for(data)
        self.centre = find_centre(data, self.model)
        self.priors, self.sample = build_priors(self.model, data, self.centre, spec.priors, spec.fixed)
        if spec.method == "mle":  # no prior is used, so none takes rows from the likelihood
            self.sample = data
        if data.exact_ties and self.priors.fixed.get("lambda0") == LOG_ZERO:
            raise InputError(ties_refusal(data, "lambda0 = 0"))
        self.free = self.priors.free

    @cached_property
    def likelihood(self) -> Likelihood:
        return Likelihood(self.sample, self.model)

    def in_words(self, names: Sequence[str]) -> str:
        """Parameters as a sentence would name them, with the names that settings use."""
        words = (PARAMETERS[name].words.format(*self.data.names) for name in names)
        return listing(
            [
                f"the {w[0].lower() if name != 'shape' else w[0]}{w[1:]} ({name})"
                for w, name in zip(words, names, strict=True)
            ]
        )

    def coordinates(self, straight: bool = False, holding: Mapping[str, float] | None = None) -> Coordinates:
        positive = self.spec.method != "mle" and isinstance(self.priors.singles.get("slope"), PositiveSlope)
        fixed = {**self.priors.fixed, **(holding or {})}
        return Coordinates(self.model.parameters, self.centre, fixed, straight, positive)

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
        step = int(np.clip(2e7 // (self.likelihood.cost + 1), 64, 8192))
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
        return unseen and "lambda1_after" in self.model.rates

    def starts(self, coordinates: Coordinates, density: Density) -> Array:
        """A good first guess and, where the likelihood can have several peaks, a guess towards each."""
        centre, plain = self.centre, Coordinates(coordinates.parameters, self.centre, coordinates.fixed)
        level, shape = (grid.ravel() for grid in np.meshgrid(np.arange(-25.0, 2), [1.0, centre.shape]))
        slope = shape * centre.life_exponent * centre.load_range
        guesses = {"shape": np.log(shape), "slope": np.maximum(slope, 0.1) if coordinates.positive_slope else slope}
        grid = np.array([guesses.get(name, level) for name in plain.free])
        starts = grid[:, [int(np.argmax(density(coordinates.point(plain.logs(grid)))))]]
        if self.ambiguous:
            first, after1, after2 = [0, 0.5, 2.5, 1, 1], [0, 3, 0.7, 3, 0], [0, 3, 0.7, 0, 3]
            moves = {"lambda1_after": after1, "lambda2_after": after2, "shape": [0] * 5, "slope": [0] * 5}
            starts = starts + np.array([moves.get(name, first) for name in plain.free])
        return coordinates.point(plain.logs(starts))

    @cached_property
    def uninformed(self) -> tuple[str, ...]:
        """The free parameters that the likelihood says nothing about."""
        coordinates = self.coordinates(straight=True)
        size = len(self.free)
        base = np.array([-0.3 - 0.17 * i if is_rate(name) else 0.1 for i, name in enumerate(self.free)])
        values = self.log_likelihood(coordinates)(base[:, None] + 0.3 * np.eye(size, size + 1))
        flat = np.abs(values[:-1] - values[-1]) <= 1e-11 * (1 + abs(values[-1]))
        return tuple(name for name, unmoved in zip(self.free, flat, strict=True) if unmoved)

    def require_proper_posterior(self) -> None:
        """Refuses an improper prior where the data leave the posterior improper too."""
        if self.priors.proper:
            return
        improper = [n for n in self.free if not self.priors.of(n).proper]
        if "slope" in improper and failing_levels(self.sample) < 2:
            raise InputError(
                "The posterior is improper: a flat prior on the slope needs failures at two or more stress levels. "
                "Give the slope a proper prior, such as normal(0,5)."
            )
        rates = [name for name in improper if is_rate(name)]
        if loose := self.loose_end(rates, decay=1e-4):
            raise InputError(
                f"The posterior is improper: under this improper prior, nothing in the data keeps {loose}. "
                "Use a proper prior there, such as the default."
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
        logs |= {name: -shapes * longest for name in self.free if is_rate(name)} | {"shape": np.log(shapes)}
        near, far = density(coordinates.point(logs))
        return bool(far > near)


def failing_levels(sample: Sample) -> int:
    if sample.stress is None:
        return 0
    return np.unique(sample.stress[sample.times[0].failed | sample.times[-1].failed]).size


def _checked(values: Array) -> Array:
    if not (values < np.inf).all():
        raise InputError(
            "The model could not be evaluated at these settings. Check for an extreme prior or fixed value, "
            "or divide the times by a time scale."
        )
    return values
