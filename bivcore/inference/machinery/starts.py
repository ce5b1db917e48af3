"""Where searches for a peak begin."""

from collections.abc import Mapping

import numpy as np

from bivcore.inference.machinery.coordinates import Coordinates
from bivcore.inference.machinery.optimise import Density
from bivcore.models.centre import cause_of
from bivcore.models.levels import slot_of
from bivcore.models.parameters import Parameter, shape_of
from bivcore.numerics import Array, spread_indices

MILD = -0.5  # a frailty's or a copula's strength to start from, on the working scale
# Towards each possible peak under load sharing: a move of the first rates, and of each survivor's.
_FIRST, _AFTER = np.array([0, 0.5, 2.5, 1, 1]), {1: np.array([0, 3, 0.7, 3, 0]), 2: np.array([0, 3, 0.7, 0, 3])}
MOST_COMBINED, MOST_FOLLOWED = 36, 7  # starts that are weighed, and those of them that are climbed from
Start = dict[str, float]
NEW_SHOCK = 0.1  # a shock that the other model lacks starts with this share of the first cause's cumulative hazard


def _usual(parameter: Parameter) -> float:
    """Where a parameter of the dependence starts."""
    if parameter.kind == "wait" and parameter.prior:
        return parameter.prior[0]
    return MILD if parameter.kind == "strength" else 0.0


def _guess(parameter: Parameter, plain: Coordinates, level: Array, starts: dict[int, list[Start]]) -> Array:
    """A coordinate's values over a grid of the rates' levels; `starts` has each cause's start at every grid point."""
    centre, cause = plain.centre, cause_of(parameter)
    if parameter.is_rate:
        return level + np.log(centre.anchor(parameter).share / centre.overall.share)

    def of_role(role: str | None) -> Array:
        return np.repeat([start.get(role or "", 0.0) for start in starts[cause]], level.size // len(starts[cause]))

    if parameter.kind == "slope":
        return np.exp(of_role(plain.model.distributions[cause].steepness)) * centre.life_exponent * centre.spreads[0]
    if parameter.role:
        return of_role(parameter.role)
    return np.full(level.size, _usual(parameter))


def _combined(plain: Coordinates) -> dict[int, list[Start]]:
    """Each cause's starts, in step with the others'. Curves of their own with several peaks take every combination."""
    model = plain.model
    own = {k: each.starts(plain.centre.anchors[k]) for k, each in model.distributions.items()}
    if model.separate_shapes and model.several_peaks:
        sizes = [len(starts) for starts in own.values()]
        picks = np.unravel_index(spread_indices(int(np.prod(sizes)), MOST_COMBINED), sizes)
        return {k: [starts[i] for i in pick] for (k, starts), pick in zip(own.items(), picks, strict=True)}
    most = max(map(len, own.values()))
    return {k: [starts[i % len(starts)] for i in range(most)] for k, starts in own.items()}


def first_guesses(coordinates: Coordinates, density: Density, costly: bool, several: bool) -> Array:
    """A good guess and, where the likelihood can have several peaks, one towards each; a column each, the best first.

    `several` says that load sharing can make them.
    """
    model = coordinates.model
    plain = Coordinates(model, coordinates.centre, coordinates.fixed)
    levels, own = np.arange(-12.0, 2, 1.5) if costly or not model.regular else np.arange(-25.0, 2), _combined(plain)
    level = np.tile(levels, len(own[1]))
    guesses = {name: _guess(model[name], plain, level, own) for name in plain.free}
    grid = np.array([np.maximum(v, 0.1) if name in coordinates.positive else v for name, v in guesses.items()])
    values = density(coordinates.point(plain.logs(grid))).reshape(-1, levels.size)
    best = np.argsort(-values.max(axis=1), kind="stable")[: MOST_FOLLOWED if model.several_peaks and not several else 1]
    starts = grid[:, best * levels.size + values.argmax(axis=1)[best]]
    if several:
        moves = dict.fromkeys(model.of_kind("rate"), _FIRST)
        for k, move in _AFTER.items():
            moves[model.survivor_name(k)] = move if model.of_kind("after") else (move - _FIRST) / 2
        starts = starts + np.array([moves.get(name, 0 * _FIRST) for name in plain.free])
    return coordinates.point(plain.logs(starts))


def _like_rate(rate: Parameter, ours: Coordinates, theirs: Coordinates, logs: Mapping[str, Array]) -> float:
    """The height on our curve of their cumulative hazard at the rate's central time."""
    cause = rate.cause or 1
    if cause in ours.model.fresh:
        distribution = ours.model.distributions[cause]
        return float(distribution.height(distribution.rate_prior(ours.centre.anchor(rate))[0]))
    means = np.array([[mean for _, mean in ours.centre.regressors[cause]]]) if ours.model.coefficients else None
    curves = theirs.model.general_process(logs, means).curves
    source, share = (rate.cause or 0, 1.0) if rate.cause in curves else (cause, NEW_SHOCK)
    hazard = np.clip(curves[source].cumulative(ours.centre.anchor(rate).log_time)[0], 1e-12, 50)
    return float(ours.model.distributions[cause_of(rate)].height(share * hazard))


def _like_role(parameter: Parameter, ours: Coordinates, theirs: Coordinates, known: Mapping[str, float]) -> float:
    """The mean coordinate of those that play its role in their model; if none does, its distribution's own start."""
    other, distribution = theirs.model, ours.model.distributions[cause_of(parameter)]
    causes = [slot_of(k, parameter.level) for k in ([parameter.cause] if parameter.cause else other.own_causes)]
    causes = [k for k in causes if k in other.distributions]
    akin = [k for k in causes if other.distributions[k].kin == distribution.kin or distribution.regular]
    names = dict.fromkeys(other.role_names[k].get(parameter.role, "") for k in akin)
    if values := [known[name] for name in names if name in known]:
        return float(np.mean(values))
    return distribution.starts(ours.centre.anchor(parameter))[0].get(parameter.role, 0.0)


def guess_from(ours: Coordinates, theirs: Coordinates, logs: Mapping[str, Array]) -> Array:
    """A point near another model's values: each parameter takes that of its counterpart there."""
    model, other = ours.model, theirs.model
    known, start = dict(zip(theirs.free, theirs.point(logs)[:, 0], strict=True)), []
    shapes = {name: float(np.log(np.ravel(shape_of(logs, [name]))[0])) for name in other.of_kind("shape")}
    for parameter in (model[name] for name in ours.free):
        name = parameter.name
        if parameter.is_rate:
            cause = cause_of(parameter)
            kin = cause in other.distributions and other.distributions[cause].kin == model.distributions[cause].kin
            same = name in known and (other.distribution == model.distribution or (kin and not model.regular))
            same = same and bool(model.fresh) == bool(other.fresh) if name.endswith("_after") else same
            start.append(known[name] if same else _like_rate(parameter, ours, theirs, logs))
        elif parameter.role:
            start.append(_like_role(parameter, ours, theirs, known | shapes))
        elif parameter.is_coefficient:
            cause = parameter.cause if parameter.cause in other.fresh else model.component(parameter.cause or 1)
            start.append(known.get(other.coefficients_of(cause)[parameter.column], 0.0))
        elif parameter.kind == "strength":
            start.append(known.get(name, MILD) if model.family.dependence is other.family.dependence else MILD)
        else:
            start.append(known.get(name, _usual(parameter)))
    return np.array(start, dtype=float)[:, None]
