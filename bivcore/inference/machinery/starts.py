"""Where searches for a peak begin."""

from collections.abc import Mapping

import numpy as np

from bivcore.inference.machinery.coordinates import Coordinates
from bivcore.inference.machinery.optimise import Density
from bivcore.models.parameters import Parameter, shape_of
from bivcore.numerics import Array
from bivcore.priors.defaults import Centre

MILD = -0.5  # a bond's strength to start from, on the working scale
# Towards each possible peak under load sharing: a move of the first rates, and of each survivor's.
_FIRST, _AFTER = np.array([0, 0.5, 2.5, 1, 1]), {1: np.array([0, 3, 0.7, 3, 0]), 2: np.array([0, 3, 0.7, 0, 3])}


def _guess(parameter: Parameter, centre: Centre, level: Array, rough: Array) -> Array:
    """A coordinate's values over a grid of levels and of shapes: 1, or the data's rough one."""
    anchor = centre.anchor(parameter)
    shape = np.where(rough, anchor.shape, 1.0)
    if parameter.is_rate:
        return level + np.log(anchor.share / centre.overall.share)
    if parameter.kind == "slope":
        return shape * centre.life_exponent * centre.spreads[0]
    if parameter.kind == "shape":
        return np.log(shape)
    return np.full(level.size, MILD if parameter.kind == "strength" else 0.0)


def first_guesses(coordinates: Coordinates, density: Density, costly: bool, several: bool) -> Array:
    """A good guess and, where the likelihood can have `several` peaks, a guess towards each."""
    model = coordinates.model
    plain = Coordinates(model, coordinates.centre, coordinates.fixed)
    levels = np.arange(-12.0, 2, 1.5) if costly else np.arange(-25.0, 2)
    level, rough = (grid.ravel() for grid in np.meshgrid(levels, [False, True]))
    guesses = {name: _guess(model[name], plain.centre, level, rough) for name in plain.free}
    grid = np.array([np.maximum(v, 0.1) if name in coordinates.positive else v for name, v in guesses.items()])
    starts = grid[:, [int(np.argmax(density(coordinates.point(plain.logs(grid)))))]]
    if several:
        moves = dict.fromkeys(model.of_kind("rate"), _FIRST)
        for k, move in _AFTER.items():
            moves[model.survivor_name(k)] = move if model.family.survivor == "rate" else (move - _FIRST) / 2
        starts = starts + np.array([moves.get(name, 0 * _FIRST) for name in plain.free])
    return coordinates.point(plain.logs(starts))


def _like_rate(rate: Parameter, ours: Coordinates, theirs: Coordinates, logs: Mapping[str, Array]) -> float:
    """The same cumulative hazard at the rate's central time, on our curve; a shock that they lack starts small."""
    cause = rate.cause or 1
    regressors = (
        np.array([[regressor for _, regressor in ours.centre.regressors[cause]]]) if ours.model.coefficients else None
    )
    process = theirs.model.general_process(logs, regressors)
    source, share = (rate.cause or 0, 1.0) if rate.cause in process.log_rates else (cause, 0.1)
    hazard = np.clip(process.cumulative(source, ours.centre.anchor(rate).log_time)[0], 1e-12, 50)
    return float(ours.model.curve.inverse(share * hazard))


def guess_from(ours: Coordinates, theirs: Coordinates, logs: Mapping[str, Array]) -> Array:
    """A point near another model's values: each parameter takes that of its counterpart there."""
    model, other = ours.model, theirs.model
    known, start = dict(zip(theirs.free, theirs.point(logs)[:, 0], strict=True)), []
    for parameter in (model[name] for name in ours.free):
        name = parameter.name
        if parameter.is_rate:
            same = name in known and other.distribution == model.distribution
            start.append(known[name] if same else _like_rate(parameter, ours, theirs, logs))
        elif parameter.kind == "shape":
            start.append(np.log(np.ravel(shape_of(logs, other.shape_names(parameter.cause or None)))[0]))
        elif parameter.is_coefficient:
            start.append(known.get(other.coefficients_of(parameter.cause or 1)[parameter.column], 0.0))
        elif parameter.kind == "strength":
            start.append(known.get(name, MILD) if model.family.shared_cause is other.family.shared_cause else MILD)
        else:
            start.append(known.get(name, 0.0))
    return np.array(start, dtype=float)[:, None]
